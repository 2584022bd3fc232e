import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima_process import ArmaProcess
from statsmodels.tsa.vector_ar.var_model import ma_rep

import thresholdur as tur
from replication import forecasts
from replication.stress import stress_set
from replication.tarsur import markov_sample
from replication.tools import study

from ..conformance.cases import make_data
from ..helpers import ar1, assert_rate


def with_params(results, params):
    return results.model._wrap(replace(results._estimates, params=np.array(params, dtype=float)))


def test_equal_regimes_match_autoreg():
    rng = np.random.default_rng(0)
    y, z = 3 + ar1(rng, 300, 0.8), rng.standard_normal(300)
    linear = AutoReg(y, 2).fit()
    const, first, second = linear.params
    response = ArmaProcess([1, -first, -second]).impulse_response(9)
    results = with_params(
        tur.TARSUR(y, z, lags=1).fit(), [const, const, first + second - 1, 0, -second]
    )
    assert_allclose(results.forecast(8), linear.forecast(8))
    assert_allclose(results.irf(8, reps=0)["response"], response)
    ours = results.get_prediction(292, 299, errors="gaussian", reps=100_000)
    assert_allclose(ours.conf_int(), linear.get_prediction(292, 299).conf_int(), atol=0.08)
    mean = const / (1 - first - second)
    gap = with_params(
        tur.EndersGranger(y, lags=1, attractor=mean).fit(), [first + second - 1] * 2 + [-second]
    )
    assert_allclose(gap.forecast(8), linear.forecast(8))
    assert_allclose(gap.irf(8, -3.0, "above", reps=0)["response"], -3 * response)


def test_tarsur_responses_match_the_process():
    results = tur.TARSUR(
        *markov_sample(np.random.default_rng(0), 2000, (0.8, 1.2), 0.8), lags=0
    ).fit()
    assert_allclose(
        results.irf(10, reps=0, paths=100_000)["response"], results.process.irf(10), atol=0.004
    )
    process = results.process
    assert results.irf(1, regime="below", reps=0, paths=100_000).iloc[1, 0] == pytest.approx(
        process.transition[0] @ process.rho, abs=0.002
    )


def test_future_regimes_are_given_or_follow_the_chain():
    y, z = markov_sample(np.random.default_rng(0), 500, (0.8, 1.2), 0.8)
    results = tur.TARSUR(y + 50, z, trend="n", threshold=0.5, lags=0).fit()
    roots, first = results.regime_roots["root"].to_numpy(), results.forecast(1)[0]
    assert_allclose(results.forecast(3, threshold_var=[0, 1]), first * np.cumprod([1, *roots]))
    expected = first * results.transition_matrix.to_numpy()[int(z[-1] > 0.5)] @ roots
    assert results.forecast(2, reps=100_000)[1] == pytest.approx(expected, rel=1e-3)
    unknown = tur.TARSUR(y, np.roll(z, 1), trend="n", threshold=0.5, delay=0, lags=0).fit()
    row = unknown.transition_matrix.loc[unknown.regimes[-1]]
    assert unknown.forecast(1)[0] == pytest.approx(y[-1] * row @ unknown.regime_roots["root"])


def test_two_steps_are_not_the_iterated_mean():
    y = np.r_[tur.simulate_tar(500, -0.05, -0.9, rng=0), 0.0]
    results = tur.EndersGranger(y, trend="n").fit()
    exact = np.sqrt(results.scale / (2 * np.pi)) * (results.params[0] - results.params[1])
    assert_allclose(results.forecast(2, errors="gaussian", reps=200_000), [0, exact], atol=0.005)
    up, down = (results.irf(1, shock, reps=0).iloc[1, 0] / shock for shock in (50.0, -50.0))
    assert (up, down) == pytest.approx(1 + results.params, abs=0.05)


def test_a_symmetric_system_matches_its_var():
    data = make_data()
    fitted = tur.AsymmetricECM(data.y, data.x, coint_vector=[1, -1]).fit()
    params = fitted.params.to_numpy().reshape(2, 5).copy()
    params[:, 2] = params[:, 1]
    results = with_params(fitted, params.ravel())
    coefs = np.array([np.eye(2) + np.outer(params[:, 1], [1, -1]) + params[:, 3:], -params[:, 3:]])
    cov = results.sigma_u.to_numpy()
    general = results.irf(6, impulse="x", reps=0).to_numpy()
    assert_allclose(general, ma_rep(coefs, 6) @ cov[:, 1] / cov[1, 1], atol=1e-10)
    variances = ((ma_rep(coefs, 6) @ np.linalg.cholesky(cov)) ** 2).cumsum(axis=0)
    assert_allclose(
        results.fevd(6),
        (variances / variances.sum(axis=2, keepdims=True)).reshape(7, 4),
        atol=1e-10,
    )


