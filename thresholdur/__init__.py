"""Time series whose persistence depends on a regime. Only the names listed here are public."""

from .datasets import load_macro
from .inference.hypothesis import HypothesisTest
from .tarsur.model import TARSUR
from .tarsur.process import TARSURProcess
from .tarsur.results import TARSURResults

__version__ = "0.1.0"

__all__ = [
    "TARSUR",
    "HypothesisTest",
    "TARSURProcess",
    "TARSURResults",
    "load_macro",
]
