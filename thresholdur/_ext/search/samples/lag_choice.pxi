# The lag order of a Dickey-Fuller regression, for many series at once. One Cholesky factor holds
# the fits of all orders.

from libc.math cimport log, sqrt

cdef double VARIANCE_FLOOR = 1e-3  # of the mean; a stretch without changes must not blow up


cdef void steady_volatility(vec* y, vec* changes, vec* spare, Py_ssize_t length,
                            double decay) noexcept nogil:
    """Rebuild y from its changes divided by their volatility: the root of a two-sided
    exponential average of the squared Dickey-Fuller residuals."""
    cdef Py_ssize_t t, count = length - 1
    cdef vec* squares = spare
    cdef vec* earlier = spare + length
    cdef vec root, total = splat(0), floor = splat(0)
    cdef double tail = 1, mass = 1
    cdef double* tails = <double*>(earlier + length)
    for t in range(count):
        changes[t] = y[t + 1] - y[t]
    root = dot(y, changes, count) / dot(y, y, count)
    for t in range(count):
        squares[t] = (changes[t] - root * y[t]) * (changes[t] - root * y[t])
        total = squares[t] + splat(decay) * total
        earlier[t] = total
        floor += squares[t]
        tail *= decay
        tails[t] = tail
    floor, total = floor * splat(VARIANCE_FLOOR / count), splat(0)
    for t in range(count - 1, -1, -1):
        mass = (1 + decay - tails[t] - tails[count - 1 - t]) / (1 - decay)
        changes[t] = changes[t] / vsqrt((earlier[t] + total) * splat(1 / mass) + floor)
        total = splat(decay) * (total + squares[t])
    y[0] = y[0] / vsqrt((total / splat(decay)) * splat(1 / mass) + floor)
    for t in range(count):
        y[t + 1] = y[t] + changes[t]


cdef void rescale_changes(vec* y, const double[::1] sqrt_weights) noexcept nogil:
    """Rebuild y from its changes, each multiplied by the root of its weight."""
    cdef Py_ssize_t t
    cdef vec change, before = y[0]
    y[0] *= splat(sqrt_weights[0])
    for t in range(1, sqrt_weights.shape[0]):
        change, before = y[t] - before, y[t]
        y[t] = y[t - 1] + change * splat(sqrt_weights[t])


cdef void lagged_moments(const vec* y, const vec* changes, Py_ssize_t nobs, int lags,
                         vec* gram) noexcept nogil:
    """Of the lagged level, the lagged changes and the change, which start at y[0] and changes[0].
    Moving both factors one period back alters a sum at its two ends alone."""
    cdef int i, j, size = lags + 2, last = lags + 1
    cdef vec total
    gram[0] = dot(y, y, nobs)
    for j in range(lags + 1):
        gram[(j if j else last) * size] = dot(y, changes - j, nobs)
        total = dot(changes, changes - j, nobs)
        gram[last * size + (j if j else last)] = total
        for i in range(1, lags - j + 1):
            total += changes[-i] * changes[-i - j] - changes[nobs - i] * changes[nobs - i - j]
            gram[(i + j) * size + i] = total


cdef void remove_terms(const vec* y, const vec* changes, const double[:, ::1] terms, int lags,
                       vec* gram, vec* cross) noexcept nogil:
    """Partial orthonormal deterministic terms out of `lagged_moments`."""
    cdef Py_ssize_t k
    cdef int j, size = lags + 2
    cdef const vec* column
    for k in range(terms.shape[0]):
        for j in range(size):
            column = y if j == 0 else changes - j % (size - 1)
            cross[j] = project(&terms[k, 0], column, terms.shape[1])
        add_outer(gram, cross, splat(-1), size)


def choose_lags(rule, const double[:, ::1] paths):
    """The order that `rule`, a plan.LagRule, picks for each column of `paths`."""
    cdef const double[:, ::1] trends = rule.trends, terms = rule.terms
    cdef int k, l, lags = rule.max_lags, size = rule.max_lags + 2
    cdef Py_ssize_t t, batch, start, length = paths.shape[0], reps = paths.shape[1]
    cdef Py_ssize_t nobs = length - lags - 1
    cdef double penalty = rule.penalty, decay = rule.decay, value
    cdef const double[::1] sqrt_weights = rule.sqrt_weights
    cdef bint modified = rule.modified, weighted = rule.sqrt_weights is not None
    if (lags < 0 or nobs <= size or trends.shape[1] != length or terms.shape[1] != nobs
            or reps % GROUP or not 0 < decay < 1 or (weighted and sqrt_weights.shape[0] != length)):
        raise ValueError("the paths do not match the lag rule")
    cdef Arena arena = Arena()
    cdef vec* y = arena.take(5 * length)
    cdef vec* changes = y + length
    cdef vec* gram = arena.take(2 * size * size + size)
    cdef vec* inverse = gram + size * size
    cdef vec squares, ssr, root, spread, fit
    cdef double least[LANES]
    cdef double least_bic[LANES]
    cdef double ratio[LANES]
    cdef int by_bic[LANES]
    cdef double stationary = rule.stationary, deviance, bic, bic_penalty = log(<double>nobs)
    out = np.zeros(reps, dtype=np.intp)
    cdef Py_ssize_t[::1] orders = out
    cdef double spent = 0
    with nogil:
        for batch in range(reps // LANES):
            spend(&spent, (length + <double>size * size) * size)
            start = batch * LANES
            for t in range(length):
                y[t] = load(&paths[t, start])
            remove_basis(y, trends)
            if weighted:
                rescale_changes(y, sqrt_weights)
                remove_basis(y, trends)
            if modified:
                steady_volatility(y, changes, changes + length, length, decay)
                remove_basis(y, trends)
            for t in range(length - 1):
                changes[t] = y[t + 1] - y[t]
            lagged_moments(y + lags, changes + lags, nobs, lags, gram)
            remove_terms(y + lags, changes + lags, terms, lags, gram, inverse + size * size)
            squares, ssr, root, spread = gram[0], gram[size * size - 1], splat(0), splat(0)
            invert_cholesky(gram, inverse, size)
            for l in range(LANES):
                least[l], least_bic[l], by_bic[l], ratio[l] = INFINITY, INFINITY, 0, 0
            for k in range(lags + 1):
                fit = gram[(size - 1) * size + k]
                ssr -= fit * fit
                root += inverse[k * size] * fit
                spread += inverse[k * size] * inverse[k * size]
                for l in range(LANES):
                    deviance = nobs * log(lane(ssr, l))
                    value, bic = deviance + penalty * k, deviance + bic_penalty * k
                    if modified:
                        value += penalty * nobs * lane(root * root * squares / ssr, l)
                    if value < least[l]:  # never for NaN, where higher orders are singular
                        least[l], orders[start + l] = value, k
                        ratio[l] = lane(root, l) * sqrt((nobs - k - 1) / lane(spread * ssr, l))
                    if bic < least_bic[l]:
                        least_bic[l], by_bic[l] = bic, k
            for l in range(LANES * modified):
                if ratio[l] < stationary or orders[start + l] < by_bic[l]:
                    orders[start + l] = by_bic[l]
    return out
