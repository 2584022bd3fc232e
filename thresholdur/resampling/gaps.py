"""Null models for the tests of a GapRegression. Replications repeat every estimated step."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._ext.search.plan import NullSystem, Plan, Search
from .._types import FloatArray
from ..estimation.least_squares import Design, least_squares, leverage
from ..estimation.long_run import drifts
from ..estimation.specs.gap import GapRegression
from ..estimation.structure import GapStructure
from ..estimation.terms import change, lag_names, orthonormal
from ..estimation.volatility import fit_null, not_explosive, variance_follows, without_pattern
from .hypothesis import Hypotheses, HypothesisTest
from .replications import (
    LONGEST_SIMULATION,
    GapTask,
    KernelTask,
    Reps,
    Statistic,
    cached_draws,
    normal_scales,
    wild_scales,
    with_lag_choice,
)
from .roots import Guarded, OfRoots, Roots, RootStatistic
from .runner import Run, Runner
from .series import robust_wald

_BURN_IN = 100  # Enders and Granger's design for a known attractor


def walks(history: FloatArray, scales: FloatArray, **settings: Any) -> NullSystem:
    """Random walks, unless `settings` give them dynamics."""
    size = scales.shape[1]
    empty, no_lags = np.empty(0), np.empty((0, size, size))
    values: dict[str, Any] = {
        "history": history,
        "scales": scales,
        "offsets": np.zeros_like(scales),
    }
    values.update(loadings=np.zeros((size, size)), lag_coefs=no_lags, rise_coefs=no_lags)
    values.update({"vector": empty, "attractor": 0.0, "keys": empty, **settings})
    arrays = {k: np.ascontiguousarray(v) for k, v in values.items() if isinstance(v, np.ndarray)}
    values.update(arrays)
    return NullSystem(**values)


def regression_settings(spec: GapRegression, lags: int) -> tuple[Plan, dict[str, Any]]:
    """The plan of the gap's regression, and its part of a NullSystem."""
    plan, design, (keys,) = spec.problem_at(lags)
    fixed = design.regressors[:, 1 + lags * (1 + spec.split) :]
    if design.names[-1] == "const":  # covariates far from zero would cancel badly
        fixed[:, :-1] -= fixed[:, :-1].mean(axis=0)
    settings = {"lags": lags, "fixed": np.ascontiguousarray(fixed), "momentum": spec.rule.momentum}
    settings.update({"keys": np.array(keys)} if spec.outside else {"delay": spec.rule.delays[0]})
    settings.update(sqrt_weights=spec.sample.sqrt_weights(), split=spec.split)
    return plan._replace(refit=True), settings


def task_at_order(task: GapTask, spec: GapRegression, lags: int) -> GapTask:
    """The same samples and statistic, for the regression with `lags`."""
    if lags == task.null.lags:
        return task
    plan, settings = regression_settings(spec, lags)
    if len(task.null.keys) and not spec.outside:
        settings["keys"] = spec.problem_at(lags).keys[0]
    plan = plan._replace(robust=task.plan.robust)
    return replace(task, plan=plan, null=replace(task.null, **settings))


def _held_momentum(spec: GapRegression, lags: int) -> FloatArray:
    """Empty, unless the size of the gap's shocks depends on it."""
    if spec.rule.momentum:
        _, linear, (keys,) = spec.problem_at(lags)
        if variance_follows(least_squares(linear).resid, keys):
            return keys
    return np.empty(0)


def _choosing_lags(task: GapTask, spec: GapRegression) -> KernelTask:
    return with_lag_choice(partial(task_at_order, task, spec), task.null.lags, spec.lag_rule())


