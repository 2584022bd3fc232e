"""Other data for a fitted model, read as its own were."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from ..calendars import is_time, steps_after
from ..dates import Dated, comparable
from ..formulas.formula import Formula
from ..formulas.inputs import formula_table, outside_threshold
from ..reading import ROLES, read_columns, read_tables
from ..sample import Sample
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
    source: Source, data: Any, threshold_var: Any, relearn: bool
) -> tuple[Formula, Dated, Any]:
    """The formula on one frame for all variables, that frame, and any outside threshold."""
    outside = threshold_var is not None
    roles = ["endog", "exog"] if outside else [*ROLES]
    formula, table, given = _on_table(source, data, roles, relearn)
    if (outside or bool(formula.threshold_text)) != ("threshold_var" in source.roles):
        raise _takes_others(source)
    return formula, table, outside_threshold(threshold_var, table, given) if outside else None


def other_inputs(
    source: Source, endog: Any, exog: Any, threshold_var: Any, relearn: bool
) -> dict[str, Any]:
    """A constructor's data, from other values of the model's variables."""
    given = {"endog": endog, "exog": exog, "threshold_var": threshold_var}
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
