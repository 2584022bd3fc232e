"""The tests of a unit root and of cointegration that users call by name, and their options."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from .. import _options
from ..base.model import Model
from ..base.results import Results
from ..data.sample import Sample
from ..estimation.estimates import ThresholdStructure
from ..estimation.weighting import Weighting
from ..models.acr.model import ACR
from ..models.asymmetric.enders_granger import EndersGranger
from ..models.breaks.model import MeanBreak
from ..models.breaks.spec import BreakStructure
from ..models.smooth.adjustment import SmoothAdjustment
from ..models.tar.band import BandTAR
from ..models.tar.model import ThresholdAR
from ..resampling.runner import Run
from ..stattests import breaks, dickey_fuller, fourier, kpss
from ..stattests.results import Cited, UnitRootTest
from ..stattests.series import Procedure, Series, run_test
from . import citations

_ALL, _LEVELS, _TRENDING = ("c", "n", "ct"), ("c", "ct"), ("ct", "c")
_BREAKS, _KINDS = ("breaks", "trim"), ("level", "slope", "both")


class Listed(NamedTuple):
    """A test is a `procedure` of a series, or else the "Unit root" of a `model`'s battery."""

    head: str  # of its column
    words: str  # what its statistic is, for the note under a table
    procedure: Callable[[Series], Procedure] | None = None
    trends: tuple[str, ...] = _ALL  # the default comes first
    takes: tuple[str, ...] = ()  # of "breaks", "trim" and "frequency"
    break_in: tuple[str, ...] = ()
    model: Callable[..., Model[Results]] | None = None
    statistic: str | None = None  # of the model's test, if not its default
    null: str = "unit root"
    bandwidth: bool = False  # whether `lags` is that of a long-run variance
    by_default: bool = False  # whether a table has it unasked
    in_changes: bool = False  # whether it fits its deterministic terms to the changes, as LM does


TESTS = {
    "adf": Listed("ADF", "Dickey-Fuller t", dickey_fuller.adf, by_default=True),
    "kpss": Listed(
        "KPSS", "partial sums, whose null is stationarity", kpss.stationarity, null="stationary",
        bandwidth=True, by_default=True,
    ),
    "dfgls": Listed("DF-GLS", "Dickey-Fuller t, detrended by GLS", dickey_fuller.dfgls, _LEVELS),
    "pp": Listed("PP", "Phillips and Perron's Z(t)", dickey_fuller.phillips, bandwidth=True),
    "zivot_andrews": Listed(
        "ZA", "Zivot and Andrews's least t", breaks.zivot_andrews, _TRENDING, _BREAKS, _KINDS
    ),
    "lee_strazicich": Listed(
        "LS", "Lee and Strazicich's least t", breaks.lee_strazicich, _TRENDING, _BREAKS, _KINDS,
        in_changes=True,
    ),
    "narayan_popp": Listed(
        "NP", "Narayan and Popp's t", breaks.narayan_popp, _TRENDING, _BREAKS, ("level", "both")
    ),
    "fourier_adf": Listed("F-ADF", "Fourier ADF", fourier.fourier_adf, _LEVELS, ("frequency",)),
    "fourier_lm": Listed(
        "F-LM", "Fourier LM", fourier.fourier_lm, _TRENDING, ("frequency",), in_changes=True
    ),
    "fourier_kpss": Listed(
        "F-KPSS", "Fourier KPSS, whose null is stationarity", fourier.fourier_kpss, _LEVELS,
        ("frequency",), null="stationary", bandwidth=True,
    ),
    "fourier_kss": Listed("F-KSS", "Fourier KSS", fourier.fourier_kss, _LEVELS, ("frequency",)),
    "tar": Listed("TAR", "Enders and Granger's Phi", model=EndersGranger, by_default=True),
    "mtar": Listed(
        "M-TAR", "Enders and Granger's Phi, by momentum",
        model=partial(EndersGranger, adjustment="mtar"), by_default=True,
    ),
    "band": Listed(
        "Band", "sup-Wald, over the band's half-width", takes=("trim",), model=BandTAR,
        by_default=True,
    ),
    "caner_hansen": Listed(
        "CH", "Caner and Hansen's R1, over the threshold", takes=("trim",),
        model=partial(ThresholdAR, split_on="diff"), by_default=True,
    ),
    "break": Listed(
        "Break", "tau, over the break date", takes=("trim",), break_in=_KINDS,
        model=partial(MeanBreak, break_date="estimate"),
    ),
    "acr": Listed("ACR", "likelihood ratio", trends=("c", "n"), model=ACR),
    "kss": Listed("KSS", "Kapetanios, Shin and Snell's t", model=SmoothAdjustment),
    "sollis": Listed("Sollis", "F of asymmetric ESTAR", model=SmoothAdjustment, statistic="sollis"),
    "kruse": Listed("Kruse", "tau of ESTAR", model=SmoothAdjustment, statistic="kruse"),
}  # fmt: skip
# CIPS is no test of one series, since each unit's regression has the mean of all.
PANEL_TESTS = {**TESTS, "cips": Listed("CIPS", "Dickey-Fuller t beside the cross-section mean")}
COINTEGRATION_TESTS = {
    "engle_granger": Listed("EG", "Engle and Granger's t", dickey_fuller.engle_granger, _LEVELS),
    "phillips_ouliaris": Listed(
        "PO", "Phillips and Ouliaris's Z(t)", dickey_fuller.phillips, _LEVELS, bandwidth=True
    ),
    "gregory_hansen": Listed(
        "GH", "Gregory and Hansen's least t", breaks.gregory_hansen, _LEVELS, _BREAKS,
        ("level", "regime"),
    ),
}  # fmt: skip


