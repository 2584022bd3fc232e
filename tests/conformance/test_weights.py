"""What every least-squares model does with weights."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import thresholdur as tur

from ..helpers import words
from .cases import CASES, assert_same, default_tests, every, future, make_data
from .test_inherited import numbers, walk

DATA = make_data()
W = pd.Series(np.exp(np.sin(np.arange(160) / 9)), DATA.index)
weighable = every(lambda case: case.model._takes_weights)
both = pytest.mark.parametrize("weights", ["volatility", W], ids=["volatility", "given"])


def outcomes(results, case):
    tests = [(test.statistic, test.pvalue) for test in default_tests(results, reps=39)]
    ahead = results.get_forecast(3, reps=50, **future(case, DATA.iloc[-3:])).summary_frame()
    return np.r_[results.llf, results.lags or 0, np.ravel(tests), np.ravel(ahead)]


@weighable
def test_equal_weights_give_the_plain_fit(case):
    for options in [{}, {"lags": "maic"}][: 1 + case.takes("lags")]:
        plain = case.fit(DATA[:-3], **options)
        equal = case.fit(DATA[:-3], weights=np.full(157, 7.0), **options)
        assert_same(equal, plain, 1e-7)
        assert_allclose(outcomes(equal, case), outcomes(plain, case), rtol=1e-6, atol=1e-9)
    for method in plain._battery().papers:
        first, second = (fit._battery().papers[method](reps=99) for fit in (equal, plain))
        assert first.pvalue == pytest.approx(second.pvalue)
    if len(getattr(plain, "profile", ())) > 1:
        limits = (pd.DataFrame(fit.conf_int_threshold(reps=39)) for fit in (equal, plain))
        pd.testing.assert_frame_equal(*limits, rtol=1e-7)


@weighable
@pytest.mark.parametrize("scale", [1e-8, 1e60])
def test_units_and_origin_do_not_matter(case, scale):
    results = case.fit(DATA, weights="volatility")
    other = case.fit((DATA + 1e3 * (case.model is not tur.TARSUR)) * scale, weights="volatility")
    assert_allclose(other.weights, results.weights, rtol=1e-5)
    for ours, theirs in zip(*(default_tests(r, reps=39) for r in (other, results)), strict=True):
        assert_allclose([ours.statistic, ours.pvalue], [theirs.statistic, theirs.pvalue], 1e-5)


@weighable
def test_the_volatility_is_the_weights(case):
    results = case.fit(DATA, weights="volatility")
    path = pd.DataFrame(results.volatility).iloc[:, 0]
    assert (pd.DataFrame(results.resid).iloc[:, 0] / path).std() == pytest.approx(1, abs=0.1)
    if not results._spec.second_step:
        assert np.ptp(path**2 * results.weights) < 1e-9
        assert_same(case.fit(DATA, weights=path**-2), results, 1e-6)
    again = results.apply(**case.arguments(DATA))
    assert_allclose([again.llf, *again.weights], [results.llf, *results.weights])
    if not case.takes("break_date"):  # too few rows for a fit
        assert (results.apply(**case.arguments(DATA[-11:])).weights > 0).all()
    assert "As in the paper" not in (text := words(results, reps=19)) and "Weights: vol" in text
    standard = pd.DataFrame(results.wresid).iloc[:, 0]
    if case.options.get("covariance") == "regime":  # each regime's errors are standardised too
        standard = results._standardised(results.wresid.to_numpy())[:, 0]
    assert results.test_normality().iloc[0] == pytest.approx(stats.jarque_bera(standard).statistic)


@weighable
def test_an_array_is_in_the_order_of_the_data_as_given(case):
    frame = DATA.mask(np.isin(np.arange(160), [0, 70, 159])[:, None] & np.ones(5, bool))
    expected = case.fit(frame, weights=W, missing="drop")
    order = np.random.default_rng(0).permutation(160)
    frame, weights = frame.iloc[order], W.to_numpy()[order]
    assert_same(case.fit(frame, weights=weights, missing="drop"), expected)
    model = case.from_formula(frame.rename_axis("date").reset_index(), missing="drop")
    for given in (weights, pd.Series(weights), W):
        assert_same(model.fit(weights=given), expected)
    with pytest.raises(ValueError, match="each of the 160 rows"):  # its order is anyone's guess
        model.fit(weights=weights[frame["y"].notna()])
    assert_same(pickle.loads(pickle.dumps(expected)).model.fit(weights=W.to_numpy()), expected)


@weighable
@both
def test_new_rows_and_saved_files_carry_the_weights(case, weights):
    results = pickle.loads(pickle.dumps(case.fit(DATA[:-9], weights=weights)))
    assert_same(results, case.fit(DATA[:-9], weights=weights))
    fresh, new = case.fit(DATA, weights=weights), case.arguments(DATA[:-10:-1])
    later = {} if isinstance(weights, str) else {"weights": W.to_numpy()[:-10:-1]}
    assert_same(results.append(**new, refit=True, **later), fresh)
    longer = results.append(**new, **later)
    assert longer.params.equals(results.params) and len(longer.weights) == results.nobs + 9
    shared = int(min(longer.nobs, fresh.nobs))  # the fresh fit may have chosen other lags
    assert np.corrcoef(longer.weights[-shared:], fresh.weights[-shared:])[0, 1] > 0.5
    whole = {} if isinstance(weights, str) else {"weights": W}
    assert_same(results.apply(**case.arguments(DATA), refit=True, **whole), fresh)
    if later:
        with pytest.raises(ValueError, match="pass the new rows' as weights="):
            results.append(**new)


@every(lambda case: case.model._takes_weights, [name for name in CASES if "-" in name])
def test_every_attribute_of_a_weighted_fit(case):
    results = case.from_formula(DATA[:-3]).fit(weights="volatility")
    before = numbers(walk(results, **future(case, DATA[-3:])))
    assert {"irf", "volatility", "weights", "wresid", "forecast"} <= {*before}
    results.remove_data()
    stripped = pickle.loads(pickle.dumps(results))
    assert (stripped.llf, stripped.ssr) == (before["llf"], before["ssr"])


@weighable
@both
def test_rolling_forecasts_do_not_look_ahead(case, weights):
    found = (
        case.fit(DATA, weights=weights).compare_forecasts(155, expanding=True).forecasts["model"]
    )
    window = case.fit(DATA[:-1], weights=weights)
    expected = window.forecast(1, **future(case, DATA[-1:]))
    assert found.iloc[-1] == pytest.approx(np.ravel(expected)[0], rel=1e-7)
