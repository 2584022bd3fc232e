"""Row labels that spell dates, as text or as numbers, and later dates spelt in the same way."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .calendars import followed_by, following, is_dated, is_time, local_times, month_step, months

DAY_FIRST, MONTH_FIRST = "day first", "month first"
_SERIAL, _FISCAL = "serial", "fiscal"
_DECIMAL, _DOT_MONTH, _DOT_QUARTER = _FRACTIONS = "decimal", "year.month", "year.quarter"
_SERIAL_ORIGIN = pd.Timestamp("1899-12-30")  # day zero in spreadsheets
_OFFSET = re.compile(r"(?<=\d)\s?(Z|[-+]\d\d:?\d\d)$")
MONTH_NAME = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
CONVERT = "Convert them yourself, with pd.to_datetime(labels, format=...)."


class Labels(NamedTuple):
    """Labels as they were read, how they were spelt, and any `columns` that they came from.

    Output keeps the labels in `index_out`, if there are any: dates that were given as numbers,
    fiscal years or a MultiIndex, or the row numbers beside a date column.
    """

    rows: pd.Index
    spelling: str = ""
    index_out: pd.Index | None = None
    columns: tuple[Hashable, ...] | None = None

    def take(self, rows: Any) -> Labels:
        index_out = None if self.index_out is None else self.index_out[rows]
        return self._replace(rows=self.rows[rows], index_out=index_out)


def periods_of(years: Any, numbers: Any, per_year: int | None, like: Labels | None) -> pd.Index:
    """Quarters or months from years and their periods' numbers; a half-year is its first month, and
    an ISO week its Monday. Without `per_year`, a year has as many periods as in `like` if the
    labels lie in one year, or else as the numbers need."""
    step = month_step(like.rows) if like and not np.ptp(years) else None
    if per_year is None and step in (1, 3, 6):
        per_year = 12 // step
    per_year = per_year or next((count for count in (2, 4, 12) if numbers.max() <= count), 53)
    if not 1 <= numbers.min() <= numbers.max() <= per_year:
        raise ValueError(
            f"A year has no period {numbers.max() if numbers.min() else 0}. If such rows hold "
            "annual figures, drop them, so that the data have one frequency."
        )
    if per_year == 53:
        texts = [f"{year}-{week}-1" for year, week in zip(years, numbers, strict=True)]
        return pd.to_datetime(texts, format="%G-%V-%u")
    if per_year == 4:
        known = like is not None and isinstance(like.rows, pd.PeriodIndex) and like.rows.freqstr
        freq = known if known and known.startswith("Q") else "Q"  # fiscal quarters too
        return pd.PeriodIndex.from_ordinals(4 * (years - 1970) + numbers - 1, freq=freq)
    months = 12 * (years - 1970) + (numbers - 1) * (12 // per_year)
    return pd.PeriodIndex.from_ordinals(months, freq="M")


def _years(texts: pd.Index, like: Labels | None) -> Labels:
    return Labels(texts.str.extract(r"(\d{4})", expand=False).astype("int64"))


def _fiscal_years(texts: pd.Index, like: Labels | None) -> Labels:
    return Labels(_years(texts, like).rows, _FISCAL, texts)


def _periods(per_year: int | None, texts: pd.Index, like: Labels | None) -> Labels:
    numbers, years = np.array([sorted(re.findall(r"\d{1,4}", t), key=len) for t in texts], int).T
    return Labels(periods_of(years, numbers, per_year, like))


def _days(texts: pd.Index, like: Labels | None, dayfirst: bool = False) -> Labels:
    """Local dates stay local. Daylight saving gives text two offsets and no zone; days then lose
    theirs, and hours go to UTC."""
    texts = texts.str.replace(r"^(\d{4})M(\d+)D", r"\1-\2-", regex=True)
    texts = texts.str.replace(r"^(\d{4})(?=[A-Za-z]{3})", r"\1 ", regex=True)
    read = partial(pd.to_datetime, format="mixed", dayfirst=dayfirst)
    if len(set(map(utc_offset, texts)) - {None}) < 2:
        return Labels(read(texts))
    local = read(texts.str.replace(_OFFSET, "", regex=True))
    return Labels(local if local.normalize().is_unique else read(texts, utc=True))


def _year_last(texts: pd.Index, like: Labels | None) -> Labels:
    """Read day or month first: whichever alone is valid, is remembered, or gives whole months."""
    fields = np.array([re.findall(r"\d+", text)[:2] for text in texts], dtype=int)
    readings = [
        Labels(_days(texts, like, order == DAY_FIRST).rows, order)
        for month, order in enumerate((MONTH_FIRST, DAY_FIRST))
        if fields[:, month].max() <= 12
    ]
    readings = [r for r in readings if like and r.spelling == like.spelling] or readings
    readings = [r for r in readings if month_step(r.rows.sort_values())] or readings
    if not readings or not readings[0].rows.equals(readings[-1].rows):
        example = texts[int(np.argmax(fields[:, 0] != fields[:, 1]))]
        raise ValueError(f"It is ambiguous whether {example!r} has the day or the month first.")
    return readings[0]


def _short_years(texts: pd.Index, like: Labels | None) -> Labels:
    raise ValueError(f"The two-digit year in {texts[0]!r} is ambiguous.")


def _read_numbers(index: pd.Index, like: Labels | None) -> Labels:
    values, known = index.to_numpy(dtype=float, na_value=np.nan), like.spelling if like else ""
    whole = bool(np.all((values == values.round()) & (np.abs(values) < 1e15)))
    if is_time(index) and (not whole or known in _FRACTIONS):
        return _read_fractions(index, like)
    if not whole:  # read_csv makes 3.2008 of 03.2008
        if not (1 < values[0] < 13 and np.array_equal(values, values.round(4))):
            return Labels(index)
        texts = pd.Index([f"{value:07.4f}" for value in values])
        exact = all(_is_spelt(text, "month") for text in texts)
        return _periods(12, texts, like) if exact else Labels(index)
    index = index if index.dtype == "int64" else index.astype("int64")
    for scale, most, pattern in ((100, 12, "%Y%m"), (10_000, 31, "%Y%m%d")):
        # Consecutive row numbers would not keep their last two digits this low for so long.
        if (like or len(index) > most) and is_time(index // scale) and (index % 100 <= most).all():
            stamps = pd.to_datetime(index.astype(str), format=pattern, errors="coerce")
            if not stamps.hasnans:
                return Labels(stamps.to_period("M") if scale == 100 else stamps)
    if values.min() > 366 and values.max() < 100_000 and not is_time(index):
        days = _SERIAL_ORIGIN + pd.to_timedelta(index, unit="D").as_unit("ns")
        if known == _SERIAL or _keep_a_calendar(days.unique().sort_values()):
            return Labels(days, _SERIAL, index)
    return Labels(index)


def _keep_a_calendar(days: pd.DatetimeIndex) -> bool:
    """Whether numbers, read as a spreadsheet's days, fall as row numbers never would."""
    if len(days) < 12:
        return False
    gaps = (days[1:] - days[:-1]).days
    if month_step(days) is not None:
        return bool(np.ptp(gaps) and (np.ptp(days.day) < 4 or days.is_month_end.all()))
    weekly = np.mean(gaps == 7) > 0.9 and days[0].year >= 1940
    return weekly or (len(days) > 40 and np.median(gaps) == 1 and days.day_of_week.max() < 5)


