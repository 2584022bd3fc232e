"""A break regression on a sample: the search for its date, and its estimation."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from ..._ext.breaks import BreakLayout
from ..._ext.breaks.fitter import Fitter
from ..._ext.search.plan import LagRule
from ..._types import FloatArray, IndexArray, Self
from ...data.sample import Sample
from ...dynamics.recursion import Recursion
from ...estimation.criteria import choose_lags
from ...estimation.estimates import Estimates, Structure, no_profile
from ...estimation.least_squares import Design, Fit, least_squares, require_rows, weigh
from ...estimation.specs.base import Regression, Reverting
from ...estimation.terms import DETERMINISTIC, change, lag_names, shifted, trend_basis
from ...estimation.volatility import without_pattern
from .equation import Equation

# Least squares dates the break at any large shock, and the nonlinear form then has no way to let
# it die out but to call the series a walk.
_LARGE_JUMP = 3.5  # standard errors of the regression
_DIES_OUT = 6.63  # a likelihood ratio, at the 1% point of chi-square


@dataclass(frozen=True, kw_only=True)
class BreakStructure(Structure):
    """The break that a fit found. Dates are positions in the sample."""

    date: int
    first_date: int  # the date of the first entry in the profile
    point: dict[str, float]  # the coefficients at which the nonlinear form is linearised
    ssr_profile: FloatArray = field(default_factory=no_profile)
    perron: bool = False  # whether the nonlinear form gave way to Perron's
    date_outside: dict[str, Any] | None = None  # the encoded label, if the sample lacks it


def fit_each(layout: BreakLayout, paths: FloatArray) -> tuple[FloatArray, IndexArray]:
    """The tau and the date of each row of `paths`, whose last values the layout's rows explain."""
    start = paths.shape[1] - layout.basis.shape[1]
    taus, rows = Fitter(layout).fit_each(np.ascontiguousarray(paths[:, start - layout.lags - 1 :]))
    return taus, rows + start


@dataclass(frozen=True)
class BreakOrders:
    """The modified AIC for series with a break, which is first dated without lags and removed."""

    equation: Equation
    layout_at: Callable[[int], BreakLayout]
    rule: LagRule

    def of(self, paths: FloatArray) -> tuple[IndexArray, FloatArray]:
        """The lag order of each row of `paths`, and its tau without lags."""
        taus, dates = fit_each(self.layout_at(0), paths)
        return choose_lags(self.rule, self.equation.net_of_breaks(paths, dates).T), taus


