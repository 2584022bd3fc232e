"""Tables in reStructuredText."""

from __future__ import annotations

import re
from collections.abc import Sequence


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [[cell or "\\" for cell in line] for line in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    rule = " ".join("=" * width for width in widths)
    head, *body = (" ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
    return "\n".join([rule, head, rule, *body, rule, ""])


def read_table(text: str) -> dict[str, dict[str, str]]:
    """The cells of the `table` in `text`, by row and column."""
    lines = text.splitlines()
    top, middle, bottom = (i for i, line in enumerate(lines) if line.startswith("="))
    spans = [slice(*rule.span()) for rule in re.finditer("=+", lines[top])]
    header, *rows = (
        [line[span].strip() for span in spans]
        for line in (lines[top + 1], *lines[middle + 1 : bottom])
    )
    return {name: dict(zip(header[1:], cells, strict=True)) for name, *cells in rows}
