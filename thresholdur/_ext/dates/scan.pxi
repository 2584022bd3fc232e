# What the scans share: small regressions by elimination, and the best dates so far.

include "../lanes.pxi"
include "../pulse.pxi"

from libc.math cimport INFINITY

import numpy as np

cdef enum:
    GROUP = 8

cdef double SINGULAR = 1e-10  # a pivot, as a share of its column's sum of squares


cdef struct Best:
    vec score  # the least so far
    vec ratio  # as `signed_square` gives it
    vec dates[2]


cdef inline void start(Best* best, Py_ssize_t first, Py_ssize_t gap) noexcept nogil:
    best.score = best.ratio = splat(INFINITY)
    best.dates[0], best.dates[1] = splat(first), splat(first + gap)


cdef inline void offer(Best* best, vec score, vec ratio, Py_ssize_t first,
                       Py_ssize_t second) noexcept nogil:
    best.ratio = if_greater(best.score, score, ratio, best.ratio)
    best.dates[0] = if_greater(best.score, score, splat(first), best.dates[0])
    best.dates[1] = if_greater(best.score, score, splat(second), best.dates[1])
    best.score = if_greater(best.score, score, score, best.score)


cdef inline void report(Best* best, double df, double[:, ::1] found,
                        Py_ssize_t rep) noexcept nogil:
    cdef Py_ssize_t j
    cdef vec size = vsqrt(vmax(best.ratio, -best.ratio) * splat(df))
    store(&found[0, rep], if_greater(best.ratio, splat(0), size, -size))
    for j in range(found.shape[0] - 1):
        store(&found[j + 1, rep], best.dates[j])


cdef inline vec short_dot(const vec* a, const vec* b, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t t
    cdef vec total = splat(0)
    for t in range(length):
        total += a[t] * b[t]
    return total


cdef inline vec eliminate(vec* gram, int size, int count, const vec* squares) noexcept nogil:
    """Partial the first `count` columns out of the lower triangle of `gram`. Returns a margin that
    is positive unless one of them is, beside its `squares`, a combination of those before it."""
    cdef int i, j, k
    cdef vec inverse, factor, margin = splat(1)
    for k in range(count):
        margin = vmin(gram[k * size + k] - splat(SINGULAR) * squares[k], margin)
        inverse = splat(1) / gram[k * size + k]
        for i in range(k + 1, size):
            factor = gram[i * size + k] * inverse
            for j in range(k + 1, i + 1):
                gram[i * size + j] -= factor * gram[j * size + k]
    return margin


cdef inline vec signed_square(vec* gram, int size, const vec* squares) noexcept nogil:
    """The signed square of the last regressor's t-ratio, over the degrees of freedom. The response
    is the last column. Overwrites `gram`."""
    cdef vec margin = eliminate(gram, size, size - 2, squares)
    cdef vec own = gram[(size - 1) * size - 2], cross = gram[size * size - 2]
    cdef vec whole = own * gram[size * size - 1]
    margin = vmin(own - splat(SINGULAR) * squares[size - 2], margin)
    cdef vec left = vmax(whole - cross * cross, splat(1e-15) * whole)  # of a perfect fit
    return if_greater(margin, splat(0), cross * vmax(cross, -cross) / left, splat(INFINITY))


cdef inline vec shape_at(const double* shape, Py_ssize_t t, vec date) noexcept nogil:
    """A break's column in row `t`."""
    cdef vec step = step_at(t, date), ramp = step * (splat(t + 1) - date)
    cdef vec pulse = step - step_at(t - 1, date)
    return splat(shape[0]) * pulse + splat(shape[1]) * step + splat(shape[2]) * ramp


cdef int check_dates(dates, Py_ssize_t length, int lags, Py_ssize_t reps) except -1:
    if (dates.breaks not in (1, 2) or dates.gap < 1 or lags < 0 or reps % GROUP
            or not lags + 1 < dates.first <= dates.last - (dates.breaks - 1) * dates.gap
            or dates.last >= length):
        raise ValueError("the paths do not match the dates")
    return 0


def net_of_breaks(const double[:, :, ::1] paths, const double[:, ::1] dates,
                  const double[:, ::1] terms, const double[::1] sqrt_weights,
                  const double[:, ::1] shapes, int switching=0):
    """The residuals of the first series of `paths` (series, dates, reps) on the others, the
    orthonormal `terms`, and breaks at each sample's `dates`, at which the slopes of the first
    `switching` regressors change too."""
    cdef Py_ssize_t t, batch, rep, length = paths.shape[1], reps = paths.shape[2]
    cdef int i, j, v, series = paths.shape[0], each = shapes.shape[0] + switching
    cdef int count = series + dates.shape[0] * each
    if (reps % GROUP or dates.shape[1] != reps or not 0 <= switching < series
            or terms.shape[1] != length or sqrt_weights.shape[0] != length or shapes.shape[1] != 3):
        raise ValueError("the paths do not match the regression")
    cdef Arena arena = Arena()
    cdef vec* columns = arena.take(count * length)
    cdef vec* column
    cdef vec date
    out = np.empty((length, reps))
    cdef double[:, ::1] resid = out
    with nogil:
        for batch in range(reps // LANES):
            rep, column = batch * LANES, columns
            for v in range(series):
                for t in range(length):
                    column[t] = load(&paths[v, t, rep]) * splat(sqrt_weights[t])
                column += length
            for i in range(dates.shape[0]):
                date = load(&dates[i, rep])
                for j in range(shapes.shape[0]):
                    for t in range(length):
                        column[t] = shape_at(&shapes[j, 0], t, date) * splat(sqrt_weights[t])
                    column += length
                for v in range(1, switching + 1):
                    for t in range(length):
                        column[t] = step_at(t, date) * columns[v * length + t]
                    column += length
            for i in range(count):
                remove_basis(columns + i * length, terms)
            for i in range(count - 1, 0, -1):
                for j in range(i):
                    remove_column(columns + j * length, columns + i * length, length)
            for t in range(length):
                store(&resid[t, rep], columns[t] * splat(1 / sqrt_weights[t]))
    return out
