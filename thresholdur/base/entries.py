"""A fit's figures as the entries of a table with a column for each model or equation."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import FloatArray
from ..report.columns import COEFFICIENTS, FURTHER_TESTS, LONG_RUN, TESTS, Entry
from ..resampling.hypothesis import LEVELS, HypothesisTest
from ..stattests.diagnostics import ljung_box

BRACKETS = "Standard errors in parentheses, p-values in brackets."
UNSTARRED = "A coefficient without a valid p-value has no stars."
WHOLE_SYSTEM = "What belongs to a whole model stands in its first column."
CAUSALITY, OWN_LAGS = "Granger causality of ", "Own lags"


class Placed(NamedTuple):
    """A test, in a row that the same test of other models and equations shares."""

    test: HypothesisTest
    name: str = ""  # the row's name; by default the test's
    variable: str = ""
    equation: str | None = None
    void: str = ""  # what it presumes, if another test denies that
    further: bool = False  # true unless it is among the model's main tests

    @property
    def label(self) -> str:
        """The test's name in a table where it has a row of its own."""
        if not self.variable:
            return self.test.name
        return f"{self.name}{self.variable} in {self.equation}"

    @property
    def entry(self) -> Entry:
        test, name, variable, equation, void, further = self
        if name == CAUSALITY and variable == equation:
            name, variable = OWN_LAGS, ""
        place = name or test.name, test.statistic, variable, equation
        return Entry(
            FURTHER_TESTS if further else TESTS,
            *place,
            pvalue=test.pvalue,
            key=self.label,
            void=bool(void),
        )


def tidy_tests(tests: Sequence[Placed]) -> pd.DataFrame:
    levels = [*reversed(LEVELS)]
    rows = [
        [t.statistic, t.pvalue, *(t.critical_values[level] for level in levels), t.reps or np.nan]
        for t, *_ in tests
    ]
    index = pd.Index([placed.label for placed in tests], name="test")
    return pd.DataFrame(rows, index, ["statistic", "pvalue", *levels, "reps"], dtype=float)


def coefficient_entries(tidy: pd.DataFrame, terms: Sequence[tuple[str | None, str]]) -> list[Entry]:
    """An entry for each row of `tidy`, whose equation and term are in `terms`."""
    return [
        Entry(COEFFICIENTS, "", row.estimate, term, equation, row.std_error, row.pvalue, row.Index)
        for row, (equation, term) in zip(tidy.itertuples(), terms, strict=True)
    ]


def long_run_entries(
    coefs: Mapping[str, float], errors: Mapping[str, float] | None = None
) -> list[Entry]:
    return [
        Entry(LONG_RUN, "Long run: ", float(value), term, error=(errors or {}).get(term))
        for term, value in coefs.items()
    ]


def likelihood_entries(nobs: int, llf: float, criteria: Mapping[str, float]) -> list[Entry]:
    entries = [Entry("nobs", "Observations", nobs), Entry("llf", "Log likelihood", llf)]
    return entries + [Entry(name, name.upper(), value) for name, value in criteria.items()]


def rsquared(explained: FloatArray, resid: FloatArray, weights: FloatArray) -> FloatArray:
    centred = explained - np.average(explained, 0, weights)
    return 1 - (weights @ resid**2) / (weights @ centred**2)


def residual_entries(
    equation: str | None, explained: FloatArray, resid: FloatArray, weights: FloatArray, df: float,
    standard: FloatArray,
) -> list[Entry]:  # fmt: skip
    """One equation's measures of fit. Its `standard` residuals are white noise if it is right."""
    ssr, share = weights @ resid**2, float(rsquared(explained, resid, weights))
    statistic, pvalue, _ = ljung_box(standard, 4, 0).to_numpy()[-1]
    return [
        Entry("rsquared", "R-squared", share, equation=equation),
        Entry("sigma", "S.E. of regression", math.sqrt(ssr / df), equation=equation),
        Entry("ljung_box", "Ljung-Box Q(4)", statistic, equation=equation, pvalue=pvalue),
    ]
