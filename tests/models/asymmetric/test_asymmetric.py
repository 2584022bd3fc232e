import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tools.sm_exceptions import ValueWarning
from statsmodels.tsa.adfvalues import mackinnonp

import thresholdur as tur
from replication import asymmetric as paper
from replication.tools import study
from thresholdur.models.asymmetric.ecm_nulls import Symmetry, symmetric_systems
from thresholdur.resampling.roots import Guarded, OfRoots, Roots
from thresholdur.stattests.gap_roots import equal_roots_bootstrap, unit_root_bootstrap
from thresholdur.stattests.restrictions import robust_score

from ..._ext import twins
from ...conformance.cases import make_data
from ...helpers import (
    any_regressor,
    assert_agree,
    assert_rate,
    candidates,
    draw_weights,
    ols,
    studied,
    walk,
)

pytestmark = any_regressor


def brute_force(gap, momentum, lags, threshold=0.0, constant=False):
    t, changes = np.arange(max(lags, momentum) + 1, len(gap)), np.diff(gap, prepend=0)
    above = (changes[t - 1] if momentum else gap[t - 1]) >= threshold
    columns = [
        above * gap[t - 1],
        ~above * gap[t - 1],
        *(changes[t - j] for j in range(1, lags + 1)),
    ]
    return ols(changes[t], *columns, *[np.ones(len(t))] * constant)


@pytest.fixture
def y():
    return 5 + tur.simulate_tar(120, -0.1, -0.5, rng=0)


@pytest.mark.parametrize("adjustment", ["tar", "M-TAR"])
@pytest.mark.parametrize("lags", [0, 2])
class TestAgainstOLS:
    @pytest.mark.parametrize("trend", ["c", "ct"])
    def test_threshold_search(self, y, adjustment, lags, trend):
        momentum, gap = adjustment != "tar", sm.tsa.detrend(y, len(trend) - 1)
        options = {"adjustment": adjustment, "lags": lags, "trend": trend}
        results = tur.EndersGranger(y, threshold="estimate", **options).fit("nonrobust")
        values = (np.diff(gap, prepend=0) if momentum else gap)[max(lags, momentum) : -1]
        grid = [-r for r in reversed(candidates(-values, 0.15))]
        fits = [brute_force(gap, momentum, lags, r) for r in grid]
        best = min(fits, key=lambda fit: fit.ssr)
        assert_allclose(results.profile.index, grid, atol=1e-12)
        assert_allclose(results.profile, [fit.ssr for fit in fits], rtol=1e-9)
        assert_allclose([results.params, results.bse], [best.params, best.bse], rtol=1e-9)
        phi = best.f_test(np.eye(2 + lags)[:2]).fvalue
        assert results.test_unit_root(reps=99).statistic == pytest.approx(phi)
        t_max = results.test_unit_root(reps=99, statistic="T-Max")
        assert t_max.statistic == pytest.approx(best.tvalues[:2].min())
        assert results.test_symmetry(reps=99).statistic == pytest.approx(
            best.f_test("x1 = x2").fvalue
        )

    def test_attractor_search(self, y, adjustment, lags):
        momentum = adjustment != "tar"
        results = tur.EndersGranger(y, adjustment=adjustment, lags=lags, attractor="estimate").fit()
        grid = [-a for a in reversed(candidates(-y[max(lags, momentum) : -1], 0.15))]
        fits = [brute_force(y - a, momentum, lags, constant=momentum) for a in grid]
        best = int(np.argmin([fit.ssr for fit in fits]))
        assert_allclose([results.profile.index, results.profile], [grid, [f.ssr for f in fits]])
        assert (results.attractor, results.threshold) == (pytest.approx(grid[best]), 0)
        assert_allclose(results.params, fits[best].params)


