"""Threshold regressions of dy on y(-1) and its lagged changes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._types import FloatArray, IndexArray
from ...data.sample import Sample
from ..estimates import Estimates, ThresholdsT
from ..least_squares import Design
from ..search import Problem
from ..terms import (
    DETERMINISTIC,
    LEVEL,
    dickey_fuller_terms,
    in_levels,
    lag_names,
    on_rows,
    require_distinct,
)
from .base import Equations
from .threshold import ThresholdSpec


@dataclass(frozen=True)
class Autoregression(ThresholdSpec[ThresholdsT]):
    """The `switching` terms, by default all but the seasons, have a coefficient for each regime."""

    switching: Sequence[str] | None

    def key_lags(self) -> IndexArray:
        """The lags that make the threshold variable at each delay; none if it is outside."""
        delays = () if self.outside else self.rule.delays
        return np.array([self.rule.key_lags(d) for d in delays], dtype=np.intp).reshape(-1, 2)

    def coefficients_per_lag(self) -> int:
        return self.rule.count

    @property
    def needed_lags(self) -> int:
        """The highest lag that `switching` names."""
        named = self.switching or ()
        lags = [int(name[6:]) for name in named if re.fullmatch(r"diff\.L\d{1,2}", name)]
        return max(lags, default=int("lags" in named))

    def trend_origin(self, lags: int) -> int:
        return self.rows(lags).start

    def terms(self, lags: int, rows: slice) -> dict[str, Any]:
        """The regressors of the linear model."""
        sample = self.sample
        terms = dickey_fuller_terms(sample.endog, lags, rows, self.trend, sample.elapsed)
        terms.update(on_rows(sample.columns("exog") + sample.season_columns, rows))
        return terms

    def linear_form(self, structure: ThresholdsT) -> Equations:
        def equations(sample: Sample) -> list[Design]:
            spec, lags = replace(self, sample=sample), structure.lags
            return [spec.regression(spec.terms(lags, spec.rows(lags)).items(), spec.rows(lags))]

        return equations

    def term_names(self, lags: int) -> list[str]:
        own = [*DETERMINISTIC[self.trend], LEVEL, *lag_names(lags)]
        return [*own, *self.sample.exog_names, *self.sample.season_names]

    def name_groups(self, lags: int) -> list[list[str]]:
        # In `switching`, these words stand for several terms.
        words = {"lags": lags, "seasonal": self.sample.period}
        used = [word for word, count in words.items() if count and word in (self.switching or ())]
        return [self.term_names(lags) + used]

    def common_cure(self, name: str) -> str:
        return f"Name the other terms in switching=, and not {name}"

    def switching_terms(self, lags: int) -> list[str]:
        """The names of the terms that switch, with the lagged level last if it is one."""
        terms, seasons = self.term_names(lags), self.sample.season_names
        named = set(terms) - set(seasons)
        if self.switching is not None:
            named = set(self.switching)
            if "lags" in self.switching:
                named.update(lag_names(lags))
            if "seasonal" in self.switching:
                named.update(seasons)
        chosen = [term for term in terms if term in named]
        if not chosen:
            raise ValueError("No term switches: 'lags' alone needs a given order of at least 1.")
        return sorted(chosen, key=lambda term: term == LEVEL)

    def _absorbs_shift(self, term: str, switching: Sequence[str]) -> bool:
        """Whether a constant added to `term` leaves the model as it is."""
        return self.trend != "n" and ("const" in switching or term not in switching)

    def origin(self, lags: int) -> float:
        """What the kernels measure the level from, since levels cancel badly."""
        free = self._absorbs_shift(LEVEL, self.switching_terms(lags))
        return float(self.sample.endog[self.rows(lags).start - 1]) if free else 0.0

    def plan_options(self, switching: int) -> dict[str, Any]:
        return {"tested": switching}

    def problem(self, lags: int, rows: slice) -> Problem:
        switching, nobs = self.switching_terms(lags), rows.stop - rows.start
        common = [name for name in self.term_names(lags) if name not in switching]
        self.rule.require_rows(nobs, len(switching), len(common))
        terms = self.terms(lags, rows)
        for name in (LEVEL, *self.sample.exog_names):
            if self._absorbs_shift(name, switching):
                terms[name] = terms[name] - terms[name][0]
        columns = [(name, terms[name]) for name in switching + common]
        keys, tolerance = self.keys(rows)
        options = self.plan_options(len(switching))
        plan = self.rule.plan(nobs, len(switching), len(common), tolerance, **options)
        return Problem(plan, self.regression(columns, rows), keys)

    def design(self, structure: ThresholdsT, rows: slice) -> Design:
        masks, columns = self.masks(structure, rows), []
        switching = self.switching_terms(structure.lags)
        for term in self.terms(structure.lags, rows).items():
            columns += self.rule.by_regime(*term, masks) if term[0] in switching else [term]
        return self.regression(columns, rows)

    def param_names(self, lags: int) -> dict[str, list[str]]:
        """For each term of the linear model, the name of its coefficient in every regime."""
        names = {term: [term] * self.rule.count for term in self.term_names(lags)}
        if self.rule.count > 1:
            for term in self.switching_terms(lags):
                names[term] = [f"{term}.{regime}" for regime in self.rule.names]
        return names

    def root_weights(self, estimates: Estimates) -> FloatArray:
        return 1.0 * np.equal.outer(self.param_names(estimates.lags)[LEVEL], estimates.names)

    def regime_coefs(self, estimates: Estimates) -> dict[str, FloatArray]:
        """Each term of the linear model, with its coefficient in every regime."""
        coefs: dict[str, FloatArray] = {LEVEL: self.root_weights(estimates) @ estimates.params}
        for term, names in self.param_names(estimates.lags).items():
            if term != LEVEL:
                coefs[term] = np.array([estimates[name] for name in names])
        return coefs

    def level_coefs(self, estimates: Estimates) -> dict[str, FloatArray]:
        """Each term of the model written in levels, with its coefficient in every regime."""
        coefs = self.regime_coefs(estimates)
        root, lagged = coefs.pop(LEVEL), [coefs.pop(name) for name in lag_names(estimates.lags)]
        by_lag = enumerate(in_levels(1 + root, lagged), 1)
        levels = {f"{self.names[0]}.L{lag}": values for lag, values in by_lag}
        require_distinct([*levels, *coefs])
        trends = {name: coefs[name] for name in DETERMINISTIC[self.trend]}
        return {**trends, **levels, **coefs}
