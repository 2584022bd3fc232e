# dY = s * a * z + Gamma dY(-j) + e, with z = v'Y(-1) and logit P(s = 1) = alpha + beta * |z|^power.
# Parameters: a, v, alpha, beta, Gamma by equation, the lower triangle of Cov(e) by row.

@cython.final
cdef class Vector(Likelihood):
    """With `analytic` the Hessian is exact, and four times as fast as differences of the score."""

    cdef bint analytic
    cdef const double[:, ::1] changes, levels, lagged
    cdef double power
    cdef int m, q
    cdef double[::1] covariance, precision, factor, vectors, effects, weighed, contrast, slope
    cdef char[::1] everything

    def __init__(self, changes, levels, lagged, double power, bounds, bint analytic=False):
        self.analytic = analytic
        self.changes, self.levels, self.lagged, self.power = changes, levels, lagged, power
        if np.shape(changes) != np.shape(levels) or len(lagged) != len(changes):
            raise ValueError("the vector ACR data are inconsistent")
        self.m, self.q = m, q = changes.shape[1], lagged.shape[1]
        self.prepare(len(changes), 2 * m + 2 + m * q + m * (m + 1) // 2, bounds)
        self.covariance, self.precision, self.factor = np.zeros((3, m * m))
        self.vectors, self.everything = np.zeros(4 * m), np.ones(m, dtype=np.int8)
        self.effects, self.weighed = np.zeros((2, self.size * m))
        self.contrast, self.slope = np.zeros((2, self.size))

    cdef double invert(self, const double* triangle) noexcept nogil:
        """Fill `precision`, and return the log density's constant."""
        cdef int i, j, m = self.m
        cdef double constant = -0.5 * m * log(2 * M_PI)
        for i in range(m):
            for j in range(i + 1):
                self.covariance[i * m + j] = triangle[i * (i + 1) // 2 + j]
        for i in range(m):
            for j in range(m):
                self.vectors[j] = i == j
            if not solve_damped(&self.covariance[0], &self.vectors[0], &self.precision[i * m],
                                &self.everything[0], 0, &self.factor[0], m):
                return -INFINITY
            constant -= log(self.factor[i * m + i])
        return constant

    cdef inline void add_regime(self, const double* theta, Py_ssize_t t, double z, bint reverts,
                                double weight, int m) noexcept nogil:
        """The row's information if its regime were known, and that regime's part of `contrast`."""
        cdef int i, j, k, size = self.size, lag_start = 2 * m + 2, cov_start = lag_start + m * self.q
        cdef double* information = &self.information[0]
        cdef double* effects = &self.effects[0]  # by parameter: d mean, or d Cov(e) @ scaled
        cdef double* weighed = &self.weighed[0]  # precision @ effects
        cdef double* scaled = &self.vectors[3 * m]
        cdef double total, score
        for i in range(m):
            scaled[i] = self.vectors[m + i] - reverts * z * self.vectors[2 * m + i]
        for i in range(m):
            effects[i * m + i] = reverts * z
            for j in range(m):
                effects[(m + j) * m + i] = reverts * self.levels[t, j] * theta[i]
                information[(m + j) * size + i] -= reverts * weight * self.levels[t, j] * scaled[i]
            for j in range(self.q):
                effects[(lag_start + i * self.q + j) * m + i] = self.lagged[t, j]
            for j in range(i + 1):
                k = cov_start + i * (i + 1) // 2 + j
                effects[k * m + i], effects[k * m + j] = scaled[j], scaled[i]
        for k in range(size):
            score = 0
            for i in range(m):
                score += effects[k * m + i] * scaled[i]
                total = 0
                for j in range(m):
                    total += self.precision[i * m + j] * effects[k * m + j]
                weighed[i * size + k] = weight * total
            self.contrast[k] += (2 * reverts - 1) * (score if k < cov_start else 0.5 * score)
            for i in range(m):
                total = effects[k * m + i]
                if total != 0:
                    for j in range(k + 1):
                        information[k * size + j] += total * weighed[i * size + j]

    cdef inline void add_row(self, const double* theta, Py_ssize_t t, double z, double distance,
                             Mixture mixture, int m) noexcept nogil:
        """Louis's identity: the complete data's information, less the variance of their score."""
        cdef int i, j, size = self.size
        cdef double* information = &self.information[0]
        cdef double* contrast = &self.contrast[0]  # regime 1's score minus regime 0's
        cdef double* slope = &self.slope[0]  # the logit's gradient
        cdef double w = mixture.posterior, surprise = w - mixture.prior, spread
        cdef double first = self.power * distance / z if z != 0 else 0
        cdef double second = (self.power - 1) * first / z if z != 0 else 0
        for i in range(m):
            slope[m + i] = theta[2 * m + 1] * first * self.levels[t, i]
            information[(2 * m + 1) * size + m + i] -= surprise * first * self.levels[t, i]
            for j in range(i + 1):
                information[(m + i) * size + m + j] -= (
                    surprise * theta[2 * m + 1] * second * self.levels[t, i] * self.levels[t, j])
        slope[2 * m], slope[2 * m + 1] = 1, distance
        for i in range(m, 2 * m + 2):
            for j in range(m, i + 1):
                information[i * size + j] += mixture.prior * (1 - mixture.prior) * slope[i] * slope[j]
        memcpy(contrast, slope, size * sizeof(double))
        if w < 1:
            self.add_regime(theta, t, z, False, 1 - w, m)
        if w > 0:
            self.add_regime(theta, t, z, True, w, m)
        if 0 < w < 1:
            for i in range(size):
                spread = w * (1 - w) * contrast[i]
                for j in range(i + 1):
                    information[i * size + j] -= spread * contrast[j]

    cdef void add_determinant(self) noexcept nogil:
        """The curvature of log det Cov(e)."""
        cdef int i, j, a, b, k, l, m = self.m, cov_start = self.size - m * (m + 1) // 2
        cdef const double* p = &self.precision[0]
        for i in range(m):
            for j in range(i + 1):
                k = cov_start + i * (i + 1) // 2 + j
                for a in range(i + 1):
                    for b in range((j if a == i else a) + 1):
                        l = cov_start + a * (a + 1) // 2 + b
                        self.information[k * self.size + l] -= (
                            self.nobs * (p[i * m + a] * p[j * m + b] + p[i * m + b] * p[j * m + a])
                            / ((1 + (i == j)) * (1 + (a == b))))

    cdef double value(self, const double* theta, double* gradient) noexcept nogil:
        if self.m == 2:  # a pair, with loops that the compiler can unroll
            return self.run(theta, gradient, False, 2)
        return self.run(theta, gradient, False, self.m)

    cdef double expand(self, const double* theta) except? -1 nogil:
        if not self.analytic:
            return Likelihood.expand(self, theta)
        if self.m == 2:
            return self.run(theta, &self.gradient[0], True, 2)
        return self.run(theta, &self.gradient[0], True, self.m)

    cdef inline double run(self, const double* theta, double* gradient, bint curvature,
                           int m) noexcept nogil:
        cdef int i, j, q = self.q, lag_start = 2 * m + 2, cov_start = lag_start + m * q
        cdef Py_ssize_t t
        cdef double constant = self.invert(theta + cov_start), total = 0
        cdef double* error = &self.vectors[0]
        cdef double* scaled = error + m  # precision @ error, in the random-walk regime
        cdef double* pull = scaled + m  # precision @ a
        cdef double z, size, square, along, strength = 0, w, by_z, moment
        cdef Mixture mixture
        if gradient != NULL:
            memset(gradient, 0, self.size * sizeof(double))
        if curvature:
            self.information[:] = 0
        if constant == -INFINITY:
            return constant
        if curvature:
            self.add_determinant()
        for i in range(m):
            pull[i] = 0
            for j in range(m):
                pull[i] += self.precision[i * m + j] * theta[j]
            strength += pull[i] * theta[i]
        for t in range(self.nobs):
            z, square, along = 0, 0, 0
            for i in range(m):
                z += theta[m + i] * self.levels[t, i]
                error[i] = self.changes[t, i]
                for j in range(q):
                    error[i] -= theta[lag_start + i * q + j] * self.lagged[t, j]
            for i in range(m):
                scaled[i] = 0
                for j in range(m):
                    scaled[i] += self.precision[i * m + j] * error[j]
                square += scaled[i] * error[i]
                along += pull[i] * error[i]
            size = z * z if self.power == 2 else pow(fabs(z), self.power)
            mixture = mix(theta[2 * m] + theta[2 * m + 1] * size, -0.5 * square,
                          -0.5 * square + z * along - 0.5 * z * z * strength)
            total += constant + mixture.log_part + log(mixture.factor)
            if gradient == NULL:
                continue
            if self.records:
                self.record(t, mixture, constant, z)
                gradient = &self.scores[t, 0]
            if curvature:
                self.add_row(theta, t, z, size, mixture, m)
            w = mixture.posterior
            by_z = w * (along - z * strength)
            if z != 0:
                by_z += (w - mixture.prior) * theta[2 * m + 1] * self.power * size / z
            gradient[2 * m] += w - mixture.prior
            gradient[2 * m + 1] += (w - mixture.prior) * size
            for i in range(m):
                gradient[i] += w * z * (scaled[i] - z * pull[i])
                gradient[m + i] += by_z * self.levels[t, i]
                for j in range(q):
                    gradient[lag_start + i * q + j] += (scaled[i] - w * z * pull[i]) * self.lagged[t, j]
                for j in range(i + 1):
                    moment = ((1 - w) * scaled[i] * scaled[j] - self.precision[i * m + j]
                              + w * (scaled[i] - z * pull[i]) * (scaled[j] - z * pull[j]))
                    gradient[cov_start + i * (i + 1) // 2 + j] += moment if j < i else 0.5 * moment
        return total
