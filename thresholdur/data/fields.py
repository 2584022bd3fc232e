"""Which columns or index levels date a table's rows. Where that is in doubt, it is refused."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .calendars import is_dated, is_time
from .spellings import CONVERT, MONTH_NAME, Labels, periods_of, read_labels, spelling_of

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
_NAME_THEM = "name the columns with time= in from_formula, or make the dates the index"
_AS_GIVEN = "If the rows are in time order as they are, pass time=False or leave that column out."
_FISCAL = (
    "{!r} and {!r} seem to be a fiscal year and the calendar's months or quarters. Make one column "
    "of dates; or if the rows are in time order as they are, pass time=False."
)
STACKED = (
    "Several series seem to be stacked. Select one; or unstack them into columns, which "
    "unit_root_table tests one by one. If other columns or levels complete the date, name them "
    "year, quarter, month or day, or list them in time=. For one series that is in time order as "
    "it is, pass time=False."
)


def has_time_name(labels: pd.Index) -> bool:
    return bool(_TIME_NAME.fullmatch(str(labels.name).strip()))


def read_fields(fields: Fields, name: str, like: Labels | None) -> Labels:
    """The dates in one field; or in a year and its parts, or a day and its time."""
    if len(fields) == 1:
        return read_labels(fields[0], f"{name}[{fields[0].name!r}]", like)
    numbers = {j: own for j, own in enumerate(map(_integers, fields)) if own is not None}
    if len(numbers) < len(fields):
        parts = zip(*(field.astype(str) for field in fields), strict=True)
        return read_labels(pd.Index(list(map(" ".join, parts))), name, like)
    year = max(numbers, key=lambda j: numbers[j].max())
    part, *day = sorted(set(numbers) - {year}, key=lambda j: _part_of(fields[j]) == "day")
    kind, names = _part_of(fields[part]) or "period", [field.name for field in fields]
    if len(day) > 1 or numbers[part].max() > 53:
        raise ValueError(f"time names {names}; give a year and its period, or year, month and day.")
    # Where rows run on month by month, a fiscal year shows by turning in another than January.
    turns, steps = np.diff(numbers[year]) != 0, np.abs(np.diff(numbers[part]))
    if (
        _direction(fields[part])
        and (steps[turns] == 1).all()
        and turns.any()
        and numbers[part].max() > 2
    ):
        raise ValueError(_FISCAL.format(*names))
    if kind == "month" and re.match(r"(?i)fiscal|fy", str(names[year])):
        raise ValueError(_FISCAL.format(*names))
    if day:
        table = {"year": numbers[year], "month": numbers[part], "day": numbers[day[0]]}
        return Labels(pd.DatetimeIndex(pd.to_datetime(table)))
    return Labels(periods_of(numbers[year], numbers[part], _PARTS[kind][0], like))


def _direction(field: pd.Index) -> int:
    """1 or -1 if a part of the year goes round from row to row, forwards or backwards; else 0."""
    numbers = _integers(field) if _part_of(field) else None
    if numbers is None or len(numbers) <= numbers.max():
        return 0
    steps = set(np.diff(numbers) % numbers.max())
    return next((way for way in (1, -1) if steps <= {0, way % numbers.max()}), 0)


def _integers(field: pd.Index) -> np.ndarray | None:
    """Also of "Q3", "M07" and "Jul"."""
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
    """Which part of a year it holds, if its labels or else its name say so."""
    spelt = [part for part, row in _PARTS.items() if re.fullmatch(row[2], str(field[0]).strip())]
    named = [part for part, row in _PARTS.items() if re.fullmatch(row[1], str(field.name).lower())]
    numbers = _integers(field) if spelt or named else None
    if numbers is None or not 1 <= numbers.min() <= numbers.max() <= 53:
        return None
    return (spelt or named)[0]


def _years_with_parts(fields: Fields) -> list[Fields]:
    """From the finest to the coarsest."""
    named = (field for field in fields if re.fullmatch(_YEAR, str(field.name).strip().lower()))
    years = [field for field in named if _integers(field) is not None][:1]
    parts = {_part_of(field): field for field in reversed(fields)} if years else {}
    kinds = [("month", "day"), *((part,) for part in _PARTS if part != "day")]
    return [[*years, *map(parts.get, kind)] for kind in kinds if set(kind) <= set(parts)]


def _may_hold_dates(field: pd.Index, numbers: bool) -> bool:
    """Prices and row numbers may pass for years, so numbers need a name that says so."""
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
    candidates: list[Fields] = [[field] for field in singles if _may_hold_dates(field, numbers)]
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
                f"orders. To say which holds their dates, {_NAME_THEM}."
            )
    return best


def _is_coarse(own: Fields, ranks: pd.Series, fields: Fields) -> bool:
    """Whether they are the years or months of finer rows that are in order. A field that tells
    the rows of each apart may name a panel's units instead."""
    per_date = ranks.value_counts().median()
    years = own[0].dtype.kind in "iuf" or spelling_of(own[0]) == "fiscal year"
    if not years or per_date < 2 or not ranks.is_monotonic_increasing:
        return False
    few = (field[ranks.index] for field in fields if field.nunique() <= 2 * per_date)
    apart = [field for field in few if pd.MultiIndex.from_arrays([ranks, field]).is_unique]
    return not apart or any(_direction(field) > 0 for field in apart)


