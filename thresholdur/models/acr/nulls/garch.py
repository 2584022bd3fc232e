"""The plain and integrated GARCH that ACRGarch nests, and likelihood ratios on their samples."""

from dataclasses import dataclass, replace

import numpy as np

from ...._ext.acr.likelihoods import simulate_garch
from ...._types import FloatArray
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


@dataclass(frozen=True)
class ResampledShocks:
    """Likelihood ratios on samples that the null's standardised residuals drive, in any order.
    Random signs would leave their squares, and so the statistic, as they are.

    A quasi-likelihood ratio grows with the variance of the squared shocks, which heavy tails make
    very uncertain. Each ratio is therefore rescaled from its own sample's to the data's.
    """

    spec: RootOfVariance
    integrated: bool

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        spec = self.spec
        theta = spec.one_regime(self.integrated).theta
        pool, variances = _shocks(spec, theta)
        shocks = rng.choice(pool, (reps, _BURN + len(spec.levels)))
        states = np.tile([0, np.median(variances)], (reps, 1))
        paths = simulate_garch(theta, states, shocks, np.zeros(shocks.shape))[0, :, _BURN:]
        samples = (replace(spec, sample=spec.with_levels(path)) for path in paths)
        return np.var(pool**2) * np.array([self._scaled_ratio(sample) for sample in samples])

    def _scaled_ratio(self, sample: RootOfVariance) -> float:
        null = sample.one_regime(self.integrated)
        gain = twice_the_gain(sample.likelihood(0, sample.rows(0))[0], _llf(sample, null))
        return gain / float(np.var(_shocks(sample, null.theta)[0] ** 2))
