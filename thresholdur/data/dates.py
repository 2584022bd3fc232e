"""Tables in time order: a column that holds their dates, aligning them, and finding a date."""

import contextlib
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from .._types import IndexArray
from .calendars import following, is_dated, is_time, label, local_times, step_in_days
from .spellings import (
    DAY_FIRST,
    MONTH_FIRST,
    STACKED,
    Labels,
    date_form,
    read_labels,
    utc_offset,
    year_and_period,
)

_DATE_NAME = re.compile(
    r"(?i)((obs|observation|sas|trade|ref)[_ .]?)?(date|datetime|time|timestamp|period|year|"
    r"quarter|month|week|day|ds|index|time[_ ]period|datum|fecha)"
)


class Dated(NamedTuple):
    """A Series or frame whose labels have been read, and sorted if they are dates."""

    data: Any
    labels: Labels
    order: Any = slice(None)  # the rows of the table as given, in their new order
    length: int = 0  # of the table as given, if that is known


def as_table(data: Any, role: str) -> Any:
    """pandas objects as they are; anything else as an array of one or two dimensions."""
    if isinstance(data, (pd.Series, pd.DataFrame, Dated)):
        return data
    if isinstance(data, str):
        raise ValueError(f"{role} is the text {data!r}; pass data, or use from_formula for names.")
    if is_foreign_table(data):
        frame = as_frame(data)
        if is_dated(frame.index) or date_columns(frame, role) is not None:
            return frame
    if isinstance(data, pd.api.extensions.ExtensionArray):
        data = pd.Series(data).to_numpy(na_value=np.nan)
    try:
        array = np.asanyarray(data)
    except ValueError:
        raise ValueError(f"The rows of {role} differ in length; pass a regular table.") from None
    if array.ndim not in (1, 2) or array.dtype.names:
        raise ValueError(f"{role} must be a series or a table; got shape {array.shape}.")
    return np.asarray(array) if isinstance(array, np.matrix) else array


def is_foreign_table(data: Any) -> bool:
    """Whether it is a table of polars or Arrow."""
    return hasattr(data, "to_pandas") and hasattr(data, "schema")


def as_frame(data: Any) -> pd.DataFrame:
    """The `data` of a formula."""
    if is_foreign_table(data):
        try:
            return data.to_pandas()
        except ImportError:  # polars converts through pyarrow
            return pd.DataFrame(data.to_dict(as_series=False))
    if not isinstance(data, (pd.Series, pd.DataFrame, Mapping)):
        kind = f"{type(data).__module__.partition('.')[0]}.{type(data).__name__}"
        raise ValueError(f"data must be a dict, or a table of pandas, polars or Arrow; got {kind}.")
    return pd.DataFrame(data)


def date_columns(
    frame: pd.DataFrame, name: str, like: Labels | None = None, numbers: bool = False
) -> list[int] | None:
    """The positions of the columns that date the rows of a frame with row numbers.

    Such a column comes first or has a telling name; otherwise it may date something else. It may
    hold `numbers` only where those could not be data.
    """
    if frame.index.dtype.kind not in "iu" or frame.empty:
        return None
    named = [j for j, label in enumerate(frame.columns) if _DATE_NAME.fullmatch(str(label))]
    found = [
        [j] for j in dict.fromkeys([*named, 0]) if _holds_dates(frame.iloc[:, j], like, numbers)
    ]
    parts = [j for j in named if frame.iloc[:, j].notna().all()]
    if numbers and len(parts) > 1 and _column_dates(frame, parts, name, like) is not None:
        found.append(parts)
    unique = (c for c in found if not frame.iloc[:, c].dropna().duplicated().any())
    return next(unique, None) or next((c for c in found if _is_stacked(frame, c)), None)


def _holds_dates(column: pd.Series, like: Labels | None, numbers: bool) -> bool:
    values = pd.Index(column.dropna())
    if not len(values) or values.dtype.kind == "M" or is_dated(values):
        return len(values) > 0
    if (
        values.dtype.kind not in "iufb"
        and pd.to_numeric(values, errors="coerce").isna().mean() > 0.5
    ):
        return date_form(values) is not None
    # Prices and row numbers may pass for years, so numbers need the name.
    named = _DATE_NAME.fullmatch(str(column.name)) and column.name != "index"
    return bool(numbers and named) and is_time(read_labels(values, str(column.name), like).rows)


