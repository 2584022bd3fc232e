"""Tables in time order, and the labels by which two of them are joined."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_hashable

from .._types import IndexArray
from .calendars import following, is_dated, is_time, label, levels_of, local_times, step_in_days
from .fields import STACKED, Fields, find_dates, has_time_name, read_fields, read_levels
from .spellings import CONVERT, Labels, read_labels
from .unread import require_count, require_no_dates, require_order


class Dated(NamedTuple):
    """A Series or frame whose labels have been read, and sorted if they are dates."""

    data: Any
    labels: Labels
    order: Any = slice(None)  # the rows of the table as given, in their new order
    length: int = 0  # the number of rows in the table as given, if that is known


def as_table(data: Any, role: str) -> Any:
    """A pandas object as it is, or anything else as an array of one or two dimensions."""
    if isinstance(data, (pd.Series, pd.DataFrame, Dated)):
        return data
    if isinstance(data, str):
        raise ValueError(f"{role} is the text {data!r}; pass data, or use from_formula for names.")
    if is_foreign_table(data):
        frame = as_frame(data)
        read = read_dates(frame, role, numbers=role in ("endog", "data") and frame.shape[1] > 1)
        if is_time(read.labels.rows):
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
    """Whether `data` is a table of polars or Arrow."""
    return hasattr(data, "to_pandas") and hasattr(data, "schema")


def as_frame(data: Any) -> pd.DataFrame:
    """The `data` of a formula as a pandas frame."""
    if is_foreign_table(data):
        try:
            return data.to_pandas()
        except ImportError:  # polars converts through pyarrow
            return pd.DataFrame(data.to_dict(as_series=False))
    if not isinstance(data, (pd.Series, pd.DataFrame, Mapping)):
        kind = f"{type(data).__module__.partition('.')[0]}.{type(data).__name__}"
        raise ValueError(f"data must be a dict, or a table of pandas, polars or Arrow; got {kind}.")
    one_row = isinstance(data, Mapping) and all(map(pd.api.types.is_scalar, data.values()))
    return pd.DataFrame([data] if one_row else data)


def label_columns(frame: pd.DataFrame) -> Fields:
    """The columns that could label rows, which lists and half-precision numbers cannot."""
    return [
        pd.Index(column, name=name)
        for name, column in frame.items()
        if column.dtype != "float16" and (column.dtype != object or all(map(is_hashable, column)))
    ]


def named_fields(frame: pd.DataFrame, time: Any, option: str = "time") -> Fields:
    """The columns or index levels that a user names."""
    names = [] if time is False else time if isinstance(time, (list, tuple)) else [time]
    known = {field.name: field for field in [*levels_of(frame.index), *label_columns(frame)]}
    if not all(is_hashable(name) and name in known for name in names):
        raise ValueError(
            f"{option} must name columns of data, which has {list(frame)}; got {time!r}."
        )
    return [known[name] for name in names]


def _index_labels(index: pd.Index, name: str, like: Labels | None) -> Labels:
    if isinstance(index, pd.MultiIndex):
        return read_levels(index, name, like)
    return read_labels(index, name, like)


def _date_fields(frame: pd.DataFrame, name: str, like: Labels | None, numbers: bool) -> Fields:
    """The columns that dated earlier rows, or else any that date a frame whose index does not."""
    index = frame.index
    if like is not None and like.columns is not None and set(like.columns) <= set(frame.columns):
        return named_fields(frame, like.columns)
    whole = index.dtype.kind in "iu" or (index.dtype.kind == "f" and not (index % 1).any())
    numbered = whole and not (has_time_name(index) and index.is_unique)
    if not numbered and is_time(_index_labels(index.dropna(), name, like).rows):
        return []
    columns = label_columns(frame)
    found = find_dates(columns, name, like, numbers) if columns else []
    if not found and not is_time(_index_labels(index.dropna(), name, like).rows):
        require_no_dates(frame, columns, name, numbers)
    return found


def read_dates(
    data: Any, name: str, like: Labels | None = None, numbers: bool = False, time: Any = None
) -> Dated:
    """Read a table's labels, and leave its rows in the order given. A column of numbers dates them
    only if `numbers` allows that, or if `time` names it."""
    if not (length := len(data)):
        raise ValueError(f"Too few rows: {name} has none. Check the dates or the rows selected.")
    fields: Fields = []
    if isinstance(data, pd.DataFrame):
        named = time is not None
        fields = named_fields(data, time) if named else _date_fields(data, name, like, numbers)
    levels = fields or levels_of(data.index)
    unlabelled = np.any([level.isna() for level in levels], axis=0)
    order: Any = slice(None)
    if unlabelled.any():
        if data[unlabelled].notna().to_numpy().any():
            raise ValueError(
                f"{name} has values without a date. Date those rows, or if they are headers or "
                "metadata, drop them (read_csv: skiprows=)."
            )
        order = np.flatnonzero(~unlabelled)
        data, fields = data.iloc[order], [field[order] for field in fields]
    if fields:
        labels = _column_labels(fields, data.index, name, like)
    else:
        columns = None if time is None else ()
        labels = _index_labels(data.index, name, like)._replace(columns=columns)
        for level in levels:
            require_order(level[order], labels, name)
    data = data if labels.rows is data.index else data.set_axis(labels.rows)
    return Dated(data, labels, order, length)


def _column_labels(fields: Fields, index: pd.Index, name: str, like: Labels | None) -> Labels:
    """Labels from date columns. Output keeps row numbers, to align with the user's frame."""
    labels, names = read_fields(fields, name, like), tuple(field.name for field in fields)
    rows, dated = labels.rows, is_time(labels.rows)
    if not dated:
        if rows.dtype.kind not in "iuf":
            raise ValueError(f"The dates of {name}, such as {rows[0]!r}, cannot be read. {CONVERT}")
        require_count(rows, name)
    numbered = dated and index.dtype.kind in "iu" and index.name not in names
    rows = rows.rename(rows.name and "date")
    return Labels(rows, labels.spelling, index if numbered else None, names)


def taken(table: Dated, rows: IndexArray) -> Dated:
    order = rows if isinstance(table.order, slice) else table.order[rows]
    return Dated(table.data.iloc[rows], table.labels.take(rows), order, table.length)


def in_time_order(data: Any, name: str, like: Labels | None = None) -> Dated:
    """Read a table's labels, and sort its rows if those are dates."""
    table = data if isinstance(data, Dated) else read_dates(data, name, like)
    index = table.labels.rows
    if not (is_time(index) or table.labels.columns):
        return table
    if not index.is_unique:
        repeated = index[index.duplicated()]
        cure = STACKED if 3 * len(repeated) > len(index) else "Keep one row for each date."
        raise ValueError(f"{name} has repeated dates, first {label(repeated[0])}. {cure}")
    return table if index.is_monotonic_increasing else taken(table, index.argsort())


def without_dates(data: Any, name: str, like: Labels | None = None) -> Dated:
    """A table in time order and without its date columns, so that all the rest are data."""
    if not isinstance(data, pd.DataFrame):
        return in_time_order(data, name, like)
    numbers = name == "endog" and data.shape[1] > 1  # a year may be a regressor, but is no series
    table = in_time_order(read_dates(data, name, like, numbers), name)
    if not table.labels.columns:
        return table
    rest = table.data.drop(columns=list(table.labels.columns))
    return table._replace(data=rest, labels=table.labels._replace(index_out=None))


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
            count = max(int(beyond / step_in_days(known) * 1.2), 0) + 2
            known = known.append(following(known, count))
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
