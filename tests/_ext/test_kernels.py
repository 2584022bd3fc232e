"""Every build of the search kernels against its twin."""

from dataclasses import replace

import numpy as np
import pytest
from arch.unitroot import ADF
from hypothesis import given
from hypothesis import strategies as st

from thresholdur._ext.builds import load_build, usable_builds
from thresholdur._ext.search import observed
from thresholdur._ext.search.plan import NullSeries, Plan, Search
from thresholdur.estimation.criteria import lag_rule
from thresholdur.estimation.least_squares import Design, least_squares
from thresholdur.estimation.search import Problem
from thresholdur.estimation.terms import dickey_fuller_design, trend_basis
from thresholdur.resampling.gaps import walks
from thresholdur.resampling.innovations import Signs
from thresholdur.resampling.roots import Records
from thresholdur.resampling.series import observed_records

from ..helpers import draw_weights
from . import twins

builds = pytest.mark.parametrize("build", usable_builds())
seeds = st.integers(0, 2**32 - 1)


def random_roots(rng, nobs):
    """Half of all examples are weighted."""
    return rng.uniform(0.2, 3, nobs) if rng.random() < 0.5 else None


def random_null(rng, plan, nobs, own_keys, ties):
    width = plan.switching + plan.common + 1
    sources = np.full(width - 1, -1, dtype=np.intp)
    sources[plan.switching - 1] = 0
    sources[plan.switching :][:1] = 1
    keys = rng.standard_normal((2, nobs))
    keys = np.round(keys, 1) if ties else keys
    return NullSeries(
        rows=rng.standard_normal((nobs, width)), sources=sources, history=rng.standard_normal(3),
        offsets=rng.normal(0, 0.1, nobs), slopes=rng.uniform(-0.2, 0, nobs),
        lag_coefs=np.array([0.3]), scales=rng.uniform(0.5, 2, (nobs, 1)), keys=keys,
        orders=keys.argsort(), key_lags=np.array([[1, 0], [1, 3]], dtype=np.intp)[: 2 * own_keys],
        sqrt_weights=random_roots(rng, nobs),
    )  # fmt: skip


def check_against_twin(build, plan, seed, nobs, own_keys, ties, gaussian):
    rng = np.random.default_rng(seed)
    null = random_null(rng, plan, nobs, own_keys, ties)
    weights = draw_weights(rng, 16, (nobs, 1), gaussian)
    values = load_build("search", build).replicate_autoregression(plan, null, weights)
    for rep in (0, 5, 10, 15):
        rows, keys = twins.rebuild(null, twins.unpack(weights)[rep])
        for key, variable in enumerate(keys):
            ssr, sup, roots = twins.search(plan, rows, variable)
            np.testing.assert_allclose(values[key, 1, rep], ssr, rtol=1e-8)
            if plan.search == Search.SPLIT:
                np.testing.assert_allclose(values[key, 2, rep], sup, rtol=1e-6)
            found = Records(values, plan, nobs).roots(key).coefs[:, rep]
            np.testing.assert_allclose(found, roots, rtol=1e-6, atol=1e-9)


@builds
@given(seeds, st.integers(1, 8), st.integers(0, 2), st.integers(1, 8), *[st.booleans()] * 4)
def test_sweep(build, seed, switching, common, tested, unit_mean, own_keys, ties, gaussian):
    plan = Plan(
        Search.SPLIT, switching, common, 1 if unit_mean else min(tested, switching), min_rows=14,
        tolerance=1e-9, unit_mean=unit_mean, refit=True,
    )  # fmt: skip
    check_against_twin(build, plan, seed, 40 + seed % 30, own_keys, ties, gaussian)


@builds
def test_many_switching_columns(build):
    plan = Plan(Search.SPLIT, 14, 0, 14, min_rows=20, tolerance=1e-9, refit=True)
    check_against_twin(build, plan, 0, 70, True, False, False)


