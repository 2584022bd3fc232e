"""The TARSUR regression."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._types import FloatArray
from ...estimation.estimates import Estimates, ThresholdStructure
from ...estimation.least_squares import Design
from ...estimation.specs.autoregression import Autoregression
from ...estimation.specs.base import Equations
from ...estimation.terms import DETERMINISTIC, LEVEL


@dataclass(frozen=True, kw_only=True)
class RootStructure(ThresholdStructure):
    shares: tuple[float, ...] = ()  # each regime's share of the rows


@dataclass(frozen=True)
class StochasticRoot(Autoregression[RootStructure]):
    """The regimes' roots, written as their mean (phi) and their differences (gamma)."""

    unit_mean: bool

    structure_type = RootStructure

    def coefficients_per_lag(self) -> int:
        return 1

    def plan_options(self, switching: int) -> dict[str, Any]:
        return {"unit_mean": self.unit_mean}

    @property
    def gamma_names(self) -> list[str]:
        regimes = self.rule.names[:-1]
        return ["gamma"] if len(regimes) == 1 else [f"gamma.{regime}" for regime in regimes]

    def name_groups(self, lags: int) -> list[list[str]]:
        # The test of a unit root has phi even where the fit does not.
        return [*super().name_groups(lags), ["phi", *self.gamma_names, *self.sample.exog_names]]

    def locate(self, lags: int, rows: slice) -> RootStructure:
        return self._with_shares(RootStructure(**vars(self.search_thresholds(lags, rows))), rows)

    def moved(self, structure: RootStructure, edge: int, value: float) -> RootStructure:
        return self._with_shares(super().moved(structure, edge, value), self.rows(structure.lags))

    def _with_shares(self, found: RootStructure, rows: slice) -> RootStructure:
        return replace(found, shares=tuple(int(m.sum()) / len(m) for m in self.masks(found, rows)))

    def root_factors(self, structure: RootStructure, masks: list[Any]) -> dict[str, Any]:
        """What multiplies y(-1) in the regressor of phi and of each gamma."""
        parts = zip(self.gamma_names, masks, structure.shares, strict=False)
        return {"phi": 1.0, **{name: mask - share for name, mask, share in parts}}

    def free_design(self, structure: RootStructure, rows: slice, origin: float = 0.0) -> Design:
        """Regression (1.22) of the thesis, with the level measured from `origin`."""
        terms, masks = self.terms(structure.lags, rows), self.masks(structure, rows)
        columns = []
        for name in DETERMINISTIC[self.trend]:
            columns += self.rule.by_regime(name, terms.pop(name), masks)
        level = terms.pop(LEVEL) - origin
        columns += [(name, (level, f)) for name, f in self.root_factors(structure, masks).items()]
        return self.regression(columns + list(terms.items()), rows)

    def design(self, structure: RootStructure, rows: slice) -> Design:
        design = self.free_design(structure, rows)
        return design.without(["phi"]) if self.unit_mean else design

    def linear_form(self, structure: RootStructure) -> Equations:
        free = super().linear_form(structure)
        return lambda sample: [free(sample)[0].without([LEVEL] if self.unit_mean else [])]

    def root_weights(self, estimates: Estimates) -> FloatArray:
        weights = np.zeros((self.rule.count, len(estimates.names)))
        factors = self.root_factors(estimates.structure, list(np.eye(self.rule.count)))
        for name, factor in factors.items():
            if name != "phi" or not self.unit_mean:
                weights[:, estimates.names.index(name)] = factor
        return weights
