"""The search on observed data, in one lane."""

include "core/search.pxi"


def supported_lanes():
    """How many doubles this processor's widest usable vector holds."""
    return widest_lanes()


cdef void whiten_twice(Workspace w, int skip) noexcept nogil:
    """As `whiten`, but as exact as QR when columns are nearly collinear. Overwrites the rows."""
    cdef int i, size = w.width - skip
    cdef Py_ssize_t t
    cdef vec* focus = w.scratch + size * size
    whiten(w, skip)
    cdef vec scale = w.null_ssr
    for t in range(w.nobs):
        transform(w.whitener, w.rows + t * w.width + skip, w.rows + t * w.width + skip, size)
    for i in range(size):
        focus[i] = w.focus[i]
    whiten(w, skip)
    w.null_ssr = w.null_ssr * scale
    transform(w.whitener, focus, w.focus, size)


def profile(plan, const double[:, :] rows, const double[:] keys, const Py_ssize_t[::1] order,
            sqrt_weights=None):
    """Search one data set. Returns the SSR (cuts, nobs) and the Wald statistic (nobs,) by
    number of sorted rows below the cut, and the linear model's SSR.

    The SSR is infinite where no cut is admissible. With several cuts it is the least over the
    places of the others. Rows are multiplied by their `sqrt_weights`.
    """
    cdef Py_ssize_t t, nobs = rows.shape[0]
    in_order = None if sqrt_weights is None else sqrt_weights[order]
    cdef Workspace w = Workspace(plan, nobs, False, in_order)
    cdef int j, width = w.width
    if rows.shape[1] != width or keys.shape[0] != nobs:
        raise ValueError("the rows do not match the plan")
    check_order(order, nobs)
    ssr = np.empty((1 if w.search == SYMMETRIC_BAND else w.regimes - 1, nobs))
    wald = np.empty(nobs)
    cdef double[:, ::1] ssr_view = ssr
    cdef double[::1] wald_view = wald
    w.ssr_profile, w.wald_profile = &ssr_view[0, 0], &wald_view[0]
    with nogil:
        ssr_view[:, :] = INFINITY
        wald_view[:] = NAN
        # Copying in sorted order spares every later pass its cache misses.
        for t in range(nobs):
            for j in range(width):
                w.rows[t * width + j] = rows[order[t], j]
            w.keys[t] = keys[order[t]]
        w.weigh(0, width)
        for t in range(nobs):
            w.sorted_keys[t] = sort_key(w, w.keys, t)
        w.sorted_rows, w.sorted_sqrt_weights = w.rows, w.sqrt_weights
        whiten_twice(w, gap_columns(w))
        run_search(w)
    return ssr, wald, w.null_ssr, [w.cuts[j] for j in range(w.regimes - 1)]
