# Replications that start from raw series: detrend or cointegrate, then regress on the gap.

@cython.final
cdef class System:
    """Sample paths of a plan.NullSystem, stored variable by variable. With `breaks`, a row for
    each sample, the gap is also net of a step from that row on."""

    cdef Arena arena
    cdef const double[:, ::1] history, offsets, loadings, basis
    cdef const double[:, :, ::1] lag_coefs, rise_coefs
    cdef const double[::1] vector, sqrt_weights, attractor, breaks
    cdef Py_ssize_t known, total, length
    cdef int variables
    cdef bint is_walk, weighted, broken
    cdef vec* paths
    cdef vec* gap  # followed by room for the residuals of the other variables and the step

    def __cinit__(self, null, Py_ssize_t reps, breaks=None):
        self.breaks, self.broken = breaks, breaks is not None
        if self.broken and len(breaks) != reps:
            raise ValueError("the breaks do not match the samples")
        self.history, self.offsets, self.loadings = null.history, null.offsets, null.loadings
        self.lag_coefs, self.rise_coefs = null.lag_coefs, null.rise_coefs
        self.basis, self.vector = null.basis, null.vector
        self.attractor = null.attractor + np.zeros(null.basis.shape[1])
        self.known, self.variables = null.history.shape
        self.total, self.length = self.known + len(null.offsets), null.basis.shape[1]
        square = (self.variables, self.variables)
        if (null.offsets.shape != null.scales.shape or null.offsets.shape[1] != self.variables
                or {null.loadings.shape, null.lag_coefs.shape[1:], null.rise_coefs.shape[1:]} != {square}
                or max(len(null.lag_coefs), len(null.rise_coefs)) >= self.known
                or self.attractor.shape[0] != self.length or self.length > self.total
                or len(null.vector) not in (0, self.variables)):
            raise ValueError("the null model is inconsistent")
        self.sqrt_weights, self.weighted = null.sqrt_weights, null.sqrt_weights is not None
        if self.weighted and len(null.sqrt_weights) != self.length:
            raise ValueError("the weights do not match the sample")
        self.is_walk = not (null.loadings.any() or len(null.lag_coefs) or len(null.rise_coefs))
        self.arena = Arena()
        self.paths = self.arena.take(self.variables * self.total)
        self.gap = self.arena.take((self.variables + 1) * self.length)
        for v in range(self.variables):
            for t in range(self.known):
                self.paths[<Py_ssize_t>v * self.total + <Py_ssize_t>t] = splat(null.history[t, v])

    cdef inline vec* sample(self, int variable) noexcept nogil:
        return self.paths + (variable + 1) * self.total - self.length

    cdef void generate(self, Shocks shocks) noexcept nogil:
        cdef Py_ssize_t t, known = self.known, total = self.total
        cdef int v, u, j
        cdef vec level, change
        cdef vec* y
        if self.is_walk:
            for v in range(self.variables):
                y = self.paths + v * total
                level = y[known - 1]
                for t in range(total - known):
                    level += splat(self.offsets[t, v]) + shocks.draw(t, v)
                    y[known + t] = level
            return
        for t in range(known, total):
            for v in range(self.variables):
                change = splat(self.offsets[t - known, v]) + shocks.draw(t - known, v)
                for u in range(self.variables):
                    y = self.paths + u * total + t - 1
                    change += splat(self.loadings[v, u]) * y[0]
                    for j in range(self.lag_coefs.shape[0]):
                        change += splat(self.lag_coefs[j, v, u]) * (y[-j] - y[-j - 1])
                    for j in range(self.rise_coefs.shape[0]):
                        change += splat(self.rise_coefs[j, v, u]) * vmax(y[-j] - y[-j - 1], splat(0))
                self.paths[v * total + t] = self.paths[v * total + t - 1] + change

    cdef void find_gap(self, Py_ssize_t rep) noexcept nogil:
        cdef Py_ssize_t t, length = self.length
        cdef int v, u, series = 1 if self.vector.shape[0] else self.variables
        cdef vec* own
        cdef const vec* source
        cdef vec weight, date
        for v in range(series):
            own, source = self.gap + v * length, self.sample(v)
            weight = splat(self.vector[0] if self.vector.shape[0] else 1)
            for t in range(length):
                own[t] = weight * source[t] - splat(self.attractor[t])
            for u in range(1, self.vector.shape[0]):
                source = self.sample(u)
                for t in range(length):
                    own[t] += splat(self.vector[u]) * source[t]
            for t in range(length * self.weighted):
                own[t] *= splat(self.sqrt_weights[t])
            remove_basis(own, self.basis)
        if self.broken:
            own, date = self.gap + series * length, load(&self.breaks[rep])
            for t in range(length):
                own[t] = step_at(t, date) * splat(self.sqrt_weights[t] if self.weighted else 1)
            remove_basis(own, self.basis)
        for u in range(series + self.broken - 1, 0, -1):  # Gram-Schmidt, ending at the first
            for v in range(u):
                remove_column(self.gap + v * length, self.gap + u * length, length)
        for t in range(length * self.weighted):
            self.gap[t] *= splat(1 / self.sqrt_weights[t])

    cdef vec crosses_zero(self) noexcept nogil:
        cdef Py_ssize_t t
        cdef vec low = self.gap[0], high = self.gap[0]
        for t in range(self.length - 1):
            low, high = vmin(self.gap[t], low), vmax(self.gap[t], high)
        return -low * high


