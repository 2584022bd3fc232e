# The SSR with the linear coefficients solved out, and Newton's method on it.

cdef double SINGULAR = 1e-10  # what is new in a column's sum of squares
cdef double SETTLED = 1e-13  # a gain, as a share of the SSR
cdef Py_ssize_t STORED_SUMS = 2_000_000
cdef int MAX_ITERATIONS = 200


cdef struct Local:
    # Half the derivatives, as t = rate (key - location) becomes (1 + s) t + m.
    double s, m, ss, sm, mm


cdef struct Step:
    double s, m


cdef Step newton_step(Local d, bint free_s, bint free_m) noexcept nogil:
    """Curvatures count by their size, so that the step leads down."""
    cdef Step step
    cdef double angle = 0.5 * atan2(2 * d.sm, d.ss - d.mm) if free_s and free_m else 0
    cdef double a = cos(angle), b = sin(angle), least = 1e-15 * (fabs(d.ss) + fabs(d.mm)) + 1e-300
    cdef double first = fabs(a * a * d.ss + 2 * a * b * d.sm + b * b * d.mm)
    cdef double second = fabs(b * b * d.ss - 2 * a * b * d.sm + a * a * d.mm)
    first = -(a * d.s + b * d.m) / max(first, least) if free_s else 0
    second = -(a * d.m - b * d.s) / max(second, least) if free_m else 0
    step.s, step.m = a * first - b * second, b * first + a * second
    return step


