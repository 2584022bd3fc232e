"""Formulas: their expressions, what they learn, and the inputs that they give a model."""
