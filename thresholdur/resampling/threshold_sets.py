"""Confidence intervals for a searched threshold, by inverting the likelihood ratio."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._ext.search import fastest
from .._ext.search.plan import NullSeries, Plan
from .._types import FloatArray
from ..estimation.least_squares import IMPRECISE, basis_of, least_squares, weigh
from ..estimation.long_run import autoregression, fit_sieve
from ..estimation.specs.threshold import ThresholdRegression
from ..estimation.structure import ThresholdStructure
from .replications import FLOAT_WORK, KernelTask, draw_weights
from .series import fixed_null


def limit_critical_value(alpha: float) -> float:
    """Of a threshold's likelihood ratio, when its effect is small (Hansen 2000)."""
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


@dataclass(frozen=True)
class RatioAtEstimate(KernelTask):
    """The likelihood ratio of the estimated split, in wild samples of the fitted model."""

    plan: Plan
    null: NullSeries
    basis: FloatArray  # of the fitted design
    gaussian = False

    @classmethod
    def of(cls, spec: ThresholdRegression, structure: ThresholdStructure) -> RatioAtEstimate:
        """With the search held at the chosen delay."""
        problem, design = spec.problem_at(structure.lags), spec.design_at(structure)
        problem = problem._replace(keys=[problem.keys[spec.rule.delays.index(structure.delay)]])
        fit = least_squares(design)
        coefs, innovations = fit_sieve(fit.resid) if spec.static else ((), fit.resid)
        innovations = innovations * math.sqrt(len(innovations) / fit.df_resid)
        null = fixed_null(problem, innovations, coefs, problem.design.response - fit.resid)
        return cls(problem.plan, null, basis_of(design, fit))

    @property
    def work(self) -> float:
        return self.plan.search_size(len(self.basis)) + FLOAT_WORK * len(self.basis)

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        weights, nobs = draw_weights(rng, reps, self.null.scales.shape, False), len(self.basis)
        least = fastest.replicate_autoregression(self.plan, self.null, weights)[0, 1]
        errors = self.null.scales * (1.0 - 2 * np.unpackbits(weights.T, axis=1, bitorder="little"))
        errors = weigh(autoregression(self.null.lag_coefs, errors), self.null.sqrt_weights)
        at_estimate = (errors * errors).sum(axis=0) - ((self.basis.T @ errors) ** 2).sum(axis=0)
        return (nobs * (at_estimate / least - 1))[:reps]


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
