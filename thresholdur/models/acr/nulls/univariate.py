"""The linear models that ACR nests, and likelihood ratios on samples from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...._ext.search.plan import LagRule
from ...._types import FloatArray
from ....dynamics.recursion import Recursion
from ....estimation.criteria import choose_lags, gaussian_llf
from ....estimation.least_squares import Design
from ....estimation.terms import lag_names
from ....estimation.volatility import fit_null, not_explosive
from ....resampling.replications import FIXED_REGRESSOR_POWER, wild_scales, with_random_signs
from ..mixture import twice_the_gain
from ..specs.univariate import RootEquation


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
    """Of the multi-start fit."""
    nobs = equation.rows.stop - equation.rows.start
    objective, optimum = equation.maximise(y)
    restricted = gaussian_llf(linear_fit(equation, y, walk)[1], nobs)
    return twice_the_gain(optimum.value - nobs * objective.log_unit, restricted)


@dataclass(frozen=True)
class RebuiltSeries:
    """Likelihood ratios on series from a linear model: Gaussian ones, or wild random walks."""

    equation_at: Callable[[int], RootEquation]
    lags: int  # of the linear model
    rule: LagRule | None  # by which each sample chooses its own lags
    series: FloatArray
    walk: bool
    demean: bool
    gaussian: bool

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        paths = self._paths(rng, reps)
        orders = [self.lags] * reps if self.rule is None else choose_lags(self.rule, paths.T)
        samples = zip((self.equation_at(int(lags)) for lags in orders), paths, strict=True)
        return np.array([likelihood_ratio(equation, y, self.walk) for equation, y in samples])

    def _paths(self, rng: np.random.Generator, reps: int) -> FloatArray:
        equation = self.equation_at(self.lags)
        response, regressors = equation.regression(self.series)
        shocks: FloatArray
        if self.gaussian:
            coefs, variance = linear_fit(equation, self.series, self.walk)
            shocks = rng.normal(0, math.sqrt(variance), (reps, len(response)))
        else:
            lagged = zip(lag_names(self.lags), regressors.T[1:], strict=True)
            fit = fit_null(Design.of(lagged, response))
            coefs = np.r_[0, not_explosive(fit.params, len(response))]
            shocks = with_random_signs(rng, wild_scales(fit.resid, fit.leverage), reps).T
        null, start = Recursion(self.series, [0], coefs[:1], coefs[1:]), equation.rows.start
        drawn = null.paths(np.full(reps, start), shocks[:, :, None], np.zeros(shocks.shape))
        paths = np.c_[np.tile(self.series[:start], (reps, 1)), drawn[:, :, 0]]
        return paths - paths.mean(axis=1, keepdims=True) * self.demean


@dataclass(frozen=True)
class FixedRegressors:
    """Likelihood ratios of linearity on wild responses. The series stays as observed, and so keeps
    each shock's size beside its distance from the mean, which a mixture would take for epochs."""

    equation: RootEquation
    series: FloatArray

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        response, regressors = self.equation.regression(self.series)
        fitted = regressors @ linear_fit(self.equation, self.series, walk=False)[0]
        leverage = (np.linalg.qr(regressors)[0] ** 2).sum(axis=1)
        scales = wild_scales(response - fitted, leverage, FIXED_REGRESSOR_POWER)
        responses = fitted + with_random_signs(rng, scales, reps).T
        samples = (replace(self.equation, response=response) for response in responses)
        return np.array([likelihood_ratio(sample, self.series, walk=False) for sample in samples])
