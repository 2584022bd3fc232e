# Breaks as dummies in the Dickey-Fuller regression. What all dates share is partialled out once.
# A dummy's products with the other columns are then running sums from the end of the sample.

@cython.final
cdef class Dummies:
    cdef Arena arena
    cdef const double[:, ::1] terms, shapes
    cdef const double[::1] sqrt_weights
    cdef const double[:, :, ::1] own, tails  # by row; see `__cinit__`
    cdef Py_ssize_t nobs
    cdef int lags, count, shared, width
    cdef vec* columns  # orthonormal shared regressors, the lagged level and the change
    cdef vec* products  # by row and shape, with each of the `columns`
    cdef vec* blocks  # by row, the moments of its shapes net of the shared regressors
    cdef vec level, cross, change  # the moments of the last two `columns`
    cdef vec level_squares  # before anything is partialled out

    def __cinit__(self, int lags, terms, sqrt_weights, shapes, int held):
        self.terms, self.sqrt_weights, self.shapes = terms, sqrt_weights, shapes
        self.lags, self.nobs, self.count = lags, len(sqrt_weights), len(shapes)
        self.shared = len(terms) + lags + held * self.count
        self.width = self.shared + 2
        # The weighted moments of the pulse, the step and the ramp that start in each row.
        weights = np.square(sqrt_weights)
        steps = weights[::-1].cumsum()
        ramps = steps.cumsum()
        squares = (2 * ramps - steps).cumsum()
        steps, ramps, squares = steps[::-1], ramps[::-1], squares[::-1]
        moments = np.array([[weights] * 3, [weights, steps, ramps], [weights, ramps, squares]])
        tails = moments.T @ shapes.T
        self.own, self.tails = np.ascontiguousarray(shapes @ tails), np.ascontiguousarray(tails)
        self.arena = Arena()
        self.columns = self.arena.take(self.width * self.nobs)
        self.products = self.arena.take(self.nobs * self.count * self.width)
        self.blocks = self.arena.take(self.nobs * self.count * self.count)
        cdef Py_ssize_t j, t
        for j in range(len(terms)):
            for t in range(self.nobs):
                self.columns[j * self.nobs + t] = splat(self.terms[j, t])

    cdef void read(self, const double[:, ::1] paths, Py_ssize_t rep, vec held) noexcept nogil:
        cdef Py_ssize_t t, nobs = self.nobs
        cdef int i, j, lags = self.lags, first = self.terms.shape[0]
        cdef vec* own = self.columns + first * nobs
        cdef vec* level = self.columns + self.shared * nobs
        cdef vec* change = level + nobs
        cdef vec weight
        for t in range(nobs):
            weight = splat(self.sqrt_weights[t])
            for j in range(lags):
                own[j * nobs + t] = (
                    load(&paths[t + j + 1, rep]) - load(&paths[t + j, rep])) * weight
            for j in range(lags, self.shared - first):
                own[j * nobs + t] = shape_at(&self.shapes[j - lags, 0], t + lags + 1, held) * weight
            level[t] = load(&paths[t + lags, rep]) * weight
            change[t] = load(&paths[t + lags + 1, rep]) * weight - level[t]
        for i in range(first, self.width):
            own = self.columns + i * nobs
            remove_basis(own, self.terms)
            if i == self.shared:
                self.level_squares = dot(own, own, nobs)
            for j in range(first, min(i, self.shared)):
                weight = dot(own, self.columns + j * nobs, nobs)
                for t in range(nobs):
                    own[t] -= weight * self.columns[j * nobs + t]
            if i < self.shared:
                weight = splat(1) / vsqrt(dot(own, own, nobs))
                for t in range(nobs):
                    own[t] *= weight
        self.level, self.cross = dot(level, level, nobs), dot(level, change, nobs)
        self.change = dot(change, change, nobs)

    cdef void accumulate(self, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        """Fill `products` and `blocks` for the rows `first` to `last`."""
        cdef Py_ssize_t t
        cdef int a, b, j, count = self.count, width = self.width
        cdef vec pulse, step, ramp
        for j in range(width):
            step = ramp = splat(0)
            for t in range(self.nobs - 1, first - 1, -1):
                pulse = self.columns[j * self.nobs + t] * splat(self.sqrt_weights[t])
                step += pulse
                ramp += step
                for a in range(count):
                    self.products[(t * count + a) * width + j] = (
                        splat(self.shapes[a, 0]) * pulse + splat(self.shapes[a, 1]) * step
                        + splat(self.shapes[a, 2]) * ramp)
        for t in range(first, last + 1):
            for a in range(count):
                for b in range(a + 1):
                    self.blocks[(t * count + a) * count + b] = (
                        splat(self.own[t, a, b]) - self.explained(t, a, t, b))

    cdef inline vec explained(self, Py_ssize_t s, int a, Py_ssize_t t, int b) noexcept nogil:
        """The part of two dummies' product that the shared regressors account for."""
        cdef const vec* one = self.products + (s * self.count + a) * self.width
        cdef const vec* other = self.products + (t * self.count + b) * self.width
        return short_dot(one, other, self.shared)

    cdef inline void place(self, vec* gram, vec* squares, int size, int at,
                           Py_ssize_t t) noexcept nogil:
        """Put the break of row `t` in the columns from `at`, and the level and the change last."""
        cdef int a, b, count = self.count
        cdef const vec* products
        for a in range(count):
            squares[at + a] = splat(self.own[t, a, a])
            for b in range(a + 1):
                gram[(at + a) * size + at + b] = self.blocks[(t * count + a) * count + b]
            products = self.products + (t * count + a) * self.width + self.shared
            gram[(size - 2) * size + at + a] = products[0]
            gram[(size - 1) * size + at + a] = products[1]
        squares[size - 2], gram[(size - 1) * size - 2] = self.level_squares, self.level
        gram[size * size - 2], gram[size * size - 1] = self.cross, self.change

    cdef inline vec one(self, Py_ssize_t t) noexcept nogil:
        cdef vec gram[25]
        cdef vec squares[5]
        self.place(gram, squares, self.count + 2, 0, t)
        return signed_square(gram, self.count + 2, squares)

    cdef inline vec jump(self, Py_ssize_t t) noexcept nogil:
        """As `one`, for the last shape's coefficient and not the level's."""
        cdef vec gram[25]
        cdef vec squares[5]
        cdef int j, size = self.count + 2, a = self.count - 1, b = self.count
        self.place(gram, squares, size, 0, t)
        for j in range(a):
            gram[a * size + j], gram[b * size + j] = gram[b * size + j], gram[a * size + j]
        gram[a * size + a], gram[b * size + b] = gram[b * size + b], gram[a * size + a]
        j = (size - 1) * size
        gram[j + a], gram[j + b] = gram[j + b], gram[j + a]
        squares[a], squares[b] = squares[b], squares[a]
        return signed_square(gram, size, squares)

    # It returns no vec: under bounds checks, Cython's error path would return the integer 0.
    cdef inline void two(self, Py_ssize_t s, Py_ssize_t t, vec* ratio) noexcept nogil:
        cdef vec gram[64]
        cdef vec squares[8]
        cdef int a, b, count = self.count, size = 2 * self.count + 2
        cdef double step, ramp
        self.place(gram, squares, size, 0, s)
        self.place(gram, squares, size, count, t)
        for a in range(count):  # from the later row on, an earlier dummy is a step and a ramp
            ramp = self.shapes[a, 2]
            step = self.shapes[a, 1] + ramp * (t - s)
            for b in range(count):
                gram[(count + b) * size + a] = (
                    splat(step * self.tails[t, 1, b] + ramp * self.tails[t, 2, b])
                    - self.explained(s, a, t, b))
        ratio[0] = signed_square(gram, size, squares)


def scan_dummies(const double[:, ::1] paths, dates, int lags, terms, sqrt_weights, shapes,
                 bint by_jump=False, const double[::1] held=None):
    """The regression has the orthonormal `terms`, and as many rows as there are `sqrt_weights`.

    With `by_jump`, the date is that at which the last shape has its largest absolute t-ratio. A
    `held` date for each sample adds a break there, from which the other keeps its distance.
    """
    cdef Py_ssize_t s, t, batch, reps = paths.shape[1], before = lags + 1, gap = dates.gap
    cdef Py_ssize_t first = dates.first - before, last = dates.last - before
    cdef bint holds = held is not None, pairs = dates.breaks == 2
    check_dates(dates, paths.shape[0], lags, reps)
    if (not len(sqrt_weights) == terms.shape[1] == paths.shape[0] - before
            or shapes.shape not in ((1, 3), (2, 3), (3, 3)) or (holds and held.shape[0] != reps)
            or (pairs and (holds or by_jump))):
        raise ValueError("the paths do not match the regression")
    cdef Dummies dummies = Dummies(lags, terms, sqrt_weights, shapes, holds)
    cdef double spent = 0, df = dummies.nobs - dummies.shared - 1 - dates.breaks * dummies.count
    cdef Best best
    cdef vec ratio, score, distance, other = splat(0)
    out = np.empty((1 + dates.breaks, reps))
    cdef double[:, ::1] found = out
    with nogil:
        for batch in range(reps // LANES):
            spend(&spent, <double>dummies.nobs * dummies.width * dummies.width)
            if holds:
                other = load(&held[batch * LANES])
            dummies.read(paths, batch * LANES, other)
            dummies.accumulate(first, last)
            start(&best, first + before, gap)
            for s in range(first, last + 1):
                if pairs:
                    spend(&spent, <double>(last - s) * dummies.count * (dummies.width + 30))
                    for t in range(s + gap, last + 1):
                        dummies.two(s, t, &ratio)
                        offer(&best, ratio, ratio, s + before, t + before)
                    continue
                score = ratio = dummies.one(s)
                if by_jump:
                    score = dummies.jump(s)
                    score = if_greater(splat(INFINITY), score, vmin(score, -score), score)
                if holds:
                    distance = vmax(other - splat(s + before), splat(s + before) - other)
                    score = if_greater(splat(gap), distance, splat(INFINITY), score)
                offer(&best, score, ratio, s + before, 0)
            report(&best, df, found, batch * LANES)
    return out
