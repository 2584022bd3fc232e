"""The covariance of a system's errors in each regime."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...._types import FloatArray, IndexArray
from ....estimation.criteria import gaussian_llf


def shock_factors(covariances: FloatArray, pooled: FloatArray) -> FloatArray:
    """For each regime, the F with F @ pooled @ F' equal to its covariance. Of all such matrices it
    is the one that does not depend on the series' order or units."""
    root = np.linalg.cholesky(pooled)
    inverse = np.linalg.inv(root)
    variances, directions = np.linalg.eigh(inverse @ covariances @ inverse.T)
    if variances.min() < 1e-11:
        raise ValueError(
            "The errors are collinear in one regime, as when a series stands still in it. Use "
            "covariance='common', or another threshold."
        )
    return root @ (directions * np.sqrt(variances)[:, None]) @ directions.swapaxes(1, 2) @ inverse


@dataclass(frozen=True)
class RegimeErrors:
    """Weighted residuals with their regimes, and the coefficients that each regime pays for."""

    errors: FloatArray
    codes: IndexArray
    lost: FloatArray

    @cached_property
    def sizes(self) -> IndexArray:
        return np.bincount(self.codes, minlength=len(self.lost))

    @cached_property
    def df(self) -> FloatArray:
        return np.maximum(self.sizes - self.lost, 1)

    def _moments(self, weights: FloatArray | float = 1.0) -> FloatArray:
        masks = weights * np.equal.outer(np.arange(len(self.lost)), self.codes)
        return (masks[:, None] * self.errors.T) @ self.errors

    @property
    def covariances(self) -> FloatArray:
        return self._moments() / self.df[:, None, None]

    @property
    def factors(self) -> FloatArray:
        return shock_factors(self.covariances, self._moments().sum(axis=0) / self.df.sum())

    @property
    def llf(self) -> float:
        pairs = zip(self._moments(), self.sizes.tolist(), strict=True)
        return sum(gaussian_llf(moments / size, size) for moments, size in pairs)

    def drawn(self, rng: np.random.Generator) -> FloatArray:
        """The covariances as other errors might have estimated them, by Rubin's (1981) bootstrap.
        Its weights vary the more, the more degrees of freedom a regime has lost."""
        weights = rng.standard_gamma((self.df / self.sizes)[self.codes])
        means = np.bincount(self.codes, weights) / self.sizes
        return self._moments(weights) / (means * self.df)[:, None, None]
