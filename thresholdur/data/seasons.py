"""Which season each row is in: by its date where the calendar says, and else by counting rows."""

from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from .._types import IndexArray
from .calendars import is_dated, is_time, local_times, month_step, months, step_in_days, steps_after
from .dates import comparable
from .sample import Sample

_WEEKS = 52  # the days that are left over join the last


def natural_period(index: pd.Index | None) -> int | None:
    """The number of rows in a year; for daily data, in a week; for hourly data, in a day."""
    if not is_time(index):
        return None
    if not is_dated(index):
        rows = 1 / np.median(np.diff(cast(pd.Index, index)))  # of years written as numbers
        return round(rows) if rows > 1.5 else None
    if (every := month_step(index)) is not None:
        return 12 // every if every < 12 and not 12 % every else None
    days = step_in_days(index)
    if 0.9 < days < 1.1:
        counts = np.bincount(local_times(index).day_of_week)
        return int((counts > 0.3 * counts.max()).sum())
    return _WEEKS if 6.5 < days < 7.5 else 24 if abs(24 * days - 1) < 0.01 else None


def _by_calendar(index: pd.Index | None, period: int) -> IndexArray | None:
    """Each row's season by its date. January, week 1, Monday and midnight come first."""
    if (every := month_step(index)) is not None:
        return months(index) // every % period
    if index is None or natural_period(index) != period:
        return None
    if not is_dated(index):
        return np.round(index.to_numpy(float) % 1 * period).astype(np.intp) % period
    times = local_times(index)
    if period > 7:
        codes = times.hour if period == 24 else np.minimum((times.day_of_year - 1) // 7, _WEEKS - 1)
        return np.asarray(codes, np.intp)
    days = np.asarray(times.day_of_week)
    usual = np.sort(np.argsort(-np.bincount(days, minlength=7), kind="stable")[:period])
    return (np.searchsorted(usual, days, "right") - 1) % period


def with_seasons(sample: Sample, period: int | None) -> Sample:
    """The sample with seasons of `period`, by default the calendar's. Any it has are kept."""
    if sample.period and period in (None, sample.period):
        return sample
    period = period or natural_period(sample.index)
    if period is None or period < 2:
        raise ValueError(
            "seasonal=True needs period, the number of rows in a cycle (12 for months), since "
            "the labels of these data do not give one."
        )
    codes = _by_calendar(sample.index, period)
    return replace(
        sample, seasons=_counted(sample) % period if codes is None else codes, period=period
    )


def _counted(sample: Sample) -> IndexArray:
    """Each row's number, in a count that includes the rows that were dropped."""
    numbers = np.arange(sample.nobs) if sample.given is None else sample.given[1]
    if not is_time(sample.index):
        return numbers
    numbers = np.abs(numbers - numbers[:1])  # a file may run newest first
    return numbers if (np.diff(numbers) > 0).all() else np.arange(sample.nobs)


def require_cycles(sample: Sample) -> None:
    """Refuse a fit to less than two cycles. Estimates may be applied to fewer rows."""
    if sample.nobs < 2 * sample.period:
        raise ValueError(
            f"Too few rows: {sample.nobs} observations do not cover two cycles of {sample.period} "
            "seasons."
        )


def follows_dates(sample: Sample) -> bool:
    codes = _by_calendar(sample.index, sample.period)
    return codes is not None and bool((codes == sample.seasons).all())


def _by_distance(sample: Sample, labels: pd.Index) -> IndexArray | None:
    """Counted seasons at any `labels`, if the sample's own advance with its labels. A row that is
    missing between the two then takes up its season."""
    index, seasons = sample.calendar.rows, cast(IndexArray, sample.seasons)
    numbered = sample.drops and index.dtype.kind == labels.dtype.kind == "i"
    if not (is_time(sample.index) or numbered) or not index.is_monotonic_increasing:
        return None
    expected, codes = (
        (seasons[-1] + steps_after(index, rows).round().astype(np.intp)) % sample.period
        for rows in (index, labels)
    )
    return codes if (expected == seasons).all() else None


def seasons_after(sample: Sample, labels: pd.Index) -> IndexArray | None:
    """The seasons at `labels`, which are those of the sample's rows and of rows that follow."""
    if sample.seasons is None:
        return None
    by_dates = follows_dates(sample)
    codes = _by_calendar(labels, sample.period) if by_dates else _by_distance(sample, labels)
    if codes is None:
        codes = (sample.seasons[-1] + np.arange(len(labels)) + 1 - sample.nobs) % sample.period
    return np.r_[sample.seasons, codes[sample.nobs :]]


def in_phase(new: Sample, old: Sample, between: int | None) -> Sample:
    """Other data with the seasons of `old`, whose first row lies `between` rows before theirs."""
    if old.seasons is None:
        return new
    if follows_dates(old) and follows_dates(new) and month_step(new.index) == month_step(old.index):
        return new
    if follows_dates(old):
        raise ValueError("The fit's seasons follow its dates, so the new data need such dates too.")
    if between is None:
        return new
    if is_time(old.index) and is_time(new.index):
        dates = comparable(new.calendar.rows, old.calendar.rows, "", "")
        if (codes := _by_distance(old, dates)) is not None:
            return replace(new, seasons=codes)
    # The two are tied where they are nearest, since either may have dropped rows elsewhere.
    row, counted = min(max(-between, 0), new.nobs - 1), cast(IndexArray, new.seasons)
    nearest = min(max(between + row, 0), old.nobs - 1)
    season = old.seasons[nearest] + between + row - nearest
    return replace(new, seasons=(season + counted - counted[row]) % old.period)
