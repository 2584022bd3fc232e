"""Tables of plain strings, how numbers are written in them, and a summary's parts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from .._types import FloatArray

NOT_APPLICABLE = "--"


def format_number(value: float, digits: int = 4) -> str:
    """Fixed point where that keeps the size visible, else scientific."""
    if math.isnan(value):
        return NOT_APPLICABLE
    if value == 0 or 10.0 ** (1 - digits) <= abs(value) < 1e5:
        return f"{value:.{digits}f}"
    return f"{value:.{digits - 1}e}"


def format_fixed(value: float, digits: int = 3) -> str:
    """For statistics and probabilities, whose scale is known."""
    return NOT_APPLICABLE if math.isnan(value) else f"{value:.{digits}f}"


@dataclass(frozen=True)
class Table:
    """Rows of strings. Columns listed in `labels` are set left, the others right."""

    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()
    labels: Sequence[int] = (0,)

    @property
    def lines(self) -> list[Sequence[str]]:
        return [self.header, *self.rows] if self.header else list(self.rows)


def facts_table(facts: Sequence[tuple[str, str]]) -> Table:
    """Names and values in two columns of pairs, as at the head of a statsmodels summary."""
    half = (len(facts) + 1) // 2
    cells = [(f"{name}:", value) for name, value in facts] + [("", "")]
    return Table([cells[i] + cells[half + i] for i in range(half)], labels=(0, 2))


def frame_table(frame: pd.DataFrame, corner: str = "", labels: Sequence[int] = (0,)) -> Table:
    """A frame of numbers as a table; integer columns stay integers."""
    columns = [
        [str(value) if column.dtype.kind in "iuO" else format_number(value) for value in column]
        for _, column in frame.items()
    ]
    rows = [list(row) for row in zip(map(str, frame.index), *columns, strict=True)]
    return Table(rows, [corner, *map(str, frame.columns)], labels)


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


def coefficient_table(names: Sequence[str], figures: FloatArray, ratio: str, alpha: float) -> Table:
    """From rows of the estimate, its error, their `ratio`, its p-value and two bounds."""
    rows = []
    for name, (coef, error, value, pvalue, *bounds) in zip(names, figures, strict=True):
        # Without a p-value, an interval would be a test in disguise.
        interval = [format_number(math.nan if math.isnan(pvalue) else b, 3) for b in bounds]
        cells = *map(format_number, (coef, error)), *map(format_fixed, (value, pvalue))
        rows.append([name, *cells, *interval])
    tails = f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"
    return Table(rows, ["", "coef", "std err", ratio, f"P>|{ratio}|", *tails])
