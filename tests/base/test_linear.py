"""The model without regimes, as full results."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur

from ..conformance.cases import make_data
from ..helpers import ols, words

DATA = make_data()


def test_an_autoregression_halves_by_its_root():
    linear = tur.ThresholdAR(DATA.z, lags=0, delay=3).fit().linear
    fit = ols(DATA.z.to_numpy()[3:], np.ones(157), DATA.z.to_numpy()[2:-1])
    assert_allclose(linear.irf(4, reps=0)["response"], fit.params[1] ** np.arange(5))
    assert linear.half_life_table(reps=0).iloc[0, 0] == pytest.approx(-1 / np.log2(fit.params[1]))


@pytest.mark.parametrize("conditional", [False, True])
def test_the_symmetric_ecm_with_a_lag_order_for_each_regressor(conditional):
    options = {"lags": 1, "exog_lags": {"x": 3}, "conditional": conditional}
    results = tur.AsymmetricECM(DATA.y, DATA.x, k_regimes=1, **options).fit()
    gap = ols(DATA.y, np.ones(len(DATA)), DATA.x).resid
    columns = [1 + 0 * gap, gap.shift(), DATA.y.diff().shift()]
    columns += [DATA.x.diff().shift(j) for j in range(not conditional, 4)]
    fit = ols(DATA.y.diff()[4:].to_numpy(), *(column[4:] for column in columns))
    assert_allclose(results.equations["y"].params, fit.params)
    assert_allclose(
        tur.AsymmetricECM(DATA.y, DATA.x, **options).fit().linear.params, results.params
    )
    assert "Symmetric error-correction results" in words(results, reps=19)
    with pytest.raises(ValueError, match="one regime"):
        results.test_symmetry()


def test_the_baseline_does_not_look_ahead():
    longer = tur.ThresholdAR(DATA.z[:120]).fit().append(DATA.z[120:])
    with pytest.raises(ValueError, match="refit=True"):
        longer.linear  # noqa: B018


def test_a_model_without_a_break_has_no_date_in_a_comparison():
    results = tur.AsymmetricECM(DATA.y, DATA.x).fit()
    assert "Break date" not in tur.compare([results, results.linear], tests=False).as_text()


@pytest.mark.parametrize("model", [tur.ThresholdRegression, tur.ThresholdCointegration])
def test_a_static_baseline_has_its_own_title(model):
    linear = model(DATA.y, DATA.x, DATA.z).fit().linear
    assert words(linear, tests=False).startswith("Linear")
    assert tur.compare([linear], tests=False).as_frame().columns[0].startswith("Linear")
