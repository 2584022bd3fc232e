"""The NARDL regression on a sample: its partial sums, its orders and its recursion."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from .... import _options
from ...._ext.search.plan import LagRule
from ...._types import Columns, FloatArray, IndexArray
from ....data.sample import Sample
from ....data.values import is_deterministic, rounding_of
from ....dynamics.pass_through import Transmission
from ....dynamics.recursion import Recursion
from ....estimation.criteria import choose_lags, lag_rule, penalty
from ....estimation.estimates import Estimates, Structure
from ....estimation.least_squares import Design, least_squares, require_rows, residuals_on
from ....estimation.reweighting import decisively_better
from ....estimation.search import tie_tolerance
from ....estimation.specs.base import Equations, Regression, Reverting
from ....estimation.terms import (
    DETERMINISTIC,
    change,
    deterministic_terms,
    from_first_value,
    lag_names,
    lagged_changes,
    on_rows,
    shifted,
    shifts_level,
    trend_basis,
)
from .batches import Batch

Orders = tuple[int, ...]  # the last lag of each regressor's changes

_CASE_TRENDS = ("n", "c", "c", "ct", "ct")
_LARGEST_GRID = 500  # combinations of the regressors' orders that a criterion compares at once


@dataclass(frozen=True, kw_only=True)
class LagStructure(Structure):
    exog_lags: Orders
    cuts: tuple[float, ...] = ()  # what each regressor's change must exceed to be a rise
    origins: dict[str, float] = field(default_factory=dict)  # where continued partial sums start


def checked_case(case: Any, trend: str) -> int:
    """A case of Pesaran, Shin and Smith, which must have this `trend`."""
    case = _options.integer(case, "case", 1, len(_CASE_TRENDS))
    if (needed := _CASE_TRENDS[case - 1]) != trend:
        raise ValueError(
            f"case={case} needs a model with trend={needed!r}; this one has {trend!r}."
        )
    return case


def _joined(design: Design, terms: Sequence[str]) -> Design:
    """The design with the rises of each of these split terms added to its falls."""
    columns = dict(design.columns)
    for term in terms:
        columns[f"{term}.neg"] = columns[f"{term}.neg"] + columns.pop(f"{term}.pos")
    return design.with_columns(columns.items())


@dataclass(frozen=True)
class DistributedLag(Regression[LagStructure]):
    """dy on y(-1), the regressors' lagged levels, and changes of both. A regressor that is `split`
    enters as the sums of its changes above and below the `threshold`."""

    split: tuple[str, ...]
    exog_order: Orders | str  # or the criterion that chooses them
    threshold: float
    case: int | None
    fitted: LagStructure | None = None

    structure_type = LagStructure
    relates = True

    def as_fitted(self, structure: LagStructure) -> DistributedLag:
        return replace(self, fitted=structure)

    def linear_form(self, structure: LagStructure) -> Equations:
        return lambda sample: [replace(self, sample=sample, split=()).design_at(structure)]

    @property
    def regressors(self) -> tuple[str, ...]:
        return self.sample.stochastic_names

    @property
    def restricted(self) -> list[str]:
        """The deterministic term that belongs to the long run, if one does."""
        return {2: ["const"], 4: ["trend"]}.get(self.case or 0, [])

    def signs(self, variable: str) -> tuple[str, ...]:
        return (".pos", ".neg") if variable in self.split else ("",)

    def level_names(self, variables: Sequence[str] | None = None) -> list[str]:
        return [f"{x}.L1{sign}" for x in variables or self.regressors for sign in self.signs(x)]

    def change_names(self, variable: str, sign: str, order: int) -> list[str]:
        return [f"diff.{variable}.L{j}{sign}" for j in range(order + 1)]

    def name_groups(self, lags: int) -> list[list[str]]:
        lags, exog_lags = self.orders_at(lags, lags)
        terms, effects = [*DETERMINISTIC[self.trend], "rho", *lag_names(lags)], []
        for variable, order in zip(self.regressors, exog_lags, strict=True):
            for sign in self.signs(variable):
                terms += self.change_names(variable, sign, order)
                effects.append(variable + sign)
        controls = [name for name, _ in self.controls(slice(0, 0))]
        return [terms + self.level_names() + controls, effects]

    @cached_property
    def cuts(self) -> tuple[float, ...]:
        """What each regressor's change must exceed to be a rise."""
        if self.fitted is not None:
            return self.fitted.cuts
        precision = self.sample.precision
        return tuple(
            self.threshold + tie_tolerance(np.diff(x), precision, rounding_of(x, precision))
            for x in self.sample.stochastic.T
        )

    def parts(self, variable: str, changes: FloatArray) -> FloatArray:
        """The `changes` as a row of rises and a row of falls, or as one row if not split."""
        if variable not in self.split:
            return changes[None]
        rises = changes > self.cuts[self.regressors.index(variable)]
        return changes * np.array([rises, ~rises])

    @cached_property
    def sums(self) -> dict[tuple[str, str], FloatArray]:
        """The levels, by regressor and sign. Partial sums start at zero, or go on from a fit's."""
        sums, origins = {}, self.fitted.origins if self.fitted else {}
        for name, levels in zip(self.regressors, self.sample.stochastic.T, strict=True):
            running = self.parts(name, np.diff(levels, prepend=levels[0])).cumsum(axis=1)
            for sign, values in zip(self.signs(name), running, strict=True):
                sums[name, sign] = values + origins.get(name + sign, 0.0) if sign else levels
        return sums

    def origins_for(self, sample: Sample, own_row: int, row: int) -> dict[str, float]:
        """Where the partial sums start in a `sample` whose `row` is one change from `own_row`."""
        from_zero = self.fitted and replace(self.fitted, origins={})
        other = replace(self, sample=sample, fitted=from_zero)
        steps, origins = sample.stochastic[row] - self.sample.stochastic[own_row], {}
        for name in self.split:
            parts = self.parts(name, steps[[self.regressors.index(name)]])
            for sign, (step,) in zip(self.signs(name), parts, strict=True):
                reached = self.sums[name, sign][own_row] + step
                origins[name + sign] = float(reached - other.sums[name, sign][row])
        return origins

    @property
    def criterion(self) -> str | None:
        return next((o for o in (self.order, self.exog_order) if isinstance(o, str)), None)

    def coefficients_per_lag(self) -> int:
        per_exog_lag = len(self.sums) if isinstance(self.exog_order, str) else 0
        return max(isinstance(self.order, str) + per_exog_lag, 1)

    def candidate_rows(self, lags: int) -> slice:
        return self.sample.rows(lags + 1)

    def require_order(self, lags: int) -> None:
        lags, exog_lags = self.orders_at(lags, lags)
        self._require(lags, exog_lags, self.rows_at(lags, exog_lags))
        least_squares(self.design_with(lags, exog_lags), self.sample.rounding)

    def orders_at(self, own: int, *others: int) -> tuple[int, Orders]:
        """The orders, with `own` and the `others` in place of any that a criterion chooses. One
        other stands for all."""
        others = others * len(self.regressors) if len(others) == 1 else others
        exog_lags = others if isinstance(self.exog_order, str) else self.exog_order
        return self.order if isinstance(self.order, int) else own, exog_lags

    def rows_at(self, lags: int, exog_lags: Orders) -> slice:
        return self.sample.rows(max(lags, *exog_lags) + 1)

    @property
    def exog_lags(self) -> Orders:
        if self.fitted is not None:
            return self.fitted.exog_lags
        return self._chosen[1] if isinstance(self.exog_order, str) else self.exog_order

    def rows(self, lags: int) -> slice:
        return self.rows_at(lags, self.exog_lags)

    def chosen_lags(self) -> int:
        return self._chosen[0]

    @cached_property
    def _chosen(self) -> tuple[int, Orders]:
        if self.criterion is None or not self.largest_order:
            return self.orders_at(0, 0)
        return self.orders_at(*self.choices(self.sample.endog[:, None])[:, 0].tolist())

    def choices(self, paths: FloatArray) -> IndexArray:
        """The arguments of `orders_at` for each column of `paths`, on the rows that all share."""
        paths = from_first_value(paths, self.trend)
        if self.criterion != "maic":
            return self._choices_by(cast(str, self.criterion), paths)
        orders = choose_lags(self._modified_rule(self.largest_order), self._gaps(paths))
        return np.maximum(orders, self._fewest)

    @cached_property
    def _fewest(self) -> IndexArray:
        """BIC's orders for the data. The modified AIC reads the gap, and so sees little of the
        regressors' lags."""
        return self._choices_by("bic", from_first_value(self.sample.endog[:, None], self.trend))

    def _choices_by(self, criterion: str, paths: FloatArray) -> IndexArray:
        """All orders are compared at once. If that would make too many models, each regressor's
        is chosen with the others' at their largest, and the series' own is the highest found."""
        largest, count = self.largest_order, len(self.regressors)
        lags, longest = self.orders_at(largest, largest)
        rows = self.rows_at(lags, longest)
        names, regressors = self.shared_regressors(longest, rows)
        batch = Batch.of(paths, lags, rows, regressors, self.sample.sqrt_weights(rows))
        places = {name: place for place, name in enumerate(names)}

        def dropped(orders: Sequence[int]) -> list[int]:
            return [
                places[name]
                for variable, order, most in zip(self.regressors, orders, longest, strict=True)
                for sign in self.signs(variable)
                for name in self.change_names(variable, sign, most)[order + 1 :]
            ]

        def best(grid: list[Orders]) -> IndexArray:
            values = np.array([self._criteria(batch, dropped(own), criterion) for own in grid])
            place, own = np.divmod(values.reshape(-1, paths.shape[1]).argmin(axis=0), lags + 1)
            return np.vstack([own, np.array(grid)[place].T])

        orders = range(largest + 1)
        if not isinstance(self.exog_order, str):
            return best([longest])
        if len(orders) ** count <= _LARGEST_GRID:
            return best([*itertools.product(orders, repeat=count)])
        each = [best([(*longest[:j], q, *longest[j + 1 :]) for q in orders]) for j in range(count)]
        own = np.max([found[0] for found in each], axis=0)
        return np.array([own, *(found[1 + j] for j, found in enumerate(each))])

    def _criteria(self, batch: Batch, dropped: list[int], criterion: str) -> FloatArray:
        """The criterion without some shared regressors, as (the series' own orders, series)."""
        ssr = batch.ssr_by_order(dropped)
        values = np.log(np.where(ssr > 0, ssr, np.inf)) * batch.nobs
        values += penalty(criterion, batch.nobs) * (np.arange(len(ssr))[:, None] - len(dropped))
        if isinstance(self.order, int):  # the series' own order is given
            values[:-1] = np.inf
        return values

    def _modified_rule(self, largest: int) -> LagRule:
        sample = self.sample
        start = sample.fixed_start
        dummies = sample.deterministic_columns + self.fixed_dummies
        steps = sum(shifts_level(values[start:]) for _, values in dummies)
        terms = sample.sqrt_weights(), sample.season_columns, len(self.sums) + steps
        return lag_rule("maic", largest, self.trend, sample.nobs, *terms)

    @cached_property
    def fixed_dummies(self) -> Columns:
        start = self.sample.fixed_start
        return [own for own in self.sample.columns("fixed") if is_deterministic(own[1][start:])]

    def _gaps(self, paths: FloatArray) -> FloatArray:
        """The residuals of the static long-run regression."""
        levels = [(name, from_first_value(v, self.trend)) for (name, _), v in self.sums.items()]
        start = self.sample.fixed_start  # earlier rows take the first value that is known
        dummies = [(n, np.pad(v[start:], (start, 0), "edge")) for n, v in self.fixed_dummies]
        more = levels + self.sample.deterministic_columns + dummies
        return residuals_on(trend_basis(self.trend, len(paths), None, more).T, paths)

    def _trends(self, rows: slice) -> Columns:
        terms = deterministic_terms(self.trend, self.sample.nobs, self.sample.elapsed)
        return [(name, v[rows] if name == "trend" else v) for name, v in terms.items()]

    def _levels(self, rows: slice) -> Columns:
        lagged = (shifted(values, 1, rows) for values in self.sums.values())
        return [*zip(self.level_names(), lagged, strict=True)]

    def _changes(self, exog_lags: Orders, rows: slice) -> Columns:
        orders = dict(zip(self.regressors, exog_lags, strict=True))
        return [
            (label, change(values, j, rows))
            for (name, sign), values in self.sums.items()
            for j, label in enumerate(self.change_names(name, sign, orders[name]))
        ]

    def controls(self, rows: slice) -> Columns:
        return on_rows(self.sample.dummy_columns + self.sample.short_run_columns, rows)

    def shared_regressors(self, exog_lags: Orders, rows: slice) -> tuple[list[str], FloatArray]:
        """The regressors that do not depend on the series."""
        changes = self._changes(exog_lags, rows)
        columns = self._trends(rows) + self._levels(rows) + self.controls(rows) + changes
        design = self.regression(columns, rows)
        if self.trend != "n":  # a restricted constant must not take up the short run's origins
            moved = slice(1, 1 + len(self.sums) if self.case == 2 else None)
            design.regressors[:, moved] -= design.regressors[0, moved]
        return list(design.names), design.regressors

    def design(self, structure: LagStructure, rows: slice) -> Design:
        y = self.sample.endog
        columns = [*self._trends(rows), ("rho", shifted(y, 1, rows)), *self._levels(rows)]
        columns += lagged_changes(y, structure.lags, rows).items()
        columns += self._changes(structure.exog_lags, rows) + self.controls(rows)
        return self.regression(columns, rows)

    def design_with(self, lags: int, exog_lags: Orders) -> Design:
        """The regression with these orders, on all the rows that it can use."""
        structure = LagStructure(lags=lags, exog_lags=exog_lags)
        return self.design(structure, self.rows_at(lags, exog_lags))

    def _require(self, lags: int, exog_lags: Orders, rows: slice) -> None:
        pairs = zip(self.regressors, exog_lags, strict=True)
        count = lags + sum(len(self.signs(name)) * (order + 2) for name, order in pairs)
        count += len(self.controls(slice(0, 0)))
        require_rows(rows.stop - rows.start, count + 6)
        for name in self.split:
            position = self.regressors.index(name)
            changes = change(self.sample.stochastic[:, position], 0, rows)
            counts, needed = np.count_nonzero(self.parts(name, changes), axis=1), 3
            if counts.min() < needed:
                raise ValueError(
                    f"The threshold {self.threshold:g} is not admissible: {name} has {counts[0]} "
                    f"changes above it and {counts[1]} below, and needs {needed} of each. They run "
                    f"from {changes.min():.6g} to {changes.max():.6g}; choose a threshold inside "
                    "that range, or name only other regressors in asymmetric=."
                )

    def locate(self, lags: int, rows: slice) -> LagStructure:
        self._require(lags, self.exog_lags, rows)
        return LagStructure(lags=lags, exog_lags=self.exog_lags, cuts=self.cuts)

    def nested_models(self, lags: int) -> Iterator[Design]:
        """The nested regressions, with each test's null. Rises and falls part in the short run only
        if they decisively do in the whole model, since that test does not nest with the others."""
        whole = self.design_at(self.locate(lags, self.rows(lags)))
        changes = [
            name
            for variable, order in zip(self.regressors, self.exog_lags, strict=True)
            if variable in self.split
            for name in self.change_names(variable, "", order)
        ]
        levels, design = self.level_names(), _joined(whole, changes)
        yield design.without(["rho", *levels])
        if decisively_better(whole, design, self.sample.rounding):
            design = whole
            yield design.without(["rho", *levels])
        yield design.without(levels)
        if self.split:
            yield _joined(design, [f"{variable}.L1" for variable in self.split])
        yield design

    def reverting(self, structure: LagStructure) -> Reverting:
        series, terms = super().reverting(structure)
        return Reverting(
            series, terms + [(name, values) for (name, _), values in self.sums.items()]
        )

    def recursion(self, estimates: Estimates, ahead: Sample) -> Recursion:
        longer = replace(self, sample=ahead)
        rows, offsets = longer.rows(estimates.lags), np.zeros(ahead.nobs)
        columns = longer._trends(rows) + longer._levels(rows) + longer.controls(rows)
        for name, values in columns + longer._changes(self.exog_lags, rows):
            offsets[rows] += estimates[name] * values
        return Recursion(self.sample.endog, offsets, estimates["rho"], estimates.lag_coefs)

    def transmission(self, estimates: Estimates, variable: str) -> Transmission:
        position, signs = self.regressors.index(variable), self.signs(variable)
        levels = [estimates[name] for name in self.level_names([variable])]
        names = (self.change_names(variable, sign, self.exog_lags[position]) for sign in signs)
        pushes = np.array([[estimates[name] for name in own] for own in names])
        return Transmission(
            np.ones(1), estimates["rho"], np.array(levels)[[0, -1]],
            np.tile(estimates.lag_coefs, (2, 1)), pushes[[0, -1]], cut=self.cuts[position],
        )  # fmt: skip
