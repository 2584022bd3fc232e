"""A regression in regimes within the units of a panel (Hansen 1999)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ... import _options
from ..._types import Columns, FloatArray, IndexArray
from ...data.panel_sample import panel_codes
from ...estimation.effects import Effects
from ...estimation.estimates import Estimates, estimates_of
from ...estimation.least_squares import Design, Fit, weigh
from .clusters import with_floor
from .lags import Lags, Terms, is_multiple
from .spec import RegimeSpec
from .terms import Regimes

LONG_PANEL = 30  # the mean rows per unit from which Nickell's bias is small (Judson and Owen 1999)
_LONGEST_LAG = 4
_MOST_DUMMIES = 100_000_000  # rows times dates


@dataclass(frozen=True)
class PanelSpec(RegimeSpec):
    """A constant that switches is a shift of every regime but the lowest."""

    time_effects: bool

    @cached_property
    def _codes(self) -> tuple[IndexArray, IndexArray]:
        assert self.sample.index is not None
        return panel_codes(self.sample.index)

    @property
    def unit(self) -> IndexArray:
        return self._codes[0]

    @property
    def date(self) -> IndexArray:
        return self._codes[1]

    @property
    def sqrt_weights(self) -> FloatArray:
        own = self.sample.sqrt_weights()
        return np.ones(self.sample.nobs) if own is None else own

    def effects_with(self, factors: FloatArray) -> Effects:
        """The effects, and each unit's own coefficients on some `factors`, as (dates, count)."""
        own = weigh(np.c_[np.ones(self.sample.nobs), factors[self.date]], self.sqrt_weights)
        return Effects.of(self.unit, own, self._dummies())

    def _dummies(self) -> FloatArray:
        """Those of the dates, weighted."""
        nobs, dates = self.sample.nobs, (self.date.max() + 1) * self.time_effects
        if nobs * dates > _MOST_DUMMIES:
            raise ValueError(
                f"{nobs:,} rows by {dates:,} time effects are over the limit of {_MOST_DUMMIES:,}. "
                "Use fewer dates, or time_effects=False."
            )
        return (self.date[:, None] == np.arange(dates)) * self.sqrt_weights[:, None]

    @cached_property
    def effects(self) -> Effects:
        return self.effects_with(np.empty((self.date.max() + 1, 0)))

    @property
    def absorbed(self) -> int:
        return int(self.unit[-1]) + 1 + self.effects.of_dates.shape[1]

    @property
    def extra_parameters(self) -> int:
        return super().extra_parameters + self.absorbed

    def trimmed(self, nobs: int) -> int:
        return math.floor(self.trim * nobs + 1e-9)

    @property
    def switching_names(self) -> list[str]:
        return super().switching_names if self.switching else list(self.sample.exog_names)

    def columns(self, structure: Regimes, terms: Columns, keys: FloatArray) -> Columns:
        columns = super().columns(structure, terms, keys)
        return [column for column in columns if column[0] not in ("const", "const.below")]

    def design(self, structure: Regimes, rows: slice) -> Design:
        raw = self.raw_design(structure, rows)
        weighted = raw.weighted.matrix
        within = self.effects.remove(weighted)
        left = np.linalg.norm(within, axis=0) / np.linalg.norm(weighted, axis=0)
        for j in np.flatnonzero(left < 1e-9):
            name = (*raw.names, *self.sample.endog_names)[j]
            cure = " or, if it varies by date alone, pass time_effects=False" * self.time_effects
            raise ValueError(f"{name} has no variation beside the effects. Leave it out{cure}.")
        return raw._replace(matrix=np.asfortranarray(weigh(within, 1 / self.sqrt_weights)))

    def fitted_effects(self, estimates: Estimates) -> tuple[FloatArray, FloatArray]:
        """Those of the units, and those of the dates, which average zero over the rows."""
        raw = self.raw_design(estimates.structure, self.rows(None))
        rest = raw.response - raw.regressors @ estimates.params
        of_dates, weights = np.zeros(self.date.max() + 1), self.sqrt_weights**2
        if self.time_effects:
            dummies = self._dummies()
            basis = self.effects.of_dates
            of_dates = np.linalg.lstsq(
                basis.T @ dummies, basis.T @ (rest * self.sqrt_weights), None
            )[0]
            of_dates -= of_dates[self.date].mean()
        totals = np.bincount(self.unit, weights * (rest - of_dates[self.date]))
        return totals / np.bincount(self.unit, weights), of_dates

    def lags_in(self, rows: slice) -> Lags:
        return Lags(self.unit * (self.date.max() + _LONGEST_LAG + 1) + self.date, _LONGEST_LAG)

    def levels_among(self, lags: Lags, terms: Terms, y: FloatArray) -> list[str]:
        """Growth may be over several periods."""
        varying = [name for name in terms if np.ndim(terms[name])]
        orders = range(1, _LONGEST_LAG + 1)
        return [n for n in varying if any(lags.is_level(terms[n], y, lag) for lag in orders)]

    def own_lags(self, rows: slice) -> tuple[str, ...]:
        """The variables, also that of the threshold, that are a lag of the outcome or of its level
        in any units."""
        lags, y = self.lags_in(rows), self.sample.endog
        terms = dict([*self.sample.columns("exog"), (self.key_name, self.keys(rows)[0])])
        pairs = [lags.pairs(lag) for lag in range(1, _LONGEST_LAG + 1)]
        found = [n for n, v in terms.items() if any(is_multiple(v[a], y[b]) for a, b in pairs)]
        return tuple(dict.fromkeys(found + self.levels_among(lags, terms, y)))

    def require_static(self) -> None:
        length = self.sample.nobs / (self.unit[-1] + 1)
        if length < LONG_PANEL and (lags := self.own_lags(self.rows(None))):
            raise ValueError(
                f"{lags[0]} is a lag of the dependent variable, or of its level. With unit effects "
                f"and {length:.0f} rows for each unit, that biases all the estimates by a term of "
                "order 1/T (Nickell 1981), however many the units. Leave it out, or use a panel "
                f"of {LONG_PANEL} or more dates; a short one needs GMM, which is not offered."
            )

    def with_errors(self, structure: Regimes, resid: FloatArray) -> Regimes:
        structure = self.with_dynamics(structure).without_long_run_constant()
        return replace(structure, own_lags=self.own_lags(self.rows(None)))

    def held_covariance(
        self, structure: Regimes, design: Design, fit: Fit, cov_type: Any, cov_kwds: Any, use_t: Any
    ) -> Estimates:
        cov_type = _options.choice(cov_type or "cluster", "cov_type", ("cluster", "nonrobust"))
        df = fit.df_resid - self.absorbed
        if cov_type == "nonrobust":
            classical = estimates_of(design, fit, structure, cov_type, cov_kwds, use_t)
            return replace(classical, cov=classical.cov * fit.df_resid / df, df_resid=df)
        if "groups" in (cov_kwds or {}):
            raise ValueError("A panel's errors are clustered by unit; leave groups out.")
        options, use_t = {**(cov_kwds or {}), "groups": self.unit}, use_t is None or use_t
        clustered = estimates_of(design, fit, structure, cov_type, options, use_t)
        cov = clustered.cov
        if options.get("use_correction", True):  # a unit's effect lies within its cluster
            cov = cov * fit.df_resid / (fit.df_resid - self.effects.of_dates.shape[1])
        clustered = replace(clustered, cov=cov, df_resid=df, cov_kwds=dict(cov_kwds or {}))
        return with_floor(clustered, design, self.unit)
