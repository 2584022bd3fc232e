"""The kernels of the conditional root models."""

from ..builds import load_build

fastest = load_build("acr")
