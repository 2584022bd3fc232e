"""Tests that the long-run slopes, or the whole equilibria, are the same in both regimes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from ..._types import FloatArray
from ...estimation.estimates import ThresholdStructure
from ...estimation.least_squares import basis_of, least_squares, leverage, residuals_on, weigh
from ...estimation.long_run import choose_bandwidth, fit_sieve, long_run_variance
from ...estimation.search import Problem
from ...estimation.volatility import steady_sieve
from ...resampling.calibration import calibrate
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.null_models import FIXED_REGRESSOR_POWER, FixedRegressors, wild_scales
from ...resampling.replications import FLOAT_WORK, Bootstrap
from ...resampling.roots import sup_wald
from ...resampling.runner import Run
from ...resampling.searches import SeriesSearch
from ...resampling.series import fixed_null
from .specs import LongRun

EQUAL_SLOPES = "the long-run slopes are the same in both regimes", "they differ"


@dataclass(frozen=True)
class _LongRunRatios:
    """Equation (2.47) of the thesis, for each column of responses: a t-ratio for one regressor,
    and a Wald statistic for several."""

    effects: FloatArray  # orthonormal rows; they give the differences of slopes, standardised
    indicator: FloatArray  # one in the regime "below" and zero above, then standardised
    rule: Any  # a bandwidth, or the name of the rule that chooses it

    def bandwidth(self, resid: FloatArray) -> Any:
        return choose_bandwidth(self.rule, (resid.T * self.indicator).T)

    def __call__(self, response: FloatArray, resid: FloatArray) -> Any:
        variance = long_run_variance((resid.T * self.indicator).T, self.bandwidth(resid))
        ratios = self.effects @ response / np.sqrt(variance)
        return ratios[0] if len(ratios) == 1 else (ratios**2).sum(axis=0)


def _null_residuals(spec: LongRun, structure: ThresholdStructure) -> tuple[Problem, FloatArray]:
    """The search, and the residuals with common slopes but each regime's deterministic terms."""
    problem = spec.problem_at(structure.lags).as_search()
    linear, below = problem.design, spec.masks(structure, spec.rows(structure.lags))[0]
    switching = linear.columns[: problem.plan.switching - problem.plan.tested]
    shifts = [(f"{name}.below", values * below) for name, values in switching]
    return problem, least_squares(linear.with_columns(linear.columns + shifts)).resid


def long_run_test(
    spec: LongRun, structure: ThresholdStructure, resid: FloatArray, run: Run, bandwidth: Any
) -> HypothesisTest:
    """The test of equal slopes at a known threshold, with a long-run variance."""
    design = spec.design_at(structure)
    names, below = np.array(design.names), spec.masks(structure, spec.rows(structure.lags))[0]
    slopes = spec.sample.stochastic_names
    contrasts = np.array([1.0 * (names == f"{x}.below") - (names == f"{x}.above") for x in slopes])
    inverse = least_squares(design).inverse_factor
    basis, resid = basis_of(design), weigh(resid, design.sqrt_weights)
    directions, factor = np.linalg.qr((contrasts @ inverse).T)
    effects = np.sign(factor.diagonal())[:, None] * (basis @ directions).T
    ratios = _LongRunRatios(effects, (below - below.mean()) / below.std(), bandwidth)
    # The fit of equal slopes has no effect, and leaving it out keeps large levels harmless.
    restricted = _null_residuals(spec, structure)[1]
    statistic = ratios(weigh(restricted, design.sqrt_weights), resid)
    details = {"bandwidth": ratios.bandwidth(resid)}
    hypotheses, law = Hypotheses("Threshold, Wald", *EQUAL_SLOPES), stats.chi2(len(contrasts))
    if len(contrasts) == 1:
        hypotheses, law = Hypotheses("Threshold, t", *EQUAL_SLOPES, tail="both"), stats.norm
    if run.method == "asymptotic":
        return hypotheses.against_scipy(statistic, law, details)

    def null_statistic(errors: FloatArray) -> FloatArray:
        errors = weigh(errors, design.sqrt_weights)
        return ratios(errors, residuals_on(basis, errors))

    coefs, innovations = fit_sieve(restricted)
    null, work = FixedRegressors(innovations, None, coefs), 2 * FLOAT_WORK * len(basis)
    return calibrate(hypotheses, statistic, Bootstrap(null, null_statistic, work), run, details)


def _sieve_bootstrap(problem: Problem, resid: FloatArray) -> SeriesSearch:
    """The bootstrap of the sup-Wald statistic around the fit that left `resid`, with errors that
    follow those residuals' autoregression."""
    coefs, innovations = steady_sieve(resid)
    pull = leverage(problem.design)
    scales = wild_scales(innovations, pull, FIXED_REGRESSOR_POWER)
    null = fixed_null(problem, scales, coefs, problem.design.response - resid)
    return SeriesSearch(problem.plan, null, sup_wald)


def equal_slopes_bootstrap(spec: LongRun, structure: ThresholdStructure) -> SeriesSearch:
    """The bootstrap of the sup-Wald statistic, on samples with common slopes."""
    return _sieve_bootstrap(*_null_residuals(spec, structure))


def linearity_test(spec: LongRun, structure: ThresholdStructure, run: Run) -> HypothesisTest:
    """The Wald test of every coefficient that switches, on samples with one equilibrium."""
    problem = spec.problem_at(structure.lags).as_search()
    problem = problem.with_plan(tested=problem.plan.switching)
    linear, fitted = least_squares(problem.design), least_squares(spec.design_at(structure))
    name = "Linearity, sup-Wald" if spec.selects else "Linearity, Wald"
    hypotheses = Hypotheses(name, "there is one equilibrium", "each regime has its own")
    statistic = fitted.df_resid * (linear.ssr / fitted.ssr - 1)
    return calibrate(hypotheses, statistic, _sieve_bootstrap(problem, linear.resid), run)
