"""The results protocol, for every model."""

import copy
import csv
import dataclasses
import io
import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.iolib.summary2 import summary_col
from statsmodels.tsa.base.tsa_model import (
    TimeSeriesModel,
    TimeSeriesModelResults,
    TimeSeriesResultsWrapper,
)

import thresholdur as tur

from .cases import DEAR, PROFILED, assert_same, default_tests, every


@every()
def test_is_a_statsmodels_model(case, data):
    results = case.fit(data)
    assert isinstance(results.model, TimeSeriesModel)
    assert isinstance(results, TimeSeriesResultsWrapper)
    assert isinstance(results._results, TimeSeriesModelResults)
    table = summary_col([results, results], stars=True).as_text()
    assert all(name in table for name in results.params.index)


@every(slow=PROFILED)
def test_labels_follow_the_input(case, data):
    results, bare = case.fit(data), case.fit(data, np.asarray)
    names = results.params.index
    for name in ("params", "bse", "tvalues", "pvalues"):
        assert getattr(results, name).index.equals(names)
        assert isinstance(getattr(bare, name), np.ndarray)
    assert results.cov_params().columns.equals(names)
    assert results.conf_int().index.equals(names)
    assert isinstance(bare.resid, np.ndarray)
    assert len(results.resid) == results.nobs
    observed = pd.DataFrame(results.fittedvalues + results.resid)
    np.testing.assert_allclose(observed.iloc[:, 0], data.loc[observed.index, case.endog], atol=1e-9)


@every()
def test_statistics_are_consistent(case, data):
    results = case.fit(data)
    count, nobs = len(results.params) + results._spec.extra_parameters, results.nobs
    assert results.ssr == pytest.approx(np.sum(results.resid.to_numpy() ** 2))
    assert results.aic == pytest.approx(sm.tools.eval_measures.aic(results.llf, nobs, count))
    assert results.bic == pytest.approx(sm.tools.eval_measures.bic(results.llf, nobs, count))
    assert results.hqic == pytest.approx(sm.tools.eval_measures.hqic(results.llf, nobs, count))
    count = len(results.params)
    if results.bse.isna().all():
        with pytest.raises(ValueError, match="no standard errors"):
            results.t_test(np.ones(count))
        return
    name = results.bse.dropna().index[-1]
    ratio = results.tvalues[name]
    assert results.t_test(f"{name} = 0").tvalue.item() == pytest.approx(ratio)
    assert results.f_test(f"{name} = 0").fvalue == pytest.approx(ratio**2)
    assert results.wald_test(
        np.eye(count)[results.params.index == name]
    ).statistic == pytest.approx(ratio**2)


@every()
def test_formula_equals_arrays(case, data):
    assert_same(case.from_formula(data.iloc[::-1]).fit(), case.fit(data))
    assert case.from_formula(data).fit().params.index.equals(case.fit(data).params.index)


@every(slow=PROFILED)
def test_summary(case, data):
    for trend in case.trends:
        results = case.fit(data, trend=trend)
        text = results.summary(reps=case.reps).as_text()
        assert max(map(len, text.splitlines())) <= 80
        assert "nan" not in text.split()
        assert "Not tested" not in text
        assert str(results.resid.index[-1].date()) in text
        for equation, term in results._terms():  # a system has a column for each equation
            assert term in text and (equation or "") in text
        assert all(f"{value:.4f}" in text for value in results.params if 0.001 < abs(value) < 1e5)


@every(slow=PROFILED)
def test_names_stay_text(case, data):
    arguments = case.arguments(data)
    endog = pd.DataFrame(arguments["endog"]).rename(columns={case.endog: "=a_b&c<x>%, Δp"})
    summary = case.model(**{**arguments, "endog": endog}, **case.options).fit().summary(tests=False)
    assert "=a_b&amp;c&lt;x&gt;%, Δp" in summary.as_html()
    assert r"=a\_b\&c$<$x$>$\%, $\Delta$p" in summary.as_latex()
    cells = [cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row]
    assert any(cell.startswith("'=a_b&c<x>%, Δp") for cell in cells)
    assert not any(cell.startswith("=") for cell in cells)


