"""The linear systems that VectorACR nests, and likelihood ratios on samples from them."""

from dataclasses import dataclass, replace

import numpy as np

from ...._types import FloatArray
from ....dynamics.rebuilding import WildSystem
from ....estimation.criteria import residual_llf
from ....estimation.least_squares import Design
from ..mixture import twice_the_gain
from ..specs.vector import VectorRoot


def with_linear_vector(spec: VectorRoot, lags: int) -> VectorRoot:
    """With the vector held at Johansen's (1988) first, unless it is given.

    A free vector lets the mixture trade the equilibrium for a combination that picks out the
    largest shocks, and the test then rejects too often on volatile data.
    """
    return replace(spec, coint_vector=spec.linear_vector(lags))


def linear_llf(spec: VectorRoot, lags: int, walk: bool) -> float:
    """Of the VAR in differences (`walk`), or of the VECM with the given vector."""
    changes, levels = spec.partialled(lags)
    if not walk:
        gap = levels @ np.asarray(spec.coint_vector)
        changes = changes - np.outer(gap, gap @ changes) / (gap @ gap)
    return residual_llf(changes, None)


def likelihood_ratio(spec: VectorRoot, lags: int, walk: bool) -> float:
    return twice_the_gain(spec.likelihood(lags, spec.rows(lags))[0], linear_llf(spec, lags, walk))


def _null_fit(changes: FloatArray, regressors: FloatArray) -> WildSystem:
    columns = [(str(j), column) for j, column in enumerate(regressors.T)]
    return WildSystem.of([Design.of(columns, response) for response in changes.T], weighted=True)


@dataclass(frozen=True)
class RebuiltSystem:
    """Likelihood ratios on wild samples of a VAR in differences."""

    spec: VectorRoot
    lags: int

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        samples = (
            replace(self.spec, sample=self.spec.with_levels(path))
            for path in self._paths(rng, reps)
        )
        return np.array([likelihood_ratio(spec, self._order(spec), True) for spec in samples])

    def _order(self, spec: VectorRoot) -> int:
        """The other criteria would cost each sample a fit at every order."""
        return spec.chosen_lags() if spec.order == "maic" else self.lags

    def _paths(self, rng: np.random.Generator, reps: int) -> FloatArray:
        spec, order = self.spec, self.spec.null_order(self.lags, len(self.spec.names))
        changes, _, lagged = spec.regression(spec.new_structure(order), spec.rows(order))
        null = _null_fit(changes, lagged).rebuilding(spec.levels, spec.rows(order), order)
        return null.levels(rng, reps).swapaxes(0, 1)


@dataclass(frozen=True)
class FixedLevels:
    """Likelihood ratios of linearity on wild changes, with the regressors as observed."""

    spec: VectorRoot
    lags: int

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        spec, lags = self.spec, self.lags
        changes, levels, lagged = spec.regression(spec.new_structure(lags), spec.rows(lags))
        regressors = np.c_[levels @ np.asarray(spec.coint_vector), lagged]
        responses = _null_fit(changes, regressors).responses(rng, reps).swapaxes(0, 1)
        return np.array(
            [likelihood_ratio(replace(spec, response=r), lags, False) for r in responses]
        )