cdef void fill_gap_rows(Workspace w, System system, int lags, bint split, bint momentum, int delay,
                        bint own_keys) noexcept nogil:
    """The lagged gap, its lagged changes, with `split` their rises, and its change; and the key,
    unless that is held."""
    cdef Py_ssize_t t
    cdef int j, width = w.width
    cdef const vec* u = system.gap + system.length - w.nobs
    cdef vec* rows = w.rows
    cdef vec* keys = w.keys
    for t in range(w.nobs):
        rows[t * width] = u[t - 1]
        for j in range(1, lags + 1):
            rows[t * width + j] = u[t - j] - u[t - j - 1]
        for j in range(1, lags * split + 1):
            rows[t * width + lags + j] = vmax(rows[t * width + j], splat(0))
        rows[t * width + width - 1] = u[t] - u[t - 1]
        if own_keys:
            keys[t] = u[t - delay] - u[t - delay - 1] if momentum else u[t - delay]


cdef void fill_equations(Workspace w, System system, const double[:, ::1] fixed,
                         const Py_ssize_t[::1] lags, bint split) noexcept nogil:
    """The columns after the gap: fixed ones, every variable's lagged changes, and the changes."""
    cdef Py_ssize_t t
    cdef int v, j, column
    cdef const vec* y
    cdef vec* row
    for t in range(w.nobs):
        row, column = w.rows + t * w.width, 1 + fixed.shape[1]
        for j in range(fixed.shape[1]):
            row[1 + j] = splat(fixed[t, j])
        for v in range(system.variables):
            y = system.sample(v) + system.length - w.nobs + t
            for j in range(1, lags[v] + 1):
                row[column] = y[-j] - y[-j - 1]
                if split:
                    row[column + 1] = vmax(row[column], splat(0))
                column += 1 + split
            if v < w.responses:
                row[w.width - w.responses + v] = y[0] - (y - 1)[0]


cdef vec least_key_above(Workspace w) noexcept nogil:
    """The estimated threshold itself, which rows outside the search are compared with."""
    cdef Py_ssize_t t
    cdef vec least = splat(INFINITY)
    for t in range(w.nobs):
        least = if_greater(w.keys[t], w.cuts[0], vmin(w.keys[t], least), least)
    return least


