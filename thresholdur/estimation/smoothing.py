"""A path of the errors' variance, from exponential averages of their squares."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._ext.recursions import varying_ar1
from .._types import FloatArray

_SHARES = (0.03, 0.015, 0.06, 0.12, 0.24)  # bandwidths over the sample size, the usual one first
_NARROWEST = 6.0  # the least bandwidth in rows; with fewer, a row's own square counts too much
_FLOOR = 1e-2  # the least share of the median variance, so that no weight is unbounded
_STILL = 3e-5  # a change below this share of the usual one is rounding noise, also in float32
_GAIN = 1.1  # the least gain in efficacy that counts; a smaller one may well be chance
_SKEW = 2.0  # the critical value of the sign test, in standard errors
_TRACE = 1e-12  # the weight of a row that stands still, so that no average is empty


def kernel_sums(values: FloatArray, bandwidth: float) -> FloatArray:
    """The sum around each row, with weights that fall by a factor of e in each `bandwidth`."""
    decay = np.full(len(values), math.exp(-1 / bandwidth))
    earlier, later = (varying_ar1(decay, np.ascontiguousarray(v)) for v in (values, values[::-1]))
    return earlier + later[::-1] - values


class Path(NamedTuple):
    efficacy: float  # a weighted test's efficacy against a small shift; 1 for equal weights
    bandwidth: float
    variance: FloatArray


class Smoother:
    """Variance paths for the `errors` in some `rows` of one `series` or several. A row in which all
    stand still, as a rate at its floor does, shows nothing of the size of a move, and takes its
    neighbours' variance."""

    def __init__(self, errors: FloatArray, series: FloatArray, rows: slice) -> None:
        changes = np.abs(np.diff(series.reshape(len(series), -1), axis=0, prepend=np.inf))
        moved = (changes[rows] > _STILL * np.sqrt(np.mean(changes[1:] ** 2, axis=0))).any(axis=1)
        self.errors, self.counts = errors, moved + _TRACE
        self.mean = float(self.counts @ errors**2 / self.counts.sum())
        self.squares = moved * errors**2 + _TRACE * self.mean
        # The mean would not do: in the level of a growing series it is that of the last years.
        sums, mass = (kernel_sums(values, _NARROWEST) for values in (self.squares, self.counts))
        self.floor = _FLOOR * float(np.median(sums / mass)) + 1e-9 * self.mean
        if series.ndim == 1 and moved.any():
            # A series that moves in steps hides whatever is smaller than one. Its calm years would
            # otherwise take all the weight, and nothing adjusts in them.
            steps = changes[rows][moved]
            self.floor += float(np.mean(~moved) * np.median(steps) ** 2)

    def _bandwidths(self) -> list[float]:
        """The candidates, the usual one first. In a long sample they halve as far as they may."""
        widths = [max(share * len(self.errors), _NARROWEST) for share in _SHARES]
        while min(widths) >= 2 * _NARROWEST:
            widths.append(min(widths) / 2)
        return list(dict.fromkeys(widths))

    def best(self, bandwidth: float | None = None) -> Path:
        """The variance path at this `bandwidth`, or at the one that the data favour.

        A row's own square plays outliers down, but makes the errors look smaller than they are and
        biases the weighted mean of skewed ones. So it counts only where weighting clearly pays.
        """
        widths = [bandwidth] if bandwidth else self._bandwidths()
        others, own = zip(*map(self.paths, widths), strict=True)
        paths = others if self._is_skewed(own[0].variance) else own
        found = max(paths, key=lambda path: path.efficacy)
        if found.efficacy < _GAIN:
            return max(others, key=lambda path: path.bandwidth)
        return found if found.efficacy > _GAIN * paths[0].efficacy else paths[0]

    def paths(self, bandwidth: float) -> tuple[Path, Path]:
        """Two-sided variance paths: one without each row's own square, and one with it."""
        sums, mass = kernel_sums(self.squares, bandwidth), kernel_sums(self.counts, bandwidth)
        others = np.maximum(sums - self.squares, 0) / np.maximum(mass - self.counts, _TRACE)
        others, own = others + self.floor, sums / mass + self.floor
        own_share = self.squares / (own * mass)
        return self._path(others, bandwidth, 0.0), self._path(own, bandwidth, own_share)

    def _path(self, variance: FloatArray, bandwidth: float, own_share: Any) -> Path:
        """Rate a path. A shift in an error moves its weight too, by its share in its variance."""
        weights = self.mean / variance
        slope = float(self.counts @ (weights * (1 - 2 * own_share)))
        noise = float(self.squares / self.mean @ weights**2)
        return Path(slope**2 / noise / float(self.counts.sum()), bandwidth, variance)

    def _is_skewed(self, variance: FloatArray) -> bool:
        standard = self.errors / np.sqrt(variance)
        signs = np.sign(standard - np.average(standard, weights=self.counts))
        return bool(abs(self.counts @ signs) > _SKEW * math.sqrt(self.counts.sum()))
