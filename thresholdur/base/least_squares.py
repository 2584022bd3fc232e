"""Least squares on a model's final design, with lag selection and robust covariances."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import lapack

from .. import _options
from .._arrays import FloatArray
from .criteria import gaussian_llf
from .model import Estimates, Model, Structure
from .results import Results

_COLLINEAR = 1e-12  # what is new in a column, relative to its length
_COV_TYPES = {
    name.lower(): name
    for name in ("nonrobust", "fixed scale", "HC0", "HC1", "HC2", "HC3", "HAC", "cluster")
}
_COV_KEYWORDS = {
    "fixed scale": {"scale"},
    "HAC": {"maxlags", "kernel", "use_correction"},
    "cluster": {"groups", "use_correction", "df_correction"},
}


class Design(NamedTuple):
    """Named regressors and, last, the response, stored by column."""

    names: tuple[str, ...]
    matrix: FloatArray

    @classmethod
    def of(cls, columns: Iterable[tuple[str, Any]], response: FloatArray) -> Design:
        """A column is an array, a number, or a pair of them to be multiplied."""
        columns = list(columns)
        matrix = np.empty((len(response), len(columns) + 1), order="F")
        for j, (_, values) in enumerate(columns):
            if isinstance(values, tuple):
                np.multiply(values[0], values[1], out=matrix[:, j])
            else:
                matrix[:, j] = values
        matrix[:, -1] = response
        return cls(tuple(name for name, _ in columns), matrix)

    @property
    def regressors(self) -> FloatArray:
        return self.matrix[:, :-1]

    @property
    def response(self) -> FloatArray:
        return self.matrix[:, -1]

    def without(self, names: Sequence[str]) -> Design:
        kept = [j for j, name in enumerate(self.names) if name not in names]
        return Design(tuple(self.names[j] for j in kept), self.matrix[:, [*kept, -1]])


class Fit(NamedTuple):
    params: FloatArray
    inverse_factor: FloatArray  # R^-1, where the regressors are QR
    resid: FloatArray
    ssr: float

    @property
    def unscaled_cov(self) -> FloatArray:
        return self.inverse_factor @ self.inverse_factor.T

    @property
    def df_resid(self) -> int:
        return len(self.resid) - len(self.params)

    def t_ratio(self, position: int) -> float:
        variance = self.unscaled_cov[position, position] * self.ssr / self.df_resid
        return float(self.params[position] / math.sqrt(variance))


def require_rows(nobs: int, needed: int) -> None:
    if nobs < needed:
        raise ValueError(
            f"Too few rows: {max(nobs, 0)} observations remain after lags, and this model needs "
            f"at least {needed}. Use more data, or fewer lags and regressors."
        )


def _triangular_factor(matrix: FloatArray) -> FloatArray:
    """R of the QR factorisation; long matrices go in blocks that fit the cache."""
    size, block = matrix.shape[1], max(4096, 8 * matrix.shape[1])
    if len(matrix) > 2 * block:
        parts = [matrix[start : start + block] for start in range(0, len(matrix), block)]
        return _triangular_factor(np.vstack([_triangular_factor(part) for part in parts]))
    factor = lapack.dgeqrf(matrix)[0][:size]
    for j in range(size - 1):
        factor[j + 1 :, j] = 0
    return factor


def least_squares(design: Design, rounding: float = 0.0) -> Fit:
    """OLS by QR. Refuses collinearity, and residuals no larger than the data's `rounding`."""
    nobs, count = len(design.matrix), len(design.names)
    require_rows(nobs, count + 2)
    factor = _triangular_factor(design.matrix)
    lengths, novel = np.sqrt((factor * factor).sum(axis=0)), np.abs(factor.diagonal())
    collinear = novel[:count] <= _COLLINEAR * lengths[:count]
    if collinear.any():
        culprit = int(collinear.argmax())
        others = ", ".join(design.names[:culprit]) or "zero"
        raise ValueError(
            f"The regressors are collinear: {design.names[culprit]} is a combination of {others}. "
            "Drop a regressor, or change trend or lags."
        )
    if novel[count] <= max(1e-10 * lengths[count], rounding * math.sqrt(nobs)):
        raise ValueError(
            "The regression is a perfect fit: its residuals are rounding noise, so nothing can be "
            "tested. Check for an exact trend or an identity among the variables."
        )
    inverse = lapack.dtrtri(factor[:count, :count])[0] if count else np.empty((0, 0))
    params = inverse @ factor[:count, count]
    resid = design.response - design.regressors @ params
    return Fit(params, inverse, resid, float(novel[count] ** 2))


def leverage(design: Design, fit: Fit) -> FloatArray:
    """How far each row's own response moves its fitted value."""
    basis = design.regressors @ fit.inverse_factor
    return np.einsum("tj,tj->t", basis, basis)


def sandwich_residuals(basis: FloatArray, resid: FloatArray, cov_type: str) -> FloatArray:
    """A column of residuals for each equation, enlarged for their leverage under HC2 and HC3.

    A row with a dummy of its own has leverage one and no residual, and counts as zero.
    """
    free = 1 - np.einsum("tj,tj->t", basis, basis)[:, None]
    power = {"HC2": 0.5, "HC3": 1.0}.get(cov_type, 0.0)
    return resid.reshape(len(resid), -1) / np.where(free > 1e-10, free, np.inf) ** power


