"""The table of unit-root tests as a paper prints it."""

import statistics
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from ..report.cells import NOT_APPLICABLE, STARS, format_fixed, format_pvalue, marked, starred
from ..report.formats import Summary
from ..report.frames import cells_frame
from ..report.tables import TRENDS, Table
from ..stattests.breaks import describe_breaks
from .catalogue import Request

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
        return [NOT_APPLICABLE, "", "", ""]
    decimals = 2 if digits is None else digits
    pvalue, found = test.get("adjusted", test["pvalue"]), test["break_date"]
    if not np.isnan(test["threshold"]):
        found = format_fixed(test["threshold"], decimals if digits is not None else _decimals(test))
    if not np.isnan(test["frequency"]):
        found = f"k = {test['frequency']:g}"
    statistic = starred(format_fixed(test["statistic"], decimals), pvalue)
    first, _, second = found.partition(", ")  # a second date has a line of its own
    return [statistic, marked(format_pvalue(pvalue, digits), "[", "]"), first, second]


def _decimals(test: pd.Series) -> int:
    """The decimals that leave a threshold, which is in the series' units, two digits of its own."""
    return int(np.clip(1 - np.floor(np.log10(abs(test["threshold"]) or 1)), 2, 12))


def _lags(order: int | str) -> str:
    return f"chosen by {order.upper()}" if isinstance(order, str) else str(order)


def _settings(shared: dict[str, Any], trend: str, frame: pd.DataFrame, alike: bool) -> str:
    """What holds for every test that says nothing else."""
    terms = TRENDS[trend]
    if (frame["form"] != "levels").any() and trend == "ct":
        terms += " (no trend in differences)"
    weighted = "" if shared["weights"] is None else " Rows are weighted."
    unless = "" if alike else ", unless said below"
    return f"Deterministic terms{unless}: {terms}. Lags{unless}: {_lags(shared['lags'])}.{weighted}"


def _described(request: Request, shared: dict[str, Any], trend: str) -> str:
    """A test's statistic, and the options in which it departs from the table."""
    own, listed = request.options, request.listed
    words = [listed.words]
    if "breaks" in listed.takes or own["break_in"] != "level":
        words.append(describe_breaks(own["breaks"], own["break_in"]))
    if own["trend"] != trend:
        words.append({"n": "no constant", "c": "no trend", "ct": "with a trend"}[own["trend"]])
    if listed.bandwidth and isinstance(own["lags"], int):
        words.append(f"bandwidth {own['lags']}")
    elif not listed.bandwidth and own["lags"] != shared["lags"]:
        words.append(f"lags {_lags(own['lags'])}")
    if own["trim"] is not None:
        words.append(f"trim {own['trim']:g}")
    if (request.weights is None) != (shared["weights"] is None):
        words.append("not weighted" if request.weights is None else "weighted")
    return ", ".join(words)


def _notes(frame: pd.DataFrame, heads: dict[str, str], legend: str, adjust: str) -> list[str]:
    first = f"Wild-bootstrap p-values in brackets; {STARS}"
    count = frame.groupby(["form", "test"])["pvalue"].count().max()
    if adjust != "none" and count > 1:
        first += f" They are adjusted for testing {count} series by {ADJUSTMENTS[adjust]}."
    notes = [first, legend]
    if frame[["threshold", "frequency"]].notna().any(axis=None) or frame["break_date"].any():
        notes[-1] += " What a search found stands under the p-value."
    if frame["frequency"].notna().any():
        notes[-1] += " k is the frequency."
    odd = frame[frame["outliers"] != ""].drop_duplicates(["series", "form"])
    if len(odd):
        names = odd["form"].map({"levels": "", "differences": "the changes of "})
        names += odd["series"].astype(str)
        notes.append(
            "Statistics are those of the data. P-values are those with a straight line across "
            f"these outliers: {'; '.join(names + ' at ' + odd['outliers'])}."
        )
    if adjust != "none" and (count > 0.05 * (frame["reps"] + 1)).any():
        notes.append("With so many series, a test with few replications cannot reject; raise reps.")
    failures = frame[frame["error"] != ""].groupby(["series", "error"], sort=False)
    for (series, error), failed in failures:
        names = ", ".join(heads[test] for test in failed["test"].unique())
        notes.append(f"{NOT_APPLICABLE} {series} ({names}): {error}")
    return notes


class UnitRootSummary(Summary):
    """The view for papers of ``unit_root_table``."""

    def __init__(
        self, frame: pd.DataFrame, tests: dict[str, Request], titled: bool, adjust: str,
        digits: int | None, shared: dict[str, Any],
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
                names = str(series["series"].iloc[0]), "", "", ""
                rows += [
                    [name, *line] for name, line in zip(names, lines, strict=True) if any(line)
                ]
        heads = {key: key if titled else own.listed.head for key, own in tests.items()}
        trend = shared["trend"] or statistics.mode(own.options["trend"] for own in tests.values())
        alike = all(
            own.options["trend"] == trend
            and (own.listed.bandwidth or own.options["lags"] == shared["lags"])
            for own in tests.values()
        )
        legend = (f"{heads[key]}: {_described(own, shared, trend)}." for key, own in tests.items())
        first, *rest = _notes(frame, heads, " ".join(legend), adjust)
        notes = [f"{_settings(shared, trend, frame, alike)} {first}", *rest]
        super().__init__(
            "Unit-root tests", [Table(rows, ["", *heads.values()], rules=rules)], notes
        )

    def as_frame(self) -> pd.DataFrame:
        """The cells as text."""
        return cells_frame(self._own[0])

    def tidy(self) -> pd.DataFrame:
        """A row for each series, form and test, with the p-values before and after adjustment."""
        return self._frame.copy()
