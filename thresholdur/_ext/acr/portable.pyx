"""The likelihood of one series, built for any processor."""

include "univariate.pxi"
