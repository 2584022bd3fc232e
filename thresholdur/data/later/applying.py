"""Other data for a fitted model, read as its own were."""

from dataclasses import replace
from typing import Any, cast

import pandas as pd

from ..calendars import is_time, steps_after
from ..dates import Dated, comparable
from ..formulas.formula import Formula
from ..formulas.inputs import formula_table, outside_threshold
from ..reading import ROLES, read_columns, read_tables
from ..sample import Sample
from ..spellings import Labels
from .source import Source, in_order


def _takes_others(source: Source) -> ValueError:
    return ValueError(f"This model takes {' and '.join(source.roles)}; pass just those.")


def other_table(
    source: Source, data: Any, threshold_var: Any, relearn: bool
) -> tuple[Formula, Labels, Any]:
    """The formula on another frame of raw columns, its labels, and any outside threshold."""
    formula, outside = cast(Formula, source.formula), threshold_var is not None
    table, given, _ = formula_table(data, None, source.dates)
    source.require_columns(table.data, ["endog", "exog"] if outside else [*ROLES])
    if (outside or bool(formula.threshold_text)) != ("threshold_var" in source.roles):
        raise _takes_others(source)
    frame = formula.own_columns(table.data).reindex(columns=formula.frame.columns)
    formula = (
        replace(formula, frame=frame, learnt_on=None, used=None) if relearn else formula.on(frame)
    )
    return (
        formula,
        table.labels,
        outside_threshold(threshold_var, table, given) if outside else None,
    )


def other_inputs(source: Source, endog: Any, exog: Any, threshold_var: Any) -> dict[str, Any]:
    """A constructor's data, from other values of the model's variables."""
    given = {"endog": endog, "exog": exog, "threshold_var": threshold_var}
    given = {role: data for role, data in given.items() if data is not None}
    if list(given) != source.roles:
        raise _takes_others(source)
    tables = read_tables(given, source.dates)
    for role, table in tables.items():
        if isinstance(table, Dated):
            data, names = table.data, source.names(role)
            if isinstance(data, pd.DataFrame) and set(map(str, data.columns)) == set(names):
                tables[role] = table._replace(data=in_order(data, role, names))
            values = read_columns(data, role)[0].values
            problem = source.check_reading(role, values, raw=False, follows=False)
            if problem and isinstance(given[role], (pd.Series, pd.DataFrame)):
                raise ValueError(problem)
    return tables


def renamed(fresh: Sample, old: Sample) -> Sample:
    """New data under the names that the parameters have."""
    if (fresh.endog.shape[1:], fresh.exog.shape[1]) != (old.endog.shape[1:], old.exog.shape[1]):
        names = ", ".join(old.endog_names + old.exog_names)
        raise ValueError(f"The new data need the model's columns: {names}.")
    return replace(fresh, endog_names=old.endog_names, exog_names=old.exog_names)


def rows_between(old: Sample, new: Sample) -> int | None:
    """From the first row of `old` to that of `new`, if both are on one calendar."""
    if not (is_time(old.index) and is_time(new.index)):
        return None
    first, second = old.calendar.rows, new.calendar.rows
    try:
        second = comparable(second, first, "", "")
    except ValueError:
        return None
    steps = steps_after(first, second[:1])
    if steps is not None and steps[0] > 0:
        return len(first) - 1 + round(steps[0])
    return int(first.searchsorted(second[0]) - second.searchsorted(first[0]))
