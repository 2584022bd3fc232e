# Searches in which each regime has one regressor, the gap u - a: attractors and bands.
#
# A regime is summed up by its row count, sum u, sum u^2, and sum q and sum uq for each of the
# whitened other columns q, the last of which is the residual.

cdef inline void add_gap(Workspace w, vec* sums, const vec* row, vec share,
                         vec root) noexcept nogil:
    """Add a `share` of the row. In a weighted row the attractor is multiplied by `root` too."""
    cdef int j, others = w.width - 1
    cdef vec* whitened = w.scratch
    cdef vec gap = share * row[0], unit = share * root
    transform(w.whitener, row + 1, whitened, others)
    sums[0] += unit * root
    sums[1] += gap * root
    sums[2] += gap * row[0]
    for j in range(others):
        sums[3 + j] += unit * whitened[j]
        sums[3 + others + j] += gap * whitened[j]


cdef inline void add_band(Workspace w, vec* sums, const vec* row, vec share) noexcept nogil:
    """A band has no attractor to weight, so its first sum counts rows."""
    add_gap(w, sums, row, share, splat(1))


cdef inline void subtract(const vec* whole, const vec* part, vec* out, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        out[i] = whole[i] - part[i]


cdef vec gap_ssr(Workspace w, const vec* sums, int regimes, vec attractor) noexcept nogil:
    """SSR, as a share of that without the gaps, for the regimes laid end to end in `sums`."""
    cdef int r, s, j, others = w.width - 1, stride = 2 * others + 3, size = regimes + 1
    cdef vec* cross = w.scratch
    cdef vec matrix[16]
    cdef vec norms[3]
    cdef const vec* own
    cdef vec total
    for r in range(regimes):
        own = sums + r * stride
        for j in range(others):
            cross[r * others + j] = own[3 + others + j] - attractor * own[3 + j]
        norms[r] = own[2] + attractor * attractor * own[0]
        for s in range(r + 1):
            total = norms[r] - splat(2) * attractor * own[1] if s == r else splat(0)
            for j in range(others - 1):
                total -= cross[r * others + j] * cross[s * others + j]
            matrix[r * size + s] = total
        matrix[regimes * size + r] = cross[r * others + others - 1]
    matrix[size * size - 1] = splat(1)
    total = eliminate(matrix, 3, 2, norms) if regimes == 2 else eliminate(matrix, 4, 3, norms)
    return if_greater(total, splat(SINGULAR), matrix[size * size - 1], splat(INFINITY))


cdef void search_attractor(Workspace w) noexcept nogil:
    """Rows are sorted by u. The regimes follow the candidate, or under momentum the keys."""
    cdef int stride = 2 * w.width + 1
    cdef Py_ssize_t t, below
    cdef vec* sums = w.scratch + 3 * w.width
    cdef vec* whole = sums + 2 * stride
    cdef bint momentum = w.search == MOMENTUM_ATTRACTOR
    cdef vec ssr, best = splat(INFINITY)
    clear(sums, 3 * stride)
    for t in range(w.nobs):
        add_gap(w, whole, w.rows + t * w.width, splat(1), w.root(t))
        if momentum:
            add_gap(w, sums, w.rows + t * w.width,
                    if_greater(w.keys[t], w.cuts[0], splat(0), splat(1)), w.root(t))
    w.attractor = splat(NAN)
    for below in range(1, w.nobs - w.min_rows + 1):
        if not momentum:
            add_gap(w, sums, w.sorted_row(below - 1), splat(1), w.sorted_root(below - 1))
        if below >= w.min_rows:
            subtract(whole, sums, sums + stride, stride)
            ssr = w.if_edge(below, gap_ssr(w, sums, 2, w.sorted_keys[below]))
            w.note(0, below, ssr)
            w.attractor = if_greater(best, ssr, w.sorted_keys[below], w.attractor)
            if not momentum:
                w.cuts[0] = if_greater(best, ssr, w.cut_at(below), w.cuts[0])
            best = vmin(ssr, best)
    w.ssr = best * w.null_ssr


cdef void search_symmetric_band(Workspace w) noexcept nogil:
    """Rows are sorted by |u|, and move one by one from an outer regime into the band."""
    cdef int stride = 2 * w.width + 1
    cdef Py_ssize_t t, inside
    cdef vec* sums = w.scratch + 3 * w.width  # below, above, middle
    cdef const vec* row
    cdef vec ssr, positive, best = splat(INFINITY), cut = splat(NAN)
    clear(sums, 3 * stride)
    for t in range(w.nobs):
        row = w.rows + t * w.width
        positive = if_greater(row[0], splat(0), splat(1), splat(0))
        add_band(w, sums, row, splat(1) - positive)
        add_band(w, sums + stride, row, positive)
    for inside in range(1, w.nobs - 2 * w.min_rows + 1):
        row = w.sorted_row(inside - 1)
        positive = if_greater(row[0], splat(0), splat(1), splat(0))
        add_band(w, sums, row, positive - splat(1))
        add_band(w, sums + stride, row, -positive)
        if w.inner_root:
            add_band(w, sums + 2 * stride, row, splat(1))
        if inside >= w.min_rows:
            ssr = w.if_edge(inside, gap_ssr(w, sums, 2 + w.inner_root, splat(0)))
            ssr = if_greater(vmin(sums[0], sums[stride]), splat(w.min_rows - 0.5), ssr,
                             splat(INFINITY))
            w.note(0, inside, ssr)
            cut = if_greater(best, ssr, w.cut_at(inside), cut)
            best = vmin(ssr, best)
    w.cuts[0], w.cuts[1] = -cut, cut
    w.ssr = best * w.null_ssr


cdef vec fill_edges(Workspace w) noexcept nogil:
    """For each place of a band's lower edge and then of its upper, the outer regime's gap net of
    the other regressors: its products with those and with the residual, were its length one, and
    infinity if there can be no edge. Returns the SSR without the outer regimes.

    An inner root makes the gap of all rows one of the other regressors.
    """
    cdef int j, side, common = w.common, stride = 2 * w.width + 1, size = w.common + 3
    cdef Py_ssize_t t, nobs = w.nobs
    cdef vec* whole = w.scratch + 3 * w.width
    cdef vec* sums = whole + stride
    cdef vec* products = sums + 3 + common + 1
    cdef const vec* all_products = whole + 3 + common + 1
    cdef vec* entry
    cdef vec left, inner, scale = splat(0), length, key
    clear(whole, stride)
    for t in range(nobs):
        add_band(w, whole, w.sorted_row(t), splat(1))
    if w.inner_root:
        scale = splat(1) / vsqrt(whole[2] - dot(all_products, all_products, common))
    cdef vec fit = scale * all_products[common]
    for side in range(2):
        clear(sums, stride)
        for t in range(1, nobs - w.min_rows):
            entry = w.prefix + (2 * nobs - t if side else t) * size
            add_band(w, sums, w.sorted_row(nobs - t if side else t - 1), splat(1))
            inner = scale * (sums[2] - dot(products, all_products, common))
            left = sums[2] - dot(products, products, common) - inner * inner
            length = splat(1) / vsqrt(left)
            for j in range(common):
                entry[j] = length * products[j]
            entry[common], entry[common + 1] = length * inner, length * (products[common] - inner * fit)
            key = w.sorted_keys[nobs - t] if side else -w.sorted_keys[t - 1]
            key = if_greater(left, splat(SINGULAR) * sums[2], key, splat(0))
            entry[common + 2] = w.if_edge(nobs - t if side else t,
                                          if_greater(key, splat(0), splat(0), splat(INFINITY)))
    return splat(1) - fit * fit


cdef int search_band(Workspace w) except -1 nogil:
    """Rows are sorted by u. Every pair of edges is tried that has zero in no outer regime."""
    cdef int j, l, count = w.common + 1, size = w.common + 3
    cdef Py_ssize_t t, low, high, nobs = w.nobs, last_low = 0, first_high = nobs
    cdef const vec* a
    cdef const vec* b
    cdef vec overlap, det, own, gain, ssr, edge, least, best = splat(INFINITY), base = fill_edges(w)
    for t in range(nobs):
        for l in range(LANES):
            if lane(w.sorted_keys[t], l) < 0:
                last_low = t + 1
            elif t < first_high:
                first_high = t
    w.cuts[0], w.cuts[1] = splat(NAN), splat(NAN)
    for low in range(w.min_rows, min(last_low, nobs - 2 * w.min_rows) + 1):
        w.spend((size + 10.0) * (nobs - first_high))
        a, least, edge = w.prefix + low * size, best, splat(NAN)
        own = base - a[count] * a[count] + a[count + 1]
        for high in range(max(low + w.min_rows, first_high), nobs - w.min_rows + 1):
            b, overlap = w.prefix + (nobs + high) * size, splat(0)
            for j in range(count):
                overlap += a[j] * b[j]
            det, gain = splat(1) - overlap * overlap, b[count] + overlap * a[count]
            ssr = if_greater(det, splat(SINGULAR), own - gain * gain / det + b[count + 1],
                             splat(INFINITY))
            w.note(0, low, ssr)
            w.note(1, high, ssr)
            edge = if_greater(least, ssr, w.cut_at(high), edge)
            least = vmin(ssr, least)
        w.cuts[0] = if_greater(best, least, w.cut_at(low), w.cuts[0])
        w.cuts[1] = if_greater(best, least, edge, w.cuts[1])
        best = least
    w.ssr = best * w.null_ssr
