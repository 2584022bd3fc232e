"""The plain call, with no option named, on series that behave as real ones do."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import thresholdur as tur
from replication import defaults
from replication.stress import ODD_SERIES
from replication.tools import study
from replication.twins import shipped_twins
from thresholdur.estimation.outliers import find_outliers
from thresholdur.estimation.volatility import not_explosive
from thresholdur.stattests.diagnostics import robust_portmanteau_pvalue

from ..conformance.cases import every, make_data
from ..helpers import ar1, assert_rate, ols, walk, words

QUICK = ["EndersGranger, unit root", "SmoothAdjustment, unit root", "unit_root_table, ADF"]


@pytest.mark.parametrize("name", QUICK)
def test_size_on_a_twin_of_inflation(name):
    assert_rate(defaults.rejections(name, shipped_twins()["infl"].draw, "infl", 250), 0.03, 0.12)


@pytest.mark.parametrize("kind", ["outlier 20", "dip", "surge"])
def test_size_on_odd_series(kind):
    rejected = defaults.rejections("SmoothAdjustment, unit root", ODD_SERIES[kind], kind, 100)
    assert rejected.sum() <= stats.binom.isf(0.001, 100, 0.07)


@pytest.mark.study
@pytest.mark.parametrize("name", defaults.CASES)
def test_size_on_every_quarterly_twin(name):
    twins = {k: twin for k, twin in shipped_twins().items() if twin.lasting >= 0.35}
    rejected = [defaults.rejections(name, twin.draw, k, 100) for k, twin in twins.items()]
    assert np.sum(rejected) <= stats.binom.isf(0.001, np.size(rejected), 0.08)


def test_white_noise_is_found_stationary():
    def trial(rng):
        results = tur.EndersGranger(rng.standard_normal(100)).fit()
        return results.test_unit_root(reps=59, rng=rng).pvalue <= 0.05

    assert study("white noise", trial, 100).mean() >= 0.88


def test_an_outlier_costs_little_power():
    def trial(rng):
        y = ar1(rng, 200, 0.8)
        fits = (tur.SmoothAdjustment(v).fit() for v in (y, y - 20 * (np.arange(200) == 188)))
        return [fit.test_unit_root(reps=59).pvalue <= 0.05 for fit in fits]

    clean, odd = study("power with an outlier", trial, 60).mean(axis=0)
    assert clean > 0.5 and odd > clean - 0.1


@given(st.integers(0, 10**6), st.integers(5, 140), st.integers(1, 3), st.floats(-6, 6))
def test_outliers_are_found_in_any_units_and_steps_are_not(seed, row, length, power):
    y, none = walk(np.random.default_rng(seed), 150), np.empty((149, 0))
    dip, step = y.copy(), y + 40 * (np.arange(150) >= row)
    dip[row : row + length] -= 40
    found = find_outliers(10**power * dip[:, None], none)
    assert set(range(row, row + length)) <= set(found.rows)
    assert np.abs(dip - found.effects[:, 0] / 10**power - y).max() < 6
    assert not len(find_outliers(y[:, None], none).rows)
    assert not len(find_outliers(step[:, None], none).rows)


def test_an_outlier_changes_the_p_value_and_not_the_statistic():
    y = pd.Series(
        walk(np.random.default_rng(0), 150), pd.period_range("1985", periods=150, freq="Q")
    )
    y["2020Q2"] -= 20
    results = tur.EndersGranger(y, lags=1).fit()
    test = results.test_unit_root(reps=199)
    assert test.statistic == results.test_unit_root("simulation", 19).statistic
    y["2020Q2"] = (y["2020Q1"] + y["2020Q3"]) / 2
    assert test.pvalue == tur.EndersGranger(y, lags=1).fit().test_unit_root(reps=199).pvalue
    text, tested = words(results, reps=19), test.details["statistic without outliers"]
    assert "Outliers in the level: 2020Q2." in text and f"{tested:.3f} (Unit root, Phi)" in text


@given(st.lists(st.floats(-2, 2), min_size=1, max_size=5))
def test_a_null_model_never_explodes(coefs):
    def largest(values):
        return np.abs(np.roots([1, *-np.asarray(values)])).max()

    assert largest(not_explosive(np.array(coefs), 100)) == pytest.approx(
        min(largest(coefs), 0.99), abs=1e-3
    )


def test_stars_on_the_bill_rates_shocks():
    shocks = shipped_twins()["tbilrate"].shocks

    def trial(rng):
        y = lfilter([1], [1, -0.7], shocks * rng.choice([-1, 1], len(shocks)))
        model = tur.EndersGranger(y, lags=1)
        return [fit.pvalues[-1] <= 0.05 for fit in (model.fit(), model.fit("nonrobust"))]

    robust, classical = study("stars", trial, 300).T
    assert_rate(robust, 0.03, 0.08)
    assert classical.mean() > 0.2


def test_coverage_and_width_of_a_long_run_slope():
    def trial(rng):
        process = {"error_ar": 0.8, "slopes": (1, 1), "constants": (0, 0)}
        y, x, z = tur.simulate_threshold_cointegration(300, **process, rng=rng).to_numpy().T
        linear = tur.ThresholdCointegration(y, x, z, threshold=0.0).fit().linear
        return linear.params[1] - 1, linear.bse[1]

    errors, bse = study("long-run slope", trial, 200).T
    assert_rate(np.abs(errors) <= 1.96 * bse, 0.9, 0.97)
    assert np.median(bse) < 1.5 * errors.std()


@every(lambda case: case.takes("lags") and "ACR" not in case.model.__name__)
@pytest.mark.parametrize("criterion", ["maic", "bic"])
def test_a_criterion_takes_what_the_smallest_order_fits(case, criterion):
    data = make_data()[:60]
    smallest = case.fit(data, lags=int("split" in case.options))
    assert case.fit(data, lags=criterion).nobs <= smallest.nobs + 1


@every(lambda case: "ACR" not in case.model.__name__)
def test_naming_the_default_method_changes_nothing(case):
    for test in case.fit(make_data())._battery().methods.values():
        assert test(reps=19) == test(method="bootstrap", reps=19)


@pytest.mark.parametrize("seed", range(3))
def test_a_vecm_ignores_the_order_of_its_series(seed):
    rng = np.random.default_rng(seed)
    x = walk(rng, 200)
    data = pd.DataFrame({"y": 2 * x + tur.simulate_tar(200, -0.2, -0.7, rng=rng), "x": x})
    first, second = (tur.ThresholdVECM(data[names]).fit() for names in (["y", "x"], ["x", "y"]))
    assert_allclose(first.resid, second.resid[["y", "x"]], atol=1e-6)


def test_a_large_shock_is_no_break_in_the_mean():
    errors = np.random.default_rng(0).standard_normal(200)
    errors[120] = 15
    y = lfilter([1], [1, -0.7], errors)
    results = tur.MeanBreak(y, "estimate", lags=0).fit()
    after = 1.0 * (np.arange(200) >= 120)
    perron = ols(np.diff(y), np.ones(199), y[:-1], after[1:], after[:-1])
    test = results.test_unit_root(reps=99)
    assert test.statistic == pytest.approx(perron.tvalues[1]) and test.pvalue <= 0.05


@pytest.mark.parametrize("apart, low, high", [(0, 0.03, 0.08), (2, 0.9, 1)])
def test_size_and_power_against_two_constants(apart, low, high):
    def trial(rng):
        process = {"error_ar": 0.5, "slopes": (1, 1), "constants": (0, apart)}
        data = tur.simulate_threshold_cointegration(200, **process, rng=rng).to_numpy().T
        return (
            tur.ThresholdCointegration(*data).fit().test_linearity(reps=19, rng=rng).pvalue <= 0.05
        )

    assert_rate(study(f"constants {apart} apart", trial, 250), low, high)


def test_a_void_test_has_no_stars():
    """Rises of this walk are followed by more of them than falls are."""
    rng, changes = np.random.default_rng(0), [0.0]
    for error in rng.standard_normal(300):
        changes.append(0.8 * max(changes[-1], 0) + error)
    results = tur.EndersGranger(np.cumsum(changes), adjustment="mtar", attractor=0.0, lags=0).fit()
    assert results.test_unit_root().pvalue > 0.05 >= results.test_symmetry().pvalue
    table = tur.compare([results])
    assert "*" not in table.as_frame().loc["Symmetry, F"].item()
    assert table.notes[-1].endswith('since it is valid only if "Unit root, Phi" rejects.')


@pytest.mark.parametrize("adjust", [None, "holm"])
def test_an_adjusted_test_can_reject_among_many_series(adjust):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({f"walk {k}": walk(rng, 60) for k in range(24)})
    frame["stationary"] = ar1(rng, 60, -0.5)
    options = {"view": "paper", "differences": False, "adjust": adjust}
    table = tur.unit_root_table(frame, ["adf"], **options).tidy()
    assert table.query("series == 'stationary'")["adjusted"].item() <= 0.01


def test_a_rate_that_stands_still_keeps_a_usable_weight():
    rng = np.random.default_rng(0)
    rate = np.round(lfilter([1], [1, -0.9], 0.25 * rng.standard_normal(300)) * 4) / 4
    rate = np.r_[rate[:200], np.full(250, rate[199]), rate[200:]]
    results = tur.EndersGranger(rate).fit(weights="volatility")
    assert results.weights.max() < 30 * results.weights.min()


@pytest.mark.parametrize("theta, low, high", [(0, 0.03, 0.07), (0.7, 0.5, 1)])
def test_volatile_errors_are_not_called_autocorrelated(theta, low, high):
    def trial(rng):
        errors = rng.standard_normal(400) * np.repeat([1, 1, 5, 1, 1], 80)
        return robust_portmanteau_pvalue(lfilter([1, theta], [1], errors), 10, 0) <= 0.05

    assert_rate(study(f"portmanteau {theta}", trial, 400), low, high)


def test_nardl_finds_a_plainly_stationary_gap():
    """A null model with more lags than the fit's would mimic the error correction."""

    def trial(rng):
        steps, errors = rng.standard_normal((2, 100))
        y = steps.cumsum() + lfilter([1], [1, -0.7], 0.7 * (errors - steps))
        return (
            tur.NARDL(y, steps.cumsum()).fit().test_cointegration(reps=39, rng=rng).pvalue <= 0.05
        )

    assert_rate(study("NARDL power", trial, 100), 0.6, 1)


def test_interpolation_alone_never_finds_regimes():
    rng, decided = np.random.default_rng(0), set()
    for _ in range(20):
        y = ar1(rng, 200, 0.8) - 15 * np.isin(np.arange(200), [50, 120])
        results = tur.EndersGranger(y, lags=1).fit()
        pvalues = [
            type(fit).test_symmetry.__wrapped__(fit, reps=99).pvalue
            for fit in (results._results, results._interpolated_fit)
        ]
        assert results.test_symmetry(reps=99).pvalue == max(pvalues)
        decided.add(np.argmax(pvalues))
    assert decided == {0, 1}


def test_models_with_the_same_outliers_share_a_note():
    y = np.random.default_rng(0).standard_normal(200).cumsum()
    y[100] += 20
    fits = {kind: tur.EndersGranger(y, adjustment=kind).fit() for kind in ("tar", "mtar")}
    (note,) = (note for note in tur.compare(fits, reps=19).notes if "Outliers" in note)
    assert note.startswith("tar, mtar: Outliers in the level: 100.")