def test_known_attractor_half_lives_and_linear_fit(y):
    results, shifted = (
        tur.EndersGranger(y, attractor=5, lags=0).fit("nonrobust"),
        tur.EndersGranger(y - 5, trend="n", lags=0).fit("nonrobust"),
    )
    assert_allclose(results.params, shifted.params)
    for method in ("bootstrap", "simulation"):
        assert results.test_unit_root(method).pvalue == shifted.test_unit_root(method).pvalue
    assert_allclose(results.half_lives, shifted.half_lives)
    assert results.linear.tvalues[0] == pytest.approx(ols(np.diff(y), y[:-1] - 5).tvalues[0])
    expected = brute_force(y - 5, False, 0).f_test("x1 = x2").pvalue
    assert results.test_symmetry("asymptotic").pvalue == pytest.approx(expected)


def test_unchanged_values_count_as_rises():
    y = np.round(tur.simulate_tar(200, -0.1, -0.1, rng=0) / 2) / 10
    noisy = (y + 0.7 * (np.arange(200) % 3)) - 0.7 * (np.arange(200) % 3)
    above = tur.EndersGranger(noisy, adjustment="mtar").fit().regimes == "above"
    assert above.tolist() == (np.diff(y)[:-1] >= 0).tolist() != (np.diff(noisy)[:-1] >= 0).tolist()


@pytest.mark.parametrize(
    "options",
    [
        {"attractor": "estimate", "threshold": "estimate"},
        {"attractor": "estimate", "trend": "n"},
        {"attractor": 1.0, "trend": "ct"},
    ],
)
def test_contradictory_options(y, options):
    with pytest.raises(ValueError, match="attractor"):
        tur.EndersGranger(y, **options)


def test_the_f_law_is_refused_after_a_search(y):
    with pytest.raises(ValueError, match="method must be"):
        tur.EndersGranger(y, threshold="estimate").fit().test_symmetry("asymptotic")


@given(st.integers(0, 10**6), st.floats(-5, 5))
def test_enders_siklos_ignores_multiples_of_the_regressors(seed, multiple):
    levels = walk(np.random.default_rng(seed), 60, 3)
    plain, moved = (
        tur.EndersSiklos(levels[:, 0] + k * levels[:, 1], levels[:, 1:], threshold="estimate").fit()
        for k in (0, multiple)
    )
    assert_allclose(moved.params, plain.params, atol=1e-9)
    assert_allclose(
        plain.long_run.resid, ols(levels[:, 0], np.ones(60), levels[:, 1:]).resid, atol=1e-9
    )


@pytest.mark.parametrize(
    "cov_type, cov_kwds",
    [("nonrobust", None), ("HC1", None), ("HC3", None), ("HAC", {"maxlags": 2})],
)
def test_system_against_ols(cov_type, cov_kwds):
    data = make_data()[["y", "x", "z"]]
    results = tur.AsymmetricECM(data.y, data[["x", "z"]], lags=1).fit(cov_type, cov_kwds)
    gap = ols(data.y, np.ones(160), data.x, data.z).resid.to_numpy()[1:-1]
    changes = data.diff().to_numpy()
    columns = np.ones(158), gap * (gap >= 0), gap * (gap < 0), changes[1:-1]
    fits = [ols(column, *columns, cov_type=cov_type, cov_kwds=cov_kwds) for column in changes[2:].T]
    for name in ("params", "bse"):
        assert_allclose(
            getattr(results, name), np.ravel([getattr(fit, name) for fit in fits]), rtol=1e-7
        )
    assert_allclose(
        results.pvalues.filter(like="diff"), np.ravel([fit.pvalues[3:] for fit in fits])
    )
    assert_allclose(results.equations["x"].bse, fits[1].bse)
    free = np.array([fit.resid for fit in fits])
    tied = np.array([fit.resid for fit in results.symmetric_equations.values()])
    ratio = 158 * np.log(np.linalg.det(tied @ tied.T) / np.linalg.det(free @ free.T))
    test = results.test_symmetry("asymptotic")
    assert (test.statistic, test.pvalue) == pytest.approx((ratio, stats.chi2.sf(ratio, 3)))
    assert results.llf == pytest.approx(
        stats.multivariate_normal(cov=free @ free.T / 158).logpdf(free.T).sum()
    )
    # Under the default, the statistic stays the classical one that papers report.
    expected = (ols(changes[2:, 1], *columns) if cov_type == "HC3" else fits[1]).f_test(
        np.eye(6)[3]
    )
    assert results.test_granger_causality("y", "x").statistic == pytest.approx(expected.fvalue)
    by_law = results.test_granger_causality("y", "x", method="asymptotic")
    assert by_law.pvalue == pytest.approx(expected.pvalue)
    classical = results.model.fit("nonrobust").lag_tests(reps=99)
    assert_allclose(results.lag_tests(reps=99)["pvalue"], classical["pvalue"])


