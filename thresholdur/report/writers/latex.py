"""LaTeX that fits the page of the article class, and needs no package but booktabs on request."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence

from ..cells import Aligned, Figure, runs_of
from ..symbols import prose, with_math
from ..tables import Table
from .layout import Page, Panel, aligned_columns, ems, pieces, spans, words

_ESCAPES = {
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
    "\n": " ",
    "–": "--",
    "−": "$-$",
    "×": r"$\times$",
    "∞": r"$\infty$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
}
_GREEK_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
# The narrowest line, in ems, of the class at 10, 11 and 12 points.
_PAGES = {r"\small": Page(35.5, 0.6, ems, 0.5), r"\footnotesize": Page(38.8, 0.6, ems, 0.5)}
_LINES_ON_A_PAGE = 42
_LONGEST_WORD = 24
_PLAIN_RULES, _BOOKTABS_RULES = (r"\hline",) * 3, (r"\toprule", r"\midrule", r"\bottomrule")


def _letter(symbol: str) -> str:
    if symbol in _ESCAPES:
        return _ESCAPES[symbol]
    name = unicodedata.name(symbol, "").replace("LAMDA", "LAMBDA").split()
    if name[:3] == ["GREEK", "SMALL", "LETTER"] and len(name) == 4 and name[3] != "OMICRON":
        return f"$\\{name[3].lower()}$"
    if name[:2] == ["GREEK", "CAPITAL"] and name[-1].title() in _GREEK_CAPITALS.split():
        return f"$\\{name[-1].title()}$"
    return symbol


def _text(text: str, room: float) -> str:
    """Text escaped for LaTeX, in which a word wider than `room` may break."""
    parts = [
        [word] if ems(word) <= room else pieces(word, min(_LONGEST_WORD, int(room / 1.1)))
        for word in text.split(" ")
    ]
    return " ".join(r"\allowbreak{}".join("".join(map(_letter, p)) for p in own) for own in parts)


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
    marks = re.sub(r"\*+", r"$^{\g<0>}$", cell.marks)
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


def _heights(panel: Panel) -> list[int]:
    """The height in lines of each head and row; a wrapped cell does not fill its lines."""
    return [
        max(1 if ems(c) <= w + m else math.ceil(1.3 * ems(c) / max(w, 1)) for c, w, m in cells)
        for cells in (zip(row, *panel[1:], strict=True) for row in panel.table.lines)
    ]


def _pages(panel: Panel) -> Iterator[range]:
    """The rows of each page, in even shares. No page starts with a row that continues another."""
    table, heights = panel.table, _heights(panel)
    heads, heights = sum(heights[: len(table.heads)]), heights[len(table.heads) :]
    room = max(_LINES_ON_A_PAGE - heads - 4, 10)
    share, start = sum(heights) / math.ceil(sum(heights) / room), 0
    for stop, row in enumerate(table.rows):
        filled = sum(heights[start:stop])
        if filled >= share and (row[0] or filled >= room + 3):
            yield range(start, stop)
            start = stop
    yield range(start, len(table.rows))


def _tabulars(panel: Panel, booktabs: bool) -> Iterator[str]:
    """A tabular for each page that the panel takes."""
    table, (top, middle, bottom) = panel.table, _BOOKTABS_RULES if booktabs else _PLAIN_RULES
    sides = ["l" if j in table.labels else "r" for j in range(len(panel.widths))]
    # Stars are raised, and so narrower than they were measured.
    gaps = [0.9 * margin + 0.6 for margin in panel.margins[:-1]] + [0.9 * panel.margins[-1]]
    columns = [rf"{s}@{{\hspace{{{gap:.2g}em}}}}" for s, gap in zip(sides, gaps, strict=True)]
    opening = r"\begin{tabular*}{\linewidth}{@{\extracolsep{\fill}}" + "".join(columns) + "}"
    lines, count = [], len(table.heads)
    for position, row in enumerate(zip(*aligned_columns(table), strict=True)):
        cells = zip(row, panel.widths, sides, strict=True)
        place = "b" if position < count else "t"
        lines.append(" & ".join(_cell(*cell, place) for cell in cells) + r" \\")
    head = [*_shared_heads(panel, booktabs), lines[count - 1], middle] if count else []
    for rows in _pages(panel):
        body = []
        for i in rows:
            if i in table.rules and i != rows[0]:
                body.append(middle)
            body.append(lines[count + i])
        yield "\n".join([opening, top, *head, *body, bottom, r"\end{tabular*}"])


def latex(
    title: str, tables: Sequence[Table], notes: Sequence[str], caption: str | None,
    label: str | None, booktabs: bool,
) -> str:  # fmt: skip
    """The summary as LaTeX. With a caption it is a float, unless it is too long for one page."""
    fitted = {size: [p for t in tables for p in page.panels(t)] for size, page in _PAGES.items()}
    size = min(fitted, key=lambda size: len(fitted[size]))
    height = sum(sum(_heights(panel)) + 1.5 for panel in fitted[size])
    height += sum(math.ceil(ems(note) / 36) for note in [*notes, caption or title])
    numbered = caption is not None or label is not None
    floats = numbered and height <= _LINES_ON_A_PAGE + 3
    if numbered:
        heading = rf"\caption{{{escaped(with_math(title if caption is None else caption), 30)}}}"
        heading += "" if label is None else rf"\label{{{label}}}"
        if not floats:
            heading = r"\expandafter\def\csname @captype\endcsname{table}" + heading
    else:
        heading = rf"\textbf{{{escaped(title, 25)}}}" if title else ""
    lines = [r"\begin{table}[htbp]\centering" if floats else r"\begin{center}"]
    first, *later = (tabular for panel in fitted[size] for tabular in _tabulars(panel, booktabs))
    opening = [heading + r"\par\medskip" + size, first]
    paragraphs = "".join(escaped(prose(note), 30) + "\\par\n" for note in notes)
    closing = [rf"\footnotesize\raggedright {paragraphs}".rstrip()] if notes else []
    if not floats:  # or a page could end between them
        if not later and height <= _LINES_ON_A_PAGE:
            opening, closing = [*opening, r"\par\medskip", *closing], []
        opening = [r"\begin{minipage}{\linewidth}\centering", *opening, r"\end{minipage}"]
    lines += [*opening, r"\par\medskip" + ("" if floats else size)]
    lines += [*(tabular + r"\par\medskip" for tabular in later), *closing]
    return "\n".join([*lines, r"\end{table}" if floats else r"\end{center}"])
