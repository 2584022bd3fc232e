"""Unit-root tests with a break in the mean or the trend."""
