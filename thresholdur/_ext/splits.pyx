"""Searches for many responses that share their regressors. Responses are (rows, samples), and the
inner loops run over the samples."""

from libc.math cimport INFINITY, sqrt

import numpy as np

include "pulse.pxi"

cdef double SINGULAR = 1e-9  # a pivot, relative to its column's squares in the segment


def largest_forms(const double[:, ::1] errors, const double[:, ::1] switching,
                  const Py_ssize_t[::1] order, const Py_ssize_t[::1] places,
                  const double[:, :, ::1] factors):
    """The largest |F g|^2 of each sample, and the candidate that has it. Candidate c has the matrix
    F = factors[c], and g sums switching times errors over the first places[c] rows of `order`."""
    cdef Py_ssize_t c, t = 0, row, b, reps = errors.shape[1], nobs = errors.shape[0]
    cdef int i, j, k = switching.shape[1]
    if (switching.shape[0] != nobs or order.shape[0] != nobs or factors.shape[2] != k
            or factors.shape[0] != places.shape[0] or not places.shape[0] or not reps
            or np.min(order) < 0 or np.max(order) >= nobs or np.max(places) > nobs):
        raise ValueError("the errors do not match the candidates")
    largest, found = np.full(reps, -1.0), np.zeros(reps, np.intp)
    cdef double[:, ::1] room = np.zeros((k + 2, reps))
    cdef double[::1] best = largest
    cdef Py_ssize_t[::1] at = found
    cdef double* part = &room[k, 0]
    cdef double* form = &room[k + 1, 0]
    cdef double* sums
    cdef const double* own
    cdef double weight, spent = 0
    with nogil:
        for c in range(places.shape[0]):
            spend(&spent, (places[c] - t + factors.shape[1]) * <double>k * reps)
            while t < places[c]:
                row, t = order[t], t + 1
                own = &errors[row, 0]
                for j in range(k):
                    sums, weight = &room[j, 0], switching[row, j]
                    for b in range(reps):
                        sums[b] += weight * own[b]
            for b in range(reps):
                form[b] = 0
            for i in range(factors.shape[1]):
                for b in range(reps):
                    part[b] = 0
                for j in range(k):
                    sums, weight = &room[j, 0], factors[c, i, j]
                    if weight != 0:
                        for b in range(reps):
                            part[b] += weight * sums[b]
                for b in range(reps):
                    form[b] += part[b] * part[b]
            for b in range(reps):
                if form[b] > best[b]:
                    best[b], at[b] = form[b], c
    return largest, found


cdef bint factorise(const double* low, const double* high, double* factor, int k) noexcept nogil:
    """The Cholesky factor of high - low, with its diagonal inverted; false if that is singular."""
    cdef int i, j, m
    cdef double total
    for i in range(k):
        for j in range(i + 1):
            total = high[i * k + j] - low[i * k + j]
            for m in range(j):
                total -= factor[i * k + m] * factor[j * k + m]
            if j < i:
                factor[i * k + j] = total * factor[j * k + j]
            elif total > SINGULAR * (high[i * k + i] - low[i * k + i]) + 1e-14 * high[i * k + i]:
                factor[i * k + i] = 1 / sqrt(total)
            else:
                return False
    return True


def best_partitions(const double[:, :, ::1] squares, const double[:, :, ::1] products,
                    const Py_ssize_t[::1] edges, Py_ssize_t min_rows, int most):
    """Bai and Perron's dynamic programme, for one to `most` regimes of at least `min_rows`.

    `edges` count the rows below each possible cut, from zero to all. Up to each, `squares` sum the
    regressors' moments and `products` those with the responses. Returns what the best partitions
    explain, as (most, samples), which is minus infinity if there is none; and `starts`, where
    starts[e, m] is the edge at which the last of m + 1 regimes that end at edge e begins.
    """
    cdef Py_ssize_t i, j, b, count = edges.shape[0], reps = products.shape[2]
    cdef int m, r, c, deepest, k = squares.shape[1]
    if (squares.shape[0] != count or products.shape[0] != count or products.shape[1] != k
            or squares.shape[2] != k or count < 2 or min_rows < 1 or most < 1 or not k * reps):
        raise ValueError("the moments do not match the edges")
    cdef Py_ssize_t nobs = edges[count - 1]
    gains, places = np.full((count, most, reps), -INFINITY), np.zeros((count, most, reps))
    cdef double[:, :, ::1] best = gains, starts = places
    cdef double[:, ::1] room = np.zeros((k + 1, reps)), factor = np.zeros((k, k))
    cdef double* gain = &room[k, 0]
    cdef double* own
    cdef double* start
    cdef const double* low
    cdef const double* high
    cdef double weight, total, spent = 0
    with nogil:
        for j in range(1, count):
            if edges[j] < min_rows or 0 < nobs - edges[j] < min_rows:
                continue
            spend(&spent, j * (<double>k * k * k + (k * k + most) * reps))
            for i in range(j):
                if edges[j] - edges[i] < min_rows:
                    break
                deepest = min(edges[i] // min_rows, most - 1 - (j < count - 1))
                if deepest < (i > 0):
                    continue
                if not factorise(&squares[i, 0, 0], &squares[j, 0, 0], &factor[0, 0], k):
                    continue
                for b in range(reps):
                    gain[b] = 0
                for r in range(k):
                    own, low, high = &room[r, 0], &products[i, r, 0], &products[j, r, 0]
                    for b in range(reps):
                        own[b] = high[b] - low[b]
                    for c in range(r):
                        low, weight = &room[c, 0], factor[r, c]
                        for b in range(reps):
                            own[b] -= weight * low[b]
                    weight = factor[r, r]
                    for b in range(reps):
                        own[b] *= weight
                        gain[b] += own[b] * own[b]
                if i == 0:
                    for b in range(reps):
                        best[j, 0, b] = gain[b]
                    continue
                for m in range(1, deepest + 1):
                    own, start, low = &best[j, m, 0], &starts[j, m, 0], &best[i, m - 1, 0]
                    for b in range(reps):
                        total = low[b] + gain[b]
                        if total > own[b]:
                            own[b], start[b] = total, i
    return gains[count - 1], places.astype(np.intp)
