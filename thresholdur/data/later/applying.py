"""Other data for a fitted model, read as its own were."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray
from ..calendars import (
    following,
    gaps_in_days,
    grid_steps,
    is_time,
    local_times,
    step_in_days,
    steps_after,
)
from ..dates import Dated, comparable
from ..formulas.formula import Formula
from ..formulas.inputs import formula_table, outside_values
from ..reading import read_columns, read_tables
from ..sample import REGRESSOR_ROLES, Sample
from .source import Source, as_input, in_order


def _takes_others(source: Source) -> ValueError:
    return ValueError(f"This model takes {' and '.join(source.roles)}; pass just those.")


def _on_table(
    source: Source, data: Any, roles: list[str], relearn: bool
) -> tuple[Formula, Dated, pd.Index]:
    """The formula on another frame of raw columns, that frame in order, and its given labels."""
    formula = cast(Formula, source.formula)
    table, given, _ = formula_table(data, None, source.dates)
    source.require_columns(table.data, roles)
    frame = formula.own_columns(table.data).reindex(columns=formula.frame.columns)
    if relearn:
        return replace(formula, frame=frame, learnt_on=None, used=None), table, given
    return formula.on(frame), table, given


def other_table(
    source: Source, given: dict[str, Any], relearn: bool
) -> tuple[Formula, Dated, dict[str, Any]]:
    """The formula on the frame `given` as endog, that frame, and the other inputs beside it."""
    outside = {role: data for role, data in given.items() if role != "endog" and data is not None}
    roles = [role for role in source.roles if role not in outside]
    formula, table, labels = _on_table(source, given["endog"], roles, relearn)
    if not (set(outside) <= set(source.roles) and all(map(source.computes, roles))):
        raise _takes_others(source)
    return formula, table, outside_values(outside, table, labels)


def other_inputs(source: Source, given: dict[str, Any], relearn: bool) -> dict[str, Any]:
    """A constructor's data, from other values of the model's variables."""
    given = {role: as_input(data, role, source) for role, data in given.items() if data is not None}
    if list(given) != source.roles:
        raise _takes_others(source)
    for role in source.raw_frames(given):
        formula, table, _ = _on_table(source, given[role], [role], relearn)
        given[role] = table._replace(data=formula.terms(role, None if relearn else 0))
    tables = read_tables(given, source.dates)
    for role, table in tables.items():
        if isinstance(table, Dated) and isinstance(given[role], (pd.Series, pd.DataFrame)):
            data, names = table.data, source.names(role)
            if isinstance(data, pd.DataFrame) and set(map(str, data.columns)) == set(names):
                tables[role] = table._replace(data=in_order(data, role, names))
            elif isinstance(data, pd.DataFrame) and len(data.columns) == len(names):
                _options.check_places(role, [*map(str, data.columns)], names)
            _check_reading(source, role, data)
    return tables


def _check_reading(source: Source, role: str, data: Any) -> None:
    """Refuse raw values where the formula's term is expected."""
    values = read_columns(data, role)[0].values
    problem = source.check_reading(role, values, raw=False, follows=False)
    if not problem and source.formula is not None and source.dates is not None:
        rows = source.dates.rows.get_indexer(data.index)
        terms = np.where(rows >= 0, source.values(role)[rows, 0], np.nan)
        if isinstance(data, pd.Series) and data.name in source.raw:
            raw = source.known(role, raw=True)[data.name]
            if raw.dtype.kind == "f" and np.allclose(values[rows >= 0], raw.iloc[rows[rows >= 0]]):
                problem = source.misread(role, data, values, terms)
    if problem:
        raise ValueError(problem)


def renamed(fresh: Sample, old: Sample) -> Sample:
    """New data under the names that the parameters have."""
    fields = [f"{role}_names" for role in ("endog", *REGRESSOR_ROLES)]
    names = {field: getattr(old, field) for field in fields}
    if any(len(getattr(fresh, field)) != len(own) for field, own in names.items()):
        every = ", ".join(name for own in names.values() for name in own)
        raise ValueError(f"The new data need the model's columns: {every}.")
    return replace(fresh, **names, dummies=old.dummies)


def rows_between(old: Sample, new: Sample) -> int | None:
    """From the first row of `old` to that of `new`, if their dates, values or row numbers tell."""
    if not (is_time(old.index) and is_time(new.index)):
        return _between_undated(old, new)
    first, second = old.calendar.rows, new.calendar.rows
    try:
        second = comparable(second, first, "", "")
    except ValueError:
        return None
    if second[0] > first[-1]:
        return len(first) - 1 + _steps_to(first, second)
    if first[0] > second[-1]:
        return 1 - len(second) - _steps_to(second, first)
    return int(first.searchsorted(second[0]) - second.searchsorted(first[0]))


def _steps_to(earlier: pd.Index, later: pd.Index) -> int:
    """From the last row of one to the first of the other. Holidays in between count as rows."""
    if (steps := steps_after(earlier, later[:1])) is not None:
        return round(steps[0])
    (gap,) = gaps_in_days(earlier[-1:].append(later[:1]))
    if gap <= gaps_in_days(earlier).max():
        return 1
    ahead = following(earlier, int(gap / step_in_days(earlier)) + 1)
    return 1 + int((local_times(ahead) < local_times(later[:1])[0]).sum())


def _between_undated(old: Sample, new: Sample) -> int | None:
    """Any frame is numbered from zero, so row numbers count only if they go on from the fit's."""
    if (start := _start_within(new.endog, old.endog)) is not None:
        return start
    if (start := _start_within(old.endog, new.endog)) is not None:
        return -start
    before, after = old.row_labels, new.row_labels
    if new.index is None or before.dtype.kind + after.dtype.kind != "ii" or after[0] <= before[-1]:
        return None
    if not (before.is_monotonic_increasing and before.is_unique):
        return None
    return old.nobs - 1 + max(round(grid_steps(before, after[:1])[0]), 1)


def _start_within(series: FloatArray, other: FloatArray) -> int | None:
    """The first row of `other` from which `series` repeats it, for five rows or more."""
    series, other = (values.reshape(len(values), -1)[:, 0] for values in (series, other))
    for start in np.flatnonzero(np.isclose(other[:-4], series[0], 1e-9, 0)).tolist():
        shared = other[start : start + len(series)]
        if np.ptp(shared) and np.allclose(shared, series[: len(shared)], 1e-9, 0):
            return start
    return None
