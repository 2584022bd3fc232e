# Searches on samples that the caller has built.

def search_samples(plan, columns, keys, sqrt_weights=None, taken=None):
    """For each sample the least SSR, the largest statistic and two cuts, as (4, samples); NaN
    where no cut is admissible.

    `columns` are those of the plan. They and the `keys` are each (rows, samples), or (rows,) if the
    samples share them. `taken` has the rows below a cut that a SCORE search must keep away from.
    """
    arrays = np.broadcast_arrays(
        *[np.asarray(values, float).reshape(len(values), -1) for values in [*columns, keys]])
    cdef Py_ssize_t t, batch, nobs = arrays[0].shape[0], count = arrays[0].shape[1]
    cdef Workspace w = Workspace(plan, nobs, True, sqrt_weights)
    cdef int j, l, width = w.width
    if len(arrays) != width + 1 or w.search not in (SPLIT, PARTITION, SCORE, OUTER) or w.regimes > 3:
        raise ValueError("the samples do not match the plan")
    cdef const Py_ssize_t[:, ::1] layout = np.array(
        [(values.ctypes.data, *values.strides) for values in arrays], np.intp)
    cdef const double[:] places = np.broadcast_to(
        np.asarray(-nobs if taken is None else taken, float), count)
    out = np.empty((4, count + LANES))
    cdef double[:, ::1] records = out
    cdef vec* record = w.arena.take(4)
    cdef double lanes[LANES]
    cdef Py_ssize_t starts[LANES]
    cdef vec* target
    with nogil:
        for batch in range((count + LANES - 1) // LANES):
            for j in range(width + 1):
                for l in range(LANES):
                    starts[l] = layout[j, 0] + min(batch * LANES + l, count - 1) * layout[j, 2]
                for t in range(nobs):
                    for l in range(LANES):
                        lanes[l] = (<const double*>(starts[l] + t * layout[j, 1]))[0]
                    target = w.rows + t * width + j if j < width else w.keys + t
                    target[0] = load(lanes)
            for l in range(LANES):
                lanes[l] = places[min(batch * LANES + l, count - 1)]
            w.taken = load(lanes)
            w.weigh(0, width)
            whiten(w, gap_columns(w))
            sort_lanes(w, w.keys)
            run_search(w)
            record[0], record[1], record[2], record[3] = w.ssr, w.wald, w.cuts[0], w.cuts[1]
            for j in range(4):
                store(&records[j, batch * LANES],
                      if_greater(splat(INFINITY), w.ssr, record[j], splat(NAN)))
    return out[:, :count]
