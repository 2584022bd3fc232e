"""The likelihood of one series, built for AVX-512."""

include "univariate.pxi"
