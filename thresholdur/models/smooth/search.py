"""Least squares over a transition's speed and location: a grid, and then Newton's method.

Here the threshold variable is standardised, so that nothing depends on its units.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._ext.smooth.kernels import Surface
from ..._types import FloatArray, IndexArray
from ...estimation.least_squares import Design, basis_of, residuals_on, weigh
from .transition import SmoothRule, Transition

_SLOWEST = 0.1  # over the sample, the transition is then all but a line or a parabola
_STEEPEST_SMOOTH = 100.0
_STEEPEST = 1e6
_STEEPEST_GRID = 4096
_FEWEST_VALUES = 4
_STARTS = 24
_MARGIN = 4.0  # error variances by which a start may lie above the grid's best
_TIE = 1e-10

Scan = tuple[FloatArray, FloatArray]  # the rates and locations along one line of the grid


class Optimum(NamedTuple):
    ssr: float
    transition: Transition
    limit: str  # "slow" or "fast" if the speed has run to that limit, and otherwise empty
    at_edge: bool  # whether the trimming holds the location


def _near_least(ssr: FloatArray, share: float) -> np.ndarray:
    """Which SSRs are within `share` of the least, which rounding can make negative."""
    return ssr <= ssr.min() + abs(ssr.min()) * share


def _best(ends: FloatArray) -> FloatArray:
    """The end of a descent with the least SSR; the first, if only rounding tells several apart."""
    return ends[_near_least(ends[:, 0], _TIE).argmax()]


@dataclass(frozen=True)
class Landscape:
    """The SSR of `fixed`, with the `switching` columns times the transition added."""

    rule: SmoothRule
    rows: FloatArray  # switching basis, fixed basis and response, sorted by `keys`
    keys: FloatArray
    order: IndexArray
    count: int
    centre: float
    scale: float
    tolerance: float

    @classmethod
    def of(
        cls, rule: SmoothRule, fixed: Design, switching: Design, keys: FloatArray, tolerance: float
    ) -> Landscape:
        centre = float(keys.mean()) if rule.searches else rule.given[0]
        scale, order = math.sqrt(np.mean((keys - centre) ** 2)), keys.argsort()
        basis, response = basis_of(fixed), weigh(fixed.response, fixed.sqrt_weights)
        columns = basis_of(switching), basis, residuals_on(basis, response)
        rows, keys = np.ascontiguousarray(np.column_stack(columns)[order]), keys[order] - centre
        count = len(switching.names)
        return cls(rule, rows, keys / scale, order, count, centre, scale, tolerance / scale)

    @property
    def surface(self) -> Surface:
        return Surface(self.rows, self.keys, self.count, self.rule.exponential)

    @property
    def _splits(self) -> IndexArray:
        """The number of rows below each gap between distinct values."""
        return np.flatnonzero(np.diff(self.keys) > self.tolerance) + 1

    @cached_property
    def _admissible(self) -> IndexArray:
        splits, nobs = self._splits, len(self.keys)
        least = max(self.rule.trimmed(nobs), self.count + 1)
        return splits[(splits >= least) & (splits <= nobs - least)]

    def refusal(self, label: str) -> str:
        """The reason why there is nothing to search, or an empty string."""
        rule, keys = self.rule, self.keys
        if len(self._splits) + 1 < _FEWEST_VALUES:
            return (
                f"There is no admissible threshold: {label} takes under {_FEWEST_VALUES} values, "
                "too few to show a transition's shape. Use a model with a sharp threshold."
            )
        if rule.searches and not len(self._admissible):
            return (
                f"There is no admissible threshold: no value of {label} has enough rows on both "
                "sides. Lower trim, use more data or choose a threshold variable with fewer ties."
            )
        needed = self.count + 1  # rows on each side of a given location
        if rule.exponential:
            needed = 1 if self.centre else 0
        if not rule.searches and min((keys < 0).sum(), (keys > 0).sum()) < needed:
            low, high = self.centre + self.scale * keys[[0, -1]]
            return (
                f"The threshold {self.centre:g} is not admissible: {label} runs from {low:.6g} to "
                f"{high:.6g}. Choose one well inside that range, or threshold='estimate'."
            )
        return ""

    @property
    def _midpoints(self) -> FloatArray:
        """The middle of each admissible gap."""
        splits = self._admissible
        return (self.keys[splits - 1] + self.keys[splits]) / 2

    @cached_property
    def _windows(self) -> tuple[FloatArray, FloatArray]:
        """The ends of each narrowest range that a middle regime may have."""
        keys = self.keys
        rows = max(self.rule.trimmed(len(keys)), self.count + 1)
        beyond_ties = np.searchsorted(keys, keys + self.tolerance, "right")
        last = np.maximum(np.arange(len(keys)) + rows - 1, beyond_ties)
        return keys[last < len(keys)], keys[last[last < len(keys)]]

    def _greatest_rate(self, locations: FloatArray) -> FloatArray:
        """The greatest rate of an exponential transition. At a higher one, the middle regime would
        only single out a few rows."""
        low, high = self._windows
        nearest = np.searchsorted(low + high, 2 * locations) - np.array([[1], [0]])
        nearest = np.clip(nearest, 0, len(low) - 1)
        reach = np.maximum(locations - low[nearest], high[nearest] - locations).min(axis=0)
        return np.maximum(math.sqrt(math.log(2)) / reach, 2 * _SLOWEST)

    def admits(self, rates: FloatArray, locations: FloatArray) -> Any:
        """Which of these transitions within the `box` the search may choose."""
        limited = self.rule.exponential and "speed" in self.rule.estimated
        return rates <= self._greatest_rate(locations) if limited else True

    @property
    def box(self) -> FloatArray:
        """The bounds of the search: least and greatest rate, then least and greatest location."""
        rule = self.rule
        locations = self._midpoints if rule.searches else np.zeros(1)
        if not isinstance(rule.speed, str):
            rates = [Transition.at_speed(rule.exponential, rule.speed, 0).rate * self.scale] * 2
        elif rule.exponential:
            rates = [_SLOWEST, 1.5 * float(self._greatest_rate(locations).max())]
        else:  # a steeper transition would part values that differ by rounding alone
            rates = [_SLOWEST, min(_STEEPEST, 0.1 / self.tolerance)]
        return np.array([*rates, *locations[[0, -1]]])

    def _rates(self, box: FloatArray, ratio: float) -> FloatArray:
        """The grid's rates, up to where the transition is as narrow as the gaps between rows."""
        top = max(min(box[1], 2 * len(self.keys), _STEEPEST_GRID), box[0])
        return np.geomspace(box[0], top, 1 + math.ceil(math.log(top / box[0], ratio)))

    def _steps(self, box: FloatArray) -> Scan:
        """The sharp threshold model's candidates, as transitions at the greatest rate."""
        midpoints = box[2:3] if box[2] == box[3] else self._midpoints
        return np.full(len(midpoints), box[1]), midpoints

    def _scans(self, box: FloatArray) -> list[Scan]:
        low, high = box[2:]
        if low == high:
            rates = self._rates(box, 1.4)
            return [(rates, np.full(len(rates), low))]
        scans, (ratio, spacing) = [], (1.5, 0.35) if self.rule.exponential else (2.0, 1.0)
        for rate in self._rates(box, ratio):
            count = int((high - low) * rate / spacing) + 5
            locations = np.linspace(low, high, min(count, 8 * len(self.keys)))
            if count > len(locations):  # too coarse where the rows are dense
                locations = np.union1d(locations, self._midpoints)
            scans.append((np.full(len(locations), rate), locations))
        return scans

    def _descents(self, surface: Surface, box: FloatArray, scans: list[Scan]) -> FloatArray:
        """Where Newton's method ends, from the best dips along the `scans`."""
        points, lengths = np.concatenate(scans, axis=1), [len(rates) for rates, _ in scans]
        ssr, lines = surface.grid(*points), np.repeat(np.arange(len(scans)), lengths)
        walls, rises = np.diff(lines) > 0, ssr[1:] >= ssr[:-1]
        dips = np.flatnonzero(np.r_[True, walls | ~rises] & np.r_[walls | rises, True])
        dips = dips[ssr[dips].argsort(kind="stable")]
        dips = dips[_near_least(ssr[dips], _MARGIN / len(self.keys))]
        # Steep lines have many dips, which must not crowd out the others' best.
        starts = np.union1d(dips[:_STARTS], dips[np.unique(lines[dips], return_index=True)[1]])
        return surface.descend(points.T[starts], np.tile(box, (len(starts), 1)))

    def _lowest_narrow(self, surface: Surface, box: FloatArray) -> FloatArray:
        """The best point along `_greatest_rate`, which zigzags with a peak in each window."""
        peaks = np.clip(np.add(*self._windows) / 2, *box[2:])
        locations = np.unique(np.r_[peaks[:: 1 + len(peaks) // 500], box[2:]])
        for _ in range(3):
            best = surface.grid(self._greatest_rate(locations), locations).argmin()
            around = locations[np.clip(best + np.arange(-1, 2), 0, len(locations) - 1)]
            locations = np.unique(np.linspace(around[:2], around[1:], 12))
        point = np.r_[self._greatest_rate(around[1:2]), around[1]][None]
        return surface.descend(point, point.repeat(2, axis=1))

    def _lowest_exponential(self, surface: Surface, box: FloatArray) -> FloatArray:
        scans = []
        for rates, locations in self._scans(box):
            if (allowed := rates <= self._greatest_rate(locations)).any():
                scans.append((rates[allowed], locations[allowed]))
        ends = self._descents(surface, box, scans)
        ends = ends[ends[:, 1] < self._greatest_rate(ends[:, 2])]
        return _best(np.r_[ends, self._lowest_narrow(surface, box)])

    def lowest(self, surface: Surface, box: FloatArray) -> FloatArray:
        """The least SSR, infinite if every regression is singular, with its rate and location.

        A very steep logistic curve can lower the SSR by bending around a row or two. It is tried
        only if the fit heads that way, or is no better than a step.
        """
        if self.rule.exponential and box[0] < box[1]:
            return self._lowest_exponential(surface, box)
        if not box[0] < _STEEPEST_SMOOTH < box[1]:
            return _best(self._descents(surface, box, self._scans(box)))
        smooth, steep = np.array([box, box])
        smooth[1] = steep[0] = _STEEPEST_SMOOTH
        best, steps = _best(self._descents(surface, smooth, self._scans(smooth))), self._steps(box)
        if best[1] < _STEEPEST_SMOOTH and best[0] < surface.grid(*steps).min():
            return best
        scans = [(best[1:2], best[2:]), *self._scans(steep), steps]
        return _best(self._descents(surface, box, scans))

    def optimum(self) -> Optimum:
        box = self.box
        ssr, rate, location = self.lowest(self.surface, box).tolist()
        if self.rule.exponential:
            fast = rate >= self._greatest_rate(np.array([location]))[0]
        else:
            moving = self.keys[np.abs(rate * (self.keys - location)) < 5]
            fast = len(moving) < 4 or np.ptp(moving) <= self.tolerance
        limit = ""
        if "speed" in self.rule.estimated:
            limit = "fast" if fast else "slow" if rate <= box[0] else ""
        at_edge = self.rule.searches and not box[2] < location < box[3]
        found = self.rule.exponential, rate / self.scale, self.centre + self.scale * location
        return Optimum(ssr, Transition(*found), limit, bool(at_edge))

    def box_around(self, transition: Transition) -> FloatArray:
        """The part of `box` in which that estimate is the best."""
        box = self.box
        if not self.rule.exponential and transition.rate * self.scale < _STEEPEST_SMOOTH:
            box[1] = min(box[1], _STEEPEST_SMOOTH)
        return box

    def least_at(self, surface: Surface, box: FloatArray, location: float) -> float:
        """The SSR at the best speed for a location in the data's units."""
        held = (location - self.centre) / self.scale
        return float(self.lowest(surface, np.r_[box[:2], held, held])[0])
