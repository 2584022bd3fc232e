"""Replications of the unit-root test with a break."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray, IndexArray
from .._ext.breaks import BreakLayout
from .._ext.breaks.fitter import Fitter, draw_paths
from .._ext.search.plan import LagRule
from ..inference.lag_choice import by_order, choose_lags
from ..inference.resampling import FLOAT_WORK, KernelTask, with_random_signs
from ..inference.runner import split_blocks
from .equation import Equation

_CACHED_VALUES = 15_000  # simulating few samples at a time keeps them in the cache


@dataclass(frozen=True)
class BreakOrders:
    """The modified AIC for series with a break, which is first dated without lags and removed."""

    equation: Equation
    layout_at: Callable[[int], BreakLayout]
    rule: LagRule

    def of(self, paths: FloatArray) -> IndexArray:
        """For each row of `paths`."""
        layout = self.layout_at(0)
        rows = np.full(len(paths), layout.first)
        if layout.first < layout.last:
            rows = Fitter(layout).fit_each(paths)[1]
        return choose_lags(self.rule, self.equation.without_breaks(paths, rows + 1).T)


@dataclass(frozen=True)
class BreakTask(KernelTask):
    """Replications of tau. Shocks are standard normal, or `resid` with random signs. With
    `orders`, each sample chooses its own lags."""

    layout: BreakLayout
    history: FloatArray
    lag_coefs: FloatArray
    jumps: FloatArray
    resid: FloatArray | None = None
    orders: BreakOrders | None = None

    @property
    def gaussian(self) -> bool:  # type: ignore[override]
        return self.resid is None

    @property
    def work(self) -> float:
        dates = self.layout.last - self.layout.first + 1
        return FLOAT_WORK * len(self.jumps) + 20 * dates * (self.layout.lags + 1)

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        if self.resid is None:
            return self._simulate(rng, reps)
        shocks = np.ascontiguousarray(with_random_signs(rng, self.resid, reps).T)
        paths, orders = draw_paths(self.history, self.lag_coefs, self.jumps, shocks), self.orders
        if orders is None:
            return Fitter(self.layout).fit_each(paths)[0]
        return by_order(
            orders.of(paths),
            lambda lags, chosen: Fitter(orders.layout_at(lags)).fit_each(paths[chosen])[0],
        )

    def _simulate(self, rng: np.random.Generator, reps: int) -> FloatArray:
        fitter, rows = Fitter(self.layout), len(self.jumps) - len(self.history)
        taus = []
        for _, count in split_blocks(reps, max(_CACHED_VALUES // rows, 1)):
            shocks = rng.standard_normal((count, rows))
            paths = draw_paths(self.history, self.lag_coefs, self.jumps, shocks)
            taus.append(fitter.fit_each(paths)[0])
        return np.concatenate(taus)
