# Around the search of a replication: the order of its rows, and the record that it leaves.

cdef void share_keys(Workspace w, const double* keys, const Py_ssize_t* order) noexcept nogil:
    """Give every lane the same keys, with the order that sorts the rows for the search."""
    cdef Py_ssize_t t
    w.order = order
    for t in range(w.nobs):
        w.keys[t] = splat(keys[t])
        w.sorted_keys[t] = splat(sort_key(w, keys, order[t]))


cdef void sort_own_keys(Workspace w, vec* spare) noexcept nogil:
    """Sort each lane by the keys that its own path gave it."""
    cdef Py_ssize_t t
    if w.search == MOMENTUM_ATTRACTOR:
        for t in range(w.nobs):
            spare[t] = w.rows[t * w.width] / w.root(t)
        sort_lanes(w, spare)
    elif w.search == SYMMETRIC_BAND:
        for t in range(w.nobs):
            spare[t] = vmax(w.keys[t], -w.keys[t])
        sort_lanes(w, spare)
    elif w.search != GIVEN:
        sort_lanes(w, w.keys)


cdef void refit(Workspace w, vec* record) noexcept nogil:
    """Fit at the cuts. Writes the rows in each regime, then the moments of the last switching
    column by regime and of the responses, with every other regressor partialled out."""
    cdef int r, i, j, a, b, width = w.width, regimes = w.regimes, focus = w.switching - 1
    cdef int kept = regimes + w.responses, size = w.common + kept
    cdef Py_ssize_t t
    cdef vec* pooled = w.scratch + regimes * width * width
    cdef vec* norms = pooled + size * size
    cdef vec* block
    cdef vec above, inside, least = splat(1)
    clear(w.scratch, regimes * width * width + size * size)
    clear(record, regimes)
    for t in range(w.nobs):
        inside = splat(1)
        for r in range(regimes):
            above = splat(0)
            if r < regimes - 1:
                above = if_greater(w.keys[t], w.cuts[r], splat(1), splat(0))
            record[r] += inside - above
            if width == 2:
                add_outer(w.scratch + r * 4, w.rows + t * 2, inside - above, 2)
            else:
                add_outer(w.scratch + r * width * width, w.rows + t * width, inside - above, width)
            inside = above
    for r in range(regimes):
        block = w.scratch + r * width * width
        for i in range(w.switching):
            norms[i] = block[i * width + i]
        least = vmin(eliminate(block, width, focus, norms), least)
        if focus > 0:
            least = vmin(block[focus * width + focus] / (norms[focus] + splat(1e-300)), least)
        for i in range(focus, width):
            a = pooled_column(i - focus, r, w.common, regimes)
            for j in range(focus, i + 1):
                b = pooled_column(j - focus, r, w.common, regimes)
                pooled[max(a, b) * size + min(a, b)] += block[i * width + j]
    for i in range(w.common):
        norms[i] = pooled[i * size + i]
    eliminate(pooled, size, w.common, norms)
    for i in range(kept):
        for j in range(kept):
            above = pooled[(w.common + max(i, j)) * size + w.common + min(i, j)]
            record[regimes + i * kept + j] = if_greater(least, splat(SINGULAR), above, splat(NAN))


cdef inline int pooled_column(int offset, int regime, int common, int regimes) noexcept nogil:
    """From (focus, common, responses) to (common, focus by regime, responses)."""
    if offset == 0:
        return common + regime
    return offset - 1 if offset <= common else offset - 1 + regimes


cdef void write_record(Workspace w, vec* record, double* out, Py_ssize_t reps) noexcept nogil:
    """Write this group's lanes into the columns that start at `out`; NaN if the search failed."""
    cdef int i
    cdef Py_ssize_t t
    record[0], record[1], record[2] = w.null_ssr, w.ssr, w.wald
    if w.search == ATTRACTOR or w.search == MOMENTUM_ATTRACTOR:
        for t in range(w.nobs):
            w.rows[t * w.width] -= w.attractor * w.root(t)
    if w.refit:
        refit(w, record + HEAD)
    if w.robust:
        if w.search == SPLIT:
            w.cuts[0] = w.wald_cut
        record_fit(w, record + w.record_size - 1 - w.responses)
    elif w.residuals:
        record_fit(w, record + w.record_size - w.nobs)
    for i in range(w.record_size):
        store(out + i * reps, if_greater(splat(INFINITY), w.ssr, record[i], splat(NAN)))
