"""A fitted model, as forecasts and responses see it."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from .. import _options
from .._ext.pulse import beat
from .._types import FloatArray, IndexArray
from ..data.sample import Sample
from ..resampling.runner import Runner, check_reps

_BLOCK_VALUES = 5_000_000

Impact = Callable[[FloatArray], FloatArray]  # a shock to each series, given the errors' covariance


class Propagator(Protocol):
    """A Recursion, or what stands in for one."""

    def paths(self, starts: IndexArray, shocks: FloatArray, uniforms: FloatArray) -> FloatArray: ...

    def one_step(self, start: int) -> tuple[FloatArray, FloatArray]: ...

    def effects(
        self, starts: IndexArray, shocks: FloatArray, uniforms: FloatArray, impact: FloatArray
    ) -> FloatArray: ...


@dataclass(frozen=True)
class Shocks:
    """The errors' covariance, and estimates of them as (rows, series). If they depend on a latent
    regime, `pool` is a function that draws it.

    Where the volatility varies these are the errors after the sample, whose variance is known to
    `df` degrees of freedom, so that each path draws its own. Errors within the sample are the
    shocks of `past`, times its volatility at their position.
    """

    cov: FloatArray
    pool: FloatArray | Callable[[np.random.Generator], FloatArray]
    df: float | None = None
    past: tuple[Shocks, FloatArray] | None = None

    @classmethod
    def of_residuals(cls, resid: FloatArray, df: int) -> Shocks:
        resid = resid.reshape(len(resid), -1)
        return cls(resid.T @ resid / df, (resid - resid.mean(axis=0)) * np.sqrt(len(resid) / df))

    def resampled(self, rng: np.random.Generator) -> Shocks:
        """The shocks as another sample of them would have estimated them."""
        pool = self.pool(rng) if callable(self.pool) else self.pool
        pool = pool[rng.integers(len(pool), size=len(pool))]
        pool = pool - pool.mean(axis=0)
        return replace(self, cov=pool.T @ pool / len(pool), pool=pool)

    def draw(
        self, errors: str, paths: int, steps: int, rng: np.random.Generator, starts: Any = None
    ) -> FloatArray:
        """Shocks for paths that begin at `starts`; by default at the latest volatility."""
        shocks: FloatArray
        if _options.choice(errors, "errors", ("resample", "gaussian")) == "gaussian":
            factor = np.linalg.cholesky(self.cov)
            shocks = rng.standard_normal((paths, steps, len(factor))) @ factor.T
        else:
            pool = self.pool(rng) if callable(self.pool) else self.pool
            shocks = pool[rng.integers(len(pool), size=(paths, steps))]
        if self.df is not None:
            shocks *= np.sqrt(self.df / rng.chisquare(self.df, (paths, 1, 1)))
        if self.past is not None and starts is not None and np.min(starts) < len(self.past[1]):
            standard, volatility = self.past
            positions = np.broadcast_to(starts, paths)[:, None] + np.arange(steps)
            inside = positions < len(volatility)
            # From a stream of their own, so that equal weights leave the other draws as they are.
            drawn = standard.draw(errors, int(inside.sum()), 1, rng.spawn(1)[0])[:, 0]
            shocks[inside] = drawn * volatility[positions[inside]]
        return shocks


@dataclass(frozen=True)
class Dynamics:
    """The recursion over `sample`, which may run past the fitted `rows`."""

    recursion: Propagator
    shocks: Shocks
    sample: Sample
    names: list[str]
    rows: slice
    fitted: FloatArray  # the one-step predictions on `rows`
    regimes: dict[str, Any]  # each regime's mask on `rows`
    drifts: bool  # whether the dynamics change with time, through a trend or regressors
    shock_factors: FloatArray | None = None  # what turns the shocks into those of each regime

    def impacts(self, starts: IndexArray, impact: Impact) -> FloatArray:
        """The `impact` under the errors' covariance; if that switches, a row for each start."""
        if self.shock_factors is None:
            return impact(self.shocks.cov)
        each = np.array([impact(own @ self.shocks.cov @ own.T) for own in self.shock_factors])
        return each[np.argmax([*self.regimes.values()], axis=0)[starts - self.rows.start]]

    def path(self, origin: int, steps: int, errors: str, rng: np.random.Generator) -> FloatArray:
        shocks = self.shocks.draw(errors, 1, steps, rng, origin)
        return self.recursion.paths(np.array([origin]), shocks, rng.random((1, steps)))[0]


Drawn = Callable[[np.random.Generator], Dynamics]  # a fit drawn from those that the data allow


@dataclass(frozen=True)
class OverDraws:
    """A `statistic` of fits that it draws with the generator it is given."""

    statistic: Callable[[np.random.Generator], FloatArray]
    shape: tuple[int, ...]
    work: float

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        out = np.full((reps, *self.shape), np.nan)
        for rep in range(reps):
            with suppress(ValueError):  # it stays NaN, and the runner draws again
                out[rep] = self.statistic(rng)
            beat(1)
        return out

    def draws(self, reps: int, runner: Runner) -> FloatArray:
        return runner.draws(self, check_size(check_reps(reps), math.prod(self.shape)), self.work)

    def limits(self, estimate: FloatArray, alpha: float, reps: int, runner: Runner) -> FloatArray:
        return percentiles(estimate, self.draws(reps, runner), alpha)


def percentiles(estimate: FloatArray, draws: FloatArray, alpha: float) -> FloatArray:
    """The lower and upper limits, widened where need be to hold the `estimate`. The `draws` lose
    their order."""
    tails = [alpha / 2, 1 - alpha / 2]
    lower, upper = np.quantile(draws, tails, axis=0, method="weibull", overwrite_input=True)
    return np.array([np.minimum(lower, estimate), np.maximum(upper, estimate)])


def check_size(paths: Any, steps: int, name: str = "reps") -> int:
    """The number of paths, if they fit in memory."""
    paths = _options.integer(paths, name, 1, _options.MAX_REPS)
    if paths * steps > _options.MAX_SIMULATED_VALUES:
        raise ValueError(
            f"{paths:,} paths of {steps:,} values exceed the limit of "
            f"{_options.MAX_SIMULATED_VALUES:,}; lower {name} or use fewer steps."
        )
    return paths


def path_blocks(paths: int, values: int, least: int = 1) -> list[tuple[slice, int]]:
    """At `least` so many even blocks of paths with so many `values` each, and their lengths.
    Simulating one needs about ten arrays of its size."""
    count = min(max(-(-paths * values // _BLOCK_VALUES), least), paths)
    edges = [paths * j // count for j in range(count + 1)]
    return [(slice(a, b), b - a) for a, b in zip(edges, edges[1:], strict=False)]
