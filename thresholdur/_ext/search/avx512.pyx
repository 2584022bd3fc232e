"""The replication kernels, built for AVX512."""

include "replications.pxi"
