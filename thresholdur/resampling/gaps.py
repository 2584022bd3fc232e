"""Null models of a gap. Their replications repeat the regression that makes it."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._ext.search.plan import NullSystem, Plan
from .._types import FloatArray
from ..estimation.equilibrium import BREAK, Equilibrium
from ..estimation.jumps import jump_offsets, level_jumps
from ..estimation.least_squares import Design, least_squares, leverage
from ..estimation.long_run import drifts
from ..estimation.specs.gap import GapRegression
from ..estimation.terms import change, lag_names, orthonormal
from ..estimation.volatility import not_explosive, variance_follows, without_pattern
from .broken_nulls import null_lags
from .calibration import GaussianLaw
from .null_models import WildSystem, normal_scales, wild_scales
from .replications import Replications
from .searches import GapSearch, with_lag_choice


def walks(history: FloatArray, scales: FloatArray, **settings: Any) -> NullSystem:
    """Random walks, unless `settings` give them dynamics."""
    size = scales.shape[1]
    empty, no_lags = np.empty(0), np.empty((0, size, size))
    values: dict[str, Any] = {"offsets": np.zeros_like(scales), "loadings": np.zeros((size, size))}
    values.update(lag_coefs=no_lags, rise_coefs=no_lags, vector=empty, attractor=0.0, keys=empty)
    values.update(lags=0, fixed=np.empty((0, 0)), momentum=False)
    values.update(settings, history=history, scales=scales)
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


def search_at_order(search: GapSearch, spec: GapRegression, lags: int) -> GapSearch:
    """The same samples and statistic, for the regression with `lags`."""
    if lags == search.process.lags:
        return search
    plan, settings = regression_settings(spec, lags)
    if len(search.process.keys) and not spec.outside:
        settings["keys"] = spec.problem_at(lags).keys[0]
    plan = plan._replace(robust=search.plan.robust)
    return replace(search, plan=plan, process=replace(search.process, **settings))


def _held_momentum(spec: GapRegression, lags: int) -> FloatArray:
    """The gap's momentum if the size of its shocks depends on that; otherwise an empty array."""
    if spec.rule.momentum:
        _, linear, (keys,) = spec.problem_at(lags)
        if variance_follows(least_squares(linear).resid, keys):
            return keys
    return np.empty(0)


def choosing_lags(search: GapSearch, spec: GapRegression) -> Replications:
    at_order = partial(search_at_order, search, spec)
    return with_lag_choice(at_order, search.process.lags, spec.lag_rule())


def gaussian_law(spec: GapRegression, lags: int) -> GaussianLaw:
    rows = spec.rows(lags)
    held = spec.equilibrium.patterns or spec.fixed_terms(rows).keys() - {"const"}
    pivotal = spec.sample.weights is None and not (held or spec.outside)
    return GaussianLaw(rows.stop - rows.start, lags, pivotal)


def gaussian_walks(spec: GapRegression, law: GaussianLaw, burn_in: int = 0) -> NullSystem:
    """Independent Gaussian walks for the series and each regressor. After a `burn_in`, a series
    that never crosses zero is drawn again."""
    settings, equilibrium = regression_settings(spec, law.lags)[1], spec.equilibrium
    scales = np.ones((law.rows + spec.sample.nobs - law.nobs, equilibrium.regressors + 1))
    if (sqrt_weights := spec.sample.sqrt_weights()) is not None:
        scales /= sqrt_weights[:, None]
    scales[0] *= math.sqrt(1 + burn_in)
    settings.update(fixed=settings["fixed"][: law.rows], basis=equilibrium.basis(len(scales)))
    settings.update(must_cross=burn_in > 0, dating=equilibrium.dating)
    return walks(np.zeros_like(scales[:1]), scales, **settings)


