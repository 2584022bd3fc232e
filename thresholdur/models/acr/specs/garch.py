"""The quasi-likelihood of ACRGarch, and its maximisation."""

import math
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from ...._ext.acr.likelihoods import Garch, Likelihood
from ...._types import FloatArray
from ....estimation.estimates import Estimates
from ....estimation.least_squares import require_rows
from ..mixture import NEWTON_LIMIT, Mixture, MixtureStructure, Objective, Optimum, best_of, holding

_FINALISTS = 4
_ALWAYS = 60.0  # a logit at which the probability is one
_NAMES = ("omega", "arch", "garch", "alpha", "beta")
_BOUNDS = np.array(
    [[1e-8, 0, 0, -np.inf, 0], [np.inf, 1, 1 - 1e-6, np.inf, np.inf], [0.01, 0.1, 0.1, 1, 1]]
)
# omega, arch, garch and the logit, for a series of unit variance
_STARTS = [
    (omega, share * (1 - garch), garch, alpha, beta)
    for omega, garch in ((0.02, 0.9), (0.1, 0.7))
    for share in (0.15, 0.6)
    for alpha, beta in ((0.0, 0.5), (-3.0, 2.0), (-8.0, 8.0))
] + [(0.05, 0.1, 0.85, _ALWAYS, 0.0)]
_ONE_REGIME_STARTS = [_STARTS[-1], (0.3, 0.3, 0.4, _ALWAYS, 0.0), (0.002, 0.02, 0.97, _ALWAYS, 0.0)]


def _best_of_finalists(kernel: Likelihood, starts: FloatArray, limit: int) -> Optimum:
    if len(starts) > _FINALISTS:  # numerical Hessians are dear, so most starts get few steps
        starts, values, _ = kernel.maximise(starts, 0, 4)
        starts = starts[np.argsort(-values)[:_FINALISTS]]
    return best_of(kernel, starts, 0, limit)


class RootOfVariance(Mixture):
    """The quasi-likelihood of a sample."""

    latent_distance = True
    nests_walk = False

    def linear_form(self, structure: MixtureStructure) -> NoReturn:
        raise ValueError("ACRGarch forecasts a constant mean, which is linear already.")

    def new_structure(self, lags: int) -> MixtureStructure:
        structure = super().new_structure(lags)
        variance = float(np.mean(self.centred(structure) ** 2))
        return replace(structure, variance=variance)

    def kernel(self, structure: MixtureStructure, as_share: bool) -> Garch:
        squares = self.centred(structure) ** 2 / structure.variance
        return Garch(squares, 1.0, as_share, _BOUNDS)

    def require_order(self, lags: int) -> None:
        rows = self.rows(lags)
        require_rows(rows.stop - rows.start, 4 * len(_NAMES))

    def objective(self, structure: MixtureStructure, rows: slice) -> Objective:
        variance = structure.variance
        basis = np.diag([1 / variance, 1, 1, 1, variance])
        kernel = self.kernel(structure, as_share=False)
        log_unit = math.log(variance) / 2
        return Objective(kernel, _BOUNDS, _NAMES, basis, np.zeros(5), log_unit, [3, 4])

    def starts(self, objective: Objective, structure: MixtureStructure, rows: slice) -> FloatArray:
        return np.array(_STARTS)

    def maximise(self, objective: Objective, starts: Any, em: int, newton: int) -> Optimum:
        if (starts[:, 1] + starts[:, 2] > 1 + 1e-9).any():
            raise ValueError(
                "start_params lie outside the parameter space: arch + garch exceeds 1."
            )
        return self._maximise_shares(starts, {}, newton)

    def _maximise_shares(self, starts: FloatArray, held: dict[int, float], limit: int) -> Optimum:
        """Maximise with arch as a share of 1 - garch, which is how `held` gives it too."""
        shares = np.array(starts)
        shares[:, 1] /= 1 - shares[:, 2]
        kernel = holding(self.kernel(self.chosen_structure, as_share=True), _BOUNDS, held)
        optimum = _best_of_finalists(kernel, shares, limit)
        theta = optimum.theta * [1, 1 - optimum.theta[2], 1, 1, 1]
        return replace(optimum, theta=theta, starts=len(starts))

    def maximise_holding(
        self, objective: Objective, starts: FloatArray, place: int, value: float
    ) -> Optimum:
        if place != 1:
            return self._maximise_shares(starts, {place: value}, NEWTON_LIMIT)
        bounds = _BOUNDS.copy()
        bounds[1, 2] = min(bounds[1, 2], 1 - value)
        kernel = holding(objective.kernel, bounds, {place: value})
        return _best_of_finalists(kernel, starts, NEWTON_LIMIT)

    def one_regime(self, integrated: bool) -> Optimum:
        """The best GARCH(1, 1), plain or `integrated`."""
        held = {3: _ALWAYS, 4: 0.0} | ({1: 1.0} if integrated else {})
        return self._maximise_shares(np.array(_ONE_REGIME_STARTS), held, NEWTON_LIMIT)

    def has_unit_root(self, theta: FloatArray) -> bool:
        return bool(theta[1] + theta[2] > 1 - 1e-9)

    def regime_parameters(self, objective: Objective) -> list[int]:
        return [1]

    def residuals(self, estimates: Estimates) -> FloatArray:
        return self.centred(estimates.structure)[1:]
