"""The searches of several equations, in every build, against their twin."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from thresholdur._ext.builds import load_build
from thresholdur._ext.search.plan import Plan, Search

from . import twins
from .test_kernels import builds, random_roots, seeds

NOBS, SAMPLES = 44, 11


def check_against_twin(build, plan, seed, ties, taken=None):
    rng = np.random.default_rng(seed)
    rows = rng.standard_t(5, (plan.switching + plan.common + plan.responses, NOBS, SAMPLES))
    rows[0] = rows[0, :, :1]
    keys, roots = rng.standard_normal((NOBS, SAMPLES)), random_roots(rng, NOBS)
    keys = np.round(keys, 1) if ties else keys
    shared_first = [rows[0, :, 0], *rows[1:]]
    records = load_build("search", build).search_samples(plan, shared_first, keys, roots, taken)
    for sample in (2, SAMPLES - 1):
        key, (ratio, statistic, *cuts) = keys[:, sample], records[:, sample]
        weighted = twins.weighted(rows[:, :, sample].T, roots)
        expected = twins.system_search(plan, weighted, key, taken and taken[sample])
        assert ratio == pytest.approx(expected[0], rel=1e-8)
        assert np.isnan(expected[1]) or statistic == pytest.approx(expected[1], rel=1e-7)
        for found, cut in zip(cuts, expected[2], strict=False):
            assert ((key > found) == (key > cut)).all()


@builds
@given(seeds, st.integers(1, 4), st.integers(0, 2), st.integers(2, 3), *[st.booleans()] * 2)
def test_determinant(build, seed, switching, common, responses, three, ties):
    plan = Plan(
        Search.PARTITION if three else Search.SPLIT, switching, common, regimes=2 + three,
        min_rows=11, tolerance=1e-9, responses=responses,
    )  # fmt: skip
    check_against_twin(build, plan, seed, ties)


@builds
@given(seeds, st.integers(1, 3), st.integers(0, 2), st.integers(1, 3), *[st.booleans()] * 2)
def test_robust_score(build, seed, switching, common, responses, second, ties):
    plan = Plan(
        Search.SCORE, switching, common, min_rows=12, tolerance=1e-9, responses=responses,
        inner_rows=4,
    )  # fmt: skip
    check_against_twin(build, plan, seed, ties, [*range(15, 15 + SAMPLES)] if second else None)


@builds
@given(seeds, st.integers(0, 3), st.integers(2, 3), st.sampled_from([0, 1, 6]), st.booleans())
def test_outer_regimes(build, seed, common, responses, inner_rows, ties):
    plan = Plan(
        Search.OUTER, 1, common, regimes=3, min_rows=15, tolerance=1e-9, responses=responses,
        inner_rows=inner_rows,
    )  # fmt: skip
    check_against_twin(build, plan, seed, ties)


@builds
@given(
    seeds, st.integers(1, 3), st.integers(0, 2), st.integers(2, 3), st.integers(0, 2), st.booleans()
)
def test_a_covariance_in_each_regime(build, seed, switching, common, responses, kind, ties):
    search = [Search.SPLIT, Search.PARTITION, Search.OUTER][kind]
    plan = Plan(
        search, 1 if kind == 2 else switching, common, regimes=2 + (kind > 0), min_rows=11,
        tolerance=1e-9, responses=responses, inner_rows=8, own_covariances=True,
    )  # fmt: skip
    check_against_twin(build, plan, seed, ties)


@builds
@pytest.mark.parametrize("search", [Search.SPLIT, Search.PARTITION, Search.SCORE, Search.OUTER])
def test_no_admissible_cut_and_a_wrong_shape(build, search):
    plan = Plan(search, 1, regimes=2 + (search in (Search.PARTITION, Search.OUTER)), responses=2)
    columns = list(np.random.default_rng(0).standard_normal((3, NOBS)))
    assert np.isnan(load_build("search", build).search_samples(plan, columns, np.ones(NOBS))).all()
    with pytest.raises(ValueError, match="do not match"):
        load_build("search", build).search_samples(plan, columns[1:], columns[0])
