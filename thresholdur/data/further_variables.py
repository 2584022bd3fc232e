"""Further variables for a sample that has been read, placed on its rows."""

from typing import Any

import numpy as np
import pandas as pd

from .._types import FloatArray
from .calendars import is_time
from .dates import comparable, in_time_order, without_dates
from .reading import ROLES, Variable, read_columns
from .sample import Sample


def on_rows(table: Any, role: str, sample: Sample, rows: slice) -> list[Variable]:
    """A table's variables on the sample's rows, NaN where missing. A model fits just `rows`."""
    unnamed = ROLES.get(role, role)
    if isinstance(table, np.ndarray) or sample.index is None:
        columns = read_columns(table, role, unnamed)
        return [v._replace(values=_by_position(v.values, role, sample, rows)) for v in columns]
    calendar = sample.calendar
    read = (without_dates if role in ROLES else in_time_order)(table, role, calendar)
    labels, wanted = table.index, sample.row_labels
    if is_time(calendar.rows) and is_time(read.labels.rows):
        labels = comparable(read.labels.rows, calendar.rows, role, "the sample")
        wanted, table = calendar.rows, read.data
    columns = read_columns(table, role, unnamed)
    if labels.equals(wanted):
        return columns
    if not labels.is_unique or labels.dtype.kind != wanted.dtype.kind:
        raise ValueError(f"{role} cannot be aligned by its labels; use the data's, or an array.")
    return [
        v._replace(values=np.array(pd.Series(v.values, labels).reindex(wanted))) for v in columns
    ]


def _by_position(values: FloatArray, role: str, sample: Sample, rows: slice) -> FloatArray:
    """Place unlabelled values, one for each row of the data as given. If those were in time order,
    there may instead be one for each of the sample's rows, or of the fitted ones."""
    count, order = sample.given or (sample.nobs, np.arange(sample.nobs))
    if len(values) == count:
        return values[order]
    for part in (slice(0, sample.nobs), rows) if (np.diff(order) > 0).all() else ():
        if len(values) == part.stop - part.start:
            return np.pad(values, (part.start, sample.nobs - part.stop), constant_values=np.nan)
    raise ValueError(
        f"{role} has {len(values)} values. Give one for each of the {count} rows of the data, or "
        "a Series with their labels."
    )
