import numpy as np
import pandas as pd
import pytest
from arch.covariance.kernel import Bartlett
from arch.unitroot import KPSS
from arch.unitroot.cointegration import DynamicOLS
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import thresholdur as tur
from replication import cointegration as thesis
from replication.tools import quantile_cell, study
from thresholdur.estimation.long_run import choose_bandwidth, long_run_variance

from ...helpers import any_regressor, ar1, assert_agree, assert_rate, candidates, ols, walk


@pytest.fixture
def data():
    frame = tur.simulate_threshold_cointegration(200, (1.3, 1), (1, 2), error_ar=0.5, rng=0)
    frame["w"] = walk(np.random.default_rng(1), 200)
    return frame.set_axis(pd.period_range("1970", periods=200, freq="Q"))


def brute_force(data, r, leads_lags, **options):
    below = (data.z.shift() <= r).where(data.z.shift().notna())
    columns = [values * side for values in (1, data.x, data.w) for side in (below, 1 - below)]
    if leads_lags is not None:
        columns += [
            data[x].diff().shift(j) for x in "xw" for j in range(-leads_lags, leads_lags + 1)
        ]
    frame = pd.concat([data.y, *columns], axis=1).dropna().astype(float)
    return ols(frame.iloc[:, 0], frame.iloc[:, 1:], **options)


def fit(data, cov_type="nonrobust", **options):
    model = tur.ThresholdCointegration.from_formula(
        "y ~ x + w", data, threshold_var="z", **{"leads_lags": None, **options}
    )
    return model.fit(cov_type)


@pytest.mark.parametrize("leads_lags", [None, 0, 2])
def test_matches_ols(data, leads_lags):
    results = fit(data, leads_lags=leads_lags)
    grid = candidates(data.z.shift()[results.resid.index].to_numpy(), 0.15)
    fits = [brute_force(data, r, leads_lags) for r in grid]
    best = min(fits, key=lambda fit: fit.ssr)
    assert_allclose(results.profile, [fit.ssr for fit in fits], rtol=1e-9)
    assert_allclose(
        results.wald_profile, [2 * fit.f_test("x3 = x4, x5 = x6").fvalue for fit in fits], rtol=1e-7
    )
    assert_allclose([results.params, results.bse], [best.params, best.bse], rtol=1e-8)
    pd.testing.assert_series_equal(results.resid, best.resid, check_freq=False)
    default = fit(data, "HAC", leads_lags=leads_lags)
    robust = brute_force(
        data, results.threshold, leads_lags, cov_type="HAC", cov_kwds=default.cov_kwds
    )
    assert_allclose(default.bse, robust.bse, rtol=1e-8)


def test_linear_case_matches_arch(data):
    linear = fit(data, leads_lags=3).linear
    expected = DynamicOLS(data.y, data[["x", "w"]], lags=3, leads=3).fit()
    assert_allclose(linear.params[["x", "w", "const"]], expected.params, rtol=1e-8)
    assert linear.test_cointegration(bandwidth=5).statistic == pytest.approx(
        KPSS(linear.resid, lags=5).stat
    )


def test_leads_and_lags_by_criterion(data):
    data["y"] += 2 * data.x.diff().shift(-1).fillna(0)
    results = fit(data, leads_lags="bic", max_lags=4, threshold=0.0)
    assert results.leads_lags == 1 and results.ecm().long_run.leads_lags == 1


def test_bandwidths():
    errors = ar1(np.random.default_rng(0), 500, 0.7)
    kernel = Bartlett(errors, bandwidth=6, center=False)
    assert long_run_variance(errors, 6) == pytest.approx(kernel.cov.long_run.item())
    assert [choose_bandwidth(rule, errors) for rule in ("L4", "l12", 3)] == [5, 17, 3]
    # arch rounds the pilot's length up, where Newey and West round it down.
    assert choose_bandwidth("auto", errors) == pytest.approx(kernel.opt_bandwidth, abs=2)
    with pytest.raises(ValueError, match="bandwidth"):
        choose_bandwidth(500, errors)


@pytest.mark.study
@pytest.mark.parametrize("trend, regressors", [("n", 1), ("c", 1), ("c", 2), ("ct", 1)])
def test_the_limit_law_against_long_regressions(data, trend, regressors):
    model = tur.ThresholdCointegration(
        data.y, data[["x", "w"][:regressors]], data.z, trend=trend, leads_lags=None
    )
    ours = model.fit().test_cointegration("asymptotic").critical_values["5%"]

    def statistic(rng):
        columns = [np.arange(600.0) ** power for power in range({"n": 0, "c": 1, "ct": 2}[trend])]
        design, errors = (
            np.column_stack([*columns, walk(rng, 600, regressors)]),
            rng.standard_normal(600),
        )
        resid = errors - design @ np.linalg.lstsq(design, errors, rcond=None)[0]
        return np.mean(resid.cumsum() ** 2) / 600

    assert quantile_cell("", ours, study("Shin", statistic, 8000), 0.95, 99_999).agrees


