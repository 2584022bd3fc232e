"""The tests of VectorACR and ACRGarch; their size is checked with that of all others."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR, VECM

import thresholdur as tur
from replication.acr import quiet_fit

from ...helpers import ols, walk, words


@pytest.fixture(scope="module")
def pair():
    y = tur.simulate_vector_acr(250, [-0.4, 0.3], [1, -2], -5, 0.4, rng=0)
    return y - y.mean(axis=0)


def test_vector_ratios_against_statsmodels(pair):
    results = quiet_fit(tur.VectorACR(pair, lags=2))
    walk, linear = VAR(np.diff(pair, axis=0)).fit(2, trend="n"), VECM(pair, k_ar_diff=2).fit()
    held = quiet_fit(tur.VectorACR(pair, lags=2, coint_vector=linear.beta[:, 0]))
    ratios = [
        test(reps=19).statistic for test in (results.test_cointegration, results.test_linearity)
    ]
    assert ratios == pytest.approx([2 * (results.llf - walk.llf), 2 * (held.llf - linear.llf)])
    assert "epochs in which no error is corrected" in words(results, reps=19)
    assert "run only if reps is given" in words(results)


def test_a_given_vector_and_a_poor_start(pair):
    model = tur.VectorACR(pair, coint_vector=[1, -2])
    resid = [ols(np.diff(series), pair[:-1] @ [1, -2]).resid for series in pair.T]
    linear = stats.multivariate_normal(cov=np.inner(resid, resid) / 249).logpdf(np.transpose(resid))
    test = quiet_fit(model, start_params=[0, 0, 0, 0, 1, 0, 1], maxiter=1).test_linearity(reps=19)
    assert test.statistic == pytest.approx(2 * (quiet_fit(model).llf - linear.sum()))


@given(st.integers(0, 999), st.integers(2, 3), st.integers(0, 2), st.sampled_from([1.0, 2.0, 2.5]))
def test_the_analytic_hessian_of_the_replications(seed, size, lags, power):
    rng = np.random.default_rng(seed)
    spec = tur.VectorACR(rng.standard_normal((60, size)), lags=lags, power=power)._spec
    exact, differenced = (replace(spec, analytic=flag).objective_at() for flag in (True, False))
    cov = (np.eye(size) + 0.3)[np.tril_indices(size)]
    theta = np.r_[rng.uniform(0.1, 0.6, exact.bounds.shape[1] - len(cov)), cov]
    assert_allclose(exact.kernel.hessian(theta), differenced.kernel.hessian(theta), 1e-4, 1e-4)


def test_the_modified_aic_reads_the_gap():
    pair = lfilter([1], [1, -0.6], walk(np.random.default_rng(0), 200, 2), axis=0)
    chosen = quiet_fit(tur.VectorACR(pair, coint_vector=[1, -2], lags="maic", max_lags=4)).lags
    assert chosen == tur.EndersGranger(pair @ [1, -2], lags="maic", max_lags=4).fit().lags > 0


@pytest.mark.parametrize("integrated", [True, False])
def test_garch_ratios_against_scipy(integrated):
    y = tur.simulate_acr_garch(400, 0.1, 0, 0.5, -8, 4, rng=0)
    squares, results = (y - y.mean()) ** 2, quiet_fit(tur.ACRGarch(y))

    def loss(params):
        omega, share, garch = params
        inputs = omega + share * (1 - garch) * squares[:-1]
        variances = lfilter([1], [1, -garch], inputs, zi=[garch * squares.mean()])[0]
        return 0.5 * np.sum(np.log(2 * np.pi * variances) + squares[1:] / variances)

    bounds = [(1e-6, None), (float(integrated), 1), (0, 0.999)]
    best = min(optimize.minimize(loss, [0.1, 1, g], bounds=bounds).fun for g in (0.3, 0.6, 0.9))
    test = (results.test_unit_root if integrated else results.test_linearity)(reps=19)
    assert test.statistic == pytest.approx(2 * (results.llf + best), abs=1e-3)


def test_garch_ratios_do_not_depend_on_units():
    y = tur.simulate_acr_garch(1000, 0.1, 0.05, 0.6, alpha=-3, beta=1.5, rng=0)
    fits = [quiet_fit(tur.ACRGarch(scale * y)) for scale in (1, 1e-8)]
    for integrated in (True, False):
        assert_allclose(*(fit._null_ratios(integrated)[0] for fit in fits), rtol=1e-4)
