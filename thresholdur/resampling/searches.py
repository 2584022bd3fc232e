"""The fast path of threshold tests: one kernel draws each sample and searches it, and a formula
reduces its records to the statistic. The tests hold these against a fit of `null`'s samples."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

from .._ext.search import fastest
from .._ext.search.plan import Equations, LagRule, NullSeries, NullSystem, Plan
from .._types import FloatArray, IndexArray
from ..estimation.criteria import by_order, choose_lags
from .innovations import NORMALS, SIGNS, Innovations, Multipliers, Signs
from .null_models import Compiled, dated_breaks
from .replications import FLOAT_WORK, Replications
from .roots import Records

RecordStatistic = Callable[[Records], FloatArray]


@dataclass
class SeriesSearch(Replications):
    """Replications of a threshold regression on one series."""

    plan: Plan
    process: NullSeries
    formula: RecordStatistic
    innovations: Innovations = SIGNS

    def __post_init__(self) -> None:
        process = self.process
        searches = len(process.key_lags) or len(process.keys)
        each = self.plan.search_size(len(process.rows)) + FLOAT_WORK * self.plan.residuals
        normals = FLOAT_WORK * process.scales.size if self.innovations == NORMALS else 0
        self.null, self.work = Compiled(process), searches * each + normals

    def statistics(self, multipliers: Multipliers) -> FloatArray:
        values = fastest.replicate_autoregression(self.plan, self.process, multipliers.values)
        nobs = len(self.process.rows)
        return self.formula(Records(values[:, :, : multipliers.reps], self.plan, nobs))


@dataclass
class GapSearch(Replications):
    """Replications of the detrending or long-run regression, gap search and any `equations`."""

    plan: Plan
    process: NullSystem
    formula: RecordStatistic
    innovations: Innovations = SIGNS
    equations: Equations | None = None

    def __post_init__(self) -> None:
        process = self.process
        paths = process.scales.size * (FLOAT_WORK if self.innovations == NORMALS else 1)
        self.null, self.work = Compiled(process), self.plan.search_size(len(process.fixed)) + paths

    def statistics(self, multipliers: Multipliers) -> FloatArray:
        last = self.equations
        breaks = dated_breaks(self.process, multipliers)
        values = fastest.replicate_gaps(self.plan, self.process, multipliers.values, last, breaks)
        plan, fixed = (last.plan, last.fixed) if last else (self.plan, self.process.fixed)
        return self.formula(Records(values[:, :, : multipliers.reps], plan, len(fixed)))


@dataclass
class RechosenLags(Replications):
    """Replications that search each wild sample at the order that `rule` picks for it. `at_order`
    gives searches that differ in their regression alone."""

    fitted: Replications
    rule: LagRule
    at_order: Callable[[int], Replications]

    def __post_init__(self) -> None:
        self.null, self.work = self.fitted.null, 2 * self.fitted.work

    def statistics(self, multipliers: Multipliers) -> FloatArray:
        signs = cast(Signs, multipliers)

        def at_order(order: int, chosen: IndexArray) -> FloatArray:
            if len(chosen) > 0.8 * signs.reps:  # the few others cost less than repacking the signs
                return self.at_order(order).statistics(signs)[chosen]
            return self.at_order(order).statistics(signs.select(chosen))

        return by_order(choose_lags(self.rule, self.null.simulate(signs))[: signs.reps], at_order)


def with_lag_choice(
    at_order: Callable[[int], Replications], lags: int, rule: LagRule | None
) -> Replications:
    """Searches at `lags`, or if there is a `rule`, at the order that it picks in each sample."""
    return at_order(lags) if rule is None else RechosenLags(at_order(lags), rule, at_order)
