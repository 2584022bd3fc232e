"""Which columns or index levels date a table's rows."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .calendars import is_dated, is_time, levels_of
from .spellings import MONTH_NAME, Labels, periods_of, read_labels, spelling_of

Fields = Sequence[pd.Index]  # columns or levels, each under its name

_YEAR = r"(fiscal|calendar)?[_ .]?(years?|yr)|fy|jahr|ann[eé]e|a[ñn]o|anno|jaar"
_TIME_NAME = re.compile(
    rf"(?i){_YEAR}|((obs|observation|sas|trade|ref|time)[_ .]?)?"
    r"(dates?|datetime|time|timestamp|p[eé]riode?|quarter|month|week|day|ds|datum|fecha)"
)
# The parts of a year: how many it has, their columns' names, and their labels as text.
_PARTS = {
    "day": (None, r"d|days?", r"D\d\d?"),
    "week": (53, r"w|wk|weeks?", r"W\d\d?"),
    "month": (12, r"m|mo|mon|mth|months?|monat|mois|mes", rf"M\d\d?|{MONTH_NAME}"),
    "quarter": (4, r"q|qtr|quarters?|quartal|trimestre", r"Q0?\d"),
    "half": (2, r"half|semester", r"[HS]0?\d"),
    "period": (None, r"periods?", r"P\d\d?"),
}
NAME_THEM = "name the columns with time= (in from_formula, for a model), or make them the index"
STACKED = (
    "Several series seem to be stacked. Select one; or test them all with unit_root_table or "
    "panel_unit_root, which take the column that names them as unit=. If other columns or levels "
    "complete the date, name them year, quarter, month or day, or list them in time=. For one "
    "series that is in time order as it is, pass time=False."
)


def has_time_name(labels: pd.Index) -> bool:
    return bool(_TIME_NAME.fullmatch(str(labels.name).strip()))


def read_fields(fields: Fields, name: str, like: Labels | None) -> Labels:
    """The dates in one field; or in a year and its parts, or a day and its time."""
    if len(fields) == 1:
        return read_labels(fields[0], f"{name}[{fields[0].name!r}]", like)
    numbers = {j: own for j, own in enumerate(map(integers, fields)) if own is not None}
    if len(numbers) < len(fields):
        parts = zip(*(field.astype(str) for field in fields), strict=True)
        return read_labels(pd.Index(list(map(" ".join, parts))), name, like)
    year = max(numbers, key=lambda j: numbers[j].max())
    part, *day = sorted(set(numbers) - {year}, key=lambda j: _part_of(fields[j]) == "day")
    kind, names = _part_of(fields[part]) or "period", [field.name for field in fields]
    if len(day) > 1 or numbers[part].max() > 53:
        raise ValueError(f"time names {names}; give a year and its period, or year, month and day.")
    named_fiscal = kind == "month" and re.match(r"(?i)fiscal|fy", str(names[year]))
    # Where rows run on month by month, a fiscal year shows by turning in another than January.
    at_turns = np.abs(np.diff(numbers[part]))[np.diff(numbers[year]) != 0]
    turns_late = numbers[part].max() > 2 and set(at_turns) == {1} and _direction(fields[part])
    if named_fiscal or turns_late:
        raise ValueError(
            f"{names[year]!r} and {names[part]!r} seem to be a fiscal year and the calendar's "
            "months or quarters. Make one column of dates; or if the rows are in time order as "
            "they are, pass time=False."
        )
    if day:
        table = {"year": numbers[year], "month": numbers[part], "day": numbers[day[0]]}
        return Labels(pd.DatetimeIndex(pd.to_datetime(table)))
    return Labels(periods_of(numbers[year], numbers[part], _PARTS[kind][0], like))


def _direction(field: pd.Index) -> int:
    """1 or -1 if a part of the year goes round from row to row, forwards or backwards; else 0."""
    numbers = integers(field) if _part_of(field) else None
    if numbers is None or len(numbers) <= numbers.max():
        return 0
    steps = set(np.diff(numbers) % numbers.max())
    return next((way for way in (1, -1) if steps <= {0, way % numbers.max()}), 0)


def integers(field: pd.Index) -> np.ndarray | None:
    """A field's values as integers, if all are; "Q3", "M07" and "Jul" count as integers too."""
    if field.dtype.kind in "iuf":
        values = field.to_numpy(dtype=float, na_value=np.nan)
        return values.astype(np.int64) if np.all(values == values.round()) else None
    codes, distinct = field.factorize()
    texts = [str(value).strip() for value in distinct[:1000]]
    if all(re.fullmatch(MONTH_NAME, text) for text in texts):
        months = pd.to_datetime([text[:3] for text in texts], format="%b", errors="coerce").month
        return None if months.hasnans else months.to_numpy()[codes]
    if len(distinct) < 1000 and all(re.fullmatch(r"[A-Za-z]?\d{1,4}", text) for text in texts):
        return np.array([int(re.sub(r"\D", "", text)) for text in texts])[codes]
    return None


