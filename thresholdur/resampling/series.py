"""Null models of one series: with its regressors fixed, or rebuilt from an autoregression."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._ext.search import fastest
from .._ext.search.plan import NullSeries, Search
from .._types import FloatArray
from ..estimation.least_squares import Design, least_squares
from ..estimation.search import Problem
from ..estimation.specs.autoregression import LEVEL, Autoregression
from ..estimation.terms import lag_names
from ..estimation.volatility import fit_null, not_explosive, variance_follows
from .replications import (
    FIXED_REGRESSOR_POWER,
    KernelTask,
    SeriesTask,
    Statistic,
    wild_scales,
    with_lag_choice,
)
from .roots import Records

FIXED, REBUILT = "fixed regressors", "rebuilt series"
# Dickey-Fuller's 1% points less one: the walks that look most nonlinear also look most stationary.
_STATIONARY = {"n": -3.6, "c": -4.4, "ct": -5.0}


def fixed_null(
    problem: Problem, resid: FloatArray, ar_coefs: Any = (), base: Any = 0.0
) -> NullSeries:
    """All regressors stay as observed. The response is `base` plus wild errors, which follow an
    autoregression if `ar_coefs` is given."""
    rows = np.array(problem.design.matrix, order="C")
    rows[:, -1] = base
    nobs, width = rows.shape
    return NullSeries(
        rows=rows,
        sources=np.full(width - 1, -1, dtype=np.intp),
        history=np.zeros(len(ar_coefs) + 1),
        offsets=np.zeros(nobs),
        slopes=np.zeros(nobs),
        lag_coefs=np.array(ar_coefs, dtype=float),
        scales=np.ascontiguousarray(resid[:, None]),
        keys=np.array(problem.keys),
        orders=np.array([problem.sort_values(key).argsort() for key in range(len(problem.keys))]),
        key_lags=np.empty((0, 2), dtype=np.intp),
        sqrt_weights=problem.design.sqrt_weights,
    )


def fixed_regressors(problem: Problem, null: Design, keep_fit: bool = False) -> NullSeries:
    """The observed regressors, and wild residuals of `null`; with `keep_fit`, around its fit."""
    fit = fit_null(null, weighted=False)
    scales = wild_scales(fit.resid, fit.leverage, FIXED_REGRESSOR_POWER)
    return fixed_null(problem, scales, base=keep_fit * (null.response - fit.resid))


def robust_wald(problem: Problem, equation: int | None = None) -> float:
    """Of the data, as a replication would record it."""
    return observed_records(problem.with_plan(robust=True)).robust_wald(equation)[0]


def observed_records(problem: Problem) -> Records:
    """What a replication would record if its sample were the data."""
    nobs = len(problem.design.matrix)
    data = fixed_null(problem, np.zeros(nobs), base=problem.design.response)
    values = fastest.replicate_autoregression(problem.plan, data, np.zeros((1, nobs), np.uint8))
    return Records(values[:, :, :1], problem.plan, nobs)


@dataclass(frozen=True)
class Process:
    """A linear autoregression in the kernels' terms, with the level measured from `origin`."""

    history: FloatArray
    offsets: FloatArray
    slope: float
    lag_coefs: FloatArray
    resid: FloatArray
    leverage: FloatArray
    origin: float

    @classmethod
    def fitted(
        cls,
        spec: Autoregression,
        lags: int,
        null: Design,
        removed_trend: str = "n",
        *,
        weighted: bool,
    ) -> Process:
        """From `null`, a regression on the scale of the model's problem.

        `removed_trend` takes the mean ("c"), the slope ("t") or both ("ct") out of the drift.
        """
        fit, rows = fit_null(null, spec.sample.rounding, weighted), spec.rows(lags)
        coefs, origin = dict(zip(null.names, fit.params, strict=True)), spec.origin(lags)
        fixed = [j for j, name in enumerate(null.names) if name not in (LEVEL, *lag_names(lags))]
        offsets = null.matrix[:, fixed] @ fit.params[fixed]
        if "t" in removed_trend:
            time = np.linspace(-1, 1, len(offsets))
            offsets -= time * (time @ offsets) / (time @ time)
        if "c" in removed_trend:
            offsets -= offsets.mean()
        lag_coefs = np.array([coefs[name] for name in lag_names(lags)])
        if LEVEL not in coefs:
            lag_coefs = not_explosive(lag_coefs, spec.sample.nobs)
        return cls(
            spec.sample.endog[: rows.start] - origin, offsets, coefs.get(LEVEL, 0.0), lag_coefs,
            fit.resid, fit.leverage, origin,
        )  # fmt: skip


def linear_process(spec: Autoregression, lags: int, walk: bool) -> Process:
    """The null of linearity. A `walk` has a unit root and a constant drift."""
    null = spec.problem_at(lags).design.without([LEVEL] * walk)
    removed = "t" if walk and spec.trend == "ct" else "n"
    return Process.fitted(spec, lags, null, removed, weighted=walk)


def deciding_schemes(spec: Autoregression, problem: Problem) -> list[str]:
    """The wild bootstraps that must reject for a test of linearity to.

    Fixed regressors keep each shock's size beside its regime. They fail if the regime is set by a
    level that may be integrated, so then walks are rebuilt.
    """
    fit = least_squares(problem.design)
    ratio = fit.t_ratio(problem.design.names.index(LEVEL))
    if spec.rule.split_on != "level" or ratio <= _STATIONARY[spec.trend]:
        return [FIXED]
    return [REBUILT, FIXED][: 1 + any(variance_follows(fit.resid, key) for key in problem.keys)]


@dataclass(frozen=True)
class Rebuilt:
    """The model's regression on series that are rebuilt from a `process`.

    With `own_regimes`, each series sets its regimes as the data did; otherwise the threshold
    variable is held. `options` change the plan.
    """

    spec: Autoregression
    process: Process
    statistic: Statistic
    own_regimes: bool
    options: dict[str, Any]

    def at_order(self, lags: int, scales: FloatArray) -> SeriesTask:
        spec, process = self.spec, self.process
        problem = spec.problem_at(lags)
        key_lags = spec.key_lags()[: None if self.own_regimes else 0]
        if not len(key_lags):
            problem = problem.as_search()
        plan = problem.plan._replace(**self.options)
        if plan.search == Search.GIVEN:
            shift = process.origin * (key_lags[0, 1] == 0)  # a level, not a change
            plan = plan._replace(refit=True, cuts=tuple(cut - shift for cut in plan.cuts))
        sources = {LEVEL: 0, **{name: j + 1 for j, name in enumerate(lag_names(lags))}}
        null: NullSeries = replace(
            fixed_null(problem, scales),
            sources=np.array([sources.get(name, -1) for name in problem.design.names], np.intp),
            history=process.history,
            offsets=process.offsets,
            slopes=np.full(len(scales), process.slope),
            lag_coefs=process.lag_coefs,
            key_lags=key_lags,
        )
        return SeriesTask(plan, null, self.statistic)

    def wild(self, lags: int, hold_lags: bool = False) -> KernelTask:
        scales = wild_scales(self.process.resid, self.process.leverage)
        rule = None if hold_lags else self.spec.lag_rule()
        return with_lag_choice(partial(self.at_order, scales=scales), lags, rule)

    def gaussian(self) -> SeriesTask:
        lags = len(self.process.lag_coefs)
        return self.at_order(lags, self.process.resid).with_gaussian_errors()
