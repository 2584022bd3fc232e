"""The arithmetic of p-values and intervals that allow for a search and for a root near one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from thresholdur.estimation.rivals import Rival
from thresholdur.resampling.coefficients import Inference

DICKEY_FULLER = np.random.default_rng(0).normal(-1.53, 0.84, (1999, 1))


def root(estimate, evidence=0.0):
    own = Inference.of([Rival(np.array([estimate, 1.0]), np.ones(2))])
    return own.near_unit_root([0], [1], DICKEY_FULLER, np.ones(1), evidence)


@given(st.integers(0, 10**6), st.floats(0.01, 0.5))
def test_each_limit_has_the_p_value_of_its_level(seed, alpha):
    rng = np.random.default_rng(seed)
    fits = [Rival(rng.normal(0, 2, 3), rng.uniform(0.5, 1, 3), p) for p in (0, 0, 1, 5)]
    inference = Inference.of(fits).near_unit_root(
        [0], [1], DICKEY_FULLER, np.ones(1), rng.uniform(0, 9)
    )
    limits = inference.intervals(alpha)
    for side in limits.T:
        assert_allclose(inference.pvalues(side), alpha, rtol=1e-6)
    assert ((inference.pvalues(np.zeros(3)) > alpha) == (limits.prod(axis=1) < 0)).all()


def test_intervals_span_those_of_the_rivals():
    estimates = np.random.default_rng(0).normal(2, 3, (3, 50))
    limits = Inference.of([Rival(own, np.ones(50)) for own in estimates]).intervals(0.05)
    assert_allclose(
        limits.T, [estimates.min(axis=0) - 1.959964, estimates.max(axis=0) + 1.959964], atol=1e-6
    )


@pytest.mark.parametrize("evidence", [0, 20])
@pytest.mark.parametrize("ratio", [-1.0, -2.0, -2.86, -3.4])
def test_a_root_is_ranked_among_the_draws(ratio, evidence):
    rank = (1 + (np.abs(DICKEY_FULLER) >= -ratio).sum()) / 2000
    assert root(ratio, evidence).pvalues(np.zeros(2))[0] == pytest.approx(rank, abs=0.003)


def test_far_from_a_unit_root_the_law_is_normal():
    assert_allclose(root(-30, 30).intervals(0.05), [[-31.96, -28.04], [-0.96, 2.96]], atol=0.01)
    assert root(-2).intervals(0.05)[1, 1] - 1 == pytest.approx(2.9, abs=0.06)


def test_a_joint_test_takes_the_rival_that_rejects_least():
    fits = [Rival(np.array(own), np.ones(2)) for own in ([3.0, 3.0], [1.0, 2.0])]
    pvalue = Inference.of(fits).joint_pvalue(np.eye(2), np.zeros(2), np.eye(2))
    assert pvalue == pytest.approx(stats.chi2.sf(5, 2))
