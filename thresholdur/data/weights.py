"""Weights that a user gives, on the rows of a sample."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._types import FloatArray
from .calendars import is_time
from .dates import as_table, comparable, in_time_order, read_dates
from .reading import read_columns
from .sample import Sample

_WIDEST_RATIO = 1e12  # beyond it, the lightest rows are rounding noise beside the heaviest


def read_weights(weights: Any, sample: Sample, rows: slice) -> FloatArray:
    """One for each row of the sample. Outside the fitted `rows` the nearest stands in for any that
    is missing."""
    if isinstance(weights, (bool, np.bool_)):
        raise ValueError(f"weights must be 'volatility', an array or None; got {weights}.")
    table = as_table(
        np.full(sample.nobs, weights) if isinstance(weights, Real) else weights, "weights"
    )
    labelled = not isinstance(table, np.ndarray) and sample.index is not None
    values = _by_label(table, sample) if labelled else _by_position(_column(table), sample, rows)
    if np.isnan(values[rows]).any():
        first = sample.date(rows.start + int(np.isnan(values[rows]).argmax()))
        raise ValueError(f"weights has no value for {first}. Fill it, or shorten the data.")
    values = pd.Series(values).bfill().ffill().to_numpy()
    wrong = ~(np.isfinite(values) & (values > 0))
    if wrong.any():
        raise ValueError(
            f"weights must be positive and finite; got {values[wrong][0]:g} at "
            f"{sample.date(int(wrong.argmax()))}. To play a row down, give it a small weight."
        )
    if values.max() > _WIDEST_RATIO * values.min():
        raise ValueError(f"The weights differ by over {_WIDEST_RATIO:.0e} times; clip them.")
    return np.array(values)


def later_weights(weights: Any, endog: Any, known: FloatArray, sample: Sample) -> FloatArray:
    """The `known` weights, and those of the rows that `endog` has added to the `sample`."""
    new = slice(len(known), sample.nobs)
    if isinstance(endog, (pd.Series, pd.DataFrame)) and np.shape(weights) == (len(endog),):
        given = read_dates(endog, "endog", sample.calendar, numbers=True)
        if not isinstance(weights, pd.Series) and is_time(given.labels.rows):
            weights = pd.Series(np.asarray(weights)[given.order], given.labels.rows)
    return np.r_[known, read_weights(weights, sample, new)[new]] if new.start < new.stop else known


def _column(table: Any) -> FloatArray:
    columns = read_columns(table, "weights", unnamed="weights")
    if len(columns) != 1:
        raise ValueError(f"weights must be one series; got {len(columns)} columns.")
    return columns[0].values


def _by_label(table: Any, sample: Sample) -> FloatArray:
    calendar = sample.calendar
    read = in_time_order(table, "weights", calendar)
    labels, wanted, values = table.index, sample.row_labels, _column(table)
    if is_time(calendar.rows) and is_time(read.labels.rows):
        labels = comparable(read.labels.rows, calendar.rows, "weights", "the sample")
        wanted, values = calendar.rows, _column(read.data)
    if labels.equals(wanted):
        return values
    if not labels.is_unique or labels.dtype.kind != wanted.dtype.kind:
        raise ValueError("weights cannot be aligned by its labels; use the data's, or an array.")
    return np.array(pd.Series(values, labels).reindex(wanted))


def _by_position(values: FloatArray, sample: Sample, rows: slice) -> FloatArray:
    """As the data were given. If that was in time order, also for just the sample's rows or the
    fitted ones."""
    count, order = sample.given or (sample.nobs, np.arange(sample.nobs))
    if len(values) == count:
        return values[order]
    for part in (slice(0, sample.nobs), rows) if (np.diff(order) > 0).all() else ():
        if len(values) == part.stop - part.start:
            return np.pad(values, (part.start, sample.nobs - part.stop), constant_values=np.nan)
    raise ValueError(
        f"weights has {len(values)} values. Give one for each of the {count} rows of the data, or "
        "a Series with their labels."
    )
