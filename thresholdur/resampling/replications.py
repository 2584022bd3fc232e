"""Tasks for the runner: draw random weights, run a kernel, reduce its records to a statistic."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._ext.search import fastest
from .._ext.search.plan import GROUP, Equations, LagRule, NullSeries, NullSystem, Plan, Weights
from .._types import FloatArray, IndexArray
from ..estimation.criteria import choose_lags
from ..estimation.least_squares import weigh
from .roots import Records
from .runner import Runner, affordable_reps

BOOTSTRAP_REPS = 1999
SIMULATION_REPS = 9999
BUDGET = 2e9  # the work that a test does by default at most, unless its task has a smaller one
CHECK_REPS = 199  # of a second scheme, whose p-value is shown but decides nothing
FIXED_REGRESSOR_POWER = 0.8  # see wild_scales
FLOAT_WORK = 8  # of a row held as floats for a whole block, which should still fit the cache
LONGEST_SIMULATION = 2000  # rows; null laws have settled by then

Statistic = Callable[[Records], FloatArray]
Reps = int | None

_CACHE: dict[Hashable, FloatArray] = {}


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


def wild_scales(resid: FloatArray, leverage: FloatArray, power: float = 0.5) -> FloatArray:
    """Residuals with the size restored that a row loses by pulling the fit towards itself.

    The root of 1 - leverage makes their variance right. With fixed regressors an outlier stays
    where it does most harm, and a higher `power` is needed; 1 is too timid.
    """
    return resid / np.maximum(1 - leverage, 1e-6) ** power


def normal_scales(resid: FloatArray, sqrt_weights: FloatArray | None, lost: int = 0) -> FloatArray:
    """The errors' standard deviation in each row, on `lost` fewer degrees of freedom than rows."""
    errors = weigh(resid, sqrt_weights)
    scales = np.full_like(resid, math.sqrt((errors**2).sum() / (len(errors) - lost)))
    return scales if sqrt_weights is None else np.ascontiguousarray(weigh(scales, 1 / sqrt_weights))


