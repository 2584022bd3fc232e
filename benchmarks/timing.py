"""Paired timings, and the baselines that we write ourselves."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import statsmodels.api as sm

SEEDS = itertools.count(1)  # a new seed each time, so that no simulation comes from the cache


def paired(
    ours: Callable[[], Any], theirs: Callable[[], Any], seconds: float = 2.0
) -> tuple[float, float]:
    """Median times. The two take turns, so that a busy machine slows both."""
    times: list[list[float]] = [[], []]
    ours(), theirs()
    deadline = time.perf_counter() + seconds
    # One timing is enough for what takes seconds.
    while (len(times[0]) < 5 and sum(times[0]) < 2 * seconds) or time.perf_counter() < deadline:
        for function, record in zip((ours, theirs), times, strict=True):
            function_started = time.perf_counter()
            calls = 0
            while not calls or time.perf_counter() - function_started < 0.01:
                function()
                calls += 1
            record.append((time.perf_counter() - function_started) / calls)
    return float(np.median(times[0])), float(np.median(times[1]))


def ols_loop(y: np.ndarray, z: np.ndarray) -> float:
    """The TARSUR search as a loop of statsmodels OLS."""
    changes, level, z = np.diff(y), y[:-1], z[:-1]
    ssr = []
    for threshold in np.sort(z)[int(0.15 * len(z)) : int(0.85 * len(z))]:
        below = z <= threshold
        design = np.column_stack([below, ~below, level, (below - below.mean()) * level])
        ssr.append(sm.OLS(changes, design).fit().ssr)
    return min(ssr)


def numpy_bootstrap(y: np.ndarray, z: np.ndarray, reps: int, block: int = 48) -> np.ndarray:
    """TARSUR's bootstrap in NumPy: one sort, cumulative sums, and blocks that fit the cache."""
    rng, nobs = np.random.default_rng(0), len(y) - 1
    order, changes = np.argsort(z[:-1]), np.diff(y)
    resid = changes - changes.mean()
    inner = slice(int(np.ceil(0.15 * nobs)) - 1, nobs - int(np.ceil(0.15 * nobs)))
    below = np.arange(1.0, nobs + 1)[inner]
    above = nobs - below

    def statistic(errors: np.ndarray, level: np.ndarray) -> np.ndarray:
        level, errors = (v - v.mean(axis=1, keepdims=True) for v in (level, errors))
        levels, sums = level.cumsum(axis=1)[:, inner], errors.cumsum(axis=1)[:, inner]
        squares, cross = (level * level).cumsum(axis=1), (errors * level).cumsum(axis=1)
        low = 1 / (squares[:, inner] - levels**2 / below)
        high = 1 / (squares[:, -1:] - squares[:, inner] - levels**2 / above)
        first = cross[:, inner] - sums * levels / below
        second = cross[:, -1:] - cross[:, inner] - sums * levels / above
        slope_low, slope_high = first * low, second * high
        ssr = np.einsum("ij,ij->i", errors, errors)[:, None] - sums**2 * (1 / below + 1 / above)
        ssr -= first * slope_low + second * slope_high
        wald = (nobs - 4) * (slope_low - slope_high) ** 2 / (low + high) / ssr
        peak = wald.argmax(axis=1)
        levels, sums, low, high, slope_low, slope_high = (
            v[np.arange(block), peak, None]
            for v in (levels, sums, low, high, slope_low, slope_high)
        )
        is_low, gap = np.arange(nobs) < below[peak, None], slope_low - slope_high
        shares = np.where(is_low, 1 / below[peak, None], -1 / above[peak, None])
        level = level - levels * shares
        weights = level * np.where(is_low, low, -high)
        halfway = errors - sums * shares - level * np.where(is_low, slope_low, slope_high)
        halfway += weights * (gap / (low + high) / 2)
        return np.minimum(wald.max(axis=1), gap[:, 0] ** 2 / ((weights * halfway) ** 2).sum(axis=1))

    draws = []
    for _ in range(reps // block):
        bits = np.unpackbits(rng.integers(256, size=block * nobs // 8 + 1, dtype=np.uint8))
        signs = (1 - 2 * bits[: block * nobs].view(np.int8)).reshape(block, nobs)
        steps = signs * resid + changes.mean()
        levels = steps.cumsum(axis=1) - steps
        draws.append(statistic(steps.take(order, axis=1), levels.take(order, axis=1)))
    return np.concatenate(draws)
