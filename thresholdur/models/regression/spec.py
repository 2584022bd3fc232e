"""A regression in regimes: how it is fitted, and what its errors are taken to be."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._types import FloatArray
from ...data.calendars import is_time
from ...estimation.covariance import ROBUST, SIEVE
from ...estimation.estimates import Estimates, static_estimates
from ...estimation.least_squares import Design, Fit, weigh
from ...estimation.long_run import fit_sieve
from .clusters import with_floor
from .lags import Lags, Terms, has_lag_of
from .search import RegimeSearch
from .terms import Regimes, RegimeTerms

_LONGEST_OWN_LAG = 24
_CORRELATED = 2.576  # the robust t-ratio of the residuals' autocorrelation that counts


@dataclass(frozen=True)
class RegimeSpec(RegimeTerms):
    def search_on(self, lags: Any, rows: slice) -> RegimeSearch:
        return RegimeSearch(self, lags, rows)

    def locate(self, lags: Any, rows: slice) -> Regimes:
        searcher = self.search_on(lags, rows)
        return searcher.best(self.count) if self.given is None else searcher.checked(self.given)

    def nested_models(self, lags: int) -> Iterator[Design]:
        yield self.design_at(Regimes(lags=lags))
        if self.count > 1:
            yield self.design_at(self.locate(lags, self.rows(lags)))

    def innovations(self, resid: FloatArray) -> FloatArray:
        return fit_sieve(resid)[1]

    def lags_in(self, rows: slice) -> Lags:
        counted = np.arange(rows.start, rows.stop)
        gaps = np.searchsorted(self.sample.after_dropped, counted, "right")
        return Lags(counted + (_LONGEST_OWN_LAG + 1) * gaps, _LONGEST_OWN_LAG)

    def levels_among(self, lags: Lags, terms: Terms, y: FloatArray) -> list[str]:
        """The terms that are the lagged level whose change `y` is."""
        return [name for name in terms if np.ndim(terms[name]) and lags.is_level(terms[name], y)]

    def with_dynamics(self, structure: Regimes) -> Regimes:
        """Find any lags of the outcome among the terms, and the long run that they give."""
        rows = self.rows(structure.lags)
        lags, y = self.lags_in(rows), self.sample.endog[rows]
        terms = dict(self.terms(structure.lags, rows))
        varying = [name for name in terms if np.ndim(terms[name])]
        own = roots = [name for name in varying if lags.lag_of(terms[name], y)]
        if levels := self.levels_among(lags, terms, y):
            level = terms[levels[0]]
            roots = [n for n in varying if lags.lag_of(terms[n], level, 0) is not None]
            own = own + roots
        if not own:
            return structure
        lasting, outcome = lags.long_run(y, terms, own), self.sample.endog_names[0]
        if any(has_lag_of(outcome, name) for group in lasting for name in group):
            lasting = ()  # such a term cannot be held while the outcome moves
        return replace(
            structure, own_lags=tuple(own), roots=tuple(roots), in_changes=bool(levels),
            long_run=lasting,
        )  # fmt: skip

    def with_errors(self, structure: Regimes, resid: FloatArray) -> Regimes:
        """Say whether the rows are a time series. If their labels do not tell, they are one if the
        dependent variable has its own lag, or if the weighted `resid` are plainly correlated."""
        structure, serial, index = self.with_dynamics(structure), self.serial, self.sample.index
        own_lags = structure.own_lags
        if serial is None and index is not None and (is_time(index) or self.sample.time):
            serial = True
        elif serial is None and index is not None and index.dtype.kind not in "iuf":
            serial = bool(own_lags)  # the rows have names
        elif serial is None:
            products = resid[1:] * resid[:-1]
            serial = bool(own_lags) or abs(products.sum()) > _CORRELATED * np.linalg.norm(products)
        return replace(structure, serial=bool(serial))

    def held_covariance(
        self, structure: Regimes, design: Design, fit: Fit, cov_type: Any, cov_kwds: Any, use_t: Any
    ) -> Estimates:
        """The estimates, with the thresholds taken as known."""
        if cov_type is None:
            cov_type = SIEVE if structure.serial else ROBUST
        estimates = static_estimates(design, fit, structure, cov_type, cov_kwds, use_t)
        if estimates.cov_type != "cluster":
            return estimates
        return with_floor(estimates, design, estimates.cov_kwds["groups"])

    def covariance(self, structure: Regimes, design: Design, fit: Fit, *cov: Any) -> Estimates:
        """That which is reported. An estimated jump adds nothing to it in the limit."""
        return self.held_covariance(structure, design, fit, *cov)

    def estimate(self, cov_type: Any, cov_kwds: Any, use_t: Any) -> tuple[Estimates, FloatArray]:
        structure, design, fit = self.solve()
        structure = self.with_errors(structure, weigh(fit.resid, design.sqrt_weights))
        return self.covariance(structure, design, fit, cov_type, cov_kwds, use_t), fit.resid
