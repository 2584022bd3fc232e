"""Tables written as text, LaTeX, HTML or CSV with each format's escapes."""

import csv
import html
import io
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import Any

from statsmodels.iolib.summary import Summary as StatsmodelsSummary
from statsmodels.iolib.table import SimpleTable

from .tables import NOT_APPLICABLE, Table

WIDTH = 78
_GAP = 2
_NUMBER = re.compile(r"[-+]?(\d[\d,]*\.?\d*(e[-+]?\d+)?|inf)\**|--")
_LATEX = {
    **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",  # after a line break, LaTeX would read an optional argument
    "*": "{*}",
    '"': r"\texttt{\char34}",
    "−": "$-$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
}
_GREEK_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"


def _column_widths(table: Table) -> list[int]:
    columns = list(zip(*table.lines, strict=True))
    widths = [max(map(len, column)) for column in columns]
    room = WIDTH - _GAP * (len(widths) - 1)
    while sum(widths) > room and max(widths) > 14:  # long names wrap; numbers are shorter
        widths[widths.index(max(widths))] -= 1
    growing = [j for j in range(len(widths)) if j not in table.labels] or [len(widths) - 1]
    for extra in range(room - sum(widths)):
        widths[growing[extra % len(growing)]] += 1
    return widths


def _text_lines(table: Table) -> list[str]:
    widths = _column_widths(table)
    lines = []
    for position, row in enumerate(table.lines):
        cells = [
            [cell] if len(cell) <= width else textwrap.wrap(cell, width)
            for cell, width in zip(row, widths, strict=True)
        ]
        for depth in range(max(map(len, cells))):
            parts = [
                (str.ljust if j in table.labels else str.rjust)("".join(cell[depth:][:1]), width)
                for j, (cell, width) in enumerate(zip(cells, widths, strict=True))
            ]
            lines.append((" " * _GAP).join(parts).rstrip())
        if position == 0 and table.header:
            lines.append("-" * (sum(widths) + _GAP * (len(widths) - 1)))
    return lines


def _latex_symbol(symbol: str) -> str:
    if symbol in _LATEX:
        return _LATEX[symbol]
    if symbol.isascii() or unicodedata.name(symbol, "").startswith("LATIN"):
        return symbol
    words = unicodedata.name(symbol, "").replace("LAMDA", "LAMBDA").split()
    if words[:3] == ["GREEK", "SMALL", "LETTER"] and len(words) == 4 and words[3] != "OMICRON":
        return f"$\\{words[3].lower()}$"
    if words[:2] == ["GREEK", "CAPITAL"] and words[-1].title() in _GREEK_CAPITALS.split():
        return f"$\\{words[-1].title()}$"
    return symbol


def _latex(text: str) -> str:
    if text.startswith("-") and text != NOT_APPLICABLE and _NUMBER.fullmatch(text):
        return "$-$" + _latex(text[1:])
    return "".join(map(_latex_symbol, text)).replace("$$", "")


def _csv_cell(text: str) -> str:
    """A spreadsheet would evaluate text that starts like a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return "'" + text if risky else text


class Summary(StatsmodelsSummary):
    """A titled stack of tables with notes, in the four formats of a statsmodels summary."""

    def __init__(self, title: str, tables: Sequence[Table], notes: Sequence[str] = ()) -> None:
        super().__init__()
        self._own = [table for table in tables if table.rows]
        self._notes = list(notes)
        self.tables = [SimpleTable([list(row) for row in table.lines]) for table in self._own]
        self.tables[0].title = title

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "_title" in state:  # pickled by the first release
            self._own, self.tables[0].title = state["_tables"], state["_title"]

    @property
    def _title(self) -> str:
        return self.tables[0].title

    @property
    def _tables(self) -> list[Table]:
        """With any that were added to `tables`, as STLForecast does."""
        added = self.tables[len(self._own) :]
        return self._own + [
            Table([[str(c).strip() for c in row] for row in t], labels=(0, 2)) for t in added
        ]

    def add_extra_txt(self, etext: Sequence[str]) -> None:
        """Add notes under the tables."""
        self._notes.extend(etext)

    def as_text(self) -> str:
        """Plain text, at most 80 columns wide."""
        blocks = [_text_lines(table) for table in self._tables]
        rule = "=" * max([WIDTH] + [len(line) for block in blocks for line in block])
        lines = [line.center(len(rule)).rstrip() for line in textwrap.wrap(self._title, WIDTH)]
        for block in blocks:
            lines += [rule, *block]
        lines.append(rule)
        for note in self._notes:
            lines += textwrap.wrap(note, WIDTH, subsequent_indent="  ")
        return "\n".join(lines)

    def as_latex(self) -> str:
        """LaTeX that needs no package."""
        lines = [r"\begin{center}", rf"\textbf{{{_latex(self._title)}}}\par\medskip\small"]
        for table in self._tables:
            columns = "".join("l" if j in table.labels else "r" for j in range(len(table.rows[0])))
            lines.append(
                rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{columns}}}"
            )
            lines.append(r"\hline")
            for position, row in enumerate(table.lines):
                lines.append(" & ".join(map(_latex, row)) + r" \\")
                if position == 0 and table.header:
                    lines.append(r"\hline")
            lines += [r"\hline", r"\end{tabular*}\par\medskip"]
        if self._notes:
            notes = "\\par\n".join(map(_latex, self._notes))
            lines.append(rf"\parbox{{\linewidth}}{{\footnotesize {notes}}}")
        return "\n".join([*lines, r"\end{center}"])

    def as_html(self) -> str:
        """HTML tables, as notebooks show them."""
        lines = []
        for order, table in enumerate(self._tables):
            lines.append('<table class="simpletable">')
            if order == 0:
                lines.append(f"<caption>{html.escape(self._title)}</caption>")
            for position, row in enumerate(table.lines):
                tag = "th" if position == 0 and table.header else "td"
                cells = (
                    f'<{tag} style="text-align: {"left" if j in table.labels else "right"}">'
                    f"{html.escape(cell)}</{tag}>"
                    for j, cell in enumerate(row)
                )
                lines.append(f"<tr>{''.join(cells)}</tr>")
            lines.append("</table>")
        return "\n".join(lines + [f"<p>{html.escape(note)}</p>" for note in self._notes])

    def as_csv(self) -> str:
        """Comma-separated values; text that starts like a formula gets a leading apostrophe."""
        rows: list[Sequence[str]] = [[self._title]]
        for table in self._tables:
            rows += [*table.lines, []]
        rows += [[note] for note in self._notes]
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
        return buffer.getvalue()

    def __repr__(self) -> str:
        return self.as_text()


class Printable:
    """Prints as its summary, in a terminal and in a notebook."""

    def summary(self) -> Summary:
        raise NotImplementedError

    def __str__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()
