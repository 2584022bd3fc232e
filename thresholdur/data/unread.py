"""Labels that look like times but are not read as such. Their rows stay as they are given, so
they are refused unless that is their order."""

import re

import numpy as np
import pandas as pd

from .. import _options
from .calendars import is_dated, is_time, label
from .fields import NAME_THEM, Fields, has_time_name, integers, may_hold_dates
from .spellings import CONVERT, Labels, read_labels, spelling_of

_YEAR = re.compile(r"(?<!\d)(1[5-9]|20)\d\d(?!\d)")
_CURES = (
    f"For dates, {NAME_THEM}. If the rows are in time order as they are, pass time=False or leave "
    "that column out."
)


def require_order(index: pd.Index, read: Labels, name: str) -> None:
    """Refuse a falling index that may hold times, since row numbers are never sorted."""
    if index.dtype.kind not in "iuf":
        if not is_time(read.rows):
            _require_unread_order(index, f"The index of {name}", CONVERT)
        return
    if index.is_monotonic_increasing or not index.is_unique or integers(index) is None:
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
    """Refuse a frame whose rows would stay as they are, if it seems to hold dates out of place."""
    heads = frame.columns.get_level_values(-1)
    counted = isinstance(heads, pd.RangeIndex) and not is_time(heads)  # years may be a range too
    if numbers and len(heads) > 4 and not counted and spelling_of(heads):
        raise ValueError(
            f"{name} has its dates in the columns, such as {label(heads[-1])}. Transpose it: "
            "make the series' names the index, and use .T."
        )
    for field in (field.dropna() for field in fields if field.dtype.kind != "b"):
        what = f"The column {field.name!r} of {name}"
        numeric = field.dtype.kind in "iuf"
        values = field if numeric else pd.to_numeric(field.astype(str), errors="coerce").dropna()
        if 2 * len(values) > len(field):  # numbers may have been saved as text
            if _counts_time(values):
                raise ValueError(f"{what} may hold dates or periods, and is out of order. {_CURES}")
        elif not may_hold_dates(field, False):
            _require_unread_order(field, what, f"{CONVERT} {_CURES}")


def _counts_time(field: pd.Index) -> bool:
    """Whether a field is out of order, and holds numbers that spell dates, a run of years, or
    periods under a name for them."""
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
    """Refuse to sort by numbers spread very unevenly, as dates spelt like 31032008 are."""
    in_order = numbers.is_monotonic_increasing or numbers.is_monotonic_decreasing
    steps = np.diff(np.unique(numbers))
    if not in_order and steps.max() > 10 * np.median(steps):
        raise ValueError(
            f"The times of {name}, such as {numbers[0]}, are no count of periods and cannot be "
            f"read as dates. {CONVERT}"
        )


def _require_unread_order(texts: pd.Index, what: str, cure: str) -> None:
    """Text that looks like dates must rise: in its year, and then in its other numbers."""
    if texts.nunique() < 3:
        return
    years = np.mean([bool(_YEAR.search(str(text))) for text in texts[:200]])
    if not (years > 0.5 or (has_time_name(texts) and texts.is_unique)):
        return
    numbers = (re.findall(r"\d+", str(text)) for text in texts)
    keys = [[*map(int, sorted(own, key=lambda number: len(number) < 4))] for own in numbers]
    problem = f"{what} seems to hold dates, such as {texts[-1]!r}, which cannot be read"
    alphabetical = texts.is_monotonic_increasing and texts.is_unique and keys[0] in keys[1:]
    if keys != sorted(keys) or alphabetical:
        raise ValueError(f"{problem} and are out of order. {cure}")
    _options.warn(f"{problem}, so the rows stay in the order given. {CONVERT}")
