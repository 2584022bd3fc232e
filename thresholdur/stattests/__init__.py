"""Tests as functions of data. The models call them."""