def test_ecm_keeps_the_threshold():
    results = tur.EndersSiklos.from_formula("y ~ x", make_data(), threshold="estimate").fit()
    system = results.ecm(lags=3, split=True)
    assert (system.threshold, system.lags) == (results.threshold, 3)
    assert system.regimes.equals(results.regimes.iloc[3:])


def first_replication(task):
    """A task's first statistic, and the sample that it belongs to."""
    weights = draw_weights(np.random.default_rng(0), 8, task.null.shape)
    return task(np.random.default_rng(0), 8)[0], twins.system_sample(
        task.process, twins.unpack(weights)[0]
    )


def guarded(test):
    return min(test.statistic, test.details["robust statistic"])


SEARCHES = [
    {"threshold": "estimate", "trend": "ct"},
    {"threshold": "estimate", "adjustment": "mtar", "trend": "n"},
    {"attractor": "estimate"},
    {"attractor": "estimate", "adjustment": "mtar"},
    {"threshold": 0.3},
]


@pytest.mark.parametrize(
    "options", [*SEARCHES, {"coint_vector": [1, -1], "attractor": 0.0, "trend": "n"}]
)
@pytest.mark.parametrize("extra", [{"lags": 2, "split": True}, {"lags": 1, "search_lags": 3}])
def test_system_bootstrap_equals_fitting_its_sample(options, extra):
    data = make_data()
    results = tur.AsymmetricECM(data.y, data.x, **options, **extra).fit()
    task = symmetric_systems(results._spec, results._structure, Guarded(Symmetry(None)))
    statistic, levels = first_replication(task)
    refit = tur.AsymmetricECM(*levels.T, **options, **extra).fit()
    assert statistic == pytest.approx(guarded(refit.test_symmetry(reps=19)), rel=1e-6)
    # With every sign positive and the leverage put back, the null model gives the data.
    leverage = results.symmetric_equations["y"].get_influence().hat_matrix_diag
    rebuilt = twins.system_sample(task.process, np.sqrt(1 - leverage)[:, None])
    assert_allclose(np.diff(rebuilt, axis=0), data[["y", "x"]].diff()[1:], atol=1e-9)


@pytest.mark.parametrize("conditional", [False, True])
@pytest.mark.parametrize("regime", ["tar", "mtar", "outside"])
@pytest.mark.parametrize("weights", [None, np.exp(np.sin(np.arange(160) / 9))])
def test_bootstraps_with_controls_equal_fitting_their_samples(conditional, regime, weights):
    data = make_data().to_dict("list")
    options = {"threshold_var": data["z"]} if regime == "outside" else {"adjustment": regime}
    options.update(threshold="estimate", delay=2, lags=2, seasonal=True, period=4)
    options.update(fixed=data["returns"], fixed_long_run=np.arange(160) > 90)

    def fits(y, x):
        first = tur.EndersSiklos(y, x, **options).fit(weights=weights)
        return first, first.ecm(conditional=conditional, split=True)

    first, system = fits(data["y"], data["x"])
    formula = Guarded(Symmetry(0), 0)
    task = symmetric_systems(system._spec, system._structure, formula)
    statistic, levels = first_replication(task)
    refit = fits(*levels.T)[1]
    assert statistic == pytest.approx(guarded(refit.test_symmetry(reps=19, equation="y")), rel=1e-6)
    assert np.allclose(np.diff(levels[:, 1]), np.diff(data["x"])) == conditional
    task = unit_root_bootstrap(first._spec, 2, OfRoots(Roots.f_zero))
    statistic, levels = first_replication(task)
    assert statistic == pytest.approx(fits(*levels.T)[0].test_cointegration(reps=19).statistic)


