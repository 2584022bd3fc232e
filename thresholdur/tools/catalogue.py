"""The unit-root tests that users call by name."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, cast

from ..base.model import Model
from ..base.results import Results
from ..estimation.estimates import ThresholdStructure
from ..models.acr.model import ACR
from ..models.asymmetric.enders_granger import EndersGranger
from ..models.breaks.model import MeanBreak
from ..models.breaks.spec import BreakStructure
from ..models.smooth.adjustment import SmoothAdjustment
from ..models.tar.band import BandTAR
from ..models.tar.model import ThresholdAR
from ..resampling.hypothesis import HypothesisTest
from ..resampling.runner import Run
from ..stattests.dickey_fuller import adf
from ..stattests.kpss import stationarity
from ..stattests.series import Procedure, Series, run_test


class Listed(NamedTuple):
    """A test is a `procedure` of a series, or else the "Unit root" of a `model`'s battery."""

    head: str  # of its column
    words: str  # what its statistic is, for the note under a table
    procedure: Callable[[Series], Procedure] | None = None
    model: Callable[..., Model[Results]] | None = None
    null: str = "unit root"
    by_default: bool = False  # whether a table has it unasked


TESTS = {
    "adf": Listed("ADF", "Dickey-Fuller t", adf, by_default=True),
    "kpss": Listed("KPSS", "its null is stationarity", stationarity, None, "stationary", True),
    "tar": Listed("TAR", "Enders and Granger's Phi", model=EndersGranger, by_default=True),
    "mtar": Listed(
        "M-TAR", "Enders and Granger's Phi, by momentum",
        model=partial(EndersGranger, adjustment="mtar"), by_default=True,
    ),
    "band": Listed("Band", "sup-Wald, over the band's half-width", model=BandTAR, by_default=True),
    "caner_hansen": Listed(
        "CH", "Caner and Hansen's R1, over the threshold",
        model=partial(ThresholdAR, split_on="diff"), by_default=True,
    ),
    "break": Listed(
        "Break", "tau, over the break date",
        model=partial(MeanBreak, break_date="estimate"), by_default=True,
    ),
    "acr": Listed("ACR", "likelihood ratio", model=ACR, by_default=True),
    "kss": Listed("KSS", "Kapetanios, Shin and Snell's t", model=SmoothAdjustment),
}  # fmt: skip


def run_listed(name: str, series: Series, run: Run) -> tuple[HypothesisTest, dict[str, Any]]:
    """The test, with its lags, its rows and whatever its search found."""
    listed, (sample, trend, lags, max_lags, weighting) = TESTS[name], series
    if listed.procedure is not None:
        test, procedure = run_test(listed.procedure, series, run)
        return test, {"lags": procedure.lags, "nobs": procedure.nobs}
    assert listed.model is not None
    fit = listed.model(sample, trend=trend, lags=lags, max_lags=max_lags)._fit_quietly(
        None, weighting
    )
    found: dict[str, Any] = {"lags": fit.lags, "nobs": fit.nobs}
    if name in ("band", "caner_hansen"):
        found["threshold"] = cast(ThresholdStructure, fit._structure).thresholds[-1]
    elif isinstance(fit._structure, BreakStructure):
        found["break_date"] = sample.date(fit._structure.date)
    method = fit._battery().methods["Unit root"]
    return method(reps=run.reps, rng=run.runner.seed[0], n_jobs=1, progress=False), found
