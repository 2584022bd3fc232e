"""Lagged changes that are split by their sign, and T-Min."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import thresholdur as tur
from thresholdur.stattests.restrictions import split_scores

from ...helpers import candidates, ols, walk, words


@pytest.fixture(scope="module")
def y():
    return 5 + tur.simulate_tar(200, -0.1, -0.5, adjustment="mtar", rng=0)


def columns(gap, threshold):
    """The change, and the regressors of a split M-TAR with two lags."""
    changes = np.diff(gap)
    above, lagged = changes[1:-1] >= threshold, (changes[1:-1], changes[:-2])
    parts = [part(values, 0) for values in lagged for part in (np.maximum, np.minimum)]
    return changes[2:], gap[2:-1] * above, gap[2:-1] * ~above, *parts


@pytest.mark.parametrize("long_run", [False, True])
def test_fit_and_statistics_against_ols(y, long_run):
    x, options = walk(np.random.default_rng(1), 200), {"adjustment": "mtar", "lags": 2}
    model, data = (tur.EndersSiklos, (x + y, x)) if long_run else (tur.EndersGranger, (y,))
    results = model(*data, threshold="estimate", split=True, **options).fit("nonrobust")
    gap = ols(data[0], np.ones(200), *data[1:]).resid
    keys = -np.array(candidates(-np.diff(gap)[1:-1], 0.15))
    best = min((ols(*columns(gap, r)) for r in keys), key=lambda fit: fit.ssr)
    assert_allclose(results.params, best.params)
    assert_allclose(results.bse, best.bse)
    contrasts = np.array([[0, 0, 1, -1, 0, 0], [0, 0, 0, 0, 1, -1]])
    for lag, rows in ((None, contrasts), (2, contrasts[1:])):
        ours, theirs = results.test_lag_symmetry("asymptotic", lag=lag), best.f_test(rows)
        assert_allclose([ours.statistic, ours.pvalue], [theirs.fvalue, theirs.pvalue])
    assert "Lag symmetry, F" in words(results, reps=19)
    if long_run:
        assert results.ecm().threshold == results.threshold


def test_the_ranked_statistic_is_the_robust_score(y):
    weights = np.random.default_rng(0).uniform(1, 9, 200)
    results = tur.EndersGranger(y, adjustment="mtar", lags=2, split=True).fit(weights=weights)
    gap = y - np.average(y, weights=weights)
    parts = np.array([*columns(gap, 0), np.ones(197)]) * weights[3:] ** 0.5
    kept = [*parts[1:5], parts[5] + parts[6], parts[7]]
    scores = ols(parts[0], *kept).resid * ols(parts[5], *kept).resid
    found = split_scores(results._spec, results._structure, [2], gap[:, None])
    assert_allclose(found, scores.sum() ** 2 / (scores @ scores))


def test_forecasts_follow_the_split(y):
    results = tur.EndersGranger(y, adjustment="mtar", lags=2, split=True).fit()
    regressors = np.array(columns(np.r_[y, 0] - y.mean(), 0)[1:])[:, -1]
    assert results.forecast(1)[0] == pytest.approx(y[-1] + regressors @ results.params)


@given(st.floats(0.01, 100), st.floats(-50, 50))
def test_the_p_value_has_no_units(y, scale, shift):
    first, second = (
        tur.EndersGranger(series, lags=1, split=True).fit().test_lag_symmetry(reps=39)
        for series in (y, scale * y + shift)
    )
    assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-5)


def test_t_min(y):
    results = tur.EndersGranger(y, adjustment="mtar").fit()
    gap = y - y.mean()
    above = np.diff(gap)[:-1] >= 0
    ratios = ols(np.diff(gap)[1:], gap[1:-1] * above, gap[1:-1] * ~above).tvalues
    found = [
        results.test_unit_root(statistic=name, reps=19).statistic for name in ("t-max", "t-min")
    ]
    assert_allclose(found, np.sort(ratios))


def test_the_test_needs_split_lags(y):
    for options in ({"lags": 1}, {"lags": 0, "split": True}):
        with pytest.raises(ValueError, match="lags of at least 1 and split=True"):
            tur.EndersGranger(y, **options).fit().test_lag_symmetry()
