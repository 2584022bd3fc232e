"""Excel by openpyxl and Word by python-docx, which are an extra."""

import gc
import importlib
import io
import math
import re
from collections.abc import Sequence
from typing import Any

from ..cells import Aligned, Figure, runs_of
from ..symbols import prose
from ..tables import Table
from .layout import Page, Panel, aligned_columns, ems, shared_spans

_POINTS = 10
_PAGE = Page(43.2, 1.2, ems, 0.5)  # six inches, the line of Word's default page


def _content(document: Any) -> bytes:
    buffer = io.BytesIO()
    try:
        document.save(buffer)
        return buffer.getvalue()
    except Exception as error:  # on a full disk, openpyxl's scratch files raise lxml's own errors
        problem = str(error)
    gc.collect()  # or the writers that were left open would complain at some later line
    raise OSError(f"The file cannot be written: {problem}")


def _library(module: str, package: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        message = f"This format needs {package}: python -m pip install {package}"
        raise ImportError(message) from error


def _legal(text: str) -> str:
    """With a space for each character that XML forbids, such as a line break pasted from Word."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)


def _number_format(cell: Figure) -> str:
    """Excel's code for the figure as it is printed, so that brackets and stars stay out of it."""
    if "<" in cell:  # rounding would show a small p-value as zero
        return f'"{cell}"'
    found = re.fullmatch(r"([(\[]?)[-+]?\d+(\.\d+)?(e[-+]\d+)?(.*)", cell)
    assert found is not None
    before, decimals, power, after = found.groups("")
    digits = "0" + re.sub(r"\d", "0", decimals) + ("E+00" if power else "")
    before, after = (f'"{text}"' if text else "" for text in (before, after))
    return before + digits + after


def _ruled_sides(table: Table, line: int) -> list[str]:
    sides = ["top"] if line == 0 or table.has_rule_over(line) else []
    return [*sides, "bottom"] if line == len(table.lines) - 1 else sides


def _put(sheet: Any, row: int, column: int, cell: str) -> Any:
    target = sheet.cell(row, column)
    if isinstance(cell, Figure) and math.isfinite(cell.value):
        target.value, target.number_format = cell.value, _number_format(cell)
    elif cell:
        target.value = _legal(cell)
        target.data_type, target.quotePrefix = "s", True  # never a formula or a date
    return target


def excel(title: str, tables: Sequence[Table], notes: Sequence[str]) -> bytes:
    book = _library("openpyxl", "openpyxl").Workbook()
    from openpyxl.styles import Alignment, Border, Font, Side
    from openpyxl.utils import get_column_letter

    sheet, row, line = book.active, 2, Side("thin")
    _put(sheet, 1, 1, title).font = Font(bold=True)
    widths: dict[int, int] = {}
    for table in tables:
        for position, cells in enumerate(table.lines):
            border = Border(**dict.fromkeys(_ruled_sides(table, position), line))
            for j, cell in enumerate(cells):
                target = _put(sheet, row, j + 1, cell)
                target.alignment = Alignment("left" if j in table.labels else "right")
                target.border = border
                widths[j + 1] = max(widths.get(j + 1, 0), len(cell))
            row += 1
        row += 1
    for j, width in widths.items():
        sheet.column_dimensions[get_column_letter(j)].width = width + 3
    for place, note in enumerate(notes, row):
        _put(sheet, place, 1, note)
    return _content(book)


def _write(paragraph: Any, cell: str, marks: str = "", points: float = _POINTS) -> None:
    from docx.shared import Pt

    stars = marks.lstrip(")]")
    runs = [*runs_of(cell), (marks.removesuffix(stars), ""), (stars, "sup")]
    for text, kind in (run for run in runs if run[0]):
        text = text.replace("-", "−") if isinstance(cell, Figure) else _legal(text)
        font = paragraph.add_run(text).font
        font.name, font.size = "Times New Roman", Pt(points)
        if kind in ("sub", "sup"):
            setattr(font, "subscript" if kind == "sub" else "superscript", True)
    paragraph.paragraph_format.space_after, paragraph.paragraph_format.line_spacing = Pt(0), 1


def _add_element(parent: Any, tag: str, **attributes: str) -> Any:
    """Append an XML element that python-docx has no name for."""
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    element = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})
    parent.append(element)
    return element


def _overhang(cell: Aligned) -> float:
    """The width of a cell's marks in ems of Times, whose brackets and raised stars are as wide."""
    return len(cell.marks) / 3


def _word_table(document: Any, panel: Panel) -> None:
    from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
    from docx.shared import Pt

    table, columns, count = panel.table, aligned_columns(panel.table), len(panel.table.heads)
    widths = [w + margin + _PAGE.gap for w, margin in zip(panel.widths, panel.margins, strict=True)]
    spare = (_PAGE.room + _PAGE.gap - sum(widths)) / len(widths)  # outer padding overhangs
    widths = [Pt(_POINTS * (width + spare)) for width in widths]
    margins = [max(map(_overhang, column)) for column in columns]
    grid = document.add_table(0, len(widths))
    grid.autofit = False
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = width
    for position, cells in enumerate(zip(*columns, strict=True)):
        row = grid.add_row()
        targets = list(row.cells)
        shared = {span[0]: span for span in shared_spans(table, position)}
        if position < count:
            _add_element(row._tr.get_or_add_trPr(), "tblHeader")  # repeated on each page
        continued = any(not later[0] for later in table.lines[position + 1 :][:1])
        sides = _ruled_sides(table, position)
        for j, (target, cell) in enumerate(zip(targets, cells, strict=True)):
            if any(j in span[1:] for span in shared.values()):
                continue
            target = target.merge(targets[shared[j][-1]]) if j in shared else target
            borders = _add_element(target._tc.get_or_add_tcPr(), "tcBorders")
            for side in sides:
                _add_element(borders, side, val="single", sz="6")
            paragraph = target.paragraphs[0]
            _write(paragraph, cell.body, cell.marks)
            paragraph.paragraph_format.keep_with_next = continued
            if j in shared:
                paragraph.alignment = Align.CENTER
            elif j not in table.labels:
                blank = len(cell.blank) / 2 - ("." in cell.blank) / 4
                paragraph.alignment = Align.RIGHT
                indent = _POINTS * (margins[j] - _overhang(cell) + blank)
                paragraph.paragraph_format.right_indent = Pt(indent)


def word(title: str, tables: Sequence[Table], notes: Sequence[str]) -> bytes:
    document = _library("docx", "python-docx").Document()
    properties = document.core_properties
    properties.author, properties.comments, properties.title = "", "", _legal(title)[:255]
    heading = document.add_paragraph()
    _write(heading, title, points=_POINTS + 1)
    heading.paragraph_format.keep_with_next = True
    for run in heading.runs:
        run.bold = True
    for panel in (panel for table in tables for panel in _PAGE.panels(table)):
        _word_table(document, panel)
        _write(document.add_paragraph(), " ", points=4)  # or Word would join the tables
    for note in notes:
        _write(document.add_paragraph(), prose(note), points=_POINTS - 1)
    return _content(document)
