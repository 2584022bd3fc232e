"""An autoregression that stands in for serially correlated errors."""

from __future__ import annotations

import math

import numpy as np
from scipy import linalg

from .._arrays import FloatArray
from ..inference.long_run import autocovariances


def fit_sieve(errors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Coefficients and innovations, with the order chosen by AIC. Yule-Walker estimates are
    always stationary. The first innovations take earlier errors as zero."""
    nobs = len(errors)
    covariances = autocovariances(errors, min(int(4 * (nobs / 100) ** 0.25), nobs // 10))
    fits = [np.empty(0)]
    for order in range(1, len(covariances)):
        fits.append(linalg.solve_toeplitz(covariances[:order], covariances[1 : order + 1]))

    def aic(coefs: FloatArray) -> float:
        variance = covariances[0] - coefs @ covariances[1 : len(coefs) + 1]
        return nobs * math.log(variance) + 2 * len(coefs)

    coefs = min(fits, key=aic)
    return coefs, innovations_of(coefs, errors)


def innovations_of(coefs: FloatArray, errors: FloatArray) -> FloatArray:
    return np.convolve(errors, np.r_[1, -coefs])[: len(errors)]


def autoregression(coefs: FloatArray, innovations: FloatArray) -> FloatArray:
    """Down each column, from zero."""
    if not len(coefs):
        return innovations
    from scipy.signal import lfilter

    return lfilter([1], np.r_[1, -coefs], innovations, axis=0)
