"""The plain and integrated GARCH that ACRGarch nests, and likelihood ratios on their samples."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...._ext.acr.likelihoods import simulate_garch
from ...._types import FloatArray
from ....resampling.innovations import SIGNS, Multipliers
from ....resampling.replications import Bootstrap, each_sample
from ..mixture import Optimum, twice_the_gain
from ..specs.garch import RootOfVariance

_BURN = 200


def _llf(spec: RootOfVariance, optimum: Optimum) -> float:
    return optimum.value - spec.objective_at().log_unit * (len(spec.levels) - 1)


def one_regime_llf(spec: RootOfVariance, integrated: bool) -> float:
    return _llf(spec, spec.one_regime(integrated))


def _shocks(spec: RootOfVariance, theta: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The standardised residuals of a one-regime fit, and its variances."""
    variances = spec.objective_at().kernel.observe(theta)[0][:, 3]
    shocks = (spec.levels[1:] - spec.chosen_structure.mean) / np.sqrt(variances)
    return (shocks - shocks.mean()) / shocks.std(), variances


class GarchPaths(NamedTuple):
    """One-regime samples. Their first `_BURN` values, which start from `variance`, are dropped."""

    theta: FloatArray
    variance: float
    shape: tuple[int, ...]

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        shocks, states = multipliers.values.T, np.tile([0, self.variance], (multipliers.reps, 1))
        return simulate_garch(self.theta, states, shocks, np.zeros(shocks.shape))[0, :, _BURN:].T


def resampled_ratios(spec: RootOfVariance, integrated: bool, work: float) -> Bootstrap:
    """Likelihood ratios on samples that the null's standardised residuals drive, in any order.
    Random signs would leave their squares, and so the statistic, as they are.

    A quasi-likelihood ratio grows with the variance of the squared shocks, which heavy tails make
    very uncertain. Each ratio is therefore rescaled from its own sample's to the data's.
    """
    theta = spec.one_regime(integrated).theta
    pool, variances = _shocks(spec, theta)

    def draw(rng: np.random.Generator, reps: int, shape: tuple[int, ...]) -> Multipliers:
        return Multipliers(rng.choice(pool, (reps, *shape)).T, reps)

    def ratio(path: FloatArray) -> float:
        sample = replace(spec, sample=spec.with_levels(path))
        fit = sample.one_regime(integrated)
        gain = twice_the_gain(sample.likelihood(0, sample.rows(0))[0], _llf(sample, fit))
        return float(gain / np.var(_shocks(sample, fit.theta)[0] ** 2) * np.var(pool**2))

    null = GarchPaths(theta, float(np.median(variances)), (_BURN + len(spec.levels),))
    return Bootstrap(null, partial(each_sample, ratio), work, SIGNS._replace(draw=draw))
