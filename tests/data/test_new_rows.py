"""Rows given after a fit: where they go, and how a formula reads them."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur

from ..conformance.cases import assert_same, make_data

DATA = make_data().assign(price=lambda frame: 100 * np.exp(frame["y"] / 20))
PAST, NEW = DATA.iloc[:-6], DATA.iloc[-6:]


def fit(formula, data=PAST, threshold_var="z", **options):
    return tur.TARSUR.from_formula(formula, data, threshold_var=threshold_var, **options).fit()


@pytest.mark.parametrize(
    "term, by_hand",
    [
        ("center(x)", lambda x, past: x - past.mean()),
        ("standardize(x)", lambda x, past: (x - past.mean()) / past.std(ddof=0)),
        ("center(diff(x))", lambda x, past: x.diff() - past.diff().mean()),
        ("lag(center(x), 2)", lambda x, past: x.shift(2) - past.mean()),
    ],
)
def test_a_transform_keeps_what_it_learnt(term, by_hand):
    values = by_hand(DATA["x"], PAST["x"])
    results, expected = fit(f"y ~ {term}"), tur.TARSUR(PAST["y"], PAST["z"], values).fit()
    assert_allclose(results.forecast(6, NEW), expected.forecast(6, values, DATA["z"]))
    longer = expected.append(DATA["y"], values, DATA["z"])
    assert_same(results.append(NEW.iloc[:2]).append(NEW.iloc[2:]), longer)
    assert_allclose(results.apply(DATA.iloc[50:]).resid[-20:], longer.resid[-20:])
    assert_same(results.append(NEW, refit=True), fit(f"y ~ {term}", DATA))
    assert_same(results.apply(DATA, refit=True), fit(f"y ~ {term}", DATA))


def test_an_expression_that_would_change_the_past_is_refused():
    results = fit("y ~ I(x - x.mean())")
    for use in (lambda: results.forecast(6, NEW), lambda: results.append(NEW)):
        with pytest.raises(ValueError, match="other values .* center or standardize"):
            use()
    assert_same(results.append(NEW, refit=True), fit("y ~ I(x - x.mean())", DATA))


def test_an_unknown_category_is_refused_until_a_refit():
    frame = DATA.assign(era=np.repeat(["a", "b", "c"], [80, 74, 6]))
    results = fit("y ~ era", frame.iloc[:-6])
    for use in (results.append, results.apply, lambda rows: results.forecast(6, rows)):
        with pytest.raises(ValueError, match="level 'c' in the new rows"):
            use(frame)
    assert_same(results.append(frame, refit=True), fit("y ~ era", frame))


def test_one_new_row_gets_all_the_dummies():
    frame = DATA.assign(quarter=DATA.index.quarter)
    dummies = pd.get_dummies(frame["quarter"], drop_first=True, dtype=float)
    expected = tur.TARSUR(PAST["y"], PAST["z"], dummies).fit().forecast(1, dummies)
    assert_allclose(fit("y ~ C(quarter)", frame.iloc[:-6]).forecast(1, frame.iloc[[-6]]), expected)


def test_a_series_that_fits_only_the_other_reading_is_refused():
    results = tur.EndersGranger.from_formula("np.log(price)", PAST).fit()
    assert_same(results.append(np.log(NEW["price"])), results.append(NEW))
    for use in (results.append, results.apply):
        with pytest.raises(ValueError, match="looks like values of price.*frame of the raw"):
            use(NEW["price"])
    results = fit("x ~ np.log(price)")
    logs = np.log(NEW["price"])
    assert_allclose(results.forecast(6, NEW["price"]), results.forecast(6, logs.to_numpy()))
    with pytest.raises(ValueError, match=r"looks like values of np.log\(price\).*pass an array"):
        results.forecast(6, logs)


def test_rows_that_do_not_follow_are_refused():
    results = fit("y ~ x")
    for rows in (NEW.iloc[1:], NEW.drop(NEW.index[1]), PAST):
        with pytest.raises(ValueError, match="without gaps, starting at 2002-11-01"):
            results.forecast(3, rows)
    with pytest.raises(ValueError, match="starting at 2002-11-01"):
        results.append(NEW.iloc[1:])
    with pytest.raises(ValueError, match="needed for 7 new period.* known for 6"):
        results.forecast(7, DATA)
    with pytest.raises(ValueError, match="lack x"):
        results.append(NEW.drop(columns="x"))


def test_row_numbers_show_which_rows_are_past():
    frame = DATA.reset_index(drop=True)
    results, expected = fit("y ~ x", frame[:-6]), fit("y ~ x").forecast(6, NEW)
    for rows in (frame, frame[-6:], frame[-20:], NEW.reset_index(drop=True)):
        assert_allclose(results.forecast(6, rows), expected)
        assert_same(results.append(rows), fit("y ~ x").append(NEW))
    assert_allclose(results.forecast(6, pd.concat([frame[:-6], rows])), expected)
    for rows in (frame[-4:], frame[100:120], frame.drop(155)):
        with pytest.raises(ValueError, match="do not follow the sample, which ends at 153"):
            results.forecast(3, rows)
    with pytest.raises(ValueError, match="row numbers but other values.*from 154"):
        results.append(frame[::-1].reset_index(drop=True))
    with pytest.warns(UserWarning, match="other values of y within the sample"):
        results.append(frame.assign(y=frame["y"].mask(frame.index == 150, 0.0)))


@pytest.mark.parametrize("convert", [np.asarray, lambda rows: rows])
@pytest.mark.parametrize("first", [0, 3])
def test_an_array_that_starts_with_the_sample_is_refused(convert, first):
    data = DATA.assign(y=DATA["y"].iloc[first:])
    results = tur.TARSUR(*(convert(data[name][:-6]) for name in "yzx")).fit()
    with pytest.raises(ValueError, match="exog starts with the whole sample"):
        results.forecast(6, data["x"].to_numpy())
    with pytest.raises(ValueError, match="endog starts with the whole sample"):
        results.append(*(data[name].to_numpy().round(5) for name in "yxz"))


def test_revised_values_warn_and_are_not_taken():
    revised = DATA.assign(y=DATA["y"].mask(DATA.index == PAST.index[-1], 0.0))
    with pytest.warns(UserWarning, match="other values of y within the sample"):
        assert_same(fit("y ~ x").append(revised), fit("y ~ x").append(NEW))


def test_a_threshold_variable_that_is_published_late():
    def ragged(frame):
        return frame.assign(z=frame["z"].mask(frame.index == frame.index[-1]))

    results = fit("y", ragged(PAST))
    assert_same(results.append(ragged(DATA), refit=True), fit("y", DATA))
    with pytest.raises(ValueError, match="z has a missing value inside"):
        results.append(NEW)


def test_columns_are_paired_by_name():
    results = tur.TARSUR(PAST["y"], PAST["z"], PAST[["x", "gap"]]).fit()
    expected = results.forecast(6, NEW[["x", "gap"]].to_numpy())
    assert_allclose(results.forecast(6, NEW[["gap", "x"]]), expected)
    assert_allclose(results.apply(PAST["y"], PAST[["gap", "x"]], PAST["z"]).resid, results.resid)


def test_the_frequency_is_kept():
    assert fit("y").append(NEW.iloc[::-1]).resid.index.freqstr == "MS"


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
@pytest.mark.parametrize("dated", [False, True])
def test_columns_of_other_libraries_are_paired_by_name(convert, dated):
    results = tur.TARSUR(PAST["y"], PAST["z"], PAST[["x", "gap"]]).fit()
    rows = NEW if dated else NEW.reset_index(drop=True)
    assert_allclose(results.forecast(6, convert(rows[["gap", "x"]])), results.forecast(6, NEW))
    with pytest.raises(ValueError, match="needs the columns x, gap"):
        results.forecast(6, convert(rows[["y", "z"]]))


@pytest.mark.parametrize("refit", [False, True])
def test_a_frame_of_raw_regressors_beside_endog(refit):
    results = fit("y ~ lag(x) + center(gap)")
    for use, rows in ((results.append, NEW), (results.apply, DATA)):
        apart = use(rows["y"], rows[["gap", "x"]], rows["z"], refit=refit)
        assert_same(apart, use(rows, refit=refit))


def test_a_raw_series_is_not_taken_for_its_lag():
    results, lagged = fit("y ~ lag(x)"), DATA["x"].shift()
    for use, rows in ((results.append, NEW), (results.apply, DATA)):
        assert_same(use(rows["y"], lagged.loc[rows.index].rename("lag(x)"), rows["z"]), use(rows))
        with pytest.raises(ValueError, match=r"may hold x or lag\(x\)"):
            use(rows["y"], rows["x"], rows["z"])


def test_a_scenario_may_repeat_the_last_values():
    results, again = fit("y ~ x"), PAST["x"].to_numpy()[-6:]
    assert_allclose(results.forecast(6, again), results.forecast(6, NEW[["x"]].assign(x=again)))


@pytest.mark.parametrize("frame", [DATA, DATA.to_period()])
def test_one_row_of_a_frame(frame):
    results = fit("y ~ x", frame.iloc[:-6])
    assert_same(results.append(frame.iloc[-6]), results.append(frame.iloc[[-6]]))


def test_appending_day_by_day_passes_over_a_holiday():
    frame = DATA.set_axis(pd.bdate_range("2020", periods=160))
    frame.iloc[-4] = np.nan
    results = fit("y ~ x", frame.iloc[:-6], missing="drop")
    for row in range(-6, 0):
        results = results.append(frame.iloc[[row]], refit=True)
    assert_same(results, fit("y ~ x", frame, missing="drop"))


@pytest.mark.parametrize("options", [{}, {"form": "perron"}, {"trend": "ct", "break_in": "both"}])
@pytest.mark.parametrize("rows", [slice(0, 40), slice(59, 100), slice(61, 100), slice(120, None)])
def test_a_fitted_break_may_lie_outside_the_new_sample(options, rows):
    results = tur.MeanBreak(DATA["gap"], "1995-01", lags=2, **options).fit()
    other = pickle.loads(pickle.dumps(results.apply(DATA["gap"].iloc[rows])))
    assert_allclose(other.resid, results.resid[other.resid.index], atol=1e-10)
    assert_allclose(other.means, results.means)
    assert other.break_date == results.break_date and "1995-01-01" in str(other.summary())
    assert other.regimes.equals(results.regimes[other.resid.index])
    if rows.stop:
        assert_allclose(other.append(DATA["gap"]).resid, results.resid[other.resid.index[0] :])


@pytest.mark.parametrize("use", ["append", "apply"])
def test_a_name_in_another_s_place_is_refused(use):
    method = getattr(tur.TARSUR(PAST["y"], PAST["z"], PAST["x"]).fit(), use)
    with pytest.raises(ValueError, match="exog has 'z' in the place of 'x'"):
        method(DATA["y"], DATA["z"], DATA["x"])  # in the constructor's order
    assert_same(
        method(DATA["y"], DATA["x"].rename("other"), DATA["z"]), method(*map(DATA.get, "yxz"))
    )


def test_a_holiday_alone_still_serves_as_a_lag():
    frame = DATA.set_axis(pd.bdate_range("2020", periods=160))
    frame.loc[frame.index[-4], "y"] = np.nan
    results = fit("diff(y) ~ diff(x)", frame.iloc[:-6], missing="drop")
    for row in range(-6, 0):
        results = results.append(frame.iloc[[row]], refit=True)
    assert_same(results, fit("diff(y) ~ diff(x)", frame, missing="drop"))


def test_one_row_as_a_dict():
    results, row = fit("y ~ x"), NEW.iloc[0].to_dict()
    assert_same(results.append(row), results.append(NEW.iloc[:1]))


def test_rows_of_another_kind_are_refused():
    results = tur.EndersGranger(PAST["gap"], seasonal=True).fit()
    with pytest.raises(ValueError, match="row numbers where the sample has dates"):
        results.append(DATA["gap"].reset_index(drop=True)[150:])
    with pytest.raises(ValueError, match="such dates too"):
        results.apply(DATA["gap"][::3])
