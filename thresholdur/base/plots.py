"""The plots of fitted models. Each takes `ax` or `fig`, and returns the figure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _plotting
from .._plotting import BLUE, INK, LINES, SKY, VERMILION, as_text


class Plots:
    """Mixin of results."""

    @property
    def _times(self: Any) -> np.ndarray:
        return _plotting.time_axis(self.model._index)

    def plot_regimes(self: Any, ax: Any = None) -> Any:
        """
        Plot the series over a background shaded by regime.

        Examples
        --------
        >>> import thresholdur as tur
        >>> figure = tur.EndersGranger(tur.load_macro()["realint"]).fit().plot_regimes()
        """
        ax, names = _plotting.axes(ax), self._equation_names()
        shades = _plotting.shade(ax, self._times[self._rows], self._codes, self._regime_names)
        styles = [(INK, "-"), *LINES[1:]] * len(names)
        lines = [
            ax.plot(
                self._times,
                values,
                color=colour,
                linestyle=dashes,
                linewidth=1.1,
                label=as_text(name),
            )[0]
            for name, values, (colour, dashes) in zip(
                names, self._levels().reshape(len(self._times), -1).T, styles, strict=False
            )
        ]
        _plotting.legend(ax, lines + shades)
        return ax.figure

    def plot_forecast(
        self: Any, steps: int = 12, ax: Any = None, *, history: int | None = None,
        equation: str | None = None, **options: Any,
    ) -> Any:  # fmt: skip
        """
        Plot the forecast with its 50%, 80% and 95% intervals.

        Parameters
        ----------
        steps : int
        ax : Axes, optional
        history : int, optional
            Observations to show first; by default four times `steps`.
        equation : str, optional
            In a system, the series; by default the first.
        **options
            For :meth:`get_forecast`.
        """
        forecast, names = self.get_forecast(steps, **options), self._equation_names()
        if equation is not None and equation not in names:
            raise ValueError(f"equation must be one of {names}; got {equation!r}.")
        column, nobs = names.index(equation or names[0]), len(self._times)
        times = _plotting.time_axis(self.model._index.append(forecast.row_labels))
        y, ax = self._levels().reshape(nobs, -1)[:, column], _plotting.axes(ax)
        shown = slice(max(nobs - (history or 4 * len(forecast.row_labels)), 0), nobs)
        ax.plot(times[shown], y[shown], color=INK, linewidth=1.1, label="Observed")
        for level, colour in ((95, "#DCEBF7"), (80, "#A9CFEA"), (50, "#6FAED9")):
            low, high = (
                np.r_[y[-1], side[:, column]] for side in forecast._bounds(1 - level / 100)
            )
            ax.fill_between(
                times[nobs - 1 :], low, high, color=colour, linewidth=0, label=f"{level}%"
            )
        ax.plot(
            times[nobs - 1 :],
            np.r_[y[-1], forecast._mean[:, column]],
            "--",
            color=INK,
            label="Mean",
        )
        ax.set_ylabel(as_text(names[column]))
        _plotting.legend(ax)
        return ax.figure

    def plot_irf(
        self: Any, steps: int = 10, shock: float | Sequence[float] | None = None,
        regime: str | None = None, fig: Any = None, **options: Any,
    ) -> Any:  # fmt: skip
        """
        Plot impulse responses with their bands, in a panel for each series.

        Parameters
        ----------
        steps, regime, **options
            For :meth:`irf`.
        shock : float or sequence of float, optional
            By default plus and minus two standard deviations of the errors.
        fig : Figure, optional
        """
        names = self._equation_names()
        impulse = self._experiment(steps, 1, regime, options.get("impulse"), False).impulse
        size = 2 * np.sqrt(self._shock_cov()[impulse, impulse])
        axes = _plotting.panels(fig, len(names))
        for number, value in enumerate(np.ravel([size, -size] if shock is None else shock)):
            table, (colour, dashes) = (
                self.irf(steps, value, regime, **options),
                LINES[number % len(LINES)],
            )
            for ax, name in zip(axes, names, strict=True):
                own = table if len(names) == 1 else table[name]
                ax.plot(
                    own["response"], color=colour, linestyle=dashes, label=f"Shock {value:+.3g}"
                )
                if "lower" in own:
                    ax.fill_between(
                        own.index, own["lower"], own["upper"], color=colour, alpha=0.2, linewidth=0
                    )
        for ax, name in zip(axes, names, strict=True):
            ax.axhline(0, color=INK, linewidth=0.6)
            ax.set_ylabel(as_text(self._response_label.format(name)))
        axes[-1].set_xlabel(as_text(f"Periods after a shock to {names[impulse]}"))
        _plotting.legend(axes[0])
        return axes[0].figure

    _response_label = "{}"


def profile(results: Any, fig: Any, critical: float | None, confidence: Any) -> Any:
    """The SSR by candidate, with a confidence set; below it the Wald statistic, if `critical`."""
    ssr, axes = results.profile, _plotting.panels(fig, 1 + (critical is not None))
    curves = {"SSR": ssr} if ssr.index.nlevels == 1 else {
        f"SSR, {edge} threshold": ssr[edge] for edge in ssr.index.unique(0)
    }  # fmt: skip
    for (label, curve), (colour, dashes) in zip(curves.items(), LINES, strict=False):
        axes[0].plot(curve, color=colour, linestyle=dashes, label=label)
    best = [curve.idxmin() for curve in curves.values()]
    axes[0].plot(best, [ssr.min()] * len(best), "o", color=INK, label="Estimate")
    if confidence is not None:
        level, limit, intervals = confidence
        axes[0].axhline(limit, color=INK, linestyle=":", linewidth=1)
        for number, (low, high) in enumerate(intervals):
            label = "" if number else f"{level:.0%} interval"
            axes[0].axvspan(low, high, color=SKY, alpha=0.3, linewidth=0, label=label)
    axes[0].set_ylabel("Sum of squared residuals")
    if critical is not None:
        axes[1].plot(results.wald_profile, color=BLUE, label="Wald statistic")
        axes[1].axhline(critical, color=VERMILION, linestyle="--", label="5% critical value")
        axes[1].set_ylabel("Wald statistic")
    for ax in axes:
        _plotting.legend(ax)
    axes[-1].set_xlabel(as_text(results._profile_label()))
    return axes[0].figure