def select_weights(signs: Weights, chosen: IndexArray) -> Weights:
    """The packed signs of the `chosen` replications alone."""
    bits = signs[chosen // GROUP] >> (chosen % GROUP).astype(np.uint8)[:, None] & 1
    return np.ascontiguousarray(np.packbits(bits, axis=0, bitorder="little"))


def with_random_signs(rng: np.random.Generator, values: FloatArray, reps: int) -> FloatArray:
    """Wild samples of `values`, as (rows, reps)."""
    signs = draw_weights(rng, reps, values.shape, gaussian=False)
    return values[:, None] * (1.0 - 2 * np.unpackbits(signs.T, 1, reps, "little"))


class KernelTask:
    """A block of replications; `work` is what one of them costs, in rows."""

    gaussian: bool
    budget: float = BUDGET

    @property
    def work(self) -> float:
        raise NotImplementedError

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        raise NotImplementedError

    def draws(self, runner: Runner, reps: Reps, stream: int = 0) -> FloatArray:
        """As many statistics as the user asked for, or by default as are affordable."""
        default = SIMULATION_REPS if self.gaussian else BOOTSTRAP_REPS
        reps = reps or affordable_reps(default, self.work, self.budget)
        return runner.draws(self, reps, self.work, stream)


class SampleTask(KernelTask):
    """Replications of a regression on samples that the search kernels draw from `null`."""

    null: NullSeries | NullSystem

    def draw(self, rng: np.random.Generator, reps: int) -> Weights:
        return draw_weights(rng, reps, self.null.scales.shape, self.gaussian)

    def paths(self, weights: Weights) -> FloatArray:
        """The series that the regression explains, as (length, reps)."""
        raise NotImplementedError

    def statistics(self, weights: Weights, reps: int) -> FloatArray:
        raise NotImplementedError

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        return self.statistics(self.draw(rng, reps), reps)


@dataclass(frozen=True)
class SeriesTask(SampleTask):
    """Replications of a threshold regression on one series."""

    plan: Plan
    null: NullSeries
    statistic: Statistic
    gaussian: bool = False

    @property
    def work(self) -> float:
        searches = len(self.null.key_lags) or len(self.null.keys)
        normals = FLOAT_WORK * self.null.scales.size * self.gaussian
        recorded = FLOAT_WORK * self.plan.residuals
        return searches * (self.plan.search_size(len(self.null.rows)) + recorded) + normals

    def paths(self, weights: Weights) -> FloatArray:
        return fastest.series_paths(self.null, weights)

    def statistics(self, weights: Weights, reps: int) -> FloatArray:
        values = fastest.replicate_autoregression(self.plan, self.null, weights)
        return self.statistic(Records(values[:, :, :reps], self.plan, len(self.null.rows)))

    def with_gaussian_errors(self) -> SeriesTask:
        """The same, with normal errors of the variance that the weights imply."""
        scales = normal_scales(self.null.scales, self.null.sqrt_weights)
        return replace(self, null=replace(self.null, scales=scales), gaussian=True)


@dataclass(frozen=True)
class GapTask(SampleTask):
    """Replications that repeat the detrending or long-run regression, and then the search."""

    plan: Plan
    null: NullSystem
    statistic: Statistic
    gaussian: bool = False
    equations: Equations | None = None

    @property
    def work(self) -> float:
        paths = self.null.scales.size * (FLOAT_WORK if self.gaussian else 1)
        return self.plan.search_size(len(self.null.fixed)) + paths

    def paths(self, weights: Weights) -> FloatArray:
        return fastest.gap_paths(self.null, weights)

    def statistics(self, weights: Weights, reps: int) -> FloatArray:
        values = fastest.replicate_gaps(self.plan, self.null, weights, self.equations)
        last = self.equations
        plan, fixed = (last.plan, last.fixed) if last else (self.plan, self.null.fixed)
        return self.statistic(Records(values[:, :, :reps], plan, len(fixed)))


def check_draws(task: KernelTask, runner: Runner, reps: Reps) -> FloatArray:
    """A short run of a second scheme, on a stream of its own."""
    return task.draws(runner, min(reps or CHECK_REPS, CHECK_REPS), stream=1)


def strictest(schemes: Sequence[FloatArray]) -> FloatArray:
    """Of equally many draws from several null models, those under which a test rejects only if it
    does under each: the largest at every rank."""
    return np.sort(schemes, axis=1).max(axis=0)


def strictest_draws(tasks: Sequence[KernelTask], runner: Runner, reps: Reps) -> FloatArray:
    first = tasks[0].draws(runner, reps)
    return strictest([first, *(task.draws(runner, len(first)) for task in tasks[1:])])


def cached_draws(
    specification: Hashable, task: Callable[[], KernelTask], runner: Runner, reps: Reps
) -> FloatArray:
    """A null distribution that depends on `specification` alone, simulated once for each seed."""
    key = specification, runner.seed, reps
    draws = _CACHE.get(key)
    if draws is None:
        draws = task().draws(runner, reps)
        if len(draws) <= 100_000:
            if len(_CACHE) >= 128:
                _CACHE.clear()
            _CACHE[key] = draws
    return draws


def sup_wald(records: Records) -> FloatArray:
    """The largest Wald statistic over thresholds and threshold variables."""
    return records.sup_wald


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
            if len(chosen) > 0.8 * reps:  # the few others cost less than repacking the signs
                return self.at_order(order).statistics(weights, reps)[chosen]
            return self.at_order(order).statistics(select_weights(weights, chosen), len(chosen))

        return by_order(choose_lags(self.rule, self.fitted.paths(weights))[:reps], statistics)


def with_lag_choice(
    at_order: Callable[[int], SampleTask], lags: int, rule: LagRule | None
) -> KernelTask:
    """Replications at `lags`, or if there is a `rule`, at the order that it picks in each."""
    return at_order(lags) if rule is None else RechosenLags(at_order(lags), rule, at_order)
