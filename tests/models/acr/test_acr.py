import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, special, stats
from statsmodels.tools.numdiff import approx_fprime
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import thresholdur as tur
from replication import acr as paper
from replication.tools import study
from thresholdur._ext.builds import load_build, usable_builds

from ...conformance.cases import make_data
from ...helpers import ar1, assert_rate, ols, walk


def mixture(logit, first, second):
    """The log density and the posterior of the second regime."""
    parts = special.log_expit(-logit) + first, special.log_expit(logit) + second
    return np.logaddexp(*parts), special.expit(parts[1] - parts[0])


def acr_twin(y, params, x=None, power=2.0, memory=1, lags=0):
    y, t = y - y.mean(), np.arange(lags + 1, len(y))
    padded = np.r_[np.zeros(memory), np.abs(y) ** power]
    pressure = sum(params.get("gamma", 0) ** j * padded[memory + t - 1 - j] for j in range(memory))
    logit = params["alpha"] + params["beta"] * pressure + (0 if x is None else params["x1"] * x[t])
    error = y[t] - y[t - 1]
    for j in range(1, lags + 1):
        error = error - params[f"diff.L{j}"] * (y[t - j] - y[t - j - 1])
    law = stats.norm(scale=np.sqrt(params["sigma2"]))
    return mixture(logit, law.logpdf(error), law.logpdf(error - (params["rho"] - 1) * y[t - 1]))[0]


def vector_twin(y, params):
    """Two series, one lag, and the vector estimated."""
    y = y - y.mean(axis=0)
    gap, changes = y[1:-1] @ [1, params[2]], np.diff(y, axis=0)
    errors = changes[1:] - changes[:-1] @ np.reshape(params[5:9], (2, 2)).T
    law = stats.multivariate_normal(cov=[params[9:11], params[10:12]])
    densities = law.logpdf(errors), law.logpdf(errors - np.outer(gap, params[:2]))
    return mixture(params[3] + params[4] * np.abs(gap) ** 1.5, *densities)[0]


def garch_step(params, value, variance):
    omega, arch, garch, alpha, beta = params
    carried = omega + garch * variance
    return alpha + beta * variance, carried + (1 - garch) * value**2, carried + arch * value**2


def garch_twin(y, params):
    variance, densities = np.mean(y**2), []
    for past, now in zip(y, y[1:], strict=False):
        logit, *variances = garch_step(params, past, variance)
        density, weight = mixture(logit, *stats.norm.logpdf(now, scale=np.sqrt(variances)))
        variance = variances[0] + weight * (variances[1] - variances[0])
        densities.append(density)
    return np.array(densities)


def check_derivatives(model, params):
    options = {"epsilon": 1e-6, "centered": True}
    assert_allclose(
        model.score_obs(params),
        approx_fprime(params, model.loglikeobs, **options),
        rtol=1e-5,
        atol=1e-6,
    )
    assert_allclose(
        model.hessian(params), approx_fprime(params, model.score, **options), rtol=1e-5, atol=1e-4
    )


@pytest.fixture
def y():
    return tur.simulate_acr(600, **paper.SMOOTH, rng=0)


@given(
    st.integers(0, 10**6),
    st.sampled_from([0.5, 2.0]),
    st.sampled_from([1, 2, 7, 500]),
    st.integers(0, 2),
    st.booleans(),
    st.booleans(),
)
def test_likelihood_and_derivatives(seed, power, memory, lags, covariate, fixed):
    rng = np.random.default_rng(seed)
    y, x = 3 + ar1(rng, 80, 0.8), 5 + rng.standard_normal(80) if covariate else None
    options = {"power": power, "memory": memory, "lags": lags}
    model = tur.ACR(y, x, rho=0.3 if fixed else None, **options)
    params = {name: rng.uniform(0.1, 0.8) for name in model.param_names} | {"alpha": -3.0}
    values = np.array(list(params.values()))
    expected = acr_twin(y, {"rho": 0.3, **params}, x, **options)
    assert_allclose(model.loglikeobs(values), expected, rtol=1e-10)
    check_derivatives(model, values)


