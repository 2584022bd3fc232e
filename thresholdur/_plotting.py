"""Drawing, on plain arrays. Colours are Okabe and Ito's, and nothing depends on colour alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ._arrays import FloatArray

INK, BLUE, VERMILION, GREEN, SKY = "#000000", "#0072B2", "#D55E00", "#009E73", "#56B4E9"


def figure(fig: Any = None, figsize: Any = None) -> Any:
    """The user's figure or a new one."""
    if fig is not None:
        return fig
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("Plots need matplotlib: python -m pip install matplotlib") from error
    return pyplot.figure(figsize=figsize or (8, 4.5), layout="constrained")


def time_axis(index: pd.Index) -> np.ndarray:
    """Row labels as something matplotlib can place."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp().to_numpy()
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None).to_numpy()
    ordered = index.dtype.kind in "iuf" and index.is_monotonic_increasing
    return index.to_numpy() if ordered else np.arange(len(index))


def diagnostics(times: np.ndarray, resid: FloatArray, lags: int, fig: Any, figsize: Any) -> Any:
    """The four panels of statsmodels' ``plot_diagnostics``."""
    fig = figure(fig, figsize or (9, 6.5))
    from statsmodels.graphics.tsaplots import plot_acf

    series, histogram, quantiles, correlogram = fig.subplots(2, 2).ravel()
    standard = resid / np.sqrt(np.mean(resid**2))
    series.plot(times, standard, color=BLUE, linewidth=0.9)
    series.axhline(0, color=INK, linewidth=0.6)
    series.set_title("Standardized residual")
    grid = np.linspace(min(standard.min(), -3), max(standard.max(), 3), 200)
    histogram.hist(standard, bins=30, density=True, color=SKY, label="Residuals")
    histogram.plot(grid, stats.norm.pdf(grid), color=INK, label="N(0, 1)")
    histogram.legend()
    histogram.set_title("Histogram")
    expected, observed = stats.probplot(standard, fit=False)
    quantiles.plot(expected, observed, ".", color=BLUE)
    quantiles.axline((0, 0), slope=1, color=INK, linewidth=0.8)
    quantiles.set(title="Normal Q-Q", xlabel="Theoretical quantiles", ylabel="Sample quantiles")
    plot_acf(standard, ax=correlogram, lags=lags, title="Correlogram", color=BLUE)
    return fig


LINES = [(BLUE, "-"), (VERMILION, "--"), (GREEN, "-."), (INK, ":"), (SKY, (0, (5, 1, 1, 1, 1, 1)))]
_SHADES = ["#FFFFFF", "#D2E7F6", "#86B6D9", "#E9C46A", "#B07D2B"]  # also distinct in grey


def axes(ax: Any) -> Any:
    """The user's axes or new ones."""
    return figure().subplots() if ax is None else ax


def panels(fig: Any, count: int) -> list[Any]:
    """Stacked axes with a common horizontal scale."""
    fig = figure(fig, (8, 1.7 + 2.3 * count))
    return list(fig.subplots(count, 1, sharex=True, squeeze=False)[:, 0])


def legend(ax: Any, handles: Any = None) -> None:
    """Above the plot, where it hides no data."""
    ax.yaxis.get_offset_text().set(x=1, horizontalalignment="right")  # a "1e6" would be covered
    handles = handles or ax.get_legend_handles_labels()[0]
    ax.legend(
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=4,
        frameon=False,
        fontsize="small",
    )


def as_text(name: Any) -> str:
    """A name that matplotlib will not read as mathematics."""
    return str(name).replace("$", r"\$")


def shade(ax: Any, times: np.ndarray, codes: np.ndarray, names: Sequence[str]) -> list[Any]:
    """Colour the background by regime; returns the legend's entries."""
    from matplotlib.patches import Patch

    steps = np.diff(times)
    edges = np.r_[times[:1] - steps[:1] / 2, times[:-1] + steps / 2, times[-1:] + steps[-1:] / 2]
    for code in range(1, len(names)):
        inside = np.repeat(codes == code, 2)
        ax.fill_between(
            np.repeat(edges, 2)[1:-1], 0, 1, where=inside, color=_SHADES[code], linewidth=0,
            transform=ax.get_xaxis_transform(),
        )  # fmt: skip
    return [
        Patch(facecolor=_SHADES[code], edgecolor="grey", label=name)
        for code, name in enumerate(names)
    ]


def null_distribution(
    ax: Any, draws: FloatArray, statistic: float, critical: float, name: str
) -> Any:
    """A statistic against the histogram of its replications."""
    ax = axes(ax)
    limits = tuple(np.quantile(draws, [0.001, 0.999]))
    ax.hist(draws, bins=50, range=limits, density=True, color=SKY, label="Under the null")
    if np.isfinite(critical):
        ax.axvline(critical, color=INK, linestyle="--", label="5% critical value")
    ax.axvline(statistic, color=VERMILION, linewidth=2.5, label="Statistic")
    ax.set(xlabel=as_text(name), ylabel="Density")
    legend(ax)
    return ax.figure
