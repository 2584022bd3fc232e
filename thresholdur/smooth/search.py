"""Least squares over a transition's speed and location: a grid, and then Newton's method.

Here the threshold variable is standardised, so that nothing depends on its units.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._ext.smooth.kernels import Surface
from .._types import FloatArray, IndexArray
from ..estimation.least_squares import Design, basis_of, weigh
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
    limit: str  # "slow" or "fast" if the speed has run to one
    at_edge: bool  # whether the trimming holds the location


@dataclass(frozen=True)
class Landscape:
    """The SSR of `fixed`, with the `switching` columns times the transition added."""

    rule: SmoothRule
    rows: FloatArray  # as a Surface takes them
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
        basis, response = basis_of(fixed), weigh(fixed.response, fixed.roots)
        columns = basis_of(switching), basis, response - basis @ (response @ basis)
        rows, keys = np.ascontiguousarray(np.column_stack(columns)[order]), keys[order] - centre
        count = len(switching.names)
        return cls(rule, rows, keys / scale, order, count, centre, scale, tolerance / scale)

    @property
    def surface(self) -> Surface:
        return Surface(self.rows, self.keys, self.count, self.rule.exponential)

    @property
    def _splits(self) -> IndexArray:
        """The rows below each gap between distinct values."""
        return np.flatnonzero(np.diff(self.keys) > self.tolerance) + 1

    @property
    def _admissible(self) -> IndexArray:
        splits, nobs = self._splits, len(self.keys)
        least = max(self.rule.trimmed(nobs), self.count + 1)
        return splits[(splits >= least) & (splits <= nobs - least)]

    def refusal(self, label: str) -> str:
        """Why there is nothing to search, if so."""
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
        needed = int(bool(self.centre)) if rule.exponential else self.count + 1
        if not rule.searches and min((keys < 0).sum(), (keys > 0).sum()) < needed:
            low, high = self.centre + self.scale * keys[[0, -1]]
            return (
                f"The threshold {self.centre:g} is not admissible: {label} runs from {low:.6g} to "
                f"{high:.6g}. Choose one well inside that range, or threshold='estimate'."
            )
        return ""

    @property
    def box(self) -> FloatArray:
        """The least and greatest rate, and location."""
        rule, keys, locations = self.rule, self.keys, [0.0, 0.0]
        if rule.searches:
            splits = self._admissible
            locations = [keys[splits[0] - 1], keys[splits[-1]]]
        if not isinstance(rule.speed, str):
            rates = [Transition.at_speed(rule.exponential, rule.speed, 0).rate * self.scale] * 2
        elif rule.exponential:  # a narrower middle regime would only single out a few rows
            away = np.sort(np.abs(keys - keys[len(keys) // 2] * rule.searches))
            rows = max(rule.trimmed(len(keys)), self.count + 1, (away <= self.tolerance).sum() + 1)
            rates = [_SLOWEST, max(math.sqrt(math.log(2)) / away[rows - 1], 2 * _SLOWEST)]
        else:  # and a steeper transition would part values that differ by rounding alone
            rates = [_SLOWEST, min(_STEEPEST, 0.1 / self.tolerance)]
        return np.array([*rates, *locations])

    def _rates(self, box: FloatArray, ratio: float) -> FloatArray:
        """Up to where the transition is as narrow as the gaps between the rows."""
        top = max(min(box[1], 2 * len(self.keys), _STEEPEST_GRID), box[0])
        return np.geomspace(box[0], top, 1 + math.ceil(math.log(top / box[0], ratio)))

    def _steps(self, box: FloatArray) -> Scan:
        """The threshold model's candidates."""
        splits = self._admissible
        between = box[2:3] if box[2] == box[3] else (self.keys[splits - 1] + self.keys[splits]) / 2
        return np.full(len(between), box[1]), between

    def _scans(self, box: FloatArray) -> list[Scan]:
        low, high = box[2:]
        if low == high:
            rates = self._rates(box, 1.4)
            return [(rates, np.full(len(rates), low))]
        scans, (ratio, spacing) = [], (1.5, 0.35) if self.rule.exponential else (2.0, 1.0)
        for rate in self._rates(box, ratio):
            count = min(int((high - low) * rate / spacing), 8 * len(self.keys)) + 5
            scans.append((np.full(count, rate), np.linspace(low, high, count)))
        return scans

    def _descend(self, surface: Surface, box: FloatArray, scans: list[Scan]) -> FloatArray:
        points, lengths = np.concatenate(scans, axis=1), [len(rates) for rates, _ in scans]
        ssr, lines = surface.grid(*points), np.repeat(np.arange(len(scans)), lengths)
        walls, rises = np.diff(lines) > 0, ssr[1:] >= ssr[:-1]
        dips = np.flatnonzero(np.r_[True, walls | ~rises] & np.r_[walls | rises, True])
        dips = dips[ssr[dips].argsort(kind="stable")]
        dips = dips[ssr[dips] <= ssr.min() * (1 + _MARGIN / len(self.keys))]
        # Steep lines have many dips, which must not crowd out the others' best.
        starts = np.union1d(dips[:_STARTS], dips[np.unique(lines[dips], return_index=True)[1]])
        ends = surface.descend(points.T[starts], np.tile(box, (len(starts), 1)))
        return ends[np.argmax(ends[:, 0] <= ends[:, 0].min() * (1 + _TIE))]

    def lowest(self, surface: Surface, box: FloatArray) -> FloatArray:
        """The SSR, rate and location; the SSR is infinite if every regression is singular.

        A very steep logistic curve can lower the SSR by bending around a row or two. It is tried
        only if the fit heads that way, or is no better than a step.
        """
        if self.rule.exponential or not box[0] < _STEEPEST_SMOOTH < box[1]:
            return self._descend(surface, box, self._scans(box))
        smooth, steep = np.array([box, box])
        smooth[1] = steep[0] = _STEEPEST_SMOOTH
        best, steps = self._descend(surface, smooth, self._scans(smooth)), self._steps(box)
        if best[1] < _STEEPEST_SMOOTH and best[0] < surface.grid(*steps).min():
            return best
        return self._descend(surface, box, [(best[1:2], best[2:]), *self._scans(steep), steps])

    def optimum(self) -> Optimum:
        box = self.box
        ssr, rate, location = self.lowest(self.surface, box).tolist()
        limit = "slow" if rate <= box[0] else "fast" if rate >= box[1] else ""
        if not self.rule.exponential:
            moving = self.keys[np.abs(rate * (self.keys - location)) < 5]
            if len(moving) < 4 or np.ptp(moving) <= self.tolerance:
                limit = "fast"
        at_edge = self.rule.searches and not box[2] < location < box[3]
        found = self.rule.exponential, rate / self.scale, self.centre + self.scale * location
        return Optimum(
            ssr, Transition(*found), limit * ("speed" in self.rule.estimated), bool(at_edge)
        )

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
