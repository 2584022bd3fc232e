# Breaks that are fitted first, and the Dickey-Fuller regression of what they leave.
#
# Within a regime that residual is a combination of the series, less a line. So the moments of its
# regression follow from those of the series, which are running sums as a date moves. Only the rows
# whose lags reach across a break are built one by one.

@cython.final
cdef class Pieces:
    cdef Arena arena
    cdef const double[::1] weights
    cdef Py_ssize_t length
    cdef double centre  # of time
    cdef int series, lags, size, width, regimes
    cdef bint constant, own_constants, pulses  # of the regression; a pulse takes out its row
    cdef bint even  # whether the weights are all the same
    cdef Py_ssize_t edges[4]  # the first row of each regime, and the length
    cdef vec* levels
    cdef vec* coefs  # by regime: the series' weights, then the line's height and slope
    cdef vec* moments  # by regime, of `row`; the fourth is a copy of the last, to start from
    cdef vec* row  # one, time, and each series' lagged changes, lagged level and change
    cdef vec* combined  # the moments of one, time and the combination's terms
    cdef vec* gram  # those of the residual's terms
    cdef vec* block  # their part from the rows after one break
    cdef vec* totals  # the terms' weighted sums in one regime, and then in all
    cdef vec mass  # the sum of one regime's weights
    cdef vec* spare
    cdef vec* sums  # running, for the first step

    def __cinit__(self, int series, int lags, int breaks, weights):
        self.series, self.lags, self.regimes, self.weights = series, lags, breaks + 1, weights
        self.length, self.size, self.width = len(weights), lags + 2, 2 + series * (lags + 2)
        self.centre, self.edges[0], self.edges[self.regimes] = self.length / 2.0, 0, self.length
        self.arena = Arena()
        self.levels = self.arena.take(series * self.length)
        self.coefs = self.arena.take(3 * (series + 2))
        self.moments = self.arena.take(4 * self.width * self.width)
        self.row = self.arena.take(self.width)
        self.combined = self.arena.take((self.size + 2) * (self.size + 2))
        self.gram = self.arena.take(self.size * self.size)
        self.block = self.arena.take(self.size * self.size)
        self.totals = self.arena.take(2 * self.size)
        self.even = np.ptp(weights) == 0
        self.spare = self.arena.take(5 * self.size + 9 * (series + 2) * (series + 2))
        self.sums = self.arena.take((self.length + 1) * (series + 2) * (series + 2))

    cdef inline void terms_of(self, const vec* y, vec* terms) noexcept nogil:
        """The lagged changes, lagged level and change of the series whose present is y[0]."""
        cdef int j
        for j in range(self.lags):
            terms[j] = y[-j - 1] - y[-j - 2]
        terms[self.lags], terms[self.lags + 1] = (y - 1)[0], y[0] - (y - 1)[0]

    cdef void add_rows(self, int regime, Py_ssize_t first, Py_ssize_t stop,
                       double sign) noexcept nogil:
        cdef Py_ssize_t t
        cdef int v
        cdef vec* moments = self.moments + regime * self.width * self.width
        for t in range(first, min(stop, self.length)):
            self.row[0], self.row[1] = splat(1), splat(t - 1 - self.centre)
            for v in range(self.series):
                self.terms_of(self.levels + v * self.length + t, self.row + 2 + v * self.size)
            add_outer(moments, self.row, splat(sign * self.weights[t]), self.width)

    cdef void set_rows(self, int regime, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
        clear(self.moments + regime * self.width * self.width, self.width * self.width)
        self.add_rows(regime, first, stop, 1)

    cdef const vec* combine(self, int regime) noexcept nogil:
        cdef const vec* moments = self.moments + regime * self.width * self.width
        cdef const vec* coefs = self.coefs + regime * (self.series + 2)
        cdef int i, j, u, v, a, b, size = self.size, wide = self.size + 2, width = self.width
        cdef vec* out = self.combined
        cdef vec both
        if self.series == 1:
            return moments
        clear(out, wide * wide)
        out[0], out[wide], out[wide + 1] = moments[0], moments[width], moments[width + 1]
        for v in range(self.series):
            for u in range(v + 1):
                both = coefs[v] * coefs[u]
                for i in range(size):
                    a = (2 + v * size + i) * width + 2 + u * size
                    for j in range(i + 1):
                        out[(2 + i) * wide + 2 + j] += both * moments[a + j]
                    for j in range((i + 1) * (u < v)):
                        b = (2 + v * size + j) * width + 2 + u * size + i
                        out[(2 + i) * wide + 2 + j] += both * moments[b]
            for i in range(size):
                for j in range(2):
                    out[(2 + i) * wide + j] += coefs[v] * moments[(2 + v * size + i) * width + j]
        return out

    cdef void add_inside(self, int regime) noexcept nogil:
        """Add the moments of the rows whose lags are all in the regime, and set `totals`."""
        cdef const vec* raw = self.combine(regime)
        cdef const vec* line = self.coefs + regime * (self.series + 2) + self.series
        cdef int i, j, size = self.size, wide = self.size + 2, level = self.lags
        cdef vec* sums = self.row
        cdef vec* gram
        cdef const vec* own
        cdef vec height, total, timed, both, slope = line[1]
        # The line takes its slope off each change, and its value off the level.
        self.mass = raw[0]
        for i in range(size):
            own, gram = raw + (i + 2) * wide, self.gram + i * size
            height, sums[i] = line[0] if i == level else slope, own[0]
            total, timed = own[0] - height * raw[0], own[1] - height * raw[wide]
            if i == level:
                total, timed = total - slope * raw[wide], timed - slope * raw[wide + 1]
                for j in range(i + 1):
                    gram[j] -= slope * raw[(j + 2) * wide + 1]
            self.totals[i], both = total, slope * total
            for j in range(i + 1):
                gram[j] += own[j + 2] - height * sums[j] - both
            if i >= level:
                gram[level] += both - slope * timed - line[0] * total

    cdef void add_crossing(self, int regime) noexcept nogil:
        """Add the regime's first rows, whose lags reach back over its break."""
        cdef Py_ssize_t t, date = self.edges[regime], first = date - self.lags - 1
        cdef Py_ssize_t since = date + self.pulses
        cdef Py_ssize_t count = min(date + self.lags + 1, self.edges[regime + 1]) - since
        cdef int i, j, v, own = 0, size = self.size, lags = self.lags
        cdef vec* u = self.spare + since - first
        cdef vec* e = u + 2 * size
        cdef vec* weighted = self.spare + 4 * size
        cdef vec* block = self.block
        cdef const vec* coefs
        cdef const vec* column
        cdef vec value, early, late
        if count < 1:
            return
        for t in range(first, since + count):
            while t >= self.edges[own + 1]:
                own += 1
            coefs = self.coefs + own * (self.series + 2)
            value = -coefs[self.series] - coefs[self.series + 1] * splat(t - self.centre)
            for v in range(self.series):
                value += coefs[v] * self.levels[v * self.length + t]
            u[t - since] = value
        for t in range(first + 1 - since, count):
            e[t] = u[t] - u[t - 1]
        for t in range(count):
            self.mass += splat(self.weights[since + t])
        for i in range(size):
            column, value = e - i - 1 if i < lags else u - 1 if i == lags else e, splat(0)
            for t in range(count):
                weighted[t] = splat(self.weights[since + t]) * column[t]
                value += weighted[t]
            self.totals[i] += value
            if self.even and 0 < i < lags:  # a further lag in both factors alters the two ends alone
                block[i * size] = short_dot(weighted, e - 1, count)
                early, late = weighted[0], splat(self.weights[since]) * column[count]
                for j in range(1, i + 1):
                    block[i * size + j] = (
                        block[(i - 1) * size + j - 1] + early * e[-j - 1] - late * e[count - j - 1])
            else:
                for j in range(i + 1):
                    column = e - j - 1 if j < lags else u - 1 if j == lags else e
                    block[i * size + j] = short_dot(weighted, column, count)
            for j in range(i + 1):
                self.gram[i * size + j] += block[i * size + j]

    cdef vec ratio(self) noexcept nogil:
        """The signed square of the residual's t-ratio, at the `edges` and `coefs`."""
        cdef int i, regime, size = self.size
        cdef vec* totals = self.totals + size
        cdef vec mass = splat(0)
        clear(self.gram, size * size)
        clear(totals, size)
        for regime in range(self.regimes):
            self.add_inside(regime)
            if regime:
                self.add_crossing(regime)
            mass += self.mass
            for i in range(size):
                totals[i] += self.totals[i]
            if self.own_constants:
                add_outer(self.gram, self.totals, splat(-1) / self.mass, size)
        if self.constant and not self.own_constants:
            add_outer(self.gram, totals, splat(-1) / mass, size)
        for i in range(size):
            self.spare[i] = self.gram[i * size + i]
        return signed_square(self.gram, size, self.spare)

    cdef void sum_changes(self) noexcept nogil:
        """The running sums of the weights and the weighted changes."""
        cdef Py_ssize_t t
        for t in range(1, self.length):
            self.sums[2 * t + 2] = self.sums[2 * t] + splat(self.weights[t])
            self.sums[2 * t + 3] = (
                self.sums[2 * t + 1] + splat(self.weights[t]) * (self.levels[t] - self.levels[t - 1]))

    cdef void fit_changes(self) noexcept nogil:
        """The line of each regime, from the changes. The residual starts at zero, and does not
        move in the row of a pulse."""
        cdef int r
        cdef Py_ssize_t date, since, until
        cdef vec count = splat(0), total = splat(0), slope = splat(0)
        cdef vec* line
        cdef const vec* y = self.levels
        for r in range(self.regimes):
            since, until = self.edges[r] + self.pulses, self.edges[r + 1]
            if self.own_constants:
                count = total = splat(0)
            count += self.sums[2 * until] - self.sums[2 * since]
            total += self.sums[2 * until + 1] - self.sums[2 * since + 1]
            if self.own_constants or (self.constant and r == self.regimes - 1):
                slope = total / count
            self.coefs[3 * r + 2] = slope
        for r in range(self.regimes):
            line, date = self.coefs + 3 * r + 1, self.edges[r]
            self.coefs[3 * r] = splat(1)
            if not self.own_constants:
                line[1] = slope
            if r == 0:
                line[0] = y[0] + line[1] * splat(self.centre)
                continue
            line[0] = (line - 3)[0] + ((line - 3)[1] - line[1]) * splat(date - 1 - self.centre)
            if self.pulses:
                line[0] += y[date] - y[date - 1] - line[1]

    cdef void sum_levels(self) noexcept nogil:
        """The running moments of one, time, the regressors and the series."""
        cdef Py_ssize_t t
        cdef int i, size = self.series + 2
        cdef vec* sums = self.sums
        for t in range(self.length):
            self.row[0], self.row[1] = splat(1), splat(t - self.centre)
            for i in range(self.series):
                self.row[2 + i] = self.levels[(i + 1) % self.series * self.length + t]
            for i in range(size * size):
                sums[size * size + i] = sums[i]
            sums += size * size
            add_outer(sums, self.row, splat(self.weights[t]), size)

    cdef void fit_levels(self, const int[:, ::1] places, vec* margin) noexcept nogil:
        """The long-run regression. `places` gives, by regime, the coefficient of each column of
        `sum_levels`, or -1; the series comes last. `margin` is that of `eliminate`."""
        cdef int r, i, j, a, b, size = self.series + 2, count = places[0, size - 1]
        cdef int wide = count + 1
        cdef vec* solved = self.spare
        cdef vec* gram = self.spare + wide
        cdef const vec* since
        cdef const vec* until
        cdef vec* coefs
        clear(gram, wide * wide)
        for r in range(self.regimes):
            since = self.sums + self.edges[r] * size * size
            until = self.sums + self.edges[r + 1] * size * size
            for i in range(size):
                for j in range(i + 1):
                    a, b = max(places[r, i], places[r, j]), min(places[r, i], places[r, j])
                    if b >= 0:
                        gram[a * wide + b] += until[i * size + j] - since[i * size + j]
        for i in range(count):
            solved[i] = gram[i * wide + i]
        margin[0] = eliminate(gram, wide, count, solved)
        for i in range(count - 1, -1, -1):
            solved[i] = gram[count * wide + i]
            for j in range(i + 1, count):
                solved[i] -= gram[j * wide + i] * solved[j]
            solved[i] = solved[i] / gram[i * wide + i]
        for r in range(self.regimes):
            coefs = self.coefs + r * size
            coefs[0], coefs[self.series] = splat(1), solved[places[r, 0]]
            coefs[self.series + 1] = solved[places[r, 1]] if places[r, 1] >= 0 else splat(0)
            for i in range(1, self.series):
                coefs[i] = -solved[places[r, i + 1]]

    cdef int move_last(self, Best* best, Py_ssize_t first, Py_ssize_t last,
                       const int[:, ::1] places, double* spent) except -1 nogil:
        """Move the last break from `first` to `last`. The last regime's moments are those at
        `first`."""
        cdef int growing = self.regimes - 2
        cdef Py_ssize_t date, reach = self.lags + 1, since = self.edges[growing] + reach
        cdef vec ratio, margin = splat(1)
        self.set_rows(growing, since, first)
        for date in range(first, last + 1):
            spend(spent, 4.0 * self.width * self.width + self.size * self.size * self.size)
            self.edges[growing + 1] = date
            if places.shape[0]:
                self.fit_levels(places, &margin)
            else:
                self.fit_changes()
            ratio = if_greater(margin, splat(0), self.ratio(), splat(INFINITY))
            offer(best, ratio, ratio, self.edges[1], date)
            self.add_rows(growing, max(date, since), date + 1, 1)
            self.add_rows(growing + 1, date + reach, date + reach + 1, -1)
        return 0

    cdef scan(self, const double[:, :, ::1] paths, dates, const int[:, ::1] places, double df):
        """Without `places`, the breaks are fitted to the changes."""
        cdef Py_ssize_t t, batch, date, reps = paths.shape[2], reach = self.lags + 1
        cdef Py_ssize_t first = dates.first, last = dates.last, gap = dates.gap
        cdef int v, entries = self.width * self.width
        cdef double spent = 0
        cdef Best best
        check_dates(dates, paths.shape[1], self.lags, reps)
        if paths.shape[1] != self.length:
            raise ValueError("the paths do not match the weights")
        out = np.empty((self.regimes, reps))
        cdef double[:, ::1] found = out
        with nogil:
            for batch in range(reps // LANES):
                for v in range(self.series):
                    for t in range(self.length):
                        self.levels[v * self.length + t] = load(&paths[v, t, batch * LANES])
                if places.shape[0]:
                    self.sum_levels()
                else:
                    self.sum_changes()
                start(&best, first, gap)
                if self.regimes == 2:
                    self.set_rows(1, first + reach, self.length)
                    self.move_last(&best, first, last, places, &spent)
                else:
                    self.set_rows(0, reach, first)
                    self.set_rows(3, first + gap + reach, self.length)
                    for date in range(first, last - gap + 1):
                        self.edges[1] = date
                        for v in range(entries):
                            self.moments[2 * entries + v] = self.moments[3 * entries + v]
                        self.move_last(&best, date + gap, last, places, &spent)
                        self.add_rows(0, date, date + 1, 1)
                        self.add_rows(3, date + gap + reach, date + gap + reach + 1, -1)
                report(&best, df, found, batch * LANES)
        return out


def scan_differences(paths, dates, int lags, weights, bint drift, bint level, bint slope):
    """Lee and Strazicich's statistic of each column of `paths`: any `drift`, and the breaks in
    `level` and `slope`, are fitted to the changes, and are in the regression too."""
    cdef Pieces pieces = Pieces(1, lags, dates.breaks, weights)
    pieces.constant, pieces.own_constants, pieces.pulses = drift, slope, level
    df = len(weights) - 2 * (lags + 1) - drift - dates.breaks * (<int>level + <int>slope)
    return pieces.scan(paths[None], dates, np.empty((0, 1), np.intc), df)


def scan_relations(paths, dates, int lags, weights, bint trend, int switching):
    """Gregory and Hansen's statistic of `paths` (series, dates, reps). The first series is regressed
    on the others and any `trend`; the constant and the first `switching` slopes break."""
    series, regimes = len(paths), dates.breaks + 1
    if not 0 <= switching < series:
        raise ValueError("the paths do not match the regression")
    own, common = [0, *range(2, 2 + switching)], [1] * trend + [*range(2 + switching, series + 2)]
    places = np.full((regimes, series + 2), -1, np.intc)
    places[:, own] = np.arange(regimes * len(own)).reshape(regimes, -1)
    places[:, common] = regimes * len(own) + np.arange(len(common))
    cdef Pieces pieces = Pieces(series, lags, dates.breaks, weights)
    return pieces.scan(paths, dates, places, len(weights) - 2 * (lags + 1))
