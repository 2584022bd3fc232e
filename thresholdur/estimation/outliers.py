"""Outliers in the level: a few odd rows, after which a series is back where it was."""

from typing import NamedTuple

import numpy as np

from .._ext.recursions import varying_ar1
from .._types import FloatArray, IndexArray

_LONGEST = 4  # the most rows in one outlier
_MOST = 10  # the most outliers in one sample
_DECAY = 0.9  # the decay per period of a squared change's weight in the nearby variance
_CANCELLED = 0.625  # the least share of an outlier's changes that must undo each other
# What the straight line takes off the squared changes, in variances. For one row this is a value
# 4.5 standard deviations off, which a Gaussian walk shows once in several billion rows.
_LEAST_GAIN, _GAIN_PER_ROW = 36.0, 4.0


class Outliers(NamedTuple):
    rows: IndexArray
    effects: FloatArray  # the outliers' effect on each series, in every row


def _sums_so_far(values: FloatArray, decay: float) -> FloatArray:
    """The sum of the values before each place, discounted by `decay` for each step back."""
    return np.r_[0, varying_ar1(np.full(len(values), decay), np.ascontiguousarray(values))]


def _mean_outside(values: FloatArray, span: int, decay: float) -> FloatArray:
    """For each run of `span` values, a weighted mean of the others."""

    def sums(values: FloatArray) -> FloatArray:
        before, after = _sums_so_far(values, decay), _sums_so_far(values[::-1], decay)[::-1]
        return before[:-span] + after[span:]

    return sums(values) / sums(np.ones(len(values)))


def _margins(changes: FloatArray, span: int, variance: FloatArray | float) -> FloatArray:
    """The margin by which each run of `span` changes passes the bar for an outlier."""
    parts = (changes, np.abs(changes), changes * changes)
    net, travelled, total = (np.convolve(part, np.ones(span), "valid") for part in parts)
    returns = (np.abs(net) <= (1 - _CANCELLED) * travelled) & (variance > 1e-12 * total)
    gain = (total - net * net / span) / np.where(returns, variance, np.inf)
    return gain - _LEAST_GAIN - _GAIN_PER_ROW * (span - 1)


def _strongest(changes: FloatArray) -> tuple[float, int, int]:
    """The margin, start and length of the run of changes that is most like an outlier's."""
    best, squares = (0.0, 0, 0, 0.0), changes * changes
    # The gain is at most the run's squares, so most series can be cleared at once.
    if (_LONGEST + 1) * squares.max() < _LEAST_GAIN * np.median(squares):
        return best[:3]
    for span in range(2, _LONGEST + 2):
        variances = np.maximum(*(_mean_outside(squares, span, decay) for decay in (_DECAY, 1.0)))
        margins = _margins(changes, span, variances)
        start = int(margins.argmax())
        best = max(best, (float(margins[start]), start, span, float(variances[start])))
    # Ordinary rows at the run's ends lower the variance outside it. Holding that drops them.
    _, first, longest, variance = best
    for span in range(2, longest):
        margins = _margins(changes[first : first + longest], span, variance)
        best = max(best, (float(margins.max()), first + int(margins.argmax()), span, variance))
    return best[:3]


def find_outliers(levels: FloatArray, causes: FloatArray) -> Outliers:
    """Find outliers in the columns of `levels`, or in the gap of one to the others. What the
    `causes` explain of the changes is no outlier.

    The effects are the distances from a straight line across the odd rows. They are taken in all
    the series alike, which leaves any relation among them as it is.
    """
    changes, effects = np.diff(levels, axis=0), np.zeros_like(levels)
    odd = np.zeros(len(levels), dtype=bool)
    causes = np.c_[np.ones(len(changes)), causes - causes.mean(axis=0)]
    causes /= np.maximum(np.abs(causes).max(axis=0), 1e-300)
    changes = changes - causes @ np.linalg.lstsq(causes, changes, rcond=1e-9)[0]
    watched = np.eye(levels.shape[1])
    if len(watched) > 1:
        units = levels.std(axis=0)
        gaps = np.linalg.pinv(np.corrcoef(levels.T), hermitian=True) / units[:, None]
        watched = np.c_[watched, gaps]
    for _ in range(_MOST if len(changes) > 4 * _LONGEST else 0):
        margin, start, span = max(map(_strongest, (changes @ watched).T))
        if margin <= 0:
            break
        run, inside = changes[start : start + span], slice(start + 1, start + span)
        effects[inside] += np.cumsum(run - run.mean(axis=0), axis=0)[:-1]
        run[:], odd[inside] = run.mean(axis=0), True
    return Outliers(np.flatnonzero(odd), effects)
