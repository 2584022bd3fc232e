"""ThresholdVAR against brute force and statsmodels."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tools.sm_exceptions import ValueWarning
from statsmodels.tsa.api import VAR

import thresholdur as tur

from ...helpers import ar1, candidates, ols, words
from .brute_force import by_regime, cointegrated, fits, log_det, short_run

DATA = cointegrated(np.random.default_rng(0))
Y, Z = DATA.to_numpy(), ar1(np.random.default_rng(1), 150, 0.5)
A, B = DATA["a"], DATA["b"]


def refit_to(results, path):
    """As a bootstrap refits its samples."""
    levels = np.array(results._spec.levels)
    levels[results._rows] = path
    return results._refit(results._spec.with_levels(levels))


def in_levels(start, order):
    return np.column_stack(
        [np.ones(150 - start), *(Y[start - j - 1 : -j - 1] for j in range(order))]
    )


@pytest.mark.parametrize("variable, values", [("b", Y[:, 1]), (1, Y[:, 1]), (Z, Z)], ids=type)
def test_the_search_over_thresholds_and_delays_is_exact(variable, values):
    results = tur.ThresholdVAR(DATA, variable, delay=[1, 3], lags=1).fit()
    x, keys = in_levels(3, 2), {delay: values[3 - delay : -delay] for delay in (1, 3)}
    least, delay, threshold = min(
        (log_det(Y[3:], by_regime(x, key, [edge])), delay, edge)
        for delay, key in keys.items()
        for edge in candidates(key, 0.15)
    )
    assert_allclose(
        [results.profile.min(), results.delay, results.threshold], [least, delay, threshold]
    )
    expected = fits(Y[3:], by_regime(x, keys[delay], [threshold]))
    for name, fit in zip("ab", expected, strict=True):
        assert_allclose(results.level_params[name], fit.params.reshape(-1, 2), 1e-6)
    ratio = results.test_linearity(reps=19, statistic="lr").statistic
    assert ratio == pytest.approx(147 * (log_det(Y[3:], x) - least))


def test_roots_are_those_of_each_regimes_var():
    results = tur.ThresholdVAR(DATA, Z, lags=1).fit()
    for regime, root in results.max_roots.items():
        coefs = results.level_params.xs(regime, axis=1, level="regime").to_numpy()[1:].T
        assert root == pytest.approx(np.abs(np.linalg.eigvals(np.r_[coefs, np.eye(2, 4)])).max())
        assert results.is_stable[regime] == (root < 1)


def test_with_equal_regimes_responses_are_statsmodels():
    results, linear = tur.ThresholdVAR(DATA, "a", lags=0).fit()._results, VAR(Y).fit(1)
    changes = linear.params - np.eye(3, 2, -1)
    results._estimates.params[:] = np.repeat(changes.T, 2)
    impact = results.irf(4, impulse="b", order=["a", "b"], reps=0, paths=5)
    assert_allclose(impact, linear.irf(4).irfs[:, :, 1], atol=1e-10)


OWN = {
    "a series": B,
    "a spread": A - 2 * B,
    "a change": 100 * A.diff(4) + 3,
    "a moving average": B.diff().rolling(6).mean(),
    "single precision": (A - B).astype("float32"),
    "from a file": B.diff().rolling(4).mean().round(8),
    "exponential": "diff(b).ewm(span=4).mean()",
    "a long change": "diff(a, 36)",
}


@pytest.mark.parametrize("name", OWN)
def test_a_variable_made_from_the_series_moves_with_them(name):
    results = tur.ThresholdVAR.from_formula("a + b", DATA, threshold_var=OWN[name], delay=2).fit()
    assert "by own series" in words(results, tests=False)
    start, shocks = 150 - results.nobs, results._resid[None].copy()
    recursion = pickle.loads(pickle.dumps(results))._dynamics().recursion
    path = recursion.paths(np.array([start]), shocks, np.zeros(shocks.shape[:2]))
    assert recursion.chain is None
    assert_allclose(path[0], Y[start:], 1e-6)
    assert not refit_to(results, Y[::-1][start:])._spec.outside
    with pytest.raises(ValueError, match="leave threshold_var out"):
        results.forecast(2, threshold_var=[0.0, 0.0])


def test_a_short_sample_keeps_its_rows_and_knows_a_long_average():
    average, data = B.diff().rolling(24).mean(), DATA.assign(c=Z)[90:]
    results = tur.ThresholdVAR(data, average, lags=0).fit()
    assert results.nobs == 59
    assert_allclose(results._spec.own.coefs[[0, 24], 1], [1 / 24, -1 / 24])
    fresh = refit_to(results, data.to_numpy()[1:])
    assert_allclose(fresh._spec.sample.threshold_var, average.dropna())


@pytest.mark.parametrize("text", ["diff(b)", "diff(b).rolling(4).mean()"])
def test_dropped_rows_do_not_hide_an_own_variable(text):
    data = DATA.assign(a=A.mask(A.index.isin([40, 90])))
    holed, whole = (
        tur.ThresholdVAR.from_formula("a + b", frame, threshold_var=text, missing="drop")._spec.own
        for frame in (data, DATA)
    )
    assert_allclose(holed.coefs, whole.coefs, atol=1e-9)
    values = B.diff().rolling(4 if "rolling" in text else 1).mean()
    early = tur.ThresholdVAR(data[:70], values, missing="drop", lags=0).fit()
    longer = early.append(data[70:], threshold_var=values, refit=True)
    assert_allclose(longer._spec.own.coefs, whole.coefs, atol=1e-9)


def test_a_formula_says_what_a_short_sample_cannot_show():
    data = DATA.assign(c=Z, d=Z[::-1])[:70]
    options = {"threshold_var": "diff(a - b + c - d, 20)", "lags": 0}
    own = tur.ThresholdVAR.from_formula("a + b + c + d", data, **options)._spec.own
    assert_allclose(own.coefs[[0, 20]], [[1, -1, 1, -1], [-1, 1, -1, 1]])
    assert not own.coefs[1:20].any()


def test_a_nonlinear_function_of_the_series_is_said_to_stay_still():
    results = tur.ThresholdVAR.from_formula("a + b", DATA, threshold_var="abs(diff(a))").fit()
    assert "from outside" in words(results, tests=False)
    with pytest.warns(ValueWarning, match="no shock moves it"):
        results.irf(2, reps=0, paths=5)


def test_series_by_position_by_name_and_as_differences():
    named = tur.ThresholdVAR(DATA, "b").fit()
    assert named.params.equals(
        tur.ThresholdVAR.from_formula("a + b", DATA, threshold_var=1).fit().params
    )
    choice = tur.threshold_select_order(
        tur.ThresholdVAR, DATA, threshold_var=["a", "b"], max_lags=0
    )
    assert set(choice.table["threshold_var"]) == {"a", "b"}
    model = tur.ThresholdVAR.from_formula("a + b - z + z", DATA.assign(z=Z), threshold_var="z")
    assert model.endog_names == ["a", "b - z", "z"]
    with pytest.raises(ValueError, match="trend='n'"):
        tur.ThresholdVAR.from_formula("a + b - 1", DATA, threshold_var="a")
    with pytest.raises(ValueError, match="'b' in the place of 'a'"):
        named.apply(DATA.set_axis(["b", "c"], axis=1))
    pulse = tur.ThresholdVAR(DATA, "b", fixed=pd.Series(A.index == 20, name="pulse")).fit()
    with_pulse, plain = (
        fit.compare_forecasts(100).forecasts.model
        for fit in (pulse, tur.ThresholdVAR(DATA, "b").fit())
    )
    assert with_pulse.iloc[0] != plain.iloc[0] and with_pulse.iloc[-1] == plain.iloc[-1]


@given(st.integers(0, 2**32 - 1), st.floats(1e-4, 5))
def test_a_variable_with_anything_else_in_it_is_outside(seed, noise):
    variable = A - 2 * B + noise * np.random.default_rng(seed).standard_normal(150)
    assert tur.ThresholdVAR(DATA, variable)._spec.outside


def test_other_data_may_make_their_variable_otherwise():
    results = tur.ThresholdVAR(DATA, A - B).fit()
    assert results.apply(DATA, threshold_var=A - B + 5)._spec.own.intercept == pytest.approx(5)
    assert results.apply(DATA, threshold_var=Z - 10)._spec.outside
    assert not results.apply(DATA[-8:], threshold_var=(A - B)[-8:])._spec.outside


def test_a_named_series_needs_no_new_values():
    results = tur.ThresholdVAR(DATA[:-5], "b").fit()
    longer = pickle.loads(pickle.dumps(results)).append(DATA[-5:])
    assert_allclose(longer.fittedvalues.iloc[-5], results.forecast(1).iloc[0])
    whole = tur.ThresholdVAR.from_formula("a + b", DATA, threshold_var="b").fit()
    for other in (results.append(DATA[-5:], refit=True), results.apply(Y, refit=True)):
        assert_allclose(other.params, whole.params)


@pytest.mark.parametrize("augment", [False, True])
@pytest.mark.parametrize("regime, columns", [("below", [4, 8]), (None, [4, 5, 8, 9])])
def test_granger_statistic(regime, columns, augment):
    results, start = tur.ThresholdVAR(DATA, Z, lags=1).fit(), 2 + augment
    x = np.delete(in_levels(start, 2 + augment), [5] * augment, axis=1)
    fit = ols(Y[start:, 0], by_regime(x, Z[start - 1 : -1], [results.threshold]))
    test = results.test_granger_causality("b", "a", regime=regime, augment=augment, reps=19)
    assert test.statistic == pytest.approx(fit.f_test(np.eye(len(fit.params))[columns]).fvalue)


def test_granger_table_and_its_default_for_a_walk():
    results = tur.ThresholdVAR(DATA.assign(b=Z), "b").fit()
    table, test = results.granger_tests(reps=19), results.test_granger_causality("a", "b", reps=19)
    assert list(table.loc["a", "b", "all"]) == [test.statistic, test.pvalue]
    assert test.details["untested lags"] == 1
    assert results.test_granger_causality("b", "a", reps=19).details["untested lags"] == 0
    with pytest.raises(ValueError, match="different series"):
        results.test_granger_causality("a", "a")


def test_controls_and_seasons_do_not_switch():
    results = tur.ThresholdVAR(
        DATA, "a", fixed=pd.Series(Z, name="z"), seasonal=True, period=2, lags=1
    )
    results, (changes, short) = results.fit("nonrobust"), short_run(Y, 1)
    x = by_regime(np.c_[short, Y[1:-1]], Y[1:-1, 0], [results.threshold])
    fit = fits(changes, x, Z[2:], np.arange(2, 150) % 2 - 0.5)[1]
    assert_allclose(results.pvalues[["b.z", "b.s(2,2)"]], fit.pvalues[-2:])


@pytest.mark.parametrize(
    "variable, options, message",
    [
        ("c", {}, "must name one of"),
        (2, {}, "as a position"),
        (None, {}, "threshold_var is needed"),
        ("a", {"delay": 0}, "at least 1"),
        (A - B, {"delay": 0}, "at least 1"),
    ],
)
def test_bad_threshold_variables(variable, options, message):
    with pytest.raises(ValueError, match=message):
        tur.ThresholdVAR(DATA, variable, **options).fit()
