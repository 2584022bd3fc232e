"""Hypothesis tests: their result type, null distributions and the replication runner."""
