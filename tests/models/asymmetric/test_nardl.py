import itertools
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tools.sm_exceptions import ValueWarning
from statsmodels.tsa.ardl import UECM

import thresholdur as tur
from replication.tools import study
from thresholdur.models.asymmetric.nardl import bounds, nulls
from thresholdur.resampling.innovations import SIGNS

from ...conformance.cases import make_data
from ...helpers import ar1, assert_rate, ols, walk, words

DATA = make_data()


def partial_sums(x, threshold=0.0):
    changes = x.diff().fillna(0)
    rises = changes > threshold
    return pd.DataFrame({"pos": (changes * rises).cumsum(), "neg": (changes * ~rises).cumsum()})


def brute_force(y, levels, lags, exog_lags, first=None, controls=()):
    rows = slice(1 + max(lags, *exog_lags) if first is None else first, None)
    columns = [1 + 0 * y, y.shift(), levels.shift(), *(y.diff().shift(j + 1) for j in range(lags))]
    for name, order in zip(levels, exog_lags, strict=True):
        columns += [levels[name].diff().shift(j) for j in range(order + 1)]
    return ols(y.diff().to_numpy()[rows], *(c.to_numpy()[rows] for c in [*columns, *controls]))


def statistics(results):
    tests = [results.test_cointegration(reps=19, statistic=s) for s in ("f", "t", "f-exog")]
    tests += [results.test_symmetry(reps=19, horizon=horizon) for horizon in ("long", "short")]
    return np.array([(test.statistic, test.pvalue) for test in tests]).T


@pytest.mark.parametrize("threshold", [0.0, 0.3])
def test_against_ols(threshold):
    frame = DATA.assign(step=DATA.index.year > 1995)
    options = {"asymmetric": "x", "lags": 2, "exog_lags": {"z": 0, "x": 1}, "fixed": "returns"}
    results = tur.NARDL.from_formula("y ~ x + z + step", frame, threshold=threshold, **options).fit(
        "nonrobust"
    )
    levels = partial_sums(DATA.x, threshold).assign(z=DATA.z)
    fit = brute_force(DATA.y, levels, 2, [1, 1, 0], controls=[1.0 * frame.step, DATA.returns])
    assert_allclose([results.params, results.bse], [fit.params, fit.bse], rtol=1e-8)
    assert_allclose(results.long_run_params, -fit.params[2:5] / fit.params[1])
    unit = np.eye(len(fit.params))
    difference = (fit.params[2] - fit.params[3]) / fit.params[1]
    gradient = (unit[2] - unit[3] - difference * unit[1]) / fit.params[1]
    expected = [
        fit.f_test(unit[1:5]).fvalue,
        fit.tvalues[1],
        fit.f_test(unit[2:5]).fvalue,
        difference**2 / (gradient @ fit.cov_params() @ gradient),
        fit.f_test(unit[7] + unit[8] - unit[9] - unit[10]).fvalue,
    ]
    assert_allclose(statistics(results)[0], expected, rtol=1e-7)
    short = results.test_symmetry("asymptotic", horizon="short")
    assert short.pvalue == pytest.approx(stats.f.sf(expected[-1], 1, fit.df_resid))


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_without_a_split_it_is_the_uecm_of_statsmodels():
    results = tur.NARDL(DATA.y, DATA.x, asymmetric=[], lags=2, exog_lags=1).fit("nonrobust")
    theirs = UECM(DATA.y, 3, DATA[["x"]], 2).fit()
    assert_allclose(results.params, theirs.params, rtol=1e-8)
    effect = results.long_run_summary().loc["x"]
    assert_allclose(effect[["estimate", "std err"]], [-theirs.ci_params["x"], theirs.ci_bse["x"]])
    assert not results.pass_through(reps=0)["difference"].any()
    with pytest.raises(ValueError, match="No regressor is split"):
        results.test_symmetry()


def kardl_data(folder, number):
    if number == 0:
        frame = pd.read_csv(folder / "kardl_turkey.csv")
        return frame.CPI, frame.ER
    if number == 1:
        frame = np.log(pd.read_csv(folder / "oil_gas_weekly.csv"))
        return frame.gas, frame.oil
    frame = pd.read_csv(folder / "syg_data.csv", index_col=0).loc["1982-02":"2003-12"]
    return frame.us_u, frame.us_ip


