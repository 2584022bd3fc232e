"""The searches over break dates, built for AVX2."""

include "scan.pxi"
include "dummies.pxi"
include "pieces.pxi"
