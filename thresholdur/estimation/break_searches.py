"""Searches for the break dates at which a unit root is least likely, in many samples at once."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .. import _options
from .._ext.dates import DateRange, fastest
from .._ext.search.plan import LagRule, in_groups
from .._types import FloatArray, IndexArray
from .criteria import by_order, choose_lags
from .deterministic import Deterministic

RELATION_TRIM = 0.15
_PULSE, _STEP, _RAMP = np.eye(3)
_SHAPES = {"level": [_STEP], "regime": [_STEP], "slope": [_RAMP], "both": [_STEP, _RAMP]}


class TermSearch(Protocol):
    """A choice of deterministic terms, such as dates or a frequency, for each of some samples."""

    def best(self, paths: FloatArray, lags: int) -> FloatArray:
        """A row for each sample: its statistic, and then what was chosen."""

    def net(self, paths: FloatArray, chosen: FloatArray) -> FloatArray:
        """The samples less the `chosen` terms, which least squares fits to their levels."""


@dataclass(frozen=True)
class Searched:
    """A search at the given `lags`, or at those that a `rule` picks for each sample.

    Left in, a break would pass for a moving average and call for many lags. So unless the rule is
    `plain`, it reads the sample net of what a search without lags finds.
    """

    search: TermSearch
    lags: int
    rule: LagRule | None
    plain: bool = False

    def of(self, paths: FloatArray) -> tuple[IndexArray, FloatArray]:
        """Each sample's order, and its row of `TermSearch.best`."""
        if self.rule is None:
            return np.full(paths.shape[1], self.lags), self.search.best(paths, self.lags)
        first = None if self.plain else self.search.best(paths, 0)
        net = paths if first is None else self.search.net(paths, first[:, 1:])

        def at_order(lags: int, chosen: IndexArray) -> FloatArray:
            if first is not None and not lags:
                return first[chosen]
            return self.search.best(paths.take(chosen, 1), lags)

        orders = choose_lags(self.rule, net)
        return orders, by_order(orders, at_order)

    def __call__(self, paths: FloatArray) -> FloatArray:
        return self.of(paths)[1][:, 0]


@dataclass(frozen=True)
class Breaks:
    """So many `breaks` beside some `terms`. A subclass has its own regression, in `_scan`."""

    terms: Deterministic
    breaks: int
    break_in: str
    trim: float

    @property
    def shapes(self) -> FloatArray:
        """The columns of a break in the level regression."""
        return np.array(_SHAPES[self.break_in])

    @property
    def slow_terms(self) -> int:
        """The integrated regressors that would shift a t-ratio about as far as the search does."""
        return self.breaks * (len(self.shapes) + 2)

    @property
    def gap(self) -> int:
        return 2 if self.break_in == "level" else 3

    def dates(self, lags: int) -> DateRange:
        """Each regime keeps two rows of the regression, or three if it has a slope of its own."""
        nobs = len(self.terms.sqrt_weights)
        trimmed = math.floor(self.trim * nobs + 1e-9)
        first, last = max(trimmed + 1, lags + 3), nobs - max(trimmed, len(self.shapes) + 1)
        if first + (self.breaks - 1) * self.gap > last:
            raise ValueError(
                f"Too few rows: with {lags} lags and trim={self.trim:g}, {nobs} observations leave "
                "no room for the breaks. Lower trim, or use fewer lags."
            )
        return DateRange(self.breaks, first, last, self.gap)

    def candidates(self) -> int:
        """The number of regressions in a search without lags."""
        breaks, first, last, gap = self.dates(0)
        count = math.comb(last - first + 1 - (breaks - 1) * (gap - 1), breaks)
        if count > _options.MAX_SEARCH_SIZE:
            raise ValueError(
                f"{count:,} pairs of dates exceed the limit of {_options.MAX_SEARCH_SIZE:,}. Use "
                "one break, a larger trim or data of a lower frequency."
            )
        return count

    def work(self, lags: int) -> float:
        """The cost of one search, in the rows of `Replications`."""
        return self.candidates() * (4 + (lags + 2) ** 2 / 2)

    def _scan(self, paths: FloatArray, lags: int) -> FloatArray:
        raise NotImplementedError

    def best(self, paths: FloatArray, lags: int) -> FloatArray:
        return self._scan(in_groups(paths), lags).T[: paths.shape[1]]

    def _net(self, series: FloatArray, chosen: FloatArray, switching: int = 0) -> FloatArray:
        terms = self.terms.basis(series.shape[1]), self.terms.sqrt_weights
        return fastest.net_of_breaks(series, in_groups(chosen.T), *terms, self.shapes, switching)

    def net(self, paths: FloatArray, chosen: FloatArray) -> FloatArray:
        return self._net(in_groups(paths)[None], chosen)[:, : len(chosen)]


