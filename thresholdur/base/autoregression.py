"""Threshold regressions of dy on y(-1) and its lagged changes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .least_squares import Design
from .recursion import Recursion, Rule
from .search import Problem
from .terms import DETERMINISTIC, change, deterministic_terms, lag_names, lagged_changes, shifted
from .threshold import ThresholdModel
from .threshold_results import ThresholdResults

LEVEL = "rho"


class SwitchingAutoregression(ThresholdModel):
    """The layout that TARSUR and ThresholdAR share."""

    def _switching_terms(self, terms: Sequence[str]) -> list[str]:
        """Which of `terms` switch, with the lagged level last if it does."""
        raise NotImplementedError

    def _keys(self, rows: slice) -> tuple[list[FloatArray], float]:
        return self._outside_keys(rows)

    def _history(self, lags: int) -> int:
        """How many earlier values of the series a row needs."""
        return lags + 1

    def _rows(self, lags: int) -> slice:
        sample = self._sample
        first = sample.first_row(self._history(lags), self._delays[-1])
        return slice(first, max(sample.nobs, first))

    def _terms(self, lags: int, rows: slice) -> dict[str, Any]:
        """The regressors of the linear model."""
        sample = self._sample
        terms = deterministic_terms(self.trend, rows.stop - rows.start)
        terms[LEVEL] = shifted(sample.endog, 1, rows)
        terms.update(lagged_changes(sample.endog, lags, rows))
        for j, name in enumerate(sample.exog_names):
            if name in terms:
                raise ValueError(f"The name {name!r} is taken by the model; rename that regressor.")
            terms[name] = sample.exog[rows, j]
        return terms

    def _term_names(self, lags: int) -> list[str]:
        return [*DETERMINISTIC[self.trend], LEVEL, *lag_names(lags), *self._sample.exog_names]

    def _absorbs_shift(self, term: str, switching: Sequence[str]) -> bool:
        """Whether a constant added to `term` leaves the model as it is."""
        return "const" in switching or (self.trend != "n" and term not in switching)

    def _origin(self, lags: int, rows: slice) -> float:
        """What the kernels measure the level from, since levels cancel badly."""
        free = self._absorbs_shift(LEVEL, self._switching_terms(self._term_names(lags)))
        return float(self._sample.endog[rows.start - 1]) if free else 0.0

    def _plan_options(self, switching: int) -> dict[str, Any]:
        return {}

    def _problem(self, lags: int, rows: slice) -> Problem:
        names = self._term_names(lags)
        switching = self._switching_terms(names)
        common = [name for name in names if name not in switching]
        nobs = rows.stop - rows.start
        self._require_rows(nobs, len(switching), len(common))
        terms = self._terms(lags, rows)
        for name in (LEVEL, *self._sample.exog_names):
            if self._absorbs_shift(name, switching):
                terms[name] = terms[name] - terms[name][0]
        columns = [(name, terms[name]) for name in switching + common]
        keys, tolerance = self._keys(rows)
        options = self._plan_options(len(switching))
        plan = self._plan(nobs, len(switching), len(common), tolerance, **options)
        return Problem(plan, Design.of(columns, change(self._sample.endog, 0, rows)), keys)

    def _key_lags(self) -> Any:
        """For a threshold variable made from the series itself, its recipe at each delay."""
        return np.empty((0, 2), dtype=np.intp)


class SwitchingResults(ThresholdResults):
    """Results of a SwitchingAutoregression."""

    def _regime_coefs(self) -> dict[str, FloatArray]:
        """Each term of the linear model, with its coefficient in every regime."""
        params = dict(zip(self._estimates.names, self.params, strict=True))
        coefs = {LEVEL: self._root_weights() @ self.params}
        for term in self.model._term_names(self.lags):
            names = [
                term if term in params else f"{term}.{regime}" for regime in self._regime_names
            ]
            coefs[term] = (
                coefs[LEVEL] if term == LEVEL else np.array([params[name] for name in names])
            )
        return coefs

    def _recursion(self, model: Any) -> Recursion:
        coefs, rows = self._regime_coefs(), model._rows(self.lags)
        offsets = np.zeros((rows.stop, model.k_regimes))
        for name, values in model._terms(self.lags, rows).items():
            if name != LEVEL and name not in lag_names(self.lags):
                offsets[rows] += np.multiply.outer(values, coefs[name])
        lag_coefs = np.reshape(
            [coefs[name] for name in lag_names(self.lags)], (-1, model.k_regimes)
        ).T
        recursion = Recursion(self.model._sample.endog, offsets, coefs[LEVEL], lag_coefs)
        if model._sample.threshold_var is not None:
            recursion.chain = self._chain(model)
        else:
            recent, earlier = model._key_lags()[model._delays.index(self.delay)]
            recursion.rule = Rule(cuts=self._structure["cuts"], key_lags=(recent, earlier))
        return recursion