@pytest.mark.parametrize("build", usable_builds())
@pytest.mark.parametrize("memory, lags, nobs", [(1, 0, 1203), (4, 0, 62), (4, 2, 65)])
def test_every_build_of_the_likelihood(build, memory, lags, nobs, monkeypatch):
    y = tur.simulate_acr(nobs, 0.5, -3, 0.4, rng=0)
    expected = tur.ACR(y, memory=memory, lags=lags).fit().llf
    monkeypatch.setattr("thresholdur.models.acr.specs.univariate.fastest", load_build("acr", build))
    model = tur.ACR(y, memory=memory, lags=lags)
    assert model.fit().llf == pytest.approx(expected, abs=1e-4)
    params = {"rho": 0.4, "alpha": -9.0, "beta": 2.0, **({"gamma": 0.5} if memory > 1 else {})}
    params.update({f"diff.L{j}": 0.1 for j in range(1, lags + 1)}, sigma2=0.8)
    values, twin = np.array([*params.values()]), acr_twin(y, params, memory=memory, lags=lags)
    assert_allclose(model.loglikeobs(values), twin, rtol=1e-13)
    assert model.loglike(values) == pytest.approx(twin.sum(), rel=1e-13)
    check_derivatives(model, values)


def test_extensions_against_their_twins():
    y = tur.simulate_vector_acr(100, [-0.3, 0.2], [1, -2], -3, 0.2, rng=0)
    model = tur.VectorACR(y, lags=1, power=1.5)
    params = np.array([-0.2, 0.1, -1.9, -2, 0.3, 0.1, 0.2, -0.1, 0.05, 1.2, 0.3, 0.9])
    assert_allclose(model.loglikeobs(params), vector_twin(y, params), rtol=1e-10)
    check_derivatives(model, params)
    y = 2 * tur.simulate_acr_garch(150, 0.1, 0.05, 0.6, -3, 1.5, rng=0)
    model, params = tur.ACRGarch(y, trend="n"), np.array([0.3, 0.1, 0.7, -2, 0.3])
    assert_allclose(model.loglikeobs(params), garch_twin(y, params), rtol=1e-10)
    check_derivatives(model, params)


@pytest.mark.parametrize("options", [{}, {"memory": 5, "lags": 2}, {"rho": 0.0}])
def test_em_never_lowers_the_likelihood(y, options):
    model = tur.ACR(y, **options)
    params = [{"alpha": 1, "sigma2": 4}.get(name, 0.02) for name in model.param_names]
    values = [model.loglike(params)]
    for _ in range(30):
        with pytest.warns(ConvergenceWarning, match="did not converge|boundary"):
            results = model.fit(params, method="em", maxiter=1)
        params = results.params
        values.append(results.llf)
    assert np.all(np.diff(values) > 0) and not results.mle_retvals["converged"]
    assert model.fit(method="EM").llf == pytest.approx(model.fit().llf, abs=1e-4)


def test_nothing_overflows():
    y = tur.simulate_acr(500, **paper.EXAMPLE_1, rng=0)
    y[250] += 40
    model, params = tur.ACR(y, lags=0), {"rho": 0.9, "alpha": -100, "beta": 1.1, "sigma2": 0.64}
    assert_allclose(model.loglikeobs(list(params.values())), acr_twin(y, params), rtol=1e-10)
    assert np.isfinite(model.hessian(list(params.values()))).all()
    assert np.isfinite(model.fit().quantile_resid).all()


def test_the_fit_is_a_maximum_with_the_three_covariances(y):
    results = tur.ACR(y).fit()
    model, params = results.model, results.params
    direct = optimize.minimize(
        lambda p: -model.loglike(p), [0.5, -4, 0.3, 1], method="Nelder-Mead", tol=1e-8
    )
    assert_allclose(params, direct.x, rtol=1e-4)
    inverse, outer = (
        np.linalg.inv(-model.hessian(params)),
        model.score_obs(params).T @ model.score_obs(params),
    )
    for kind, cov in {
        "oim": inverse,
        "opg": np.linalg.inv(outer),
        "robust": inverse @ outer @ inverse,
    }.items():
        assert_allclose(model.fit(cov_type=kind).cov_params(), cov, rtol=1e-6)
    with pytest.raises(ValueError, match="outside the parameter space"):
        model.fit([1.5, -4, 0.3, 1])


