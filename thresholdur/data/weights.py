"""Weights and clusters that a user gives, on the rows of a sample."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._types import FloatArray, IndexArray
from .calendars import is_time
from .dates import as_table, read_dates
from .further_variables import on_rows
from .sample import Sample

_WIDEST_RATIO = 1e12  # beyond it, the lightest rows are rounding noise beside the heaviest


def read_weights(weights: Any, sample: Sample, rows: slice) -> FloatArray:
    """A weight for each row of the sample. Outside the fitted `rows`, the nearest weight stands in
    for any that is missing."""
    if isinstance(weights, (bool, np.bool_)):
        raise ValueError(f"weights must be 'volatility', an array or None; got {weights}.")
    if isinstance(weights, Real):
        weights = np.full(sample.nobs, weights)
    columns = on_rows(as_table(weights, "weights"), "weights", sample, rows)
    if len(columns) != 1:
        raise ValueError(f"weights must be one series; got {len(columns)} columns.")
    values = columns[0].values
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


def read_groups(groups: Any, sample: Sample, rows: slice) -> IndexArray:
    """The cluster of each of the fitted `rows`, as a number; for two ways, in two columns."""
    if not np.ndim(groups):
        raise ValueError(f"groups takes the clusters themselves, such as data[{groups!r}].")
    codes = pd.DataFrame(groups).apply(lambda own: pd.factorize(own)[0]).replace(-1, np.nan)
    labelled = isinstance(groups, (pd.Series, pd.DataFrame))
    table = codes.set_axis(range(codes.shape[1]), axis=1) if labelled else codes.to_numpy()
    values = np.column_stack([own.values[rows] for own in on_rows(table, "groups", sample, rows)])
    if np.isnan(values).any():
        first = sample.date(rows.start + int(np.isnan(values).any(axis=1).argmax()))
        raise ValueError(f"groups has no value for {first}. Give every fitted row its cluster.")
    return np.squeeze(values).astype(np.intp)


def extended_weights(weights: Any, endog: Any, known: FloatArray, sample: Sample) -> FloatArray:
    """The `known` weights, and those of the rows that `endog` has added to the `sample`."""
    new, count = slice(len(known), sample.nobs), sample.nobs - len(known)
    if isinstance(endog, (pd.Series, pd.DataFrame)) and np.shape(weights) == (len(endog),):
        given = read_dates(endog, "endog", sample.calendar, numbers=True)
        if not isinstance(weights, pd.Series) and is_time(given.labels.rows):
            weights = pd.Series(np.asarray(weights)[given.order], given.labels.rows)
    if not count:
        return known
    by_label = isinstance(weights, pd.Series) and sample.index is not None
    if not by_label and np.ndim(weights) == 1 and len(weights) not in (count, sample.nobs):
        raise ValueError(
            f"weights has {len(weights)} values, and {count} rows are added. Give "
            "one for each, leaving out rows that are dropped or that the sample already has."
        )
    return np.r_[known, read_weights(weights, sample, new)[new]]
