"""The smooth models' test statistics, against statsmodels' OLS."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur
from replication.tools import study
from thresholdur.resampling.null_models import Compiled
from thresholdur.stattests.kss import FORMS

from ...helpers import ar1, assert_rate, ols, walk
from .test_fits import EXPONENTIAL, LOGISTIC, weight

RNG = np.random.default_rng(0)
X, Z, WEIGHTS = walk(RNG, 300), ar1(RNG, 300, 0.5), RNG.uniform(0.5, 2, 300)


def added_f(response, null, added, roots=1.0):
    small, large = (ols(response * roots, *(c * roots for c in m)) for m in (null, null + added))
    return large.compare_f_test(small)[:2]


def test_unit_roots_and_symmetry_with_weights_and_a_control():
    y, roots = X + EXPONENTIAL, np.sqrt(WEIGHTS)
    results = tur.SmoothAdjustment(y, X, lags=1, fixed=Z).fit(weights=WEIGHTS)
    gap = ols(y * roots, roots, X * roots).resid / roots
    u, change, roots = gap[1:-1], np.diff(gap), roots[2:]
    rest = [change[:-1], Z[2:] - np.average(Z, weights=WEIGHTS)]
    kss, kruse = (
        ols(change[1:] * roots, *(c * roots for c in m + rest)) for m in ([u**3], [u**3, u**2])
    )
    (cube, square), cov = kruse.params[:2], kruse.cov_params()
    orthogonal = (square - cube * cov[0, 1] / cov[0, 0]) ** 2 / (
        cov[1, 1] - cov[0, 1] ** 2 / cov[0, 0]
    )
    expected = [kss.tvalues[0], added_f(change[1:], rest, [u**3, u**4], roots)[0]]
    expected.append(orthogonal + min(kruse.tvalues[0], 0) ** 2)
    assert_allclose(
        [results.test_cointegration(reps=19, statistic=s).statistic for s in FORMS], expected
    )
    test = results.test_symmetry("asymptotic")
    assert_allclose(
        [test.statistic, test.pvalue], added_f(change[1:], [*rest, u**3], [u**4], roots)
    )


def test_the_test_that_does_not_apply_names_the_other():
    with pytest.raises(ValueError, match="use test_cointegration"):
        tur.SmoothAdjustment(X + LOGISTIC, X).fit().test_unit_root()
    with pytest.raises(ValueError, match="use test_unit_root"):
        tur.SmoothAdjustment(LOGISTIC, np.arange(300) > 99).fit().test_cointegration()


def test_linearity_takes_the_largest_f_over_delays():
    y, figures = LOGISTIC, []
    terms = [np.ones(298), y[1:-1], y[:-2]]
    for z in (Z[1:-1], Z[:-2]):
        figures.append(added_f(y[2:], terms, [w * z**power for w in terms for power in (1, 2, 3)]))
    single = tur.SmoothAR(y, Z).fit().test_linearity("asymptotic")
    assert_allclose([single.statistic, single.pvalue], figures[0])
    test = tur.SmoothAR(y, Z, delay=[1, 2]).fit().test_linearity(reps=19)
    assert test.statistic == pytest.approx(max(figures)[0])
    assert test.details["delay"] == 1 + figures.index(max(figures))


@pytest.mark.parametrize("delay", [1, 4])
def test_remaining_nonlinearity(delay):
    y, results = LOGISTIC, tur.SmoothAR(LOGISTIC, lags=0).fit()
    z, rows = y[delay - 1 : -1], slice(delay - 1, None)
    share, steps = weight("logistic", z, *results.params[-2:]), np.diff(results.params[:4])[::2]
    slope = share * (1 - share) * (steps[0] + steps[1] * z)
    null, other = [np.ones(len(z)), z, share, share * z, slope, slope * z], y[:-delay]
    added = [z * other**power for power in (1, 2, 3)]
    added += [other**power for power in (1, 2, 3)] * (delay > 1)
    test = results.test_remaining_nonlinearity("asymptotic", delay=delay)
    assert_allclose([test.statistic, test.pvalue], added_f(results.resid[rows], null, added), 1e-6)


def test_linearity_when_only_the_constant_switches():
    y, results = LOGISTIC, tur.SmoothAR(LOGISTIC, lags=0, switching=["const"]).fit()
    test, z = results.test_linearity("asymptotic"), y[:-1]
    assert_allclose([test.statistic, test.pvalue], added_f(y[1:], [z**0, z], [z**2, z**3]))
    assert "F, power 1" not in test.details and "Not tested" not in str(results.summary(reps=39))


def test_remaining_nonlinearity_of_a_gap_without_an_inner_root():
    y = EXPONENTIAL + 0.3
    results = tur.SmoothAdjustment(y, trend="n", speed=0.4).fit()
    test, u = results.test_remaining_nonlinearity("asymptotic"), y[:-1]
    expected = added_f(np.diff(y), [u, u * weight("exponential", u, 0.4, 0)], [u**2, u**3, u**4])
    assert_allclose([test.statistic, test.pvalue], expected)


@pytest.mark.parametrize("switching", [None, ["rho"]])
def test_rebuilt_series_are_tested_as_the_data_are(switching):
    options = {"delay": [1, 2], "speed": 1, "seasonal": True, "period": 4, "switching": switching}
    results = tur.SmoothAR(X + 500, **options).fit(weights=WEIGHTS)
    held = results._expanded()
    (task,) = results._linearity_schemes(held)
    assert isinstance(task.null, Compiled)
    own = task.statistic((X + 500 - results._spec.origin(1))[:, None])[0]
    assert_allclose(own, held.observed[0][1], rtol=1e-7)


@pytest.mark.parametrize("transition", ["logistic", "exponential"])
def test_the_sequence_finds_the_transition(transition):
    y = tur.simulate_star(2000, (0, -0.9), 0.5, transition=transition, rng=0)
    results = tur.SmoothAR(y, lags=0).fit()
    assert (
        results.choose_transition("asymptotic") == results.choose_transition(reps=19) == transition
    )


@pytest.mark.parametrize("root, drift", [(1.02, 0), (1, 0.5)])
def test_growth_is_no_evidence_against_a_unit_root(root, drift):
    def trial(rng):
        results = tur.SmoothAdjustment(ar1(rng, 200, root) + drift * np.arange(200), lags=0).fit()
        tests = [results.test_unit_root(reps=39, rng=rng, statistic=name) for name in FORMS]
        tests.append(results.test_unit_root("simulation", statistic="kruse"))
        return [test.pvalue <= 0.05 for test in tests]

    rejects = study(f"smooth growth {root}", trial, 40)
    assert rejects[:, :3].mean() <= 0.05
    assert_rate(rejects[:, 3], 0.8, 1)


def test_kss_is_in_the_table_when_asked_for():
    row = tur.unit_root_table(EXPONENTIAL, ["kss"], lags=1, reps=99).iloc[0]
    test = tur.SmoothAdjustment(EXPONENTIAL, lags=1).fit().test_unit_root(reps=99)
    assert (row["statistic"], row["pvalue"]) == (test.statistic, test.pvalue)
