"""The search for the cuts between regimes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._ext.search.plan import Plan, Search
from ..._options import MAX_SEARCH_SIZE
from ..._types import FloatArray, IndexArray
from ...estimation.least_squares import Design, basis_of, least_squares, require_rows, weigh
from ...estimation.partitions import Partitions
from ...estimation.search import Problem, search
from ...estimation.splits import Line, Splits
from .terms import Regimes, RegimeTerms

_EXHAUSTIVE_WORK = 2e9  # multiplications; about a second or two


@dataclass(frozen=True)
class RegimeSearch:
    """The searches of a specification on some rows."""

    spec: RegimeTerms
    lags: Any
    rows: slice

    @cached_property
    def linear(self) -> Design:
        """The regression without regimes or effects, with the switching terms first."""
        spec, rows = self.spec, self.rows
        switching = spec.switching_names
        terms = sorted(spec.terms(self.lags, rows), key=lambda term: term[0] not in switching)
        require_rows(rows.stop - rows.start, len(terms) + spec.absorbed + 3)
        return Design.of(terms, spec.sample.endog[rows], spec.sample.sqrt_weights(rows))

    @property
    def size(self) -> int:
        return len(self.spec.switching_names)

    @property
    def nobs(self) -> int:
        return self.rows.stop - self.rows.start

    @property
    def min_rows(self) -> int:
        return max(self.spec.trimmed(self.nobs), self.size + 1)

    @cached_property
    def line(self) -> Line:
        """Ties are ordered by the response, so that the order of the rows decides nothing."""
        return Line.of(*self.spec.keys(self.rows), self.linear.response)

    @cached_property
    def switching(self) -> FloatArray:
        return np.linalg.qr(self.linear.weighted.matrix[:, : self.size])[0]

    def places(self, structure: Regimes) -> list[int]:
        return np.searchsorted(self.line.keys, structure.cuts, "right").tolist()

    def at(self, places: Sequence[int]) -> Regimes:
        keys = self.line.keys[np.array(sorted(places), np.intp) - 1]
        return self.spec.at(keys.tolist(), self.lags, self.rows)

    def splits(self, held: Regimes, places: IndexArray) -> Splits:
        """These candidates for one cut more than are `held`."""
        design, effects = self.spec.design(held, self.rows), self.spec.effects
        fit = least_squares(design)
        basis, resid = basis_of(design, fit), weigh(fit.resid, design.sqrt_weights)
        basis = basis if effects is None else np.c_[basis, effects.of_dates]
        return Splits(self.line, places, self.switching, basis, resid, effects)

    def further(self, held: Regimes) -> Splits:
        """The candidates for one cut more that the trimming allows."""
        return self.splits(held, self.line.free(self.places(held), self.min_rows)).regular()

    def given_splits(self, given: Regimes) -> Splits:
        """One candidate that adds all the `given` cuts to the linear fit."""
        columns = [
            self.switching * (self.line.ranks < place)[:, None] for place in self.places(given)
        ]
        splits = self.splits(Regimes(lags=self.lags), np.array([self.nobs], np.intp))
        return replace(splits, switching=np.hstack(columns))

    def _added(self, places: Sequence[int]) -> tuple[list[int], float] | None:
        """The places with the best further one, and their SSR."""
        splits = self.further(self.at(places))
        if not len(splits.places):
            return None
        best = int(splits.gains.argmax())
        ssr = float(splits.resid @ splits.resid - splits.gains[best])
        return sorted([*places, int(splits.places[best])]), ssr

    def _refined(self, places: list[int]) -> list[int]:
        """Move each cut in turn to its best place, until none moves (Bai 1997)."""
        least, moved = math.inf, True
        while moved:
            moved = False
            for edge in range(len(places)):
                found = self._added(places[:edge] + places[edge + 1 :])
                if found and found[1] < least * (1 - 1e-12):
                    moved, (places, least) = moved or found[0] != places, found
        return places

    def _in_turn(self, count: int) -> list[int] | None:
        places: list[int] = []
        for _ in range(count - 1):
            if (found := self._added(places)) is None:
                return None
            places = self._refined(found[0]) if places else found[0]
        return places

    def partitions(self, most: int) -> Partitions:
        return Partitions(self.line, self.switching, self.min_rows, most)

    def _by_programme(self, count: int, held: Regimes) -> list[int] | None:
        """The best partition, with the common terms' coefficients at those of the fit `held`."""
        design = self.spec.design(held, self.rows)
        fit = least_squares(design)
        places = [design.names.index(name) for name in self.linear.names[self.size :]]
        response = design.response - design.regressors[:, places] @ fit.params[places]
        response = weigh(response, design.sqrt_weights)
        response = response - self.switching @ (self.switching.T @ response)
        gains, edges = (partitions := self.partitions(count)).best(response[:, None])
        return partitions.edges[edges[-1][1:-1, 0]].tolist() if np.isfinite(gains[-1, 0]) else None

    def _ssr(self, places: list[int]) -> float:
        return least_squares(self.spec.design(self.at(places), self.rows)).ssr

    def _iterated(self, count: int) -> list[int] | None:
        """The better of two local optima: from one cut after another, and from Bai and Perron's
        (2003) alternation between the partition and the common coefficients."""
        found = [self._in_turn(count)]
        if self.spec.effects is None and self.partitions(count).pairs <= MAX_SEARCH_SIZE:
            places, seen = self._by_programme(count, self.at(found[0] or [])), []
            while places and places not in seen:
                seen.append(places)
                places = self._by_programme(count, self.at(places))
            found.append(places and self._refined(places))
        return min(filter(None, found), key=self._ssr, default=None)

    def _plan(self, count: int, tolerance: float) -> Plan:
        kind = Search.SPLIT if count == 2 else Search.PARTITION
        common = len(self.linear.names) - self.size
        return Plan(kind, self.size, common, 1, count, self.min_rows, tolerance)

    def find(self, count: int) -> Regimes | None:
        """The least-squares cuts for `count` regimes; None if there are no admissible ones."""
        if count == 1:
            return Regimes(lags=self.lags)
        if count * self.min_rows > self.nobs:
            return None
        spec, (keys, tolerance) = self.spec, self.spec.keys(self.rows)
        plan, exact = self._plan(count, tolerance), True
        work = plan.search_size(self.nobs) * (plan.switching + plan.common + 1) ** 3 / 3
        cheap = count == 2 or (plan.common and count <= 5 and work <= _EXHAUSTIVE_WORK)
        if spec.effects is None and cheap:
            profile = search(Problem(plan, self.linear, [keys]))
            if profile is None:
                return None
            return spec.at(
                [profile.sorted_keys[j - 1] for j in profile.below], self.lags, self.rows
            )
        if spec.effects is None and not plan.common:
            places = self._by_programme(count, self.at([]))
        else:
            places, exact = self._iterated(count), count == 2
        return None if places is None else replace(self.at(places), exact=exact)

    def best(self, count: int) -> Regimes:
        require_rows(self.nobs, count * (self.size + 1) + len(self.linear.names) - self.size + 2)
        if (found := self.find(count)) is None:
            least_squares(self.spec.design(Regimes(lags=self.lags), self.rows))  # for its refusals
            raise ValueError(
                f"There is no admissible split of {self.spec.key_name}: none leaves "
                f"{self.min_rows} of the {self.nobs} rows in each of {count} regimes, with "
                "switching terms that are not collinear there. Lower trim or k_regimes, or leave "
                "dummies out of switching."
            )
        return found

    def checked(self, thresholds: Sequence[float]) -> Regimes:
        structure = self.spec.at(thresholds, self.lags, self.rows)
        sizes = np.bincount(self.spec.codes(structure, self.rows), minlength=structure.count)
        if sizes.min() <= self.size:
            raise ValueError(
                f"The given split of {self.spec.key_name} is not admissible: it leaves "
                f"{sizes.tolist()} rows in the regimes, and each needs {self.size + 1}. Choose one "
                "well inside the data, or 'estimate'."
            )
        return structure
