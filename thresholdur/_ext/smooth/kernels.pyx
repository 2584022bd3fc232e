"""Smooth transitions: the SSR by speed and location, and simulated paths."""

cimport cython
from libc.math cimport INFINITY, atan2, cos, exp, fabs, sin, sqrt

import numpy as np

include "../pulse.pxi"


cdef struct Curve:
    double value
    double slope
    double bend


cdef inline Curve curve(double t, bint exponential) noexcept nogil:
    """1 - exp(-t^2), or the logistic function less a half, with two derivatives."""
    cdef Curve g
    cdef double tail
    if exponential:
        tail = exp(-t * t)
        g.value, g.slope, g.bend = 1 - tail, 2 * t * tail, (2 - 4 * t * t) * tail
    else:
        tail = 1 / (1 + exp(fabs(t)))
        g.value = 0.5 - tail if t > 0 else tail - 0.5
        g.slope = tail * (1 - tail)
        g.bend = -2 * g.value * g.slope
    return g


include "surface.pxi"
include "paths.pxi"