def unit_root_test(
    spec: GapRegression, structure: GapStructure, roots: Roots, hypotheses: Hypotheses,
    formulas: tuple[RootStatistic, RootStatistic], run: Run,
) -> HypothesisTest:  # fmt: skip
    """A simulation of the first formula, or the bootstrap of the second: its reverting part."""
    (formula, reverting), (method, reps, runner) = formulas, run
    if method == "simulation":
        draws = _simulate_unit_root(spec, structure, OfRoots(formula), runner, reps)
        return hypotheses.against_draws(formula(roots)[0], draws, method)
    draws = unit_root_bootstrap(spec, structure.lags, OfRoots(reverting)).draws(runner, reps)
    return hypotheses.against_reverting(formula(roots)[0], reverting(roots)[0], draws)


def _simulate_unit_root(
    spec: GapRegression, structure: GapStructure, statistic: Statistic, runner: Runner, reps: Reps
) -> FloatArray:
    """The statistic on independent Gaussian random walks, for the series and each regressor."""
    lags, regressors, rule = structure.lags, spec.equilibrium.regressors, spec.rule
    plan, settings = regression_settings(spec, lags)
    trend, nobs = spec.equilibrium.detrending, len(settings["fixed"])
    sqrt_weights = spec.sample.sqrt_weights()
    held = spec.equilibrium.patterns or spec.fixed_terms(spec.rows(lags)).keys() - {"const"}
    pivotal = sqrt_weights is None and not (held or spec.outside)
    rows = min(nobs, max(LONGEST_SIMULATION, 20 * lags)) if pivotal else nobs
    length = rows + spec.sample.nobs - nobs
    unit = _innovation_size(spec, lags) * (1 if rule.momentum else math.sqrt(nobs / rows))
    cuts = tuple(edge / unit for edge in structure.thresholds) if plan.cuts else ()
    same = rows == nobs or plan.search == Search.GIVEN
    min_rows = plan.min_rows if same else math.ceil(rule.trim * rows)
    if not spec.outside:
        plan = plan._replace(tolerance=0.0, cuts=cuts, min_rows=min_rows)

    def task() -> GapTask:
        scales = np.ones((length, regressors + 1)) / (
            1 if sqrt_weights is None else sqrt_weights[:, None]
        )
        known_attractor = trend == "n" and not regressors
        scales[0] *= math.sqrt(1 + _BURN_IN * known_attractor)
        null = walks(
            np.zeros((1, regressors + 1)), scales, basis=spec.equilibrium.basis(length),
            must_cross=known_attractor, **{**settings, "fixed": settings["fixed"][:rows]},
        )  # fmt: skip
        return GapTask(plan, null, statistic, gaussian=True)

    if not pivotal:
        return task().draws(runner, reps)
    form = lags, spec.split, rule.momentum, rule.delays, regressors
    specification = plan, statistic, trend, length, form
    return cached_draws(specification, task, runner, reps)


def _innovation_size(spec: GapRegression, lags: int) -> float:
    """The unit in which a given threshold enters the null law: that of the gap's changes for
    momentum, and their long-run deviation for a level."""
    if spec.rule.searches or spec.outside or not any(spec.rule.given):
        return 1.0
    spec = replace(spec, split=False)
    design, rows = spec.without_level(spec.problem_at(lags).design), spec.rows(lags)
    regressors = spec.sample.stochastic.T[: spec.equilibrium.regressors]
    columns = design.columns + [(f"x{j}", change(x, 0, rows)) for j, x in enumerate(regressors)]
    fit = least_squares(design.with_columns(columns))
    persistence = 0.0 if spec.rule.momentum else float(fit.params[:lags].sum())
    return math.sqrt(fit.ssr / fit.df_resid) / abs(1 - persistence)


def unit_root_bootstrap(spec: GapRegression, lags: int, statistic: Statistic) -> KernelTask:
    plan = regression_settings(spec, lags)[0]
    return _choosing_lags(GapTask(plan, unit_root_samples(spec, lags), statistic), spec)


