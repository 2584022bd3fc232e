"""The systems with one regime, against statsmodels' VAR and VECM."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR
from statsmodels.tsa.vector_ar.vecm import VECM

import thresholdur as tur

from ...helpers import ols, words
from .brute_force import cointegrated

DATA = cointegrated(np.random.default_rng(0), slopes=(2.0, -1.0))
EXACT = {"rtol": 1e-8, "atol": 1e-10}


def assert_same_responses(results, theirs):
    for number, name in enumerate(DATA):
        ours = results.irf(8, None, impulse=name, orthogonal=True, reps=0)
        expected = theirs.orth_irfs[:, :, number]
        assert_allclose(ours / ours.iloc[0, number], expected / expected[0, number], **EXACT)
        summed = results.irf(8, None, impulse=name, orthogonal=True, cumulative=True, reps=0)
        assert_allclose(summed, ours.cumsum(), **EXACT)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("lags", [0, 2])
def test_var(trend, lags):
    results = tur.ThresholdVAR(DATA, lags=lags, trend=trend, k_regimes=1).fit(cov_type="nonrobust")
    theirs = VAR(DATA).fit(lags + 1, trend=trend)
    assert_allclose(results.level_params, theirs.params, **EXACT)
    assert_allclose(results.level_bse, theirs.stderr, **EXACT)
    assert_allclose(results.sigma_u, theirs.sigma_u, **EXACT)
    assert_allclose(results.llf, theirs.llf, **EXACT)
    assert_allclose(results.forecast(1), theirs.forecast(DATA.to_numpy()[-lags - 1 :], 1), **EXACT)
    responses = theirs.irf(8)
    assert_same_responses(results, responses)
    ours = results.irf(8, None, impulse="b", orthogonal=True, cumulative=True, reps=0)
    assert_allclose(ours, responses.orth_cum_effects[:, :, 1], **EXACT)
    shares = results.fevd(8, orthogonal=True).to_numpy().reshape(9, 3, 3)
    assert_allclose(shares, theirs.fevd(9).decomp.swapaxes(0, 1), **EXACT)
    ratios = responses.orth_cum_effects[:, 2, 0] / responses.orth_cum_effects[:, 1, 0]
    table = results.multiplier("c", "b", impulse="a", steps=8, orthogonal=True, reps=0)
    assert_allclose(table["estimate"], ratios, **EXACT)


@pytest.mark.filterwarnings("ignore:the matrix subclass")  # in statsmodels 0.14
@pytest.mark.parametrize("trend, deterministic", [("n", "n"), ("c", "co")])
@pytest.mark.parametrize("lags", [1, 2])
def test_vecm(trend, deterministic, lags):
    results = tur.ThresholdVECM(DATA, lags=lags, trend=trend, k_regimes=1).fit()
    theirs = VECM(DATA, k_ar_diff=lags, coint_rank=1, deterministic=deterministic).fit()
    assert_allclose(results.coint_vector, theirs.beta[:, 0], **EXACT)
    assert_allclose(results.adjustment, theirs.alpha, **EXACT)
    assert_allclose(results.resid, theirs.resid, rtol=1e-8, atol=1e-8)
    assert_allclose(results.llf, theirs.llf, **EXACT)
    assert_same_responses(results, theirs.irf(8))


def test_the_table_in_levels():
    results = tur.ThresholdVAR(DATA, lags=0, k_regimes=1).fit()
    text = " ".join(str(results.level_summary()).split())
    levels, lagged = DATA.to_numpy()[1:], DATA.to_numpy()[:-1]
    fits = [ols(y, np.ones(len(y)), lagged, cov_type="HC3") for y in levels.T]
    assert_allclose(results.level_bse, np.column_stack([fit.bse for fit in fits]))
    assert "R-squared of the level " + " ".join(f"{fit.rsquared:.3f}" for fit in fits) in text
    left, total = (np.linalg.det(np.cov(x.T)) for x in (results.resid, levels - lagged))
    assert results.rsquared == pytest.approx(1 - left / total)
    assert "R-squared of the change" in words(results, tests=False)


@pytest.mark.parametrize(
    "model, options, title",
    [
        (tur.ThresholdVAR, {"threshold_var": "a", "delay": 3}, "Linear VAR"),
        (tur.ThresholdVECM, {"covariance": "regime", "search_width": 0}, "Linear VECM"),
    ],
)
def test_linear_is_a_full_result(model, options, title):
    results = model(DATA, lags=1, **options).fit()
    linear = pickle.loads(pickle.dumps(results.linear))
    assert linear.nobs == results.nobs and linear.llf < results.llf
    assert f"{title} results" in words(linear, reps=19)
    assert f"{title} (2)" in tur.compare([results, linear], reps=19).as_text()
    assert list(linear.half_life_table(reps=19).index) == ["all"]
    for refused in (linear.irf_difference, linear.test_linearity, linear.test_covariance):
        with pytest.raises(ValueError, match="one regime"):
            refused()
