import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import thresholdur as tur
from replication import tarsur as papers
from replication.tools import study

from ...helpers import ar1, assert_agree, assert_rate, candidates, ols, studied, walk, words


def brute_force(
    y, z, r, lags=0, trend="c", unit_mean=False, delay=1, first=None, x=None, **options
):
    t = np.arange(first or max(lags + 1, delay), len(y))
    below = z[t - delay] <= r
    columns = {"n": [], "c": [below, ~below], "ct": [below, ~below]}[trend]
    columns += [(t - t[0] + 1) * below, (t - t[0] + 1) * ~below] if trend == "ct" else []
    columns += [] if unit_mean else [y[t - 1]]
    position = len(columns)
    columns += [(below - below.mean()) * y[t - 1]]
    columns += [y[t - j] - y[t - j - 1] for j in range(1, lags + 1)] + ([] if x is None else [x[t]])
    fit = ols(y[t] - y[t - 1], *columns, **options)
    fit.wald = fit.tvalues[position] ** 2
    return fit


@pytest.fixture
def series():
    rng = np.random.default_rng(0)
    return walk(rng, 150), ar1(rng, 150, 0.5), rng.standard_normal(150)


@pytest.mark.parametrize("trend, shift", [("n", 0), ("c", 0), ("c", 1e6), ("ct", 0), ("ct", 1e6)])
@pytest.mark.parametrize("unit_mean", [False, True])
@pytest.mark.parametrize("lags, ties", [(0, False), (2, True)])
def test_matches_a_loop_of_ols(series, trend, shift, unit_mean, lags, ties):
    y, z, x = series
    z, y = (np.round(z, 1) if ties else z), y + shift
    options = {"lags": lags, "trend": trend, "unit_mean": unit_mean}
    results = tur.TARSUR(y, z, x, **options).fit("nonrobust")
    grid = candidates(z[lags:-1], 0.15)
    fits = [brute_force(y - shift, z, r, x=x, **options) for r in grid]
    assert list(results.profile.index) == grid
    assert_allclose(results.profile, [fit.ssr for fit in fits], rtol=1e-8)
    assert_allclose(results.wald_profile, [fit.wald for fit in fits], rtol=1e-8, atol=1e-8)
    best = int(np.argmin([fit.ssr for fit in fits]))
    assert results.threshold == grid[best]
    free = slice(2 if shift else 0, None)  # the constants absorb the shift
    assert_allclose(results.params[free], fits[best].params[free], rtol=1e-8, atol=1e-11)
    assert_allclose(results.bse[free], fits[best].bse[free], rtol=1e-8)
    assert_allclose([results.llf, results.aic], [fits[best].llf, fits[best].aic + 2], rtol=1e-8)
    assert results.test_threshold("asymptotic").statistic == pytest.approx(
        results.wald_profile.max()
    )


