"""What every specification has: rows, a lag order to choose, and residuals."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np

from ..._ext.search.plan import LagRule
from ..._types import Columns, FloatArray, Self
from ...data.sample import Sample
from ..criteria import choose_lags, criterion, default_max_lags, lag_rule, residual_llf
from ..estimates import Estimates, Structure, estimates_of
from ..least_squares import Design, Fit, least_squares, leverage, weigh
from ..terms import change, deterministic_terms, lagged_changes, on_rows, shifted

Equations = Callable[[Sample], list[Design]]  # on a model's own sample, or one that runs on


class Misfit(NamedTuple):
    """What a model leaves unexplained."""

    errors: FloatArray  # as one series of shocks
    deviance: float  # -2 log-likelihood, up to a constant
    parameters: int


@dataclass(frozen=True)
class Specification:
    """A model's equations on a sample, at any lag order."""

    sample: Sample
    trend: str
    order: int | str | None  # the lags, or the criterion that chooses them
    max_lags: int | None

    static: ClassVar[bool] = False  # true where no lags take up the errors' serial correlation
    second_step: ClassVar[bool] = False  # true where no equation's own errors set the weights

    @property
    def conditional(self) -> bool:
        """False where exog has equations of its own."""
        return True

    @property
    def takes_path(self) -> bool:
        """Whether forecasts may be given exog all the same."""
        return False

    @property
    def nests_walk(self) -> bool:
        """Whether some coefficients make its forecasts those of a random walk."""
        return True

    @property
    def nests_linear(self) -> bool:
        """The same, for its `linear_form`."""
        return True

    def linear_form(self, structure: Structure) -> Equations:
        """The model without regimes, at a fit's lag order; by default, an autoregression."""
        lags = structure["lags"]

        def equations(sample: Sample) -> list[Design]:
            y, rows = sample.endog, slice(self.rows(lags).start, sample.nobs)
            terms = deterministic_terms(self.trend, rows.stop - rows.start, sample.elapsed)
            terms.update(rho=shifted(y, 1, rows), **lagged_changes(y, lags, rows))
            columns = [*terms.items(), *on_rows(sample.season_columns, rows)]
            return [Design.of(columns, change(y, 0, rows), sample.roots(rows))]

        return equations

    def as_fitted(self, structure: Structure) -> Self:
        """With whatever a fit chose that sets the rows, beside its `lags`."""
        return self

    @property
    def names(self) -> list[str]:
        """Of the series that the model explains."""
        return list(self.sample.endog_names)

    @property
    def levels(self) -> FloatArray:
        """Those series; in a system, a column for each."""
        return self.sample.endog

    def with_levels(self, levels: FloatArray) -> Sample:
        return replace(self.sample, endog=levels)

    @property
    def extra_parameters(self) -> int:
        """What a search or first step estimates outside `params`, less error variances in it."""
        return 0

    def per_equation(self, count: int) -> int:
        """The degrees of freedom that `count` parameters cost."""
        return count

    def trend_origin(self, lags: int) -> int:
        """The row in which a time trend is one."""
        return 0

    def leads(self, lags: int) -> int:
        """How far ahead of a row the regressors reach."""
        return 0

    def rows(self, lags: int) -> slice:
        """Those that the model explains with this lag order."""
        return self.sample.rows(lags + 1)

    def likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        """The maximised log-likelihood on `rows`, and the number of parameters."""
        raise NotImplementedError

    def residuals(self, estimates: Estimates) -> FloatArray:
        """Observed minus predicted values."""
        raise NotImplementedError

    def leverage(self, structure: Structure) -> FloatArray:
        """Of each fitted row, under least squares."""
        raise NotImplementedError

    def require_order(self, lags: int) -> None:
        """Refuse an order that the sample is too short for."""
        raise NotImplementedError

    def volatility_source(self, lags: int) -> tuple[Specification, int]:
        """The model whose errors' volatility sets the weights, and its lag order."""
        return self, lags

    def nested_fits(self, lags: int) -> Iterator[Misfit]:
        """From the null of its tests to the model itself."""
        raise NotImplementedError

    def innovations(self, resid: FloatArray, structure: Structure) -> FloatArray:
        """The one series of shocks in these residuals that weights follow."""
        return resid

    def coefficients_per_lag(self) -> int:
        return 1

    def candidate_lags(self, max_lags: int | None) -> range:
        if max_lags is None:
            rows = self.rows(0)
            max_lags = default_max_lags(rows.stop - rows.start, self.coefficients_per_lag())
            max_lags = self.sparing_dummies(max_lags, self.rows)
        return range(max_lags + 1)

    @property
    def own_regressors(self) -> Columns:
        """Those that enter the regression whose order is chosen, and not a first step."""
        return self.sample.columns("exog") + self.sample.columns("fixed")

    def sparing_dummies(self, largest: int, rows_at: Callable[[int], slice]) -> int:
        """The highest order up to `largest` whose rows leave no dummy constant."""
        for _, values in self.own_regressors:
            spans = ((k, values[rows_at(k)]) for k in range(largest, -1, -1))
            largest = next((k for k, own in spans if len(own) and np.ptp(own)), largest)
        return largest

    def lag_series(self) -> FloatArray:
        """The series whose linear Dickey-Fuller regression the modified AIC reads."""
        return self.sample.endog - self.sample.endog[0] * (self.trend != "n")

    @property
    def lag_trend(self) -> str:
        """The deterministic terms that are taken out of `lag_series`."""
        return self.trend

    def lag_rule(self) -> LagRule | None:
        """How replications choose their order; None if it was given.

        They take any criterion from the linear regression. The ordinary ones chose the data's order
        from a search at each, which would cost a replication as many searches.
        """
        if not isinstance(self.order, str):
            return None
        largest = self.candidate_lags(self.max_lags)[-1]
        rows = self.rows(largest)
        length = rows.stop - rows.start + largest + 1
        sample = self.sample
        return lag_rule(
            self.order, largest, self.lag_trend, length, sample.roots(), sample.season_columns
        )

    def modified_order(self) -> int:
        return int(choose_lags(cast(LagRule, self.lag_rule()), self.lag_series())[0])

    def chosen_lags(self) -> int:
        """The given order, or the criterion's choice on the rows that all orders can use."""
        if not isinstance(self.order, str):
            return cast(int, self.order)  # None in a static regression
        orders = self.candidate_lags(self.max_lags)
        if self.order == "maic":
            self.require_order(orders[-1])
            return self.modified_order()
        rows = self.rows(orders[-1])
        values = {
            order: criterion(self.order, *self.likelihood(order, rows), rows.stop - rows.start)
            for order in reversed(orders)  # the largest first, to fail at once if it is too large
        }
        return min(orders, key=values.__getitem__)


