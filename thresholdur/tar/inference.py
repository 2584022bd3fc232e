"""Null distributions of the tests of a threshold autoregression."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .. import _ext
from .._ext.plan import FloatArray, NullSeries, Plan, Search
from ..base.autoregression import LEVEL
from ..base.search import Problem, fixed_null
from ..inference.resampling import KernelTask, SeriesTask, Statistic, draw_weights, search_size
from ..inference.roots import OfRoots, Records, Roots


def wald_of(fewer: Any, more: Any, df_resid: int) -> Any:
    """From the SSRs with fewer and more regimes. Trimming can keep the models from nesting."""
    return df_resid * np.maximum(fewer - more, 0) / more


def _against_linear(df_resid: int, records: Records) -> FloatArray:
    return wald_of(records.null_ssr, records.ssr, df_resid)


def _rebuilt_task(results: Any, statistic: Statistic, unit_root: bool, refit: bool) -> SeriesTask:
    """Samples from the linear model, whose own paths set their regimes if the data's did."""
    model, lags, rows = results.model, results.lags, results._rows
    problem = model._problem(lags, rows)
    if not model._self_exciting:
        problem = model._as_search(problem)
    plan = problem.plan._replace(refit=refit or problem.plan.search == Search.GIVEN)
    if model._self_exciting and model.split_on == "level":
        plan = plan._replace(cuts=tuple(cut - model._origin(lags, rows) for cut in plan.cuts))
    null, slopes = (
        (problem.design.without([LEVEL]), {}) if unit_root else (problem.design, {LEVEL: 1.0})
    )
    # With a trend the null is a walk with drift, and the statistics depend on that drift.
    removed = model.trend[-1] if unit_root else "n"
    return SeriesTask(plan, model._rebuilt_null(problem, lags, null, slopes, removed), statistic)


def linearity_tasks(results: Any, gaussian: bool) -> dict[str, SeriesTask]:
    statistic = partial(_against_linear, results.df_resid)
    rebuilt = _rebuilt_task(results, statistic, unit_root=False, refit=False)
    if gaussian:
        return {"": rebuilt.with_gaussian_errors()}
    problem = results.model._as_search(results.model._problem(results.lags, results._rows))
    fixed = SeriesTask(problem.plan, fixed_null(problem, rebuilt.null.scales[:, 0]), statistic)
    return {"fixed regressors": fixed, "rebuilt series": rebuilt}


@dataclass(frozen=True)
class OneMoreRegime(KernelTask):
    """Fixed-regressor replications of two searches on the same samples."""

    plans: tuple[Plan, Plan]
    null: NullSeries
    df_resid: int
    gaussian = False

    @classmethod
    def between(cls, fewer: Any, more: Any) -> OneMoreRegime:
        problem: Problem = fewer.model._problem(fewer.lags, fewer._rows)
        null = fixed_null(problem, fewer._resid, base=problem.design.response - fewer._resid)
        return cls(
            (problem.plan, more.model._problem(more.lags, more._rows).plan), null, more.df_resid
        )

    @property
    def work(self) -> float:
        return len(self.null.keys) * search_size(self.plans[1], len(self.null.rows))

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        weights, nobs = draw_weights(rng, reps, self.null.scales.shape, False), len(self.null.rows)
        fewer, more = (
            Records(_ext.fastest.replicate_autoregression(plan, self.null, weights), plan, nobs).ssr
            for plan in self.plans
        )
        return wald_of(fewer, more, self.df_resid)[:reps]


def one_sided(roots: Roots) -> FloatArray:
    return (np.minimum(roots.t_ratios(), 0) ** 2).sum(axis=0)


def two_sided(roots: Roots) -> FloatArray:
    return (roots.t_ratios() ** 2).sum(axis=0)


def regime_ratio(regime: int, roots: Roots) -> FloatArray:
    return roots.t_ratios()[regime]


def unit_root_task(results: Any, formula: Any, gaussian: bool) -> SeriesTask:
    """Caner and Hansen's bootstrap of an unidentified threshold: a linear unit-root model."""
    task = _rebuilt_task(results, OfRoots(formula), unit_root=True, refit=True)
    return task.with_gaussian_errors() if gaussian else task
