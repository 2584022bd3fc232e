"""The table of unit-root tests as a paper prints it."""

import statistics
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from ..report.cells import NOT_APPLICABLE, STARS, format_fixed, format_pvalue, marked, starred
from ..report.formats import Summary
from ..report.frames import cells_frame
from ..report.tables import TRENDS, Table
from ..resampling.hypothesis import HypothesisTest
from ..stattests.breaks import describe_breaks, variant
from ..stattests.panels import STEP_DOWNS, adjustment
from ..stattests.series import Series
from .catalogue import Request

WITH_OUTLIERS = "(o)"  # marks a series' name
Joint = dict[tuple[str, str], HypothesisTest]  # the panel's test, by form and column


def _figures(statistic: float, pvalue: float, lags: float, digits: int | None) -> list[str]:
    text = starred(format_fixed(statistic, 2 if digits is None else digits), pvalue)
    text = text if pd.isna(lags) else marked(text, after=f"[{lags:.0f}]")
    return [text, marked(format_pvalue(pvalue, digits), "[", "]")]


def _cells(test: pd.Series, digits: int | None) -> list[str]:
    """The statistic with its lags, and its p-value."""
    if test["error"]:
        return [NOT_APPLICABLE, ""]
    return _figures(test["statistic"], test.get("adjusted", test["pvalue"]), test["lags"], digits)


def _found_heads(frame: pd.DataFrame, heads: dict[str, str]) -> dict[str, str]:
    """For each test that finds dates or a frequency, the head of their column."""
    found = {}
    for key, own in frame.groupby("test", sort=False):
        if own["frequency"].notna().any():
            found[str(key)] = f"{heads[str(key)]} k"
        elif own["break_date"].any():
            found[str(key)] = f"{heads[str(key)]} date"
    return found


def _lines(name: str, cells: list[list[str]], found: list[str], pvalues: bool) -> list[list[str]]:
    statistics, below = zip(*cells, strict=True)
    lines = [[name, *statistics, *found]]
    return [*lines, ["", *below, *[""] * len(found)]] if pvalues else lines


def _table(
    frame: pd.DataFrame, joint: Joint, heads: dict[str, str], digits: int | None, pvalues: bool
) -> Table:
    forms, found = frame.groupby("form", sort=False), _found_heads(frame, heads)
    rows: list[list[str]] = []
    rules = []
    for form, own in forms:
        if rows:
            rules.append(len(rows))
        if len(forms) > 1:
            rows.append([str(form).title(), *[""] * (len(heads) + len(found))])
        for start in range(0, len(own), len(heads)):
            series = own.iloc[start : start + len(heads)].set_index("test")
            mark = f" {WITH_OUTLIERS}" if series["outliers"].any() else ""
            cells = [_cells(test, digits) for _, test in series.iterrows()]
            dates = [found_cell(series.loc[key], digits).removeprefix("k = ") for key in found]
            rows += _lines(f"{series['series'].iloc[0]}{mark}", cells, dates, pvalues)
        if any(tests := [joint.get((str(form), key)) for key in heads]):
            rules += [len(rows)] if len(forms) == 1 else []
            cells = [
                _figures(t.statistic, t.pvalue, np.nan, digits) if t else [NOT_APPLICABLE, ""]
                for t in tests
            ]
            rows += _lines("Panel", cells, [""] * len(found), pvalues)
    return Table(rows, ["", *heads.values(), *found.values()], rules=rules, dense=True)


def found_cell(test: pd.Series, digits: int | None) -> str:
    """What a unit's search found."""
    if not np.isnan(test["threshold"]):
        return format_fixed(test["threshold"], _decimals(test) if digits is None else digits)
    return test["break_date"] if np.isnan(test["frequency"]) else f"k = {test['frequency']:g}"


def _decimals(test: pd.Series) -> int:
    """The decimals that leave a threshold, which is in the series' units, two digits of its own."""
    return int(np.clip(1 - np.floor(np.log10(abs(test["threshold"]) or 1)), 2, 12))


def lag_words(order: int | str) -> str:
    return f"chosen by {order.upper()}" if isinstance(order, str) else str(order)


def _of_differences(tests: Collection[Request]) -> str:
    """How their tests depart from those of the levels."""
    sentences = ""
    if any(own.listed.in_changes for own in tests):
        sentences += " Differences have a trend in the LM tests alone."
    elif any(own.options["trend"] == "ct" for own in tests):
        sentences += " Differences have no trend."
    if any(own.options["break_in"] != "level" for own in tests):
        sentences += " Their breaks are in the level."
    return sentences


def _settings(shared: dict[str, Any], trend: str, alike: bool, differences: str) -> str:
    """What holds for every test that says nothing else."""
    weighted = "" if shared["weights"] is None else " Rows are weighted."
    unless = "" if alike else ", unless said below"
    terms, lags = TRENDS[trend], lag_words(shared["lags"])
    return f"Deterministic terms{unless}: {terms}.{differences} Lags{unless}: {lags}.{weighted}"


