"""Null models for the tests of a GapModel. Replications repeat every estimated step."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .._ext.search.plan import NullSystem, Plan, Search
from ..inference.lag_choice import with_lag_choice
from ..inference.long_run import drifts
from ..inference.resampling import (
    LONGEST_SIMULATION,
    GapTask,
    KernelTask,
    Reps,
    Statistic,
    cached_draws,
    wild_scales,
)
from ..inference.runner import Runner
from .least_squares import Design, least_squares, leverage
from .terms import change, lag_names, orthonormal, trend_basis
from .volatility import fit_null, variance_follows

_BURN_IN = 100  # Enders and Granger's design for a known attractor


def walks(history: FloatArray, scales: FloatArray, **settings: Any) -> NullSystem:
    """Random walks, unless `settings` give them dynamics."""
    size = scales.shape[1]
    values = {
        "history": history,
        "scales": scales,
        "offsets": np.zeros_like(scales),
        "loadings": np.zeros((size, size)),
        "lag_coefs": np.empty((0, size, size)),
        "rise_coefs": np.empty((0, size, size)),
        "vector": np.empty(0),
        "attractor": 0.0,
        "keys": np.empty(0),
        **settings,
    }
    arrays = {k: np.ascontiguousarray(v) for k, v in values.items() if isinstance(v, np.ndarray)}
    values.update(arrays)
    return NullSystem(**values)


def regression_settings(model: Any, lags: int) -> tuple[Plan, dict[str, Any]]:
    """The plan of the gap's regression, and its part of a NullSystem."""
    plan, design, _ = model._problem(lags, model._rows(lags))
    fixed = design.regressors[:, 1 + lags :]
    if design.names[-1] == "const":  # covariates far from zero would cancel badly
        fixed[:, :-1] -= fixed[:, :-1].mean(axis=0)
    settings = {"lags": lags, "fixed": np.ascontiguousarray(fixed), "momentum": model._momentum}
    return plan._replace(refit=True), settings


def task_at_order(task: GapTask, model: Any, lags: int) -> GapTask:
    """The same samples and statistic, for the regression with `lags`."""
    if lags == task.null.lags:
        return task
    plan, settings = regression_settings(model, lags)
    if len(task.null.keys):
        settings["keys"] = _momentum(model, lags)
    plan = plan._replace(robust=task.plan.robust)
    return replace(task, plan=plan, null=replace(task.null, **settings))


def _momentum(model: Any, lags: int) -> FloatArray:
    return model._split_values(model._gap(model._first_step), model._rows(lags))


def _held_momentum(model: Any, lags: int) -> FloatArray:
    """Empty, unless the size of the gap's shocks depends on it."""
    if model._momentum:
        linear = model._linear_design(model._lag_series(), lags, model._rows(lags))
        if variance_follows(least_squares(linear).resid, keys := _momentum(model, lags)):
            return keys
    return np.empty(0)


def _choosing_lags(task: GapTask, model: Any) -> KernelTask:
    return with_lag_choice(partial(task_at_order, task, model), task.null.lags, model._lag_rule())


def simulate_unit_root(
    results: Any, statistic: Statistic, regressors: int, runner: Runner, reps: Reps
) -> FloatArray:
    """The statistic on independent Gaussian random walks, one more than `regressors`."""
    model, lags = results.model, results.lags
    plan, settings = regression_settings(model, lags)
    trend, nobs = model._detrending, len(settings["fixed"])
    pivotal = not (model._sample.exog_names and not regressors)
    rows = min(nobs, max(LONGEST_SIMULATION, 20 * lags)) if pivotal else nobs
    length = rows + model._sample.nobs - nobs
    unit = _innovation_size(results, regressors) * (
        1 if model._momentum else math.sqrt(nobs / rows)
    )
    cuts = tuple(edge / unit for edge in results._structure["thresholds"]) if plan.cuts else ()
    min_rows = (
        plan.min_rows
        if rows == nobs or plan.search == Search.GIVEN
        else math.ceil(model.trim * rows)
    )
    plan = plan._replace(tolerance=0.0, cuts=cuts, min_rows=min_rows)

    def task() -> GapTask:
        scales = np.ones((length, regressors + 1))
        known_attractor = trend == "n" and not regressors
        scales[0] = math.sqrt(1 + _BURN_IN * known_attractor)
        null = walks(
            np.zeros((1, regressors + 1)), scales, basis=trend_basis(trend, length),
            must_cross=known_attractor, **{**settings, "fixed": settings["fixed"][:rows]},
        )  # fmt: skip
        return GapTask(plan, null, statistic, gaussian=True)

    if not pivotal:
        return task().draws(runner, reps)
    specification = plan, statistic, trend, length, lags, model._momentum, regressors
    return cached_draws(specification, task, runner, reps)


