# Random weights, drawn by the caller so that the kernels hold no state.

@cython.final
cdef class Shocks:
    """scales[t, variable] times a weight.

    Weights are either uint8 (groups, rows), one Rademacher sign per bit and shared by the
    variables, or float64 (groups, rows, variables, 8).
    """

    cdef const double[:, ::1] scale_view
    cdef const unsigned char[:, ::1] sign_view
    cdef const double[:, :, :, ::1] normal_view
    cdef const double* scales
    cdef const unsigned char* signs
    cdef const double* normals
    cdef Py_ssize_t reps, rows, variables
    cdef int shift

    def __cinit__(self, scales, weights):
        self.scale_view = scales
        self.scales = &self.scale_view[0, 0]
        self.rows, self.variables = scales.shape
        self.reps = GROUP * len(weights)
        if weights.shape[1:] == (self.rows,):
            self.sign_view = weights
        elif weights.shape[1:] == (self.rows, self.variables, GROUP):
            self.normal_view = weights
            self.normals = &self.normal_view[0, 0, 0, 0]
        else:
            raise ValueError("the weights do not match the scales")

    cdef inline void seek(self, Py_ssize_t rep) noexcept nogil:
        self.shift = rep % GROUP
        if self.normals == NULL:
            self.signs = &self.sign_view[rep // GROUP, 0]
        else:
            self.normals = &self.normal_view[rep // GROUP, 0, 0, self.shift]

    cdef inline vec draw(self, Py_ssize_t t, int variable) noexcept nogil:
        cdef Py_ssize_t at = t * self.variables + variable
        if self.normals == NULL:
            return with_signs(self.scales[at], self.signs[t] >> self.shift)
        return splat(self.scales[at]) * load(self.normals + at * GROUP)
