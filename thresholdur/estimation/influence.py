"""Least squares as a sum over the rows, from which robust errors and drawn coefficients follow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._types import FloatArray
from .covariance import sandwich_parts, sieve_scores
from .least_squares import Design, basis_of, least_squares, weigh


class RobustFit(NamedTuple):
    """Equations that share their regressors. Coefficients run equation by equation."""

    params: FloatArray
    influence: FloatArray  # (rows, regressors): the effect of each weighted row's response
    shocks: FloatArray  # (rows, equations): the size of each row's error, as in HC3
    resid: FloatArray  # (rows, equations), weighted

    @classmethod
    def of(cls, designs: Sequence[Design], static: bool = False) -> RobustFit:
        """In a `static` regression, of one equation, the errors follow an autoregression."""
        design = designs[0]
        fit = least_squares(design)
        basis = basis_of(design, fit)
        responses = weigh(np.column_stack([d.response for d in designs]), design.sqrt_weights)
        fitted = basis.T @ responses
        params, resid = (fit.inverse_factor @ fitted).T.ravel(), responses - basis @ fitted
        if static:
            influence = sieve_scores(design, fit) @ fit.inverse_factor.T
            return cls(params, influence, np.ones_like(resid), resid)
        shocks = sandwich_parts(basis, resid, "HC3")[0]
        return cls(params, basis @ fit.inverse_factor.T, shocks, resid)

    @property
    def errors(self) -> FloatArray:
        return np.sqrt(self.shocks.T**2 @ self.influence**2).ravel()

    @property
    def degrees_of_freedom(self) -> FloatArray:
        """Satterthwaite's, of each of the `errors`. A few volatile rows leave few."""
        shocks, influence = self.shocks.T**2, self.influence**2
        with np.errstate(invalid="ignore"):  # a dummy for one row has no error here
            counts = 3 * (shocks @ influence) ** 2 / (shocks**2 @ influence**2)
        return np.nan_to_num(counts, nan=len(influence)).ravel()

    @property
    def classical_errors(self) -> FloatArray:
        nobs, count = self.influence.shape
        variances = (self.resid**2).sum(axis=0) / (nobs - count)
        return np.sqrt(np.outer(variances, (self.influence**2).sum(axis=0))).ravel()

    def effect_of(self, responses: FloatArray) -> FloatArray:
        """The change in the coefficients if these were added to the weighted responses."""
        return (responses.T @ self.influence).ravel()

    def covariances(self, weights: FloatArray) -> FloatArray:
        """The robust covariances of the parameters with weighted sums of them, a row for each sum.
        Any parameters beyond the coefficients have none."""
        size = len(self.params)
        own = weights[:, :size].reshape(len(weights), self.shocks.shape[1], -1)
        scores = (own @ self.influence.T * self.shocks.T).sum(axis=1)
        found = np.zeros_like(weights)
        found[:, :size] = [self.effect_of(self.shocks * score[:, None]) for score in scores]
        return found

    def draw(self, rng: np.random.Generator, df: float | None = None) -> FloatArray:
        """Coefficients from the normal law that has the robust covariance, or from Student's."""
        normals = rng.standard_normal((len(self.shocks), 1))
        if df is not None:
            normals *= math.sqrt(df / rng.chisquare(df))
        return self.params + self.effect_of(self.shocks * normals)