def described(request: Request, shared: dict[str, Any], trend: str) -> str:
    """A test's statistic, and the options in which it departs from the table."""
    own, listed = request.options, request.listed
    words = [listed.words]
    if request.name == "zivot_andrews":
        words = [f"{variant(own['trend'], own['breaks'])} least t"]
    if "breaks" in listed.takes or own["break_in"] != "level":
        words.append(describe_breaks(own["breaks"], own["break_in"]))
    if own["trend"] != trend:
        words.append({"n": "no constant", "c": "no trend", "ct": "with a trend"}[own["trend"]])
    if listed.bandwidth and isinstance(own["lags"], int):
        words.append(f"bandwidth {own['lags']}")
    elif not listed.bandwidth and own["lags"] != shared["lags"]:
        words.append(f"lags {lag_words(own['lags'])}")
    if own["max_lags"] is not None:
        words.append(f"up to lag {own['max_lags']}")
    if own["frequencies"] != Series._field_defaults["frequencies"]:
        words.append(f"frequency {' or '.join(f'{k:g}' for k in own['frequencies'])}")
    if own["trim"] is not None:
        words.append(f"trim {own['trim']:g}")
    if (request.weights is None) != (shared["weights"] is None):
        words.append("not weighted" if request.weights is None else "weighted")
    return ", ".join(words)


def outlier_note(names: pd.Series, dates: pd.Series, cips: bool) -> str:
    shared = " In CIPS that holds for all units, which share them through the mean." if cips else ""
    return (
        f"{WITH_OUTLIERS} Statistics are those of the data, but p-values are those of the "
        "statistics with a straight line across these outliers: "
        f"{'; '.join(names + ' at ' + dates)}.{shared}"
    )


def _sample(spans: set[str]) -> str:
    if len(spans) > 1:
        return "Each series has its own dates. "
    return f"Sample: {next(iter(spans))}. " if spans else ""


def _replications(reps: pd.Series) -> str:
    if reps.empty:
        return ""
    if reps.min() == reps.max():
        return f", from {reps.min():,.0f} replications"
    return f", from {reps.min():,.0f} to {reps.max():,.0f} replications"


def _notes(
    frame: pd.DataFrame, heads: dict[str, str], legend: str, adjust: str, pvalues: bool, cips: bool
) -> list[str]:
    where = ", under the statistics" if pvalues else ""
    first = (
        "Beside a statistic is its order or bandwidth. Wild-bootstrap p-values"
        f"{_replications(frame['reps'].dropna())}{where}: {STARS}"
    )
    count = frame.groupby(["form", "test"])["pvalue"].count().max()
    if adjust != "none" and count > 1:
        first += f" They are adjusted for testing {count} series by {adjustment(adjust)}."
    if count > 1:
        first += (
            " Panel: the mean statistic, whose null holds for all series. They share each date's "
            "sign, and so keep their correlation."
        )
    notes = [first, legend]
    if frame["frequency"].notna().any():
        notes[-1] += " k is the frequency."
    odd = frame[frame["outliers"] != ""].drop_duplicates(["series", "form"])
    if len(odd):
        names = odd["form"].map({"levels": "", "differences": "the changes of "})
        names += odd["series"].astype(str)
        notes.append(outlier_note(names, odd["outliers"], cips))
    if adjust not in ("none", *STEP_DOWNS) and (count > 0.05 * (frame["reps"] + 1)).any():
        notes.append("With so few replications, a test cannot reject. Advice: raise reps.")
    failures = frame[frame["error"] != ""].groupby(["series", "error"], sort=False)
    for (series, error), failed in failures:
        names = ", ".join(heads[test] for test in failed["test"].unique())
        notes.append(f"{NOT_APPLICABLE} {series} cannot be tested ({names}). Advice: {error}")
    return notes


class UnitRootSummary(Summary):
    """The view for papers of ``unit_root_table``."""

    def __init__(
        self, frame: pd.DataFrame, joint: Joint, tests: dict[str, Request], titled: bool,
        adjust: str, digits: int | None, pvalues: bool, shared: dict[str, Any], spans: set[str],
    ) -> None:  # fmt: skip
        self._frame = frame
        panel = [(*key, test.statistic, test.pvalue, test.reps) for key, test in joint.items()]
        self._panel = pd.DataFrame(panel, columns=["form", "test", "statistic", "pvalue", "reps"])
        heads = {key: key if titled else own.listed.head for key, own in tests.items()}
        trend = shared["trend"] or statistics.mode(own.options["trend"] for own in tests.values())
        alike = all(
            own.options["trend"] == trend
            and (own.listed.bandwidth or own.options["lags"] == shared["lags"])
            for own in tests.values()
        )
        legend = (f"{heads[key]}: {described(own, shared, trend)}." for key, own in tests.items())
        cips = any(own.name == "cips" for own in tests.values())
        first, *rest = _notes(frame, heads, " ".join(legend), adjust, pvalues, cips)
        differences = _of_differences(tests.values()) if (frame["form"] != "levels").any() else ""
        notes = [f"{_sample(spans)}{_settings(shared, trend, alike, differences)} {first}", *rest]
        super().__init__("Unit-root tests", [_table(frame, joint, heads, digits, pvalues)], notes)

    def as_frame(self) -> pd.DataFrame:
        """The cells as text."""
        return cells_frame(self._own[0])

    def tidy(self, kind: str = "series") -> pd.DataFrame:
        """A row for each series, form and test, with the p-values before and after adjustment; or
        with "panel", for each form and test."""
        if _options.choice(kind, "kind", ("series", "panel")) == "panel":
            return self._panel.copy()
        return self._frame.copy()
