"""Compiled kernels. They take float64 arrays, release the GIL and hold no state."""
