"""Estimates drawn from what the data allow, from which bands and forecast intervals follow.

The regressors stay as observed. Samples that were rebuilt from the fit would have its bias a second
time, and would run off wherever a regime explodes beyond the range of the data.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import accumulate
from typing import NamedTuple, Protocol

import numpy as np

from .._types import FloatArray
from ..estimation.estimates import Estimates, Structure
from ..estimation.influence import RobustFit
from ..estimation.rivals import Candidate
from ..estimation.specs.base import Specification


class Draw(NamedTuple):
    """Drawn estimates, and the parameters that fit best at their structure."""

    estimates: Estimates
    centre: FloatArray
    covariances: Callable[[FloatArray], FloatArray]  # of the parameters with sums of them, as rows
    resid: FloatArray | None = None  # the weighted residuals at the centre, if it was fitted

    def ever_tamer(self, roots: FloatArray) -> Iterator[Estimates]:
        """The draw, and then what may stand in for it if it explodes: the likeliest parameters
        with no root above one, and points on the way from those to the centre. Dropping it would
        leave only the draws that revert fast. `roots` has the weights of each root, as a row."""
        yield self.estimates
        params = self.estimates.params
        if len(above := roots[roots @ params > 0]):
            moves = self.covariances(above)
            params = params - moves.T @ np.linalg.pinv(moves @ above.T) @ above @ params
        for share in (1.0, 0.7, 0.35, 0.0)[0 if len(above) else 1 :]:
            yield replace(self.estimates, params=self.centre + share * (params - self.centre))


class Draws(Protocol):
    @property
    def corrected(self) -> Estimates:
        """The estimates without their bias."""

    def draw(self, rng: np.random.Generator) -> Draw: ...


@dataclass(frozen=True)
class LeastSquaresDraws:
    """A structure by its likelihood, then any first step, and then the coefficients given both.
    The `correction` is added to the responses, to take out the bias."""

    spec: Specification
    estimates: Estimates
    candidates: Sequence[Candidate]
    correction: FloatArray
    _fits: dict[int, RobustFit] = field(default_factory=dict)

    def _fit(self, structure: Structure) -> RobustFit:
        return RobustFit.of(self.spec.designs_at(structure), self.spec.static)

    @property
    def corrected(self) -> Estimates:
        fit = self._fit(structure := self.estimates.structure)
        params = fit.params + fit.effect_of(self.correction)
        return self.spec.with_params(self.estimates, structure, params)

    @cached_property
    def _df(self) -> float:
        return float(np.median(self._fit(self.estimates.structure).degrees_of_freedom))

    @cached_property
    def _chances(self) -> list[float]:
        return [*accumulate(own.weight * math.exp(-own.penalty / 2) for own in self.candidates)]

    def draw(self, rng: np.random.Generator) -> Draw:
        number = bisect(self._chances, rng.random() * self._chances[-1])
        structure = self.spec.redrawn(self.candidates[number].structure, rng)
        if structure is not self.candidates[number].structure:
            fit = self._fit(structure)
        else:
            fit = self._fits[number] = self._fits.get(number) or self._fit(structure)
        at = partial(self.spec.with_params, self.estimates, structure)
        drawn = at(fit.draw(rng, self._df) + fit.effect_of(self.correction))
        return Draw(drawn, at(fit.params).params, fit.covariances, fit.resid)


@dataclass(frozen=True)
class NormalDraws:
    """Parameters from their normal law, given the structure and those that are `held`. It needs no
    data, and so serves estimates that were applied to other rows."""

    corrected: Estimates
    factor: FloatArray

    @classmethod
    def of(cls, estimates: Estimates, held: Sequence[str]) -> NormalDraws:
        errors = np.sqrt(np.nan_to_num(np.diag(estimates.cov)))
        scales = np.where(errors > 0, errors, 1)
        cov, given = (
            np.nan_to_num(estimates.cov) / np.outer(scales, scales),
            np.isin(estimates.names, held),
        )
        cov = cov - cov[:, given] @ np.linalg.pinv(cov[np.ix_(given, given)]) @ cov[given]
        variances, directions = np.linalg.eigh(cov)
        factor = (errors * ~given)[:, None] * directions * np.sqrt(np.maximum(variances, 0))
        return cls(estimates, factor)

    def draw(self, rng: np.random.Generator) -> Draw:
        centre = self.corrected.params
        params = centre + self.factor @ rng.standard_normal(len(centre))
        return Draw(replace(self.corrected, params=params), centre, self.covariances)

    def covariances(self, weights: FloatArray) -> FloatArray:
        return weights @ self.factor @ self.factor.T