@pytest.mark.parametrize("number, exog_lags", [(0, 1), (1, 2), (2, 2)])
def test_against_kardl(shared, number, exog_lags):
    fit = json.loads((shared / "reference" / "kardl.json").read_text())[number]
    y, x = kardl_data(shared / "reference" / "data", number)
    # A fit on fewer rows, whose partial sums start a row later, differs in its constant alone.
    late = len(y) - 3 - fit["nobs"]
    results = tur.NARDL(y[late:], x[late:], lags=2, exog_lags=exog_lags).fit("nonrobust")
    skipped = partial_sums(x).iloc[late] @ results.params.iloc[2:4].to_numpy()
    coefs, long_run = (np.array(fit[key]["values"]) for key in ("coef", "long_run"))
    assert (results.nobs, results.ssr) == (fit["nobs"], pytest.approx(fit["ssr"], rel=1e-8))
    assert_allclose(results.params - skipped * np.eye(len(coefs))[0], coefs[:, 0], rtol=1e-8)
    assert_allclose(results.bse[1:], coefs[1:, 1], rtol=1e-8)
    assert_allclose(results.long_run_summary().iloc[:, :2], long_run[:, :2], rtol=1e-8)
    symmetry = [fit["symmetry"][f"{run}_wald_summary"]["values"][0][3] for run in ("long", "short")]
    assert_allclose(statistics(results)[0, [0, 3, 4]], [fit["bounds_F_case3"], *symmetry], 1e-8)
    multipliers = np.array(fit["multipliers"]["values"])[:, 1:] * [1, -1, 1]
    assert_allclose(results.pass_through(len(multipliers) - 1, reps=0), multipliers, rtol=1e-8)


@pytest.mark.parametrize("criterion", ["aic", "bic"])
@pytest.mark.parametrize("lags", [None, 1])
def test_orders_by_criterion(criterion, lags):
    rng = np.random.default_rng(0)
    x = pd.Series(walk(rng, 200))
    y, levels = x + x.diff().shift(2).fillna(0) + ar1(rng, 200, 0.5), partial_sums(x)
    pairs = itertools.product([lags] if lags else range(5), range(5))
    own, shared = min(
        pairs, key=lambda p: getattr(brute_force(y, levels, p[0], [p[1]] * 2, 5), criterion)
    )
    results = tur.NARDL(y, x, lags=lags or criterion, exog_lags=criterion, max_lags=4).fit()
    assert (results.lags, results.exog_lags) == (own, {"x1": shared}) and shared >= 2
    assert_allclose(results.params, brute_force(y, levels, own, [shared] * 2).params)


@pytest.mark.parametrize("order", [1, "aic", "maic"])
def test_replications_equal_fitting_their_samples(order):
    options = {"lags": order, "exog_lags": order, "fixed": DATA.z, "seasonal": True}
    results = tur.NARDL(DATA.y, DATA.x, **options).fit()
    test = bounds.statistic(results._spec)
    null = nulls.null_design(test, results._structure).without(["rho"])
    task = nulls.replications_under(null, test, results.lags)
    draws = task(np.random.default_rng(0), 4)
    errors = SIGNS.draw(np.random.default_rng(0), 4, task.null.shape).times(task.null.scales)
    inertia = task.null.level_coefs
    assert inertia.sum() == pytest.approx(1)
    for draw, shocks in zip(draws, errors.T, strict=True):
        y, path = DATA.y.to_numpy(), DATA.y.to_numpy().copy()
        for t, shock in enumerate(shocks - task.null.resid, len(y) - len(shocks)):
            path[t] += inertia @ (path - y)[t - 1 :: -1][: len(inertia)] + shock
        refit = tur.NARDL(pd.Series(path, DATA.index), DATA.x, **options).fit()
        assert_allclose(draw, statistics(refit)[0, :3], rtol=1e-6)


@given(st.integers(0, 10**6), st.floats(-5, 5))
def test_turning_the_regressor_over_swaps_rises_and_falls(seed, shift):
    y, x = walk(np.random.default_rng(seed), 60, 2).T
    plain, turned = tur.NARDL(y, x).fit(), tur.NARDL(y, shift - x).fit()
    assert_allclose(turned.long_run_params, -plain.long_run_params[::-1], rtol=1e-6)
    assert_allclose(statistics(turned), statistics(plain), rtol=1e-6, atol=1e-9)


def test_the_verdict_needs_all_three():
    rng = np.random.default_rng(0)
    results = tur.NARDL(ar1(rng, 200, 0.3), walk(rng, 200)).fit()
    parts = [results.test_cointegration(statistic=s).pvalue for s in ("f", "t", "f-exog")]
    assert max(parts[:2]) < 0.01 and results.test_cointegration().pvalue == parts[2] > 0.05
    assert "although the bounds F rejects, the regressors' levels may not enter" in words(results)
    assert "raised until the weakest" in words(results)


def test_the_simulated_law_lies_at_the_upper_bound_of_the_tables():
    """Pesaran, Shin and Smith (2001), case III with one regressor: 5.73 and -3.22 at 5%."""

    def points(rng):
        results = tur.NARDL(*walk(rng, 500, 2).T, asymmetric=[], lags=0, exog_lags=0).fit()
        tests = (results.test_cointegration("simulation", 399, rng, statistic=s) for s in "ft")
        return [test.critical_values["5%"] for test in tests]

    assert_allclose(study("bounds", points, 40).mean(axis=0), [5.73, -3.22], rtol=0.04)


