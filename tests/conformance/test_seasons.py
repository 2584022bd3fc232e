"""What every least-squares model does with seasons."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur

from ..helpers import ols
from .cases import CASES, assert_same, default_tests, every, future, make_data

DATA = make_data()
PATTERN = 20 * np.cos(DATA.index.month.to_numpy() * np.pi / 6)
DUMMIES = np.eye(12)[DATA.index.month - 1, 1:] - 1 / 12
seasonal = every(lambda case: case.takes("seasonal"))


def test_every_least_squares_model_takes_seasons():
    assert all(case.takes("seasonal") == case.model._takes_weights for case in CASES.values())


@every(
    lambda case: case.takes("seasonal") and case.model is not tur.TARSUR
    and not case.takes("switching") and not case.options.get("split")
    and "attractor" not in case.options
    and (not case.model._system or case.options.get("switch") == "adjustment")
)  # fmt: skip
def test_a_seasonal_pattern_changes_no_residual(case):
    """Not where a level, a change or its sign has a coefficient by regime."""
    moved = DATA.assign(**{case.endog: DATA[case.endog] + PATTERN})
    plain, other = (case.fit(frame, seasonal=True) for frame in (DATA, moved))
    assert_allclose(other.resid, plain.resid, atol=1e-6)
    for ours, theirs in zip(*(default_tests(r, reps=39) for r in (other, plain)), strict=True):
        assert_allclose([ours.statistic, ours.pvalue], [theirs.statistic, theirs.pvalue], 1e-5)


@pytest.mark.parametrize("model", [tur.TARSUR, tur.ThresholdAR])
def test_seasons_are_centred_dummies(model):
    common = {"switching": ["const", "rho", "lags"]} if model is tur.ThresholdAR else {}
    found = model(DATA.y, DATA.z, lags=1, seasonal=True).fit("nonrobust")
    assert_same(found, model(DATA.y, DATA.z, lags=1, exog=DUMMIES, **common).fit("nonrobust"), 1e-7)
    assert list(found.params.index[-2:]) == ["s(11,12)", "s(12,12)"]


def test_one_series_and_a_break_against_ols():
    gap = ols(DATA.gap, np.ones(160), DUMMIES).resid.to_numpy()
    fit = ols(np.diff(gap), gap[:-1].clip(min=0), gap[:-1].clip(max=0), DUMMIES[1:])
    assert_allclose(
        tur.EndersGranger(DATA.gap, seasonal=True, lags=0).fit("nonrobust").params, fit.params
    )
    y, time = DATA.y.to_numpy(), np.arange(1, 160)
    results = tur.MeanBreak(DATA.y, DATA.index[80], form="perron", seasonal=True, lags=0).fit(
        "nonrobust"
    )
    fit = ols(np.diff(y), y[:-1], np.ones(159), time >= 80, time == 80, DUMMIES[1:])
    assert results.tvalues["lambda"] == pytest.approx(fit.tvalues[0])


@seasonal
def test_forecasts_and_new_rows_continue_the_seasons(case):
    data = DATA.assign(**{case.endog: DATA[case.endog] + PATTERN})
    for convert, options in ((lambda values: values, {}), (np.asarray, {"period": 12})):
        results = case.fit(data[:-7], convert, seasonal=True, **options)
        results, new = pickle.loads(pickle.dumps(results)), data[-7:]
        rows = {name: convert(values) for name, values in case.arguments(new).items()}
        ahead = results.forecast(2, reps=9, **future(case, new, convert))
        fitted = results.append(**rows).fittedvalues
        first_new = case.options.get("leads_lags", 0) - 7
        assert_allclose(np.asarray(ahead)[0], np.asarray(fitted)[first_new], atol=1e-8)
        assert_same(results.append(**rows, refit=True), case.fit(data, seasonal=True), 1e-7)


@seasonal
def test_other_data_keep_the_fits_phase(case):
    results = case.fit(DATA, seasonal=True)
    later = results.apply(**case.arguments(DATA[17:]))
    assert_allclose(later.resid, results.resid.loc[later.resid.index], atol=1e-8)


@pytest.mark.parametrize(
    "index, period, season",
    [
        (pd.period_range("1990Q3", periods=160, freq="Q"), 4, lambda i: i.quarter - 1),
        (pd.date_range("1990-05", periods=160, freq="ME"), 12, lambda i: i.month - 1),
        (pd.bdate_range("1990-01-03", periods=161).delete(50), 5, lambda i: i.day_of_week),
        (pd.date_range("1990-01-03", periods=160), 7, lambda i: i.day_of_week),
        (pd.date_range("1990-01-03 05:00", periods=160, freq="h"), 24, lambda i: i.hour),
        (pd.Index(1990.5 + np.arange(160) / 4), 4, lambda i: (4 * i).astype(int) % 4),
        (
            pd.date_range("1992-03-06", periods=160, freq="7D"),
            52,
            lambda i: np.minimum((i.day_of_year - 1) // 7, 51),
        ),
    ],
)
def test_dates_give_the_period_and_the_season(index, period, season):
    y, dummies = DATA.gap.set_axis(index), np.eye(period)[season(index), 1:] - 1 / period
    results = tur.EndersGranger(y, seasonal=True).fit()
    assert results.model.period == period
    assert results.attractor == pytest.approx(ols(y, np.ones(160), dummies).params.iloc[0])
    assert_allclose(results.gap, ols(y, np.ones(160), dummies).resid, atol=1e-9)


@pytest.mark.parametrize(
    "y, options, message",
    [
        (DATA.gap.to_numpy(), {"seasonal": True}, "needs period"),
        (DATA.gap, {"period": 12}, "seasonal=True"),
        (DATA.gap, {"seasonal": True, "period": 1}, "period"),
        (DATA.gap[:20], {"seasonal": True}, "two cycles"),
    ],
)
def test_bad_seasons(y, options, message):
    with pytest.raises(ValueError, match=message):
        tur.EndersGranger(y, **options).fit()


@pytest.mark.parametrize("start", [0, 17, 101, 110])
def test_numbered_rows_keep_the_fits_phase_and_trend(start):
    frame = DATA.reset_index(drop=True)
    results = tur.EndersGranger(frame.gap[5:101], trend="ct", seasonal=True, period=12).fit()
    applied = results.apply(frame.gap[start:])
    assert_allclose(applied.resid[-40:], results.append(frame.gap).resid[-40:], atol=1e-9)


@pytest.mark.parametrize("form", ["nonlinear", "perron"])
@pytest.mark.parametrize("weights", [None, np.linspace(1, 3, 160)], ids=["plain", "weighted"])
def test_a_break_is_found_among_seasons(form, weights):
    y = DATA.gap + PATTERN + 15 * (np.arange(160) >= 90)
    results = tur.MeanBreak(y, "estimate", form=form, lags=1, seasonal=True).fit(weights=weights)
    assert results.break_date == DATA.index[90]


@seasonal
def test_kernels_have_room_for_many_seasons(case):
    """The search's own least SSR is that of the design which is then fitted by QR."""
    results = case.fit(DATA, np.asarray, seasonal=True, period=26)
    assert all(0 < test.pvalue <= 1 for test in default_tests(results, reps=19))
    profile = getattr(results._structure, "ssr_profile", ())
    if len(profile) and not results._spec.second_step:
        assert np.nanmin(profile) == pytest.approx(results.ssr)
