# One threshold regression in each lane: its rows, its scratch space and what a search finds.

from libc.math cimport INFINITY, NAN

import numpy as np

cdef enum:
    GROUP = 8  # replications that share a byte of signs, whatever LANES is
    MAX_REGIMES = 5
    CACHED_ROWS = 4096
    AHEAD = 16  # rows by which a prefetch leads
    HEAD = 3  # a record opens with the null SSR, the least SSR and the largest Wald

cdef enum:  # as plan.Search
    GIVEN, SPLIT, PARTITION, SCORE, ATTRACTOR, MOMENTUM_ATTRACTOR, SYMMETRIC_BAND, BAND, OUTER

cdef enum:  # the moments that the search of covariances keeps; NET has three, one for each regime
    ALL_ROWS, LOWER_ROWS, MIDDLE_ROWS, POOLED, SPARE, ERRORS, NET, SQUARES = NET + 3

cdef double SINGULAR = 1e-11  # pivot, as a share of the column's sum of squares


@cython.final
cdef class Workspace:
    cdef Arena arena
    cdef int search, switching, common, responses, width, tested, regimes, record_size
    cdef bint unit_mean, inner_root, refit, robust, residuals, own_covariances
    cdef Py_ssize_t nobs, min_rows, inner_rows
    cdef double tolerance
    cdef double spent  # since the last beat
    cdef vec* rows  # nobs x width: switching, common, responses
    cdef vec* keys  # the threshold variable, in time order
    cdef vec* sqrt_weights  # by which `rows` are multiplied; NULL if there are none
    cdef vec* sorted_sqrt_weights  # kept only where an attractor is searched
    cdef vec* sorted_keys
    cdef vec* sorted_rows
    cdef const Py_ssize_t* order  # shared by all lanes, or NULL when sorted_rows is filled
    cdef vec* whitener  # lower triangular; makes the columns orthonormal
    cdef vec* focus  # the last switching column in the orthonormal basis
    cdef vec* scratch
    cdef vec* prefix
    cdef int* sources  # this and the next two serve the regression with regimes
    cdef int* masks
    cdef vec* factor_space
    cdef vec cuts[MAX_REGIMES]  # a row lies above a cut when its key exceeds it
    cdef vec null_ssr, ssr, wald, wald_cut, attractor
    cdef vec taken  # the rows below a cut that the null model of a SCORE search has
    cdef vec* ssr_profile  # by cut and sorted position; NULL in replications
    cdef vec* wald_profile
    cdef double* factors  # where the sweep leaves its factorisations, if not NULL

    def __cinit__(self, plan, Py_ssize_t nobs, bint sorts, const double[:] sqrt_weights=None):
        cdef Py_ssize_t width = plan.switching + plan.common + plan.responses
        cdef Py_ssize_t padded = width + MAX_REGIMES
        if not (plan.switching > 0 <= plan.common and plan.responses > 0 and plan.min_rows > 0
                and 1 < plan.regimes <= MAX_REGIMES and len(plan.cuts) < plan.regimes and nobs > 1
                and 0 < plan.tested <= plan.switching and plan.residuals in (0, nobs)
                and plan.inner_rows >= 0 and (plan.search != OUTER or plan.switching == 1)
                and (not plan.robust or 1 in (plan.responses, plan.tested * (plan.regimes - 1)))):
            raise ValueError(f"inconsistent search plan: {plan}")
        self.arena = Arena()
        self.nobs, self.width, self.search = nobs, width, plan.search
        self.switching, self.common, self.responses = plan.switching, plan.common, plan.responses
        self.tested, self.regimes, self.min_rows = plan.tested, plan.regimes, plan.min_rows
        self.unit_mean, self.inner_root, self.refit = plan.unit_mean, plan.inner_root, plan.refit
        self.tolerance, self.inner_rows = plan.tolerance, plan.inner_rows
        self.record_size, self.robust, self.residuals = plan.record_size, plan.robust, plan.residuals
        self.own_covariances = plan.own_covariances and self.search in (SPLIT, PARTITION, OUTER)
        if self.own_covariances and self.regimes > 3:
            raise ValueError(f"inconsistent search plan: {plan}")
        for j, cut in enumerate(plan.cuts):
            self.cuts[j] = splat(cut)
        self.rows = self.arena.take(nobs * width)
        self.keys = self.arena.take(nobs)
        self.sorted_keys = self.arena.take(nobs)
        self.whitener = self.arena.take(width * width)
        self.focus = self.arena.take(width)
        self.scratch = self.arena.take((MAX_REGIMES + 4) * padded * padded)
        if self.robust or self.residuals:
            padded = width + (self.regimes - 1) * self.switching
            self.sources = <int*>self.arena.take(padded)
            self.masks = <int*>self.arena.take(padded)
            self.factor_space = self.arena.take(7 * padded * padded)
        if sorts:
            self.sorted_rows = self.arena.take(nobs * width)
        if sqrt_weights is not None:
            self.hold_sqrt_weights(sqrt_weights)
        if self.own_covariances:
            self.prefix = self.arena.take(SQUARES * width * width)
        elif self.search == PARTITION:
            self.prefix = self.arena.take(2 * (nobs + 1) * width * width)
        elif self.search == BAND or self.search == OUTER:
            self.prefix = self.arena.take(2 * nobs * (width + 1))
        elif self.search == SCORE:
            self.prefix = self.arena.take(
                score_space(self.switching, width - self.responses, self.responses))

    cdef int hold_sqrt_weights(self, const double[:] sqrt_weights) except -1:
        """The last of them are the rows'."""
        cdef Py_ssize_t t, first = sqrt_weights.shape[0] - self.nobs
        if first < 0:
            raise ValueError("the weights do not match the rows")
        self.sqrt_weights = self.arena.take(self.nobs)
        for t in range(self.nobs):
            self.sqrt_weights[t] = splat(sqrt_weights[first + t])
        if self.search == ATTRACTOR or self.search == MOMENTUM_ATTRACTOR:
            self.sorted_sqrt_weights = self.arena.take(self.nobs)
        return 0

    cdef inline int spend(self, double steps) except -1 nogil:
        return spend(&self.spent, steps)

    cdef inline void weigh(self, int first, int stop) noexcept nogil:
        """Apply the weights to these columns, once they have been filled."""
        cdef Py_ssize_t t
        cdef int j
        if self.sqrt_weights != NULL:
            for t in range(self.nobs):
                for j in range(first, stop):
                    self.rows[t * self.width + j] *= self.sqrt_weights[t]

    cdef inline vec root(self, Py_ssize_t t) noexcept nogil:
        return splat(1) if self.sqrt_weights == NULL else self.sqrt_weights[t]

    cdef inline vec sorted_root(self, Py_ssize_t i) noexcept nogil:
        if self.sqrt_weights == NULL:
            return splat(1)
        return self.sqrt_weights[self.order[i]] if self.order != NULL else self.sorted_sqrt_weights[i]

    cdef inline const vec* sorted_row(self, Py_ssize_t i) noexcept nogil:
        if self.order != NULL:
            return self.rows + self.order[i] * self.width
        return self.sorted_rows + i * self.width

    cdef inline void fetch_ahead(self, Py_ssize_t i, int width) noexcept nogil:
        """A shared order jumps about a long sample, where the processor cannot guess it."""
        cdef int j
        if self.order != NULL and self.nobs > CACHED_ROWS and i + AHEAD < self.nobs:
            for j in range(width):
                prefetch(self.rows + self.order[i + AHEAD] * width + j)

    cdef inline vec if_edge(self, Py_ssize_t below, vec value) noexcept nogil:
        """`value` where the first `below` sorted rows can be split off, else infinity."""
        return if_greater(self.sorted_keys[below] - self.sorted_keys[below - 1],
                          splat(self.tolerance), value, splat(INFINITY))

    cdef inline vec cut_at(self, Py_ssize_t below) noexcept nogil:
        return splat(0.5) * (self.sorted_keys[below] + self.sorted_keys[below - 1])

    cdef inline void note(self, int cut, Py_ssize_t below, vec ssr) noexcept nogil:
        cdef vec* slot
        if self.ssr_profile != NULL:
            slot = self.ssr_profile + cut * self.nobs + below
            slot[0] = vmin(ssr * self.null_ssr, slot[0])
