"""The breaks that a series with a unit root shows in its changes, for a null model to keep."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._types import FloatArray
from .least_squares import Design, least_squares, weigh
from .terms import LEVEL, dickey_fuller_design
from .volatility import fit_null

_LARGE_JUMP = 3.5  # standard deviations of a shock
_CLEAR = 9.0  # a robust Wald statistic, which each further column raises by three


def level_jumps(y: FloatArray, order: int, count: int) -> FloatArray:
    """The path of up to `count` large steps, beside an autoregression of this `order` in the
    changes. A step is told from a large shock, which the autoregression carries on, by which of the
    two explains more (Tsay 1986)."""
    path = np.zeros(len(y))
    for _ in range(count):
        fit = fit_null(dickey_fuller_design(y - path, order, "c").without([LEVEL]))
        echo, resid = np.r_[1, -fit.params[1:]], np.r_[fit.resid, np.zeros(order)]
        windows = sliding_window_view(resid, order + 1)
        sizes = windows @ echo / (echo @ echo)
        gains = sizes**2 * (echo @ echo)
        gains[gains < (windows**2).max(axis=1)] = 0
        row = int(gains.argmax())
        if gains[row] < _LARGE_JUMP**2 * np.mean(fit.resid**2):
            break
        path[order + 1 + row :] += sizes[row]
    return path


def with_drift_terms(design: Design, columns: FloatArray) -> Design:
    """The autoregression of the changes with the last rows of `columns`, if they clearly belong."""
    own, count = columns[-len(design.matrix) :], columns.shape[1]
    added = [(f"drift.{len(design.names) + j}", values) for j, values in enumerate(own.T)]
    wider = design.with_columns(design.columns + added)
    try:
        fit = least_squares(wider.weighted)
    except ValueError:  # the sample is too short to show them
        return design
    influence = weigh(wider.weighted.regressors @ fit.unscaled_cov[:, -count:], fit.resid)
    coefs = fit.params[-count:]
    wald = coefs @ np.linalg.solve(influence.T @ influence, coefs)
    return wider if wald > _CLEAR + 3 * (count - 1) else design


def with_drift_break(design: Design) -> Design:
    """The same with a step, at the row where the mean change differs most on its two sides."""
    changes, nobs = design.response, len(design.matrix)
    steps = [column for column in design.columns if column[0].startswith(("const", "drift"))]
    sums = np.cumsum(least_squares(Design.of(steps, changes)).resid)
    before = np.arange(nobs // 10 + 1, nobs - nobs // 10)
    row = before[(sums[before - 1] ** 2 / (before * (nobs - before))).argmax()]
    return with_drift_terms(design, 1.0 * (np.arange(nobs) >= row)[:, None])


def jump_offsets(path: FloatArray, lag_coefs: FloatArray, nobs: int) -> FloatArray:
    """What adds a `path` to the first series of an autoregression in changes, in each of its last
    `nobs` equations. The coefficients are matrices, and the result is (nobs, series)."""
    changes = np.diff(path, prepend=path[0])
    first = np.eye(lag_coefs.shape[1])[0]
    offsets = np.outer(changes[-nobs:], first)
    for lag, matrix in enumerate(lag_coefs, 1):
        offsets -= np.outer(changes[-nobs - lag : -lag], matrix[:, 0])
    return offsets
