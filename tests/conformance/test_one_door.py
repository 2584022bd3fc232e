"""Rows mean the same however they are labelled, ordered or scaled, and whenever they are given."""

import contextlib
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import thresholdur as tur

from .cases import CASES, DEAR, assert_same, default_tests, every, future, make_data
from .labels import INDEXES, ROW_NUMBERS, labelled

pytestmark = pytest.mark.filterwarnings("ignore:The fit did not converge")
DATA = make_data()
ONE_OF_EACH = {case.model.__name__: name for name, case in reversed(CASES.items())}


def shuffled(frame, seed):
    return frame.sample(frac=1, random_state=seed) if seed else frame


def fit(case, frame, formula):
    return case.from_formula(frame).fit() if formula else case.fit(frame)


def forecast(case, results, frame, formula, steps=3):
    given = future(case, frame)
    if formula:
        given = dict.fromkeys(list(given)[:1], frame)
    return results.forecast(steps, reps=20, **given)


def append(case, results, frame, formula, **options):
    arguments = {"endog": frame} if formula else case.arguments(frame)
    return results.append(**arguments, **options)


@cache
def plain(name, new):
    """From bare arrays: the fit to all rows, and the forecast of the last `new`."""
    case = CASES[name]
    past, ahead = case.fit(DATA.iloc[:-new], np.asarray), future(case, DATA.iloc[-new:], np.asarray)
    return case.fit(DATA, np.asarray), past.forecast(3, reps=20, **ahead)


def check_door(name, kind, formula, seed, new):
    case, frame = CASES[name], labelled(DATA, kind)
    seed, (whole, expected) = seed * (kind in INDEXES), plain(name, new)
    results = fit(case, shuffled(frame.iloc[:-new], seed), formula)
    for rows in (frame.iloc[-new:], frame):
        ahead = forecast(case, results, shuffled(rows, seed), formula)
        assert_allclose(ahead, expected, rtol=1e-9)
        longer = append(case, results, shuffled(rows, seed), formula, refit=rows is frame)
        labels = longer.model.data.row_labels
        assert len(labels) == len(frame) and ahead.index.equals(labels[-new:][:3])
    assert_same(longer, whole)
    unaided = future(case, frame.iloc[-new:], np.asarray)
    assert results.forecast(3, reps=2, **unaided).index.equals(ahead.index)
    return labels


@pytest.mark.parametrize("step", [6, pytest.param(1, marks=pytest.mark.study)])
@pytest.mark.parametrize("name", ONE_OF_EACH.values())
def test_every_model_with_every_label(name, step):
    """In the quick run the models share the labels out."""
    first = list(ONE_OF_EACH.values()).index(name) % step
    for number, kind in list(enumerate([*INDEXES, *ROW_NUMBERS]))[first::step]:
        try:
            check_door(name, kind, formula=(number + len(name)) % 2, seed=number % 3, new=4)
        except Exception as error:
            raise AssertionError(kind) from error


@pytest.mark.parametrize("formula", [False, True])
@pytest.mark.parametrize("kind", [*INDEXES, *ROW_NUMBERS])
def test_appended_rows_are_labelled_as_in_a_fresh_fit(kind, formula):
    labels = check_door("TARSUR-exog", kind, formula, seed=1, new=30)
    assert labels.equals(CASES["TARSUR-exog"].fit(labelled(DATA, kind)).model.data.row_labels)


@pytest.mark.parametrize("name", CASES)
@settings(max_examples=2)
@given(
    st.sampled_from([*INDEXES, *ROW_NUMBERS]),
    st.booleans(),
    st.integers(0, 99),
    st.sampled_from([4, 13]),
)
def test_any_order_and_spelling(name, kind, formula, seed, new):
    check_door(name, kind, formula, seed, new)


@every(lambda case: "coint_vector" not in case.options, DEAR)
@pytest.mark.parametrize("scale", [1e-8, pytest.param(1e8, marks=pytest.mark.study)])
def test_each_series_has_its_own_units(case, scale):
    past = DATA.iloc[:-4]
    results = case.fit(past)
    tests, ahead = default_tests(results, reps=19), forecast(case, results, DATA, False)
    for column in np.hstack(list(case.inputs.values())):
        factors = pd.Series(1.0, DATA.columns).mask(DATA.columns == column, scale)
        other = case.fit(past * factors)
        tolerance = {"rtol": 100 * case.rtol, "atol": case.rtol}
        assert other.regimes.equals(results.regimes)
        assert_allclose(other.tvalues, results.tvalues, **tolerance)
        for ours, theirs in zip(default_tests(other, reps=19), tests, strict=True):
            assert_allclose(
                [ours.statistic, ours.pvalue], [theirs.statistic, theirs.pvalue], **tolerance
            )
        units = factors[np.ravel(getattr(ahead, "columns", case.endog))].to_numpy()
        assert_allclose(forecast(case, other, DATA * factors, False) / units, ahead, **tolerance)
        assert_same(
            append(case, other, DATA * factors, False, refit=True), case.fit(DATA * factors)
        )
        known = np.eye(len(results.params))[results.bse.notna()]
        if len(known):
            joint = (
                fit.f_test(known, fit.cov_params().fillna(0)).fvalue for fit in (other, results)
            )
            assert_allclose(*joint, **tolerance)
        assert_allclose(other.pvalues, results.pvalues, rtol=0.02, atol=1e-3)