class BreakDummies(Breaks):
    """Dummies in the Dickey-Fuller regression (Zivot and Andrews 1992; Lumsdaine and Papell 1997).
    Without a trend each break has a pulse too (Perron and Vogelsang 1992)."""

    def work(self, lags: int) -> float:
        return self.candidates() * len(self.shapes) ** 2 * (4 + lags / 4)

    def _regression(self, lags: int) -> tuple[int, FloatArray, FloatArray]:
        own = self.terms.sqrt_weights[lags + 1 :]
        return lags, self.terms.basis(len(own)), own

    def _scan(self, paths: FloatArray, lags: int) -> FloatArray:
        shapes = self.shapes if self.terms.trend == "ct" else np.array([_STEP, _PULSE])
        return fastest.scan_dummies(paths, self.dates(lags), *self._regression(lags), shapes)


class LargestJumps(BreakDummies):
    """Each date in turn is that of the largest jump (Narayan and Popp 2010)."""

    def candidates(self) -> int:
        breaks, first, last, _ = self.dates(0)
        return breaks * (last - first + 1)

    def _scan(self, paths: FloatArray, lags: int) -> FloatArray:
        lagged = [_STEP - _PULSE, _RAMP - _STEP][: len(self.shapes)]
        dates, shapes = self.dates(lags)._replace(breaks=1), np.array([*lagged, _PULSE])
        arguments = paths, dates, *self._regression(lags), shapes, True
        first = fastest.scan_dummies(*arguments)
        if self.breaks == 1:
            return first
        ratios, second = fastest.scan_dummies(*arguments, first[1])
        return np.array([ratios, np.minimum(first[1], second), np.maximum(first[1], second)])


class BreaksInChanges(Breaks):
    """The trend and its breaks are fitted to the changes (Lee and Strazicich 2003)."""

    def _scan(self, paths: FloatArray, lags: int) -> FloatArray:
        kinds = self.terms.trend == "ct", self.break_in != "slope", self.break_in != "level"
        centred = np.ascontiguousarray(self.terms.by_ols(paths))  # or the moments would cancel
        weights = self.terms.sqrt_weights**2
        return fastest.scan_differences(centred, self.dates(lags), lags, weights, *kinds)


@dataclass(frozen=True)
class BrokenRelation(Breaks):
    """Breaks in a long-run regression (Gregory and Hansen 1996; Hatemi-J 2008). Samples are
    (dates, reps, series), and the regression has the further columns `dummies`."""

    regressors: int
    dummies: FloatArray

    @property
    def _switching(self) -> int:
        return self.regressors if self.break_in == "regime" else 0

    @property
    def gap(self) -> int:
        return max(math.floor(self.trim * len(self.dummies) + 1e-9), self._switching + 2)

    def work(self, lags: int) -> float:
        return super().work(lags) * (1 + self.regressors + self.dummies.shape[1]) ** 2

    def _centred(self, paths: FloatArray) -> FloatArray:
        """The series first, as its residuals without a break, since levels cancel badly."""
        shape = self.dummies.shape[1], *paths.shape[:2]
        dummies = np.broadcast_to(self.dummies.T[:, :, None], shape)
        series = np.concatenate([np.moveaxis(paths, -1, 0), dummies])
        series = np.ascontiguousarray(series - series.mean(axis=1, keepdims=True))
        series[0] = self._net(series, np.empty((paths.shape[1], 0)))
        return series

    def _scan(self, paths: FloatArray, lags: int) -> FloatArray:
        options = self.terms.sqrt_weights**2, self.terms.trend == "ct", self._switching
        return fastest.scan_relations(self._centred(paths), self.dates(lags), lags, *options)

    def net(self, paths: FloatArray, chosen: FloatArray) -> FloatArray:
        series = self._centred(in_groups(paths))
        return self._net(series, chosen, self._switching)[:, : len(chosen)]