@builds
@pytest.mark.parametrize("switching", range(1, 8))
def test_three_regimes_of_each_size(build, switching):
    plan = Plan(Search.PARTITION, switching, regimes=3, min_rows=10, tolerance=1e-9, refit=True)
    check_against_twin(build, plan, switching, 36, switching % 2, True, False)


@builds
@given(seeds, st.integers(1, 3), st.integers(0, 2), st.integers(3, 5), *[st.booleans()] * 2)
def test_partition(build, seed, switching, common, regimes, own_keys, gaussian):
    plan = Plan(Search.PARTITION, switching, common, regimes=regimes, min_rows=7, refit=True)
    check_against_twin(build, plan, seed, 7 * regimes + 3, own_keys, False, gaussian)


@builds
@given(seeds, st.integers(1, 6), st.integers(0, 2), st.integers(1, 6), *[st.booleans()] * 2)
def test_fixed_regressors(build, seed, switching, common, tested, ties, noise):
    rng = np.random.default_rng(seed)
    plan = Plan(
        Search.SPLIT, switching, common, min(tested, switching), min_rows=12, tolerance=1e-9
    )
    null = random_null(rng, plan, 45, False, ties)
    null = replace(null, sources=np.full_like(null.sources, -1))
    if noise:
        null = replace(null, offsets=np.zeros(45), slopes=np.zeros(45), lag_coefs=np.empty(0))
    weights = draw_weights(rng, 16, (45, 1), False)
    values = load_build("search", build).replicate_autoregression(plan, null, weights)
    for rep in (0, 7, 15):
        rows, keys = twins.rebuild(null, twins.unpack(weights)[rep])
        expected = [twins.search(plan, rows, variable)[:2] for variable in keys]
        np.testing.assert_allclose(values[:, 1:, rep], expected, rtol=1e-7)


@builds
@given(seeds, st.integers(1, 4), st.integers(0, 2), st.integers(1, 4), *[st.booleans()] * 3)
def test_robust_wald_and_residuals(build, seed, switching, common, tested, unit_mean, three, own):
    rng, unit_mean = np.random.default_rng(seed), unit_mean and not three
    plan = Plan(
        Search.PARTITION if three else Search.SPLIT, switching, common,
        1 if unit_mean else min(tested, switching), 2 + three, 12, unit_mean=unit_mean,
    )  # fmt: skip
    null, weights = random_null(rng, plan, 41, own, False), draw_weights(rng, 8, (41, 1), False)
    plans = plan._replace(robust=True), plan._replace(residuals=41)
    robust, resid = (
        load_build("search", build).replicate_autoregression(p, null, weights)[0, plan.refit_size :]
        for p in plans
    )
    for rep in (0, 7):
        rows, keys = twins.rebuild(null, twins.unpack(weights)[rep])
        expected = twins.robust_split(plan, rows, keys[0])
        np.testing.assert_allclose(robust[:, rep], expected[0], rtol=1e-6)
        np.testing.assert_allclose(resid[:, rep], expected[1], atol=1e-8)


@given(seeds, st.integers(2, 4))
def test_robust_wald_of_a_system(seed, size):
    rng = np.random.default_rng(seed)
    rows, keys = rng.standard_t(4, (50, 3 + size)), rng.standard_normal(50)
    plan = Plan(Search.GIVEN, 1, 2, cuts=(0.0,), responses=size, robust=True)
    records = observed_records(Problem(plan, Design((), rows), [keys]))
    for equation, responses in [(None, rows[:, 3:]), *enumerate(rows.T[3:, :, None])]:
        expected = twins.robust_wald(rows[:, :3], rows[:, 0] * (keys > 0), responses)
        assert records.robust_wald(equation)[0] == pytest.approx(expected)


