"""A regression in regimes: its terms, and its design at any cuts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ..._types import Columns, FloatArray, IndexArray
from ...estimation.effects import Effects
from ...estimation.estimates import Structure
from ...estimation.least_squares import Design
from ...estimation.outliers import Outliers
from ...estimation.regimes import REGIMES
from ...estimation.search import tie_tolerance
from ...estimation.specs.base import Regression
from ...estimation.terms import DETERMINISTIC, deterministic_terms, on_rows


@dataclass(frozen=True, kw_only=True)
class Regimes(Structure):
    thresholds: tuple[float, ...] = ()  # in a search over dates, the last row of each old regime
    cuts: tuple[float, ...] = ()  # the thresholds, moved past their ties
    exact: bool = True  # false if the search was iterated, and so may have found a local optimum
    serial: bool = False  # whether the errors are taken as a time series
    own_lags: tuple[str, ...] = ()  # the variables that are lags of the outcome, or of its level
    roots: tuple[str, ...] = ()  # the terms among those that say how fast it adjusts
    in_changes: bool = False  # whether the outcome is the change of their level
    long_run: tuple[tuple[str, ...], ...] = ()  # each term that has a long run, with its lags

    @property
    def count(self) -> int:
        return len(self.cuts) + 1

    def without_long_run_constant(self) -> Regimes:
        return replace(self, long_run=tuple(own for own in self.long_run if own != ("const",)))


@dataclass(frozen=True)
class RegimeTerms(Regression[Regimes]):
    """Regimes are set by a variable in the same row."""

    count: int
    given: tuple[float, ...] | None  # the thresholds, unless they are estimated
    trim: float
    switching: tuple[str, ...] | None
    serial: bool | None

    structure_type: ClassVar[type[Structure]] = Regimes
    static: ClassVar[bool] = True
    most_regimes: ClassVar[int] = 5
    usual_regimes: ClassVar[int] = 4  # the most that a choice tries

    @property
    def searches(self) -> bool:
        return self.given is None and self.count > 1

    @property
    def extra_parameters(self) -> int:
        return (self.count - 1) * self.searches

    @property
    def outliers(self) -> Outliers:
        """None, since no level is rebuilt from its shocks."""
        return Outliers(np.empty(0, np.intp), np.empty(0))

    @property
    def own_regressors(self) -> Columns:
        return []

    @property
    def effects(self) -> Effects | None:
        return None

    @property
    def absorbed(self) -> int:
        """The number of `effects`."""
        return 0

    def rows(self, lags: int | None) -> slice:
        return self.sample.rows(0)

    def keys(self, rows: slice) -> tuple[FloatArray, float]:
        """What is compared with the thresholds, and its tie tolerance."""
        keys = self.sample.delayed(0, rows)
        return keys, tie_tolerance(keys, self.sample.threshold_precision)

    @property
    def key_name(self) -> str:
        return self.sample.threshold_name

    def regime_names(self, count: int) -> tuple[str, ...]:
        return REGIMES[count]

    def trimmed(self, nobs: int) -> int:
        return math.ceil(self.trim * nobs - 1e-9)

    @property
    def term_names(self) -> list[str]:
        return [*DETERMINISTIC[self.trend], *self.sample.exog_names]

    @property
    def switching_names(self) -> list[str]:
        """A categorical term's name stands for all its columns."""
        named = self.switching
        return [
            n for n in self.term_names if named is None or n in named or n.split("[")[0] in named
        ]

    def name_groups(self, lags: int) -> list[list[str]]:
        return [self.term_names]

    def terms(self, lags: int | None, rows: slice) -> Columns:
        trends = deterministic_terms(self.trend, rows.stop - rows.start)
        return [*trends.items(), *on_rows(self.sample.columns("exog"), rows)]

    def codes(self, structure: Regimes, rows: slice) -> IndexArray:
        return np.searchsorted(structure.cuts, self.keys(rows)[0])

    def columns(self, structure: Regimes, terms: Columns, keys: FloatArray) -> Columns:
        """The regressors of rows with these `terms` and `keys`."""
        if structure.count == 1:
            return terms
        codes, switching = np.searchsorted(structure.cuts, keys), self.switching_names
        masks = {name: codes == j for j, name in enumerate(self.regime_names(structure.count))}
        own = [
            (f"{n}.{r}", (v, mask)) for n, v in terms if n in switching for r, mask in masks.items()
        ]
        return [*own, *(term for term in terms if term[0] not in switching)]

    def raw_design(self, structure: Regimes, rows: slice) -> Design:
        """The design before any effects are removed."""
        columns = self.columns(structure, self.terms(structure.lags, rows), self.keys(rows)[0])
        return Design.of(columns, self.sample.endog[rows], self.sample.sqrt_weights(rows))

    def design(self, structure: Regimes, rows: slice) -> Design:
        return self.raw_design(structure, rows)

    def at(self, thresholds: Sequence[float], lags: Any, rows: slice) -> Regimes:
        edges, tolerance = tuple(map(float, thresholds)), self.keys(rows)[1]
        return Regimes(lags=lags, thresholds=edges, cuts=tuple(edge + tolerance for edge in edges))