def _is_stacked(frame: pd.DataFrame, columns: list[int]) -> bool:
    """Whether repeated dates belong to several series, and are not coarser than the rows."""
    dates = frame.iloc[:, columns]
    runs, distinct = (dates != dates.shift()).any(axis=1).sum(), len(dates.drop_duplicates())
    if runs > distinct or (columns == [0] and dates.dtypes.iloc[0].kind not in "iuf"):
        return distinct > 1
    texts = (frame.iloc[:, j] for j, dtype in enumerate(frame.dtypes) if dtype.kind in "OU")
    return distinct > 1 and any(
        _is_unit(text, len(frame) / distinct) and not dates.assign(_=text).duplicated().any()
        for text in texts
    )


def _is_unit(column: pd.Series, per_date: float) -> bool:
    """Whether it names a panel's units, and not the parts of a day or year."""
    names = pd.Index(column.dropna().unique())
    timelike = year_and_period([pd.Index([2000] * len(names)), names], None) is not None
    return 1 < len(names) <= 2 * per_date and not (timelike or ":" in str(names[0]))


def _column_dates(
    frame: pd.DataFrame, columns: list[int], name: str, like: Labels | None
) -> Labels | None:
    levels = [pd.Index(frame.iloc[:, j]) for j in columns]
    if len(levels) == 1:
        return read_labels(levels[0], f"{name}[{levels[0].name!r}]", like)
    dates = year_and_period(levels, like)
    return None if dates is None else Labels(dates)


def read_dates(data: Any, name: str, like: Labels | None = None, numbers: bool = False) -> Dated:
    """With the labels read, and the rows in the order given. A date column beats row numbers."""
    columns = date_columns(data, name, like, numbers) if isinstance(data, pd.DataFrame) else None
    if columns is not None:
        unlabelled = data.iloc[:, columns].isna().any(axis=1).to_numpy()
    else:
        flat = not isinstance(data.index, pd.MultiIndex)
        unlabelled = data.index.isna() if flat and data.index.hasnans else None
    order: Any = slice(None)
    length = len(data)
    if unlabelled is not None and unlabelled.any():
        if data[unlabelled].notna().to_numpy().any():
            raise ValueError(
                f"{name} has values without a date. Date those rows, or if they are headers or "
                "metadata, drop them (read_csv: skiprows=)."
            )
        data, order = data[~unlabelled], np.flatnonzero(~unlabelled)
    if columns is None:
        labels = read_labels(data.index, name, like)
    else:
        labels = cast(Labels, _column_dates(data, columns, name, like))._replace(shown=data.index)
        labels = labels._replace(rows=labels.rows.rename(labels.rows.name and "date"))
    data = data if labels.rows is data.index else data.set_axis(labels.rows)
    return Dated(data, labels, order, length)


def taken(table: Dated, rows: IndexArray) -> Dated:
    order = rows if isinstance(table.order, slice) else table.order[rows]
    return Dated(table.data.iloc[rows], table.labels.take(rows), order, table.length)


def in_time_order(data: Any, name: str, like: Labels | None = None) -> Dated:
    """With the labels read, and the rows sorted if those are dates."""
    table = data if isinstance(data, Dated) else read_dates(data, name, like)
    index = table.labels.rows
    if not is_time(index):
        return table
    if not index.is_unique:
        repeated = index[index.duplicated()]
        cure = STACKED if 3 * len(repeated) > len(index) else "Keep one row for each date."
        raise ValueError(f"{name} has repeated dates, first {label(repeated[0])}. {cure}")
    return table if index.is_monotonic_increasing else taken(table, index.argsort())


def without_dates(data: Any, name: str, like: Labels | None = None) -> Dated:
    """As `in_time_order`, for a table whose other columns are all data."""
    if not isinstance(data, pd.DataFrame):
        return in_time_order(data, name, like)
    numbers = name == "endog" and data.shape[1] > 1  # a year may be a regressor, but is no series
    table = in_time_order(read_dates(data, name, like, numbers), name)
    columns = date_columns(data, name, like, numbers)
    if columns is None:
        return table
    rest = table.data.drop(columns=data.columns[columns])
    return table._replace(data=rest, labels=table.labels._replace(shown=None))


