"""Draw the README's figure from the tables in docs/measured."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .rst import read_table
from .searches import SYMMETRY, UNIT_ROOT

DOCS = Path(__file__).parents[1] / "docs"
ERRORS = {
    "normal": "Normal errors",
    "t(3)": "Heavy tails",
    "falls": "Variance falls",
    "rises": "Variance rises",
    "funds": "Federal funds\nrate's volatility",
}
GREY, BLUE, GREEN = "#b4b4b4", "#0072b2", "#009e73"


def _bars(ax: Axes, title: str, rates: dict[tuple[str, str], dict[str, str]]) -> None:
    places = np.arange(len(ERRORS))
    for shift, ((label, colour), row) in zip((-0.2, 0.2), rates.items(), strict=True):
        values = [float(row[errors].strip("*")) for errors in ERRORS]
        bars = ax.barh(places + shift, values, 0.38, color=colour, label=label)
        ax.bar_label(bars, fmt="%.0f", padding=2, fontsize=9)
    ax.set(xlim=(0, 100), xticks=[], yticks=places, yticklabels=ERRORS.values())
    ax.set_title(title, loc="left", fontsize=10)
    ax.spines[["top", "right", "bottom"]].set_visible(False)
    ax.tick_params(length=0)
    ax.legend(loc="upper left", bbox_to_anchor=(-0.03, 0.02), frameon=False, fontsize=9)


def headline() -> Figure:
    textbook, sizes, power = (
        read_table((DOCS / "measured" / f"{name}.txt").read_text(encoding="utf-8"))
        for name in ("textbook", "sizes", "weighted_momentum")
    )
    figure = Figure(figsize=(9, 3.3), layout="constrained")
    first, second, third = figure.subplots(1, 3, sharey=True)
    ours = "thresholdur's default", BLUE
    for ax, name, title, usual in (
        (first, SYMMETRY, "False findings of asymmetry, %", "The F table"),
        (second, UNIT_ROOT, "False findings of stationarity, %", "Gaussian critical values"),
    ):
        _bars(ax, title, {(usual, GREY): textbook[name], ours: sizes[name]})
    weighted = "Weighted by volatility", GREEN
    _bars(
        third,
        "True findings of stationarity, %",
        {ours: power["Plain"], weighted: power["Weighted"]},
    )
    first.invert_yaxis()
    return figure


if __name__ == "__main__":
    with rc_context({"svg.hashsalt": "headline"}):  # the same file every time
        headline().savefig(DOCS / "_static" / "headline.svg", metadata={"Date": None})
