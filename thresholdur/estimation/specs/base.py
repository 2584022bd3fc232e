"""What every specification has: rows, a lag order to choose, and residuals."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar, cast

import numpy as np

from ..._ext.search.plan import LagRule
from ..._types import Columns, FloatArray, Self
from ...data.sample import Sample
from ..criteria import choose_lags, criterion, default_max_lags, lag_rule, residual_llf
from ..estimates import Estimates, Structure, StructureT, estimates_of
from ..least_squares import Design, Fit, least_squares, weigh
from ..outliers import Outliers, find_outliers
from ..terms import (
    change,
    deterministic_terms,
    dickey_fuller_terms,
    from_first_value,
    on_rows,
    require_distinct,
)

Equations = Callable[[Sample], list[Design]]  # designs on a model's own sample, or a longer one
Outcome = TypeVar("Outcome")


class Misfit(NamedTuple):
    """What a model leaves unexplained."""

    errors: FloatArray  # the residuals, as one series of shocks
    deviance: float  # -2 log-likelihood, up to a constant
    parameters: int


class Reverting(NamedTuple):
    """What may have a unit root, as (dates, series), and the terms fitted to its level."""

    series: FloatArray
    terms: Columns


@dataclass(frozen=True)
class Specification(Generic[StructureT]):
    """A model's equations on a sample, at any lag order."""

    sample: Sample
    trend: str
    order: int | str | None  # the lags, or the criterion that chooses them
    max_lags: int | None

    structure_type: ClassVar[type[Structure]] = Structure
    static: ClassVar[bool] = False  # true where no lags take up the errors' serial correlation
    second_step: ClassVar[bool] = False  # true where no equation's own errors set the weights

    @property
    def conditional(self) -> bool:
        """Whether the model takes exog as given, and has no equations for it."""
        return True

    @property
    def takes_path(self) -> bool:
        """Whether forecasts may be given a path of exog, although it has equations."""
        return False

    @property
    def nests_walk(self) -> bool:
        """Whether some coefficients make its forecasts those of a random walk."""
        return True

    @property
    def nests_linear(self) -> bool:
        """Whether some coefficients make its forecasts those of its `linear_form`."""
        return True

    def linear_form(self, structure: StructureT) -> Equations:
        """The model without regimes, at a fit's lag order; by default, an autoregression."""
        lags = structure.lags

        def equations(sample: Sample) -> list[Design]:
            y, rows = sample.endog, slice(self.rows(lags).start, sample.nobs)
            terms = dickey_fuller_terms(y, lags, rows, self.trend, sample.elapsed)
            columns = [*terms.items(), *on_rows(sample.short_run_columns, rows)]
            return [Design.of(columns, change(y, 0, rows), sample.sqrt_weights(rows))]

        return equations

    def as_fitted(self, structure: StructureT) -> Self:
        """The specification with whatever a fit chose that sets the rows, beside its `lags`."""
        return self

    @property
    def names(self) -> list[str]:
        """The names of the series that the model explains."""
        return list(self.sample.endog_names)

    @property
    def levels(self) -> FloatArray:
        """The series that the model explains; in a system, a column for each."""
        return self.sample.endog

    def with_levels(self, levels: FloatArray) -> Sample:
        return replace(self.sample, endog=levels)

    @property
    def relates(self) -> bool:
        """Whether exog is in a long-run relation with the series."""
        return False

    @cached_property
    def outliers(self) -> Outliers:
        """The outliers of the series, followed by any regressors that it is related to."""
        sample = self.sample
        levels = np.column_stack([sample.endog, *([sample.stochastic] if self.relates else [])])
        controls = sample.columns("fixed") + sample.deterministic_columns
        controls += [] if self.relates else sample.columns("exog")
        causes = [own for _, values in controls for own in (values[1:], np.diff(values))]
        return find_outliers(levels, np.nan_to_num(np.reshape(causes, (-1, sample.nobs - 1)).T))

    @property
    def outlier_dates(self) -> str:
        rows = self.outliers.rows
        runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
        ends = (np.unique(run[[0, -1]]).tolist() for run in runs)
        return ", ".join(" to ".join(map(self.sample.date, own)) for own in ends)

    def without_outliers(self) -> Sample:
        sample, effects = self.sample, self.outliers.effects
        if not self.relates:
            return self.with_levels(sample.endog - effects.reshape(sample.endog.shape))
        exog = sample.exog.copy()
        exog[:, ~np.isin(sample.exog_names, sample.dummies)] -= effects[:, 1:]
        return replace(sample, endog=sample.endog - effects[:, 0], exog=exog)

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
        """The rows that the model explains with this lag order."""
        return self.sample.rows(lags + 1)

    def likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        """The maximised log-likelihood on `rows`, and the number of parameters."""
        raise NotImplementedError

    def weighted_llf(self, errors: FloatArray, structure: StructureT) -> float:
        """The log-likelihood of weighted residuals, without the weights' own term."""
        return residual_llf(errors, None)

    def residuals(self, estimates: Estimates) -> FloatArray:
        """Observed minus predicted values."""
        raise NotImplementedError

    def locate(self, lags: int, rows: slice) -> StructureT:
        """Under least squares, the structure that the search finds."""
        raise NotImplementedError

    def designs_at(self, structure: StructureT) -> list[Design]:
        """Under least squares, each equation's regression on all the rows that it can use."""
        raise NotImplementedError

    def with_params(
        self, estimates: Estimates, structure: StructureT, params: FloatArray
    ) -> Estimates:
        """The `estimates` at another structure, with these coefficients of its `designs_at`."""
        return replace(estimates, structure=structure, params=params)

    def moved(self, structure: StructureT, edge: int, value: float) -> StructureT:
        """The structure at another `value` of one of the profiles that were searched."""
        raise NotImplementedError

    def redrawn(self, structure: StructureT, rng: np.random.Generator) -> StructureT:
        """The structure with any first step's estimates drawn from their law."""
        return structure

    def reverting(self, structure: StructureT) -> Reverting:
        sample = self.sample
        terms = [*deterministic_terms(self.trend, sample.nobs).items(), *sample.season_columns]
        return Reverting(self.levels.reshape(sample.nobs, -1), terms)

    def require_order(self, lags: int) -> None:
        """Refuse an order that the sample is too short for."""
        raise NotImplementedError

    def volatility_source(self, lags: int) -> tuple[Specification, int]:
        """The model whose errors' volatility sets the weights, and its lag order."""
        return self, lags

    def nested_fits(self, lags: int) -> Iterator[Misfit]:
        """The fits of nested models, from the null of its tests to the model itself."""
        raise NotImplementedError

    def innovations(self, resid: FloatArray) -> FloatArray:
        """The one series of shocks in these residuals that weights follow."""
        return resid

    def fitted_innovations(self, resid: FloatArray, structure: StructureT) -> FloatArray:
        """The `innovations` of a model in which they depend on what the fit found."""
        return self.innovations(resid)

    def coefficients_per_lag(self) -> int:
        return 1

    @property
    def needed_lags(self) -> int:
        """The fewest lags with which the options have a meaning."""
        return 0

    def fewest_lags(self, largest: int) -> int:
        """The lowest order, up to `largest`, that the modified AIC may take."""
        return min(self.needed_lags, largest)

    @property
    def criterion(self) -> str | None:
        """The information criterion that chooses the lags, if one does."""
        return self.order if isinstance(self.order, str) else None

    def candidate_rows(self, lags: int) -> slice:
        """The rows at this lag order, before a criterion has chosen anything."""
        return self.rows(lags)

    def candidate_lags(self, max_lags: int | None) -> range:
        """The orders that a criterion compares: as many as the sample has room for."""
        nobs = self.sample.nobs
        if max_lags is None:
            rows, per_lag = self.candidate_rows(0), self.coefficients_per_lag()
            max_lags = default_max_lags(rows.stop - rows.start, per_lag, self.criterion)
            max_lags = max(max_lags, self.needed_lags)
        elif 2 * max_lags > nobs:
            raise ValueError(
                f"Too few rows: max_lags={max_lags} is more than half of the {nobs} observations. "
                "Lower it, or leave it out."
            )
        return range(self.admissible_order(self.sparing_dummies(max_lags)) + 1)

    def admissible_order(self, largest: int) -> int:
        """The highest order up to `largest` that the sample is long enough for, or zero."""
        for lags in range(largest, 0, -1):
            with contextlib.suppress(ValueError):
                self.require_order(lags)
                return lags
        return 0

    @cached_property
    def largest_order(self) -> int:
        """The highest order that the criterion may choose."""
        return self.candidate_lags(self.max_lags)[-1]

    @property
    def own_regressors(self) -> Columns:
        """The regressors in the regression whose order is chosen, and not in a first step."""
        return self.sample.columns("exog") + self.sample.columns("fixed")

    def require_active_regressors(self) -> None:
        """Refuse a dummy that marks only rows which the lags use up."""
        rows = self.candidate_rows(self.order if isinstance(self.order, int) else 0)
        for name, values in self.own_regressors:
            if len(values[rows]) > 2 and not np.ptp(values[rows]):
                raise ValueError(
                    f"{name} is constant in the fitted rows, which start at "
                    f"{self.sample.date(rows.start)} since earlier ones serve as lags. Leave it "
                    "out, use fewer lags, or start the data earlier."
                )

    def sparing_dummies(self, largest: int) -> int:
        """The highest order up to `largest` whose rows leave no dummy constant."""
        for _, values in self.own_regressors:
            spans = ((k, values[self.candidate_rows(k)]) for k in range(largest, -1, -1))
            largest = next((k for k, own in spans if len(own) and np.ptp(own)), largest)
        return largest

    def lag_series(self) -> FloatArray:
        """The series whose linear Dickey-Fuller regression the modified AIC reads."""
        return from_first_value(self.sample.endog, self.trend)

    @property
    def lag_trend(self) -> str:
        """The deterministic terms that are taken out of `lag_series`."""
        return self.trend

    @property
    def lag_regressors(self) -> int:
        """How many integrated series, steps and breaks were fitted to make `lag_series`."""
        return 0

    def lag_rule(self) -> LagRule | None:
        """How replications choose their order; None if there is no choice.

        They take any criterion from the linear regression. The ordinary ones chose the data's order
        from a search at each, which would cost a replication as many searches.
        """
        return self._lag_rule

    @cached_property
    def _lag_rule(self) -> LagRule | None:
        if not isinstance(self.order, str) or not self.largest_order:
            return None
        largest, sample = self.largest_order, self.sample
        rows = self.rows(largest)
        length = rows.stop - rows.start + largest + 1
        terms = sample.sqrt_weights(), sample.season_columns, self.lag_regressors
        rule = lag_rule(self.order, largest, self.lag_trend, length, *terms)
        return rule._replace(min_lags=self.fewest_lags(largest)) if rule.modified else rule

    def null_order(self, lags: int, series: int = 1) -> int:
        """The order of the autoregression in so many `series`' changes that unit-root samples use.

        The modified AIC's order leaves part of a moving average in the statistic, and the samples
        need a longer autoregression to show that.
        """
        if self.criterion != "maic":
            return lags
        longer = min(2 * lags, default_max_lags(self.sample.nobs, series))
        return max(lags, self.admissible_order(self.sparing_dummies(longer)))

    def modified_order(self) -> int:
        """The order that `lag_rule` picks; the largest, if `lag_series` has several columns."""
        return int(choose_lags(cast(LagRule, self.lag_rule()), self.lag_series()).max())

    def name_groups(self, lags: int) -> list[list[str]]:
        """Groups of terms, the model's and a user's, that are told apart by name alone."""
        return []

    @property
    def order_reached(self) -> int:
        """The most lags that any regression of a fit, a refit or a test can have."""
        if self.criterion is None:
            return cast(int | None, self.order) or 0  # None in a static regression
        if self.max_lags is None:
            return max(default_max_lags(self.sample.nobs, 1, self.criterion), self.needed_lags)
        return 2 * self.max_lags if self.criterion == "maic" else self.max_lags  # see null_order

    def require_distinct_names(self, lags: int) -> None:
        """Refuse a shared name before any order is chosen. A choice passes over the orders that are
        refused, so a name would otherwise decide it."""
        for names in self.name_groups(lags):
            require_distinct(names)

    def chosen_lags(self) -> int:
        """The given order, or the criterion's choice on the rows that all orders can use. Orders
        that cannot be fitted are passed over."""
        if not isinstance(self.order, str):
            return cast(int, self.order)  # None in a static regression
        if self.order == "maic" and self.largest_order:
            return self.modified_order()
        for largest in range(self.largest_order, 0, -1):
            rows, values = self.rows(largest), {}
            for order in range(largest + 1):
                with contextlib.suppress(ValueError):
                    llf, count = self.likelihood(order, rows)
                    values[order] = criterion(self.order, llf, count, rows.stop - rows.start)
            if values:
                return min(values, key=values.__getitem__)
        return 0

    def at_chosen_order(self, fit: Callable[[int], Outcome]) -> Outcome:
        """Call `fit` at the chosen order, or the next below if it refuses a criterion's choice."""
        lags = self.chosen_lags()
        if not isinstance(self.order, str):
            return fit(lags)
        for order in range(lags, 0, -1):
            with contextlib.suppress(ValueError):
                return fit(order)
        return fit(0)


