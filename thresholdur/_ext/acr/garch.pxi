# h = omega + c * y(-1)^2 + garch * h(-1), where c is `arch` in regime 1 and 1 - garch in regime 0,
# and logit P(regime 1) = alpha + beta * h(-1). Parameters: omega, arch, garch, alpha, beta.

@cython.final
cdef class Garch(Likelihood):
    """The quasi-likelihood that carries the filtered mean of h forward.

    With `as_share` the second parameter is arch / (1 - garch), whose bounds are a box.
    """

    cdef const double[::1] squares
    cdef double start
    cdef bint as_share

    def __init__(self, squares, double start, bint as_share, bounds):
        self.squares, self.start, self.as_share = squares, start, as_share
        self.prepare(len(squares) - 1, 5, bounds)

    cdef double value(self, const double* theta, double* gradient) noexcept nogil:
        cdef double garch = theta[2], arch = theta[1] * (1 - garch) if self.as_share else theta[1]
        cdef double constant = -0.5 * log(2 * M_PI), total = 0, variance = self.start
        cdef double h0, h1, past, now, w, pull0, pull1, d_logit, d0, d1
        cdef double carried[5]  # the derivatives of `variance`
        cdef double direct0[5]
        cdef double direct1[5]
        cdef int j
        cdef Py_ssize_t t
        cdef Mixture m
        for j in range(5):
            carried[j], direct0[j], direct1[j] = 0, j == 0, j == 0
            if gradient != NULL:
                gradient[j] = 0
        for t in range(self.nobs):
            past, now = self.squares[t], self.squares[t + 1]
            h0 = theta[0] + (1 - garch) * past + garch * variance
            h1 = theta[0] + arch * past + garch * variance
            if not (h0 > 0 and h1 > 0):
                return -INFINITY
            m = mix(theta[3] + theta[4] * variance, -0.5 * (log(h0) + now / h0),
                    -0.5 * (log(h1) + now / h1))
            total += constant + m.log_part + log(m.factor)
            w = m.posterior
            if gradient != NULL:
                if self.records:
                    self.record(t, m, constant, h0 + w * (h1 - h0))
                    gradient = &self.scores[t, 0]
                direct0[2], direct1[1], direct1[2] = variance - past, past, variance
                if self.as_share:
                    direct1[1], direct1[2] = (1 - garch) * past, variance - theta[1] * past
                pull0, pull1 = 0.5 * (now / h0 - 1) / h0, 0.5 * (now / h1 - 1) / h1
                for j in range(5):
                    d0, d1 = direct0[j] + garch * carried[j], direct1[j] + garch * carried[j]
                    d_logit = theta[4] * carried[j] + (j == 3) + (j == 4) * variance
                    gradient[j] += (w - m.prior) * d_logit + w * pull1 * d1 + (1 - w) * pull0 * d0
                    carried[j] = (d0 + w * (d1 - d0)
                                  + (h1 - h0) * w * (1 - w) * (d_logit + pull1 * d1 - pull0 * d0))
            variance = h0 + w * (h1 - h0)
        return total


def simulate_garch(const double[::1] theta, const double[:, ::1] states,
                   const double[:, ::1] shocks, const double[:, ::1] uniforms):
    """Paths and their variances, each continuing a (value, variance) row of `states`."""
    cdef Py_ssize_t path, t
    cdef double value, variance, weight
    if (theta.shape[0] != 5 or np.shape(states) != (shocks.shape[0], 2)
            or np.shape(uniforms) != np.shape(shocks)):
        raise ValueError("the states do not match the shocks")
    out = np.empty((2, shocks.shape[0], shocks.shape[1]))
    cdef double[:, :, ::1] paths = out
    with nogil:
        for path in range(shocks.shape[0]):
            value, variance = states[path, 0], states[path, 1]
            for t in range(shocks.shape[1]):
                weight = 1 - theta[2]
                if uniforms[path, t] < mix(theta[3] + theta[4] * variance, 0, 0).prior:
                    weight = theta[1]
                variance = theta[0] + weight * value * value + theta[2] * variance
                value = sqrt(variance) * shocks[path, t]
                paths[0, path, t], paths[1, path, t] = value, variance
    return out
