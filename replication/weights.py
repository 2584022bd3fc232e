"""What weighting by volatility gains, and whether its intervals cover."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

import thresholdur as tur

from . import sizes
from .designs import SEARCH
from .forecasts import HORIZONS, NOBS
from .rst import table
from .stress import Samples, stress_set
from .tools import study

POWER_ERRORS = ["normal", "t(3)", "falls", "rises", "tbilrate"]
_TOTAL = NOBS + HORIZONS[-1]


def _power_cell(name: str, errors: str, reps: int) -> str:
    rates = (sizes.rejections(name, errors, reps, 1, None, w, 199) for w in (None, "volatility"))
    return " / ".join(f"{100 * hits.mean():.0f}" for hits in rates)


def power_table(reps: int, folder: Path | None, jobs: int) -> str:
    """Each test without weights and with them, on the same samples."""
    reps, names = max(reps // 8, 2), sizes.weighted_cases()
    cells = Parallel(jobs)(
        delayed(_power_cell)(name, errors, reps) for name in names for errors in POWER_ERRORS
    )
    rows = [
        [name, *row] for name, row in zip(names, np.reshape(cells, (len(names), -1)), strict=True)
    ]
    heading = (
        f"Plain / weighted, in percent of {reps:,} samples with 199 replications. The standard "
        f"error at 50% is {50 / math.sqrt(reps):.1f}."
    )
    return f"{heading}\n\n{table(['Test', *POWER_ERRORS], rows)}"


def momentum_power(errors: str, reps: int, weights: str | None, folder: Path | None) -> np.ndarray:
    """Of the searched M-TAR Phi, at roots of -0.02 and -0.14, times 0.4 for a monthly rate."""
    process, speed = stress_set(folder)[errors], 0.4 if errors == "funds" else 1

    def trial(rng: Any) -> bool:
        y = Samples(process, rng).series(-0.02 * speed, -0.14 * speed)
        results = tur.EndersGranger(y, lags=1, **SEARCH).fit(weights=weights)
        return results.test_unit_root(reps=499, rng=rng).pvalue <= 0.05

    return study(f"momentum power {errors}", trial, reps)


def momentum_table(reps: int, folder: Path | None, jobs: int) -> str:
    columns = ["normal", "t(3)", "falls", "rises", *["funds"] * (folder is not None)]
    kinds = {"Plain": None, "Weighted": "volatility"}
    found = Parallel(jobs)(
        delayed(momentum_power)(errors, reps, weights, folder)
        for weights in kinds.values()
        for errors in columns
    )
    rates = np.reshape([f"{100 * hits.mean():.0f}" for hits in found], (2, -1))
    heading = (
        f"In percent of {reps:,} samples with 499 replications. The standard error at 50% is "
        f"{50 / math.sqrt(reps):.1f}."
    )
    rows = [[kind, *row] for kind, row in zip(kinds, rates, strict=True)]
    return f"{heading}\n\n{table(['Fit', *columns], rows)}"


def _falling(rng: Any) -> np.ndarray:
    """The standard deviation falls to a quarter, half way."""
    return rng.standard_normal(_TOTAL) * np.where(np.arange(_TOTAL) < NOBS // 2, 4, 1)


def _gap(rng: Any) -> np.ndarray:
    return tur.simulate_tar(_TOTAL, -0.1, -0.5, adjustment="mtar", burn=0, errors=_falling(rng))


def _momentum(rng: Any) -> Any:
    y = _gap(rng)
    return y, tur.EndersGranger(y[:NOBS], adjustment="mtar", lags=0), {}


def _autoregression(rng: Any) -> Any:
    y = _gap(rng)
    return y, tur.ThresholdAR(y[:NOBS], split_on="diff", lags=1), {}


def _walk(rng: Any) -> Any:
    y = _falling(rng).cumsum()
    return y, tur.TARSUR(y[:NOBS], rng.standard_normal(NOBS), lags=0), {}


def _system(rng: Any) -> Any:
    x = _falling(rng).cumsum()
    y = x + _gap(rng)
    return y, tur.AsymmetricECM(y[:NOBS], x[:NOBS], adjustment="mtar", lags=1), {}


def _equilibria(rng: Any) -> Any:
    x, z = rng.standard_normal(_TOTAL).cumsum(), rng.standard_normal(_TOTAL)
    y = (
        x
        + 6 * (np.roll(z, 1) > 0)
        + tur.simulate_tar(_TOTAL, -0.5, -0.5, burn=0, errors=_falling(rng))
    )
    model = tur.QuasiECM(y[:NOBS], x[:NOBS], z[:NOBS], lags=0, leads_lags=None)
    return y, model, {"exog": x[NOBS:], "threshold_var": z[NOBS:]}


def _break(rng: Any) -> Any:
    y = tur.simulate_tar(_TOTAL, -0.3, -0.3, burn=0, errors=_falling(rng))
    y[200:] += 8
    return y, tur.MeanBreak(y[:NOBS], "estimate", lags=0), {}


FALLING = {
    "TARSUR": _walk,
    "EndersGranger": _momentum,
    "ThresholdAR": _autoregression,
    "AsymmetricECM": _system,
    "QuasiECM": _equilibria,
    "MeanBreak": _break,
}


def coverage(name: str, reps: int, weights: str | None = "volatility") -> np.ndarray:
    """Whether the 90% interval covers the outcome at each of HORIZONS, after a fall in variance."""

    def trial(rng: Any) -> Any:
        y, model, given = FALLING[name](rng)
        forecast = model.fit(weights=weights).get_forecast(HORIZONS[-1], reps=500, rng=rng, **given)
        low, high = forecast.conf_int(0.1).T[:2]
        return ((low <= y[NOBS:]) & (y[NOBS:] <= high))[np.subtract(HORIZONS, 1)]

    return study(f"falling forecast {name}", trial, reps)


def coefficient_coverage(errors: str, reps: int) -> np.ndarray:
    """Whether the 95% intervals of a weighted M-TAR cover its two roots, and its lag's zero."""
    process, truth = stress_set()[errors], np.array([-0.1, -0.4, 0])

    def trial(rng: Any) -> Any:
        y = Samples(process, rng).series(*truth[:2])
        model = tur.EndersGranger(y, adjustment="mtar", trend="n", lags=1)
        fits = (model.fit(kind, weights="volatility") for kind in ("nonrobust", "HC3"))
        return np.ravel([np.abs(fit.params - truth) < 1.96 * fit.bse for fit in fits])

    return study(f"weighted coefficients {errors}", trial, reps)
