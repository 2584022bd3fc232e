"""One-step forecasts out of sample, against a random walk with drift."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import _options
from .._types import FloatArray
from ..data import dates
from ..inference.hypothesis import Hypotheses, HypothesisTest, tests_table
from ..inference.runner import Runner
from ..report.formats import Printable, Summary
from ..report.tables import frame_table

_CLARK_WEST = Hypotheses(
    "Clark-West",
    "the model forecasts no better than a random walk with drift",
    "it forecasts better",
)


def _clark_west(
    actual: FloatArray, ours: FloatArray, walk: FloatArray, steady_walk: FloatArray
) -> HypothesisTest:
    """The p-value is that against `steady_walk`, whose drift is the whole sample's.

    The error in each window's drift is a pattern that any mean-reverting fit seems to forecast,
    and makes the usual statistic reject a true random walk two or three times too often.
    """
    gains = (2 * (actual - rival) * (ours - rival) for rival in (walk, steady_walk))
    statistic, steady = (values.mean() / stats.sem(values) for values in gains)
    return _CLARK_WEST.against_law(
        statistic,
        stats.norm.sf(steady),
        lambda level: stats.norm.isf(level) + statistic - steady,
        {"statistic with one drift for all windows": float(steady)},
    )


@dataclass(frozen=True, eq=False)
class ForecastComparison(Printable):
    """
    The outcome of ``compare_forecasts``.

    Attributes
    ----------
    forecasts : DataFrame
        By period: the ``actual`` value, and the forecasts of the ``model`` and ``random_walk``.
    accuracy : DataFrame
        For both, the ``rmse`` and the ``sign_share``, the share of changes whose sign is right.
    test : HypothesisTest
        Clark and West's adjusted comparison of squared errors, one-sided. Its p-value comes from
        the normal law, with the walk's drift held at the whole sample's.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
    >>> results.compare_forecasts(100).test.pvalue < 0.05
    True
    """

    forecasts: pd.DataFrame
    accuracy: pd.DataFrame
    test: HypothesisTest

    def summary(self) -> Summary:
        """The comparison as a table."""
        span = " to ".join(map(dates.label, self.forecasts.index[[0, -1]]))
        notes = [f"{len(self.forecasts)} one-step forecasts, {span}.", f"Null: {self.test.null}."]
        tables = [frame_table(self.accuracy), tests_table([self.test])]
        return Summary("Forecast comparison", tables, notes)


def compare_with_walk(
    y: FloatArray, index: pd.Index, forecast: Callable[[slice], float], window: Any,
    expanding: Any, runner: Runner,
) -> ForecastComparison:  # fmt: skip
    """`forecast` gives the value after some rows of `y`, from a fit to them alone."""
    window = _options.integer(len(y) // 2 if window is None else window, "window", 10, len(y) - 5)
    periods = np.arange(window, len(y))
    starts = (periods - window) * (not _options.flag(expanding, "expanding"))
    windows = list(map(slice, starts.tolist(), periods.tolist()))
    ours = np.array(list(runner.map(forecast, windows, [1] * len(windows))))
    actual, last = y[periods], y[periods - 1]
    walk = last + (last - y[starts]) / (periods - 1 - starts)
    rivals = {"model": ours, "random_walk": walk}
    accuracy = [
        (np.sqrt(np.mean((actual - v) ** 2)), np.mean(np.sign(v - last) == np.sign(actual - last)))
        for v in rivals.values()
    ]
    return ForecastComparison(
        pd.DataFrame({"actual": actual, **rivals}, index[window:]),
        pd.DataFrame(accuracy, list(rivals), ["rmse", "sign_share"]),
        _clark_west(actual, ours, walk, last + np.diff(y).mean()),
    )
