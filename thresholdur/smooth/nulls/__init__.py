"""The tests of the smooth models, which replace the transition by a polynomial."""
