"""The calendar behind row labels: how far apart rows are, which are skipped, and what follows."""

import contextlib
from typing import Any

import numpy as np
import pandas as pd
from pandas import offsets

from .. import _options
from .._types import FloatArray, IndexArray

FIRST_YEAR, LAST_YEAR = 1500, 2200
_LONG_HOLE = 14  # days; markets seldom close for longer
_DAY = np.timedelta64(1, "D")


def is_dated(index: pd.Index | None) -> bool:
    return isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex))


def is_time(index: pd.Index | None) -> bool:
    """Whether labels say when. Row numbers do not: a sorted frame keeps its old ones."""
    if index is None or is_dated(index):
        return index is not None
    numeric = index.dtype.kind in "iuf" and len(index) > 0
    return numeric and index.min() >= FIRST_YEAR and index.max() <= LAST_YEAR


def levels_of(index: pd.Index) -> list[pd.Index]:
    return [index.get_level_values(j) for j in range(index.nlevels)]


def label(value: Any) -> str:
    """A row label as people write it."""
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return value.strftime("%Y-%m-%d")
    return ", ".join(map(label, value)) if isinstance(value, tuple) else str(value)


def local_times(index: pd.Index) -> pd.DatetimeIndex:
    """The times that the clock on the wall showed; for periods, their starts."""
    if isinstance(index, pd.PeriodIndex):  # in pandas 2, to_timestamp ends in 2262
        return pd.DatetimeIndex(index.asfreq("us", "start").asi8.view("datetime64[us]"))
    return index.tz_localize(None)


def gaps_in_days(index: pd.Index) -> FloatArray:
    return np.diff(local_times(index).to_numpy()) / _DAY


def step_in_days(index: pd.Index) -> float:
    return float(np.median(gaps_in_days(index)))


def months(index: pd.Index) -> np.ndarray:
    """The number of each row's month, counted from January 1970."""
    return local_times(index).to_numpy().astype("datetime64[M]").astype(np.int64)


def month_step(index: pd.Index) -> int | None:
    """The months between rows, if the dates are spaced by whole months."""
    if not is_dated(index) or len(index) < 3 or gaps_in_days(index).max() < 29:
        return None
    return int(np.diff(months(index)).min()) or None


def is_regular(index: pd.Index) -> bool:
    """Whether the calendar says how many rows lie between two labels. Days have holidays."""
    if not is_dated(index) or month_step(index) is not None:
        return True
    weeks = (gaps_in_days(index) / 7).round()
    return bool(weeks.min() >= 1 and not np.ptp(weeks)) and len(_weekdays(index)) == 1


def steps_after(index: pd.Index, labels: pd.Index) -> FloatArray:
    """How many rows after the last of `index` each label lies. A holiday counts as a row."""
    if not is_dated(index):
        steps = (labels.to_numpy(float) - index[-1]) / np.diff(index).min()
        return np.where(np.abs(steps - steps.round()) < 0.2, steps.round(), steps)
    if (every := month_step(index)) is not None:
        return (months(labels) - months(index[-1:])) / every
    known, times, step = local_times(index), local_times(labels), step_in_days(index)
    if 0.9 < step < 1.1:
        last, days = (t.to_numpy().astype("datetime64[D]") for t in (known[-1:], times))
        first, week = min(last[0], days.min()), np.isin(range(7), _weekdays(index)).tolist()
        return 1.0 * (np.busday_count(first, days, week) - np.busday_count(first, last, week))
    if step < 0.9 and isinstance(index, pd.DatetimeIndex):  # summer time skips no row
        known, times = index, labels
    days = (times - known[-1]).to_numpy() / _DAY
    if is_regular(index):  # a holiday may move a week's date
        return (days / 7).round() / round(step / 7)
    return days / step


def calendar_places(dates: pd.Index) -> IndexArray:
    """How many periods each of some rising dates lies after the first. Days and uneven dates are
    just counted."""
    counted = np.arange(len(dates))
    if len(dates) < 3 or (is_dated(dates) and month_step(dates) is None):
        return counted
    steps = steps_after(dates, dates) - steps_after(dates, dates[:1])
    even = (steps == steps.round()).all() and np.median(np.diff(steps)) == 1
    return steps.astype(np.intp) if even else counted


def is_long_hole(days: Any, step: float) -> Any:
    return days > max(_LONG_HOLE, 2.5 * step)


def skipped_after(index: pd.Index) -> np.ndarray:
    """The rows before a missing month, quarter or year, or before a long hole in weeks or days."""
    regular = isinstance(index, pd.RangeIndex) or (
        isinstance(index, pd.DatetimeIndex) and index.freq is not None
    )
    if len(index) < 3 or not is_time(index) or regular:
        return np.empty(0, np.intp)
    if is_dated(index) and month_step(index) is None:
        return np.flatnonzero(is_long_hole(gaps_in_days(index), step_in_days(index)))
    steps = np.diff(months(index) if is_dated(index) else index)
    return np.flatnonzero(steps > steps.min() * (5 if index.dtype.kind == "f" else 1))


def warn_of_skips(index: pd.Index, known: int = 0) -> None:
    """Warn of the skips after the first `known` rows."""
    skips = skipped_after(index)
    skips = skips[skips >= known - 1]
    if len(skips):
        before = index[skips[0]]
        skipped = following(index, 1, int(skips[0]))[0]
        _options.warn(
            f"The dates skip {label(skipped)} (a gap after {label(before)}; gaps in all: "
            f"{len(skips)}). The rows on both sides are treated as consecutive."
        )


