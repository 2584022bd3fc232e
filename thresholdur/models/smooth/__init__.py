"""Smooth transition autoregressions, and unit-root tests against them."""
