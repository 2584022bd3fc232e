"""Two-step models: find the equilibrium, then regress the gap's change on the gap, by regime."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._arrays import FloatArray
from .._ext.search.plan import Plan
from ..inference.hypothesis import REVERTING_PART, HypothesisTest
from .least_squares import Design, as_statsmodels, least_squares
from .model import Structure
from .recursion import Recursion, Rule
from .search import Problem, tie_tolerance
from .sieve import fit_sieve
from .terms import change, deterministic_terms, lag_names, lagged_changes, shifted
from .threshold import ThresholdModel
from .threshold_results import ThresholdResults
from .verdicts import growth_notes


def half_life(coefficient: float) -> float:
    """Periods for a gap to halve when it shrinks by -coefficient each; infinite if it does not."""
    root = abs(1 + coefficient)
    return math.inf if root >= 1 else math.log(0.5) / math.log(root) if root else 0.0


class GapModel(ThresholdModel):
    """The gap is the residual of `_long_run_design`, unless its coefficients are given."""

    _momentum = False
    _known_equilibrium = False

    @property
    def _searches_attractor(self) -> bool:
        return False

    @property
    def _detrending(self) -> str:
        """The deterministic terms that are estimated."""
        return "n" if self._known_equilibrium else self.trend

    @property
    def _target_label(self) -> str:
        """The response of the long-run regression."""
        return self._sample.endog_names[0]

    def _long_run_design(self) -> Design:
        return Design.of(
            deterministic_terms(self.trend, self._sample.nobs).items(), self._sample.endog
        )

    @cached_property
    def _first_step(self) -> FloatArray:
        """The long-run coefficients, before any search for the attractor."""
        return least_squares(self._long_run_design(), self._sample.rounding).params

    def _gap(self, coefs: FloatArray) -> FloatArray:
        design = self._long_run_design()
        return design.response - design.regressors @ coefs

    def _rows(self, lags: int) -> slice:
        first = self._sample.first_row(max(lags, self._momentum) + 1, 0)
        return slice(first, max(self._sample.nobs, first))

    def _lag_series(self) -> FloatArray:
        return self._gap(self._first_step)

    @property
    def _lag_trend(self) -> str:
        return self._detrending

    def _fixed_terms(self, rows: slice) -> dict[str, Any]:
        """Regressors of the gap's regression that replications keep as they are."""
        return {}

    def _split_values(self, gap: FloatArray, rows: slice) -> FloatArray:
        return change(gap, 1, rows) if self._momentum else shifted(gap, 1, rows)

    def _threshold_values(self, structure: Structure, rows: slice) -> FloatArray:
        return self._split_values(self._gap(structure["long_run"]), rows)

    def _threshold_label(self, delay: int) -> str:
        return "diff(gap)(-1)" if self._momentum else "gap(-1)"

    def _linear_design(self, gap: FloatArray, lags: int, rows: slice) -> Design:
        """The Dickey-Fuller regression of the gap."""
        terms = [*lagged_changes(gap, lags, rows).items(), *self._fixed_terms(rows).items()]
        return Design.of([("rho", shifted(gap, 1, rows)), *terms], change(gap, 0, rows))

    def _gap_plan(self, nobs: int, common: int, tolerance: float) -> Plan:
        return self._plan(nobs, 1, common, tolerance)

    def _problem(self, lags: int, rows: slice) -> Problem:
        sample, nobs = self._sample, rows.stop - rows.start
        common = lags + len(self._fixed_terms(rows))
        self._require_rows(nobs, 1, common)
        gap = self._gap(self._first_step)
        keys = self._split_values(gap, rows)
        plan = self._gap_plan(nobs, common, tie_tolerance(keys, sample.precision, sample.rounding))
        return Problem(plan, self._linear_design(gap, lags, rows), [keys])

    def _locate(self, lags: int, rows: slice) -> Structure:
        return {"long_run": self._first_step, **super()._locate(lags, rows)}

    @property
    def _root_regimes(self) -> tuple[str, ...]:
        """The regimes that have a coefficient on the gap, in the order of `params`."""
        return ("above", "below")

    def _root_columns(self, structure: Structure, rows: slice) -> list[tuple[str, Any]]:
        lagged = shifted(self._gap(structure["long_run"]), 1, rows)
        columns = dict(self._by_regime("rho", lagged, self._masks(structure, rows)))
        return [(f"rho.{regime}", columns[f"rho.{regime}"]) for regime in self._root_regimes]

    def _design(self, structure: Structure, rows: slice) -> Design:
        linear = self._linear_design(self._gap(structure["long_run"]), structure["lags"], rows)
        others = zip(linear.names[1:], linear.regressors.T[1:], strict=True)
        return Design.of([*self._root_columns(structure, rows), *others], linear.response)


