"""Threshold systems: the threshold VECM and the threshold VAR."""
