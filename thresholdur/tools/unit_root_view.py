"""The table of unit-root tests as a paper prints it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from ..report.cells import NOT_APPLICABLE, STARS, format_fixed, format_pvalue, marked, starred
from ..report.formats import Summary
from ..report.frames import cells_frame
from ..report.tables import Table
from .catalogue import TESTS

ADJUSTMENTS = {
    "holm": "Holm's method, which bounds the chance of any false rejection",
    "fdr_bh": "Benjamini and Hochberg's method, which bounds the false discovery rate",
}


def adjusted(frame: pd.DataFrame, method: str) -> pd.Series:
    """P-values adjusted over the series that each test ran on, in levels and differences apart."""
    known = frame.dropna(subset="pvalue").groupby(["form", "test"])["pvalue"]
    return known.transform(lambda pvalues: multipletests(pvalues, method=method)[1]).astype(float)


def _cells(test: pd.Series, digits: int | None) -> list[str]:
    if test["error"]:
        return [NOT_APPLICABLE, "", ""]
    decimals = 2 if digits is None else digits
    pvalue, found = test.get("adjusted", test["pvalue"]), test["break_date"]
    if not np.isnan(test["threshold"]):
        found = format_fixed(test["threshold"], decimals if digits is not None else _decimals(test))
    statistic = starred(format_fixed(test["statistic"], decimals), pvalue)
    return [statistic, marked(format_pvalue(pvalue, digits), "[", "]"), found]


def _decimals(test: pd.Series) -> int:
    """The decimals that leave a threshold, which is in the series' units, two digits of its own."""
    return int(np.clip(1 - np.floor(np.log10(abs(test["threshold"]) or 1)), 2, 12))


def _notes(frame: pd.DataFrame, tests: Sequence[str], adjust: str) -> list[str]:
    first = f"Wild-bootstrap p-values in brackets; {STARS}"
    count = frame.groupby(["form", "test"])["pvalue"].count().max()
    if adjust != "none" and count > 1:
        first += f" They are adjusted for testing {count} series by {ADJUSTMENTS[adjust]}."
    notes = [first, " ".join(f"{TESTS[test].head}: {TESTS[test].words}." for test in tests)]
    if frame["threshold"].notna().any() or frame["break_date"].any():
        notes[-1] += " What a search found stands under the p-value."
    if adjust != "none" and (count > 0.05 * (frame["reps"] + 1)).any():
        notes.append("With so many series, a test with few replications cannot reject; raise reps.")
    failures = frame[frame["error"] != ""].groupby(["series", "error"], sort=False)
    for (series, error), failed in failures:
        names = ", ".join(TESTS[test].head for test in failed["test"].unique())
        notes.append(f"{NOT_APPLICABLE} {series} ({names}): {error}")
    return notes


class UnitRootSummary(Summary):
    """The view for papers of ``unit_root_table``."""

    def __init__(
        self, frame: pd.DataFrame, tests: Sequence[str], adjust: str, digits: int | None,
        settings: str,
    ) -> None:  # fmt: skip
        self._frame, forms = frame, frame.groupby("form", sort=False)
        rows: list[list[str]] = []
        rules = []
        for form, own in forms:
            if rows:
                rules.append(len(rows))
            if len(forms) > 1:
                rows.append([str(form).title(), *[""] * len(tests)])
            for start in range(0, len(own), len(tests)):
                series = own.iloc[start : start + len(tests)]
                lines = zip(*(_cells(test, digits) for _, test in series.iterrows()), strict=True)
                names = str(series["series"].iloc[0]), "", ""
                rows += [
                    [name, *line] for name, line in zip(names, lines, strict=True) if any(line)
                ]
        table = Table(rows, ["", *(TESTS[test].head for test in tests)], rules=rules)
        first, *rest = _notes(frame, tests, adjust)
        super().__init__("Unit-root tests", [table], [f"{settings} {first}", *rest])

    def as_frame(self) -> pd.DataFrame:
        """The cells as text."""
        return cells_frame(self._own[0])

    def tidy(self) -> pd.DataFrame:
        """A row for each series, form and test, with the p-values before and after adjustment."""
        return self._frame.copy()
