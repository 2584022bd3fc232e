# The regression at the chosen cuts, row by row: its residuals, or a Wald statistic of equal
# coefficients that allows each row its own error variance.
#
# Its columns are the linear model's, then each switching column again for the rows above each cut,
# with the tested ones last, and then the responses.

cdef int lay_out_columns(Workspace w) noexcept nogil:
    """Note each column's source in the rows, and its cut plus one. Counts the regressors."""
    cdef int j, cut, count = 0, regressors = w.switching + w.common
    for j in range(regressors):
        if not (w.unit_mean and j == w.switching - 1):
            w.sources[count], w.masks[count] = j, 0
            count += 1
    for j in range(w.switching):
        for cut in range(1, w.regimes):
            w.sources[count], w.masks[count] = j, cut
            count += 1
    for j in range(w.responses):
        w.sources[count + j], w.masks[count + j] = regressors + j, 0
    return count


cdef vec share_above(Workspace w) noexcept nogil:
    cdef Py_ssize_t t
    cdef vec above = splat(0)
    for t in range(w.nobs):
        above += if_greater(w.keys[t], w.cuts[0], splat(1), splat(0))
    return above * splat(1.0 / w.nobs)


cdef inline void fill_row(Workspace w, Py_ssize_t t, vec* row, int count, int side,
                          vec share) noexcept nogil:
    """A `share` centres the last regressor's indicator, which holds the mean root at one."""
    cdef int i
    cdef const vec* values = w.rows + t * w.width
    for i in range(side):
        row[i] = values[w.sources[i]]
        if w.masks[i]:
            row[i] = if_greater(w.keys[t], w.cuts[w.masks[i] - 1], row[i], splat(0))
    row[count - 1] -= share * values[w.sources[count - 1]]


cdef void fit_rows(Size* size, Workspace w, int regressors, vec* record) noexcept nogil:
    """Writes the residuals, or the robust statistic of all equations and then that of each.

    sizeof(Size) is the number of regressors if one is tested in one equation. The sandwich takes
    residuals halfway between the two hypotheses'. Those of the null would cap the statistic under
    a strong effect, and those of the alternative vanish at an outlier.
    """
    cdef bint small = sizeof(Size) < 7
    cdef int count = sizeof(Size) if small else regressors
    cdef int responses = 1 if small else w.responses
    cdef int tested = 1 if small else w.tested * (w.regimes - 1)
    cdef int i, j, a, side = count + responses, kept = count - tested, scores = tested * responses
    cdef Py_ssize_t t
    cdef vec small_gram[49]
    cdef vec small_row[7]
    cdef vec small_score[2]
    cdef vec small_meat[4]
    cdef vec* factor = w.factor_space
    cdef vec* inverse = factor + side * side
    cdef vec* coefs = inverse + side * side
    cdef vec* gram = &small_gram[0] if small else coefs + side * side
    cdef vec* meat = &small_meat[0] if small else gram + side * side
    cdef vec* row = &small_row[0] if small else meat + side * side
    cdef vec* score = &small_score[0] if small else row + side
    cdef vec total, resid, share = share_above(w) if w.unit_mean else splat(0)
    clear(gram, side * side)
    for t in range(w.nobs):
        fill_row(w, t, row, count, side, share)
        add_outer(gram, row, splat(1), side)
    for i in range(side * side):
        factor[i] = gram[i]
    # The factor's last rows are then the responses' coefficients in the orthonormal basis.
    invert_cholesky(factor, inverse, side)
    for a in range(responses):
        for j in range(count):
            total = splat(0)
            for i in range(j, count):
                resid = inverse[i * side + j] * factor[(count + a) * side + i]
                total += resid * splat(0.5 if w.robust and i >= kept else 1)
            coefs[a * count + j] = total
    clear(meat, (scores + 1) * (scores + 1))
    for t in range(w.nobs):
        fill_row(w, t, row, count, side, share)
        for a in range(responses):
            resid = row[count + a]
            for j in range(count):
                resid -= coefs[a * count + j] * row[j]
            row[count + a] = resid
        if not w.robust:
            record[t] = row[count]
            continue
        for i in range(tested):
            total = splat(0)
            for j in range(kept + i + 1):
                total += inverse[(kept + i) * side + j] * row[j]
            for a in range(responses):
                score[a * tested + i] = total * row[count + a]
        for i in range(scores):
            for j in range(i + 1):
                meat[i * (scores + 1) + j] += score[i] * score[j]
    if w.robust:
        for i in range((scores + 1) * scores):
            inverse[i] = meat[i]
        for i in range(scores):
            a, j = count + i // tested, kept + i % tested
            inverse[(scores + 1) * scores + i] = factor[a * side + j]
        write_walds(inverse, scores, responses, coefs, record)


cdef void write_walds(vec* meat, int scores, int responses, vec* norms, vec* record) noexcept nogil:
    """From the effects' covariance, with the effects in a further row. There is one response, or
    else one effect for each."""
    cdef int i, side = scores + 1
    for i in range(scores):
        norms[i] = meat[i * side + i]
        if responses > 1:
            record[1 + i] = meat[scores * side + i] * meat[scores * side + i] / norms[i]
    meat[side * side - 1] = splat(0)
    eliminate(meat, side, scores, norms)
    record[0] = -meat[side * side - 1]
    if responses == 1:
        record[1] = record[0]


cdef void record_fit(Workspace w, vec* record) noexcept nogil:
    cdef int count = lay_out_columns(w)
    if w.responses > 1 or w.tested * (w.regimes - 1) > 1 or not 2 <= count <= 5:
        fit_rows(<AnySize*>NULL, w, count, record)
    elif count == 2:
        fit_rows(<Size2*>NULL, w, count, record)
    elif count == 3:
        fit_rows(<Size3*>NULL, w, count, record)
    elif count == 4:
        fit_rows(<Size4*>NULL, w, count, record)
    else:
        fit_rows(<Size5*>NULL, w, count, record)
