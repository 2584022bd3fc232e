"""The searches over break dates, built for any processor."""

include "scan.pxi"
include "dummies.pxi"
include "pieces.pxi"
