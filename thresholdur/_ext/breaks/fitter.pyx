"""Unit-root regressions with a break, at every date of a range, from running moments.

The series' columns are the lagged changes, the lagged level and the change. Any break term, at any
lag, is a combination of a step, a ramp and pulses. Their moments with those columns are running
sums, so a date costs the same whatever the sample's length.
"""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, log, sqrt
from libc.string cimport memcpy, memset

import numpy as np

include "../pulse.pxi"
include "polynomial.pxi"

cdef double LOWEST = -4, HIGHEST = 2  # where lambda is first looked for


cdef inline double dot(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    cdef double sums[8]  # independent, so that the additions overlap
    cdef Py_ssize_t i, block
    for i in range(8):
        sums[i] = 0
    for block in range(count // 8):
        for i in range(8):
            sums[i] += a[8 * block + i] * b[8 * block + i]
    for i in range(count // 8 * 8, count):
        sums[0] += a[i] * b[i]
    return (sums[0] + sums[1]) + (sums[2] + sums[3]) + (sums[4] + sums[5]) + (sums[6] + sums[7])


cdef double regress(double* moments, int size, double* coefs) noexcept nogil:
    """The last column on the others, from the lower triangle. Returns the SSR, and leaves each
    regressor's pivot on the diagonal."""
    cdef int i, j, k, last = size - 1
    cdef double factor
    for k in range(last):
        if not moments[k * size + k] > 0:
            return INFINITY
        for i in range(k + 1, size):
            factor = moments[i * size + k] / moments[k * size + k]
            for j in range(k + 1, i + 1):
                moments[i * size + j] -= factor * moments[j * size + k]
    for k in range(last - 1, -1, -1):
        coefs[k] = moments[last * size + k]
        for i in range(k + 1, last):
            coefs[k] -= moments[i * size + k] * coefs[i]
        coefs[k] /= moments[k * size + k]
    return moments[size * size - 1]


include "screen.pxi"


@cython.final
cdef class Fitter:
    """Parameters are ordered: lag coefficients, lambda, then the size of each break term."""

    cdef const double[:, ::1] basis, terms
    cdef const double[::1] weights
    cdef const Py_ssize_t[::1] used
    cdef int lags, width, trends, shapes, kinds, size, first, last
    cdef Py_ssize_t nobs, best_row
    cdef bint linear, reverse, is_weighted
    cdef readonly bint gave_way  # in the last fit, the nonlinear form to the linear
    cdef double ssr, tau, df, least_jump, least_ratio
    cdef double spent  # since the last beat
    cdef Screen screen  # None where the linear form's SSR is the only bound
    cdef double[::1] level, change, ones, ramp, steps, ramps, best, point, trial, solution, work
    cdef double[::1] lag_start, step
    cdef double[:, ::1] on_trends, raw, moments, jacobian, half, weighted_columns
    cdef double[:, ::1] tails  # from each row on, the weighted sums of 1, the ramp and its square

    def __init__(self, layout):
        self.basis, self.terms = layout.basis, layout.terms
        self.used = np.asarray(layout.used, np.intp)
        self.lags, self.linear, self.reverse = layout.lags, layout.linear, layout.reverse
        self.first, self.last = layout.first, layout.last
        self.least_jump, self.least_ratio = layout.least_jump, layout.least_ratio
        self.trends, self.nobs = layout.basis.shape
        self.width, self.shapes = self.lags + 2, self.lags + 3
        self.kinds = len(layout.terms) // self.width
        if (layout.terms.shape != (self.kinds * self.width, self.shapes) or not 0 < self.kinds < 3
                or not 0 < self.first <= self.last < self.nobs - self.lags
                or not set(layout.used) <= set(range(self.shapes))):
            raise ValueError("the break layout is inconsistent")
        self.size = self.lags + 1 + self.kinds
        self.df = self.nobs - self.trends - self.lags - 1 - (len(layout.used) if self.linear else self.kinds)
        room = 3 * self.shapes
        self.level, self.change = np.zeros((2, self.nobs + self.lags + 1))
        self.ones, self.ramp = np.ones(self.nobs), np.arange(1.0, self.nobs + 1)
        self.steps, self.ramps = np.zeros((2, self.width + self.trends))  # seasons are trends too
        self.best, self.point, self.trial, self.solution, self.lag_start = np.zeros((5, room))
        self.work, self.step = np.zeros(room * room), np.zeros(room)
        self.on_trends = np.zeros((room, self.trends))
        self.raw, self.moments, self.jacobian, self.half = np.zeros((4, room, room))
        self.is_weighted = layout.weights is not None
        self.weights = layout.weights if self.is_weighted else self.ones
        if self.weights.shape[0] != self.nobs:
            raise ValueError("the weights do not match the rows")
        self.weighted_columns = np.zeros((self.width + self.trends, self.nobs * self.is_weighted))
        self.tails = np.zeros((self.nobs + 1, 3))
        self.sum_tails()
        if not self.linear and self.used[0] == 0 and self.first < self.last:
            self.screen = Screen(layout)

    cdef void sum_tails(self) noexcept nogil:
        cdef Py_ssize_t t
        for t in range(self.nobs - 1, -1, -1):
            self.tails[t, 0] = self.tails[t + 1, 0] + self.weights[t]
            self.tails[t, 1] = self.tails[t + 1, 1] + self.tails[t, 0]
            self.tails[t, 2] = self.tails[t + 1, 2] + 2 * self.tails[t + 1, 1] + self.tails[t, 0]

    cdef inline const double* column(self, int j) noexcept nogil:
        """The series' columns, and after them the deterministic ones."""
        if j >= self.width:
            return &self.basis[j - self.width, 0]
        if j == self.lags:
            return &self.level[self.lags]
        return &self.change[self.lags + 1 if j > self.lags else self.lags - j]

    cdef inline const double* weighted(self, int j) noexcept nogil:
        if self.is_weighted:
            return &self.weighted_columns[j, 0]
        return self.column(j)

    cdef void weigh_columns(self) noexcept nogil:
        cdef Py_ssize_t t
        cdef int j
        cdef const double* column
        for j in range(self.width + self.trends):
            column = self.column(j)
            for t in range(self.nobs):
                self.weighted_columns[j, t] = self.weights[t] * column[t]

    cdef void read_series(self) noexcept nogil:
        """The series' own moments, net of the deterministic terms, at the top left of `raw`."""
        cdef int i, j, k
        for i in range(self.width):
            for k in range(self.trends):
                self.on_trends[i, k] = dot(self.weighted(i), &self.basis[k, 0], self.nobs)
            for j in range(i + 1):
                self.raw[i, j] = dot(self.weighted(i), self.column(j), self.nobs)
                for k in range(self.trends):
                    self.raw[i, j] -= self.on_trends[i, k] * self.on_trends[j, k]
                self.raw[j, i] = self.raw[i, j]

    cdef void start_at(self, Py_ssize_t row) noexcept nogil:
        cdef int j
        for j in range(self.width + self.trends):
            self.steps[j] = dot(self.weighted(j) + row, &self.ones[0], self.nobs - row)
            if self.used[0] == 1:  # the ramp is in use
                self.ramps[j] = dot(self.weighted(j) + row, &self.ramp[0], self.nobs - row)
            if self.reverse:
                self.steps[j] = -dot(self.weighted(j), &self.ones[0], row)

    cdef void move_back_to(self, Py_ssize_t row) noexcept nogil:
        cdef int j
        for j in range(self.width + self.trends):
            self.steps[j] += self.weighted(j)[row]
            self.ramps[j] += self.steps[j]

    cdef inline double shape_moment(self, int shape, int j, Py_ssize_t row) noexcept nogil:
        """Shapes are the step, the ramp, and the pulses from the break's row on."""
        if shape < 2:
            return self.ramps[j] if shape else self.steps[j]
        return self.weighted(j)[row + shape - 2]

    cdef void read_shapes(self, Py_ssize_t row) noexcept nogil:
        """Complete `raw`, the moments of the series' columns and the shapes."""
        cdef int s, j, k, width = self.width
        cdef double total, after = self.tails[row, 0]
        for s in range(self.shapes):
            for k in range(self.trends):
                self.on_trends[width + s, k] = self.shape_moment(s, width + k, row)
            for j in range(width + s + 1):
                if j < width:
                    total = self.shape_moment(s, j, row)
                elif s == 0:
                    total = self.tails[0, 0] - after if self.reverse else after
                elif s == 1:
                    total = self.tails[row, 1 if j == width else 2]
                elif j < width + 2:
                    total = not self.reverse if j == width else s - 1
                    total *= self.weights[row + s - 2]
                else:
                    total = self.weights[row + s - 2] * (j == width + s)
                for k in range(self.trends):
                    total -= self.on_trends[width + s, k] * self.on_trends[j, k]
                self.raw[width + s, j] = self.raw[j, width + s] = total

    cdef double fit_linear(self, int shapes) noexcept nogil:
        """The regression on the first `shapes` shapes in use; leaves its lag coefficients in
        `lag_start` and lambda's t-ratio in `trial[0]`."""
        cdef int i, j, size = shapes + self.width
        cdef double ssr
        for i in range(size):
            for j in range(i + 1):
                self.work[i * size + j] = self.raw[
                    self.width + self.used[i] if i < shapes else i - shapes,
                    self.width + self.used[j] if j < shapes else j - shapes]
        ssr = regress(&self.work[0], size, &self.solution[0])
        for j in range(self.lags):
            self.lag_start[j] = self.solution[shapes + j]
        self.trial[0] = self.solution[size - 2] * sqrt(self.work[(size - 2) * (size + 1)] * self.df / ssr)
        return ssr

    cdef void read_terms(self) noexcept nogil:
        """`moments`: of the series' columns and then the same columns of each break term."""
        cdef int i, j, s, width = self.width, total = (1 + self.kinds) * self.width
        cdef double weight
        for i in range(width):
            for j in range(width):
                self.moments[i, j] = self.raw[i, j]
        for i in range(width, total):
            memset(&self.half[0, 0], 0, (width + self.shapes) * sizeof(double))
            for s in range(self.shapes):
                weight = self.terms[i - width, s]
                if weight != 0:
                    for j in range(width + self.shapes):
                        self.half[0, j] += weight * self.raw[width + s, j]
            for j in range(i + 1):
                weight = self.half[0, j] if j < width else 0
                if j >= width:
                    for s in range(self.shapes):
                        weight += self.half[0, width + s] * self.terms[j - width, s]
                self.moments[i, j] = self.moments[j, i] = weight

    cdef inline double filter_weight(self, const double* params, int j) noexcept nogil:
        return 1 if j == self.width - 1 else -params[j]

    cdef double linearise(self, const double* params, double* ssr) noexcept nogil:
        """The SSR at `params`. Leaves the Gauss-Newton step in `solution`, ordered break sizes,
        lags, lambda, and returns lambda's pivot."""
        cdef int i, j, d, width = self.width, kinds = self.kinds, size = self.size + 1
        cdef int total = (1 + kinds) * width
        cdef double weight
        for i in range(size):
            memset(&self.jacobian[i, 0], 0, total * sizeof(double))
        for d in range(kinds + 1):
            weight = 1 if d == 0 else -params[width - 2 + d]
            for j in range(width):
                if d > 0:
                    self.jacobian[d - 1, d * width + j] = self.filter_weight(params, j)
                if j < width - 1:
                    self.jacobian[kinds + j, d * width + j] = weight
                self.jacobian[size - 1, d * width + j] = weight * self.filter_weight(params, j)
        for i in range(size):
            memset(&self.half[0, 0], 0, total * sizeof(double))
            for d in range(total):
                weight = self.jacobian[i, d]
                if weight != 0:
                    for j in range(total):
                        self.half[0, j] += weight * self.moments[d, j]
            for j in range(i + 1):
                weight = 0
                for d in range(total):
                    weight += self.half[0, d] * self.jacobian[j, d]
                self.work[i * size + j] = weight
        ssr[0] = self.work[size * size - 1]
        if regress(&self.work[0], size, &self.solution[0]) == INFINITY:
            return NAN
        return self.work[(size - 2) * (size + 1)]

    cdef void polish(self, double* ssr_out, double* pivot_out) noexcept nogil:
        """Gauss-Newton from `point`."""
        cdef int j, size = self.size, kinds = self.kinds
        cdef double ssr, trial_ssr, length, trial_pivot = NAN
        cdef double* step = &self.step[0]
        cdef double pivot = self.linearise(&self.point[0], &ssr)
        for _ in range(200):
            if not ssr - self.work[(size + 1) * (size + 1) - 1] > 1e-13 * ssr or pivot != pivot:
                break
            for j in range(size):
                step[j] = self.solution[j + kinds if j < size - kinds else j + kinds - size]
            length, trial_ssr = 2, INFINITY
            while length > 1e-3 and not trial_ssr < ssr:
                length /= 2
                for j in range(size):
                    self.trial[j] = self.point[j] + length * step[j]
                trial_pivot = self.linearise(&self.trial[0], &trial_ssr)
            if not trial_ssr < ssr:
                break
            memcpy(&self.point[0], &self.trial[0], size * sizeof(double))
            ssr, pivot = trial_ssr, trial_pivot
        ssr_out[0], pivot_out[0] = ssr, pivot

    cdef Polynomial filtered_moment(self, int d, int e) noexcept nogil:
        """Of two terms (0 is the series) after filtering with `lag_start`: a quadratic in lambda."""
        cdef Polynomial out = ZERO
        cdef int i, j, width = self.width, level = self.lags
        cdef double left, right
        out.degree = 2
        out.terms[2] = self.moments[d * width + level, e * width + level]
        for i in range(width):
            if i != level:
                left = self.filter_weight(&self.lag_start[0], i)
                out.terms[1] -= left * (self.moments[d * width + i, e * width + level]
                                        + self.moments[d * width + level, e * width + i])
                for j in range(width):
                    if j != level:
                        right = self.filter_weight(&self.lag_start[0], j)
                        out.terms[0] += left * right * self.moments[d * width + i, e * width + j]
        return out

    cdef double try_minima(self, double least) noexcept nogil:
        """With the lags at `lag_start` the SSR is a ratio of polynomials in lambda. Polish each of
        its local minima, and keep any that beats `self.ssr`. Returns the least SSR seen."""
        cdef Polynomial m00 = self.filtered_moment(0, 0), m01 = self.filtered_moment(0, 1)
        cdef Polynomial m11 = self.filtered_moment(1, 1), m02, m12, m22, a, b = ZERO, c
        cdef Polynomial top, bottom, one = ZERO, slope
        cdef double roots[MAX_TERMS + 2]
        cdef int i, j, count
        cdef double x, ssr, pivot
        if self.kinds == 1:
            top, bottom, a = cross(&m00, &m11, &m01, &m01), m11, m01
        else:
            m02, m12 = self.filtered_moment(0, 2), self.filtered_moment(1, 2)
            m22 = self.filtered_moment(2, 2)
            bottom = cross(&m11, &m22, &m12, &m12)
            a, b = cross(&m01, &m22, &m02, &m12), cross(&m02, &m11, &m01, &m12)
            top, one.terms[0] = cross(&m00, &bottom, &m01, &a), 1
            top = cross(&top, &one, &m02, &b)
        c, slope = derivative(&top), derivative(&bottom)
        slope = cross(&c, &bottom, &top, &slope)
        count = find_roots(&slope, LOWEST, HIGHEST, 1e-9, roots + 1) + 2
        roots[0], roots[count - 1] = LOWEST, HIGHEST
        for i in range(evaluate(&slope, LOWEST) < 0, count, 2):  # minima and maxima alternate
            x = roots[i]
            for j in range(self.lags):
                self.point[j] = self.lag_start[j]
            self.point[self.lags] = x
            self.point[self.lags + 1] = evaluate(&a, x) / evaluate(&bottom, x)
            if self.kinds == 2:
                self.point[self.lags + 2] = evaluate(&b, x) / evaluate(&bottom, x)
            self.polish(&ssr, &pivot)
            least = min(ssr, least)
            if ssr < self.ssr:
                self.ssr, self.tau = ssr, self.point[self.lags] * sqrt(pivot * self.df / ssr)
                memcpy(&self.best[0], &self.point[0], self.size * sizeof(double))
        return least

    cdef double fit_date(self, Py_ssize_t row, bint prune) except? -1 nogil:
        """The least SSR at one date; `ssr`, `tau` and `best` follow the best date so far."""
        cdef double ssr = 0, steps = (self.shapes + 10.0) * self.shapes * self.shapes
        spend(&self.spent, steps)
        self.read_shapes(row)
        if self.linear or self.lags or prune:
            ssr = self.fit_linear(self.used.shape[0])
        if self.linear and ssr < self.ssr:
            self.ssr, self.tau = ssr, self.trial[0]
        if self.linear or (prune and ssr >= self.ssr):  # the linear form nests the nonlinear one
            return ssr
        spend(&self.spent, 50 * steps)
        self.read_terms()
        ssr = self.try_minima(INFINITY)
        if self.lags:
            self.fit_linear(0)
            ssr = self.try_minima(ssr)
        return ssr

    cdef Py_ssize_t likeliest_date(self) noexcept nogil:
        """Fitted first, it lets the screen rule out most others. Zero if there is no screen."""
        cdef Py_ssize_t row, date = 0, known = self.lags + 1
        cdef double gain, most = 0
        if self.screen is not None and self.screen.read(
                &self.level[known], &self.change[known], self.raw, self.on_trends):
            for row in range(self.first, self.last + 1):
                gain = self.screen.gain(row)
                if gain > most:
                    date, most = row, gain
        return date

    cdef int search(self, double* profile, bint prune) except -1 nogil:
        """With `prune`, a date that cannot be the best gets a value of at least the best's."""
        cdef Py_ssize_t row, likeliest = 0
        cdef double ssr, least = INFINITY, likely_ssr = INFINITY
        spend(&self.spent, <double>self.nobs * self.shapes * self.shapes)
        self.ssr, self.tau, self.best_row = INFINITY, NAN, self.last
        if self.is_weighted:
            self.weigh_columns()
        self.read_series()
        if prune:
            likeliest = self.likeliest_date()
        if likeliest:
            self.start_at(likeliest)
            least = likely_ssr = self.fit_date(likeliest, False)
            self.best_row = likeliest
        self.start_at(self.last)
        for row in range(self.last, self.first - 1, -1):
            if row < self.last:
                self.move_back_to(row)
            if row == likeliest:
                ssr = likely_ssr
            elif likeliest and self.screen.rules_out(row, self.ssr):
                ssr = INFINITY
            else:
                ssr = self.fit_date(row, prune and self.ssr < INFINITY)
            if self.ssr < least:
                least, self.best_row = self.ssr, row
            if profile != NULL:
                profile[row - self.first] = ssr
        self.gave_way = not self.linear and self.give_way()

    cdef bint give_way(self) noexcept nogil:
        """Whether the jump at the best date is large and dies out. If so, tau becomes the linear
        form's."""
        cdef Py_ssize_t row = self.best_row, shapes = self.used.shape[0]
        cdef double jump = self.best[self.lags + 1] * sqrt(self.weights[row] * self.df / self.ssr)
        if not fabs(jump) > self.least_jump:
            return False
        self.start_at(row)
        self.read_shapes(row)
        if not self.nobs * log(self.ssr / self.fit_linear(shapes)) > self.least_ratio:
            return False
        self.tau = self.trial[0] * sqrt((self.df + self.kinds - shapes) / self.df)
        return True

    def fit(self, const double[::1] series, bint prune=False):
        """The SSR at each date, and at the best one tau and the nonlinear form's parameters. With
        `prune`, only the least SSR is right."""
        cdef double[::1] profile = np.empty(self.last - self.first + 1)
        if series.shape[0] != self.level.shape[0]:
            raise ValueError("the series does not match the layout")
        self.level, self.change = np.array(series), np.diff(series, prepend=0)
        with nogil:
            self.search(&profile[0], prune)
        return np.asarray(profile), self.tau, np.array(self.best[: self.size])

    def fit_each(self, const double[:, ::1] paths):
        """tau and the row of the break, for each row of `paths`."""
        cdef Py_ssize_t rep, t
        if paths.shape[1] != self.level.shape[0]:
            raise ValueError("the series do not match the layout")
        found = np.empty(paths.shape[0]), np.empty(paths.shape[0], dtype=np.intp)
        cdef double[::1] taus = found[0]
        cdef Py_ssize_t[::1] rows = found[1]
        with nogil:
            for rep in range(paths.shape[0]):
                memcpy(&self.level[0], &paths[rep, 0], paths.shape[1] * sizeof(double))
                for t in range(1, paths.shape[1]):
                    self.change[t] = paths[rep, t] - paths[rep, t - 1]
                self.search(NULL, True)
                taus[rep], rows[rep] = self.tau, self.best_row
        return found


def draw_paths(const double[::1] history, const double[::1] lag_coefs, const double[::1] jumps,
               const double[:, ::1] shocks):
    """A series for each row of `shocks`. After `history` it changes by `jumps` plus an
    autoregression, whose values before the first shock are the other changes in `history`."""
    cdef Py_ssize_t rep, t, known = history.shape[0], total = jumps.shape[0]
    cdef int j, order = lag_coefs.shape[0]
    cdef double value, level
    if known + shocks.shape[1] != total or order >= known:
        raise ValueError("the null model is inconsistent")
    out = np.empty((shocks.shape[0], total))
    cdef double[:, ::1] paths = out
    cdef double[::1] noise = np.zeros(total)
    with nogil:
        for t in range(1, known):
            noise[t] = history[t] - history[t - 1] - jumps[t]
        for rep in range(shocks.shape[0]):
            for t in range(known):
                paths[rep, t] = history[t]
            level = history[known - 1]
            for t in range(known, total):
                value = shocks[rep, t - known]
                if order:
                    for j in range(order):
                        value += lag_coefs[j] * noise[t - 1 - j]
                    noise[t] = value
                level += value + jumps[t]
                paths[rep, t] = level
    return out
