"""Which terms of a regression are lags or changes of one another, as their values show."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._types import FloatArray, IndexArray

Terms = dict[str, Any]  # a constant is a number, and any other term an array
_ROUNDING = 1e-6


def is_multiple(first: FloatArray, second: FloatArray) -> bool:
    """Whether one is a linear function of the other, up to rounding."""
    if len(first) < 5:
        return False
    first, second = first - first.mean(), second - second.mean()
    return bool((first @ second) ** 2 > (1 - 1e-8) * (first @ first) * (second @ second))


def _variables(expression: str) -> set[str]:
    return set(re.findall(r"\b[^\W\d]\w*\b(?!\(|\.(?!shift|diff))", expression))


def has_lag_of(outcome: str, term: str) -> bool:
    """Whether a formula's `term` is made from the past of the `outcome`, as an interaction or a gap
    is. No values show that, so the names must."""
    own = _variables(outcome)
    lagged = re.search(r"\b(lag|diff|shift)\(", term)
    return bool(lagged and own and own <= _variables(term))


@dataclass(frozen=True)
class Lags:
    """`position` rises with the rows, and rows that are j periods apart differ in it by j."""

    position: IndexArray
    longest: int

    def pairs(self, lag: int) -> tuple[IndexArray, IndexArray]:
        """The rows that have one `lag` periods earlier, and those earlier rows."""
        earlier = np.searchsorted(self.position, self.position - lag)
        now = np.flatnonzero(self.position[earlier] == self.position - lag)
        return now, earlier[now]

    @cached_property
    def _stretch(self) -> IndexArray:
        """The last rows of the longest run without a gap, latest first."""
        runs = self.position - np.arange(len(self.position))
        values, counts = np.unique(runs, return_counts=True)
        return np.flatnonzero(runs == values[counts.argmax()])[::-1][: self.longest + 1]

    def lag_of(self, values: FloatArray, series: FloatArray, least: int = 1) -> int | None:
        """By how many periods the `values` lag the `series`, if they do. NaN matches anything."""
        slack = _ROUNDING * np.nanmax(np.abs(series))
        # One row rules out nearly every lag.
        possible = ~(np.abs(series[self._stretch] - values[self._stretch[0]]) > slack)
        for lag in (np.flatnonzero(possible[least:]) + least).tolist():
            now, earlier = self.pairs(lag)
            gaps = np.abs(values[now] - series[earlier])
            if (gaps <= slack).sum() >= 5 and not (gaps > slack).any():
                return lag
        return None

    def changes(self, values: FloatArray) -> FloatArray:
        now, earlier = self.pairs(1)
        changes = np.full(len(values), np.nan)
        changes[now] = values[now] - values[earlier]
        return changes

    def is_level(self, values: FloatArray, outcome: FloatArray, lag: int = 1) -> bool:
        """Whether the `values` are the lagged level whose change the `outcome` is, in any units."""
        now, earlier = self.pairs(lag)
        return is_multiple(values[now] - values[earlier], outcome[earlier])

    def _lead(self, first: FloatArray, second: FloatArray) -> int | None:
        """The periods by which the `first` is ahead of the `second`, or else behind it. Seasons are
        lags of each other both ways, and so count as neither."""
        ahead, behind = self.lag_of(second, first, 0), self.lag_of(first, second)
        if behind is None:
            return ahead
        return -behind if ahead is None else None

    def long_run(
        self, outcome: FloatArray, terms: Terms, own: Sequence[str]
    ) -> tuple[tuple[str, ...], ...]:
        """The terms beside the `own` lags that last, each with its lags. A change of the outcome or
        of another term is zero in the long run."""
        varying = {n: v for n, v in terms.items() if np.ndim(v) and len(np.unique(v)) > 2}
        steps = [self.changes(values) for values in (outcome, *varying.values())]
        sums: list[list[str]] = []
        for name in (name for name in terms if name not in own):
            if name not in varying:
                sums.append([name])
            elif all(self._lead(step, terms[name]) is None for step in steps):
                for group in (group for group in sums if group[0] in varying):
                    if (lead := self._lead(terms[name], terms[group[0]])) is not None:
                        group.insert(0 if lead > 0 else len(group), name)
                        break
                else:
                    sums.append([name])
        return tuple(map(tuple, sums))
