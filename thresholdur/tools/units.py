"""Tests by name on every unit of a panel."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray, IndexArray
from ..data.calendars import label, skipped_after
from ..data.panel import Panel
from ..data.reading import read_sample, require_variation
from ..data.sample import Sample
from ..estimation.least_squares import least_squares, weigh
from ..resampling.hypothesis import LEVELS, WITHOUT_OUTLIERS, HypothesisTest
from ..resampling.innovations import SIGNS
from ..resampling.runner import Run, Runner
from ..resampling.shared_signs import UnitRunner
from ..stattests import cips, panels
from ..stattests.results import UnitRootTest
from ..stattests.series import Series
from .catalogue import Request

Outcome = UnitRootTest | str  # a unit's test, or why it has none

_FEW_EXCEEDANCES = 5
_MOST_DRAWS = 50_000_000  # kept at once; the step-down makes a few copies of one test's
_MOST_UNITS = 5000  # CD holds a few values for every pair
_MOST_FOR_DISCOVERIES = 500  # units; that step-down costs their square
_MOST_NAMED = 5  # in a warning
_FIGURES = ("statistic", "pvalue", "method", "reps", "lags", "nobs", "threshold", "frequency")
_NO_FIGURES = {
    **dict.fromkeys(_FIGURES, math.nan), "break_date": "", "outliers": "",
    "without_outliers": math.nan,
}  # fmt: skip


class Unit(NamedTuple):
    """A unit's series with a test's options, and where its rows lie in the panel's calendar."""

    series: Series
    dates: IndexArray

    def differenced(self, in_changes: bool) -> "Unit":
        """The changes have no time trend, and so a break in their level alone. A test that fits its
        terms `in_changes` keeps a trend, or it would measure them from their first value."""
        series, sample = self.series, self.series.sample
        rows = slice(1, sample.nobs)
        changes = replace(sample.window(rows.start, rows.stop), endog=np.diff(sample.endog))
        require_variation(changes)
        weighting = series.weighting and series.weighting.afresh(rows)
        trend = "ct" if in_changes else series.trend.removesuffix("t")
        series = series._replace(sample=changes, weighting=weighting, trend=trend, break_in="level")
        return Unit(series, self.dates[rows])


def read_samples(panel: Panel, missing: str) -> list[Sample | str]:
    """Each unit's sample, or why it has none."""
    samples: list[Sample | str] = []
    for _, values in panel.series:
        try:
            samples.append(read_sample(values, missing=missing))
        except ValueError as error:
            samples.append(str(error))
    return samples


def gap_notes(panel: Panel, samples: Sequence[Sample | str]) -> list[str]:
    """Where rows that are not consecutive were taken to be."""
    notes = []
    if len(skips := skipped_after(panel.dates)):
        after = ", ".join(map(label, panel.dates[skips[:_MOST_NAMED]]))
        notes.append(f"The dates have {len(skips)} gap(s), after {after}, which are closed up.")
    pairs = zip(panel.series, samples, strict=True)
    read = [(name, own) for (name, _), own in pairs if isinstance(own, Sample)]
    if lost := [f"{name} ({own.dropped})" for name, own in read if own.dropped]:
        notes.append(f"Rows with missing values are dropped, and closed up: {', '.join(lost)}.")
    return notes


class Column(NamedTuple):
    """One test, and the units that it is to run on. Text says why a unit cannot be tested."""

    request: Request
    units: list[Unit | str]

    @classmethod
    def of(
        cls, request: Request, panel: Panel, samples: Sequence[Sample | str], changes: bool = False
    ) -> "Column":
        units: list[Unit | str] = []
        for sample in samples:
            if isinstance(sample, str):
                units.append(sample)
                continue
            try:
                unit = Unit(request.on(sample), panel.places(sample))
                units.append(unit.differenced(request.listed.in_changes) if changes else unit)
            except ValueError as error:
                units.append(str(error))
        return cls(request, units)

    def residuals(self, outcomes: Sequence[Outcome], length: int) -> FloatArray:
        """As (dates, the units that were tested), with NaN where one has none. They are those of
        the ADF regression, whichever test was run."""
        ran = [u for u, own in zip(self.units, outcomes, strict=True) if not isinstance(own, str)]
        resid = np.full((length, len(ran)), np.nan)
        for own, (series, dates) in zip(resid.T, cast(list[Unit], ran), strict=True):
            if self.request.listed.bandwidth:
                series = series._replace(lags="maic")
            try:
                spec = series.regression()
                design = spec.at(spec.chosen_lags())
                errors = weigh(least_squares(design).resid, design.sqrt_weights)
            except ValueError:  # KPSS takes series that are too short for it
                errors = np.diff(series.sample.endog)
            own[dates[-len(errors) :]] = errors
        return resid


class _Job(NamedTuple):
    request: Request
    series: Series
    run: Run
    least_reps: int  # the fewest with which an adjusted p-value can still be significant

    def outcome(self) -> Outcome:
        try:
            test = self.request.run(self.series, self.run)
            if self.run.reps is None and self._needs_more(test):
                test = self.request.run(self.series, self.run.by_default(self.least_reps))
        except ValueError as error:
            return str(error)
        return test

    def _needs_more(self, test: HypothesisTest) -> bool:
        """Whether a p-value is so near its floor, 1 / (reps + 1), that the adjustment for many
        series would turn on the number of replications."""
        reps = cast(int, test.reps)
        return reps < self.least_reps and test.pvalue <= _FEW_EXCEEDANCES / (reps + 1)


