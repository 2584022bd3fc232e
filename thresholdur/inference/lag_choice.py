"""Choosing the order of a Dickey-Fuller regression, for the data and again in each replication."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray, IndexArray
from .._ext.search import fastest
from .._ext.search.plan import GROUP, LagRule
from .resampling import KernelTask, SampleTask, select_weights


def choose_lags(rule: LagRule, paths: FloatArray) -> IndexArray:
    """The order for each column of `paths`, of which the rule reads the last rows."""
    paths = paths.reshape(len(paths), -1)[-rule.trends.shape[1] :]
    count = paths.shape[1]
    if count % GROUP:
        paths = np.pad(paths, ((0, 0), (0, -count % GROUP)), "edge")
    return fastest.choose_lags(rule, np.ascontiguousarray(paths))[:count]


def by_order(orders: IndexArray, compute: Callable[[int, IndexArray], FloatArray]) -> FloatArray:
    """Each replication's statistic, from `compute(order, the replications that chose it)`."""
    values = np.empty(len(orders))
    for order in np.unique(orders).tolist():
        chosen = np.flatnonzero(orders == order)
        values[chosen] = compute(order, chosen)
    return values


@dataclass(frozen=True)
class RechosenLags(KernelTask):
    """Each sample is fitted at the order that `rule` picks for it.

    `at_order` gives tasks that differ in their regression alone, and draw the same samples.
    """

    fitted: SampleTask
    rule: LagRule
    at_order: Callable[[int], SampleTask]
    gaussian = False

    @property
    def work(self) -> float:
        return 2 * self.fitted.work

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        weights = self.fitted.draw(rng, reps)

        def statistics(order: int, chosen: IndexArray) -> FloatArray:
            return self.at_order(order).statistics(select_weights(weights, chosen), len(chosen))

        return by_order(choose_lags(self.rule, self.fitted.paths(weights))[:reps], statistics)


def with_lag_choice(
    at_order: Callable[[int], SampleTask], lags: int, rule: LagRule | None
) -> KernelTask:
    """Replications at `lags`, or if there is a `rule`, at the order that it picks in each."""
    return at_order(lags) if rule is None else RechosenLags(at_order(lags), rule, at_order)
