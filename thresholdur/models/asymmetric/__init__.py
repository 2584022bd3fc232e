"""Asymmetric adjustment: Enders-Granger, Enders-Siklos and the error-correction system."""