@cython.final
cdef class Surface:
    """A regression on fixed columns, and on `count` more times a curve in rate (key - location).

    `rows` are in the order of the sorted `keys`. They hold those `count` columns, an orthonormal
    basis of the fixed ones, and the response's residual on that basis. Far from the location the
    curve is flat, so those rows come from running sums.
    """

    cdef const double[:, ::1] rows
    cdef const double[::1] keys
    cdef double[:, ::1] sums, moments, crosses
    cdef double[::1] coefs, fixed_coefs
    cdef Py_ssize_t nobs, stride, low, high
    cdef int count, width
    cdef bint exponential
    cdef double null_ssr, rough_reach, exact_reach
    cdef double spent  # since the last beat

    def __cinit__(self, rows, keys, int count, bint exponential):
        cdef Py_ssize_t t, block
        cdef int j
        self.rows, self.keys, self.count, self.exponential = rows, keys, count, exponential
        self.nobs, self.width = rows.shape
        if len(keys) != self.nobs or not 0 < count < self.width or np.any(np.diff(keys) < 0):
            raise ValueError("the keys are not sorted, or do not match the rows")
        self.rough_reach, self.exact_reach = (3.5, 6.2) if exponential else (10.0, 37.0)
        self.null_ssr = rows[:, self.width - 1] @ rows[:, self.width - 1]
        self.stride = 1 + self.nobs * count * self.width // STORED_SUMS
        self.sums = np.zeros(((self.nobs - 1) // self.stride + 2, count * self.width))
        self.moments, self.crosses = np.zeros((count, self.width)), np.zeros((2, self.width))
        self.coefs, self.fixed_coefs = np.zeros(count), np.zeros(self.width)
        with nogil:
            for block in range(1, self.sums.shape[0]):
                for t in range((block - 1) * self.stride, min(block * self.stride, self.nobs)):
                    self.add(t, 1)
                for j in range(count * self.width):
                    self.sums[block, j] = (&self.moments[0, 0])[j]

    cdef inline void add(self, Py_ssize_t t, double weight) noexcept nogil:
        cdef const double* row = &self.rows[t, 0]
        cdef double* total = &self.moments[0, 0]
        cdef int i, j, count = self.count, width = self.width
        cdef double once, twice
        for i in range(count):
            once = weight * row[i]
            twice = weight * once
            for j in range(i + 1):
                total[j] += twice * row[j]
            for j in range(count, width):
                total[j] += once * row[j]
            total += width

    cdef inline Py_ssize_t rows_below(self, double key) noexcept nogil:
        cdef Py_ssize_t low = 0, high = self.nobs, middle
        while low < high:
            middle = (low + high) // 2
            if self.keys[middle] < key:
                low = middle + 1
            else:
                high = middle
        return low

    cdef void gather(self, double rate, double location, double reach) noexcept nogil:
        cdef Py_ssize_t t, first = self.rows_below(location - reach / rate) // self.stride
        cdef Py_ssize_t last = (self.rows_below(location + reach / rate) + self.stride - 1) // self.stride
        cdef const double* before = &self.sums[first, 0]
        cdef const double* until = &self.sums[last, 0]
        cdef const double* whole = &self.sums[self.sums.shape[0] - 1, 0]
        cdef double* total = &self.moments[0, 0]
        cdef double right = 1 if self.exponential else 0.5, left = 1 if self.exponential else -0.5
        cdef int i, j, start
        for i in range(self.count):
            start = i * self.width
            for j in range(start, start + i + 1):
                total[j] = right * right * (before[j] + whole[j] - until[j])
            for j in range(start + self.count, start + self.width):
                total[j] = left * before[j] + right * (whole[j] - until[j])
        self.low, self.high = first * self.stride, min(last * self.stride, self.nobs)
        for t in range(self.low, self.high):
            self.add(t, curve(rate * (self.keys[t] - location), self.exponential).value)

    cdef double ssr_at(self, double rate, double location, double reach) noexcept nogil:
        """Leaves a Cholesky factor in `moments`, and in their last column what it explains."""
        cdef int i, j, k, last = self.width - 1
        cdef double total, ssr = self.null_ssr
        cdef double* row
        cdef const double* other
        self.gather(rate, location, reach)
        for i in range(self.count):
            row = &self.moments[i, 0]
            for j in range(i + 1):
                other, total = &self.moments[j, 0], row[j]
                for k in range(self.count, last):
                    total -= row[k] * other[k]
                for k in range(j):
                    total -= row[k] * other[k]
                if j < i:
                    row[j] = total / other[j]
                    row[last] -= row[j] * other[last]
                elif total > SINGULAR * row[i]:
                    row[i] = sqrt(total)
                else:
                    return INFINITY
            row[last] /= row[i]
            ssr -= row[last] * row[last]
        return ssr

    cdef void solve(self) noexcept nogil:
        cdef int i, j, last = self.width - 1
        cdef double total
        for i in range(self.count - 1, -1, -1):
            total = self.moments[i, last]
            for j in range(i + 1, self.count):
                total -= self.moments[j, i] * self.coefs[j]
            self.coefs[i] = total / self.moments[i, i]
        for j in range(self.count, last):
            total = 0
            for i in range(self.count):
                total -= self.moments[i, j] * self.coefs[i]
            self.fixed_coefs[j] = total

    cdef Local derivatives(self, double rate, double location) noexcept nogil:
        """Where `ssr_at` was last called. The Hessian is that in all the parameters, less what
        the linear ones take up."""
        cdef Local d = Local(0, 0, 0, 0, 0)
        cdef Py_ssize_t t
        cdef int i, j, count = self.count, last = self.width - 1
        cdef double at, effect, resid, slope, bend, shared
        cdef double* by_s = &self.crosses[0, 0]
        cdef double* by_m = &self.crosses[1, 0]
        cdef const double* row
        cdef Curve g
        self.solve()
        for j in range(last):
            by_s[j] = by_m[j] = 0
        for t in range(self.low, self.high):
            row, at = &self.rows[t, 0], rate * (self.keys[t] - location)
            g, effect = curve(at, self.exponential), 0
            for i in range(count):
                effect += self.coefs[i] * row[i]
            resid = row[last] - g.value * effect
            for j in range(count, last):
                resid -= self.fixed_coefs[j] * row[j]
            slope = effect * g.slope
            bend = slope * slope - resid * effect * g.bend
            d.s, d.m = d.s - resid * slope * at, d.m - resid * slope
            d.ss, d.sm, d.mm = d.ss + bend * at * at, d.sm + bend * at, d.mm + bend
            for j in range(last):
                shared = row[j] * (slope if j >= count else g.value * slope - resid * g.slope)
                by_s[j] += shared * at
                by_m[j] += shared
        for i in range(count):
            row = &self.moments[i, 0]
            for j in range(last):
                if j < i or j >= count:
                    by_s[i] -= row[j] * by_s[j]
                    by_m[i] -= row[j] * by_m[j]
            by_s[i], by_m[i] = by_s[i] / row[i], by_m[i] / row[i]
        for j in range(last):
            d.ss, d.sm, d.mm = d.ss - by_s[j] * by_s[j], d.sm - by_s[j] * by_m[j], d.mm - by_m[j] * by_m[j]
        return d

    cdef inline int count_pass(self) except -1 nogil:
        return spend(&self.spent, (self.count * self.width + 20.0) * self.nobs)

    cdef double newton(self, double* point, const double* box) except? -1 nogil:
        """Move (rate, location) to a least SSR within the least and greatest value of each."""
        cdef double rate = point[0], location = point[1], gain, share, tried
        cdef double ssr = self.ssr_at(rate, location, self.exact_reach)
        cdef bint free_s, free_m, settled
        cdef Local d
        cdef Step step
        cdef int iteration, halving
        for iteration in range(MAX_ITERATIONS if ssr < INFINITY else 0):
            d = self.derivatives(rate, location)
            free_s = rate > box[0] if d.s > 0 else rate < box[1]
            free_m = location < box[3] if d.m > 0 else location > box[2]
            step = newton_step(d, free_s, free_m)
            if not (rate > box[0] if step.s < 0 else rate < box[1]):
                step = newton_step(d, False, free_m)
            elif not (location < box[3] if step.m < 0 else location > box[2]):
                step = newton_step(d, free_s, False)
            share = 1 / max(1, step.s / 1.5, -step.s / 0.6, fabs(step.m) / 2)
            gain = -share * (step.s * d.s + step.m * d.m)
            settled = not gain > SETTLED * ssr
            for halving in range(1 if settled else 30):
                rate = min(max(point[0] * (1 + share * step.s), box[0]), box[1])
                location = min(max(point[1] - share * step.m / rate, box[2]), box[3])
                self.count_pass()
                tried = self.ssr_at(rate, location, self.exact_reach)
                if tried < ssr * (1 + 10 * SETTLED * settled):  # rounding hides the last gain
                    break
                share /= 2
            else:
                break
            point[0], point[1], ssr = rate, location, tried
            if settled:
                break
        return ssr

    def grid(self, const double[::1] rates, const double[::1] locations):
        """The SSR at each pair, to about five digits; infinite where the regression is singular."""
        cdef Py_ssize_t j
        if rates.shape[0] != locations.shape[0]:
            raise ValueError("there must be one rate for each location")
        out = np.empty(rates.shape[0])
        cdef double[::1] values = out
        with nogil:
            for j in range(rates.shape[0]):
                self.count_pass()
                values[j] = self.ssr_at(rates[j], locations[j], self.rough_reach)
        return out

    def descend(self, starts, const double[:, ::1] boxes):
        """From each (rate, location) of `starts`, within its box: the SSR, rate and location."""
        cdef Py_ssize_t j
        if np.shape(starts) != (boxes.shape[0], 2) or boxes.shape[1] != 4:
            raise ValueError("each start needs a box")
        out = np.zeros((len(starts), 3))
        out[:, 1:] = starts
        cdef double[:, ::1] ends = out
        with nogil:
            for j in range(ends.shape[0]):
                ends[j, 0] = self.newton(&ends[j, 1], &boxes[j, 0])
        return out