def unit_root_samples(spec: GapRegression, lags: int) -> NullSystem:
    """Wild samples from an autoregression in the differences of the series and its regressors."""
    regressors = spec.equilibrium.regressors
    order = spec.null_order(lags, 1 + regressors)
    rows = spec.rows(order)
    sample, trend = spec.sample, spec.equilibrium.detrending
    settings = regression_settings(spec, lags)[1]
    levels = np.column_stack([sample.endog, sample.stochastic[:, :regressors]])
    if trend == "n" and not regressors:
        levels = spec.equilibrium.gap()[:, None]
    # The gap does not depend on these effects, which random signs would turn into shocks.
    levels = without_pattern(levels, spec.equilibrium.patterns)
    if trend != "n":
        levels = levels - levels[0]
    size = levels.shape[1]
    columns: list[tuple[str, Any]] = [
        (f"{name}.{v}", change(levels[:, v], j + 1, rows))
        for j, name in enumerate(lag_names(order))
        for v in range(size)
    ]
    fixed = spec.fixed_terms(rows)
    if fixed.pop("const", None):  # the null has no drift, so covariates must not bring one
        fixed = {name: values - values.mean() for name, values in fixed.items()}
    drifting = trend == "ct" or (regressors and drifts(levels[:, 1:]))
    columns += [*fixed.items(), *([("drift", 1.0)] if drifting else [])]
    designs = [Design.of(columns, y, sample.sqrt_weights(rows)) for y in change(levels, 0, rows).T]
    fits = [fit_null(design) for design in designs]
    params = np.array([fit.params for fit in fits])
    lag_coefs = params[:, : order * size].reshape(size, order, size).swapaxes(0, 1)
    return walks(
        levels[: rows.start],
        np.column_stack([fit.resid for fit in fits]),
        offsets=designs[0].regressors[:, order * size :] @ params[:, order * size :].T,
        lag_coefs=not_explosive(lag_coefs, sample.nobs),
        basis=spec.equilibrium.basis(sample.nobs),
        **{"keys": _held_momentum(spec, lags), **settings},
    )


def equal_roots_test(
    spec: GapRegression, lags: int, roots: Roots, hypotheses: Hypotheses, run: Run
) -> HypothesisTest:
    """By a simulation or a guarded bootstrap of the Wald statistic."""
    statistic, formula = roots.wald_equal()[0], OfRoots(Roots.wald_equal)
    method, reps, runner = run
    if method == "simulation":
        draws = symmetric_samples(spec, lags, formula, gaussian=True).draws(runner, reps)
        return hypotheses.against_draws(statistic, draws, method)
    draws = symmetric_samples(spec, lags, Guarded(formula), gaussian=False).draws(runner, reps)
    return hypotheses.against_guarded(statistic, robust_wald(spec.problem_at(lags)), draws)


def symmetric_samples(
    spec: GapRegression, lags: int, statistic: Statistic, gaussian: bool
) -> KernelTask:
    """Samples of the gap from its fitted linear model, with the long-run regressors held. Wild
    ones record the robust statistic too."""
    rows = spec.rows(lags)
    plan, settings = regression_settings(spec, lags)
    gap = spec.equilibrium.gap()
    linear = spec.linear_design(gap, lags, rows)
    fit = least_squares(linear)
    long_run, first = spec.equilibrium.design.regressors, 1 + lags * (1 + spec.split)
    own = dict(zip(linear.names[:first], fit.params[:first], strict=True))  # not the controls
    lag_coefs, rise_coefs = spec.lag_coefs(own, lags)
    null = walks(
        gap[: rows.start, None],
        wild_scales(fit.resid, leverage(linear, fit))[:, None],
        offsets=(linear.regressors[:, first:] @ fit.params[first:])[:, None],
        loadings=fit.params[:1, None],
        lag_coefs=lag_coefs[:, None, None],
        rise_coefs=rise_coefs[:, None, None],
        basis=orthonormal(long_run[:, int(spec.equilibrium.known) :], spec.sample.sqrt_weights()),
        **settings,
    )
    if gaussian:
        scales = normal_scales(fit.resid[:, None], linear.sqrt_weights, len(fit.params))
        return GapTask(plan, replace(null, scales=scales), statistic, gaussian)
    return _choosing_lags(GapTask(plan._replace(robust=True), null, statistic), spec)
