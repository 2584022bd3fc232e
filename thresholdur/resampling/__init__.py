"""Innovations, null models, calibration, intervals and the runner."""
