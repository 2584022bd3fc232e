"""Every kind of row label. Each function labels a frame of any length."""

import numpy as np
import pandas as pd


def months(count):
    return pd.date_range("1990", periods=count, freq="MS")


def trading_days(count):
    """With holidays in the sample, and none among the last rows."""
    return pd.bdate_range("2020", periods=count + 3).delete([9, 40, 41])


def trading_hours(count):
    hours = pd.to_timedelta(np.arange(9.5, 16), unit="h").to_numpy()
    return pd.DatetimeIndex(
        np.add.outer(pd.bdate_range("2021", periods=count), hours).ravel()[:count]
    )


def zoned_text(dates, zone):
    return pd.Index([str(date) for date in dates.tz_localize(zone)])


def without_freq(start, freq):
    return lambda count: pd.DatetimeIndex(list(pd.date_range(start, periods=count, freq=freq)))


def year_and(per_year, name, spell=int):
    def index(count):
        years, periods = divmod(np.arange(count), per_year)
        levels = [1950 + years, [spell(period) for period in periods + 1]]
        return pd.MultiIndex.from_arrays(levels, names=["year", name])

    return index


INDEXES = {
    "months": months,
    "periods": lambda n: months(n).to_period("M"),
    "no freq": without_freq("1990", "MS"),
    "month ends": without_freq("1990", "ME"),
    "last weekdays": without_freq("1990", "BME"),
    "third Fridays": without_freq("1990", "WOM-3FRI"),
    "the 30th": lambda n: pd.DatetimeIndex(
        [m.replace(day=min(30, m.days_in_month)) for m in months(n)]
    ),
    "twice a month": without_freq("1990", "SMS"),
    "every third month": lambda n: pd.period_range("1950-01", periods=3 * n, freq="M")[::3],
    "fiscal quarters": lambda n: pd.period_range("1950Q1", periods=n, freq="Q-MAR"),
    "weeks": without_freq("2001", "W-WED"),
    "trading days": trading_days,
    "Sunday to Thursday": without_freq("2020", pd.offsets.CustomBusinessDay(weekmask="1111001")),
    "trading hours": trading_hours,
    "daily periods": lambda n: trading_days(n).to_period("D"),
    "time zone": lambda n: months(n).tz_localize("Europe/Madrid"),
    "years": lambda n: pd.Index(list(range(1850, 1850 + n)), name="year"),
    "World Bank years": lambda n: pd.Index([f"{y} [YR{y}]" for y in range(1850, 1850 + n)]),
    "fiscal years": lambda n: pd.Index([f"{y}-{(y + 1) % 100:02}" for y in range(1850, 1850 + n)]),
    "iso text": lambda n: months(n).strftime("%Y-%m-%d"),
    "us text": lambda n: months(n).strftime("%m/%d/%Y"),
    "european text": lambda n: months(n).strftime("%d.%m.%Y"),
    "european days": lambda n: trading_days(n).strftime("%d/%m/%Y"),
    "month text": lambda n: months(n).strftime("%YM%m"),
    "colon months": lambda n: months(n).strftime("%Y:%m"),
    "named months": lambda n: months(n).strftime("%b %Y"),
    "half-years": lambda n: pd.Index([f"{1900 + j // 2}-S{j % 2 + 1}" for j in range(n)]),
    "week text": lambda n: pd.date_range("2001", periods=n, freq="W-MON").strftime("%G-W%V"),
    "Tokyo text": lambda n: zoned_text(months(n), "Asia/Tokyo"),
    "New York text": lambda n: zoned_text(trading_days(n), "America/New_York"),
    "YYYYMM": lambda n: months(n).strftime("%Y%m").astype(int),
    "YYYYMMDD": lambda n: trading_days(n).strftime("%Y%m%d").astype(int),
    "decimal years": lambda n: pd.Index([float(f"{1969 + j / 12:.15g}") for j in range(n)]),
    "rounded mid-months": lambda n: pd.Index((1969 + (np.arange(n) + 0.5) / 12).round(3)),
    "Shiller": lambda n: months(n).strftime("%Y.%m").astype(float),
    "serial months": lambda n: (months(n) - pd.Timestamp("1899-12-30")).days,
    "serial days": lambda n: (trading_days(n) - pd.Timestamp("1899-12-30")).days,
    "year and quarter": year_and(4, "quarter"),
    "year and month": year_and(12, "Month"),
    "one unit of a panel": lambda n: pd.MultiIndex.from_product([["US"], months(n)]),
}
ROW_NUMBERS = {
    "row numbers": pd.RangeIndex,
    "later row numbers": lambda n: pd.RangeIndex(500, 500 + n),
}


def labelled(frame, kind):
    return frame.set_axis({**INDEXES, **ROW_NUMBERS}[kind](len(frame)))
