"""Where rows that are given after a fit belong. Positions count the sample's rows, and run on."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray, IndexArray
from ..calendars import (
    followed_by,
    following,
    is_long_hole,
    is_time,
    label,
    local_times,
    month_step,
    step_in_days,
    steps_after,
)
from ..dates import Dated, comparable, in_time_order, read_dates
from ..reading import read_tables
from ..sample import Sample
from ..spellings import Labels, shown_for


class Placed(NamedTuple):
    """Each input with positions as its index, and the labels of the rows after the sample."""

    tables: dict[str, pd.DataFrame]
    labels: Labels


def place(
    given: dict[str, Any], sample: Sample, known: dict[str, pd.DataFrame], steps: int | None,
    raw: bool = False,
) -> Placed:  # fmt: skip
    """Rows with dates go where those say, and other rows follow the sample unless they repeat its
    `known` values. `steps` is a forecast's length, which no gap may interrupt. `raw` frames keep
    their date columns."""
    calendar = sample.calendar
    like = calendar if is_time(sample.index) else None
    if raw:
        given = {role: _raw_table(data, role, like) for role, data in given.items()}
    tables, keys, latest = {}, {}, []
    for role, table in read_tables(given, like).items():
        if isinstance(table, np.ndarray):
            table = Dated(pd.DataFrame(table), Labels(pd.RangeIndex(len(table))))
        frame = pd.DataFrame(table.data)
        if like is not None and is_time(table.labels.rows):
            dates = comparable(table.labels.rows, like.rows, role, "the sample")
            labels = table.labels._replace(rows=dates)
            positions, keys[role] = _by_date(labels.rows, sample, role, steps is not None)
        else:
            labels = table.labels
            numbers = labels.rows if labels.shown is None else labels.shown
            positions = _by_number(frame, numbers, sample, known[role], role, steps)
            if not isinstance(given[role], (np.ndarray, list, tuple)) and like is None:
                keys[role] = labels.rows[positions >= sample.nobs]
        tables[role] = frame.set_axis(positions)
        if role in keys:
            latest.append((keys[role], labels.take(positions >= sample.nobs)))
    for role, table in tables.items():  # an array is in the rows of its peers
        if role not in keys and table.index[:1].tolist() == [sample.nobs]:
            peers = (t.index for r, t in tables.items() if r not in keys and len(t) == len(table))
            tables[role] = table.set_axis(min(peers, key=lambda rows: rows[0]))
    joined = _joined(keys, like is not None)
    for role, own in keys.items():
        if joined is not None:
            past = tables[role].index[: len(tables[role]) - len(own)]
            tables[role] = tables[role].set_axis(np.r_[past, sample.nobs + joined.get_indexer(own)])
    tables = {role: table[table.index >= 0] for role, table in tables.items()}
    return Placed(tables, _new_labels(sample, joined, latest))


def _raw_table(data: Any, role: str, like: Labels | None) -> Any:
    if not isinstance(data, pd.DataFrame):
        return data
    # A daily model's year and month are regressors, and cannot date its rows.
    numbers = like is None or like.shown is not None or month_step(like.rows) is not None
    return in_time_order(read_dates(data, role, like, numbers), role)


def _by_date(
    dates: pd.Index, sample: Sample, role: str, forecast: bool
) -> tuple[IndexArray, pd.Index]:
    """Positions, with -1 for past rows that the sample lacks, and keys to join later rows by."""
    index = sample.calendar.rows
    steps = steps_after(index, dates)
    if steps is None:
        positions, new = index.get_indexer(dates), dates > index[-1]
        keys = dates[new]
    else:
        new, keys = steps > 0, pd.Index(steps[steps > 0])
        positions = pd.Index(steps_after(index, index)).get_indexer(steps)
    expected = following(index, 1)[0]
    if steps is not None:
        strict = np.arange(1, 1 + len(keys))[: None if forecast else 1 - sample.drops]
        broken = not np.array_equal(keys[: len(strict)], strict) or (keys != keys.round()).any()
    elif forecast and len(keys):
        gaps = np.diff(local_times(index[-1:].append(keys)).to_numpy()) / np.timedelta64(1, "D")
        usual = np.diff(local_times(index).to_numpy()).max() / np.timedelta64(1, "D")
        broken = gaps[0] > usual and is_long_hole(gaps[0], step_in_days(index))
        if not broken and gaps[0] > max(usual, 5):
            _options.warn(
                f"{role} starts at {label(keys[0])}, which is taken to follow {label(index[-1])}."
            )
    else:
        broken = False
    if broken or not len(keys):
        raise ValueError(
            f"{role} must follow the sample without gaps, starting at {label(expected)}."
        )
    positions[new] = sample.nobs + np.arange(len(keys))
    return positions, keys


def _by_number(
    frame: pd.DataFrame, numbers: pd.Index, sample: Sample, known: pd.DataFrame, role: str,
    steps: int | None,
) -> IndexArray:  # fmt: skip
    """A frame of new rows may be numbered afresh, so the values decide whether some are past."""
    own, nobs = sample.row_labels, sample.nobs
    values, before = _common_columns(frame, known)
    last = np.flatnonzero(numbers.isin(own[-1:]) & (numbers.dtype == own.dtype))
    if len(last) == 1 and own.is_unique:
        past = own.get_indexer(numbers[: last[0] + 1])
        afresh = numbers.equals(pd.RangeIndex(len(numbers)))
        if not afresh or _repeats(values[: len(past)][past >= 0], before[past[past >= 0]]):
            return _then_new(past, len(frame), nobs, role)
    complete = np.flatnonzero(~np.isnan(before).any(axis=1))
    if before.size and len(complete) > 4:  # rows of the sample, under other labels or none
        for end in np.flatnonzero(np.isclose(values, before[complete[-1]], atol=0).all(axis=1)):
            past = np.arange(-end, 1) + complete[-1]
            whole, rest = past[0] <= complete[0], len(frame) - len(past)
            telling = whole or (rest >= (steps or 1) and _occur_once(before, past) >= 3)
            if telling and _repeats(values[: end + 1][past >= 0], before[past[past >= 0]]):
                return _then_new(np.maximum(past, -1), len(frame), complete[-1] + 1, role)
    if len(last) == 1 and steps and len(frame) - last[0] > steps and sample.index is not None:
        raise ValueError(
            f"{role} has the sample's row numbers but other values, so it is unclear which rows "
            "are new. Pass just those that follow the sample."
        )
    return nobs + np.arange(len(frame))


def _occur_once(values: FloatArray, rows: IndexArray) -> int:
    """How many of these rows have no twin. Dummies repeat by themselves, which says nothing."""
    return int((~pd.DataFrame(values).duplicated(keep=False)).iloc[rows].sum())


def _common_columns(frame: pd.DataFrame, known: pd.DataFrame) -> tuple[FloatArray, FloatArray]:
    """The numbers that both hold, by name or else by place."""
    shared = known.columns.intersection(frame.columns)
    if len(shared) or frame.shape[1] != known.shape[1]:
        frame, known = frame[shared], known[shared]
    numeric = [j for j, dtype in enumerate(known.dtypes) if dtype.kind in "iuf"]
    values = frame.iloc[:, numeric].apply(pd.to_numeric, errors="coerce")
    before = known.iloc[:, numeric]
    return values.to_numpy(float, na_value=np.nan), before.to_numpy(float, na_value=np.nan)


def _repeats(values: FloatArray, before: FloatArray) -> bool:
    """Whether most values are the same; a few may have been revised."""
    both = ~np.isnan(values + before)
    return bool(both.any() and np.isclose(values, before, atol=0)[both].mean() > 0.8)


def _then_new(past: IndexArray, count: int, first: int, role: str) -> IndexArray:
    if count == len(past):
        raise ValueError(f"{role} holds only rows of the sample. Pass those that follow it.")
    return np.r_[past, first + np.arange(count - len(past))]


def _joined(keys: dict[str, pd.Index], dated: bool) -> pd.Index | None:
    """The new rows of all labelled inputs; None if they can only be paired in order."""
    if not keys:
        return None
    first, *others = keys.values()
    if all(first.equals(other) for other in others):
        return first if first.is_unique else None
    ordered = all(i.is_monotonic_increasing and i.is_unique for i in keys.values())
    if not dated and not (ordered and all(first.isin(other).any() for other in others)):
        return None
    return reduce(pd.Index.union, others, first)


def _new_labels(
    sample: Sample, joined: pd.Index | None, own: list[tuple[pd.Index, Labels]]
) -> Labels:
    """The user's, if they carry on from the sample's."""
    calendar = sample.calendar
    if joined is None or sample.index is None:
        return calendar.take(slice(0, 0))
    keys = own[0][0].append([keys for keys, _ in own[1:]])
    first = np.flatnonzero(~keys.duplicated())
    chosen = first[keys[first].get_indexer(joined)]
    rows = own[0][1].rows.append([labels.rows for _, labels in own[1:]])[chosen]
    longer = sample.index.append(rows)
    in_order = longer.is_monotonic_increasing or not sample.index.is_monotonic_increasing
    carries_on = rows.dtype == sample.index.dtype and longer.is_unique and in_order
    if not (carries_on or is_time(sample.index)):
        return calendar.take(slice(0, 0))
    shown, mine = shown_for(rows, calendar), own[0][1].shown
    if sample.shown is not None and mine is not None and len(mine) == len(rows):
        alike = mine.dtype == sample.shown.dtype and mine.nlevels == sample.shown.nlevels
        shown = mine if alike and not mine.isin(sample.shown).any() else shown
    return Labels(rows.set_names(sample.index.names), sample.spelling, shown)


def labels_for(sample: Sample, given: Labels, count: int) -> Labels:
    """The sample's labels and `count` more: those `given`, then those that follow."""
    calendar, given = sample.calendar, given.take(slice(0, count))
    rows = followed_by(calendar.rows, given.rows)
    shown = calendar.shown
    if shown is not None and given.shown is not None and len(given.rows):
        shown = shown.append(given.shown)
    if count > len(given.rows):
        more = following(rows, count - len(given.rows))
        if shown is not None:
            shown = shown.append(shown_for(more, Labels(rows, sample.spelling, shown)))
        rows = followed_by(rows, more)
    return Labels(rows, sample.spelling, shown)
