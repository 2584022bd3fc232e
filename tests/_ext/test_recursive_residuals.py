"""Recursive residuals against a fit to each stretch of rows."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from thresholdur._ext.recursions import recursive_residuals

from .test_kernels import seeds


def twin(regressors, responses):
    found = np.full(responses.shape, np.nan)
    for t in range(1, len(regressors)):
        past, row = regressors[:t], regressors[t]
        if np.linalg.matrix_rank(regressors[: t + 1]) == np.linalg.matrix_rank(past):
            weights = row @ np.linalg.pinv(past)
            found[t] = (responses[t] - weights @ responses[:t]) / np.sqrt(1 + weights @ weights)
    return found


@given(seeds, st.integers(1, 4), st.integers(0, 25), st.integers(1, 3))
def test_with_regressors_that_start_late(seed, count, start, samples):
    rng = np.random.default_rng(seed)
    own, responses = rng.standard_normal((40, count)), rng.standard_normal((40, samples))
    late = (np.arange(40) >= start) & (np.arange(40) % 3 > 0)
    regressors = np.c_[np.ones(40), own * late[:, None], own, np.arange(40) == 30]
    found = recursive_residuals(np.ascontiguousarray(np.linalg.qr(regressors)[0]), responses)
    assert_allclose(found, twin(regressors, responses), atol=1e-7)
    assert np.isnan(found[:, 0]).sum() == regressors.shape[1]


def test_a_wrong_shape():
    with pytest.raises(ValueError, match="one response for each row"):
        recursive_residuals(np.ones((3, 1)), np.ones((4, 1)))