def replicate_gaps(plan, null, weights, equations=None, breaks=None):
    """Records (1, record, reps) of the gap's regression, or of `equations` at its threshold."""
    cdef const double[:, ::1] fixed = null.fixed, system_fixed
    cdef Shocks shocks = Shocks(null.scales, weights)
    cdef System system = System(null, shocks.reps, breaks)
    cdef Workspace w = Workspace(plan, fixed.shape[0], plan.search != GIVEN, null.sqrt_weights), last = w
    cdef int j, lags = null.lags, delay = null.delay
    cdef const Py_ssize_t[::1] system_lags
    cdef bint momentum = null.momentum, must_cross = null.must_cross, by_sign = null.split
    cdef int rebuilt = 1 + lags * (1 + by_sign)  # the columns before the fixed ones
    cdef bint has_equations = equations is not None, split = False
    cdef Py_ssize_t t, batch
    cdef bint own_keys = not len(null.keys)
    cdef int reach = (delay - 1 + momentum) * own_keys
    if (w.width != rebuilt + fixed.shape[1] + 1 or w.nobs + max(lags, reach) >= system.length
            or (own_keys and delay < 1)):
        raise ValueError("the null model does not match the plan")
    cdef const double[::1] keys = null.keys
    cdef const Py_ssize_t[::1] order = np.argsort(keys)
    if not own_keys:
        if keys.shape[0] != w.nobs or w.search == ATTRACTOR or w.search >= SYMMETRIC_BAND:
            raise ValueError("the held keys do not match the plan")
        share_keys(w, &keys[0], &order[0])
    if has_equations:
        system_lags = np.array(equations.lags, np.intp)
        split, system_fixed = equations.split, equations.fixed
        last = Workspace(equations.plan, system_fixed.shape[0], False, null.sqrt_weights)
        if (last.common != system_fixed.shape[1] + sum(equations.lags) * (1 + split)
                or len(equations.lags) != system.variables or min(equations.lags) < 0
                or last.switching != 1 or last.responses > system.variables
                or last.nobs + max(max(equations.lags), reach) >= system.length
                or len(equations.keys) != last.nobs * (not own_keys)):
            raise ValueError("the equations do not match their plan")
        keys = equations.keys
        for t in range(keys.shape[0]):
            last.keys[t] = splat(keys[t])
    out = np.empty((1, last.record_size, shocks.reps))
    cdef double[:, :, ::1] records = out
    cdef vec* spare = w.arena.take(w.nobs)
    cdef vec* record = w.arena.take(last.record_size)
    with nogil:
        for t in range(w.nobs):
            for j in range(fixed.shape[1]):
                w.rows[t * w.width + rebuilt + j] = splat(fixed[t, j])
        w.weigh(rebuilt, w.width - 1)
        for batch in range(shocks.reps // LANES):
            shocks.seek(batch * LANES)
            system.generate(shocks)
            system.find_gap(batch * LANES)
            fill_gap_rows(w, system, lags, by_sign, momentum, delay, own_keys)
            w.weigh(0, rebuilt)
            w.weigh(w.width - 1, w.width)
            if w.search != GIVEN:
                whiten(w, gap_columns(w))
                if own_keys or w.search == MOMENTUM_ATTRACTOR:
                    sort_own_keys(w, spare)
            run_search(w)
            if must_cross:
                w.ssr = if_greater(system.crosses_zero(), splat(0), w.ssr, splat(INFINITY))
            if has_equations:
                for t in range(system.length):
                    system.gap[t] -= w.attractor
                fill_gap_rows(last, system, 0, False, momentum, delay, own_keys)
                fill_equations(last, system, system_fixed, system_lags, split)
                last.weigh(0, last.width)
                last.ssr, last.cuts[0] = w.ssr, w.cuts[0]
                if w.search == SPLIT or w.search == ATTRACTOR:
                    last.cuts[0] = least_key_above(w) - w.attractor - splat(w.tolerance)
            write_record(last, record, &records[0, 0, batch * LANES], shocks.reps)
    return out


def gap_paths(null, weights, breaks=None):
    """The gap in each sample from `null`, a plan.NullSystem, as (length, reps)."""
    cdef Shocks shocks = Shocks(null.scales, weights)
    cdef System system = System(null, shocks.reps, breaks)
    cdef Py_ssize_t t, batch, start
    out = np.empty((system.length, shocks.reps))
    cdef double[:, ::1] paths = out
    with nogil:
        for batch in range(shocks.reps // LANES):
            start = batch * LANES
            shocks.seek(start)
            system.generate(shocks)
            system.find_gap(start)
            for t in range(system.length):
                store(&paths[t, start], system.gap[t])
    return out


def system_paths(null, weights):
    """The variables in each sample from `null`, as (variables, length, reps)."""
    cdef Shocks shocks = Shocks(null.scales, weights)
    cdef System system = System(null, shocks.reps)
    cdef Py_ssize_t t, batch
    cdef int v
    out = np.empty((system.variables, system.length, shocks.reps))
    cdef double[:, :, ::1] paths = out
    with nogil:
        for batch in range(shocks.reps // LANES):
            shocks.seek(batch * LANES)
            system.generate(shocks)
            for v in range(system.variables):
                for t in range(system.length):
                    store(&paths[v, t, batch * LANES], system.sample(v)[t])
    return out
