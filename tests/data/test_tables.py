"""Dates that are not in a plain index: a column, several levels, a panel, another library."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur

from ..conformance.cases import assert_same, make_data
from ..conformance.labels import INDEXES, labelled

DATA = make_data()


def fit(data, **options):
    return tur.TARSUR.from_formula("y ~ lag(x)", data, threshold_var="z", **options).fit()


def panel():
    return pd.concat({"US": DATA, "UK": DATA + 1}, names=["country", "date"])


@pytest.mark.parametrize(
    "columns",
    [
        {"date": DATA.index},
        {"DATE": DATA.index.strftime("%d.%m.%Y")},
        {"TIME_PERIOD": DATA.index.strftime("%YM%m")},
        {"Date": DATA.index.strftime("%Y.%m").astype(float)},
        {"year": DATA.index.year, "month": DATA.index.month},
        {"Year": DATA.index.year, "Month": DATA.index.month_name()},
    ],
    ids=lambda columns: "-".join(columns),
)
def test_a_date_column_beats_row_numbers(columns):
    newest_first = DATA.assign(**columns).iloc[::-1].reset_index(drop=True)
    results = fit(newest_first)
    assert_same(results, fit(DATA))
    assert results.resid.index.tolist() == list(range(158, -1, -1))
    assert "2003-04" in str(results.summary(tests=False))
    assert_same(fit(newest_first.iloc[3:]).append(newest_first.iloc[:3], refit=True), results)


def test_a_frame_of_dates_and_one_series():
    frame = DATA["gap"].iloc[::-1].rename_axis("when").reset_index()
    results = tur.BandTAR(frame).fit()
    assert_same(results, tur.BandTAR(DATA["gap"]).fit())
    assert results.resid.index[-1] == DATA.index[-1]


@pytest.mark.parametrize(
    "stack",
    [
        lambda: panel(),
        lambda: panel().swaplevel().sort_index(),
        lambda: panel().droplevel("country"),
        lambda: panel().reset_index(),
        lambda: panel().reset_index().sort_values("date"),
    ],
)
def test_a_panel_is_refused(stack):
    with pytest.raises(ValueError, match="stacked.*unit_root_table"):
        fit(stack())


def test_subset_picks_one_unit_of_a_panel():
    frame = panel().reset_index()
    assert_same(fit(frame, subset=frame["country"] == "UK"), fit(DATA + 1))


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_polars_and_arrow(convert):
    frame = DATA.rename_axis("date").reset_index().iloc[::-1].reset_index(drop=True)
    results, expected = fit(convert(frame.iloc[3:].reset_index(drop=True))), fit(DATA.iloc[:-3])
    assert_same(results, expected)
    ahead = results.forecast(3, convert(frame.iloc[:3]))
    assert_allclose(ahead, expected.forecast(3, DATA))
    assert ahead.index.tolist() == DATA.index[-3:].tolist()
    assert_same(results.append(convert(frame), refit=True), fit(DATA))


def test_what_is_no_table_is_named():
    with pytest.raises(ValueError, match="got numpy.ndarray"):
        fit(DATA.to_numpy())


@pytest.mark.parametrize("kind", [kind for kind in INDEXES if "years" not in kind[-5:]])
def test_a_label_in_an_option_is_read_as_the_index_was(kind):
    series = labelled(DATA, kind)["y"]
    expected = tur.MeanBreak(DATA["y"], break_date=DATA.index[63]).fit()
    results = tur.MeanBreak(series, break_date=series.index[63]).fit()
    assert_same(results, expected)


@pytest.mark.parametrize("kind", ["european text", "european days", "month text", "Tokyo text"])
def test_labels_bound_predictions_and_subsets(kind):
    frame = labelled(DATA, kind)
    first, last = frame.index[[63, 140]]
    assert_allclose(fit(frame).predict(first, last), fit(DATA).predict(63, 140))
    chosen = slice(*DATA.index[[63, 140]])
    assert_same(fit(frame, subset=slice(first, last)), fit(DATA, subset=chosen))


@pytest.mark.parametrize(
    "dates",
    [
        pd.bdate_range("2020", periods=180).delete(range(50, 70)),
        pd.date_range("2020", periods=170, freq="W").delete(range(50, 60)),
    ],
)
def test_a_long_hole_warns_also_where_rows_are_appended(dates):
    series = DATA["gap"].set_axis(dates)
    with pytest.warns(UserWarning, match=f"a gap after {dates[49].date()}"):
        tur.EndersGranger(series).fit()
    with pytest.warns(UserWarning, match="a gap after"):
        tur.EndersGranger(series.iloc[:45]).fit().append(series.iloc[45:])


def test_series_of_two_time_zones_pair_by_their_local_days():
    frame = DATA.set_axis(pd.bdate_range("2020", periods=160))
    y, x = frame["y"].tz_localize("Asia/Tokyo"), frame["x"].tz_localize("America/New_York")
    assert_same(tur.EndersSiklos(y, x).fit(), tur.EndersSiklos(DATA["y"], DATA["x"]).fit())


def test_unit_root_table_passes_over_a_date_column():
    frame = DATA[["gap", "z"]].rename_axis("date").iloc[::-1].reset_index()
    tables = [tur.unit_root_table(data, ["tar"], reps=19) for data in (frame, DATA[["gap", "z"]])]
    assert np.array_equal(tables[0]["statistic"], tables[1]["statistic"])


@pytest.mark.parametrize(
    "kind", ["years", "YYYYMM", "YYYYMMDD", "decimal years", "serial months", "Tokyo text", "dots"]
)
def test_a_slice_beside_a_date_column_may_hold_its_dates_or_row_numbers(kind):
    dates = DATA.index.strftime("%m.%Y") if kind == "dots" else INDEXES[kind](len(DATA))
    frame = DATA.assign(date=dates).reset_index(drop=True)
    expected = fit(DATA, subset=slice(*DATA.index[[63, 140]]))
    for ends in (dates[[63, 140]].tolist(), (63, 140)):
        assert_same(fit(frame, subset=slice(*ends)), expected)


def test_an_integer_that_could_be_a_date():
    results = fit(labelled(DATA, "years"))
    assert results.predict(dynamic=1990, reps=9).equals(results.predict(dynamic="1990", reps=9))
    results = tur.EndersGranger(labelled(DATA, "years")["gap"]).fit()
    with pytest.warns(UserWarning, match="steps=2012 is taken as a number of periods"):
        assert len(results.forecast(2012, reps=2)) == 2012
    with pytest.warns(UserWarning, match="start=1950 is taken as a position"):
        results.predict(1950, reps=2)
    with pytest.raises(ValueError, match="beyond end"):
        results.predict(dynamic=500)
    results = tur.EndersGranger(labelled(DATA, "YYYYMM")["gap"]).fit()
    assert len(results.predict(200001, 200010)) == 10 and len(results.forecast(200306)) == 2


@pytest.mark.parametrize("kind", INDEXES)
def test_a_forecast_runs_past_the_last_nanosecond(kind):
    series = labelled(DATA, kind)["gap"]
    if isinstance(series.index, pd.DatetimeIndex):
        series.index = series.index.as_unit("ns")
    labels = tur.EndersGranger(series).fit().forecast(4000, reps=1).index
    assert len(labels) == 4000 and labels.is_unique and labels.is_monotonic_increasing


def test_dots_have_the_day_first_and_slashes_the_month():
    series = DATA["y"].set_axis(pd.date_range("2018", periods=160))
    for text in ("02.04.2018", "04/02/2018"):
        assert tur.MeanBreak(series, text).fit().break_date == pd.Timestamp("2018-04-02")


def test_predictions_between_two_holidays():
    results = tur.EndersGranger(DATA["gap"].set_axis(pd.bdate_range("2020", periods=160))).fit()
    assert results.predict("2020-03-01", "2020-05-31").equals(results.predict("2020-03", "2020-05"))
