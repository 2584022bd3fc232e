"""Row labels: read as dates where they are dates, put in time order, aligned and extended."""

import contextlib
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ValueWarning

_FIRST_YEAR, _LAST_YEAR = 1500, 2200
_MONTH_NAME = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_FORMS = {
    "year": r"\d{4}",
    "quarter": r"\d{4}[-: /]?[Qq][1-4]|[Qq][1-4][- /]\d{4}",
    "month": r"\d{4}(-|/|-?[Mm])\d{1,2}|\d{1,2}[-/]\d{4}|[12]\d{3}(0[1-9]|1[0-2])",
    "month or quarter": r"\d{4}:\d{1,2}",
    "year first": r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}([ T].*)?|[12]\d{3}[01]\d[0-3]\d",
    "year last": r"\d{1,2}[-/.]\d{1,2}[-/.](\d{4}|\d{2})( .*)?",
    "named month": rf"(\d{{1,2}}[- ])?{_MONTH_NAME}[- ](\d{{1,2}},? )?\d{{4}}"
    rf"|\d{{4}}[- ]{_MONTH_NAME}",
    "short year": rf"(\d{{1,2}}[- ])?{_MONTH_NAME}[- ]\d\d",
}
_SET_DATES = "Convert the index yourself, with pd.to_datetime(index, format=...)."


def date_form(labels: pd.Index) -> str | None:
    """The way of writing dates that most of these text labels share, if any."""
    probe = [str(label).strip() for label in labels[:: max(len(labels) // 200, 1)]]
    for form, pattern in _FORMS.items():
        if 2 * sum(bool(re.fullmatch(pattern, text)) for text in probe) > len(probe):
            return form
    return None


def read_labels(index: pd.Index, name: str) -> pd.Index:
    """Dates, periods or years for labels that spell them; other labels as they are."""
    if isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex, pd.RangeIndex, pd.MultiIndex)):
        return index
    if isinstance(index, pd.CategoricalIndex):
        index = index.astype(index.categories.dtype)
    if index.dtype.kind in "iuf":
        values = index.to_numpy(dtype=float, na_value=np.nan)
        whole = np.all(values == np.round(values))
        return _read_integers(index.astype("int64")) if whole else index
    if index.dtype.kind == "M" or index.inferred_type in ("date", "datetime", "datetime64"):
        return pd.DatetimeIndex(list(index), name=index.name)
    if index.inferred_type == "period":
        return pd.PeriodIndex(list(index), name=index.name)
    texts = pd.Index([str(label).strip() for label in index], dtype=object, name=index.name)
    if len(texts) and ";" in texts[-1]:
        raise ValueError(f"{name} has labels such as {texts[-1]!r}; read the file with sep=';'.")
    form = date_form(texts)
    if form is None:
        if len(texts) and all(re.search(r"(?<!\d)(1[5-9]|20)\d\d(?!\d)", text) for text in texts):
            warnings.warn(
                f"The labels of {name}, such as {texts[0]!r}, look like dates but cannot be read, "
                f"so the rows stay in the order given. {_SET_DATES}",
                ValueWarning,
                stacklevel=2,
            )
        return index
    for text in texts:
        if not re.fullmatch(_FORMS[form], text):
            raise ValueError(
                f"The index of {name} has {text!r} among its dates. Drop such header or metadata "
                "rows, for example with skiprows= in read_csv."
            )
    try:
        return _parse(texts, form).rename(index.name)
    except ValueError as error:
        raise ValueError(f"The dates of {name} cannot be read: {error} {_SET_DATES}") from None


def _read_integers(index: pd.Index) -> pd.Index:
    """As YYYYMM or YYYYMMDD if all are such, and too many to be so as consecutive row numbers."""
    for scale, most, pattern in ((100, 12, "%Y%m"), (10_000, 31, "%Y%m%d")):
        if len(index) > most and is_time(index // scale) and (index % 100 <= most).all():
            stamps = pd.to_datetime(index.astype(str), format=pattern, errors="coerce")
            if not stamps.hasnans:
                return stamps.to_period("M") if scale == 100 else stamps
    return index


def _parse(texts: pd.Index, form: str) -> pd.Index:
    if form == "short year":
        raise ValueError(f"the two-digit year in {texts[0]!r} is ambiguous.")
    if form == "month or quarter":
        form = "quarter" if max(int(text[5:]) for text in texts) <= 4 else "month"
    if form == "year":
        return texts.astype("int64")
    if form in ("quarter", "month"):
        parts = [sorted(re.findall(r"\d{1,4}", text), key=len) for text in texts]
        mark, freq = ("Q", "Q") if form == "quarter" else ("-", "M")
        return pd.PeriodIndex([f"{year}{mark}{part}" for part, year in parts], freq=freq)
    if form == "named month":
        return pd.to_datetime(texts, format="mixed")
    if form == "year first":
        zoned = bool(re.search(r":\d\d(\.\d+)?(Z|[-+]\d\d:?\d\d)$", texts[0]))
        return pd.to_datetime(texts, format="mixed", utc=zoned)
    return _parse_year_last(texts)


def _parse_year_last(texts: pd.Index) -> pd.Index:
    """Day or month first: whichever alone gives valid dates, or alone evenly spaced months."""
    if not re.match(r"\d+\D\d+\D\d{4}", texts[0]):
        raise ValueError(f"the two-digit year in {texts[0]!r} is ambiguous.")
    fields = np.array([re.findall(r"\d+", text)[:2] for text in texts], dtype=int)
    possible = [bool(month) for month in (0, 1) if fields[:, month].max() <= 12]
    readings = [pd.to_datetime(texts, format="mixed", dayfirst=first) for first in possible]
    if len(readings) == 2 and not readings[0].equals(readings[1]):
        readings = [dates for dates in readings if _month_numbers(dates.sort_values()) is not None]
        if len(readings) == 2:
            readings = []
    if not readings:
        raise ValueError(f"it is ambiguous whether {texts[1]!r} has the day or the month first.")
    return readings[0]


def is_time(index: pd.Index) -> bool:
    """Whether labels say when. Row numbers do not: a sorted frame keeps its old ones."""
    if isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex)):
        return True
    numeric = index.dtype.kind in "iuf" and len(index) > 0
    return numeric and index.min() >= _FIRST_YEAR and index.max() <= _LAST_YEAR