@builds
@given(seeds, st.sampled_from(["n", "c", "ct"]), st.integers(0, 9))
def test_lag_choice(build, seed, trend, max_lags):
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((81, 8)) * np.linspace(1, rng.uniform(0.2, 5), 81)[:, None]
    paths = np.cumsum(shocks[1:] + rng.uniform(-0.9, 0.9, 8) * shocks[:-1], axis=0)
    modified, ordinary = (
        load_build("search", build).choose_lags(lag_rule(name, max_lags, trend, 80), paths)
        for name in ("maic", "aic")
    )
    assert modified.tolist() == [twins.modified_aic(y, trend, max_lags) for y in paths.T]
    roots = rng.uniform(0.2, 3, 80)
    weighted = load_build("search", build).choose_lags(
        lag_rule("maic", max_lags, trend, 80, roots), paths
    )
    assert weighted.tolist() == [twins.modified_aic(y, trend, max_lags, roots) for y in paths.T]
    for y, order in zip(paths.T[:2], ordinary, strict=False):
        assert order == ADF(y, trend=trend, max_lags=max_lags, method="aic").lags


@builds
@given(seeds, st.sampled_from(["n", "c", "ct"]), st.integers(0, 6), st.booleans())
def test_dickey_fuller(build, seed, trend, lags, weighted):
    rng = np.random.default_rng(seed)
    paths = rng.standard_t(4, (40, 8)).cumsum(axis=0)
    sqrt_weights = rng.uniform(0.2, 3, 40) if weighted else np.ones(40)
    own = sqrt_weights[lags + 1 :]
    ratios, ssr = load_build("search", build).dickey_fuller(
        paths, lags, trend_basis(trend, len(own), own), own
    )
    expected = [twins.dickey_fuller(y, lags, trend, sqrt_weights) for y in paths.T]
    np.testing.assert_allclose(ratios, expected, rtol=1e-7, atol=1e-9)
    design = dickey_fuller_design(paths[:, 0], lags, trend, sqrt_weights)
    assert ssr[0] == pytest.approx(least_squares(design).ssr)


@given(seeds, st.integers(1, 40))
def test_selected_signs(seed, count):
    rng = np.random.default_rng(seed)
    signs, chosen = draw_weights(rng, 40, (9, 1), False), rng.permutation(40)[:count]
    selected = twins.unpack(Signs(signs, 40).select(chosen).values)[:count]
    np.testing.assert_array_equal(selected, twins.unpack(signs)[chosen])


GAP_SEARCHES = [
    (Search.GIVEN, 2, (0.1,), True),
    (Search.SPLIT, 2, (), True),
    (Search.ATTRACTOR, 2, (), True),
    (Search.MOMENTUM_ATTRACTOR, 2, (0.0,), True),
    (Search.SYMMETRIC_BAND, 3, (), True),
    (Search.SYMMETRIC_BAND, 3, (), False),
    (Search.BAND, 3, (), True),
    (Search.BAND, 3, (), False),
]


