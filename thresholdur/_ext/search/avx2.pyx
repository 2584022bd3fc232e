"""The replication kernels, built for AVX2."""

include "replications.pxi"
