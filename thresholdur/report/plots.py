"""Plots of plain arrays. Colours are Okabe and Ito's, and nothing depends on colour alone."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .. import _options
from .._types import FloatArray, IndexArray

INK, BLUE, VERMILION, GREEN, SKY = "#000000", "#0072B2", "#D55E00", "#009E73", "#56B4E9"
PURPLE = "#CC79A7"
LINES = [(BLUE, "-"), (VERMILION, "--"), (GREEN, "-."), (INK, ":"), (SKY, (0, (5, 1, 1, 1, 1, 1)))]
_SHADES = ["#FFFFFF", "#D2E7F6", "#86B6D9", "#E9C46A", "#B07D2B"]  # also distinct in grey


def figure(fig: Any = None, figsize: Any = None) -> Any:
    """The user's figure or a new one."""
    if fig is not None and not hasattr(fig, "subplots"):
        raise ValueError("fig must be a figure or a subfigure. Pass axes by name, as ax=.")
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


def axes(ax: Any) -> Any:
    """The user's axes or new ones."""
    return figure().subplots() if ax is None else ax


def panels(fig: Any, count: int) -> list[Any]:
    """Stacked axes with a common horizontal scale."""
    fig = figure(fig, (8, 1.7 + 2.3 * count))
    return list(fig.subplots(count, 1, sharex=True, squeeze=False)[:, 0])


def legend(ax: Any, handles: Any = None, title: str | None = None) -> None:
    """Put the legend above the plot, where it hides no data, in as many columns as fit."""
    ax.yaxis.get_offset_text().set(x=1, horizontalalignment="right")  # a "1e6" would be covered
    handles = handles or ax.get_legend_handles_labels()[0]
    style = {"loc": "lower left", "bbox_to_anchor": (0, 1), "frameon": False, "fontsize": "small"}
    style.update(borderaxespad=0.2, columnspacing=1.2, title=title, alignment="left")
    for count in range(min(len(handles), 7), 0, -1):
        box = ax.legend(handles=handles, ncols=count, **style).get_window_extent()
        if box.width <= ax.get_window_extent().width:
            break


def with_legend(wanted: Any, ax: Any, fig: Any) -> Any:
    """The figure, without the legends of the user's `ax`, or else of all its axes, unless they are
    `wanted`. A legend's title then heads its panel."""
    if _options.flag(wanted, "legend"):
        return fig
    for own in fig.axes if ax is None else np.ravel(ax):
        if box := own.get_legend():
            own.set_title(own.get_title() or box.get_title().get_text())
            box.remove()
    return fig


def dated(ax: Any, times: np.ndarray) -> None:
    """Tick the time axis with dates too short to collide, or whole numbers for rows and years."""
    from matplotlib import dates, ticker

    if times.dtype.kind == "M":
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    elif times.dtype.kind in "iu":
        ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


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
    labels = (name.replace("_", " ") for name in names)
    return [Patch(facecolor=_SHADES[j], edgecolor="grey", label=n) for j, n in enumerate(labels)]


class Guides(NamedTuple):
    """An attractor and thresholds in the series' units, for every row. Or else the threshold
    `variable`: its label, its values in the fitted rows and its thresholds."""

    attractor: FloatArray | None = None
    edges: Sequence[FloatArray] = ()
    variable: tuple[str, FloatArray, Sequence[float]] | None = None
    band: bool = False  # whether two thresholds enclose one


def _thresholds(ax: Any, times: np.ndarray, edges: Sequence[Any], band: bool) -> list[Any]:
    """Draw the thresholds and any band between them; returns the legend's entries."""
    paths = [np.broadcast_to(edge, len(times)) for edge in edges]
    style = {"color": VERMILION, "ls": "--", "lw": 1.1, "label": "Threshold"}
    handles = [line for path in paths for line in ax.plot(times, path, **style)][:1]
    if band and paths:
        handles += [ax.fill_between(times, *paths, color="#F6C9A4", alpha=0.8, lw=0, label="Band")]
    return handles


