# Replications of a threshold regression whose columns are fixed or rebuilt from one series.

@cython.final
cdef class Series:
    """Sample paths of a plan.NullSeries."""

    cdef Arena arena
    cdef const double[::1] offsets, slopes, lag_coefs, base
    cdef const Py_ssize_t[::1] columns, sources  # the rebuilt columns, and what fills each
    cdef Py_ssize_t known, steps, nobs
    cdef bint is_noise
    cdef vec* y  # the history lies before index 0
    cdef vec* changes  # likewise
    cdef vec* response

    def __cinit__(self, null):
        cdef Py_ssize_t t, known = len(null.history)
        self.offsets, self.slopes, self.lag_coefs = null.offsets, null.slopes, null.lag_coefs
        self.known, self.steps, self.nobs = known, len(null.scales), len(null.rows)
        self.base = np.array(null.rows[:, null.rows.shape[1] - 1])
        self.columns = np.flatnonzero(null.sources >= 0)
        self.sources = null.sources[null.sources >= 0].astype(np.intp)
        before = known + self.steps - self.nobs  # values that precede the first row
        if ({len(null.offsets), len(null.slopes)} != {self.steps} or len(null.lag_coefs) >= known
                or null.sources.max(initial=0) >= before or null.key_lags.max(initial=0) > before):
            raise ValueError("the null model is inconsistent")
        self.is_noise = self.steps == self.nobs and not (
            len(null.lag_coefs) or null.slopes.any() or null.offsets.any())
        self.arena = Arena()
        self.y = self.arena.take(known + self.steps) + known
        self.changes = self.arena.take(known + self.steps) + known
        self.response = self.arena.take(self.nobs)
        for t in range(known):
            self.y[t - known] = splat(null.history[t])
            self.changes[t - known] = splat(null.history[t] - null.history[max(t - 1, 0)])

    cdef void generate(self, Shocks shocks) noexcept nogil:
        cdef Py_ssize_t t
        cdef int j, lags = self.lag_coefs.shape[0]
        cdef vec* y = self.y
        cdef vec* changes = self.changes
        cdef const double* offsets = &self.offsets[0]
        cdef const double* slopes = &self.slopes[0]
        cdef vec change, level = (y - 1)[0]
        for t in range(self.steps):
            change = splat(offsets[t]) + shocks.draw(t, 0)
            for j in range(lags - 1, -1, -1):
                change += splat(self.lag_coefs[j]) * changes[t - 1 - j]
            change += splat(slopes[t]) * level
            level += change
            changes[t], y[t] = change, level

    cdef void fill_response(self, vec* response, int stride) noexcept nogil:
        cdef Py_ssize_t t
        cdef const vec* changes = self.changes + self.steps - self.nobs
        cdef const double* base = &self.base[0]
        for t in range(self.nobs):
            response[t * stride] = changes[t] + splat(base[t])

    cdef void generate_response(self, Shocks shocks, Workspace w) noexcept nogil:
        cdef Py_ssize_t t
        cdef vec* response = self.response
        cdef const double* base = &self.base[0]
        if not self.is_noise:
            self.generate(shocks)
            self.fill_response(response, 1)
        else:
            for t in range(self.nobs):
                response[t] = splat(base[t]) + shocks.draw(t, 0)
        if w.sqrt_weights != NULL:
            for t in range(self.nobs):
                response[t] *= w.sqrt_weights[t]

    cdef void fill_rows(self, Shocks shocks, Workspace w) noexcept nogil:
        cdef vec* rows = w.rows
        cdef int width = w.width
        cdef Py_ssize_t t, j, back, first = self.steps - self.nobs
        cdef const vec* source
        cdef vec* column
        self.generate(shocks)
        self.fill_response(rows + width - 1, width)
        w.weigh(width - 1, width)
        for j in range(self.columns.shape[0]):
            column, back = rows + self.columns[j], self.sources[j]
            source = self.changes + first - back if back else self.y + first - 1
            for t in range(self.nobs):
                column[t * width] = source[t]
            w.weigh(self.columns[j], self.columns[j] + 1)

    cdef void fill_keys(self, vec* keys, Py_ssize_t recent, Py_ssize_t earlier) noexcept nogil:
        cdef Py_ssize_t t
        cdef const vec* y = self.y + self.steps - self.nobs
        for t in range(self.nobs):
            keys[t] = y[t - recent] - y[t - earlier] if earlier else y[t - recent]