def in_time_order(data: Any, name: str) -> Any:
    """A Series or frame with its labels read, and sorted if they are dates."""
    if not isinstance(data.index, pd.MultiIndex) and data.index.hasnans:
        unlabelled = data.index.isna()
        if data[unlabelled].notna().to_numpy().any():
            raise ValueError(
                f"{name} has values without a date. Date those rows, or if they are headers or "
                "metadata, drop them (read_csv: skiprows=)."
            )
        data = data[~unlabelled]
    index = read_labels(data.index, name)
    if index is not data.index:
        data = data.set_axis(index)
    if not is_time(index):
        return data
    if not index.is_unique:
        raise ValueError(
            f"{name} has repeated dates, first {label(index[index.duplicated()][0])}. Keep one "
            "row for each date; in a panel, select one unit."
        )
    return data if index.is_monotonic_increasing else data.sort_index()


def label(value: Any) -> str:
    """A row label as people write it."""
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return value.strftime("%Y-%m-%d")
    return str(value)


def position(index: pd.Index, date: Any, side: int = 0) -> int | None:
    """Where a label is, or None. A longer period gives its first (0) or last (-1) row, and a year
    may be an integer or text."""
    if isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex)):
        if isinstance(date, (int, np.integer)) and not _FIRST_YEAR <= date <= _LAST_YEAR:
            return None
        return _position_in_time(index, date, side)
    if index.dtype.kind in "iu" and isinstance(date, str) and date.isdigit():
        date = int(date)
    return _look_up(index, date, side)


def _position_in_time(index: pd.Index, date: Any, side: int) -> int | None:
    date = date if isinstance(date, (pd.Timestamp, pd.Period)) else str(date)
    own_quarters = isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("Q")  # fiscal too
    if isinstance(date, str) and re.fullmatch(_FORMS["quarter"], date) and not own_quarters:
        date = _parse(pd.Index([date]), "quarter")[0]
    if isinstance(date, pd.Period):
        starts = _timestamps(index)
        found = np.flatnonzero((starts >= date.start_time) & (starts <= date.end_time))
        return int(found[side]) if len(found) else None
    found_at = _look_up(index, date, side)
    if found_at is None and isinstance(index, pd.PeriodIndex):  # a day within a period
        with contextlib.suppress(ValueError):
            return _look_up(index, pd.Period(date, index.freq), side)
    return found_at


def _look_up(index: pd.Index, date: Any, side: int) -> int | None:
    try:
        found = np.atleast_1d(np.arange(len(index))[index.get_loc(date)])
    except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
        return None
    return int(found[side]) if len(found) else None


def _timestamps(index: pd.Index) -> pd.DatetimeIndex:
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index.tz_localize(None)


def _step_in_days(index: pd.Index) -> float:
    return float(np.median(np.diff(_timestamps(index).to_numpy()) / np.timedelta64(1, "D")))


def _month_numbers(index: pd.Index) -> np.ndarray | None:
    """Months since year 0, if the dates are spaced by whole months."""
    if len(index) < 3:
        return None
    dates = _timestamps(index).to_numpy()
    months = dates.astype("datetime64[M]").astype(np.int64) + 12 * 1970
    monthly = np.diff(months).min() > 0 and _step_in_days(index) >= 29
    return months if monthly else None


