# A likelihood, and Newton's method within bounds.

cimport cython
from libc.math cimport INFINITY, M_PI, exp, fabs, log, pow, sqrt
from libc.string cimport memcpy, memset

import numpy as np

include "../pulse.pxi"

cdef double TOLERANCE = 1e-9  # gain in log-likelihood


cdef struct Mixture:
    double prior  # of regime 1, given the past
    double posterior  # given today's value too
    double log_part  # the log density is log_part + log(factor), and 1/2 <= factor <= 2
    double factor


cdef inline Mixture mix(double logit, double log_density0, double log_density1) noexcept nogil:
    """Two regimes, without overflow or cancellation at any logit."""
    cdef Mixture m
    cdef double odds = logit + log_density1 - log_density0
    cdef double small_prior = exp(-fabs(logit)) if fabs(logit) < 45 else 0
    cdef double small_posterior = exp(-fabs(odds)) if fabs(odds) < 45 else 0
    cdef double inverse = 1 / (1 + small_prior)
    m.prior = inverse if logit > 0 else small_prior * inverse
    m.posterior = (1 if odds > 0 else small_posterior) / (1 + small_posterior)
    m.log_part = log_density1 + min(logit, 0) if odds > 0 else log_density0 - max(logit, 0)
    m.factor = (1 + small_posterior) * inverse
    return m


cdef bint solve_damped(const double* matrix, const double* right, double* solution,
                       const char* free, double damping, double* work, int size) noexcept nogil:
    """Solve (matrix + damping * diagonal) x = right in the free entries; false if not definite."""
    cdef int i, j, k
    cdef double total
    for i in range(size):
        for j in range(i + 1):
            total = matrix[i * size + j] if free[i] and free[j] else i == j
            if i == j:
                total += damping * fabs(total)
            for k in range(j):
                total -= work[i * size + k] * work[j * size + k]
            if i > j:
                work[i * size + j] = total / work[j * size + j]
            elif total > 1e-14 * fabs(matrix[i * size + i]) * free[i]:
                work[i * size + i] = sqrt(total)
            else:
                return False
    for i in range(size):
        total = right[i] if free[i] else 0
        for k in range(i):
            total -= work[i * size + k] * solution[k]
        solution[i] = total / work[i * size + i]
    for i in range(size - 1, -1, -1):
        total = solution[i]
        for k in range(i + 1, size):
            total -= work[k * size + i] * solution[k]
        solution[i] = total / work[i * size + i]
    return True


