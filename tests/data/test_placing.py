"""Where later rows go, when their values or dates could mislead."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur

from ..helpers import walk

RNG, TIME = np.random.default_rng(0), np.arange(400)
X = walk(RNG, 400)
Y = X + RNG.standard_normal(400)
WAVES = np.c_[np.sin(2 * np.pi * TIME / 52), np.cos(2 * np.pi * TIME / 52)]


@pytest.mark.parametrize("nobs", [80, 104, 290])
@pytest.mark.parametrize("kind", [np.asarray, pd.DataFrame])
def test_a_cycle_that_goes_on_is_no_repeat_of_the_sample(nobs, kind):
    y, x, waves = kind(Y), kind(X[:, None]), kind(WAVES)
    if kind is pd.DataFrame:
        y, x, waves = y[0].rename("y"), x.add_prefix("x"), waves.add_prefix("wave")
    results = tur.EndersSiklos(y[:nobs], x[:nobs], fixed=waves[:nobs]).fit()
    expected = results.forecast(3, x[nobs : nobs + 3], fixed=waves[nobs : nobs + 3])
    for start in (nobs, 0) if kind is pd.DataFrame else (nobs,):
        rows = slice(start, nobs + 50)
        assert_allclose(results.forecast(3, x[rows], fixed=waves[rows]), expected)
        assert results.append(y[start:], x[start:], fixed=waves[start:]).nobs == 399


def test_a_far_origin_makes_no_rows_alike():
    near, far = (tur.EndersSiklos(Y[:300], X[:300] + origin).fit() for origin in (0, 1e6))
    assert_allclose(far.forecast(3, X[300:] + 1e6), near.forecast(3, X[300:]), atol=1e-6)
    assert tur.EndersGranger(X[:300] + 1e6).fit().append(X[300:] + 1e6).nobs == 399


@pytest.mark.parametrize("freq", ["h", "D", "B", "W", "MS"])
@pytest.mark.parametrize("rows", [slice(0, 70), slice(0, 150), slice(250, 400), slice(330, 400)])
def test_a_trend_runs_on_over_rows_that_neither_sample_has(freq, rows):
    series = pd.Series(0.1 * TIME + Y - X, pd.date_range("1990", periods=400, freq=freq))
    results = tur.EndersGranger(series[150:250], trend="ct").fit()
    assert_allclose(results.apply(series[rows]).gap, results.apply(series).gap[rows], atol=1e-9)


@pytest.mark.parametrize("end, last", [("2021", "2021-12-31"), ("2021-08", "2021-08-31")])
def test_a_forecast_runs_to_the_end_of_a_far_period(end, last):
    results = tur.EndersGranger(pd.Series(X, pd.date_range(end="2020-06-30", periods=400))).fit()
    assert results.forecast(end, reps=10).index[-1] == pd.Timestamp(last)


@pytest.mark.parametrize("step", [1, -1])
def test_dropped_rows_take_up_their_seasons_under_any_period(step):
    hours = pd.Series(Y - X, pd.date_range("2020", periods=400, freq="h"))
    hours.iloc[[50, 51, 350]] = np.nan
    options = {"seasonal": True, "period": 7, "missing": "drop"}
    expected = tur.EndersGranger(hours.to_numpy(), **options).fit().params
    assert_allclose(tur.EndersGranger(hours[::step], **options).fit().params, expected)
    early = tur.EndersGranger(hours[:300][::step], **options).fit()
    assert_allclose(early.append(hours[300:], refit=True).params, expected)


def test_estimates_apply_to_less_than_two_cycles():
    months = pd.Series(Y - X, pd.period_range("1980", periods=400, freq="M"))
    results = tur.EndersGranger(months[:300], seasonal=True).fit()
    assert_allclose(results.apply(months[-18:]).resid, results.apply(months).resid[-17:])
    with pytest.raises(ValueError, match="two cycles"):
        results.apply(months[-18:], refit=True)


def test_a_trimmed_last_row_still_serves_as_a_lag():
    days = pd.bdate_range("2020", periods=400)
    data = pd.DataFrame({"y": Y - X, "w": np.diff(X, prepend=0)}, days)
    data.iloc[149, 0] = np.nan
    early, fresh = (
        tur.ThresholdAR.from_formula("y ~ lag(w)", rows, missing="drop").fit()
        for rows in (data[:150], data)
    )
    assert_allclose(early.append(data[150:]).resid, early.apply(data).resid)
    assert_allclose(early.append(data[150:], refit=True).params, fresh.params)


def test_every_gap_in_new_days_is_noticed():
    data = pd.DataFrame({"y": Y, "x": X}, pd.date_range("2020", periods=400))
    results = tur.EndersSiklos.from_formula("y ~ x", data[:300]).fit()
    with pytest.raises(ValueError, match="without gaps"):
        results.forecast(3, data.iloc[[300, 301, 302, 380]])
    with pytest.warns(UserWarning, match="goes on at 2020-10-31, which is taken to follow"):
        results.forecast(3, data.iloc[[300, 301, 304]])
    with pytest.warns(UserWarning, match="starts at 2020-11-06, which is taken to follow"):
        results.append(data[310:])


def test_clusters_cannot_follow_new_rows():
    results = tur.EndersGranger(X[:300], lags=0).fit("cluster", {"groups": TIME[:299] // 20})
    with pytest.raises(ValueError, match="without refit"):
        results.append(X[300:], refit=True)
    assert results.apply(Y[:300], refit=True).cov_type == "cluster"  # as many rows as before
    assert results.append(X[300:]).model.fit("cluster", {"groups": TIME[:399] // 20}).nobs == 399


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_few_weeks_as_shares_of_a_year(count):
    weeks = pd.Series(X, (2000 + TIME / 52).round(6))
    for nobs in range(300, 352):
        longer = tur.EndersGranger(weeks.iloc[:nobs]).fit().append(weeks.iloc[nobs : nobs + count])
        assert longer.resid.index.equals(weeks.index[1 : nobs + count])


def test_a_column_of_numeric_dates_is_no_series():
    months = 197001 + TIME // 12 * 100 + TIME % 12
    data = pd.DataFrame({"date": months, "y": Y, "x": X})
    tables = [tur.unit_root_table(d, ["adf"], reps=19) for d in (data[::-1], data[["y", "x"]])]
    assert tables[0].equals(tables[1])
    fits = [tur.ThresholdVECM(d, search_width=0).fit() for d in (data[::-1], data[["y", "x"]])]
    assert fits[0].params.equals(fits[1].params)


@pytest.mark.parametrize("kind", [np.array, pd.Series])
def test_weights_for_undated_rows_of_which_one_is_dropped(kind):
    y, weights = kind(np.where(TIME == 320, np.nan, Y - X)), 1 + TIME / 400
    results = tur.EndersGranger(y[:300], missing="drop").fit(weights=weights[:300])
    with pytest.raises(ValueError, match="100 values, and 99 rows are added"):
        results.append(y[300:], weights=weights[300:])
    longer = results.append(y[300:], weights=np.delete(weights[300:], 20), refit=True)
    assert_allclose(longer.params, tur.EndersGranger(y, missing="drop").fit(weights=weights).params)


LABELS = {
    "numbers": pd.RangeIndex(400),
    "every third number": pd.Index(3 * TIME),
    "hours": pd.date_range("2020-03-01", periods=400, freq="h", tz="America/New_York"),
    "days": pd.period_range("2020", periods=400, freq="D"),
    "weekdays": pd.bdate_range("2020", periods=400),
}


@pytest.mark.filterwarnings("ignore:endog starts at .* taken to follow")
@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("hole", [20, 49, 100, 149, 150, 151, 300])
def test_counted_seasons_keep_their_phase_wherever_a_row_is_missing(labels, hole):
    series = pd.Series(0.3 * (Y - X) + np.array([0, 3, -2, 5])[TIME % 4], LABELS[labels])
    series.iloc[hole] = np.nan
    options = {"seasonal": True, "period": 4, "missing": "drop"}
    results, fresh = (tur.EndersGranger(series[50:end], **options).fit() for end in (151, None))
    assert_allclose(results.append(series[151:], refit=True).params, fresh.params)
    by_row = results.append(series[151:152]).append(series[152:], refit=True)
    assert_allclose(by_row.params, fresh.params)
    rows = [slice(None), slice(151, None), slice(60, 200)] + [slice(50)] * ("number" not in labels)
    for part in rows:
        assert results.apply(series[part]).resid.std() < 0.4  # over 3 when out of phase


ROUNDED = tur.load_macro()["unemp"].to_numpy()


@pytest.mark.parametrize("kind", [np.array, pd.Series])
@pytest.mark.parametrize("overlap", [0, 3, 24, 120])
def test_rows_without_labels_are_new_whatever_their_values(kind, overlap):
    new = ROUNDED[190 - overlap :]
    longer = tur.EndersGranger(kind(ROUNDED[:190])).fit().append(kind(new), refit=True)
    assert_allclose(longer.params, tur.EndersGranger(np.r_[ROUNDED[:190], new]).fit().params)


@pytest.mark.parametrize("dummy", [TIME % 4 == 3, TIME % 37 == 5], ids=["season", "pulses"])
@pytest.mark.parametrize("nobs", [180, 181])
def test_a_dummy_goes_with_a_series_that_has_other_numbers(dummy, nobs):
    y, x = pd.Series(Y - X), pd.Series(1.0 * dummy, name="x")
    results = tur.ThresholdAR(y[:nobs], exog=x[:nobs]).fit()
    expected = results.apply(y[:230], x[:230]).resid
    for new in ((y[nobs:230], x), (y[:230], x), (y[170:230], x[170:230].to_numpy())):
        assert_allclose(results.append(*new).resid, expected)
    with pytest.raises(ValueError, match="no labels to say which go together"):
        results.append(y[170:230], x[170:230].reset_index(drop=True))