def test_probabilities_residuals_and_epochs(y):
    results = tur.ACR(pd.Series(y, pd.period_range("1950", periods=600, freq="M"))).fit()
    (rho, alpha, beta, variance), y = results.params, y - y.mean()
    prior, sigma = special.expit(alpha + beta * y[:-1] ** 2), np.sqrt(variance)
    walking, reverting = stats.norm(y[:-1], sigma), stats.norm(rho * y[:-1], sigma)
    smoothed = prior * reverting.pdf(y[1:]) / np.exp(results.llf_obs)
    assert_allclose(
        [results.predicted_probabilities, results.smoothed_probabilities],
        [prior, smoothed],
        atol=1e-12,
    )
    uniform = prior * reverting.cdf(y[1:]) + (1 - prior) * walking.cdf(y[1:])
    assert_allclose(results.quantile_resid, stats.norm.ppf(uniform), atol=1e-9)
    assert_allclose(results.resid, np.diff(y) - prior * (rho - 1) * y[:-1], atol=1e-9)
    epochs = results.epochs()
    assert (
        epochs["length"].sum()
        == (smoothed > 0.5).sum()
        == (results.regimes == "mean_reverting").sum()
    )
    assert (smoothed[epochs["start"]] > 0.5).all() and (
        smoothed.shift(-1)[epochs["end"]] < 0.5
    ).all()
    assert results.is_ergodic
    assert results.comparison.loc["Autoregression", "llf"] == pytest.approx(ols(y[1:], y[:-1]).llf)


def test_nested_models(y):
    free, fixed = (
        tur.ACR(y, lags=0).fit(cov_type="oim"),
        tur.ACR(y, rho=0.5, lags=0).fit(cov_type="oim"),
    )
    statistic, pvalue, df = free.compare_lr_test(fixed)
    assert (statistic, df) == (2 * (free.llf - fixed.llf), 1)
    assert pvalue == pytest.approx(free.t_test(([1, 0, 0, 0], 0.5)).pvalue, abs=0.05)
    for other, message in ((tur.ACR(y, lags=1).fit(), "different rows"), (free, "nested")):
        with pytest.raises(ValueError, match=message):
            free.compare_lr_test(other)


def test_boundaries_are_announced():
    rng = np.random.default_rng(0)
    steps = tur.simulate_acr(300, 0.2, -1e6, 1e6 / 9, rng=rng)
    with pytest.warns(ConvergenceWarning, match="step function"):
        results = tur.ACR(steps, trend="n", lags=0).fit()
    assert results.mle_retvals["boundary"] == "step"
    assert np.isnan(results.bse).tolist() == [False, True, True, False]
    assert "step function" in " ".join(str(results.summary(tests=False)).split())
    assert results.t_test("rho = 0").tvalue == pytest.approx(results.tvalues[0])
    assert results.t_test("beta = 0").pvalue == results.pvalues[2] < 0.01
    with pytest.raises(ValueError, match="no standard errors"):
        results.t_test("beta = rho")
    # Reversion that grows rarer with distance pushes beta to zero.
    with pytest.warns(ConvergenceWarning, match="boundary of the parameter space in beta"):
        assert (
            tur.ACR(
                tur.simulate_acr(3000, 0, 3, -2, power=0.5, rng=rng), power=0.5, trend="n", lags=0
            )
            .fit()
            .params[2]
            == 0
        )
    with pytest.warns(ConvergenceWarning, match="always has a unit root"):
        assert (
            not tur.ACR(1.05 ** np.arange(150) + 0.01 * walk(rng, 150), trend="n", lags=0)
            .fit()
            .is_ergodic
        )


def test_franc_lira(shared):
    folder = shared / "data"
    markov = paper.franc_lira(folder)
    assert_allclose(markov.comparison["llf"], [925.958, 902.016, 900.994], atol=1e-3)
    assert_allclose(markov.params.iloc[:3], [0.706, -14.76, 30.28], rtol=1e-3)
    assert paper.franc_lira(folder, power=2).llf == pytest.approx(926.596, abs=1e-3)
    assert paper.paper_mode(folder).llf == pytest.approx(926.299, abs=1e-3)
    best = paper.franc_lira(folder, memory=100)
    direct = acr_twin(best.model.endog, best.params.to_dict(), power=0.5, memory=100).sum()
    assert best.llf == pytest.approx(direct) == pytest.approx(933.464, abs=1e-3)


@pytest.mark.parametrize("design", [paper.SMOOTH, paper.EXAMPLE_1])
def test_default_starts_find_the_global_maximum(design):
    assert_rate(paper.global_optimum(design, 20)[:, 0] < 0.01, 0.95, 1)


