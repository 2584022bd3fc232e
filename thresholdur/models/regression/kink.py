"""A regression that is continuous in its threshold variable, with one change of slope."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._types import Columns, FloatArray, IndexArray
from ...estimation.estimates import Estimates
from ...estimation.least_squares import Design, Fit, least_squares, weigh
from ...estimation.splits import Splits, whiteners
from .search import RegimeSearch
from .spec import RegimeSpec
from .terms import Regimes

KINK = "threshold"


@dataclass(frozen=True)
class KinkSearch(RegimeSearch):
    """A kink at g adds max(g - x, 0), which is a sum of the constant and x of the rows below it."""

    @property
    def min_rows(self) -> int:
        return max(self.spec.trimmed(self.nobs), 3)

    def _standard(self, values: Any) -> Any:
        return (values - self.line.keys.mean()) / self.line.keys.std()

    @cached_property
    def switching(self) -> FloatArray:
        columns = np.c_[np.ones(self.nobs), self._standard(self.spec.keys(self.rows)[0])]
        return weigh(columns, self.linear.sqrt_weights)

    def kinks(self, values: FloatArray) -> Splits:
        """Candidates at any rising `values` inside the data."""
        places = np.searchsorted(self.line.keys, values, "right")
        contrasts = np.c_[self._standard(values), -np.ones(len(values))][:, None]
        return replace(super().splits(Regimes(lags=self.lags), places), contrasts=contrasts)

    def splits(self, held: Regimes, places: IndexArray) -> Splits:
        return self.kinks(self.line.keys[places - 1])

    def given_splits(self, given: Regimes) -> Splits:
        return self.kinks(np.array(given.thresholds))

    def find(self, count: int) -> Regimes | None:
        """The optimum is at a data point, or where two free lines cross between two of them."""
        if count == 1:
            return Regimes(lags=self.lags)
        splits, keys = self.further(Regimes(lags=self.lags)), self.line.keys
        if not len(places := splits.places):
            return None
        factors, regular = whiteners(splits.moments, 1e-10 * float((self.switching**2).sum()))
        whitened = np.einsum("cij,cj->ci", factors, splits.scores)
        jump, slope = np.einsum("cij,ci->jc", factors, whitened)
        with np.errstate(divide="ignore", invalid="ignore"):
            crossings = keys.mean() - keys.std() * jump / slope
        inside = regular & (crossings > keys[places - 1]) & (crossings < keys[places])
        gains = np.r_[splits.gains, np.where(inside, (whitened**2).sum(axis=1), -np.inf)]
        best = np.r_[keys[places - 1], crossings][gains.argmax()]
        return self.spec.at([best], self.lags, self.rows)


@dataclass(frozen=True)
class KinkSpec(RegimeSpec):
    """The threshold variable is the one term that switches, whether or not it is in exog."""

    most_regimes = 2

    @property
    def switching_names(self) -> list[str]:
        return [self.key_name]

    def name_groups(self, lags: int) -> list[list[str]]:
        return [[name for name, _ in self.terms(None, self.rows(None))]]

    def other_terms(self, terms: Columns) -> Columns:
        return [term for term in terms if term[0] != self._copy]

    @cached_property
    def _copy(self) -> str | None:
        """The regressor that is the threshold variable, under any name."""
        rows, columns = self.rows(None), self.sample.columns("exog")
        keys = self.sample.delayed(0, rows)
        return next((name for name, values in columns if np.array_equal(values[rows], keys)), None)

    def terms(self, lags: int | None, rows: slice) -> Columns:
        return [*self.other_terms(super().terms(lags, rows)), (self.key_name, self.keys(rows)[0])]

    def columns(self, structure: Regimes, terms: Columns, keys: FloatArray) -> Columns:
        name = self.key_name
        others = [term for term in self.other_terms(terms) if term[0] != name]
        if structure.count == 1:
            return [(name, keys), *others]
        gaps = keys - structure.thresholds[0]
        return [(f"{name}.below", gaps.clip(max=0)), (f"{name}.above", gaps.clip(min=0)), *others]

    def with_dynamics(self, structure: Regimes) -> Regimes:
        """The constant is the level at the kink, which is that of no long run."""
        structure = super().with_dynamics(structure)
        return structure if structure.count == 1 else structure.without_long_run_constant()

    def search_on(self, lags: Any, rows: slice) -> KinkSearch:
        return KinkSearch(self, lags, rows)

    def with_kink(self, structure: Regimes, design: Design, fit: Fit, *cov: Any) -> Estimates:
        """The regression on the gradient, which ends with the kink's: Hansen's (2017) sandwich."""
        above = self.codes(structure, self.rows(structure.lags))
        # Beside the constant, the gradient of the kink is a step of the two slopes' difference.
        wider = design.with_columns([*design.columns, (KINK, -fit.params[:2][above])])
        own = least_squares(wider)._replace(resid=fit.resid, ssr=fit.ssr)
        return self.held_covariance(structure, wider, own, *cov)

    def covariance(self, structure: Regimes, design: Design, fit: Fit, *cov: Any) -> Estimates:
        held = self.held_covariance(structure, design, fit, *cov)
        if not self.searches:
            return held
        return replace(held, cov=self.with_kink(structure, design, fit, *cov).cov[:-1, :-1])
