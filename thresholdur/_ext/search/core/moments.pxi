# Small symmetric matrices. Only the lower triangle of a row-major square is used.

cdef inline void transform(const vec* matrix, const vec* row, vec* out, int size) noexcept nogil:
    """out = matrix @ row for a triangular matrix; out may be row."""
    cdef int i, j
    cdef vec total
    for i in range(size - 1, -1, -1):
        total = matrix[i * size] * row[0]
        for j in range(1, i + 1):
            total += matrix[i * size + j] * row[j]
        out[i] = total


cdef inline vec eliminate(vec* matrix, int size, int count, const vec* norms) noexcept nogil:
    """Partial the first `count` columns out of the rest, and return their least pivot.

    Pivots count relative to `norms` (1 if NULL). A singular column is passed over.
    """
    cdef int k, i, j
    cdef vec pivot, inverse, factor, least = splat(1)
    for k in range(count):
        pivot = matrix[k * size + k]
        if norms != NULL:
            pivot = pivot / (norms[k] + splat(1e-300))
        least = vmin(pivot, least)
        inverse = if_greater(pivot, splat(SINGULAR), splat(1) / matrix[k * size + k], splat(0))
        for i in range(k + 1, size):
            factor = matrix[i * size + k] * inverse
            for j in range(k + 1, i + 1):
                matrix[i * size + j] -= factor * matrix[j * size + k]
    return least


cdef inline vec last_pivots(const vec* matrix, int size, int count) noexcept nogil:
    """After `eliminate`, the determinant of the last `count` columns net of the others."""
    cdef int i
    cdef vec product = matrix[size * size - 1]
    for i in range(size - count, size - 1):
        product *= matrix[i * size + i]
    return product


cdef void invert_cholesky(vec* gram, vec* inverse, int size) noexcept nogil:
    """The inverse of the Cholesky factor; the factor overwrites `gram`."""
    cdef int i, j, k
    cdef vec total
    for i in range(size):
        for j in range(i + 1):
            total = gram[i * size + j]
            for k in range(j):
                total -= gram[i * size + k] * gram[j * size + k]
            if j < i:
                gram[i * size + j] = total * inverse[j * size + j]
            else:
                inverse[i * size + i] = splat(1) / vsqrt(total)
        for j in range(i):
            total = splat(0)
            for k in range(j, i):
                total -= gram[i * size + k] * inverse[k * size + j]
            inverse[i * size + j] = total * inverse[i * size + i]


cdef inline void fill_gram(const vec* rows, Py_ssize_t nobs, int stride, int size,
                           vec* gram) noexcept nogil:
    cdef Py_ssize_t t
    cdef int i, j
    clear(gram, size * size)
    for t in range(nobs):
        for i in range(size):
            for j in range(i + 1):
                gram[i * size + j] += rows[t * stride + i] * rows[t * stride + j]


cdef inline void fill_small_gram(const vec* rows, Py_ssize_t nobs, int size,
                                 vec* gram) noexcept nogil:
    """With a constant size the sums stay in registers."""
    cdef vec local[36]
    cdef int i
    fill_gram(rows, nobs, size, size, local)
    for i in range(size * size):
        gram[i] = local[i]


cdef void whiten(Workspace w, int skip) noexcept nogil:
    """Find the whitener of the columns from `skip` on, and the SSR of the last on the rest. A
    system's is taken as one."""
    cdef int i, size = w.width - skip
    cdef vec last
    if skip == 0 and size == 2:
        fill_small_gram(w.rows, w.nobs, 2, w.scratch)
    elif skip == 0 and size == 3:
        fill_small_gram(w.rows, w.nobs, 3, w.scratch)
    elif skip == 0 and size == 6:
        fill_small_gram(w.rows, w.nobs, 6, w.scratch)
    else:
        fill_gram(w.rows + skip, w.nobs, w.width, size, w.scratch)
    invert_cholesky(w.scratch, w.whitener, size)
    last = w.whitener[size * size - 1]
    w.null_ssr = splat(1) / (last * last) if w.responses == 1 else splat(1)
    if skip == 0:
        for i in range(size):
            w.focus[i] = w.whitener[i * size + w.switching - 1]
