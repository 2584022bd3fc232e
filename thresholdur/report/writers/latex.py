"""LaTeX that fits the page of the article class, and needs no package but booktabs on request."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..cells import Aligned, Figure, runs_of
from ..symbols import prose, with_math
from ..tables import Table
from .layout import Page, Panel, aligned_columns, ems, pieces, spans, words
from .letters import escape, needs

# For each size of type, the narrowest line in ems and the fewest lines on a page, of the class at
# 10, 11 and 12 points.
_SIZES = {r"\small": (35.5, 40), r"\footnotesize": (38.8, 45), r"\scriptsize": (43.2, 56)}
_GAP = 0.45  # the least between columns, in ems
_SMALLEST = r"\scriptsize"
_LONGEST_WORD = 24
_PLAIN_RULES, _BOOKTABS_RULES = (r"\hline",) * 3, (r"\toprule", r"\midrule", r"\bottomrule")


def _text(text: str, room: float) -> str:
    """Text escaped for LaTeX, in which a word wider than `room` may break."""
    parts = [
        [word] if ems(word) <= room else pieces(word, min(_LONGEST_WORD, int(room / 1.1)))
        for word in text.split(" ")
    ]
    return " ".join(r"\allowbreak{}".join(map(escape, own)) for own in parts)


def _script(text: str) -> str:
    """One of our own subscripts or powers."""
    text = text.replace("−", "-").replace(" ", r"\ ")
    return rf"\mathrm{{{text}}}" if re.match("[a-z]{2}", text) else text


def escaped(cell: str, room: float = math.inf) -> str:
    out = ""
    if any(ems(word) > room for word in words(cell)):
        room = max(room - 3, 2)  # for a subscript, before which no line breaks
    for text, kind in runs_of(cell):
        if kind in ("sub", "sup"):
            out += f"${'_' if kind == 'sub' else '^'}{{{_script(text)}}}$"
        elif kind == "math":
            out += "{" + text + "}"
        elif isinstance(cell, Figure):
            out += _text(text.replace("-", "−"), math.inf).replace("$<$", "${<}$")
        else:
            out += _text(text, room)
    return re.sub(r"(?<!\\)\$\$", "", out)  # two dollars would open a display


def _boxed(cell: str, width: float, align: str, place: str = "t") -> str:
    """An escaped cell, wrapped in a box if it is wider than its column."""
    if ems(cell) <= width + 1e-9:
        return escaped(cell)
    ragged = {"l": r"\raggedright", "r": r"\raggedleft", "c": r"\centering"}[align]
    content = rf"{ragged}\strut {escaped(cell, width)}\strut"
    return rf"\parbox[{place}]{{{width + 0.05:.2f}em}}{{{content}}}"


def _cell(cell: Aligned, width: float, align: str, place: str) -> str:
    bracket, stars, lags = re.split(r"(\**)(?=\[|$)", cell.marks, maxsplit=1)
    scripts = (f"^{{{stars}}}" if stars else "") + (f"_{{{lags[1:-1]}}}" if lags else "")
    marks = bracket + (f"${scripts}$" if scripts else "")
    hanging = rf"\rlap{{{marks}}}" if marks else ""
    padding = rf"\hphantom{{{cell.blank}}}" if cell.blank else ""
    return _boxed(cell.body, width, align, place) + hanging + padding


def _shared_heads(panel: Panel, booktabs: bool) -> list[str]:
    cells, rules = [], []
    for span in spans(panel.table.above):
        head, width = panel.table.above[span[0]], sum(panel.widths[j] for j in span)
        if len(span) == 1:
            cells.append(_boxed(head, width, "r" if span[0] else "l", "b"))
            continue
        cells.append(rf"\multicolumn{{{len(span)}}}{{c}}{{{_boxed(head, width, 'c', 'b')}}}")
        if head:
            rule = r"\cmidrule" if booktabs else r"\cline"
            rules.append(f"{rule}{{{span[0] + 1}-{span[-1] + 1}}}")
    return [" & ".join(cells) + r" \\" + "".join(rules)] if cells else []


def _height(cell: str, width: float, margin: float) -> int:
    """In lines. A cell that is wrapped does not fill them."""
    if isinstance(cell, Figure) or ems(cell) <= width + margin:
        return 1
    return math.ceil(1.3 * ems(cell) / max(width, 1))


def _heights(panel: Panel) -> list[int]:
    """Of each head and row."""
    heights = [max(map(_height, row, panel.widths, panel.margins)) for row in panel.table.lines]
    return [min(heights[0], 2), *heights[1:]] if panel.table.above else heights


def _pages(panel: Panel, lines: int) -> Iterator[range]:
    """The rows of each page, in even shares. One ends a little early at a rule, and none starts
    with a row that continues another."""
    table, heights = panel.table, _heights(panel)
    heads, heights = sum(heights[: len(table.heads)]), heights[len(table.heads) :]
    room, start = max(lines - heads - 4, 10), 0
    left = math.ceil(sum(heights) / room)
    share = sum(heights) / left
    for stop, row in enumerate(table.rows):
        filled = sum(heights[start:stop])
        enough = filled >= (0.9 * share if stop in table.rules else share)
        if left > 1 and enough and (row[0] or filled >= room + 3):
            yield range(start, stop)
            start, left = stop, left - 1
    yield range(start, len(table.rows))


def _tabulars(panel: Panel, booktabs: bool, room: int) -> Iterator[str]:
    """A tabular for each page that the panel takes."""
    table, (top, middle, bottom) = panel.table, _BOOKTABS_RULES if booktabs else _PLAIN_RULES
    sides = ["l" if j in table.labels else "r" for j in range(len(panel.widths))]
    gaps = [margin + _GAP for margin in panel.margins[:-1]] + [panel.margins[-1]]
    columns = [rf"{s}@{{\hspace{{{gap:.2f}em}}}}" for s, gap in zip(sides, gaps, strict=True)]
    opening = r"\begin{tabular*}{\linewidth}{@{\extracolsep{\fill}}" + "".join(columns) + "}"
    lines, count = [], len(table.heads)
    for position, row in enumerate(zip(*aligned_columns(table), strict=True)):
        cells = zip(row, panel.widths, sides, strict=True)
        place = "b" if position < count else "t"
        lines.append(" & ".join(_cell(*cell, place) for cell in cells) + r" \\")
    head = [*_shared_heads(panel, booktabs), lines[count - 1], middle] if count else []
    for rows in _pages(panel, room):
        body = []
        for i in rows:
            if i in table.rules and i != rows[0]:
                body.append(middle)
            body.append(lines[count + i])
        yield "\n".join([opening, top, *head, *body, bottom, r"\end{tabular*}"])


class _Setting(NamedTuple):
    """Tables in one size of type, and their height with the notes in lines."""

    size: str
    panels: list[Panel]
    height: float

    @classmethod
    def of(cls, size: str, tables: Sequence[Table], texts: Sequence[str]) -> "_Setting":
        width = _SIZES[size][0]
        page = Page(width, _GAP, ems, 0.5, stacks=True)
        panels = [panel for table in tables for panel in page.panels(table)]
        height = sum(sum(_heights(own)) + 0.4 * len(own.table.rules) + 2 for own in panels)
        return cls(
            size, panels, height + sum(math.ceil(0.95 * ems(text) / width) for text in texts)
        )

    @property
    def room(self) -> int:
        return _SIZES[self.size][1]


def latex(
    title: str, tables: Sequence[Table], notes: Sequence[str], caption: str | None,
    label: str | None, booktabs: bool,
) -> str:  # fmt: skip
    """The summary as LaTeX. With a caption it is a float, unless it is too long for one page."""
    dense = all(table.dense for table in tables)
    sizes = [size for size in _SIZES if dense or size != _SMALLEST]
    notes = [" ".join(notes)] if dense and notes else notes
    settings = [_Setting.of(size, tables, [*notes, caption or title]) for size in sizes]
    setting = min(settings, key=lambda own: (len(own.panels), own.height > own.room))
    (size, panels, height), room = setting, setting.room
    numbered = caption is not None or label is not None
    floats = numbered and height <= room
    if numbered:
        heading = rf"\caption{{{escaped(with_math(title if caption is None else caption), 30)}}}"
        heading += "" if label is None else rf"\label{{{label}}}"
        if not floats:
            heading = r"\expandafter\def\csname @captype\endcsname{table}" + heading
    else:
        heading = rf"\textbf{{{escaped(title, 25)}}}" if title else ""
    lines = [r"\begin{table}[htbp]\centering" if floats else r"\begin{center}"]
    if numbered and not floats:  # or an earlier float could take part of its page
        lines.insert(0, r"\clearpage")
    first, *later = (tabular for panel in panels for tabular in _tabulars(panel, booktabs, room))
    opening = [heading + r"\par\medskip" + size, first]
    paragraphs = "".join(escaped(prose(note), 30) + "\\par\n" for note in notes)
    note_size = size if size == _SMALLEST else r"\footnotesize"
    closing = [rf"{note_size}\raggedright {paragraphs}".rstrip()] if notes else []
    if not floats:  # or a page could end between them
        if not later and height <= room:
            opening, closing = [*opening, r"\par\medskip", *closing], []
        opening = [r"\begin{minipage}{\linewidth}\centering", *opening, r"\end{minipage}"]
    lines += [*opening, r"\par\medskip" + ("" if floats else size)]
    lines += [*(tabular + r"\par\medskip" for tabular in later), *closing]
    source = "\n".join([*lines, r"\end{table}" if floats else r"\end{center}"])
    return "\n".join([*needs(source), source])
