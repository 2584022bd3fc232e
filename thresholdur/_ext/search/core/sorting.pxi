# Sorting each lane by its own keys. A bitonic network has no branches, so all lanes move together.

cdef inline void exchange(vec* keys, Py_ssize_t low, Py_ssize_t high) noexcept nogil:
    cdef vec a = keys[low], b = keys[high]
    keys[low] = vmin(a, b)
    keys[high] = vmax(b, a)


cdef inline void merge_eight(vec* keys) noexcept nogil:
    cdef int i
    for i in range(4):
        exchange(keys, i, i + 4)
    for i in range(2):
        exchange(keys, i, i + 2)
        exchange(keys, i + 4, i + 6)
    for i in range(4):
        exchange(keys, 2 * i, 2 * i + 1)


cdef void merge(vec* keys, Py_ssize_t count, Py_ssize_t span) noexcept nogil:
    """Sort a bitonic run of `span` places, of which those past `count` stand for infinity."""
    cdef Py_ssize_t i, half = span // 2, quarter = span // 4
    if count < 2:
        return
    if count == span == 8:
        merge_eight(keys)
    elif count == span and span >= 32:  # two levels at once halve the loads and stores
        for i in range(quarter):
            exchange_four(keys + i, quarter)
        for i in range(4):
            merge(keys + i * quarter, quarter, quarter)
    else:
        for i in range(count - half):
            exchange(keys, i, i + half)
        merge(keys, min(count, half), half)
        merge(keys + half, count - half, half)


cdef inline void exchange_four(vec* keys, Py_ssize_t step) noexcept nogil:
    cdef vec four[4]
    cdef int i
    for i in range(4):
        four[i] = keys[i * step]
    exchange(four, 0, 2)
    exchange(four, 1, 3)
    exchange(four, 0, 1)
    exchange(four, 2, 3)
    for i in range(4):
        keys[i * step] = four[i]


cdef inline void sort_eight(vec* keys) noexcept nogil:
    cdef int i
    for i in range(4):
        exchange(keys, 2 * i, 2 * i + 1)
    for i in range(2):
        exchange(keys, i, 3 - i)
        exchange(keys, 4 + i, 7 - i)
    for i in range(4):
        exchange(keys, 2 * i, 2 * i + 1)
    for i in range(4):
        exchange(keys, i, 7 - i)
    for i in range(2):
        exchange(keys, i, i + 2)
        exchange(keys, i + 4, i + 6)
    for i in range(4):
        exchange(keys, 2 * i, 2 * i + 1)


cdef void sort_network(vec* keys, Py_ssize_t count, Py_ssize_t span) noexcept nogil:
    cdef Py_ssize_t i, half = span // 2
    if count < 2:
        return
    if count == span == 8:
        sort_eight(keys)
        return
    sort_network(keys, min(count, half), half)
    if count > half:
        sort_network(keys + half, count - half, half)
        for i in range(half, count):
            exchange(keys, span - 1 - i, i)
        merge(keys, half, half)
        merge(keys + half, count - half, half)


cdef void sort_lanes(Workspace w, const vec* keys) noexcept nogil:
    """Fill `sorted_keys` and `sorted_rows`."""
    cdef Py_ssize_t t, span = 1, nobs = w.nobs
    cdef int l, j, width = w.width
    cdef ptrdiff_t at[LANES]
    cdef vec* ranked = w.sorted_keys
    cdef vec origin = keys[0]  # centring keeps the tag far below the tie tolerance
    while span < nobs:
        span *= 2
    for t in range(nobs):
        # vmin and vmax replace NaN, and the shift keeps a tagged zero from being subnormal.
        ranked[t] = tagged(vmax(vmin(keys[t] - origin + splat(1e-200), splat(1e300)),
                                splat(-1e300)), t, span - 1)
    sort_network(ranked, nobs, span)
    for t in range(nobs):
        if nobs > CACHED_ROWS and t + AHEAD < nobs:
            for l in range(LANES):
                for j in range(width):
                    prefetch(w.rows + tag_of(ranked[t + AHEAD], l, span - 1) * width + j)
        for l in range(LANES):
            at[l] = tag_of(ranked[t], l, span - 1) * width
        ranked[t] += origin
        for j in range(width):
            w.sorted_rows[t * width + j] = gather(w.rows + j, at)
        if w.sorted_sqrt_weights != NULL:
            for l in range(LANES):
                at[l] //= width
            w.sorted_sqrt_weights[t] = gather(w.sqrt_weights, at)
    w.order = NULL
