"""A bootstrap's replications: a statistic of the samples that a null model makes of innovations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._ext.search.plan import LagRule
from .._types import FloatArray
from ..estimation.criteria import by_order, choose_lags
from .innovations import SIGNS, Innovations, Multipliers
from .null_models import NullModel
from .runner import Run, affordable_reps

BUDGET = 2e9  # the most work that a test does by default
FLOAT_WORK = 8  # the work of a row held as floats for a whole block, which should fit the cache

# From samples as (dates, reps), one value for each or a row of several; NaN if there is none.
Statistic = Callable[[FloatArray], FloatArray]


class Replications:
    """What the runner needs of a bootstrap. A subclass computes a block's `statistics`."""

    null: NullModel
    work: float  # what one replication costs, in rows; it sets the blocks, and so the streams
    innovations: Innovations = SIGNS
    budget: float = BUDGET
    least_block: int = 0  # samples, where a few would leave most lanes of a kernel empty

    def statistics(self, multipliers: Multipliers) -> FloatArray:
        raise NotImplementedError

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        return self.statistics(self.innovations.draw(rng, reps, self.null.shape))

    def draws(self, run: Run, stream: int = 0) -> FloatArray:
        """As many statistics as the user asked for, or by default as are affordable."""
        reps = run.reps or affordable_reps(self.innovations.default_reps, self.work, self.budget)
        return run.runner.draws(self, reps, self.work, stream, self.least_block)


@dataclass(frozen=True)
class Bootstrap(Replications):
    """Any statistic, on any null model."""

    null: NullModel
    statistic: Statistic
    work: float
    innovations: Innovations = SIGNS
    budget: float = BUDGET
    least_block: int = 0

    def statistics(self, multipliers: Multipliers) -> FloatArray:
        return self.statistic(self.null.simulate(multipliers))[: multipliers.reps]


@dataclass
class Joint(Replications):
    """A function of two statistics that share their innovations."""

    first: Replications
    second: Replications
    combine: Callable[[FloatArray, FloatArray], FloatArray]
    work: float

    def __post_init__(self) -> None:
        self.null = self.first.null

    def statistics(self, multipliers: Multipliers) -> FloatArray:
        return self.combine(self.first.statistics(multipliers), self.second.statistics(multipliers))


def each_sample(statistic: Callable[[FloatArray], float], paths: FloatArray) -> FloatArray:
    """Apply a statistic that takes one sample at a time."""
    return np.array([statistic(sample) for sample in paths.swapaxes(0, 1)])


@dataclass(frozen=True)
class AtChosenLags:
    """A statistic that takes a lag order: at `lags`, or at the one that `rule` picks for each
    sample."""

    statistic: Callable[[FloatArray, int], FloatArray]
    lags: int
    rule: LagRule | None

    def __call__(self, paths: FloatArray) -> FloatArray:
        if self.rule is None:
            return self.statistic(paths, self.lags)
        orders = choose_lags(self.rule, paths)
        return by_order(orders, lambda lags, chosen: self.statistic(paths.take(chosen, 1), lags))
