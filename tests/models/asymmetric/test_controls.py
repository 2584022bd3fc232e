"""Controls and dummies in the models with a long-run relation."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tools.sm_exceptions import ValueWarning

import thresholdur as tur
from thresholdur.stattests.screens import is_plainly_stationary

from ...conformance.cases import assert_same, default_tests, make_data
from ...helpers import ar1, ols, walk, words

DATA = make_data().assign(step=lambda d: 1.0 * (d.index.year > 1996), month=lambda d: d.index.month)
SEASONS = np.eye(12)[DATA.month - 1, 1:] - 1 / 12
ALL = {"fixed": "z", "fixed_long_run": "step", "seasonal": True}
CONTROLLED = {
    "EndersSiklos": (tur.EndersSiklos, {**ALL, "lags": 1, "threshold": "estimate"}),
    "system": (tur.AsymmetricECM, ALL),
    "conditional": (tur.AsymmetricECM, {**ALL, "conditional": True}),
    "ThresholdCointegration": (
        tur.ThresholdCointegration,
        {"threshold_var": "z", "fixed_long_run": "step", "seasonal": True},
    ),
    "QuasiECM": (tur.QuasiECM, {"threshold_var": "z", "fixed_long_run": "step", "seasonal": True}),
}
controlled = pytest.mark.parametrize("model, options", CONTROLLED.values(), ids=CONTROLLED)


def outcomes(results):
    return [(test.statistic, test.pvalue) for test in default_tests(results, reps=39)]


def test_both_steps_against_ols():
    results = tur.EndersSiklos.from_formula("y ~ x", DATA, lags=1, **ALL).fit("nonrobust")
    first = ols(DATA.y, np.ones(160), DATA.x, DATA.step, SEASONS)
    assert_allclose(results.long_run.params, first.params)
    gap = first.resid.to_numpy()
    roots, change = (np.maximum(gap[1:-1], 0), np.minimum(gap[1:-1], 0)), np.diff(gap)
    second = ols(change[1:], *roots, change[:-1], (DATA.z - DATA.z.mean())[2:], SEASONS[2:])
    assert_allclose([results.params, results.bse], [second.params, second.bse])
    changes = DATA[["y", "x"]].diff().to_numpy()
    columns = np.ones(158), *roots, changes[1:-1], DATA.z[2:], SEASONS[2:]
    system = np.ravel([ols(own, *columns).params for own in changes[2:].T])
    assert_allclose(results.ecm().params, system)


def test_several_equilibria_against_ols():
    options = {"threshold_var": "z", "threshold": 0.0, "delay": 0, "leads_lags": 0}
    model = tur.ThresholdCointegration.from_formula(
        "y ~ x + I(month > 6)", DATA, fixed_long_run="step", **options
    )
    terms, above = np.c_[np.ones(160), DATA.month > 6, DATA.x], (DATA.z > 0).to_numpy()[:, None]
    fit = ols(DATA.y[1:], (terms * above)[1:], (terms * ~above)[1:], DATA.step[1:], np.diff(DATA.x))
    assert_allclose(model.fit().resid, fit.resid, atol=1e-9)


@pytest.mark.parametrize("model", [tur.EndersSiklos, tur.AsymmetricECM, tur.NARDL])
@pytest.mark.parametrize("term", ["step", "I(step > 0)", "I(5 - 2 * step)", "C(month)"])
def test_a_dummy_is_deterministic_without_being_told(model, term):
    role = "fixed" if model is tur.NARDL else "fixed_long_run"
    found = model.from_formula(f"y ~ x + {term}", DATA).fit()
    told = model.from_formula("y ~ x", DATA, **{role: term}).fit()
    assert_same(found, told, 1e-7)
    assert_allclose(outcomes(found), outcomes(told))
    assert f"and not as integrated: {term}." in words(found, tests=False)


def test_a_dummy_gets_no_equation_and_may_be_left_out_of_a_vector():
    results = tur.AsymmetricECM(DATA.y, DATA[["step", "x"]], coint_vector=[1, -1]).fit()
    assert list(results.equations) == ["y", "x"]
    assert_allclose(results.gap, ols(DATA.y - DATA.x, np.ones(160), DATA.step).resid, atol=1e-10)


@pytest.mark.parametrize("name", ["EndersSiklos", "ThresholdCointegration"])
def test_the_size_of_a_step_or_season_changes_no_test(name):
    model, options = CONTROLLED[name]
    moved = DATA.assign(y=DATA.y + 50 * DATA.step + 30 * np.cos(DATA.month))
    plain, other = (model.from_formula("y ~ x", d, **options).fit() for d in (DATA, moved))
    assert_allclose(outcomes(other), outcomes(plain), rtol=1e-6)


@controlled
def test_a_controls_origin_and_units_do_not_matter(model, options):
    moved = DATA.assign(z=1e3 + 1e3 * DATA.z, step=3 - 1e-4 * DATA.step)
    plain, other = (model.from_formula("y ~ x", d, **options).fit() for d in (DATA, moved))
    assert_allclose(other.resid, plain.resid, atol=1e-6)
    assert_allclose(outcomes(other), outcomes(plain), rtol=1e-5)


@controlled
def test_later_rows(model, options):
    past, new = DATA[:-5], DATA[-5:]
    results = pickle.loads(pickle.dumps(model.from_formula("y ~ x", past, **options).fit()))
    longer, given = results.append(new), ["step", "z", *["x"] * results._spec.conditional]
    assert_allclose(longer.resid[:-5], results.resid, atol=1e-9)
    ahead = results.forecast(3, fixed_long_run=new[given])
    assert_allclose(ahead.iloc[0], longer.fittedvalues.iloc[-5])
    assert_allclose(results.apply(DATA[97:]).resid[-50:], longer.resid[-50:], atol=1e-9)
    assert_same(results.append(new, refit=True), model.from_formula("y ~ x", DATA, **options).fit())
    with pytest.raises(ValueError, match="step is constant"):
        results.apply(DATA[97:], refit=True)
    with pytest.raises(ValueError, match="needed for"):
        results.forecast(3)


def test_controls_given_to_ecm():
    expected = tur.AsymmetricECM.from_formula("y ~ x", DATA, search_lags=0, **ALL).fit()
    first = tur.EndersSiklos.from_formula("y ~ x", DATA, seasonal=True).fit()
    assert_same(first.ecm(fixed="z", fixed_long_run="step"), expected)
    assert_same(first.ecm(fixed=DATA.z[::-1], fixed_long_run=DATA.step.to_numpy()), expected)
    with pytest.raises(ValueError, match="z is missing or infinite at 1991-01-01"):
        first.ecm(fixed=DATA.z.drop(pd.Timestamp("1991")))
    with pytest.raises(ValueError, match="Pass values instead"):
        tur.EndersSiklos(DATA.y, DATA.x).fit().ecm(fixed="z")


@pytest.mark.parametrize("model", [tur.EndersSiklos, tur.AsymmetricECM])
def test_a_stationary_regressor_gets_a_warning(model):
    with pytest.warns(ValueWarning, match="regressor z .* plainly stationary.* fixed="):
        results = model(DATA.y, DATA[["x", "z"]]).fit()
    assert "plainly stationary" in words(results, tests=False)


def test_walks_seldom_look_plainly_stationary():
    rng = np.random.default_rng(0)
    assert np.mean([is_plainly_stationary(walk(rng, 150)) for _ in range(1000)]) < 0.005
    assert np.mean([is_plainly_stationary(ar1(rng, 150, 0.5)) for _ in range(100)]) > 0.9


def test_an_integrated_control_gets_a_note():
    time, rng = np.arange(160.0), np.random.default_rng(0)
    for control, noted in [
        (walk(rng, 160), True),
        (DATA.step, False),
        (np.maximum(time - 70, 0), False),
        (np.sin(time / 30), False),
        (np.sin(time * np.pi / 6), False),
    ]:
        results = tur.EndersSiklos(DATA.y, DATA.x, fixed_long_run=control, fixed=DATA.z).fit()
        assert ("looks integrated" in words(results, tests=False)) == noted


@pytest.mark.parametrize("model", [tur.EndersSiklos, tur.AsymmetricECM, tur.NARDL])
def test_a_pulse_has_a_robust_standard_error(model):
    """Its own residual is zero, so its neighbours' variance stands in."""
    frame = DATA.assign(pulse=1.0 * (np.arange(160) == 50))
    plain, robust = map(model.from_formula("y ~ x", frame, fixed="pulse").fit, ("nonrobust", "HC3"))
    pulses = plain.params.index.str.endswith("pulse")
    assert (robust.pvalues.isna() == plain.pvalues.isna()).all()
    assert (robust.bse / plain.bse)[pulses].between(0.6, 1.5).all()


def test_a_system_takes_its_path_from_either_frame_and_never_ignores_one():
    past, new = DATA[:-2], DATA[-2:]
    results = tur.AsymmetricECM.from_formula("y ~ x", past, threshold_var="z").fit()
    assert_allclose(results.forecast(2, threshold_var=new), results.forecast(2, new))
    assert_allclose(results.forecast(2, new).x, new.x)
    plain = tur.AsymmetricECM.from_formula("y ~ x", past).fit()
    for useless in (new.rename(columns=str.upper), new.assign(x=np.nan)):
        with pytest.raises(ValueError, match="exog is needed for 2"):
            plain.forecast(2, useless)


def test_the_dynamic_ols_of_a_nardl_has_its_dummies():
    found = tur.NARDL.from_formula("y ~ x + step", DATA).fit().dynamic_ols(0)
    told = tur.NARDL.from_formula("y ~ x", DATA, fixed="step + z").fit().dynamic_ols(0)
    changes = np.c_[np.diff(DATA.x).clip(min=0), np.diff(DATA.x).clip(max=0)]
    fit = ols(DATA.y[1:], np.ones(159), changes.cumsum(axis=0), DATA.step[1:], changes)
    assert_allclose([found.params, told.params], [fit.params] * 2)