def _innovation_size(results: Any, regressors: int) -> float:
    """The unit in which a given threshold enters the null law: that of the gap's changes for
    momentum, and their long-run deviation for a level."""
    model, rows = results.model, results._rows
    if not any(results._structure["thresholds"]) or model._searches:
        return 1.0
    design = model._problem(results.lags, rows).design.without(["rho"])
    columns = list(zip(design.names, design.regressors.T, strict=True))
    columns += [(f"x{j}", change(model._sample.exog[:, j], 0, rows)) for j in range(regressors)]
    fit = least_squares(Design.of(columns, design.response))
    persistence = 0.0 if model._momentum else float(fit.params[: results.lags].sum())
    return math.sqrt(fit.ssr / fit.df_resid) / abs(1 - persistence)


def unit_root_bootstrap(model: Any, lags: int, statistic: Statistic, regressors: int) -> KernelTask:
    """Wild samples from an autoregression in the differences of the series and its regressors."""
    rows = model._rows(lags)
    sample, trend = model._sample, model._detrending
    plan, settings = regression_settings(model, lags)
    levels = np.column_stack([sample.endog, sample.exog[:, :regressors]])
    if trend != "n":
        levels = levels - levels[0]
    elif not regressors:
        levels = model._gap(model._first_step)[:, None]
    size = levels.shape[1]
    columns: list[tuple[str, Any]] = [
        (f"{name}.{v}", change(levels[:, v], j + 1, rows))
        for j, name in enumerate(lag_names(lags))
        for v in range(size)
    ]
    fixed = model._fixed_terms(rows)
    if fixed.pop("const", None):  # the null has no drift, so covariates must not bring one
        fixed = {name: values - values.mean() for name, values in fixed.items()}
    drifting = trend == "ct" or (regressors and drifts(levels[:, 1:]))
    columns += [*fixed.items(), *([("drift", 1.0)] if drifting else [])]
    designs = [Design.of(columns, change(levels[:, v], 0, rows)) for v in range(size)]
    fits = [fit_null(design) for design in designs]
    params = np.array([fit.params for fit in fits])
    null = walks(
        levels[: rows.start],
        np.column_stack([fit.resid for fit in fits]),
        offsets=designs[0].regressors[:, lags * size :] @ params[:, lags * size :].T,
        lag_coefs=params[:, : lags * size].reshape(size, lags, size).swapaxes(0, 1),
        basis=trend_basis(trend, sample.nobs),
        keys=_held_momentum(model, lags),
        **settings,
    )
    return _choosing_lags(GapTask(plan, null, statistic), model)


def symmetric_samples(model: Any, lags: int, statistic: Statistic, gaussian: bool) -> KernelTask:
    """Samples of the gap from its fitted linear model, with the long-run regressors held. Wild
    ones record the robust statistic too."""
    rows = model._rows(lags)
    plan, settings = regression_settings(model, lags)
    gap = model._gap(model._first_step)
    linear = model._linear_design(gap, lags, rows)
    fit = least_squares(linear)
    long_run = model._long_run_design().regressors
    null = walks(
        gap[: rows.start, None],
        wild_scales(fit.resid, leverage(linear, fit))[:, None],
        offsets=(linear.regressors[:, 1 + lags :] @ fit.params[1 + lags :])[:, None],
        loadings=fit.params[:1, None],
        lag_coefs=fit.params[1 : 1 + lags, None, None],
        basis=orthonormal(long_run[:, :0] if model._known_equilibrium else long_run),
        **settings,
    )
    if gaussian:
        null = replace(null, scales=np.full_like(null.scales, math.sqrt(fit.ssr / fit.df_resid)))
        return GapTask(plan, null, statistic, gaussian)
    return _choosing_lags(GapTask(plan._replace(robust=True), null, statistic), model)
