"""The null models of the threshold systems, and their statistics."""
