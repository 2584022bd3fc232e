"""The tests that a summary runs, and what it concludes from them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from ..estimation.regimes import RegimeRule
from ..report.tables import Report, Table
from ..resampling.hypothesis import (
    SIGNIFICANCE,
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
