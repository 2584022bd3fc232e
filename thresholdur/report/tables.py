"""Tables of cells, and a summary's parts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .cells import format_chosen, format_fixed, format_number
from .symbols import prose


@dataclass(frozen=True)
class Table:
    """Rows of cells. Columns listed in `labels` are set left, the others right. A line is drawn
    over the rows in `rules`. Neighbours with the same head `above` their own share it. A `dense`
    table may take a very small type to stay on its page."""

    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()
    labels: Sequence[int] = (0,)
    rules: Sequence[int] = ()
    above: Sequence[str] = ()
    dense: bool = False

    @property
    def heads(self) -> list[Sequence[str]]:
        return [row for row in (self.above, self.header) if row]

    @property
    def lines(self) -> list[Sequence[str]]:
        return [*self.heads, *self.rows]

    def has_rule_over(self, line: int) -> bool:
        """Whether a rule parts this one of `lines` from the one before."""
        heads = len(self.heads)
        return line == heads > 0 or line - heads in self.rules


def facts_table(facts: Sequence[tuple[str, str]]) -> Table:
    """Names and values in two columns of pairs, as at the head of a statsmodels summary."""
    half = (len(facts) + 1) // 2
    cells = [(f"{name}:", value) for name, value in facts] + [("", "")]
    return Table([cells[i] + cells[half + i] for i in range(half)], labels=(0, 2))


def _among_text(value: Any, digits: int | None) -> str:
    if pd.isna(value):
        return ""
    return format_chosen(value, digits) if pd.api.types.is_float(value) else str(value)


def column_cells(column: pd.Series, digits: int | None = None) -> list[str]:
    """A column's cells. Integers stay integers, and what is not a number is text."""
    if column.dtype.kind not in "iuf":
        return [_among_text(value, digits) for value in column]
    values = column.astype(float)
    return [format_chosen(value, digits if column.dtype.kind == "f" else 0) for value in values]


def frame_table(
    frame: pd.DataFrame, corner: str = "", labels: Sequence[int] = (0,),
    name: Callable[[str], str] = str,
) -> Table:  # fmt: skip
    """One of our own frames as a table, with each row's label as `name` writes it."""
    columns = [column_cells(column) for _, column in frame.items()]
    columns = [[*map(prose, cells)] if j in labels else cells for j, cells in enumerate(columns, 1)]
    rows = [list(row) for row in zip(map(name, map(str, frame.index)), *columns, strict=True)]
    return Table(rows, [corner, *(prose(str(head), greek=True) for head in frame)], labels)


ADVICE = "Advice: "  # the rest of a note is for the user, and is not saved


def for_reader(notes: Sequence[str]) -> list[str]:
    return [kept for note in notes if (kept := note.partition(ADVICE)[0].rstrip())]


TRENDS = {"n": "none", "c": "constant", "ct": "constant, trend"}


@dataclass(frozen=True)
class Report:
    """What a model adds to its summary. Parts are joined by +, in the order they are printed."""

    facts: Sequence[tuple[str, str]] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()

    def __add__(self, other: Report) -> Report:
        tables = [*self.tables, *other.tables]
        return Report([*self.facts, *other.facts], tables, [*self.notes, *other.notes])


def coefficient_table(names: Sequence[str], tidy: pd.DataFrame, ratio: str, alpha: float) -> Table:
    """The table of coefficients, from the frame of ``tidy()``. `ratio` names their statistic."""
    rows = []
    for name, (coef, error, value, pvalue, *bounds) in zip(names, tidy.to_numpy(), strict=True):
        cells = *map(format_number, (coef, error)), *map(format_fixed, (value, pvalue))
        rows.append([name, *cells, *(format_number(bound, 3) for bound in bounds)])
    tails = f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"
    return Table(rows, ["", "coef", "std err", ratio, f"P>|{ratio}|", *tails])
