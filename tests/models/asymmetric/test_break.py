"""A shift in the level of the long-run relation, at a given date or at Gregory and Hansen's."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur
from replication.tools import study
from thresholdur.estimation.weighting import Weighting
from thresholdur.resampling.gaps import symmetric_samples, unit_root_samples
from thresholdur.resampling.innovations import SIGNS
from thresholdur.resampling.null_models import Compiled, CompiledSystem
from thresholdur.resampling.roots import OfRoots, Roots
from thresholdur.stattests.gap_roots import unit_root_bootstrap

from ...helpers import any_regressor, ar1, assert_rate, walk

RNG, YEARS = np.random.default_rng(0), pd.RangeIndex(1870, 2020, name="year")
X = pd.Series(walk(RNG, 150), YEARS, name="x")
STEP = pd.Series(1.0 * (YEARS >= 1930), YEARS, name="break")
Y = (X + ar1(RNG, 150, 0.5) + 6 * STEP).rename("y")
both = pytest.mark.parametrize("model", [tur.EndersSiklos, tur.AsymmetricECM])


@both
def test_a_given_date_is_a_step_that_forecasts_know(model):
    dated, stepped = model(Y, X, break_date=1930).fit(), model(Y, X, fixed_long_run=STEP).fit()
    assert_allclose(dated.params, stepped.params)
    assert_allclose(dated.dynamic_ols().params, stepped.dynamic_ols().params)
    assert dated.test_symmetry(reps=99).pvalue == stepped.test_symmetry(reps=99).pvalue
    future = {"exog": [1.0, 2.0]}
    assert_allclose(
        dated.forecast(2, **future), stepped.forecast(2, **future, fixed_long_run=[1, 1])
    )


@both
def test_the_date_is_that_of_gregory_and_hansen(model):
    found = tur.cointegration_test(Y, X, "gregory_hansen", reps=19)
    results = model(Y, X, break_date=found).fit()
    assert found.break_dates == [date := results.break_date] and abs(date - 1930) <= 1
    assert_allclose(results.params, model(Y, X, break_date=date).fit().params)
    assert f"break is 1 from {date} on" in " ".join(str(results.summary(tests=False)).split())
    later = results.apply(Y.loc[1950:], X.loc[1950:])
    assert_allclose(later.gap, results.gap.loc[1950:])
    assert later.break_date == date


def test_the_ecm_keeps_the_search():
    results = tur.EndersSiklos(Y, X, break_date="estimate").fit()
    ecm = results.ecm()
    assert (ecm.model.break_date, ecm.break_date) == ("estimate", results.break_date)


@pytest.mark.parametrize("weights", [None, RNG.uniform(0.5, 2, 150)])
def test_each_replication_dates_its_own_break(weights):
    options = {"break_date": "estimate", "lags": 1, "adjustment": "mtar"}
    spec = tur.EndersSiklos(Y - 6 * STEP, X, **options).fit(weights=weights)._spec
    process = unit_root_samples(spec, 1)
    signs = SIGNS.draw(np.random.default_rng(0), 8, process.scales.shape)
    draws = unit_root_bootstrap(spec, 1, OfRoots(Roots.f_zero)).statistics(signs)
    weighting = None if weights is None else Weighting(weights, estimated=False)
    samples = CompiledSystem(process).simulate(signs).swapaxes(0, 1)
    fits = [tur.EndersSiklos(*own.T, **options)._fit_quietly(None, weighting) for own in samples]
    assert_allclose(draws, [fit._roots().f_zero()[0] for fit in fits], rtol=1e-7)
    assert len({fit.break_date for fit in fits}) > 4


def test_so_does_each_symmetric_gap():
    spec = tur.EndersSiklos(Y - 5 * STEP, X, break_date="estimate", lags=0).fit()._spec
    process = symmetric_samples(spec, 0)
    signs = SIGNS.draw(np.random.default_rng(0), 8, process.scales.shape)
    raw = (
        CompiledSystem(process).simulate(signs)[:, :, 0].T
        + (Y - 5 * STEP - spec.equilibrium.gap()).to_numpy()
    )
    gaps = [tur.EndersSiklos(y, X.to_numpy(), break_date="estimate").fit().gap for y in raw]
    assert_allclose(Compiled(process).simulate(signs).T, gaps, atol=1e-8)


@pytest.mark.study
@any_regressor
@both
def test_size_and_power_of_symmetry(model):
    def rejects(below, rng):
        x, gap = walk(rng, 150), tur.simulate_tar(150, -0.15, below, adjustment="mtar", rng=rng)
        fit = model(x + gap + 3 * STEP, x, adjustment="mtar", break_date="estimate").fit()
        return fit.test_symmetry(reps=39, rng=rng).pvalue <= 0.05

    assert_rate(study("symmetric break", lambda rng: rejects(-0.15, rng), 300), 0.04, 0.075)
    assert_rate(study("asymmetric break", lambda rng: rejects(-0.9, rng), 50), 0.6, 1)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"break_date": 1850}, "outside the sample"),
        ({"break_date": 1870}, "at the edge"),
        ({"break_date": [1900, 1950]}, "fits one break"),
        ({"break_date": "estimate", "trend": "n"}, "shifts an estimated constant"),
        ({"break_date": 1930, "coint_vector": [1, -1]}, "step in fixed_long_run"),
        ({"break_date": 1900, "fixed_long_run": STEP}, "rename"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        tur.AsymmetricECM(Y, X, **options).fit()


@pytest.mark.parametrize(
    "data, options", [((Y, X), {"break_in": "regime"}), ((Y, X), {"trend": "ct"}), ((X, Y), {})]
)
def test_another_search_is_refused(data, options):
    found = tur.cointegration_test(*data, "gregory_hansen", reps=19, **options)
    with pytest.raises(ValueError, match="another relation.*own search finds 19"):
        tur.EndersSiklos(Y, X, break_date=found)
