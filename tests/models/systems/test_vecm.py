"""ThresholdVECM against brute force and statsmodels."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tools.sm_exceptions import ValueWarning
from statsmodels.tsa.vector_ar.vecm import VECM

import thresholdur as tur

from ..._ext.twins import robust_lm
from ...helpers import candidates, walk, words
from .brute_force import by_regime, cointegrated, fits, log_det, short_run

DATA = cointegrated(np.random.default_rng(0))
Y, VECTOR = DATA.to_numpy(), np.array([1, -2.0])
CHANGES, SHORT = short_run(Y, 1)
GAP = Y[1:-1] @ VECTOR
BAND = {"k_regimes": 3, "switch": "adjustment", "inner_root": False}
ORIGIN_FREE = [{}, {"switch": "adjustment"}, {"seasonal": True, "period": 4}]


def regressors(gap, thresholds, switch="all", inner_root=True, short=SHORT, **_):
    if switch == "all":
        return by_regime(np.c_[short[:, 0], gap, short[:, 1:]], gap, thresholds)
    roots = by_regime(gap[:, None], gap, thresholds)
    return np.c_[short[:, 0], roots if inner_root else roots[:, ::2], short[:, 1:]]


def splits(gap, k_regimes, trim, inner=None):
    least = np.ceil(trim * len(gap)) if inner is None else inner
    edges = itertools.combinations_with_replacement(candidates(gap, trim), k_regimes - 1)
    return [e for e in edges if len(e) == 1 or ((gap > e[0]) & (gap <= e[1])).sum() >= least]


@pytest.mark.parametrize("options", [{}, {"k_regimes": 3}, {"switch": "adjustment"}, BAND])
def test_the_search_is_exact(options):
    results = tur.ThresholdVECM(DATA, coint_vector=VECTOR, trim=0.25, lags=1, **options).fit("HC3")
    tried = splits(GAP, options.get("k_regimes", 2), 0.25)
    least, best = min((log_det(CHANGES, regressors(GAP, e, **options)), e) for e in tried)
    assert_allclose([results.profile.min(), *np.ravel(results.threshold)], [least, *best])
    expected = fits(CHANGES, regressors(GAP, best, **options), cov_type="HC3")
    assert_allclose(results.params, np.ravel([fit.params for fit in expected]), 1e-7)
    assert_allclose(results.bse, np.ravel([fit.bse for fit in expected]), 1e-7)
    assert_allclose(results.equations["b"].bse, expected[1].bse, 1e-7)
    given = {"coint_vector": VECTOR, "threshold": results.threshold, "lags": 1}
    again = tur.ThresholdVECM(DATA, **given, **options).fit()
    assert_allclose([*again.params, *again.profile.iloc[:1]], [*results.params, least])


@pytest.mark.parametrize("trend, terms", [("n", "n"), ("c", "co")])
def test_without_a_search_the_vector_is_johansens(trend, terms):
    data = cointegrated(np.random.default_rng(1), slopes=(1, 0.5))
    results = tur.ThresholdVECM(data, trend=trend, lags=2, search_width=0).fit()
    expected = VECM(data, k_ar_diff=2, deterministic=terms).fit().beta[:, 0]
    assert_allclose(results.coint_vector, expected)


@pytest.mark.parametrize("options", [{}, {"switch": "adjustment"}, BAND, {"threshold": -10.0}])
@pytest.mark.parametrize("weights", [None, np.linspace(1, 5, 150)], ids=["plain", "weighted"])
def test_no_vector_on_a_grid_fits_better(options, weights):
    model = tur.ThresholdVECM(DATA, search_width=15, lags=1, **options)
    results = model.fit(weights=weights)
    if "switch" in options:
        options = {**options, "attractor": "mean"}
    slope = results.coint_vector["b"]
    for other in slope + np.r_[0, np.linspace(-0.1, 0.1, 30)]:
        rival = tur.ThresholdVECM(DATA, coint_vector=[1, other], lags=1, **options).fit(
            weights=weights
        )
        assert rival.llf <= results.llf + 1e-6 or rival.regime_probabilities.min() < 0.15
        assert other != slope or rival.llf == pytest.approx(results.llf)


def test_three_series_recover_their_vector():
    data = cointegrated(np.random.default_rng(2), 600, (1, 0.5))
    results = tur.ThresholdVECM(data, lags=0).fit()
    assert_allclose(results.coint_vector, [1, -1, -0.5], atol=0.03)
    assert results.llf >= tur.ThresholdVECM(data, lags=0, coint_vector=[1, -1, -0.5]).fit().llf


@pytest.mark.parametrize("model", [tur.ThresholdVECM, tur.VectorACR, tur.AsymmetricECM])
def test_a_labelled_vector_is_read_by_name(model):
    data = (DATA["a"], DATA["b"]) if model is tur.AsymmetricECM else (DATA,)
    for vector in (pd.Series({"b": -2, "a": 1}), {"b": -2, "a": 1}, pd.Series([1, -2])):
        assert model(*data, coint_vector=vector).coint_vector == (1, -2)
    with pytest.raises(ValueError, match="needs the labels"):
        model(*data, coint_vector={"b": -2, "c": 1})
    with pytest.raises(ValueError, match="'b' in the place of 'a'"):
        model(*data, coint_vector=pd.Series({"b": -2, "c": 1}))


def test_a_search_for_the_vector_keeps_the_trimming_at_a_given_threshold():
    results = tur.ThresholdVECM(DATA, threshold=-10.0, trim=0.45).fit()
    assert results.regime_probabilities.min() >= 0.45
    searched = tur.ThresholdVECM(DATA, trim=0.45).fit()
    assert results.test_linearity(reps=19) == searched.test_linearity(reps=19)
    with pytest.raises(ValueError, match="under no vector"):
        tur.ThresholdVECM(DATA, threshold=-8.5, trim=0.49, search_width=0.01).fit()


def test_a_vector_on_the_edge_warns():
    with pytest.warns(ValueWarning, match="edge of its search range"):
        results = tur.ThresholdVECM(DATA, search_width=0.001).fit()
    assert "edge of its search range" in words(results, tests=False)


@settings(max_examples=8)
@given(st.floats(1e-4, 1e4), st.floats(-1e3, 1e3), st.sampled_from(ORIGIN_FREE))
def test_a_series_units_and_origin_do_not_matter(scale, shift, options):
    moved = DATA.assign(b=scale * (DATA["b"] + shift))
    first, second = (tur.ThresholdVECM(data, **options).fit() for data in (DATA, moved))
    assert first.regimes.equals(second.regimes)
    assert_allclose(second.coint_vector * [1, scale], first.coint_vector, 1e-6)
    for name in ("test_cointegration", "test_linearity"):
        ours, theirs = (getattr(fit, name)(reps=39) for fit in (first, second))
        assert_allclose([ours.statistic, ours.pvalue], [theirs.statistic, theirs.pvalue], 1e-6)


@pytest.mark.parametrize("options", ORIGIN_FREE[::2])
@pytest.mark.parametrize("weights", [None, "volatility"])
def test_the_origin_moves_the_thresholds_interval_with_the_gap(options, weights):
    pair = [tur.ThresholdVECM(d, **options).fit(weights=weights) for d in (DATA, DATA + 1000)]
    assert_allclose(*(fit.conf_int_threshold(reps=39) - fit.gap.mean() for fit in pair), 1e-5)


def test_a_mean_that_changes_no_fit_costs_no_parameter():
    pair = [tur.ThresholdVECM(DATA, attractor=attractor).fit() for attractor in (None, "mean")]
    assert pair[0].aic == pytest.approx(pair[1].aic)


def test_the_statistics_of_regimes():
    results = tur.ThresholdVECM(DATA, coint_vector=VECTOR, trim=0.25, lags=1).fit()
    linear, two = np.c_[SHORT, GAP], regressors(GAP, [results.threshold])
    edges, nobs = candidates(GAP, 0.25), len(GAP)
    apart = [e for e in edges if abs((e >= GAP).sum() - (results.threshold >= GAP).sum()) >= 37]
    three = min(log_det(CHANGES, regressors(GAP, e)) for e in splits(GAP, 3, 0.25))
    expected = {
        ("lm", 1, 2): max(robust_lm(CHANGES, linear.T, linear.T * (e >= GAP)) for e in edges),
        ("lm", 2, 3): max(robust_lm(CHANGES, two.T, linear.T * (e >= GAP)) for e in apart),
        ("lr", 1, 2): nobs * (log_det(CHANGES, linear) - log_det(CHANGES, two)),
        ("lr", 1, 3): nobs * (log_det(CHANGES, linear) - three),
        ("lr", 2, 3): nobs * (log_det(CHANGES, two) - three),
    }
    for (kind, *counts), value in expected.items():
        test = results.test_linearity(reps=19, statistic=kind, k_regimes=counts)
        assert test.statistic == pytest.approx(value)
    assert tur.ThresholdVECM(DATA, lags=5).fit().test_linearity(reps=19).name.endswith("sup-LR")


@pytest.mark.parametrize("attractor", [None, -10.0, "mean"])
def test_seos_statistic(attractor):
    gap = GAP - ((Y @ VECTOR).mean() if attractor == "mean" else attractor or 0)

    def wald(edges):
        x = regressors(gap, edges, **BAND)
        coefs = np.linalg.lstsq(x, CHANGES, rcond=None)[0]
        sigma = (CHANGES - x @ coefs).T @ (CHANGES - x @ coefs) / len(Y)
        cov, values = np.kron(sigma, np.linalg.inv(x.T @ x)[1:3, 1:3]), coefs[1:3].T.ravel()
        return values @ np.linalg.solve(cov, values)

    model = tur.ThresholdVECM(DATA, coint_vector=VECTOR, trim=0.35, attractor=attractor, lags=1)
    expected = max(map(wald, splits(gap, 3, 0.35, inner=0)))
    assert model.fit().test_cointegration(reps=19).statistic == pytest.approx(expected)
    assert ("never crosses zero" in words(model.fit(), tests=False)) == (attractor is None)


def test_a_gap_that_never_crosses_zero_is_noted_only_where_that_matters():
    assert "never crosses" not in words(tur.ThresholdVECM(DATA).fit(), tests=False)
    results = tur.ThresholdVECM(DATA, coint_vector=VECTOR, trend="n").fit()
    assert "equilibrium in this model and" in words(results, tests=False)


def test_an_explosive_gap_is_no_cointegration():
    rng = np.random.default_rng(3)
    x, gap = walk(rng, 150), 1.05 ** np.arange(150) + walk(rng, 150)
    results = tur.ThresholdVECM(np.c_[x + gap, x], coint_vector=[1, -1]).fit()
    assert results.test_cointegration(reps=99).pvalue == 1


def test_the_gap_is_net_of_the_relations_terms():
    time = np.arange(150.0)
    step = 1.0 * (time > 70)
    options = {"coint_vector": VECTOR, "trend": "ct", "fixed_long_run": step}
    results = tur.ThresholdVECM(Y, **options).fit()
    assert_allclose(results.gap, fits((Y @ VECTOR)[:, None], time**0, time, step)[0].resid)


@pytest.mark.parametrize("options", [{}, {**BAND, "trend": "ct"}])
def test_paths_follow_the_equations(options):
    results = tur.ThresholdVECM(DATA, lags=2, **options).fit()
    start = np.array([3])
    path = results._dynamics().recursion.paths(start, results._resid[None], np.zeros((1, 147)))
    assert_allclose(path[0], Y[3:])


def test_roots_by_regime():
    results = tur.ThresholdVECM(DATA, coint_vector=VECTOR, lags=1).fit()
    for regime, root in results.max_roots.items():
        lag = [[results.params[f"{a}.diff.{b}.L1.{regime}"] for b in "ab"] for a in "ab"]
        first = np.eye(2) + np.outer(results.adjustment[regime], VECTOR) + lag
        roots = np.linalg.eigvals(np.block([[first, -np.array(lag)], [np.eye(2, 4)]]))
        assert root == pytest.approx(np.abs(roots[np.abs(roots - 1) > 1e-9]).max())
    assert results.is_stable.all()


def test_only_the_lags_that_do_not_switch_keep_the_normal_law():
    searched = tur.ThresholdVECM(DATA, switch="adjustment", lags=1).fit()
    normal = np.isclose(np.diff(searched.conf_int()).ravel(), 2 * 1.959964 * searched.bse)
    assert list(normal) == ["diff" in name for name in searched.params.index]
    assert_allclose(searched.equations["a"].pvalues, searched.pvalues[:5])


@pytest.mark.parametrize(
    "options, message",
    [
        ({"inner_root": False}, "k_regimes=3"),
        ({"k_regimes": 4}, "k_regimes"),
        ({"search_width": -1}, "0 or more"),
        ({"attractor": 1.0}, "pass coint_vector"),
        ({"attractor": "mean", "trend": "n"}, "trend='c'"),
        ({"coint_vector": [1, -1, 0]}, "one weight for each"),
        ({"fixed": np.sin(DATA["a"]).rename("rho")}, "taken by the model"),
        ({"lags": 40}, "Too few rows"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        tur.ThresholdVECM(DATA, **options).fit()


def test_bad_requests():
    with pytest.raises(ValueError, match="joined by \\+, and pass controls as fixed="):
        tur.ThresholdVECM.from_formula("a ~ b", DATA)
    with pytest.raises(ValueError, match="collinear"):
        tur.ThresholdVECM(DATA.assign(c=DATA["a"] - DATA["b"])).fit()
    results = tur.ThresholdVECM(DATA, coint_vector=VECTOR, trim=0.4).fit()
    with pytest.raises(ValueError, match="statistic='lr'"):
        results.test_linearity(k_regimes=(1, 3))
    with pytest.raises(ValueError, match="trim below 1/3"):
        results.test_linearity(k_regimes=(2, 3))


def test_identified_keeps_the_default_origin_of_an_estimated_vector():
    data = tur.load_macro()[["tbilrate", "infl"]] + [30, 0]
    default, named = (
        tur.ThresholdVECM(data, switch="adjustment", attractor=attractor, search_width=0)
        .fit()
        .tidy(identified=True, reps=19)
        for attractor in (None, "mean")
    )
    assert_allclose(default, named)


def test_switching_names_the_adjustment_as_switch_does():
    data = tur.load_macro()[["tbilrate", "infl"]]
    named, other = (
        tur.ThresholdVECM(data, lags=1, **o).fit()
        for o in ({"switching": ["rho"]}, {"switch": "adjustment"})
    )
    assert named.params.equals(other.params) and "infl.diff.infl.L1" in named.params
    with pytest.raises(ValueError, match=r"switching must be \['rho'\]"):
        tur.ThresholdVECM(data, switching=["const"])