def position(labels: Labels, date: Any, side: int = 0) -> int | None:
    """Where a date is, or None. It is read as the labels were. A longer period gives its first (0)
    or last (-1) row, and a year may be an integer or text."""
    index = labels.rows
    if labels.shown is not None and (found := _look_up(labels.shown, date, side)) is not None:
        return found
    if not is_dated(index):
        return _look_up(index, date, side)
    date = read_date(date, labels)
    if isinstance(date, pd.Period):
        starts = local_times(index)
        inside = np.flatnonzero((starts >= date.start_time) & (starts <= date.end_time))
        if len(inside):
            return int(inside[side])
        date = date.start_time if isinstance(index, pd.PeriodIndex) else None
    if isinstance(date, pd.Timestamp) and (date.tz is None) != (getattr(index, "tz", 0) is None):
        date, index = date.tz_localize(None), index if date.tz else _naive(index)
    found = _look_up(index, date, side)
    if found is None and isinstance(index, pd.PeriodIndex) and date is not None:
        with contextlib.suppress(ValueError):  # a day within a period
            return _look_up(index, pd.Period(date, index.freq), side)
    return found


def nearest(labels: Labels, date: Any, side: int) -> int | None:
    """For a day between rows, such as a holiday: the next row (0) or the one before (-1)."""
    day = read_date(date, labels) if is_dated(labels.rows) else None
    try:
        time = pd.Timestamp(day.start_time if isinstance(day, pd.Period) else day)
    except (TypeError, ValueError):
        return None
    times = local_times(labels.rows) if day is not None else None
    if times is None or not times[0] < time.tz_localize(None) < times[-1]:
        return None
    return int(times.searchsorted(time.tz_localize(None))) + side


def _naive(index: pd.Index) -> pd.Index:
    return local_times(index) if isinstance(index, pd.DatetimeIndex) else index


def read_date(date: Any, like: Labels) -> Any:
    """A period, a time, or text that pandas can look up; None for what is no date."""
    if isinstance(date, (pd.Timestamp, pd.Period)):
        return date
    form = date_form(pd.Index([date.strip()])) if isinstance(date, str) else None
    if form == "year last" and re.search(r"\D\d{4}", date):
        # Without a remembered order, slashes are American, as in pandas, and dots European.
        day_first = like.spelling == DAY_FIRST or ("." in date[:3] and like.spelling != MONTH_FIRST)
        with contextlib.suppress(ValueError):
            time = pd.to_datetime(date, format="mixed", dayfirst=day_first)
            return time if ":" in date else label(time)
    for_pandas = form in (None, "year first", "year last", "named month", "short year")
    if for_pandas and not isinstance(date, (tuple, Real)) and not (form and utc_offset(date)):
        return str(date)
    try:
        read = read_labels(pd.Index([date]), "", like).rows
    except ValueError:
        return None
    return read[0] if is_dated(read) else str(int(read[0])) if is_time(read) else None


def _look_up(index: pd.Index, date: Any, side: int) -> int | None:
    if index.dtype.kind in "iuf" and isinstance(date, str) and re.fullmatch(r"\d+(\.\d+)?", date):
        date = float(date)
    try:
        found = np.atleast_1d(np.arange(len(index))[index.get_loc(date)])
    except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
        return None
    return int(found[side]) if len(found) else None


def selected(table: Dated, given: pd.Index, subset: Any) -> np.ndarray:
    """A mask of the rows in `subset`: a mask, labels or a slice of labels. `given` are the
    table's labels before they were read."""
    labels, rows = table.labels, np.arange(len(table.data))
    if not isinstance(subset, slice) and np.asarray(subset).dtype == bool:
        if isinstance(subset, pd.Series) and not subset.index.equals(given):
            if set(given) <= set(subset.index) and subset.index.is_unique:
                return subset[given].to_numpy()[table.order]
            mask = in_time_order(subset, "subset", labels)
            if is_time(mask.labels.rows) and is_time(labels.rows):
                dates = comparable(mask.labels.rows, labels.rows, "subset", "data")
                return labels.rows.isin(dates[mask.data.to_numpy()])
        return by_row(subset, len(given), "subset")[table.order]
    if isinstance(subset, slice):
        ends = [subset.start, subset.stop]
        index = _naive(labels.rows)
        if labels.shown is not None and all(_is_shown(end, labels) for end in ends):
            index = labels.shown
        elif is_time(index):
            ends = [_slice_end(end, labels, side) for side, end in enumerate(ends)]
        elif index.dtype.kind in "iuf" and any(isinstance(end, str) for end in ends):
            raise ValueError(f"subset is {subset}, but the rows of data have numbers and no dates.")
        return np.isin(rows, pd.Series(rows, index).loc[ends[0] : ends[1] : subset.step])
    found = {date: (position(labels, date), position(labels, date, -1)) for date in subset}
    chosen = np.zeros(len(rows), dtype=bool)
    for date, (first, last) in found.items():
        if first is None or last is None:
            raise ValueError(f"subset names {date!r}, which is not a label of data.")
        chosen[first : last + 1] = True
    return chosen


