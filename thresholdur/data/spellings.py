"""Row labels that spell dates: as text, as numbers, or as a year beside a period."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray
from .calendars import (
    followed_by,
    following,
    is_dated,
    is_time,
    local_times,
    month_step,
    months,
    step_in_days,
)

DAY_FIRST, MONTH_FIRST = "day first", "month first"
_SERIAL, _DECIMAL, _DOT_MONTH, _DOT_QUARTER = "serial", "decimal", "year.month", "year.quarter"
_NUMERIC = (_DECIMAL, _DOT_MONTH, _DOT_QUARTER)
_SERIAL_ORIGIN = np.datetime64("1899-12-30")  # of spreadsheets
_MONTH_NAME = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_FORMS = {
    "year": r"(X|YR)?\d{4}( \[YR\d{4}\])?",
    "decimal": r"[12]\d{3}(\.\d+)?",
    "quarter": r"\d{4}[-:_ /]?[Qq]0?[1-4]|[Qq][1-4][- /]\d{4}",
    "half": r"\d{4}[- ]?[HhSs][12]",
    "week": r"\d{4}[- ]?[Ww]\d{1,2}",
    "month": r"\d{4}(-|/|[-_ ]?[Mm])\d{1,2}|\d{1,2}[-/]\d{4}|[12]\d{3}(0[1-9]|1[0-2])"
    r"|(0[1-9]|1[0-2])\.(19|20)\d\d",
    "month or quarter": r"\d{4}:\d{1,2}",
    "year first": r"\d{4}[-/.M]\d{1,2}[-/.D]\d{1,2}([ T].*)?|[12]\d{3}[01]\d[0-3]\d",
    "year last": r"\d{1,2}[-/.]\d{1,2}[-/.](\d{4}|\d{2})( .*)?",
    "named month": rf"(\d{{1,2}}[- ]?)?{_MONTH_NAME}[- ]?(\d{{1,2}},? )?\d{{4}}"
    rf"|\d{{4}}[- ]{_MONTH_NAME}",
    "short year": rf"(\d{{1,2}}[- ])?{_MONTH_NAME}[- ]\d\d",
}
_PER_YEAR = {"half": 2, "quarter": 4, "month": 12, "week": 53}
_OFFSET = re.compile(r"(?<=\d)\s?(Z|[-+]\d\d:?\d\d)$")
_SET_DATES = "Convert the index yourself, with pd.to_datetime(index, format=...)."
STACKED = (
    "Several series seem to be stacked. Select one; or unstack them into columns, which "
    "unit_root_table tests one by one."
)


class Labels(NamedTuple):
    """Labels as they were read, and how they were spelt.

    Output keeps the labels in `shown`, if there are any: dates that were given as numbers or as a
    MultiIndex, or the row numbers beside a date column.
    """

    rows: pd.Index
    spelling: str = ""
    shown: pd.Index | None = None

    def take(self, rows: Any) -> Labels:
        shown = None if self.shown is None else self.shown[rows]
        return Labels(self.rows[rows], self.spelling, shown)


def date_form(labels: pd.Index) -> str | None:
    """The way of writing dates that most of these text labels share, if any."""
    probe = [str(label).strip() for label in labels[:: max(len(labels) // 200, 1)]]
    if any(re.fullmatch(r"[12]\d{3}\.\d+", text) for text in probe):  # beside whole years
        probe = [re.sub(r"^\d{4}$", r"\g<0>.0", text) for text in probe]
    for form, pattern in _FORMS.items():
        if 2 * sum(bool(re.fullmatch(pattern, text)) for text in probe) > len(probe):
            return form
    return None


def read_labels(index: pd.Index, name: str, like: Labels | None = None) -> Labels:
    """Dates, periods or years for labels that spell them; other labels as they are.

    A few labels may not show how they are meant. They are then read `like` a known calendar's.
    """
    if like is not None and like.rows.dtype.kind == index.dtype.kind == "f" and is_time(like.rows):
        return Labels(index)  # shares of a year that are no months, such as weeks
    like = like if like is not None and is_dated(like.rows) else None
    if is_dated(index) or not len(index) or (like is None and isinstance(index, pd.RangeIndex)):
        return Labels(index)
    if isinstance(index, pd.MultiIndex):
        return _read_levels(index, name, like)
    if isinstance(index, pd.CategoricalIndex):
        return read_labels(index.astype(index.categories.dtype), name, like)
    if index.dtype.kind in "iuf":
        return _read_numbers(index, like)
    if index.dtype.kind == "M" or index.inferred_type in ("date", "datetime", "datetime64"):
        with contextlib.suppress(ValueError, TypeError):  # several offsets are read as text
            return Labels(pd.DatetimeIndex(list(index), name=index.name))
    if index.inferred_type == "period":
        return Labels(pd.PeriodIndex(list(index), name=index.name))
    return _read_text(index, name, like)


def _read_text(index: pd.Index, name: str, like: Labels | None) -> Labels:
    texts = pd.Index([str(label).strip() for label in index], dtype=object, name=index.name)
    if ";" in texts[-1]:
        raise ValueError(f"{name} has labels such as {texts[-1]!r}; read the file with sep=';'.")
    form = date_form(texts)
    if form is None:
        if all(re.search(r"(?<!\d)(1[5-9]|20)\d\d(?!\d)", text) for text in texts):
            _options.warn(
                f"The labels of {name}, such as {texts[0]!r}, look like dates but cannot be read, "
                f"so the rows stay in the order given. {_SET_DATES}"
            )
        return Labels(index)
    for text in texts:
        if not re.fullmatch(_FORMS[form], text):
            raise ValueError(
                f"The index of {name} has {text!r} among its dates. Drop such header or metadata "
                "rows, for example with skiprows= in read_csv."
            )
    try:
        labels = _parse(texts, form, like)
    except ValueError as error:
        raise ValueError(f"The dates of {name} cannot be read: {error} {_SET_DATES}") from None
    return labels._replace(rows=labels.rows.rename(index.name))


def _parse(texts: pd.Index, form: str, like: Labels | None) -> Labels:
    if form == "short year" or (form == "year last" and not re.search(r"\D\d{4}", texts[0])):
        raise ValueError(f"the two-digit year in {texts[0]!r} is ambiguous.")
    if form == "year":
        return _read_numbers(pd.Index([int(re.findall(r"\d+", text)[0]) for text in texts]), like)
    if form == "decimal":
        return _read_numbers(texts.astype(float), like)
    if form in (*_PER_YEAR, "month or quarter"):
        parts = np.array([sorted(re.findall(r"\d{1,4}", text), key=len) for text in texts], int)
        per_year = _PER_YEAR.get(form) or _periods_in_year(parts[:, 1], parts[:, 0], like)
        return Labels(_periods(parts[:, 1], parts[:, 0], per_year, like))
    if form == "year last":
        return _parse_year_last(texts, like)
    if form == "year first":
        texts = texts.str.replace(r"^(\d{4})M(\d+)D", r"\1-\2-", regex=True)
    return Labels(_timestamps(texts))


def utc_offset(text: str) -> str | None:
    found = _OFFSET.search(text) if ":" in text else None
    return found[1] if found else None


def _timestamps(texts: pd.Index, dayfirst: bool = False) -> pd.DatetimeIndex:
    """Local dates stay local. Daylight saving gives text two offsets and no zone; days then lose
    theirs, and hours go to UTC."""
    if len(set(map(utc_offset, texts)) - {None}) < 2:
        return pd.to_datetime(texts, format="mixed", dayfirst=dayfirst)
    local = _timestamps(texts.str.replace(_OFFSET, "", regex=True), dayfirst)
    if local.normalize().is_unique:
        return local
    return pd.to_datetime(texts, format="mixed", dayfirst=dayfirst, utc=True)


def _parse_year_last(texts: pd.Index, like: Labels | None) -> Labels:
    """Day or month first: whichever alone is valid, is remembered, or fits the calendar."""
    fields = np.array([re.findall(r"\d+", text)[:2] for text in texts], dtype=int)
    readings = [
        Labels(_timestamps(texts, order == DAY_FIRST), order)
        for month, order in enumerate((MONTH_FIRST, DAY_FIRST))
        if fields[:, month].max() <= 12
    ]

    def continues(dates: pd.Index) -> bool:
        known = local_times(like.rows.append(following(like.rows, 2 * len(dates))))  # type: ignore[union-attr]
        return bool(np.isin(dates.to_numpy(), known.to_numpy()).mean() > 0.8)

    criteria: list[Callable[[Labels], bool]] = [
        lambda reading: like is not None and reading.spelling == like.spelling,
        lambda reading: month_step(reading.rows.sort_values()) is not None,
        lambda reading: like is not None and continues(reading.rows),
    ]
    for fits in criteria:
        readings = [reading for reading in readings if fits(reading)] or readings
    if not readings or not readings[0].rows.equals(readings[-1].rows):
        example = texts[int(np.argmax(fields[:, 0] != fields[:, 1]))]
        raise ValueError(f"it is ambiguous whether {example!r} has the day or the month first.")
    return readings[0]


def _periods_in_year(years: np.ndarray, periods: np.ndarray, like: Labels | None) -> int:
    """From the largest period's number, unless the labels lie within one year."""
    if like is not None and not np.ptp(years):
        step = month_step(like.rows)
        if step in (1, 3, 6) or step_in_days(like.rows) == 7:
            return 12 // step if step else 53
    return next((count for count in (2, 4, 12) if periods.max() <= count), 53)


