"""The searches for many responses, against their definitions."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from thresholdur._ext.splits import best_partitions, largest_forms
from thresholdur.estimation import splits
from thresholdur.estimation.partitions import Partitions

quickly = settings(max_examples=25, deadline=None, derandomize=True)


@quickly
@given(st.integers(0, 999), st.integers(1, 4), st.integers(1, 3), st.integers(1, 11))
def test_largest_forms(seed, size, height, reps):
    rng = np.random.default_rng(seed)
    errors, switching = rng.normal(size=(20, reps)), rng.normal(size=(20, size))
    order, places = rng.permutation(20), np.unique(rng.integers(1, 21, 6))
    factors = rng.normal(size=(len(places), height, size))
    sums = [switching[order[:place]].T @ errors[order[:place]] for place in places]
    forms = ((factors @ sums) ** 2).sum(axis=1)
    largest, chosen = largest_forms(errors, switching, order, places, factors)
    assert_allclose([largest, chosen], [forms.max(axis=0), forms.argmax(axis=0)])


@quickly
@given(st.integers(0, 999), st.integers(1, 2), st.integers(2, 4))
def test_best_partitions_and_their_residuals(seed, size, count):
    rng = np.random.default_rng(seed)
    keys, responses = rng.permutation(np.arange(18) // 1.5), rng.normal(size=(18, 3))
    line, basis = splits.Line.of(keys, 0.1, keys), np.linalg.qr(rng.normal(size=(18, size)))[0]

    def ssr(cuts):
        parts = np.split(line.order, cuts)
        return sum(np.linalg.lstsq(basis[own], responses[own], rcond=None)[1] for own in parts)

    every = itertools.combinations(line.edges, count - 1)
    least = np.min([ssr(cuts) for cuts in every if np.diff([0, *cuts, 18]).min() >= 3], axis=0)
    partitions = Partitions(line, basis, 3, 4)
    gains, edges = partitions.best(responses)
    assert_allclose((responses**2).sum(axis=0) - gains[count - 1], least)
    assert_allclose((partitions.residuals(responses, edges[count - 1]) ** 2).sum(axis=0), least)


def test_running_sums_do_not_depend_on_their_chunks(monkeypatch):
    rng = np.random.default_rng(0)
    keys, resid = rng.normal(size=(2, 50))
    basis, groups = np.linalg.qr(rng.normal(size=(50, 3)))[0], np.arange(50) % 7
    parts = splits.Line.of(keys, 0, keys), np.arange(9, 40, 2), basis[:, :2], basis, resid
    whole = splits.Splits(*parts).moments, splits.Splits(*parts).variances(groups)
    monkeypatch.setattr(splits, "_CHUNK", 30)
    assert_allclose([splits.Splits(*parts).moments, splits.Splits(*parts).variances(groups)], whole)


def test_shapes_are_checked():
    order, one = np.arange(4), np.ones((4, 1))
    with pytest.raises(ValueError, match="do not match"):
        largest_forms(one, one, order, np.array([5]), np.ones((1, 1, 1)))
    with pytest.raises(ValueError, match="do not match"):
        best_partitions(np.ones((4, 1, 1)), np.ones((3, 1, 1)), order, 1, 2)
