# The sweep when only the response changes between replications. The regressors' part, the
# factorisation of M at each candidate, is done once; a replication just accumulates g.

@cython.final
cdef class FixedDesign:
    cdef double[:, :, ::1] basis  # by threshold variable: the orthonormal regressors, sorted
    cdef double[:, :, ::1] factors  # and at each candidate M's factors, or a first entry of zero

    def __cinit__(self, Workspace w, int n_keys):
        self.basis = np.empty((n_keys, w.nobs, w.width - 1))
        self.factors = np.zeros((n_keys, w.nobs, w.switching * w.switching))

    cdef int prepare(self, Workspace w, int key) except -1 nogil:
        """Sweep the workspace's own rows, and keep what does not depend on their response."""
        cdef Py_ssize_t t
        cdef int j
        w.factors = &self.factors[key, 0, 0]
        run_search(w)
        w.factors = NULL
        for t in range(w.nobs):
            transform(w.whitener, w.sorted_row(t), w.scratch, w.width)
            for j in range(w.width - 1):
                self.basis[key, t, j] = lane(w.scratch[j], 0)

    cdef void sweep(self, Workspace w, int key, const vec* response,
                    const Py_ssize_t* order) noexcept nogil:
        cdef const double* basis = &self.basis[key, 0, 0]
        cdef const double* factors = &self.factors[key, 0, 0]
        if w.common == 0 and w.switching == 2:
            sweep_fixed(<Size2*>NULL, w, response, order, basis, factors)
        elif w.common == 0 and w.switching == 3:
            sweep_fixed(<Size3*>NULL, w, response, order, basis, factors)
        elif w.common == 0 and w.switching == 5:
            sweep_fixed(<Size5*>NULL, w, response, order, basis, factors)
        else:
            sweep_fixed(<AnySize*>NULL, w, response, order, basis, factors)


cdef void sweep_fixed(Size* size, Workspace w, const vec* response, const Py_ssize_t* order,
                      const double* basis, const double* factors) noexcept nogil:
    cdef bint small = sizeof(Size) < 7
    cdef int k = sizeof(Size) if small else w.switching
    cdef int i, m, columns = k if small else w.width - 1, untested = k - w.tested
    cdef Py_ssize_t t, nobs = w.nobs
    cdef vec small_coefs[6]
    cdef vec small_sums[6]
    cdef vec small_score[6]
    cdef vec* coefs = &small_coefs[0] if small else w.scratch
    cdef vec* sums = &small_sums[0] if small else coefs + columns
    cdef vec* score = &small_score[0] if small else sums + k
    cdef const double* factor
    cdef vec value, ssr, tested, total = splat(0), best = splat(INFINITY)
    cdef vec sup_tested = splat(0), sup_ssr = splat(1)
    clear(coefs, columns)
    clear(sums, k)
    for t in range(nobs):
        value = response[order[t]]
        total += value * value
        for i in range(columns):
            coefs[i] += splat(basis[t * columns + i]) * value
    for i in range(columns):
        total -= coefs[i] * coefs[i]
    for t in range(nobs - w.min_rows):
        value = response[order[t]]
        for i in range(columns):
            value -= splat(basis[t * columns + i]) * coefs[i]
        for i in range(k):
            sums[i] += splat(basis[t * columns + i]) * value
        factor = factors + (t + 1) * k * k
        if factor[0] == 0:
            continue
        ssr, tested = total, splat(0)
        for i in range(k):
            score[i] = sums[i]
            for m in range(i):
                score[i] -= splat(factor[i * k + m]) * score[m]
            value = splat(factor[i * k + i]) * score[i] * score[i]
            ssr -= value
            if i >= untested:
                tested += value
        best = vmin(ssr, best)
        keep_larger_ratio(&sup_tested, &sup_ssr, tested, ssr)
    w.null_ssr, w.ssr = total, best
    w.wald = splat(nobs - k - columns) * sup_tested / sup_ssr
