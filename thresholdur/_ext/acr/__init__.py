"""The kernels of the conditional root models."""
