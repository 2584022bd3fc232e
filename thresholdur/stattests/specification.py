"""Breusch and Godfrey's, Breusch and Pagan's and Ramsey's tests of one regression."""

import numpy as np
import pandas as pd
from scipy import stats

from .._types import FloatArray
from ..estimation.least_squares import Design, basis_of, residuals_on, weigh

_NEW = 1e-7  # the part of a column's length that must be its own


def _added(basis: FloatArray, columns: FloatArray) -> FloatArray:
    """An orthonormal basis of what these `columns` add to another."""
    lengths = np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    directions, sizes, _ = np.linalg.svd(residuals_on(basis, columns / lengths), False)
    return directions[:, sizes > _NEW]


def _robust_pvalue(basis: FloatArray, tested: FloatArray, resid: FloatArray) -> float:
    """Of Wooldridge's (1990) score statistic, for directions that the regressors do not have. Its
    variance is HC3, since a row with leverage hides its error."""
    kept = np.maximum(1 - (basis**2).sum(axis=1), 1e-6)
    sums = kept @ np.linalg.qr(tested * (resid / kept)[:, None])[0]
    return float(stats.chi2.sf(sums @ sums, len(sums)))


def _lm_statistic(basis: FloatArray, constant: FloatArray, values: FloatArray) -> float:
    """The rows times the centred R-squared of `values` on a `basis` that spans the `constant`."""
    total = residuals_on(constant / np.linalg.norm(constant), values)
    left = residuals_on(basis, values)
    return len(values) * float(1 - (left @ left) / (total @ total))


def specification_tests(design: Design, explained: FloatArray, lags: int) -> pd.DataFrame:
    """The three tests, as statsmodels has them without weights. No `lags` leave out the first, and
    a test with nothing to test has no row. `explained` is the left-hand side as observed."""
    basis, sqrt_weights, ones = basis_of(design), design.sqrt_weights, np.ones((len(explained), 1))
    resid, constant = residuals_on(basis, design.weighted.response), weigh(ones, sqrt_weights)
    wider, rows = np.c_[basis, _added(basis, constant)], {}

    if lags:
        lagged = np.column_stack([np.r_[np.zeros(j), resid[:-j]] for j in range(1, lags + 1)])
        statistic = _lm_statistic(np.c_[wider, _added(wider, lagged)], constant, resid)
        robust = _robust_pvalue(basis, _added(basis, lagged), resid)
        pvalues = stats.chi2.sf(statistic, lags), robust
        rows[f"Breusch-Godfrey({lags})"] = statistic, lags, *pvalues

    mean = ones / np.sqrt(len(ones))
    slopes = _added(mean, design.regressors - design.regressors[0])
    if count := slopes.shape[1]:
        statistic = _lm_statistic(np.c_[mean, slopes], ones, resid**2)
        rows["Breusch-Pagan"] = statistic, count, stats.chi2.sf(statistic, count), np.nan

    fitted = explained - (resid if sqrt_weights is None else resid / sqrt_weights)
    if wider.shape == basis.shape:  # with a constant, centring changes nothing but the rounding
        fitted = fitted - fitted.mean()
    fitted = fitted / max(float(np.abs(fitted).max()), 1e-300)
    powers = _added(basis, weigh(np.c_[fitted**2, fitted**3], sqrt_weights))
    count, df = powers.shape[1], len(resid) - basis.shape[1] - powers.shape[1]
    if count and slopes.size and df > 0:
        gain = float(((resid @ powers) ** 2).sum())
        statistic = gain / count / ((resid @ resid - gain) / df)
        pvalues = stats.f.sf(statistic, count, df), _robust_pvalue(basis, powers, resid)
        rows["RESET"] = statistic, count, *pvalues
    columns = ["statistic", "df", "pvalue", "robust pvalue"]
    return pd.DataFrame([*rows.values()], pd.Index([*rows], name="Test"), columns)
