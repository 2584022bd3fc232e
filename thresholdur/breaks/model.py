"""An autoregression whose mean breaks once."""

from __future__ import annotations

import math
from typing import Any, cast

import numpy as np

from .. import _options
from .._arrays import FloatArray
from .._ext.breaks import BreakLayout
from .._ext.breaks.fitter import Fitter
from ..base import dates
from ..base.least_squares import Design, Fit, LeastSquaresModel, least_squares, require_rows
from ..base.model import Estimates, Structure
from ..base.sample import read_sample
from ..base.terms import lag_names, trend_basis
from .equation import Equation
from .inference import BreakOrders
from .results import MeanBreakResults


class MeanBreak(LeastSquaresModel):
    r"""
    A unit-root regression that allows for one break in the mean, or in the trend.

    With :math:`B_t = 1` from the break date on, Gluschenko's nonlinear form is

    .. math:: \Delta y_t = c + \lambda y_{t-1} + \gamma B_t - \gamma (1 + \lambda) B_{t-1}
              + \varepsilon_t

    and Perron's frees the coefficient of :math:`B_{t-1}`, as :math:`-\delta`.

    Parameters
    ----------
    endog : array_like
    break_date : label, int or "estimate"
        The first period of the new mean: a label of the index, or a position for unlabelled
        data. "estimate" takes the date with the least sum of squared residuals.
    form : {"nonlinear", "perron"}
    trend : {"c", "n", "ct"}
        With "n" the mean is zero before the break.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The nonlinear form filters the break by the same lags; Perron's adds a pulse for each.
    reverse : bool
        Let :math:`B_t = 1` before the break instead. With ``trend="n"`` the mean is then zero
        after it.
    window : pair of labels or positions, optional
        The earliest and latest dates of the search; by default the trimmed sample.
    break_in : {"level", "slope", "both"}
        What breaks; a slope needs ``trend="ct"``. Its change is ``gamma.slope``, which in
        Perron's form is multiplied by minus lambda.
    trim : float
        The share of rows left out at each end of a search without a window.
    max_lags : int, optional
    missing : {"raise", "drop"}

    References
    ----------
    Gluschenko, K. (2004). Nonlinearly testing for a unit root in the presence of a break in the
    mean. MPRA working paper.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> import thresholdur as tur
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    >>> results = tur.MeanBreak(nile, "estimate").fit()
    >>> results.break_date, round(results.height)
    (1899, -248)
    """

    _results_class = MeanBreakResults
    _needs_labels = True

    def __init__(
        self,
        endog: Any,
        break_date: Any,
        *,
        form: str = "nonlinear",
        trend: str = "c",
        lags: int | str = 0,
        reverse: bool = False,
        window: Any = None,
        break_in: str = "level",
        trim: float = 0.15,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self.form = _options.choice(form, "form", ("nonlinear", "perron"))
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.reverse = _options.flag(reverse, "reverse")
        self.break_in = _options.choice(break_in, "break_in", ("level", "slope", "both"))
        self.trim = _options.number(trim, "trim", 0, 0.5)
        if self.break_in != "level" and self.trend != "ct":
            raise ValueError("A break in the slope needs trend='ct'.")
        self._searches = isinstance(break_date, str) and break_date.lower() == "estimate"
        if window is not None and (not self._searches or np.shape(window) != (2,)):
            raise ValueError("window is a pair of dates, and goes with break_date='estimate'.")
        sample = read_sample(endog, missing=missing)
        super().__init__(sample)
        # Dates are kept as plain labels, which can be saved and mean the same in another sample.
        self.break_date = "estimate" if self._searches else self._plain(break_date)
        self.window = None if window is None else tuple(map(self._plain, window))

    def _plain(self, date: Any) -> Any:
        if isinstance(date, (int, np.integer)) and not isinstance(date, bool):
            return int(date)
        return date if isinstance(date, (float, tuple)) else dates.label(date)

    def _position(self, date: Any, name: str, side: int = 0) -> int:
        sample = self._sample
        position = sample.position(date, side)
        if position is None:
            span = " to ".join(dates.label(sample.label(end)) for end in (0, sample.nobs - 1))
            kind = "position" if sample.index is None else "label"
            raise ValueError(
                f"{name} {date!r} is outside the sample, or between two rows: give a row's {kind}, "
                f"from {span}."
            )
        return position

    def _rows(self, lags: int) -> slice:
        return slice(lags + 1, max(self._sample.nobs, lags + 1))

    def _equation(self, lags: int) -> Equation:
        return Equation(self.trend, lags, self.form == "perron", self.reverse, self.break_in)

    def _date_range(self, lags: int, rows: slice) -> tuple[int, int]:
        """The first and last position that the break may have."""
        before, after = self._equation(lags).margins
        nobs = rows.stop - rows.start
        require_rows(nobs, before + after + lags + 6)
        earliest, latest = rows.start + before, rows.stop - after
        if self._searches and self.window is None:
            margin = math.ceil(self.trim * nobs - 1e-9)
            first, last = max(rows.start + margin, earliest), min(rows.stop - margin, latest)
            return first, max(first, last)
        name, ends = ("window", self.window) if self.window else ("break_date", [self.break_date])
        first, last = (
            self._position(ends[0], name),
            self._position(ends[-1], name, -(len(ends) > 1)),
        )
        if first > last:
            raise ValueError(f"window must give its earlier date first; got {self.window}.")
        if first < earliest or last > latest:
            span = " to ".join(dates.label(self._sample.label(end)) for end in (earliest, latest))
            raise ValueError(
                f"{name} is too near the edge of the sample: with {lags} lags the break can be "
                f"dated from {span}."
            )
        return first, last

    def _candidate_lags(self, max_lags: int | None) -> range:
        """By default, no more lags than leave room for the break."""
        orders = super()._candidate_lags(max_lags)
        if max_lags is not None or (self._searches and self.window is None):
            return orders
        first, last = self._date_range(0, self._rows(0))
        before, after = self._equation(0).margins
        return orders[: min(first - 1 - before, self._sample.nobs - after - last) + 1]

    def _layout(self, lags: int) -> BreakLayout:
        """The search with `lags`, on all the rows that it can use."""
        rows = self._rows(lags)
        first, last = self._date_range(lags, rows)
        nobs = rows.stop - rows.start
        return self._equation(lags).layout(nobs, first - rows.start, last - rows.start)

    def _require_order(self, lags: int) -> None:
        self._layout(lags)

    def _orders(self) -> BreakOrders | None:
        rule = self._lag_rule()
        return None if rule is None else BreakOrders(self._equation(0), self._layout, rule)

    def _modified_order(self) -> int:
        orders = cast(BreakOrders, self._orders())
        return int(orders.of(self._kernel_series(self._sample.endog)[None])[0])

    def _kernel_series(self, y: FloatArray) -> FloatArray:
        """Without its deterministic terms, which would only cost accuracy."""
        basis = trend_basis(self.trend, len(y))
        y = y - y[0] * len(basis[:1])
        return y - (basis @ y) @ basis

    def _locate(self, lags: int, rows: slice) -> Structure:
        first, last = self._date_range(lags, rows)
        equation, y = self._equation(lags), self._sample.endog
        layout = equation.layout(rows.stop - rows.start, first - rows.start, last - rows.start)
        sizes = dict.fromkeys(equation.sizes, 0.0)
        if first == last:  # a huge break would swamp the moments, and tau does not depend on it
            sizes = equation.null_fit(y, first)
        series = self._kernel_series(y - equation.break_path(sizes, first, len(y)))
        profile, _, found = Fitter(layout).fit(series[rows.start - lags - 1 :])
        start = dict(zip([*lag_names(lags), "lambda", *sizes], found.tolist(), strict=True))
        start.update(
            {name: size + start[name] * (-1 if self.reverse else 1) for name, size in sizes.items()}
        )
        date = first + int(np.nan_to_num(profile, nan=np.inf).argmin())
        structure = {
            "lags": lags,
            "date": date,
            "first_date": first,
            "ssr_profile": profile,
            "point": start,
        }
        return structure if equation.linear else self._converge(structure, rows)

    def _converge(self, structure: Structure, rows: slice) -> Structure:
        """Finish the kernel's Gauss-Newton iterations by QR."""
        sizes, least = self._equation(structure["lags"]).sizes, math.inf
        for _ in range(20):
            design = self._design(structure, rows)
            fit = least_squares(design, self._sample.rounding)
            point = dict(zip(design.names, fit.params.tolist(), strict=True))
            point.update({name: point[name] + structure["point"][name] for name in sizes})
            trial = {**structure, "point": point}
            resid = self._point_residuals(trial, rows)
            if not resid @ resid < least:
                break
            structure, gain, least = trial, least - resid @ resid, float(resid @ resid)
            if gain < 1e-15 * least:
                break
        return structure

    def _design(self, structure: Structure, rows: slice) -> Design:
        equation, y = self._equation(structure["lags"]), self._sample.endog
        if equation.linear:
            return equation.perron(y, structure["date"], rows)
        return equation.linearised(y, structure["date"], rows, structure["point"])

    def _point_residuals(self, structure: Structure, rows: slice) -> FloatArray:
        design = self._design(structure, rows).without(self._equation(0).sizes)
        return design.response - design.regressors @ [
            structure["point"][name] for name in design.names
        ]

    def _solve(self) -> tuple[Structure, Design, Fit]:
        structure, design, fit = super()._solve()
        if self.form == "nonlinear":
            resid = self._point_residuals(structure, self._rows(structure["lags"]))
            params = np.array([structure["point"][name] for name in design.names])
            fit = Fit(params, fit.inverse_factor, resid, float(resid @ resid))
        return structure, design, fit

    def _residuals(self, estimates: Estimates) -> FloatArray:
        if self.form == "perron":
            return super()._residuals(estimates)
        return self._point_residuals(estimates.structure, self._rows(estimates.structure["lags"]))
