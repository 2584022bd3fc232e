"""Where rows that are given after a fit belong. Positions count the sample's rows, and run on."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ..._types import IndexArray
from ..calendars import (
    followed_by,
    following,
    gaps_in_days,
    is_dated,
    is_long_hole,
    is_regular,
    is_time,
    label,
    step_in_days,
    steps_after,
)
from ..dates import comparable, in_time_order, read_dates
from ..reading import read_tables
from ..sample import Sample
from ..spellings import Labels, index_out_for

_REVISED = 0.1  # the share of the sample's values that a copy of it may have changed


def place(
    given: dict[str, Any], sample: Sample, known: dict[str, pd.DataFrame], steps: int | None,
    raw: bool = False,
) -> tuple[dict[str, pd.DataFrame], Labels]:  # fmt: skip
    """Each input indexed by position, and the labels of the sample's rows and the new. Rows with
    labels go where those say, and other rows follow the sample. Its `known` values only ever lead
    to a refusal. `steps` is a forecast's length, which no gap may interrupt. `raw` frames keep
    their date columns."""
    calendar, nobs, wanted = sample.calendar, sample.nobs, steps
    if raw:
        given = {role: _raw_table(data, role, calendar) for role, data in given.items()}
    tables, new_rows = {}, {}
    for role, table in read_tables(given, calendar).items():
        data, labels = (table, None) if isinstance(table, np.ndarray) else table[:2]
        frame, dated = pd.DataFrame(data), labels is not None and is_time(labels.rows)
        if labels is not None and dated and is_time(sample.index):
            dates = comparable(labels.rows, calendar.rows, role, "the sample")
            positions = _by_date(dates, sample, role, steps is not None)
            new_rows[role] = labels._replace(rows=dates).take(positions >= nobs)
            sample = _renumbered(sample, labels, positions)
        else:
            positions = _by_number(frame, labels, sample, known[role], role, wanted, steps is None)
            if labels is not None and not is_time(sample.index):
                new_rows[role] = labels.take(positions >= nobs)
        tables[role] = frame.set_axis(positions)[positions >= 0]
        if role == "endog":
            wanted = int((positions >= nobs).sum())
    labels, places = _merged(new_rows, calendar.rows)
    for role, own in places.items():
        tables[role].index = np.r_[tables[role].index[: -len(own)], nobs + own]
    count = max([steps or 0, *(t.index.max() + 1 - nobs for t in tables.values() if len(t))])
    return tables, labels_for(sample, _carrying_on(sample, labels), count)


def _renumbered(sample: Sample, labels: Labels, positions: IndexArray) -> Sample:
    """A newer file may give the sample's dates other row numbers. Output then takes those, or if
    some are lacking the dates, so that it never aligns with the wrong rows."""
    past = (positions >= 0) & (positions < sample.nobs)
    if not sample.time or sample.index_out is None or labels.index_out is None:
        return sample
    if labels.index_out[past].equals(sample.index_out[positions[past]]) or not past.any():
        return sample
    return replace(sample, index_out=labels.index_out[past] if past.sum() == sample.nobs else None)


def _raw_table(data: Any, role: str, like: Labels) -> Any:
    if not isinstance(data, pd.DataFrame):
        return data
    # A daily model's year and month are regressors, and cannot date its rows.
    numbers = like.index_out is not None or is_regular(like.rows)
    return in_time_order(read_dates(data, role, like, numbers), role)


def _by_number(
    frame: pd.DataFrame, labels: Labels | None, sample: Sample, known: pd.DataFrame, role: str,
    wanted: int | None, appended: bool,
) -> IndexArray:  # fmt: skip
    """The positions of undated rows. `wanted` is the number of new ones, if that is known."""
    old, nobs, count = sample.row_labels, sample.nobs, len(frame)
    numbers = pd.RangeIndex(count) if labels is None else labels.rows
    numbers = numbers if labels is None or labels.index_out is None else labels.index_out
    if numbers.dtype.kind == "i" and is_dated(old) and 0 < numbers[0] < nobs:
        raise ValueError(
            f"{role} has row numbers where the sample has dates, and they lie within it. Pass it "
            "with its dates; or an array, whose rows are all taken as new."
        )
    alike = labels is not None and numbers.dtype == old.dtype and old.is_unique
    # Any frame is numbered from zero, which is no label unless it runs past the sample.
    afresh = numbers.equals(pd.RangeIndex(count))
    if not alike or (afresh and (count == wanted or old.max() not in numbers[:-1])):
        if count != wanted:
            _require_new(frame, sample, known, role, wanted if appended else None)
        return nobs + np.arange(count)
    past = old.get_indexer(numbers)
    first = int((past == nobs - 1).argmax()) + 1 if old[-1] in numbers else 0
    numbered = old.dtype.kind == "i" and old.is_monotonic_increasing and not sample.drops
    even = numbered and not np.ptp(np.diff(old)) and numbers.is_unique
    strict = numbers[first:][: 1 if appended else None]
    skips = even and not strict.equals(following(old, len(strict)))
    if first == count or skips or (numbers.is_unique and (past[first:] >= 0).any()):
        raise ValueError(
            f"By their row numbers, the rows of {role} do not follow the sample, which ends at "
            f"{old[-1]}. Pass those that do; or an array, whose rows are all taken as new."
        )
    positions = np.r_[past[:first], nobs + np.arange(count - first)]
    if afresh and changed(frame.set_axis(positions)[positions >= 0], known).max() > _REVISED:
        raise ValueError(
            f"{role} has the sample's row numbers but other values, so it is unclear which rows "
            f"are new. If all are, number them from {old[-1] + 1}; if the sample was revised, "
            "use apply."
        )
    return positions


def _require_new(
    frame: pd.DataFrame, sample: Sample, known: pd.DataFrame, role: str, most: int | None
) -> None:
    """Refuse rows without labels that start with the sample's, or outnumber those of endog."""
    places = np.arange(sample.nobs), sample.kept, sample.given and sample.given[1]
    for rows in (rows for rows in places if rows is not None and rows.max() < len(frame)):
        if changed(frame.iloc[rows].reset_index(drop=True), known).max() <= _REVISED:
            raise ValueError(
                f"{role} starts with the whole sample, but rows without labels are all taken as "
                "new. Pass just the rows that follow the sample, or give them its labels."
            )
    if most is not None and len(frame) > most:
        raise ValueError(
            f"{role} has more new rows than the {most} of endog, and no labels to say which go "
            "together. Pass as many of each."
        )


