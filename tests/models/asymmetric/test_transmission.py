"""The conditional equation, given paths, pass-through and the long-run slope."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from arch.unitroot.cointegration import DynamicOLS
from matplotlib import pyplot
from numpy.testing import assert_allclose

import thresholdur as tur
from replication import transmission

from ...conformance.cases import make_data
from ...helpers import assert_rate, candidates, ols

DATA = make_data()
GAP = ols(DATA.y, np.ones(160), DATA.x).resid
DY, DX = DATA.y.diff(), DATA.x.diff()


def by_sign(*changes):
    return [part for change in changes for part in (change.clip(lower=0), change.clip(upper=0))]


def roots(above):
    return [GAP.shift() * above, GAP.shift() * ~above]


def from_row(first, response, *columns):
    return ols(response[first:], *(column[first:] for column in columns))


def test_the_conditional_equation_against_ols():
    first = tur.EndersSiklos(DATA.y, DATA.x, lags=0).fit()
    results = first.ecm(1, conditional=True, split=True, cov_type="nonrobust")
    changes = by_sign(DY.shift(), DX, DX.shift())
    fit = from_row(2, DY, np.ones(160), *roots(GAP.shift() >= 0), *changes)
    assert_allclose([results.params, results.bse], [fit.params, fit.bse], rtol=1e-8)
    unit = np.eye(9)
    for test, contrast in [
        (results.test_symmetry("asymptotic"), unit[1] - unit[2]),
        (results.test_lag_symmetry("x", "y", 0, method="asymptotic"), unit[5] - unit[6]),
        (results.test_granger_causality("x", "y", method="asymptotic"), unit[7:]),
        (results.test_cumulative_symmetry("x", "y", method="asymptotic"), [0] * 5 + [1, -1] * 2),
    ]:
        assert test.pvalue == pytest.approx(fit.f_test(contrast).pvalue)


@pytest.mark.parametrize("outside", [True, False])
def test_a_search_on_a_delayed_variable(outside):
    options = {"threshold_var": DATA.z if outside else None, "delay": 3, "threshold": "estimate"}
    first = tur.EndersSiklos(DATA.y, DATA.x, **options).fit()
    key = (DATA.z if outside else GAP).shift(3)
    fits = {-r: from_row(3, GAP.diff(), *roots(key >= -r)) for r in candidates(-key[3:], 0.15)}
    best = min(fits, key=lambda threshold: fits[threshold].ssr)
    assert_allclose([first.threshold, *first.params], [best, *fits[best].params])
    system = from_row(3, DX, np.ones(160), *roots(key >= best), DY.shift(), DX.shift())
    assert_allclose(first.ecm().equations["x"].params, system.params)


@pytest.mark.parametrize("options", [{}, {"threshold": "estimate"}, {"attractor": "estimate"}])
def test_equations_and_the_system_agree_on_valid_p_values(options):
    results = tur.AsymmetricECM(DATA.y, DATA.x, **options).fit("HC1")
    assert_allclose(pd.concat(fit.pvalues for fit in results.equations.values()), results.pvalues)
    assert_allclose(
        pd.concat(fit.conf_int() for fit in results.equations.values()), results.conf_int()
    )


def test_statsmodels_own_summaries_show_the_valid_answers():
    long_run = tur.EndersSiklos(DATA.y, DATA.x).fit().long_run
    lower, upper = long_run.conf_int().loc["x"]
    assert upper - lower > 2 * 1.96 * long_run.bse["x"]
    assert f"{lower:.3f}" in str(long_run.summary()) and f"{upper:.4f}" in str(long_run.summary2())
    assert long_run.f_pvalue == long_run.pvalues["x"]
    assert long_run.fvalue == pytest.approx(long_run.tvalues["x"] ** 2)


def test_a_system_on_a_given_path_is_the_conditional_model():
    past, path = DATA[:-4], DATA.x[-4:]
    system, single = (
        tur.AsymmetricECM(past.y, past.x, conditional=kind).fit() for kind in (False, True)
    )
    ahead = system.forecast(4, path, reps=20_000)
    assert_allclose(ahead.x, path)
    assert ahead.y.iloc[0] == pytest.approx(single.forecast(1, path).item())
    assert_allclose(ahead.y, single.forecast(4, path, reps=20_000), atol=0.1)
    assert_allclose(system.pass_through(reps=0), single.pass_through(reps=0), atol=1e-9)


def by_hand(results, size, steps, above):
    b, slope = results.equations["y"].params, ols(DATA.y, np.ones(160), DATA.x).params.iloc[1]
    y, x = [0.0, 0.0], [0.0] * 502 + [size] * (steps + 1)  # 500 periods to come to rest

    def push(name, change):
        return b[f"diff.{name}.{'pos' if change > 0 else 'neg'}"] * change

    for t in range(2, steps + 503):
        before, gap = (y[t - j] - slope * x[t - j] for j in (2, 1))
        share = above(gap, gap - before)
        step = b["const"] + (share * b["rho.above"] + (1 - share) * b["rho.below"]) * gap
        step += push("y.L1", y[t - 1] - y[t - 2]) + push("x.L0", x[t] - x[t - 1])
        y.append(y[-1] + step + push("x.L1", x[t - 1] - x[t - 2]))
    return np.array(y[502:]) - y[501]


@pytest.mark.parametrize(
    "options, regime, above",
    [
        ({"threshold": 0.2}, None, lambda gap, change: gap >= 0.2),
        ({"threshold": -0.1, "adjustment": "mtar"}, None, lambda gap, change: change >= -0.1),
        ({"threshold_var": DATA.z}, "below", lambda *_: 0),
        ({"threshold_var": DATA.z}, None, lambda *_: (DATA.z[1:-1] >= 0).mean()),
    ],
)
def test_pass_through_against_a_loop(options, regime, above):
    results = tur.AsymmetricECM(DATA.y, DATA.x, conditional=True, split=True, **options).fit()
    rise, fall = (sign * by_hand(results, 3 * sign, 9, above) for sign in (1, -1))
    table = results.pass_through(9, size=3, regime=regime, reps=0)
    assert_allclose(table, np.c_[rise, fall, rise - fall], atol=1e-10)


def test_a_nardl_passes_through_what_its_forecasts_do():
    results, level = tur.NARDL(DATA.y, DATA.x, lags=2).fit(), DATA.x.iloc[-1]
    up, still, down = (results.forecast(9, np.full(9, level + move)) for move in (2, 0, -2))
    table = results.pass_through(8, size=2, reps=0)
    assert_allclose(table[["rise", "fall"]], np.c_[up - still, still - down], atol=1e-9)
    assert_allclose(results.pass_through(500, reps=0).iloc[-1, :2], results.long_run_params)


@pytest.mark.parametrize("model", [tur.NARDL, tur.AsymmetricECM])
def test_bands_and_their_plot(model):
    results, options = model(DATA.y, DATA.x).fit(weights="volatility"), {"reps": 39, "rng": 1}
    table = results.pass_through(5, **options)
    curves, sides = ("rise", "fall", "difference"), ("", "_lower", "_upper")
    assert list(table) == [curve + side for curve in curves for side in sides]
    assert (results.pass_through(5, alpha=0.5, **options).rise_upper < table.rise_upper).all()
    scaled = model(DATA.y * 1e6, DATA.x * 1e-3).fit(weights="volatility")
    assert_allclose(scaled.pass_through(5, size=1e-3, **options) / 1e6, table, atol=1e-6)
    top, bottom = results.plot_pass_through(5, **options).axes
    drawn = [line.get_ydata() for line in (*top.lines[:2], bottom.lines[0])]
    assert_allclose(np.transpose(drawn), table[list(curves)])
    for bad in ({"impulse": "y"}, {"size": 0}, {"regime": "above"}):
        with pytest.raises(ValueError, match=next(iter(bad))):
            results.pass_through(**bad)


@pytest.mark.parametrize(
    "name, samples, draws",
    [("NARDL", 40, 39), ("Conditional ECM", 40, 39)]
    + [pytest.param(name, 400, 199, marks=pytest.mark.study) for name in transmission.MARKETS],
)
def test_bands_cover(name, samples, draws):
    hits = transmission.band_coverage(name, "normal", samples, draws)
    assert 0.9 <= hits.mean() <= 0.98
    for cell in hits[:, :, 1:].reshape(samples, -1).T:
        assert_rate(cell, 0.9, 0.98)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_dynamic_ols_against_arch(trend):
    ours = tur.EndersSiklos(DATA.y, DATA.x, trend=trend).fit().dynamic_ols(2, bandwidth=5)
    model = DynamicOLS(DATA.y, DATA[["x"]], trend, lags=2, leads=2)
    theirs = model.fit("unadjusted", "bartlett", 5)
    assert_allclose(ours.resid, theirs.resid, atol=1e-9)
    assert_allclose([ours.params["x"], ours.bse["x"]], [theirs.params["x"], theirs.std_errors["x"]])
    expected = (theirs.params["x"] - 1) / theirs.std_errors["x"]
    assert ours.t_test("x = 1").tvalue.item() == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_dynamic_ols_chooses_its_order_as_arch_does():
    y = DATA.y + 2 * DX.shift(2).fillna(0)
    ours = tur.EndersSiklos(y, DATA.x).fit().dynamic_ols("bic", max_lags=5)
    theirs = DynamicOLS(y, DATA[["x"]], common=True, max_lag=5, max_lead=5, method="bic").fit()
    assert ours.leads_lags == theirs.lags == 2


@pytest.mark.parametrize("errors", ["normal", "falls"])
def test_the_slopes_intervals_cover(errors):
    default, kernel, nardl = transmission.slope_coverage(0.8, errors, 150).T
    assert_rate(default, 0.91, 0.96)
    assert_rate(nardl, 0.91, 0.96)
    assert kernel.mean() < default.mean()


def test_irf_and_fevd_take_a_cholesky_order():
    results, options = tur.AsymmetricECM(DATA.y, DATA.x).fit(), {"reps": 0, "paths": 50}
    cov = results.sigma_u.to_numpy()
    first, last = (results.irf(0, impulse=name, order=["x", "y"], **options) for name in "xy")
    assert_allclose([first.iloc[0], last.iloc[0]], [[cov[0, 1] / cov[1, 1], 1], [1, 0]])
    shares = results.fevd(1, order=["x", "y"], paths=50).iloc[0]
    assert_allclose([shares["x", "x"], shares["y", "x"]], [1, cov[0, 1] ** 2 / np.diag(cov).prod()])
    with pytest.raises(ValueError, match="order must name each"):
        results.irf(order=["x"])


@pytest.mark.study
@pytest.mark.parametrize(
    "file, names", [("data/oil_gas_weekly", "gas oil"), ("daVich", "price_vi price_ch")]
)
def test_from_a_file_to_the_figure(shared, file, names, monkeypatch, tmp_path, capsys):
    script = Path(__file__).parents[3] / "examples" / "price_transmission.py"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["", str(shared / f"reference/{file}.csv"), *names.split()])
    runpy.run_path(str(script))
    assert capsys.readouterr().out.count("Conclusion at 5%") == 3
    assert pyplot.imread(tmp_path / "pass_through.png").std() > 0
