"""Tests of a threshold autoregression (Hansen 1999; Caner and Hansen 2001)."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from .._types import FloatArray
from ..estimation.estimates import Estimates, ThresholdStructure
from ..estimation.specs.autoregression import Autoregression
from ..estimation.terms import LEVEL
from ..estimation.volatility import variance_follows
from ..resampling.calibration import calibrate, check_draws, strictest
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.replications import Joint, Replications
from ..resampling.roots import OfRoots, Records, Roots, RootStatistic, least_ssr
from ..resampling.runner import Run
from ..resampling.searches import SeriesSearch
from ..resampling.series import (
    FIXED,
    REBUILT,
    Rebuilt,
    deciding_schemes,
    fitted_sieve,
    fixed_regressors,
    linear_sieve,
)
from .screens import is_explosive


def wald_of(fewer: Any, more: Any, df_resid: int) -> Any:
    """The Wald statistic of two SSRs, floored at 0: trimming can keep the models from nesting."""
    return df_resid * np.maximum(fewer - more, 0) / more


def more_regimes_test(
    fewer: Autoregression, found: ThresholdStructure, more: Autoregression, statistic: float,
    df_resid: int, run: Run,
) -> HypothesisTest:  # fmt: skip
    """Test for `more` regimes, by both searches on fixed regressors around the `fewer` fit."""
    counts, problem = (fewer.rule.count, more.rule.count), fewer.problem_at(found.lags)
    words = f"there are {counts[0]} regimes", f"there are {counts[1]}"
    hypotheses = Hypotheses(f"{counts[0]} against {counts[1]} regimes", *words)
    process = fixed_regressors(problem, fewer.design_at(found), keep_fit=True)
    small = SeriesSearch(problem.plan, process, least_ssr)
    large = replace(small, plan=more.problem_at(found.lags).plan)
    both = Joint(small, large, partial(wald_of, df_resid=df_resid), large.work)
    return calibrate(hypotheses, statistic, both, run)


def _against_linear(df_resid: int, records: Records) -> FloatArray:
    return wald_of(records.null_ssr, least_ssr(records), df_resid)


def linear_series(spec: Autoregression, estimates: Estimates, walk: bool = False) -> Rebuilt:
    """The sup-Wald of linearity on series from the linear model, which set their own regimes."""
    sieve = linear_sieve(spec, estimates.lags, walk)
    return Rebuilt(spec, sieve, partial(_against_linear, estimates.df_resid), own_regimes=True)


def linearity_test(
    spec: Autoregression, estimates: Estimates, ssr: float, run: Run
) -> HypothesisTest:
    """Test that no coefficient switches. Of the two wild bootstraps, one that does not decide is
    run briefly, for its p-value in the details."""
    lags, count = estimates.lags, spec.rule.count
    name = "Linearity, sup-Wald" if spec.selects else "Linearity, Wald"
    hypotheses = Hypotheses(name, "the autoregression is linear", f"there are {count} regimes")
    statistic = wald_of(estimates.structure.null_ssr, ssr, estimates.df_resid)
    if run.method == "asymptotic":
        df = (count - 1) * len(spec.switching_terms(lags))
        return hypotheses.against_scipy(statistic, stats.chi2(df))
    if run.method == "simulation":
        return calibrate(hypotheses, statistic, linear_series(spec, estimates).gaussian(), run)
    problem = spec.problem_at(lags)
    deciding, problem = deciding_schemes(spec, problem), problem.as_search()
    rebuilt = linear_series(spec, estimates, walk=REBUILT in deciding)
    fixed = SeriesSearch(problem.plan, fixed_regressors(problem, problem.design), rebuilt.formula)
    schemes = {FIXED: fixed, REBUILT: rebuilt.wild(lags, hold_lags=True)}
    draws = {name: schemes.pop(name).draws(run) for name in deciding}
    draws.update({name: check_draws(other, run) for name, other in schemes.items()})
    details = {f"p-value, {name}": hypotheses.pvalue(statistic, d) for name, d in draws.items()}
    decisive = strictest([draws[name] for name in deciding])
    return hypotheses.against_draws(statistic, decisive, run.method, details)


def one_sided(roots: Roots) -> FloatArray:
    return (np.minimum(roots.t_ratios(), 0) ** 2).sum(axis=0)


def two_sided(roots: Roots) -> FloatArray:
    return (roots.t_ratios() ** 2).sum(axis=0)


def regime_ratio(regime: int, roots: Roots) -> FloatArray:
    return roots.t_ratios()[regime]


WALD_FORMS = {"one-sided": ("R1", one_sided), "two-sided": ("R2", two_sided)}


def unit_root_replications(
    spec: Autoregression, lags: int, formula: RootStatistic, gaussian: bool = False
) -> Replications:
    """Caner and Hansen's bootstrap of an unidentified threshold: a linear unit-root model."""
    order = lags if gaussian else spec.null_order(lags)
    problem = spec.problem_at(order)
    sieve = fitted_sieve(spec, order, problem.design.without([LEVEL]), weighted=not gaussian)
    # With a trend the null is a walk with drift, and the statistics depend on that drift.
    sieve = sieve.without_drift(spec.trend[-1])
    may_hold = not gaussian and spec.rule.split_on in ("diff", "long_diff")
    held = may_hold and any(variance_follows(sieve.resid, key) for key in problem.keys)
    rebuilt = Rebuilt(spec, sieve, OfRoots(formula), own_regimes=not held, refit=True)
    return rebuilt.gaussian() if gaussian else rebuilt.wild(lags)


def caner_hansen_test(
    spec: Autoregression, lags: int, roots: Roots, form: str, run: Run
) -> HypothesisTest:
    """Test for a unit root in every regime, by one of the WALD_FORMS or a regime's t-ratio."""
    null = "the series has a unit root in every regime"
    formula: RootStatistic
    if form in WALD_FORMS:
        label, formula = WALD_FORMS[form]
        hypotheses = Hypotheses(f"Unit root, {label}", null, "it has none in at least one")
    else:
        formula = partial(regime_ratio, spec.rule.names.index(form))
        reverts = f"it reverts in the regime {form}"
        hypotheses = Hypotheses(f"Unit root, t({form})", null, reverts, "lower")
    statistic = formula(roots)[0]
    draws = unit_root_replications(spec, lags, formula, run.method == "simulation").draws(run)
    if run.method == "simulation" or form != "one-sided":
        return hypotheses.against_draws(statistic, draws, run.method)
    # An explosive series leaves one regime so flat that its root is noise.
    series = spec.sample.endog[spec.rows(lags).start - lags - 1 :]
    reverting = 0.0 if is_explosive(series, spec.trend, lags) else statistic
    return hypotheses.against_reverting(statistic, reverting, draws)
