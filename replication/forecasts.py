"""How often forecast intervals cover."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

import thresholdur as tur

from .acr import SMOOTH, quiet_fit
from .tarsur import markov_sample
from .tools import study

NOBS, HORIZONS = 300, [1, 4, 12]
_TOTAL = NOBS + HORIZONS[-1]


def _tarsur(rng: Any) -> Any:
    y, z = markov_sample(rng, _TOTAL - 1, (0.8, 1.05), 0.3)
    return y, tur.TARSUR(y[:NOBS], z[:NOBS], lags=0), {}


def _momentum(rng: Any) -> Any:
    y = tur.simulate_tar(_TOTAL, -0.1, -0.5, adjustment="mtar", rng=rng)
    return y, tur.EndersGranger(y[:NOBS], adjustment="mtar", lags=0), {}


def _system(rng: Any) -> Any:
    x = rng.standard_normal(_TOTAL).cumsum()
    y = x + tur.simulate_tar(_TOTAL, -0.2, -0.5, rng=rng)
    return y, tur.AsymmetricECM(y[:NOBS], x[:NOBS], lags=1), {}


def _switching(rng: Any) -> Any:
    x = rng.standard_normal(_TOTAL).cumsum()
    y = x + tur.simulate_tar(_TOTAL, -0.2, -0.5, rng=rng)
    return y, tur.ThresholdVECM(np.c_[y, x][:NOBS], coint_vector=[1, -1], lags=0), {}


def _equilibria(rng: Any) -> Any:
    y, x, z = (
        tur.simulate_threshold_cointegration(_TOTAL, (1.2, 1), (0, 3), error_ar=0.5, rng=rng)
        .to_numpy()
        .T
    )
    return (
        y,
        tur.QuasiECM(y[:NOBS], x[:NOBS], z[:NOBS], lags=0, leads_lags=None),
        {"exog": x[NOBS:]},
    )


def _conditional_root(rng: Any) -> Any:
    y = tur.simulate_acr(_TOTAL, **SMOOTH, rng=rng)
    return y, tur.ACR(y[:NOBS], lags=0), {}


def _break(rng: Any) -> Any:
    y = tur.simulate_mean_break(_TOTAL, 150, 4, -0.3, rng=rng)
    return y, tur.MeanBreak(y[:NOBS], "estimate", lags=0), {}


DESIGNS: dict[str, Callable[[Any], Any]] = {
    "TARSUR": _tarsur,
    "EndersGranger": _momentum,
    "AsymmetricECM": _system,
    "ThresholdVECM": _switching,
    "QuasiECM": _equilibria,
    "ACR": _conditional_root,
    "MeanBreak": _break,
}


def coverage(name: str, reps: int) -> np.ndarray:
    """Whether the 90% interval covers the outcome, at each of HORIZONS."""

    def trial(rng: Any) -> Any:
        y, model, given = DESIGNS[name](rng)
        low, high = (
            quiet_fit(model)
            .get_forecast(HORIZONS[-1], reps=500, rng=rng, **given)
            .conf_int(0.1)
            .T[:2]
        )
        return ((low <= y[NOBS:]) & (y[NOBS:] <= high))[np.subtract(HORIZONS, 1)]

    return study(f"forecast {name}", trial, reps)
