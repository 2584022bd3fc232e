"""How often the intervals of half-lives hold the truth."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.signal import lfilter

import thresholdur as tur

from .acr import SMOOTH
from .rst import table
from .tarsur import markov_sample
from .tools import study

NOBS, _LONG = 300, 60_000
Errors = Callable[[np.random.Generator, int], np.ndarray]
ERRORS: dict[str, Errors] = {
    "normal": lambda rng, n: rng.standard_normal(n),
    "t(3)": lambda rng, n: rng.standard_t(3, n) / np.sqrt(3),
    # In a long sample the pattern repeats, so that it has the same mix of calm and storm.
    "falls": lambda rng, n: (
        rng.standard_normal(n) * np.resize(np.repeat([4, 1, 1, 1], NOBS // 4), n) / np.sqrt(4.75)
    ),
}


def _autoregression(roots: list[float], model: Callable, rng: Any, errors: np.ndarray) -> Any:
    return model(lfilter([1], np.poly(roots), errors))


def _gap(errors: np.ndarray, above: float, below: float, kind: str = "tar") -> np.ndarray:
    return tur.simulate_tar(len(errors), above, below, adjustment=kind, errors=errors, burn=0)


def _pair(model: Callable, rng: Any, errors: np.ndarray) -> Any:
    x = rng.standard_normal(len(errors)).cumsum()
    return model(x + _gap(errors, -0.1, -0.3), x)


def _band(rng: Any, errors: np.ndarray) -> Any:
    y = tur.simulate_band_tar(len(errors), (-0.3, 0, -0.3), (-2, 2), errors=errors, burn=0)
    return tur.BandTAR(y, lags=0)


def _smooth(rng: Any, errors: np.ndarray) -> Any:
    path, level = [], 0.0
    for error in errors.tolist():
        path.append(level := level - 0.4 * level * (1 - np.exp(-0.1 * level**2)) + error)
    return tur.SmoothAdjustment(path, lags=0)


def _equilibria(rng: Any, errors: np.ndarray) -> Any:
    draw = tur.simulate_threshold_cointegration(
        len(errors), (1.2, 1), (0, 3), error_ar=0.7, rng=rng
    )
    return tur.QuasiECM(*draw.to_numpy().T, lags=0, leads_lags=None)


def _break(rng: Any, errors: np.ndarray) -> Any:
    date = len(errors) // 2
    y = tur.simulate_mean_break(len(errors), date, 4, -0.1, rng=rng)
    return tur.MeanBreak(y, "estimate" if len(y) == NOBS else date, lags=0)


def _outside_system(rng: Any, errors: np.ndarray) -> Any:
    y, z = markov_sample(rng, len(errors) - 1, (0.6, 0.9), 0.3)
    return tur.ThresholdVAR(np.c_[y, lfilter([1], [1, -0.5], errors)], z, lags=0)


_MOMENTUM = partial(tur.EndersGranger, adjustment="mtar", threshold="estimate", lags=0)
_UNLAGGED, _LAGGED = (partial(tur.EndersGranger, lags=lags) for lags in (0, 1))
DESIGNS: dict[str, Callable[[Any, np.ndarray], Any]] = {
    "EndersGranger, root 0.7": partial(_autoregression, [0.7], _UNLAGGED),
    "EndersGranger, roots 0.9 and 0.4": partial(_autoregression, [0.9, 0.4], _LAGGED),
    "EndersGranger, root 0.97": partial(_autoregression, [0.97], _UNLAGGED),
    "EndersGranger, root 0.99": partial(_autoregression, [0.99], _UNLAGGED),
    "EndersGranger, searched M-TAR": lambda rng, e: _MOMENTUM(_gap(e, -0.05, -0.25, "mtar")),
    "ThresholdAR": lambda rng, e: tur.ThresholdAR(_gap(e, -0.1, -0.4), lags=0),
    "BandTAR": _band,
    "SmoothAdjustment": _smooth,
    "EndersSiklos": partial(_pair, partial(tur.EndersSiklos, lags=0)),
    "AsymmetricECM": partial(_pair, partial(tur.AsymmetricECM, lags=1)),
    "NARDL": partial(_pair, partial(tur.NARDL, lags=1)),
    "ThresholdVECM": partial(
        _pair, lambda y, x: tur.ThresholdVECM(np.c_[y, x], coint_vector=[1, -1], lags=0)
    ),
    "ThresholdVAR": _outside_system,
    "QuasiECM": _equilibria,
    "TARSUR": lambda rng, e: tur.TARSUR(*markov_sample(rng, len(e) - 1, (0.8, 1.0), 0.3), lags=0),
    "MeanBreak": _break,
    "SmoothAR": lambda rng, e: tur.SmoothAR(
        tur.simulate_star(len(e), (-0.1, -0.5), 2, rng=rng), lags=0
    ),
    "VectorACR": lambda rng, e: tur.VectorACR(
        tur.simulate_vector_acr(len(e), [-0.3, 0.2], [1, -1], -2, 0.2, rng=rng),
        coint_vector=[1, -1],
        lags=0,
    ),
    "ACRGarch": lambda rng, e: tur.ACRGarch(
        tur.simulate_acr_garch(len(e), 0.1, 0.05, 0.6, -3, 1.5, rng=rng)
    ),
    "ACR": lambda rng, e: tur.ACR(tur.simulate_acr(len(e), **SMOOTH, rng=rng), lags=0),
}
_STRESSED = ("EndersGranger, roots 0.9 and 0.4", "EndersGranger, searched M-TAR")
CELLS = [(name, "normal") for name in DESIGNS]
CELLS += [(name, errors) for name in _STRESSED for errors in ("t(3)", "falls")]


def fitted(name: str, errors: str, rng: np.random.Generator, nobs: int = NOBS) -> Any:
    with warnings.catch_warnings():  # of a boundary, or of a regressor that looks stationary
        warnings.simplefilter("ignore")
        return DESIGNS[name](rng, ERRORS[errors](rng, nobs)).fit()


@cache
def truth(name: str, errors: str) -> pd.Series:
    """The half-lives of a fit to a very long sample."""
    results = fitted(name, errors, np.random.default_rng(0), _LONG)
    return results.half_life_table(reps=0, paths=40_000)["estimate"]


def coverage(name: str, errors: str, reps: int, draws: int = 79) -> np.ndarray:
    """As (samples, rows of the table); NaN where a fit has no history in the regime."""
    true = truth(name, errors)

    def trial(rng: np.random.Generator) -> np.ndarray:
        lives = fitted(name, errors, rng).half_life_table(reps=draws, rng=rng, progress=False)
        lower, upper = lives.reindex(true.index)[["lower", "upper"]].to_numpy().T
        return np.where(np.isnan(lower), -1.0, (lower <= true) & (true <= upper))

    hits = study(f"half-life {name} {errors}", trial, reps, refused=0.02)  # as explosive
    return np.where(hits < 0, np.nan, hits).reshape(len(hits), -1)


def coverage_table(reps: int, folder: Path | None, jobs: int) -> str:
    samples = max(reps // 10, 2)
    hits = Parallel(jobs)(delayed(coverage)(*cell, samples) for cell in CELLS)
    rows = []
    for cell, found in zip(CELLS, hits, strict=True):
        first, *rest = (f"{rate:.0f}" for rate in 100 * np.nanmean(found, axis=0))
        rows.append([*cell, f"{truth(*cell)['all']:.1f}", first, " ".join(rest)])
    heading = (
        f"In percent of {samples:,} samples; the standard error at 95% is "
        f"{np.sqrt(95 * 5 / samples):.1f}."
    )
    return f"{heading}\n\n{table(['Design', 'Errors', 'Half-life', 'All', 'By regime'], rows)}"
