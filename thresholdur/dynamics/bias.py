"""How near a fitted series is to a unit root, and the bias that makes it seem to revert too fast.

Both are measured on a linear autoregression of what reverts. Its roots are made median-unbiased
as Andrews (1993) proposes, with a wild bootstrap for his tables. A model takes over as much of it
as its errors have in common with that autoregression's (Stambaugh 1999).
"""

import numpy as np

from .._types import FloatArray
from ..estimation.equilibrium import relations
from ..estimation.least_squares import refusing_singular, stacked, weigh
from ..estimation.specs.base import Reverting
from ..estimation.terms import change, orthonormal, shifted
from ..resampling.innovations import SIGNS
from .fitted import path_blocks
from .rebuilding import Recursive
from .recursion import Recursion, largest_root

_SAMPLES, _ROUNDS = 200, 3


class _Autoregression:
    """Changes on last levels and lagged changes, of series that are taken net of some terms."""

    def __init__(
        self, reverting: Reverting, lags: int, rows: slice, sqrt_weights: FloatArray | None
    ) -> None:
        """It explains a model's `rows`. The `sqrt_weights` are for every date."""
        series, dates = reverting.series, slice(rows.start - lags - 1, rows.stop)
        self.lags, self.rows = lags, slice(lags + 1, dates.stop - dates.start)
        self.sqrt_weights = (np.ones(len(series)) if sqrt_weights is None else sqrt_weights)[dates]
        terms = [np.broadcast_to(values, len(series))[dates] for _, values in reverting.terms]
        columns = np.nan_to_num(np.reshape(terms, (-1, self.rows.stop)).T)
        self.basis = orthonormal(columns, self.sqrt_weights)
        self.observed = self.net(series[dates])

    def net(self, paths: FloatArray) -> FloatArray:
        fit = np.tensordot(
            self.basis.T, np.tensordot(self.basis, weigh(paths, self.sqrt_weights), 1), 1
        )
        return paths - weigh(fit, 1 / self.sqrt_weights)

    def fit(self, net: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For (dates, samples, series): coefficients as (samples, equations, regressors), and
        weighted residuals as (samples, equations, rows)."""
        parts = [shifted(net, 1, self.rows)]
        parts += [change(net, lag, self.rows) for lag in (*range(1, self.lags + 1), 0)]
        columns = [column for part in parts for column in np.moveaxis(part, -1, 0)]
        x, y = np.split(stacked(columns, self.sqrt_weights[self.rows]), [-net.shape[2]], axis=1)
        coefs = np.linalg.solve(x @ x.swapaxes(1, 2), x @ y.swapaxes(1, 2)).swapaxes(1, 2)
        return coefs, y - coefs @ x

    def median_loadings(self, process: Recursive) -> FloatArray:
        """The median estimate in wild samples, whose signs are the same at every call."""
        rng, size, found = np.random.default_rng(0), process.shape[1], []
        for _, count in path_blocks(_SAMPLES, process.scales.size * (self.lags + 2)):
            paths = process.simulate(SIGNS.draw(rng, count, process.shape))
            found.append(self.fit(self.net(paths))[0][:, :, :size])
        return np.median(np.concatenate(found), axis=0)


def weakest_ratio(
    reverting: Reverting, lags: int, rows: slice, sqrt_weights: FloatArray | None
) -> float:
    """The size of the Dickey-Fuller ratio; for several series, of the sum that reverts least."""
    linear = _Autoregression(reverting, lags, rows, sqrt_weights)
    net, own = linear.observed, linear.rows
    parts = [
        *(change(net, j, own) for j in range(1, lags + 1)),
        shifted(net, 1, own),
        change(net, 0, own),
    ]
    found = relations([x for part in parts for x in part.T], net.shape[1], linear.sqrt_weights[own])
    return float(found.strengths[-1] * np.sqrt(own.stop - own.start))


def _stable_part(loadings: FloatArray, step: FloatArray, lag_coefs: FloatArray) -> FloatArray:
    """As much of the `step` as leaves no root above one (Kilian 1998)."""
    low, high, share = 0.0, 1.0, 1.0
    for _ in range(12):
        if largest_root(loadings + share * step, np.eye(len(step)), lag_coefs) <= 1:
            low = share
        else:
            high = share
        share = (low + high) / 2
    return low * step


@refusing_singular()
def bias_correction(
    reverting: Reverting, lags: int, rows: slice, resid: FloatArray, sqrt_weights: FloatArray | None
) -> FloatArray:
    """What to add to each equation's weighted response on these `rows`, to take out the bias of
    least squares. `resid` are the model's, weighted."""
    linear = _Autoregression(reverting, lags, rows, sqrt_weights)
    net, size, weights = linear.observed, linear.observed.shape[1], linear.sqrt_weights[linear.rows]
    (coefs,), (errors,) = linear.fit(net[:, None])
    matrices = coefs.reshape(size, lags + 1, size).swapaxes(0, 1)
    estimate, lag_coefs, scales = matrices[0], matrices[1:], weigh(errors.T, 1 / weights)
    bias = np.zeros_like(estimate)
    for _ in range(_ROUNDS if largest_root(estimate, np.eye(size), lag_coefs) < 1 else 0):
        process = Recursive(scales, Recursion(net, np.zeros(size), estimate + bias, lag_coefs))
        bias = _stable_part(estimate, estimate + bias - linear.median_loadings(process), lag_coefs)
    shares = np.linalg.solve(errors @ errors.T, errors @ resid)
    return weigh(shifted(net, 1, linear.rows), weights) @ bias.T @ shares
