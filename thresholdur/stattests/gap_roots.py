"""Tests of the roots of a gap's regimes (Enders and Granger 1998; Enders and Siklos 2001)."""

import math
from dataclasses import replace

from .._ext.search.plan import Search
from .._types import FloatArray
from ..estimation.estimates import GapStructure
from ..estimation.least_squares import least_squares
from ..estimation.specs.gap import GapRegression
from ..estimation.terms import change
from ..resampling.calibration import calibrate
from ..resampling.gaps import (
    choosing_lags,
    gaussian_law,
    gaussian_walks,
    regression_settings,
    symmetric_samples,
    unit_root_samples,
)
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.innovations import NORMALS
from ..resampling.replications import Replications
from ..resampling.roots import Guarded, OfRoots, Roots, RootStatistic
from ..resampling.runner import Run
from ..resampling.searches import GapSearch, RecordStatistic
from ..resampling.series import robust_wald

_BURN_IN = 100  # Enders and Granger's design for a known attractor


def unit_root_test(
    spec: GapRegression, structure: GapStructure, roots: Roots, hypotheses: Hypotheses,
    formula: RootStatistic, reverting: RootStatistic, run: Run,
) -> HypothesisTest:  # fmt: skip
    """A simulation of the `formula`, or a bootstrap of its part from roots that are `reverting`."""
    if run.method == "simulation":
        draws = _simulated(spec, structure, OfRoots(formula), run)
        return hypotheses.against_draws(formula(roots)[0], draws, run.method)
    draws = unit_root_bootstrap(spec, structure.lags, OfRoots(reverting)).draws(run)
    return hypotheses.against_reverting(formula(roots)[0], reverting(roots)[0], draws)


def unit_root_bootstrap(spec: GapRegression, lags: int, formula: RecordStatistic) -> Replications:
    plan = regression_settings(spec, lags)[0]
    return choosing_lags(GapSearch(plan, unit_root_samples(spec, lags), formula), spec)


def _simulated(
    spec: GapRegression, structure: GapStructure, formula: RecordStatistic, run: Run
) -> FloatArray:
    """The statistic on Gaussian random walks, with given thresholds in their units."""
    lags, rule, equilibrium = structure.lags, spec.rule, spec.equilibrium
    plan, law = regression_settings(spec, lags)[0], gaussian_law(spec, lags)
    if not spec.outside:
        unit = _innovation_size(spec, lags)
        if not rule.momentum:
            unit *= math.sqrt(law.nobs / law.rows)
        cuts = tuple(edge / unit for edge in structure.thresholds) if plan.cuts else ()
        plan = plan._replace(tolerance=0.0, cuts=cuts)
        if law.rows < law.nobs and plan.search != Search.GIVEN:
            plan = plan._replace(min_rows=math.ceil(rule.trim * law.rows))
    known_attractor = equilibrium.detrending == "n" and not equilibrium.regressors

    def make() -> GapSearch:
        process = gaussian_walks(spec, law, _BURN_IN if known_attractor else 0)
        return GapSearch(plan, process, formula, NORMALS)

    relation = equilibrium.detrending, equilibrium.regressors, spec.rows(lags).start
    return law.draws((plan, formula, relation, spec.split, rule.momentum, rule.delays), make, run)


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


def equal_roots_test(
    spec: GapRegression, lags: int, roots: Roots, hypotheses: Hypotheses, run: Run
) -> HypothesisTest:
    """A simulation of the Wald statistic, or a bootstrap that is guarded by its robust form."""
    statistic = roots.wald_equal()[0]
    if run.method == "simulation":
        plan, process = regression_settings(spec, lags)[0], symmetric_samples(spec, lags, True)
        search = GapSearch(plan, process, OfRoots(Roots.wald_equal), NORMALS)
        return calibrate(hypotheses, statistic, search, run)
    draws = equal_roots_bootstrap(spec, lags).draws(run)
    return hypotheses.against_guarded(statistic, robust_wald(spec.problem_at(lags)), draws)


def equal_roots_bootstrap(spec: GapRegression, lags: int) -> Replications:
    plan = regression_settings(spec, lags)[0]._replace(robust=True)
    formula = Guarded(OfRoots(Roots.wald_equal))
    return choosing_lags(GapSearch(plan, symmetric_samples(spec, lags), formula), spec)
