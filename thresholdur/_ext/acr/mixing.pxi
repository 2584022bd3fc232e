# The mixture of newton.pxi for a row in each lane, and sums of logarithms.

cdef struct Mixtures:
    vec prior, posterior, log_part, factor

cdef struct LogSum:
    vec terms, product
    double logs


cdef inline vec smaller_odds(vec logit) noexcept nogil:
    """exp(-|logit|), or zero where one plus it is one."""
    cdef int j
    cdef vec x = vmax(vmin(logit, -logit), splat(-45))
    cdef vec shift = splat(6755399441055744.0 + 1023)  # adding 1.5 * 2^52 rounds to an integer
    cdef vec biased = x * splat(1.4426950408889634) + shift
    cdef vec whole = biased - shift
    cdef vec rest = x - whole * splat(0.693359375) + whole * splat(2.121944400546905827679e-4)
    # Taylor's series to the 13th power, as two chains that overlap.
    cdef vec square = rest * rest, even = splat(0), odd = splat(0)
    cdef double factorial = 6227020800.0
    for j in range(13, 0, -2):
        odd = odd * square + splat(1 / factorial)
        even = even * square + splat(j / factorial)
        factorial /= max(j * (j - 1), 1)
    return if_greater(x, splat(-45), (even + rest * odd) * power_of_two(biased), splat(0))


cdef inline Mixtures mix_lanes(vec logit, vec log_density0, vec log_density1) noexcept nogil:
    cdef Mixtures m
    cdef vec zero = splat(0), one = splat(1), odds = logit + log_density1 - log_density0
    cdef vec small_prior = smaller_odds(logit), small_posterior = smaller_odds(odds)
    cdef vec inverse = one / (one + small_prior)
    m.prior = if_greater(logit, zero, one, small_prior) * inverse
    m.posterior = if_greater(odds, zero, one, small_posterior) / (one + small_posterior)
    m.log_part = if_greater(odds, zero, log_density1 + vmin(zero, logit),
                            log_density0 - vmax(zero, logit))
    m.factor = (one + small_posterior) * inverse
    return m


cdef inline double lane_sum(vec x) noexcept nogil:
    cdef int l
    cdef double total = 0
    for l in range(LANES):
        total += lane(x, l)
    return total


cdef inline LogSum no_terms() noexcept nogil:
    cdef LogSum total
    total.terms, total.product, total.logs = splat(0), splat(1), 0
    return total


cdef inline double log_sum(LogSum* total) noexcept nogil:
    cdef int l
    cdef double product = 1
    for l in range(LANES):
        product *= lane(total.product, l)
    total.logs, total.product = total.logs + log(product), splat(1)
    return lane_sum(total.terms) + total.logs


cdef inline void add_terms(LogSum* total, vec term, vec factor, Py_ssize_t block) noexcept nogil:
    """Add term + log(factor). One logarithm serves 512 factors, each between a half and two."""
    total.terms += term
    total.product *= factor
    if (block + 1) * LANES % 512 == 0:
        log_sum(total)
