"""Simulation of regime-switching recursions."""

import numpy as np


def continue_chain(const double[:, ::1] transition, Py_ssize_t[:, ::1] regimes,
                   const double[:, ::1] uniforms):
    """Fill each negative entry of `regimes` (paths, steps) with a move from the one before."""
    cdef Py_ssize_t path, t, state, count = transition.shape[0]
    cdef double left
    if (transition.shape[1] != count or np.shape(uniforms) != np.shape(regimes)
            or np.min(regimes[:, 0]) < 0 or np.max(regimes) >= count):
        raise ValueError("the regimes do not match the chain")
    with nogil:
        for path in range(regimes.shape[0]):
            for t in range(1, regimes.shape[1]):
                if regimes[path, t] < 0:
                    state = 0
                    left = uniforms[path, t] - transition[regimes[path, t - 1], 0]
                    while left >= 0 and state < count - 1:
                        state += 1
                        left -= transition[regimes[path, t - 1], state]
                    regimes[path, t] = state


def varying_ar1(const double[::1] roots, const double[::1] shocks):
    """y[t] = roots[t] * y[t - 1] + shocks[t], from zero."""
    cdef Py_ssize_t t
    cdef double level = 0
    if roots.shape[0] != shocks.shape[0]:
        raise ValueError("there must be one root for each shock")
    out = np.empty(shocks.shape[0])
    cdef double[::1] path = out
    with nogil:
        for t in range(shocks.shape[0]):
            level = roots[t] * level + shocks[t]
            path[t] = level
    return out
