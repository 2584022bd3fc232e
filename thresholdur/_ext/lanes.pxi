# Vectors of LANES numbers, and room for them.

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdlib cimport calloc, free

cdef extern from "lanes.h" nogil:
    # Cython takes vec for a double and emits its arithmetic unchanged; C does the rest.
    ctypedef double vec
    enum: LANES
    vec splat(double x)
    vec load(const double* source)
    void store(double* target, vec x)
    double lane(vec x, int l)
    vec vmin(vec a, vec b)
    vec vmax(vec a, vec b)
    vec vsqrt(vec x)
    vec if_greater(vec a, vec b, vec yes, vec no)
    vec with_signs(double x, unsigned bits)
    vec tagged(vec key, long long row, long long mask)
    ptrdiff_t tag_of(vec key, int l, long long mask)
    vec gather(const vec* base, const ptrdiff_t* at)
    vec power_of_two(vec biased)
    void prefetch(const void* address)
    void prefer_huge_pages(void* block, size_t size)
    int widest_lanes()


@cython.final
cdef class Arena:
    """Zeroed, cache-aligned buffers that are freed together."""

    cdef void* blocks[32]
    cdef int used

    cdef vec* take(self, Py_ssize_t count) except NULL:
        cdef void* block = calloc(count * sizeof(vec) + 64, 1) if self.used < 32 else NULL
        if block == NULL:
            raise MemoryError("no memory for the compiled kernel")
        prefer_huge_pages(block, count * sizeof(vec))
        self.blocks[self.used] = block
        self.used += 1
        return <vec*>((<size_t>block + 63) & ~(<size_t>63))

    def __dealloc__(self):
        for i in range(self.used):
            free(self.blocks[i])


cdef inline void clear(vec* values, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        values[i] = splat(0)


cdef inline vec dot(const vec* a, const vec* b, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t t, block
    cdef vec sums[4]  # independent, so that the additions overlap
    clear(sums, 4)
    for block in range(length // 4):
        for t in range(4):
            sums[t] += a[4 * block + t] * b[4 * block + t]
    for t in range(length // 4 * 4, length):
        sums[0] += a[t] * b[t]
    return (sums[0] + sums[1]) + (sums[2] + sums[3])


cdef inline void add_outer(vec* matrix, const vec* row, vec weight, int size) noexcept nogil:
    cdef int i, j
    cdef vec scaled
    for i in range(size):
        scaled = weight * row[i]
        for j in range(i + 1):
            matrix[i * size + j] += scaled * row[j]


cdef inline vec project(const double* column, const vec* values, Py_ssize_t length) noexcept nogil:
    """As `dot`, with a column that the lanes share."""
    cdef Py_ssize_t t, block
    cdef vec sums[4]
    clear(sums, 4)
    for block in range(length // 4):
        for t in range(4):
            sums[t] += splat(column[4 * block + t]) * values[4 * block + t]
    for t in range(length // 4 * 4, length):
        sums[0] += splat(column[t]) * values[t]
    return (sums[0] + sums[1]) + (sums[2] + sums[3])


cdef inline void remove_basis(vec* values, const double[:, ::1] basis) noexcept nogil:
    """Leave the residuals on orthonormal rows."""
    cdef Py_ssize_t k, t, length = basis.shape[1]
    cdef const double* column
    cdef vec weight
    for k in range(basis.shape[0]):
        column = &basis[k, 0]
        weight = project(column, values, length)
        for t in range(length):
            values[t] -= splat(column[t]) * weight


cdef inline void remove_column(vec* values, const vec* column, Py_ssize_t length) noexcept nogil:
    """Leave the residuals on a column that each lane has to itself."""
    cdef Py_ssize_t t
    cdef vec weight = dot(values, column, length) / dot(column, column, length)
    for t in range(length):
        values[t] -= weight * column[t]


cdef inline vec step_at(Py_ssize_t t, vec date) noexcept nogil:
    """One from each lane's `date` on."""
    return if_greater(date, splat(t), splat(0), splat(1))