class GapResults(ThresholdResults):
    """Results of a model of the gap to an equilibrium."""

    @property
    def attractor(self) -> float:
        """The constant of the equilibrium; with a trend, its value one period before the sample."""
        has_constant = self.model._long_run_design().names[:1] == ("const",)
        return float(self._structure["long_run"][0]) if has_constant else 0.0

    @property
    def gap(self) -> Any:
        """The deviation from equilibrium, for every row of the sample."""
        values, index = self.model._gap(self._structure["long_run"]), self.model._sample.index
        return values if index is None else pd.Series(values, index, name="gap")

    def _rule(self, **settings: Any) -> Rule:
        return Rule(
            cuts=self._structure["cuts"], key_lags=(1, 2 * self.model._momentum), **settings
        )

    def _edge_intervals(self, intervals: FloatArray, alpha: float) -> FloatArray:
        """A level of the gap is no better known than the equilibrium it is measured from."""
        model = self.model
        if model._momentum or model._searches_attractor or model._known_equilibrium:
            return intervals
        coefs, innovations = fit_sieve(model._gap(self._structure["long_run"]))
        share = len(self._structure["long_run"]) / len(innovations)
        error = innovations.std() / (1 - coefs.sum()) * math.sqrt(share)
        return intervals + error * stats.norm.ppf([alpha / 2, 1 - alpha / 2])

    def _profile_label(self) -> str:
        return "Attractor" if self.model._searches_attractor else super()._profile_label()

    def _equilibrium_note(self) -> str:
        design = self.model._long_run_design()
        terms = "".join(
            f" {'-' if coef >= 0 else '+'} {abs(coef):.6g}"
            + ("" if name == "const" else f" {name}")
            for name, coef in zip(design.names, self._structure["long_run"], strict=True)
        )
        return f"gap = {self.model._target_label}{terms}"

    def _notes(self) -> list[str]:
        return [self._equilibrium_note(), *super()._notes()]


class SingleGapResults(GapResults):
    """Results of the gap's own regression."""

    def _root_weights(self) -> FloatArray:
        names = np.array(self._estimates.names)
        fitted = [name for name in self._regime_names if name in self.model._root_regimes]
        return np.array([names == f"rho.{regime}" for regime in fitted], dtype=float)

    @property
    def half_lives(self) -> pd.Series:
        """Periods for a gap to halve in each regime, from its rho alone; infinite if never."""
        rho = {name: self._named(f"rho.{name}") for name in self.model._root_regimes}
        lives = {name: half_life(rho.get(name, 0.0)) for name in self._regime_names}
        return pd.Series(lives, name="half-life")

    def _dickey_fuller_design(self) -> Design:
        """From the first step's equilibrium; a searched attractor would handicap it."""
        model = self.model
        return model._linear_design(model._gap(model._first_step), self.lags, self._rows)

    @property
    def linear(self) -> Any:
        """The Dickey-Fuller regression of the gap on the same rows, as statsmodels OLS results.
        The p-values of rho and a constant would not be valid, and are NaN."""
        labels = self.model._sample.labels(self._rows)
        return as_statsmodels(self._dickey_fuller_design(), "diff(gap)", labels, ("rho", "const"))

    def _recursion(self, model: Any) -> Recursion:
        gap, rows, count = (
            model._gap(self._structure["long_run"]),
            model._rows(self.lags),
            model.k_regimes,
        )
        offsets = np.zeros((rows.stop, count))
        for name, values in model._fixed_terms(rows).items():
            offsets[rows] += np.reshape(self._named(name) * values, (-1, 1))
        roots = [
            self._named(f"rho.{r}") if r in model._root_regimes else 0 for r in self._regime_names
        ]
        return Recursion(
            gap[: self.model._sample.nobs], offsets, roots,
            [self._named(name) for name in lag_names(self.lags)], rule=self._rule(),
            observed_shift=np.repeat(model._sample.endog - gap, count),
        )  # fmt: skip

    def _nonstandard(self) -> list[str]:
        return [
            name for name in self._estimates.names if name.startswith("rho.") or name == "const"
        ]

    def _regime_columns(self) -> dict[str, Any]:
        return {"half-life": self.half_lives}

    def _discount_note(self, test: HypothesisTest) -> list[str]:
        counted = test.details[REVERTING_PART]
        if math.isclose(counted, test.statistic, rel_tol=1e-9):
            return []
        return [
            f"Roots that do not revert are no evidence against a unit root: of {test.statistic:.3f}"
            f", only {counted:.3f} counts, and the critical values are raised by the rest."
        ]

    def _growth_notes(self, subject: str) -> list[str]:
        model, gap = self.model, self._fitted_part(self.model._lag_series())
        return growth_notes(gap, model.trend, self.lags, subject, not model._known_equilibrium)
