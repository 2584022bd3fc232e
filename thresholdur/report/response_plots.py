"""Plots of what follows a shock, or a lasting change."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._types import FloatArray
from .plots import INK, LINES, as_text, dated, figure, legend, panels


class Panels(NamedTuple):
    """A column of a figure. Each curve is (horizons, series, the estimate and any two limits)."""

    title: str
    curves: Mapping[str, FloatArray]
    difference: bool = False


def _curve(ax: Any, values: FloatArray, style: tuple[Any, Any], label: str) -> None:
    ax.plot(values[:, 0], color=style[0], linestyle=style[1], label=label.replace("_", " "))
    if values.shape[1] > 1:
        band = np.arange(len(values)), values[:, 1], values[:, 2]
        ax.fill_between(*band, color=style[0], alpha=0.18, linewidth=0)


def _grid(fig: Any, ax: Any, rows: int, columns: int) -> Any:
    if ax is None:
        fig = figure(fig, (max(8, 3.4 * columns), 1.7 + min(2.3 * rows, 2 + 1.5 * rows)))
        return fig.subplots(rows, columns, sharex=True, sharey="row", squeeze=False)
    if np.size(ax) != rows * columns:
        raise ValueError(f"This plot has {rows} by {columns} panels; give as many in ax, or a fig.")
    return np.reshape(ax, (rows, columns))


def responses(
    fig: Any, ax: Any, columns: Sequence[Panels], labels: Sequence[str], impulse: str
) -> Any:
    """A row for each series that `labels` names. Columns with the same title share their panels."""
    merged: dict[Any, Panels] = {}
    for place, column in enumerate(columns):
        key = place if column.difference else column.title
        earlier = merged.get(key, column).curves
        merged[key] = column._replace(curves={**earlier, **column.curves})
    grid = _grid(fig, ax, len(labels), len(merged))
    for stack, (title, curves, difference) in zip(grid.T, merged.values(), strict=True):
        styles = [(INK, "-")] if difference else LINES * len(curves)
        for series, own in enumerate(stack):
            for (label, values), style in zip(curves.items(), styles, strict=False):
                _curve(own, values[:, series], style, label)
            own.axhline(0, color=INK, linewidth=0.6)
            own.margins(x=0)
        dated(stack[-1], np.arange(len(values)))
        legend(stack[0], title=title.replace("_", " "))
    for own, label in zip(grid[:, 0], labels, strict=True):
        own.set_ylabel(as_text(label))
    words = as_text(f"Periods after a shock to {impulse}")
    for own in grid[-1]:
        own.set_xlabel(words)
    return grid[0, 0].figure


def pass_through(
    fig: Any, ax: Any, table: pd.DataFrame, name: str, change: str, level: float
) -> Any:
    """The responses of `name` to a `change` of either sign, and below them their difference, for
    which the user's `ax` has no room."""
    top, *rest = stack = panels(fig, 2) if ax is None else [ax]
    curves = [(top, "rise", "Rise"), (top, "fall", "Fall, sign turned")]
    curves += [(own, "difference", "Rise minus fall") for own in rest]
    styles = [*LINES[:2], (INK, "-")]
    for (own, curve, label), (colour, dashes) in zip(curves, styles, strict=False):
        own.plot(table[curve], color=colour, linestyle=dashes, label=label)
        if f"{curve}_lower" in table:
            band = table.index, table[f"{curve}_lower"], table[f"{curve}_upper"]
            shade = f"{100 * level:g}% band" if curve == "difference" else ""
            own.fill_between(*band, color=colour, alpha=0.15, linewidth=0, label=shade)
    for own, label in zip(stack, (f"Response of {name}", "Difference"), strict=False):
        own.axhline(0, color=INK, linewidth=0.6)
        own.margins(x=0)
        own.set_ylabel(as_text(label))
        legend(own)
    dated(stack[-1], table.index.to_numpy())
    stack[-1].set_xlabel(as_text(f"Periods after {change}") if ax is None else "Periods")
    return top.figure
