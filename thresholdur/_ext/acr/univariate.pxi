# dy = s * pi * y(-1) + b'dy(-j) + e, with logit P(s = 1) = alpha + beta * G(gamma) + delta'x.
# Parameters: pi, b, sigma2, alpha, beta, delta, gamma.
#
# Neighbouring rows sit in the lanes of a block. Every column is zero beyond the last row, the
# logit's constant too, and such a row adds nothing to the likelihood.

include "../lanes.pxi"
include "newton.pxi"
include "mixing.pxi"


@cython.final
cdef class Univariate(Likelihood):
    """`regressors` holds y(-1) and the lagged changes; `sizes` holds |y|^power from the first
    observation up to the one before the last row."""

    cdef Arena arena
    cdef const double[::1] sizes
    cdef const double[:, ::1] gram  # of the regressors
    cdef int memory, k, logit_size
    cdef Py_ssize_t blocks, earlier  # `earlier` sizes come before the first row's
    cdef double known_gamma, previous
    cdef vec* rows  # by block: the regressors, the change, the logit's constant and its covariates
    cdef double* pressure  # G, and `stride` further on each of its two derivatives in gamma
    cdef Py_ssize_t stride
    cdef vec* weights
    cdef vec* space

    def __init__(self, changes, regressors, sizes, covariates, int memory, bounds):
        cdef Py_ssize_t nobs = len(changes)
        if not nobs == len(regressors) == len(covariates) <= len(sizes) or memory < 1:
            raise ValueError("the ACR data are inconsistent")
        self.sizes, self.memory, self.k = sizes, memory, regressors.shape[1]
        self.logit_size = 2 + covariates.shape[1] + (memory > 1)
        self.prepare(nobs, self.k + 1 + self.logit_size, bounds)
        self.gram, self.arena = regressors.T @ regressors, Arena()
        self.blocks, self.earlier = (nobs + LANES - 1) // LANES, len(sizes) - nobs
        self.hold(np.column_stack([regressors, changes, np.ones(nobs), covariates]))
        self.stride = len(sizes) + LANES
        self.pressure = <double*>self.arena.take(3 * (self.stride // LANES + 1)) + self.earlier
        self.weights = self.arena.take(self.blocks)
        self.space = self.arena.take(self.size * (self.size + 4))
        self.known_gamma, self.previous = -1, -INFINITY

    cdef int hold(self, const double[:, :] columns) except -1:
        cdef Py_ssize_t t, j, width = columns.shape[1]
        self.rows = self.arena.take(self.blocks * width)
        for t in range(self.nobs):
            for j in range(width):
                (<double*>(self.rows + t // LANES * width + j))[t % LANES] = columns[t, j]
        return 0

    cdef inline const vec* block(self, Py_ssize_t b, int k, int logit_size) noexcept nogil:
        return self.rows + b * (k + logit_size - (self.memory > 1))

    cdef void find_pressure(self, const double* theta) noexcept nogil:
        """G is the sum of gamma^j * size(-1 - j)."""
        cdef double gamma = theta[self.size - 1] if self.memory > 1 else 0
        cdef double level = 0, first = 0, second = 0, old, last
        cdef double* out = self.pressure - self.earlier
        cdef const double* sizes = &self.sizes[0]
        cdef Py_ssize_t t, stride = self.stride, memory = self.memory
        if gamma == self.known_gamma:
            return
        last = pow(gamma, max(memory - 2, 0))
        for t in range(self.sizes.shape[0]):
            old = sizes[t - memory] * last if t >= memory > 1 else 0
            second = gamma * second + (2 * first - memory * (memory - 1.0) * old)
            first = gamma * first + (level - memory * gamma * old)
            level = gamma * level + (sizes[t] - gamma * gamma * old)
            out[t], out[stride + t], out[2 * stride + t] = level, first, second
        self.known_gamma = gamma

    cdef inline vec pressure_in(self, Py_ssize_t b, int derivative) noexcept nogil:
        return load(self.pressure + derivative * self.stride + b * LANES)

    def pressure_at(self, theta):
        """G for each row."""
        cdef const double[::1] point = self.checked(theta)
        self.find_pressure(&point[0])
        return np.array(<double[:self.nobs]>self.pressure)

    cdef inline vec logit(self, const double* coefs, const vec* terms, Py_ssize_t b, vec* slope,
                          int logit_size) noexcept nogil:
        """The logit and, in `slope`, its gradient."""
        cdef int j
        slope[0], slope[1] = terms[0], self.pressure_in(b, 0)
        cdef vec total = splat(coefs[0]) * slope[0] + splat(coefs[1]) * slope[1]
        for j in range(2, logit_size):
            if j == logit_size - 1 and self.memory > 1:
                slope[j] = splat(coefs[1]) * self.pressure_in(b, 1)
            else:
                slope[j] = terms[j - 1]
                total += splat(coefs[j]) * slope[j]
        return total

    cdef inline vec error(self, const double* theta, const vec* x, int k) noexcept nogil:
        """In the random-walk regime."""
        cdef int j
        cdef vec error = x[k]
        for j in range(1, k):
            error -= splat(theta[j]) * x[j]
        return error

    cdef inline double run(self, const double* theta, bint expands, int few) noexcept nogil:
        """The log-likelihood. If it `expands`, also `gradient` and `information`.

        Without lags, `few` is the logit's size as a constant, which keeps the sums in registers.
        """
        cdef int i, j, k = 1 if few else self.k, logit_size = few if few else self.logit_size
        cdef int size = k + 1 + logit_size
        cdef vec local[35]
        cdef Py_ssize_t b
        cdef const vec* x
        cdef vec* contrast = &local[0] if few else self.space  # regime 1's score minus regime 0's
        cdef vec* slope = contrast + k + 1
        cdef vec* scores = contrast + size
        cdef vec* moments = scores + size
        cdef vec precision = splat(1 / theta[k]), half = splat(0.5 / theta[k])
        cdef vec e0, e1, w, mean, surprise, spread
        cdef Mixtures m
        cdef LogSum total = no_terms()
        if not theta[k] > 0:
            return -INFINITY
        self.find_pressure(theta)
        clear(scores, size * (size + 1) * expands)
        for b in range(self.blocks):
            x = self.block(b, k, logit_size)
            e0 = self.error(theta, x, k)
            e1 = e0 - splat(theta[0]) * x[0]
            m = mix_lanes(self.logit(theta + k + 1, x + k + 1, b, slope, logit_size),
                          -half * e0 * e0, -half * e1 * e1)
            add_terms(&total, m.log_part, m.factor, b)
            self.weights[b] = w = m.posterior
            if not expands:
                continue
            mean, surprise = e0 + w * (e1 - e0), w - m.prior
            contrast[0] = precision * e1 * x[0]
            contrast[k] = half * precision * (e1 * e1 - e0 * e0)
            scores[0] += w * contrast[0]
            for j in range(1, k):
                contrast[j] = precision * (e1 - e0) * x[j]
                scores[j] += precision * mean * x[j]
            scores[k] += half * (precision * e0 * e0 - slope[0]) + w * contrast[k]
            for j in range(logit_size):
                scores[k + 1 + j] += surprise * slope[j]
            if not few and self.records:
                self.record_block(b, &m, e0, scores, theta[k])
            # Louis's identity: the complete data's information, less the variance of their score.
            for i in range(k):
                moments[i * size] += precision * w * x[0] * x[i]
            spread = m.prior * (splat(1) - m.prior)
            for i in range(logit_size):
                for j in range(i + 1):
                    moments[(k + 1 + i) * size + k + 1 + j] += spread * slope[i] * slope[j]
            if self.memory > 1:
                moments[(size - 1) * size + k + 2] -= surprise * self.pressure_in(b, 1)
                moments[size * size - 1] -= surprise * splat(theta[k + 2]) * self.pressure_in(b, 2)
            add_outer(moments, contrast, w * (w - splat(1)), size)
        if expands:
            for i in range(size * (size + 1)):
                self.space[size + i] = scores[i]
            self.gather_derivatives(self.space + size, self.space + 2 * size, 0)
            self.add_complete_information(1 / theta[k])
        return log_sum(&total) - 0.5 * self.nobs * log(2 * M_PI * theta[k])

    cdef void gather_derivatives(self, const vec* scores, const vec* moments,
                                 int first) noexcept nogil:
        """Of the parameters from `first` on."""
        cdef int i, j, size = self.size
        for i in range(first, size):
            self.gradient[i] = lane_sum(scores[i])
            for j in range(first, i + 1):
                self.information[i * size + j] = lane_sum(moments[i * size + j])

    cdef void add_complete_information(self, double precision) noexcept nogil:
        """Its terms that need no pass over the rows."""
        cdef int i, j, k = self.k, size = self.size
        for i in range(k):
            self.information[k * size + i] += precision * self.gradient[i]
            for j in range(1, i + 1):
                self.information[i * size + j] += precision * self.gram[i, j]
        self.information[k * size + k] += precision * (
            2 * self.gradient[k] + 0.5 * precision * self.nobs)

    cdef void record_block(self, Py_ssize_t b, const Mixtures* m, vec error, vec* scores,
                           double variance) noexcept nogil:
        """Moves the block's `scores` out."""
        cdef int j, l
        cdef Mixture own
        for l in range(min(LANES, self.nobs - b * LANES)):
            own.prior, own.posterior = lane(m.prior, l), lane(m.posterior, l)
            own.log_part, own.factor = lane(m.log_part, l), lane(m.factor, l)
            self.record(b * LANES + l, own, -0.5 * log(2 * M_PI * variance), lane(error, l))
            for j in range(self.size):
                self.scores[b * LANES + l, j] = lane(scores[j], l)
        clear(scores, self.size)

    cdef double value(self, const double* theta, double* gradient) noexcept nogil:
        """Any `gradient` is the likelihood's own."""
        if gradient != NULL:
            return self.expand(theta)
        if self.k > 1 or self.size > 5:
            return self.run(theta, False, 0)
        return self.run(theta, False, 2) if self.size == 4 else self.run(theta, False, 3)

    cdef double expand(self, const double* theta) noexcept nogil:
        if self.k > 1 or self.size > 5 or self.records:
            return self.run(theta, True, 0)
        return self.run(theta, True, 2) if self.size == 4 else self.run(theta, True, 3)

    cdef bint em_step(self, double* theta) noexcept nogil:
        """One iteration; false once the likelihood has stopped rising."""
        cdef double current = self.value(theta, NULL), gain = current - self.previous
        self.previous = current
        self.update_regression(theta)
        self.update_logit(theta)
        return not fabs(gain) < TOLERANCE

    cdef double regression_fit(self, const double* theta) noexcept nogil:
        """The weighted sum of squares, with half its derivatives."""
        cdef int i, j, k = self.k, size = self.size
        cdef Py_ssize_t b
        cdef const vec* x
        cdef vec* scores = self.space
        cdef vec* moments = scores + k
        cdef vec w, e0, e1, total = splat(0)
        clear(scores, 2 * k)
        for b in range(self.blocks):
            x, w = self.block(b, k, self.logit_size), self.weights[b]
            e0 = self.error(theta, x, k)
            e1 = e0 - splat(theta[0]) * x[0]
            total += e0 * e0 + w * (e1 * e1 - e0 * e0)
            for i in range(k):
                scores[i] += (e0 + w * (e1 - e0) if i else w * e1) * x[i]
                moments[i] += w * x[0] * x[i]
        for i in range(k):
            self.gradient[i] = lane_sum(scores[i])
            for j in range(i + 1):
                self.information[i * size + j] = self.gram[i, j] if j else lane_sum(moments[i])
        return lane_sum(total)

    cdef void update_regression(self, double* theta) noexcept nogil:
        """Weighted least squares. The root keeps its bounds, and b is refitted if it hits one."""
        cdef int attempt, k = self.k
        for attempt in range(1 + (k > 1)):
            self.regression_fit(theta)
            if self.direction(theta, attempt, k) > 0:
                memcpy(theta, self.move(theta, 1), self.size * sizeof(double))
        theta[k] = max(self.regression_fit(theta) / self.nobs, self.lower[k])

    cdef double logit_fit(self, const double* theta, bint derivatives) noexcept nogil:
        """The logistic log-likelihood of the weights, with its gradient and Fisher information."""
        cdef int i, j, first = self.k + 1, size = self.size, count = self.logit_size
        cdef Py_ssize_t b
        cdef vec* slope = self.space
        cdef vec* scores = slope + size
        cdef vec* moments = scores + size
        cdef vec logit, small, prior, one = splat(1), zero = splat(0)
        cdef LogSum loss = no_terms()
        self.find_pressure(theta)
        clear(scores, size * (size + 1) * derivatives)
        for b in range(self.blocks):
            logit = self.logit(theta + first, self.block(b, self.k, count) + first, b, slope, count)
            small = smaller_odds(logit)
            add_terms(&loss, (if_greater(logit, zero, one, zero) - self.weights[b]) * logit,
                      one + small, b)
            if derivatives:
                prior = if_greater(logit, zero, one, small) / (one + small)
                for i in range(count):
                    scores[first + i] += (self.weights[b] - prior) * slope[i]
                    for j in range(i + 1):
                        moments[(first + i) * size + first + j] += (
                            prior * (one - prior) * slope[i] * slope[j])
        if derivatives:
            self.gather_derivatives(scores, moments, first)
        return -log_sum(&loss)

    cdef void update_logit(self, double* theta) noexcept nogil:
        """One scoring step of the weighted logistic regression, shortened until it gains."""
        cdef double length = 1, current = self.logit_fit(theta, True)
        if self.direction(theta, self.k + 1, self.size) > 1e-13:
            while length > 1e-9:
                if self.logit_fit(self.move(theta, length), False) > current:
                    memcpy(theta, &self.trial[0], self.size * sizeof(double))
                    return
                length /= 4
