"""Tables and their formats, summaries and plots, made from plain numbers and text."""
