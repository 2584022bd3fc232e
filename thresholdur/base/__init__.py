"""The statsmodels face: thin Model and Results classes that delegate, and saved files."""
