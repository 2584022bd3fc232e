"""Null distributions of the two TARSUR tests."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .. import _ext
from .._ext.plan import FloatArray, Search
from ..base.autoregression import DETERMINISTIC, LEVEL
from ..base.least_squares import least_squares
from ..base.search import Problem, fixed_null
from ..inference.resampling import SeriesTask, Statistic, sup_wald
from ..inference.roots import OfRoots, Records, Roots

MIN_SUBSAMPLES = 19


def _mean_root_ratio(roots: Roots) -> FloatArray:
    return roots.t_ratio(roots.shares)


def threshold_tasks(results: Any, gaussian: bool) -> dict[str, SeriesTask]:
    """Replications of the threshold test under a root that does not switch."""
    model, structure, rows = results.model, results._structure, results._rows
    problem = model._as_search(model._problem(results.lags, rows))
    if model._selects:  # the regimes are not identified, so the null model is linear
        null, level = problem.design, LEVEL
    else:
        design = model._free_design(structure, rows, model._origin(results.lags, rows))
        null, level = design.without(model._gamma_names), "phi"
    # Rebuilding with the estimated root, which is biased down, rejects 9% of random walks whose
    # variance switches. So one scheme takes a unit root and the other leaves the root free.
    rebuilt = model._rebuilt_null(problem, results.lags, null.without([level]), {})
    resid = rebuilt.scales[:, 0] if model.unit_mean else least_squares(null).resid
    plan = problem.plan
    statistic: Statistic = sup_wald
    if model.k_regimes > 2:
        plan, statistic = plan._replace(refit=True), OfRoots(Roots.wald_equal)
    if gaussian:
        return {"": SeriesTask(plan, rebuilt, statistic).with_gaussian_errors()}
    return {
        "fixed regressors": SeriesTask(plan, fixed_null(problem, resid), statistic),
        "rebuilt series": SeriesTask(plan, rebuilt, statistic),
    }


def mean_root_ratio(results: Any) -> float:
    """t(phi) at the fitted threshold, also if the fit imposed phi = 0."""
    design = results.model._free_design(results._structure, results._rows)
    return least_squares(design).t_ratio(design.names.index("phi"))


def _held_problem(results: Any) -> Problem:
    """The free regression with the regime of every row held."""
    problem = results.model._problem(results.lags, results._rows)
    cuts = tuple(code + 0.5 for code in range(problem.plan.regimes - 1))
    plan = problem.plan._replace(search=Search.GIVEN, cuts=cuts, unit_mean=False, refit=True)
    return Problem(plan, problem.design, [results._codes.astype(float)])


def unit_root_task(results: Any) -> SeriesTask:
    """Replications of t(phi) with a mean root of one, the observed regimes and no drift."""
    model, structure, rows = results.model, results._structure, results._rows
    problem = _held_problem(results)
    null = model._free_design(structure, rows, model._origin(results.lags, rows)).without(["phi"])
    factors = model._root_factors(structure, model._masks(structure, rows))
    slopes = {name: factors[name] for name in model._gamma_names}
    series = model._rebuilt_null(problem, results.lags, null, slopes, removed_trend=model.trend)
    return SeriesTask(problem.plan, series, OfRoots(_mean_root_ratio))


def default_block_length(results: Any) -> int:
    """The square root of the sample size, or more if that leaves few degrees of freedom."""
    coefficients = len(results.params) + results.model.unit_mean
    length = max(math.isqrt(results.nobs), 2 * coefficients + 2)
    if results.model.k_regimes == 2:
        return length
    # A block should expect enough rows of the rarest regime too.
    needed = len(DETERMINISTIC[results.model.trend]) + 3
    return max(length, math.ceil(needed * results.nobs / results._sizes.min()))


def subsample_ratios(results: Any, length: int) -> FloatArray:
    """t(phi) in every block of `length` rows that has enough rows in each regime."""
    ratios: FloatArray = np.empty(0)
    if length < results.nobs:
        plan, design, (keys,) = _held_problem(results)
        rows = np.ascontiguousarray(design.matrix)
        values = _ext.fastest.refit_windows(plan, rows, keys, length, results.model.trend != "n")
        # The regressors are those of the whole sample, so its regime shares weight the roots.
        ratios = Records(values[None], plan, length).roots().t_ratio(results._sizes / results.nobs)
        ratios = ratios[np.isfinite(ratios)]
    if len(ratios) < MIN_SUBSAMPLES:
        raise ValueError(
            f"Only {len(ratios)} blocks of {length} rows have enough rows in every regime, and "
            f"subsampling needs {MIN_SUBSAMPLES}. Use method='bootstrap' or another block_length."
        )
    return ratios
