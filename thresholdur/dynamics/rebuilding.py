"""Null models whose series are rebuilt by a recursion, and fits to their samples."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from .._ext.pulse import beat
from .._types import FloatArray
from ..data.sample import Sample
from ..estimation.least_squares import Design
from ..estimation.specs.base import Specification
from ..estimation.terms import change, shifted
from ..estimation.volatility import not_explosive
from ..resampling.innovations import Multipliers
from ..resampling.null_models import ScaledErrors, WildSystem
from .fitted import Dynamics
from .recursion import Recursion


@dataclass(frozen=True)
class Recursive(ScaledErrors):
    """Samples follow the `recursion` in as many last rows as there are `scales`, and start as its
    series does. That series is measured from `origin`."""

    recursion: Recursion
    origin: FloatArray | float = 0.0

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        reps, history = multipliers.reps, self.recursion.series[: -len(self.scales)]
        shocks = np.atleast_3d(multipliers.times(self.scales).swapaxes(0, 1))
        starts = np.full(reps, len(history))
        drawn = self.recursion.paths(starts, shocks, np.zeros(shocks.shape[:2]))
        paths = np.concatenate([np.tile(history, (reps, 1, 1)), drawn], axis=1) + self.origin
        return paths.swapaxes(0, 1) if self.scales.ndim > 1 else paths[:, :, 0].T


@dataclass(frozen=True)
class AsFitted(ScaledErrors):
    """Samples of a fitted model on its own rows, as (dates, reps, series). Regressors and outside
    regimes are as observed, and so are the other rows of the `levels`."""

    dynamics: Dynamics
    levels: FloatArray

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        rows, shocks = self.dynamics.rows, multipliers.times(self.scales).swapaxes(0, 1)
        starts, uniforms = np.full(len(shocks), rows.start), np.zeros(shocks.shape[:2])
        paths = np.repeat(self.levels[:, None], len(shocks), axis=1)
        paths[rows] = self.dynamics.recursion.paths(starts, shocks, uniforms).swapaxes(0, 1)
        return paths


@dataclass(frozen=True)
class Refitted:
    """A `statistic` of so many values, from the `designs` of a fit to each sample."""

    spec: Specification
    specify: Callable[[Sample], Specification]
    designs: Callable[[Specification], list[Design]]
    statistic: Callable[[list[Design]], FloatArray]
    size: int
    rest: FloatArray | float = 0.0  # what the series are, beside the samples

    def __call__(self, paths: FloatArray) -> FloatArray:
        values, spec = np.full((paths.shape[1], self.size), np.nan), self.spec
        for rep, path in enumerate(paths.swapaxes(0, 1)):
            with suppress(ValueError):  # it stays NaN, and the runner draws again
                sample = spec.with_levels((path + self.rest).reshape(spec.levels.shape))
                own = self.specify(replace(sample, weights=spec.sample.weights))
                values[rep] = self.statistic(self.designs(own))
            beat(1)
        return values


def searched_designs(lags: int, spec: Specification) -> list[Design]:
    return spec.designs_at(spec.locate(lags, spec.rows(lags)))


def rebuilt_system(
    system: WildSystem, levels: FloatArray, rows: slice, lags: int,
    vectors: FloatArray | None = None,
) -> Recursive:  # fmt: skip
    """The null model of a fitted `system`. The regressors that follow the lagged changes must be
    the lagged gaps of any `vectors`, as columns. The others keep their values."""
    size, origin, lag_coefs = levels.shape[1], levels[0], system.lag_matrices(lags)
    vectors = np.empty((size, 0)) if vectors is None else vectors
    loadings = np.array(system.params)[:, lags * size :][:, : vectors.shape[1]] @ vectors.T
    offsets = np.zeros((rows.stop, size))
    offsets[rows] = cast(FloatArray, system.fitted) - shifted(levels - origin, 1, rows) @ loadings.T
    for j, coefs in enumerate(lag_coefs, 1):
        offsets[rows] -= change(levels, j, rows) @ coefs.T
    if not vectors.shape[1]:
        lag_coefs = not_explosive(lag_coefs, len(levels))
    recursion = Recursion(levels - origin, offsets, loadings, lag_coefs)
    return Recursive(system.scales, recursion, origin)