def changed(table: pd.DataFrame, known: pd.DataFrame) -> pd.Series:
    """For each column of numbers that both have, by name or else by place, the share of their
    common rows in which they differ by more than a file's rounding."""
    if table.columns.intersection(known.columns).empty and table.shape[1] == known.shape[1]:
        table = table.set_axis(known.columns, axis=1)
    shares = {}
    for name in known.select_dtypes("number").columns.intersection(table.columns):
        apart = (pd.to_numeric(table[name], errors="coerce").astype(float) - known[name]).dropna()
        if len(apart):
            shares[name] = (apart.abs() > 1e-4 * known[name].std()).mean()
    return pd.Series(shares, dtype=float)


def _by_date(dates: pd.Index, sample: Sample, role: str, forecast: bool) -> IndexArray:
    """The positions of dated rows, with -1 for past rows that the sample lacks."""
    index = sample.calendar.rows
    if is_regular(index):
        steps = steps_after(index, dates)
        positions, new = pd.Index(steps_after(index, index)).get_indexer(steps), steps > 0
        strict = steps[new]  # these must be consecutive; append warns of later gaps instead
        if not forecast:
            strict = strict[:0] if sample.drops else strict[:1]
        broken = bool((strict != np.arange(len(strict)) + 1).any() or (steps[new] % 1).any())
    else:
        positions, new = index.get_indexer(dates), dates > index[-1]
        broken = bool(new.any()) and _skips_days(index, dates[new], role, forecast)
    if broken or not new.any():
        expected = label(following(index, 1)[0])
        raise ValueError(f"{role} must follow the sample without gaps, starting at {expected}.")
    positions[new] = sample.nobs + np.arange(new.sum())
    return positions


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


def _merged(
    new_rows: dict[str, Labels], index: pd.Index
) -> tuple[Labels | None, dict[str, IndexArray]]:
    """The new rows of all labelled inputs; and if those differ, where each input's are among them.
    Row numbers that do not carry on from the sample's `index` pair their rows in order."""
    rows = [labels.rows for labels in new_rows.values()]
    if all(own.equals(rows[0]) for own in rows):
        return next(iter(new_rows.values()), None), {}
    ordered = (index.append(own) for own in rows)
    if not all(both.is_monotonic_increasing and both.is_unique for both in ordered):
        return None, {}
    every = rows[0].append(rows[1:])
    keys = steps_after(index, every) if is_dated(index) and is_regular(index) else every
    _, first, places = np.unique(keys, return_index=True, return_inverse=True)
    ends = np.cumsum([len(own) for own in rows])[:-1]
    return Labels(every[first]), dict(zip(new_rows, np.split(places, ends), strict=True))


def _carrying_on(sample: Sample, new: Labels | None) -> Labels:
    """The user's labels of the new rows, if they carry on from the sample's; or else none."""
    calendar, index = sample.calendar, sample.index
    if new is None or index is None:
        return calendar.take(slice(0, 0))
    longer = index.append(new.rows)
    in_order = longer.is_monotonic_increasing or not index.is_monotonic_increasing
    if not (is_time(index) or (new.rows.dtype == index.dtype and longer.is_unique and in_order)):
        return calendar.take(slice(0, 0))
    old, index_out = sample.index_out, new.index_out
    if old is None or index_out is None or not _continues(old, index_out):
        index_out = index_out_for(new.rows, calendar)
    return calendar._replace(rows=new.rows.set_names(index.names), index_out=index_out)


def _continues(old: pd.Index, new: pd.Index) -> bool:
    return new.dtype == old.dtype and new.nlevels == old.nlevels and not new.isin(old).any()


def labels_for(sample: Sample, given: Labels, count: int) -> Labels:
    """The sample's labels and `count` more: those `given`, then those that follow."""
    calendar, given = sample.calendar, given.take(slice(0, count))
    rows = followed_by(calendar.rows, given.rows)
    index_out = calendar.index_out
    if index_out is not None and given.index_out is not None and len(given.rows):
        index_out = index_out.append(given.index_out)
    if count > len(given.rows):
        more = following(rows, count - len(given.rows))
        if index_out is not None:
            so_far = calendar._replace(rows=rows, index_out=index_out)
            index_out = index_out.append(index_out_for(more, so_far))
        rows = followed_by(rows, more)
    return calendar._replace(rows=rows, index_out=index_out)
