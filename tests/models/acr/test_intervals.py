"""Profile-likelihood intervals, against SciPy's optimisers."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import thresholdur as tur
from replication import acr as paper
from replication.tools import read

from ...helpers import assert_rate


def ratio_at(results, name, value):
    """The others are moved in units of their standard errors."""
    model, place = results.model, results.model.param_names.index(name)
    others = np.delete(np.arange(len(results.params)), place)
    cov = np.linalg.inv(model.information(results.params))
    start = results.params + cov[place] * (value - results.params[place]) / cov[place, place]
    factor = np.linalg.cholesky(np.linalg.inv(np.linalg.inv(cov)[np.ix_(others, others)]))

    def loss(steps):
        params = start.copy()
        params[others] += factor @ steps
        return -model.loglike(params), -factor.T @ model.score(params)[others]

    return 2 * (results.llf + optimize.minimize(loss, np.zeros(len(others)), jac=True).fun)


MODELS = {
    "ACR": lambda: tur.ACR(
        30 * tur.simulate_acr(1500, **paper.SMOOTH, rng=0), 50 + np.cos(np.arange(1500)), lags=0
    ),
    "VectorACR": lambda: tur.VectorACR(
        tur.simulate_vector_acr(1500, [-0.3, 0.2], [1, -1], -3, 0.2, rng=0) * [1, 10], lags=0
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_limits_are_where_the_ratio_meets_its_critical_value(name):
    results = MODELS[name]().fit(cov_type="oim")
    table = results.conf_int_profile(0.1)
    assert np.all((table["lower"] < results.params) & (results.params < table["upper"]))
    ratios = [ratio_at(results, key, value) for key, row in table.iterrows() for value in row]
    traced = np.repeat(~table.index.str.match("sigma2\\.|cov\\."), 2)  # the rest are quadratic
    assert_allclose(np.array(ratios)[traced], stats.chi2.isf(0.1, 1), atol=0.02)
    assert_allclose(ratios, stats.chi2.isf(0.1, 1), rtol=0.15)
    assert_allclose(table, results.conf_int(0.1))
    name = table.index[0]
    assert results.pvalues[0] == pytest.approx(
        stats.chi2.sf(ratio_at(results, name, 0.0), 1), abs=0.002
    )


@pytest.mark.thorough
def test_arch_on_its_boundary_and_the_sandwich_factor():
    errors = np.random.default_rng(0).standard_t(8, 2100) * 0.75**0.5
    model = tur.ACRGarch(tur.simulate_acr_garch(2000, 0.1, 0, 0.6, -1, 1, errors=errors, rng=0))
    plain, robust = (paper.quiet_fit(model, cov_type=kind) for kind in ("oim", "sandwich"))
    factor = (
        np.nanmax(robust.bse / plain.bse) if np.isnan(plain.bse[1]) else (robust.bse / plain.bse)[1]
    )
    for results, cutoff in ((plain, 1.96), (robust, 1.96 * factor)):
        lower, upper = results.conf_int_profile(names="arch").loc["arch"]
        best = optimize.minimize(
            lambda rest, upper=upper: -model.loglike(np.insert(rest, 1, upper)),
            np.delete(results.params, 1),
            method="SLSQP",
            bounds=[(1e-4, None), (0, 1 - upper), (None, None), (0, None)],
            tol=1e-8,
        )
        assert lower == 0 and 2 * (results.llf + best.fun) == pytest.approx(cutoff**2, rel=0.02)


def test_the_step_limit_leaves_one_side_open():
    results = paper.quiet_fit(tur.ACR(tur.simulate_acr(300, **paper.EXAMPLE_1, rng=1)))
    table = results.conf_int_profile(names=["alpha", "beta"])
    assert results.mle_retvals["boundary"] == "step"
    assert table.loc["alpha", "lower"] == -np.inf and table.loc["beta", "upper"] == np.inf
    assert -50 < table.loc["alpha", "upper"] < 0 < table.loc["beta", "lower"] < 10
    with pytest.raises(ValueError, match="names must be one of"):
        results.conf_int_profile(names="gamma")


def test_without_a_rejected_step_the_critical_value_is_a_thresholds():
    series = tur.load_macro()["realint"]
    results = tur.ACR(series, power=1, lags=0).fit(cov_type="oim")
    table = results.conf_int_profile()
    held = [paper.quiet_fit(tur.ACR(series, power=1, rho=rho, lags=0)) for rho in table.loc["rho"]]
    assert table.loc["beta", "upper"] == np.inf
    assert_allclose([2 * (results.llf - fit.llf) for fit in held], 7.35, atol=0.02)


@pytest.mark.study
def test_coverage():
    for share in paper.single_recovery(1000)["profile"]:
        assert_rate(np.arange(1000) < round(1000 * share), 0.92, 0.97)


def test_another_mode_is_spanned():
    series = tur.load_macro()["infl"]
    free, held = (paper.quiet_fit(tur.ACR(series, lags=2, rho=rho)) for rho in (None, -0.9))
    assert free.compare_lr_test(held)[1] > 0.05
    assert free.conf_int_profile(names="rho").loc["rho", "lower"] < -0.9


def test_a_higher_mode_is_announced(shared):
    yields = read(shared, "zeroyld")
    model = tur.VectorACR(yields, lags=1)
    results, held = (
        model.fit(cov_type="oim"),
        tur.VectorACR(yields, lags=1, coint_vector=[1, -0.8]).fit(cov_type="oim"),
    )
    with pytest.raises(ValueError, match="lower mode"):
        results.compare_lr_test(held)
    with pytest.warns(ConvergenceWarning, match="above this fit's") as caught:
        lower, upper = results.conf_int_profile(names=model.param_names[2]).iloc[0]
    start = json.loads(str(caught[0].message).partition("=")[2].rstrip("."))
    assert lower < -0.8 < upper and model.fit(start).llf > held.llf
