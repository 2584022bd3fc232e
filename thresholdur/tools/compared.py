"""What ``compare`` reads of one fitted model, ours or a statsmodels regression."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import RegressionResults

from .._types import FloatArray
from ..base import entries
from ..base.battery import Outcomes
from ..base.dynamic_results import DynamicResults
from ..base.gap_results import GapResults
from ..base.linear import LinearFit
from ..base.notes import outlier_notes
from ..base.results import Results
from ..base.system_results import SystemResults
from ..data.calendars import label
from ..dynamics.responses import ALL
from ..estimation.criteria import criteria
from ..estimation.terms import change
from ..models.smooth.results import SmoothResults
from ..report.columns import COEFFICIENTS, FURTHER_TESTS, INTERVAL, LONG_RUN, TESTS, Entry, Fit
from ..report.methods import listed
from ..report.symbols import Vocabulary
from ..resampling.coefficients import tidy_coefficients

Fitted: TypeAlias = Results | RegressionResults

ATTRACTOR = "attractor"  # a row of as_frame alone; the printed table has the whole long run


def _structure(results: Fitted) -> list[Entry]:
    found = []
    if isinstance(results, Results) and results.lags is not None:
        found.append(Entry("lags", results._lag_label, str(results.lags)))
    if hasattr(results, "exog_lags"):
        found.append(Entry("lags", "Exog lags", ", ".join(map(str, results.exog_lags.values()))))
    in_params = isinstance(results, SmoothResults) and "threshold" in results._spec.rule.estimated
    thresholds = tuple(np.ravel(getattr(results, "threshold", ())))
    if thresholds and isinstance(results, Results) and results._spec.sample.threshold_name:
        found.append(Entry("threshold", "Threshold variable", results._spec.sample.threshold_name))
    if thresholds and not in_params:
        found.append(Entry("threshold", "Threshold", thresholds))
    if isinstance(results, Results) and results._weighting is not None:
        found.append(Entry("weights", "Weights", results._weighting.kind))
    elif np.ptp(getattr(results.model, "weights", 1.0)):
        found.append(Entry("weights", "Weights", getattr(results, "_weights_kind", "given")))
    if hasattr(results, "attractor"):
        found.append(Entry(ATTRACTOR, "Attractor", results.attractor))
    if (date := getattr(results, "break_date", None)) is not None:
        found.append(Entry("break_date", "Break date", label(date)))
    for j, date in enumerate(getattr(results, "break_dates", ())):
        found.append(Entry("break_date", "Break date" + f" {j + 1}" * (j > 0), label(date)))
    return found


def interval_entries(results: Fitted) -> list[Entry]:
    """The limits for each threshold or date that was searched for."""
    if not hasattr(results, "conf_int_threshold"):
        return []
    try:
        limits = results.conf_int_threshold().astype(object).to_numpy().ravel().tolist()
    except ValueError:  # nothing was searched for
        return []
    values = tuple(limit if isinstance(limit, float) else label(limit) for limit in limits)
    return [Entry(INTERVAL, "95% interval", values)]


def _half_lives(results: DynamicResults, rng: Any) -> list[Entry]:
    """The half-lives by regime; in a VAR, those of each series' own shock."""
    by_series = isinstance(results, SystemResults) and results._gap_weights() is None
    found = []
    for name in results._spec.names if by_series else [None]:
        lives = results.half_life_table(equation=name, reps=0, rng=rng)["estimate"]
        for regime, life in lives.items():
            row = "Half-life" if regime == ALL else f"Half-life, {regime}"
            found.append(Entry("half_life", row, life, equation=name))
    return found


