"""Finding the rows that an option names by a date, a label or a mask."""

import contextlib
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .calendars import is_dated, is_time, label, local_times
from .dates import Dated, by_row, comparable, in_time_order
from .spellings import DAY_FIRST, MONTH_FIRST, Labels, read_labels, spelling_of

ONE_BREAK = (
    "The model fits one break, so break_date is one date, and no list. MeanBreak searches between "
    "two if you pass them as window=, with break_date='estimate'."
)


def plain_date(date: Any) -> Any:
    """A date as a label that can be saved, and that means the same in another sample."""
    if isinstance(date, (int, np.integer)) and not isinstance(date, bool):
        return int(date)
    return date if isinstance(date, (float, tuple)) else label(date)


def break_option(date: Any) -> Any:
    """The word "estimate", or one `plain_date`."""
    if np.ndim(date) and not isinstance(date, tuple):
        raise ValueError(ONE_BREAK)
    return "estimate" if isinstance(date, str) and date.lower() == "estimate" else plain_date(date)


def rows_at(labels: Labels, date: Any) -> range | None:
    """The rows that a label, a date or a longer period covers; None if it is none of these. A date
    between two rows, such as a holiday, covers an empty range there."""
    index = labels.rows
    if labels.index_out is not None and (rows := _rows_labelled(labels.index_out, date)):
        return rows
    with contextlib.suppress(ValueError, TypeError):
        if is_dated(index):
            return _rows_dated(index, _read_date(date, labels))
        if index.dtype.kind in "iuf" and isinstance(date, str):  # a year or a row number
            is_year = spelling_of(pd.Index([date])) in ("year", "fiscal year")
            date = read_labels(pd.Index([date]), "").rows[0] if is_year else float(date)
    return _rows_labelled(labels.index_out if is_dated(index) else index, date)


def position(labels: Labels, date: Any, side: int = 0) -> int | None:
    """The first (`side` 0) or last (-1) of the rows that `date` covers, if there are any."""
    rows = rows_at(labels, date)
    return rows[side] if rows else None


def _rows_labelled(index: pd.Index | None, key: Any) -> range | None:
    if index is None:
        return None
    with contextlib.suppress(KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
        if len(found := np.atleast_1d(np.arange(len(index))[index.get_loc(key)])):
            return range(found[0], found[-1] + 1)
    if isinstance(key, Real) and index.dtype.kind in "iuf" and index.is_monotonic_increasing:
        return range(*index.slice_locs(key, key))
    return None


def _read_date(date: Any, like: Labels) -> pd.Period | pd.Timestamp:
    """Read a date as the labels were read. A day without a time is a period."""
    spelling = spelling_of(pd.Index([date])) if isinstance(date, str) else ""
    if spelling in (None, "named month"):
        return pd.Period(date)
    if spelling == "year last" and like.spelling not in (DAY_FIRST, MONTH_FIRST):
        # Slashes are then American, as in pandas, and dots European.
        like = like._replace(spelling=DAY_FIRST if "." in date[:3] else MONTH_FIRST)
    read = read_labels(pd.Index([date], tupleize_cols=False), "", like).rows
    if not is_time(read):
        raise ValueError(date)
    if isinstance(read, pd.DatetimeIndex) and ":" not in str(date):
        return read[0].to_period("D")
    return read[0] if is_dated(read) else pd.Period(year=int(read[0]), freq="Y")


def _rows_dated(index: pd.Index, date: pd.Period | pd.Timestamp) -> range:
    starts = local_times(index)
    if isinstance(date, pd.Period):
        start, end = local_times(pd.PeriodIndex([date, date + 1]))
        first, stop = starts.searchsorted(start), starts.searchsorted(end)
    else:
        zoned = date.tz is not None and getattr(index, "tz", None) is not None
        start, starts = (date, index) if zoned else (date.tz_localize(None), starts)
        first, stop = starts.searchsorted(start), starts.searchsorted(start, "right")
    if isinstance(index, pd.PeriodIndex) and first == stop > 0:  # a day within a period
        first -= index[first - 1] == pd.Period(start, index.freq)
    return range(first, stop)


def selected(table: Dated, given: pd.Index, subset: Any) -> np.ndarray:
    """A mask of the rows in `subset`: a mask, labels or a slice of labels. `given` are the
    table's labels before they were read."""
    labels, chosen = table.labels, np.zeros(len(table.data), dtype=bool)
    if not isinstance(subset, slice) and np.asarray(subset).dtype == bool:
        if isinstance(subset, pd.Series) and not subset.index.equals(given):
            if set(given) <= set(subset.index) and subset.index.is_unique:
                return subset[given].to_numpy()[table.order]
            mask = in_time_order(subset, "subset", labels)
            if is_time(mask.labels.rows) and is_time(labels.rows):
                dates = comparable(mask.labels.rows, labels.rows, "subset", "data")
                return labels.rows.isin(dates[mask.data.to_numpy()])
        return by_row(subset, len(given), "subset")[table.order]

    def named(date: Any) -> range:
        rows = range(len(chosen)) if date is None else rows_at(labels, date)
        if rows is None or not (rows or isinstance(subset, slice)):
            raise ValueError(f"subset names {date!r}, which is not a label or a date of data.")
        return rows

    if isinstance(subset, slice):
        chosen[named(subset.start).start : named(subset.stop).stop : subset.step] = True
    else:
        chosen[[row for date in subset for row in named(date)]] = True
    return chosen
