"""Innovations, null models and statistics compose."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import adfuller

from thresholdur._ext.search.plan import NullSeries
from thresholdur.data.reading import read_sample
from thresholdur.resampling.calibration import GaussianLaw
from thresholdur.resampling.innovations import NORMALS, SIGNS
from thresholdur.resampling.null_models import Compiled, FixedRegressors
from thresholdur.resampling.replications import Bootstrap
from thresholdur.resampling.runner import Run, Runner
from thresholdur.stattests.dickey_fuller import adf
from thresholdur.stattests.series import Series

from .._ext import twins
from ..helpers import walk

Y = walk(np.random.default_rng(0), 120)


def replications(y, trend="c", lags=1, max_lags=None):
    return adf(Series(read_sample(y), trend, lags, max_lags, None)).replications


@pytest.mark.parametrize("innovations", [SIGNS, NORMALS])
def test_numpy_and_the_kernels_read_the_same_multipliers(innovations):
    block, scales = innovations.draw(np.random.default_rng(0), 13, (30, 1)), np.arange(1.0, 31)
    assert_allclose(block.unpacked().T, twins.unpack(block.values)[:13, :, 0])
    compiled = Compiled(
        NullSeries(np.zeros(1), 0 * scales, 0 * scales, np.empty(0), scales[:, None])
    )
    expected = FixedRegressors(scales, None, np.ones(1)).simulate(block)
    assert_allclose(compiled.simulate(block)[1:, :13], expected, atol=1e-10)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("lags, max_lags", [(2, None), ("aic", 5)])
def test_adf_replications_are_statsmodels_statistics_of_their_samples(trend, lags, max_lags):
    bootstrap = replications(Y, trend, lags, max_lags)
    signs = SIGNS.draw(np.random.default_rng(0), 21, bootstrap.null.shape)
    options = {"maxlag": max_lags or lags, "autolag": max_lags and lags, "regression": trend}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # of the type that it returns
        expected = [adfuller(y, **options)[0] for y in bootstrap.null.simulate(signs).T[:21]]
    assert_allclose(bootstrap.statistics(signs), expected, rtol=1e-7)


def test_series_that_share_their_signs_by_date_keep_their_dependence():
    """The second is the first with a little noise, and starts ten periods later."""
    rng = np.random.default_rng(1)
    first, second = replications(Y), replications((Y + 0.1 * walk(rng, 120))[10:])
    signs, others = (SIGNS.draw(rng, 500, first.null.shape) for _ in range(2))
    draws = first.statistics(signs)
    assert np.corrcoef(draws, second.statistics(signs.on(slice(10, None))))[0, 1] > 0.8
    assert abs(np.corrcoef(draws, second.statistics(others.on(slice(10, None))))[0, 1]) < 0.15


def test_a_pivotal_law_is_capped_and_simulated_once():
    made, run = [], Run("simulation", 19, Runner((7,)))

    def make():
        made.append(None)
        return Bootstrap(FixedRegressors(np.ones(3)), lambda paths: paths[0], 3, NORMALS)

    long, longer, held = (
        GaussianLaw(*law) for law in [(5000, 1, True), (9000, 1, True), (5000, 1, False)]
    )
    assert (long.rows, longer.rows, held.rows) == (2000, 2000, 5000)
    for law, count in (long, 1), (longer, 1), (held, 2), (held, 3):
        assert len(law.draws(make, make, run)) == 19 and len(made) == count
