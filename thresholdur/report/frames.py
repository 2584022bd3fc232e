"""A data frame that can be written as a table for a paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from .. import _options
from ..data.calendars import label, levels_of
from . import plots
from .cells import interval
from .formats import Exportable, Summary
from .tables import Table, column_cells

MAX_DIGITS = 12


def check_digits(digits: Any) -> int | None:
    return None if digits is None else _options.integer(digits, "digits", 0, MAX_DIGITS)


def _label(value: Any, digits: int) -> str:
    if not isinstance(value, float):
        return label(value)
    return f"{value:.{max(digits, 7) if abs(value) >= 1000 else digits}g}"


def _labels(level: pd.Index) -> list[str]:
    """A level's labels as text. Numbers get digits that tell them apart, years their decimals."""
    for digits in range(4, 18):
        texts = [_label(value, digits) for value in level]
        if len(set(texts)) >= level.nunique():
            break
    return texts


def labelled_table(frame: pd.DataFrame, digits: int | None = None) -> Table:
    """Any frame as a table. An outer label is printed once, where its rows begin."""
    if frame.empty:
        raise ValueError("The frame is empty, so there is no table to write.")
    stubs = [*map(_labels, levels_of(frame.index))]
    *outer, inner = map(_labels, levels_of(frame.columns))
    keys = list(zip(*stubs, strict=True))
    columns = [column_cells(column, digits) for _, column in frame.items()]
    rows = [[*key, *cells] for key, *cells in zip(keys, *columns, strict=True)]
    for i in range(1, len(rows)):
        for j in range(len(stubs) - 1):
            if keys[i][: j + 1] == keys[i - 1][: j + 1]:
                rows[i][j] = ""
    header = ["" if name is None else str(name) for name in frame.index.names] + inner
    above = [", ".join(heads) for heads in zip(*outer, strict=True)]
    return Table(rows, header, range(len(stubs)), above=above and [""] * len(stubs) + above)


def _has_bands(frame: pd.DataFrame) -> bool:
    """Whether the columns are several estimates, each with its lower and upper limit."""
    inner, count = frame.columns.get_level_values(-1).tolist(), frame.shape[1] // 3
    return count > 2 and frame.columns.nlevels > 1 and inner == [inner[0], "lower", "upper"] * count


def banded_table(frame: pd.DataFrame, digits: int | None) -> Table:
    """As papers print it: a column for each estimate, with its limits in brackets below."""
    table, rows = labelled_table(frame.iloc[:, ::3].droplevel(-1, axis=1), digits), []
    limits = labelled_table(frame, digits).rows
    for row, own in zip(table.rows, limits, strict=True):
        stubs = frame.index.nlevels
        pairs = zip(own[stubs + 1 :: 3], own[stubs + 2 :: 3], strict=True)
        rows += [row, [""] * stubs + [interval(*pair) for pair in pairs]]
    return replace(table, rows=rows)


def cells_frame(table: Table) -> pd.DataFrame:
    """A table's cells as text, under its first column."""
    heads = [[*map(str, row[1:])] for row in table.heads]
    cells = [[*map(str, row[1:])] for row in table.rows]
    columns = pd.MultiIndex.from_arrays(heads) if table.above else heads[0]
    return pd.DataFrame(cells, [str(row[0]) for row in table.rows], columns)


class TableFrame(Exportable, pd.DataFrame):
    """
    A DataFrame that also has ``as_latex``, ``save`` and the other formats of a summary.

    ``half_life_table`` returns one, and any frame can be made one. It takes its ``title``,
    ``notes`` and ``digits`` from ``attrs``.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
    >>> table = tur.TableFrame(results.irf(1, reps=0))
    >>> print(table.summary("Responses", digits=2).as_markdown())
    **Responses**
    <BLANKLINE>
    | horizon | response |
    | :------ | -------: |
    | 0       |     1.00 |
    | 1       |     0.31 |
    """

    @property
    def _constructor(self) -> type[TableFrame]:
        return TableFrame

    def summary(
        self,
        title: str | None = None,
        *,
        digits: int | None = None,
        notes: Sequence[str] | None = None,
    ) -> Summary:
        """
        The frame as a table. Three or more bands are printed in brackets, under their estimates.

        Parameters
        ----------
        title : str, optional
            In place of its own.
        digits : int, optional
            The decimals of every column that does not hold integers.
        notes : list of str, optional
            To print under it, in place of its own.
        """
        digits = check_digits(self.attrs.get("digits") if digits is None else digits)
        title = self.attrs.get("title", "") if title is None else title
        layout = banded_table if _has_bands(self) else labelled_table
        summary = Summary(title, [layout(self, digits)])
        summary.add_extra_txt(self.attrs.get("notes", ()) if notes is None else notes)
        return summary

    def plot_intervals(self, ax: Any = None, *, legend: bool = True) -> Any:
        """
        Plot each row's ``estimate`` between its ``lower`` and ``upper``, and return the figure.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        legend : bool
            False leaves it out, as for a grid of plots.

        Examples
        --------
        >>> import thresholdur as tur
        >>> table = tur.half_life_table(tur.load_macro()[["realint", "unemp"]], reps=99)
        >>> figure = table.sort_values("estimate").plot_intervals()
        """
        columns = ["estimate", "lower", "upper"]
        if self.empty or not set(columns) <= set(self.columns):
            raise ValueError(f"The plot needs {columns}; half-lives have them unless reps=0.")
        names = [", ".join(own) for own in zip(*map(_labels, levels_of(self.index)), strict=True)]
        words = self.attrs.get("quantity", ""), self.attrs.get("interval", "Interval")
        figure = plots.intervals(ax, names, self[columns].to_numpy(float), *words)
        return plots.with_legend(legend, ax, figure)

    def _parts(self) -> tuple[str, list[Table], list[str]]:
        return self.summary()._parts()
