"""Serially correlated errors: Bartlett's long-run variance, and an autoregressive sieve."""

import math
from typing import Any

import numpy as np
from scipy import linalg

from .. import _options
from .._types import FloatArray

_RULES = ("auto", "l4", "l12")
_DRIFT_RATIO = 3.0  # a smaller drift does no harm, and a larger one is seldom chance


def autocovariances(values: FloatArray, lags: int) -> FloatArray:
    """The autocovariances about zero at lags 0 to `lags`, along the first axis."""
    nobs = len(values)
    pairs = ((values[j:], values[: nobs - j]) for j in range(lags + 1))
    return np.array([np.einsum("t...,t...->...", *pair) for pair in pairs]) / nobs


def long_run_variance(values: FloatArray, bandwidth: Any) -> Any:
    """Bartlett's estimate along the first axis, with weight 1 - j / (bandwidth + 1) at lag j. Each
    column may have a bandwidth of its own."""
    if np.ndim(bandwidth):
        variances = np.empty(len(bandwidth))
        for lags in np.unique(bandwidth).tolist():
            variances[bandwidth == lags] = long_run_variance(values[:, bandwidth == lags], lags)
        return variances
    # Bartlett's estimate is the mean square of the sums over a window that slides past both ends.
    sums = np.cumsum(values, axis=0)
    width = bandwidth + 1
    parts = sums[:width], sums[width:] - sums[:-width], sums[-1] - sums[-width:-1]
    squares = sum(np.einsum("t...,t...->...", part, part) for part in parts)
    return squares / (len(values) * width)


def choose_bandwidth(rule: Any, values: FloatArray) -> Any:
    """The bandwidth by a `rule`: an integer, the whole part of 4 or 12 times (n / 100)^(1/4), or
    Newey and West's (1994), which gives each column of `values` its own."""
    nobs = len(values)
    if not isinstance(rule, str):
        return _options.integer(rule, "bandwidth", 0, min(nobs - 1, 10 * _options.MAX_LAGS))
    rule = _options.choice(rule, "bandwidth, if not an integer,", _RULES)
    if rule != "auto":
        return min(int(int(rule[1:]) * (nobs / 100) ** 0.25), nobs - 1)
    covariances = autocovariances(values, int(4 * (nobs / 100) ** (2 / 9)))
    level = 2 * covariances.sum(axis=0) - covariances[0]
    slope = 2 * np.arange(len(covariances)) @ covariances
    # The pilot level can be near zero by chance; twice the root of n bounds what follows.
    ratio = np.abs(slope) / np.maximum(np.abs(level), 1e-300)
    lags = np.fmin(1.1447 * ratio ** (2 / 3) * nobs ** (1 / 3), min(2 * nobs**0.5, nobs - 1))
    return lags.astype(int) if values.ndim > 1 else int(lags)


def drifts(levels: FloatArray) -> bool:
    """Whether the mean change of any column is far from zero, by its long-run standard error."""
    for changes in np.diff(levels, axis=0).T:
        centred = changes - changes.mean()
        variance = long_run_variance(centred, choose_bandwidth("l4", centred))
        if len(changes) * changes.mean() ** 2 > _DRIFT_RATIO**2 * variance:
            return True
    return False


def _yule_walker(covariances: FloatArray) -> FloatArray:
    if len(covariances) == 1:
        return np.empty(0)
    return linalg.solve_toeplitz(covariances[:-1], covariances[1:])


def fit_sieve(errors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The coefficients and innovations of an autoregression whose order AIC chooses. Yule-Walker
    estimates are always stationary. The first innovations take earlier errors as zero."""
    nobs = len(errors)
    covariances = autocovariances(errors, min(int(4 * (nobs / 100) ** 0.25), nobs // 10))
    fits = [_yule_walker(covariances[: order + 1]) for order in range(len(covariances))]

    def aic(coefs: FloatArray) -> float:
        variance = covariances[0] - coefs @ covariances[1 : len(coefs) + 1]
        return nobs * math.log(variance) + 2 * len(coefs)

    coefs = min(fits, key=aic)
    return coefs, innovations_of(coefs, errors)


def persistent_sieve(
    resid: FloatArray, trends: int, longer: bool = False
) -> tuple[FloatArray, FloatArray]:
    """A bias-corrected sieve for residuals on `trends` integrated or deterministic regressors.

    The root, taken as the sum of the coefficients, is estimated too low: by about 2 rho / n in
    itself and (1 + rho) / n for each such regressor. Twice that is added back, since a root that
    is too low does more harm than one too high. It is then kept below 1 - 1 / sqrt(n), or the
    samples would not be cointegrated and KPSS would have no power.

    A root near one can hide from AIC behind a negative moving average. A `longer` autoregression,
    of twice that order and two more, finds most of it.
    """
    nobs, coefs = len(resid), fit_sieve(resid)[0]
    if longer:
        coefs = _yule_walker(autocovariances(resid, min(2 * len(coefs) + 2, nobs // 10)))
    if len(coefs):
        root = float(coefs.sum())
        corrected = root + 2 * (2 * root + (1 + root) * trends) / nobs
        coefs[0] += min(corrected, 1 - 1 / math.sqrt(nobs)) - root
    return coefs, innovations_of(coefs, resid)


def innovations_of(coefs: FloatArray, errors: FloatArray) -> FloatArray:
    return np.convolve(errors, np.r_[1, -coefs])[: len(errors)]


def autoregression(coefs: FloatArray, innovations: FloatArray) -> FloatArray:
    """Run an autoregression down each column of `innovations`, starting from zero."""
    if not len(coefs):
        return innovations
    from scipy.signal import lfilter

    return lfilter([1], np.r_[1, -coefs], innovations, axis=0)