def _with_mean(column: Column, length: int, run: Run) -> list[Outcome]:
    """CIPS. A unit that cannot be tested is left out of the cross-section mean too."""
    outcomes: list[Any] = [*column.units]
    series, units = {}, {}
    for j, unit in enumerate(column.units):
        if isinstance(unit, Unit):
            try:
                units[j], series[j] = cips.Unit.of(*unit), unit.series
            except ValueError as error:
                outcomes[j] = str(error)
    found: Sequence[Outcome] = ["CIPS needs two or more units."] * len(units)
    if len(units) > 1:
        try:
            found = cips.unit_tests([*series.values()], [*units.values()], length, run)
        except ValueError as error:
            found = [str(error)] * len(units)
    for j, outcome in zip(units, found, strict=True):
        outcomes[j] = outcome
    return outcomes


def require_size(units: int, columns: int, reps: int | None, adjust: str, joint: bool) -> None:
    if joint and units > _MOST_UNITS:
        raise ValueError(f"A panel may have {_MOST_UNITS:,} units, and this has {units:,}.")
    if units * columns * (reps or SIGNS.default_reps) > _MOST_DRAWS:
        raise ValueError(
            f"{units * columns:,} tests would keep over {_MOST_DRAWS:,} replications in all. Lower "
            "reps, or take fewer series or tests at a time."
        )
    if adjust == "fdr_stepdown" and units > _MOST_FOR_DISCOVERIES:
        raise ValueError(
            f"adjust='fdr_stepdown' takes up to {_MOST_FOR_DISCOVERIES} units, and there are "
            f"{units:,}. Use 'fdr_bh' or 'stepdown'."
        )


def run_columns(
    columns: Sequence[Column], length: int, run: Run, adjust: str, in_step: bool
) -> list[list[Outcome]]:
    """Run every test on every unit; `in_step` with signs that they share at each of `length` dates.
    Otherwise each has the draws that it would have alone."""
    count, seed = len(columns[0].units), run.runner.seed[:1]
    least = 0 if adjust in ("none", *panels.STEP_DOWNS) else round(count / min(LEVELS.values())) - 1

    def job(request: Request, unit: Unit) -> _Job:
        runner = Runner(seed, 1, False)
        if in_step:
            runner = UnitRunner(seed, 1, False, dates=unit.dates, length=length)
        return _Job(request, unit.series, run._replace(runner=runner), least)

    jobs = [
        job(request, unit)
        for request, units in columns
        for unit in units
        if request.name != "cips" and isinstance(unit, Unit)
    ]
    done = iter([*run.runner.map(_Job.outcome, jobs, [1] * len(jobs))])
    whole = run._replace(reps=run.reps or (least if least > SIGNS.default_reps else None))
    return [
        _with_mean(column, length, whole)
        if column.request.name == "cips"
        else [unit if isinstance(unit, str) else next(done) for unit in column.units]
        for column in columns
    ]


def tested(outcomes: Sequence[Outcome]) -> list[UnitRootTest]:
    return [outcome for outcome in outcomes if not isinstance(outcome, str)]


def _row(outcome: Outcome) -> dict[str, Any]:
    if isinstance(outcome, str):
        return {**_NO_FIGURES, "error": outcome}
    found = {key: value for key in _FIGURES if (value := getattr(outcome, key)) is not None}
    found.update(break_date=", ".join(outcome._date_texts), outliers=outcome._outliers)
    found["without_outliers"] = outcome.details.get(WITHOUT_OUTLIERS, math.nan)
    return {**_NO_FIGURES, **found, "error": ""}


def units_frame(outcomes: Sequence[Outcome], adjust: str) -> pd.DataFrame:
    """A row for each unit of one test, with the p-values adjusted over those that it ran on."""
    frame = pd.DataFrame([*map(_row, outcomes)], columns=[*_NO_FIGURES, "error"])
    frame.insert(2, "adjusted", math.nan)
    frame.loc[frame["error"] == "", "adjusted"] = panels.adjusted(tested(outcomes), adjust)
    return frame.astype({"lags": "Int64", "nobs": "Int64", "method": object})


def check_adjust(adjust: Any) -> str:
    return _options.choice(adjust, "adjust", [*panels.ADJUSTMENTS, "none"])


def reason(name: Any, error: str) -> str:
    return error if error.startswith(f"{name} ") else f"{name}: {error}"


def report_failures(errors: pd.Series, least: int, where: str) -> None:
    """Warn of the units that have `errors`; or refuse, if fewer than the `least` have none."""
    failed = errors[errors != ""]
    if not len(errors):
        raise ValueError("data has no series.")
    if not len(failed):
        return
    names = ", ".join(map(str, failed.index[:_MOST_NAMED])) + ", ..." * (len(failed) > _MOST_NAMED)
    which, first = f"{len(failed)} of {len(errors)} units", reason(failed.index[0], failed.iloc[0])
    if len(errors) - len(failed) < least:
        raise ValueError(f"{which} cannot be used, which leaves too few. {first}")
    _options.warn(f"{which} are left out: {names}. {where} each reason. {first}")
