"""Cointegration with epochs in which the relation breaks down."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._ext.acr.likelihoods import Vector
from .._types import FloatArray
from ..base.system_results import SystemResults
from ..data.reading import read_sample
from ..data.sample import Sample
from ..data.values import rounding_of
from ..dynamics.recursion import Recursion, Rule
from ..estimation.estimates import Estimates, Structure
from ..estimation.least_squares import Design, least_squares, require_rows
from ..estimation.terms import change, shifted
from ..report.tables import Report
from .base import NO_THEORY, MixtureModel, MixtureResults
from .mixture import NEWTON_LIMIT, Mixture, Objective
from .univariate import WARM_UP, RootEquation

_STARTS = 5


@dataclass(frozen=True)
class VectorRoot(Mixture):
    """The vector model of a sample."""

    power: float
    coint_vector: tuple[float, ...] | None

    @property
    def _rounding(self) -> float:
        """Of the first series."""
        return rounding_of(self.sample.endog[:, 0], self.sample.precision)

    def coefficients_per_lag(self) -> int:
        return len(self.sample.endog_names)

    def regression(
        self, structure: Structure, rows: slice
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The changes, the lagged levels and the lagged changes."""
        y, lags = self.sample.endog - structure["mean"], structure["lags"]
        require_rows(rows.stop - rows.start, 2 * (4 + y.shape[1] * (lags + 2)))
        lagged = [change(y, j, rows) for j in range(1, lags + 1)]
        return change(y, 0, rows), shifted(y, 1, rows), np.hstack([y[rows, :0], *lagged])

    def unpack(
        self, params: FloatArray, lags: int
    ) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """The adjustment, the cointegrating vector, the lag coefficients and the covariance."""
        size = len(self.sample.endog_names)
        triangle = size * (size + 1) // 2
        vector = np.array(self.coint_vector or np.r_[1, params[size : 2 * size - 1]])
        cov = np.zeros((size, size))
        cov[np.tril_indices(size)] = params[-triangle:]
        coefs = params[len(params) - triangle - size * size * lags : -triangle]
        return params[:size], vector, coefs.reshape(size, size * lags), cov + np.tril(cov, -1).T

    def first_vector(self, structure: Structure) -> FloatArray:
        """The given vector, or that of a regression of the first series on the others."""
        if self.coint_vector is not None:
            return np.array(self.coint_vector)
        y, names = self.sample.endog - structure["mean"], self.sample.endog_names
        design = Design.of(zip(names[1:], y.T[1:], strict=True), y[:, 0])
        return np.r_[1, -least_squares(design, self._rounding).params]

    def objective(self, structure: Structure, rows: slice) -> Objective:
        changes, levels, lagged = self.regression(structure, rows)
        series, lags = self.sample.endog_names, structure["lags"]
        size, units = len(series), changes.std(axis=0)
        gap_unit = math.sqrt(np.mean((levels @ self.first_vector(structure)) ** 2))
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
        return Objective(
            Vector(changes, levels, lagged, self.power, bounds), bounds,
            tuple(names[j] for j in places), np.diag(scale)[:, places], offset,
            float(np.log(units).sum()), [2 * size, 2 * size + 1],
        )  # fmt: skip

    def starts(self, objective: Objective, structure: Structure, rows: slice) -> FloatArray:
        """The best distinct optima of the gap's own ACR model, each extended to the system."""
        changes, levels, lagged = self.regression(structure, rows)
        names, vector = self.sample.endog_names, self.first_vector(structure)
        # Refuses series that the others imply.
        others = zip(names[1:], changes.T[1:], strict=True)
        least_squares(Design.of(others, changes[:, 0]), self._rounding)
        gap = (self.sample.endog - structure["mean"]) @ vector
        alone = RootEquation(0, rows, self.power, 1, None, levels[:, :0])
        single = alone.objective(gap)
        first = alone.starts(gap, single)
        thetas, values, _ = single.kernel.maximise(first, WARM_UP, NEWTON_LIMIT)
        distinct = np.unique(np.round(-values, 3), return_index=True)[1][:_STARTS]
        starts = []
        for theta in (*first[[2, 5]], *thetas[distinct]):
            weights = single.kernel.observe(theta)[0][:, 2]
            regressors = np.column_stack([weights * (levels @ vector), lagged])
            sizes = np.linalg.norm(regressors, axis=0) + 1e-300  # the series may differ in units
            coefs = np.linalg.lstsq(regressors / sizes, changes, rcond=None)[0] / sizes[:, None]
            errors = changes - regressors @ coefs
            cov = (errors.T @ errors / len(errors))[np.tril_indices(len(names))]
            free = vector[1:] if self.coint_vector is None else ()
            params = np.r_[coefs[0], free, single.params(theta)[1:3], coefs[1:].T.ravel(), cov]
            starts.append(objective.theta(params))
        return np.array(starts)

    def regime_parameters(self, objective: Objective) -> list[int]:
        return list(range(objective.logit[0]))

    def residuals(self, estimates: Estimates) -> FloatArray:
        structure = estimates.structure
        changes, levels, lagged = self.regression(structure, self.rows(structure["lags"]))
        adjustment, vector, coefs, _ = self.unpack(estimates.params, structure["lags"])
        prior = self.objective_at(structure).observe(estimates.params)[0][:, 1]
        return changes - np.outer(prior * (levels @ vector), adjustment) - lagged @ coefs.T


