"""Smooth transitions: whether the fit finds the least squares, and how often intervals cover."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np
from scipy import optimize, special

import thresholdur as tur

from .tools import study

NOBS, TRIM = 250, 0.05
EXPONENTIAL = {"transition": "exponential"}
DESIGNS: dict[str, dict[str, Any]] = {
    "logistic": {"rho": (-0.1, -0.3), "const": (3, -3), "speed": 3, "threshold": 0.3},
    "logistic, steep": {"rho": (-0.3, -0.7), "const": (1.5, -1.5), "speed": 20, "threshold": 0.3},
    "logistic, weak": {"rho": (-0.1, -0.9), "speed": 2, "threshold": 0.0},
    "exponential": {"rho": (0.6, -1.2), "speed": 0.4, "threshold": 0.3, **EXPONENTIAL},
    "exponential, weak": {"rho": (0, -0.6), "speed": 0.1, "threshold": 0.0, **EXPONENTIAL},
}


def quiet_fit(y: np.ndarray, transition: str) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The fit is on the boundary")
        return tur.SmoothAR(y, transition=transition, lags=1).fit("nonrobust")


def best_of_random_starts(y: np.ndarray, transition: str, starts: int, rng: Any) -> float:
    """The least SSR of SmoothAR's default model, by SciPy within the limits that the manual
    states. Starting speeds reach 50 to a standard deviation."""
    unit = y[1:-1].std()
    y = (y - y[1:-1].mean()) / unit
    z, ranked, rows = y[1:-1], np.sort(y[1:-1]), math.ceil(TRIM * (len(y) - 2))
    terms, exponential = np.c_[np.ones(len(z)), z, y[:-2]], transition == "exponential"

    def ssr(speed: float, location: float) -> float:
        """An exponential `speed` runs from 0 at its least to 1 at its greatest."""
        if exponential:
            greatest = math.sqrt(math.log(2)) / np.partition(abs(z - location), rows - 1)[rows - 1]
            weights = -np.expm1(-((0.1 * (10 * greatest) ** speed * (z - location)) ** 2))
        else:
            weights = special.expit(math.exp(speed) * (z - location))
        regressors = np.hstack([terms, terms * weights[:, None]])
        resid = y[2:] - regressors @ np.linalg.lstsq(regressors, y[2:], rcond=None)[0]
        return resid @ resid

    def with_slopes(point: np.ndarray) -> tuple[float, np.ndarray]:
        value, *near = (ssr(*(point + step)) for step in ((0, 0), (1e-8, 0), (0, 1e-8)))
        return value, (np.array(near) - value) / 1e-8

    edges = ranked[rows - 1 : rows + 1].mean(), ranked[::-1][rows - 1 : rows + 1].mean()
    bounds = np.array([(0, 1) if exponential else np.log([0.1, 1e6]), edges])
    points = rng.uniform(bounds[:, 0], np.minimum(bounds[:, 1], math.log(50)), (starts, 2))
    ends = (optimize.minimize(with_slopes, point, jac=True, bounds=bounds) for point in points)
    return min(end.fun for end in ends) * unit**2


def against_random_starts(name: str, reps: int, starts: int = 100) -> np.ndarray:
    """By sample: the share by which the fit's SSR is higher, and whether its speed is at a limit.
    Each sample has its own origin, and units between 1e-8 and 1e8."""
    transition = DESIGNS[name].get("transition", "logistic")

    def trial(rng: Any) -> Any:
        y = tur.simulate_star(NOBS, **DESIGNS[name], rng=rng)
        y = (y + rng.uniform(-1000, 1000)) * 10 ** rng.uniform(-8, 8)
        results, best = quiet_fit(y, transition), best_of_random_starts(y, transition, starts, rng)
        return [results.ssr / best - 1, bool(results._structure.limit)]

    return study(f"smooth optimum {name}", trial, reps)


def coverage(name: str, reps: int) -> np.ndarray:
    """By sample, whether the 95% interval of ``conf_int_threshold`` covers."""
    design = DESIGNS[name]

    def trial(rng: Any) -> Any:
        y = tur.simulate_star(NOBS, **design, rng=rng)
        results = quiet_fit(y, design.get("transition", "logistic"))
        low, high = results.conf_int_threshold(reps=39, rng=rng)
        return [low <= design["threshold"] <= high]

    return study(f"smooth intervals {name}", trial, reps).reshape(-1, 1)
