"""Threshold autoregressive stochastic unit roots."""