def test_the_lag_tests_rank_the_robust_score_statistic():
    rng = np.random.default_rng(0)
    x, y = rng.standard_t(4, (60, 4)), rng.standard_t(4, 60)
    kept, tested = np.hsplit(np.linalg.qr(x)[0], 2)
    # Wooldridge's auxiliary regression
    products = [ols(y, x[:, :2]).resid * ols(column, x[:, :2]).resid for column in x.T[2:]]
    assert 2 * robust_score(tested, kept, y[:, None]).item() == pytest.approx(
        60 - ols(y**0, *products).ssr
    )


@pytest.mark.parametrize("options", SEARCHES)
def test_single_equation_bootstraps_equal_fitting_their_samples(options):
    data = make_data()
    results = tur.EndersGranger(data.gap, data.z, lags=2, **options).fit()
    task = equal_roots_bootstrap(results._spec, 2)
    statistic, levels = first_replication(task)
    refit = tur.EndersGranger(levels[:, 0], data.z, lags=2, **options).fit()
    assert statistic == pytest.approx(guarded(refit.test_symmetry(reps=19)))
    if "attractor" not in options:
        results = tur.EndersSiklos(data.y, data[["x", "z"]], lags=2, **options).fit()
        task = unit_root_bootstrap(results._spec, 2, OfRoots(Roots.f_zero))
        statistic, levels = first_replication(task)
        refit = tur.EndersSiklos(levels[:, 0], levels[:, 1:], lags=2, **options).fit()
        assert statistic == pytest.approx(refit.test_cointegration(reps=19).statistic)


class TestApt:
    @pytest.fixture
    def prices(self, shared):
        frame = pd.read_csv(shared / "reference" / "daVich.csv", index_col=0)
        return frame.price_vi.rename("vi"), frame.price_ch.rename("ch")

    @staticmethod
    def reference(shared, name):
        return json.loads((shared / "reference" / f"apt_{name}.json").read_text())

    @staticmethod
    def options(fit):
        return {"adjustment": fit["model"], "lags": fit["lag"], "threshold": fit["threshold"]}

    def test_fits(self, shared, prices):
        reference = self.reference(shared, "citar")
        assert len(reference["fits"]) == 8
        for fit in reference["fits"]:
            results = tur.EndersSiklos(*prices, **self.options(fit)).fit("nonrobust")
            tests = results.test_cointegration(reps=19), results.test_symmetry()
            assert_allclose(results.long_run.params, reference["long_run"]["params"], rtol=1e-8)
            assert_allclose(
                [results.params, results.tvalues], [fit["params"], fit["tvalues"]], rtol=1e-8
            )
            expected = fit["sse"], fit["phi"]["F"], fit["f_symmetric"]["F"]
            assert_allclose([results.ssr, *(test.statistic for test in tests)], expected, rtol=1e-8)

    def test_searches(self, shared, prices):
        for search in self.reference(shared, "citar")["searches"]:
            options = {**self.options(search), "threshold": "estimate"}
            # apt's grid starts at the 15th of 97 values, which leaves 14% to 15% of rows below.
            results = tur.EndersSiklos(*prices, trim=0.13, **options).fit()
            expected = search["threshold"], search["sse"]
            assert_allclose([results.threshold, results.ssr], expected, rtol=1e-8)
            if (results.regimes == "below").mean() >= 0.15:
                assert tur.EndersSiklos(*prices, **options).fit().threshold == results.threshold

    def test_systems(self, shared, prices):
        fits = self.reference(shared, "ecm")["fits"]
        assert len(fits) == 16
        for fit in fits:
            results = tur.AsymmetricECM(*prices, split=fit["split"], **self.options(fit)).fit(
                "nonrobust"
            )
            for name, key, side in (("vi", "eq_y_vi", "F_eq_y"), ("ch", "eq_x_ch", "F_eq_x")):
                terms = [f"{name}.{self.our_name(term)}" for term in fit[key]["names"]]
                assert_allclose(results.params[terms], fit[key]["params"], rtol=1e-8)
                assert_allclose(results.tvalues[terms], fit[key]["tvalues"], rtol=1e-8)
                assert_allclose((results.resid[name] ** 2).sum(), fit[key]["sse"], rtol=1e-8)
                for test in fit["tests"]:
                    assert self.our_test(results, name, test).statistic == pytest.approx(
                        test[side], rel=1e-8
                    )

    @staticmethod
    def our_name(term):
        known = {"(Intercept)": "const", "X.ECT.t_1.pos": "rho.above", "X.ECT.t_1.neg": "rho.below"}
        return known.get(term) or term.removeprefix("X.").replace("t_", "L")

    @staticmethod
    def our_test(results, equation, test):
        kind, words = test["kind"][:2], test["hypothesis"].split()
        if kind == "H1":
            return results.test_symmetry(equation=equation)
        if kind == "H2":
            return results.test_granger_causality(words[0], equation)
        if kind == "H3":
            _, _, variable, lag, _ = words[0].split(".")
            return results.test_lag_symmetry(variable, equation, int(lag[2:]))
        return results.test_cumulative_symmetry(words[2], equation)


