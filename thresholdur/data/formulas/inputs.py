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
    selected,
    taken,
)
from ..reading import align, extent, read_columns
from ..spellings import Labels
from .formula import Formula, beside


def formula_table(
    data: Any, subset: Any = None, like: Labels | None = None
) -> tuple[Dated, pd.Index, Any]:
    """The data in time order, its labels as they were given, and a mask of the rows in `subset`."""
    frame = as_frame(data)
    table = read_dates(frame, "data", like, numbers=True)
    if is_foreign_table(data):  # its row numbers are not the user's
        table = table._replace(labels=table.labels._replace(shown=None))
    if subset is not None and is_time(table.labels.rows) and not table.labels.rows.is_unique:
        table, subset = taken(table, np.flatnonzero(selected(table, frame.index, subset))), None
    table = in_time_order(table, "data")
    if not table.labels.rows.is_unique:
        rows = pd.RangeIndex(len(table.data))
        table = table._replace(
            data=table.data.set_axis(rows), labels=Labels(rows, "", table.labels.rows)
        )
    return table, frame.index, None if subset is None else selected(table, frame.index, subset)


def outside_threshold(values: Any, table: Dated, given: pd.Index) -> Any:
    """A threshold variable that is no expression. With dates of its own, it keeps earlier rows."""
    if not isinstance(values, (pd.Series, pd.DataFrame)):
        return beside(by_row(values, len(given), "threshold_var"), table, given, "threshold_var")
    by_number = table.labels.shown is not None and values.index.dtype == given.dtype
    if values.index.equals(given) or (by_number and not table.labels.spelling):
        return beside(values, table, given, "threshold_var")
    return values


def model_inputs(
    formula: Formula, table: Dated, chosen: Any, threshold_var: Any, history: int,
    delays: tuple[int, ...], drop: bool,
) -> tuple[dict[str, Any], Formula]:  # fmt: skip
    """The constructor's data, and the formula with the rows that its categories are learnt on:
    those that are complete, `chosen`, and have a `history` of earlier rows."""
    if threshold_var is None:
        threshold_var = formula.threshold_var()
    rows, labels = formula.frame.index, table.labels
    inside = np.ones(len(rows), dtype=bool) if chosen is None else chosen
    if not inside.any() and len(rows):
        raise ValueError("subset selects no row of data.")
    after_first, before_last = np.cumsum(inside) > 0, np.cumsum(inside) < inside.sum()
    holes = rows[~inside & after_first & before_last]
    endog = table._replace(data=formula.endog())
    endog = endog if inside.all() else taken(endog, np.flatnonzero(inside))

    def inputs(exog: Any) -> dict[str, Any]:
        given = {"endog": endog, "exog": exog, "threshold_var": threshold_var}
        given = {role: data for role, data in given.items() if data is not None}
        for role in [*given][1:]:
            if given[role].index.equals(rows):
                given[role] = Dated(given[role], labels)
            if len(holes):
                own = in_time_order(given[role], role, labels)
                dates = comparable(own.labels.rows, rows, role, "data")
                given[role] = taken(own, np.flatnonzero(~dates.isin(holes)))
        return given

    if formula.learnt_on is None and (gaps := formula.missing_factors()) is not None:
        tables, aligned, _ = align(inputs(gaps))
        variables = [v for role, data in tables.items() for v in read_columns(data, role)]
        assert aligned is not None
        kept, starts, stop, _ = extent(variables, aligned.rows, drop, delays[0])
        first = max(starts["endog"] + history, starts["exog"])
        if threshold_var is not None:
            first = max(first, starts["threshold_var"] + delays[-1])
        formula = replace(formula, used=rows.isin(aligned.rows[kept[min(first, stop - 1) : stop]]))
    new_from = None if formula.learnt_on is None else int(inside.argmax())
    return inputs(formula.exog(new_from)), formula
