"""Weights from the estimated volatility."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import thresholdur as tur
from replication import weights as studies
from thresholdur.estimation.smoothing import Smoother

from ..helpers import ar1, assert_rate, walk, words

SCALES = np.repeat([4.0, 1.0], 150)


def falling(seed=0, rho=-0.3):
    errors = SCALES * np.random.default_rng(seed).standard_normal(300)
    return tur.simulate_tar(300, rho, rho, burn=0, errors=errors)


@given(st.integers(0, 2**32 - 1), st.floats(1.5, 40))
def test_the_smoother_is_a_kernel_average_over_the_rows_that_moved(seed, bandwidth):
    rng = np.random.default_rng(seed)
    errors, moved = rng.standard_normal(50), rng.random(50) < 0.8
    series = np.r_[0, moved.cumsum()].astype(float)
    kernel = np.exp(-np.abs(np.subtract.outer(np.r_[:50], np.r_[:50])) / bandwidth) * moved
    smoother = Smoother(errors, series, slice(1, 51))
    for path, own in zip(smoother.paths(bandwidth), (1 - np.eye(50), 1), strict=True):
        average = (kernel * own) @ errors**2 / (kernel * own).sum(axis=1)
        assert_allclose(path.variance, average + smoother.floor, rtol=1e-6)


def test_the_path_is_the_true_one():
    for weights in (None, "volatility"):
        ratio = tur.EndersGranger(falling()).fit(weights=weights).volatility / SCALES[1:]
        assert np.median(ratio[:130]) == pytest.approx(1, abs=0.15)
        assert np.median(ratio[190:]) == pytest.approx(1, abs=0.15)


def test_the_bandwidth_follows_the_data_or_the_option():
    rng = np.random.default_rng(0)
    bursts = rng.standard_normal(3000) * np.exp(ar1(rng, 3000, 0.97) / 4)
    found = [
        tur.EndersGranger(y, lags=0).fit(weights="volatility")
        for y in (walk(rng, 3000), bursts.cumsum())
    ]
    assert [round(fit._weighting.bandwidth / 3000, 3) for fit in found] == [0.24, 0.004]
    given = tur.EndersGranger(falling()).fit(weights="volatility", bandwidth=20)
    for fit in (given, given.append([0.1, 0.2], refit=True)):
        assert "(bandwidth 20 periods)" in words(fit, tests=False)


@pytest.mark.parametrize("tick, most", [(0, 5), (1e-9, 5), (1e-3, 200)])
def test_a_stretch_without_changes_has_bounded_weight(tick, most):
    rng = np.random.default_rng(0)
    changes = rng.standard_normal(400) * np.where((np.r_[:400] // 100) == 2, tick, 1)
    weights = tur.EndersGranger(changes.cumsum(), lags=1).fit(weights="volatility").weights
    assert weights.max() < most * np.median(weights[:190])


def test_rounding_noise_is_no_change():
    first, second = (walk(np.random.default_rng(0), 300, 2).T * [[1], [0.03]]).round(1)
    spread = (first + second) - first
    fits = (tur.EndersGranger(y).fit(weights="volatility") for y in (spread, spread.round(1)))
    assert_allclose(*(fit.weights for fit in fits), rtol=1e-7)


def test_the_volatility_of_a_growing_level():
    level = np.exp(np.cumsum(np.random.default_rng(0).normal(0.004, 0.03, 1800)))
    ratio = tur.EndersGranger(level).fit(weights="volatility").volatility / (0.03 * level[:-1])
    assert 0.6 < np.quantile(ratio, 0.02) < np.quantile(ratio, 0.98) < 2


def test_each_equation_shows_and_forecasts_with_its_own_volatility():
    x = falling(1, 0.0)
    results = tur.AsymmetricECM(x + ar1(np.random.default_rng(0), 300, 0.5), x).fit(
        weights="volatility"
    )
    assert_allclose(results.volatility[[70, -1], 1], [4, 1], rtol=0.3)
    assert results.get_forecast(1).se_mean[0, 1] == pytest.approx(1, rel=0.3)


def test_a_strong_effect_is_not_drawn_towards_zero():
    def roots(seed):
        errors = np.random.default_rng(seed).standard_t(4, 300)
        y = tur.simulate_tar(300, -0.1, -0.9, adjustment="mtar", burn=0, errors=errors * SCALES)
        return (
            tur.EndersGranger(y, adjustment="mtar", trend="n", lags=0)
            .fit(weights="volatility")
            .params
        )

    assert_allclose(np.mean([roots(seed) for seed in range(60)], axis=0), [-0.1, -0.9], atol=0.025)


def test_a_plain_summary_names_the_option_where_it_matters():
    def named(y, model=tur.EndersGranger):
        return "fit(weights='volatility')" in words(model(y).fit(), tests=False)

    rng = np.random.default_rng(0)
    text = words(tur.EndersGranger(falling()).fit(), tests=False)
    assert float(re.findall(r"varies ([\d.]+)-fold", text)[0]) == pytest.approx(4, rel=0.25)
    assert named(falling()) and not named(falling(), tur.ACR)
    assert not any(named(walk(rng, nobs)) for nobs in (40, 100, 300) * 10)


@pytest.mark.parametrize("weights", ["volatility", SCALES**-2])
def test_dynamics_start_from_the_latest_volatility(weights):
    results = tur.EndersGranger(falling()).fit(weights=weights)
    for errors in ("resample", "gaussian"):
        spread = results.get_prediction(60, 300, errors=errors).se_mean
        assert_allclose([spread[:60].mean(), spread[-1]], [4, 1], rtol=0.25)
    path = np.diff(results.simulate(299, rng=0))
    assert path[:140].std() > 2.5 * path[160:].std()
    more = None if isinstance(weights, str) else [1 / 16] * 60
    later = results.append(4 * falling(1)[-60:], weights=more)
    assert later.get_forecast(1).se_mean[0] == pytest.approx(4, rel=0.3)


def test_a_response_is_that_of_calm_times():
    """Among small shocks, a shock more often decides the next regime."""
    errors = SCALES * np.random.default_rng(0).standard_normal(300)
    y = tur.simulate_tar(300, -0.1, -0.9, adjustment="mtar", burn=0, errors=errors)
    fit = tur.EndersGranger(y, adjustment="mtar", trend="n").fit(weights=SCALES**-2)
    wild = fit.apply(y, weights=np.r_[SCALES[:-1] ** -2, 1e-4])
    responses = [results.irf(1, 6.0, reps=0)["response"][1] for results in (fit, wild)]
    assert responses[0] > 4.5 and responses[1] < 3.5


@pytest.mark.study
@pytest.mark.parametrize("name", ["EndersGranger", "AsymmetricECM"])
def test_forecast_intervals_cover_after_a_fall_in_variance(name):
    for covered in studies.coverage(name, 250).T:
        assert_rate(covered, 0.86, 0.94)


@pytest.mark.parametrize("errors, power", [("t(3)", 0.78), ("falls", 0.67), ("rises", 0.63)])
def test_power(errors, power):
    assert_rate(studies.momentum_power(errors, 120, "volatility", None), power, 1)


def test_power_on_the_volatility_of_the_funds_rate(shared):
    assert_rate(studies.momentum_power("funds", 80, "volatility", shared / "data"), 0.59, 1)


def test_a_table_flags_different_weights():
    model = tur.EndersGranger(falling())
    plain, weighted = model.fit(), model.fit(weights="volatility")
    assert "weights differ" in str(tur.compare([plain, weighted], tests=False))
    assert "weights differ" not in str(tur.compare([weighted, weighted.linear], tests=False))


@pytest.mark.parametrize(
    "options, message",
    [
        ({"weights": "garch"}, "volatility"),
        ({"weights": True}, "volatility"),
        ({"weights": np.ones(250)}, "250 values. Give one for each of the 300 rows"),
        ({"weights": np.r_[np.ones(299), 0]}, "positive and finite; got 0 at 2014-12"),
        ({"weights": np.r_[np.ones(299), np.nan]}, "no value for 2014-12"),
        ({"weights": np.ones((300, 2))}, "one series"),
        ({"weights": pd.Series(np.ones(300))}, "cannot be aligned"),
        ({"weights": np.geomspace(1, 1e13, 300)}, "clip"),
        ({"bandwidth": 5}, "belongs to weights='volatility'"),
        ({"weights": "volatility", "bandwidth": 0.03}, "in periods"),
    ],
)
def test_bad_weights(options, message):
    series = pd.Series(falling(), pd.period_range("1990", periods=300, freq="M"))
    with pytest.raises(ValueError, match=message):
        tur.EndersGranger(series).fit(**options)


def test_laws_that_do_not_hold_under_weights_are_refused():
    y, rng = falling(), np.random.default_rng(1)
    x = walk(rng, 300)
    tests = (
        tur.MeanBreak(y, 100).fit(weights="volatility").test_unit_root,
        tur.ThresholdCointegration(x + y, x, ar1(rng, 300, 0))
        .fit(weights=SCALES)
        .test_cointegration,
    )
    for test in tests:
        with pytest.raises(ValueError, match="does not hold under weights"):
            test("asymptotic")


@pytest.mark.parametrize(
    "model", [tur.EndersGranger, partial(tur.MeanBreak, break_date=100), tur.ThresholdAR]
)
def test_a_simulation_draws_errors_of_the_weights_variance(model):
    def rejects(seed):
        results = model(falling(seed, 0.0)).fit(weights=SCALES**-2)
        return results.test_unit_root("simulation", reps=39, rng=seed).pvalue <= 0.1

    assert_rate([rejects(seed) for seed in range(200)], 0.1)