def is_regular(index: pd.Index) -> bool:
    """Whether the next label is beyond doubt, as it is not for trading days."""
    dated = isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex))
    return not dated or _month_numbers(index) is not None


def warn_of_skips(index: pd.Index) -> None:
    """Warn of a missing month, quarter or year. Days may be skipped: markets close."""
    if isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex)):
        regular = isinstance(index, pd.DatetimeIndex) and index.freq is not None
        numbers = None if regular else _month_numbers(index)
    else:
        numbers = index.to_numpy() if index.dtype.kind in "iu" and is_time(index) else None
    if numbers is None or len(numbers) < 3:
        return
    steps = np.diff(numbers)
    skips = np.flatnonzero(steps > steps.min())
    if len(skips):
        before, step = index[skips[0]], int(steps.min())
        if isinstance(before, pd.Timestamp):
            skipped = before + _month_step(index, step)
        else:
            skipped = before + (1 if isinstance(before, pd.Period) else step)
        warnings.warn(
            f"The dates skip {label(skipped)} (a gap after {label(before)}; {len(skips)} in all). "
            "The rows on both sides are treated as consecutive.",
            ValueWarning,
            stacklevel=5,
        )


def _month_step(index: pd.DatetimeIndex, months: int) -> Any:
    """The offset that moves these dates on by whole months."""
    for anchor in (pd.offsets.MonthEnd, pd.offsets.BMonthEnd, pd.offsets.BMonthBegin):
        if all(map(anchor().is_on_offset, index[-24:])) and (index[-24:].day > 1).any():
            return anchor(months)
    return pd.offsets.MonthBegin(months) if index[-1].day == 1 else pd.DateOffset(months=months)


def comparable(index: pd.Index, reference: pd.Index, name: str, reference_name: str) -> pd.Index:
    """`index` in the same kind of labels as `reference`, so that the two can be joined."""
    kinds = (pd.DatetimeIndex, pd.PeriodIndex)
    if not (isinstance(index, kinds) and isinstance(reference, kinds)):
        both = index, reference
        if all(i.dtype.kind in "iuf" and i.is_monotonic_increasing and i.is_unique for i in both):
            return index
        raise ValueError(
            f"The indexes of {name} and {reference_name} differ and cannot be aligned. Give both "
            "the same kind of date index, or pass arrays of equal length."
        )
    if min(len(index), len(reference)) > 1:
        steps = _step_in_days(index), _step_in_days(reference)
        if max(steps) > 1.5 * min(steps):
            raise ValueError(
                f"{name} and {reference_name} have different frequencies (steps of about "
                f"{steps[0]:.3g} and {steps[1]:.3g} days). Resample one to the other's frequency."
            )
    if isinstance(reference, pd.PeriodIndex):
        return _timestamps(index).to_period(reference.freq)
    if isinstance(index, pd.PeriodIndex):
        periods = _timestamps(reference).to_period(index.freq)
        stamps = dict(zip(periods, reference, strict=True))
        others = index.to_timestamp().tz_localize(reference.tz)
        return pd.DatetimeIndex([stamps.get(*pair) for pair in zip(index, others, strict=True)])
    if (index.tz is None) != (reference.tz is None):
        raise ValueError(
            f"Only one of {name} and {reference_name} has a time zone; localize the other."
        )
    return index if index.tz is None else index.tz_convert(reference.tz)


def future_labels(index: pd.Index, steps: int) -> pd.Index:
    """The `steps` labels that follow `index`."""
    ahead = np.arange(1, steps + 1)
    if isinstance(index, pd.DatetimeIndex):
        return _future_dates(index, steps).rename(index.name)
    if isinstance(index, pd.PeriodIndex):
        if index.freqstr == "D" and len(index) > 10 and index.day_of_week.max() < 5:
            return _future_dates(index.to_timestamp(), steps).to_period("D").rename(index.name)
        return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
    if index.dtype.kind in "iuf" and index.is_monotonic_increasing and index.is_unique:
        return pd.Index(index[-1] + np.diff(index).min() * ahead, name=index.name)
    return pd.RangeIndex(len(index), len(index) + steps)


def _future_dates(index: pd.DatetimeIndex, steps: int) -> pd.DatetimeIndex:
    freq = index.freq
    if freq is None:
        months, days = _month_numbers(index), _step_in_days(index)
        if months is not None:
            freq = _month_step(index, int(np.diff(months).min()))
        elif days >= 0.9:
            trading = days < 4 and index.day_of_week.max() < 5
            freq = pd.offsets.BDay() if trading else pd.DateOffset(days=round(days))
        else:
            freq = pd.Timedelta(days=days).round("us")
    return pd.date_range(index[-1], periods=steps + 1, freq=freq)[1:]
