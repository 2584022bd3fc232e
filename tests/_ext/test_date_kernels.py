"""Every build's searches over break dates equal brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from thresholdur._ext.builds import load_build, usable_builds
from thresholdur._ext.dates import DateRange, fastest
from thresholdur.estimation import break_searches as searches
from thresholdur.estimation.deterministic import Deterministic

from . import break_twins as twins

NOBS = 30
kinds = st.sampled_from([("c", "level"), ("ct", "level"), ("ct", "slope"), ("ct", "both")])
cases = st.tuples(st.integers(0, 2**32), st.integers(1, 2), st.integers(0, 4), st.booleans())


def draw(seed, weighted, *series):
    rng = np.random.default_rng(seed)
    paths = 1e3 + (0.5 + rng.standard_t(4, (NOBS, 11, *series))).cumsum(axis=0)
    return paths, rng.uniform(0.2, 3, NOBS) if weighted else np.ones(NOBS)


def assert_every_build(search, paths, lags, expected):
    """The samples are a group and a part; the twin's is the last."""
    for build in usable_builds():
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(searches, "fastest", load_build("dates", build))
            assert_allclose(search.best(paths, lags)[-1], expected, rtol=1e-6)


@pytest.mark.parametrize(
    "kind, twin",
    [
        (searches.BreakDummies, twins.zivot_andrews),
        (searches.BreaksInChanges, twins.lee_strazicich),
    ],
)
@given(cases, kinds)
def test_least_ratio_of_a_series(kind, twin, case, terms):
    (seed, breaks, lags, weighted), (trend, break_in) = case, terms
    paths, weights = draw(seed, weighted)
    search = kind(Deterministic(trend, np.sqrt(weights)), breaks, break_in, 0.1)
    expected = twins.least(twin, paths[:, -1], search.dates(lags), lags, *terms, weights)
    assert_every_build(search, paths, lags, expected)


@given(cases, kinds.filter(lambda terms: terms[1] != "slope"))
def test_largest_jumps(case, terms):
    (seed, breaks, lags, weighted), (trend, break_in) = case, terms
    paths, weights = draw(seed, weighted)
    search = searches.LargestJumps(Deterministic(trend, np.sqrt(weights)), breaks, break_in, 0.1)
    expected = twins.narayan_popp(paths[:, -1], search.dates(lags), lags, *terms, weights)
    assert_every_build(search, paths, lags, expected)


@settings(max_examples=40)
@given(cases, st.sampled_from(["c", "ct"]), st.sampled_from(["level", "regime"]), st.integers(1, 2))
def test_least_ratio_of_a_relation(case, trend, break_in, regressors):
    seed, breaks, lags, weighted = case
    paths, weights = draw(seed, weighted, 1 + regressors)
    terms, none = Deterministic(trend, np.sqrt(weights)), np.empty((NOBS, 0))
    search = searches.BrokenRelation(terms, breaks, break_in, 0.15, regressors, none)
    options = lags, trend, break_in, weights
    expected = twins.least(twins.gregory_hansen, paths[:, -1], search.dates(lags), *options)
    assert_every_build(search, paths, lags, expected)
    resid = search.net(paths, search.best(paths, lags)[:, 1:])[:, -1]
    assert twins.ratios(resid, lags, [], weights)[0] == pytest.approx(expected[0])


@given(cases, kinds)
def test_net_of_breaks(case, terms):
    (seed, _, _, weighted), (trend, break_in) = case, terms
    paths, weights = draw(seed, weighted)
    search = searches.Breaks(Deterministic(trend, np.sqrt(weights)), 2, break_in, 0.1)
    dates = np.c_[4 + np.arange(11.0), 26 - np.arange(11.0) // 2]
    for y, own, resid in zip(paths.T, dates, search.net(paths, dates).T, strict=True):
        columns = twins.trends(trend, NOBS) + twins.dummies(own, NOBS, break_in)
        assert_allclose(resid, twins.residuals(y, columns, weights), atol=1e-7)


@pytest.mark.parametrize("dates", [(1, 2, 20, 2), (1, 5, NOBS, 2), (2, 5, 6, 2), (3, 5, 20, 2)])
def test_dates_beyond_the_paths_are_refused(dates):
    with pytest.raises(ValueError, match="do not match"):
        fastest.scan_differences(np.ones((NOBS, 8)), DateRange(*dates), 1, np.ones(NOBS), 1, 1, 0)
