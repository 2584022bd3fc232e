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


def test_a_column_that_dates_something_else_is_left_alone():
    frame = DATA.assign(maturity=DATA.index[::-1]).reset_index(drop=True)
    assert_same(fit(frame), fit(DATA))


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