def unrelated_walks(
    equilibrium: Equilibrium, order: int, rows: slice, controls: dict[str, Any], jumps: int = 0,
    **settings: Any,
) -> NullSystem:  # fmt: skip
    """Wild samples from an autoregression in the differences of the series and its regressors, on
    these `rows` and with their `controls`. They keep up to so many `jumps` of the series."""
    sample, trend, regressors = equilibrium.sample, equilibrium.detrending, equilibrium.regressors
    levels = np.column_stack([sample.endog, sample.stochastic[:, :regressors]])
    if trend == "n" and not regressors:
        levels = equilibrium.gap()[:, None]
    # The gap does not depend on these effects, which random signs would turn into shocks.
    levels = without_pattern(levels, equilibrium.held_patterns)
    if trend != "n":
        levels = levels - levels[0]
    size, path = levels.shape[1], level_jumps(levels[:, 0], rows.start - 1, jumps)
    levels = levels - np.outer(path, np.eye(size)[0])
    columns: list[tuple[str, Any]] = [
        (f"{name}.{v}", change(levels[:, v], j + 1, rows))
        for j, name in enumerate(lag_names(order))
        for v in range(size)
    ]
    if controls.pop("const", None):  # the null has no drift, so covariates must not bring one
        controls = {name: values - values.mean() for name, values in controls.items()}
    drifting = trend == "ct" or (regressors and drifts(levels[:, 1:]))
    columns += [*controls.items(), *([("drift", 1.0)] if drifting else [])]
    designs = [Design.of(columns, y, sample.sqrt_weights(rows)) for y in change(levels, 0, rows).T]
    system, lagged = WildSystem.of(designs, weighted=True, power=0), order * size
    lag_coefs = not_explosive(system.lag_matrices(order), sample.nobs)
    offsets = designs[0].regressors[:, lagged:] @ np.array(system.params)[:, lagged:].T
    return walks(
        levels[: rows.start],
        system.scales,
        offsets=offsets + jump_offsets(path, lag_coefs, len(offsets)),
        lag_coefs=lag_coefs,
        basis=equilibrium.basis(sample.nobs),
        dating=equilibrium.dating,
        **settings,
    )


def unit_root_samples(spec: GapRegression, lags: int) -> NullSystem:
    """The `unrelated_walks` of a gap's threshold regression."""
    equilibrium, least, jumps = spec.equilibrium, lags, int(spec.equilibrium.searches_break)
    if jumps and spec.criterion == "maic":
        least = null_lags(equilibrium.unbroken, equilibrium.gap(), lags, spec.largest_order, jumps)
    order = spec.null_order(least, 1 + equilibrium.regressors)
    rows = spec.rows(order)
    settings = {"keys": _held_momentum(spec, lags), **regression_settings(spec, lags)[1]}
    return unrelated_walks(equilibrium, order, rows, spec.fixed_terms(rows), jumps, **settings)


def _date_gaps(equilibrium: Equilibrium, step: FloatArray, gaps: FloatArray) -> FloatArray:
    """The break in each of the `gaps` plus a `step`, beside the observed regressors."""
    assert equilibrium.dating is not None
    held = equilibrium.sample.stochastic[:, None].repeat(gaps.shape[1], axis=1)
    return equilibrium.dating(np.concatenate([gaps + step[:, None, None], held], axis=2))


def symmetric_samples(spec: GapRegression, lags: int, gaussian: bool = False) -> NullSystem:
    """Samples of the gap from its fitted linear model, with the long-run regressors held."""
    rows, settings = spec.rows(lags), regression_settings(spec, lags)[1]
    gap = spec.equilibrium.gap()
    linear = spec.linear_design(gap, lags, rows)
    fit = least_squares(linear)
    equilibrium, first = spec.equilibrium, 1 + lags * (1 + spec.split)
    long_run = equilibrium.design
    if equilibrium.searches_break:  # each sample has the fitted step, and dates it anew
        step = equilibrium.break_effect(equilibrium.first_step)
        settings.update(attractor=-step, dating=partial(_date_gaps, equilibrium, step))
        long_run = long_run.without([BREAK])
    estimated = long_run.regressors[:, 1:] if equilibrium.known else long_run.regressors
    own = dict(zip(linear.names[:first], fit.params[:first], strict=True))  # not the controls
    lag_coefs, rise_coefs = spec.lag_coefs(own, lags)
    scales = wild_scales(fit.resid, leverage(linear, fit))
    if gaussian:
        scales = normal_scales(fit.resid, linear.sqrt_weights, len(fit.params))
    return walks(
        gap[: rows.start, None],
        scales[:, None],
        offsets=(linear.regressors[:, first:] @ fit.params[first:])[:, None],
        loadings=fit.params[:1, None],
        lag_coefs=lag_coefs[:, None, None],
        rise_coefs=rise_coefs[:, None, None],
        basis=orthonormal(estimated, spec.sample.sqrt_weights()),
        **settings,
    )
