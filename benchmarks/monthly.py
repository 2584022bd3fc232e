"""The specifications that monthly data need, at 500 rows and with the default replications."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import thresholdur as tur

from .timing import SEEDS, paired

NOBS = 500
Process = tuple[list[float], list[float]]  # the MA and AR polynomials
_OTHERS = np.random.default_rng(1).standard_normal((NOBS, 20))


class Cost(NamedTuple):
    work: str
    costs: list[float]  # for each process, in the time of a million normal draws
    target: float


def _summary(model: Callable[[np.ndarray], Any]) -> Callable[[Process], Any]:
    def work(process: Process) -> Any:
        y = lfilter(*process, np.random.default_rng(0).standard_normal(NOBS))
        return model(y).fit().summary(rng=next(SEEDS), progress=False)

    return work


def _table(process: Process) -> Any:
    frame = pd.DataFrame(lfilter(*process, _OTHERS, axis=0))
    return tur.unit_root_table(frame, rng=next(SEEDS), progress=False)


def _related(y: np.ndarray) -> Any:
    x = _OTHERS[:, 0].cumsum()
    return tur.EndersSiklos(y + x, x, adjustment="mtar", threshold="estimate", lags="maic")


ROOTS = {"Random walk": ([1.0], [1, -1.0]), "Root 0.9": ([1.0], [1, -0.9])}
# A moving average makes the default rule choose lags, as monthly series do.
CORRELATED = {**ROOTS, "Walk, MA -0.5": ([1, -0.5], [1, -1.0])}
WORK = {
    "ThresholdAR, 12 lags, 12 delays of long_diff": (
        _summary(lambda y: tur.ThresholdAR(y, split_on="long_diff", delay=range(1, 13), lags=12)),
        250,
    ),
    "MeanBreak, searched, 12 lags, trend": (
        _summary(lambda y: tur.MeanBreak(y, "estimate", lags=12, trend="ct")),
        200,
    ),
    "ThresholdAR, 2 lags, three regimes": (
        _summary(lambda y: tur.ThresholdAR(y, lags=2, k_regimes=3)),
        120,
    ),
    "unit_root_table of 20 series": (_table, 500),
    "ACR, memory 100": (_summary(lambda y: tur.ACR(y, lags=0, memory=100)), 200),
    "BandTAR, 2 lags, not symmetric": (
        _summary(lambda y: tur.BandTAR(y, lags=2, symmetric=False)),
        100,
    ),
    "EndersSiklos, searched M-TAR, MAIC": (_summary(_related), 60),
}


def _half_life(model: Callable[..., Any], process: Process) -> Any:
    y = lfilter(*process, _OTHERS[:150, 2])
    return model(y).fit().half_life_table(rng=next(SEEDS), progress=False)


def _intervals(model: Callable[[np.ndarray], Any], process: Process) -> Any:
    return model(lfilter(*process, _OTHERS[:, 2:6], axis=0)).fit().conf_int()


def _responses(covariance: str, process: Process) -> Any:
    model = tur.ThresholdVAR(
        lfilter(*process, _OTHERS[:, 2:6], axis=0), 0, covariance=covariance, lags=2
    )
    return model.fit().irf(20, regime=["below", "above"], rng=next(SEEDS), progress=False)


INTERVALS = {
    "Half-lives of an ESTAR, 150 rows": (partial(_half_life, tur.SmoothAdjustment), 60),
    "Half-lives of a band, 150 rows": (partial(_half_life, tur.BandTAR), 60),
    "Coefficients of a ThresholdAR, 10 lags": (
        partial(_intervals, lambda y: tur.ThresholdAR(y[:, 0], lags=10)),
        60,
    ),
    "Coefficients of a ThresholdVAR, 4 series, 2 lags": (
        partial(_intervals, lambda y: tur.ThresholdVAR(y, 0, lags=2)),
        120,
    ),
    "Its responses in both regimes, 20 steps": (partial(_responses, "common"), 100),
    "The same, with a covariance for each regime": (partial(_responses, "regime"), 100),
}


def _two_breaks(test: str, break_in: str, nobs: int, process: Process) -> Any:
    y, options = lfilter(*process, _OTHERS[:nobs, 2]), {"breaks": 2, "break_in": break_in}
    if test == "gregory_hansen":
        x = _OTHERS[:nobs, 0].cumsum()
        return tur.cointegration_test(y + x, x, test, **options, reps=1999, progress=False)
    return tur.unit_root_test(y, test, **options, reps=1999, progress=False)


WALK = {"Random walk": ROOTS["Random walk"]}
TWO_BREAKS = {
    f"{test}, {break_in}, T = {nobs}": (partial(_two_breaks, test, break_in, nobs), target)
    for nobs, target in ((111, 200), (500, 1500))
    for test, break_in in (
        ("zivot_andrews", "both"),
        ("narayan_popp", "both"),
        ("lee_strazicich", "both"),
        ("gregory_hansen", "regime"),
    )
}

_WALK, _VARIABLE = _OTHERS[:, 0].cumsum(), _OTHERS[:, 1]
_MODELS: dict[str, Callable[[np.ndarray], Any]] = {
    "TARSUR": lambda y: tur.TARSUR(y, _VARIABLE),
    "EndersGranger": tur.EndersGranger,
    "EndersSiklos": lambda y: tur.EndersSiklos(y + _WALK, _WALK),
    "AsymmetricECM": lambda y: tur.AsymmetricECM(y + _WALK, _WALK),
    "NARDL": lambda y: tur.NARDL(y + _WALK, _WALK),
    "ThresholdVECM": lambda y: tur.ThresholdVECM(np.c_[y + _WALK, _WALK]),
    "ThresholdVAR": lambda y: tur.ThresholdVAR(np.c_[y, _WALK], 0),
    "ThresholdCointegration": lambda y: tur.ThresholdCointegration(y + _WALK, _WALK, _VARIABLE),
    "QuasiECM": lambda y: tur.QuasiECM(y + _WALK, _WALK, _VARIABLE),
    "ThresholdAR": tur.ThresholdAR,
    "BandTAR": tur.BandTAR,
    "SmoothAR": tur.SmoothAR,
    "SmoothAdjustment": tur.SmoothAdjustment,
    "MeanBreak, given date": lambda y: tur.MeanBreak(y, NOBS // 2),
    "MeanBreak, searched": lambda y: tur.MeanBreak(y, "estimate"),
    "ACR": tur.ACR,
    "VectorACR": lambda y: tur.VectorACR(np.c_[y + _WALK, _WALK]),
    "ACRGarch": tur.ACRGarch,
}
PLAIN = {
    name: (_summary(model), 200 if "ACR" in name or "searched" in name else 60)
    for name, model in _MODELS.items()
}


def costs(works: dict[str, Any], processes: dict[str, Process]) -> Iterator[Cost]:
    rng = np.random.default_rng(0)
    for name, (work, target) in works.items():
        with warnings.catch_warnings():  # of a fit on a boundary
            warnings.simplefilter("ignore")
            times = [
                paired(partial(work, process), lambda: rng.standard_normal(1_000_000))
                for process in processes.values()
            ]
        yield Cost(name, [ours / unit for ours, unit in times], target)