@dataclass(frozen=True)
class Compared:
    results: Fitted
    fit: Fit
    coefficients: pd.DataFrame
    tests: pd.DataFrame
    notes: list[tuple[str, str]]  # each with the group of rows that it is about

    @classmethod
    def of(
        cls, name: str, results: Fitted, groups: Collection[str], identified: bool, **options: Any
    ) -> Compared:
        """What is costly is found only for these `groups` of rows."""
        if not isinstance(results, Results):
            return cls._of_regression(name, results)
        tidy = results._coefficients(0.05, identified)
        outcomes = (
            results._run_tests(**options) if {TESTS, FURTHER_TESTS} & {*groups} else Outcomes()
        )
        placed, run = outcomes.placed(further=True), outcomes.tests
        general = results._caveats() + outcomes.failures
        general += outlier_notes(results._spec, run.values(), brief=True)
        static = results._spec.static and results._roles.searched
        general += results._pvalue_notes(identified) if identified or static else []
        general += results._explosion_notes if isinstance(results, DynamicResults) else []
        notes = [(COEFFICIENTS, note) for note in general]
        notes += [
            (t.entry.group, f'"{t.label}" has no stars, since it is valid only if {t.void}.')
            for t in placed
            if t.void
        ]
        notes += [(LONG_RUN, note) for note in results._long_run_caveats()]
        if given := outcomes.battery.given:
            notes.append((TESTS, f"The tests take {given} as given."))
        found = entries.coefficient_entries(tidy, results._terms()) + _structure(results)
        found += results._long_run_entries() + [test.entry for test in placed]
        found += entries.likelihood_entries(results.nobs, results.llf, results._criteria)
        found += results._residual_entries()
        found += interval_entries(results) if INTERVAL in groups else []
        lives = "half_life" in groups and not results._spec.static
        if lives and isinstance(results, DynamicResults):
            try:
                found += _half_lives(results, options["rng"])
                if (deviation := results._deviation(None)).errors != 1:
                    notes.append(("half_life", f"Shocks are of {deviation.size}."))
            except ValueError as error:
                notes.append(("half_life", f"No half-life. Advice: {error}"))
        fit = Fit(name, results._spec.names, found, results._words)
        return cls(results, fit, tidy, entries.tidy_tests(placed), notes)

    @classmethod
    def _of_regression(cls, name: str, results: RegressionResults) -> Compared:
        names, nobs = [*map(str, results.model.data.param_names)], int(results.nobs)
        figures = np.full((len(names), 6), np.nan)
        figures[:, :3] = np.c_[results.params, results.bse, results.params / results.bse]
        if isinstance(results, LinearFit):
            figures[:, 3:] = np.c_[results.pvalues, results.conf_int()]
        tidy = tidy_coefficients(names, figures)
        count = len(names) + getattr(results, "_extra_parameters", 0)
        if "sigma2" in names and not isinstance(results, RegressionResults):
            count -= 1  # the errors' variance, as in ARIMA; in a regression it is a regressor
        found = entries.coefficient_entries(tidy, [(None, term) for term in names])
        found += entries.likelihood_entries(nobs, results.llf, criteria(results.llf, count, nobs))
        found += _structure(results)
        if np.ndim(results.resid) == 1:
            resid = np.asarray(results.resid)
            weights = np.broadcast_to(getattr(results.model, "weights", 1.0), len(resid))
            explained, standard = np.ravel(results.model.endog)[-len(resid) :], resid * weights**0.5
            df = len(resid) - len(names)
            found += entries.residual_entries(None, explained, resid, weights, df, standard)
        words = getattr(results, "_words", Vocabulary(set(names) - {"const", "trend"}))
        fit = Fit(name, [""], found, words)
        return cls(results, fit, tidy, entries.tidy_tests([]), [])


def _explained(results: Fitted) -> list[FloatArray]:
    """The forms of a fit's series with the same errors: levels, changes and a gap's changes."""
    if not isinstance(results, Results):
        endog = np.asarray(results.model.endog, dtype=float)
        return [form[-int(results.nobs) :] for form in (endog, np.diff(endog, axis=0))]
    rows, forms = results._rows, [results._spec.levels]
    forms += [np.asarray(results.gap)] if isinstance(results, GapResults) else []
    return [forms[0][rows], *(change(form, 0, rows) for form in forms if rows.start)]


def _alike(first: FloatArray, second: FloatArray) -> bool:
    return first.shape == second.shape and np.allclose(first, second, atol=1e-9 * first.std())


def rsquared_notes(models: Sequence[Compared]) -> list[str]:
    sides = [
        fit._explained if isinstance(fit, Results) else np.ravel(fit.model.endog)[-int(fit.nobs) :]
        for fit in (model.results for model in models)
    ]
    note = "R-squared is that of each column's own regression, and their left-hand sides differ."
    return [] if all(_alike(sides[0], side) for side in sides) else [note]


def _different_samples(models: Sequence[Compared]) -> list[str]:
    """A note on the groups of models that explain other values than each other."""
    groups: list[tuple[list[FloatArray], list[str]]] = []
    for model in models:
        forms = _explained(model.results)
        alike = (names for own, names in groups if any(_alike(a, b) for a in own for b in forms))
        if (names := next(alike, None)) is None:
            groups.append((forms, [model.fit.name]))
        else:
            names.append(model.fit.name)
    first, *others = (listed(names) for _, names in groups)
    if not others:
        return []
    apart = ", nor these with each other" if others[1:] else ""
    return [
        f"The likelihood and criteria of {first} cannot be compared with those of "
        f"{'; '.join(others)}{apart}: their samples or series differ."
    ]


def _different_weights(fits: Sequence[Fitted]) -> list[str]:
    """A note, unless all the fits have the same weights up to a factor."""
    weights = [
        np.atleast_1d(getattr(fit if isinstance(fit, Results) else fit.model, "weights", 1.0))
        for fit in fits
    ]
    shapes = [w / w.mean() if np.ptp(w) else np.ones(1) for w in weights]
    same = all(w.shape == shapes[0].shape and np.allclose(w, shapes[0]) for w in shapes)
    return [] if same else ["The weights differ, so likelihoods and criteria cannot be compared."]


def likelihood_notes(models: Sequence[Compared]) -> list[str]:
    return _different_samples(models) + _different_weights([model.results for model in models])
