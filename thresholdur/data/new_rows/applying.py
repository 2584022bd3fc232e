"""Other data for a fitted model, read as its own were."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from ..calendars import (
    following,
    gaps_in_days,
    is_dated,
    is_regular,
    is_time,
    step_in_days,
    steps_after,
)
from ..dates import Dated, comparable
from ..formulas.formula import Formula
from ..formulas.inputs import formula_table
from ..reading import read_tables
from ..sample import REGRESSOR_ROLES, Sample
from .source import Source


def on_table(
    source: Source, data: Any, roles: list[str], relearn: bool
) -> tuple[Formula, Dated, pd.Index]:
    """The formula on another frame of raw columns, that frame in order, and its given labels."""
    formula = cast(Formula, source.formula)
    table, given, _ = formula_table(data, None, source.sample.calendar)
    source.require_columns(table.data, roles)
    frame = formula.own_columns(table.data).reindex(columns=formula.frame.columns)
    if relearn:
        return replace(formula, frame=frame, learnt_on=None, used=None), table, given
    return formula.on(frame), table, given


def other_inputs(source: Source, given: dict[str, Any], relearn: bool) -> dict[str, Any]:
    """A constructor's data, from an input for each of the model's roles."""
    inputs = dict(given)
    for role in [role for role, data in given.items() if source.is_raw(role, data)]:
        formula, table, _ = on_table(source, given[role], [role], relearn)
        inputs[role] = table._replace(data=formula.terms(role, None if relearn else 0))
    tables = read_tables(inputs, source.sample.calendar)
    for role, table in tables.items():
        if isinstance(inputs[role], (pd.Series, pd.DataFrame)):
            tables[role] = table._replace(data=source.in_order(table.data, role, renamed=True))
            source.require_reading(role, tables[role].data, raw=False, follows=False)
    return tables


def without_raw_values(source: Source, sample: Sample) -> Formula | None:
    """The formula for a `sample` that was given as its terms, of which some are plain columns."""
    if source.formula is None or sample.index is None:
        return None
    frame = source.raw.iloc[:0].reindex(sample.index)
    for terms in map(Source(sample, None).known, source.roles):
        for name in frame.columns.intersection(terms.columns):
            frame[name] = terms[name].reindex(range(sample.nobs)).to_numpy()
    return source.formula.on(frame)


def renamed(fresh: Sample, old: Sample, refit: bool) -> Sample:
    """New data under the names that the parameters have, and without a refit in their roles."""
    fields = [f"{role}_names" for role in ("endog", *REGRESSOR_ROLES)]
    names = {field: getattr(old, field) for field in fields}
    if any(len(getattr(fresh, field)) != len(own) for field, own in names.items()):
        every = ", ".join(name for own in names.values() for name in own)
        raise ValueError(f"The new data need the model's columns: {every}.")
    found = zip(old.exog_names, fresh.exog_names, strict=True)
    dummies = [name for name, own in found if own in fresh.dummies or name in old.categorical]
    return replace(fresh, **names, dummies=tuple(dummies) if refit else old.dummies)


def rows_between(old: Sample, new: Sample) -> int | None:
    """How many rows after `old` the `new` sample starts, if dates or row numbers tell."""
    first, second = old.calendar.rows, new.calendar.rows
    if is_time(first) != is_time(second):
        first, second = old.row_labels, new.row_labels
    if new.index is None:
        return None
    try:
        second = comparable(second, first, "", "")
    except ValueError:  # labels in no order tell only by those that both have
        found = first.get_indexer(second) if first.is_unique else np.array([-1])
        shifts = np.unique((found - np.arange(len(found)))[found >= 0])
        return int(shifts[0]) if len(shifts) == 1 else None
    if second[0] > first[-1]:
        return len(first) - 1 + _steps(first, first[-1:].append(second[:1]))
    if first[0] > second[-1]:
        return 1 - len(second) - _steps(first, second[-1:].append(first[:1]))
    return int(first.searchsorted(second[0]) - second.searchsorted(first[0]))


def moved_row(old: Sample, new: Sample, row: int) -> int:
    """The position of `old`'s `row` in the `new` sample, which it may lie outside. Rows that no
    labels place start where the old ones did."""
    if 0 <= row < old.nobs and is_dated(old.index) and is_dated(new.index):
        rows = new.calendar.rows
        when = comparable(old.calendar.rows[[row]], rows, "the break", "endog")[0]
        if rows[0] <= when <= rows[-1]:  # the two samples may have other holidays
            return int(rows.searchsorted(when))
    return row - (rows_between(old, new) or 0)


def _steps(calendar: pd.Index, ends: pd.Index) -> int:
    """The rows from one of two labels to the other. Holidays count as rows, and nights do not."""
    if not is_regular(calendar):
        (gap,), step = gaps_in_days(ends), step_in_days(calendar)
        if gap <= gaps_in_days(calendar).max() and step > 0.9:
            return 1
        if step < 0.9:
            ahead = following(calendar.append(ends[:1]), int(gap / step) + 1)
            return 1 + int((ahead < ends[1]).sum())
    return max(round(np.ptp(steps_after(calendar, ends))), 1)
