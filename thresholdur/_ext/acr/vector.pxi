# dY = s * a * z + Gamma dY(-j) + e, with z = v'Y(-1) and logit P(s = 1) = alpha + beta * |z|^power.
# Parameters: a, v, alpha, beta, Gamma by equation, the lower triangle of Cov(e) by row.

@cython.final
cdef class Vector(Likelihood):
    cdef const double[:, ::1] changes, levels, lagged
    cdef double power
    cdef int m, q
    cdef double[::1] covariance, precision, factor, vectors
    cdef char[::1] everything

    def __init__(self, changes, levels, lagged, double power, bounds):
        self.changes, self.levels, self.lagged, self.power = changes, levels, lagged, power
        if np.shape(changes) != np.shape(levels) or len(lagged) != len(changes):
            raise ValueError("the vector ACR data are inconsistent")
        self.m, self.q = m, q = changes.shape[1], lagged.shape[1]
        self.prepare(len(changes), 2 * m + 2 + m * q + m * (m + 1) // 2, bounds)
        self.covariance, self.precision, self.factor = np.zeros((3, m * m))
        self.vectors, self.everything = np.zeros(3 * m), np.ones(m, dtype=np.int8)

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

    cdef double value(self, const double* theta, double* gradient) noexcept nogil:
        cdef int i, j, m = self.m, q = self.q, lag_start = 2 * m + 2, cov_start = lag_start + m * q
        cdef Py_ssize_t t
        cdef double constant = self.invert(theta + cov_start), total = 0
        cdef double* error = &self.vectors[0]
        cdef double* scaled = error + m  # precision @ error, in the random-walk regime
        cdef double* pull = scaled + m  # precision @ a
        cdef double z, size, square, along, strength = 0, w, by_z, moment
        cdef Mixture mixture
        if gradient != NULL:
            memset(gradient, 0, self.size * sizeof(double))
        if constant == -INFINITY:
            return constant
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