class Regression(Specification[StructureT]):
    """One equation: `locate` finds the structure, and `design` gives the regression at it."""

    def locate_best(self, lags: int, rows: slice) -> StructureT:
        """The structure that `locate` finds, where no profile of other candidates is wanted."""
        return self.locate(lags, rows)

    def design(self, structure: StructureT, rows: slice) -> Design:
        raise NotImplementedError

    def regression(self, columns: Iterable[tuple[str, Any]], rows: slice) -> Design:
        """The regression of the series' change on `columns`."""
        response = change(self.sample.endog, 0, rows)
        return Design.of(columns, response, self.sample.sqrt_weights(rows))

    def design_at(self, structure: StructureT) -> Design:
        """The design on all the rows that it can use."""
        return self.design(structure, self.rows(structure.lags))

    def likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        design = self.design(self.locate_best(lags, rows), rows)
        fit = least_squares(design, self.sample.rounding)
        return residual_llf(fit.resid, design.sqrt_weights), len(fit.params)

    def designs_at(self, structure: StructureT) -> list[Design]:
        return [self.design_at(structure)]

    def nested_models(self, lags: int) -> Iterator[Design]:
        raise NotImplementedError

    def nested_fits(self, lags: int) -> Iterator[Misfit]:
        for design in self.nested_models(lags):
            errors = self.innovations(least_squares(design, self.sample.rounding).resid)
            ssr = (weigh(errors, design.sqrt_weights) ** 2).sum()
            yield Misfit(errors, len(errors) * math.log(ssr), len(design.names))

    def solve(self) -> tuple[StructureT, Design, Fit]:
        return self.at_chosen_order(self.solve_at)

    def solve_at(self, lags: int) -> tuple[StructureT, Design, Fit]:
        rows = self.rows(lags)
        structure = self.locate(lags, rows)
        design = self.design(structure, rows)
        return structure, design, least_squares(design, self.sample.rounding)

    def estimate(self, cov_type: Any, cov_kwds: Any, use_t: Any) -> tuple[Estimates, FloatArray]:
        """The estimates and their residuals."""
        structure, design, fit = self.solve()
        options = cov_type, cov_kwds, use_t, self.absorbed_rows(structure)
        return estimates_of(design, fit, structure, *options), fit.resid

    def absorbed_rows(self, structure: StructureT) -> list[int]:
        """The rows that all but decide a coefficient, and so show nothing of their own error."""
        return []

    def residuals(self, estimates: Estimates) -> FloatArray:
        design = self.design_at(estimates.structure)
        return design.response - design.regressors @ estimates.params
