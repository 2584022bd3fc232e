"""HTML, with its few styles inline, since a notebook keeps no style sheet."""

from collections.abc import Sequence
from html import escape

from ..cells import Aligned, runs_of
from ..symbols import prose
from ..tables import Table
from .layout import aligned_columns, shared_spans

_FRAME = (
    "border-collapse: collapse; border-top: 2px solid; border-bottom: 2px solid; "
    "margin: 0.5em 0; font-variant-numeric: tabular-nums"
)


def _escaped(cell: str) -> str:
    return "".join(
        f"<{kind}>{escape(text)}</{kind}>" if kind in ("sub", "sup") else escape(text)
        for text, kind in runs_of(cell)
    )


def _cell(cell: Aligned, tag: str, left: bool, margin: int, ruled: bool) -> str:
    """One cell of a table, whose marks hang into its padding."""
    padding = 1 + len(cell.blank) - 0.5 * ("." in cell.blank) + 0.8 * margin
    style = f"text-align: {'left' if left else 'right'}; padding: 0.1em {padding:.3g}ch 0.1em 1ch"
    content = _escaped(cell.body)
    if cell.marks:
        style += "; white-space: nowrap"
        content += f'<span style="display: inline-block; width: 0">{cell.marks}</span>'
    if ruled:
        style += "; border-top: 1px solid"
    return f'<{tag} style="{style}">{content}</{tag}>'


def _table(table: Table, title: str) -> list[str]:
    lines = [f'<table class="simpletable" style="{_FRAME}">']
    if title:
        lines.append(f"<caption>{escape(title)}</caption>")
    columns, count = aligned_columns(table), len(table.heads)
    margins = [max(len(cell.marks) for cell in column) for column in columns]
    for position, row in enumerate(zip(*columns, strict=True)):
        ruled = table.has_rule_over(position)
        tag = "th" if position < count else "td"
        cells = [_cell(c, tag, j in table.labels, margins[j], ruled) for j, c in enumerate(row)]
        for span in reversed(shared_spans(table, position)):
            head = _escaped(table.above[span[0]])
            shared = f'<th colspan="{len(span)}" style="text-align: center">{head}</th>'
            cells[span.start : span.stop] = [shared]
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return [*lines, "</table>"]


def html(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    lines = [line for j, table in enumerate(tables) for line in _table(table, "" if j else title)]
    style = "margin: 0.2em 0; font-size: smaller"
    return "\n".join(lines + [f'<p style="{style}">{_escaped(prose(n))}</p>' for n in notes])


def page(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    """The summary as a whole HTML document."""
    head = f'<head><meta charset="utf-8"><title>{escape(title)}</title></head>'
    return f"<!DOCTYPE html>\n<html>{head}<body>\n{html(title, tables, notes)}\n</body></html>"
