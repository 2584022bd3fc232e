"""The searches over break dates, built for AVX-512."""

include "scan.pxi"
include "dummies.pxi"
include "pieces.pxi"
