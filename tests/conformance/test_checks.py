"""Every model's regression, test of stability and linear baseline."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur

from .cases import DEAR, every, future


def is_dynamic_regression(case):
    return "ACR" not in case.model.__name__ and case.model is not tur.ThresholdCointegration


@every(lambda case: "ACR" not in case.model.__name__, slow=DEAR)
def test_the_regression_is_the_fit(case, data):
    results = case.fit(data)
    fits = results.regression
    fits = list(fits.values()) if isinstance(fits, dict) else [fits]
    for name in ("params", "bse", "pvalues"):
        own = np.concatenate([getattr(fit, name) for fit in fits])
        assert_allclose(own, getattr(results, name).drop(["speed", "threshold"], errors="ignore"))
    resid = np.column_stack([fit.resid for fit in fits])
    assert_allclose(resid, np.c_[results.resid], atol=1e-3 * resid.std())
    assert "Breusch-Godfrey" in str(results.diagnostic_summary())


@every(is_dynamic_regression, slow=DEAR)
def test_stability_does_not_depend_on_units(case, data):
    if "attractor" in case.options or "coint_vector" in case.options:
        scaled = data * 4  # a power of two keeps ties
    else:
        scaled = data.assign(y=data.y * 4, gap=data.gap * 4)
    first, second = (case.fit(own).test_stability(reps=19) for own in (data, scaled))
    assert first.statistic == pytest.approx(second.statistic, rel=1e-3)


@every(lambda case: case.model not in (tur.ACRGarch, tur.ThresholdCointegration), slow=DEAR)
def test_every_model_has_one(case, data):
    results = case.from_formula(data[:-2]).fit()
    linear = pickle.loads(pickle.dumps(results.linear))
    assert_allclose(linear.params, results.linear.params)
    assert linear.summary(tests=False).as_text().split()[0] in ("Linear", "Symmetric")
    heads = tur.compare([results, linear], tests=False).as_frame().columns
    assert any("Linear" in str(head) or "Symmetric" in str(head) for head in heads)
    assert list(linear.half_life_table(reps=0).index) == ["all"]
    one, two = (linear.irf(3, shock, reps=0) for shock in (1.0, -2.0))
    assert_allclose(two, -2 * one, atol=1e-9)
    given = {"exog": data[-2:]} if {"exog", "fixed"} & future(case, data).keys() else {}
    assert np.isfinite(np.asarray(linear.forecast(2, reps=50, **given))).all()
