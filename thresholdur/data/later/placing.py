"""Where rows that are given after a fit belong. Positions count the sample's rows, and run on."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import _options
from ..._types import IndexArray
from ..calendars import (
    followed_by,
    following,
    gaps_in_days,
    is_long_hole,
    is_time,
    label,
    month_step,
    step_in_days,
    steps_after,
)
from ..dates import Dated, comparable, in_time_order, read_dates
from ..reading import read_tables
from ..sample import Sample
from ..spellings import Labels, shown_for
from .undated import by_numbers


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
    read = {role: _numbered(table) for role, table in read_tables(given, like).items()}
    undated = {r: t for r, t in read.items() if like is None or not is_time(t.labels.rows)}
    by_number = by_numbers(undated, sample, known, steps)
    tables, keys, latest = {}, {}, []
    for role, table in read.items():
        labels = table.labels
        if role in by_number:
            positions = by_number[role]
            if not isinstance(given[role], (np.ndarray, list, tuple)) and like is None:
                keys[role] = labels.rows[positions >= sample.nobs]
        else:
            dates = comparable(labels.rows, calendar.rows, role, "the sample")
            labels = labels._replace(rows=dates)
            positions, keys[role] = _by_date(labels.rows, sample, role, steps is not None)
        tables[role] = pd.DataFrame(table.data).set_axis(positions)
        if role in keys:
            latest.append((keys[role], labels.take(positions >= sample.nobs)))
    joined = _joined(keys, like is not None)
    for role, own in keys.items():
        if joined is not None:
            past = tables[role].index[: len(tables[role]) - len(own)]
            tables[role] = tables[role].set_axis(np.r_[past, sample.nobs + joined.get_indexer(own)])
    tables = {role: table[table.index >= 0] for role, table in tables.items()}
    return Placed(tables, _new_labels(sample, joined, latest))


def _numbered(table: Any) -> Dated:
    if isinstance(table, np.ndarray):
        return Dated(pd.DataFrame(table), Labels(pd.RangeIndex(len(table))))
    return table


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
    else:
        broken = len(keys) > 0 and _skips_days(index, keys, role, forecast)
    if broken or not len(keys):
        raise ValueError(
            f"{role} must follow the sample without gaps, starting at {label(expected)}."
        )
    positions[new] = sample.nobs + np.arange(len(keys))
    return positions, keys


def _skips_days(index: pd.Index, later: pd.Index, role: str, forecast: bool) -> bool:
    """Whether a forecast's rows have a long hole. Warns of one that is short, but no holiday."""
    dates = index[-1:].append(later)
    gaps, usual = gaps_in_days(dates), gaps_in_days(index).max()
    row, every_day = int(gaps.argmax()), usual == 1
    if gaps[row] > usual and is_long_hole(gaps[row], step_in_days(index)):
        return forecast  # append warns of it, as a fit does
    if gaps[row] > max(usual, 0 if every_day else 5):
        _options.warn(
            f"{role} {'goes on' if row else 'starts'} at {label(dates[row + 1])}, which is taken "
            f"to follow {label(dates[row])}."
        )
    return False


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