class Regression(Specification):
    """Fitted in two steps: `locate` finds the structure, `design` gives the regression at it."""

    def locate(self, lags: int, rows: slice) -> Structure:
        raise NotImplementedError

    def locate_best(self, lags: int, rows: slice) -> Structure:
        """As `locate`, where no profile of the other candidates is wanted."""
        return self.locate(lags, rows)

    def design(self, structure: Structure, rows: slice) -> Design:
        raise NotImplementedError

    def regression(self, columns: Iterable[tuple[str, Any]], rows: slice) -> Design:
        """Of the series' change."""
        return Design.of(columns, change(self.sample.endog, 0, rows), self.sample.roots(rows))

    def design_at(self, structure: Structure) -> Design:
        """On all the rows that it can use."""
        return self.design(structure, self.rows(structure["lags"]))

    def likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        design = self.design(self.locate_best(lags, rows), rows)
        fit = least_squares(design, self.sample.rounding)
        return residual_llf(fit.resid, design.roots), len(fit.params)

    def leverage(self, structure: Structure) -> FloatArray:
        return leverage(self.design_at(structure))

    def nested_models(self, lags: int) -> Iterator[Design]:
        raise NotImplementedError

    def nested_fits(self, lags: int) -> Iterator[Misfit]:
        for design in self.nested_models(lags):
            errors = self.innovations(least_squares(design, self.sample.rounding).resid, {})
            ssr = (weigh(errors, design.roots) ** 2).sum()
            yield Misfit(errors, len(errors) * math.log(ssr), len(design.names))

    def solve(self) -> tuple[Structure, Design, Fit]:
        lags = self.chosen_lags()
        rows = self.rows(lags)
        structure = self.locate(lags, rows)
        design = self.design(structure, rows)
        return structure, design, least_squares(design, self.sample.rounding)

    def estimate(self, cov_type: Any, cov_kwds: Any, use_t: Any) -> tuple[Estimates, FloatArray]:
        """The estimates and their residuals."""
        structure, design, fit = self.solve()
        return estimates_of(design, fit, structure, cov_type, cov_kwds, use_t), fit.resid

    def residuals(self, estimates: Estimates) -> FloatArray:
        design = self.design_at(estimates.structure)
        return design.response - design.regressors @ estimates.params
