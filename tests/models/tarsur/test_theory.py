"""The thesis's limit laws, ergodicity, filtered form and sequence of tests."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.adfvalues import mackinnonp

import thresholdur as tur
from replication.tarsur import markov_sample
from replication.tools import study

from ...helpers import assert_rate, ols


@pytest.mark.parametrize(
    "roots, trend, options",
    [((1, 1), "n", {}), ((1, 1), "c", {}), ((0.6, 1.4), "n", {"stochastic_root": True})],
)
def test_each_limit_law_holds_under_its_own_lemma(roots, trend, options):
    def rejects(roots, rng):
        model = tur.TARSUR(*markov_sample(rng, 1000, roots, 0.9), trend=trend, threshold=0.5)
        return model.fit().test_unit_root("asymptotic", **options).pvalue <= 0.05

    assert_rate(study("lemma", lambda rng: rejects(roots, rng), 300), 0.05)
    assert_rate(study("lemma", lambda rng: rejects(np.subtract(roots, 0.1), rng), 20), 0.9, 1)


def test_the_laws_and_their_refusals():
    y, z = markov_sample(np.random.default_rng(0), 200, (0.95, 1.05), 0.5)
    results = tur.TARSUR(y, z, lags=0).fit("nonrobust")
    fixed, moving = (
        results.test_unit_root("asymptotic"),
        results.test_unit_root(stochastic_root=True),
    )
    ratio = results.tvalues[2]
    assert_allclose([fixed.pvalue, moving.pvalue], [mackinnonp(ratio), stats.norm.cdf(ratio)])
    with pytest.raises(ValueError, match="does not hold with exog"):
        tur.TARSUR(y, z, z**2).fit().test_unit_root("asymptotic")
    with pytest.raises(ValueError, match="asymptotic"):
        results.test_unit_root("bootstrap", stochastic_root=True)


def test_a_further_regime_against_ols():
    y, z = markov_sample(np.random.default_rng(0), 60, (0.9, 1.1), 0.5)
    keys, ranked = z[:-1], np.sort(z[:-1])

    def ssr(*places):
        codes = np.searchsorted(ranked[[place - 1 for place in places]], keys)
        masks = [codes == code for code in range(len(places) + 1)]
        return ols(np.diff(y), *masks, *(y[:-1] * mask for mask in masks)).ssr

    two = min(ssr(a) for a in range(15, 46))
    three = min(ssr(a, b) for a in range(15, 31) for b in range(a + 15, 46))
    results = tur.TARSUR(y, z, trim=0.25, lags=0).fit()
    test = results.test_threshold(reps=19, k_regimes=(2, 3))
    assert two > three and test.statistic == pytest.approx(54 * (two / three - 1))
    larger = tur.TARSUR(y, z, trim=0.25, k_regimes=3, lags=0).fit()
    assert larger.test_threshold(reps=19, k_regimes=(1, 2)) == results.test_threshold(reps=19)


@pytest.mark.parametrize(
    "rho, transition, expected",
    [
        ([0.9, 1.1], [[0.8, 0.2], [0.2, 0.8]], True),
        ([1, 1], [[0.5, 0.5], [0.5, 0.5]], False),
        ([0.95, 1.1], [[0.5, 0.5], [0.5, 0.5]], False),
        ([0.9, 1.1], [[0, 1], [1, 0]], False),
    ],
)
def test_theorem_2(rho, transition, expected):
    assert tur.TARSURProcess(rho, transition).is_geometrically_ergodic is expected


def test_the_filtered_form_as_the_manual_gives_it():
    filtered, z = markov_sample(np.random.default_rng(0), 50_000, (0.9, 1.1), 0.9)
    y = lfilter([1], [1, -0.4], filtered)
    results = tur.TARSUR(y, z, lags=1, threshold=0.5).fit()
    assert_allclose(results.regime_roots["root"], 1 + np.array([-0.1, 0.1]) * 0.6, atol=0.003)
    assert results.params[-1] == pytest.approx(0.4, abs=0.05)
