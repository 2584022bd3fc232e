"""Every public attribute, ours or statsmodels', is right or refuses clearly."""

import copy
import inspect
import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.forecasting.stl import STLForecast

import thresholdur as tur

from .cases import CASES, DEAR, default_tests, every, future

pytestmark = [
    pytest.mark.filterwarnings("ignore:The fit did not converge"),
    pytest.mark.filterwarnings("ignore:These results do not hold the data"),
]
QUICK = {"reps": 19, "paths": 20, "steps": 2, "window": 154}
CHANGES_IT = {"remove_data", "initialize", "fit", "load", "save"}


def outcome(owner, name, **arguments):
    """The attribute's value, what a method gives without arguments, or the error."""
    try:
        value = getattr(owner, name)
        if not callable(value):
            return value
        parameters = inspect.signature(value).parameters
        options = {key: v for key, v in {**QUICK, **arguments}.items() if key in parameters}
        options.update({"reps": 19} if name == "granger_tests" else {})  # among its **options
        named = (p for p in parameters.values() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
        required = {p.name for p in named if p.default is p.empty}
        return value(**options) if required <= set(options) else None
    except (ValueError, NotImplementedError) as error:
        assert len(str(error).split()) > 3, f"{name} refuses without saying why"
        return error


def walk(results, **arguments):
    names = [n for n in dir(results._results) if n[0] != "_" and not n.startswith("plot_")]
    found = {name: outcome(results, name, **arguments) for name in names if name not in CHANGES_IT}
    for name in dir(results.model):
        if name[0] != "_" and name not in CHANGES_IT:
            outcome(results.model, name, params=np.asarray(results.params))
    return found


def numbers(found):
    kinds = (float, int, tuple, np.ndarray, pd.Series, pd.DataFrame)
    return {name: value for name, value in found.items() if isinstance(value, kinds)}


def assert_equal(first, second, name):
    first, second = (
        pd.DataFrame(np.atleast_1d(value)).infer_objects() for value in (first, second)
    )
    pd.testing.assert_frame_equal(first, second, rtol=1e-6, obj=name)


@every(slow=DEAR)
def test_every_attribute_after_loading_appending_and_removing_data(case, data):
    results = case.from_formula(data.iloc[:-3]).fit()
    given = future(case, data.iloc[-3:])
    before = numbers(walk(results, **given))
    loaded = pickle.loads(pickle.dumps(results))
    for name, value in numbers(walk(loaded, **given)).items():
        assert_equal(value, before[name], name)
    longer = walk(results.append(data.iloc[-3:]))
    for name in {"params", "bse", "tvalues", "pvalues", "conf_int", "threshold", "attractor"} & {
        *before
    }:
        assert_equal(longer[name], before[name], name)
    loaded.remove_data()
    for stripped in (loaded, pickle.loads(pickle.dumps(loaded))):
        after = walk(stripped)
        after.pop("lag_tests", None)  # it warns that it turns to the F law
        for name, value in numbers(after).items():
            assert_equal(value, before[name], name)
        estimates = {
            "threshold",
            "attractor",
            "half_life",
            "half_lives",
            "means",
            "equilibria",
            "sigma_u",
        }
        assert (estimates | {"transition_matrix", "level_params"}) & {*before} <= {*numbers(after)}
        if case.model is tur.MeanBreak:
            assert stripped.break_date == results.break_date


@every()
def test_wald_test_terms(case, data):
    results = case.fit(data)
    table = results.wald_test_terms().table
    assert table.index.equals(results.params.index)
    assert_allclose(table["statistic"].astype(float), results.tvalues**2)
    assert_allclose(table["pvalue"].astype(float), results.pvalues, atol=1e-12)


def test_wald_test_terms_joins_the_columns_of_a_term(data):
    frame = data.assign(quarter=data.index.quarter)
    results = tur.TARSUR.from_formula("y ~ x + C(quarter)", frame, threshold_var="z", lags=0).fit(
        "nonrobust"
    )
    table = results.wald_test_terms(skip_single=True, combine_terms=["const"]).table
    joint = results.f_test(np.eye(8)[results.params.index.str.startswith("C(")])
    assert list(table.index) == ["C(quarter)", "const"]
    assert table.iloc[0].tolist() == pytest.approx(
        [joint.fvalue, joint.pvalue, 3, results.df_resid]
    )


@every()
def test_dynamic_from_an_offset_or_a_date(case, data):
    results, options = case.fit(data), {"reps": 30}
    mixed = results.predict(100, 110, dynamic=5, **options)
    assert_allclose(mixed.iloc[:5], results.predict(100, 104))
    assert_allclose(mixed.iloc[5:], results.predict(105, 110, dynamic=True, **options))
    assert_allclose(results.predict(100, 110, dynamic="1998M10", **options), mixed)


@every(lambda case: "ACR" not in case.model.__name__, [name for name in CASES if "-" in name])
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_a_backend_that_cannot_stream(case, data):
    results = case.fit(data)
    expected = default_tests(results, reps=30_000 if case is CASES["BandTAR"] else 19)
    with joblib.parallel_config(backend="multiprocessing"):
        assert default_tests(results, reps=expected[0].reps, n_jobs=2) == expected
        accuracy = results.compare_forecasts(152, n_jobs=2).accuracy
    assert_allclose(accuracy, results.compare_forecasts(152).accuracy)


def test_stl_gets_the_prediction_variance(data):
    results = STLForecast(data["gap"], tur.ThresholdAR).fit()
    own = results.model_result.get_forecast(3)
    assert_allclose(results.get_prediction(160, 162).se_mean, own.se_mean)
    text = results.summary().as_text()
    assert "STL Decomposition and Threshold autoregression" in text and "Seasonal:" in text


def test_a_copy_is_independent(data):
    results = tur.EndersGranger(data["gap"]).fit()
    copy.deepcopy(results)._results.params[:] = 0
    copy.copy(results).remove_data()
    assert results.params.all() and results.resid is not None
