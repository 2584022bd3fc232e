"""Which labels date the rows: they are read rightly, or refused with the cause."""

import io
import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur

from ..helpers import ar1

DAYS = pd.date_range("2001", periods=96, freq="MS")
YEARS = np.arange(1921, 2017)
Y = ar1(np.random.default_rng(0), 96, 0.8)
ORDERS = {
    "newest first": np.arange(96)[::-1],
    "all Januaries first": np.argsort(DAYS.month, kind="stable"),
}


def fit(frame, **options):
    return tur.EndersGranger.from_formula("y", frame, lags=1, **options).fit()


def table(columns, order="newest first"):
    frame = pd.DataFrame({**columns, "y": Y})
    return frame if order is None else frame.iloc[ORDERS[order]].reset_index(drop=True)


CLEAN = fit({"y": Y}).params
READ = {
    "any name": {"item": "bread", "when": DAYS},
    "text": {"item": "bread", "StartDate": DAYS.strftime("%Y-%m-%d")},
    "periods": {"item": 1, "x": DAYS.to_period()},
    "two that agree": {"from": DAYS, "to": DAYS + pd.offsets.MonthEnd()},
    "a vintage": {"realtime_start": "2020-01-01", "date": DAYS},
    "a few events": {"strike": DAYS[::-1].where(DAYS.month == 3), "when": DAYS},
    "beside a label": {"label": DAYS.strftime("%b-%y"), "when": DAYS},
    "named months": {"Months": DAYS.month_name(), "Year": DAYS.year},
    "coded months": {"series": "CU2000", "year": DAYS.year, "code": DAYS.strftime("M%m")},
    "quarter and month": {"yr": DAYS.year, "qtr": DAYS.quarter, "mon": DAYS.month},
    "three parts": {"day": DAYS.day, "month": DAYS.month, "year": DAYS.year},
    "years": {"Jahr": YEARS},
    "German": {"Jahr": DAYS.year, "Monat": DAYS.month},
    "a float of month and year": {"date": DAYS.strftime("%m.%Y").astype(float)},
    "the ECB's months": {"key": DAYS.strftime("%Y%b")},
    "quarters": {"key": [f"{1990 + j // 4}-{j % 4 + 1}" for j in range(96)]},
    "French quarters": {"key": [f"{1990 + j // 4}-T{j % 4 + 1}" for j in range(96)]},
    "fiscal years": {"FY": [f"{year}/{year + 1}" for year in YEARS]},
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("name", READ)
def test_columns_that_date_the_rows(name, order):
    frame = table(READ[name], order)
    assert_allclose(fit(frame).params, CLEAN)
    assert_allclose(fit(frame.set_axis(["US"] * 96)).params, CLEAN)
    early = fit(table(READ[name], None)[:-1])
    for rows in (frame, table(READ[name])[:1]):
        assert_allclose(early.append(rows, refit=True).params, CLEAN)


# The columns, what the refusal says, and the `time` that cures it.
DOUBTFUL = {
    "two that disagree": ({"due": DAYS[::-1], "traded": DAYS}, "'due' and 'traded'", "traded"),
    "years of any name": ({"harvest": YEARS}, "'harvest' .* out of order", "harvest"),
    "months of any name": ({"ym": DAYS.year * 100 + DAYS.month}, "'ym' .* out of order", "ym"),
    "years as text": ({"harvest": YEARS.astype(str)}, "'harvest' .* out of order", "harvest"),
    "months as text": ({"ym": DAYS.strftime("%Y%m")}, "'ym' .* out of order", "ym"),
    "shares of a year": ({"Index": 1990 + np.arange(96) / 12}, "'Index' .* out of order", "Index"),
    "t": ({"t": np.arange(96)}, "'t' .* out of order", "t"),
    "a count": ({"period": np.arange(96)}, "'period' .* out of order", "period"),
    "seconds": ({"timestamp": DAYS.astype("int64")}, "'timestamp' .* out of order", "timestamp"),
    "a part of any name": ({"year": DAYS.year, "k": DAYS.month}, "stacked", ["k", "year"]),
    "a day and its time": (
        {"date": DAYS[:12].repeat(8), "clock": [f"1{hour}:30" for hour in range(8)] * 12},
        "repeated dates",
        ["date", "clock"],
    ),
}


@pytest.mark.filterwarnings("ignore:The dates skip")
@pytest.mark.parametrize("name", DOUBTFUL)
def test_time_settles_what_is_in_doubt(name):
    columns, message, time = DOUBTFUL[name]
    frame = table(columns)
    with pytest.raises(ValueError, match=f"{message}.*time="):
        fit(frame)
    assert_allclose(fit(frame, time=time).params, CLEAN)
    assert_allclose(fit(frame.set_index(time), time=time).params, CLEAN)
    assert_allclose(fit(table(columns, None), time=False).params, CLEAN)
    early = pickle.loads(pickle.dumps(fit(frame[9:], time=time)))
    assert_allclose(early.append(frame[:9], refit=True).params, CLEAN)
    assert_allclose(early.apply(frame, refit=True).params, CLEAN)
    tests = (
        tur.unit_root_table(data, ["adf"], reps=19, time=own).set_index("series").loc["y"]
        for data, own in ((frame, time), (pd.DataFrame({"y": Y}), None))
    )
    assert next(tests).equals(next(tests))


def test_columns_that_the_model_does_not_use_may_hold_anything():
    numbers = np.arange(96.0)[::-1] % 7
    others = {
        "empty": [None] * 96,
        "lists": [[1]] * 96,
        "pairs": [(1, n) for n in numbers],
        "infinite": np.where(numbers, numbers, np.inf),
        "vast": 1e30 * numbers,
        "half": numbers.astype("float16"),
        "complex": 1j * numbers,
        "spans": pd.to_timedelta(numbers, "D"),
        "nullable": pd.array([None, *numbers[1:]], "Int64"),
        "flags": pd.array([None, *(numbers[1:] > 3)], "boolean"),
        "bins": pd.cut(numbers, 3),
        "codes": pd.Categorical(numbers),
    }
    for dates in ({}, {"year": DAYS.year}, {"when": DAYS}):
        assert_allclose(fit(table({**others, **dates}, None)).params, CLEAN)


def test_a_column_may_date_something_else():
    frame = table({"maturity": DAYS[::-1]}, None)
    early = fit(frame[:90], time=False)
    assert_allclose(early.append(frame[90:], refit=True).params, CLEAN)
    with pytest.raises(ValueError, match="time must name columns"):
        fit(frame, time="date")


@pytest.mark.parametrize("form", ["%Y年%m月", "month %m of %Y", "%y.M%m"])
def test_dates_that_cannot_be_read_must_be_in_order(form):
    columns = {"date": DAYS.strftime(form)}
    for as_index, order in itertools.product((False, True), ORDERS):
        frame = table(columns, order)
        with pytest.raises(ValueError, match="cannot be read and are out of order"):
            fit(frame.set_index("date") if as_index else frame)
    with pytest.warns(UserWarning, match="order given"):
        assert_allclose(fit(table(columns, None)).params, CLEAN)
    with pytest.raises(ValueError, match="cannot be read"):
        fit(table(columns), time="date")


def test_dates_sorted_as_text_are_refused():
    names = np.array(
        ["janv", "févr", "mars", "avr", "mai", "juin", "juil", "août", "sept", "oct", "nov", "déc"]
    )
    frame = table({"date": DAYS.strftime("%Y ") + names[DAYS.month - 1]}, None)
    with pytest.raises(ValueError, match="cannot be read"):
        fit(frame.sort_values("date"))


@pytest.mark.parametrize("form", ["%d%m%Y", "%m%Y", "%y%m"])
def test_dates_are_never_sorted_as_numbers(form):
    frame = table({"date": DAYS.shift(-48).strftime(form).astype(int)}, None)
    for options in ({}, {"time": "date"}):
        with pytest.raises(ValueError, match="out of order|no count of periods"):
            fit(frame, **options)


@pytest.mark.parametrize("name", ["year", "FY"])
@pytest.mark.parametrize("part", ["month", "quarter"])
def test_a_fiscal_year_beside_the_calendar_s_parts(name, part):
    days = pd.date_range("2000-10", periods=96, freq={"month": "MS", "quarter": "3MS"}[part])
    years = days.year + (days.month > 9)
    for spelt in (years, [f"{year - 1}-{year % 100:02}" for year in years]):
        columns = {name: spelt, part: getattr(days, part)}
        assert_allclose(fit(table(columns, None)).params, CLEAN)
        with pytest.raises(ValueError, match="time=False"):
            fit(table(columns))
    with pytest.raises(ValueError, match="fiscal year"):
        fit(table({name: years, part: getattr(days, part)}, None), time=[name, part])


def test_a_newer_download_s_row_numbers_are_taken():
    newer = table({"date": DAYS})
    early = fit(newer[12:].reset_index(drop=True))
    assert early.append(newer, refit=True).resid.index.equals(fit(newer).resid.index)
    assert early.append(newer[:20]).resid.index.equals(DAYS[2:])


def test_years_of_finer_rows_must_be_in_order():
    assert_allclose(fit(table({"year": DAYS.year}, None)).params, CLEAN)
    for frame in (table({"year": DAYS.year}), table({"year": DAYS.year, "firm": DAYS.month}, None)):
        with pytest.raises(ValueError, match="stacked.*time="):
            fit(frame)


@pytest.mark.parametrize(
    "index", [YEARS, 1.0 * YEARS, pd.RangeIndex(1600, 1696), 30_000 + 7 * np.arange(96)]
)
def test_an_unnamed_integer_index_is_never_reordered(index):
    series = pd.Series(Y, index, name="y")
    assert_allclose(fit(series).params, CLEAN)
    with pytest.raises(ValueError, match="years.*row numbers.*sort_index.*reset_index"):
        fit(series[::-1])
    assert_allclose(fit(series.rename_axis("date")[::-1]).params, CLEAN)
    assert_allclose(fit(series.to_frame().assign(when=DAYS).set_axis(index[::-1])).params, CLEAN)


@pytest.mark.parametrize("kind", [int, str])
def test_a_series_whose_values_look_like_years_is_a_series(kind):
    prices = (2000 + 3 * Y).round().astype(int)
    assert_allclose(fit({"y": prices.astype(kind)}).params, fit({"y": prices - 2000}).params)


@pytest.mark.parametrize("names", [["year", "market"], [None, None], ["year", None]])
def test_a_multiindex_is_a_panel_unless_its_names_say_otherwise(names):
    index = pd.MultiIndex.from_arrays([DAYS.year, DAYS.month], names=names)
    with pytest.raises(ValueError, match="stacked"):
        tur.EndersGranger(pd.Series(Y, index))
    with pytest.raises(ValueError, match="stacked"):
        tur.EndersGranger(pd.Series(Y, pd.MultiIndex.from_product([range(8), range(12)])))


@pytest.mark.parametrize("form", ["{}-{:02}", "{}/{:02}", "FY{}–{:02}"])
def test_fiscal_years(form):
    labels = [form.format(year, (year + 1) % 100) for year in range(1921, 2019)]
    results = tur.MeanBreak(pd.Series(Y, labels[:96])[::-1], labels[84]).fit()
    assert results.break_date == labels[84] and results.forecast(2).index.tolist() == labels[96:]
    assert_allclose(results.params, tur.MeanBreak(Y, 84).fit().params)
    beside = tur.MeanBreak.from_formula("y", table({"t": labels[:96]}), break_date=labels[84])
    assert_allclose(beside.fit().params, results.params)


def test_a_month_that_looks_like_a_fiscal_year():
    series = pd.Series(Y, DAYS.strftime("%Y-%m"))
    longer = tur.EndersGranger(series[:53]).fit().append(series[["2005-06"]])
    assert longer.resid.index[-1] == pd.Period("2005-06")


@pytest.mark.parametrize(
    "labels",
    [
        [*map(str, range(2001, 2009)), *DAYS[:88].strftime("%Y %b").str.upper()],
        [*map(str, range(1950, 1990)), *(f"{1990 + j // 4} Q{j % 4 + 1}" for j in range(56))],
        [f"{2001 + j // 13}M{j % 13 + 1:02}" for j in range(96)],
    ],
)
def test_mixed_frequencies_are_named(labels):
    for frame in (table({"when": labels}), table({"when": labels}).set_index("when")):
        with pytest.raises(ValueError, match="frequenc"):
            fit(frame)


@pytest.mark.parametrize("heads", [YEARS, YEARS.astype(str), DAYS, DAYS.strftime("%YM%m")])
def test_dates_in_the_columns_are_named(heads):
    wide = pd.DataFrame([Y, -Y], ["y", "x"], heads)
    for use in (fit, tur.unit_root_table, tur.ThresholdVECM, tur.EndersGranger):
        for frame in (wide, wide.reset_index()):
            with pytest.raises(ValueError, match="dates in the columns.*Transpose"):
                use(frame)


def test_no_rows_are_named():
    empty = table({"date": DAYS, "x": Y})[:0]
    for use in (fit, tur.unit_root_table, tur.ThresholdVECM, fit({"y": Y}).append):
        with pytest.raises(ValueError, match="Too few rows: .* has none"):
            use(empty)


def saved_again(frame, form, separator, order, title):
    frame = frame.assign(date=frame["date"].dt.strftime(form))[:: 1 if order == "up" else -1]
    text = frame.to_csv(sep=separator, decimal="," if separator == ";" else ".", index=False)
    head, body = text.split("\n", 1)
    note = f"Source: a statistical office{separator}\n"
    parts = {
        "none": text,
        "title": note + text,
        "units": f"{head}\n{note}{body}",
        "foot": text + note,
    }
    return parts[title]


FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%b %Y", "%b-%y", "%Y%m", "%YM%m", "%Y.%m", "%m %Y"]


def check_saved_again(frame, forms):
    """Read carelessly, or with the separator known; with the dates as a column, or the index."""
    clean, right = fit(frame.set_index("date")).params, 0
    ways = forms, ",;\t", ("up", "down"), ("none", "title", "units", "foot"), (None, 0), (0, 1)
    for form, separator, order, title, index, careful in itertools.product(*ways):
        file = io.StringIO(saved_again(frame, form, separator, order, title))
        options = {"sep": separator, "decimal": "," if separator == ";" else "."} if careful else {}
        try:
            params = fit(pd.read_csv(file, index_col=index, **options)).params
        except ValueError:  # pandas' refusal, or ours
            continue
        assert_allclose(params, clean, err_msg=repr((form, separator, order, title, index)))
        right += 1
    assert right >= 8 * len(forms)


@pytest.mark.filterwarnings("ignore:.*order given")
def test_a_file_saved_again_is_never_misread():
    check_saved_again(pd.DataFrame({"date": DAYS, "y": Y})[:40], FORMS[1::3] + FORMS[:1])


@pytest.mark.study
@pytest.mark.filterwarnings("ignore:.*order given")
@pytest.mark.parametrize(
    "name, options",
    [
        ("fred_FEDFUNDS_observation_date.csv", {}),
        ("insee_valeurs_mensuelles.csv", {"sep": ";", "skiprows": [1, 2]}),
    ],
)
def test_published_files_saved_again_are_never_misread(shared, name, options):
    frame = pd.read_csv(shared / "data" / "as_published" / name, usecols=[0, 1], **options)
    frame = frame.set_axis(["date", "y"], axis=1).astype({"date": "datetime64[ns]"})
    check_saved_again(frame.sort_values("date"), FORMS)
