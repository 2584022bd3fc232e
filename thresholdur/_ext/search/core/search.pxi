# The searches under one roof, and the record that each replication leaves.

include "workspace.pxi"
include "moments.pxi"
include "sorting.pxi"
include "sweep.pxi"
include "partition.pxi"
include "adjustment.pxi"
include "sandwich.pxi"
include "systems.pxi"


cdef inline int gap_columns(Workspace w) noexcept nogil:
    """Columns that the whitener leaves alone: the gap, in attractor and band searches."""
    return w.search >= ATTRACTOR


cdef void run_search(Workspace w) noexcept nogil:
    w.wald, w.attractor = splat(NAN), splat(0)
    if w.search == GIVEN:
        w.ssr = splat(0)
    elif w.search == SPLIT:
        sweep(w)
    elif w.search == PARTITION:
        partition(w)
    elif w.search == SCORE:
        sweep_scores(w)
    elif w.search == OUTER:
        search_outer(w)
    elif w.search == SYMMETRIC_BAND:
        search_symmetric_band(w)
    elif w.search == BAND:
        search_band(w)
    else:
        search_attractor(w)


cdef void share_keys(Workspace w, const double* keys, const Py_ssize_t* order) noexcept nogil:
    """Give every lane the same keys, with the order that sorts the rows for the search."""
    cdef Py_ssize_t t
    w.order = order
    for t in range(w.nobs):
        w.keys[t] = splat(keys[t])
        w.sorted_keys[t] = splat(sort_key(w, keys, order[t]))


cdef inline double sort_key(Workspace w, const double* keys, Py_ssize_t t) noexcept nogil:
    if w.search == MOMENTUM_ATTRACTOR:
        return lane(w.rows[t * w.width] / w.root(t), 0)
    return abs(keys[t]) if w.search == SYMMETRIC_BAND else keys[t]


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


cdef int check_order(const Py_ssize_t[:, ::1] orders, Py_ssize_t nobs) except -1:
    cdef Py_ssize_t i, t
    if orders.shape[1] != nobs:
        raise ValueError("the sort order does not match the rows")
    for i in range(orders.shape[0]):
        for t in range(nobs):
            if not 0 <= orders[i, t] < nobs:
                raise ValueError("the sort order points outside the rows")
    return 0
