"""Rows that are given after a fit. They are read as its own were."""
