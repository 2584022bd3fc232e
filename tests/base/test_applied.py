"""The errors of estimates that were applied to other rows."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur

MACRO = tur.load_macro()


def test_a_few_rows_forecast_with_the_errors_of_the_fit():
    results = tur.ThresholdAR(MACRO["unemp"], lags=1).fit()
    applied = results.apply(MACRO["unemp"][-3:])
    expected = results.get_forecast(1).summary_frame()["mean_se"].item()
    for own in applied, pickle.loads(pickle.dumps(applied)), applied.apply(MACRO["unemp"][-4:]):
        assert own.get_forecast(1).summary_frame()["mean_se"].item() == pytest.approx(expected, 0.1)


def test_the_covariances_of_regimes_are_those_of_one_sample():
    data, options = MACRO[["tbilrate", "unemp"]], {"threshold": 6, "covariance": "regime"}
    results = tur.ThresholdVAR(data[:120], "unemp", lags=1, **options).fit()
    # The later rows have only twenty in the upper regime.
    assert_allclose(results.apply(data[120:]).regime_sigma_u, results.regime_sigma_u)
    other = results.apply(data[80:])
    resid = other.resid[other.regimes == "above"]
    expected = resid.T @ resid / (len(resid) - 5)
    other.remove_data()
    for own in other, pickle.loads(pickle.dumps(other)):
        assert_allclose(own.regime_sigma_u.loc["above"], expected, rtol=0.02)


def test_other_rows_lose_no_degrees_of_freedom():
    applied = tur.NARDL.from_formula("tbilrate ~ infl", MACRO, lags=2).fit().apply(MACRO[-14:])
    assert applied.scale == pytest.approx(np.mean(applied.resid**2))