@every()
@pytest.mark.parametrize("formula", [False, True])
def test_new_rows_follow_the_rules_for_missing_values(case, formula):
    holed = DATA.copy()
    holed.iloc[[-9, -1]] = np.nan
    with pytest.raises(ValueError, match="missing value inside the sample, first at 2002-08-01"):
        append(case, fit(case, holed.iloc[:-20], formula), holed, formula)
    model = case.from_formula(holed.iloc[:-20], missing="drop") if formula else None
    results = model.fit() if formula else case.fit(holed.iloc[:-20], missing="drop")
    longer = append(case, results, holed.iloc[-20:], formula, refit=True)
    assert_same(longer, case.fit(holed, missing="drop"))
    assert "1 rows with missing values" in str(longer.summary(tests=False))


@every(lambda case: "ct" in case.trends)
def test_a_trend_goes_on_from_where_it_was_fitted(case):
    results = case.fit(DATA, trend="ct")
    later = results.apply(**case.arguments(DATA.iloc[12:]))
    assert_allclose(later.resid, results.resid.loc[later.resid.index], atol=1e-8)
    numbered = case.arguments(DATA.reset_index(drop=True).iloc[12:])
    bare = case.fit(DATA, np.asarray, trend="ct").apply(**numbered)
    assert_allclose(bare.resid, later.resid, atol=1e-8)


@every()
def test_the_error_variance_after_append_is_the_longer_samples(case):
    results = case.fit(DATA.iloc[:70])
    longer = results.append(**case.arguments(DATA.iloc[70:-3]))
    assert longer.df_resid - results.df_resid == longer.nobs - results.nobs
    assert_allclose(longer.pvalues, results.pvalues)
    assert_allclose(longer.conf_int(), results.conf_int())
    if "ACR" not in case.model.__name__:
        last = longer.get_prediction(start=longer.resid.index[-1], errors="gaussian")
        spread = last.se_mean.to_numpy().ravel()[0]
        resid = pd.DataFrame(longer.resid).iloc[:, 0]
        variance = resid @ resid / longer.df_resid
        if case.options.get("covariance") == "regime":
            assert longer.sigma_u.iloc[0, 0] != results.sigma_u.iloc[0, 0]
            variance = longer.regime_sigma_u.loc[longer.regimes.iloc[-1]].iloc[0, 0]
        assert spread == pytest.approx(np.sqrt(variance), rel=0.04)


@pytest.mark.filterwarnings("ignore:z is made from the series")  # as two steps at one date are
@every()
def test_estimates_apply_to_any_rows(case):
    """A rate at its floor is constant, and a regressor on it looks like a dummy."""
    results = case.fit(DATA)
    few = results.apply(**case.arguments(DATA.iloc[-(161 - results.nobs) :]))
    assert few.nobs == 1
    if case.model not in (tur.ACRGarch, tur.NARDL) and "memory" not in case.options:  # no state
        assert_allclose(few.resid, results.resid[-1:], atol=1e-8)
    for still in (DATA.iloc[[-1] * 30], DATA.iloc[[-2] * 20 + [-1] * 10]):
        still = still.set_axis(DATA.index[-30:])
        other = results.apply(**case.arguments(still))
        assert np.isfinite(other.resid).all(axis=None) and other.params.equals(results.params)
        assert np.isfinite(other.forecast(2, **future(case, still[-2:], np.asarray))).all(axis=None)
    assert "another sample" in " ".join(str(other.summary()).split())


@every(lambda case: "exog" in case.inputs)
def test_a_refit_learns_that_a_regressor_is_no_dummy(case):
    data = DATA.assign(rate=DATA["gap"].mask(DATA.index.year < 1998, DATA.index.year >= 1994))
    inputs = {**case.inputs, "exog": [case.inputs["exog"], "rate"]}
    case = replace(case, inputs=inputs)
    data = data.astype(float)
    early, fresh = case.fit(data[:"1997"]), case.fit(data)
    for use in (early.append, early.apply):
        assert_same(use(**case.arguments(data), refit=True), fresh)


@every()
@pytest.mark.parametrize("kind", ["decimal years", "year and quarter", "fiscal years"])
def test_all_outputs_share_one_index(case, kind):
    frame = labelled(DATA, kind)
    results = case.fit(frame)
    found = {"predict": results.predict()}
    for name in dir(results):
        with contextlib.suppress(ValueError, NotImplementedError):
            found[name] = None if name.startswith("_") else getattr(results, name)
        found[f"{name}.resid"] = getattr(found.get(name), "resid", None)
    tables = {k: v for k, v in found.items() if isinstance(v, (pd.Series, pd.DataFrame))}
    rows = [k for k, v in tables.items() if len(v) >= results.nobs and "profile" not in k]
    assert len(rows) > 5
    assert [name for name in rows if not tables[name].index.isin(frame.index).all()] == []


@every(lambda case: case.takes("lags") and (case.takes("fixed") or case.model._covariates))
def test_a_dummy_that_the_lags_use_up_is_named(case):
    role = "fixed" if case.takes("fixed") else "exog"
    case = replace(case, inputs={**case.inputs, role: "embargo"})
    with pytest.raises(ValueError, match="embargo is constant in the fitted rows.*fewer lags"):
        case.fit(DATA.assign(embargo=DATA.index == DATA.index[1]), lags=2)