def test_size_and_power_of_the_methods_for_normal_errors():
    def trial(effect):
        def rejects(rng):
            x = pd.Series(walk(rng, 150))
            y = x + effect * (x.diff().abs().fillna(0) + 0.2 * partial_sums(x).pos)
            results = tur.NARDL(y + ar1(rng, 150, 0.3), x).fit()
            tests = [results.test_symmetry("asymptotic", horizon=h) for h in ("long", "short")]
            results = tur.NARDL(x + ar1(rng, 150, 1 - effect / 2), x).fit()
            tests.append(results.test_cointegration("simulation", 39, rng, statistic="f"))
            return [test.pvalue <= 0.05 for test in tests]

        return rejects

    null, alternative = study("F law", trial(0), 300).T, study("F law", trial(1), 30).T
    for size, power in zip(null, alternative, strict=True):
        assert_rate(size, 0.04, 0.07)
        assert_rate(power, 0.9, 1)


def test_partial_sums_go_on_in_other_data():
    whole, early = (tur.NARDL(frame.y, frame.x, lags=1).fit() for frame in (DATA, DATA[:100]))
    longer = early.append(DATA.y, DATA.x)
    for rows in (DATA[50:], DATA[100:]):
        applied = early.apply(rows.y, rows.x)
        assert_allclose(applied.resid, longer.resid[applied.resid.index], atol=1e-9)
        assert_allclose(applied.forecast(2, [1.0, 3.0]), longer.forecast(2, [1.0, 3.0]))
    with pytest.warns(ValueWarning, match="between the two samples are unknown"):
        early.apply(DATA.y[120:], DATA.x[120:])
    with pytest.warns(ValueWarning, match="between the two samples are unknown"):
        early.apply(DATA.y[100:].to_numpy(), DATA.x[100:].to_numpy())
    assert_allclose(whole.apply(DATA.y[:90], DATA.x[:90]).resid, whole.resid[:88], atol=1e-9)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"asymmetric": "w"}, "asymmetric"),
        ({"exog_lags": {"w": 1}}, "an order for each"),
        ({"lags": "aic", "exog_lags": "bic"}, "one criterion for both"),
        ({"threshold": "estimate"}, "does not estimate"),
        ({"exog": DATA.x.abs().cumsum()}, "0 below"),
        ({"exog": DATA.x > 0}, "not deterministic"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        tur.NARDL(**{"endog": DATA.y, "exog": DATA.x, **options}).fit()


def test_the_long_run_has_the_degrees_of_freedom_of_the_clusters():
    model = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro(), lags=1)
    by_t, by_normal = (
        model.fit("cluster", {"groups": np.arange(201) // 41}, t) for t in (True, False)
    )
    alpha = 2 * stats.norm.sf(2.7764)  # Student's t with 4
    assert_allclose(by_t.long_run_summary(), by_normal.long_run_summary(alpha), rtol=1e-3)


def test_partial_sums_need_a_constant_unless_the_regressor_starts_at_zero():
    x, noise = walk(np.random.default_rng(0), 200), ar1(np.random.default_rng(1), 200, 0.5)
    for origin, trend, noted in ((20, "n", True), (20, "c", False), (-x[0], "n", False)):
        results = tur.NARDL(x + origin + noise, x + origin, trend=trend).fit()
        assert ("start at zero" in words(results, tests=False)) == noted


@pytest.mark.parametrize("case, trend", [(1, "n"), (2, "c"), (3, "c"), (4, "ct"), (5, "ct")])
def test_the_five_cases_against_statsmodels(case, trend):
    x, options = DATA[["x", "z"]].cumsum(), {"lags": 1, "exog_lags": [1, 2], "trend": trend}
    theirs = UECM(DATA.y, 2, x, {"x": 2, "z": 3}, trend).fit()
    results = tur.NARDL(DATA.y, x, asymmetric=[], case=case, **options).fit()
    plain = tur.NARDL(DATA.y, x, asymmetric=[], **options).fit()
    expected = theirs.bounds_test(case)[0]
    assert results.test_cointegration(reps=19).statistic == pytest.approx(expected, rel=1e-8)
    assert plain.test_cointegration(reps=19, case=case).statistic == pytest.approx(expected)
    if case in (2, 4):
        term = "const" if case == 2 else "trend"
        assert results.long_run_params[term] == pytest.approx(-theirs.ci_params[term])
    with pytest.raises(ValueError, match="needs a model with trend="):
        plain.test_cointegration(case=5 if case < 4 else 1)


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_a_criterion_chooses_an_order_for_each_regressor(criterion):
    rng = np.random.default_rng(0)
    x = pd.DataFrame(walk(rng, 150, 2), columns=["a", "b"])
    y = x.sum(axis=1) + x["b"].diff().shift(3).fillna(0) + ar1(rng, 150, 0.5)
    lags, *orders = min(
        itertools.product(range(4), repeat=3),
        key=lambda p: getattr(brute_force(y, x, p[0], p[1:], 4), criterion),
    )
    results = tur.NARDL(y, x, asymmetric=[], lags=criterion, max_lags=3).fit()
    assert (results.lags, list(results.exog_lags.values())) == (lags, orders)
    assert orders[0] < orders[1]


def test_a_bar_as_in_r_points_to_fixed():
    with pytest.raises(ValueError, match="as in R.*fixed="):
        tur.NARDL.from_formula("y ~ x | z", DATA)