cdef class Likelihood:
    """A log-likelihood with bounds on its parameters. One object serves one thread."""

    cdef int size
    cdef Py_ssize_t nobs
    cdef const double[::1] lower, upper, typical
    cdef double[::1] gradient, information, step, trial, work, shifted
    cdef char[::1] free
    cdef double spent  # since the last beat
    cdef bint records  # whether `value` fills `by_row` and `scores`
    cdef double[:, ::1] by_row  # log density, prior, posterior, and the model's own column
    cdef double[:, ::1] scores

    cdef int prepare(self, Py_ssize_t nobs, int size, bounds) except -1:
        self.nobs, self.size = nobs, size
        self.set_bounds(bounds)
        self.gradient, self.step, self.trial = np.zeros((3, size))
        self.information, self.work = np.zeros((2, size * size))
        self.shifted, self.free = np.zeros(3 * size), np.zeros(size, dtype=np.int8)
        return 0

    def set_bounds(self, bounds):
        """Equal limits hold a parameter."""
        if np.shape(bounds) != (3, self.size):
            raise ValueError("bounds must hold each parameter's limits and typical size")
        self.lower, self.upper, self.typical = np.array(bounds, dtype=float, order="C")

    cdef inline int count_passes(self, double passes) except -1 nogil:
        return spend(&self.spent, passes * (4.0 * self.size + 100) * self.nobs)

    cdef double value(self, const double* theta, double* gradient) noexcept nogil:
        """The log-likelihood, minus infinity if invalid; fills `gradient` unless it is NULL."""
        return -INFINITY

    cdef double expand(self, const double* theta) except? -1 nogil:
        """The value, `gradient` and the lower triangle of `information`, by default from central
        differences of the gradient."""
        cdef int i, j, size = self.size
        cdef double* point = &self.shifted[0]
        cdef double high, low
        memcpy(point, theta, size * sizeof(double))
        for i in range(size):
            self.count_passes(2)
            high = theta[i] + 1e-6 * max(fabs(theta[i]), self.typical[i])
            low = max(2 * theta[i] - high, min(self.lower[i], theta[i]))
            point[i] = high
            self.value(point, point + size)
            point[i] = low
            self.value(point, point + 2 * size)
            point[i] = theta[i]
            for j in range(i + 1):
                self.information[i * size + j] = (point[2 * size + j] - point[size + j]) / (high - low)
        return self.value(theta, &self.gradient[0])

    cdef bint em_step(self, double* theta) noexcept nogil:
        return False

    cdef inline void record(self, Py_ssize_t t, Mixture m, double constant, double own) noexcept nogil:
        self.by_row[t, 0] = constant + m.log_part + log(m.factor)
        self.by_row[t, 1], self.by_row[t, 2], self.by_row[t, 3] = m.prior, m.posterior, own

    cdef double direction(self, const double* theta, int first, int last) noexcept nogil:
        """Newton's step in parameters first..last, damped until it ascends; returns its slope."""
        cdef int i, size = self.size
        cdef double damping = 0, slope = 0
        for i in range(size):
            self.free[i] = (first <= i < last and fabs(self.information[i * size + i]) > 1e-200
                            and not (theta[i] <= self.lower[i] and self.gradient[i] <= 0)
                            and not (theta[i] >= self.upper[i] and self.gradient[i] >= 0))
        while not solve_damped(&self.information[0], &self.gradient[0], &self.step[0],
                               &self.free[0], damping, &self.work[0], size):
            damping = max(4 * damping, 1e-9)
            if damping > 1e9:
                return 0
        if damping > 0:  # barely definite would give a step without bound
            solve_damped(&self.information[0], &self.gradient[0], &self.step[0], &self.free[0],
                         2 * damping, &self.work[0], size)
        for i in range(size):
            slope += self.gradient[i] * self.step[i]
        return slope

    cdef inline double* move(self, const double* theta, double length) noexcept nogil:
        cdef int i
        for i in range(self.size):
            self.trial[i] = min(max(theta[i] + length * self.step[i], self.lower[i]), self.upper[i])
        return &self.trial[0]

    cdef int newton(self, double* theta, int limit) except -1 nogil:
        """Iterations used, or limit + 1 without convergence."""
        cdef int iteration
        cdef double length, gain, current, earlier = -INFINITY
        for iteration in range(limit + 1):
            self.count_passes(2 + self.size / 4.0)
            current = self.expand(theta)
            if not self.direction(theta, 0, self.size) > TOLERANCE:
                return iteration
            if iteration % 10 == 0:  # towards a step function, the ascent is a crawl on a ridge
                if current - earlier < 1e-4:
                    return iteration
                earlier = current
            if iteration == limit:
                break
            length = 1
            gain = self.value(self.move(theta, length), NULL) - current
            while not gain > 0 and length > 1e-12:
                self.count_passes(1)
                length /= 4
                gain = self.value(self.move(theta, length), NULL) - current
            if not gain > 0:
                return iteration
            memcpy(theta, &self.trial[0], self.size * sizeof(double))
            if gain < TOLERANCE:
                return iteration + 1
        return limit + 1

    cdef int em(self, double* theta, int limit) except -1 nogil:
        cdef int iteration
        for iteration in range(limit):
            self.count_passes(4)
            if not self.em_step(theta):
                return iteration + 1
        return limit + 1

    def maximise(self, starts, int em_limit, int newton_limit):
        """From each row of `starts`: the parameters reached, their log-likelihood, and the
        iterations of the last method run, which exceed its limit if it did not converge."""
        points = np.clip(np.array(starts, dtype=float, order="C", ndmin=2), self.lower, self.upper)
        values, counts = np.empty(len(points)), np.zeros(len(points), dtype=np.intp)
        cdef double[:, ::1] thetas = points
        cdef double[::1] value_view = values
        cdef Py_ssize_t[::1] count_view = counts
        cdef Py_ssize_t i
        with nogil:
            for i in range(thetas.shape[0]):
                if em_limit > 0:
                    count_view[i] = self.em(&thetas[i, 0], em_limit)
                if newton_limit > 0:
                    count_view[i] = self.newton(&thetas[i, 0], newton_limit)
                value_view[i] = self.value(&thetas[i, 0], NULL)
        return points, values, counts

    cdef const double[::1] checked(self, theta):
        if np.shape(theta) != (self.size,):
            raise ValueError(f"expected {self.size} parameters")
        return np.array(theta, dtype=float)

    def observe(self, theta):
        """By row: the log density, both probabilities of regime 1 and the model's own column;
        and the scores."""
        cdef const double[::1] point = self.checked(theta)
        by_row, scores = np.full((self.nobs, 4), -INFINITY), np.zeros((self.nobs, self.size))
        self.by_row, self.scores, self.records = by_row, scores, True
        with nogil:
            self.value(&point[0], &self.gradient[0])
        self.records = False
        return by_row, scores

    def hessian(self, theta):
        cdef const double[::1] point = self.checked(theta)
        with nogil:
            self.expand(&point[0])
        lower = np.tril(np.reshape(self.information, (self.size, self.size)))
        return -(lower + np.tril(lower, -1).T)
