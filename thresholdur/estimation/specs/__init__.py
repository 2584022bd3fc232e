"""Specifications: a model's equations on a sample, as a value that estimates them."""
