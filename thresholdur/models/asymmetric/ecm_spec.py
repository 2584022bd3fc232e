"""The equations of the error-correction model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._ext.search.plan import LagRule
from ..._types import Columns, FloatArray, Self
from ...data.sample import Sample
from ...estimation.estimates import GapStructure
from ...estimation.least_squares import Design, require_rows
from ...estimation.specs.base import Equations, Reverting
from ...estimation.specs.gap import GapRegression
from ...estimation.specs.system import System
from ...estimation.terms import by_sign, change, on_rows, shifted

Coefs = dict[str, FloatArray]  # each term's coefficient in every equation


@dataclass(frozen=True)
class ErrorCorrection(System[GapStructure]):
    """The series and each regressor adjust to the `gap`, whose own regression finds the regimes.
    A `single` equation explains the series alone, given the regressors' current changes."""

    gap: GapRegression
    split: bool
    search_lags: int | None
    single: bool
    exog_lags: Mapping[str, int] | None = None  # by default the regressors have the series' order

    structure_type = GapStructure
    second_step = True
    relates = True
    needed_lags = 1  # the tests of lags are part of this model

    def as_fitted(self, structure: GapStructure) -> Self:
        return (
            self
            if structure.break_row is None
            else replace(self, gap=self.gap.as_fitted(structure))
        )

    @property
    def conditional(self) -> bool:
        return self.single

    @property
    def takes_path(self) -> bool:
        return not self.single

    @property
    def variables(self) -> list[str]:
        """The series and its integrated regressors."""
        return [*self.sample.endog_names, *self.sample.stochastic_names]

    @property
    def all_levels(self) -> FloatArray:
        return np.column_stack([self.sample.endog, self.sample.stochastic])

    @property
    def names(self) -> list[str]:
        return self.variables[:1] if self.single else self.variables

    @property
    def levels(self) -> FloatArray:
        return self.sample.endog if self.single else self.all_levels

    def with_levels(self, levels: FloatArray) -> Sample:
        if self.single:
            return super().with_levels(levels)
        sample, exog = self.sample, self.sample.exog.copy()
        exog[:, ~np.isin(sample.exog_names, sample.dummies)] = levels[:, 1:]
        return replace(sample, endog=levels[:, 0].copy(), exog=exog)

    @property
    def extra_parameters(self) -> int:
        return self.gap.extra_parameters

    def gap_lags(self, lags: int) -> int:
        return lags if self.search_lags is None else self.search_lags

    def volatility_source(self, lags: int) -> tuple[GapRegression, int]:
        return self.gap, self.gap_lags(lags)

    def fitted_innovations(self, resid: FloatArray, structure: GapStructure) -> FloatArray:
        return resid if self.single else resid @ self.gap.equilibrium.weights(structure.long_run)

    def rows(self, lags: int) -> slice:
        return self.gap.rows(max(self.lag_orders(lags)))

    def lag_orders(self, lags: int) -> tuple[int, ...]:
        """The last lag of each variable's changes."""
        given = self.exog_lags or {}
        return (lags, *(given.get(name, lags) for name in self.variables[1:]))

    def lag_count(self, lags: int) -> int:
        """The coefficients on lagged changes in one equation."""
        return sum(self.lag_orders(lags)) * (1 + self.split)

    @property
    def own_regressors(self) -> Columns:
        return self.gap.own_regressors

    def coefficients_per_lag(self) -> int:
        return self.lag_count(1) - self.lag_count(0)

    def lag_series(self) -> FloatArray:
        return self.gap.lag_series()

    @property
    def lag_trend(self) -> str:
        return self.gap.lag_trend

    @property
    def lag_regressors(self) -> int:
        return self.gap.lag_regressors

    def lag_rule(self) -> LagRule | None:
        """The other criteria read the whole system, for which the gap's regression is no guide."""
        return super().lag_rule() if self.order == "maic" else None

    def require_order(self, lags: int, rows: slice | None = None) -> None:
        rows = rows or self.rows(lags)
        needed = self.lag_count(lags) + len(self.variables) + 5
        needed += len(self.sample.short_run_columns)
        require_rows(rows.stop - rows.start, needed)

    def locate(self, lags: int, rows: slice) -> GapStructure:
        self.require_order(lags, rows)
        gap_lags = self.gap_lags(lags)
        return replace(self.gap.locate(gap_lags, self.gap.rows(gap_lags)), lags=lags)

    def moved(self, structure: GapStructure, edge: int, value: float) -> GapStructure:
        return self.gap.moved(structure, edge, value)

    def redrawn(self, structure: GapStructure, rng: np.random.Generator) -> GapStructure:
        return self.gap.redrawn(structure, rng)

    def reverting(self, structure: GapStructure) -> Reverting:
        return self.gap.reverting(structure)

    def orders(self, variable: str, lags: int) -> range:
        """The lags at which the change of `variable` enters."""
        last = self.lag_orders(lags)[self.variables.index(variable)]
        return range(1 if variable in self.names else 0, last + 1)

    def change_names(self, variable: str, orders: Sequence[int]) -> list[str]:
        signs = (".pos", ".neg") if self.split else ("",)
        return [f"diff.{variable}.L{j}{sign}" for j in orders for sign in signs]

    def name_groups(self, lags: int) -> list[list[str]]:
        changes = [self.change_names(name, self.orders(name, lags)) for name in self.variables]
        controls = [*self.sample.fixed_names, *self.sample.season_names]
        return [["const", *(name for names in changes for name in names), *controls]]

    def changes(self, variable: str, orders: Sequence[int], rows: slice) -> Columns:
        levels = self.all_levels[:, self.variables.index(variable)]
        lagged = [(f"diff.{variable}.L{j}", change(levels, j, rows)) for j in orders]
        return by_sign(lagged) if self.split else lagged

    @property
    def constant(self) -> Columns:
        return [] if self.trend == "n" else [("const", 1.0)]

    @property
    def root_position(self) -> int:
        """The gap's column in the symmetric `designs`, where a control may be called rho too."""
        return len(self.constant)

    def given_terms(self, lags: int | None, rows: slice) -> Columns:
        """What no equation explains, but the constant: any regressors' changes, controls and
        seasons. Without `lags` the changes are the current ones alone."""
        columns: Columns = []
        for name in self.variables[len(self.names) :]:
            columns += self.changes(name, [0] if lags is None else self.orders(name, lags), rows)
        return columns + on_rows(self.sample.short_run_columns, rows)

    def designs(
        self, structure: GapStructure, rows: slice, symmetric: bool = False
    ) -> list[Design]:
        """Each equation's regression, with a single coefficient on the gap if `symmetric`."""
        roots = self.gap.root_columns(structure, rows)
        roots = [("rho", roots[0][1][0])] if symmetric else roots
        return self._with_roots(roots, structure.lags, rows)

    def linear_equations(self, lags: int) -> Equations:
        def equations(sample: Sample) -> list[Design]:
            spec = replace(self, sample=sample, split=False)
            rows = slice(self.rows(lags).start, sample.nobs)
            gap = shifted(self.gap.first_gap(sample), 1, rows)
            return spec._with_roots([("rho", gap)], lags, rows)

        return equations

    def _with_roots(self, roots: Columns, lags: int, rows: slice) -> list[Design]:
        columns = self.constant + roots
        for name in self.names:
            columns += self.changes(name, self.orders(name, lags), rows)
        columns += self.given_terms(lags, rows)
        changes = change(self.all_levels, 0, rows).T[: len(self.names)]
        return [Design.of(columns, values, self.sample.sqrt_weights(rows)) for values in changes]

    def forcing(self, coefs: Coefs, lags: int, rows: slice) -> FloatArray:
        """What the constant and `given_terms` add to each equation."""
        total = np.zeros((rows.stop - rows.start, len(self.names)))
        for name, values in self.constant + self.given_terms(lags, rows):
            total += np.multiply.outer(values, coefs[name])
        return total

    def by_sign(self, coefs: Coefs, variable: str, lags: int) -> tuple[FloatArray, FloatArray]:
        """The coefficients of a variable's rises and of its falls, as (orders, equations). They are
        zero beyond its own order, up to the longest."""
        orders = self.orders(variable, lags)
        names = self.change_names(variable, orders)
        beyond = max(self.lag_orders(lags)) + 1 - orders.stop
        values = np.reshape([coefs[name] for name in names], (-1, 1 + self.split, len(self.names)))
        values = np.concatenate([values, np.zeros((beyond, *values.shape[1:]))])
        return values[:, 0], values[:, -1]

    def lag_matrices(self, coefs: Coefs, lags: int) -> dict[str, Any]:
        """The explained series' coefficient matrix at each lag, and what their rises add to it."""
        rises, falls = np.stack([self.by_sign(coefs, name, lags) for name in self.names], axis=-1)
        return {"lag_coefs": falls, "rise_coefs": rises - falls if self.split else falls[:0]}
