"""Tasks for the runner: draw random weights, run a kernel, reduce its records to a statistic."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import _ext
from .._ext.plan import GROUP, FloatArray, NullSeries, Plan, Search, Weights
from .roots import Records
from .runner import Runner

BOOTSTRAP_REPS = 1999
SIMULATION_REPS = 9999

Statistic = Callable[[Records], FloatArray]


def draw_weights(
    rng: np.random.Generator, reps: int, shape: tuple[int, ...], gaussian: bool
) -> Weights:
    """Weights for shocks of `shape` (rows, variables): normal, or one sign per bit."""
    groups = -(-reps // GROUP)
    if gaussian:
        return rng.standard_normal((groups, *shape, GROUP))
    count = groups * shape[0]
    words = rng.bit_generator.random_raw(-(-count // 8)).astype("<u8", copy=False)
    return words.view(np.uint8)[:count].reshape(groups, shape[0])


def search_size(plan: Plan, nobs: int) -> float:
    """Rows, or combinations of thresholds, that one search visits."""
    if plan.search not in (Search.PARTITION, Search.BAND):
        return nobs
    free = max(nobs - plan.regimes * plan.min_rows, 0)
    return nobs + float(math.comb(free + plan.regimes - 1, plan.regimes - 1))


@dataclass(frozen=True)
class SeriesTask:
    """Replications of a threshold regression on samples from `null`."""

    plan: Plan
    null: NullSeries
    statistic: Statistic
    gaussian: bool = False

    @property
    def work(self) -> float:
        searches = len(self.null.key_lags) or len(self.null.keys)
        return searches * search_size(self.plan, len(self.null.rows))

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        weights = draw_weights(rng, reps, self.null.scales.shape, self.gaussian)
        values = _ext.fastest.replicate_autoregression(self.plan, self.null, weights)
        return self.statistic(Records(values[:, :, :reps], self.plan, len(self.null.rows)))

    def draws(self, runner: Runner, reps: int, stream: int = 0) -> FloatArray:
        return runner.draws(self, reps, self.work, stream)


def sup_wald(records: Records) -> FloatArray:
    """The largest Wald statistic over thresholds and threshold variables."""
    return records.sup_wald
