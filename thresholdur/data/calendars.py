"""The calendar behind row labels: how far apart rows are, which are skipped, and what follows."""

import contextlib
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray

FIRST_YEAR, LAST_YEAR = 1500, 2200
_LONG_HOLE = 14  # days; markets seldom close for longer
_DAY = np.timedelta64(1, "D")
_MONTH_END = 31


def is_dated(index: pd.Index | None) -> bool:
    return isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex))


def is_time(index: pd.Index | None) -> bool:
    """Whether labels say when. Row numbers do not: a sorted frame keeps its old ones."""
    if index is None or is_dated(index):
        return index is not None
    numeric = index.dtype.kind in "iuf" and len(index) > 0
    return numeric and index.min() >= FIRST_YEAR and index.max() <= LAST_YEAR


def label(value: Any) -> str:
    """A row label as people write it."""
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return value.strftime("%Y-%m-%d")
    return str(value)


def local_times(index: pd.Index) -> pd.DatetimeIndex:
    """As the clock on the wall showed them; of periods, their starts."""
    if isinstance(index, pd.PeriodIndex):  # in pandas 2, to_timestamp ends in 2262
        return pd.DatetimeIndex(index.asfreq("us", "start").asi8.view("datetime64[us]"))
    return index.tz_localize(None)


def gaps_in_days(index: pd.Index) -> FloatArray:
    return np.diff(local_times(index).to_numpy()) / _DAY


def step_in_days(index: pd.Index) -> float:
    return float(np.median(gaps_in_days(index)))


def months(index: pd.Index) -> np.ndarray:
    """Since January 1970."""
    return local_times(index).to_numpy().astype("datetime64[M]").astype(np.int64)


def month_step(index: pd.Index) -> int | None:
    """The months between rows, if the dates are spaced by whole months."""
    if not is_dated(index) or len(index) < 3 or gaps_in_days(index).max() < 29:
        return None
    return int(np.diff(months(index)).min()) or None


def steps_after(index: pd.Index, labels: pd.Index) -> FloatArray | None:
    """How many rows after the last of `index` each label lies; None where, as with trading days,
    the calendar does not say."""
    if not is_dated(index):
        steps = (labels.to_numpy(float) - index[-1]) / np.diff(index).min()
        return np.where(np.abs(steps - steps.round()) < 0.2, steps.round(), steps)
    if (step := month_step(index)) is not None:
        return (months(labels) - months(index[-1:])) / step
    weeks = (gaps_in_days(index) / 7).round()
    if weeks.min() < 1 or np.ptp(weeks) or len(_usual(local_times(index).day_of_week)) > 1:
        return None
    days = (local_times(labels) - local_times(index[-1:])[0]).to_numpy() / _DAY
    return (days / 7).round() / weeks[0]  # a holiday may move a week's date


def grid_steps(index: pd.Index, labels: pd.Index) -> FloatArray:
    """From the last of `index` to each label, in its usual step. Of days, those count on which it
    is usually open."""
    if not is_dated(index):
        return (labels.to_numpy(float) - index[-1]) / np.median(np.diff(index))
    own, times, step = local_times(index), local_times(labels), step_in_days(index)
    if step < 0.9 and isinstance(index, pd.DatetimeIndex):  # summer time skips no row
        own, times = index, labels
    if not 0.9 < step < 1.1:
        return (times - own[-1]).to_numpy() / _DAY / step
    last, days = (t.to_numpy().astype("datetime64[D]") for t in (own[-1:], times))
    first, week = min(last[0], days.min()), _week_of(_usual(own.day_of_week))
    return 1.0 * (np.busday_count(first, days, week) - np.busday_count(first, last, week))


def is_long_hole(days: Any, step: float) -> Any:
    return days > max(_LONG_HOLE, 2.5 * step)