@pytest.mark.study
def test_coverage():
    assert_rate(paper.coverage(200), 0.92, 0.98)


@pytest.mark.study
@pytest.mark.parametrize("test, alpha", [("test_unit_root", -99), ("test_linearity", 99)])
def test_size_and_power_of_the_gaussian_simulation(test, alpha):
    def pvalues(nobs, reps, **design):
        def trial(rng):
            results = paper.quiet_fit(tur.ACR(tur.simulate_acr(nobs, **design, rng=rng), lags=0))
            return getattr(results, test)("simulation", reps=19, rng=rng).pvalue

        return study(f"ACR simulation {test} {design}", trial, reps)

    # Each sample costs twenty fits, so the size is checked at a level that few samples can tell.
    assert_rate(pvalues(80, 80, rho=0.8, alpha=alpha, beta=0) <= 0.2, 0.2)
    assert_rate(pvalues(300, 12, rho=0.0, alpha=-8, beta=0.4) <= 0.05, 0.9, 1)


def test_extensions_recover_their_parameters():
    y = tur.simulate_vector_acr(
        4000,
        [-0.3, 0.2],
        [1, -2],
        -4,
        0.2,
        [[1, 0.5], [0.5, 2]],
        lag_coefs=[[0.2, 0], [0.1, 0]],
        rng=0,
    )
    results = tur.VectorACR(y, lags="bic", max_lags=2).fit()
    truth = [-0.3, 0.2, -2, -4, 0.2, 0.2, 0, 0.1, 0, 1, 0.5, 2]
    assert np.abs((results.params - truth) / results.bse).max() < 3.5
    assert results.is_ergodic and results.rho == pytest.approx(0.3, abs=0.1)
    assert_allclose(results.quantile_resid.std(axis=0), 1, atol=0.05)
    truth = [0.1, 0.05, 0.6, -3, 1.5]
    results = tur.ACRGarch(tur.simulate_acr_garch(10_000, *truth, rng=0)).fit()
    assert np.abs((results.params - truth) / results.bse).max() < 3.5
    assert np.std(results.resid / results.conditional_volatility) == pytest.approx(1, abs=0.03)


def test_quasi_likelihood_against_a_particle_filter():
    params, rng, particles = [0.1, 0.05, 0.6, -3, 1.5], np.random.default_rng(0), 5000
    y = tur.simulate_acr_garch(1000, *params, rng=rng)
    variances, exact = np.full(particles, np.mean(y**2)), 0
    for past, now in zip(y, y[1:], strict=False):
        logit, integrated, stationary = garch_step(params, past, variances)
        variances = np.where(rng.random(particles) < special.expit(logit), stationary, integrated)
        weights = stats.norm.pdf(now, scale=np.sqrt(variances))
        exact += np.log(weights.mean())
        variances = rng.choice(variances, particles, p=weights / weights.sum())
    # Within 0.003 for each observation, or 0.2% of the log-likelihood.
    assert tur.ACRGarch(y, trend="n").loglike(params) == pytest.approx(exact, abs=3)


def test_unnested_models_and_starts_outside_the_space_are_refused():
    rate = tur.load_macro()["realint"]
    other_mean = paper.quiet_fit(tur.ACR(rate, power=1, trend="n", rho=0.5, lags=0))
    with pytest.raises(ValueError, match="same trend"):
        tur.ACR(rate, power=1, lags=0).fit().compare_lr_test(other_mean)
    with pytest.raises(ValueError, match="parameter space"):
        tur.ACRGarch(rate).fit([0.9, 0.7, 0.6, -3, 0.2])


def test_a_variance_that_switches_at_a_step_has_no_standard_errors():
    """The curvature there is that of the step's edge, and gave t-ratios of several hundred."""
    with pytest.warns(ConvergenceWarning, match="jumps with every parameter"):
        results = tur.ACRGarch(make_data()["returns"].iloc[:-4]).fit()
    assert results.mle_retvals["boundary"] == "step" and results.bse.isna().all()


def test_a_mean_that_is_not_subtracted_prints_as_zero():
    y = tur.simulate_acr(300, 0.5, -4, 0.3, rng=0) - 1
    assert "towards 0 " in " ".join(str(tur.ACR(y, trend="n").fit().summary(tests=False)).split())