def _frequencies(value: Any) -> tuple[float, ...]:
    if isinstance(value, str):
        _options.choice(value, "frequency, if not a number or a list of them,", ["estimate"])
        return cast(tuple[float, ...], Series._field_defaults["frequencies"])
    if not np.size(value):
        raise ValueError("frequency is empty; give a number, a list of them or 'estimate'.")
    return tuple(_options.number(each, "frequency", 0) for each in np.ravel(value).tolist())


class Request(NamedTuple):
    """A test with its options, all checked, and as yet without data."""

    name: str
    listed: Listed
    options: dict[str, Any]  # the fields of a Series
    weights: Any

    @classmethod
    def of(
        cls, name: Any, catalogue: dict[str, Listed], *, trend: Any = None, lags: Any = "maic",
        max_lags: Any = None, breaks: Any = 1, break_in: Any = "level", trim: Any = None,
        frequency: Any = "estimate", weights: Any = None,
    ) -> "Request":  # fmt: skip
        name = _options.choice(name, "test", [*catalogue])
        listed, breaks = catalogue[name], _options.integer(breaks, "breaks", 1, 2)
        named = {"breaks": breaks != 1, "trim": trim is not None}
        named["frequency"] = not (isinstance(frequency, str) and frequency == "estimate")
        for option in named:
            if named[option] and option not in listed.takes:
                takers = [key for key, other in catalogue.items() if option in other.takes]
                raise ValueError(f"{name!r} takes no {option}, which is for {', '.join(takers)}.")
        break_in = _options.choice(break_in, f"break_in of {name!r}", listed.break_in or ["level"])
        sloped = break_in in ("slope", "both")
        if trend is None:
            trend = "ct" if sloped else listed.trends[0]
        trend = _options.choice(trend, f"trend of {name!r}", listed.trends)
        if sloped and trend != "ct":
            raise ValueError("A break in the slope needs trend='ct'.")
        lags, max_lags = _options.lag_order(lags, "lags", max_lags)
        if listed.bandwidth and (max_lags is not None or lags in _options.CRITERIA):
            raise ValueError(
                f"lags of {name!r} is a bandwidth, which no criterion chooses. Give a number, or "
                "leave out lags and max_lags."
            )
        if trim is not None and trim != 0:
            trim = _options.number(trim, "trim", 0, 0.5)
        if isinstance(weights, str):
            _options.choice(weights, "weights, if not an array,", ["volatility"])
        if weights is not None and listed.model is ACR:
            raise ValueError("ACR is not fitted by least squares and takes no weights.")
        options = {"trend": trend, "lags": lags, "max_lags": max_lags, "breaks": breaks}
        options.update(break_in=break_in, trim=trim, frequencies=_frequencies(frequency))
        return cls(name, listed, options, weights)

    def on(self, sample: Sample) -> Series:
        weighting = Weighting.read(self.weights, None, sample, slice(1, sample.nobs))
        return Series(sample, weighting=weighting, **self.options)

    @property
    def cited(self) -> Cited:
        listed, options = self.listed, self.options
        kinds = bool(listed.break_in), "frequency" in listed.takes, listed.bandwidth
        settings = citations.settings(options, *kinds, self.weights)
        return Cited(citations.source(self.name, options), " ".join(settings))

    def run(self, series: Series, run: Run) -> UnitRootTest:
        if self.listed.procedure is not None:
            test = run_test(self.listed.procedure, series, run)
        else:
            test = _of_model(self.listed, series, run)
        return replace(test, _cited=self.cited)


def _of_model(listed: Listed, series: Series, run: Run) -> UnitRootTest:
    assert listed.model is not None
    options: dict[str, Any] = {} if series.trim is None else {"trim": series.trim}
    if listed.break_in:
        options["break_in"] = series.break_in
    options.update(trend=series.trend, lags=series.lags, max_lags=series.max_lags)
    fit = listed.model(series.sample, **options)._fit_quietly(None, series.weighting)
    found: dict[str, Any] = {"lags": fit.lags, "nobs": fit.nobs}
    rows = [fit._structure.date] if isinstance(fit._structure, BreakStructure) else []
    if "trim" in listed.takes and not rows:
        found["threshold"] = float(cast(ThresholdStructure, fit._structure).thresholds[-1])
    runner, named = run.runner, {} if listed.statistic is None else {"statistic": listed.statistic}
    test = fit._battery().methods["Unit root"](
        method=run.method, reps=run.reps, rng=runner, **named
    )
    fitted = fit._guides().attractor
    if fitted is None:
        fitted = np.full(series.sample.nobs, np.nan)
    return UnitRootTest._of(test, fit._spec, fitted, rows, **found)
