# Searches that only systems need: the robust score statistic, and adjustment outside a band.
#
# The whitener turns the responses into the null model's residuals e, and makes them orthonormal.

cdef inline Py_ssize_t score_space(Py_ssize_t k, Py_ssize_t count, Py_ssize_t responses) noexcept:
    cdef Py_ssize_t side = k * responses + 1
    return responses * responses * (count + k) * count + k * count + 2 * side * side + side


cdef int sweep_scores(Workspace w) except -1 nogil:
    """The largest heteroskedasticity-robust LM statistic of a further cut, in all equations.

    Let x be the orthonormal regressors and s the switching ones. With P = sum sx' below the cut,
    the tested regressors are s - Px below it and -Px above. For each pair of equations, with
    O = sum e1 e2 xx' over all rows and U = PO / 2 - (sum e1 e2 sx' below), the scores' covariance
    is (sum e1 e2 ss' below) + UP' + PU'. A row changes that by a matrix of rank two.
    """
    cdef int k = w.switching, count = k + w.common, responses = w.responses
    cdef int a, b, i, j, scores = k * responses, side = scores + 1
    cdef Py_ssize_t t, below, nobs = w.nobs
    cdef vec* row = w.scratch
    cdef vec* pull = row + w.width  # what the row adds to U is s times this
    cdef vec* push = pull + count
    cdef vec* products = w.prefix  # P
    cdef vec* cov = products + k * count  # with the scores in a further row
    cdef vec* spare = cov + side * side
    cdef vec* norms = spare + side * side
    cdef vec* pairs = norms + side
    cdef vec* whole  # O
    cdef vec* half  # U
    cdef vec weight, total, own, value, best = splat(-1), cut = splat(NAN)
    cdef double pair_steps = 0.5 * responses * responses * count * count
    clear(products, k * count + side * side)
    clear(pairs, responses * responses * (count + k) * count)
    for i in range(scores):
        norms[i] = splat(1.0 / nobs)
    for t in range(nobs):
        w.spend(pair_steps)
        transform(w.whitener, w.sorted_row(t), row, w.width)
        for a in range(responses):
            for b in range(a + 1):
                whole = pairs + (a * responses + b) * (count + k) * count
                add_outer(whole, row, row[count + a] * row[count + b], count)
    for below in range(1, nobs - w.min_rows + 1):
        w.spend(3 * pair_steps + side / 6.0 * side * side)
        transform(w.whitener, w.sorted_row(below - 1), row, w.width)
        for a in range(responses):
            for i in range(k):
                cov[scores * side + a * k + i] += row[i] * row[count + a]
            for b in range(a + 1):
                whole = pairs + (a * responses + b) * (count + k) * count
                half, weight = whole + count * count, row[count + a] * row[count + b]
                own = splat(0.5) * weight
                for i in range(count):
                    total = splat(0)
                    for j in range(i):
                        total += whole[i * count + j] * row[j]
                    for j in range(i, count):
                        total += whole[j * count + i] * row[j]
                    pull[i] = splat(0.5) * total - weight * row[i]
                    own += pull[i] * row[i]
                for i in range(k):
                    total = own * row[i]
                    for j in range(count):
                        total += products[i * count + j] * pull[j] + half[i * count + j] * row[j]
                        half[i * count + j] += row[i] * pull[j]
                    push[i] = total
                for i in range(k):
                    for j in range(i + 1 if a == b else k):
                        cov[(a * k + i) * side + b * k + j] += push[i] * row[j] + row[i] * push[j]
        for i in range(k):
            for j in range(count):
                products[i * count + j] += row[i] * row[j]
        if below < w.min_rows:
            continue
        for i in range(side):
            for j in range(i + 1):
                spare[i * side + j] = cov[i * side + j]
        total = w.if_edge(below, -eliminate(spare, side, scores, norms))
        value = if_greater(splat(-SINGULAR), total, -spare[side * side - 1], splat(-1))
        total = splat(<double>below) - w.taken
        value = if_greater(splat(w.inner_rows - 0.5), vmax(total, -total), splat(-1), value)
        cut = if_greater(value, best, w.cut_at(below), cut)
        best = vmax(value, best)
    w.cuts[0], w.wald = cut, best
    w.ssr = if_greater(best, splat(-1), splat(0), splat(INFINITY))


