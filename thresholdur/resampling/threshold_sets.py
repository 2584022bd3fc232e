"""Confidence intervals for a searched threshold, by inverting the likelihood ratio."""

import math

import numpy as np

from .._types import FloatArray
from ..estimation.estimates import ThresholdStructure
from ..estimation.least_squares import IMPRECISE, basis_of, least_squares, weigh
from ..estimation.long_run import fit_sieve
from ..estimation.specs.threshold import ThresholdSpec
from .null_models import FixedRegressors
from .replications import FLOAT_WORK, Bootstrap, Joint, Replications
from .roots import least_ssr
from .searches import SeriesSearch
from .series import fixed_null


def limit_critical_value(alpha: float) -> float:
    """The critical likelihood ratio of a threshold whose effect is small (Hansen 2000)."""
    return -2 * math.log(1 - math.sqrt(1 - alpha))


def critical_ratio(ratios: FloatArray, alpha: float) -> float:
    """The largest likelihood ratio that is not rejected, given those of a bootstrap.

    The bootstrap is centred at the estimate, where the data are unusually sharp, so alone it is
    too narrow. Hansen's limit for a small threshold effect serves as a floor.
    """
    return max(float(np.quantile(ratios, 1 - alpha, method="higher")), limit_critical_value(alpha))


def ssr_limit(least: float, nobs: int, ratios: FloatArray, alpha: float) -> float:
    """The largest SSR that is not rejected, given bootstrap ratios n (SSR - least) / least."""
    if not least > 0:
        raise ValueError(IMPRECISE)
    return least * (1 + critical_ratio(ratios, alpha) / nobs)


def ratio_at_estimate(spec: ThresholdSpec, structure: ThresholdStructure) -> Replications:
    """The likelihood ratio of the estimated split, in wild samples of the fitted model. The search
    is held at the chosen delay."""
    problem, design = spec.problem_at(structure.lags), spec.design_at(structure)
    problem = problem._replace(keys=[problem.keys[spec.rule.delays.index(structure.delay)]])
    fit, nobs = least_squares(design), len(design.matrix)
    coefs, innovations = fit_sieve(fit.resid) if spec.static else (np.empty(0), fit.resid)
    scales, basis = innovations * math.sqrt(nobs / fit.df_resid), basis_of(design, fit)

    def ssr_at_estimate(errors: FloatArray) -> FloatArray:
        errors = weigh(errors, design.sqrt_weights)
        return (errors * errors).sum(axis=0) - ((basis.T @ errors) ** 2).sum(axis=0)

    process = fixed_null(problem, scales, coefs, problem.design.response - fit.resid)
    free = SeriesSearch(problem.plan, process, least_ssr)
    held = Bootstrap(FixedRegressors(scales, None, coefs), ssr_at_estimate, FLOAT_WORK * nobs)
    return Joint(free, held, lambda least, own: nobs * (own / least - 1), free.work + held.work)


def intervals(profiles: FloatArray, sorted_keys: FloatArray, limit: float) -> FloatArray:
    """For each threshold, the range of values that give a split with an SSR up to `limit`.

    If the last candidate on a side is accepted, nothing rules out what the trimming hides, so
    the range runs on to the end of the data.
    """
    ranges = []
    for ssr in profiles:
        tried, accepted = np.flatnonzero(np.isfinite(ssr)), np.flatnonzero(ssr <= limit)
        low = accepted[0] - 1 if accepted[0] > tried[0] else 0
        high = accepted[-1] if accepted[-1] < tried[-1] else -1
        ranges.append(sorted_keys[[int(low), int(high)]])
    return np.array(ranges)