def _periods(years: Any, periods: Any, per_year: int, like: Labels | None = None) -> pd.Index:
    """Quarters, or months; a half-year is its first month, and an ISO week its Monday."""
    if not 1 <= periods.min() <= periods.max() <= per_year:
        raise ValueError(f"a year has no period {periods.max() if periods.min() else 0}.")
    if per_year == 53:
        texts = [f"{year}-{week}-1" for year, week in zip(years, periods, strict=True)]
        return pd.to_datetime(texts, format="%G-%V-%u")
    if per_year == 4:
        own = like is not None and isinstance(like.rows, pd.PeriodIndex) and like.rows.freqstr
        freq = own if own and own.startswith("Q") else "Q"  # fiscal quarters too
        return pd.PeriodIndex.from_ordinals(4 * (years - 1970) + periods - 1, freq=freq)
    months = 12 * (years - 1970) + (periods - 1) * (12 // per_year)
    return pd.PeriodIndex.from_ordinals(months, freq="M")


def _read_numbers(index: pd.Index, like: Labels | None) -> Labels:
    values, known = index.to_numpy(dtype=float, na_value=np.nan), like.spelling if like else ""
    whole = bool(np.all(values == values.round()))
    if is_time(index) and (not whole or known in _NUMERIC):
        return _read_fractions(index, values, like)
    if not whole:
        return Labels(index)
    index = index if index.dtype == "int64" else index.astype("int64")
    for scale, most, pattern in ((100, 12, "%Y%m"), (10_000, 31, "%Y%m%d")):
        # Too many to be so as consecutive row numbers.
        if (like or len(index) > most) and is_time(index // scale) and (index % 100 <= most).all():
            stamps = pd.to_datetime(index.astype(str), format=pattern, errors="coerce")
            if not stamps.hasnans:
                return Labels(stamps.to_period("M") if scale == 100 else stamps)
    if values.min() > 366 and values.max() < 110_000 and not is_time(index):
        days = pd.DatetimeIndex(
            _SERIAL_ORIGIN + index.to_numpy().astype("m8[D]"), name=index.name
        ).as_unit("ns")
        if known == _SERIAL or _keep_a_calendar(days.sort_values()):
            return Labels(days, _SERIAL, index)
    return Labels(index)


def _keep_a_calendar(days: pd.DatetimeIndex) -> bool:
    """Whether numbers, read as a spreadsheet's days, fall as row numbers never would."""
    if len(days) < 12 or not days.is_unique:
        return False
    gaps = np.diff(days.to_numpy()).astype("timedelta64[D]").astype(int)
    if month_step(days) is not None:
        return bool(np.ptp(gaps) and (np.ptp(days.day) < 4 or days.is_month_end.all()))
    weekly = np.mean(gaps == 7) > 0.9 and days[0].year >= 1940
    return weekly or (len(days) > 40 and np.median(gaps) == 1 and days.day_of_week.max() < 5)


def _read_fractions(index: pd.Index, values: FloatArray, like: Labels | None) -> Labels:
    """Shiller's 1871.01 to 1871.12, 1990.1 to 1990.4, or a share of the year as R writes it."""
    years, known = np.floor(values + 1e-3).astype(int), like.spelling if like else ""
    share = values - years
    for spelling, scale, per_year in ((_DOT_QUARTER, 10, 4), (_DOT_MONTH, 100, 12)):
        periods = (share * scale).round().astype(int)
        exact = np.abs(share * scale - periods).max() < 0.02
        expected = known == spelling or (known not in _NUMERIC and np.ptp(periods) > 0)
        if exact and expected and 1 <= periods.min() <= periods.max() <= per_year:
            return Labels(_periods(years, periods, per_year).rename(index.name), spelling, index)
    step = month_step(like.rows) if like else None
    for per_year in (12 // step,) if step in (1, 3, 6) and len(values) < 12 else (2, 4, 12):
        periods = np.floor(share * per_year + 0.25).astype(int)
        into = share * per_year - periods  # a label marks the start of its period, or the middle
        if min(np.abs(into).max(), np.abs(into - 0.5).max()) < 0.07:
            dates = _periods(years, periods + 1, per_year)
            return Labels(dates.rename(index.name), _DECIMAL, index)
    return Labels(index)


def _read_levels(index: pd.MultiIndex, name: str, like: Labels | None) -> Labels:
    """A year beside its period, or dates beside the name of a single unit."""
    levels = [index.get_level_values(j) for j in range(index.nlevels)]
    dates = year_and_period(levels, like)
    if dates is not None:
        return Labels(dates, "", index)
    for level in reversed(levels):
        labels = read_labels(level, name, like)
        if is_time(labels.rows):
            return labels._replace(shown=index)
    units = [level for level in levels if level.dtype.kind not in "iuf" and level.nunique() > 1]
    if not levels[-1].is_unique and (units or levels[-1].nunique() > 53):
        raise ValueError(f"{name} has repeated labels in a MultiIndex. {STACKED}")
    return Labels(index)


def year_and_period(levels: Sequence[pd.Index], like: Labels | None) -> pd.Index | None:
    """The dates in a year and its quarter, month or week, or in a year, month and day."""
    numbers = [(str(level.name).lower(), _as_integers(level)) for level in levels]
    years = next((n for _, n in numbers if n is not None and is_time(pd.Index(n))), None)
    parts = [(name, n) for name, n in numbers if n is not None and 1 <= n.min() <= n.max() <= 53]
    if years is None or not parts:
        return None
    if len(parts) == 2 and parts[0][1].max() <= 12 and not parts[0][0].startswith("q"):
        fields = {"year": years, "month": parts[0][1], "day": parts[1][1]}
        days = pd.DatetimeIndex(pd.to_datetime(fields, errors="coerce"))
        if days.is_unique and not days.hasnans:
            return days
    name, periods = parts[-1]
    named = [count for word, count in _PER_YEAR.items() if name[:1] == word[0]]
    if not (named or np.ptp(periods) or like) or re.search(r"(\b|_)id\b|unit|firm|country", name):
        return None
    per_year = named[0] if named and periods.max() <= named[0] else 0
    return _periods(years, periods, per_year or _periods_in_year(years, periods, like))


def _as_integers(level: pd.Index) -> np.ndarray | None:
    """Also of "Q3", "M07" and "Jul"."""
    if level.dtype.kind in "iuf":
        values = level.to_numpy(dtype=float, na_value=np.nan)
        return values.astype(int) if np.all(values == values.round()) else None
    codes, distinct = level.factorize()
    texts = [str(value).strip() for value in distinct[:1000]]
    if all(re.fullmatch(_MONTH_NAME, text) for text in texts):
        return pd.to_datetime([text[:3] for text in texts], format="%b").month.to_numpy()[codes]
    if len(distinct) < 1000 and all(re.fullmatch(r"(?i)[qmw]?\d{1,4}", text) for text in texts):
        return np.array([int(text.lstrip("QqMmWw")) for text in texts])[codes]
    return None


def shown_for(dates: pd.Index, like: Labels) -> pd.Index | None:
    """Later `dates`, written as the labels of `like` are shown."""
    if like.shown is None:
        return None
    known = like.rows[-24:]
    spelt = _spell(followed_by(known, dates), like)
    if spelt is not None and _agree(spelt[: len(known)], like.shown[-24:]):
        return spelt[len(known) :].set_names(like.shown.names)
    return dates if isinstance(like.shown, pd.MultiIndex) else following(like.shown, len(dates))


def _agree(spelt: pd.Index, shown: pd.Index) -> bool:
    if isinstance(shown, pd.MultiIndex):
        return spelt.equals(shown)
    return shown.dtype.kind in "iuf" and np.allclose(spelt, shown, rtol=0, atol=0.01)


def _spell(dates: pd.Index, like: Labels) -> pd.Index | None:
    shown = like.shown
    if shown is None or not is_dated(dates):
        return None
    if like.spelling == _SERIAL:
        days = local_times(dates).to_numpy().astype("datetime64[D]") - _SERIAL_ORIGIN
        return pd.Index(days.astype(int))
    years, month = divmod(months(dates) + 12 * 1970, 12)
    if isinstance(shown, pd.MultiIndex):
        fields = [years, month + 1, month // 3 + 1, month // 6 + 1, dates, local_times(dates).day]
        levels = []
        for level in (shown.get_level_values(j)[-24:] for j in range(shown.nlevels)):
            options = [*map(pd.Index, fields), level[-1:].repeat(len(dates))]
            levels.append(next((o for o in options if level.equals(o[: len(level)])), options[0]))
        return pd.MultiIndex.from_arrays(levels)
    if like.spelling not in _NUMERIC or shown.dtype.kind != "f":
        return None
    shares = {_DOT_MONTH: (month + 1) / 100, _DOT_QUARTER: (month // 3 + 1) / 10}
    values, known = years + shares.get(like.spelling, month / 12), shown[-24:].to_numpy()
    values += round(24 * np.mean(known - values[: len(known)])) / 24  # the middle of a period
    digits = next((d for d in range(12) if np.array_equal(known.round(d), known)), None)
    return pd.Index(values if digits is None else values.round(digits))
