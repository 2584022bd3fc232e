"""Designs, least squares, lag choice, the threshold search, regimes and equilibria."""
