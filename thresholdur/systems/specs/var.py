"""The equations of the threshold VAR."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from ..._types import FloatArray
from ...data.sample import Sample
from ...data.values import rounding_of
from ...estimation.criteria import choose_lags
from ...estimation.estimates import Structure
from ...estimation.search import tie_tolerance
from ...estimation.terms import DETERMINISTIC, shifted
from .base import Coefs, SwitchingSystem
from .filters import Filter, filter_behind


@dataclass(frozen=True)
class AutoregressionRegimes(SwitchingSystem):
    """Every lagged level enters. The regime is set by the series at `position`, or else by the
    sample's threshold variable."""

    position: int | None

    @cached_property
    def own(self) -> Filter | None:
        """How the threshold variable is made from the system's series, if it is."""
        if self.position is not None:
            return Filter(np.eye(len(self.names))[[self.position]], 0.0)
        if self.held is not None:
            return self.held["own"] and Filter(*self.held["own"])
        found = filter_behind(self.sample)
        if found is not None and self.rule.delays[0] == 0 and found.coefs[0].any():
            raise ValueError(
                f"{self.sample.threshold_name} is made from the model's own series, so delay must "
                "be at least 1."
            )
        return found

    @property
    def outside(self) -> bool:
        return self.own is None

    def settled(self) -> Structure:
        return {"own": self.own and tuple(self.own)}

    @property
    def deterministic_names(self) -> tuple[str, ...]:
        return DETERMINISTIC[self.trend]

    @property
    def level_names(self) -> list[str]:
        return [f"rho.{name}" for name in self.names]

    def level_terms(self, levels: FloatArray, rows: slice) -> list[FloatArray]:
        return list(np.moveaxis(shifted(levels, 1, rows), -1, 0))

    def loadings(self, coefs: Coefs) -> FloatArray:
        """Of the lagged levels, as (regimes, equations, series)."""
        return np.stack([coefs[name] for name in self.level_names], axis=-1)

    def rows(self, lags: int) -> slice:
        delay = self.rule.delays[-1]
        reach = 0 if self.own is None else delay + len(self.own.coefs) - 1
        return self.sample.rows(max(lags + 1, reach), delay)

    def own_keys(self, levels: FloatArray, delay: int, rows: slice) -> FloatArray:
        return cast(Filter, self.own).of(levels, slice(rows.start - delay, rows.stop - delay))

    def threshold_values(self, structure: Structure, rows: slice) -> FloatArray:
        if self.position is None:
            return self.sample.delayed(structure["delay"], rows)
        return self.own_keys(self.levels, structure["delay"], rows)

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
        start, values = sample.threshold_start, sample.threshold_var.copy()
        made = slice(max(start, len(self.own.coefs) - 1), start + len(values))
        values[made.start - start :] = self.own.of(levels, made)
        return replace(sample, threshold_var=values)

    def modified_order(self) -> int:
        """The largest that any series needs."""
        rule = self.lag_rule()
        assert rule is not None
        return int(choose_lags(rule, self.lag_series()).max())
