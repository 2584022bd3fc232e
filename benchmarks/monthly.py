"""The specifications that monthly data need, at 500 rows and with the default replications."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import thresholdur as tur

from .timing import SEEDS, paired

NOBS = 500
_OTHERS = np.random.default_rng(1).standard_normal((NOBS, 20))


class Cost(NamedTuple):
    work: str
    costs: list[float]  # for each of ROOTS, in the time of a million normal draws
    target: float


def _summary(model: Callable[[np.ndarray], Any]) -> Callable[[float], Any]:
    def work(root: float) -> Any:
        y = lfilter([1], [1, -root], np.random.default_rng(0).standard_normal(NOBS))
        return model(y).fit().summary(rng=next(SEEDS), progress=False)

    return work


def _table(root: float) -> Any:
    frame = pd.DataFrame(lfilter([1], [1, -root], _OTHERS, axis=0))
    return tur.unit_root_table(frame, rng=next(SEEDS), progress=False)


def _related(y: np.ndarray) -> Any:
    x = _OTHERS[:, 0].cumsum()
    return tur.EndersSiklos(y + x, x, adjustment="mtar", threshold="estimate", lags="maic")


ROOTS = {"Random walk": 1.0, "Root 0.9": 0.9}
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
    "ACR, memory 100": (_summary(lambda y: tur.ACR(y, memory=100)), 200),
    "BandTAR, 2 lags, not symmetric": (
        _summary(lambda y: tur.BandTAR(y, lags=2, symmetric=False)),
        100,
    ),
    "EndersSiklos, searched M-TAR, MAIC": (_summary(_related), 60),
}


def costs() -> Iterator[Cost]:
    rng = np.random.default_rng(0)
    for name, (work, target) in WORK.items():
        with warnings.catch_warnings():  # of a fit on a boundary
            warnings.simplefilter("ignore")
            times = [
                paired(lambda w=work, r=root: w(r), lambda: rng.standard_normal(1_000_000))
                for root in ROOTS.values()
            ]
        yield Cost(name, [ours / unit for ours, unit in times], target)
