"""The cells of a table. Each is text; a figure also keeps its value, and a symbol its shape."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

NOT_APPLICABLE = "--"
STARS = "* 10%, ** 5%, *** 1%."

_FIGURE = re.compile(r"(?P<body>.*?(?P<decimals>\.\d+)?)(?P<marks>[)\]]?\**(?:\[\d+\])?)")


class Figure(str):
    """A number as it is printed, with any brackets and stars."""

    value: float

    @classmethod
    def of(cls, value: float, text: str) -> Figure:
        figure = cls(text)
        figure.value = float(value)
        return figure


def format_number(value: float, digits: int = 4) -> str:
    """A number in fixed point where that keeps its size visible, and else in scientific form."""
    if math.isnan(value) or value == 0 or 10.0 ** (1 - digits) <= abs(value) < 1e5:
        return format_fixed(value, digits)
    return Figure.of(value, f"{value:.{digits - 1}e}")


def format_fixed(value: float, digits: int = 3) -> str:
    """A number in fixed point, for statistics and probabilities, whose scale is known."""
    if math.isnan(value):
        return NOT_APPLICABLE
    text = f"{value:.{digits}f}"
    return Figure.of(value, text if float(text) else text.lstrip("-"))


def format_chosen(value: float, digits: int | None) -> str:
    """A number to the decimals that a user has asked for, if any."""
    return format_number(value) if digits is None else format_fixed(value, digits)


def format_pvalue(value: float, digits: int | None) -> str:
    """A p-value. With few `digits`, a small one is not rounded to zero."""
    if digits is not None and value < (least := 10.0 ** -max(digits, 2)):
        return Figure.of(value, f"<{least:.{max(digits, 2)}f}")
    return format_fixed(value, 3 if digits is None else max(digits, 2))


def marked(cell: str, before: str = "", after: str = "") -> str:
    text = before + cell + after
    return Figure.of(cell.value, text) if isinstance(cell, Figure) else text


def interval(lower: str, upper: str) -> str:
    """Two printed limits in one cell, which has no value of its own."""
    return Figure.of(math.nan, f"[{lower}, {upper}]")


def starred(cell: str, pvalue: float) -> str:
    return marked(cell, after="*" * sum(pvalue <= level for level in (0.1, 0.05, 0.01)))


class Run(NamedTuple):
    """A stretch of a symbol. Its kind is "", "sub", "sup", or "math" for a user's own LaTeX."""

    text: str
    kind: str = ""


class Symbol(str):
    """A name as code spells it, and as the formats that can set symbols print it."""

    runs: tuple[Run, ...]

    @classmethod
    def of(cls, text: str, runs: Iterable[Run]) -> Symbol:
        symbol = cls(text)
        symbol.runs = tuple(run for run in runs if run.text)
        return symbol


def runs_of(cell: str) -> Sequence[Run]:
    """How a cell is set where symbols can be."""
    if isinstance(cell, Symbol):
        return cell.runs
    if not isinstance(cell, Figure):
        return [Run("–" if cell == NOT_APPLICABLE else cell)]
    text = cell.replace("inf", "∞")
    if power := re.fullmatch(r"(.*)e([-+]\d+)(.*)", text):
        return [Run(power[1] + "×10"), Run(str(int(power[2])), "sup"), Run(power[3])]
    return [Run(text)]


class Aligned(NamedTuple):
    """A cell of a column whose decimal points line up. Its `marks` hang out to the right, and
    `blank` stands for the decimals that it lacks."""

    body: str
    marks: str = ""
    blank: str = ""


def aligned(cells: Sequence[str]) -> list[Aligned]:
    parts = [_FIGURE.fullmatch(cell) if isinstance(cell, Figure) else None for cell in cells]
    most = max((len(part["decimals"] or "") for part in parts if part), default=0)
    pattern = "." + "0" * (most - 1) if most else ""
    out = []
    for cell, part in zip(cells, parts, strict=True):
        if part is None or not isinstance(cell, Figure):
            out.append(Aligned(cell))
        else:
            blank = "" if re.search("e|inf|,", cell) else pattern[len(part["decimals"] or "") :]
            out.append(Aligned(Figure.of(cell.value, part["body"]), part["marks"], blank))
    return out
