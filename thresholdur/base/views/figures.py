"""The plot methods of Results."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ... import _options
from ...data.reading import ROLES
from ...dynamics.forecasts import series_frame
from ...dynamics.half_lives import ALL
from ...report import plots
from ...report.plots import time_axis


def plot_regimes(self: Any, ax: Any = None) -> Any:
    """
    Plot the series over a background shaded by regime, with its attractor and thresholds.

    Parameters
    ----------
    ax : Axes, optional
        For the series. Without it, a threshold variable that is not the series' own level has
        a second panel.

    Examples
    --------
    >>> import thresholdur as tur
    >>> figure = tur.EndersGranger(tur.load_macro()["realint"]).fit().plot_regimes()
    """
    regimes = self._rows, self._codes, self._regime_names
    return plots.regimes(ax, self._times, self._series, *regimes, self._guides())


def plot_forecast(
    self: Any, steps: int = 12, ax: Any = None, *, history: int | None = None,
    equation: str | None = None, **options: Any,
) -> Any:  # fmt: skip
    """
    Plot the forecast with its 50%, 80% and 95% intervals.

    Parameters
    ----------
    steps : int
        The periods to forecast.
    ax : Axes, optional
        Where to draw; by default in a new figure.
    history : int, optional
        Observations to show first; by default four times `steps`.
    equation : str, optional
        In a system, the series; by default the first.
    **options
        For :meth:`get_forecast`.
    """
    forecast = self.get_forecast(steps, **options)
    name, labels = self._spec.names[self._column(equation)], forecast.row_labels
    y = self._series[name][-(history or 4 * len(labels)) :]
    ahead = self._ahead(len(labels), {role: options.get(role) for role in ROLES})
    nobs = self._spec.sample.nobs
    times = time_axis(ahead.calendar.rows[nobs - len(y) : nobs + len(labels)])
    return plots.forecast(ax, times, y, name, partial(series_frame, forecast, name))


def plot_irf(
    self: Any, steps: int = 10, shock: float | Sequence[float] | None = None,
    regime: str | Sequence[str] | None = None, fig: Any = None, **options: Any,
) -> Any:  # fmt: skip
    """
    Plot impulse responses with their bands, in a panel for each series.

    Parameters
    ----------
    steps, **options
        For :meth:`irf`.
    regime : str or list of str, optional
        Each has a column of panels; "all" is that of every history, and the default.
    shock : float or sequence of float, optional
        By default plus and minus two standard deviations of the errors.
    fig : Figure, optional
        Where to draw; by default in a new figure.
    """
    self._require_dynamics("impulse response to plot")
    names, impulse = self._spec.names, self._column(options.get("impulse"), "impulse")
    size = 2 * np.sqrt(self._shocks().cov[impulse, impulse])
    shocks = np.ravel([size, -size] if shock is None else shock)
    asked = [ALL] if regime is None else np.ravel(regime).tolist()
    regimes = [_options.choice(name, "regime", (ALL, *self._regime_names)) for name in asked]
    if not (regimes and len(shocks)):
        raise ValueError("Give at least one regime and one shock.")
    tables = {
        name: [(s, self.irf(steps, s, None if name == ALL else name, **options)) for s in shocks]
        for name in regimes
    }
    labels = {name: self._response_label.format(name) for name in names}
    return plots.impulse_responses(fig, tables, labels, names[impulse], options.get("alpha", 0.05))


def plot_volatility(self: Any, ax: Any = None, *, equation: str | None = None) -> Any:
    """
    Plot the residuals between plus and minus twice their `volatility`.

    Parameters
    ----------
    ax : Axes, optional
        Where to draw; by default in a new figure.
    equation : str, optional
        In a system, which equation; by default the first.

    Examples
    --------
    >>> import thresholdur as tur
    >>> model = tur.EndersGranger(tur.load_macro()["tbilrate"])
    >>> figure = model.fit(weights="volatility").plot_volatility()
    """
    column, errors = self._column(equation), self._errors
    resid, path = errors.resid[:, column], errors.volatility[:, column]
    return plots.volatility(ax, self._times[self._rows], resid, path, self._spec.names[column])


def plot_diagnostics(
    self: Any, lags: int = 10, fig: Any = None, figsize: Any = None, *, equation: Any = None
) -> Any:
    """
    Plot the standardised residuals, their histogram, Q-Q plot and correlogram.

    Parameters
    ----------
    lags : int
        Length of the correlogram.
    fig : Figure, optional
        Where to draw; by default in a new figure.
    figsize : tuple, optional
        The size of a new figure.
    equation : str, optional
        In a system, which equation; by default the first.

    Returns
    -------
    Figure
    """
    residuals = self._residuals()
    name, lags = residuals.names[self._column(equation)], residuals.checked_lags(lags)
    resid = residuals.equations[name]
    return plots.diagnostics(self._times[self._rows], resid, name, lags, fig, figsize)
