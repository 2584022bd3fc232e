"""Autoregressive conditional root models."""
