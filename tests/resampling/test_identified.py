"""P-values and intervals of coefficients, given that the regimes are identified."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur
from replication import identified
from thresholdur.resampling.coefficients import by_bootstrap, by_normal_law, most_cautious

from ..conformance.cases import DEAR, every, make_data
from ..helpers import assert_rate, walk, words

OFFERED = (tur.ThresholdAR, tur.AsymmetricECM, tur.ThresholdVECM, tur.ThresholdVAR)


def test_intervals_invert_the_tests():
    ratios = np.random.default_rng(0).standard_normal((199, 1))
    params = np.linspace(-6, 6, 200)
    pvalues, lower, upper = by_bootstrap(params, np.full(200, 2.0), np.tile(ratios, 200), 0.1).T
    assert ((pvalues <= 0.1) == (lower * upper > 0)).all()
    assert_allclose(upper - params, 2 * np.sort(np.abs(ratios[:, 0]))[179])


def test_the_widest_interval_inverts_the_largest_p_value():
    fits = np.random.default_rng(0).normal(2, 3, (3, 500))
    pvalues, lower, upper = most_cautious([by_normal_law(b, np.ones(500), 0.05) for b in fits]).T
    assert ((pvalues <= 0.05) == (lower * upper > 0)).all()
    assert_allclose(upper, fits.max(axis=0) + 1.959964, atol=1e-6)


def test_intervals_hold_over_the_plausible_thresholds():
    """At a kink the bootstrap alone is too narrow."""
    y = tur.simulate_tar(300, -0.7, -0.1, rng=0)
    results = tur.ThresholdAR(y, lags=0).fit()
    tidy, profile = results.tidy(identified=True, reps=39), results.profile
    plausible = profile.index[results.nobs * (profile / profile.min() - 1) < 4.49]
    for threshold in plausible[[0, -1]]:
        params = tur.ThresholdAR(y, lags=0, threshold=threshold).fit().params
        assert ((tidy.lower < params) & (params < tidy.upper)).all()


def test_a_plain_jump_is_as_good_as_a_known_threshold():
    rng = np.random.default_rng(0)
    z, y = rng.choice([-1.0, 1.0], 600) + rng.normal(0, 0.01, 600), np.zeros(600)
    for t in range(1, 600):
        y[t] = (0.8 * y[t - 1] + 3 if z[t - 1] > 0 else 0.1 * y[t - 1] - 3) + rng.normal()
    results = tur.ThresholdAR(y, threshold_var=z, lags=0).fit("HC3")
    tidy = results.tidy(identified=True, reps=399)
    assert_allclose(tidy.upper - tidy.lower, np.diff(results.conf_int()).ravel(), rtol=0.15)


@every(lambda case: case.model in OFFERED, slow=DEAR)
def test_only_the_blanks_are_filled(case):
    results = case.fit(make_data())
    plain, filled = results.tidy(), results.tidy(identified=True, reps=19)
    known = plain.pvalue.notna()
    assert not known.all() and filled.notna().all(axis=None) and filled[known].equals(plain[known])
    assert ((filled.lower < filled.estimate) & (filled.estimate < filled.upper)).all()
    assert "identified=True" in words(results, tests=False)


def test_the_note_says_when_the_premise_fails():
    results = tur.ThresholdAR(walk(np.random.default_rng(0), 150), lags=0).fit()
    assert "The tests do not bear that out" in words(results, identified=True, reps=39)
    y = tur.simulate_tar(300, -0.2, -0.9, adjustment="mtar", rng=0)
    results = tur.ThresholdAR(y, split_on="diff", lags=0).fit()
    assert "bear that out" not in words(results, identified=True, reps=39)


def test_other_models_refuse():
    with pytest.raises(ValueError, match="is for the regimes of ThresholdAR"):
        tur.EndersGranger(make_data().gap).fit().summary(identified=True)


@pytest.mark.study
@pytest.mark.parametrize("name, errors", identified.CELLS)
def test_intervals_cover(name, errors):
    for hits in identified.coverage(name, errors, 400)[:, 0].T:
        assert_rate(hits, 0.95, 0.995)  # widened over the thresholds, and so conservative
