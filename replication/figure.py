"""Draw the README's figure from the tables in docs/measured."""

from __future__ import annotations

from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from .defaults import UNIT_ROOTS, USUAL
from .rst import read_table

DOCS = Path(__file__).parents[1] / "docs"
GREY, BLUE = "#8c8c8c", "#0072b2"


def twin_sizes() -> dict[str, dict[str, float]]:
    """By test and twin, with the median first."""
    tables = (DOCS / "measured" / f"{name}.txt" for name in ("defaults_usual", "defaults"))
    return {
        test: {twin: float(cell.strip("*")) for twin, cell in row.items() if twin != "Samples"}
        for path in tables
        for test, row in read_table(path.read_text(encoding="utf-8")).items()
        if test != "Share that lasts"
    }


def headline() -> Figure:
    sizes, tests = twin_sizes(), [*USUAL, *UNIT_ROOTS]
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    ax = figure.subplots()
    for place, test in enumerate(tests):
        _, *rates = sizes[test].values()
        ax.plot(rates, [place] * len(rates), "o", color=GREY if test in USUAL else BLUE, alpha=0.45)
        ax.text(max(rates) + 1.5, place, f"{max(rates):.0f}", va="center", fontsize=9)
    ax.axvline(5, color="black", linewidth=0.8)
    ax.set(xlim=(0, 106), xticks=[5, 25, 50, 75, 100], yticks=range(len(tests)), yticklabels=tests)
    title = "False findings of stationarity, %: a dot for each of 20 twins of US series"
    ax.set_title(title, loc="left", fontsize=10)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.tick_params(axis="y", length=0)
    ax.invert_yaxis()
    return figure


if __name__ == "__main__":
    with rc_context({"svg.hashsalt": "headline"}):  # the same file every time
        headline().savefig(DOCS / "_static" / "headline.svg", metadata={"Date": None})
