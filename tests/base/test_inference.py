"""One valid answer for each coefficient."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.adfvalues import mackinnonp

import thresholdur as tur
from replication import coverage

from ..conformance.cases import DEAR, every, make_data
from ..helpers import ar1, assert_rate, walk, words

SHORT = "ThresholdCointegration", (0.95, 100)
RATE = tur.load_macro()["tbilrate"]


def shares(event, samples):
    return np.array([event(np.random.default_rng(seed)) for seed in range(samples)], float)


def assert_at_most(hits, rate):
    assert hits.sum() <= stats.binom.isf(0.005, len(hits), rate)


@every(slow=DEAR)
def test_every_face_gives_the_same_answer(case):
    results = case.fit(make_data())
    tidy, limits = results.tidy(alpha=0.1), results.conf_int(0.1)
    test = results.t_test(np.eye(len(tidy)))
    assert tidy[["pvalue", "lower", "upper"]].notna().all(axis=None)
    assert_allclose(tidy[["lower", "upper"]], limits)
    assert_allclose(test.conf_int(0.1), limits)
    assert_allclose(test.pvalue, results.pvalues)
    assert_allclose(tidy.pvalue, results.pvalues)
    assert ((tidy.lower <= tidy.estimate) & (tidy.estimate <= tidy.upper)).all()
    assert ((tidy.pvalue > 0.1) == ((tidy.lower <= 0) & (tidy.upper >= 0))).all()
    linear = getattr(results, "linear", {})
    for fit in linear.values() if isinstance(linear, dict) else [linear]:
        assert fit.pvalues.notna().all()


def test_the_answer_outlives_the_data_and_goes_with_the_estimates():
    results = tur.ThresholdAR(RATE[:-8], lags=1).fit()
    longer = results.append(RATE[-8:])
    expected = results.model.fit().tidy(alpha=0.2)
    results.remove_data()
    for fit in (results, longer):
        assert pickle.loads(pickle.dumps(fit)).tidy(alpha=0.2).equals(expected)


def test_a_linear_root_has_mackinnons_p_value():
    for seed in range(3):
        y = ar1(np.random.default_rng(seed), 300, 0.97)
        results = tur.ThresholdAR(y, k_regimes=1, lags=1).fit()
        ratio = results.model.fit("nonrobust").tvalues[1]
        assert results.pvalues[1] == pytest.approx(mackinnonp(ratio), abs=0.05)


def test_a_regimes_root_has_the_p_value_of_caner_and_hansen():
    results = tur.ThresholdAR(walk(np.random.default_rng(1), 300), split_on="diff", lags=1).fit()
    regime = "below" if results.tvalues[2] < results.tvalues[3] else "above"
    test = results.test_unit_root(statistic=regime)
    assert results.t_test(f"rho.{regime} = 0").pvalue == pytest.approx(test.pvalue, abs=0.05)


@pytest.mark.parametrize("model", [tur.EndersGranger, tur.ThresholdAR, tur.BandTAR])
def test_size_and_power_of_the_roots(model):
    def rejects(root, rng):
        y = walk(rng, 100) if root == 1 else ar1(rng, 1000, root)
        return model(y, lags=0).fit().t_test("rho.above = 0").pvalue <= 0.05

    assert_at_most(shares(lambda rng: rejects(1, rng), 80), 0.05)
    assert shares(lambda rng: rejects(0.0, rng), 10).mean() >= 0.7


@pytest.mark.study
@pytest.mark.parametrize(
    "model", [tur.AsymmetricECM, lambda y, x, lags: tur.ThresholdVECM(np.c_[y, x], lags=lags)]
)
@pytest.mark.filterwarnings("ignore:The estimated vector lies on the edge")
def test_independent_walks_do_not_adjust(model):
    def starred(rng):
        return (
            model(walk(rng, 200), walk(rng, 200), lags=1)
            .fit()
            .t_test("y1.rho.above = 0" if model is not tur.AsymmetricECM else "y.rho.above = 0")
            .pvalue
            <= 0.05
        )

    assert_at_most(shares(starred, 150), 0.05)


def test_a_search_alone_gives_no_stars():
    def starred(rng):
        x, (errors, z) = walk(rng, 200), rng.standard_normal((2, 200))
        return tur.ThresholdCointegration(x + errors, x, z).fit().pvalues[0] <= 0.05

    assert_at_most(shares(starred, 80), 0.05)


def test_intervals_hold_over_the_plausible_thresholds():
    y = tur.simulate_tar(300, -0.7, -0.1, rng=0)
    results = tur.ThresholdAR(y, lags=0).fit()
    tidy, profile = results.tidy(), results.profile
    plausible = profile.index[results.nobs * (profile / profile.min() - 1) < 4.49]
    for threshold in plausible[[0, -1]]:
        params = tur.ThresholdAR(y, lags=0, threshold=threshold).fit().params
        assert ((tidy.lower < params) & (params < tidy.upper)).all()


def test_a_plain_jump_is_as_good_as_a_known_threshold():
    rng = np.random.default_rng(0)
    z, y = rng.choice([-1.0, 1.0], 600) + rng.normal(0, 0.01, 600), np.zeros(600)
    for t in range(1, 600):
        y[t] = (0.8 * y[t - 1] + 3 if z[t - 1] > 0 else 0.1 * y[t - 1] - 3) + rng.normal()
    results = tur.ThresholdAR(y, threshold_var=z, lags=0).fit()
    assert_allclose(np.diff(results.conf_int()).ravel(), 2 * 1.96 * results.bse, rtol=0.15)


def test_an_outlier_does_not_make_a_root_significant():
    y = walk(np.random.default_rng(0), 200)
    y[[60, 140]] += 60
    results = tur.EndersGranger(y, lags=0).fit()
    assert results.test_unit_root().pvalue > 0.1 and (results.pvalues > 0.1).all()
    assert results.tvalues[0] < -4


def test_the_slope_of_a_first_step_is_covered():
    """The regressor's shocks move the gap, which closes slowly."""

    def covers(rng):
        changes = rng.standard_normal(200)
        gap = tur.simulate_tar(200, -0.1, -0.1, errors=rng.standard_normal(200) - changes, burn=0)
        lower, upper = (
            tur.EndersSiklos(changes.cumsum() + gap, changes.cumsum(), lags=0)
            .fit()
            .long_run.conf_int()[1]
        )
        return lower <= 1 <= upper

    assert_rate(shares(covers, 100), 0.94, 0.995)


