"""Brute-force references and Monte Carlo bounds."""

import math

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.signal import lfilter

from thresholdur.resampling.innovations import NORMALS, SIGNS

# One walk in some thousands looks plainly stationary.
any_regressor = pytest.mark.filterwarnings("ignore:The regressor .* plainly stationary")


def walk(rng, nobs, *shape):
    return rng.standard_normal((nobs, *shape)).cumsum(axis=0)


def ar1(rng, nobs, rho):
    return lfilter([1], [1, -rho], rng.standard_normal(nobs))


def ols(response, *columns, **options):
    return sm.OLS(response, np.column_stack(columns)).fit(method="qr", **options)


def candidates(values, trim, least=0):
    """Distinct values that leave enough rows at or below them, and enough above."""
    needed = max(math.ceil(trim * len(values) - 1e-9), least)
    return [r for r in np.unique(values) if needed <= (values <= r).sum() <= len(values) - needed]


def assert_rate(hits, low, high=None):
    """The true rate may lie in [low, high], by a binomial test at 0.1% on each side."""
    count, reps = int(np.sum(hits)), len(hits)
    lowest, highest = stats.binom.ppf(0.001, reps, low), stats.binom.isf(0.001, reps, high or low)
    assert lowest > 0, f"With {reps} samples, a test that never rejects would pass."
    assert lowest <= count <= highest, f"{count / reps:.4f} of {reps}"


def words(results, **options):
    """The summary on one line."""
    return " ".join(results.summary(**options).as_text().split())


def assert_agree(cells, known=()):
    """Every cell is within simulation error, except those that the report explains."""
    differing = [cell for cell in cells if not cell.agrees and not cell.label.startswith(known)]
    assert cells
    assert not differing


def studied(values, slow):
    """Parameters of a test, of which the `slow` ones run with the studies alone."""
    return [pytest.param(value, marks=[pytest.mark.study] * slow(value)) for value in values]


def draw_weights(rng, reps, shape, gaussian=False):
    """Innovations, packed for the kernels."""
    return (NORMALS if gaussian else SIGNS).draw(rng, reps, shape).values
