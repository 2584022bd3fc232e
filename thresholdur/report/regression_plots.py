"""Plots of a regression in regimes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._types import FloatArray
from .plots import INK, LINES, as_text, axes, dated, legend

_MARKERS = "o^sDv"
_MOST_POINTS = 5000  # in a regime; more only hide each other


def regime_lines(
    ax: Any, regimes: Mapping[str, tuple[FloatArray, FloatArray, FloatArray]], across: str, up: str,
    thresholds: tuple[float, ...],
) -> Any:  # fmt: skip
    """Each regime's points and line, from its values, responses and fitted values."""
    ax = axes(ax)
    for (name, (x, y, fitted)), (colour, dashes), marker in zip(
        regimes.items(), LINES, _MARKERS, strict=False
    ):
        order = np.argsort(x)
        shown, ends = order[:: len(x) // _MOST_POINTS + 1], order[[0, -1]]
        style = {"markersize": 4 if len(x) < 500 else 2, "alpha": 0.45, "markeredgewidth": 0}
        ax.plot(x[shown], y[shown], marker, color=colour, **style)
        ax.plot(
            x[ends], fitted[ends], color=colour, ls=dashes, lw=2.2, zorder=3, label=as_text(name)
        )
    for threshold in thresholds:
        ax.axvline(threshold, color=INK, linestyle=":", linewidth=1)
    ax.set(xlabel=as_text(across), ylabel=as_text(up))
    legend(ax)
    return ax.figure


def likelihood_ratios(
    ax: Any, curves: Mapping[str, tuple[np.ndarray, FloatArray]], critical: float, level: float,
    label: str,
) -> Any:  # fmt: skip
    """Each threshold's ratio by candidate, against the critical value of its interval."""
    ax = axes(ax)
    for (name, curve), (colour, dashes) in zip(curves.items(), LINES * 2, strict=False):
        ax.plot(*curve, color=colour, linestyle=dashes, linewidth=1.2, label=as_text(name))
    ax.axhline(critical, color=INK, linestyle=":", label=f"{100 * level:g}% critical value")
    ax.axhline(0, color=INK, linewidth=0.6)
    ax.set(xlabel=as_text(label), ylabel="Likelihood ratio")
    ax.set_ylim(top=min(ax.get_ylim()[1], 10 * critical))  # or the interval would be a speck
    ax.set_ylim(bottom=max(ax.get_ylim()[0], min(own.min() for _, own in curves.values()) - 1))
    dated(ax, curve[0])
    legend(ax)
    return ax.figure
