"""Null distributions of the two TARSUR tests."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._ext.search import fastest
from ..._ext.search.plan import Search
from ..._types import FloatArray, IndexArray
from ...estimation.least_squares import Design, least_squares
from ...estimation.search import Problem
from ...estimation.terms import DETERMINISTIC, LEVEL
from ...resampling.replications import Replications
from ...resampling.roots import Guarded, OfRoots, Records, Roots, sup_wald
from ...resampling.searches import RecordStatistic, SeriesSearch
from ...resampling.series import Rebuilt, fitted_sieve, fixed_regressors
from .spec import RootStructure, StochasticRoot

MIN_SUBSAMPLES = 19


def _mean_root_ratio(roots: Roots) -> FloatArray:
    return roots.t_ratio(roots.shares)


@dataclass(frozen=True)
class EqualRoots:
    """Replications of the threshold test under a root that does not switch."""

    spec: StochasticRoot
    lags: int
    problem: Problem
    null: Design  # the null regression, with its root free
    level: str  # the name of that root

    @classmethod
    def of(cls, spec: StochasticRoot, structure: RootStructure) -> EqualRoots:
        lags = structure.lags
        problem = spec.problem_at(lags).as_search().with_plan(refit=spec.rule.count > 2)
        if spec.selects:  # the regimes are not identified, so the null model is linear
            return cls(spec, lags, problem, problem.design, LEVEL)
        design = spec.free_design(structure, spec.rows(lags), spec.origin(lags))
        return cls(spec, lags, problem, design.without(spec.gamma_names), "phi")

    @property
    def _wald(self) -> RecordStatistic:
        return sup_wald if self.spec.rule.count == 2 else OfRoots(Roots.wald_equal)

    def _rebuilt(self, statistic: RecordStatistic, robust: bool) -> Rebuilt:
        # Rebuilding with the estimated root, which is biased down, rejects 9% of random walks
        # whose variance switches. So the samples have a unit root.
        null = self.null.without([self.level])
        sieve = fitted_sieve(self.spec, self.lags, null, weighted=robust)
        return Rebuilt(self.spec, sieve, statistic, False, self.problem.plan.refit, robust)

    def wild(self) -> Replications:
        return self._rebuilt(Guarded(self._wald), robust=True).wild(self.lags)

    def gaussian(self) -> Replications:
        return self._rebuilt(self._wald, robust=False).gaussian()

    def fixed(self) -> Replications:
        null = self.null.without([self.level]) if self.spec.unit_mean else self.null
        return SeriesSearch(self.problem.plan, fixed_regressors(self.problem, null), self._wald)


def mean_root_ratio(spec: StochasticRoot, structure: RootStructure) -> float:
    """t(phi) at the fitted threshold, also if the fit imposed phi = 0."""
    design = spec.free_design(structure, spec.rows(structure.lags))
    return least_squares(design).t_ratio(design.names.index("phi"))


def unit_root_bootstrap(spec: StochasticRoot, structure: RootStructure) -> Replications:
    """Replications of t(phi) from a fixed unit root without drift, each searched afresh."""
    lags = structure.lags
    order = spec.null_order(lags)
    design = spec.free_design(replace(structure, lags=order), spec.rows(order))
    null = design.without(["phi", *spec.gamma_names])
    sieve = fitted_sieve(spec, order, null, weighted=True).without_drift(spec.trend)
    return Rebuilt(spec, sieve, OfRoots(_mean_root_ratio), own_regimes=False, refit=True).wild(lags)


def default_block_length(spec: StochasticRoot, coefficients: int, sizes: IndexArray) -> int:
    """The square root of the sample size, or more if that leaves few degrees of freedom."""
    length = max(math.isqrt(sizes.sum()), 2 * (coefficients + spec.unit_mean) + 2)
    if len(sizes) == 2:
        return length
    # A block should expect enough rows of the rarest regime too.
    return max(length, math.ceil((len(DETERMINISTIC[spec.trend]) + 3) * sizes.sum() / sizes.min()))


def subsample_ratios(spec: StochasticRoot, lags: int, codes: IndexArray, length: int) -> FloatArray:
    """t(phi) in every block of `length` rows that has enough rows in each regime."""
    ratios: FloatArray = np.empty(0)
    if length < len(codes):
        plan, design, _ = spec.problem_at(lags)
        cuts = tuple(code + 0.5 for code in range(plan.regimes - 1))
        plan = plan._replace(search=Search.GIVEN, cuts=cuts, unit_mean=False, refit=True)
        rows = np.ascontiguousarray(design.matrix)
        keys, centre = codes.astype(float), spec.trend != "n"
        values = fastest.refit_windows(plan, rows, keys, length, centre, design.sqrt_weights)
        # The regressors are those of the whole sample, so its regime shares weight the roots.
        shares = np.bincount(codes, minlength=plan.regimes) / len(codes)
        ratios = Records(values[None], plan, length).roots().t_ratio(shares)
        ratios = ratios[np.isfinite(ratios)]
    if len(ratios) < MIN_SUBSAMPLES:
        raise ValueError(
            f"Only {len(ratios)} blocks of {length} rows have enough rows in every regime, and "
            f"subsampling needs {MIN_SUBSAMPLES}. Use method='bootstrap' or another block_length."
        )
    return ratios