def warn_of_skips(index: pd.Index, known: int = 0) -> None:
    """Warn of a missing month, quarter or year, and of a long hole in weeks or days, after the
    first `known` rows."""
    if len(index) < 3 or not is_time(index) or isinstance(index, pd.RangeIndex):
        return
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None:
        return
    if is_dated(index) and month_step(index) is None:
        skips = np.flatnonzero(is_long_hole(gaps_in_days(index), step_in_days(index)))
    else:
        steps = np.diff(months(index) if is_dated(index) else index)
        skips = np.flatnonzero(steps > steps.min() * (5 if index.dtype.kind == "f" else 1))
    skips = skips[skips >= known - 1]
    if len(skips):
        before = index[skips[0]]
        skipped = following(index, 1, int(skips[0]))[0]
        _options.warn(
            f"The dates skip {label(skipped)} (a gap after {label(before)}; {len(skips)} in all). "
            "The rows on both sides are treated as consecutive."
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
    """Both, with the frequency of the first if it still holds."""
    if not (len(later) and isinstance(index, pd.DatetimeIndex)):
        return index.append(later) if len(later) else index
    beyond = later[-1].year > 2261  # the end of nanoseconds
    both = (index.as_unit(later.unit) if beyond else index).append(later)
    with contextlib.suppress(ValueError, OverflowError):
        return both if index.freq is None else pd.DatetimeIndex(both, freq=index.freq)
    return both


def _following_dates(index: pd.DatetimeIndex, count: int, after: int) -> pd.DatetimeIndex:
    recent, last = (local_times(rows).as_unit("us") for rows in (index[-1000:], index[[after]]))
    step, ahead = step_in_days(index), np.arange(1, count + 1)
    clock = (last - last.normalize()).to_numpy()
    if (every := month_step(index)) is not None:
        dates = _days_in_months(recent[-24:], months(last) + every * ahead) + clock
    elif step < 0.9 and gaps_in_days(recent).max() < 2 * step + 1 / 24:  # round the clock
        start = index[after].as_unit("us")
        return pd.date_range(start, periods=count + 1, freq=pd.Timedelta(days=step).round("ms"))[1:]
    else:
        days = _following_days(recent, last, count, step)
        if step < 0.9:  # the hours of trading
            clock = _usual((recent - recent.normalize()).to_numpy())
            days = np.r_[last.to_numpy().astype("datetime64[D]"), days[: count // len(clock) + 2]]
        dates = np.add.outer(days, clock).ravel()
        dates = dates[dates > last.to_numpy()][:count]
    dates = pd.DatetimeIndex(dates)
    with contextlib.suppress(OverflowError, ValueError):  # nanoseconds end in 2262
        dates = dates.as_unit(index.unit)
    return dates.tz_localize(index.tz, np.ones(count, bool), "shift_forward") if index.tz else dates


def _usual(values: np.ndarray) -> np.ndarray:
    """The distinct values that are not exceptions, in order."""
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[counts > 0.3 * counts.max()]


def _week_of(days: Any) -> str:
    """NumPy's mask of the open days."""
    return "".join(str(int(day in days)) for day in range(7))


def _day_of_month(dates: pd.DatetimeIndex) -> np.ndarray:
    return np.where(dates.is_month_end, _MONTH_END, dates.day)


def _on_day(months: np.ndarray, day: Any) -> np.ndarray:
    """That day of each month, or its last."""
    first = months.astype("datetime64[M]")
    return np.minimum(first + (day - 1) * _DAY, first + np.timedelta64(1, "M") - _DAY)


def _days_in_months(recent: pd.DatetimeIndex, future: np.ndarray) -> np.ndarray:
    """By the rule that most of the `recent` dates keep; holidays bend it at times."""
    weekday = _week_of([recent[-1].day_of_week])

    def rule(kind: tuple[int, str, Any], months: np.ndarray) -> np.ndarray:
        day, roll, open_days = kind
        return np.busday_offset(_on_day(months, day), 0, roll, open_days)  # type: ignore[call-overload]

    days = dict.fromkeys([_MONTH_END, 1, *recent.day[::-1]])
    kinds: list[tuple[int, str, Any]] = [(day, "forward", "1111111") for day in days]
    kinds += [(day, roll, "1111100") for day in days for roll in ("backward", "forward")]
    kinds += [(day, "forward", weekday) for day in (1, 8, 15, 22)]  # such as the third Friday
    kinds.append((_MONTH_END, "backward", weekday))
    observed, past = recent.to_numpy().astype("datetime64[D]"), months(recent)
    return rule(max(kinds, key=lambda kind: (rule(kind, past) == observed).sum()), future)


def _following_days(
    recent: pd.DatetimeIndex, last: pd.DatetimeIndex, count: int, step: float
) -> np.ndarray:
    """On the days of the month or of the week that the dates keep to, or else evenly."""
    today, ahead = last.to_numpy().astype("datetime64[D]"), np.arange(1, count + 1)
    weekdays, days = _usual(recent.day_of_week), np.unique(_day_of_month(recent))
    if 9 < step < 17 and len(days) <= 3:
        dates = _on_day(months(last) + np.arange(count + 1)[:, None], days).ravel()
        return dates[dates > today][:count]
    if len(weekdays) == 1 and step > 6:
        nearest = today + ((weekdays - last.day_of_week.to_numpy() + 3) % 7 - 3) * _DAY
        return nearest + 7 * round(step / 7) * ahead * _DAY
    if len(weekdays) < 7 and step < 6:
        return np.busday_offset(today, ahead, "backward", _week_of(weekdays))
    return today + max(round(step), 1) * ahead * _DAY
