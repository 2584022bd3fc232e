"""The deterministic part of a series, and the ways to take it out of many series at once."""

from dataclasses import dataclass

import numpy as np

from .._types import FloatArray
from .least_squares import residuals_on, weigh
from .terms import DETERMINISTIC, orthonormal

_LOCAL_ROOT = {"c": 7.0, "ct": 13.5}  # of Elliott, Rothenberg and Stock (1996)


@dataclass(frozen=True)
class Deterministic:
    """A trend and any Fourier terms, on as many dates as there are `sqrt_weights`. Series are
    the columns of `paths`, and what is left of them is in their own units."""

    trend: str
    sqrt_weights: FloatArray
    frequency: float | None = None  # cycles in the sample

    @property
    def columns(self) -> FloatArray:
        """The constant comes first."""
        nobs = len(self.sqrt_weights)
        time = np.arange(1.0, nobs + 1)[:, None] / nobs
        powers = time ** np.arange(len(DETERMINISTIC[self.trend]))
        if self.frequency is None:
            return powers
        angles = 2 * np.pi * self.frequency * time
        return np.c_[powers, np.sin(angles), np.cos(angles)]

    @property
    def changes(self) -> FloatArray:
        """The first differences of the columns other than the constant."""
        return np.diff(self.columns[:, 1:], axis=0)

    def basis(self, nobs: int, differenced: bool = False) -> FloatArray:
        """The weighted `columns`, or their `changes`, on the last dates as orthonormal rows."""
        columns = self.changes if differenced else self.columns
        return orthonormal(columns[-nobs:], self.sqrt_weights[-nobs:])

    def by_ols(self, paths: FloatArray) -> FloatArray:
        resid = residuals_on(self.basis(len(paths)).T, weigh(paths, self.sqrt_weights))
        return weigh(resid, 1 / self.sqrt_weights)

    def by_gls(self, paths: FloatArray) -> FloatArray:
        """Fit the terms to quasi-differences, which keep the first row."""
        root = 1 - _LOCAL_ROOT[self.trend] / len(paths)

        def filtered(values: FloatArray) -> FloatArray:
            return weigh(np.r_[values[:1], values[1:] - root * values[:-1]], self.sqrt_weights)

        return paths - self.columns @ (np.linalg.pinv(filtered(self.columns)) @ filtered(paths))

    def in_differences(self, paths: FloatArray) -> FloatArray:
        """Fit the terms to the changes, and sum the residuals from zero."""
        own, changes = self.sqrt_weights[1:], np.diff(paths, axis=0)
        resid = residuals_on(self.basis(len(changes), differenced=True).T, weigh(changes, own))
        return np.r_[np.zeros_like(paths[:1]), weigh(resid, 1 / own).cumsum(axis=0)]
