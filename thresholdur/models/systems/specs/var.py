"""The equations of the threshold VAR."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from ...._types import FloatArray
from ....data.sample import Sample
from ....data.values import rounding_of
from ....dynamics.recursion import Rule
from ....estimation.estimates import ThresholdStructure
from ....estimation.search import tie_tolerance
from ....estimation.specs.filters import Filter, filter_behind
from ....estimation.terms import DETERMINISTIC, shifted
from .base import Coefs, SwitchingSystem, SystemStructure


@dataclass(frozen=True, kw_only=True)
class VARStructure(SystemStructure):
    own: tuple[FloatArray, float] | None  # the Filter that makes the threshold variable, if any


@dataclass(frozen=True)
class AutoregressionRegimes(SwitchingSystem[VARStructure]):
    """A system in which every lagged level enters. The regime is set by the series at `position`,
    or else by the sample's threshold variable."""

    position: int | None
    held: VARStructure | None = None  # the structure of a fit, whose filter is then kept

    structure_type = VARStructure

    def as_fitted(self, structure: VARStructure) -> AutoregressionRegimes:
        return self if structure is self.held else replace(self, held=structure)

    @cached_property
    def own(self) -> Filter | None:
        """How the threshold variable is made from the system's series, if it is."""
        if self.rule.count == 1:
            return None
        if self.position is not None:
            return Filter(np.eye(len(self.names))[[self.position]], 0.0)
        if self.held is not None:
            return self.held.own and Filter(*self.held.own)
        found = filter_behind(self.sample)
        if found is not None and self.rule.delays[0] == 0 and found.coefs[0].any():
            raise ValueError(
                f"{self.sample.threshold_name} is made from the model's own series, so delay must "
                "be at least 1."
            )
        return found

    @property
    def outside(self) -> bool:
        return self.own is None and self.rule.count > 1

    def structure_of(self, found: ThresholdStructure) -> VARStructure:
        return VARStructure(**vars(found), own=self.own and (self.own.coefs, self.own.intercept))

    @property
    def deterministic_names(self) -> tuple[str, ...]:
        return DETERMINISTIC[self.trend]

    @property
    def level_names(self) -> list[str]:
        return [f"rho.{name}" for name in self.names]

    def level_terms(self, levels: FloatArray, rows: slice) -> list[FloatArray]:
        return list(np.moveaxis(shifted(levels, 1, rows), -1, 0))

    def loadings(self, coefs: Coefs) -> FloatArray:
        """The coefficients on the lagged levels, as (regimes, equations, series)."""
        return np.stack([coefs[name] for name in self.level_names], axis=-1)

    def rows(self, lags: int) -> slice:
        delay = self.rule.delays[-1]
        return self.sample.rows(max(lags + 1, 0 if self.position is None else delay), delay)

    def delayed_values(self, delay: int, rows: slice) -> FloatArray:
        if self.position is None:
            return self.sample.delayed(delay, rows)
        return shifted(self.levels[:, self.position], delay, rows)

    def own_keys(self, levels: FloatArray, delay: int, rows: slice) -> FloatArray:
        """The threshold variable in other samples, as (rows, samples). It keeps what the filter
        leaves of the observed values, from rounding or from rows that the sample lacks."""
        positions = np.arange(rows.start, rows.stop) - delay
        filtered = cast(Filter, self.own).of(levels, positions)
        return (filtered.T + self._filter_residual(delay, rows)).T

    def _filter_residual(self, delay: int, rows: slice) -> FloatArray:
        filtered = cast(Filter, self.own).of(self.levels, np.arange(rows.start, rows.stop) - delay)
        return self.delayed_values(delay, rows) - filtered

    def own_rule(self, structure: VARStructure) -> Rule:
        own, delay, known = cast(Filter, self.own), structure.delay, self.sample.threshold_var
        stop = self.sample.nobs if known is None else self.sample.threshold_start + len(known)
        rows = slice(self.rows(structure.lags).start, stop + delay)
        residual = np.zeros(rows.stop if self.position is None else 1)
        if self.position is None:
            residual[rows.start - 1 : -1] = self._filter_residual(delay, rows)
        lagged = np.concatenate([np.zeros((delay, len(self.names))), own.coefs])[1:]
        return Rule([0.0], -own.intercept - residual, structure.cuts, key_coefs=lagged)

    def keys(self, rows: slice) -> tuple[list[FloatArray], float]:
        keys, tolerance = super().keys(rows)
        if self.own is None:
            return keys, tolerance
        precision = max(self.sample.precision, self.sample.threshold_precision)
        rounding = (np.abs(self.own.coefs) @ rounding_of(self.levels, precision)).sum()
        return keys, tie_tolerance(keys[0], precision, float(rounding))

    def label(self, delay: int) -> str:
        if self.position is None:
            return super().label(delay)
        return f"{self.names[self.position]}(-{delay})"

    def with_levels(self, levels: FloatArray) -> Sample:
        sample = super().with_levels(levels)
        if self.own is None or sample.threshold_var is None:
            return sample
        start = sample.threshold_start
        values = self.own_keys(levels, 0, slice(start, start + len(sample.threshold_var)))
        return replace(
            sample, threshold_var=values, threshold_filter=(self.own.coefs, self.own.intercept)
        )