@dataclass(frozen=True)
class MeanBreakSpec(Regression[BreakStructure]):
    """The equation `form`, at any lags, on a sample. `break_date` is a label or "estimate"."""

    form: Equation
    break_date: Any
    window: tuple[Any, ...] | None
    trim: float
    chooses_form: bool = False  # whether a jump that dies out turns the form into Perron's
    position: int | None = None  # a row at which the break is held, whatever `break_date` is

    structure_type = BreakStructure

    def as_fitted(self, structure: BreakStructure) -> Self:
        return replace(self, form=replace(self.form, linear=True)) if structure.perron else self

    @property
    def searches(self) -> bool:
        return self.break_date == "estimate"

    @property
    def extra_parameters(self) -> int:
        return int(self.searches)

    def equation(self, lags: int) -> Equation:
        sample = self.sample
        seasons, fixed = sample.season_columns, sample.columns("fixed")
        return replace(self.form, lags=lags, elapsed=sample.elapsed, seasons=seasons, fixed=fixed)

    def name_groups(self, lags: int) -> list[list[str]]:
        own = ["lambda", "gamma", "delta", "gamma.slope", *DETERMINISTIC[self.trend]]
        own += [*lag_names(lags), *(f"pulse.L{j}" for j in range(1, lags + 1))]
        return [own + [name for name, _ in self.sample.short_run_columns]]

    def null_path(self, date: int) -> FloatArray:
        """The break's path under a unit root."""
        y = self.sample.endog
        return self.form.break_path(self.equation(0).null_fit(y, date), date, len(y))

    def adjusted(self, date: int | None = None) -> FloatArray:
        """The series without its seasons, on which tau does not depend. A break at `date` is kept
        out of their estimates."""
        y, seasons = self.sample.endog, self.sample.season_columns
        if not seasons or date is None:
            return without_pattern(y, seasons)
        path = self.null_path(date)
        return without_pattern(y - path, seasons) + path

    def date_range(self, lags: int, rows: slice) -> tuple[int, int]:
        """The first and last position that the break may have."""
        if self.position is not None:
            return self.position, self.position
        before, after = self.equation(lags).margins
        nobs = rows.stop - rows.start
        require_rows(nobs, before + after + lags + 6 + len(self.sample.short_run_columns))
        earliest, latest = rows.start + before, rows.stop - after
        if self.searches and self.window is None:
            margin = math.ceil(self.trim * nobs - 1e-9)
            first, last = max(rows.start + margin, earliest), min(rows.stop - margin, latest)
            return first, max(first, last)
        name, ends = ("window", self.window) if self.window else ("break_date", [self.break_date])
        first = self.sample.break_row(ends[0], name)
        last = self.sample.break_row(ends[-1], name, -1 if self.window else 0)
        if first > last:
            raise ValueError(f"window must give its earlier date first; got {self.window}.")
        if first < earliest or last > latest:
            span = " to ".join(self.sample.date(end) for end in (earliest, latest))
            raise ValueError(
                f"{name} is too near the edge of the sample: with {lags} lags the break can be "
                f"dated from {span}."
            )
        return first, last

    def layout(self, lags: int, rows: slice | None = None) -> BreakLayout:
        """The search with `lags`, by default on all the rows that it can use."""
        rows = rows or self.rows(lags)
        first, last = (date - rows.start for date in self.date_range(lags, rows))
        nobs, sqrt_weights = rows.stop - rows.start, self.sample.sqrt_weights(rows)
        layout = self.equation(lags).layout(nobs, first, last, sqrt_weights)
        if not self.chooses_form:
            return layout
        price = _DIES_OUT + 2 * lags  # Perron's form has a pulse for each lag
        return layout._replace(linear=False, least_jump=_LARGE_JUMP, least_ratio=price)

    def require_order(self, lags: int) -> None:
        self.layout(lags)

    @property
    def lag_regressors(self) -> int:
        return len(self.form.sizes) + 1 + self.searches

    def orders(self) -> BreakOrders | None:
        rule = self.lag_rule()
        return None if rule is None else BreakOrders(self.form, self.layout, rule)

    def modified_order(self) -> int:
        orders = cast(BreakOrders, self.orders())
        return int(orders.of(self.kernel_series(self.adjusted())[None])[0][0])

    def kernel_series(self, y: FloatArray) -> FloatArray:
        """The series without its deterministic terms, which would only cost accuracy."""
        basis = trend_basis(self.trend, len(y))
        y = y if self.trend == "n" else y - y[0]
        return y - (basis @ y) @ basis

    def locate_best(self, lags: int, rows: slice) -> BreakStructure:
        return self.locate(lags, rows, prune=True)

    def locate(self, lags: int, rows: slice, prune: bool = False) -> BreakStructure:
        first, last = self.date_range(lags, rows)
        equation, y = self.equation(lags), self.sample.endog
        sizes = dict.fromkeys(equation.sizes, 0.0)
        if first == last:  # a huge break would swamp the moments, and tau does not depend on it
            sizes = equation.null_fit(y, first)
        series = self.kernel_series(y - equation.break_path(sizes, first, len(y)))
        fitter = Fitter(self.layout(lags, rows))
        profile, _, point = fitter.fit(series[rows.start - lags - 1 :], prune)
        start = dict(zip([*lag_names(lags), "lambda", *sizes], point.tolist(), strict=True))
        sign = -1 if self.form.reverse else 1
        start.update({name: size + start[name] * sign for name, size in sizes.items()})
        date = first + int(np.nan_to_num(profile, nan=np.inf).argmin())
        structure = BreakStructure(
            lags=lags, date=date, first_date=first, point=start, ssr_profile=profile
        )
        if fitter.gave_way:
            return replace(structure, perron=True)
        return structure if equation.linear else self._converge(structure, rows)

    def _converge(self, structure: BreakStructure, rows: slice) -> BreakStructure:
        """Finish the kernel's Gauss-Newton iterations by QR, until the residuals settle; the SSR
        stops telling points apart long before."""
        sizes, least = self.equation(structure.lags).sizes, math.inf
        last: FloatArray = np.zeros(1)
        for _ in range(20):
            design = self.design(structure, rows)
            fit = least_squares(design, self.sample.rounding)
            point = dict(zip(design.names, fit.params.tolist(), strict=True))
            point.update({name: point[name] + structure.point[name] for name in sizes})
            trial = replace(structure, point=point)
            resid = weigh(self._point_residuals(trial, rows), design.sqrt_weights)
            if not resid @ resid < least * (1 + 1e-14):
                break
            structure, moved, last, least = trial, resid - last, resid, float(resid @ resid)
            if moved @ moved < 1e-19 * least:
                break
        return structure

    def design(self, structure: BreakStructure, rows: slice) -> Design:
        equation, y = self.as_fitted(structure).equation(structure.lags), self.sample.endog
        if equation.linear:
            design = equation.perron(y, structure.date, rows)
        else:
            design = equation.linearised(y, structure.date, rows, structure.point)
        return design._replace(sqrt_weights=self.sample.sqrt_weights(rows))

    def nested_models(self, lags: int) -> Iterator[Design]:
        """The null and the model in Perron's form, which has the break under a unit root too."""
        linear = replace(self, form=replace(self.form, linear=True), chooses_form=False)
        design = linear.design_at(linear.locate(lags, self.rows(lags)))
        return iter([design.without(["lambda"]), design])

    def absorbed_rows(self, structure: BreakStructure) -> list[int]:
        """The break's first row, from which a jump is almost wholly estimated."""
        if self.form.break_in == "slope":
            return []
        return [structure.date - self.rows(structure.lags).start]

    def _point_residuals(self, structure: BreakStructure, rows: slice) -> FloatArray:
        design = self.design(structure, rows).without(self.form.sizes)
        point = [structure.point[name] for name in design.names]
        return design.response - design.regressors @ point

    def solve(self) -> tuple[BreakStructure, Design, Fit]:
        structure, design, fit = super().solve()
        if not self.as_fitted(structure).form.linear:
            resid = self._point_residuals(structure, self.rows(structure.lags))
            params = np.array([structure.point[name] for name in design.names])
            errors = weigh(resid, design.sqrt_weights)
            fit = Fit(params, fit.inverse_factor, resid, float(errors @ errors))
        return structure, design, fit

    def moved(self, structure: BreakStructure, edge: int, value: float) -> BreakStructure:
        """The fit in the same form, with the break at the position `value`."""
        held = replace(self.as_fitted(structure), position=int(value), chooses_form=False)
        found = held.locate(structure.lags, self.rows(structure.lags))
        return replace(found, perron=structure.perron)

    def with_params(
        self, estimates: Estimates, structure: BreakStructure, params: FloatArray
    ) -> Estimates:
        if not self.as_fitted(structure).form.linear:  # the design gives the sizes' changes
            sizes = {name: structure.point[name] for name in self.form.sizes}
            params = params + [sizes.get(name, 0.0) for name in estimates.names]
        return super().with_params(estimates, structure, params)

    def reverting(self, structure: BreakStructure) -> Reverting:
        series, terms = super().reverting(structure)
        dummies = self.form.dummies(structure.date, len(series))
        return Reverting(series, terms + [(name, dummies[name]) for name in self.form.sizes])

    def residuals(self, estimates: Estimates) -> FloatArray:
        if self.form.linear:
            return super().residuals(estimates)
        return self._point_residuals(estimates.structure, self.rows(estimates.structure.lags))

    def recursion(self, estimates: Estimates, ahead: Sample) -> Recursion:
        longer, y, coefs = replace(self, sample=ahead), ahead.endog, estimates.lag_coefs
        if not self.form.linear:  # drawn parameters are not those at which the fit was linearised
            point = dict(zip(estimates.names, estimates.params.tolist(), strict=True))
            estimates = replace(estimates, structure=replace(estimates.structure, point=point))
        rows, offsets, root = longer.rows(estimates.lags), np.zeros(len(y)), estimates["lambda"]
        inertia = sum(b * change(y, j, rows) for j, b in enumerate(coefs, 1))
        own = inertia + root * shifted(y, 1, rows)
        offsets[rows] = change(y, 0, rows) - longer.residuals(estimates) - own
        return Recursion(self.sample.endog, offsets, root, coefs)
