"""A fitted recursion, and its forecasts, responses and forecast evaluation."""