def regimes(
    ax: Any, times: np.ndarray, series: Mapping[str, FloatArray], rows: slice, codes: IndexArray,
    names: Sequence[str], guides: Guides,
) -> Any:  # fmt: skip
    """Each series, with the background of `rows` shaded by regime. On a figure of its own, series
    of unlike size have a panel each."""
    spread = np.ptp(np.concatenate([*series.values()]))
    apart = ax is None and spread > 5 * min(np.ptp(values) for values in series.values())
    count = (len(series) if apart else 1) + bool(ax is None and guides.variable)
    stack = panels(None, count) if count > 1 else [axes(ax)]
    styles = [(INK, "-"), (BLUE, "--"), (PURPLE, "-."), (INK, ":")] * len(series)
    drawn = [*zip(series.items(), styles, strict=False)]
    groups = [[one] for one in drawn] if apart else [drawn]
    for ax, group in zip(stack, groups, strict=False):
        shades, lines = shade(ax, times[rows], codes, names), []
        for (name, values), (colour, dashes) in group:
            lines += ax.plot(times, values, color=colour, ls=dashes, lw=1.1, label=as_text(name))
        if ax is stack[0]:
            if guides.attractor is not None:
                style = {"color": GREEN, "lw": 1.6, "zorder": 1.9, "label": "Attractor"}
                lines += ax.plot(times, guides.attractor, **style)
            lines += _thresholds(ax, times, guides.edges, guides.band)
            if len(names) > 1:
                lines += shades
        dated(ax, times)
        legend(ax, lines)
    below = stack[len(groups) :]
    if below and guides.variable:
        label, values, edges = guides.variable
        shade(below[0], times[rows], codes, names)
        lines = below[0].plot(times[rows], values, color=INK, lw=0.9, label=as_text(label))
        legend(below[0], lines + _thresholds(below[0], times[rows], edges, guides.band))
    return ax.figure


def forecast(
    ax: Any, times: np.ndarray, y: FloatArray, name: str, frame_at: Callable[[float], pd.DataFrame]
) -> Any:
    """The values `y`, then a fan from the prediction's summary frame at each alpha."""
    ax, ahead = axes(ax), times[len(y) - 1 :]
    ax.plot(times[: len(y)], y, color=INK, linewidth=1.1, label="Observed")
    for level, colour in ((95, "#DCEBF7"), (80, "#A9CFEA"), (50, "#6FAED9")):
        mean, _, low, high = (np.r_[y[-1], v] for v in frame_at(1 - level / 100).to_numpy().T)
        ax.fill_between(ahead, low, high, color=colour, linewidth=0, label=f"{level}%")
    ax.plot(ahead, mean, "--", color=INK, label="Mean")
    ax.set_ylabel(as_text(name))
    dated(ax, times)
    legend(ax)
    return ax.figure


def volatility(ax: Any, times: np.ndarray, resid: FloatArray, path: FloatArray, name: str) -> Any:
    ax = axes(ax)
    ax.fill_between(times, -2 * path, 2 * path, color="#A9CFEA", lw=0, label="Twice the volatility")
    ax.plot(times, resid, color=INK, linewidth=0.8, label="Residual")
    ax.set_ylabel(as_text(name))
    dated(ax, times)
    legend(ax)
    return ax.figure


def transition(
    ax: Any, curve: tuple[FloatArray, FloatArray], rows: tuple[FloatArray, FloatArray], label: str,
    regime: str,
) -> Any:  # fmt: skip
    """A regime's weight against the threshold variable, as a curve and in each row."""
    ax = axes(ax)
    ax.plot(*curve, color=INK, linewidth=1, label="Transition")
    ax.plot(*rows, "o", color=BLUE, markersize=4, alpha=0.5, label="Observations")
    ax.set(xlabel=as_text(label), ylabel=f"Weight of the regime {regime}", ylim=(-0.03, 1.03))
    legend(ax)
    return ax.figure


class Criterion(NamedTuple):
    """What a search minimises, as it is called in code, in a legend and on an axis."""

    name: str
    short: str
    long: str


def profile(
    fig: Any, ax: Any, ssr: pd.Series, criterion: Criterion, label: str,
    wald: tuple[pd.Series, float] | None, confidence: tuple[float, float, FloatArray] | None,
) -> Any:  # fmt: skip
    """The criterion by candidate, with the level, limit and intervals of a `confidence` set; below
    it the `wald` statistic and its critical value, for which the user's `ax` has no room."""
    top, *rest = stack = panels(fig, 1 + (wald is not None)) if ax is None else [ax]
    curves = {criterion.short: ssr}
    if ssr.index.nlevels > 1:
        curves = {f"{criterion.short}, {edge} threshold": ssr[edge] for edge in ssr.index.unique(0)}
    for (name, curve), (colour, dashes) in zip(curves.items(), LINES, strict=False):
        top.plot(curve, color=colour, linestyle=dashes, label=name)
    best = [curve.idxmin() for curve in curves.values()]
    top.plot(best, [ssr.min()] * len(best), "o", color=INK, label="Estimate")
    top.margins(y=0.12)
    across, (bottom, ceiling) = top.get_xlim(), top.get_ylim()  # the curve alone sets the axes
    if confidence is not None:
        level, limit, intervals = confidence
        name = f"{100 * level:g}% cut-off"
        if limit > ceiling:
            name += f" ({limit:.5g}, above the plot)"
        top.axhline(limit, color=INK, linestyle=":", lw=1.2, label=name)
        for number, (low, high) in enumerate(intervals):
            name, base = "" if number else f"{100 * level:g}% interval", 0.025 * (number % 2)
            top.axvspan(low, high, base, base + 0.022, color=LINES[number][0], lw=0, label=name)
    top.set(xlim=across, ylim=(bottom, ceiling))
    top.set_ylabel(criterion.long)
    if wald is not None and rest:
        rest[0].plot(wald[0], color=BLUE, label="Wald statistic")
        rest[0].axhline(wald[1], color=VERMILION, linestyle="--", label="5% critical value")
        rest[0].set_ylabel("Wald statistic")
    for own in stack:
        legend(own)
    stack[-1].set_xlabel(as_text(label))
    return top.figure


