"""Null distributions of the two TARSUR tests."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .._ext.search import fastest
from .._ext.search.plan import Search
from ..base.autoregression import LEVEL
from ..base.least_squares import Design, least_squares
from ..base.search import Problem, observed_records
from ..base.series_nulls import Process, Rebuilt, fixed_regressors
from ..base.terms import DETERMINISTIC
from ..inference.resampling import KernelTask, SeriesTask, Statistic, sup_wald
from ..inference.roots import Guarded, OfRoots, Records, Roots

MIN_SUBSAMPLES = 19


def _mean_root_ratio(roots: Roots) -> FloatArray:
    return roots.t_ratio(roots.shares)


@dataclass(frozen=True)
class EqualRoots:
    """Replications of the threshold test under a root that does not switch."""

    model: Any
    lags: int
    problem: Problem
    null: Design  # with the root free
    level: str  # the name of that root

    @classmethod
    def of(cls, results: Any) -> EqualRoots:
        model, lags, rows = results.model, results.lags, results._rows
        problem = model._as_search(model._problem(lags, rows))
        problem = problem._replace(plan=problem.plan._replace(refit=model.k_regimes > 2))
        if model._selects:  # the regimes are not identified, so the null model is linear
            return cls(model, lags, problem, problem.design, LEVEL)
        design = model._free_design(results._structure, rows, model._origin(lags, rows))
        return cls(model, lags, problem, design.without(model._gamma_names), "phi")

    @property
    def _wald(self) -> Statistic:
        return sup_wald if self.model.k_regimes == 2 else OfRoots(Roots.wald_equal)

    def _rebuilt(self, statistic: Statistic, robust: bool) -> Rebuilt:
        # Rebuilding with the estimated root, which is biased down, rejects 9% of random walks
        # whose variance switches. So the samples have a unit root.
        null = self.null.without([self.level])
        process = Process.fitted(self.model, self.lags, null, weighted=robust)
        options = {"refit": self.problem.plan.refit, "robust": robust}
        return Rebuilt(self.model, process, statistic, False, options)

    def robust_wald(self) -> float:
        """Of the data."""
        plan = self.problem.plan._replace(robust=True)
        return observed_records(self.problem._replace(plan=plan)).robust_wald()[0]

    def wild(self) -> KernelTask:
        return self._rebuilt(Guarded(self._wald), robust=True).wild()

    def gaussian(self) -> KernelTask:
        return self._rebuilt(self._wald, robust=False).gaussian()

    def fixed(self) -> KernelTask:
        null = self.null.without([self.level] * self.model.unit_mean)
        return SeriesTask(self.problem.plan, fixed_regressors(self.problem, null), self._wald)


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


def unit_root_task(results: Any) -> KernelTask:
    """Replications of t(phi) from a fixed unit root without drift, each searched afresh."""
    model, structure, rows = results.model, results._structure, results._rows
    null = model._free_design(structure, rows).without(["phi", *model._gamma_names])
    process = Process.fitted(model, results.lags, null, model.trend, weighted=True)
    return Rebuilt(model, process, OfRoots(_mean_root_ratio), False, {"refit": True}).wild()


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
        values = fastest.refit_windows(plan, rows, keys, length, results.model.trend != "n")
        # The regressors are those of the whole sample, so its regime shares weight the roots.
        ratios = Records(values[None], plan, length).roots().t_ratio(results._sizes / results.nobs)
        ratios = ratios[np.isfinite(ratios)]
    if len(ratios) < MIN_SUBSAMPLES:
        raise ValueError(
            f"Only {len(ratios)} blocks of {length} rows have enough rows in every regime, and "
            f"subsampling needs {MIN_SUBSAMPLES}. Use method='bootstrap' or another block_length."
        )
    return ratios
