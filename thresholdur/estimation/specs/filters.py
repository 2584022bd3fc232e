"""How a threshold variable is made from a model's own series: as its formula says, or exactly."""

from typing import NamedTuple, cast

import numpy as np

from ... import _options
from ..._types import FloatArray, IndexArray
from ...data.formulas.formula import Formula
from ...data.reading import read_sample
from ...data.sample import Sample
from ...data.values import rounding_of

_DEEPEST = 24  # the most lags that are tried, unless a formula has more
_ROWS = 1000  # about how many rows are used to find the weights
_SPARE = 10  # rows beyond the number of weights, with which an exact fit is never chance


class Filter(NamedTuple):
    """The intercept plus coefs[j] @ Y(-j), for j from zero."""

    coefs: FloatArray
    intercept: float

    def of(self, levels: FloatArray, positions: IndexArray) -> FloatArray:
        """The filter's values at `positions`. Earlier rows repeat the first, as in a Recursion."""
        lagged = enumerate(self.coefs)
        parts = [levels[np.maximum(positions - j, 0)] @ row for j, row in lagged if row.any()]
        return self.intercept + np.sum(parts, axis=0)

    def gives(self, sample: Sample) -> bool:
        """Whether it gives the threshold variable in every row that has its lags, but for the
        noise of storing numbers."""
        values = cast(FloatArray, sample.threshold_var)
        rows = _rows_with_lags(sample, len(self.coefs) - 1)
        errors = values[rows - sample.threshold_start] - self.of(sample.endog, rows)
        noise = (np.abs(self.coefs) @ rounding_of(sample.endog, sample.precision)).sum()
        noise += rounding_of(values, sample.threshold_precision)
        return bool((np.abs(errors) <= 4 * noise + 1e-6 * values.std()).all())


def _rows_with_lags(sample: Sample, depth: int) -> IndexArray:
    """The rows that have the threshold variable, and `depth` earlier rows with none dropped."""
    start, values = sample.threshold_start, cast(FloatArray, sample.threshold_var)
    rows = np.arange(max(start, depth), start + len(values))
    return np.setdiff1d(rows, np.add.outer(sample.after_dropped, range(depth)))


def filter_behind(sample: Sample) -> Filter | None:
    """The filter that gives the sample's threshold variable, such as one of the series, a spread,
    a growth rate or a moving average; None if there is none. A short sample has room for many lags
    of one series, but not of all."""
    if sample.threshold_filter is not None:
        return Filter(*sample.threshold_filter)
    every = list(range(sample.endog.shape[1]))
    tries = [(every, 0), *(([series], _DEEPEST) for series in every), (every, _DEEPEST)]
    return next(filter(None, (_filter_of(sample, *shape) for shape in tries)), None)


def filter_in(formula: Formula) -> Filter | None:
    """The filter that a system's formula writes for its threshold variable, if it is one.

    It is read off the formula's values on many shuffled rows, so that neither a short sample nor
    dropped rows hide it. An exponential average needs the most lags that a model may have.
    """
    if not formula.threshold_from_endog:
        return None
    frame, depth = formula.frame, _options.MAX_LAGS
    try:
        count = 2 * depth * (frame.shape[1] + 1)
        shuffled = frame.dropna().sample(count, replace=True, random_state=0)
        with np.errstate(all="ignore"):
            probe, own = (
                read_sample(f.endog(), None, f.threshold_var(), missing="drop", system=True)
                for f in (formula.on(shuffled.reset_index(drop=True)), formula)
            )
    except ValueError:  # such as the logarithm of a change
        return None
    every, lags = list(range(probe.endog.shape[1])), min(max(probe.threshold_start, 0), depth)
    found = _filter_of(probe, every, lags) or _filter_of(probe, every, depth)
    return found if found is not None and found.gives(own) else None


def _filter_of(sample: Sample, series: list[int], depth: int) -> Filter | None:
    """The filter of these `series`, with as many lags up to `depth` as the rows determine."""
    while len(rows := _rows_with_lags(sample, depth)) < len(series) * (depth + 1) + _SPARE:
        if (depth := depth - 1) < 0:
            return None
    rows = rows[:: max(len(rows) // max(_ROWS, 2 * len(series) * depth), 1)]
    levels = sample.endog[:, series]
    values = cast(FloatArray, sample.threshold_var)[rows - sample.threshold_start]
    centre, units = levels.mean(axis=0), np.diff(levels, axis=0).std(axis=0)
    if not units.all():
        return None
    lagged = (levels[rows[:, None] - np.arange(depth + 1)] - centre) / units
    columns = np.c_[lagged.reshape(len(rows), -1), np.ones(len(rows))]
    found = _denoised_coefs(columns, values - values.mean())
    if not found[:-1].any():
        return None
    weights = np.zeros((depth + 1, sample.endog.shape[1]))
    weights[:, series] = found[:-1].reshape(depth + 1, -1) / units
    intercept = values.mean() + found[-1] - (weights[:, series] @ centre).sum()
    own = Filter(weights[: np.flatnonzero(weights.any(axis=1))[-1] + 1], float(intercept))
    return own if own.gives(sample) else None


def _denoised_coefs(columns: FloatArray, target: FloatArray) -> FloatArray:
    """The coefficients of the columns, of which the last is the constant; zero for those that are
    rounding noise."""
    inverse = np.linalg.pinv(columns)
    coefs = inverse @ target
    error = np.linalg.norm(target - columns @ coefs) / np.sqrt(len(target) - len(coefs))
    noise = 4 * error * np.linalg.norm(inverse, axis=1)
    kept = np.abs(coefs) > np.maximum(noise, 1e-9 * np.abs(coefs[:-1]).max())
    kept[-1] = True
    coefs[:], coefs[kept] = 0, np.linalg.lstsq(columns[:, kept], target, rcond=None)[0]
    return coefs
