"""Time series whose persistence depends on a regime. Only the names listed here are public."""

from .acr.garch import ACRGarch, ACRGarchResults
from .acr.model import ACR
from .acr.results import ACRResults
from .acr.simulators import simulate_acr, simulate_acr_garch, simulate_vector_acr
from .acr.vector import VectorACR, VectorACRResults
from .asymmetric.ecm import AsymmetricECM
from .asymmetric.ecm_results import AsymmetricECMResults
from .asymmetric.enders_granger import EndersGranger, EndersGrangerResults
from .asymmetric.enders_siklos import EndersSiklos, EndersSiklosResults
from .asymmetric.nardl.model import NARDL
from .asymmetric.nardl.results import NARDLResults
from .asymmetric.simulators import simulate_tar
from .breaks.model import MeanBreak
from .breaks.results import MeanBreakResults
from .breaks.simulators import simulate_mean_break
from .cointegration.model import ThresholdCointegration
from .cointegration.quasi_ecm import QuasiECM, QuasiECMResults
from .cointegration.results import ThresholdCointegrationResults
from .cointegration.simulators import simulate_threshold_cointegration
from .datasets import load_macro
from .dynamics.evaluation import ForecastComparison
from .dynamics.forecasts import Prediction
from .inference.hypothesis import HypothesisTest
from .report.frames import TableFrame
from .smooth.adjustment import SmoothAdjustment, SmoothAdjustmentResults
from .smooth.autoregression import SmoothAR, SmoothARResults
from .smooth.simulators import simulate_star
from .systems.var import ThresholdVAR
from .systems.var_results import ThresholdVARResults
from .systems.vecm import ThresholdVECM
from .systems.vecm_results import ThresholdVECMResults
from .tar.band import BandTAR, BandTARResults
from .tar.model import ThresholdAR
from .tar.results import ThresholdARResults
from .tar.simulators import simulate_band_tar
from .tarsur.model import TARSUR
from .tarsur.process import TARSURProcess
from .tarsur.results import TARSURResults
from .tools.comparison import Comparison, compare
from .tools.selection import OrderSelection, threshold_select_order
from .tools.studies import monte_carlo
from .tools.unit_root_table import unit_root_table

__version__ = "0.2.0"

__all__ = [
    "ACR",
    "ACRGarch",
    "ACRGarchResults",
    "ACRResults",
    "AsymmetricECM",
    "AsymmetricECMResults",
    "BandTAR",
    "BandTARResults",
    "Comparison",
    "EndersGranger",
    "EndersGrangerResults",
    "EndersSiklos",
    "EndersSiklosResults",
    "ForecastComparison",
    "HypothesisTest",
    "MeanBreak",
    "MeanBreakResults",
    "NARDL",
    "NARDLResults",
    "OrderSelection",
    "Prediction",
    "QuasiECM",
    "QuasiECMResults",
    "SmoothAR",
    "SmoothARResults",
    "SmoothAdjustment",
    "SmoothAdjustmentResults",
    "TARSUR",
    "TARSURProcess",
    "TARSURResults",
    "TableFrame",
    "ThresholdAR",
    "ThresholdARResults",
    "ThresholdCointegration",
    "ThresholdCointegrationResults",
    "ThresholdVAR",
    "ThresholdVARResults",
    "ThresholdVECM",
    "ThresholdVECMResults",
    "VectorACR",
    "VectorACRResults",
    "compare",
    "load_macro",
    "monte_carlo",
    "simulate_acr",
    "simulate_acr_garch",
    "simulate_band_tar",
    "simulate_mean_break",
    "simulate_star",
    "simulate_tar",
    "simulate_threshold_cointegration",
    "simulate_vector_acr",
    "threshold_select_order",
    "unit_root_table",
]
