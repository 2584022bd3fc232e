"""The tests that a summary runs, and what it concludes from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._types import FloatArray
from ..estimation.least_squares import Design, least_squares
from ..estimation.long_run import drifts
from ..estimation.terms import change, deterministic_terms, lagged_changes, shifted
from ..report.tables import Report, Table
from .hypothesis import REVERTING_PART, HypothesisTest, tests_table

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


@dataclass(frozen=True)
class Battery:
    """Tests by a short name that models share. `papers` holds those whose paper takes its p-value
    from another law than our default. `conclude` is called only if all `methods` could be run."""

    methods: TestMethods = field(default_factory=dict)
    conclude: Callable[[Tests], list[str]] = lambda tests: []
    papers: TestMethods = field(default_factory=dict)
    paper_note: str = CONSTANT_VARIANCE
    further: Callable[..., Table] | None = None

    def report(
        self, tests: Tests, failures: list[str], caveats: list[str], **options: Any
    ) -> Report:
        """From the outcome of `methods`, with `caveats` after the conclusions."""
        papers, missing = run_each(self.papers, "No p-value as in the paper", **options)
        tables = [tests_table([*tests.values()])]
        tables.append(tests_table([*papers.values()], "As in the paper"))
        tables += [self.further(**options)] if self.further else []
        notes = [*(failures or self.conclude(tests)), *caveats, *missing]
        notes += [self.paper_note] * bool(papers)
        counts = ", ".join(f"{test.reps} ({name})" for name, test in tests.items() if test.reps)
        return Report(tables=tables, notes=notes + [f"Replications: {counts}."] * bool(counts))


_EXPLOSIVE_RATIO = 2.0  # a walk without drift all but never reaches it


def is_explosive(series: FloatArray, trend: str, lags: int) -> bool:
    """Whether the linear root is clearly above one, by its heteroskedasticity-robust t-ratio."""
    rows = slice(lags + 1, len(series))
    terms = deterministic_terms("ct" if trend == "ct" else "c", len(series) - rows.start)
    terms.update(lagged_changes(series, lags, rows), rho=shifted(series, 1, rows) - series[0])
    design = Design.of(terms.items(), change(series, 0, rows))
    try:
        fit = least_squares(design)
    except ValueError:  # an exact trend, which only a model without a constant can have fitted
        return False
    scores = design.regressors @ fit.inverse_factor[:, -1] * fit.resid
    error = abs(fit.inverse_factor[-1, -1]) * math.sqrt(scores @ scores)
    return bool(fit.params[-1] > _EXPLOSIVE_RATIO * error)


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


def discount_notes(test: HypothesisTest) -> list[str]:
    """Why a large unit-root statistic may not reject."""
    counted = test.details[REVERTING_PART]
    return [
        f"Roots that do not revert are no evidence against a unit root: of {test.statistic:.3f}"
        f", only {counted:.3f} counts, and the critical values are raised by the rest."
    ] * (not math.isclose(counted, test.statistic, rel_tol=1e-9))
