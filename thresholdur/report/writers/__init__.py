"""A module for each format. Each takes a title, tables and notes."""