def series_paths(null, weights):
    """Each sample from `null`, a plan.NullSeries, with its history, as (length, reps)."""
    cdef Series series = Series(null)
    cdef Shocks shocks = Shocks(null.scales, weights)
    cdef Py_ssize_t t, batch, start
    out = np.empty((series.known + series.steps, shocks.reps))
    cdef double[:, ::1] paths = out
    with nogil:
        for batch in range(shocks.reps // LANES):
            start = batch * LANES
            shocks.seek(start)
            series.generate(shocks)
            for t in range(paths.shape[0]):
                store(&paths[t, start], series.y[t - series.known])
    return out


def replicate_autoregression(plan, null, weights):
    """Records (keys, record, reps) of the search on samples from `null`, a plan.NullSeries."""
    cdef const double[:, ::1] template = null.rows, keys = null.keys
    cdef const Py_ssize_t[:, ::1] orders = np.asarray(null.orders, np.intp)
    cdef const Py_ssize_t[:, ::1] key_lags = np.asarray(null.key_lags, np.intp)
    cdef Py_ssize_t t, batch, nobs = template.shape[0]
    cdef bint own_keys = key_lags.shape[0] > 0
    cdef int j, key, n_keys = key_lags.shape[0] if own_keys else keys.shape[0]
    cdef Workspace w = Workspace(plan, nobs, own_keys, null.sqrt_weights)
    cdef Shocks shocks = Shocks(null.scales, weights)
    cdef Series series = Series(null)
    if template.shape[1] != w.width or len(null.sources) != w.width - 1:
        raise ValueError("the null model does not match the plan")
    if not own_keys:
        for key in range(orders.shape[0]):
            check_order(orders[key], nobs)
        if (keys.shape[0], keys.shape[1]) != (orders.shape[0], nobs):
            raise ValueError("the keys do not match the rows")
    cdef bint is_fixed = not (series.columns.shape[0] or own_keys or w.search != SPLIT
                              or w.unit_mean or w.refit or w.robust or w.residuals)
    cdef FixedDesign design = FixedDesign(w, n_keys * is_fixed)
    out = np.empty((n_keys, w.record_size, shocks.reps))
    cdef double[:, :, ::1] records = out
    cdef vec* record = w.arena.take(w.record_size)
    with nogil:
        for t in range(nobs):
            for j in range(w.width):
                w.rows[t * w.width + j] = splat(template[t, j])
        w.weigh(0, w.width)
        for batch in range(shocks.reps // LANES):
            shocks.seek(batch * LANES)
            if batch == 0 or not is_fixed:
                series.fill_rows(shocks, w)
                whiten(w, gap_columns(w))
            if is_fixed:
                series.generate_response(shocks, w)
            for key in range(n_keys):
                if own_keys:
                    series.fill_keys(w.keys, key_lags[key, 0], key_lags[key, 1])
                    sort_own_keys(w, series.response)
                elif batch == 0 or (n_keys > 1 and not is_fixed):
                    share_keys(w, &keys[key, 0], &orders[key, 0])
                if not is_fixed:
                    run_search(w)
                else:
                    if batch == 0:
                        design.prepare(w, key)
                    w.spend(<double>nobs * w.width * w.switching)
                    design.sweep(w, key, series.response, &orders[key, 0])
                write_record(w, record, &records[key, 0, batch * LANES], shocks.reps)
    return out


def refit_windows(plan, const double[:, ::1] rows, const double[::1] keys, Py_ssize_t length,
                  bint centre, sqrt_weights=None):
    """Records (record, windows) of the fit at the plan's cuts in every run of `length` rows.

    With `centre`, each window's first row is subtracted from all regressors but the constant.
    """
    cdef Workspace w = Workspace(plan, length, False)
    cdef Py_ssize_t t, batch, start, nobs = rows.shape[0], windows = nobs - length + 1
    cdef int j, width = w.width
    if rows.shape[1] != width or keys.shape[0] != nobs or windows < 1 or w.search != GIVEN:
        raise ValueError("the rows do not match the plan")
    factors = np.ones(nobs) if sqrt_weights is None else sqrt_weights
    # Neighbouring windows sit in neighbouring lanes, so columns are read along time.
    cdef const double[:, ::1] columns = np.ascontiguousarray(
        np.pad(np.vstack([np.transpose(rows), keys, factors]), ((0, 0), (0, GROUP)), "edge"))
    out = np.empty((w.record_size, windows + GROUP))
    cdef double[:, ::1] records = out
    cdef vec* record = w.arena.take(w.record_size)
    cdef vec origin
    with nogil:
        for batch in range((windows + LANES - 1) // LANES):
            start = batch * LANES
            for j in range(width):
                origin = load(&columns[j, start]) if centre and 0 < j < width - 1 else splat(0)
                for t in range(length):
                    w.rows[t * width + j] = ((load(&columns[j, start + t]) - origin)
                                             * load(&columns[width + 1, start + t]))
            for t in range(length):
                w.keys[t] = load(&columns[width, start + t])
            run_search(w)
            write_record(w, record, &records[0, start], windows + GROUP)
    return out[:, :windows]