cdef void fill_outer_regimes(Workspace w, vec* out, bint upper) noexcept nogil:
    """By the place of its cut, an outer regime's gap scaled to length one: its products with the
    whitened columns, and what is left of it net of the common ones, and net of all."""
    cdef int j, size = w.width - 1
    cdef Py_ssize_t step, place
    cdef vec* row = w.scratch
    cdef vec* sums = row + size
    cdef vec* entry
    cdef const vec* values
    cdef vec left, scale, squares = splat(1e-300)
    clear(sums, size)
    for step in range(1, w.nobs - w.min_rows + 1):
        place = w.nobs - step if upper else step
        values = w.sorted_row(place if upper else place - 1)
        transform(w.whitener, values + 1, row, size)
        squares += values[0] * values[0]
        entry, left, scale = out + place * (size + 2), splat(1), splat(1) / vsqrt(squares)
        for j in range(size):
            if j == w.common:
                entry[size] = left
            sums[j] += values[0] * row[j]
            entry[j] = scale * sums[j]
            left -= entry[j] * entry[j]
        # A cut inside a tie is marked as singular.
        entry[size + 1] = if_greater(w.if_edge(place, splat(0)), splat(0), splat(0), left)


cdef int search_outer(Workspace w) except -1 nogil:
    """The gap has a coefficient below the lower cut, one above the upper, and none between.

    With Q the moments of those two regressors net of the common ones, and R net of the residuals
    too, the errors' determinant is det R / det Q of the null model's. The Wald statistic is the
    number of rows times the trace of R^-1 Q, less two.
    """
    cdef int j, size = w.width - 1
    cdef Py_ssize_t low, high, nobs = w.nobs
    cdef vec* uppers = w.prefix + nobs * (size + 2)
    cdef const vec* a
    cdef const vec* b
    cdef vec q, r, det, valid, ssr, top = splat(0), bottom = splat(1), best = splat(INFINITY)
    cdef vec first = splat(NAN), second = splat(NAN)
    fill_outer_regimes(w, w.prefix, False)
    fill_outer_regimes(w, uppers, True)
    for low in range(w.min_rows, nobs - w.min_rows - w.inner_rows + 1):
        w.spend((size + 10.0) * (nobs - low))
        a = w.prefix + low * (size + 2)
        for high in range(low + w.inner_rows, nobs - w.min_rows + 1):
            b, q = uppers + high * (size + 2), splat(0)
            for j in range(w.common):
                q += a[j] * b[j]
            r = q
            for j in range(w.common, size):
                r += a[j] * b[j]
            det = a[size + 1] * b[size + 1] - r * r
            valid = vmin(det, a[size + 1])
            keep_larger_ratio(
                &top, &bottom,
                if_greater(valid, splat(SINGULAR),
                           a[size] * b[size + 1] + b[size] * a[size + 1] - splat(2) * q * r, splat(0)),
                vmax(det, splat(SINGULAR)))
            ssr = if_greater(valid, splat(SINGULAR), det / (a[size] * b[size] - q * q),
                             splat(INFINITY))
            w.note(0, low, ssr)
            w.note(1, high, ssr)
            first = if_greater(best, ssr, w.cut_at(low), first)
            second = if_greater(best, ssr, w.cut_at(high), second)
            best = vmin(ssr, best)
    w.cuts[0], w.cuts[1] = first, second
    w.ssr, w.wald = best * w.null_ssr, splat(<double>nobs) * (top / bottom - splat(2))
