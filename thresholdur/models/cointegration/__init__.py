"""Cointegration with several equilibria, and its quasi-error-correction model."""
