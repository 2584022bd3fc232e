"""The linear model that a threshold autoregression nests."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.ar_model import AutoReg

import thresholdur as tur

from ...helpers import ar1

Y = ar1(np.random.default_rng(0), 200, 0.6)


def test_it_is_an_autoregression():
    results, expected = tur.ThresholdAR(Y, k_regimes=1, lags=1).fit(), AutoReg(Y, 2).fit()
    const, first, second = expected.params
    assert_allclose(results.params, [const, first + second - 1, -second])
    assert results.llf == pytest.approx(expected.llf)
    assert_allclose(results.forecast(4), expected.forecast(4), atol=0.05)
    assert_allclose(pickle.loads(pickle.dumps(results)).params, results.params)
    two = tur.ThresholdAR(Y, lags=1).fit()
    assert_allclose(two.linear.params, results.params)
    assert results.test_linearity(reps=19) == two.test_linearity(reps=19)


def test_selection_may_choose_it():
    selection = tur.threshold_select_order(
        tur.ThresholdAR, Y, max_lags=2, k_regimes=[1, 2], delay=[1, 2]
    )
    assert selection.choice["k_regimes"] == 1 and selection.model.fit().lags == 0
    assert (selection.table.k_regimes == 1).sum() == 3
    assert "One regime does better" in str(
        tur.threshold_select_order(tur.ThresholdAR, Y, max_lags=2)
    )
    bent = tur.simulate_tar(300, -0.1, -1.2, adjustment="mtar", rng=0)
    selection = tur.threshold_select_order(
        tur.ThresholdAR, bent, max_lags=1, k_regimes=[1, 2], split_on="diff"
    )
    assert selection.choice["k_regimes"] == 2


def test_the_linear_model_has_the_fit_s_covariance():
    robust = tur.ThresholdAR(Y, k_regimes=1).fit("HC3")
    assert_allclose(tur.ThresholdAR(Y).fit("HC3").linear.bse, robust.bse)