def test_several_regressors_give_a_wald_statistic(data):
    results = fit(data, threshold=0.0)
    below = (results.regimes == "below") * 1.0
    variance = Bartlett(results.resid * (below - below.mean()), 4, center=False).cov.long_run.iloc[
        0, 0
    ]
    classical = 2 * brute_force(data, 0, None).f_test("x3 = x4, x5 = x6").fvalue
    wald = classical * results.scale * below.var(ddof=0) / variance
    test = results.test_threshold("asymptotic", bandwidth=4)
    assert (test.statistic, test.pvalue) == pytest.approx((wald, stats.chi2.sf(wald, 2)))


@given(st.integers(0, 10**6), st.floats(-3, 3))
def test_tests_ignore_the_common_slope(seed, slope):
    y, x, z = tur.simulate_threshold_cointegration(80, rng=seed).to_numpy().T
    plain, tilted = (tur.ThresholdCointegration(y + k * x, x, z).fit() for k in (0, slope))
    assert_allclose(tilted.wald_profile, plain.wald_profile, atol=1e-7)


@pytest.mark.parametrize("regime_adjustment", [False, True])
def test_quasi_ecm_matches_ols(data, regime_adjustment):
    first = tur.ThresholdCointegration(data.y, data.x, data.z, leads_lags=None).fit()
    results = first.ecm(lags=1, regime_adjustment=regime_adjustment)
    below, gap = (first.regimes == "below") * 1.0, first.resid
    speeds = (
        [gap.shift() * below, gap.shift() * (1 - below)] if regime_adjustment else [gap.shift()]
    )
    columns = [
        data.y.diff(),
        *speeds,
        data.x.diff(),
        (below * data.x).diff(),
        below.diff(),
        gap.diff().shift(),
    ]
    frame = pd.concat(columns, axis=1).dropna()
    expected = ols(frame.iloc[:, 0], frame.iloc[:, 1:], cov_type="HC3")
    assert_allclose([results.params, results.bse], [expected.params, expected.bse], rtol=1e-8)
    table = results.adjustment_summary()
    assert_allclose(table[["lower", "upper"]], results.conf_int()[: len(speeds)])
    assert (table["half-life lower"] < table["half-life"]).all()
    assert (table["half-life"] < table["half-life upper"]).all()
    assert results.threshold == first.threshold


def test_leaving_out_the_switching_term_is_inconsistent():
    def errors(nobs):
        def trial(rng):
            y, x, z = (
                tur.simulate_threshold_cointegration(nobs, (2, 1), error_ar=0.5, rng=rng)
                .to_numpy()
                .T
            )
            results = tur.QuasiECM(y, x, z, trend="n", threshold=0.0, lags=0, leads_lags=None).fit()
            return results.params[0], ols(np.diff(y)[1:], results.long_run.resid[:-1]).params[0]

        return np.sqrt(np.mean((study("Proposition 1", trial, 200) + 0.5) ** 2, axis=0))

    with_term, without = errors(200) / errors(5000)
    assert with_term > 4  # the square root of 25, less simulation error
    assert 0.7 < without < 1.4


def test_interest_rates(shared):
    results = thesis.interest_rates(shared / "data")
    assert (results.nobs, round(results.threshold, 4)) == (704, 0.0484)
    assert results.resid.index[[0, -1]].strftime("%Y-%m").tolist() == ["1960-05", "2018-12"]
    assert results.params.iloc[:4].round(3).tolist() == [-2.551, -0.355, 1.242, 0.909]
    assert results.linear.params.iloc[:2].round(3).tolist() == [-2.088, 1.166]
    for table, expected in (
        (results.linear.test_cointegration(bandwidth=[7, 12]), [0.585, 0.408]),
        (results.test_cointegration(bandwidth=[7, 12]), [0.310, 0.220]),
        (results.test_threshold(identified=True, bandwidth=[7, 12]), [3.608, 3.435]),
    ):
        assert table["statistic"].round(3).tolist() == expected


@pytest.mark.study
@pytest.mark.parametrize("design", thesis.NULL_DESIGNS)
def test_size_of_the_default_threshold_test(design):
    assert_rate(thesis.threshold_test_size(design, 400)[:, 1], 0.03, 0.095)


