"""The regressors and threshold variable of the rows that a regression is to predict."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ..._types import Columns, FloatArray
from ...data.calendars import calendar_places, is_time
from ...data.dates import Dated, as_table, comparable
from ...data.formulas.expressions import PANEL_LEVELS
from ...data.formulas.formula import Formula
from ...data.reading import read_columns
from ...data.sample import Sample


def _with_history(formula: Formula, new: pd.DataFrame) -> tuple[pd.DataFrame, Any]:
    """Dated rows among those of the fit, which their lags may need, with an empty row for each date
    that neither has; and where the new ones are."""
    old = formula.frame
    if not re.search(r"\b(lag|diff|shift|rolling|pct_change)\b", " ".join(formula.texts.values())):
        return new, slice(None)
    panel = tuple(old.index.names) == PANEL_LEVELS
    if not (panel or (is_time(old.index) and is_time(new.index))):
        return new, slice(None)
    if not panel and new.index.dtype != old.index.dtype:
        new = new.set_axis(comparable(new.index, old.index, "exog", "the sample"))
    rows = pd.concat([old[~old.index.isin(new.index)], new])
    if panel:  # its lags go by the calendar, in any order
        return rows, slice(-len(new), None)
    rows = rows.sort_index()
    places = calendar_places(rows.index)
    return rows.set_axis(places).reindex(range(places[-1] + 1)), places[
        rows.index.get_indexer(new.index)
    ]


def evaluated(formula: Formula, frame: pd.DataFrame) -> tuple[Any, Any]:
    """A formula's regressors and threshold variable on other rows, with what it has learnt."""
    needed = {*formula.columns_of("exog"), *formula.columns_of("threshold_var")}
    if lacking := sorted(needed - set(frame.columns)):
        raise ValueError(f"The new rows lack the columns {lacking}, which the formula needs.")
    rows, places = _with_history(formula, formula.own_columns(frame))
    own = formula.on(rows)
    found = own.regressors("exog", 0) if "exog" in own.texts else None, own.threshold_var()
    exog, keys = (v if v is None else v.iloc[places].set_axis(frame.index) for v in found)
    return exog, keys


def as_given(values: FloatArray, table: Dated) -> pd.Series:
    """Values for the sorted rows of a table, in the order and under the labels that it had."""
    labels = table.labels.rows if table.labels.index_out is None else table.labels.index_out
    series = pd.Series(values, labels, name="predicted")
    return series if isinstance(table.order, slice) else series.iloc[np.argsort(table.order)]


def regressors(sample: Sample, exog: Any) -> Columns:
    """The columns of a frame that has the sample's names, or else any in the sample's order."""
    names = list(sample.exog_names)
    if not names:
        return []
    if exog is None:
        raise ValueError(f"The new rows need exog, with the columns {names}.")
    table = as_table(exog, "exog")
    if isinstance(table, pd.DataFrame) and set(names) <= set(map(str, table.columns)):
        table = table.rename(columns=str)[names]
    found = read_columns(table, "exog")
    if len(found) != len(names):
        raise ValueError(f"exog needs the columns {names}, without a constant; got {len(found)}.")
    if not isinstance(table, np.ndarray):
        _options.check_places("exog", [variable.name for variable in found], names)
    return [(name, variable.values) for name, variable in zip(names, found, strict=True)]


def keys(sample: Sample, exog: Any, threshold_var: Any) -> FloatArray:
    """The threshold variable, which may be a column of `exog` under its name; but not if another
    regressor has that name too, as when one is a shifted Series."""
    name, rows = sample.threshold_name, sample.rows(0)
    if threshold_var is None and isinstance(exog, pd.DataFrame) and name in exog:
        namesake = dict(sample.columns("exog")).get(name)
        if namesake is None or np.array_equal(namesake[rows], sample.delayed(0, rows)):
            threshold_var = exog[name]
    if threshold_var is None:
        raise ValueError(f"The new rows need threshold_var, the values of {sample.threshold_name}.")
    labelled = (pd.Series, pd.DataFrame)
    both = isinstance(exog, labelled) and isinstance(threshold_var, labelled)
    if both and not threshold_var.index.equals(exog.index):
        threshold_var = threshold_var.reindex(exog.index)
    found = read_columns(as_table(threshold_var, "threshold_var"), "threshold_var")
    if len(found) != 1 or (exog is not None and len(found[0].values) != len(exog)):
        raise ValueError("threshold_var must be one series, with a value for each row of exog.")
    return found[0].values
