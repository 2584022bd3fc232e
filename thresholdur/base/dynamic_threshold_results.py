"""Results that have both a threshold and dynamics."""

from .dynamic_results import DynamicResults
from .threshold_results import ThresholdResults


class DynamicThresholdResults(ThresholdResults, DynamicResults):
    """The base of most families."""
