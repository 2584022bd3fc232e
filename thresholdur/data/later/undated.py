"""Where later rows without dates belong: by their row numbers, and by the values they repeat."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ... import _options
from ..._types import FloatArray, IndexArray
from ..dates import Dated
from ..sample import Sample

_LONGEST = 100  # of a run's last rows that are compared with the rest of the sample
_MOVES = 6  # a rounded series is very unlikely to repeat so many by chance
_RARE = 0.01  # of the sample's runs; those of a cycle are more common


def by_numbers(
    tables: dict[str, Dated], sample: Sample, known: dict[str, pd.DataFrame], steps: int | None
) -> dict[str, IndexArray]:
    """Dummies and cycles cannot show that they repeat the sample, and so go with their peers."""
    found, doubts = {}, {}
    for role, (data, labels, *_) in tables.items():
        numbers = labels.rows if labels.shown is None else labels.shown
        frame = pd.DataFrame(data)
        found[role], doubts[role] = _by_number(frame, numbers, sample, known[role], role, steps)
    for role, table in tables.items():
        if found[role][:1].tolist() == [sample.nobs]:
            peers = [(tables[other].labels.rows, found[other]) for other in tables]
            found[role] = min(_beside(table, known[role], peers), key=lambda rows: rows[0])
    if any(doubts.values()) and all(rows[:1].tolist() == [sample.nobs] for rows in found.values()):
        role = max(doubts, key=doubts.__getitem__)
        _options.warn(
            f"{role} starts with the sample's last {doubts[role]} values. That may be chance, so "
            "they are taken as new rows. If they are not, leave them out, or give the data dates."
        )
    return found


def _beside(
    table: Dated, known: pd.DataFrame, peers: list[tuple[pd.Index, IndexArray]]
) -> Iterator[IndexArray]:
    """Its positions if it goes with each peer, given by its labels and positions. One with other
    labels counts only if the table's values then repeat the sample's."""
    own, (values, before) = table.labels.rows, _common_columns(pd.DataFrame(table.data), known)
    for labels, positions in peers:
        if labels.equals(own):
            yield positions
            continue
        within = own.is_unique and len(labels) > 0 and labels.isin(own).all()
        if not (within or len(labels) == len(own)):
            continue
        last = own.get_loc(labels[-1]) if within else len(own) - 1
        rows = positions[-1] - last + np.arange(len(own))
        past = (rows >= 0) & (rows < len(before))
        if _agreement(values[past], before[rows[past]], _noise(before)) == 1:
            yield rows


def _by_number(
    frame: pd.DataFrame, numbers: pd.Index, sample: Sample, known: pd.DataFrame, role: str,
    steps: int | None,
) -> tuple[IndexArray, int]:  # fmt: skip
    """A frame of new rows may be numbered afresh, so the values decide whether some are past.
    With the positions comes the number of first rows that may be past all the same."""
    own, nobs, doubtful = sample.row_labels, sample.nobs, 0
    values, before = _common_columns(frame, known)
    noise, complete = _noise(before), np.flatnonzero(~np.isnan(before).any(axis=1))
    ends: list[int] = []  # the rows that have the sample's last values
    if before.size and len(complete) > 4:
        ends = np.flatnonzero((np.abs(values - before[complete[-1]]) <= noise).all(axis=1)).tolist()
    afresh = numbers.equals(pd.RangeIndex(len(numbers)))
    last = np.flatnonzero(numbers.isin(own[-1:]) & (numbers.dtype == own.dtype))
    if ends and (afresh or not len(last)) and _has_period(before[complete], ends[0] + 1, noise):
        return nobs + np.arange(len(frame)), 0  # they match because the cycle goes on
    if len(last) == 1 and own.is_unique:
        past = own.get_indexer(numbers[: last[0] + 1])
        if not afresh or _repeats(values[: len(past)][past >= 0], before[past[past >= 0]], noise):
            return _then_new(past, len(frame), nobs, role), 0
    for end in ends:  # rows of the sample, under other labels or none
        past = np.arange(-end, 1) + complete[-1]
        run, old = values[: end + 1][past >= 0], before[past[past >= 0]]
        whole, rest = past[0] <= complete[0], len(frame) - len(past)
        if not (whole or (rest >= (steps or 1) and end >= 2)) or not _repeats(run, old, noise):
            continue
        if whole or _occur_once(before, past, noise) >= 3 or _is_telling(run, old, before, noise):
            return _then_new(np.maximum(past, -1), len(frame), int(complete[-1]) + 1, role), 0
        if _moves(run, old, noise) and _rivals(run, old, before, noise) < _RARE * nobs:
            doubtful = end + 1
    if len(last) == 1 and steps and len(frame) - last[0] > steps and sample.index is not None:
        raise ValueError(
            f"{role} has the sample's row numbers but other values, so it is unclear which rows "
            "are new. Pass just those that follow the sample."
        )
    return nobs + np.arange(len(frame)), doubtful


def _noise(values: FloatArray) -> FloatArray:
    """How far two copies of a column may differ, as through a file; far less than it moves."""
    frame = pd.DataFrame(values)
    return np.fmin(1e-5 * frame.abs().max(), 1e-3 * frame.diff().abs().mean()).to_numpy()


def _has_period(values: FloatArray, period: int, noise: FloatArray) -> bool:
    apart = np.abs(values[period:] - values[:-period])
    return len(apart) > 2 and bool((apart <= noise).all())


def _occur_once(values: FloatArray, rows: IndexArray, noise: FloatArray) -> int:
    """How many of the last of these rows have no twin. Dummies repeat, which says nothing."""
    last = values[rows[-_LONGEST:]]
    twins = ((np.abs(values - row) <= noise).all(axis=1).sum() for row in last)
    return sum(count == 1 for count in twins)


def _is_telling(run: FloatArray, old: FloatArray, before: FloatArray, noise: FloatArray) -> bool:
    """Of rounded values, which all have twins: whether the `run` is too like the `old` rows, and
    too unlike all others, for chance."""
    return _moves(run, old, noise) >= _MOVES and not _rivals(run, old, before, noise)


def _moves(run: FloatArray, old: FloatArray, noise: FloatArray) -> int:
    """The changes that both make, in the column that has most and is no dummy."""
    same = np.abs(run - old) <= noise
    moves = (same[1:] & same[:-1] & (np.abs(np.diff(old, axis=0)) > noise)).sum(axis=0)
    return int((moves * (pd.DataFrame(old).nunique().to_numpy() > 2)).max())


def _rivals(run: FloatArray, old: FloatArray, before: FloatArray, noise: FloatArray) -> int:
    """How many other stretches of the sample are as like the end of the `run` as `old` is."""
    run, old = run[-_LONGEST:], old[-_LONGEST:]
    stretches = sliding_window_view(before, run.shape)[:, 0]
    matches = (np.abs(stretches - run) <= noise).sum(axis=(1, 2))
    return int((matches >= (np.abs(old - run) <= noise).sum()).sum()) - 1


def _common_columns(frame: pd.DataFrame, known: pd.DataFrame) -> tuple[FloatArray, FloatArray]:
    """The numbers that both hold, by name or else by place."""
    shared = known.columns.intersection(frame.columns)
    if len(shared) or frame.shape[1] != known.shape[1]:
        frame, known = frame[shared], known[shared]
    numeric = [j for j, dtype in enumerate(known.dtypes) if dtype.kind in "iuf"]
    values = frame.iloc[:, numeric].apply(pd.to_numeric, errors="coerce")
    before = known.iloc[:, numeric]
    return values.to_numpy(float, na_value=np.nan), before.to_numpy(float, na_value=np.nan)


def _repeats(values: FloatArray, before: FloatArray, noise: FloatArray) -> bool:
    """Whether most values are the same; a few may have been revised."""
    return _agreement(values, before, noise) > 0.8


def _agreement(values: FloatArray, before: FloatArray, noise: FloatArray) -> float:
    """The share that are the same, of the values that both have."""
    both = ~np.isnan(values + before)
    return float((np.abs(values - before) <= noise)[both].mean()) if both.any() else 0.0


def _then_new(past: IndexArray, count: int, first: int, role: str) -> IndexArray:
    if count == len(past):
        raise ValueError(f"{role} holds only rows of the sample. Pass those that follow it.")
    return np.r_[past, first + np.arange(count - len(past))]
