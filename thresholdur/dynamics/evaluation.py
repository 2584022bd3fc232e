"""Forecasts out of sample, against those of a benchmark."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray
from ..data import dates
from ..data.sample import Sample
from ..report.cells import STARS, format_fixed, format_number, marked, starred
from ..report.formats import Printable, Summary
from ..report.tables import Table
from ..resampling.hypothesis import SIGNIFICANCE, HypothesisTest
from ..resampling.runner import Runner
from .accuracy import clark_west, diebold_mariano

# It takes a window of rows and some horizons, and gives forecasts as (horizons, forecasters).
Forecaster = Callable[[slice, list[int]], FloatArray]

WALK = "random_walk"
_FORECASTS_PER_STEP = 5
_STEADY = "The p-value is not the statistic's normal one: it allows for the drift and the overlap."


@dataclass(frozen=True)
class Benchmark:
    """A model's rival. It has no `forecaster` if it is the random walk or the linear form."""

    name: str
    words: str
    nested: bool
    forecaster: Forecaster | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class ForecastComparison(Printable):
    """
    The outcome of ``compare_forecasts``. It prints as a table, and has ``as_latex`` and ``save``.

    If ``steps`` was a list, both frames have it as an outer level of their index.

    Attributes
    ----------
    forecasts : DataFrame
        By the period forecast: the ``actual`` value, and the forecasts of the ``model`` and of the
        ``random_walk``, the ``linear`` model or the ``benchmark``.
    accuracy : DataFrame
        For both, the ``rmse`` and the ``sign_share``: the share of changes since the last known
        value whose sign is right. No change is a third sign, so a value that did not change is a
        miss unless the forecast was exactly that.
    test : HypothesisTest
        The one-sided comparison of squared errors, at the shortest horizon.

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
    _tests: tuple[tuple[int, HypothesisTest], ...] = field(default=(), kw_only=True)
    _notes: tuple[str, ...] = field(default=(), kw_only=True)
    _span: tuple[Any, ...] = field(default=(), kw_only=True)  # the index may hold row numbers

    @property
    def tests(self) -> dict[int, HypothesisTest]:
        """The test at each horizon."""
        return dict(self._tests) or {1: self.test}

    def _at(self, steps: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        if self.accuracy.index.nlevels == 1:
            return self.forecasts, self.accuracy
        return self.forecasts.loc[steps], self.accuracy.loc[steps]

    def _conclusion(self) -> str:
        found: dict[str, list[str]] = {}
        for steps, test in self.tests.items():
            ours, theirs = self._at(steps)[1]["rmse"]
            verdict = "the model is not shown to forecast better"
            if test.pvalue <= SIGNIFICANCE:
                costly = "what the model adds holds information, but its RMSE is not lower"
                verdict = "the model forecasts better" if ours < theirs else costly
            found.setdefault(verdict, []).append(str(steps))
        parts = [*found]
        if len(found) > 1:
            parts = [f"{verdict} (at {', '.join(at)} ahead)" for verdict, at in found.items()]
        return f"Conclusion at 5%: {'; '.join(parts)}."

    def summary(self) -> Summary:
        """The comparison as a table, with a column for each horizon."""
        columns, rival = [], self.forecasts.columns[-1].replace("_", " ")
        for steps, test in self.tests.items():
            forecasts, accuracy = self._at(steps)
            errors = accuracy["rmse"].to_numpy()
            cells = [*map(format_number, errors), format_fixed(errors[0] / errors[1])]
            cells += map(format_fixed, accuracy["sign_share"])
            cells.append(starred(format_fixed(test.statistic), test.pvalue))
            cells += [marked(format_fixed(test.pvalue), "[", "]"), format_fixed(len(forecasts), 0)]
            columns.append(cells)
        names = ["RMSE, model", f"RMSE, {rival}", "Ratio", "Right sign, model"]
        names += [f"Right sign, {rival}", self.test.name, "", "Forecasts"]
        header = ["Periods ahead", *map(str, self.tests)]
        table = Table([*map(list, zip(names, *columns, strict=True))], header, rules=(5,))
        ends = self._span or self._at(min(self.tests))[0].index[[0, -1]]
        span = " to ".join(map(dates.label, ends))
        null = f"Null: {self.test.null}. One-sided p-values in brackets; {STARS}"
        notes = [self._conclusion(), null, f"Forecasts for {span}.", *self._notes]
        return Summary("Forecast comparison", [table], notes)

    __repr__ = Printable.__str__


def _horizons(steps: Any, periods: int) -> list[int]:
    asked = np.ravel(steps).tolist()
    horizons = sorted({_options.integer(h, "steps", 1, _options.MAX_STEPS) for h in asked})
    if not horizons:
        raise ValueError("steps is empty; give an integer or a list of integers.")
    if periods - horizons[-1] + 1 < _FORECASTS_PER_STEP * horizons[-1]:
        raise ValueError(
            f"The {periods} periods after the first window allow steps of at most "
            f"{(periods + 1) // (_FORECASTS_PER_STEP + 1)}; lower steps or window."
        )
    return horizons


def _forecasts_after(
    forecasters: list[Forecaster], horizons: list[int], end: int, window: slice
) -> FloatArray:
    within = [steps for steps in horizons if window.stop + steps <= end]
    return np.hstack([forecaster(window, within) for forecaster in forecasters])


def _accuracy(frame: pd.DataFrame, last: FloatArray) -> pd.DataFrame:
    actual, rivals = frame["actual"], frame.iloc[:, 1:]
    right = np.sign(rivals.sub(last, axis=0)).eq(np.sign(actual - last), axis=0)
    errors = (rivals.sub(actual, axis=0) ** 2).mean() ** 0.5
    return pd.DataFrame({"rmse": errors, "sign_share": right.mean()})


def compare(
    y: FloatArray, sample: Sample, rows: slice, model: Forecaster, benchmark: Benchmark,
    steps: Any, window: Any, expanding: Any, runner: Runner, notes: list[str],
) -> ForecastComparison:  # fmt: skip
    """Compare the forecasts of a model and a benchmark on `rows` of the series `y`."""
    count, expanding = rows.stop - rows.start, _options.flag(expanding, "expanding")
    window = _options.integer(count // 2 if window is None else window, "window", 10, count - 5)
    horizons = _horizons(steps, count - window)
    stops = np.arange(rows.start + window, rows.stop - horizons[0] + 1)
    starts = np.full_like(stops, rows.start) if expanding else stops - window
    windows = list(map(slice, starts.tolist(), stops.tolist()))
    forecasters = [model] if benchmark.forecaster is None else [model, benchmark.forecaster]
    work = partial(_forecasts_after, forecasters, horizons, rows.stop)
    made = list(runner.map(work, windows, [1] * len(windows)))
    drift = (y[stops - 1] - y[starts]) / (stops - 1 - starts)
    steady = float(np.diff(y[rows]).mean())
    walk = (y[stops[0] - 1 : rows.stop], steady) if benchmark.name == WALK else None
    test = partial(clark_west, walk=walk) if benchmark.nested else diebold_mariano
    frames, accuracies, tests, unchanged = {}, {}, {}, 0
    for place, h in enumerate(horizons):
        values = np.array([own[place] for own in made if place < len(own)])
        known = stops[: len(values)] - 1
        actual, last, ours = y[known + h], y[known], values[:, 0]
        rival = last + h * drift[: len(known)] if benchmark.name == WALK else values[:, 1]
        columns = {"actual": actual, "model": ours, benchmark.name: rival}
        frames[h] = pd.DataFrame(columns, sample.row_labels[known + h])
        accuracies[h] = _accuracy(frames[h], last)
        tests[h] = test(actual, ours, rival, h, benchmark.words)
        unchanged = unchanged or int((actual == last).sum())
    kind = "all earlier rows" if expanding else f"the last {window} rows"
    notes = [f"Each comes from a fit, and a search, on {kind}.", *notes, *benchmark.notes]
    if unchanged:
        notes.append(f"Values that did not change count as wrong signs: {unchanged}.")
    if benchmark.nested and walk is not None:
        notes.append(_STEADY)
    if count < len(y):
        notes.append(f"The two fits share {count} of the {len(y)} rows.")
    forecasts, accuracy = frames[horizons[0]], accuracies[horizons[0]]
    if np.ndim(steps):
        forecasts, accuracy = (pd.concat(parts, names=["steps"]) for parts in (frames, accuracies))
    span = tuple(sample.calendar.rows[[stops[0] - 1 + horizons[0], rows.stop - 1]])
    private = {"_tests": tuple(tests.items()), "_notes": tuple(notes), "_span": span}
    return ForecastComparison(forecasts, accuracy, tests[horizons[0]], **private)
