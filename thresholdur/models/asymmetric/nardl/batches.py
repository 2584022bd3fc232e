"""Many series in one autoregression, beside regressors that they all share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from ...._types import FloatArray
from ....estimation.least_squares import refusing_singular
from ....estimation.terms import change, shifted


@dataclass(frozen=True)
class Fits:
    """Each series' rho and any contrasts of its other coefficients, with their covariance."""

    coefs: FloatArray  # (series, 1 + contrasts)
    cov: FloatArray

    @refusing_singular()
    def f_ratio(self, gradients: FloatArray, values: FloatArray | None = None) -> FloatArray:
        """The F of ``gradients @ coefs = 0``, or the delta-method F of ``values = 0``."""
        values = (gradients @ self.coefs[:, :, None])[:, :, 0] if values is None else values
        cov = gradients @ self.cov @ np.swapaxes(gradients, -1, -2)
        errors = np.sqrt(np.einsum("rii->ri", cov))  # regressors may differ greatly in size
        ratios = (values / errors)[:, :, None]
        solved = np.linalg.solve(cov / errors[:, :, None] / errors[:, None], ratios)
        return (ratios * solved).mean(axis=(1, 2))


@dataclass(frozen=True)
class Batch:
    """The moments of y(-1), its lagged changes and its change: among themselves, and with an
    orthonormal basis of the shared regressors, whose triangular `factor` is kept."""

    own: FloatArray  # (series, lags + 2, lags + 2)
    shared: FloatArray  # (series, lags + 2, regressors)
    factor: FloatArray
    nobs: int

    @classmethod
    def of(
        cls, paths: FloatArray, lags: int, rows: slice, regressors: FloatArray,
        sqrt_weights: FloatArray | None,
    ) -> "Batch":  # fmt: skip
        """The moments of `paths`, which has a column for each series."""
        columns = np.empty((paths.shape[1], lags + 2, len(regressors)))
        columns[:, 0] = shifted(paths, 1, rows).T
        changes = np.ascontiguousarray(change(paths, 0, slice(rows.start - lags, rows.stop)).T)
        for j in range(1, lags + 2):
            columns[:, j] = changes[:, lags - j % (lags + 1) :][:, : len(regressors)]
        if sqrt_weights is not None:
            columns, regressors = columns * sqrt_weights, regressors * sqrt_weights[:, None]
        basis, factor = np.linalg.qr(regressors)
        shared = (columns.reshape(-1, len(basis)) @ basis).reshape(len(columns), lags + 2, -1)
        return cls(columns @ columns.swapaxes(1, 2), shared, factor, len(basis))

    @cached_property
    def _net(self) -> FloatArray:
        """The moments, net of all the shared regressors."""
        return self.own - self.shared @ self.shared.swapaxes(1, 2)

    @cached_property
    def _inverse(self) -> FloatArray:
        return linalg.solve_triangular(self.factor, np.eye(len(self.factor)))

    def ssr_by_order(self, dropped: list[int]) -> FloatArray:
        """The SSRs without the `dropped` shared regressors, as (lag orders, series)."""
        freed = self.shared @ np.linalg.qr(self._inverse[dropped].T)[0]
        moments = (self._net + freed @ freed.swapaxes(1, 2)).transpose(1, 2, 0)
        moments, ssr = np.ascontiguousarray(moments), []
        while len(moments) > 1:
            moments = moments[1:, 1:] - moments[1:, :1] * (moments[:1, 1:] / moments[0, 0])
            ssr.append(moments[-1, -1])
        return np.array(ssr)

    @refusing_singular()
    def fits(self, contrasts: FloatArray) -> Fits:
        """Fit each series. A row of `contrasts` combines the shared regressors' coefficients."""
        moments = self._net
        inverse = np.linalg.inv(moments[:, :-1, :-1])
        own = inverse @ moments[:, :-1, -1:]
        ssr = moments[:, -1:, -1:] - moments[:, -1:, :-1] @ own
        directions = linalg.solve_triangular(self.factor, contrasts.T, trans="T")
        effects = (self.shared @ directions).swapaxes(1, 2)
        # Each contrast is its effect on the change, less those on the other columns times theirs.
        first = np.broadcast_to(np.eye(own.shape[1])[:1], (len(own), 1, own.shape[1]))
        weights = np.concatenate([first, -effects[:, :, :-1]], axis=1)
        coefs, cov = (weights @ own)[:, :, 0], weights @ inverse @ weights.swapaxes(1, 2)
        coefs[:, 1:] += effects[:, :, -1]
        cov[:, 1:, 1:] += directions.T @ directions
        return Fits(coefs, cov * ssr / (self.nobs - len(self.factor) - own.shape[1]))
