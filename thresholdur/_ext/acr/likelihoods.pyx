"""Likelihoods of the vector and GARCH conditional root models."""

include "newton.pxi"
include "vector.pxi"
include "garch.pxi"
