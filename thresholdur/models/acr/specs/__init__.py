"""The likelihood of each conditional root model on a sample."""
