"""The ACR likelihood of one series, and the starting points of its maximisation."""

import math
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from ...._ext.acr import fastest
from ...._types import FloatArray
from ....estimation.estimates import Estimates
from ....estimation.least_squares import Design, least_squares, require_rows
from ....estimation.terms import change, lag_names, lagged_changes, shifted
from ..distance import Distance, distances, name_of, require_elementwise
from ..mixture import NEWTON_LIMIT, Mixture, MixtureStructure, Objective, Optimum, best_of

WARM_UP = 2
_EDGE = 1e-8  # keeps |rho| and gamma below one
# Where the probability crosses one half (a quantile of G), and the logit's rise over one
# standard deviation of G.
_SMOOTH_STARTS = [(0.5, 0.3), (0.3, 4), (0.6, 2), (0.8, 1), (0.8, 6), (0.95, 1), (0.95, 5), (1, 1)]
_MEMORY_STARTS = (0.0, 0.5, 0.9)
_BEST_STEPS = 3


@dataclass(frozen=True)
class RootEquation:
    """Everything about an ACR model but its series."""

    lags: int
    rows: slice
    power: float
    memory: float
    rho: float | None
    exog: FloatArray  # the covariates on `rows`
    exog_names: tuple[str, ...] = ()
    response: FloatArray | None = None  # in place of the changes, if the regressors are fixed
    distance: Distance | None = None

    def regression(self, y: FloatArray, unit: float = 1.0) -> tuple[FloatArray, FloatArray]:
        """The change, and its regressors: the lagged level, then the lagged changes."""
        y = y / unit
        lagged = lagged_changes(y, self.lags, self.rows).values()
        response = change(y, 0, self.rows) if self.response is None else self.response / unit
        return response, np.column_stack([shifted(y, 1, self.rows), *lagged])

    def sizes(self, y: FloatArray, unit: float) -> tuple[FloatArray, float]:
        """The distances that enter the logit, and the unit that they are given in."""
        if self.distance is None:
            return np.abs(y[: self.rows.stop - 1] / unit) ** self.power, unit**self.power
        sizes = distances(self.distance, y[: self.rows.stop - 1])
        scale = math.sqrt(np.mean(sizes**2)) or 1.0
        return sizes / scale, scale

    def objective(self, y: FloatArray, centred: bool = True) -> Objective:
        """The likelihood of a series without its mean. Unless the covariates are `centred`,
        each of the kernel's parameters is one of the user's."""
        unit, k, covariates = math.sqrt(np.mean(y**2)) or 1.0, self.lags + 1, self.exog.shape[1]
        centres = self.exog.mean(axis=0) if centred else np.zeros(covariates)
        spreads = self.exog.std(axis=0)
        spreads[np.ptp(self.exog, axis=0) == 0] = 1  # in rows that a fit is applied to
        sizes, size_unit = self.sizes(y, unit)
        order = ["rho", *lag_names(self.lags), "sigma2", "alpha", "beta", *self.exog_names]
        scales = [*np.ones(k), unit**-2, 1, size_unit, *spreads]
        # The kernel's parameters come in that `order`, and the user's are those at `places`.
        places = [0, k + 1, k + 2] if self.rho is None else [k + 1, k + 2]
        if self.memory > 1:
            places.append(len(order))
            order, scales = [*order, "gamma"], [*scales, 1]
        places += [*range(k + 3, k + 3 + covariates), *range(1, k + 1)]
        bounds = np.tile([[-np.inf], [np.inf], [1.0]], len(order))
        bounds[:2, 0] = (_EDGE - 2, -_EDGE) if self.rho is None else self.rho - 1
        bounds[0, k], bounds[0, k + 2] = 1e-20, 0
        if self.memory > 1:
            bounds[:2, -1] = 0, 1 - _EDGE
        basis, offset = np.diag(scales), np.zeros(len(order))
        basis[k + 1, k + 3 : k + 3 + covariates] = centres
        offset[0] = (self.rho or 0) - 1
        memory = int(min(self.memory, len(y) + 1))
        standard = np.ascontiguousarray((self.exog - centres) / spreads)
        kernel = fastest.Univariate(*self.regression(y, unit), sizes, standard, memory, bounds)
        names, logit = tuple(order[j] for j in places), list(range(k + 1, k + 3 + covariates))
        return Objective(kernel, bounds, names, basis[:, places], offset, math.log(unit), logit)

    def starts(self, y: FloatArray, objective: Objective) -> FloatArray:
        """Smooth logits of several positions and slopes, and the best step functions."""
        response, regressors = self.regression(y, math.exp(objective.log_unit))
        lag_coefs = np.linalg.lstsq(regressors, response, rcond=None)[0][1:]
        errors, level = response - regressors[:, 1:] @ lag_coefs, regressors[:, 0]
        starts = []
        for gamma in _MEMORY_STARTS if self.memory > 1 else (0.0,):
            base = np.zeros(objective.bounds.shape[1])
            base[1 : self.lags + 1], base[-1] = lag_coefs, gamma
            pressure = cast(Any, objective.kernel).pressure_at(base)
            found = _logit_starts(errors, level, pressure, objective.bounds)
            starts.append(np.tile(base, (len(found), 1)))
            starts[-1][:, [0, *range(self.lags + 1, self.lags + 4)]] = found
        return np.concatenate(starts)

    def maximise(self, y: FloatArray) -> tuple[Objective, Optimum]:
        objective = self.objective(y)
        starts = self.starts(y, objective)
        return objective, best_of(objective.kernel, starts, WARM_UP, NEWTON_LIMIT)


