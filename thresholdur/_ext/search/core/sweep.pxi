# The two-regime sweep: SSR and Wald statistic at every candidate, in one pass.
#
# In the orthonormal basis let s be the switching columns, c the common ones and e the linear
# model's residual. With A = sum ss', D = sum sc' and g = sum se over the rows below a candidate,
# the regime terms explain g'M^-1 g of a unit SSR, where M = A - AA - DD'. The tested columns
# come last, so the last terms of M's LDL factorisation are their Wald statistic. With several
# responses g has a column for each, and det(I - g'M^-1 g) takes the place of the SSR.

cdef extern from *:
    """
    typedef struct { char n[1]; } Size1;
    typedef struct { char n[2]; } Size2;
    typedef struct { char n[3]; } Size3;
    typedef struct { char n[4]; } Size4;
    typedef struct { char n[5]; } Size5;
    typedef struct { char n[6]; } Size6;
    typedef struct { char n[7]; } AnySize;
    """
    ctypedef struct Size1:
        pass
    ctypedef struct Size2:
        pass
    ctypedef struct Size3:
        pass
    ctypedef struct Size4:
        pass
    ctypedef struct Size5:
        pass
    ctypedef struct Size6:
        pass
    ctypedef struct AnySize:
        pass

# sizeof(Size) is the number of switching columns, known to the compiler, when no column is
# common. That unrolls the loops and keeps the sums in registers.
ctypedef fused Size:
    Size1
    Size2
    Size3
    Size4
    Size5
    Size6
    AnySize


cdef inline void keep_larger_ratio(vec* top, vec* bottom, vec new_top, vec new_bottom) noexcept nogil:
    """Compares by cross-multiplying, since division is the sweep's slowest instruction."""
    cdef vec new = new_top * bottom[0], old = top[0] * new_bottom
    top[0] = if_greater(new, old, new_top, top[0])
    bottom[0] = if_greater(new, old, new_bottom, bottom[0])


cdef vec system_ssr(Workspace w, const vec* sums, const vec* matrix, const vec* inverse,
                    vec* scores) noexcept nogil:
    """From M's factors. `scores` is room for g and a square of the responses."""
    cdef int a, b, i, m, k = w.switching, responses = w.responses
    cdef vec* left = scores + k * responses
    cdef vec total
    for a in range(responses):
        for i in range(k):
            total = sums[i * w.width + k + w.common + a]
            for m in range(i):
                total -= matrix[i * k + m] * inverse[m] * scores[a * k + m]
            scores[a * k + i] = total
        for b in range(a + 1):
            total = splat(a == b)
            for i in range(k):
                total -= scores[a * k + i] * scores[b * k + i] * inverse[i]
            left[a * responses + b] = total
    eliminate(left, responses, responses - 1, NULL)
    return last_pivots(left, responses, responses)


