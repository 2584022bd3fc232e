"""Bands, the start of a pass-through, and fits that explode."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur
from replication.coverage import coverage_and_width
from replication.tools import read
from thresholdur.dynamics.explosion import growth
from thresholdur.dynamics.recursion import Recursion, Rule

from ..helpers import ar1, assert_rate, walk, words


def test_bands_cover_near_a_unit_root_without_extra_width():
    def band(seed):
        fit = tur.ThresholdAR(
            ar1(np.random.default_rng(seed), 150, 0.95), k_regimes=1, lags=0
        ).fit()
        return fit.irf(4, reps=39, paths=2).loc[[4]].to_numpy() - 0.95**4

    values = np.array([band(seed) for seed in range(80)])
    assert_rate((values[:, 0, 1] <= 0) & (values[:, 0, 2] >= 0), 0.92, 0.97)
    assert coverage_and_width(values)[1] < 1.3


def test_forecast_intervals_allow_for_the_estimates_error():
    """A trend's error grows with the horizon, as least squares' own formula says."""
    time = np.arange(200.0)
    y = 0.3 * time + np.random.default_rng(0).standard_normal(200)
    results = tur.ThresholdAR(y, k_regimes=1, lags=0, trend="ct").fit()
    expected = np.sqrt(1 + 1 / 200 + (2199 - time.mean()) ** 2 / (200 * time.var()))
    spread = results.get_forecast(2000, reps=500).se_mean
    assert spread[-1] / np.sqrt(results.scale) == pytest.approx(expected, rel=0.3)


def test_the_impact_on_another_series_has_a_band():
    data = tur.load_macro()
    for weights in (None, "volatility"):
        results = tur.AsymmetricECM(data["tbilrate"], data["infl"], lags=1).fit(weights=weights)
        impact = results.pass_through(0, reps=39).loc[0]
        assert impact["rise_lower"] < impact["rise"] < impact["rise_upper"]


@pytest.mark.parametrize(
    "roots, rule, expected",
    [
        ([0.05, -0.5], {}, 1.05),  # it can stay below zero for ever
        ([0.05, -0.5], {"key_lags": (1, 2)}, 1.05),  # or go on falling
        ([-0.1, 0.0], {}, 1.0),
        ([-2.1, -0.95], {}, 1.0),  # it overshoots into the other regime
        ([-2.1, -2.1], {}, 1.1),
    ],
)
def test_growth_follows_the_regimes(roots, rule, expected):
    recursion = Recursion([1.0, 1.0], [0, 0], roots, rule=Rule(cuts=[0], **rule))
    assert growth(recursion) == pytest.approx(expected, abs=1e-3)


def test_a_fit_that_explodes_says_so_and_refuses_absurd_forecasts():
    y = 1.04 ** np.arange(120) + walk(np.random.default_rng(0), 120) / 10
    results = tur.ThresholdAR(y, k_regimes=1, lags=0).fit()
    assert "explodes" in words(results, tests=False)
    assert results.forecast(4)[-1] == pytest.approx(1.04**123, rel=0.02)
    for forecast in (results.forecast, results.get_forecast):
        with pytest.raises(ValueError, match="explodes.*From step"):
            forecast(100)
    with pytest.raises(ValueError, match="explodes.*From horizon 11"):
        results.irf(200, reps=0, paths=2)
    assert "explodes" in str(tur.compare([results], tests=False))
    assert "explodes" not in words(
        tur.EndersGranger(tur.load_macro()["realint"]).fit(), tests=False
    )


def test_a_shock_that_rounding_would_lose_is_refused():
    y = 100 * np.exp(np.cumsum(0.2 + 0.01 * np.random.default_rng(0).standard_normal(200)))
    with pytest.raises(ValueError, match="lost in the rounding"):
        tur.ThresholdAR(y, lags=0, split_on="diff").fit().irf(1, reps=0)


def test_pass_through_of_bank_rates(shared):
    data = read(shared, "us_bank_rates_monthly")["1983":"2019-06"]
    options = {"conditional": True, "split": True, "lags": 2}
    results = tur.AsymmetricECM.from_formula("M2OWN ~ FEDFUNDS", data, **options).fit()
    assert_allclose(results.pass_through(36, reps=0).loc[36, ["rise", "fall"]], 0.661, atol=0.01)
    prime = tur.AsymmetricECM.from_formula(
        "MPRIME ~ FEDFUNDS", read(shared, "us_bank_rates_monthly"), **options
    )
    bands = prime.fit().pass_through(36, reps=99).filter(regex="rise|fall")
    assert ((bands > 0) & (bands < 2)).all(axis=None)


def test_a_drawn_mean_leaves_no_regime_to_a_few_rows(shared):
    """Their root would be noise: the limit was 2.1 months, where rho's own interval implies 11."""
    results = tur.BandTAR(read(shared, "france_italy_monthly")["log_rer"]).fit()
    assert results.half_life_table(reps=199, paths=500)["lower"].min() > 5


def test_no_one_draw_decides_a_forecasts_error():
    data = tur.load_macro()
    series = data.assign(growth=400 * np.log(data["realgdp"]).diff())[["growth", "tbilrate"]]
    results = tur.ThresholdVAR(series[1:], data["unemp"].diff()[1:]).fit()
    errors = [results.get_forecast(20, rng=seed).se_mean["growth"].iloc[-1] for seed in range(3)]
    assert max(errors) < 2 * min(errors)
