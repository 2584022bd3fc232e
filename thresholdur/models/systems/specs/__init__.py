"""The equations of the threshold systems, and their searches."""
