# The search of a system whose errors have a covariance in each regime (Balke 2000).
#
# Coefficients are those of least squares. The criterion is the geometric mean, over the rows, of
# the determinant of their regime's covariance. It is relative to the null model's, and so takes
# the place of the SSR.

from libc.math cimport exp, log


cdef inline vec* moments_of(Workspace w, int which) noexcept nogil:
    return w.prefix + which * w.width * w.width


cdef inline vec each_lane(double (*function)(double) noexcept nogil, vec x) noexcept nogil:
    cdef int l
    cdef double values[LANES]
    store(values, x)
    for l in range(LANES):
        values[l] = function(values[l])
    return load(values)


cdef void add_row(Workspace w, Py_ssize_t place, vec gap_scale, vec* moments) noexcept nogil:
    """Add a sorted row. The whitener leaves a band's gap alone, so that is scaled here."""
    cdef int skip = w.search == OUTER
    cdef const vec* values = w.sorted_row(place)
    w.scratch[0] = gap_scale * values[0]
    transform(w.whitener, values + skip, w.scratch + skip, w.width - skip)
    add_outer(moments, w.scratch, splat(1), w.width)


cdef vec net_of_switching(Workspace w, int regime) noexcept nogil:
    """Take a regime's own columns out of its moments; returns the least pivot."""
    cdef int i, j, at, width = w.width
    cdef bint last = regime == w.regimes - 1
    cdef const vec* own = moments_of(w, ALL_ROWS if last else LOWER_ROWS + regime)
    cdef const vec* lower = moments_of(w, LOWER_ROWS)
    cdef const vec* middle = moments_of(w, MIDDLE_ROWS)
    cdef vec* net = moments_of(w, NET + regime)
    for i in range(width):
        for at in range(i * width, i * width + i + 1):
            net[at] = own[at] - lower[at] - middle[at] if last else own[at]
    return eliminate(net, width, 0 if w.search == OUTER and regime == 1 else w.switching, NULL)


cdef vec errors_determinant(Workspace w, int regime) noexcept nogil:
    """Of a regime's moments, once the common columns are taken out by their pooled coefficients;
    zero if they are singular."""
    cdef int c, i, j, k = w.switching, rest = w.width - k, size = w.responses
    cdef const vec* net = moments_of(w, NET + regime)
    cdef const vec* pooled = moments_of(w, POOLED)
    cdef vec* own = moments_of(w, SPARE)
    cdef vec* errors = moments_of(w, ERRORS)
    cdef vec* slopes = w.scratch
    cdef vec least
    for i in range(rest):
        for j in range(i + 1):
            own[i * rest + j] = net[(k + i) * w.width + k + j]
    for c in range(w.common):
        for i in range(c + 1, rest):
            slopes[i] = pooled[i * rest + c] / pooled[c * rest + c]
            for j in range(c + 1, i + 1):
                own[i * rest + j] -= (slopes[j] * (own[i * rest + c] - slopes[i] * own[c * rest + c])
                                      + slopes[i] * own[j * rest + c])
    for i in range(size):
        for j in range(i + 1):
            errors[i * size + j] = own[(w.common + i) * rest + w.common + j]
    least = eliminate(errors, size, size, NULL)
    return if_greater(least, splat(SINGULAR), last_pivots(errors, size, size), splat(0))


cdef vec mean_determinant(Workspace w, const Py_ssize_t* edges, vec least) noexcept nogil:
    """The criterion for regimes between these `edges`; infinite if anything is singular."""
    cdef int regime, i, j, k = w.switching, rest = w.width - k
    cdef vec* pooled = moments_of(w, POOLED)
    cdef const vec* net
    cdef vec determinant, total = splat(0)
    cdef double share
    clear(pooled, rest * rest)
    for regime in range(w.regimes if w.common else 0):
        net = moments_of(w, NET + regime)
        for i in range(rest):
            for j in range(i + 1):
                pooled[i * rest + j] += net[(k + i) * w.width + k + j]
    least = vmin(eliminate(pooled, rest, w.common, NULL), least)
    for regime in range(w.regimes):
        share = <double>(edges[regime + 1] - edges[regime]) / w.nobs
        determinant = errors_determinant(w, regime)
        least = if_greater(determinant, splat(0), least, splat(0))
        determinant = each_lane(log, if_greater(determinant, splat(0), determinant, splat(1)))
        total += splat(share) * (determinant - splat(w.responses * log(share)))
    return if_greater(least, splat(SINGULAR), each_lane(exp, total), splat(INFINITY))


cdef void try_edges(Workspace w, const Py_ssize_t* edges, vec least) noexcept nogil:
    cdef int cut
    cdef vec ssr = mean_determinant(w, edges, vmin(net_of_switching(w, w.regimes - 1), least))
    for cut in range(w.regimes - 1):
        ssr = w.if_edge(edges[cut + 1], ssr)
    for cut in range(w.regimes - 1):
        w.cuts[cut] = if_greater(w.ssr, ssr, w.cut_at(edges[cut + 1]), w.cuts[cut])
        w.note(cut, edges[cut + 1], ssr)
    w.ssr = vmin(ssr, w.ssr)


cdef inline bint is_tie(Workspace w, Py_ssize_t below) noexcept nogil:
    """Whether no lane can cut here."""
    cdef int l
    cdef vec barred = w.if_edge(below, splat(0))
    for l in range(LANES):
        if lane(barred, l) == 0:
            return False
    return True


cdef int search_covariances(Workspace w) except -1 nogil:
    cdef int square = w.width * w.width
    cdef Py_ssize_t t, low, high, nobs = w.nobs
    cdef Py_ssize_t inner = max(w.inner_rows, 1) if w.search == OUTER else w.min_rows
    cdef Py_ssize_t edges[4]
    cdef vec least, gap_scale = splat(1e-300)
    cdef double cost = 3 * elimination_steps(w) + 200
    for t in range(nobs):
        gap_scale += w.sorted_row(t)[0] * w.sorted_row(t)[0]
    gap_scale = splat(1) / vsqrt(gap_scale)
    clear(w.prefix, SQUARES * square)
    for t in range(nobs):
        w.spend(2 * square)
        add_row(w, t, gap_scale, moments_of(w, ALL_ROWS))
    w.ssr, w.cuts[0], w.cuts[1] = splat(INFINITY), splat(NAN), splat(NAN)
    edges[0], edges[w.regimes] = 0, nobs
    for low in range(1, nobs - w.min_rows + 1):
        w.spend(cost)
        add_row(w, low - 1, gap_scale, moments_of(w, LOWER_ROWS))
        if low < w.min_rows or is_tie(w, low):
            continue
        edges[1], least = low, net_of_switching(w, 0)
        if w.regimes == 2:
            try_edges(w, edges, least)
            continue
        clear(moments_of(w, MIDDLE_ROWS), square)
        for high in range(low + 1, nobs - w.min_rows + 1):
            w.spend(cost)
            add_row(w, high - 1, gap_scale, moments_of(w, MIDDLE_ROWS))
            if high - low >= inner and not is_tie(w, high):
                edges[2] = high
                try_edges(w, edges, vmin(net_of_switching(w, 1), least))
    w.ssr = w.ssr * w.null_ssr
