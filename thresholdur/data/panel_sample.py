"""A panel regression's data. Its Sample has the rows by unit and then by date, under a
MultiIndex."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._types import IndexArray
from .calendars import label
from .dates import Dated, as_frame, by_row
from .formulas.expressions import PANEL_LEVELS
from .panel import read_rows
from .reading import assemble, check_roles, read_columns
from .sample import Sample
from .spellings import Labels

_NEEDS_UNITS = (
    "A panel needs several units, each with its dates. Give the data a MultiIndex of unit and "
    "date; or in from_formula and predict, name those columns with unit= and time=."
)


def in_panel_order(data: Any, unit: Any = None, time: Any = None, several: bool = True) -> Dated:
    """A long table sorted by unit and date, with any named levels of its index as columns too.
    Unless it must have `several` units, a MultiIndex may hold one."""
    frame = as_frame(data)
    if (
        unit is None
        and not several
        and frame.index.nlevels == 2
        and frame.index.get_level_values(0).nunique() == 1
    ):
        unit = frame.index.names[0]
    if (rows := read_rows(frame, "data", unit, time)) is None:
        raise ValueError(_NEEDS_UNITS)
    ranks = pd.factorize(rows.units, sort=True)[0]
    order = np.lexsort((rows.date, ranks[rows.unit]))
    levels = rows.units[rows.unit[order]], rows.dates[rows.date[order]]
    index = pd.MultiIndex.from_arrays(levels, names=PANEL_LEVELS)
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    table = frame.reset_index(named) if named else frame
    labels = Labels(index, index_out=frame.index[order], columns=rows.columns)
    return Dated(table.iloc[order].set_axis(index), labels, order, len(frame))


def beside(values: Any, given: pd.Index, table: Dated, role: str) -> Any:
    """Another input on the `table`'s rows: by the labels that those were `given`, or by
    position."""
    if not isinstance(values, (pd.Series, pd.DataFrame)):
        rows = by_row(values, len(given), role) if np.ndim(values) < 2 else np.asarray(values)
        by_row(rows[:, 0] if rows.ndim > 1 else rows, len(given), role)
        return rows[table.order]
    if not values.index.equals(given):
        alike = values.index.nlevels == given.nlevels and values.index.is_unique
        if not (alike and given.isin(values.index).any()):
            raise ValueError(f"{role} cannot be aligned with the panel; give it the same index.")
        values = values.reindex(given)
    return values.iloc[table.order]


def panel_codes(index: pd.Index) -> tuple[IndexArray, IndexArray]:
    """The number of each row's unit, and of its date."""
    return index.get_level_values(0).factorize()[0], index.get_level_values(1).factorize(True)[0]


def panel_sample(inputs: dict[str, Any], table: Dated, missing: Any, chosen: Any = None) -> Sample:
    """The `chosen` rows of inputs that are in the order of the `table`. Missing values are trimmed
    at each unit's ends, as lags leave them; others are refused or dropped."""
    drop = _options.choice(missing, "missing", ("raise", "drop", "none")) == "drop"
    variables = [
        v for role, own in inputs.items() if own is not None for v in read_columns(own, role)
    ]
    check_roles(variables, system=False)
    index, rows = table.labels.rows, np.arange(len(table.data))
    rows = rows if chosen is None else rows[chosen]
    absent = np.array([np.isnan(variable.values[rows]) for variable in variables])
    complete = pd.Series(~absent.any(axis=0)).groupby(panel_codes(index)[0][rows])
    seen, kept = complete.cumsum(), ~absent.any(axis=0)
    holes = np.flatnonzero(~kept & (seen > 0) & (seen < complete.transform("sum")))
    if len(holes) and not drop:
        name, (unit, date) = variables[absent[:, holes[0]].argmax()].name, index[rows[holes[0]]]
        raise ValueError(
            f"{name} has a missing value inside the sample, first for {unit} at {label(date)} "
            f"({len(holes)} in all). Fill it, or pass missing='drop' to leave such rows out."
        )
    if not kept.any():
        raise ValueError("No row of the panel has all its variables. Check the columns chosen.")
    variables = [variable._replace(values=variable.values[rows[kept]]) for variable in variables]
    labels = table.labels.take(rows[kept])
    sample = assemble(variables, labels, drop, 0, False, (table.length, table.order[rows[kept]]))
    return replace(sample, dropped=int((~kept).sum()))


def read_panel_sample(endog: Any, exog: Any, threshold_var: Any, missing: Any) -> Sample:
    if isinstance(endog, Sample):
        return endog
    if not isinstance(endog, (pd.Series, pd.DataFrame)) or endog.index.nlevels < 2:
        raise ValueError(_NEEDS_UNITS)
    table = in_panel_order(pd.DataFrame({"": 0.0}, endog.index))
    given = {"endog": endog, "exog": exog, "threshold_var": threshold_var}
    inputs = {r: beside(own, endog.index, table, r) for r, own in given.items() if own is not None}
    return panel_sample(inputs, table, missing)
