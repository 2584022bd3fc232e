"""Functions that work across the model families."""
