"""Null models of one series: with its regressors fixed, or rebuilt from an autoregression."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._ext.search import fastest
from .._ext.search.plan import NullSeries, Search
from .._types import FloatArray
from ..estimation.least_squares import Design, least_squares
from ..estimation.search import Problem
from ..estimation.specs.autoregression import Autoregression
from ..estimation.terms import LEVEL, lag_names
from ..estimation.volatility import fit_null, variance_follows
from .innovations import NORMALS
from .null_models import FIXED_REGRESSOR_POWER, Sieve, normal_scales, wild_scales
from .replications import Replications
from .roots import Records
from .searches import RecordStatistic, SeriesSearch, with_lag_choice

FIXED, REBUILT = "fixed regressors", "rebuilt series"
# Dickey-Fuller's 1% points less one: the walks that look most nonlinear also look most stationary.
_STATIONARY = {"n": -3.6, "c": -4.4, "ct": -5.0}


def fixed_null(
    problem: Problem, resid: FloatArray, ar_coefs: Any = (), base: Any = 0.0
) -> NullSeries:
    """A null model with all regressors as observed. The response is `base` plus wild errors, which
    follow an autoregression if `ar_coefs` is given."""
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
        sqrt_weights=problem.design.sqrt_weights,
    )


def fixed_regressors(problem: Problem, null: Design, keep_fit: bool = False) -> NullSeries:
    """The observed regressors, and wild residuals of `null`; with `keep_fit`, around its fit."""
    fit = fit_null(null, weighted=False)
    scales = wild_scales(fit.resid, fit.leverage, FIXED_REGRESSOR_POWER)
    return fixed_null(problem, scales, base=null.response - fit.resid if keep_fit else 0.0)


def robust_wald(problem: Problem, equation: int | None = None) -> float:
    """The data's robust Wald statistic, as a replication would record it."""
    return observed_records(problem.with_plan(robust=True)).robust_wald(equation)[0]


def observed_records(problem: Problem) -> Records:
    """What a replication would record if its sample were the data."""
    nobs = len(problem.design.matrix)
    data = fixed_null(problem, np.zeros(nobs), base=problem.design.response)
    values = fastest.replicate_autoregression(problem.plan, data, np.zeros((1, nobs), np.uint8))
    return Records(values[:, :, :1], problem.plan, nobs)


def linear_sieve(spec: Autoregression, lags: int, walk: bool) -> Sieve:
    """The null of linearity. A `walk` has a unit root and a constant drift."""
    design = spec.problem_at(lags).design
    if not walk:
        return fitted_sieve(spec, lags, design, weighted=False)
    sieve = fitted_sieve(spec, lags, design.without([LEVEL]), weighted=True)
    return sieve.without_drift("t") if spec.trend == "ct" else sieve


def fitted_sieve(spec: Autoregression, lags: int, null: Design, weighted: bool) -> Sieve:
    return Sieve.fit(null, lags, spec.sample.nobs, weighted, spec.sample.rounding)


def deciding_schemes(spec: Autoregression, problem: Problem) -> list[str]:
    """The wild bootstraps that must reject for a test of linearity to.

    Fixed regressors keep each shock's size beside its regime. They fail if the regime is set by a
    level that may be integrated, so then walks are rebuilt.
    """
    fit = least_squares(problem.design)
    ratio = fit.t_ratio(problem.design.names.index(LEVEL))
    if spec.rule.split_on != "level" or ratio <= _STATIONARY[spec.trend]:
        return [FIXED]
    if any(variance_follows(fit.resid, key) for key in problem.keys):
        return [REBUILT, FIXED]
    return [REBUILT]


@dataclass(frozen=True)
class Rebuilt:
    """The model's search on series that a `sieve` rebuilds.

    With `own_regimes`, each series sets its regimes as the data did; otherwise the threshold
    variable is held. `refit` and `robust` are as in a Plan.
    """

    spec: Autoregression
    sieve: Sieve
    formula: RecordStatistic
    own_regimes: bool
    refit: bool = False
    robust: bool = False

    def at_order(self, lags: int, scales: FloatArray) -> SeriesSearch:
        spec, origin = self.spec, self.spec.origin(len(self.sieve.lag_coefs))
        problem = spec.problem_at(lags)
        key_lags = spec.key_lags() if self.own_regimes else np.empty((0, 2), np.intp)
        if not len(key_lags):
            problem = problem.as_search()
        plan = problem.plan._replace(refit=self.refit, robust=self.robust)
        if plan.search == Search.GIVEN:
            shift = 0.0 if key_lags[0, 1] else origin  # the origin moves a level, but not a change
            plan = plan._replace(refit=True, cuts=tuple(cut - shift for cut in plan.cuts))
        sources = {LEVEL: 0, **{name: j + 1 for j, name in enumerate(lag_names(lags))}}
        held = fixed_null(problem, scales)
        process = replace(
            self.sieve.process(spec.sample.endog - origin, scales),
            rows=held.rows, keys=held.keys, orders=held.orders, sqrt_weights=held.sqrt_weights,
            sources=np.array([sources.get(name, -1) for name in problem.design.names], np.intp),
            key_lags=key_lags,
        )  # fmt: skip
        return SeriesSearch(plan, process, self.formula)

    def wild(self, lags: int, hold_lags: bool = False) -> Replications:
        rule = None if hold_lags else self.spec.lag_rule()
        return with_lag_choice(partial(self.at_order, scales=self.sieve.scales), lags, rule)

    def gaussian(self) -> SeriesSearch:
        """The search on samples with normal errors, of the variance that the weights imply."""
        lags = len(self.sieve.lag_coefs)
        sqrt_weights = self.spec.sample.sqrt_weights(self.spec.rows(lags))
        scales = normal_scales(self.sieve.resid, sqrt_weights)
        return replace(self.at_order(lags, scales), innovations=NORMALS)
