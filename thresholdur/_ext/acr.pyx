"""Likelihoods of the autoregressive conditional root models, with EM and Newton's method."""

include "newton.pxi"
include "acr_univariate.pxi"
include "acr_vector.pxi"
include "acr_garch.pxi"
