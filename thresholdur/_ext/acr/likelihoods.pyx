"""Likelihoods of the autoregressive conditional root models, with EM and Newton's method."""

include "newton.pxi"
include "univariate.pxi"
include "vector.pxi"
include "garch.pxi"
