"""Null distributions of the tests of a threshold autoregression."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .._ext.search import fastest
from .._ext.search.plan import NullSeries, Plan
from ..base.autoregression import LEVEL
from ..base.least_squares import least_squares
from ..base.search import Problem
from ..base.series_nulls import Process, Rebuilt, fixed_regressors
from ..base.volatility import variance_follows
from ..inference.resampling import KernelTask, SeriesTask, draw_weights
from ..inference.roots import OfRoots, Records, Roots

FIXED, REBUILT = "fixed regressors", "rebuilt series"
# Dickey-Fuller's 1% points less one: the walks that look most nonlinear also look most stationary.
_STATIONARY = {"n": -3.6, "c": -4.4, "ct": -5.0}


def wald_of(fewer: Any, more: Any, df_resid: int) -> Any:
    """From the SSRs with fewer and more regimes. Trimming can keep the models from nesting."""
    return df_resid * np.maximum(fewer - more, 0) / more


def _against_linear(df_resid: int, records: Records) -> FloatArray:
    return wald_of(records.null_ssr, records.ssr, df_resid)


def linear_series(results: Any, walk: bool = False) -> Rebuilt:
    """The sup-Wald of linearity on series from the linear model, which set their own regimes.
    A `walk` has a unit root and a constant drift."""
    model, lags = results.model, results.lags
    null = model._problem(lags, results._rows).design.without([LEVEL] * walk)
    removed = "t" if walk and model.trend == "ct" else "n"
    process = Process.fitted(model, lags, null, removed, weighted=walk)
    return Rebuilt(model, process, partial(_against_linear, results.df_resid), True, {})


def linearity_schemes(results: Any) -> tuple[dict[str, KernelTask], list[str]]:
    """Both wild bootstraps by name, and those that must reject for the test to.

    Fixed regressors keep each shock's size beside its regime. They fail if the regime is set by a
    level that may be integrated, so then walks are rebuilt.
    """
    model = results.model
    problem = model._problem(results.lags, results._rows)
    fit, deciding = least_squares(problem.design), [FIXED]
    ratio = fit.t_ratio(problem.design.names.index(LEVEL))
    walk = model._self_exciting and model.split_on == "level" and ratio > _STATIONARY[model.trend]
    if walk:
        linked = any(variance_follows(fit.resid, key) for key in problem.keys)
        deciding = [REBUILT, FIXED][: 1 + linked]
    problem, statistic = model._as_search(problem), partial(_against_linear, results.df_resid)
    fixed = SeriesTask(problem.plan, fixed_regressors(problem, problem.design), statistic)
    return {FIXED: fixed, REBUILT: linear_series(results, walk).wild(hold_lags=True)}, deciding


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
        null = fixed_regressors(problem, fewer._design(), keep_fit=True)
        return cls(
            (problem.plan, more.model._problem(more.lags, more._rows).plan), null, more.df_resid
        )

    @property
    def work(self) -> float:
        return len(self.null.keys) * self.plans[1].search_size(len(self.null.rows))

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        weights, nobs = draw_weights(rng, reps, self.null.scales.shape, False), len(self.null.rows)
        fewer, more = (
            Records(fastest.replicate_autoregression(plan, self.null, weights), plan, nobs).ssr
            for plan in self.plans
        )
        return wald_of(fewer, more, self.df_resid)[:reps]


def one_sided(roots: Roots) -> FloatArray:
    return (np.minimum(roots.t_ratios(), 0) ** 2).sum(axis=0)


def two_sided(roots: Roots) -> FloatArray:
    return (roots.t_ratios() ** 2).sum(axis=0)


def regime_ratio(regime: int, roots: Roots) -> FloatArray:
    return roots.t_ratios()[regime]


def unit_root_task(results: Any, formula: Any, gaussian: bool) -> KernelTask:
    """Caner and Hansen's bootstrap of an unidentified threshold: a linear unit-root model."""
    model, lags = results.model, results.lags
    problem = model._problem(lags, results._rows)
    null = problem.design.without([LEVEL])
    # With a trend the null is a walk with drift, and the statistics depend on that drift.
    process = Process.fitted(model, lags, null, model.trend[-1], weighted=not gaussian)
    held = not gaussian and model.split_on != "level"
    own_regimes = not (held and any(variance_follows(process.resid, key) for key in problem.keys))
    rebuilt = Rebuilt(model, process, OfRoots(formula), own_regimes, {"refit": True})
    return rebuilt.gaussian() if gaussian else rebuilt.wild()
