"""The kernels of smooth transitions, against their twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from thresholdur._ext.smooth import kernels
from thresholdur.dynamics.recursion import Rule
from thresholdur.models.smooth.recursion import SmoothRecursion
from thresholdur.models.smooth.transition import Transition

from . import twins
from .test_kernels import seeds


def problem(rng, nobs, count, common):
    keys, basis = (
        np.sort(rng.normal(size=nobs)),
        np.linalg.qr(rng.normal(size=(nobs, count + common)))[0],
    )
    response = rng.standard_t(5, nobs) + np.sqrt(nobs) * basis[:, 0] * np.tanh(2 * keys) ** 3
    return np.c_[basis[:, :count], basis, response - basis @ (response @ basis)].copy(), keys


def twin(rows, keys, count, exponential, *point):
    return twins.smooth_ssr(rows, count, twins.curve(exponential, *point, keys))


@given(seeds, st.integers(1, 3), st.integers(0, 2), st.booleans())
def test_the_grid_and_the_descent(seed, count, common, exponential):
    rng = np.random.default_rng(seed)
    rows, keys = problem(rng, 70, count, common)
    surface, box = (
        kernels.Surface(rows, keys, count, exponential),
        [0.3, 4 if exponential else 30, -0.7, 0.7],
    )
    starts = rng.uniform(box[::2], box[1::2], (3, 2))
    before = [twin(rows, keys, count, exponential, *start) for start in starts]
    assert_allclose(surface.grid(*starts.T.copy()), before, rtol=1e-4)
    for (ssr, *end), first in zip(
        surface.descend(starts, np.tile(box, (3, 1))), before, strict=True
    ):
        assert ssr == pytest.approx(twin(rows, keys, count, exponential, *end), rel=1e-10)
        assert ssr <= first
        for step in 1e-4 * np.r_[np.eye(2), -np.eye(2)]:
            near = np.clip(end + step, box[::2], box[1::2])
            assert twin(rows, keys, count, exponential, *near) >= ssr * (1 - 1e-11)


def test_a_long_sample_keeps_sums_by_blocks():
    rows, keys = problem(np.random.default_rng(0), 30_001, 6, 1)
    point = np.array([[200.0, 0.3]])
    ssr = kernels.Surface(rows, keys, 6, False).descend(point, point.repeat(2, axis=1))[0, 0]
    assert ssr == pytest.approx(twin(rows, keys, 6, False, 200, 0.3), rel=1e-11)


def test_a_singular_regression_is_infinite_and_bad_shapes_are_refused():
    rows, keys = problem(np.random.default_rng(0), 30, 2, 0)
    assert kernels.Surface(rows, keys, 2, False).grid(np.array([1e3]), np.array([9.0])) == np.inf
    for wrong in (keys[::-1].copy(), keys[1:]):
        with pytest.raises(ValueError, match="keys"):
            kernels.Surface(rows, wrong, 2, False)


@given(seeds, st.integers(0, 3), st.sampled_from([(1, 0), (3, 0), (2, 3), (1, 4)]), st.booleans())
def test_paths(seed, lags, key_lags, exponential):
    rng = np.random.default_rng(seed)
    y, offsets, shocks = rng.normal(size=9), rng.normal(size=(20, 2)), rng.normal(size=(2, 8))
    coefs, shares = rng.uniform(-0.4, 0.1, (2, 1 + lags)), rng.random(4)
    starts, states = np.array([5, 9]), rng.integers(-3, 4, (2, 8)).astype(np.intp)
    recursion = SmoothRecursion(
        y, offsets, coefs[:, 0], coefs[:, 1:], rule=Rule(key_lags=key_lags),
        transition=Transition(exponential, 1.3, 0.2), shares=shares,
    )  # fmt: skip
    for path, start, errors, own in zip(
        kernels.run(recursion, starts, shocks, states), starts, shocks, states, strict=True
    ):

        def weight(past, step, own=own):
            key = past[-key_lags[0]] - (past[-key_lags[1]] if key_lags[1] else 0)
            return twins.curve(exponential, 1.3, 0.2, key) if own[step] < 0 else shares[own[step]]

        assert_allclose(
            path, twins.smooth_path(y[:start], offsets, coefs, errors, weight), atol=1e-12
        )
