"""The bootstrap of tests that involve the errors' covariance.

Random signs leave each regime with the covariance that it has in the data. So each sample instead
moves the threshold variable round in time. Rows keep their regressors, weights and errors, and so
volatility may cluster or shift, as long as it ignores the regimes.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...._types import FloatArray, IndexArray
from ....estimation.search import Problem
from ....resampling.null_models import WildSystem
from ....resampling.replications import Replications
from ..specs.base import SwitchingSystem

Arrays = list[FloatArray]
OfColumns = Callable[[Arrays, Arrays], FloatArray]  # a statistic of a search's columns and keys
InEachRegime = tuple[FloatArray, IndexArray]  # as in Rotated


def without_regimes(problem: Problem) -> InEachRegime:
    """The responses stay as observed, and so the test is exact for an independent variable."""
    responses = problem.design.matrix[:, -problem.plan.responses :]
    return responses[None], np.zeros(len(responses), np.intp)


def in_each_regime(spec: SwitchingSystem, structure: Any, rows: slice) -> InEachRegime:
    spec, lags = spec.as_fitted(structure), structure.lags
    designs, codes = spec.designs(structure, rows), spec.codes(structure, rows)
    system, terms = WildSystem.of(designs, weighted=False), spec.terms(spec.levels, lags, rows)
    held = (spec.by_regime(terms, lags, [*masks]) for masks in np.eye(spec.rule.count))
    regressors = np.array([spec.equations(columns, rows)[0].regressors for columns in held])
    errors = system.scales
    if spec.own_covariances:
        factors = spec.regime_errors(spec.weighted_resid(structure, rows), structure, rows).factors
        errors = np.linalg.solve(factors[codes], errors[..., None])[..., 0] @ factors.swapaxes(1, 2)
    return regressors @ np.transpose(system.params) + errors, codes


@dataclass(frozen=True)
class Rotated(Replications):
    """A `statistic` of the `problem`'s regressors, with drawn responses and rotated keys."""

    problem: Problem
    statistic: OfColumns
    responses: FloatArray  # each row's if it were in each regime, as (regimes, rows, series)
    codes: IndexArray  # the regimes as observed
    work: float
    budget: float = Replications.budget

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        rows = np.arange(len(self.codes))[:, None]
        moved = (rows + rng.integers(len(rows), size=reps)) % len(rows)
        responses = self.responses[self.codes[moved], rows]
        regressors = self.problem.design.matrix.T[: -self.problem.plan.responses]
        keys = [key[moved] for key in self.problem.keys]
        return self.statistic([*regressors, *np.moveaxis(responses, -1, 0)], keys)
