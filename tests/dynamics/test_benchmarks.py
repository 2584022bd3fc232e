"""compare_forecasts at several horizons and against other models."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA

import thresholdur as tur
from replication import forecast_tests

from ..conformance.cases import DEAR, every, make_data
from ..helpers import ar1, assert_rate

DATA = make_data()


@pytest.fixture(scope="module")
def results():
    return tur.ThresholdAR(DATA.gap, lags=1, split_on="diff").fit()


def autoregression(window, steps):
    return AutoReg(DATA.gap.to_numpy()[window], 2).fit().forecast(steps)[-1]


def test_the_linear_benchmark_is_an_autoregression(results):
    outcome = results.compare_forecasts(140, steps=[3, 1], benchmark="linear")
    assert [test.name for test in outcome.tests.values()] == ["Clark-West"] * 2
    for steps in (1, 3):
        frame = outcome.forecasts.loc[steps]
        assert frame.index.equals(DATA.index[139 + steps :])
        assert_allclose(frame.actual, DATA.gap[139 + steps :])
        expected = [autoregression(slice(j, j + 140), steps) for j in range(len(frame))]
        assert_allclose(frame.linear, expected)
    last = tur.ThresholdAR(DATA.gap[17:-3], lags=1, split_on="diff").fit().get_forecast(3)
    margin = 4 * last.se_mean.iloc[-1] / np.sqrt(1000)
    assert frame.model.iloc[-1] == pytest.approx(last.predicted_mean.iloc[-1], abs=margin)


@pytest.mark.parametrize("steps", [1, 3])
def test_diebold_and_mariano(results, steps):
    rival = AutoReg(DATA.gap, 2).fit()
    outcome = results.compare_forecasts(140, steps=steps, benchmark=rival, nested=False)
    actual, ours, theirs = outcome.forecasts.to_numpy().T
    assert theirs[0] == pytest.approx(autoregression(slice(140), steps))
    gains, count = (actual - theirs) ** 2 - (actual - ours) ** 2, len(actual)
    options = {"maxlags": steps - 1, "kernel": "uniform"}
    ratio = sm.OLS(gains, np.ones(count)).fit(cov_type="HAC", cov_kwds=options).tvalues[0]
    ratio *= np.sqrt((count + 1 - 2 * steps + steps * (steps - 1) / count) / count)
    assert outcome.test.name == "Diebold-Mariano"
    assert outcome.test.statistic == pytest.approx(ratio)
    assert outcome.test.pvalue == pytest.approx(stats.t.sf(ratio, count - 1))


def test_an_arima_is_fitted_to_each_window(results):
    outcome = results.compare_forecasts(154, benchmark=ARIMA(DATA.gap, order=(1, 0, 0)).fit())
    expected = ARIMA(DATA.gap.to_numpy()[5:-1], order=(1, 0, 0)).fit().forecast()[0]
    assert outcome.forecasts.benchmark.iloc[-1] == pytest.approx(expected, abs=1e-3)


def test_another_fit_is_matched_by_date(results):
    shorter = tur.EndersGranger(DATA.gap[10:-5]).fit()
    outcome = results.compare_forecasts(130, benchmark=shorter)
    assert_allclose(outcome.forecasts.benchmark, shorter.compare_forecasts(130).forecasts.model)
    assert outcome.forecasts.index.equals(DATA.index[140:-5])
    assert outcome.test.name == "Diebold-Mariano"


def test_a_shorter_benchmark_and_its_regressors_are_noted(results):
    outcome = results.compare_forecasts(140, benchmark=AutoReg(DATA.gap[3:-5], 2).fit())
    assert outcome.forecasts.index.equals(DATA.index[143:-5]) and "share 152 of" in str(outcome)
    rival = tur.EndersGranger(DATA.gap, DATA.z).fit()
    assert "benchmark is given the actual z" in str(results.compare_forecasts(150, benchmark=rival))


def test_against_a_random_walk_each_change_is_counted_once(results):
    outcome, y = results.compare_forecasts(140, steps=3), DATA.gap.to_numpy()
    changes = np.diff(y) - np.diff(y).mean()
    terms = np.zeros(len(changes))
    for origin, forecast in enumerate(outcome.forecasts.model, 139):
        ahead = slice(origin, origin + 3)
        terms[ahead] += changes[ahead] * (forecast - y[origin] - 3 * np.diff(y).mean())
    assert outcome.test.pvalue == pytest.approx(stats.norm.sf(terms.sum() / np.sqrt(terms @ terms)))


def test_what_is_nested(results):
    def name(benchmark, fit=results, **options):
        return fit.compare_forecasts(150, benchmark=benchmark, **options).test.name

    assert name(tur.ThresholdAR(DATA.gap, lags=0, split_on="diff").fit()) == "Clark-West"
    assert name(tur.ThresholdAR(DATA.gap, lags=2, split_on="diff").fit()) == "Diebold-Mariano"
    assert name(results.linear) == "Clark-West"
    assert name(tur.ThresholdAR(DATA.gap, lags=1, k_regimes=1).fit()) == "Clark-West"
    y, x, z = (DATA[column].to_numpy() for column in ("gap", "returns", "z"))
    outside = tur.ThresholdAR(y, z, lags=1).fit()
    assert name(tur.ThresholdAR(y, z, lags=0).fit(), outside) == "Clark-West"
    assert name(tur.ThresholdAR(y, x, lags=0).fit(), outside) == "Diebold-Mariano"
    assert name(AutoReg(DATA.gap, 1).fit(), nested=True) == "Clark-West"
    assert name("linear", tur.BandTAR(DATA.gap).fit()) == "Diebold-Mariano"
    assert name("random_walk", tur.EndersSiklos(DATA.y, DATA.x).fit()) == "Diebold-Mariano"


def test_a_model_with_a_higher_rmse_is_not_called_better():
    """Twelve lags cost more than a weak root gives."""
    y = ar1(np.random.default_rng(0), 400, 0.4)
    outcome = tur.EndersGranger(y, lags=12).fit().compare_forecasts(40)
    assert outcome.test.pvalue < 0.05 and outcome.accuracy.rmse.is_monotonic_decreasing
    assert "its RMSE is not lower" in " ".join(str(outcome).split())


def test_unchanged_values_are_misses():
    outcome = tur.EndersGranger(DATA.gap.round()).fit().compare_forecasts(130)
    changes = DATA.gap.round().diff()[130:]
    right = (outcome.forecasts.model - DATA.gap.round().shift()[130:]) * changes > 0
    assert outcome.accuracy.sign_share["model"] == pytest.approx(right.mean())
    assert f"wrong signs: {(changes == 0).sum()}." in str(outcome)


def test_refusals(results):
    with pytest.raises(ValueError, match="does not explain gap"):
        results.compare_forecasts(benchmark=tur.EndersGranger(DATA.z).fit())
    with pytest.raises(ValueError, match="benchmark must be"):
        results.compare_forecasts(benchmark=sm.OLS(DATA.gap, DATA.z).fit())
    with pytest.raises(ValueError, match="linear already"):
        tur.ACRGarch(DATA.returns).fit().compare_forecasts(150, benchmark="linear")
    with pytest.raises(ValueError, match="same forecasts"):
        results.compare_forecasts(150, benchmark=results)
    with pytest.raises(ValueError, match="steps of at most 3"):
        results.compare_forecasts(140, steps=4)


@every(lambda case: case.model is not tur.ACRGarch, slow=DEAR)
def test_the_linear_benchmark_does_not_look_ahead(case):
    """Regressors are given, so only the explained series changes."""
    changed = DATA.copy()
    changed.loc[DATA.index[-2:], case.endog] += 3
    plain, other = (
        case.fit(frame).compare_forecasts(149, steps=2, benchmark="linear").forecasts
        for frame in (DATA, changed)
    )
    assert_allclose(other[["model", "linear"]], plain[["model", "linear"]], rtol=1e-9)
    assert_allclose((other - plain).actual.iloc[-2:], 3)


@pytest.mark.study
@pytest.mark.parametrize("errors", forecast_tests.ERRORS)
@pytest.mark.parametrize("name", forecast_tests.DESIGNS)
def test_size_and_power(name, errors):
    for hits in forecast_tests.rejections(name, errors, True, 500).T:
        assert_rate(hits, 0.03, 0.075)
    assert_rate(forecast_tests.rejections(name, errors, False, 100)[:, 0], 0.5, 1)


def test_a_fit_with_other_weights_is_not_nested():
    rate = tur.load_macro()["realint"][:80]
    larger, smaller = tur.EndersGranger(rate, lags=2).fit(), tur.EndersGranger(rate, lags=0)
    names = [
        larger.compare_forecasts(60, benchmark=smaller.fit(weights=weights)).test.name
        for weights in (None, "volatility")
    ]
    assert names == ["Clark-West", "Diebold-Mariano"]


def test_an_autoreg_that_is_the_linear_form_is_nested():
    rate = tur.load_macro()["unemp"]
    results = tur.ThresholdAR(rate, split_on="diff", lags=2).fit()
    same, other = (results.compare_forecasts(170, benchmark=AutoReg(rate, p).fit()) for p in (3, 5))
    assert same.test == results.compare_forecasts(170, benchmark="linear").test
    assert other.test.name == "Diebold-Mariano" and "nested" in str(other)


@pytest.mark.parametrize(
    "model, plain, with_dummy",
    [
        (tur.EndersGranger, {"formula": "unemp"}, {"formula": "unemp ~ crisis"}),
        (tur.NARDL, {"formula": "unemp ~ infl"}, {"formula": "unemp ~ infl", "fixed": "crisis"}),
        (
            tur.AsymmetricECM,
            {"formula": "tbilrate ~ infl"},
            {"formula": "tbilrate ~ infl + crisis"},
        ),
    ],
)
def test_a_dummy_waits_for_its_event(model, plain, with_dummy):
    data = tur.load_macro()
    data["crisis"] = (data.index >= "2001Q1") & (data.index <= "2001Q4")
    without, within = (
        model.from_formula(data=data, **options).fit().compare_forecasts(160, benchmark="linear")
        for options in (plain, with_dummy)
    )
    assert_allclose(within.forecasts[:"2001Q1"], without.forecasts[:"2001Q1"])
    assert (within.forecasts["model"] != without.forecasts["model"])["2001Q2":"2002Q4"].all()
    assert "left out of the windows" in " ".join(str(within).split())


def test_the_periods_forecast_are_named_as_in_the_data():
    months = pd.period_range("1990-01", periods=60, freq="M")
    frame = pd.DataFrame({"date": months, "y": DATA.y.to_numpy()[:60]})
    outcome = tur.EndersGranger.from_formula("y", frame).fit().compare_forecasts(45, steps=[2])
    assert "Forecasts for 1993-11 to 1994-12." in str(outcome)
    assert outcome.forecasts.loc[2].index.equals(frame.index[46:])
    holed = np.insert(frame["y"].to_numpy(), 50, np.nan)
    results = tur.EndersGranger(holed, missing="drop").fit()
    actual = results.compare_forecasts(45).forecasts["actual"]
    assert_allclose(actual, holed[actual.index])


def test_a_dummy_is_left_out_if_the_highest_order_does_not_see_it():
    data = tur.load_macro()
    event, options = (data.index.year == 1968) * 1.0, {"lags": "aic", "max_lags": 4}
    results = tur.NARDL(data["tbilrate"], data["infl"], fixed=event, **options).fit()
    past, ahead = data[:"2005Q1"][-150:], data["infl"]["2005Q2":]
    expected = tur.NARDL(past["tbilrate"], past["infl"], **options).fit().forecast(1, ahead)
    assert_allclose(results.compare_forecasts(150).forecasts["model"]["2005Q2"], expected.iloc[0])
