"""The volatility of residuals, and what the null models of bootstraps make of it."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from .._types import Columns, FloatArray
from .least_squares import Design, least_squares, leverage, weigh
from .long_run import fit_sieve, innovations_of
from .smoothing import kernel_sums

_KERNEL_SCALE = 0.05  # the bandwidth, as a share of the sample
_VARIANCE_FLOOR = (
    1e-2  # a share of the mean; a stretch without changes must not take all the weight
)
_LINK_RATIO = 2.5  # a weaker link leaves the size about right


class NullFit(NamedTuple):
    params: FloatArray
    resid: FloatArray
    leverage: FloatArray


def local_variance(resid: FloatArray) -> FloatArray:
    """A two-sided exponential average of the squares."""
    squares, bandwidth = resid * resid, _KERNEL_SCALE * len(resid)
    average = kernel_sums(squares, bandwidth) / kernel_sums(np.ones(len(resid)), bandwidth)
    return average + _VARIANCE_FLOOR * squares.mean()


def steady_sieve(resid: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A sieve whose coefficients are fitted to the residuals divided by their volatility."""
    coefs = fit_sieve(resid / np.sqrt(local_variance(fit_sieve(resid)[1])))[0]
    return coefs, innovations_of(coefs, resid)


def fit_null(design: Design, rounding: float = 0.0, weighted: bool = True) -> NullFit:
    """Least squares with each row divided by its volatility.

    Unweighted, the lag coefficients of a volatile series are mostly noise, and samples that are
    built from them have another law than the data.
    """
    fit = least_squares(design, rounding)
    if not (weighted and design.names):
        return NullFit(fit.params, fit.resid, leverage(design, fit))
    sqrt_weights = local_variance(weigh(fit.resid, design.sqrt_weights)) ** -0.5
    steady = design._replace(sqrt_weights=weigh(sqrt_weights, design.sqrt_weights))
    fit = least_squares(steady)
    return NullFit(fit.params, fit.resid, leverage(steady, fit))


def fit_null_along(design: Design, keys: FloatArray) -> NullFit:
    """Least squares with each row divided by the volatility of the rows whose `keys` are near.

    With many regressors, plain residuals pass part of a volatile regime's errors on to a calm one.
    Samples that are made of them look too little like regimes.
    """
    order = keys.argsort(kind="stable")
    fit, variance = least_squares(design), np.empty(len(keys))
    for _ in range(2):
        variance[order] = local_variance(weigh(fit.resid, design.sqrt_weights)[order])
        steady = design._replace(sqrt_weights=weigh(variance**-0.5, design.sqrt_weights))
        fit = least_squares(steady)
    return NullFit(fit.params, fit.resid, leverage(steady, fit))


def not_explosive(lag_coefs: FloatArray, nobs: int) -> FloatArray:
    """The coefficients, or matrices, of an autoregression in changes, with its roots drawn in until
    none is beyond 1 - 1 / `nobs`.

    A series that ends in a surge has explosive changes. Beside samples that all explode, its own
    failure to revert would pass for reversion.
    """
    if not len(lag_coefs):
        return lag_coefs
    first = np.hstack([np.atleast_2d(coefs) for coefs in lag_coefs])
    companion = np.vstack([first, np.eye(first.shape[1])[: -len(first)]])
    excess = np.abs(np.linalg.eigvals(companion)).max() / (1 - 1 / nobs)
    if excess <= 1:
        return lag_coefs
    return np.ascontiguousarray((lag_coefs.T / excess ** np.arange(1, len(lag_coefs) + 1)).T)


def variance_follows(resid: FloatArray, keys: FloatArray) -> bool:
    """Whether the errors are larger on one side of the median of `keys`, by a rank-sum test.

    Random signs part a shock's size from the direction of the changes before it. Where the two are
    linked, a unit-root bootstrap must therefore hold those changes as its threshold variable. That
    is valid under a unit root, but less exact than letting each sample set its own regimes.
    """
    ranks = stats.rankdata(resid * resid / local_variance(resid))
    ranks, sides = ranks - ranks.mean(), np.sign(keys - np.median(keys))
    return bool(abs(ranks @ sides) > _LINK_RATIO * ranks.std() * sides.std() * math.sqrt(len(keys)))


def without_pattern(levels: FloatArray, columns: Columns) -> FloatArray:
    """Integrated series less the effects of deterministic `columns`, which their changes show.

    The effects are found by generalised least squares. Otherwise their errors would add noise to
    the calm rows, and a lasting shock where a moving average has none.
    """
    if not columns:
        return levels
    if levels.ndim > 1:
        return np.column_stack([without_pattern(series, columns) for series in levels.T])
    terms = np.column_stack([values for _, values in columns])
    terms = terms / np.abs(np.diff(terms, axis=0)).max(axis=0)
    rows = np.c_[np.diff(terms, axis=0), np.ones(len(terms) - 1), np.diff(levels)]

    def effects(rows: FloatArray) -> FloatArray:  # a trend among the columns is collinear
        return np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=1e-9)[0]

    resid = rows[:, -1] - rows[:, :-1] @ effects(rows)
    if resid.any():
        coefs = fit_sieve(resid / np.sqrt(local_variance(resid)))[0]
        rows = np.column_stack([innovations_of(coefs, values) for values in rows.T])
        for _ in range(2):
            resid = rows[:, -1] - rows[:, :-1] @ effects(weigh(rows, local_variance(resid) ** -0.5))
        rows = weigh(rows, local_variance(resid) ** -0.5)
    return levels - terms @ effects(rows)[:-1]