def test_hypotheses_without_an_answer_name_the_test():
    given, searched = tur.EndersGranger(RATE, lags=1).fit(), tur.ThresholdAR(RATE, lags=2).fit()
    with pytest.raises(ValueError, match="test_unit_root"):
        given.f_test("rho.above = 0, rho.below = 0")
    for test in (searched.t_test, searched.f_test):
        with pytest.raises(ValueError, match="test_linearity"):
            test("diff.L1.above = diff.L1.below")
    lags = "diff.L1.above = 0, diff.L2.above = 0"
    assert searched.f_test(lags).pvalue >= searched.f_test(lags, searched.cov_params()).pvalue
    assert 0 < given.t_test("rho.above = rho.below").pvalue <= 1


def test_identified_takes_stationarity_as_given():
    results = tur.EndersGranger(ar1(np.random.default_rng(0), 200, 0.85), lags=1).fit()
    given = results.tidy(identified=True).pvalue
    assert (given <= results.pvalues).all() and (given < results.pvalues).any()
    assert "take as given that there is no unit root" in words(
        results, tests=False, identified=True
    )


@pytest.mark.filterwarnings("ignore:.* replications failed:RuntimeWarning")  # of explosive fits
@pytest.mark.study
@pytest.mark.parametrize("condition", coverage.CONDITIONS, ids=str)
@pytest.mark.parametrize("name", coverage.DESIGNS)
def test_every_interval_covers(name, condition):
    if (name, condition[2]) == ("ACR", "bill") or (name, condition[:2]) == SHORT:
        pytest.xfail("a shortfall that docs/replication.rst lists")
    for values in coverage.outcomes(name, *condition, 100).values():
        for hits in ((values[..., 1] <= 0) & (values[..., 2] >= 0)).T:
            assert_rate(hits, 0.9, 1.0)


def test_a_conditional_root_of_one_is_left_to_its_own_test():
    results = tur.ACR(RATE).fit()
    for test in (results.t_test, results.f_test):
        with pytest.raises(ValueError, match="test_unit_root"):
            test("2 * rho = 2")
    assert results.t_test("rho = 0.9").pvalue < 0.05


def test_a_sum_of_roots_is_refused_and_their_difference_is_not():
    results = tur.EndersGranger(np.random.default_rng(12).standard_normal(200).cumsum()).fit()
    for test in results.t_test, results.f_test:
        with pytest.raises(ValueError, match="several roots"):
            test("rho.below + rho.above = 0")
    assert 0.05 < results.t_test("rho.below = rho.above").pvalue <= 1


def test_the_overall_f_has_the_p_value_of_its_wald_test():
    relation = tur.EndersSiklos.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
    fit = relation.dynamic_ols(2)
    assert fit.f_pvalue == fit.wald_test(np.eye(len(fit.params))[1:]).pvalue < 0.001