def read_levels(index: pd.MultiIndex, name: str, like: Labels | None) -> Labels:
    """A year beside its parts, or the labels of a single unit."""
    levels = [index.get_level_values(j) for j in range(index.nlevels)]
    for own in [*_years_with_parts(levels), *([level] for level in reversed(levels))]:
        labels = read_fields(own, name, like)
        if is_time(labels.rows):
            require_order(own[0], labels, name)
            return labels._replace(shown=index)
    if sum(level.nunique() > 1 for level in levels) > 1:
        raise ValueError(f"{name} has a MultiIndex of several units. {STACKED}")
    return Labels(index)


def require_order(index: pd.Index, read: Labels, name: str) -> None:
    """Row numbers are never sorted, so an index that may be times as well must not fall."""
    if index.dtype.kind not in "iuf":
        if not is_time(read.rows):
            _require_unread_order(index, f"The index of {name}", CONVERT)
        return
    if index.is_monotonic_increasing or not index.is_unique or _integers(index) is None:
        return
    evenly = len(index) > 11 and not np.ptp(np.diff(np.sort(index)))  # as weeks in a spreadsheet
    doubtful = is_time(index) or (is_time(read.rows) and evenly)
    if (not is_time(read.rows)) if has_time_name(index) else doubtful:
        raise ValueError(
            f"The index of {name} is out of order, and may hold years or other dates, or old row "
            "numbers. For years, use sort_index(); convert other dates with pd.to_datetime. If the "
            "rows are in time order as they are, use reset_index(drop=True)."
        )


def require_no_dates(frame: pd.DataFrame, fields: Fields, name: str, numbers: bool) -> None:
    """Of a frame whose rows would stay as they are."""
    heads = frame.columns.get_level_values(-1)
    if numbers and len(heads) > 4 and not isinstance(heads, pd.RangeIndex) and spelling_of(heads):
        raise ValueError(
            f"{name} has its dates in the columns, such as {heads[-1]!r}. Transpose it: make the "
            "series' names the index, and use .T."
        )
    for field in fields:
        what, cure = f"The column {field.name!r} of {name}", f"For dates, {_NAME_THEM}. {_AS_GIVEN}"
        if field.dtype.kind in "iuf" and _counts_time(field.dropna()):
            raise ValueError(f"{what} may hold dates or periods, and is out of order. {cure}")
        if field.dtype.kind not in "iufb" and not _may_hold_dates(field, False):
            _require_unread_order(field.dropna(), what, f"{CONVERT} {cure}")


def _counts_time(field: pd.Index) -> bool:
    """Whether it is out of order, and holds numbers that spell dates, a run of years, or periods
    under a name for them."""
    if field.is_monotonic_increasing:
        return False
    if has_time_name(field) and field.is_unique:
        return True
    read = read_labels(field, "")
    if is_dated(read.rows) and not is_time(field):  # as 200803 is
        return field.is_unique and len(field) > 12
    if not (is_time(field) or str(field.name).lower() in ("t", "obs")):
        return False
    times, counts = np.unique(field, return_counts=True)
    even = (np.diff(times) < 1.1 * np.diff(times).min()) & (counts[1:] == np.median(counts))
    return len(times) > 4 and even.mean() > 0.8


def require_count(numbers: pd.Index, name: str) -> None:
    """Of numbers to sort by. Those that spell dates as 31032008 does are spread very unevenly."""
    in_order = numbers.is_monotonic_increasing or numbers.is_monotonic_decreasing
    steps = np.diff(np.unique(numbers))
    if not in_order and steps.max() > 10 * np.median(steps):
        raise ValueError(
            f"The times of {name}, such as {numbers[0]}, are no count of periods and cannot be "
            f"read as dates. {CONVERT}"
        )


def _require_unread_order(texts: pd.Index, what: str, cure: str) -> None:
    """Text that looks like dates must rise: in its longest number, the year, and then the rest."""
    if texts.nunique() < 3:
        return
    years = np.mean([bool(re.search(r"(?<!\d)(1[5-9]|20)\d\d(?!\d)", str(t))) for t in texts[:200]])
    if not (years > 0.5 or (has_time_name(texts) and texts.is_unique)):
        return
    if not has_time_name(texts) and pd.to_numeric(texts, errors="coerce").notna().mean() > 0.5:
        return  # a series, saved as text
    keys: list[Any] = [
        sorted(re.findall(r"\d+", str(text)), key=lambda n: len(n) < 4) for text in texts
    ]
    keys = [[*map(int, key)] for key in keys]
    problem = f"{what} seems to hold dates, such as {texts[-1]!r}, which cannot be read"
    alphabetical = texts.is_monotonic_increasing and texts.is_unique and keys[0] in keys[1:]
    if keys != sorted(keys) or alphabetical:
        raise ValueError(f"{problem} and are out of order. {cure}")
    _options.warn(f"{problem}, so the rows stay in the order given. {CONVERT}")
