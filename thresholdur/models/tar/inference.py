"""Null distributions of the tests of a threshold autoregression."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._types import FloatArray
from ...estimation.estimates import Estimates
from ...estimation.specs.autoregression import LEVEL, Autoregression
from ...estimation.volatility import variance_follows
from ...resampling.replications import KernelTask, SeriesTask
from ...resampling.roots import OfRoots, Records, Roots, RootStatistic
from ...resampling.series import (
    FIXED,
    REBUILT,
    Process,
    Rebuilt,
    deciding_schemes,
    fixed_regressors,
    linear_process,
)
from ...stattests.threshold_ar import wald_of


def _against_linear(df_resid: int, records: Records) -> FloatArray:
    return wald_of(records.null_ssr, records.ssr, df_resid)


def linear_series(spec: Autoregression, estimates: Estimates, walk: bool = False) -> Rebuilt:
    """The sup-Wald of linearity on series from the linear model, which set their own regimes.
    A `walk` has a unit root and a constant drift."""
    process = linear_process(spec, estimates.lags, walk)
    return Rebuilt(spec, process, partial(_against_linear, estimates.df_resid), True, {})


def linearity_schemes(
    spec: Autoregression, estimates: Estimates
) -> tuple[dict[str, KernelTask], list[str]]:
    """Both wild bootstraps by name, and those that must reject for the test to."""
    problem = spec.problem_at(estimates.lags)
    deciding = deciding_schemes(spec, problem)
    problem, statistic = problem.as_search(), partial(_against_linear, estimates.df_resid)
    fixed = SeriesTask(problem.plan, fixed_regressors(problem, problem.design), statistic)
    rebuilt = linear_series(spec, estimates, REBUILT in deciding)
    return {FIXED: fixed, REBUILT: rebuilt.wild(estimates.lags, hold_lags=True)}, deciding


def one_sided(roots: Roots) -> FloatArray:
    return (np.minimum(roots.t_ratios(), 0) ** 2).sum(axis=0)


def two_sided(roots: Roots) -> FloatArray:
    return (roots.t_ratios() ** 2).sum(axis=0)


def regime_ratio(regime: int, roots: Roots) -> FloatArray:
    return roots.t_ratios()[regime]


def unit_root_task(
    spec: Autoregression, lags: int, formula: RootStatistic, gaussian: bool
) -> KernelTask:
    """Caner and Hansen's bootstrap of an unidentified threshold: a linear unit-root model."""
    order = lags if gaussian else spec.null_order(lags)
    problem = spec.problem_at(order)
    null = problem.design.without([LEVEL])
    # With a trend the null is a walk with drift, and the statistics depend on that drift.
    process = Process.fitted(spec, order, null, spec.trend[-1], weighted=not gaussian)
    held = not gaussian and spec.rule.split_on in ("diff", "long_diff")
    own_regimes = not (held and any(variance_follows(process.resid, key) for key in problem.keys))
    rebuilt = Rebuilt(spec, process, OfRoots(formula), own_regimes, {"refit": True})
    return rebuilt.gaussian() if gaussian else rebuilt.wild(lags)
