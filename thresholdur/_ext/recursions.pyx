"""Recursions: the simulation of regime-switching ones, and least squares row by row."""

from libc.math cimport NAN, exp, fabs, pow, sqrt

import numpy as np

include "pulse.pxi"


def continue_chain(const double[:, ::1] transition, Py_ssize_t[:, ::1] regimes,
                   const double[:, ::1] uniforms):
    """Fill each negative entry of `regimes` (paths, steps) with a move from the one before."""
    cdef Py_ssize_t path, t, state, count = transition.shape[0]
    cdef double left
    if (transition.shape[1] != count or np.shape(uniforms) != np.shape(regimes)
            or np.min(regimes[:, 0]) < 0 or np.max(regimes) >= count):
        raise ValueError("the regimes do not match the chain")
    with nogil:
        for path in range(regimes.shape[0]):
            for t in range(1, regimes.shape[1]):
                if regimes[path, t] < 0:
                    state = 0
                    left = uniforms[path, t] - transition[regimes[path, t - 1], 0]
                    while left >= 0 and state < count - 1:
                        state += 1
                        left -= transition[regimes[path, t - 1], state]
                    regimes[path, t] = state


def varying_ar1(const double[::1] roots, const double[::1] shocks):
    """y[t] = roots[t] * y[t - 1] + shocks[t], from zero."""
    cdef Py_ssize_t t
    cdef double level = 0
    if roots.shape[0] != shocks.shape[0]:
        raise ValueError("there must be one root for each shock")
    out = np.empty(shocks.shape[0])
    cdef double[::1] path = out
    with nogil:
        for t in range(shocks.shape[0]):
            level = roots[t] * level + shocks[t]
            path[t] = level
    return out


def recursive_residuals(const double[:, ::1] basis, const double[:, ::1] responses):
    """Each row's standardised error from a fit to the rows before it, by Givens rotations, for each
    column of `responses`. A row that first decides a coefficient has NaN; a regime or a dummy may
    start late. The regressors must be orthonormal, so that one tolerance serves them all."""
    cdef Py_ssize_t t, i, j, rank = basis.shape[1], width = rank + responses.shape[1]
    cdef double negligible, length, cosine, sine, kept
    cdef bint decides
    if basis.shape[0] != responses.shape[0]:
        raise ValueError("there must be one response for each row")
    out = np.empty((responses.shape[0], responses.shape[1]))
    cdef double[:, ::1] residuals = out, factor = np.zeros((rank, width))
    cdef double[::1] row = np.empty(width)
    with nogil:
        for t in range(basis.shape[0]):
            length = 0
            for j in range(rank):
                row[j] = basis[t, j]
                length += row[j] * row[j]
            for j in range(rank, width):
                row[j] = responses[t, j - rank]
            negligible, decides = 1e-7 * sqrt(length) + 1e-13, False
            for i in range(rank):
                decides = factor[i, i] == 0
                if decides and fabs(row[i]) <= negligible:
                    decides = False
                    continue
                length = sqrt(factor[i, i] * factor[i, i] + row[i] * row[i])
                cosine, sine = factor[i, i] / length, row[i] / length
                for j in range(i, width):
                    kept = factor[i, j]
                    factor[i, j] = cosine * kept + sine * row[j]
                    row[j] = cosine * row[j] - sine * kept
                if decides:
                    break
            for j in range(rank, width):
                residuals[t, j - rank] = NAN if decides else row[j]
    return out


cdef inline double index_at(const double[:, ::1] y, const double[::1] weights,
                            const double[::1] centre, Py_ssize_t row,
                            Py_ssize_t position) noexcept nogil:
    cdef Py_ssize_t v
    cdef double total = -centre[max(min(position, centre.shape[0] - 1), 0)]
    for v in range(weights.shape[0]):
        total += weights[v] * y[row, v]
    return total


cdef inline double distance(double index, double power) noexcept nogil:
    return index * index if power == 2 else pow(fabs(index), power)


