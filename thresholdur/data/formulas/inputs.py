"""From a formula and its data to the inputs of a model."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..calendars import is_time
from ..dates import (
    Dated,
    as_frame,
    by_row,
    comparable,
    in_time_order,
    is_foreign_table,
    read_dates,
    taken,
)
from ..lookup import selected
from ..reading import ROLES, align, extent, read_columns
from ..sample import REGRESSOR_ROLES
from ..spellings import Labels
from .formula import Formula, aligned_with


def formula_table(
    data: Any, subset: Any = None, like: Labels | None = None, time: Any = None
) -> tuple[Dated, pd.Index, Any]:
    """The data in time order, its labels as they were given, and a mask of the rows in `subset`."""
    frame = as_frame(data)
    table = read_dates(frame, "data", like, numbers=True, time=time)
    if is_foreign_table(data):  # its row numbers are not the user's
        table = table._replace(labels=table.labels._replace(index_out=None))
    if subset is not None and is_time(table.labels.rows) and not table.labels.rows.is_unique:
        table, subset = taken(table, np.flatnonzero(selected(table, frame.index, subset))), None
    table = in_time_order(table, "data")
    if not table.labels.rows.is_unique:
        rows = pd.RangeIndex(len(table.data))
        labels = table.labels._replace(rows=rows, index_out=table.labels.rows)
        table = table._replace(data=table.data.set_axis(rows), labels=labels)
    return table, frame.index, None if subset is None else selected(table, frame.index, subset)


def split_expressions(given: dict[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
    """The roles that are given as text or a list of names, and those that are given as values."""
    texts: dict[str, str] = {}
    values: dict[str, Any] = {}
    for role, data in given.items():
        named = isinstance(data, (list, tuple)) and all(isinstance(name, str) for name in data)
        if named and data and role in REGRESSOR_ROLES:
            data = " + ".join(data)
        if data is not None:
            (texts if isinstance(data, str) else values)[role] = data
    return texts, values


def outside_values(values: dict[str, Any], table: Dated, given: pd.Index) -> dict[str, Any]:
    """The inputs that are not expressions, aligned with a formula's `table`."""
    return {role: _outside(data, role, table, given) for role, data in values.items()}


def _outside(values: Any, role: str, table: Dated, given: pd.Index) -> Any:
    """Align one input with `table`. One that has dates of its own keeps its earlier rows."""
    if not isinstance(values, (pd.Series, pd.DataFrame)):
        if role in REGRESSOR_ROLES and np.ndim(values) == 2 and len(values) == len(given):
            return pd.DataFrame(np.asarray(values)[table.order], table.data.index)
        return aligned_with(by_row(values, len(given), role), table, given, role)
    if values.index.equals(given) or (table.labels.columns and values.index.dtype == given.dtype):
        return aligned_with(values, table, given, role)
    return values


def model_inputs(
    formula: Formula, table: Dated, chosen: Any, outside: dict[str, Any], history: int,
    delays: tuple[int, ...], drop: bool,
) -> tuple[dict[str, Any], Formula]:  # fmt: skip
    """The constructor's data, and the formula with the rows that its categories are learnt on:
    those that are complete, `chosen`, and have a `history` of earlier rows."""
    if "threshold_var" not in outside:
        outside = {**outside, "threshold_var": formula.threshold_var()}
    rows, labels = formula.frame.index, table.labels
    inside = np.ones(len(rows), dtype=bool) if chosen is None else chosen
    if not inside.any() and len(rows):
        raise ValueError("subset selects no row of data.")
    after_first, before_last = np.cumsum(inside) > 0, np.cumsum(inside) < inside.sum()
    holes = rows[~inside & after_first & before_last]
    endog = table._replace(data=formula.endog())
    endog = endog if inside.all() else taken(endog, np.flatnonzero(inside))

    def inputs(regressors: dict[str, Any]) -> dict[str, Any]:
        given = {"endog": endog, **regressors, **outside}
        given = {role: given[role] for role in ROLES if given.get(role) is not None}
        for role in [*given][1:]:
            if given[role].index.equals(rows):
                given[role] = Dated(given[role], labels)
            if len(holes):
                ordered = in_time_order(given[role], role, labels)
                dates = comparable(ordered.labels.rows, rows, role, "data")
                given[role] = taken(ordered, np.flatnonzero(~dates.isin(holes)))
        return given

    if formula.learnt_on is None and (gaps := formula.missing_factors()) is not None:
        tables, aligned, _ = align(inputs(gaps))
        variables = [v for role, data in tables.items() for v in read_columns(data, role)]
        assert aligned is not None
        kept, starts, stop, _ = extent(variables, aligned.rows, drop, delays[0])
        first = max(starts["endog"] + history, *map(starts.__getitem__, REGRESSOR_ROLES))
        if outside["threshold_var"] is not None:
            first = max(first, starts["threshold_var"] + delays[-1])
        formula = replace(formula, used=rows.isin(aligned.rows[kept[min(first, stop - 1) : stop]]))
    new_from = None if formula.learnt_on is None else int(inside.argmax())
    computed = [role for role in REGRESSOR_ROLES if role in formula.texts and role not in outside]
    return inputs({r: formula.regressors(r, new_from) for r in computed}), formula