@dataclass(frozen=True)
class ConditionalRoot(Mixture):
    """The ACR model of a sample."""

    power: float
    memory: float
    rho: float | None
    distance: Distance | None

    methods = ("newton", "em")
    warm_up = WARM_UP

    @property
    def nests_linear(self) -> bool:
        return self.rho is None

    @property
    def has_memory(self) -> bool:
        return self.memory > 1

    def name_groups(self, lags: int) -> list[list[str]]:
        return [[*lag_names(lags), *self.sample.exog_names]]

    def equation(self, lags: int, rows: slice | None = None) -> RootEquation:
        sample, rows = self.sample, rows or self.rows(lags)
        options = self.power, self.memory, self.rho, sample.exog[rows], sample.exog_names
        return RootEquation(lags, rows, *options, distance=self.distance)

    def require_order(self, lags: int) -> None:
        rows = self.rows(lags)
        require_rows(rows.stop - rows.start, 2 * (5 + lags + len(self.sample.exog_names)))

    def objective(self, structure: MixtureStructure, rows: slice) -> Objective:
        return self.equation(structure.lags, rows).objective(self.centred(structure))

    def starts(self, objective: Objective, structure: MixtureStructure, rows: slice) -> FloatArray:
        equation, y = self.equation(structure.lags, rows), self.centred(structure)
        response, regressors = equation.regression(y)
        # Least squares refuses, by name, an exact fit and collinear lags or covariates.
        terms = zip(["rho", *lag_names(structure.lags)], regressors.T, strict=True)
        least_squares(Design.of([("const", 1.0), *terms], response), self.sample.rounding)
        covariates = zip(equation.exog_names, equation.exog.T, strict=True)
        least_squares(Design.of([("alpha", 1.0), *covariates], response))
        if self.distance is not None:
            require_elementwise(self.distance, y)
            if not np.ptp(equation.sizes(y, 1.0)[0]) > 1e-9:
                raise ValueError(
                    f"The distance {name_of(self.distance)} is the same for every value. It is "
                    f"given the series less its mean, from {y.min():.4g} to {y.max():.4g}."
                )
        return equation.starts(y, objective)

    def separable(self, structure: MixtureStructure) -> Objective:
        return self.equation(structure.lags).objective(self.centred(structure), centred=False)

    def has_unit_root(self, theta: FloatArray) -> bool:
        return self.rho is None and bool(theta[0] > -1e-7)

    def regime_parameters(self, objective: Objective) -> list[int]:
        return [0]

    def residuals(self, estimates: Estimates) -> FloatArray:
        structure = estimates.structure
        objective, rows = self.objective_at(structure), self.rows(structure.lags)
        _, prior, _, walk_error = objective.observe(estimates.params)[0].T
        pull = objective.theta(estimates.params)[0] * self.centred(structure)[rows.start - 1 : -1]
        return walk_error * np.exp(objective.log_unit) - prior * pull


def _logit_starts(
    errors: FloatArray, level: FloatArray, pressure: FloatArray, bounds: FloatArray
) -> list[tuple[float, float, float, float]]:
    """Starts for (rho - 1, sigma2, alpha, beta), each fitted on the rows past its logit's zero."""
    order, nobs = np.argsort(-pressure), len(errors)
    ranked, spread = pressure[order], float(pressure.std()) or 1.0
    cross, square = np.cumsum((errors * level)[order]), np.cumsum(level[order] ** 2) + 1e-300
    speeds = np.clip(cross / square, *bounds[:2, 0])
    variances = (errors @ errors - 2 * speeds * cross + speeds**2 * square) / nobs

    def start(last: int, centre: float, slope: float) -> tuple[float, float, float, float]:
        return min(float(speeds[last]), -1e-3), variances[last], -slope * centre, slope

    logits = []
    for quantile, rise in _SMOOTH_STARTS:
        last = max(int((1 - quantile) * nobs), 2)
        logits.append(start(last, ranked[last], rise / spread))
    logits.append((float(speeds[-1]), variances[-1], 60.0, 0.0))  # the linear model
    gaps = ranked[:-1] - ranked[1:]
    fits = np.where(gaps > 1e-9 * spread, variances[:-1], np.inf)
    for rank in range(_BEST_STEPS):
        last = int(fits.argmin())
        if not np.isfinite(fits[last]):
            break
        centre, reach = ranked[last] - gaps[last] / 2, max(last // 8, 2)
        if rank == 0:
            logits.append(start(last, centre, 120 / gaps[last]))
        near = slice(max(last - reach, 0), min(last + reach, nobs - 2) + 1)
        logits.append(start(last, centre, 6 / float(gaps[near].sum())))
        fits[near] = np.inf
    return logits
