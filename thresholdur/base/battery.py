"""The tests that a summary runs, and what it concludes from them."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._types import FloatArray, IndexArray
from ..data.sample import Sample
from ..estimation.least_squares import Design, least_squares
from ..estimation.long_run import drifts
from ..estimation.regimes import RegimeRule
from ..estimation.terms import change, deterministic_terms, lagged_changes, shifted
from ..estimation.volatility import without_pattern
from ..report.tables import Report, Table
from ..resampling.hypothesis import (
    REVERTING_PART,
    SIGNIFICANCE,
    WITHOUT_OUTLIERS,
    HypothesisTest,
    tests_table,
)

Tests = dict[str, HypothesisTest]
TestMethods = dict[str, Callable[..., HypothesisTest]]

CONSTANT_VARIANCE = "The paper's p-values assume errors of constant variance."


def run_each(methods: TestMethods, excuse: str, **options: Any) -> tuple[Tests, list[str]]:
    """The tests, and for any that this sample does not allow, the reason."""
    tests, failures = {}, []
    for name, method in methods.items():
        try:
            tests[name] = method(**options)
        except ValueError as error:
            failures.append(f"{excuse} ({name}): {error}")
    return tests, failures


class Premise(NamedTuple):
    """The outcome that one test must have for another to mean anything."""

    test: str
    rejects: bool = True

    def fails(self, tests: Tests) -> bool:
        return self.test in tests and (tests[self.test].pvalue <= SIGNIFICANCE) != self.rejects


@dataclass(frozen=True)
class Battery:
    """Tests by a short name that models share. `papers` holds those whose paper takes its p-value
    from another law than our default. `conclude` is called only if all `methods` could be run."""

    methods: TestMethods = field(default_factory=dict)
    conclude: Callable[[Tests], list[str]] = lambda tests: []
    papers: TestMethods = field(default_factory=dict)
    paper_note: str = CONSTANT_VARIANCE
    further: Callable[..., Table] | None = None  # takes the tests, and their options
    presumes: dict[str, Premise] = field(default_factory=dict)

    def void(self, tests: Tests) -> list[str]:
        """The names of those whose premise fails."""
        return [name for name, premise in self.presumes.items() if premise.fails(tests)]

    def report(
        self, tests: Tests, failures: list[str], caveats: list[str], **options: Any
    ) -> Report:
        """From the outcome of `methods`, with `caveats` after the conclusions."""
        papers, missing = run_each(self.papers, "No p-value as in the paper", **options)
        tables = [tests_table([*tests.values()])]
        tables.append(tests_table([*papers.values()], "As in the paper"))
        tables += [self.further(tests, **options)] if self.further else []
        notes = [*(failures or self.conclude(tests)), *caveats, *missing]
        notes += [self.paper_note] * bool(papers)
        counts = ", ".join(f"{test.reps} ({name})" for name, test in tests.items() if test.reps)
        return Report(tables=tables, notes=notes + [f"Replications: {counts}."] * bool(counts))


_NULLS = {
    "Linearity": "linearity",
    "Third regime": "having only two regimes",
    "Second transition": "having only one transition",
    "Symmetry": "symmetry",
    "Unit root": "a unit root",
}


def regime_tests(test_linearity: Callable[..., HypothesisTest], rule: RegimeRule) -> TestMethods:
    methods = {"Linearity": test_linearity}
    if rule.count == 3 and rule.searches:
        methods["Third regime"] = partial(test_linearity, k_regimes=(2, 3))
    return methods


def rejections(tests: Tests) -> str:
    """In words, which of the tests of regimes and of a unit root reject."""
    return "; ".join(
        f"{_NULLS[name]} is {'rejected' if test.pvalue <= SIGNIFICANCE else 'not rejected'}"
        for name, test in tests.items()
        if name in _NULLS
    )


def premises_hold(tests: Tests) -> bool:
    """Whether those of `tests` reject that stand between a fit and its coefficients' p-values."""
    names = ("Linearity", "Symmetry", "Unit root", "Cointegration")
    return all(tests[name].pvalue <= SIGNIFICANCE for name in names if name in tests)


_EXPLOSIVE_RATIO = 2.0  # a walk without drift all but never reaches it
_PLAINLY_STATIONARY = -4.5


def is_explosive(series: FloatArray, trend: str, lags: int) -> bool:
    """Whether the linear root is clearly above one."""
    return _robust_ratio(series, trend, lags) > _EXPLOSIVE_RATIO