class VectorACRResults(SystemResults, MixtureResults):
    """
    Results of :class:`VectorACR`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_vector_acr(1000, [-0.3, 0.2], [1, -1], alpha=-4, beta=0.2, rng=0)
    >>> tur.VectorACR(y).fit().coint_vector.round(1).tolist()
    [1.0, -1.0]
    """

    _spec: VectorRoot
    _title = "Vector autoregressive conditional root results"

    @property
    def _parts(self) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        return self._spec.unpack(self.params, self.lags)

    @property
    def adjustment(self) -> pd.Series:
        """How each series responds to the gap in the mean-reverting regime."""
        return pd.Series(self._parts[0], self._spec.names, name="adjustment")

    @property
    def coint_vector(self) -> pd.Series:
        """The weights of the gap, given or estimated."""
        return pd.Series(self._parts[1], self._spec.names, name="coint_vector")

    @property
    def rho(self) -> float:
        """The gap's root in the mean-reverting regime, leaving lagged differences aside."""
        return float(1 + self._parts[0] @ self._parts[1])

    @property
    def is_ergodic(self) -> bool:
        """Whether the gap and the differences are stable in the mean-reverting regime."""
        adjustment, vector, coefs, _ = self._parts
        size, lags = len(vector), self.lags
        if not lags:
            return abs(self.rho) < 1
        changes = np.column_stack([adjustment, coefs])  # of dY on (gap, lagged changes)
        earlier = np.eye(size * (lags - 1), 1 + size * lags, 1)
        companion = np.vstack([vector @ changes, changes, earlier])
        companion[0, 0] += 1
        return bool(np.abs(np.linalg.eigvals(companion)).max() < 1)

    def _pull(self) -> FloatArray:
        levels = shifted(self._spec.sample.endog - self._structure["mean"], 1, self._rows)
        return np.outer(levels @ self._parts[1], self._parts[0])

    def _error_cov(self) -> FloatArray:
        return self._parts[3]

    def _recursion(self, ahead: Sample) -> Recursion:
        (adjustment, vector, lagged, _), mean = self._parts, self._structure["mean"]
        size, alpha, beta = len(vector), self._estimates["alpha"], self._estimates["beta"]
        rule = Rule(vector, intercepts=alpha, slopes=beta, power=self._spec.power)
        loadings = np.multiply.outer([0, 1], np.outer(adjustment, vector))
        coefs = np.zeros((2, size)), loadings, lagged.reshape(size, self.lags, size).swapaxes(0, 1)
        return Recursion(self._spec.levels - mean, *coefs, rule=rule, observed_shift=[mean, mean])

    def _nonstandard(self) -> list[str]:
        return [name for name in self._estimates.names if name.startswith("coint.")]

    def _report(self) -> Report:
        weights = ", ".join(f"{weight:.6g}" for weight in self.coint_vector)
        notes = [
            f"The gap has weights ({weights}) and, while it reverts, root {self.rho:.4f}; it is "
            f"{'' if self.is_ergodic else 'not '}stable there.",
            NO_THEORY,
        ]
        return Report([("Power", f"{self._spec.power:g}")], notes=notes) + super()._report()


class VectorACR(MixtureModel[VectorACRResults]):
    r"""
    An error-correction system whose correction is switched on and off.

    .. math:: \Delta Y_t = s_t a z_{t-1} + \sum_{j=1}^{k} \Gamma_j \Delta Y_{t-j} + \varepsilon_t,
              \qquad z_t = v' Y_t, \qquad
              \operatorname{logit} P(s_t = 1) = \alpha + \beta |z_{t-1}|^q

    Parameters are ``adjustment.<series>`` (:math:`a`), ``coint.<series>`` (:math:`v`, if
    estimated), ``alpha``, ``beta``, ``<equation>.diff.<series>.L<j>``, and the error covariances
    ``sigma2.<series>`` and ``cov.<series>.<series>``.

    Parameters
    ----------
    endog : array_like
        Two or more series, as columns. In a formula, ``"y1 + y2"``.
    coint_vector : sequence of float, optional
        Known weights :math:`v`. By default the first is one and the rest are estimated.
    trend : {"c", "n"}
        Whether to subtract each series' mean first. There is no drift in either case.
    power : float
    lags : int or {"aic", "bic", "hqic"}
    max_lags : int, optional
    missing : {"raise", "drop"}

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_vector_acr(1000, [-0.3, 0.2], [1, -1], alpha=-4, beta=0.2, rng=0)
    >>> tur.VectorACR(y, coint_vector=[1, -1]).param_names[:4]
    ['adjustment.y1', 'adjustment.y2', 'alpha', 'beta']
    """

    _results_class = VectorACRResults
    _system = True

    def __init__(
        self,
        endog: Any,
        *,
        coint_vector: Sequence[float] | None = None,
        trend: str = "c",
        power: float = 2.0,
        lags: int | str = 0,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c"))
        self.power = _options.number(power, "power", 0, 10)
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags, _options.CRITERIA)
        super().__init__(read_sample(endog, missing=missing, system=True))
        self.coint_vector = _options.coint_vector(coint_vector, self._sample.endog_names)

    def _specify(self, sample: Sample) -> VectorRoot:
        options = self.power, self.coint_vector
        return VectorRoot(sample, self.trend, self.lags, self.max_lags, *options)
