"""Regressions whose coefficients change at thresholds or dates, without dynamics of their own."""
