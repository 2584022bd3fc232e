"""The equations of the error-correction system."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._ext.search.plan import LagRule
from .._types import FloatArray
from ..data.sample import Sample
from ..dynamics.recursion import Recursion
from ..dynamics.regressions import own_rule
from ..estimation.estimates import Estimates, Structure
from ..estimation.least_squares import Design, require_rows
from ..estimation.specs.gap import GapRegression
from ..estimation.specs.system import System
from ..estimation.terms import change


@dataclass(frozen=True)
class ErrorCorrection(System):
    """The series and each regressor adjust to the `gap`, whose own regression finds the regimes."""

    gap: GapRegression
    split: bool
    search_lags: int | None

    conditional = False
    second_step = True

    @property
    def names(self) -> list[str]:
        return [*self.sample.endog_names, *self.sample.exog_names]

    @property
    def levels(self) -> FloatArray:
        return np.column_stack([self.sample.endog, self.sample.exog])

    def with_levels(self, levels: FloatArray) -> Sample:
        return replace(self.sample, endog=levels[:, 0].copy(), exog=levels[:, 1:])

    @property
    def extra_parameters(self) -> int:
        return self.gap.extra_parameters

    def gap_lags(self, lags: int) -> int:
        return lags if self.search_lags is None else self.search_lags

    def volatility_source(self, lags: int) -> tuple[GapRegression, int]:
        return self.gap, self.gap_lags(lags)

    def innovations(self, resid: FloatArray, structure: Structure) -> FloatArray:
        return resid @ self.gap.equilibrium.weights(structure["long_run"])

    def rows(self, lags: int) -> slice:
        return self.gap.rows(lags)

    def coefficients_per_lag(self) -> int:
        return len(self.names) * (1 + self.split)

    def lag_series(self) -> FloatArray:
        return self.gap.lag_series()

    def lag_rule(self) -> LagRule | None:
        """The other criteria read the whole system, for which the gap's regression is no guide."""
        gap = replace(self.gap, max_lags=self.candidate_lags(self.max_lags)[-1])
        return gap.lag_rule() if self.order == "maic" else None

    def require_order(self, lags: int, rows: slice | None = None) -> None:
        rows = rows or self.rows(lags)
        needed = lags * self.coefficients_per_lag() + len(self.names) + 5
        require_rows(rows.stop - rows.start, needed)

    def locate(self, lags: int, rows: slice) -> Structure:
        self.require_order(lags, rows)
        gap_lags = self.gap_lags(lags)
        return {**self.gap.locate(gap_lags, self.rows(gap_lags)), "lags": lags}

    def lag_names(self, variable: str, lags: int) -> list[str]:
        signs = (".pos", ".neg") if self.split else ("",)
        return [f"diff.{variable}.L{j}{sign}" for j in range(1, lags + 1) for sign in signs]

    def designs(self, structure: Structure, rows: slice, symmetric: bool = False) -> list[Design]:
        """With a single coefficient on the gap, if `symmetric`."""
        roots = self.gap.root_columns(structure, rows)
        columns: list[tuple[str, Any]] = [] if self.trend == "n" else [("const", 1.0)]
        columns += [("rho", roots[0][1][0])] if symmetric else roots
        for name, levels in zip(self.names, self.levels.T, strict=True):
            lagged = [change(levels, j, rows) for j in range(1, structure["lags"] + 1)]
            if self.split:
                lagged = [part(values, 0) for values in lagged for part in (np.maximum, np.minimum)]
            columns += zip(self.lag_names(name, structure["lags"]), lagged, strict=True)
        changes = change(self.levels, 0, rows).T
        return [Design.of(columns, values, self.sample.roots(rows)) for values in changes]

    def lag_matrices(self, coefs: FloatArray, lags: int) -> dict[str, Any]:
        """From each equation's row of coefficients to a matrix for each lag, and for its rises."""
        size = len(coefs)
        by_sign = coefs.reshape(size, size, lags, 1 + self.split).transpose(3, 2, 0, 1)
        rises = (by_sign[0] - by_sign[-1])[: lags * self.split]
        return {"lag_coefs": by_sign[-1], "rise_coefs": rises}

    def recursion(self, estimates: Estimates, ahead: Sample) -> Recursion:
        coefs, constant = estimates.structure["long_run"], int(self.trend != "n")
        equilibrium = replace(self.gap.equilibrium, sample=ahead)
        params, vector = estimates.params.reshape(len(self.names), -1), equilibrium.weights(coefs)
        rho = params[:, [constant + 1, constant]].T  # below, above
        centre = replace(self, sample=ahead).levels @ vector - equilibrium.gap(coefs)
        offsets = constant * params[:, 0] - np.multiply.outer(np.r_[centre[0], centre[:-1]], rho)
        return Recursion(
            self.levels, offsets, np.multiply.outer(rho, vector),
            rule=own_rule(self.gap.rule, estimates.structure, weights=vector, centre=centre),
            **self.lag_matrices(params[:, constant + 2 :], estimates.lags),
        )  # fmt: skip
