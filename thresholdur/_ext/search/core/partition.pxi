# Exact least squares over every way to cut the sorted rows into three or more regimes.
#
# A regime's moments are a difference of two prefix sums. With its own switching columns
# partialled out, what is left adds up across regimes and involves the common columns alone.

cdef inline vec regime_moments(Workspace w, Py_ssize_t start, Py_ssize_t stop,
                               vec* block) noexcept nogil:
    """Moments of sorted rows start..stop net of the switching columns; returns the least pivot."""
    cdef int i, j, width = w.width
    cdef const vec* low = w.prefix + start * width * width
    cdef const vec* high = w.prefix + stop * width * width
    for i in range(width):
        for j in range(i + 1):
            block[i * width + j] = high[i * width + j] - low[i * width + j]
    return eliminate(block, width, w.switching, NULL)


cdef void place_last_cut(Size* size, Workspace w, Py_ssize_t* below, vec earlier,
                         vec barred) noexcept nogil:
    """`place_cut` for sizeof(Size) switching columns and no others, with the moments in registers."""
    cdef int i, j, c, k = sizeof(Size), width = sizeof(Size) + 1, cut = w.regimes - 2
    cdef Py_ssize_t stop, square = width * width, start = below[cut - 1]
    cdef const vec* low = w.prefix + start * square
    cdef const vec* tail
    cdef vec block[64]
    cdef vec least, inverse, factor, ssr, best = w.ssr, place = splat(NAN)
    for stop in range(start + w.min_rows, w.nobs - w.min_rows + 1):
        tail = w.prefix + (w.nobs + 1 + stop) * square
        for i in range(width):
            for j in range(i + 1):
                block[i * width + j] = w.prefix[stop * square + i * width + j] - low[i * width + j]
        least = tail[1]
        for c in range(k):
            least, inverse = vmin(block[c * width + c], least), splat(1) / block[c * width + c]
            for i in range(c + 1, width):
                factor = block[i * width + c] * inverse
                for j in range(c + 1, i + 1):
                    block[i * width + j] -= factor * block[j * width + c]
        ssr = (earlier + block[square - 1]) + tail[square - 1]
        ssr = barred + w.if_edge(stop, if_greater(least, splat(SINGULAR), ssr, splat(INFINITY)))
        place = if_greater(best, ssr, w.cut_at(stop), place)
        best = vmin(ssr, best)
        if w.ssr_profile != NULL:
            below[cut] = stop
            for c in range(cut + 1):
                w.note(c, below[c], ssr)
    for c in range(cut + 1):
        w.cuts[c] = if_greater(w.ssr, best, w.cut_at(below[c]) if c < cut else place, w.cuts[c])
    w.ssr = best


cdef inline double elimination_steps(Workspace w) noexcept nogil:
    return (w.width / 6.0 + 2) * w.width * w.width


cdef bint placed_quickly(Workspace w, Py_ssize_t* below, vec earlier, vec barred) noexcept nogil:
    if w.width != w.switching + 1 or w.switching > 6:
        return False
    if w.switching == 1:
        place_last_cut(<Size1*>NULL, w, below, earlier, barred)
    elif w.switching == 2:
        place_last_cut(<Size2*>NULL, w, below, earlier, barred)
    elif w.switching == 3:
        place_last_cut(<Size3*>NULL, w, below, earlier, barred)
    elif w.switching == 4:
        place_last_cut(<Size4*>NULL, w, below, earlier, barred)
    elif w.switching == 5:
        place_last_cut(<Size5*>NULL, w, below, earlier, barred)
    else:
        place_last_cut(<Size6*>NULL, w, below, earlier, barred)
    return True


cdef int place_cut(Workspace w, int cut, Py_ssize_t* below, const vec* earlier,
                   vec barred) except -1 nogil:
    """Try each place for cut number `cut`. `barred` is infinite where earlier cuts are invalid."""
    cdef int i, j, c, width = w.width, k = w.switching, rest = width - k
    cdef Py_ssize_t stop, start = below[cut - 1] if cut > 0 else 0
    cdef vec* block = w.scratch
    cdef vec* pooled = w.scratch + (cut + 2) * width * width
    cdef const vec* tail
    cdef vec ssr, least, invalid
    cdef double cost = elimination_steps(w)
    for stop in range(start + w.min_rows, w.nobs - (w.regimes - 1 - cut) * w.min_rows + 1):
        if (LANES == 1 or w.order != NULL) and lane(w.if_edge(stop, splat(0)), 0) > 0:
            continue  # a tie in every lane
        w.spend(cost)
        below[cut] = stop
        least = regime_moments(w, start, stop, block)
        invalid = w.if_edge(stop, if_greater(least, splat(SINGULAR), barred, splat(INFINITY)))
        for i in range(rest):
            for j in range(i + 1):
                pooled[i * rest + j] = earlier[i * rest + j] + block[(k + i) * width + k + j]
        if cut < w.regimes - 2:
            if cut < w.regimes - 3 or not placed_quickly(w, below, pooled[0], invalid):
                place_cut(w, cut + 1, below, pooled, invalid)
            else:
                w.spend(cost * (w.nobs - stop))
            continue
        tail = w.prefix + (w.nobs + 1 + stop) * width * width
        for i in range(rest):
            for j in range(i + 1):
                pooled[i * rest + j] += tail[(k + i) * width + k + j]
        least = vmin(eliminate(pooled, rest, rest - 1, NULL), tail[1])
        ssr = last_pivots(pooled, rest, w.responses)
        ssr = invalid + if_greater(least, splat(SINGULAR), ssr, splat(INFINITY))
        for c in range(w.regimes - 1):
            w.cuts[c] = if_greater(w.ssr, ssr, w.cut_at(below[c]), w.cuts[c])
            w.note(c, below[c], ssr)
        w.ssr = vmin(ssr, w.ssr)


cdef int partition(Workspace w) except -1 nogil:
    cdef int i, width = w.width, square = width * width
    cdef Py_ssize_t t
    cdef Py_ssize_t below[MAX_REGIMES]
    cdef vec* tail
    for t in range(w.nobs):
        w.spend(4 * square)
        transform(w.whitener, w.sorted_row(t), w.scratch, width)
        for i in range(square):
            w.prefix[(t + 1) * square + i] = w.prefix[t * square + i]
        add_outer(w.prefix + (t + 1) * square, w.scratch, splat(1), width)
    for t in range(w.nobs):
        w.spend(elimination_steps(w))
        tail = w.prefix + (w.nobs + 1 + t) * square
        tail[1] = regime_moments(w, t, w.nobs, tail)  # the upper triangle is free
    w.ssr = splat(INFINITY)
    for i in range(w.regimes - 1):
        w.cuts[i] = splat(NAN)
    clear(w.scratch + square, square)
    place_cut(w, 0, below, w.scratch + square, splat(0))
    w.ssr = w.ssr * w.null_ssr
