"""A regression whose regimes follow each other in time (Bai and Perron 1998)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._types import Columns, FloatArray
from ...estimation.criteria import criterion, residual_llf
from ...estimation.least_squares import least_squares, require_rows, weigh
from ...estimation.regimes import ERAS
from ...estimation.smoothing import kernel_sums
from ...estimation.terms import leads_and_lags
from .spec import RegimeSpec
from .terms import Regimes

_LONGEST_AUTOREGRESSION = 4
_PER_DATE = 3  # what a searched date counts as, in coefficients (Hall, Osborn and Sakkas 2013)


def _innovations(resid: FloatArray, order: int) -> FloatArray:
    """Those of an autoregression, on the rows that every order can use."""
    windows = np.lib.stride_tricks.sliding_window_view(resid, _LONGEST_AUTOREGRESSION + 1)
    now, past = windows[:, -1], windows[:, -1 - order : -1]
    return now - past @ np.linalg.lstsq(past, now, rcond=None)[0] if order else now


@dataclass(frozen=True)
class BreakSpec(RegimeSpec):
    """The keys are the rows' positions. The lag order is the number of leads and lags, or None."""

    chooser: str | None  # the criterion for the number of regimes, if that is not given

    most_regimes = len(ERAS)
    usual_regimes = 6  # as Bai and Perron (2003) advise
    key_name = "time"

    def as_fitted(self, structure: Regimes) -> BreakSpec:
        return replace(self, count=structure.count)

    def leads(self, lags: int | None) -> int:
        return lags or 0

    def rows(self, lags: int | None) -> slice:
        first = self.sample.rows(0).start + (0 if lags is None else lags + 1)
        return slice(first, max(self.sample.nobs - self.leads(lags), first))

    def coefficients_per_lag(self) -> int:
        return 2 * len(self.sample.stochastic_names)

    def require_order(self, lags: int) -> None:
        rows = self.rows(lags)
        require_rows(rows.stop - rows.start, (lags + 1) * self.coefficients_per_lag() + 10)

    def likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        """Leads and lags are chosen with one break, unless the dates are given."""
        if self.given is None and (self.count > 2 or self.chooser):
            return replace(self, count=2, chooser=None).likelihood(lags, rows)
        return super().likelihood(lags, rows)

    def keys(self, rows: slice) -> tuple[FloatArray, float]:
        return np.arange(rows.start, rows.stop, dtype=float), 0.5

    def regime_names(self, count: int) -> tuple[str, ...]:
        return ERAS[:count] if count > 1 else super().regime_names(1)

    def trimmed(self, nobs: int) -> int:
        return math.floor(self.trim * nobs + 1e-9)

    def terms(self, lags: int | None, rows: slice) -> Columns:
        terms, sample = super().terms(lags, rows), self.sample
        if lags is None:
            return terms
        integrated = [*zip(sample.stochastic_names, sample.stochastic.T, strict=True)]
        return terms + leads_and_lags(integrated, lags, rows)

    def candidates(self, lags: Any, rows: slice) -> list[Regimes]:
        """The best fit with each number of regimes that there is room for."""
        searcher = self.search_on(lags, rows)
        room = (searcher.nobs - len(searcher.linear.names) - 2) // (searcher.size + 1)
        more = (searcher.find(count) for count in range(3, min(self.usual_regimes, room + 1) + 1))
        # Where not even one break can be fitted, finding none would be no finding.
        return [searcher.best(1), searcher.best(2), *filter(None, more)]

    def criteria(self, fits: list[Regimes], rows: slice) -> dict[str, list[float]]:
        """BIC takes serial correlation, or a volatile stretch, for breaks. So "estimate" is that of
        the innovations of each fit's errors, over the volatility of the largest fit's."""
        designs = [self.design(structure, rows) for structure in fits]
        resids = [least_squares(design, self.sample.rounding).resid for design in designs]
        nobs, sqrt_weights = len(resids[0]), designs[0].sqrt_weights
        sizes = [(len(d.names), fit.count - 1) for d, fit in zip(designs, fits, strict=True)]
        bic = [
            criterion("bic", residual_llf(resid, sqrt_weights), terms + dates, nobs)
            for resid, (terms, dates) in zip(resids, sizes, strict=True)
        ]
        require_rows(nobs, 3 * _LONGEST_AUTOREGRESSION)
        errors, orders = (
            [weigh(r, sqrt_weights) for r in resids],
            range(_LONGEST_AUTOREGRESSION + 1),
        )
        squares = _innovations(errors[-1], 1) ** 2
        variance = kernel_sums(squares, nobs / 10) / kernel_sums(np.ones(len(squares)), nobs / 10)

        def deviance(own: FloatArray, order: int) -> float:
            spread = float(np.mean(_innovations(own, order) ** 2 / variance))
            return len(variance) * math.log(max(spread, 1e-300)) + order * math.log(nobs)

        robust = [
            min(deviance(own, order) for order in orders)
            + (terms + _PER_DATE * dates) * math.log(nobs)
            for own, (terms, dates) in zip(errors, sizes, strict=True)
        ]
        return {"bic": bic, "estimate": robust}

    def locate(self, lags: Any, rows: slice) -> Regimes:
        if self.chooser is None:
            return super().locate(lags, rows)
        fits = self.candidates(lags, rows)
        return fits[int(np.argmin(self.criteria(fits, rows)[self.chooser]))]
