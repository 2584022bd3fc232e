"""The likelihood of one series, built for AVX2."""

include "univariate.pxi"
