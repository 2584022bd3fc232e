"""Models as the columns of one table, with a column for each equation of a system."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from .cells import format_chosen, format_pvalue, interval, marked, runs_of, starred
from .symbols import Vocabulary, by_regime, joined, prose, with_math
from .tables import Table

COEFFICIENTS, TESTS, LONG_RUN = "params", "tests", "long_run"
FURTHER_TESTS, INTERVAL = "further_tests", "threshold_interval"
# The groups of rows, in the sections that rules part.
SECTIONS = (
    (COEFFICIENTS,),
    ("lags", "threshold", "break_date", INTERVAL, "weights", LONG_RUN, "half_life"),
    (TESTS, FURTHER_TESTS),
    ("nobs", "rsquared", "sigma", "llf", "aic", "bic", "hqic", "ljung_box"),
)
_DECIMALS = {"half_life": 2, "rsquared": 3, "llf": 2, "aic": 2, "bic": 2, "hqic": 2}
_TESTED = (TESTS, FURTHER_TESTS, "ljung_box")


def threshold_cell(value: float | str, digits: int | None) -> str:
    """A whole number, such as a year or a given zero, has no decimals. A date is text already."""
    if isinstance(value, str):
        return value
    return format_chosen(value, 0 if float(value).is_integer() else digits)


@dataclass(frozen=True)
class Entry:
    """One figure of a model. A row about some `term` or variable has that after its `name`."""

    group: str
    name: str
    value: float | str | tuple[float | str, ...]
    term: str = ""
    equation: str | None = None
    error: float | None = None
    pvalue: float = math.nan
    key: str = ""  # its name where all equations share a column; by default the row's
    void: bool = False  # whether it is a test that presumes what another denies
    namesake: bool = False  # whether another row of its model has the same name

    @property
    def row(self) -> str:
        return self.name + self.term + (" " if self.namesake else "")

    def lines(self, digits: int | None, stars: bool) -> list[str]:
        if isinstance(self.value, str):
            return [self.value]
        if self.group == INTERVAL:
            limits = [threshold_cell(limit, digits) for limit in cast(tuple, self.value)]
            return [*map(interval, limits[::2], limits[1::2])]
        if isinstance(self.value, tuple):
            return [threshold_cell(value, digits) for value in self.value]
        decimals = _DECIMALS.get(self.group, 3 if self.group in _TESTED else None)
        decimals = 0 if self.group == "nobs" else decimals if digits is None else digits
        cell = format_chosen(self.value, decimals)
        stars = stars and self.group != "ljung_box" and not self.void
        lines = [starred(cell, self.pvalue) if stars else cell]
        if self.group in _TESTED:
            return [*lines, marked(format_pvalue(self.pvalue, digits), "[", "]")]
        if self.error is not None:
            lines.append(marked(format_chosen(self.error, digits), "(", ")"))
        return lines

    def head(self, words: Vocabulary) -> str:
        for name in (self.row, self.key):
            if name in words.labels:
                return with_math(words.labels[name])
        term = words.term(self.term) if self.term else ""
        return joined(prose(self.name, greek=True), term)


class Fit(NamedTuple):
    """A model's entries. Those of no one equation stand under the first."""

    name: str
    equations: Sequence[str]
    entries: Sequence[Entry]
    words: Vocabulary
    by_regime: bool = False  # whether the `equations` are one equation's regimes

    def stacked(self) -> Fit:
        """The fit with all its equations in one column."""

        def renamed(entry: Entry) -> Entry:
            name = entry.key
            if not name and entry.equation is not None and len(self.equations) > 1:
                name = f"{entry.row}, {entry.equation}"
            if not name:
                return replace(entry, equation=None)
            return replace(entry, name=name, term="", equation=None)

        return self._replace(equations=self.equations[:1], entries=[*map(renamed, self.entries)])


def _merged(orders: Sequence[Sequence[str]]) -> list[str]:
    """One order of rows from those of several models. A new row follows those that it follows in
    its own model, or else precedes the next."""
    rows: list[str] = []
    for order in orders:
        place = next((rows.index(row) for row in order if row in rows), len(rows))
        for row in order:
            if row not in rows:
                rows.insert(place, row)
            place = max(place, rows.index(row) + 1)
    stems = [by_regime(row)[0] for row in rows]  # a term's regimes stay together
    return sorted(rows, key=lambda row: stems.index(by_regime(row)[0]))


def _head(found: Sequence[tuple[Fit, Entry]]) -> str:
    """A row's label. Where the models' own series differ, a lagged change names none."""
    heads = [entry.head(fit.words) for fit, entry in found if fit.words.own]
    if heads and all(runs_of(head) == runs_of(heads[0]) for head in heads):
        return heads[0]
    fit, entry = found[0]
    return entry.head(replace(fit.words, own=""))


def side_by_side(
    fits: Sequence[Fit], groups: Sequence[str], digits: int | None = None, stars: bool = True,
    order: Sequence[str] = (),
) -> Table:  # fmt: skip
    """A table of these `groups` of rows. Rows named in `order` come first in their group."""
    columns = [(j, equation) for j, fit in enumerate(fits) for equation in fit.equations]
    rows: list[list[str]] = []
    rules: list[int] = []
    section = None
    for group in groups:
        by_fit = [{(e.row, e.equation): e for e in fit.entries if e.group == group} for fit in fits]
        names = _merged([[*dict.fromkeys(row for row, _ in entries)] for entries in by_fit])
        for name in sorted(names, key=lambda name: [*order, name].index(name)):
            if (now := next((s for s in SECTIONS if group in s), section)) != section:
                section = now
                if rows:
                    rules.append(len(rows))
            found, cells = [], []
            for j, equation in columns:
                shared = by_fit[j].get((name, None)) if equation == fits[j].equations[0] else None
                entry = by_fit[j].get((name, equation), shared)
                found += [(fits[j], entry)] if entry else []
                cells.append(entry.lines(digits, stars) if entry else [])
            for line in range(max(map(len, cells))):
                texts = (cell[line] if line < len(cell) else "" for cell in cells)
                rows.append(["" if line else _head(found), *texts])
    return Table(rows, ["", *(fits[j].name for j, _ in columns)], rules=rules)


def equation_heads(fit: Fit) -> list[str]:
    """The head of each equation's column. A system explains its series' changes."""
    if fit.by_regime:
        return [name.replace("_", " ") for name in fit.equations]
    head = fit.words.change if len(fit.equations) > 1 else fit.words.variable
    return [*map(head, fit.equations)]
