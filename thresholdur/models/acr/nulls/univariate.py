"""The linear models that ACR nests, and likelihood ratios on samples from them."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...._types import FloatArray
from ....dynamics.rebuilding import Recursive
from ....dynamics.recursion import Recursion
from ....estimation.criteria import gaussian_llf
from ....estimation.least_squares import Design
from ....estimation.terms import lag_names
from ....resampling.innovations import NORMALS_BY_SAMPLE, SIGNS
from ....resampling.null_models import FIXED_REGRESSOR_POWER, FixedRegressors, Sieve, wild_scales
from ....resampling.replications import AtChosenLags, Bootstrap, each_sample
from ..mixture import twice_the_gain
from ..specs.univariate import ConditionalRoot, RootEquation


def linear_fit(equation: RootEquation, y: FloatArray, walk: bool) -> tuple[FloatArray, float]:
    """The coefficients (rho - 1, lags) and error variance of the random walk, or of the
    autoregression that ACR nests."""
    response, regressors = equation.regression(y)
    if walk:
        root = 0.0
    elif equation.rho is not None:
        root = equation.rho - 1
    else:
        root = np.clip(np.linalg.lstsq(regressors, response, rcond=None)[0][0], -2, 0)
    rest = np.linalg.lstsq(regressors[:, 1:], response - root * regressors[:, 0], rcond=None)[0]
    coefs = np.r_[root, rest]
    return coefs, float(np.mean((response - regressors @ coefs) ** 2))


def likelihood_ratio(equation: RootEquation, y: FloatArray, walk: bool) -> float:
    """The multi-start fit's likelihood ratio against the random walk or the autoregression."""
    nobs = equation.rows.stop - equation.rows.start
    objective, optimum = equation.maximise(y)
    restricted = gaussian_llf(linear_fit(equation, y, walk)[1], nobs)
    return twice_the_gain(optimum.value - nobs * objective.log_unit, restricted)


def rebuilt_ratios(
    spec: ConditionalRoot, y: FloatArray, lags: int, walk: bool, gaussian: bool, work: float
) -> Bootstrap:
    """Likelihood ratios on Gaussian linear series, or on wild walks that choose their own lags."""
    rule = None if gaussian else spec.lag_rule()
    order = lags if rule is None else spec.null_order(lags)
    equation = spec.equation(order)
    response, regressors = equation.regression(y)
    if gaussian:
        coefs, variance = linear_fit(equation, y, walk)
        scales = np.full(len(response), math.sqrt(variance))
    else:
        design = Design.of(zip(lag_names(order), regressors.T[1:], strict=True), response)
        sieve = Sieve.fit(design, order, len(response))
        coefs, scales = np.r_[0, sieve.lag_coefs], sieve.scales

    def at_order(paths: FloatArray, lags: int) -> FloatArray:
        return each_sample(partial(likelihood_ratio, spec.equation(lags), walk=walk), paths)

    def statistic(paths: FloatArray) -> FloatArray:
        centred = paths - paths.mean(axis=0) if spec.trend == "c" else paths
        return AtChosenLags(at_order, lags, rule)(centred)

    null = Recursive(scales, Recursion(y, [0], coefs[:1], coefs[1:]))
    return Bootstrap(null, statistic, work, NORMALS_BY_SAMPLE if gaussian else SIGNS)


def fixed_ratios(equation: RootEquation, y: FloatArray, work: float) -> Bootstrap:
    """Test linearity on wild responses. The series stays as observed, and so keeps each shock's
    size beside its distance from the mean, which a mixture would take for epochs."""
    response, regressors = equation.regression(y)
    fitted = regressors @ linear_fit(equation, y, walk=False)[0]
    leverage = (np.linalg.qr(regressors)[0] ** 2).sum(axis=1)
    null = FixedRegressors(wild_scales(response - fitted, leverage, FIXED_REGRESSOR_POWER), fitted)

    def ratio(response: FloatArray) -> float:
        return likelihood_ratio(replace(equation, response=response), y, walk=False)

    return Bootstrap(null, partial(each_sample, ratio), work)
