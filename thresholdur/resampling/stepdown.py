"""Which of many hypotheses to reject, from draws that are in step. Large values reject, and draws
are (replications, hypotheses)."""

import numpy as np
from scipy import stats

from .._types import FloatArray

# The false discovery rates that are tried: every thousandth to 1%, half per cent to 10%, and 5%.
RATES = np.r_[1:10, 10:100:5, 100:1000:50] / 1000


def balanced(statistics: FloatArray, draws: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Both on a scale that all hypotheses share, though their null laws differ: the rank among a
    hypothesis's own draws, and within a rank the distance from their mean.

    By ranks, the step-down never rejects less than Holm's method. Without the distance, no adjusted
    p-value could fall below the number of hypotheses over that of replications.
    """
    values = np.vstack([statistics, draws])  # the data count as a draw, which makes the level exact
    for own in values.T:
        distance = (own - own.mean()) / (own.std() or 1.0)
        own[:] = stats.rankdata(own, "min") + np.arctan(distance) / np.pi
    return values[0], values[1:]


def step_down(statistics: FloatArray, draws: FloatArray) -> FloatArray:
    """P-values adjusted for the chance of any false rejection (Romano and Wolf 2005). Each
    statistic is ranked among the draws' extremes over itself and all that are weaker."""
    order, adjusted = np.argsort(statistics), np.empty(len(statistics))
    extremes = np.full(len(draws), -np.inf)
    for j in order:
        np.maximum(extremes, draws[:, j], out=extremes)
        adjusted[j] = (1 + np.count_nonzero(extremes >= statistics[j])) / (1 + len(draws))
    adjusted[order[::-1]] = np.maximum.accumulate(adjusted[order[::-1]])
    return adjusted


def discovery_limits(statistics: FloatArray, draws: FloatArray, rates: FloatArray) -> FloatArray:
    """The critical values that bound the false discovery rate (Romano, Shaikh and Wolf 2008), for
    each of the `rates` and from the weakest statistic up.

    Each takes the weaker hypotheses as true and the stronger as rightly rejected. A draw above it
    then costs the share of false rejections among all, once the step-down has run on.
    """
    order, (reps, count) = np.argsort(statistics), draws.shape
    limits = np.empty((len(rates), count))
    for j in range(count):
        ranked = np.sort(draws[:, order[: j + 1]], axis=1)[:, ::-1]
        ranked = np.c_[ranked[np.argsort(-ranked[:, 0])], np.full(reps, -np.inf)]
        for own, rate in zip(limits, rates, strict=True):
            # A draw costs at least 1 / (count - j), so the limit lies among so many highest.
            reach = min(int(rate * reps * (count - j)) + 1, reps)
            false = 1 + (ranked[:reach, 1:] > np.r_[own[:j][::-1], 0]).argmin(axis=1)
            costs = np.cumsum(false / (count - j - 1 + false)) / reps
            allowed = int(np.count_nonzero(costs <= rate))
            own[j] = ranked[allowed, 0] if allowed < reps else -np.inf
    return limits


def step_down_by_discoveries(statistics: FloatArray, draws: FloatArray) -> FloatArray:
    """The least of `RATES` from which on each hypothesis is rejected, or one."""
    order, adjusted = np.argsort(statistics)[::-1], np.empty(len(statistics))
    passed = statistics[order] > discovery_limits(statistics, draws, RATES)[:, ::-1]
    rejected = np.logical_and.accumulate(passed, axis=1)
    lasting = np.logical_and.accumulate(rejected[::-1]).sum(axis=0)
    adjusted[order] = np.r_[1.0, RATES[::-1]][lasting]
    return adjusted
