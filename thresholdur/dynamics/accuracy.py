"""Whether one series of forecasts is more accurate than another."""

import math

import numpy as np
from scipy import stats

from .._types import FloatArray
from ..resampling.hypothesis import Hypotheses, HypothesisTest


def _t_ratio(gains: FloatArray, steps: int) -> float:
    """The t-ratio of mean `gains` that overlap by `steps` - 1 periods, corrected as in Harvey,
    Leybourne and Newbold (1997). Bartlett's weights stand in if the variance is not positive."""
    count, centred = len(gains), gains - gains.mean()
    products = np.array([centred[j:] @ centred[: count - j] for j in range(steps)]) / count
    variance = 2 * products.sum() - products[0]
    if variance <= 0:
        variance = 2 * (1 - np.arange(steps) / steps) @ products - products[0]
    correction = count + 1 - 2 * steps + steps * (steps - 1) / count
    return float(gains.mean() * math.sqrt(correction / variance))


def _require_difference(actual: FloatArray, ours: FloatArray, rival: FloatArray) -> None:
    if np.abs(ours - rival).max() <= 1e-9 * np.abs(actual - rival).max():
        raise ValueError("The model and the benchmark make the same forecasts; choose another.")


def diebold_mariano(
    actual: FloatArray, ours: FloatArray, rival: FloatArray, steps: int, words: str
) -> HypothesisTest:
    """Diebold and Mariano's test, one-sided and on squared errors."""
    _require_difference(actual, ours, rival)
    null = f"the model forecasts no better than {words}"
    statistic = _t_ratio((actual - rival) ** 2 - (actual - ours) ** 2, steps)
    hypotheses = Hypotheses("Diebold-Mariano", null, "it forecasts better")
    return hypotheses.against_scipy(statistic, stats.t(len(actual) - 1))


def _against_steady_walk(changes: FloatArray, forecasts: FloatArray, steps: int) -> float:
    """Clark and West's ratio, with gains summed by the one-period change that they share (Hodrick
    1992). A walk makes those terms uncorrelated, so no overlap has to be estimated."""
    gains = changes * np.convolve(forecasts, np.ones(steps))
    return float(gains.sum() / np.linalg.norm(gains))


def clark_west(
    actual: FloatArray, ours: FloatArray, rival: FloatArray, steps: int, words: str,
    walk: tuple[FloatArray, float] | None = None,
) -> HypothesisTest:  # fmt: skip
    """Clark and West's test. Against a random walk, `walk` has the series from the first origin on,
    and its drift over the whole sample. The p-value holds the drift at that.

    The error in each window's drift is a pattern that any mean-reverting fit seems to forecast,
    and makes the usual statistic reject a true random walk two or three times too often.
    """
    _require_difference(actual, ours, rival)
    null = f"what the model adds to {words} is of no use in forecasting"
    hypotheses = Hypotheses("Clark-West", null, "it would help, were its coefficients known")
    statistic = _t_ratio(2 * (actual - rival) * (ours - rival), steps)
    if walk is None:
        return hypotheses.against_scipy(statistic, stats.norm)
    y, drift = walk
    steady = _against_steady_walk(np.diff(y) - drift, ours - y[:-steps] - steps * drift, steps)
    return hypotheses.against_law(
        statistic,
        stats.norm.sf(steady),
        lambda level: stats.norm.isf(level) + statistic - steady,
        {"statistic with one drift for all windows": steady},
    )
