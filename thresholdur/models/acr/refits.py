"""Estimates of a conditional root model that are drawn by fitting it to its own samples."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from ..._types import FloatArray
from ...dynamics.draws import Draw
from ...dynamics.fitted import Dynamics
from ...estimation.estimates import Estimates
from .mixture import Mixture


@dataclass(frozen=True)
class Refits:
    """The likelihood is too far from quadratic for parameters to be drawn by their covariance.
    `bias` is that of the estimates, which a refit has twice."""

    spec: Mixture
    estimates: Estimates
    dynamics: Dynamics
    bias: FloatArray
    wild: bool  # whether each row keeps the size of its error; if not, errors are resampled

    @property
    def corrected(self) -> Estimates:
        return replace(self.estimates, params=self.estimates.params - self.bias)

    def _path(self, rng: np.random.Generator) -> FloatArray:
        dynamics, start = self.dynamics, self.dynamics.rows.start
        if not self.wild:
            return dynamics.path(start, len(dynamics.fitted), "resample", rng)
        errors = cast(Any, dynamics.shocks.pool)(rng)
        shocks = (rng.choice([-1.0, 1.0], (len(errors), 1)) * errors)[None]
        return dynamics.recursion.paths(np.array([start]), shocks, rng.random(shocks.shape[:2]))[0]

    def draw(self, rng: np.random.Generator) -> Draw:
        levels = np.array(self.spec.levels)
        levels[self.dynamics.rows] = self._path(rng).reshape(self.dynamics.fitted.shape)
        spec = replace(self.spec, sample=self.spec.with_levels(levels), order=self.estimates.lags)
        refit = spec.estimate(self.estimates.params, "newton", None, None)
        return Draw(
            replace(refit, params=refit.params - 2 * self.bias),
            self.estimates.params,
            np.zeros_like,
        )
