"""Replications of the unit-root test with a break."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._ext.breaks import Fitter
from .._ext.plan import BreakLayout, FloatArray
from ..inference.resampling import FLOAT_WORK, KernelTask


@dataclass(frozen=True)
class BreakTask(KernelTask):
    """Replications of tau. Shocks are standard normal, or `resid` with random signs."""

    layout: BreakLayout
    history: FloatArray
    lag_coefs: FloatArray
    jumps: FloatArray
    resid: FloatArray | None = None

    @property
    def gaussian(self) -> bool:  # type: ignore[override]
        return self.resid is None

    @property
    def work(self) -> float:
        dates = self.layout.last - self.layout.first + 1
        return FLOAT_WORK * len(self.jumps) + 20 * dates * (self.layout.lags + 1)

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        shape = reps, len(self.jumps) - len(self.history)
        if self.resid is None:
            shocks = rng.standard_normal(shape)
        else:
            shocks = np.where(rng.integers(2, size=shape, dtype=bool), self.resid, -self.resid)
        return Fitter(self.layout).replicate(self.history, self.lag_coefs, self.jumps, shocks)
