# Replications of a threshold regression whose columns are fixed or rebuilt from one series.

def replicate_autoregression(plan, null, weights):
    """Records (keys, record, reps) of the search on samples from `null`, a plan.NullSeries."""
    cdef const double[:, ::1] template = null.rows
    cdef const Py_ssize_t[::1] sources = null.sources
    cdef const double[::1] history = null.history, offsets = null.offsets
    cdef const double[::1] slopes = null.slopes, lag_coefs = null.lag_coefs
    cdef const double[:, ::1] keys = null.keys
    cdef const Py_ssize_t[:, ::1] orders = null.orders, key_lags = null.key_lags
    cdef Py_ssize_t t, batch, rep, back, nobs = template.shape[0], known = history.shape[0]
    cdef int j, key, lags = lag_coefs.shape[0], rebuilt = 0
    cdef bint own_keys = key_lags.shape[0] > 0
    cdef int n_keys = key_lags.shape[0] if own_keys else keys.shape[0]
    cdef Workspace w = Workspace(plan, nobs, own_keys)
    cdef Shocks shocks = Shocks(null.scales, weights)
    cdef int width = w.width
    if (template.shape[1] != width or sources.shape[0] != width - 1 or shocks.rows != nobs
            or offsets.shape[0] != nobs or slopes.shape[0] != nobs
            or max(lags, np.max(null.sources)) >= known or np.max(null.key_lags, initial=0) > known):
        raise ValueError("the null model does not match the plan")
    if not own_keys:
        check_order(orders, nobs)
        if (keys.shape[0], keys.shape[1]) != (orders.shape[0], nobs):
            raise ValueError("the keys do not match the rows")
    out = np.empty((n_keys, w.record_size, shocks.reps))
    cdef double[:, :, ::1] records = out
    cdef vec* y = w.arena.take(known + nobs) + known
    cdef vec* spare = w.arena.take(nobs)
    cdef vec* record = w.arena.take(w.record_size)
    cdef Py_ssize_t* columns = <Py_ssize_t*>w.arena.take(width)
    cdef vec* row
    cdef vec change, level
    cdef bint has_base = np.any(null.rows[:, width - 1])
    with nogil:
        for j in range(width - 1):
            if sources[j] >= 0:
                columns[rebuilt] = j
                rebuilt += 1
        for t in range(known):
            y[t - known] = splat(history[t])
        for t in range(nobs):
            for j in range(width):
                w.rows[t * width + j] = splat(template[t, j])
        for batch in range(shocks.reps // LANES):
            rep = batch * LANES
            shocks.seek(rep)
            level = splat(history[known - 1])
            for t in range(nobs):
                row = w.rows + t * width
                change = splat(offsets[t]) + shocks.draw(t, 0) + splat(slopes[t]) * level
                for j in range(lags):
                    change += splat(lag_coefs[j]) * (y[t - 1 - j] - y[t - 2 - j])
                for j in range(rebuilt):
                    back = sources[columns[j]]
                    row[columns[j]] = y[t - back] - y[t - back - 1] if back > 0 else level
                row[width - 1] = change + splat(template[t, width - 1]) if has_base else change
                level += change
                y[t] = level
            whiten(w, gap_columns(w))
            for key in range(n_keys):
                if own_keys:
                    for t in range(nobs):
                        w.keys[t] = y[t - key_lags[key, 0]]
                        if key_lags[key, 1] > 0:
                            w.keys[t] -= y[t - key_lags[key, 1]]
                    sort_own_keys(w, spare)
                elif rep == 0 or n_keys > 1:
                    share_keys(w, &keys[key, 0], &orders[key, 0])
                run_search(w)
                write_record(w, record, &records[key, 0, rep], shocks.reps)
    return out


def refit_windows(plan, const double[:, ::1] rows, const double[::1] keys, Py_ssize_t length,
                  bint centre):
    """Records (record, windows) of the fit at the plan's cuts in every run of `length` rows.

    With `centre`, each window's first row is subtracted from all regressors but the constant.
    """
    cdef Workspace w = Workspace(plan, length, False)
    cdef Py_ssize_t t, batch, start, nobs = rows.shape[0], windows = nobs - length + 1
    cdef int j, width = w.width
    if rows.shape[1] != width or keys.shape[0] != nobs or windows < 1 or w.search != GIVEN:
        raise ValueError("the rows do not match the plan")
    # Neighbouring windows sit in neighbouring lanes, so columns are read along time.
    cdef const double[:, ::1] columns = np.ascontiguousarray(
        np.pad(np.vstack([np.transpose(rows), keys]), ((0, 0), (0, GROUP)), "edge"))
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
                    w.rows[t * width + j] = load(&columns[j, start + t]) - origin
            for t in range(length):
                w.keys[t] = load(&columns[width, start + t])
            run_search(w)
            write_record(w, record, &records[0, start], windows + GROUP)
    return out[:, :windows]