cdef inline double dot(const double* x, const double* y, Py_ssize_t size) noexcept nogil:
    """In two sums, so that an addition need not wait for the one before."""
    cdef Py_ssize_t j
    cdef double even = x[size - 1] * y[size - 1] if size % 2 else 0, odd = 0
    for j in range(size // 2):
        even += x[2 * j] * y[2 * j]
        odd += x[2 * j + 1] * y[2 * j + 1]
    return even + odd


def run(recursion, const Py_ssize_t[::1] starts, const double[:, :, ::1] shocks,
        Py_ssize_t[:, ::1] regimes, const double[:, ::1] uniforms):
    """Continue the series of a dynamics.recursion.Recursion from each position in `starts`.

    Negative entries of `regimes` (paths, steps) are decided by the recursion's rule and filled
    in. Returns the paths (paths, steps, variables) and the logistic rule's probabilities.
    """
    cdef const double[:, ::1] series = recursion.series
    cdef const double[:, :, ::1] offsets = recursion.offsets, loadings = recursion.loadings
    cdef const double[:, :, :, ::1] lag_coefs = recursion.lag_coefs
    cdef const double[:, :, ::1] rise_coefs = recursion.rise_coefs
    cdef const double[:, :, ::1] factors = recursion.shock_factors
    cdef bint scaled = factors.shape[0] > 0
    rule = recursion.rule
    cdef const double[::1] weights = rule.weights, centre = rule.centre, cuts = rule.cuts
    cdef const double[::1] intercepts = rule.intercepts
    cdef const double[:, ::1] key_coefs = np.reshape(rule.key_coefs, (-1, series.shape[1]))
    cdef bint logistic = rule.slope is not None
    cdef double power = rule.power, slope = rule.slope or 0, decay = rule.decay, pressure = 0
    cdef Py_ssize_t memory = min(rule.memory, series.shape[0] + shocks.shape[1])
    cdef double fading = pow(decay, memory)
    cdef Py_ssize_t first = rule.key_lags[0], second = rule.key_lags[1]
    cdef Py_ssize_t paths = shocks.shape[0], steps = shocks.shape[1], size = series.shape[1]
    cdef Py_ssize_t count = loadings.shape[0], path, t, j, u, v, row, now, regime
    cdef Py_ssize_t depth = max(lag_coefs.shape[1] + 1, rise_coefs.shape[0] + 1, first, second,
                                key_coefs.shape[0])
    cdef double key, total, spent = 0
    cdef Py_ssize_t latest = 0, earliest = 1, highest = 0
    for path in range(starts.shape[0]):
        latest, earliest = max(latest, starts[path]), min(earliest, starts[path])
    for path in range(regimes.shape[0]):
        for t in range(regimes.shape[1]):
            highest = max(highest, regimes[path, t])
    if not (regimes.shape[0] == uniforms.shape[0] == starts.shape[0] == paths
            and regimes.shape[1] == uniforms.shape[1] == steps
            and shocks.shape[2] == offsets.shape[2] == loadings.shape[1] == loadings.shape[2] == size
            and lag_coefs.shape[2] == lag_coefs.shape[3] == size
            and rise_coefs.shape[1] == rise_coefs.shape[2] == size
            and offsets.shape[1] == lag_coefs.shape[0] == count > max(cuts.shape[0], highest)
            and factors.shape[1] == factors.shape[2] == size and factors.shape[0] in (0, count)
            and weights.shape[0] <= size and not (logistic and (count != 2 or memory < 1))
            and earliest >= 1 and latest <= series.shape[0]):
        raise ValueError("the recursion is inconsistent")
    # Each equation's coefficients in one row: on the levels, changes, rises and any scaled shocks.
    cdef Py_ssize_t lags = lag_coefs.shape[1], rises = rise_coefs.shape[0]
    cdef Py_ssize_t width = (1 + lags + rises + scaled) * size
    cdef double[:, :, ::1] coefs = np.empty((count, size, width))
    cdef double[::1] terms = np.empty(width)
    for regime in range(count):
        for v in range(size):
            for u in range(size):
                coefs[regime, v, u] = loadings[regime, v, u]
                for j in range(lags):
                    coefs[regime, v, (1 + j) * size + u] = lag_coefs[regime, j, v, u]
                for j in range(rises):
                    coefs[regime, v, (1 + lags + j) * size + u] = rise_coefs[j, v, u]
                if scaled:
                    coefs[regime, v, width - size + u] = factors[regime, v, u]
    out, chances = np.empty((paths, steps, size)), np.zeros((paths, steps))
    cdef double[:, :, ::1] values = out
    cdef double[:, ::1] probabilities = chances, y = np.empty((depth + steps, size))
    # The logit's sum up to each position of the series; the distances there, and along one path.
    cdef Py_ssize_t known = latest * logistic
    cdef double[::1] sums = np.empty(known), past = np.empty(known), later = np.empty(steps)
    with nogil:
        for t in range(known):
            past[t] = distance(index_at(series, weights, centre, t, t), power)
            pressure = decay * pressure + past[t] - (fading * past[t - memory] if t >= memory else 0)
            sums[t] = pressure
        for path in range(paths):
            spend(&spent, (2.0 * depth * size * size + 10) * steps)
            pressure = sums[starts[path] - 1] if logistic else 0
            for row in range(depth):
                for v in range(size):
                    y[row, v] = series[max(starts[path] - depth + row, 0), v]
            for t in range(steps):
                row, now, regime = depth + t, starts[path] + t, regimes[path, t]
                if logistic:
                    total = intercepts[min(now, intercepts.shape[0] - 1)] + slope * pressure
                    probabilities[path, t] = 1 / (1 + exp(-total))
                    if regime < 0:
                        regime = uniforms[path, t] < probabilities[path, t]
                elif regime < 0:
                    key = index_at(y, weights, centre, row - first, now - first)
                    if second:
                        key -= index_at(y, weights, centre, row - second, now - second)
                    for j in range(key_coefs.shape[0]):
                        for v in range(size):
                            key += key_coefs[j, v] * y[row - 1 - j, v]
                    regime = 0
                    for j in range(cuts.shape[0]):
                        regime += key > cuts[j]
                regimes[path, t] = regime
                for u in range(size):
                    terms[u] = y[row - 1, u]
                    for j in range(lags):
                        terms[(1 + j) * size + u] = y[row - 1 - j, u] - y[row - 2 - j, u]
                    for j in range(rises):
                        terms[(1 + lags + j) * size + u] = max(y[row - 1 - j, u] - y[row - 2 - j, u], 0)
                    if scaled:
                        terms[width - size + u] = shocks[path, t, u]
                for v in range(size):
                    total = offsets[min(now, offsets.shape[0] - 1), regime, v]
                    total += dot(&coefs[regime, v, 0], &terms[0], width)
                    if not scaled:
                        total += shocks[path, t, v]
                    y[row, v] = y[row - 1, v] + total
                    values[path, t, v] = y[row, v]
                if logistic:
                    later[t] = distance(index_at(y, weights, centre, row, now), power)
                    pressure = decay * pressure + later[t]
                    if now >= memory:
                        pressure -= fading * (later[t - memory] if t >= memory else past[now - memory])
    return out, chances