@every()
def test_diagnostics(case, data):
    results = case.fit(data)
    assert list(results.test_serial_correlation()) == ["Ljung-Box", "LB P-value", "DF"]
    assert list(results.test_heteroskedasticity(3)) == ["ARCH-LM", "P-value", "DF"]
    assert results.test_normality().notna().all()
    assert "Jarque-Bera" in results.diagnostic_summary().as_text()
    assert len(case.fit(data.to_period("M")).plot_diagnostics().axes) == 4


@every(slow=DEAR)
def test_save_and_load(case, data, tmp_path):
    results = case.from_formula(data).fit()
    results.save(tmp_path / "fit.pickle")
    for loaded in (type(results).load(tmp_path / "fit.pickle"), copy.deepcopy(results)):
        assert_same(loaded, results)
        assert loaded.summary(reps=19).as_text() == results.summary(reps=19).as_text()
    assert b"pandas" not in pickle.dumps(results)
    assert_same(pickle.loads(pickle.dumps(results.model)).fit(), results)


@every(slow=PROFILED)
def test_remove_data(case, data, tmp_path):
    results = case.fit(data)
    sibling, value = results.model.fit(), np.ravel(results.model.endog)[50].tobytes()
    assert value in pickle.dumps(results)
    results.save(tmp_path / "fit.pickle", remove_data=True)
    loaded = sm.load(tmp_path / "fit.pickle")
    assert value not in (tmp_path / "fit.pickle").read_bytes()
    np.testing.assert_array_equal(loaded.conf_int(0.2), sibling.conf_int(0.2))
    for name in ("params", "bse", "pvalues", "nobs", "aic", "ssr"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(sibling, name))
    assert loaded.resid is None
    assert sibling.resid is not None
    with pytest.raises(ValueError, match="remove_data"):
        loaded.summary()


@every(slow=DEAR)
def test_tests_are_reproducible_and_coherent(case, data):
    results = case.fit(data)
    tests = default_tests(results, reps=99)
    with joblib.parallel_config(backend="threading"):
        assert default_tests(results, reps=99, n_jobs=2) == tests
    for test in tests:
        assert isinstance(test, tur.HypothesisTest)
        assert 0 <= test.pvalue <= 1
        sign = -1 if test.tail == "lower" else 1
        statistic = abs(test.statistic) if test.tail == "both" else sign * test.statistic
        for label, level in {"1%": 0.01, "5%": 0.05, "10%": 0.1}.items():
            assert (statistic > sign * test.critical_values[label]) == (test.pvalue <= level)
        assert test.null in " ".join(test.summary().as_text().split())
        with pytest.raises(dataclasses.FrozenInstanceError):
            test.pvalue = 0


@every()
def test_test_options_are_checked(case, data):
    for method in case.fit(data)._battery().methods.values():
        with pytest.raises(ValueError, match="limit"):
            method(reps=10**12)
        with pytest.raises(ValueError, match="method must be one of"):
            method(method="guess")
        with pytest.raises(ValueError, match="rng must be"):
            method(rng="seed")


@every(lambda case: case.model is not tur.MeanBreak)
def test_every_model_with_regimes_tests_its_linearity(case, data):
    results = case.fit(data)
    test = results.test_linearity(reps=19)
    assert test.method == "bootstrap" and 0.05 <= test.pvalue <= 1
    if case.model is tur.ThresholdCointegration:  # whose test_threshold leaves the constants free
        return
    for name in ("test_threshold", "test_symmetry"):
        if hasattr(results, name) and not case.takes("transition"):  # ESTAR is symmetric
            assert getattr(results, name)(reps=19) == test
