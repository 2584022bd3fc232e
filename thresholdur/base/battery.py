"""The tests that a summary runs, and what it concludes from them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from ..estimation.regimes import RegimeRule
from ..estimation.specs.base import Specification
from ..report.tables import Report, Table
from ..resampling.hypothesis import SIGNIFICANCE, HypothesisTest, tests_table
from ..stattests.diagnostics import Residuals
from .entries import Placed
from .notes import outlier_notes

Tests = dict[str, HypothesisTest]
TestMethods = dict[str, Callable[..., HypothesisTest]]

CONSTANT_VARIANCE = "The original paper's p-values assume errors of constant variance."
_NEEDS_REPS = "Advice: the tests repeat the whole fit, so they run only if reps is given: 99, say."


def _run_each(methods: TestMethods, excuse: str, **options: Any) -> tuple[Tests, list[str]]:
    """The tests, and for any that this sample does not allow, the reason."""
    tests, failures = {}, []
    for name, method in methods.items():
        try:
            tests[name] = method(**options)
        except ValueError as error:
            failures.append(f"{excuse} ({name}). Advice: {error}")
    return tests, failures


class Premise(NamedTuple):
    """The outcome that one test must have for another to mean anything."""

    test: str
    rejects: bool = True

    def fails(self, tests: Tests) -> bool:
        return self.test in tests and (tests[self.test].pvalue <= SIGNIFICANCE) != self.rejects

    def words(self, tests: Tests) -> str:
        return f'"{tests[self.test].name}" {"rejects" if self.rejects else "does not reject"}'


@dataclass(frozen=True)
class Battery:
    """A model's default tests, each under a short name that models share."""

    methods: TestMethods = field(default_factory=dict)
    conclude: Callable[[Tests], list[str]] = lambda tests: []  # called only if all could be run
    papers: TestMethods = field(default_factory=dict)  # tests whose paper takes another null law
    paper_note: str = CONSTANT_VARIANCE
    presumes: dict[str, Premise] = field(default_factory=dict)
    place: Callable[[HypothesisTest], Placed] = Placed  # gives a test its row in a comparison
    # More tests, as a table of their own and as rows. Both take the tests and their options.
    further_table: Callable[..., Table] | None = None
    further_tests: Callable[..., list[Placed]] | None = None
    given: str = ""  # what all the tests presume, and none of them checks
    needs_reps: bool = False  # true if the tests take too long to be run unasked

    def run(self, **options: Any) -> "Outcomes":
        if self.needs_reps and options["reps"] is None:
            return Outcomes(failures=[_NEEDS_REPS])
        return Outcomes(self, *_run_each(self.methods, "Not tested", **options), options)


@dataclass(frozen=True)
class Outcomes:
    """The tests that were run, and why any others were not."""

    battery: Battery = field(default_factory=Battery)
    tests: Tests = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def _ran(self) -> bool:
        """Whether some test was run, or the battery has only further ones."""
        return bool(self.tests or (self.battery.further_table and not self.battery.methods))

    def placed(self, further: bool = False) -> list[Placed]:
        battery, tests = self.battery, self.tests
        void = {
            name: own.words(tests) for name, own in battery.presumes.items() if own.fails(tests)
        }
        rows = [battery.place(t)._replace(void=void.get(name, "")) for name, t in tests.items()]
        if further and self._ran and battery.further_tests:
            rows += [
                own._replace(further=True) for own in battery.further_tests(tests, **self.options)
            ]
        return rows

    def report(self, spec: Specification, residuals: Residuals, cov_type: str) -> Report:
        """The tables of tests, their conclusion, and what may void it."""
        battery, tests = self.battery, self.tests
        if not self._ran:
            return Report(notes=self.failures)
        as_papers = battery.papers if spec.sample.weights is None else {}  # no paper has weights
        papers, missing = _run_each(as_papers, "No p-value as in the paper", **self.options)
        tables = [
            tests_table([*tests.values()]),
            tests_table([*papers.values()], "As in the paper"),
        ]
        if battery.further_table:
            tables.append(battery.further_table(tests, **self.options))
        notes = [*(self.failures or battery.conclude(tests)), *outlier_notes(spec, tests.values())]
        notes += residuals.caveats(cov_type, bool(as_papers)) + missing
        if papers:
            notes.append(battery.paper_note)
        if counts := [f"{test.reps} ({name})" for name, test in tests.items() if test.reps]:
            notes.append(f"Replications: {', '.join(counts)}.")
        return Report(tables=tables, notes=notes)


_NULLS = {
    "Linearity": "linearity",
    "Coefficients": "that the coefficients are equal",
    "Covariance": "that the covariances are equal",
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
    """A sentence on which of the tests of regimes and of a unit root reject."""
    return "; ".join(
        f"{_NULLS[name]} is {'rejected' if test.pvalue <= SIGNIFICANCE else 'not rejected'}"
        for name, test in tests.items()
        if name in _NULLS
    )