def test_table_5(shared):
    momentum = paper.spread_fit(shared / "data", adjustment="mtar")
    assert (momentum.nobs, *momentum.params.round(3)) == (143, -0.046, -0.254)
    assert round(momentum.test_symmetry().statistic, 2) == 6.06
    consistent = paper.spread_fit(
        shared / "data", adjustment="mtar", attractor="estimate", trim=0.05
    )
    fits = momentum, paper.spread_fit(shared / "data", lags=1), consistent
    assert [round(fit.test_unit_root().statistic, 2) for fit in fits] == [8.11, 6.89, 14.14]
    assert round(consistent.attractor, 2) == -2.69


MOMENTUM_FIRST_ROW = ("1D: T=50,", "1F: T=50,", "1F: T=100,")


def test_table_1():
    assert_agree(paper.critical_values(9999), MOMENTUM_FIRST_ROW)


@pytest.mark.study
def test_power_tables():
    assert_agree(paper.power(2500))


NULLS = [
    ("test_unit_root", 0),
    ("test_cointegration", 1),
    ("test_cointegration", 3),
    ("test_symmetry", 0),
]


@pytest.mark.parametrize("test, regressors", NULLS)
@pytest.mark.parametrize("method", studied(["simulation", "bootstrap"], lambda m: m == "bootstrap"))
def test_size_and_power_after_a_search(test, regressors, method):
    options = {"adjustment": "mtar", "threshold" if regressors else "attractor": "estimate"}

    def trial(rho, rng):
        shocks = rng.standard_normal((100, regressors + 1))
        gap = tur.simulate_tar(100, *rho, adjustment="mtar", errors=shocks[:, 0], burn=0)
        x = shocks[:, 1:].cumsum(axis=0)
        data = (gap + x.sum(axis=1), x) if regressors else (gap,)
        results = (tur.EndersSiklos if regressors else tur.EndersGranger)(*data, **options).fit()
        # Only the law of symmetry depends on the data; the others are simulated once.
        own = {"reps": 199, "rng": rng} if method == "bootstrap" or test == "test_symmetry" else {}
        return getattr(results, test)(method, **own).pvalue <= 0.05

    label, null = f"{test} {regressors} {method}", [-0.2 * (test == "test_symmetry")] * 2
    assert_rate(study(label, partial(trial, null), 500), 0.035, 0.065)
    assert_rate(study(label, partial(trial, (-0.1, -0.9)), 50), 0.9, 1)


OTHER_TESTS = {
    "T-Max": lambda y, x: partial(
        tur.EndersGranger(y - x, lags=0).fit().test_unit_root, statistic="t-max"
    ),
    "given threshold": lambda y, x: (
        tur.EndersGranger(y - x, threshold=0.5, lags=0).fit().test_unit_root
    ),
    "cointegration": lambda y, x: tur.EndersSiklos(y, x, lags=1).fit().test_cointegration,
    "t-Max": lambda y, x: partial(
        tur.EndersSiklos(y, x, lags=0).fit().test_cointegration, statistic="t-max"
    ),
}


