"""With given weights, every step equals a loop of statsmodels WLS."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import thresholdur as tur
from thresholdur.resampling import innovations
from thresholdur.resampling.innovations import Signs

from ..conformance.cases import make_data
from ..helpers import candidates

DATA = make_data()
Y, X, Z, GAP = (DATA[name].to_numpy() for name in ("y", "x", "z", "gap"))
W = np.exp(np.random.default_rng(0).normal(size=160) + np.linspace(-2, 2, 160))
T, TIME, ONE = np.arange(2, 160), np.arange(1.0, 161), np.ones(160)


def wls(response, *columns, rows=T, **options):
    return sm.WLS(response, np.column_stack(columns), W[rows]).fit(method="qr", **options)


def diff(values, lag=0, rows=T):
    return values[rows - lag] - values[rows - lag - 1]


def gap_of(series, *columns):
    return wls(series, *columns, rows=slice(None)).resid


def check(results, fits):
    """`fits` holds the regression at each candidate."""
    assert_allclose(results.profile, [fit.ssr for fit in fits], rtol=1e-8)
    best = min(fits, key=lambda fit: fit.ssr)
    for name in ("params", "bse", "resid", "wresid", "ssr", "scale", "llf"):
        assert_allclose(getattr(results, name), getattr(best, name), 1e-8, 1e-10, err_msg=name)
    return best


def adjustment(gap, above, *others):
    return wls(diff(gap), gap[T - 1] * above, gap[T - 1] * ~above, diff(gap, 1), *others)


@pytest.mark.parametrize("momentum", [False, True])
@pytest.mark.parametrize("cointegrated", [False, True])
def test_adjustment(momentum, cointegrated):
    model, data = (tur.EndersSiklos, (Y, X)) if cointegrated else (tur.EndersGranger, (GAP,))
    options = {"adjustment": "m" * momentum + "tar", "threshold": "estimate", "trend": "ct"}
    results = model(*data, lags=1, **options).fit(weights=W, cov_type="nonrobust")
    gap = gap_of(data[0], ONE, TIME, *data[1:])
    keys = diff(gap, 1) if momentum else gap[T - 1]
    edges = sorted(-np.array(candidates(-keys.round(9), 0.15)))
    best = check(results, [adjustment(gap, keys.round(9) >= edge) for edge in edges])
    linear = wls(diff(gap), gap[T - 1], diff(gap, 1))
    assert_allclose(results.linear.tvalues, linear.tvalues)
    assert results.test_symmetry(reps=19).statistic == pytest.approx(best.f_test([1, -1, 0]).fvalue)
    test = results.test_cointegration if cointegrated else results.test_unit_root
    assert test(reps=19).statistic == pytest.approx(best.f_test(np.eye(3)[:2]).fvalue)


@pytest.mark.parametrize("momentum", [False, True])
def test_attractor(momentum):
    options = {"adjustment": "m" * momentum + "tar", "attractor": "estimate", "lags": 1}
    results = tur.EndersGranger(GAP, **options).fit(weights=W, cov_type="nonrobust")
    levels = sorted(-np.array(candidates(-GAP[T - 1], 0.15)))
    fits = [
        adjustment(GAP - a, diff(GAP, 1) >= 0, ONE[T])
        if momentum
        else adjustment(GAP - a, GAP[T - 1] >= a)
        for a in levels
    ]
    check(results, fits)


@pytest.mark.parametrize("symmetric", [False, True])
def test_band(symmetric):
    results, gap = (
        tur.BandTAR(GAP, lags=1, symmetric=symmetric).fit(weights=W, cov_type="nonrobust"),
        gap_of(GAP, ONE),
    )

    def fit(low, high):
        last = gap[T - 1]
        outside = last < low - 1e-9, last > high + 1e-9
        return wls(diff(gap), *(last * side for side in outside), diff(gap, 1))

    assert_allclose(results.params, fit(*results.threshold).params, rtol=1e-8)
    if symmetric:
        check(results, [fit(-width, width) for width in results.profile.index])


@pytest.mark.parametrize("unit_mean", [False, True])
def test_tarsur(unit_mean):
    def fit(below):
        level = [Y[T - 1]] * (not unit_mean) + [Y[T - 1] * (below - below.mean())]
        return wls(diff(Y), below, ~below, *level, diff(Y, 1), X[T])

    results = tur.TARSUR(Y, Z, X, lags=1, unit_mean=unit_mean).fit(weights=W, cov_type="nonrobust")
    check(results, [fit(Z[T - 1] <= edge) for edge in candidates(Z[T - 1], 0.15)])


def test_threshold_autoregression():
    def fit(*masks):
        terms = ONE[T], GAP[T - 1], diff(GAP, 1)
        return wls(diff(GAP), *(term * mask for term in terms for mask in masks))

    results, keys = tur.ThresholdAR(GAP, lags=1).fit(weights=W, cov_type="nonrobust"), GAP[T - 1]
    best = check(results, [fit(keys <= edge, keys > edge) for edge in candidates(keys, 0.15)])
    wald = (fit(True).ssr - best.ssr) / best.scale
    assert results.test_linearity(reps=19).statistic == pytest.approx(wald)
    three = tur.ThresholdAR(GAP, lags=1, k_regimes=3, trim=0.3).fit(weights=W)
    edges = candidates(keys, 0.3)
    splits = [(keys <= a, (keys > a) & (keys <= b), keys > b) for a in edges for b in edges]
    least = min(fit(*masks).ssr for masks in splits if masks[1].sum() >= 0.3 * len(T))
    assert three.ssr == pytest.approx(least, rel=1e-8)


def test_threshold_cointegration_and_its_correction():
    rows = np.arange(1, 160)

    def fit(below, **options):
        columns = below, ~below, X[rows] * below, X[rows] * ~below
        return wls(Y[rows], *columns, rows=rows, **options)

    model = tur.ThresholdCointegration(Y, X, Z, leads_lags=None)
    results = model.fit("nonrobust", weights=W)
    best = check(results, [fit(Z[rows - 1] <= edge) for edge in candidates(Z[rows - 1], 0.15)])
    below, hac = Z[rows - 1] <= results.threshold, {"cov_type": "HAC", "cov_kwds": {"maxlags": 3}}
    assert_allclose(model.fit(**hac, weights=W).bse, fit(below, **hac).bse, rtol=1e-8)
    assert_allclose(results.linear.params, wls(Y[rows], ONE[rows], X[rows], rows=rows).params)
    terms = np.diff([X[rows], X[rows] * below, 1.0 * below])
    expected = wls(diff(Y), best.resid[:-1], *terms)
    for system in (
        results.ecm(0, drift=False, cov_type="nonrobust"),
        tur.QuasiECM(Y, X, Z, lags=0, leads_lags=None, drift=False).fit(
            weights=W, cov_type="nonrobust"
        ),
    ):
        assert_allclose([system.params, system.bse], [expected.params, expected.bse], rtol=1e-8)
        assert_allclose(system.long_run.params, results.params)


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC0", "HC3"])
def test_error_correction_system(cov_type):
    gap = gap_of(Y, ONE, X)
    above = gap[T - 1] >= 0
    columns = ONE[T], gap[T - 1] * above, gap[T - 1] * ~above, diff(Y, 1), diff(X, 1)
    fits = [wls(diff(series), *columns, cov_type=cov_type) for series in (Y, X)]
    first = tur.EndersSiklos(Y, X, lags=1).fit(weights=W, cov_type="nonrobust")
    assert_allclose(first.long_run.resid, gap, atol=1e-10)
    for results in (
        first.ecm(1, cov_type=cov_type),
        tur.AsymmetricECM(Y, X, lags=1).fit(cov_type, weights=W),
    ):
        assert_allclose(results.params, np.ravel([fit.params for fit in fits]), rtol=1e-8)
        assert_allclose(results.bse, np.ravel([fit.bse for fit in fits]), rtol=1e-8)
        assert_allclose(results.equations["y"].bse, fits[0].bse, rtol=1e-8)
        test = results.test_granger_causality("x1", "y", reps=19)
        reported = wls(diff(Y), *columns) if cov_type == "HC3" else fits[0]
        assert test.statistic == pytest.approx(reported.tvalues[-1] ** 2)


def test_perron():
    results = tur.MeanBreak(Y, "estimate", form="perron", lags=1).fit(
        weights=W, cov_type="nonrobust"
    )

    def fit(step):
        breaks = step[T], -step[T - 1], diff(step, 1)
        return wls(diff(Y), ONE[T], Y[T - 1], *breaks, diff(Y, 1))

    check(results, [fit(1.0 * (date < TIME)) for date in results.profile.index])


def test_the_lag_order_and_the_selection_are_weighted():
    rows, gap = np.arange(7, 160), gap_of(Z, ONE)

    def aic(lags):
        roots = (gap[rows - 1] * side for side in (gap[rows - 1] >= 0, gap[rows - 1] < 0))
        lagged = (diff(gap, j, rows) for j in range(1, lags + 1))
        return wls(diff(gap, 0, rows), *roots, *lagged, rows=rows).aic

    values, model = np.array([aic(lags) for lags in range(7)]), tur.EndersGranger
    orders = [model(Z, lags="aic", max_lags=6).fit(weights=w).lags for w in (W, None)]
    assert orders[0] == values.argmin() != orders[1]
    selection = tur.threshold_select_order(model, Z, max_lags=6, ic="aic", weights=W)
    assert_allclose(selection.table.sort_values("lags")["aic"], values + 2)  # and the mean
    assert_allclose(selection.model.fit().params, model(Z, lags=orders[0]).fit(weights=W).params)


def test_unit_root_table():
    table = tur.unit_root_table(GAP, ["adf", "kpss", "tar"], lags=1, weights=W, reps=19)
    errors, width = wls(GAP, ONE, rows=slice(None)).wresid, table["lags"][1]
    lagged = [errors[j:] @ errors[: 160 - j] * (1 - j / (width + 1)) for j in range(width + 1)]
    expected = [
        wls(diff(GAP), GAP[T - 1], diff(GAP, 1), ONE[T]).tvalues[0],
        (errors.cumsum() ** 2).mean() / (2 * sum(lagged) - lagged[0]),
        tur.EndersGranger(GAP, lags=1).fit(weights=W).test_unit_root(reps=19).statistic,
    ]
    assert_allclose(table["statistic"], expected, rtol=1e-8)


@pytest.mark.parametrize(
    "test",
    [
        tur.EndersGranger(GAP, attractor="estimate", lags=2).fit(weights=W).test_unit_root,
        tur.EndersSiklos(Y, X, adjustment="mtar", trend="ct").fit(weights=W).test_cointegration,
        tur.BandTAR(GAP, lags="maic").fit(weights=W).test_unit_root,
        tur.ThresholdCointegration(Y, X, Z).fit(weights=W).test_cointegration,
        tur.ThresholdCointegration(Y, X, Z, threshold=0.0).fit(weights=W).test_cointegration,
        tur.ThresholdCointegration(Y, X, Z, threshold=0.0).fit(weights=W).test_threshold,
    ],
)
def test_with_every_sign_positive_a_replication_is_the_data(test, monkeypatch):
    monkeypatch.setattr(innovations, "Signs", lambda values, reps: Signs(0 * values, reps))
    outcome = test(reps=19)
    assert_allclose(outcome.null_distribution, outcome.statistic, rtol=1e-6)


def test_a_second_fit_leaves_the_labels_of_the_first():
    model = tur.EndersGranger(tur.load_macro()["realint"], lags="maic")
    plain, weighted, again = model.fit(), model.fit(weights="volatility"), model.fit()
    assert plain.lags != weighted.lags and plain.model is model is again.model
    for results in (plain, weighted):
        names = ["rho.above", "rho.below", *(f"diff.L{j + 1}" for j in range(results.lags))]
        assert list(results.params.index) == list(results.cov_params()) == names
        assert results.t_test("diff.L1").effect.item() == results.params["diff.L1"]