def _part_of(field: pd.Index) -> str | None:
    """The part of a year that a field holds, if its labels or else its name say so."""
    spelt = [part for part, row in _PARTS.items() if re.fullmatch(row[2], str(field[0]).strip())]
    named = [part for part, row in _PARTS.items() if re.fullmatch(row[1], str(field.name).lower())]
    numbers = integers(field) if spelt or named else None
    if numbers is None or not 1 <= numbers.min() <= numbers.max() <= 53:
        return None
    return (spelt or named)[0]


def _years_with_parts(fields: Fields) -> list[Fields]:
    """Each set of a year's field and its parts that could date rows, from finest to coarsest."""
    named = (field for field in fields if re.fullmatch(_YEAR, str(field.name).strip().lower()))
    years = [field for field in named if integers(field) is not None][:1]
    parts = {_part_of(field): field for field in reversed(fields)} if years else {}
    kinds = [("month", "day"), *((part,) for part in _PARTS if part != "day")]
    return [[*years, *map(parts.get, kind)] for kind in kinds if set(kind) <= set(parts)]


def may_hold_dates(field: pd.Index, numbers: bool) -> bool:
    """Whether a field may date rows. Prices and row numbers may pass for years, so numbers need a
    name that says so."""
    if field.dtype.kind in "iufb":
        return numbers and field.dtype.kind != "b" and has_time_name(field)
    values = field.dropna()
    if 2 * len(values) <= len(field):  # such as the dates of a few events
        return len(values) > 0 and has_time_name(field)
    if field.dtype.kind == "M" or is_dated(field):
        return True
    if pd.to_numeric(values[:200].astype(str), errors="coerce").notna().mean() > 0.5:
        return numbers and has_time_name(field)
    return spelling_of(values) is not None


def find_dates(fields: Fields, name: str, like: Labels | None, numbers: bool) -> Fields:
    """The fields that date the rows. They may hold `numbers` only where those could not be data.
    If none tells all rows apart, the finest is given, for `subset` to choose among its rows."""
    singles = sorted(fields, key=lambda field: not has_time_name(field))
    candidates: list[Fields] = [[field] for field in singles if may_hold_dates(field, numbers)]
    candidates += _years_with_parts(fields) if numbers else []
    if like is not None and len(fields[0]) < 3:  # so few rows differ in their year or month alone
        candidates.sort(key=lambda own: len(own) == 1 and own[0].dtype.kind in "iuf")
    found, errors = [], []
    for own in candidates:
        rows = np.flatnonzero(~np.any([field.isna() for field in own], axis=0))
        try:
            dates = read_fields([field[rows] for field in own], name, like).rows
        except ValueError as error:
            errors.append(error)
            continue
        if is_time(dates):
            found.append((own, pd.Series(dates.factorize(sort=True)[0], rows)))
    best, ranks = max(found, key=lambda pair: pair[1].max(), default=([], pd.Series([0, 0])))
    if not ranks.is_unique:
        coarse = ranks.max() > 0 and _is_coarse(best, ranks, fields)
        if errors and not (coarse and any(map(_direction, fields))):
            raise errors[0]
        return [] if coarse or ranks.max() == 0 else best
    for own, other in found:
        in_order = other.reindex(ranks.sort_values().index).dropna().is_monotonic_increasing
        if not in_order and len(own) == 1:
            raise ValueError(
                f"In {name}, {best[0].name!r} and {own[0].name!r} put the rows in different "
                f"orders. To say which holds their dates, {NAME_THEM}."
            )
    return best


def _is_coarse(dating: Fields, ranks: pd.Series, fields: Fields) -> bool:
    """Whether the `dating` fields are the years or months of finer rows that are in order. A field
    that tells the rows of each apart may name a panel's units instead."""
    per_date = ranks.value_counts().median()
    years = dating[0].dtype.kind in "iuf" or spelling_of(dating[0]) == "fiscal year"
    if not years or per_date < 2 or not ranks.is_monotonic_increasing:
        return False
    few = (field[ranks.index] for field in fields if field.nunique() <= 2 * per_date)
    apart = [field for field in few if pd.MultiIndex.from_arrays([ranks, field]).is_unique]
    return not apart or any(_direction(field) > 0 for field in apart)


def read_levels(index: pd.MultiIndex, name: str, like: Labels | None) -> Labels:
    """The dates in a MultiIndex, which holds a year and its parts, or a single unit's labels."""
    levels = levels_of(index)
    for candidate in [*_years_with_parts(levels), *([level] for level in reversed(levels))]:
        labels = read_fields(candidate, name, like)
        if is_time(labels.rows):
            return labels._replace(index_out=index)
    if sum(level.nunique() > 1 for level in levels) > 1:
        raise ValueError(f"{name} has a MultiIndex of several units. {STACKED}")
    return Labels(index)
