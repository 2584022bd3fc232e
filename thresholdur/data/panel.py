"""Several units' series on one calendar, from a wide table or a long one."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._types import IndexArray
from .calendars import is_time, label, levels_of
from .dates import as_frame, as_table, in_time_order, label_columns, named_fields, read_dates
from .fields import Fields, find_dates
from .sample import Sample
from .spellings import read_labels


class PanelRows(NamedTuple):
    """The unit and the date of each row of a long table, as places in `units` and `dates`."""

    unit: IndexArray
    date: IndexArray
    units: pd.Index  # in the order in which they first appear
    dates: pd.Index  # in time order
    columns: tuple[Hashable, ...]  # those that hold the labels


def _is_text(field: pd.Index) -> bool:
    if field.dtype.kind in "iufbM":
        return False
    return bool(pd.to_numeric(field.dropna().astype(str), errors="coerce").isna().mean() > 0.5)


def _dating_levels(levels: Fields, name: str) -> Fields:
    """Where no name tells, the level that holds dates, or else the last, as in linearmodels."""
    dated = (own for own in reversed(levels) if is_time(read_labels(own.dropna(), name).rows))
    return [next(dated, levels[-1])]


def _keys(frame: pd.DataFrame, name: str, unit: Any, time: Any) -> tuple[Fields, Fields]:
    """The fields that may name the rows' units, and those that date them."""
    levels = levels_of(frame.index)
    nested, fields = len(levels) > 1, [*levels, *label_columns(frame)]
    if time is not None:
        named = [field.name for field in named_fields(frame, time)]
        dates = [next(field for field in fields if field.name == own) for own in named]
    elif nested:
        others = [level for level in levels if unit is None or level.name != unit]
        dates = [*(find_dates(levels, name, None, True) or _dating_levels(others, name))]
    else:
        dates = [*find_dates(fields, name, None, True)]
    if unit is not None:
        return named_fields(frame, unit, "unit"), dates
    rest = [own for own in (levels if nested else fields) if all(own is not d for d in dates)]
    if nested:
        return [level for level in rest if level.nunique() > 1], dates
    if not dates or not pd.MultiIndex.from_arrays(dates).dropna().has_duplicates:
        return [], dates
    texts = [field for field in rest if _is_text(field) and field.nunique() > 1]
    # Whole numbers may be units' codes, if there are not many more of them than rows at a date.
    most = min(2 * pd.MultiIndex.from_arrays(dates).value_counts().max(), len(frame) / 2)
    codes = [own for own in rest if own.dtype.kind in "iu" and 1 < own.nunique() <= most]
    apart = [
        field for field in texts + codes if pd.MultiIndex.from_arrays([field, *dates]).is_unique
    ]
    if not apart:  # the repeated rows are then named
        return texts, dates
    fewest = min(apart, key=pd.Index.nunique)  # a name and its code are the same units
    alike = (np.array_equal(field.factorize()[0], fewest.factorize()[0]) for field in apart)
    return [fewest] if all(alike) else apart, dates


def read_rows(frame: pd.DataFrame, name: str, unit: Any, time: Any) -> PanelRows | None:
    """The labels of a long table; None if nothing in it names units."""
    if frame.empty:
        return None
    units, dates = _keys(frame, name, unit, time)
    if not units:
        return None
    if len(units) > 1:
        names = " or ".join(repr(field.name) for field in units)
        raise ValueError(f"The units of {name} may be in {names}. Say which with unit=.")
    if not dates:
        raise ValueError(f"The rows of {name} need dates. Name their column with time=.")
    if any(field.hasnans for field in (*units, *dates)):
        raise ValueError(f"{name} has rows without a unit or a date. Label them, or drop them.")
    codes, distinct = pd.MultiIndex.from_arrays(dates).factorize()
    heads = ["date" if field.name is None else field.name for field in dates]
    calendar = distinct.to_frame(index=False, name=heads)
    ordered = in_time_order(read_dates(calendar, name, time=heads), name)
    places = np.arange(len(calendar))[ordered.order].argsort()[codes]
    members, names = units[0].factorize()
    merged, names = pd.Index([n.strip() if isinstance(n, str) else n for n in names]).factorize()
    members = merged[members]
    repeated = pd.Index(members * len(calendar) + places).duplicated()
    if repeated.any():
        row = int(repeated.argmax())
        raise ValueError(
            f"{name} has several rows for {units[0][row]} at "
            f"{label(ordered.labels.rows[places[row]])}. Keep one for each unit and date; if other "
            "columns complete the date, list them in time=."
        )
    columns = tuple(field.name for field in (*units, *dates) if field.name in frame.columns)
    return PanelRows(members, places, names, ordered.labels.rows, columns)


class Panel(NamedTuple):
    """Each unit's name and its values, which are as yet unread, so that one may fail alone."""

    series: list[tuple[Any, Any]]
    dates: pd.Index  # in time order

    def places(self, sample: Sample) -> IndexArray:
        """Where the rows of one unit's `sample` lie among the `dates`."""
        if is_time(self.dates):
            return self.dates.get_indexer(sample.index)
        return np.arange(sample.nobs) if sample.given is None else sample.given[1]


def _unstacked(frame: pd.DataFrame, rows: PanelRows) -> Panel:
    values = frame.drop(columns=list(rows.columns))
    texts = [field.name for field in label_columns(values) if _is_text(field)]
    if len(texts) < values.shape[1]:  # such as the series' code, beside its values
        values = values.drop(columns=texts)
    if values.shape[1] != 1:
        example = f"data[{[*rows.columns, *values.columns[-1:]]}]"
        raise ValueError(
            f"Beside its units and dates, data must have one column of values; it has "
            f"{list(values.columns)}. Select one, as in {example}."
        )
    cells = values.iloc[:, 0].set_axis(pd.MultiIndex.from_arrays([rows.date, rows.unit]))
    wide = cells.unstack().set_axis(rows.dates).set_axis(rows.units, axis=1)
    return Panel(list(wide.items()), rows.dates)


def read_panel(data: Any, unit: Any, time: Any) -> Panel:
    """A table with a column for each unit, or with a row for each unit and date."""
    framed = isinstance(data, Mapping) or time is not None or unit is not None
    table = as_table(as_frame(data) if framed else data, "data")
    if isinstance(table, np.ndarray):
        numbered = enumerate(np.atleast_2d(table.T), 1)
        series = [(f"y{j}" if table.ndim == 2 else "y", values) for j, values in numbered]
        return Panel(series, pd.RangeIndex(len(table)))
    frame = pd.DataFrame(table)
    if (rows := read_rows(frame, "data", unit, time)) is not None:
        return _unstacked(frame, rows)
    if frame.columns.nlevels == 2 and frame.columns.get_level_values(0).nunique() == 1:
        frame = frame.droplevel(0, axis=1)  # as unstack leaves a frame
    read = read_dates(frame, "data", numbers=frame.shape[1] > 1, time=time)
    if read.labels.columns and 3 * read.labels.rows.duplicated().sum() > len(frame):
        others = [name for name in frame.columns if name not in read.labels.columns]
        raise ValueError(
            f"data has several rows for each date, so its series seem to be stacked. Say with "
            f"unit= which of {others} names them. If one completes the date, list it in time=."
        )
    ordered = in_time_order(read, "data")  # what is wrong with the dates is so for every series
    if read.labels.columns:  # dates stay in the order given, as weights are
        frame = (read if is_time(read.labels.rows) else ordered).data.rename_axis("date")
        frame = frame.drop(columns=list(read.labels.columns), errors="ignore")
    return Panel(list(frame.items()), ordered.labels.rows)
