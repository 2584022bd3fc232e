"""Recognising a threshold variable that is made from a model's own series."""

from __future__ import annotations

from typing import NamedTuple, cast

import numpy as np

from ..._types import FloatArray, IndexArray
from ...data.sample import Sample

_DEEPEST = 24  # lags
_ROWS = 1000  # that find the weights
_SPARE = 10  # rows beyond the weights, with which a close fit is never chance
_CLOSE = 0.05  # of the variable's usual change; published figures are rounded
_INTACT = 0.75  # the least share of the rows that dropped ones leave as they were


class Filter(NamedTuple):
    """The intercept plus coefs[j] @ Y(-j), for j from zero."""

    coefs: FloatArray
    intercept: float

    def of(self, levels: FloatArray, positions: IndexArray) -> FloatArray:
        """The first row stands in for earlier ones, as in a Recursion."""
        lagged = enumerate(self.coefs)
        parts = [levels[np.maximum(positions - j, 0)] @ row for j, row in lagged if row.any()]
        return self.intercept + np.sum(parts, axis=0)

    def gives(self, sample: Sample) -> bool:
        """Whether the sample's threshold variable follows it, in every row that has its lags."""
        values, start = cast(FloatArray, sample.threshold_var), sample.threshold_start
        rows = np.arange(max(start, len(self.coefs) - 1), start + len(values))
        errors = values[rows - start] - self.of(sample.endog, rows)
        return bool((np.abs(errors) <= 4 * _CLOSE * np.diff(values).std()).all())


def filter_behind(sample: Sample) -> Filter | None:
    """The filter that gives the sample's threshold variable, such as one of the series, a spread,
    a growth rate or a moving average; None if there is none. A short sample has room for many lags
    of one series, but not of all."""
    every = list(range(sample.endog.shape[1]))
    tries = [(every, 0), *(([series], _DEEPEST) for series in every), (every, _DEEPEST)]
    return next(filter(None, (_filter_of(sample, *shape) for shape in tries)), None)


def _filter_of(sample: Sample, series: list[int], depth: int) -> Filter | None:
    assert sample.threshold_var is not None
    start, stop = sample.threshold_start, sample.threshold_start + len(sample.threshold_var)
    share = _INTACT if sample.dropped else 1
    while depth >= 0 and share * (stop - max(start, depth)) < len(series) * (depth + 1) + _SPARE:
        depth -= 1
    if depth < 0:
        return None
    rows = np.arange(max(start, depth), stop)
    rows = rows[:: -(-len(rows) // _ROWS)]
    levels, values = sample.endog[:, series], sample.threshold_var[rows - start]
    centre, units = levels.mean(axis=0), np.diff(levels, axis=0).std(axis=0)
    lagged = (levels[rows[:, None] - np.arange(depth + 1)] - centre) / units
    columns = np.c_[lagged.reshape(len(rows), -1), np.ones(len(rows))]
    usual = float(np.diff(sample.threshold_var).std())
    found = _close_fit(columns, values - values.mean(), usual, share)
    if found is None or not found[:-1].any():
        return None
    weights = np.zeros((depth + 1, sample.endog.shape[1]))
    weights[:, series] = found[:-1].reshape(depth + 1, -1) / units
    intercept = values.mean() + found[-1] - (weights[:, series] @ centre).sum()
    return Filter(weights[: np.flatnonzero(weights.any(axis=1))[-1] + 1], float(intercept))


def _fit(columns: FloatArray, target: FloatArray) -> tuple[FloatArray, float]:
    """The coefficients, and the errors' standard deviation."""
    coefs = np.linalg.lstsq(columns, target, rcond=None)[0]
    resid = target - columns @ coefs
    return coefs, float(np.sqrt(resid @ resid / (len(target) - len(coefs))))


def _close_fit(
    columns: FloatArray, target: FloatArray, usual: float, share: float
) -> FloatArray | None:
    """On the `share` of the rows that fit best, with the coefficients that are noise set to 0."""
    coefs, error = _fit(columns, target)
    best = np.arange(len(target))
    for _ in range(8 * (share < 1 and error < usual / 2)):
        best = np.abs(target - columns @ coefs).argsort()[: int(share * len(target)) + 1]
        coefs, error = _fit(columns[best], target[best])
    if not error < _CLOSE * usual:
        return None
    columns, target = columns[best], target[best]
    noise = 4 * error * np.linalg.norm(np.linalg.pinv(columns), axis=1)
    kept = np.abs(coefs) > np.maximum(noise, 1e-6 * np.abs(coefs[:-1]).max())
    kept[-1] = True
    pruned, error = _fit(columns[:, kept], target)
    if error < _CLOSE * usual:
        coefs[:], coefs[kept] = 0, pruned
    return coefs
