"""Whether a fitted recursion explodes, and forecasts that show it."""

import math
from functools import cache

import numpy as np

from .._types import FloatArray
from .recursion import Recursion

_STEPS = 200
_CHAINS = 8  # paths of the regimes, where those are set from outside
_FAR = 3.0  # in ranges of the data


@cache
def _lone_shocks(size: int, copies: int) -> tuple[FloatArray, FloatArray]:
    """Paths with one shock to one series, of either sign; and the uniforms for their regimes."""
    shocks = np.zeros((2 * size * copies, _STEPS, size))
    shocks[:, 0] = np.tile(np.r_[np.eye(size), -np.eye(size)], (copies, 1))
    return shocks, np.random.default_rng(0).random(shocks.shape[:2])


def growth(recursion: Recursion) -> float:
    """The factor by which the series grows each period, once it is far from the data. It is one if
    no large shock does more than last. Regimes follow the model's rule, so one that explodes by
    itself counts only if the series can stay in it."""
    series, size = recursion.series, recursion.series.shape[1]
    huge = 1e6 * np.abs(series).max(axis=0)
    shocks, uniforms = _lone_shocks(size, _CHAINS if recursion.chain else 1)
    starts = np.full(len(shocks), len(series))
    regimes = recursion.outside_regimes(starts, uniforms, known=0)
    try:
        paths = recursion.unshifted(starts, huge * shocks, uniforms, regimes)[0]
    except ValueError:  # an overflow
        return math.inf
    sizes = np.log((np.abs(paths) / huge).reshape(len(paths), 4, -1).max(axis=2, initial=1e-2))
    rates = (sizes[:, 3] - sizes[:, 1]).reshape(-1, 2 * size).sum(axis=0) * 2 * size / len(paths)
    return math.exp(max(rates.max() / (_STEPS / 2), 0))


def explodes(factor: float, nobs: int) -> bool:
    """Whether growth by this `factor` would more than double a deviation within the sample."""
    return factor > 1 + max(1 / nobs, 0.002)


def describe(factor: float) -> str:
    pace = f"by {100 * (factor - 1):.2g}% each period" if factor < 2 else "without bound"
    return f"The fitted model explodes: a large enough deviation grows {pace}."


def first_runaway(levels: FloatArray, mean: FloatArray, spread: FloatArray) -> int | None:
    """The first step at which forecasts, as (steps, series), lie far beyond what the observed
    `levels` have done in as many periods."""
    steps = np.arange(1, len(mean) + 1)[:, None]
    limits = _FAR * np.ptp(levels, axis=0) * np.maximum(steps / len(levels), 1)
    beyond = (np.maximum(np.abs(mean - levels[-1]), spread) > limits).any(axis=1)
    return int(beyond.argmax()) + 1 if beyond.any() else None


def first_blown_up(responses: FloatArray, impact: FloatArray, cov: FloatArray) -> int | None:
    """The first horizon at which some of the `responses` is a hundred times the `impact`, in the
    errors' standard deviations. Their columns run series by series."""
    errors = np.sqrt(np.diag(cov))
    sizes = np.abs(responses).reshape(len(responses), len(errors), -1).max(axis=2) / errors
    beyond = sizes.max(axis=1) > 100 * np.abs(impact / errors).max()
    return int(beyond.argmax()) if beyond.any() else None
