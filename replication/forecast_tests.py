"""The size and power of the tests of ``compare_forecasts``."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy.signal import lfilter

import thresholdur as tur

from .rst import table
from .tools import study

NOBS, HORIZONS = 120, [1, 4]
ERRORS: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    "normal": lambda rng: rng.standard_normal(NOBS),
    "t(3)": lambda rng: rng.standard_t(3, NOBS) / np.sqrt(3),
}


def _walk(draw: Callable[[], np.ndarray], true: bool) -> tuple[Any, Any]:
    y = lfilter([1], [1, -1 if true else -0.3], draw())
    return tur.EndersGranger(y, adjustment="mtar", lags=0).fit(), "random_walk"


def _linear(draw: Callable[[], np.ndarray], true: bool) -> tuple[Any, Any]:
    speeds = (-0.3, -0.3) if true else (-0.1, -1.2)
    y = tur.simulate_tar(NOBS, *speeds, adjustment="mtar", errors=draw(), burn=0)
    return tur.ThresholdAR(y, split_on="diff", lags=0).fit(), "linear"


def _rival(draw: Callable[[], np.ndarray], true: bool) -> tuple[Any, Any]:
    """Each model has one of two regressors, which under the null matter equally."""
    first, second = draw(), draw()
    y = lfilter([1], [1, -0.5], first + second * (1 if true else 0.5) + draw())
    ours, theirs = (tur.EndersGranger(y, x, lags=0).fit() for x in (first, second))
    return ours, theirs


DESIGNS = {
    "Clark-West, random walk": _walk,
    "Clark-West, linear": _linear,
    "Diebold-Mariano": _rival,
}


def rejections(name: str, errors: str, true: bool, reps: int) -> np.ndarray:
    """At 5%, as (samples, horizons)."""

    def trial(rng: np.random.Generator) -> list[float]:
        results, benchmark = DESIGNS[name](partial(ERRORS[errors], rng), true)
        outcome = results.compare_forecasts(steps=HORIZONS, benchmark=benchmark, progress=False)
        return [1.0 * (test.pvalue <= 0.05) for test in outcome.tests.values()]

    return study(f"{name} {errors} {true}", trial, reps, refused=0.02)


def rate_table(reps: int, folder: Path | None, jobs: int) -> str:
    samples = max(reps // 4, 2), max(reps // 20, 2)
    cells = [(name, errors) for name in DESIGNS for errors in ERRORS]
    asked = [(*cell, true, samples[not true]) for cell in cells for true in (True, False)]
    found = Parallel(jobs)(delayed(rejections)(*own) for own in asked)
    rates = np.reshape([100 * hits.mean(axis=0) for hits in found], (len(cells), -1))
    rows = [[*cell, *(f"{r:.1f}" for r in own)] for cell, own in zip(cells, rates, strict=True)]
    heading = (
        f"In percent of {samples[0]:,} samples for size, with a standard error of "
        f"{np.sqrt(95 * 5 / samples[0]):.1f}, and {samples[1]:,} for power."
    )
    columns = [f"{kind}, {h} ahead" for kind in ("Size", "Power") for h in HORIZONS]
    return f"{heading}\n\n{table(['Test', 'Errors', *columns], rows)}"