def covariance_options(cov_type: Any, cov_kwds: Any) -> tuple[str, dict[str, Any]]:
    """A covariance type as statsmodels spells it, and its checked keywords."""
    spelt = cov_type.replace("_", " ") if isinstance(cov_type, str) else cov_type
    cov_type = _COV_TYPES[_options.choice(spelt, "cov_type", tuple(_COV_TYPES))]
    cov_kwds = dict(cov_kwds or {})
    unknown = set(cov_kwds) - _COV_KEYWORDS.get(cov_type, set())
    if unknown:
        raise ValueError(f"cov_type={cov_type!r} does not take cov_kwds {sorted(unknown)}.")
    required = {"HAC": "maxlags", "cluster": "groups"}.get(cov_type)
    if required and required not in cov_kwds:
        raise ValueError(f"cov_type={cov_type!r} needs cov_kwds={{{required!r}: ...}}.")
    return cov_type, cov_kwds


def estimates_of(
    design: Design, fit: Fit, structure: Structure, cov_type: Any, cov_kwds: Any, use_t: bool | None
) -> Estimates:
    """Attach a covariance matrix of the type asked for."""
    cov_type, cov_kwds = covariance_options(cov_type, cov_kwds)
    unscaled = fit.unscaled_cov
    structure.pop("df_resid_inference", None)  # a first step's, in a two-step model
    estimates = Estimates(
        design.names, fit.params, unscaled * (fit.ssr / fit.df_resid), structure, fit.df_resid,
        use_t=use_t is None or _options.flag(use_t, "use_t"), normalized_cov=unscaled,
    )  # fmt: skip
    if cov_type == "nonrobust":
        return estimates
    # In the orthonormal basis, levels far from zero cost no accuracy.
    basis = design.regressors @ fit.inverse_factor
    if cov_type in ("HC2", "HC3"):
        scores = sandwich_residuals(basis, fit.resid, cov_type) * basis @ fit.inverse_factor.T
        return replace(estimates, cov=scores.T @ scores, cov_type=cov_type, use_t=bool(use_t))
    from statsmodels.regression.linear_model import OLS

    if cov_type == "cluster" and len(cov_kwds["groups"]) != len(fit.resid):
        raise ValueError(f"groups needs one entry for each of the {len(fit.resid)} fitted rows.")
    robust = OLS(fit.resid, basis).fit(cov_type=cov_type, cov_kwds=dict(cov_kwds), use_t=use_t)
    structure["df_resid_inference"] = int(getattr(robust, "df_resid_inference", fit.df_resid))
    cov = fit.inverse_factor @ robust.cov_params() @ fit.inverse_factor.T
    return replace(
        estimates, cov=cov, cov_type=cov_type, cov_kwds=cov_kwds, use_t=bool(robust.use_t)
    )


class LeastSquaresModel(Model):
    """Fitted in two steps: `_locate` finds the structure, `_design` gives the regression at it."""

    def _locate(self, lags: Any, rows: slice) -> Structure:
        raise NotImplementedError

    def _design(self, structure: Structure, rows: slice) -> Design:
        raise NotImplementedError

    def _likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        fit = least_squares(self._design(self._locate(lags, rows), rows), self._sample.rounding)
        return gaussian_llf(fit.ssr / len(fit.resid), len(fit.resid)), len(fit.params)

    def _solve(self) -> tuple[Structure, Design, Fit]:
        lags = self._chosen_lags()
        rows = self._rows(lags)
        structure = self._locate(lags, rows)
        design = self._design(structure, rows)
        return structure, design, least_squares(design, self._sample.rounding)

    def fit(
        self,
        cov_type: str = "nonrobust",
        cov_kwds: dict[str, Any] | None = None,
        use_t: bool | None = None,
    ) -> Any:
        """
        Estimate by least squares. Nothing is simulated.

        Parameters
        ----------
        cov_type : {"nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC", "cluster", "fixed scale"}
            As in statsmodels' OLS. It sets the standard errors; the model's own tests keep
            their classical statistics, and are made robust by their bootstrap.
        cov_kwds : dict, optional
            As in OLS, for example ``{"maxlags": 4}`` with "HAC".
        use_t : bool, optional
            Student's t instead of the normal law; by default for "nonrobust" alone.

        Returns
        -------
        Results
            Labelled if the input was.
        """
        structure, design, fit = self._solve()
        return self._wrap(
            estimates_of(design, fit, structure, cov_type, cov_kwds, use_t), fit.resid
        )

    def _residuals(self, estimates: Estimates) -> FloatArray:
        design = self._design(estimates.structure, self._rows(estimates.structure["lags"]))
        return design.response - design.regressors @ estimates.params


class LeastSquaresResults(Results):
    """Results of a regression."""

    def __init__(self, model: Model, estimates: Estimates, resid: FloatArray) -> None:
        super().__init__(model, estimates, resid)
        del self.scale  # computed on demand
        if "df_resid_inference" in estimates.structure:
            self.df_resid_inference = estimates.structure["df_resid_inference"]

    @cached_property
    def scale(self) -> float:
        """The error variance, SSR over the residual degrees of freedom."""
        return self.ssr / max(self.nobs - len(self.params), 1)

    def _design(self) -> Design:
        return self.model._design(self._structure, self._rows)


def as_statsmodels(
    design: Design, name: str, index: Any, nonstandard: Sequence[str] = (), **options: Any
) -> Any:
    """The same regression as ordinary statsmodels results, dated if `index` is not None.
    The `nonstandard` coefficients get no p-value."""
    from statsmodels.regression.linear_model import OLS

    endog, exog = design.response.copy(), design.regressors.copy()
    if index is not None:
        endog, exog = pd.Series(endog, index, name=name), pd.DataFrame(exog, index, design.names)
    model = OLS(endog, exog)
    model.data.xnames = list(design.names)
    results = model.fit(method="qr", **options)
    results._results.pvalues[np.isin(design.names, nonstandard)] = np.nan  # statsmodels caches it
    return results