def _read_fractions(index: pd.Index, like: Labels | None) -> Labels:
    """Shiller's 1871.01 to 1871.12, 1990.1 to 1990.4, or a share of the year as R writes it."""
    values, known = index.to_numpy(float), like.spelling if like else ""
    years = np.floor(values + 1e-3).astype(int)
    share = values - years
    for spelling, scale, per_year in ((_DOT_QUARTER, 10, 4), (_DOT_MONTH, 100, 12)):
        numbers = (share * scale).round().astype(int)
        exact = np.abs(share * scale - numbers).max() < 0.02
        expected = known == spelling or (known not in _FRACTIONS and np.ptp(numbers) > 0)
        if exact and expected and 1 <= numbers.min() <= numbers.max() <= per_year:
            return Labels(periods_of(years, numbers, per_year, None), spelling, index)
    step = month_step(like.rows) if like else None
    for per_year in (12 // step,) if step in (1, 3, 6) and len(values) < 12 else (2, 4, 12):
        numbers = np.floor(share * per_year + 0.25).astype(int)
        into = share * per_year - numbers  # a label marks the start of its period, or the middle
        if min(np.abs(into).max(), np.abs(into - 0.5).max()) < 0.07:
            return Labels(periods_of(years, numbers + 1, per_year, None), _DECIMAL, index)
    return Labels(index)


# Each spelling: its pattern, and what reads it. Of two that match as many labels, the first counts.
_SPELLINGS: dict[str, tuple[str, Callable[[pd.Index, Labels | None], Labels]]] = {
    "year": (r"(X|YR|FY ?)?\d{4}( \[YR\d{4}\])?", _years),
    "fiscal year": (r"(FY ?)?\d{4} ?[-/–] ?(\d\d){1,2}", _fiscal_years),
    "decimal": (r"[12]\d{3}(\.\d+)?", lambda texts, like: _read_numbers(texts.astype(float), like)),
    "half-year": (r"\d{4}[- ]?[HhSs][12]", partial(_periods, 2)),
    "quarter": (r"\d{4}[-:_ /]?[QqT]0?[1-4]|([QqT][1-4][- /]|[1-4]Q ?)\d{4}", partial(_periods, 4)),
    "period": (r"\d{4}(:\d{1,2}|-[1-4])", partial(_periods, None)),
    "month": (
        r"\d{4}(-|/|[-_ ]?[Mm])\d{1,2}|\d{1,2}[-/]\d{4}|[12]\d{3}(0[1-9]|1[0-2])"
        r"|(0[1-9]|1[0-2])\.(19|20)\d\d",
        partial(_periods, 12),
    ),
    "week": (r"\d{4}[- ]?[Ww]\d{1,2}", partial(_periods, 53)),
    "year first": (r"\d{4}[-/.M]\d{1,2}[-/.D]\d{1,2}([ T].*)?|[12]\d{3}[01]\d[0-3]\d", _days),
    "year last": (r"\d{1,2}[-/.]\d{1,2}[-/.]\d{4}( .*)?", _year_last),
    "named month": (
        rf"(\d{{1,2}}[- ]?)?{MONTH_NAME}[- ]?(\d{{1,2}},? )?\d{{4}}|\d{{4}}[- ]?{MONTH_NAME}",
        _days,
    ),
    "short year": (
        rf"\d{{1,2}}[-/.]\d{{1,2}}[-/.]\d\d( .*)?|(\d{{1,2}}[- ])?{MONTH_NAME}[- ]\d\d",
        _short_years,
    ),
}


def _is_spelt(text: str, spelling: str) -> bool:
    if not re.fullmatch(_SPELLINGS[spelling][0], text):
        return False
    if spelling != "fiscal year":
        return True
    first, second = map(int, re.findall(r"\d+", text))
    return (first + 1) % 100 == second % 100


def spelling_of(labels: pd.Index, like: Labels | None = None) -> str | None:
    """The commonest spelling among these text labels, if most of them are dates."""
    probe = {str(label).strip() for label in labels[:: max(len(labels) // 200, 1)]}
    found = {name: {text for text in probe if _is_spelt(text, name)} for name in _SPELLINGS}
    if 2 * len(set().union(*found.values())) <= len(probe):
        return None
    if found["month"] == probe and like and month_step(like.rows) == 1:  # 2005-06 may be a year
        return "month"
    return max(found, key=lambda name: len(found[name]))


def utc_offset(text: str) -> str | None:
    found = _OFFSET.search(text) if ":" in text else None
    return found[1] if found else None


def read_labels(index: pd.Index, name: str, like: Labels | None = None) -> Labels:
    """Dates, periods or years for flat labels that spell them; other labels as they are.

    A few labels may not show how they are meant. They are then read `like` a known calendar's.
    """
    if like is not None and like.rows.dtype.kind == index.dtype.kind == "f" and is_time(like.rows):
        return Labels(index)  # shares of a year that are no months, such as weeks
    like = like if like is not None and is_dated(like.rows) else None
    if is_dated(index) or index.empty or (like is None and isinstance(index, pd.RangeIndex)):
        return Labels(index)
    if isinstance(index, pd.CategoricalIndex):
        return read_labels(index.astype(index.categories.dtype), name, like)
    if index.dtype.kind == "M" or index.inferred_type in ("date", "datetime", "datetime64"):
        with contextlib.suppress(ValueError, TypeError):  # several offsets are read as text
            return Labels(pd.DatetimeIndex(list(index), name=index.name))
    if index.inferred_type == "period" and len({period.freq for period in index}) == 1:
        return Labels(pd.PeriodIndex(list(index), name=index.name))
    numeric = index.dtype.kind in "iuf"
    read = _read_numbers(index, like) if numeric else _read_text(index, name, like)
    return read if read.rows is index else read._replace(rows=read.rows.rename(index.name))


def _read_text(index: pd.Index, name: str, like: Labels | None) -> Labels:
    texts = pd.Index([str(label).strip() for label in index], dtype=object, name=index.name)
    if ";" in texts[-1]:
        raise ValueError(f"{name} has labels such as {texts[-1]!r}; read the file with sep=';'.")
    if (spelling := spelling_of(texts, like)) is None:
        return Labels(index)
    odd = [text for text in texts if not _is_spelt(text, spelling)]
    if odd and spelling_of(pd.Index(odd[:1])) is None:
        raise ValueError(
            f"{name} has {odd[0]!r} among its dates. If such rows are headers or footers, drop "
            f"them (read_csv: skiprows=). If they are dates, they cannot be read. {CONVERT}"
        )
    if odd:
        usual = next(text for text in texts if _is_spelt(text, spelling))
        raise ValueError(
            f"The dates of {name} mix frequencies or spellings, as in {usual!r} and {odd[0]!r}. "
            "Keep the rows of one frequency, and write their dates in one way."
        )
    try:
        return _SPELLINGS[spelling][1](texts, like)
    except ValueError as error:
        raise ValueError(f"The dates of {name} cannot be read. {error} {CONVERT}") from None


def index_out_for(dates: pd.Index, like: Labels) -> pd.Index | None:
    """Later `dates`, written as `like` writes its labels in output."""
    if like.index_out is None:
        return None
    known, index_out = like.rows[-24:], like.index_out[-24:]
    both = followed_by(known, dates)
    if isinstance(index_out, pd.MultiIndex):
        return _as_levels(both, index_out)
    if like.spelling == _FISCAL and index_out.dtype.kind != "i":
        first, second = re.findall(r"\d+", index_out[-1])
        form = index_out[-1].replace(first, "{0}", 1).replace(second, "{1}")
        return dates.map(lambda year: form.format(year, str(year + 1)[-len(second) :]))
    if like.spelling == _SERIAL:
        days = (local_times(both).as_unit("s") - _SERIAL_ORIGIN.as_unit("s")).days.astype("int64")
        if days[len(known) - 1] == index_out[-1]:
            return days[len(known) :]
    if like.spelling not in _FRACTIONS or index_out.dtype.kind != "f":  # row numbers
        return following(like.index_out, len(dates))
    years, month = divmod(months(both) + 12 * 1970, 12)
    shares = {_DOT_MONTH: (month + 1) / 100, _DOT_QUARTER: (month // 3 + 1) / 10}
    values, given = years + shares.get(like.spelling, month / 12), index_out.to_numpy()
    values += round(24 * np.mean(given - values[: len(given)])) / 24  # the middle of a period
    digits = next((d for d in range(12) if np.array_equal(given.round(d), given)), 15)
    return pd.Index(values[len(given) :].round(digits), name=index_out.name)


def _as_levels(dates: pd.Index, index_out: pd.MultiIndex) -> pd.Index:
    """The `dates` that follow `index_out`, in the same levels if each is a part of a date."""
    count, parts, levels = len(index_out), [dates], []
    if is_dated(dates):
        years, month = divmod(months(dates) + 12 * 1970, 12)
        parts += [years, month + 1, month // 3 + 1, month // 6 + 1, local_times(dates).day]
    for level in map(index_out.get_level_values, range(index_out.nlevels)):
        options = [*map(pd.Index, parts), level[-1:].repeat(len(dates))]
        levels += [option[count:] for option in options if level.equals(option[:count])][:1]
    if len(levels) < index_out.nlevels:
        return dates[count:]
    return pd.MultiIndex.from_arrays(levels, names=index_out.names)