def _is_shown(end: Any, labels: Labels) -> bool:
    """Whether the end of a slice is meant among the labels that output keeps, and not as a date."""
    if end is None or isinstance(end, tuple):
        return True
    is_label = isinstance(end, Real) and end in cast(pd.Index, labels.shown)
    return is_label or (isinstance(end, Real) and read_date(end, labels) is None)


def _slice_end(end: Any, labels: Labels, side: int) -> Any:
    if not is_dated(labels.rows):  # years
        return float(end) if isinstance(end, str) and re.fullmatch(r"[\d.]+", end) else end
    date = None if end is None else read_date(end, labels)
    if end is not None and date is None:
        raise ValueError(f"subset ends at {end!r}, which is not a date.")
    if isinstance(date, pd.Period):
        return date.end_time if side else date.start_time
    return date.tz_localize(None) if isinstance(date, pd.Timestamp) else date


def by_row(values: Any, nobs: int, name: str) -> np.ndarray:
    if np.shape(values) not in ((nobs,), (nobs, 1)):
        raise ValueError(f"{name} must have one value for each of the {nobs} rows of data.")
    return np.ravel(values)


def comparable(index: pd.Index, reference: pd.Index, name: str, reference_name: str) -> pd.Index:
    """`index` in the same kind of labels as `reference`, so that the two can be joined."""
    if is_dated(index) != is_dated(reference) and is_time(index) and is_time(reference):
        dates, years = (index, reference) if is_dated(index) else (reference, index)
        if years.dtype.kind in "iu" and dates.year.is_unique:
            if years is reference:
                return pd.Index(index.year.astype("int64"))
            annual = pd.PeriodIndex.from_ordinals(index - 1970, freq="Y")
            return comparable(annual, reference, name, reference_name)
    if not (is_dated(index) and is_dated(reference)):
        both = index, reference
        if all(i.dtype.kind in "iuf" and i.is_monotonic_increasing and i.is_unique for i in both):
            return index
        raise ValueError(
            f"The indexes of {name} and {reference_name} differ and cannot be aligned. Give both "
            "the same kind of date index, or pass arrays of equal length."
        )
    if min(len(index), len(reference)) > 1:
        steps = step_in_days(index), step_in_days(reference)
        weekend = len(index) < 6 and steps[1] < steps[0] < 6
        if max(steps) > 1.5 * min(steps) and not weekend:
            raise ValueError(
                f"{name} and {reference_name} have different frequencies (steps of about "
                f"{steps[0]:.3g} and {steps[1]:.3g} days). Resample one to the other's frequency."
            )
    if isinstance(reference, pd.PeriodIndex):
        return local_times(index).to_period(reference.freq)
    if isinstance(index, pd.PeriodIndex):
        known = reference
        if len(reference) > 2 and len(index):  # later periods are stamped as the calendar goes on
            beyond = (local_times(index[-1:]) - local_times(reference[-1:])).days[0]
            known = known.append(
                following(known, max(int(beyond / step_in_days(known) * 1.2), 0) + 2)
            )
        stamps = dict(zip(local_times(known).to_period(index.freq), known, strict=True))
        others = index.to_timestamp().tz_localize(reference.tz)
        return pd.DatetimeIndex([stamps.get(*pair) for pair in zip(index, others, strict=True)])
    if local_times(index).is_normalized and local_times(reference).is_normalized:
        return local_times(index).tz_localize(reference.tz, nonexistent="shift_forward")
    if (index.tz is None) != (reference.tz is None):
        raise ValueError(
            f"Only one of {name} and {reference_name} has a time zone; localize the other."
        )
    return index if index.tz is None else index.tz_convert(reference.tz)
