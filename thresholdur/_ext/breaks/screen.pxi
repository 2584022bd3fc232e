# A lower bound of the nonlinear form's SSR at each date of a break in level, far tighter than the
# linear form's, so that all but a few dates need no iteration.
#
# Net of the deterministic terms, let X hold the lagged changes and level, W the same columns of the
# step, e the residual without a break, and h the step under the filter that leaves e. At a size g
# the SSR is |e - gh|^2 less v'G^-1 v, where v = g(X'h + W'e - gW'h) and G = (X - gW)'(X - gW).
# Now leave out the rows around the date, and let the step in freely. That regression's moments are
# at most G, whatever g is. Its SSR, and its error in the date's own row, limit the sizes g that
# could beat the best fit so far.

cdef enum:
    PIECES = 8


@cython.final
cdef class Screen:
    """The columns of `rows` are the deterministic terms, the step, X and e, times `sqrt_weights`."""

    cdef int lags, trends, size, reverse
    cdef Py_ssize_t nobs, run, first, last  # `run` dates share a regression, now first to last
    cdef double[::1] sqrt_weights, masses, coefs, cross, pull, push, own
    cdef double[:, ::1] rows, tails, moments, factor
    cdef double null_ssr, rest_ssr, fit, length  # the last two are e'h and h'h

    def __init__(self, layout):
        self.lags, self.reverse = layout.lags, layout.reverse
        self.trends, self.nobs = layout.basis.shape
        self.size, self.run = self.trends + self.lags + 3, min(max(self.nobs // 32, 1), 16)
        weights = np.ones(self.nobs) if layout.weights is None else layout.weights
        self.sqrt_weights, self.masses = np.sqrt(weights), np.r_[np.cumsum(weights[::-1])[::-1], 0]
        self.coefs, self.cross, self.pull, self.push, self.own = np.zeros((5, self.size))
        self.moments, self.factor = np.zeros((2, self.size, self.size))
        rows = np.zeros((self.nobs, self.size))
        rows[:, : self.trends] = (layout.basis * self.sqrt_weights).T
        self.rows, self.tails = rows, np.zeros((self.nobs + 1, self.size))

    cdef bint read(self, const double* level, const double* change, const double[:, ::1] raw,
                   const double[:, ::1] on_trends) noexcept nogil:
        """A series, from its first row on, with the moments that Fitter has of it."""
        cdef int i, j, k, lags = self.lags, start = self.trends + 1, width = self.lags + 2
        cdef Py_ssize_t t
        cdef double* row
        cdef double* square = &self.factor[0, 0]
        cdef double value
        for i in range(width):
            for j in range(i + 1):
                square[i * width + j] = raw[i, j]
                self.moments[start + i, start + j] = raw[i, j] * (i <= lags)
        self.null_ssr = regress(square, width, &self.coefs[0])
        self.moments[self.size - 1, self.size - 1] = self.null_ssr
        for k in range(self.trends):
            self.moments[k, k] = 1
        for t in range(self.nobs - 1, -1, -1):
            row = &self.rows[t, 0]
            for j in range(width):
                value = level[t - 1] if j == lags else change[t if j > lags else t - 1 - j]
                value *= self.sqrt_weights[t]
                for k in range(self.trends):
                    value -= on_trends[j, k] * row[k]
                row[start + j] = value
            row[self.size - 1] -= dot(row + start, &self.coefs[0], lags + 1)
            for j in range(self.size):
                self.tails[t, j] = self.tails[t + 1, j] + self.sqrt_weights[t] * row[j]
        self.first = self.nobs
        return 0 < self.null_ssr < INFINITY

    cdef inline double on_step(self, Py_ssize_t date, int j) noexcept nogil:
        """A column's product with the lagged step."""
        return self.tails[date + 1, j] - self.reverse * self.tails[0, j]

    cdef inline double step_mass(self, Py_ssize_t date) noexcept nogil:
        return self.masses[0] - self.masses[date + 1] if self.reverse else self.masses[date + 1]

    cdef double gain(self, Py_ssize_t date) noexcept nogil:
        """What a break takes off the SSR under the filter of the fit without one. Leaves X'h + W'e
        in `pull` and W'h in `push`, from column `trends` + 1 on."""
        cdef int j, k, lags = self.lags, size = self.size, start = self.trends + 1
        cdef double* cross = &self.cross[0]
        cdef double* push = &self.push[start]
        cdef const double* row
        cdef double root, weight, step, pulse, lam = self.coefs[lags]
        for k in range(size):
            cross[k] = -lam * self.on_step(date, k)
        push[lags], self.length = -lam * self.step_mass(date), 0
        for j in range(lags + 1):
            row, root = &self.rows[date + j, 0], self.sqrt_weights[date + j]
            weight, step = -self.coefs[j - 1] if j else 1, (j > 0) - self.reverse
            for k in range(size):
                cross[k] += weight * root * row[k]
            pulse = root * root * (weight - lam * step)
            self.length += weight * pulse
            push[lags] += weight * root * root * step
            if j:
                push[j - 1], self.pull[start + j - 1] = pulse, root * row[size - 1]
        self.pull[start + lags] = self.on_step(date, size - 1)
        self.length -= lam * push[lags]
        for k in range(self.trends):
            self.length -= cross[k] * cross[k]
            push[lags] -= cross[k] * self.on_step(date, k)
            for j in range(lags):
                push[j] -= cross[k] * self.sqrt_weights[date + j + 1] * self.rows[date + j + 1, k]
        for k in range(start, size - 1):
            self.pull[k] += cross[k]
        self.fit = cross[size - 1]
        return self.fit * self.fit / self.length

    cdef void leave_out(self, Py_ssize_t last) noexcept nogil:
        """The regression for the dates up to `last`, as a Cholesky factor with its diagonal
        inverted. `rest_ssr` is NaN if it is singular."""
        cdef int i, j, size = self.size, step = self.trends
        cdef Py_ssize_t t
        cdef double* factor = &self.factor[0, 0]
        cdef double* row = &self.own[0]
        cdef double total, norm
        self.first, self.last = max(last - self.run + 1, 0), last
        memcpy(factor, &self.moments[0, 0], size * size * sizeof(double))
        for j in range(size):
            factor[max(j, step) * size + min(j, step)] = self.on_step(last, j)
        factor[step * size + step] = self.step_mass(last)
        for t in range(self.first, last + self.lags + 1):
            memcpy(row, &self.rows[t, 0], size * sizeof(double))
            row[step] = self.sqrt_weights[t] * ((t > last) - self.reverse)
            for i in range(size):
                total = row[i]
                for j in range(i + 1):
                    factor[i * size + j] -= total * row[j]
        for i in range(size):
            norm = self.step_mass(last) if i == step else self.moments[i, i]
            self.rest_ssr = factor[i * size + i] - self.solve(factor + i * size, 0, i)
            if not self.rest_ssr > 1e-6 * norm:  # too near rounding error to bound anything
                self.rest_ssr = NAN
                return
            factor[i * size + i] = 1 / sqrt(self.rest_ssr)

    cdef inline double solve(self, double* values, int start, int stop) noexcept nogil:
        """Forward substitution in place, for values that are zero before `start`. Returns their
        sum of squares."""
        cdef int i, j
        cdef const double* line
        cdef double value, total = 0
        for i in range(start, stop):
            line, value = &self.factor[i, 0], values[i]
            for j in range(start, i):
                value -= line[j] * values[j]
            values[i] = value = value * line[i]
            total += value * value
        return total

    cdef bint rules_out(self, Py_ssize_t date, double best) noexcept nogil:
        """Whether no fit at this date has an SSR below `best`. Dates come in falling order."""
        cdef int start = self.trends + 1, count = self.size - 1
        cdef double* own = &self.own[0]
        cdef double centre, reach
        best *= 1 + 1e-7
        if date < self.first:
            self.leave_out(date)
        if not self.rest_ssr < best:
            return self.rest_ssr >= best
        if not self.null_ssr - self.gain(date) > best:
            return False
        memcpy(own, &self.rows[date, 0], self.size * sizeof(double))
        own[self.trends] = -self.reverse * self.sqrt_weights[date]
        reach = sqrt((1 + self.solve(own, 0, count)) * (best - self.rest_ssr))
        centre = own[count] - dot(own, &self.factor[count, 0], count)
        self.solve(&self.pull[0], start, count)
        self.solve(&self.push[0], start, count)
        return self.stays_above(self.null_ssr - best, (centre - reach) / self.sqrt_weights[date],
                                2 * reach / self.sqrt_weights[date] / PIECES)

    cdef bint stays_above(self, double slack, double start, double step) noexcept nogil:
        """Whether the bound loses less than `slack` over PIECES steps in g. On each it is above a
        quadratic, since |v / g| is convex."""
        cdef int piece, first = self.trends + 1, count = self.lags + 1
        cdef const double* pull = &self.pull[first]
        cdef const double* push = &self.push[first]
        cdef double constant = 0, linear = 0, square = 0, low, high, curve
        for piece in range(count):
            constant += pull[piece] * pull[piece]
            linear += 2 * pull[piece] * push[piece]
            square += push[piece] * push[piece]
        for piece in range(PIECES):
            low, high = start + piece * step, start + (piece + 1) * step
            curve = self.length - constant - max(low * (low * square - linear),
                                                 high * (high * square - linear))
            if not (low * (2 * self.fit - curve * low) < slack
                    and high * (2 * self.fit - curve * high) < slack):
                return False
            if curve * low < self.fit < curve * high and not self.fit * self.fit < slack * curve:
                return False
        return True
