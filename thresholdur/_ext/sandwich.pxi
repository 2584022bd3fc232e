# The regression at the chosen cuts, row by row: its residuals, or a Wald statistic of equal
# coefficients that allows each row its own error variance.

cdef inline vec* add_column(Workspace w, vec* out, int source, const vec* mask) noexcept nogil:
    """Copy a column of the rows, times `mask` unless that is NULL. Returns the next free place."""
    cdef Py_ssize_t t, width = w.width
    cdef const vec* values = w.rows + source
    if mask == NULL:
        for t in range(w.nobs):
            out[t] = values[t * width]
    else:
        for t in range(w.nobs):
            out[t] = values[t * width] * mask[t]
    return out + w.nobs


cdef int fill_columns(Workspace w) noexcept nogil:
    """The regressors under the null, the tested ones, and the responses. Counts the regressors."""
    cdef int r, j, regressors = w.switching + w.common
    cdef Py_ssize_t t, nobs = w.nobs
    cdef vec* masks = w.masks  # of the rows above each cut
    cdef vec* out = w.columns
    cdef vec share = splat(0)
    for r in range(w.regimes - 1):
        for t in range(nobs):
            masks[r * nobs + t] = if_greater(w.keys[t], w.cuts[r], splat(1), splat(0))
    for j in range(regressors):
        if not (w.unit_mean and j == w.switching - 1):
            out = add_column(w, out, j, NULL)
    for j in range(w.switching):
        if w.unit_mean and j == w.switching - 1:
            for t in range(nobs):
                share += masks[t]
            for t in range(nobs):
                masks[t] -= share * splat(1.0 / nobs)
        for r in range(w.regimes - 1):
            out = add_column(w, out, j, masks + r * nobs)
    for j in range(regressors, w.width):
        out = add_column(w, out, j, NULL)
    return (out - w.columns) // nobs - w.responses


cdef inline void add_multiple(vec* target, vec factor, const vec* source,
                              Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(length):
        target[t] += factor * source[t]


cdef inline void multiply(vec* target, const vec* source, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(length):
        target[t] *= source[t]


cdef void take_out_fit(Workspace w, int count, int tested, double share, vec* inverse,
                       vec* effects) noexcept nogil:
    """Turn the responses into residuals that have lost only `share` of the last `tested` columns'
    effect. Leaves the inverse Cholesky factor, and those effects in the orthonormal basis."""
    cdef int i, j, a, kept = count - tested
    cdef Py_ssize_t nobs = w.nobs
    cdef vec* columns = w.columns
    cdef vec* gram = inverse + count * count
    cdef vec* coefs = gram
    cdef vec* response
    cdef vec total
    for i in range(count):
        for j in range(i + 1):
            gram[i * count + j] = dot(columns + i * nobs, columns + j * nobs, nobs)
    invert_cholesky(gram, inverse, count)
    for a in range(w.responses):
        response = columns + (count + a) * nobs
        for i in range(count):
            coefs[i] = dot(columns + i * nobs, response, nobs)
        transform(inverse, coefs, coefs, count)
        for i in range(tested):
            effects[a * tested + i] = coefs[kept + i]
            coefs[kept + i] *= splat(share)
        for j in range(count):
            total = splat(0)
            for i in range(j, count):
                total -= inverse[i * count + j] * coefs[i]
            add_multiple(response, total, columns + j * nobs, nobs)


cdef void record_residuals(Workspace w, vec* record) noexcept nogil:
    cdef Py_ssize_t t
    cdef int count = fill_columns(w)
    take_out_fit(w, count, 0, 1, w.factor_space, NULL)
    for t in range(w.nobs):
        record[t] = w.columns[count * w.nobs + t]


cdef void record_robust_wald(Workspace w, vec* record) noexcept nogil:
    """Writes the statistic of all equations together, and then that of each alone.

    The sandwich takes residuals halfway between the two hypotheses'. Those of the null would cap
    the statistic under a strong effect, and those of the alternative vanish at an outlier.
    """
    cdef int i, j, count = fill_columns(w), tested = w.tested * (w.regimes - 1)
    cdef int size = tested * w.responses, side = size + 1
    cdef Py_ssize_t t, nobs = w.nobs
    cdef vec* meat = w.factor_space
    cdef vec* norms = meat + side * side
    cdef vec* inverse = norms + size
    cdef vec* responses = w.columns + count * nobs
    cdef vec* scores = responses if w.responses > 1 else responses - tested * nobs
    cdef vec* column
    take_out_fit(w, count, tested, 0.5, inverse, meat + size * side)
    for i in range(count - 1, count - tested - 1, -1):  # make the tested columns orthonormal
        column = w.columns + i * nobs
        for t in range(nobs):
            column[t] *= inverse[i * count + i]
        for j in range(i):
            add_multiple(column, inverse[i * count + j], w.columns + j * nobs, nobs)
    for i in range(size):  # there is one response, or else one tested column
        multiply(scores + i * nobs, responses - nobs if w.responses > 1 else responses, nobs)
        for j in range(i + 1):
            meat[i * side + j] = dot(scores + i * nobs, scores + j * nobs, nobs)
        norms[i] = meat[i * side + i]
    if w.responses > 1:
        for i in range(size):
            record[1 + i] = meat[size * side + i] * meat[size * side + i] / norms[i]
    meat[side * side - 1] = splat(0)
    eliminate(meat, side, size, norms)
    record[0] = -meat[side * side - 1]
    if w.responses == 1:
        record[1] = record[0]
