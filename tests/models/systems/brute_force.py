"""Simulated threshold systems, and their regressions written out."""

import numpy as np
import pandas as pd

from ...helpers import ols


def cointegrated(rng, nobs=150, slopes=(2.0,), speeds=(-0.7, -0.15)):
    """The first series corrects a gap below and above zero at these speeds."""
    vector, path = np.r_[1, -np.array(slopes)], [np.zeros(1 + len(slopes))]
    for shock in rng.standard_normal((nobs - 1, len(vector))):
        gap = vector @ path[-1]
        shock[0] += speeds[int(gap > 0)] * gap
        path.append(path[-1] + shock)
    return pd.DataFrame(path, columns=list("abcd")[: len(vector)]) + 10


def short_run(y, lags, start=None):
    """The changes, and the constant with their lags."""
    changes = np.diff(y, axis=0, prepend=np.nan)
    rows = np.arange(start or lags + 1, len(y))
    return changes[rows], np.column_stack([rows**0, *(changes[rows - j - 1] for j in range(lags))])


def by_regime(columns, keys, thresholds):
    codes = np.searchsorted(thresholds, keys)
    return np.column_stack([columns.T[j] * (codes == code)
        for j in range(columns.shape[1]) for code in range(len(thresholds) + 1)])  # fmt: skip


def log_det(changes, *columns):
    regressors = np.column_stack(columns)
    resid = changes - regressors @ np.linalg.lstsq(regressors, changes, rcond=None)[0]
    return np.linalg.slogdet(resid.T @ resid / len(resid))[1]


def fits(changes, *columns, **options):
    return [ols(response, *columns, **options) for response in changes.T]
