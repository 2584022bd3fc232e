"""Time series whose persistence depends on a regime. Only the names listed here are public."""

from . import _moved
from .datasets import load_macro
from .dynamics.evaluation import ForecastComparison
from .dynamics.forecasts import Prediction
from .models.acr.garch import ACRGarch, ACRGarchResults
from .models.acr.model import ACR
from .models.acr.results import ACRResults
from .models.acr.simulators import simulate_acr, simulate_acr_garch, simulate_vector_acr
from .models.acr.vector import VectorACR, VectorACRResults
from .models.asymmetric.ecm import AsymmetricECM
from .models.asymmetric.ecm_results import AsymmetricECMResults
from .models.asymmetric.enders_granger import EndersGranger, EndersGrangerResults
from .models.asymmetric.enders_siklos import EndersSiklos, EndersSiklosResults
from .models.asymmetric.nardl.model import NARDL
from .models.asymmetric.nardl.results import NARDLResults
from .models.asymmetric.simulators import simulate_tar
from .models.breaks.model import MeanBreak
from .models.breaks.results import MeanBreakResults
from .models.breaks.simulators import simulate_mean_break
from .models.cointegration.model import ThresholdCointegration
from .models.cointegration.quasi_ecm import QuasiECM, QuasiECMResults
from .models.cointegration.results import ThresholdCointegrationResults
from .models.cointegration.simulators import simulate_threshold_cointegration
from .models.regression.breaks import BreakRegression, BreakRegressionResults
from .models.regression.panel import PanelThreshold, PanelThresholdResults
from .models.regression.threshold import ThresholdRegression, ThresholdRegressionResults
from .models.smooth.adjustment import SmoothAdjustment, SmoothAdjustmentResults
from .models.smooth.autoregression import SmoothAR, SmoothARResults
from .models.smooth.simulators import simulate_star
from .models.systems.var import ThresholdVAR
from .models.systems.var_results import ThresholdVARResults
from .models.systems.vecm import ThresholdVECM
from .models.systems.vecm_results import ThresholdVECMResults
from .models.tar.band import BandTAR, BandTARResults
from .models.tar.model import ThresholdAR
from .models.tar.results import ThresholdARResults
from .models.tar.simulators import simulate_band_tar
from .models.tarsur.model import TARSUR
from .models.tarsur.process import TARSURProcess
from .models.tarsur.results import TARSURResults
from .report.frames import TableFrame
from .resampling.hypothesis import HypothesisTest
from .stattests.results import UnitRootTest
from .tools.comparison import Comparison, compare
from .tools.half_life_table import half_life_table
from .tools.named_tests import cointegration_test, unit_root_test
from .tools.panel_unit_root import PanelUnitRootTest, panel_unit_root
from .tools.selection import OrderSelection, threshold_select_order
from .tools.studies import monte_carlo
from .tools.unit_root_table import unit_root_table

_moved.register()

__version__ = "0.3.0"

__all__ = [
    "ACR",
    "ACRGarch",
    "ACRGarchResults",
    "ACRResults",
    "AsymmetricECM",
    "AsymmetricECMResults",
    "BandTAR",
    "BandTARResults",
    "BreakRegression",
    "BreakRegressionResults",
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
    "PanelThreshold",
    "PanelThresholdResults",
    "PanelUnitRootTest",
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
    "ThresholdRegression",
    "ThresholdRegressionResults",
    "ThresholdVAR",
    "ThresholdVARResults",
    "ThresholdVECM",
    "ThresholdVECMResults",
    "UnitRootTest",
    "VectorACR",
    "VectorACRResults",
    "cointegration_test",
    "compare",
    "half_life_table",
    "load_macro",
    "monte_carlo",
    "panel_unit_root",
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
    "unit_root_test",
]
