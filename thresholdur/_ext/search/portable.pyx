"""The replication kernels, built for any processor."""

include "replications.pxi"
