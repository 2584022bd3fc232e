"""Fitting a table to the width of a page: by wrapping at spaces, and then in panels."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..cells import Aligned, Figure, Symbol, aligned, runs_of
from ..tables import Table

# The widths of Computer Modern's letters, in ems and rounded up. Times is narrower.
_EMS = {
    0.28: "ijl.,:;'!|[]", 0.34: " -fI", 0.4: "rst()", 0.45: "cez", 0.5: "0123456789ago*$/–",
    0.56: "bdhknpquvxyJS", 0.79: "wABCDEFGHKLNOPQRTUVXYZ+=<>−×≤≥_&", 0.84: "m%#Δ",
}  # fmt: skip
_EM_OF = {letter: width for width, letters in _EMS.items() for letter in letters}
_BREAKS = re.compile(r"(?<=[._,:/(\[*+-])")


def ems(cell: str) -> float:
    """The width of a cell in type."""
    total = 0.0
    for text, kind in runs_of(cell):
        text = (
            re.sub(r"\\[()]|[_^{}]", "", re.sub(r"\\[a-zA-Z]+", "M", text))
            if kind == "math"
            else text
        )
        text = text.replace("-", "−") if isinstance(cell, Figure) else text
        total += sum(_EM_OF.get(c, 1.05) for c in text) * (0.85 if kind in ("sub", "sup") else 1)
    return total


def words(cell: str) -> list[str]:
    """The pieces between which a line may break, as they are printed."""
    if isinstance(cell, Figure):
        return [cell]
    return "".join(run.text for run in runs_of(cell)).split()


def pieces(word: str, longest: int) -> list[str]:
    """Split a word that no column can hold, at punctuation or else anywhere."""
    parts = [part for part in _BREAKS.split(word) if part]
    return [part[j : j + longest] for part in parts for j in range(0, len(part), longest)]


def aligned_columns(table: Table) -> list[list[Aligned]]:
    """A table's aligned columns, with heads. Pairs of names and values have nothing to line up."""
    columns = [list(column) for column in zip(*table.lines, strict=True)]
    pairs = not table.header
    return [[*map(Aligned, column)] if pairs else aligned(column) for column in columns]


def spans(heads: Sequence[str]) -> list[range]:
    """The columns that share each head."""
    groups = (list(run) for _, run in itertools.groupby(range(len(heads)), heads.__getitem__))
    return [range(run[0], run[-1] + 1) for run in groups]


def shared_spans(table: Table, line: int) -> list[range]:
    """The runs of columns that one head covers, in this one of the table's lines."""
    return [span for span in spans(table.above) if len(span) > 1] if line == 0 else []


class Panel(NamedTuple):
    """Some of a table's columns. `widths` leave out the marks that hang into `margins`."""

    table: Table
    widths: list[float]
    margins: list[float]


@dataclass(frozen=True)
class Page:
    """The width of a page's line and of the gap between columns, in the units of `measure`."""

    room: float
    gap: float
    measure: Callable[[str], float]
    letter: float  # the width of a common letter
    symbols: bool = True  # whether symbols are printed in place of their names in code
    stacks: bool = False  # whether a lag order stands under the stars

    def _overhang(self, marks: str) -> float:
        stars, _, lags = marks.removesuffix("]").partition("[")
        if self.stacks:
            return 0.85 * max(self.measure(stars), self.measure(lags))
        return self.measure(marks)

    def _longest_word(self, cell: str) -> float:
        printed = cell if self.symbols or not isinstance(cell, Symbol) else str(cell)
        return min(max(map(self.measure, words(printed)), default=0), self.measure(cell))

    def _squeezed(self, table: Table, force: bool = False) -> Panel | None:
        """The table as one panel, if it fits. Heads wrap first, then the longest text; with
        `force`, words break too."""
        columns, count = aligned_columns(table), len(table.heads)
        margins = [max(self._overhang(cell.marks) for cell in column) for column in columns]
        full = [[self.measure(c.body) + self.measure(c.blank) for c in cells] for cells in columns]
        longest = [[self._longest_word(cell.body) for cell in column] for column in columns]
        for span in shared_spans(table, 0):  # such a head has the room of all its columns
            for j in span:
                full[j][0], longest[j][0] = full[j][0] / len(span), longest[j][0] / len(span)
        widths = [max(column) for column in full]
        room = self.room - self.gap * (len(widths) - 1) - sum(margins)
        least = [max(column) for column in longest]
        bodies = [max(low, *column[count:]) for low, column in zip(least, full, strict=True)]
        floors = [max(low, min(w, 20 * self.letter)) for low, w in zip(least, bodies, strict=True)]
        stages = [bodies, floors]
        if force:
            figures = [
                [w for w, c in zip(*pair, strict=True) if isinstance(c.body, Figure)]
                for pair in zip(full, columns, strict=True)
            ]
            stages.append([max([12 * self.letter, *column]) for column in figures])
        for floor in stages:
            while sum(widths) > room:
                if not (wide := [j for j, width in enumerate(widths) if width > floor[j]]):
                    break
                j = max(wide, key=widths.__getitem__)
                widths[j] = max(widths[j] - self.letter, floor[j])
        return Panel(table, widths, margins) if force or sum(widths) <= room else None

    def panels(self, table: Table) -> list[Panel]:
        """The table in as few panels as fit the page. Each repeats the rows' labels."""
        count = len(table.rows[0])
        if whole := self._squeezed(table):
            return [whole]
        if not table.header and count == 4:  # pairs of names and values
            halves = [row[j : j + 2] for j in (0, 2) for row in table.rows if row[j]]
            return self.panels(Table(halves))
        stub = [j for j in table.labels if j == table.labels.index(j)]
        single = [[j] for j in range(len(stub), count)]
        grouped = [list(span) for span in spans(table.above) if span.start >= len(stub)]
        for units in (grouped, single):
            for parts in range(2, len(units) + 1):
                places = np.array_split(np.arange(len(units)), parts)
                chosen = [stub + [j for unit in own for j in units[unit]] for own in places]
                panels = [self._squeezed(_with_columns(table, own, len(stub))) for own in chosen]
                if all(panels):
                    return [panel for panel in panels if panel]
        forced = [_with_columns(table, stub + unit, len(stub)) for unit in single or [[]]]
        return [panel for part in forced if (panel := self._squeezed(part, force=True))]


def _with_columns(table: Table, columns: list[int], stub: int) -> Table:
    """The table with just these `columns`, and without the rows that only others fill."""
    kept = (any(row[j] for j in columns[stub:]) or not any(row[stub:]) for row in table.rows)
    filled = [i for i, keep in enumerate(kept) if keep] or [0]
    rules = {int(np.searchsorted(filled, rule)) for rule in table.rules} - {0, len(filled)}
    header, above = ([row[j] for j in columns if row] for row in (table.header, table.above))
    labels = [place for place, j in enumerate(columns) if j in table.labels]
    rows = [[table.rows[i][j] for j in columns] for i in filled]
    return Table(rows, header, labels, sorted(rules), above)
