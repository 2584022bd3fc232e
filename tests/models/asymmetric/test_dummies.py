"""Dummies that are lagged, lie near an end of the sample, or are a trend."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur

DATA = tur.load_macro()
DATA["step"] = 1.0 * (DATA.index >= "1981Q1")
DATA["lagged"] = DATA["step"].shift(1).fillna(0)
DATA["early"] = 1.0 * (DATA.index == "1960Q3")  # row 6
DATA["late"] = 1.0 * (DATA.index >= "2008Q4")  # the last four
DATA["time"] = np.arange(203.0)


def fit(model, formula="tbilrate ~ infl", **options):
    return model.from_formula(formula, DATA, **options).fit()


def test_dynamic_ols_keeps_a_dummy_that_starts_late():
    by_formula, filled = (
        fit(tur.NARDL, fixed=name).dynamic_ols(2) for name in ("lag(step)", "lagged")
    )
    assert_allclose(by_formula.params, filled.params)
    assert fit(tur.NARDL, fixed="lag(step, 9)").dynamic_ols(2).nobs == 203 - 9 - 2


def test_the_modified_aic_takes_a_dummy_alike_in_either_place():
    among = fit(tur.NARDL, "unemp ~ infl + step", lags="maic")
    assert fit(tur.NARDL, "unemp ~ infl", fixed="step", lags="maic").lags == among.lags == 1


def test_a_dummy_of_the_presample_does_not_become_a_constant():
    with pytest.raises(ValueError, match="early is constant in the fitted rows"):
        fit(tur.EndersSiklos, fixed="early", lags=7)


@pytest.mark.parametrize("criterion", ["bic", "maic"])
@pytest.mark.parametrize(
    "model, formula, options",
    [
        (tur.EndersGranger, "realint ~ early", {}),
        (tur.ThresholdAR, "realint ~ early", {"switching": ["rho"]}),
        (tur.TARSUR, "tbilrate ~ early", {"threshold_var": "diff(unemp)"}),
        (tur.NARDL, "tbilrate ~ infl", {"fixed": "early"}),
        (tur.EndersSiklos, "tbilrate ~ infl", {"fixed": "early"}),
        (tur.AsymmetricECM, "tbilrate ~ infl", {"fixed": "early"}),
        (tur.ThresholdVECM, "tbilrate + infl", {"fixed": "early", "search_width": 0}),
    ],
)
def test_a_criterion_tries_the_orders_that_leave_a_dummy_its_row(
    model, formula, options, criterion
):
    default, limited = (
        fit(model, formula, lags=criterion, max_lags=most, **options) for most in (None, 5)
    )
    assert default.params.equals(limited.params)


def test_so_does_that_of_leads_and_lags():
    results = fit(tur.EndersSiklos, fixed_long_run="late")
    assert results.dynamic_ols().params.equals(results.dynamic_ols(max_lags=3).params)
    options = {"threshold_var": "diff(unemp)", "fixed_long_run": "late", "leads_lags": "aic"}
    default, limited = (fit(tur.ThresholdCointegration, max_lags=m, **options) for m in (None, 3))
    assert default.params.equals(limited.params)


def test_a_dummy_of_the_first_step_limits_no_order():
    model = tur.EndersSiklos.from_formula("tbilrate ~ infl + early", DATA, lags="aic")
    assert model._spec.candidate_lags(None)[-1] == 15  # 12 (n / 100)^(1/4)


def test_the_change_of_a_trend_is_the_drift():
    options = {"threshold_var": "diff(unemp, 4)", "fixed_long_run": "time"}
    results = fit(tur.ThresholdCointegration, "np.log(realcons) ~ np.log(realdpi)", **options)
    assert results.ecm().params.equals(results.ecm(drift=False).params)


def test_a_control_that_is_taken_out_gives_its_rows_back():
    without = fit(tur.EndersSiklos, fixed="diff(unemp, 12)").ecm(fixed="0")
    assert_allclose(without.params, fit(tur.EndersSiklos).ecm().params)
