"""The summary table that every model assembles from its own parts."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._tables import Summary, Table, facts_table, format_fixed, format_number
from ..inference.hypothesis import HypothesisTest, tests_table
from . import dates

Tests = dict[str, HypothesisTest]
TestMethods = dict[str, Callable[..., HypothesisTest]]
Facts = list[tuple[str, str]]

TRENDS = {"n": "none", "c": "constant", "ct": "constant, trend"}
SIGNIFICANCE = 0.05  # of the conclusions that summaries put in words


def frame_table(frame: pd.DataFrame, corner: str = "") -> Table:
    """A frame of numbers as a table; integer columns stay integers."""
    columns = [
        [str(value) if column.dtype.kind in "iuO" else format_number(value) for value in column]
        for _, column in frame.items()
    ]
    rows = [list(row) for row in zip(map(str, frame.index), *columns, strict=True)]
    return Table(rows, [corner, *map(str, frame.columns)])


def _run_each(
    methods: TestMethods, excuse: str, options: dict[str, Any]
) -> tuple[Tests, list[str]]:
    tests, failures = {}, []
    for name, method in methods.items():
        try:
            tests[name] = method(**options)
        except ValueError as error:
            failures.append(f"{excuse} ({name}): {error}")
    return tests, failures


class Summarising:
    """Mixin of results. A model overrides the hooks to add facts, tables, tests and notes."""

    _title: str
    _lag_label = "Lags"

    def _facts(self: Any) -> Facts:
        chosen = self.model.lags.upper() if isinstance(self.model.lags, str) else ""
        return [(self._lag_label, f"{self.lags} (by {chosen})" if chosen else str(self.lags))]

    def _tables(self) -> list[Table]:
        return []

    def _test_methods(self) -> TestMethods:
        """The tests of the summary, by a short name that models share."""
        return {}

    def _paper_methods(self) -> TestMethods:
        """Those of the tests whose paper takes its p-value from another law than our default."""
        return {}

    def _further_tests(self, **options: Any) -> list[Table]:
        return []

    def _paper_note(self) -> str:
        return "The paper's p-values assume errors of constant variance."

    def _conclusions(self, tests: Tests) -> list[str]:
        """What the tests imply; called only if all of them could be run."""
        return []

    def _notes(self) -> list[str]:
        return []

    def _run_tests(self: Any, **options: Any) -> tuple[Tests, list[str]]:
        """The summary's tests, and for any that this sample does not allow, the reason."""
        if self._estimates.applied:
            return {}, ["The estimates come from another sample, so no test is shown."]
        self._test_options(None, ("any",), options["reps"], options["rng"], options["n_jobs"], None)
        return _run_each(self._test_methods(), "Not tested", options)

    def _test_section(self: Any, **options: Any) -> tuple[list[Table], list[str]]:
        """The tables of tests, and the notes that conclude from them."""
        tests, failures = self._run_tests(**options)
        if not tests:
            return [], failures
        papers, missing = _run_each(self._paper_methods(), "No p-value as in the paper", options)
        tables = [
            tests_table(list(tests.values())),
            tests_table(list(papers.values()), "As in the paper"),
            *self._further_tests(**options),
        ]
        notes = [*(failures or self._conclusions(tests)), *self._residual_caveats(), *missing]
        notes += [self._paper_note()] * bool(papers)
        counts = [f"{test.reps} ({name})" for name, test in tests.items() if test.reps]
        return tables, notes + [f"Replications: {', '.join(counts)}."] * bool(counts)

    def summary(
        self: Any,
        alpha: float = 0.05,
        *,
        tests: bool = True,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Summary:
        """
        The table for a paper: specification, estimates, valid tests, diagnostics and caveats.

        Parameters
        ----------
        alpha : float
            One minus the level of the confidence intervals.
        tests : bool
            Whether to run the model's tests, each by its default method and by its paper's.
        reps, rng, n_jobs, progress
            Passed to the tests.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_latex``, ``as_html`` and ``as_csv``.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4)).fit()
        >>> results.summary().as_latex().splitlines()[0]
        '\\\\begin{center}'
        """
        alpha = _options.number(alpha, "alpha", 0, 1)
        tables = [self._head_table(), self._coefficient_table(alpha), *self._tables()]
        notes = []
        if _options.flag(tests, "tests"):
            found, notes = self._test_section(reps=reps, rng=rng, n_jobs=n_jobs, progress=progress)
            tables += found
        tables.append(self._diagnostic_table())
        notes += self._notes()
        if self._nonstandard():
            notes.append("--: the t-ratio has no normal or t law; use the model's own tests.")
        if self.model._sample.dropped:
            notes.append(
                f"{self.model._sample.dropped} rows with missing values were dropped, and the rest "
                "treated as consecutive."
            )
        return Summary(self._title, tables, notes)

    def _head_table(self: Any) -> Table:
        sample, rows = self.model._sample, self._rows
        facts = [
            ("Dep. Variable", ", ".join(self._equation_names())),
            ("Model", type(self.model).__name__),
            ("Trend", TRENDS[self.model.trend]),
            *self._facts(),
            ("Covariance Type", self.cov_type),
            ("Sample start", dates.label(sample.label(rows.start))),
            ("Sample end", dates.label(sample.label(rows.stop - 1))),
            ("No. Observations", str(self.nobs)),
            ("Log Likelihood", format_fixed(self.llf)),
            *((name, format_fixed(getattr(self, name.lower()))) for name in ("AIC", "BIC", "HQIC")),
        ]
        return facts_table(facts)

    def _coefficient_table(self: Any, alpha: float) -> Table:
        pvalues = np.asarray(self.pvalues)
        # An interval would be a test in disguise.
        bounds = np.where(np.isnan(pvalues)[:, None], np.nan, self.conf_int(alpha))
        rows = [
            [
                name,
                format_number(self.params[j]),
                format_number(self.bse[j]),
                format_fixed(self.tvalues[j]),
                format_fixed(pvalues[j]),
                *(format_number(bound, 3) for bound in bounds[j]),
            ]
            for j, name in enumerate(self._estimates.names)
        ]
        ratio = "t" if self.use_t else "z"
        header = [
            "",
            "coef",
            "std err",
            ratio,
            f"P>|{ratio}|",
            f"[{alpha / 2:g}",
            f"{1 - alpha / 2:g}]",
        ]
        return Table(rows, header)