def _robust_ratio(series: FloatArray, trend: str, lags: int) -> float:
    """Dickey and Fuller's t, with a heteroskedasticity-robust standard error."""
    rows = slice(lags + 1, len(series))
    terms = deterministic_terms("ct" if trend == "ct" else "c", len(series) - rows.start)
    terms.update(lagged_changes(series, lags, rows), rho=shifted(series, 1, rows) - series[0])
    design = Design.of(terms.items(), change(series, 0, rows))
    try:
        fit = least_squares(design)
    except ValueError:  # an exact trend, which only a model without a constant can have fitted
        return 0.0
    scores = design.regressors @ fit.inverse_factor[:, -1] * fit.resid
    error = abs(fit.inverse_factor[-1, -1]) * math.sqrt(scores @ scores)
    return float(fit.params[-1] / error) if error else 0.0


def growth_notes(
    series: FloatArray, trend: str, lags: int, subject: str, takes_trend: bool = True
) -> list[str]:
    """Why `series` may fail to revert, other than a plain unit root."""
    notes = []
    if is_explosive(series, trend, lags):
        notes.append(
            f"The {subject} looks explosive: beside a constant its root is clearly above one, "
            "which is no evidence against a unit root. If it grows exponentially, take logs."
        )
    if trend != "ct" and drifts(series[:, None]):
        cure = "use trend='ct'" if takes_trend else "detrend it first"
        notes.append(f"The {subject} drifts; {cure}.")
    return notes


def looks_integrated(values: FloatArray) -> bool:
    """Whether a Dickey-Fuller test fails to reject at 10%."""
    lags = min(4, len(values) // 25)
    changes = np.diff(values)
    columns = [("level", values[lags:-1] - values[0]), ("const", 1.0)]
    columns += [(str(j), changes[lags - j : -j]) for j in range(1, lags + 1)]
    try:
        return least_squares(Design.of(columns, changes[lags:])).t_ratio(0) > -2.57
    except ValueError:  # an exact trend never returns; an exact cycle does
        return bool(np.all(changes > 0) or np.all(changes < 0))


def is_plainly_stationary(values: FloatArray) -> bool:
    """By Breitung's (2002) variance ratio at 5%, and a Dickey-Fuller t-ratio, robust to
    heteroskedasticity, that a walk all but never reaches."""
    centred, nobs = values - values.mean(), len(values)
    sums = np.cumsum(centred)
    if nobs < 20 or sums @ sums > 0.01 * nobs**2 * (centred @ centred):
        return False
    return _robust_ratio(centred, "c", 1) < _PLAINLY_STATIONARY


def stationarity_notes(sample: Sample, controls: str) -> list[str]:
    """For a model that takes its regressors to be integrated, and `controls` by that argument."""
    if not sample.stochastic_names:
        return []
    levels = without_pattern(sample.stochastic, sample.season_columns)
    return [
        f"The regressor {name} is taken to be integrated, but is plainly stationary, which voids "
        f"the tests. A control belongs in {controls}=; NARDL takes regressors of either kind."
        for name, values in zip(sample.stochastic_names, levels.T, strict=True)
        if is_plainly_stationary(values)
    ]


def control_notes(sample: Sample) -> list[str]:
    """Of controls that wander, and are too rough to be a step, a broken trend or a slow wave."""
    notes = []
    for name, values in sample.columns("fixed") + sample.columns("fixed_long_run"):
        values = values[~np.isnan(values)]
        slope, bend = (np.median(np.abs(np.diff(values, order))) for order in (1, 2))
        if bend > 0.3 * slope > 0 and looks_integrated(values):
            notes.append(
                f"The control {name} looks integrated, which voids the tests. Use its change, or "
                "make it a regressor of the long-run relation."
            )
    return notes


def dummy_notes(sample: Sample, where: str = "the long-run relation") -> list[str]:
    terms = dict.fromkeys(re.sub(r"\[[^][]*\](?=$|:)", "", name) for name in sample.dummies)
    note = f"Taken as deterministic terms of {where}, and not as integrated"
    return [f"{note}: {', '.join(terms)}."] * bool(terms)


def outlier_note(sample: Sample, rows: IndexArray, tests: list[HypothesisTest]) -> str:
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    dates = (" to ".join(map(sample.date, np.unique(run[[0, -1]]).tolist())) for run in runs)
    tested = ", ".join(f"{test.details[WITHOUT_OUTLIERS]:.3f} ({test.name})" for test in tests)
    return (
        f"Outliers in the level: {', '.join(dates)}. With the data interpolated there, the "
        f"statistics are {tested}, and the bootstrap p-values shown are theirs. The estimates and "
        "statistics shown are of the data as given, and the critical values are moved to match."
    )


def discount_notes(test: HypothesisTest) -> list[str]:
    """Why a large unit-root statistic may not reject."""
    counted = test.details[REVERTING_PART]
    whole = test.details.get(WITHOUT_OUTLIERS, test.statistic)
    return [
        f"Roots that do not revert are no evidence against a unit root: of {whole:.3f}"
        f", only {counted:.3f} counts, and the critical values are raised by the rest."
    ] * (not math.isclose(counted, whole, rel_tol=1e-9))
