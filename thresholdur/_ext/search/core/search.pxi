# The searches under one roof.

include "../../lanes.pxi"
include "../../pulse.pxi"
include "workspace.pxi"
include "moments.pxi"
include "sweep.pxi"
include "partition.pxi"
include "adjustment.pxi"
include "systems.pxi"
include "covariances.pxi"


cdef inline int gap_columns(Workspace w) noexcept nogil:
    """Columns that the whitener leaves alone: the gap, in attractor and band searches."""
    return w.search >= ATTRACTOR


cdef int run_search(Workspace w) except -1 nogil:
    w.spend(4.0 * w.nobs * w.width * w.width)  # the passes over the rows, here and around it
    w.wald, w.attractor = splat(NAN), splat(0)
    if w.search == GIVEN:
        w.ssr = splat(0)
    elif w.own_covariances:
        search_covariances(w)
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


cdef inline double sort_key(Workspace w, const double* keys, Py_ssize_t t) noexcept nogil:
    if w.search == MOMENTUM_ATTRACTOR:
        return lane(w.rows[t * w.width] / w.root(t), 0)
    return abs(keys[t]) if w.search == SYMMETRIC_BAND else keys[t]


cdef int check_order(const Py_ssize_t[::1] order, Py_ssize_t nobs) except -1:
    cdef Py_ssize_t t
    if order.shape[0] != nobs:
        raise ValueError("the sort order does not match the rows")
    for t in range(nobs):
        if not 0 <= order[t] < nobs:
            raise ValueError("the sort order points outside the rows")
    return 0
