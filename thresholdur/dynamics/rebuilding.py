"""Wild samples of a system: with its regressors as observed, or with its series rebuilt."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._types import FloatArray
from ..estimation.least_squares import Design
from ..estimation.terms import change, shifted
from ..estimation.volatility import NullFit, fit_null, not_explosive
from ..resampling.replications import wild_scales, with_random_signs
from .recursion import Recursion


@dataclass(frozen=True)
class WildSystem:
    """Fitted equations. The series share each row's sign, and so keep their correlation. Samples
    are laid out as (time, samples, series)."""

    params: list[FloatArray]  # of each equation
    fitted: FloatArray
    scales: FloatArray

    @classmethod
    def of(cls, designs: Sequence[Design], weighted: bool, power: float = 0.5) -> WildSystem:
        """The options are those of `fit_null` and `wild_scales`."""
        return cls.around(designs, [fit_null(d, weighted=weighted) for d in designs], power)

    @classmethod
    def around(cls, designs: Sequence[Design], fits: Sequence[NullFit], power: float) -> WildSystem:
        fitted = [d.regressors @ fit.params for d, fit in zip(designs, fits, strict=True)]
        scales = [wild_scales(fit.resid, fit.leverage, power) for fit in fits]
        return cls([fit.params for fit in fits], np.column_stack(fitted), np.column_stack(scales))

    def errors(self, rng: np.random.Generator, reps: int) -> FloatArray:
        signs = with_random_signs(rng, np.ones(len(self.scales)), reps)
        return signs[:, :, None] * self.scales[:, None]

    def responses(self, rng: np.random.Generator, reps: int) -> FloatArray:
        return self.fitted[:, None] + self.errors(rng, reps)

    def rebuilding(
        self, levels: FloatArray, rows: slice, lags: int, vectors: FloatArray | None = None
    ) -> RebuiltSeries:
        """The first regressors must be every series' change at lag 1, at lag 2 and so on, and
        then the lagged gaps of any `vectors`, as columns. The others keep their values."""
        size, origin = levels.shape[1], levels[0]
        params, vectors = np.array(self.params), np.empty((size, 0)) if vectors is None else vectors
        lag_coefs = params[:, : lags * size].reshape(size, lags, size).swapaxes(0, 1)
        loadings = params[:, lags * size :][:, : vectors.shape[1]] @ vectors.T
        offsets = np.zeros((rows.stop, size))
        offsets[rows] = self.fitted - shifted(levels - origin, 1, rows) @ loadings.T
        for j, coefs in enumerate(lag_coefs, 1):
            offsets[rows] -= change(levels, j, rows) @ coefs.T
        if not vectors.shape[1]:
            lag_coefs = not_explosive(lag_coefs, len(levels))
        recursion = Recursion(levels - origin, offsets, loadings, lag_coefs)
        return RebuiltSeries(self, recursion, origin, rows.start)


@dataclass(frozen=True)
class RebuiltSeries:
    """Series that follow a system's equations from row `start` on."""

    system: WildSystem
    recursion: Recursion
    origin: FloatArray
    start: int

    def levels(self, rng: np.random.Generator, reps: int) -> FloatArray:
        shocks = self.system.errors(rng, reps).swapaxes(0, 1)
        drawn = self.recursion.paths(np.full(reps, self.start), shocks, np.zeros(shocks.shape[:2]))
        history = np.tile(self.recursion.series[: self.start], (reps, 1, 1))
        return (np.concatenate([history, drawn], axis=1) + self.origin).swapaxes(0, 1)
