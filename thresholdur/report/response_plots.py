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


def responses(fig: Any, columns: Sequence[Panels], labels: Sequence[str], impulse: str) -> Any:
    """A row for each series that `labels` names. Columns with the same title share their panels."""
    merged: dict[Any, Panels] = {}
    for place, column in enumerate(columns):
        key = place if column.difference else column.title
        earlier = merged.get(key, column).curves
        merged[key] = column._replace(curves={**earlier, **column.curves})
    fig = figure(
        fig, (max(8, 3.4 * len(merged)), 1.7 + min(2.3 * len(labels), 2 + 1.5 * len(labels)))
    )
    grid = fig.subplots(len(labels), len(merged), sharex=True, sharey="row", squeeze=False)
    for stack, (title, curves, difference) in zip(grid.T, merged.values(), strict=True):
        styles = [(INK, "-")] if difference else LINES * len(curves)
        for series, ax in enumerate(stack):
            for (label, values), style in zip(curves.items(), styles, strict=False):
                _curve(ax, values[:, series], style, label)
            ax.axhline(0, color=INK, linewidth=0.6)
            ax.margins(x=0)
        dated(stack[-1], np.arange(len(values)))
        legend(stack[0], title=title.replace("_", " "))
    for ax, label in zip(grid[:, 0], labels, strict=True):
        ax.set_ylabel(as_text(label))
    words = as_text(f"Periods after a shock to {impulse}")
    if len(merged) > 1:
        fig.supxlabel(words, fontsize="medium")
    else:
        grid[-1, 0].set_xlabel(words)
    return grid[0, 0].figure


def pass_through(fig: Any, table: pd.DataFrame, name: str, change: str, level: float) -> Any:
    """The responses of `name` to a `change` of either sign, and below them their difference."""
    top, bottom = panels(fig, 2)
    curves = [(top, "rise", "Rise"), (top, "fall", "Fall, sign turned")]
    curves.append((bottom, "difference", "Rise minus fall"))
    for (ax, curve, label), (colour, dashes) in zip(curves, [*LINES[:2], (INK, "-")], strict=True):
        ax.plot(table[curve], color=colour, linestyle=dashes, label=label)
        if f"{curve}_lower" in table:
            band = table.index, table[f"{curve}_lower"], table[f"{curve}_upper"]
            shade = f"{100 * level:g}% band" if ax is bottom else ""
            ax.fill_between(*band, color=colour, alpha=0.15, linewidth=0, label=shade)
    for ax in (top, bottom):
        ax.axhline(0, color=INK, linewidth=0.6)
        ax.margins(x=0)
        legend(ax)
    dated(bottom, table.index.to_numpy())
    top.set_ylabel(as_text(f"Response of {name}"))
    bottom.set(xlabel=as_text(f"Periods after {change}"), ylabel="Difference")
    return top.figure
