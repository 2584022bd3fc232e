"""How often the bands of multipliers, and of differences between regimes, hold the truth."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed
from scipy.signal import lfilter

import thresholdur as tur

from .coverage import coverage_and_width, draw_errors
from .rst import table
from .tools import study

NOBS, _LONG, _DRAWS = 200, 100_000, 59
_HORIZONS = [0, 2, 8]


class Design(NamedTuple):
    """Spending g and output y, whose regime is set by output's last value or from outside."""

    differs: bool
    own: bool
    covariance: str
    threshold: Any = "estimate"


DESIGNS = {
    "Equal, outside, given": Design(False, False, "regime", 0.0),
    "Equal, outside": Design(False, False, "regime"),
    "Equal, own": Design(False, True, "regime"),
    "Equal, own, one covariance": Design(False, True, "common"),
    "Unequal, outside": Design(True, False, "regime"),
    "Unequal, own": Design(True, True, "regime"),
    "Unequal, own, one covariance": Design(True, True, "common"),
}
ERRORS = ("normal", "bill")


def fitted(design: Design, errors: str, nobs: int, rng: np.random.Generator) -> Any:
    """In unequal regimes, output takes more of spending while the threshold variable is positive:
    a period later, and also at once if the covariance switches."""
    spending, own = draw_errors(errors, NOBS, nobs, rng), rng.standard_normal(nobs)
    outside, path = lfilter([1], [1, -0.8], rng.standard_normal(nobs)), [(0.0, 0.0)]
    for shock, noise, key in zip(spending[1:], own[1:], outside, strict=False):
        g, y = path[-1]
        more = design.differs and (y if design.own else key) > 0
        impact = 0.3 + 0.6 * more * (design.covariance == "regime")
        path.append((0.8 * g + shock, 0.5 * y + (0.1 + 0.5 * more) * g + impact * shock + noise))
    options = {"covariance": design.covariance, "threshold": design.threshold}
    return tur.ThresholdVAR(np.array(path), 1 if design.own else outside, lags=0, **options).fit()


def _figures(fit: Any, draws: int, rng: Any) -> np.ndarray:
    """Rows of the estimate and any limits: the differences of output's responses, the multipliers
    below and above, and their difference. With one covariance the impacts cannot differ."""
    options = {"reps": draws, "rng": rng, "progress": False, "paths": 500 if draws else 50_000}
    horizons = _HORIZONS[fit.model.covariance == "common" :]
    gaps = fit.irf_difference(horizons[-1], **options)["y2"].loc[horizons].to_numpy()
    ratios = fit.multiplier("y2", "y1", steps=horizons[-1:], shock=1.0, **options)
    return np.vstack([gaps, ratios.to_numpy().reshape(3, -1)])


@cache
def truth(name: str, errors: str) -> np.ndarray:
    """Those of a very long sample, with no difference between equal regimes."""
    design, rng = DESIGNS[name], np.random.default_rng(0)
    values = _figures(fitted(design._replace(threshold=0.0), errors, _LONG, rng), 0, rng)
    if not design.differs:
        values[-3:-1], values[:-3], values[-1] = values[-3:-1].mean(), 0, 0
    return values


def outcomes(name: str, errors: str, reps: int) -> np.ndarray:
    """As (samples, figures, 3): the estimate and its limits, less the truth."""
    true = truth(name, errors)

    def trial(rng: np.random.Generator) -> np.ndarray:
        found = _figures(fitted(DESIGNS[name], errors, NOBS, rng), _DRAWS, rng)
        return np.clip(found - true, -1e9, 1e9).ravel()

    values = study(f"contrasts {name} {errors}", trial, reps, refused=0.05)
    return values.reshape(len(values), -1, 3)


def coverage_table(reps: int, folder: Path | None, jobs: int) -> str:
    samples = max(reps // 10, 2)
    cells = [(name, errors) for name in DESIGNS for errors in ERRORS]
    found = Parallel(jobs, batch_size=1)(delayed(outcomes)(*cell, samples) for cell in cells)
    header = [*(f"Difference at {h}" for h in _HORIZONS), "Below", "Above", "Above less below"]
    rows = []
    for cell, values in zip(cells, found, strict=True):
        pairs = zip(*coverage_and_width(values), strict=True)
        texts = [f"{100 * hits:.0f} ({width:.1f})" for hits, width in pairs]
        rows.append([*cell, *["--"] * (len(header) - len(texts)), *texts])
    heading = (
        f"From {samples:,} samples for each row. The standard error at 95% is "
        f"{np.sqrt(95 * 5 / samples):.1f}."
    )
    return f"{heading}\n\n{table(['Regimes', 'Errors', *header], rows)}"
