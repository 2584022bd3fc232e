"""The three tests of a long-run relation in a NARDL, and their one verdict."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....base.battery import Tests
from ....estimation.least_squares import least_squares
from ....report.cells import format_fixed
from ....report.symbols import prose
from ....report.tables import Table
from ....resampling.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ....resampling.runner import Run
from .nulls import ContrastStatistic, bounds_statistics, each_level, null_design, replications_under
from .spec import DistributedLag, LagStructure

TESTS = {
    "f": Hypotheses("Bounds F", "no lagged level enters", "some does"),
    "t": Hypotheses("t-ratio of rho", "the series does not adjust", "it does", "lower"),
    "f-exog": Hypotheses("F of exog", "no regressor's level enters", "some does"),
}
_VERDICT = Hypotheses(
    "No cointegration, all three", "the series are not cointegrated", "the series are cointegrated"
)
_STATIONARY = -3.5  # a Dickey-Fuller t-ratio that a walk reaches once in a hundred


def statistic(spec: DistributedLag) -> ContrastStatistic:
    """The statistics of the three tests, in the order of TESTS."""
    return ContrastStatistic(spec, each_level, partial(bounds_statistics, len(spec.sums)))


def three_tests(
    spec: DistributedLag, structure: LagStructure, run: Run
) -> dict[str, HypothesisTest]:
    """The three tests, on samples in which no level enters. The last is there to catch a series
    that is stationary by itself, so if it may be, that test's samples revert as the series does."""
    test, lags = statistic(spec), structure.lags
    design, gaussian = null_design(test, structure), run.method == "simulation"
    draws = replications_under(design.without(["rho"]), test, lags, gaussian).draws(run)
    design = null_design(statistic(replace(spec, case=None)), structure)  # it has a mean or trend
    if least_squares(design).t_ratio(design.names.index("rho")) < _STATIONARY:
        reverting = replications_under(design, test, lags, gaussian)
        draws[:, 2] = reverting.draws(run._replace(reps=len(draws)), stream=1)[:, 2]
    named = dict(TESTS)
    if spec.restricted:
        term = "constant" if spec.case == 2 else "trend"
        named["f"] = replace(TESTS["f"], null=f"neither the {term} nor any lagged level enters")
    outcomes = zip(named.items(), test.observed(lags), draws.T, strict=True)
    return {
        kind: hypotheses.against_draws(value, column, run.method)
        for (kind, hypotheses), value, column in outcomes
    }


def verdict(tests: dict[str, HypothesisTest]) -> HypothesisTest:
    """The bounds F, with critical values raised by what the weakest of the tests falls short."""
    first, shortfalls = tests["f"], []
    details: dict[str, Any] = dict(first.details)
    for test in tests.values():
        draws, value = np.asarray(test.null_distribution), test.statistic
        if test.tail == "lower":  # on the scale of an F
            draws, value = -draws * np.abs(draws), -value * abs(value)
        shortfalls.append(np.sort(draws) - value)
        figures = test.statistic, test.pvalue, test.critical_values["5%"]
        details.update(zip(_keys(test.name), figures, strict=True))
    draws = first.statistic + np.max(shortfalls, axis=0)
    return _VERDICT.against_draws(first.statistic, draws, first.method, details)


def _keys(name: str) -> list[str]:
    return [name, f"{name}, p-value", f"{name}, 5%"]


def table(tests: Tests, **_: Any) -> Table:
    """The parts of the verdict among a summary's `tests`."""
    parts = [test.details for test in tests.values() if test.name == _VERDICT.name]
    rows = [
        [prose(own.name, greek=True), *(format_fixed(details[key]) for key in _keys(own.name))]
        for details in parts
        for own in TESTS.values()
    ]
    return Table(rows, ["All three must reject", "stat", "p-value", "5%"])


def why_not(joint: HypothesisTest) -> str:
    """What a verdict of no cointegration rests on."""
    levels, adjusts, _ = (joint.details[_keys(t.name)[1]] <= SIGNIFICANCE for t in TESTS.values())
    words = f"cannot reject that {joint.null}"
    if not levels:
        return words
    reason = "the regressors' levels may not enter" if adjusts else "the series may not adjust"
    return f"{words}, for although the bounds F rejects, {reason}"


def raised_note(joint: HypothesisTest) -> list[str]:
    own = joint.details[_keys(TESTS["f"].name)[2]]
    if np.isclose(own, joint.critical_values["5%"]):
        return []
    return [
        "The critical values of all three are those of the bounds F, raised until the weakest of "
        "the three tests rejects too. Advice: report each test with its own."
    ]
