"""Drawing, on plain arrays. Colours are Okabe and Ito's, and nothing depends on colour alone."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._ext.plan import FloatArray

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
