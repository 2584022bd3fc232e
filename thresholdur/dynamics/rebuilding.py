"""Null models whose series are rebuilt by a recursion."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from .._types import FloatArray
from ..estimation.terms import change, shifted
from ..estimation.volatility import not_explosive
from ..resampling.innovations import Multipliers
from ..resampling.null_models import ScaledErrors, WildSystem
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
