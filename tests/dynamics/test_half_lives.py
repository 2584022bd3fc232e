"""Half-lives against linear theory, and the coverage of their intervals."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma2ma

import thresholdur as tur
from thresholdur.dynamics.half_lives import halving_time, speed

from ..conformance.cases import DEAR, every, make_data
from ..helpers import ar1, walk


def crossing(response):
    """The last, by interpolating logarithms."""
    logs = np.log(np.abs(response / response[0]))
    last = max(j for j, value in enumerate(logs) if value > math.log(0.5))
    return np.interp(math.log(0.5), logs[[last + 1, last]], [last + 1, last])


@settings(derandomize=True, deadline=None)
@given(st.floats(0.01, 0.98), st.sampled_from([-1, 1]), st.floats(1e-6, 1e6))
def test_geometric_decay_has_the_textbook_half_life(root, sign, size):
    life = halving_time(size * (sign * root) ** np.arange(40))
    assert life == pytest.approx(math.log(0.5) / math.log(root))
    assert speed(np.array(life)) == pytest.approx(1 - root)


def test_a_response_must_halve_for_good():
    assert halving_time(np.array([1, 0.2, -1, 0.25, 0.1])) == pytest.approx(2.5)
    assert halving_time(np.array([1, 0.2, 0.6])) == math.inf


def test_lags_count():
    y = lfilter([1], np.poly([0.9, 0.6]), np.random.default_rng(0).standard_normal(400))
    results = tur.ThresholdAR(y, k_regimes=1, lags=1).fit()
    _, rho, lag = results.params
    expected = crossing(arma2ma([1, -1 - rho - lag, lag], [1], 80))
    assert results.half_life_table(reps=0).estimate["all"] == pytest.approx(expected)


def test_regimes_and_signs_follow_the_impulse_response():
    results = tur.EndersGranger(tur.simulate_tar(500, -0.05, -0.6, rng=0), trend="n").fit()
    table = results.half_life_table(shock=[-9, 9], reps=0, paths=20_000).estimate
    for (regime, shock), life in table.items():
        response = results.irf(40, shock, None if regime == "all" else regime, reps=0)
        assert life == pytest.approx(crossing(response["response"].to_numpy()), rel=0.05)
    assert table["all", 9] > 3 * table["all", -9]


def test_between_cointegrated_series_it_is_the_gap_s():
    rng = np.random.default_rng(0)
    x = walk(rng, 5000)
    y = 2 * x + ar1(rng, 5000, 0.8)
    models = tur.EndersSiklos(y, x), tur.AsymmetricECM(y, x), tur.NARDL(y, x)
    for model in (*models, tur.ThresholdVECM(np.c_[y, x], coint_vector=[1, -2])):
        life = model.fit().half_life_table(reps=0).estimate["all"]
        assert life == pytest.approx(math.log(0.5) / math.log(0.8), rel=0.12)


def test_a_random_walk_has_no_upper_limit():
    results = tur.EndersGranger(walk(np.random.default_rng(0), 150)).fit()
    assert (results.half_life_table(reps=39, paths=500).upper == math.inf).all()


@every(lambda case: case.model is not tur.ThresholdCointegration, slow=DEAR)
def test_every_model_has_them_in_any_units(case):
    data = make_data()
    lives = case.fit(data).half_life_table(reps=0, paths=200)
    assert lives.index[0] == "all" and (lives.estimate > 0).all()
    assert_allclose(case.fit(1024 * data).half_life_table(reps=0, paths=200), lives, rtol=1e-2)


@pytest.mark.study
@every(lambda case: case.model is not tur.ThresholdCointegration)
def test_every_model_has_intervals(case):
    table = case.fit(make_data()).half_life_table(reps=19, paths=200)
    assert ((table.lower <= table.estimate) & (table.estimate <= table.upper)).all()
    assert (table.lower < table.upper).all() or table.lower.max() == math.inf


def test_refusals():
    data = make_data()
    static = tur.ThresholdCointegration(data.y, data.x, data.z).fit()
    for method in (static.half_life_table, static.plot_irf):
        with pytest.raises(ValueError, match=r"ecm\(\)"):
            method()
    results = tur.EndersGranger(data.gap).fit()
    with pytest.raises(ValueError, match="other than zero"):
        results.half_life_table(shock=[1, 0])
    with pytest.raises(ValueError, match="refit=True"):
        results.apply(data.gap[20:]).half_life_table()


def test_the_median_unbiased_half_life_is():
    """Least squares falls short of a root of 0.9 in four samples of five."""
    true, lives = math.log(0.5) / math.log(0.9), []
    for seed in range(60):
        fit = tur.ThresholdAR(ar1(np.random.default_rng(seed), 60, 0.9), k_regimes=1, lags=0).fit()
        lives.append(fit.half_life_table(reps=19, paths=2).iloc[0])
    short = (pd.DataFrame(lives)[["estimate", "median_unbiased"]] < true).mean()
    assert short["estimate"] > 0.65
    assert short["median_unbiased"] == pytest.approx(0.5, abs=0.13)


def test_one_half_life_under_one_name():
    data = make_data()
    gap = tur.EndersGranger(data.gap, lags=3).fit()
    assert_allclose(gap.half_lives, gap.half_life_table(reps=0).estimate[gap.half_lives.index])
    smooth = tur.SmoothAdjustment(data.gap, lags=1).fit()
    table = smooth.half_life_table(shock=smooth.half_lives.index[-1], reps=0)
    assert smooth.half_lives.iloc[-1] == pytest.approx(table.estimate["all"], rel=0.05)
    for model in (
        tur.MeanBreak(data.gap, data.index[80], lags=3),
        tur.QuasiECM(data.y, data.x, data.z, lags=2),
    ):
        results = model.fit()
        assert results.half_life == pytest.approx(results.half_life_table(reps=0).estimate["all"])