@pytest.mark.parametrize(
    "cov_type, cov_kwds",
    [
        ("HC0", None),
        ("HC3", None),
        ("HAC", {"maxlags": 3}),
        ("cluster", {"groups": np.arange(148) // 9}),
    ],
)
def test_covariance_types(series, cov_type, cov_kwds):
    y, z, _ = series
    results = tur.TARSUR(y, z, lags=1, threshold=0.0).fit(
        cov_type=cov_type.lower(), cov_kwds=cov_kwds
    )
    expected = sm.OLS(*(lambda m: (m.endog, m.exog))(brute_force(y, z, 0, 1).model))
    expected = expected.fit(cov_type=cov_type, cov_kwds=cov_kwds)
    assert_allclose(results.cov_params(), expected.cov_params(), rtol=1e-8)
    assert_allclose(results.pvalues[3:], expected.pvalues[3:], rtol=1e-8)


def test_delay_and_lags_are_chosen_on_a_common_sample(series):
    y, z, _ = series
    results = tur.TARSUR(y, z, delay=[3, 1, 2]).fit()
    fits = {
        (d, r): brute_force(y, z, r, delay=d, first=3)
        for d in (1, 2, 3)
        for r in candidates(z[3 - d : -d], 0.15)
    }
    assert (results.delay, results.threshold) == min(fits, key=lambda key: fits[key].ssr)
    test = results.test_threshold()
    assert test.statistic == pytest.approx(max(fit.wald for fit in fits.values()))
    single = tur.TARSUR(y, z, delay=results.delay).fit().test_threshold()
    assert test.critical_values["5%"] > single.critical_values["5%"] + 1

    y = np.cumsum(ar1(np.random.default_rng(1), 150, 0.6))
    values = [brute_force(y, z, 0, lags, first=5).bic for lags in range(5)]
    assert tur.TARSUR(y, z, lags="BIC", max_lags=4, threshold=0).fit().lags == np.argmin(values) > 0


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_rounding_noise_never_splits_a_value(series, dtype):
    y, z, _ = series
    levels = pd.Series(np.round(6 + z, 1)).astype(dtype)
    exact = np.round(levels.astype(float).diff(), 1)
    assert levels.diff().nunique() > exact.nunique()
    for threshold in ("estimate", 0.4):
        noisy, clean = (tur.TARSUR(y, v, threshold=threshold).fit() for v in (levels.diff(), exact))
        assert noisy.regimes.equals(clean.regimes)
        assert_allclose(noisy.profile, clean.profile)


def test_earlier_rows_of_the_threshold_variable_are_its_lags(series):
    y, z, _ = (
        pd.Series(values, pd.period_range("2000", periods=150, freq="M")) for values in series
    )
    assert tur.TARSUR(y[10:], z, delay=5).fit().nobs == 139
    assert tur.TARSUR(y, z[:-2], delay=2).fit().resid.index[-1] == y.index[-1]
    assert tur.TARSUR(y[10:], z.to_timestamp(), delay=5).fit().nobs == 139


def test_roots_and_transitions(series):
    y, z, _ = series
    results = tur.TARSUR(y, z, threshold=0.0, lags=0).fit("nonrobust")
    below = z[:-1] <= 0
    levels = ols(y[1:], below * y[:-1], ~below * y[:-1], below, ~below)
    assert_allclose(results.regime_roots.T, [levels.params[:2], levels.bse[:2]])
    assert results.regime_probabilities["below"] == below.mean()
    assert results.transition_matrix.loc["below", "above"] == pytest.approx(
        np.mean(~below[1:][below[:-1]])
    )
    assert_allclose(results.process.rho, levels.params[:2])
    assert results.test_threshold("asymptotic").pvalue == pytest.approx(
        2 * stats.norm.sf(abs(results.tvalues[3]))
    )


def test_which_pvalues_have_students_law(series):
    y, z = map(pd.Series, series[:2])
    searched, given = (
        tur.TARSUR(y, z, lags=1, threshold=r).fit("nonrobust") for r in ("estimate", 0)
    )
    for fit, names in ((searched, ["diff.L1"]), (given, ["gamma", "diff.L1"])):
        usual = 2 * stats.t.isf(0.025, fit.df_resid) * fit.bse
        assert list(fit.params.index[np.isclose(np.diff(fit.conf_int()).ravel(), usual)]) == names
    identified = searched.test_threshold(identified=True)
    assert identified.pvalue == pytest.approx(2 * stats.norm.sf(abs(searched.tvalues["gamma"])))


def test_summary_caveats():
    rng = np.random.default_rng(0)
    z, trending = rng.standard_normal(400), np.arange(400) + walk(rng, 400)
    assert "looks integrated" in words(tur.TARSUR(walk(rng, 400), trending).fit(), tests=False)
    y = np.cumsum(rng.standard_normal(400) + 9 * (np.roll(z, 1) > 1.3))
    assert "edge of the search grid" in words(tur.TARSUR(y, z).fit(), tests=False)


@given(st.integers(0, 10**6))
def test_only_the_order_of_the_threshold_variable_matters(seed):
    rng = np.random.default_rng(seed)
    y, z = walk(rng, 80), rng.standard_normal(80)
    plain, mirrored = tur.TARSUR(y, z).fit(), tur.TARSUR(y, -np.exp(z)).fit()
    assert_allclose(mirrored.profile.to_numpy()[::-1], plain.profile)
    assert mirrored.params[3] == pytest.approx(-plain.params[3])


def test_applications(shared):
    bills, stocks = papers.treasury_bills(shared / "data"), papers.stock_prices(shared / "data")
    assert (bills.nobs, round(bills.threshold, 9)) == (815, 0.4)
    assert bills.params[["gamma", "phi"]].round(4).tolist() == [0.0266, -0.0051]
    assert bills.test_threshold().statistic == pytest.approx(7.8497, abs=5e-5)
    assert (round(stocks.threshold, 1), round(stocks.params["gamma"], 4)) == (78.8, -0.0438)
    test = stocks.test_threshold()
    assert test.statistic == pytest.approx(12.20, abs=0.005) and 0.05 < test.pvalue < 0.2
    assert test.details["p-value, fixed regressors"] == pytest.approx(0.14, abs=0.08)


def test_threshold_size_on_the_level_of_a_geometric_walk():
    def trial(rng):
        y, z = np.exp(np.cumsum(rng.normal(0.01, 0.07, 280))), rng.standard_normal(280)
        test = tur.TARSUR(y, z).fit().test_threshold(reps=99, rng=rng)
        return [test.pvalue <= 0.05, test.details["asymptotic p-value"] <= 0.05]

    default, limit_law = study("geometric walk", trial, 600).T
    assert_rate(default, 0.03, 0.075)
    assert_rate(limit_law, 0.44)


METHODS = [
    ("test_threshold", "asymptotic"),
    ("test_threshold", "simulation"),
    ("test_threshold", "bootstrap"),
    ("test_unit_root", "subsampling"),
    ("test_unit_root", "bootstrap"),
]


@pytest.mark.parametrize("test, method", METHODS)
@pytest.mark.parametrize(
    "options", studied([{}, {"threshold": 0.5, "unit_mean": True, "lags": 1}], bool)
)
def test_size_and_power(test, method, options):
    def rejections(roots, reps):
        def trial(rng):
            results = tur.TARSUR(*papers.markov_sample(rng, 200, roots, 0.5), **options).fit()
            return getattr(results, test)(method, reps=99, rng=rng).pvalue <= 0.05

        return study(f"{test} {method} {roots}", trial, reps)

    assert_rate(rejections((1, 1), 500), 0.03, 0.06)
    assert_rate(rejections((0.9, 1.1) if test == "test_threshold" else (0.7, 0.7), 100), 0.9, 1)


@pytest.mark.study
def test_thesis_tables():
    known = (
        "1.2: T=200, roots 0.95 and 1.05, switching 0.5, gamma",
        "1.5: T=200, roots 0.9 and 1.1, switching 0.5, gamma",
    )
    assert_agree(papers.thesis_tables(2000), known)


@pytest.mark.study
def test_tables_of_2002():
    assert_agree(papers.first_paper_tables(2000), ("3 of 2002: T=100", "4 of 2002: T=100"))


class TestProcess:
    process = tur.TARSURProcess([0.9, 1.1], [[0.2, 0.8], [0.8, 0.2]])

    def test_checked_figures(self):
        assert_allclose(self.process.irf(4), [1, 1, 0.994, 0.9916, 0.9871], atol=5e-5)
        assert self.process.spectral_radius == pytest.approx(0.99501, abs=5e-6)
        assert (self.process.mean_root, self.process.root_variance) == pytest.approx((1, 0.01))
        assert self.process.mean_log_root == pytest.approx(np.log(0.99) / 2)
        assert self.process.shocks_die_out and self.process.is_covariance_stationary

    @pytest.mark.parametrize("stay", [0.5, 0.8])
    def test_persistent_regimes_are_only_strictly_stationary(self, stay):
        process = tur.TARSURProcess([0.9, 1.1], [[stay, 1 - stay], [1 - stay, stay]])
        assert process.is_strictly_stationary
        assert not process.is_covariance_stationary and not process.shocks_die_out
        assert not tur.TARSURProcess([1, 1], process.transition).is_strictly_stationary

    def test_three_regimes_against_enumeration_and_simulation(self):
        moves = np.array([[0.6, 0.3, 0.1], [0.2, 0.2, 0.6], [0.5, 0.1, 0.4]])
        process = tur.TARSURProcess([0.8, 1, 1.2], moves)
        rho, start = process.rho, process.probabilities
        third = np.einsum("i,ij,jk,i,j,k->", start, moves, moves, rho, rho, rho)
        assert process.irf(3)[3] == pytest.approx(third)
        assert_allclose(process.irf(3, differences=True).cumsum(), process.irf(3))
        y, regimes = process.simulate(50_000, rng=0, return_regimes=True)
        assert_allclose(pd.crosstab(regimes[:-1], regimes[1:], normalize="index"), moves, atol=0.02)
        assert np.std(y[1:] - rho[regimes[1:]] * y[:-1]) == pytest.approx(1, abs=0.015)

    @pytest.mark.parametrize("transition", [[[0.5, 0.6], [0.5, 0.5]], np.eye(2), [[1.0]]])
    def test_bad_transitions(self, transition):
        with pytest.raises(ValueError, match="transition"):
            tur.TARSURProcess([0.9, 1.1], transition)


def test_unit_root_size_without_a_constant():
    def trial(rng):
        results = tur.TARSUR(walk(rng, 400), rng.standard_normal(400), trend="n").fit()
        return results.test_unit_root(reps=39, rng=rng).pvalue <= 0.05

    assert_rate(study("no constant", trial, 1000), 0.05)


def test_the_coefficients_in_levels_are_each_regime_s_root():
    data = tur.load_macro()
    results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4), lags=2).fit()
    assert_allclose(results.level_params.iloc[1:].sum(), results.regime_roots["root"])
