"""One-step forecasts out of sample, against a random walk with drift."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import _options
from .._arrays import FloatArray
from .._tables import Summary
from ..inference.hypothesis import Hypotheses, HypothesisTest, tests_table
from ..inference.runner import Runner
from . import dates, future
from .summary import frame_table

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
class ForecastComparison:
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
        return Summary(
            "Forecast comparison", [frame_table(self.accuracy), tests_table([self.test])], notes
        )

    def __str__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()


@dataclass(frozen=True)
class _Origins:
    """The forecast of each period from a fit that ends just before it."""

    results: Any
    window: int
    expanding: bool

    def __call__(self, period: int) -> Any:
        model, sample = self.results.model, self.results.model._sample
        # Row numbers stand in for dates, which only a given break date needs.
        past = sample.window(0 if self.expanding else period - self.window, period)
        past = past if model._needs_labels else replace(past, index=None)
        try:
            fit = model._on(past)._fit_quietly()
        except ValueError as error:
            end = dates.label(sample.label(period - 1))
            raise ValueError(f"The window that ends at {end} cannot be fitted. {error}") from error
        exog = (
            sample.exog[period : period + 1]
            if model._conditions_on_exog and sample.exog_names
            else None
        )
        fixed = fit.model._on(past, **fit._chosen_options())
        ahead = fixed._on(future.forecast_sample(fixed, 1, exog, None))
        means, weights = fit._recursion(ahead).one_step(past.nobs)
        return weights @ means


class Evaluation:
    """Mixin of results."""

    def compare_forecasts(
        self: Any,
        window: int | None = None,
        *,
        expanding: bool = False,
        equation: str | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> ForecastComparison:
        """
        Compare one-step forecasts with those of a random walk with drift.

        Each forecast comes from a fit to earlier rows alone, with the threshold and lag order
        chosen afresh. A model with `exog` is given its values for the period forecast.

        Parameters
        ----------
        window : int, optional
            Observations in each fit; by default half the sample.
        expanding : bool
            Start every fit at the first observation, so that `window` is only the first's length.
        equation : str, optional
            In a system, the series to evaluate; by default the first.
        n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        ForecastComparison
        """
        sample, names = self.model._sample, self._equation_names()
        window = _options.integer(
            sample.nobs // 2 if window is None else window, "window", 10, sample.nobs - 5
        )
        if equation is not None and equation not in names:
            raise ValueError(f"equation must be one of {names}; got {equation!r}.")
        column = names.index(equation or names[0])
        task = _Origins(self, window, _options.flag(expanding, "expanding"))
        runner = Runner.from_options(0, n_jobs, progress, prefer="processes")
        origins = range(window, sample.nobs)
        ours = np.array(list(runner.map(task, origins, [1] * len(origins))))[:, column]
        y = self._levels().reshape(sample.nobs, -1)[:, column]
        periods = np.arange(window, sample.nobs)
        starts = np.zeros_like(periods) if expanding else periods - window
        actual, last = y[periods], y[periods - 1]
        walk = last + (last - y[starts]) / (periods - 1 - starts)
        rivals = {"model": ours, "random_walk": walk}
        accuracy = [
            (
                np.sqrt(np.mean((actual - values) ** 2)),
                np.mean(np.sign(values - last) == np.sign(actual - last)),
            )
            for values in rivals.values()
        ]
        return ForecastComparison(
            pd.DataFrame({"actual": actual, **rivals}, self.model._index[window:]),
            pd.DataFrame(accuracy, list(rivals), ["rmse", "sign_share"]),
            _clark_west(actual, ours, walk, last + np.diff(y).mean()),
        )
