"""Recognising a threshold variable that is made from a system's own series."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._types import FloatArray
from ...data.sample import Sample
from ...data.values import rounding_of
from ...estimation.terms import shifted

_DEEPEST = 24  # lags
_ROWS = 400  # that find the weights; all rows then check them


class Filter(NamedTuple):
    """The intercept plus coefs[j] @ Y(-j), for j from zero."""

    coefs: FloatArray
    intercept: float

    def of(self, levels: FloatArray, rows: slice) -> FloatArray:
        parts = (shifted(levels, j, rows) @ weights for j, weights in enumerate(self.coefs))
        return self.intercept + np.sum([*parts], axis=0)


def filter_behind(sample: Sample) -> Filter | None:
    """The filter that gives the sample's threshold variable up to rounding, such as one of the
    series, a spread, a growth rate or a moving average; None if there is none."""
    assert sample.threshold_var is not None
    size, start = sample.endog.shape[1], max(sample.threshold_start, 0)
    stop = sample.threshold_start + len(sample.threshold_var)
    depth = min(_DEEPEST, (stop - start) // (3 * size) - 1)
    if depth < 0:
        return None
    rows, centre = slice(max(start, depth), stop), sample.endog.mean(axis=0)
    units, values = np.diff(sample.endog, axis=0).std(axis=0), sample.delayed(0, rows)
    some = np.arange(rows.start, stop, max(len(values) // max(_ROWS, 2 * depth * size), 1))
    lagged = (sample.endog[some[:, None] - np.arange(depth + 1)] - centre) / units
    columns = np.c_[lagged.reshape(len(some), -1), np.ones(len(some))]
    target, coefs = values[some - rows.start] - values.mean(), np.zeros(columns.shape[1])
    sizes = np.abs(np.linalg.lstsq(columns, target, rcond=None)[0][:-1])
    kept = np.r_[sizes > 1e-3 * sizes.max(), True]
    coefs[kept] = np.linalg.lstsq(columns[:, kept], target, rcond=None)[0]
    weights = coefs[:-1].reshape(-1, size) / units
    if not weights.any():
        return None
    weights = weights[: np.flatnonzero(weights.any(axis=1))[-1] + 1]
    found = Filter(weights, float(values.mean() + coefs[-1] - (weights @ centre).sum()))
    precision = max(sample.precision, sample.threshold_precision)
    noise = (np.abs(weights) @ rounding_of(sample.endog, precision)).sum()
    limit = 1e-9 * values.std() + 4 * (noise + rounding_of(values, precision))
    return found if np.abs(found.of(sample.endog, rows) - values).max() <= limit else None
