"""The likelihood of VectorACR, and the starting points of its maximisation."""

import contextlib
import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...._ext.acr.likelihoods import Vector
from ...._types import FloatArray
from ....data.values import rounding_of
from ....estimation.criteria import order_by_bic
from ....estimation.equilibrium import relations
from ....estimation.estimates import Estimates
from ....estimation.least_squares import Design, least_squares, require_rows, residuals_on
from ....estimation.specs.base import Equations
from ....estimation.terms import change, lagged_changes, shifted
from ..mixture import NEWTON_LIMIT, Mixture, MixtureStructure, Objective
from .univariate import WARM_UP, RootEquation

_STARTS = 5


class VectorParams(NamedTuple):
    adjustment: FloatArray
    vector: FloatArray  # the cointegrating vector
    lag_coefs: FloatArray
    cov: FloatArray


@dataclass(frozen=True)
class VectorRoot(Mixture):
    """The vector model of a sample."""

    power: float
    coint_vector: tuple[float, ...] | None
    response: FloatArray | None = None  # in place of the changes, if the regressors are fixed
    # Only replications and profiles use the analytic Hessian. At the step limit rounding decides
    # which of many modes is reached, so a fit keeps the Hessian by differences, and its estimates.
    analytic: bool = False

    @property
    def _rounding(self) -> float:
        """The size of the first series' rounding errors."""
        return rounding_of(self.sample.endog[:, 0], self.sample.precision)

    def coefficients_per_lag(self) -> int:
        return len(self.sample.endog_names)

    def regression(
        self, structure: MixtureStructure, rows: slice
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The changes, the lagged levels and the lagged changes."""
        y = self.centred(structure)
        lagged = lagged_changes(y, structure.lags, rows).values()
        changes = change(y, 0, rows) if self.response is None else self.response
        return changes, shifted(y, 1, rows), np.hstack([y[rows, :0], *lagged])

    def unpack(self, params: FloatArray, lags: int) -> VectorParams:
        size = len(self.sample.endog_names)
        triangle = size * (size + 1) // 2
        vector = np.array(self.coint_vector or np.r_[1, params[size : 2 * size - 1]])
        cov = np.zeros((size, size))
        cov[np.tril_indices(size)] = params[-triangle:]
        coefs = params[len(params) - triangle - size * size * lags : -triangle]
        cov += np.tril(cov, -1).T
        return VectorParams(params[:size], vector, coefs.reshape(size, size * lags), cov)

    def first_vector(self, structure: MixtureStructure) -> FloatArray:
        """The given vector, or that of a regression of the first series on the others."""
        if self.coint_vector is not None:
            return np.array(self.coint_vector)
        y, names = self.centred(structure), self.sample.endog_names
        design = Design.of(zip(names[1:], y.T[1:], strict=True), y[:, 0])
        return np.r_[1, -least_squares(design, self._rounding).params]

    def partialled(self, lags: int) -> tuple[FloatArray, FloatArray]:
        """The changes and levels less their fit on the lagged changes."""
        changes, levels, lagged = self.regression(self.new_structure(lags), self.rows(lags))
        basis = np.linalg.qr(lagged)[0] if lags else lagged
        return residuals_on(basis, changes), residuals_on(basis, levels)

    def linear_vector(self, lags: int) -> tuple[float, ...]:
        """The given cointegrating vector, or else Johansen's (1988) first."""
        if self.coint_vector is not None:
            return self.coint_vector
        changes, levels = self.partialled(lags)
        vector = relations([*levels.T, *changes.T], levels.shape[1]).vectors[:, 0]
        return tuple(vector / vector[0])

    def linear_designs(self, structure: MixtureStructure, vector: Any = None) -> list[Design]:
        """The equations of the VECM with this `vector`, or without one of a VAR in differences."""
        changes, levels, lagged = self.regression(structure, self.rows(structure.lags))
        regressors = [*lagged.T] if vector is None else [levels @ vector, *lagged.T]
        columns = [(str(j), values) for j, values in enumerate(regressors)]
        return [Design.of(columns, response) for response in changes.T]

    def linear_form(self, structure: MixtureStructure) -> Equations:
        vector = np.array(self.linear_vector(structure.lags))
        return lambda sample: replace(self, sample=sample).linear_designs(structure, vector)

    def lag_series(self) -> FloatArray:
        structure = self.new_structure(0)
        return self.centred(structure) @ self.first_vector(structure)

    @property
    def lag_regressors(self) -> int:
        return len(self.names) - 1 if self.coint_vector is None else 0

    def fewest_lags(self, largest: int) -> int:
        def equations(lags: int) -> list[Design]:
            return self.linear_form(self.new_structure(lags))(self.sample)

        return order_by_bic(equations, largest)

    def require_order(self, lags: int) -> None:
        rows = self.rows(lags)
        require_rows(rows.stop - rows.start, 2 * (4 + len(self.names) * (lags + 2)))

    def objective(self, structure: MixtureStructure, rows: slice) -> Objective:
        changes, levels, lagged = self.regression(structure, rows)
        series, lags = self.sample.endog_names, structure.lags
        size, units = len(series), changes.std(axis=0)
        # Rows that a fit is applied to may be few or stand still. Any units then serve.
        units[np.ptp(changes, axis=0) == 0], gap_unit = 1, 1.0
        with contextlib.suppress(ValueError):
            gap_unit = math.sqrt(np.mean((levels @ self.first_vector(structure)) ** 2)) or 1.0
        lower, lag_units = np.tril_indices(size), np.tile(units, lags)
        scale = np.r_[
            gap_unit / units, units / gap_unit, 1, gap_unit**self.power,
            np.outer(1 / units, lag_units).ravel(), 1 / np.outer(units, units)[lower],
        ]  # fmt: skip
        names = [f"{kind}.{name}" for kind in ("adjustment", "coint") for name in series]
        names += ["alpha", "beta"]
        names += [f"{a}.diff.{b}.L{j}" for a in series for j in range(1, lags + 1) for b in series]
        names += [
            f"sigma2.{series[i]}" if i == j else f"cov.{series[j]}.{series[i]}"
            for i, j in zip(*lower, strict=True)
        ]
        given = self.coint_vector or (1.0,)
        fixed = slice(size, size + len(given))
        offset, bounds = np.zeros(len(names)), np.tile([[-np.inf], [np.inf], [0.1]], len(names))
        bounds[:2, fixed] = offset[fixed] = scale[fixed] * given
        bounds[0, 2 * size + 1] = 0
        places = np.delete(np.arange(len(names)), fixed)
        data = map(np.ascontiguousarray, (changes / units, levels / units, lagged / lag_units))
        changes, levels, lagged = data
        kernel = Vector(changes, levels, lagged, self.power, bounds, self.analytic)
        estimated, basis = tuple(names[j] for j in places), np.diag(scale)[:, places]
        log_unit, logit = float(np.log(units).sum()), [2 * size, 2 * size + 1]
        return Objective(kernel, bounds, estimated, basis, offset, log_unit, logit)

    def starts(self, objective: Objective, structure: MixtureStructure, rows: slice) -> FloatArray:
        """The best distinct optima of the gap's own ACR model, each extended to the system."""
        changes, levels, lagged = self.regression(structure, rows)
        names, vector = self.sample.endog_names, self.first_vector(structure)
        # Least squares refuses a series that the others imply.
        others = zip(names[1:], changes.T[1:], strict=True)
        least_squares(Design.of(others, changes[:, 0]), self._rounding)
        gap = self.centred(structure) @ vector
        response = None if self.response is None else changes @ vector
        equation = RootEquation(0, rows, self.power, 1, None, levels[:, :0], response=response)
        univariate = equation.objective(gap)
        first = equation.starts(gap, univariate)
        thetas, values, _ = univariate.kernel.maximise(first, WARM_UP, NEWTON_LIMIT)
        distinct = np.unique(np.round(-values, 3), return_index=True)[1][:_STARTS]
        starts = []
        for theta in (*first[[2, 5]], *thetas[distinct]):
            weights = univariate.kernel.observe(theta)[0][:, 2]
            regressors = np.column_stack([weights * (levels @ vector), lagged])
            sizes = np.linalg.norm(regressors, axis=0) + 1e-300  # the series may differ in units
            coefs = np.linalg.lstsq(regressors / sizes, changes, rcond=None)[0] / sizes[:, None]
            errors = changes - regressors @ coefs
            cov = (errors.T @ errors / len(errors))[np.tril_indices(len(names))]
            free = vector[1:] if self.coint_vector is None else ()
            params = np.r_[coefs[0], free, univariate.params(theta)[1:3], coefs[1:].T.ravel(), cov]
            starts.append(objective.theta(params))
        return np.array(starts)

    def separable(self, structure: MixtureStructure) -> Objective:
        return replace(self, analytic=True).objective_at(structure)

    def regular_parameters(self, estimates: Estimates) -> range:
        """The lags' coefficients and the errors' covariances, which the regimes share."""
        size = len(self.sample.endog_names)
        count = size * size * estimates.lags + size * (size + 1) // 2
        return range(len(estimates.params) - count, len(estimates.params))

    def regime_parameters(self, objective: Objective) -> list[int]:
        return list(range(objective.logit[0]))

    def residuals(self, estimates: Estimates) -> FloatArray:
        structure = estimates.structure
        changes, levels, lagged = self.regression(structure, self.rows(structure.lags))
        adjustment, vector, coefs, _ = self.unpack(estimates.params, structure.lags)
        prior = self.objective_at(structure).observe(estimates.params)[0][:, 1]
        return changes - np.outer(prior * (levels @ vector), adjustment) - lagged @ coefs.T
