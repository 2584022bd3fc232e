"""The break regressions: their layout for the kernel, and their regressors in time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._ext.breaks import BreakLayout
from ..._types import Columns, FloatArray, IndexArray
from ...estimation.least_squares import Design
from ...estimation.terms import (
    change,
    deterministic_terms,
    lagged_changes,
    on_rows,
    shifted,
    trend_basis,
)

_STEP, _RAMP, _PULSE = 0, 1, 2
_NEAREST = 5  # values on each side of a break, from which a null model measures its jump


def _mean_where(values: FloatArray, mask: Any) -> float:
    """The mean of `values` where `mask` holds, or zero if it never does."""
    return float(values @ mask / max(mask.sum(), 1))


@dataclass(frozen=True)
class Equation:
    """A specification without its data. A date is the position of the first new-mean value."""

    trend: str
    lags: int
    linear: bool
    reverse: bool
    break_in: str
    elapsed: int = 0  # as in Sample
    seasons: Sequence[tuple[str, Any]] = field(default=(), compare=False)  # on the whole sample
    fixed: Sequence[tuple[str, Any]] = field(default=(), compare=False)  # likewise

    @property
    def controls(self) -> Columns:
        return [*self.fixed, *self.seasons]

    @property
    def sizes(self) -> tuple[str, ...]:
        """The parameters that measure the break."""
        names = {"level": ("gamma",), "slope": ("gamma.slope",), "both": ("gamma", "gamma.slope")}
        return names[self.break_in]

    @property
    def margins(self) -> tuple[int, int]:
        """The fewest regression rows before the break, and from it on."""
        sloped = self.break_in != "level"
        return 1 + (self.trend == "ct") + sloped, self.lags + 2 + sloped

    def dummies(self, date: int, nobs: int) -> dict[str, FloatArray]:
        """The step, and the ramp that is 1 at the date; if reversed, both end there instead."""
        time = np.arange(nobs) - date + 1.0
        step = 1.0 * ((time > 0) != self.reverse)
        return {"gamma": step, "gamma.slope": step * time}

    def layout(
        self, nobs: int, first: int, last: int, sqrt_weights: FloatArray | None
    ) -> BreakLayout:
        """The kernel's layout for `nobs` rows. With a constant, reversal only changes the signs."""
        lags = self.lags
        terms = {name: np.zeros((lags + 2, lags + 3)) for name in ("gamma", "gamma.slope")}
        level, slope = terms.values()
        level[lags, [_STEP, _PULSE]], slope[lags, [_RAMP, _STEP]] = (1, -1), (1, -1)
        for row, lag in (*enumerate(range(1, lags + 1)), (lags + 1, 0)):
            level[row, _PULSE + lag] = 1
            slope[row, _STEP], slope[row, _PULSE : _PULSE + lag] = 1, -1
        pulses = range(_PULSE, _PULSE + lags + (self.break_in != "slope"))
        columns = [_STEP, *pulses] if self.break_in == "level" else [_RAMP, _STEP, *pulses]
        basis = trend_basis(self.trend, nobs, sqrt_weights, self.controls)
        return BreakLayout(
            basis if sqrt_weights is None else basis / sqrt_weights,
            np.vstack([terms[name] for name in self.sizes]),
            np.array(columns, dtype=np.intp),
            lags, first, last, self.linear, self.reverse and self.trend == "n",
            None if sqrt_weights is None else sqrt_weights * sqrt_weights,
        )  # fmt: skip

    def _dickey_fuller(self, y: FloatArray, rows: slice, break_columns: Columns) -> Design:
        """The Dickey-Fuller regression, with the break's columns after the lagged level."""
        trends = deterministic_terms(self.trend, rows.stop - rows.start, self.elapsed)
        columns = [*trends.items(), ("lambda", shifted(y, 1, rows)), *break_columns]
        columns += lagged_changes(y, self.lags, rows).items()
        return Design.of(columns + on_rows(self.controls, rows), change(y, 0, rows))

    def perron(self, y: FloatArray, date: int, rows: slice) -> Design:
        """Perron's form, equations (6) and (7). Pulses absorb the break in the lagged changes, so
        that tau does not depend on its size."""
        step, ramp = self.dummies(date, len(y)).values()
        pulses = self.lags + (self.break_in != "slope")
        columns: Columns = [("gamma", step[rows])]
        if pulses:
            columns.append(("delta", -shifted(step, 1, rows)))
        if self.break_in != "level":
            columns.append(("gamma.slope", ramp[rows]))
        columns += [(f"pulse.L{j}", change(step, j, rows)) for j in range(1, pulses)]
        return self._dickey_fuller(y, rows, columns)

    def linearised(self, y: FloatArray, date: int, rows: slice, params: dict[str, float]) -> Design:
        """The Jacobian of equations (2) and (3), with the change net of the break as response.

        Regressing gives the Gauss-Newton update: new values, but for the break's sizes a step.
        """
        dummies, columns = self.dummies(date, len(y)), []
        for name in self.sizes:
            lagged = lagged_changes(dummies[name], self.lags, rows)
            pull = params["lambda"] * shifted(dummies[name], 1, rows)
            inertia = sum(params[key] * values for key, values in lagged.items())
            columns.append((name, change(dummies[name], 0, rows) - pull - inertia))
            y = y - params[name] * dummies[name]
        return self._dickey_fuller(y, rows, columns)

    def null_fit(self, y: FloatArray, date: int) -> dict[str, float]:
        """The break's sizes under a unit root, from the changes alone."""
        dummies = self.dummies(date, len(y))
        columns = [np.diff(dummies[name]) for name in self.sizes]
        if self.trend == "ct":
            columns.append(np.ones(len(y) - 1))
        columns += [np.diff(values) for _, values in self.seasons]
        columns += [np.nan_to_num(values[1:]) for _, values in self.fixed]
        coefs = np.linalg.lstsq(np.column_stack(columns), np.diff(y), rcond=None)[0]
        return dict(zip(self.sizes, coefs, strict=False))

    def null_autoregression(
        self, y: FloatArray, order: int, rows: slice, sqrt_weights: FloatArray | None
    ) -> Design:
        """The autoregression in the changes of a series without its break; any drift is last. The
        `fixed` controls are centred if there is a constant, so that they bring no drift."""
        columns: Columns = [*lagged_changes(y, order, rows).items()]
        for j, (_, values) in enumerate(on_rows(self.fixed, rows)):
            columns.append((f"fixed.{j}", values - (0 if self.trend == "n" else values.mean())))
        columns += [("drift", 1.0)] if self.trend == "ct" else []
        row_weights = None if sqrt_weights is None else sqrt_weights[rows]
        return Design.of(columns, change(y, 0, rows), row_weights)

    def break_path(self, sizes: dict[str, float], date: int, nobs: int) -> FloatArray:
        dummies = self.dummies(date, nobs)
        return np.sum([sizes[name] * dummies[name] for name in self.sizes], axis=0)

    def net_of_breaks(self, paths: FloatArray, dates: IndexArray) -> FloatArray:
        """Each row of `paths` less the break that least squares fits to its levels at its date.
        Unlike a jump from the changes, that leaves no false step in a stationary series."""
        basis, net = trend_basis(self.trend, paths.shape[1]), paths.copy()
        for date in np.unique(dates).tolist():
            dummies, own = self.dummies(date, paths.shape[1]), dates == date
            terms = np.array([dummies[name] for name in self.sizes])
            novel = terms - terms @ basis.T @ basis
            net[own] -= np.linalg.solve(novel @ novel.T, novel @ paths[own].T).T @ terms
        return net

    def without_break(self, y: FloatArray, date: int) -> FloatArray:
        """A series with a unit root less its break, up to a line.

        Slopes come from the changes on either side. The jump is the gap between the means of the
        nearest values, since a single change would hold as much noise as a moving average has.
        """
        time, changes = np.arange(len(y)), np.diff(y, prepend=y[0])
        since = time - date
        usable = (since != 0) & (time > 0)
        after = (since >= 0) & (self.break_in != "level")
        if self.trend == "ct":
            for side in (after, ~after):
                changes -= side * _mean_where(changes, side & usable)
        levels = np.cumsum(changes)
        if self.break_in != "slope":
            near, new = np.abs(since + 0.5) < _NEAREST, since >= 0
            levels -= new * (_mean_where(levels, near & new) - _mean_where(levels, near & ~new))
        if self.trend != "n":
            return levels
        end = -1 if self.reverse else 0  # where the mean is zero
        return levels + y[end] - levels[end]