def diagnostics(
    times: np.ndarray, resid: FloatArray, name: str, lags: int, fig: Any, figsize: Any
) -> Any:
    """The four panels of statsmodels' ``plot_diagnostics``."""
    fig = figure(fig, figsize or (9, 6.5))
    from statsmodels.graphics.tsaplots import plot_acf

    series, histogram, quantiles, correlogram = fig.subplots(2, 2).ravel()
    standard = resid / np.sqrt(np.mean(resid**2))
    series.plot(times, standard, color=BLUE, linewidth=0.9)
    series.axhline(0, color=INK, linewidth=0.6)
    series.set_title(as_text(f"Standardized residual of {name}"), wrap=True)
    dated(series, times)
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


def broken_fit(
    ax: Any, times: np.ndarray, series: tuple[str, FloatArray], fit: tuple[str, FloatArray],
    breaks: Mapping[int, str],
) -> Any:  # fmt: skip
    """A named series and its fit, which is cut at the `breaks`: rows, each with its date."""
    ax = axes(ax)
    ax.plot(times, series[1], color=BLUE, linewidth=1, label=as_text(series[0]))
    if np.isfinite(fit[1]).any():
        pieces = zip(np.split(times, list(breaks)), np.split(fit[1], list(breaks)), strict=True)
        lines = [ax.plot(*piece, color=INK, linewidth=2)[0] for piece in pieces]
        lines[0].set_label(fit[0])
    for (row, date), dashes in zip(breaks.items(), ("--", "-.") * len(breaks), strict=False):
        ax.axvline(times[row], color=VERMILION, linestyle=dashes, label=f"Break at {date}")
    dated(ax, times)
    legend(ax)
    return ax.figure


def intervals(ax: Any, names: Sequence[str], limits: FloatArray, quantity: str, level: str) -> Any:
    """A line for each row of estimate, lower and upper limit. What is infinite ends in an arrow at
    the edge. Positive values that differ widely get a logarithmic scale."""
    if ax is None:
        ax = figure(None, (7, 1.3 + 0.26 * len(names))).subplots()
    finite, places = limits[np.isfinite(limits)], np.arange(len(names))
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 1.0)
    if low > 0 and high > 10 * low:
        ax.set(xscale="log", xlim=(low / 1.2, high * 1.6))
        ax.xaxis.set_major_locator(_log_ticks(float(high / low)))
        ax.xaxis.set(major_formatter="{x:g}", minor_formatter="")
        left, right = low / 1.1, high * 1.4
    else:
        margin = 0.05 * (high - low or 1)
        ax.set_xlim(low - 2 * margin, high + 2 * margin)
        left, right = low - margin, high + margin
    estimate, lower, upper = limits.clip(left, right).T
    ax.hlines(places, lower, upper, color=BLUE, linewidth=1.6, label=level)
    ax.plot(estimate, places, "o", color=INK, markersize=5, zorder=3, label="Estimate")
    for edge, marker, sign in ((left, "<", -1), (right, ">", 1)):
        if len(rows := places[(limits == sign * np.inf).any(axis=1)]):
            ax.plot([edge] * len(rows), rows, marker, color=BLUE, zorder=4, label="No limit")
    blank = np.where(np.isnan(estimate), " (no estimate)", "")
    ax.set_yticks(places, [as_text(name) + own for name, own in zip(names, blank, strict=True)])
    ax.set(ylim=(len(names) - 0.4, -0.6), xlabel=as_text(quantity))
    legend(ax)
    return ax.figure


def _log_ticks(ratio: float) -> Any:
    from matplotlib import ticker

    return ticker.LogLocator(subs=(1, 2, 5) if ratio < 2000 else (1,))