@pytest.mark.parametrize(
    "method", studied(["simulation", "bootstrap"], lambda m: m == "simulation")
)
@pytest.mark.parametrize("name", OTHER_TESTS)
def test_size_and_power_against_a_unit_root(name, method):
    def trial(rho):
        def rejects(rng):
            x = walk(rng, 150)
            test = OTHER_TESTS[name](x + tur.simulate_tar(150, *rho, rng=rng), x)
            return test(method, reps=99, rng=rng).pvalue <= 0.05

        return rejects

    assert_rate(study(name, trial((0, 0)), 500), 0.05)
    assert_rate(study(name, trial((-0.3, -0.6)), 100), 0.95, 1)


@pytest.mark.parametrize("model", [tur.EndersSiklos, tur.AsymmetricECM])
def test_size_and_power_of_the_limit_law_of_symmetry(model):
    def trial(rho, rng):
        x, gap = walk(rng, 250), tur.simulate_tar(250, *rho, adjustment="mtar", rng=rng)
        return model(x + gap, x, adjustment="mtar").fit().test_symmetry("asymptotic").pvalue <= 0.05

    assert_rate(study(model.__name__, partial(trial, (-0.3, -0.3)), 400), 0.035, 0.065)
    assert_rate(study(model.__name__, partial(trial, (-0.05, -0.7)), 60), 0.9, 1)


@pytest.mark.study
def test_size_and_power_of_the_f_law_of_the_lag_tests():
    def trial(rise, rng):
        x, shocks = walk(rng, 200), rng.standard_normal(200)
        shocks[2:] += rise * np.maximum(np.diff(x)[:-1], 0)
        y = x + tur.simulate_tar(200, -0.3, -0.3, burn=0, errors=shocks)
        tests = tur.AsymmetricECM(y, x, lags=2, split=True).fit().lag_tests("asymptotic")
        return tests.xs(("x1", "y"), level=[1, 2])["pvalue"].to_numpy() <= 0.05

    for hits in study("lags", partial(trial, 0), 300).T:
        assert_rate(hits, 0.05)
    for hits in study("lags", partial(trial, 2.5), 50).T:
        assert_rate(hits, 0.9, 1)


def test_lag_tests_without_their_data_say_that_they_take_the_f_law():
    data = make_data()
    results = tur.AsymmetricECM(data.y[:120], data.x[:120], lags=1).fit("nonrobust")
    longer = results.append(data.y[120:], data.x[120:])
    with pytest.warns(ValueWarning, match="F law"):
        assert longer.lag_tests().equals(results.lag_tests("asymptotic"))
    with pytest.raises(ValueError, match="refit=True"):
        longer.lag_tests("bootstrap")


def test_t_max_of_enders_and_siklos():
    rng = np.random.default_rng(0)
    results = tur.EndersSiklos(walk(rng, 100), walk(rng, 100), lags=0).fit()
    classical = results.model.fit("nonrobust").tvalues.max()
    assert_allclose(results.test_cointegration(statistic="t-max").statistic, classical)


def test_linear_rival_is_fair_and_has_no_false_pvalues():
    data = tur.load_macro()
    searched = tur.EndersGranger(data["realint"], attractor="estimate", lags=1).fit().linear
    assert_allclose(searched.params, tur.EndersGranger(data["realint"], lags=1).fit().linear.params)
    linear = tur.EndersGranger(walk(np.random.default_rng(0), 300), lags=1).fit("nonrobust").linear
    assert linear.pvalues[0] == pytest.approx(mackinnonp(linear.tvalues[0]), abs=0.05)
    assert "rho" in str(searched.summary())


def test_lag_tests_by_the_f_law_outlive_the_data():
    data = make_data()
    results = tur.AsymmetricECM(data.y, data.x, split=True).fit()
    expected = results.lag_tests("asymptotic")
    results.remove_data()
    pd.testing.assert_frame_equal(results.lag_tests("asymptotic"), expected)
