"""Plain text, Markdown and CSV, which print names as code spells them."""

import csv
import io
import re
import textwrap
from collections.abc import Sequence

from ..cells import Figure
from ..tables import Table
from .layout import Page, Panel, aligned_columns, pieces, shared_spans

WIDTH = 78
_GAP = 2
_PAGE = Page(WIDTH, _GAP, len, 1, symbols=False)
_NUMBER = re.compile(r"[-+]?(\d[\d,]*\.?\d*(e[-+]?\d+)?|inf)\**(\[\d+\])?|--")


def _wrapped(text: str, width: int) -> list[str]:
    """The lines of a cell. A word breaks only if it is too long for a line of its own."""
    if len(text) <= width and "\n" not in text:
        return [text]
    lines = [""]
    for word in text.split():
        for place, piece in enumerate([word] if len(word) <= width else pieces(word, width)):
            space = " " if lines[-1] and not place else ""
            if len(lines[-1] + space + piece) <= width:
                lines[-1] += space + piece
            else:
                lines.append(piece)
    return lines


def _panel_lines(panel: Panel) -> list[str]:
    table, margins = panel.table, [*map(int, panel.margins)]
    widths = [*map(int, panel.widths)]
    growing = [j for j in range(len(widths)) if j not in table.labels] or [len(widths) - 1]
    for extra in range(WIDTH - _GAP * (len(widths) - 1) - sum(widths) - sum(margins)):
        widths[growing[extra % len(growing)]] += 1
    rule = "-" * (sum(widths) + sum(margins) + _GAP * (len(widths) - 1))
    lines, gap = [], " " * _GAP
    for position, row in enumerate(zip(*aligned_columns(table), strict=True)):
        if table.has_rule_over(position):
            lines.append(rule)
        cells = [_wrapped(cell.body, width) for cell, width in zip(row, widths, strict=True)]
        for depth in range(max(map(len, cells))):
            parts = []
            for j, (cell, (_, marks, blank)) in enumerate(zip(cells, row, strict=True)):
                text, width = "".join(cell[depth:][:1]), widths[j] - len(blank)
                text = text.ljust(width) if j in table.labels else text.rjust(width)
                parts.append((text if depth else text + marks).ljust(widths[j] + margins[j]))
            for span in reversed(shared_spans(table, position)):
                room = len(gap.join(parts[span.start : span.stop]))
                head = "".join(_wrapped(table.above[span[0]], room)[depth:][:1])
                parts[span.start : span.stop] = [head.center(room)]
            lines += filter(None, [gap.join(parts).rstrip()])
    return lines


def _paragraph(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, WIDTH, subsequent_indent=indent, break_long_words=False)


def text(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    blocks = [_panel_lines(panel) for table in tables for panel in _PAGE.panels(table)]
    rule = "=" * max([WIDTH] + [len(line) for block in blocks for line in block])
    lines = [line.center(len(rule)).rstrip() for line in _paragraph(title)]
    for block in blocks:
        lines += [rule, *block]
    return "\n".join([*lines, rule, *(line for note in notes for line in _paragraph(note, "  "))])


def _markdown_cell(cell: str) -> str:
    """Escape a cell. A figure's brackets make no link, since no parenthesis follows them."""
    special = r"[*<]" if isinstance(cell, Figure) else r"[\\`*_<>\[\]|$~#&]|^[-+](?= )"
    return re.sub(special, r"\\\g<0>", " ".join(cell.split()))


def markdown(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    blocks = [f"**{_markdown_cell(title)}**"] if title else []
    for table in tables:
        heads = table.heads or [[""] * len(table.rows[0])]  # Markdown needs exactly one row
        head = [": ".join(filter(None, column)) for column in zip(*heads, strict=True)]
        rows = [[*map(_markdown_cell, row)] for row in (head, *table.rows)]
        widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
        pads = [str.ljust if j in table.labels else str.rjust for j in range(len(widths))]
        lines = [[pads[j](cell, widths[j]) for j, cell in enumerate(row)] for row in rows]
        lines.insert(1, [pad(":", width, "-") for pad, width in zip(pads, widths, strict=True)])
        blocks.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
    return "\n\n".join([*blocks, *map(_markdown_cell, notes)])


def _csv_cell(cell: str) -> str:
    """Guard text that starts like a formula, which a spreadsheet would evaluate."""
    risky = cell.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(cell)
    return "'" + cell if risky else cell


def comma_separated(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    rows: list[Sequence[str]] = [[title]]
    for table in tables:
        rows += [*table.lines, []]
    rows += [[note] for note in notes]
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return buffer.getvalue()
