"""Time series whose persistence depends on a regime. Only the names listed here are public."""

from .asymmetric.ecm import AsymmetricECM
from .asymmetric.ecm_results import AsymmetricECMResults
from .asymmetric.enders_granger import EndersGranger, EndersGrangerResults
from .asymmetric.enders_siklos import EndersSiklos, EndersSiklosResults
from .datasets import load_macro
from .inference.hypothesis import HypothesisTest
from .tarsur.model import TARSUR
from .tarsur.process import TARSURProcess
from .tarsur.results import TARSURResults
from .tools.simulators import simulate_tar

__version__ = "0.1.0"

__all__ = [
    "AsymmetricECM",
    "AsymmetricECMResults",
    "EndersGranger",
    "EndersGrangerResults",
    "EndersSiklos",
    "EndersSiklosResults",
    "HypothesisTest",
    "TARSUR",
    "TARSURProcess",
    "TARSURResults",
    "load_macro",
    "simulate_tar",
]