def test_expressions_are_evaluated_on_future_frames():
    data = make_data().assign(
        season=lambda frame: frame.index.quarter.astype(str).map("q{}".format)
    )
    formula, options = "y ~ lag(x, 1) + center(z) + season", {"threshold_var": "diff(z, 2)"}
    results = tur.TARSUR.from_formula(formula, data.iloc[:-4], **options).fit()
    longer = results.append(data.iloc[-4:])
    forecast = results.forecast(4, exog=data[["x", "z", "season"]])
    given = {"exog": longer.model.exog[-4:], "threshold_var": data.z.diff(2).to_numpy()[-4:]}
    assert_allclose(forecast, results.forecast(4, **given))
    assert forecast.iloc[0] == pytest.approx(longer.fittedvalues.iloc[-4])
    assert_allclose(longer.model.exog[-4:, -1], data.z.iloc[-4:] - data.z.iloc[:-4].mean())


@pytest.mark.study
@pytest.mark.parametrize("name", forecasts.DESIGNS)
def test_intervals_cover(name):
    for hits in forecasts.coverage(name, 200).T:
        assert_rate(hits, 0.87, 0.93)


@pytest.mark.study
def test_response_bands_cover():
    def trial(rng):
        table = (
            tur.EndersGranger(ar1(rng, 300, 0.5), trend="n", lags=0)
            .fit()
            .irf(1, reps=39, paths=50, alpha=0.2, rng=rng)
        )
        return table["lower"][1] <= 0.5 <= table["upper"][1]

    assert_rate(study("bands", trial, 100), 0.75, 0.85)


def test_clark_west():
    comparison = (
        tur.EndersGranger(ar1(np.random.default_rng(0), 150, 0.5)).fit().compare_forecasts(60)
    )
    actual, ours, rival = comparison.forecasts.to_numpy().T
    test = stats.ttest_1samp(2 * (actual - rival) * (ours - rival), 0)
    assert comparison.test.statistic == pytest.approx(test.statistic)
    assert rival[-1] == pytest.approx(actual[-2] + np.diff(actual[-61:-1]).mean())
    hits = np.sign(ours[1:] - actual[:-1]) == np.sign(np.diff(actual))
    assert comparison.accuracy.loc["model", "sign_share"] == pytest.approx(hits.mean(), abs=0.012)
    assert "Clark-West" in str(comparison)


@pytest.mark.study
@pytest.mark.parametrize("errors", ["normal", "t(3)"])
def test_size_and_power_of_clark_west(errors):
    def pvalues(root, reps):
        def trial(rng):
            y = lfilter([1], [1, -root], stress_set()[errors].draw(rng)[:60])
            return (
                tur.EndersGranger(y, adjustment="mtar", lags=0)
                .fit()
                .compare_forecasts(30)
                .test.pvalue
            )

        return study(f"Clark-West {errors}", trial, reps)

    assert_rate(pvalues(1, 300) <= 0.05, 0.04, 0.07)
    assert_rate(pvalues(0, 20) <= 0.05, 0.9, 1)


def test_paths_in_blocks_give_the_same_law_in_less_memory(monkeypatch):
    results = tur.EndersGranger(make_data()["gap"]).fit()

    def measured():
        tracemalloc.start()
        mean = results.forecast(400, reps=2000)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        frame = results.get_prediction(150, 170, reps=8000).summary_frame(alpha=0.2)
        return peak, mean, frame, results.irf(20, reps=0)

    whole = measured()
    monkeypatch.setattr("thresholdur.dynamics.fitted._BLOCK_VALUES", 20_000)
    blocks = measured()
    assert blocks[0] < whole[0] / 10
    for first, second, tolerance in zip(whole[1:], blocks[1:], (0.05, 0.25, 0.02), strict=True):
        assert_allclose(first, second, atol=tolerance)
