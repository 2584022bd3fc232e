import _thread
import signal
import threading

import joblib
import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import jarque_bera

import thresholdur as tur
from thresholdur.resampling.hypothesis import Hypotheses
from thresholdur.resampling.runner import Runner
from thresholdur.stattests.sup_wald import sup_wald_critical_value, sup_wald_pvalue

from ..helpers import ols, walk


@pytest.fixture
def results():
    rng = np.random.default_rng(0)
    return tur.TARSUR(walk(rng, 300), rng.standard_normal(300), lags=1).fit()


@pytest.mark.parametrize(
    "level, df, trim, expected",
    [(0.1, 1, 0.15, 7.297), (0.05, 1, 0.15, 8.862), (0.01, 1, 0.15, 12.40), (0.05, 1, 0.05, 9.897)],
)
def test_sup_wald_critical_values(level, df, trim, expected):
    assert sup_wald_critical_value(level, df, trim) == pytest.approx(expected, abs=0.002)


def test_sup_wald_with_three_restrictions_against_simulation():
    rng, steps = np.random.default_rng(0), 2000
    share = np.arange(1, steps + 1)[300:1700] / steps
    suprema = []
    for _ in range(3000):
        motion = walk(rng, steps, 3) / np.sqrt(steps)
        bridge = motion[300:1700] - share[:, None] * motion[-1]
        suprema.append(np.max((bridge**2).sum(axis=1) / (share * (1 - share))))
    # A discrete path peaks lower by 0.5826 times the deviation of a step (Siegmund's correction).
    radius = np.sqrt(sup_wald_critical_value(0.1, 3, 0.15)) - 0.5826 * np.sqrt(5 / steps)
    assert np.mean(np.sqrt(suprema) > radius) == pytest.approx(0.1, abs=3.3 * np.sqrt(0.09 / 3000))


@pytest.mark.parametrize("df", [1, 4, 20])
def test_sup_wald_tail_falls_and_is_not_clipped(df):
    pvalues = [sup_wald_pvalue(statistic, df, 0.15) for statistic in np.arange(df + 1, 300, 0.5)]
    assert np.all(np.diff(pvalues) < 0) and 0 < pvalues[-1] < 1e-45


def test_simulated_pvalue_counts_the_data():
    draws = np.arange(1.0, 100)
    upper = Hypotheses("", "", "").against_draws(96, draws, "simulation")
    assert (upper.pvalue, upper.critical_values["5%"]) == (0.05, 95)
    lower = Hypotheses("", "", "", "lower").against_draws(0, draws, "simulation")
    assert (lower.pvalue, lower.critical_values["10%"]) == (0.01, 10)


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_workers_do_not_change_the_draws(results, backend):
    serial = results.test_threshold(reps=39_999)
    with joblib.parallel_config(backend=backend):
        parallel = results.test_threshold(reps=39_999, n_jobs=2)
    np.testing.assert_array_equal(parallel.null_distribution, serial.null_distribution)
    assert len(np.unique(serial.null_distribution)) == 39_999
    assert results.test_threshold(reps=39_999, rng=1).pvalue != serial.pvalue


def test_failed_samples_are_drawn_again():
    def task(share):
        return lambda rng, reps: np.where(rng.random(reps) < share, 1.0, np.nan)

    assert Runner((0,)).draws(task(0.3), 999, 100).tolist() == [1] * 999
    with pytest.raises(ValueError, match="under 2%"):
        Runner((0,)).draws(task(0.001), 999, 100)


def test_progress_bar(results, capsys):
    results.test_threshold(reps=99)
    assert capsys.readouterr().err == ""
    results.test_threshold(reps=99, progress=True)
    assert "0/99" in capsys.readouterr().err


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_stops_a_run(n_jobs, request):
    # A shell may start a background job with this signal ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    calls = []

    def task(rng, reps):
        calls.append(reps)
        if len(calls) == 5:
            _thread.interrupt_main()
        threading.Event().wait(0.002)
        return np.zeros(reps)

    with pytest.raises(KeyboardInterrupt):
        Runner((0,), n_jobs).draws(task, 10**6, 10**5)
    assert sum(calls) < 10**6 / 2


def test_diagnostics_match_statsmodels(results):
    resid = results.resid
    expected = acorr_ljungbox(resid, 6, model_df=1)
    np.testing.assert_allclose(results.test_serial_correlation(6).iloc[:, :2], expected)
    np.testing.assert_allclose(results.test_normality(), jarque_bera(resid))
    squares = resid**2
    auxiliary = ols(squares[2:], np.ones(len(resid) - 2), squares[1:-1], squares[:-2])
    statistic = results.test_heteroskedasticity(2).loc[2, "ARCH-LM"]
    assert statistic == pytest.approx(auxiliary.nobs * auxiliary.rsquared)
