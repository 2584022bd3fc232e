"""Estimates, limits and dynamics of the smooth models."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import thresholdur as tur
from replication import smooth

from ...helpers import ar1, assert_rate, ols, walk, words

LOGISTIC = tur.simulate_star(300, **smooth.DESIGNS["logistic"], rng=0)
EXPONENTIAL = tur.simulate_star(300, **smooth.DESIGNS["exponential"], rng=0)


def weight(transition, z, speed, location):
    if transition == "logistic":
        return special.expit(speed * (z - location))
    return 1 - np.exp(-speed * (z - location) ** 2)


def check_against_scipy(results, misfit, weights, cov_type):
    """`misfit` gives the residuals at any parameters."""
    found = optimize.least_squares(
        lambda params: misfit(params) * weights**0.5, results.params * 1.02, "3-point",
        xtol=1e-14, ftol=1e-14, gtol=1e-14,
    )  # fmt: skip
    assert_allclose(results.params, found.x, rtol=1e-5, atol=1e-6)
    assert_allclose(results.resid, misfit(found.x), atol=1e-5)
    assert_allclose(results.bse, ols(found.fun, found.jac, cov_type=cov_type).bse, rtol=1e-4)


@pytest.mark.parametrize("cov_type, weighted", [("nonrobust", 0), ("HC1", 1), ("HC3", 0)])
@pytest.mark.parametrize(
    "transition, y",
    [("logistic", LOGISTIC), ("exponential", EXPONENTIAL)],
    ids=["logistic", "exponential"],
)
def test_an_autoregression_is_nonlinear_least_squares(transition, y, cov_type, weighted):
    weights, terms = np.exp(weighted * np.sin(np.arange(300) / 9)), np.c_[np.ones(298), y[1:-1]]
    model = tur.SmoothAR(y, transition=transition, switching=["const", "rho"], lags=1)

    def misfit(params):
        share, (first, second) = (
            weight(transition, y[1:-1], *params[-2:]),
            (terms @ params[:4].reshape(2, 2)).T,
        )
        return np.diff(y)[1:] - (1 - share) * first - share * second - params[4] * np.diff(y)[:-1]

    results = model.fit(cov_type, weights=weights if weighted else None)
    check_against_scipy(results, misfit, weights[2:], cov_type)


@pytest.mark.parametrize(
    "transition, split_on, options",
    [
        ("exponential", "level", {}),
        ("exponential", "level", {"inner_root": True, "threshold": "estimate"}),
        ("logistic", "diff", {"speed": 2.0}),
    ],
)
def test_a_gap_is_nonlinear_least_squares(transition, split_on, options):
    x = walk(np.random.default_rng(1), 300)
    y, model = x + EXPONENTIAL, {"transition": transition, "split_on": split_on, "lags": 1}
    results, gap = (
        tur.SmoothAdjustment(y, x, **model, **options).fit("nonrobust"),
        ols(y, np.ones(300), x).resid,
    )
    change = np.diff(gap)

    def misfit(params):
        at = {"threshold": 0, "rho.middle": 0, "speed": options.get("speed")}
        at.update(zip(results.model.data.param_names, params, strict=True))
        z = gap[1:-1] if split_on == "level" else change[:-1]
        share = weight(transition, z, at["speed"], at["threshold"])
        first, second = (at[f"rho.{name}"] for name in results.regime_probabilities.index)
        return (
            change[1:]
            - (first + share * (second - first)) * gap[1:-1]
            - at["diff.L1"] * change[:-1]
        )

    check_against_scipy(results, misfit, np.ones(298), "nonrobust")


@pytest.mark.parametrize("name", smooth.DESIGNS)
def test_a_few_random_starts_find_nothing_better(name):
    assert smooth.against_random_starts(name, 3, starts=5)[:, 0].max() <= 1e-6


@pytest.mark.study
@pytest.mark.parametrize("name", smooth.DESIGNS)
def test_the_optimum_and_the_interval(name):
    assert_rate(smooth.against_random_starts(name, 200)[:, 0] <= 1e-6, 0.97, 1)
    assert_rate(smooth.coverage(name, 500)[:, 0], 0.92, 1)


def test_the_profile_is_the_least_ssr_at_each_location():
    results = tur.SmoothAR(LOGISTIC).fit()
    profile, (lower, upper) = results.profile, results.conf_int_threshold(reps=19)
    assert (profile.idxmin(), profile.min()) == pytest.approx((results.threshold, results.ssr))
    for location, ssr in profile.iloc[40:100:20].items():
        assert tur.SmoothAR(LOGISTIC, threshold=location).fit().ssr == pytest.approx(ssr)
    assert lower < 0.3 < upper < lower + 8 * results.bse[-1]


@pytest.mark.parametrize("seed", range(8))
def test_a_logistic_fit_is_no_worse_than_a_threshold(seed):
    y = np.round(ar1(np.random.default_rng(seed), 150, 0.6), seed % 4 + 1)
    assert tur.SmoothAR(y).fit().ssr <= tur.ThresholdAR(y, trim=0.05).fit().ssr * (1 + 1e-9)


def driven(shape):
    """A series whose constant is that function of an outside variable."""
    rng = np.random.default_rng(0)
    z = rng.standard_normal(400)
    return np.r_[0, shape(z[:-1])] + 0.01 * rng.standard_normal(400), z


@pytest.mark.parametrize(
    "transition, shape, message",
    [
        ("logistic", np.sign, "threshold limit.*use ThresholdAR"),
        ("logistic", np.sinh, "towards linearity.*results.linear"),
        ("exponential", np.cosh, "towards linearity.*results.linear"),
        ("exponential", lambda z: abs(z) < 0.02, "middle regime has shrunk.*results.linear"),
    ],
)
def test_a_limit_is_named(transition, shape, message):
    model = tur.SmoothAR(*driven(shape), transition=transition, switching=["const"])
    with pytest.warns(ConvergenceWarning, match=message) as caught:
        results = model.fit()
    assert caught[0].filename == __file__ and str(caught[0].message) in words(results, tests=False)
    assert np.isnan(results.bse[-2]) and np.isfinite(results.bse[:-2]).all()


def test_a_gap_at_the_threshold_limit_is_enders_and_grangers():
    y = tur.simulate_tar(400, -0.1, -0.9, adjustment="mtar", rng=0)
    options = {"transition": "logistic", "split_on": "diff", "trend": "n"}
    sharp = tur.EndersGranger(y, adjustment="mtar", trend="n").fit()
    assert_allclose(tur.SmoothAdjustment(y, speed=1e9, **options).fit().resid, sharp.resid)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"speed": 0}, "speed must lie"),
        ({"speed": "fast"}, "speed, if not a number"),
        ({"speed": 1e-9}, "Give another speed"),
        ({"transition": "tanh"}, "transition must be"),
        ({"threshold_var": LOGISTIC > 0}, "under 4 values"),
        ({"exog": np.arange(300) == 50}, "Name the other terms in switching=, and not x1"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        tur.SmoothAR(LOGISTIC, **options).fit()


def test_half_lives_follow_the_equation():
    results = tur.SmoothAdjustment(tur.load_macro()["unemp"], lags=1).fit()
    rho, lag, speed = results.params
    for shock in results.half_lives.index:
        path, life = [0, shock], results.half_life(shock)
        while abs(path[-1]) > abs(shock) / 2:
            pull = rho * weight("exponential", path[-1], speed, 0) * path[-1]
            path.append(path[-1] + pull + lag * (path[-1] - path[-2]))
        assert len(path) - 3 < life <= len(path) - 2
    assert results.half_lives.iloc[3:].is_monotonic_decreasing


def test_a_linear_half_life_is_the_textbooks():
    results = tur.SmoothAdjustment(ar1(np.random.default_rng(0), 200, 0.8), speed=1e9).fit()
    assert results.half_life(-2) == pytest.approx(np.log(0.5) / np.log1p(results.params[0]))


def test_forecasts_use_the_outside_variable_while_it_is_known():
    y, z = driven(np.tanh)
    results = tur.SmoothAR(y, z, lags=0, switching=["const"]).fit()
    forecast = results.get_forecast(30, threshold_var=[2.0, -0.5])
    assert_allclose(forecast.predicted_mean[:3], np.tanh([z[-1], 2, -0.5]), atol=0.01)
    assert forecast.predicted_mean[-1] == pytest.approx(y.mean(), abs=0.05)
    assert_allclose(forecast.se_mean[[2, -1]], [0.01, y.std()], rtol=0.1)


def test_a_time_index_runs_on():
    results = tur.SmoothAR(LOGISTIC, np.arange(300), speed=0.01, threshold=250).fit()
    assert_allclose(results.forecast(9), results.forecast(9, threshold_var=np.arange(300, 309)))


def test_a_path_that_runs_away_is_refused():
    y = ar1(np.random.default_rng(0), 200, 1.03)
    results = tur.SmoothAR(y, LOGISTIC[:200], speed=1, switching=["const"]).fit()
    with pytest.raises(ValueError, match="paths explode"):
        results.forecast(300, reps=9)


def test_a_slow_fit_is_not_extrapolated_and_says_so_in_a_comparison():
    results = tur.SmoothAdjustment(tur.load_macro()["realint"], lags=2).fit()
    rho, lag, _, speed = results.params
    root = 1 + lag + rho * weight("exponential", results.gap.max(), speed, 0)
    assert results.irf(1, 1e4, reps=0)["response"][1] == pytest.approx(1e4 * root, rel=1e-2)
    assert "on the boundary" in str(tur.compare([results], tests=False))


@pytest.mark.parametrize("name", ["tbilrate", "realint", "infl", "unemp"])
@pytest.mark.parametrize("transition", ["logistic", "exponential"])
def test_each_regime_has_its_share_of_the_rows(name, transition):
    weights = (
        tur.SmoothAR(tur.load_macro()[name], transition=transition, lags=1).fit().transition_weights
    )
    assert (weights <= 0.5 + 1e-9).sum() >= 11
    assert transition == "exponential" or (weights > 0.5).sum() >= 11


@pytest.mark.parametrize("threshold", [-0.1, 0.1])
def test_ties_with_the_threshold_lie_below(threshold):
    y, options = tur.load_macro()["unemp"] + 100, {"split_on": "diff", "threshold": threshold}
    assert (
        tur.SmoothAR(y, **options).fit().regimes.equals(tur.ThresholdAR(y, **options).fit().regimes)
    )


def test_a_given_steep_speed_on_a_very_skewed_variable():
    y, z = driven(lambda z: z > -1)
    results = tur.SmoothAR(y, np.exp(3 * z), speed=1e4, switching=["const"]).fit()
    assert np.log(results.threshold) == pytest.approx(-3, abs=0.1)


@pytest.mark.parametrize("start", [0.1, 0.2, 0.3, 0.4])
def test_a_perfect_fit_is_named(start):
    y = [start := 1.9 * min(start, 1 - start) for _ in range(200)]
    with pytest.raises(ValueError, match="perfect fit"):
        tur.SmoothAR(y, lags=0).fit()


def test_selection_compares_the_transitions():
    options = {"transition": ["logistic", "exponential"], "max_lags": 1}
    for y, name in ((LOGISTIC, "logistic"), (EXPONENTIAL, "exponential")):
        selection = tur.threshold_select_order(tur.SmoothAR, y, **options)
        assert selection.choice == {"delay": 1, "transition": name, "lags": 0}


def test_time_runs_on_though_it_is_rounded():
    time = np.arange(200.0)
    y = 4 / (1 + np.exp(-0.03 * (time - 170))) + 0.2 * np.random.default_rng(3).standard_normal(200)
    exact, *rounded = (
        tur.SmoothAR(y, z, lags=0, delay=0, switching=["const"]).fit().forecast(40)
        for z in (time, (1990 + time / 12).round(4), (time / 200).astype("float32"))
    )
    assert exact[-1] > exact[0] + 0.2
    assert_allclose(rounded, [exact, exact], atol=0.01)