def following(index: pd.Index, count: int, after: int = -1) -> pd.Index:
    """The `count` labels that follow `index`, or its row `after`."""
    ahead, last = np.arange(1, count + 1), index[after]
    if isinstance(index, pd.DatetimeIndex):
        if index.freq is not None:
            with contextlib.suppress(OverflowError, ValueError, NotImplementedError):  # far ahead
                return pd.date_range(last, periods=count + 1, freq=index.freq, name=index.name)[1:]
        return _following_dates(index, count, after).rename(index.name)
    if isinstance(index, pd.PeriodIndex):
        ordinals = np.diff(index.asi8)
        if np.ptp(ordinals) and step_in_days(index) < 6:
            dates = _following_dates(index.to_timestamp(), count, after)
            return dates.to_period(index.freq).rename(index.name)
        ordinals = last.ordinal + ordinals.min() * ahead
        return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq, name=index.name)
    if index.dtype.kind in "iuf" and index.is_monotonic_increasing and index.is_unique:
        return pd.Index(last + np.diff(index).min() * ahead, name=index.name)
    start = max(len(index), index.max() + 1 if index.dtype.kind in "iu" else 0)
    return pd.RangeIndex(start, start + count)


def followed_by(index: pd.Index, later: pd.Index) -> pd.Index:
    """`index` and then `later`, with the frequency of `index` if it still holds."""
    if not (len(later) and isinstance(index, pd.DatetimeIndex)):
        return index.append(later) if len(later) else index
    beyond = later[-1].year > 2261  # the end of nanoseconds
    both = (index.as_unit(later.unit) if beyond else index).append(later)
    with contextlib.suppress(ValueError, OverflowError):
        return both if index.freq is None else pd.DatetimeIndex(both, freq=index.freq)
    return both


def _following_dates(index: pd.DatetimeIndex, count: int, after: int) -> pd.DatetimeIndex:
    """Continue dates that have no frequency. The work is in microseconds, which reach further."""
    recent, last = (local_times(rows).as_unit("us") for rows in (index[-1000:], index[[after]]))
    step, today = step_in_days(index), last[0].normalize()
    if (every := month_step(index)) is not None:
        days = _days_in_months(recent[-24:], months(last) + every * np.arange(1, count + 1))
        dates = days + (last[0] - today)
    elif step > 0.9:
        dates = pd.date_range(last[0], periods=count + 1, freq=_offset(recent, step), unit="us")
        dates = dates[dates - last[0] > pd.Timedelta(days=step / 2)][:count]
    elif gaps_in_days(recent).max() < 2 * step + 1 / 24:  # round the clock
        start = index[after].as_unit("us")
        return pd.date_range(start, periods=count + 1, freq=pd.Timedelta(days=step).round("ms"))[1:]
    else:  # the hours of trading
        hours = _usual((recent - recent.normalize()).to_numpy())
        periods, offset = count // len(hours) + 3, _offset(recent, 1)
        days = pd.date_range(today, periods=periods, freq=offset, unit="us")
        dates = pd.DatetimeIndex(np.add.outer(days.to_numpy(), hours).ravel())
        dates = dates[dates > last[0]][:count]
    with contextlib.suppress(OverflowError, ValueError):  # nanoseconds end in 2262
        dates = dates.as_unit(index.unit)
    return dates.tz_localize(index.tz, np.ones(count, bool), "shift_forward") if index.tz else dates


def _offset(recent: pd.DatetimeIndex, step: float) -> pd.DateOffset:
    """The calendar offset between dates that lie about `step` days apart."""
    weekdays = _weekdays(recent)
    if step < 6 and len(weekdays) < 7:
        return offsets.CustomBusinessDay(weekmask=np.isin(range(7), weekdays).tolist())
    if step > 6 and len(weekdays) == 1:
        return offsets.Week(round(step / 7), weekday=int(weekdays[0]))
    middle = recent.day[(recent.day > 1) & ~recent.is_month_end].unique()
    if 13 < step < 17 and len(middle) == 1:
        twice = offsets.SemiMonthEnd if recent.is_month_end.any() else offsets.SemiMonthBegin
        return twice(day_of_month=int(middle[0]))
    return offsets.Day(round(step))


def _days_in_months(recent: pd.DatetimeIndex, future: np.ndarray) -> pd.DatetimeIndex:
    """A day in each `future` month, by the rule that most of the `recent` dates keep; holidays bend
    it at times. A rule is a day of the month, and an offset from there."""

    def days_by(rule: tuple[int, Any], months: np.ndarray) -> pd.DatetimeIndex:
        first = pd.DatetimeIndex(months.astype("datetime64[M]").astype("datetime64[us]"))
        days, last = first + offsets.Day(rule[0] - 1), first + offsets.MonthEnd()
        return days.where(days < last, last) + rule[1]

    days, weekday = dict.fromkeys([31, 1, *recent.day[::-1]]), recent[-1].day_of_week
    rules: list[tuple[int, Any]] = [(day, offsets.Day(0)) for day in days]
    rules += [(1, offsets.BMonthEnd()), *((day, offsets.BDay(0)) for day in days)]
    rules += [(day, offsets.Week(weekday=weekday)) for day in (0, 7, 14, 21)]  # the third Friday
    observed, past, hits = recent.normalize(), months(recent), []
    for rule in rules:
        hits.append((days_by(rule, past) == observed).sum())
        if hits[-1] == len(recent):
            break
    return days_by(rules[int(np.argmax(hits))], future)


def _weekdays(index: pd.Index) -> np.ndarray:
    return _usual(local_times(index).day_of_week)


def _usual(values: np.ndarray) -> np.ndarray:
    """The distinct values that are not exceptions, in order."""
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[counts > 0.3 * counts.max()]