@builds
@given(seeds, st.sampled_from(GAP_SEARCHES), st.integers(1, 3), st.integers(0, 2), st.booleans())
def test_gaps(build, seed, search, size, lags, gaussian):
    rng, (kind, regimes, cuts, inner_root) = np.random.default_rng(seed), search
    momentum = kind == Search.MOMENTUM_ATTRACTOR or (kind <= Search.SPLIT and seed % 2)
    split = seed % 11 < 5
    common = lags * (1 + split) + 1
    plan = Plan(kind, 1, common, 1, regimes, 8, 1e-9, cuts, inner_root=inner_root, refit=True)
    roots = random_roots(rng, 38)
    null = walks(
        rng.standard_normal((3, size)), rng.uniform(1, 2, (36, size)),
        loadings=-0.3 * np.eye(size), lag_coefs=rng.normal(0, 0.1, (lags, size, size)),
        rise_coefs=rng.normal(0, 0.1, (lags // 2, size, size)), sqrt_weights=roots,
        basis=trend_basis("ct", 38, roots), vector=rng.standard_normal(size * (seed % 3 == 0)),
        lags=lags, delay=1 + seed % 7 % 2 * (kind <= Search.SPLIT),
        fixed=rng.standard_normal((35, 1)), momentum=momentum, split=split,
        keys=rng.standard_normal(35 * (momentum and seed % 5 < 2)),
    )  # fmt: skip
    weights = draw_weights(rng, 8, (36, size), gaussian)
    values = load_build("search", build).replicate_gaps(plan, null, weights)
    for rep in (0, 7):
        regression = twins.gap_regression(null, twins.unpack(weights)[rep])
        expected = twins.search(plan, *regression, roots)[2]
        found = Records(values, plan, 35).roots().coefs[:, rep]
        np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-9)


@builds
@pytest.mark.parametrize("nobs", [31, 64, 257, 1000, 4200])
def test_lane_sort_equals_a_shared_order(build, nobs):
    rng = np.random.default_rng(nobs)
    plan = Plan(Search.SPLIT, 2, min_rows=5)
    null = random_null(rng, plan, nobs, own_keys=True, ties=False)
    weights = draw_weights(rng, 8, (nobs, 1), True)
    values = load_build("search", build).replicate_autoregression(plan, null, weights)
    for rep, path in enumerate(twins.unpack(weights)):
        rows, keys = twins.rebuild(null, path)
        ssr = observed.profile(plan, rows, keys[0], keys[0].argsort())[0]
        assert values[0, 1, rep] == pytest.approx(ssr.min(), rel=1e-9)


@builds
@given(seeds, st.booleans())
def test_windows(build, seed, centre):
    rng = np.random.default_rng(seed)
    rows = np.column_stack([np.ones(45), rng.standard_normal((45, 3))])
    keys = np.arange(45) % 2.0
    plan = Plan(Search.GIVEN, 2, 1, cuts=(0.5,), refit=True)
    roots = random_roots(rng, 45)
    values = load_build("search", build).refit_windows(plan, rows, keys, 12, centre, roots)
    rows = twins.weighted(rows, roots)
    expected = [twins.search(plan, rows[t : t + 12], keys[t : t + 12])[2] for t in range(34)]
    np.testing.assert_allclose(Records(values[None], plan, 12).roots().coefs.T, expected, rtol=1e-6)


def test_singular_candidates_are_skipped():
    rng = np.random.default_rng(0)
    keys = np.arange(40.0)
    rows = np.column_stack([np.ones(40), rng.standard_normal(40) * (keys > 14), keys % 3])
    ssr = observed.profile(Plan(Search.SPLIT, 2, min_rows=5), rows, keys, keys.argsort())[0]
    assert np.flatnonzero(np.isfinite(ssr[0])).tolist() == list(range(16, 36))


def test_a_long_sweep_gathers_no_rounding_error():
    """A dummy is zero in the lower half, where M is singular however often it was updated."""
    rng, keys = np.random.default_rng(0), np.arange(100_000.0)
    rows = rng.standard_normal((len(keys), 4))
    rows[:, 1] = keys > 50_000
    plan = Plan(Search.SPLIT, 2, 1, min_rows=100)
    ssr = observed.profile(plan, rows, keys, keys.argsort())[0][0]
    assert np.flatnonzero(np.isfinite(ssr))[0] == 50_002
    expected = twins.split_fit(plan, rows, twins.regime_masks(keys, [98_999.5]))[0]
    assert ssr[99_000] == pytest.approx(expected, rel=1e-12)


def test_mismatched_shapes_are_refused():
    plan, rows = Plan(Search.SPLIT, 1), np.ones((5, 2))
    with pytest.raises(ValueError, match="outside the rows"):
        observed.profile(plan, rows, np.ones(5), np.arange(1, 6))
    with pytest.raises(ValueError, match="do not match"):
        observed.profile(plan, rows, np.ones(4), np.arange(5))