cdef inline void move_matrix(vec* matrix, vec* sums, const vec* row, vec* pull, int k, int count,
                             int width) noexcept nogil:
    """Add a row x to all of `sums` and to M, which changes by sp' + ps', where p is
    s(1 - x'x) / 2 - [A, D]x."""
    cdef int i, j
    cdef vec even, odd, own, half = splat(0.5) * (splat(1) - dot(row, row, count))
    cdef vec* line
    for i in range(k):
        line, own = sums + i * width, row[i]
        even, odd = half * own, splat(0)
        for j in range(count // 2):
            even -= line[2 * j] * row[2 * j]
            odd -= line[2 * j + 1] * row[2 * j + 1]
        if count % 2:
            even -= line[count - 1] * row[count - 1]
        for j in range(width):
            line[j] += own * row[j]
        pull[i] = even = even + odd
        for j in range(i + 1):
            matrix[i * k + j] += own * pull[j] + even * row[j]


cdef inline void factorise(const vec* matrix, vec* factors, vec* inverse, vec* scaled,
                           int k) noexcept nogil:
    """LDL', as LD and the inverse of D. Each entry is one sum, which stays in a register."""
    cdef int i, j, m
    cdef vec first, second
    for j in range(k):
        for m in range(j):
            scaled[m] = factors[j * k + m] * inverse[m]
        i = j
        while i < k - 1:
            first, second = matrix[i * k + j], matrix[i * k + k + j]
            for m in range(j):
                first -= factors[i * k + m] * scaled[m]
                second -= factors[i * k + k + m] * scaled[m]
            factors[i * k + j], factors[i * k + k + j] = first, second
            i += 2
        if i < k:
            first = matrix[i * k + j]
            for m in range(j):
                first -= factors[i * k + m] * scaled[m]
            factors[i * k + j] = first
        inverse[j] = splat(1) / factors[j * k + j]


cdef int sweep_sized(Size* size, Workspace w) except -1 nogil:
    cdef bint small = sizeof(Size) < 7
    cdef int k = sizeof(Size) if small else w.switching
    cdef int common = 0 if small else w.common
    cdef int i, j, m, width = k + 1 if small else w.width, untested = k - w.tested
    cdef Py_ssize_t below, nobs = w.nobs, min_rows = w.min_rows
    cdef vec small_sums[42]
    cdef vec small_matrix[36]
    cdef vec small_row[7]
    cdef vec small_score[6]
    cdef vec small_inverse[6]
    cdef vec* sums = &small_sums[0] if small else w.scratch  # k x width: [A, D, g]
    cdef vec* matrix = &small_matrix[0] if small else sums + k * width
    cdef vec* row = &small_row[0] if small else matrix + k * k
    cdef vec* score = &small_score[0] if small else row + width
    cdef vec* inverse = &small_inverse[0] if small else score + k
    cdef vec* mean_root = w.scratch + 3 * width * (width + 1)
    cdef vec* running = w.scratch + 6 * width * (width + 1)  # M; a small one is formed afresh
    cdef const vec* whitener = w.whitener
    cdef vec total, factor, least, gain, tested, ssr, shift, variance, penalty
    cdef vec best = splat(INFINITY), best_cut = splat(NAN), wald_cut = splat(NAN)
    cdef vec sup_tested = splat(0), sup_ssr = splat(1)
    cdef vec dof = splat(nobs - 2 * k - common + w.unit_mean)
    clear(sums, k * width)
    clear(running, k * k * (not small))
    for below in range(1, nobs - min_rows + 1):
        w.fetch_ahead(below, width)
        transform(whitener, w.sorted_row(below - 1), row, width)
        if not small:
            w.spend((0.2 * k * k + width) * (k + width))
            move_matrix(running, sums, row, inverse, k, k + common, width)
        for i in range(k * small):
            for j in range(i + 1):
                sums[i * width + j] += row[i] * row[j]
            sums[i * width + k] += row[i] * row[k]
        if below < min_rows:
            continue
        for i in range(k * small):
            for j in range(i + 1):
                total = sums[i * width + j]
                for m in range(k):
                    total -= sums[max(i, m) * width + min(i, m)] * sums[max(j, m) * width + min(j, m)]
                matrix[i * k + j] = total
        for m in range(k * small):
            inverse[m] = splat(1) / matrix[m * k + m]
            for i in range(m + 1, k):
                factor = matrix[i * k + m] * inverse[m]
                for j in range(m + 1, i + 1):
                    matrix[i * k + j] -= factor * matrix[j * k + m]
        if not small:
            factorise(running, matrix, inverse, score, k)
        least, gain, tested = splat(1), splat(0), splat(0)
        for i in range(k):
            least, total = vmin(matrix[i * k + i], least), sums[i * width + width - 1]
            for m in range(i):
                total -= matrix[i * k + m] * inverse[m] * score[m]
            score[i] = total
            total = total * total * inverse[i]
            gain += total
            if i >= untested:
                tested += total
        ssr = splat(1) - gain
        if not small and w.responses > 1:
            ssr, tested = system_ssr(w, sums, matrix, inverse, mean_root), splat(NAN)
        if w.unit_mean:
            # Restricting the mean root to one costs shift^2 / variance; the last step of the
            # loop adds the root's threshold effect, which the Wald statistic tests.
            shift, variance, penalty = -w.focus[width - 1], splat(0), splat(0)
            for j in range(k - 1, width - 1):
                variance += w.focus[j] * w.focus[j]
            for i in range(k):
                total = -sums[(k - 1) * width + i] * w.focus[k - 1]
                for j in range(k, width - 1):
                    total -= sums[i * width + j] * w.focus[j]
                if i == k - 1:
                    total += splat(<double>below / nobs) * w.focus[k - 1]
                    penalty = shift * shift / variance
                for j in range(i):
                    total -= matrix[i * k + j] * inverse[j] * mean_root[j]
                mean_root[i] = total
                shift += total * score[i] * inverse[i]
                variance += total * total * inverse[i]
            total = shift * shift / variance
            ssr += total
            tested = vmax(tested + penalty - total, splat(0))
        ssr = w.if_edge(below, if_greater(least, splat(SINGULAR), vmax(ssr, splat(1e-300)),
                                          splat(INFINITY)))
        wald_cut = if_greater(tested * sup_ssr, sup_tested * ssr, w.cut_at(below), wald_cut)
        keep_larger_ratio(&sup_tested, &sup_ssr, tested, ssr)
        best_cut = if_greater(best, ssr, w.cut_at(below), best_cut)
        best = vmin(ssr, best)
        if w.ssr_profile != NULL:
            w.note(0, below, ssr)
            w.wald_profile[below] = if_greater(splat(INFINITY), ssr, dof * tested / ssr, splat(-1))
        elif w.factors != NULL and lane(ssr, 0) < INFINITY:
            for i in range(k):
                for j in range(i + 1):
                    total = inverse[j] * matrix[i * k + j] if j < i else inverse[j]
                    w.factors[(below * k + i) * k + j] = lane(total, 0)
    w.cuts[0], w.wald_cut = best_cut, wald_cut
    w.ssr = best * w.null_ssr
    w.wald = dof * sup_tested / sup_ssr


cdef int sweep(Workspace w) except -1 nogil:
    if w.common > 0 or w.switching > 6 or w.responses > 1:
        sweep_sized(<AnySize*>NULL, w)
    elif w.switching == 1:
        sweep_sized(<Size1*>NULL, w)
    elif w.switching == 2:
        sweep_sized(<Size2*>NULL, w)
    elif w.switching == 3:
        sweep_sized(<Size3*>NULL, w)
    elif w.switching == 4:
        sweep_sized(<Size4*>NULL, w)
    elif w.switching == 5:
        sweep_sized(<Size5*>NULL, w)
    else:
        sweep_sized(<Size6*>NULL, w)