@pytest.mark.parametrize(
    "test, options, threshold, alternative",
    [
        ("test_cointegration", {"method": "asymptotic"}, "estimate", {"walk_sd": 0.5}),
        ("test_cointegration", {"method": "bootstrap", "reps": 99}, "estimate", {"walk_sd": 0.5}),
        ("test_cointegration", {"method": "simulation", "reps": 99}, 0.0, {"walk_sd": 0.5}),
        ("test_threshold", {"method": "bootstrap", "reps": 99}, 0.0, {"slopes": (1.3, 1)}),
        ("test_threshold", {"method": "asymptotic"}, 0.0, {"slopes": (1.3, 1)}),
        ("test_threshold", {"reps": 99}, "estimate", {"slopes": (1.3, 1)}),
    ],
)
@any_regressor
def test_size_and_power(test, options, threshold, alternative):
    def rejections(process, reps):
        def trial(rng):
            data = tur.simulate_threshold_cointegration(400, rng=rng, **process)
            results = tur.ThresholdCointegration(*data.to_numpy().T, threshold=threshold).fit(
                "nonrobust"
            )
            seed = {"rng": rng} if "reps" in options else {}
            return getattr(results, test)(**options, **seed).pvalue <= 0.05

        return study(f"{test} {options}", trial, reps)

    assert_rate(rejections({}, 300), 0.04, 0.07)
    assert_rate(rejections(alternative, 60), 0.5 if test == "test_cointegration" else 0.95, 1)


@pytest.mark.study
@any_regressor
def test_thesis_tables():
    known = ("2.39: n=500, gamma 1,", "2.42: n=200, gamma 0.1,", "2.42: n=500, gamma 0.05,")
    assert_agree(thesis.chapter_2_tables(2000) + thesis.chapter_3_tables(2000), known)


def drifting(rng, nobs, error_ar):
    """x drifts, and its shocks are correlated with the error's."""
    shocks, z = rng.standard_normal((2, nobs)), ar1(rng, nobs, 0.5)
    x = np.cumsum(1 + shocks[0])
    error = tur.simulate_tar(
        nobs, error_ar - 1, error_ar - 1, burn=0, errors=0.8 * shocks[0] + 0.6 * shocks[1]
    )
    return np.where(np.roll(z, 1) <= 0, 1.2, 1) * x + error, x, z


@pytest.mark.parametrize("leads_lags", [None, 1])
def test_quasi_ecm_with_a_drifting_regressor(leads_lags, data):
    sample = drifting(np.random.default_rng(0), 20_000, 0.8)
    results = tur.ThresholdCointegration(*sample, threshold=0.0, leads_lags=leads_lags).fit()
    dynamics = results.ecm()
    assert_allclose(dynamics.params[0], -0.2, atol=4 * dynamics.bse[0])
    assert_allclose(dynamics.params[1], 1.8, atol=4 * dynamics.bse[1])
    assert abs(results.ecm(drift=False).params[1] - 1.8) > 0.1
    driftless = tur.ThresholdCointegration(data.y, data.x, data.z).fit()
    assert "const" not in driftless.ecm().params and "const" in driftless.ecm(drift=True).params
    with pytest.raises(ValueError, match="implies a drift"):
        tur.QuasiECM(*sample, trend="ct", drift=False)


@pytest.mark.study
@pytest.mark.parametrize("method, power", [("simulation", 0.7), ("bootstrap", 0.3)])
def test_kpss_size_and_power_with_a_drifting_regressor(method, power):
    def trial(walk_sd, rng):
        y, x, z = drifting(rng, 200, 0.0)
        model = tur.ThresholdCointegration(
            y + walk_sd * walk(rng, 200), x, z, threshold=0.0, leads_lags=0
        )
        return (
            model.fit("nonrobust").test_cointegration(method, 199, rng, bandwidth=4).pvalue <= 0.05
        )

    assert_rate(study("KPSS drift", lambda rng: trial(0, rng), 600), 0.05)
    assert_rate(study("KPSS drift power", lambda rng: trial(1, rng), 100), power, 1)


def test_linear_rival_chooses_its_own_bandwidth(data):
    model = tur.ThresholdCointegration(data.y, data.x, data.z, leads_lags=None)
    linear = model.fit("HAC", use_t=True).linear
    assert linear.cov_kwds["maxlags"] == choose_bandwidth("auto", np.asarray(linear.resid))
    assert linear.use_t and model.fit("HAC", {"maxlags": 3}).linear.cov_kwds["maxlags"] == 3
