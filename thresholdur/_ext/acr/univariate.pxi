# dy = s * pi * y(-1) + b'dy(-j) + e, with logit P(s = 1) = alpha + beta * G(gamma) + delta'x.
# Parameters: pi, b, sigma2, alpha, beta, delta, gamma.

@cython.final
cdef class Univariate(Likelihood):
    """`regressors` holds y(-1) and the lagged changes; `sizes` holds |y|^power from the first
    observation up to the one before the last row."""

    cdef const double[::1] changes, sizes
    cdef const double[:, ::1] regressors, covariates
    cdef int memory, k, logit_size
    cdef double known_gamma, previous
    cdef double[:, ::1] pressure  # G and its two derivatives in gamma
    cdef double[::1] weights, slope, contrast

    def __init__(self, changes, regressors, sizes, covariates, int memory, bounds):
        self.changes, self.regressors, self.sizes = changes, regressors, sizes
        self.covariates, self.memory, self.k = covariates, memory, regressors.shape[1]
        if not len(changes) == len(regressors) == len(covariates) <= len(sizes) or memory < 1:
            raise ValueError("the ACR data are inconsistent")
        self.logit_size = 2 + covariates.shape[1] + (memory > 1)
        self.prepare(len(changes), self.k + 1 + self.logit_size, bounds)
        self.pressure, self.weights = np.zeros((len(sizes), 3)), np.zeros(len(changes))
        self.slope, self.contrast = np.zeros((2, self.size))
        self.known_gamma, self.previous = -1, -INFINITY

    cdef const double* pressures(self, const double* theta) noexcept nogil:
        """G from the first row on, with stride 3: the sum of gamma^j * size(-1 - j)."""
        cdef double gamma = theta[self.size - 1] if self.memory > 1 else 0
        cdef double level = 0, first = 0, second = 0, old, last
        cdef int memory = self.memory
        cdef Py_ssize_t t
        if gamma != self.known_gamma:
            last = pow(gamma, max(memory - 2, 0))
            for t in range(self.sizes.shape[0]):
                old = self.sizes[t - memory] * last if t >= memory > 1 else 0
                second = gamma * second + 2 * first - memory * (memory - 1.0) * old
                first = gamma * first + level - memory * gamma * old
                level = gamma * level + self.sizes[t] - gamma * gamma * old
                self.pressure[t, 0], self.pressure[t, 1], self.pressure[t, 2] = level, first, second
            self.known_gamma = gamma
        return &self.pressure[self.sizes.shape[0] - self.nobs, 0]

    def pressure_at(self, theta):
        """G for each row."""
        cdef const double[::1] point = self.checked(theta)
        self.pressures(&point[0])
        return np.array(self.pressure[self.sizes.shape[0] - self.nobs :, 0])

    cdef inline double logit(self, const double* coefs, const double* pressure, Py_ssize_t t,
                             double* slope) noexcept nogil:
        """The logit and, in `slope`, its gradient."""
        cdef int j
        cdef double total = coefs[0] + coefs[1] * pressure[3 * t]
        slope[0], slope[1] = 1, pressure[3 * t]
        for j in range(self.covariates.shape[1]):
            slope[2 + j] = self.covariates[t, j]
            total += coefs[2 + j] * slope[2 + j]
        if self.memory > 1:
            slope[self.logit_size - 1] = coefs[1] * pressure[3 * t + 1]
        return total

    cdef inline double error(self, const double* theta, Py_ssize_t t) noexcept nogil:
        """In the random-walk regime."""
        cdef int j
        cdef double error = self.changes[t]
        for j in range(1, self.k):
            error -= theta[j] * self.regressors[t, j]
        return error

    cdef inline double run(self, const double* theta, double* gradient, double* information,
                           int k, int logit_size) noexcept nogil:
        cdef int i, j, size = k + 1 + logit_size
        cdef Py_ssize_t t
        cdef const double* pressure = self.pressures(theta)
        cdef const double* x
        cdef double* slope = &self.slope[0]
        cdef double* contrast = &self.contrast[0]  # regime 1's score minus regime 0's
        cdef double precision = 1 / theta[k], total = 0, product = 1
        cdef double constant = -0.5 * log(2 * M_PI * theta[k])
        cdef double e0, e1, w, mean, square, surprise, spread
        cdef Mixture m
        if not theta[k] > 0:
            return -INFINITY
        if gradient != NULL:
            memset(gradient, 0, size * sizeof(double))
        if information != NULL:
            memset(information, 0, size * size * sizeof(double))
        for t in range(self.nobs):
            x = &self.regressors[t, 0]
            e0 = self.error(theta, t)
            e1 = e0 - theta[0] * x[0]
            m = mix(self.logit(theta + k + 1, pressure, t, slope), -0.5 * precision * e0 * e0,
                    -0.5 * precision * e1 * e1)
            total += m.log_part
            product *= m.factor
            if t & 511 == 511:  # one logarithm serves 512 rows
                total, product = total + log(product), 1
            self.weights[t] = w = m.posterior
            if gradient == NULL:
                continue
            if self.records:
                self.record(t, m, constant, e0)
                gradient = &self.scores[t, 0]
            mean, square, surprise = e0 + w * (e1 - e0), e0 * e0 + w * (e1 * e1 - e0 * e0), w - m.prior
            gradient[0] += precision * w * e1 * x[0]
            for j in range(1, k):
                gradient[j] += precision * mean * x[j]
            gradient[k] += 0.5 * precision * (precision * square - 1)
            for j in range(logit_size):
                gradient[k + 1 + j] += surprise * slope[j]
            if information == NULL:
                continue
            # Louis's identity: the complete data's information, less the variance of their score.
            information[0] += precision * w * x[0] * x[0]
            information[k * size] += precision * precision * w * e1 * x[0]
            contrast[0] = precision * e1 * x[0]
            for i in range(1, k):
                information[i * size] += precision * w * x[i] * x[0]
                for j in range(1, i + 1):
                    information[i * size + j] += precision * x[i] * x[j]
                information[k * size + i] += precision * precision * mean * x[i]
                contrast[i] = precision * (e1 - e0) * x[i]
            information[k * size + k] += precision * precision * (precision * square - 0.5)
            contrast[k] = 0.5 * precision * precision * (e1 * e1 - e0 * e0)
            spread = m.prior * (1 - m.prior)
            if spread == 0 and w * (1 - w) == 0 and surprise == 0:
                continue
            for i in range(logit_size):
                contrast[k + 1 + i] = slope[i]
                for j in range(i + 1):
                    information[(k + 1 + i) * size + k + 1 + j] += spread * slope[i] * slope[j]
            if self.memory > 1:
                information[(size - 1) * size + k + 2] -= surprise * pressure[3 * t + 1]
                information[size * size - 1] -= surprise * theta[k + 2] * pressure[3 * t + 2]
            for i in range(size):
                spread = w * (1 - w) * contrast[i]
                for j in range(i + 1):
                    information[i * size + j] -= spread * contrast[j]
        return total + log(product) + self.nobs * constant

    cdef double value(self, const double* theta, double* gradient) noexcept nogil:
        if gradient == NULL:
            return self.run(theta, NULL, NULL, self.k, self.logit_size)
        return self.run(theta, gradient, NULL, self.k, self.logit_size)

    cdef double expand(self, const double* theta) noexcept nogil:
        if self.size == 4:  # the paper's model, with loops that the compiler can unroll
            return self.run(theta, &self.gradient[0], &self.information[0], 1, 2)
        return self.run(theta, &self.gradient[0], &self.information[0], self.k, self.logit_size)

    cdef bint em_step(self, double* theta) noexcept nogil:
        """One iteration; false once the likelihood has stopped rising."""
        cdef double current = self.value(theta, NULL), gain = current - self.previous
        self.previous = current
        self.update_regression(theta)
        self.update_logit(theta)
        return not fabs(gain) < TOLERANCE

    cdef void update_regression(self, double* theta) noexcept nogil:
        """Weighted least squares. The root keeps its bounds, and b is refitted if it hits one."""
        cdef int i, j, attempt, k = self.k, size = self.size
        cdef Py_ssize_t t
        cdef double w, e0, e1, total = 0
        cdef const double* x
        for attempt in range(1 + (k > 1)):
            self.gradient[:] = 0
            self.information[:] = 0
            for t in range(self.nobs):
                x, w, e0 = &self.regressors[t, 0], self.weights[t], self.error(theta, t)
                self.gradient[0] += w * (e0 - theta[0] * x[0]) * x[0]
                for i in range(k):
                    self.information[i * size] += w * x[i] * x[0]
                for i in range(1, k):
                    self.gradient[i] += (e0 - w * theta[0] * x[0]) * x[i]
                    for j in range(1, i + 1):
                        self.information[i * size + j] += x[i] * x[j]
            if self.direction(theta, attempt, k) > 0:
                memcpy(theta, self.move(theta, 1), size * sizeof(double))
        for t in range(self.nobs):
            e0 = self.error(theta, t)
            e1 = e0 - theta[0] * self.regressors[t, 0]
            total += e0 * e0 + self.weights[t] * (e1 * e1 - e0 * e0)
        theta[k] = max(total / self.nobs, self.lower[k])

    cdef double logit_fit(self, const double* theta, bint derivatives) noexcept nogil:
        """The logistic log-likelihood of the weights, with its gradient and Fisher information."""
        cdef int i, j, first = self.k + 1, size = self.size
        cdef Py_ssize_t t
        cdef const double* pressure = self.pressures(theta)
        cdef double* slope = &self.slope[0]
        cdef double logit, small, prior, total = 0, product = 1
        for t in range(self.nobs):
            logit = self.logit(theta + first, pressure, t, slope)
            small = exp(-fabs(logit)) if fabs(logit) < 45 else 0
            total += (self.weights[t] - (logit > 0)) * logit
            product *= 1 + small
            if t & 511 == 511:
                total, product = total - log(product), 1
            if derivatives:
                prior = (1 if logit > 0 else small) / (1 + small)
                for i in range(self.logit_size):
                    self.gradient[first + i] += (self.weights[t] - prior) * slope[i]
                    for j in range(i + 1):
                        self.information[(first + i) * size + first + j] += (
                            prior * (1 - prior) * slope[i] * slope[j])
        return total - log(product)

    cdef void update_logit(self, double* theta) noexcept nogil:
        """One scoring step of the weighted logistic regression, shortened until it gains."""
        cdef double current, length = 1
        self.gradient[:] = 0
        self.information[:] = 0
        current = self.logit_fit(theta, True)
        if self.direction(theta, self.k + 1, self.size) > 1e-13:
            while length > 1e-9:
                if self.logit_fit(self.move(theta, length), False) > current:
                    memcpy(theta, &self.trial[0], self.size * sizeof(double))
                    return
                length /= 4
