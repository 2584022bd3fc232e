"""Paired timings, and the baselines that we write ourselves."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import statsmodels.api as sm


def paired(
    ours: Callable[[], Any], theirs: Callable[[], Any], seconds: float = 2.0
) -> tuple[float, float]:
    """Median times. The two take turns, so that a busy machine slows both."""
    times: list[list[float]] = [[], []]
    ours(), theirs()
    deadline = time.perf_counter() + seconds
    while len(times[0]) < 5 or time.perf_counter() < deadline:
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


def numpy_bootstrap(y: np.ndarray, z: np.ndarray, reps: int, block: int = 48) -> list[np.ndarray]:
    """Both TARSUR bootstraps in NumPy: one sort, cumulative sums, and blocks that fit the cache."""
    rng, nobs = np.random.default_rng(0), len(y) - 1
    order, changes = np.argsort(z[:-1]), np.diff(y)
    resid = changes - changes.mean()
    inner = slice(int(np.ceil(0.15 * nobs)) - 1, nobs - int(np.ceil(0.15 * nobs)))
    below = np.arange(1.0, nobs + 1)[inner]
    weight = 1 / below + 1 / (nobs - below)

    def moments(level: np.ndarray) -> tuple[np.ndarray, ...]:
        level = level - level.mean(axis=-1, keepdims=True)
        sums, squares = level.cumsum(axis=-1)[..., inner], (level * level).cumsum(axis=-1)
        low = squares[..., inner] - sums**2 / below
        high = squares[..., -1:] - squares[..., inner] - sums**2 / (nobs - below)
        return (
            level,
            sums / below,
            sums / (nobs - below),
            1 / low,
            1 / high,
            1 / (1 / low + 1 / high),
        )

    def sup_wald(errors: np.ndarray, regressor: tuple[np.ndarray, ...]) -> np.ndarray:
        level, mean_low, mean_high, low, high, precision = regressor
        errors = errors - errors.mean(axis=1, keepdims=True)
        sums, cross = errors.cumsum(axis=1)[:, inner], (errors * level).cumsum(axis=1)
        first = cross[:, inner] - sums * mean_low
        second = cross[:, -1:] - cross[:, inner] - sums * mean_high
        slope_low, slope_high = first * low, second * high
        ssr = np.einsum("ij,ij->i", errors, errors)[:, None] - sums**2 * weight
        ssr -= first * slope_low + second * slope_high
        return (nobs - 4) * ((slope_low - slope_high) ** 2 * precision / ssr).max(axis=1)

    def wild(scales: np.ndarray) -> np.ndarray:
        bits = np.unpackbits(rng.integers(256, size=block * nobs // 8 + 1, dtype=np.uint8))
        return (1 - 2 * bits[: block * nobs].view(np.int8)).reshape(block, nobs) * scales

    observed, fixed, rebuilt = moments(y[:-1][order]), [], []
    for _ in range(reps // block):
        fixed.append(sup_wald(wild(resid[order]), observed))
        steps = wild(resid) + changes.mean()
        levels = steps.cumsum(axis=1) - steps
        rebuilt.append(sup_wald(steps.take(order, axis=1), moments(levels.take(order, axis=1))))
    return [np.concatenate(fixed), np.concatenate(rebuilt)]
