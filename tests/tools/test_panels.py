"""panel_unit_root, the table's panel, and half-lives of many units."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.unitroot import ADF
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests
from statsmodels.tools.sm_exceptions import ValueWarning

import thresholdur as tur
from replication import panels as designs
from replication.tools import study
from thresholdur.stattests import panels
from thresholdur.tools.catalogue import TESTS

from ..helpers import assert_rate

RNG = np.random.default_rng(0)
DATES = pd.period_range("1990Q1", periods=80, freq="Q", name="date")
SHOCKS = RNG.standard_normal((80, 1)) + RNG.standard_normal((80, 4))
WIDE = pd.DataFrame(designs.levels(SHOCKS, np.array([1, 1, 0.3, 1])), DATES, list("ABCD"))
RAGGED = WIDE.assign(A=WIDE["A"][12:], D=WIDE["D"][:-9])
LONG = RAGGED.melt(var_name="country", value_name="q", ignore_index=False).dropna().reset_index()


def run(data=RAGGED, test="adf", **options):
    return tur.panel_unit_root(data, test, **{"reps": 99, **options})


def records(shared, *tests):
    found = json.loads((shared / "reference" / "unit_roots" / "panels.json").read_text())
    return [r for r in found if r["test"] in tests and "failed" not in r["status"]]


def test_the_statistics_of_other_packages(shared):
    data, checked = pd.read_csv(shared / "reference" / "data" / "ppp_panel.csv"), 0
    names = {"panel_ips": "adf", "panel_cips": "cips", "ucar_omay": "kss"}
    for record in records(shared, *names):
        options, result = record["options"], record["result"]
        trend = "ct" if options["trend"] in ("ct", "trend") else "c"
        ours = run(data, names[record["test"]], trend=trend, lags=options["lags"], reps=19)
        theirs = np.array(result.get("unit_t") or result["per_unit_tstat"])
        if options.get("dfcor") is False:
            nobs = ours.units["nobs"].to_numpy(float)
            theirs *= np.sqrt(1 - (options["lags"] + 1 + len(trend)) / nobs)
        assert_allclose(ours.units["statistic"], theirs, rtol=1e-8)
        assert ours.statistic == pytest.approx(theirs.mean(), 1e-8)
        checked += 1
    assert checked == 11


def test_bootur_s_statistics_at_its_lags(shared):
    """It demeans first, and does not correct the variance for degrees of freedom."""
    data = pd.read_csv(shared / "reference" / "data" / "ppp_panel.csv", index_col=0)
    confirmed = [r["result"] for r in records(shared, "boot_panel") if "confirmed" in r["status"]]
    at_order = {k: run(data - data.mean(), trend="n", lags=k, reps=19).units for k in range(5)}
    for result in confirmed:
        for j, (lags, theirs) in enumerate(zip(result["unit_lags"], result["unit_t"], strict=True)):
            ours, nobs = at_order[lags].iloc[j][["statistic", "nobs"]]
            assert ours * np.sqrt(nobs / (nobs - lags - 1)) == pytest.approx(theirs, 1e-8)
    assert len(confirmed) == 3


def test_units_have_their_own_statistics_and_the_panel_their_mean():
    panel = run(lags=2)
    theirs = [ADF(own.dropna(), 2).stat for _, own in RAGGED.items()]
    assert_allclose(panel.units["statistic"], theirs)
    assert panel.statistic == pytest.approx(np.mean(theirs))
    assert panel.units["nobs"].tolist() == [65, 77, 77, 68]


def test_the_stationary_unit_is_found():
    panel = run(reps=199)
    assert panel.units.query("adjusted <= 0.05").index.tolist() == ["C"]
    assert "whose test does: C." in " ".join(str(panel).split())


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_cips_against_ols(trend):
    mean = RAGGED.diff().mean(axis=1).fillna(RAGGED.iloc[0].mean()).cumsum()
    panel = run(test="cips", trend=trend, lags=1)
    for name, y in RAGGED.items():
        terms = [y.shift(), y.diff().shift(), mean.shift(), mean.diff(), mean.diff().shift()]
        rows = pd.concat([y.diff(), *terms], axis=1).dropna().to_numpy()
        design = rows[:, 1:] if trend == "n" else sm.tsa.add_trend(rows[:, 1:], trend)
        expected = sm.OLS(rows[:, 0], design).fit().tvalues[0]
        assert panel.units.loc[name, "statistic"] == pytest.approx(expected)


def test_the_replications_of_cips_repeat_the_data_s_procedure(monkeypatch):
    samples, simulate = [], tur.resampling.shared_signs.Together.simulate

    def kept(null, signs):
        samples.append(simulate(null, signs))
        return samples[-1]

    monkeypatch.setattr(tur.resampling.shared_signs.Together, "simulate", kept)
    draws = run(test="cips", reps=19).null_distribution
    again = [run(samples[0][:, j], "cips", reps=19).statistic for j in range(6)]
    assert_allclose(draws[:6], again)


def test_cd_by_its_definition():
    resid = pd.DataFrame({
        name: sm.OLS(y.diff(), sm.add_constant(y.shift()), missing="drop").fit().resid
        for name, y in RAGGED.items()
    })  # fmt: skip
    pairs = [resid[[a, b]].dropna() for a in resid for b in resid if a < b]
    expected = sum(np.sqrt(len(own)) * np.corrcoef(own.T)[0, 1] for own in pairs) / np.sqrt(6)
    test = run(lags=0).cross_dependence
    assert test.statistic == pytest.approx(expected) and test.pvalue < 1e-4


@pytest.mark.parametrize("loading, low, high", [(0, 0.03, 0.075), (0.5, 0.9, 1)])
def test_size_and_power_of_cd_when_volatility_falls(loading, low, high):
    def trial(rng):
        shocks = rng.standard_normal((60, 10)) + loading * rng.standard_normal((60, 1))
        return panels.cross_dependence(shocks * np.repeat([[4], [1], [1]], 20, 0)).pvalue <= 0.05

    assert low <= study(f"CD {loading}", trial, 1000).mean() <= high


@pytest.mark.parametrize("test", [name for name in TESTS if name != "acr"])
def test_signs_are_shared_by_date(test):
    """The copy has other ends, and so would be out of step if signs were shared by row."""
    y = pd.Series(SHOCKS.T.ravel()[:200]).cumsum()
    data = pd.DataFrame({"y": y[1:], "copy": y[:-2], "moved": y.shift(-2)})
    lags = {} if TESTS[test].bandwidth else {"lags": 0}
    draws = [own.null_distribution for own in run(data, test, reps=199, **lags).tests.values()]
    _, same_dates, other_dates = np.corrcoef(draws)[0]
    assert same_dates > 0.6 and abs(other_dates) < 0.3


def test_acr_shares_its_signs_too():
    panel = run(pd.DataFrame({"y": WIDE["B"], "twice": 2 * WIDE["B"]}), "acr", lags=0, reps=19)
    assert_allclose(*(own.null_distribution for own in panel.tests.values()), atol=0.02)


def test_failed_replications_of_one_unit_leave_the_others_in_step():
    """Without a constant, a walk that stays on one side of zero has no threshold regression."""
    walk = WIDE["B"] - WIDE["B"].mean()
    data = pd.DataFrame({"a": walk, "failing": WIDE["A"] - WIDE["A"].quantile(0.2), "b": 3 * walk})
    options = {"trend": "n", "lags": 0, "reps": 399}
    three, two = run(data, "tar", **options), run(data[["a", "b"]], "tar", **options)
    assert np.isfinite(three.tests["failing"].null_distribution).all()
    for panel in (three, two):
        assert_allclose(panel.tests["a"].null_distribution, two.tests["b"].null_distribution)


@pytest.mark.parametrize("test", ["adf", "cips"])
@pytest.mark.parametrize(
    "data, options",
    [
        (LONG, {}),
        (LONG.sample(frac=1, random_state=0), {}),
        (LONG.astype({"date": str, "country": "category", "q": str}), {}),
        (LONG.set_index(["country", "date"]), {}),
        (LONG.set_index(["date", "country"])["q"].rename_axis([None, None]), {}),
        (LONG.assign(iso=LONG["country"].str.lower()), {}),
        (LONG.set_index("country"), {}),
        (LONG.set_index("date"), {}),
        (LONG.set_index(["country", "date"]).unstack("country"), {}),
        (
            LONG.assign(date=LONG["date"].dt.year, qtr=LONG["date"].dt.quarter),
            {"time": ["date", "qtr"]},
        ),
        (LONG.assign(date=LONG["date"].array.asi8), {"unit": "country", "time": "date"}),
        (LONG.assign(country=LONG["country"] + np.where(LONG.index % 2, " ", ""), code="X"), {}),
        (RAGGED[::-1].reset_index(), {}),
        ({name: own.dropna() for name, own in RAGGED.items()}, {}),
    ],
)
def test_every_layout_gives_the_same(data, options, test):
    ours, clean = run(data, test, reps=19, **options), run(test=test, reps=19)
    pd.testing.assert_frame_equal(ours.units.sort_index(), clean.units, check_index_type=False)
    assert_allclose(ours.null_distribution, clean.null_distribution)


@pytest.mark.parametrize("test", ["adf", "cips", "band"])
def test_invariant_to_scale_level_and_workers(test):
    moved, clean = run(5 - 100 * RAGGED.to_numpy(), test), run(test=test)
    assert_allclose(moved.null_distribution, clean.null_distribution, rtol=1e-6)
    pd.testing.assert_frame_equal(run(test=test, n_jobs=2).units, clean.units)


@pytest.mark.parametrize(
    "data, options, message",
    [
        (LONG.assign(country=LONG["country"].map(ord) / 2), {}, "stacked.*unit="),
        (LONG.assign(row=[f"r{j}" for j in LONG.index]), {}, "'country' or 'row'.*unit="),
        (LONG.assign(more=1.0), {}, "one column of values"),
        (pd.concat([LONG, LONG[:1]]), {}, "several rows for A at 1993Q1"),
        (LONG.assign(country=LONG["country"][1:]), {}, "without a unit or a date"),
        (LONG, {"unit": "state"}, "unit must name"),
        (LONG.drop(columns="date"), {"unit": "country"}, "need dates"),
        (WIDE.set_axis(range(1940, 2020)).T, {}, "dates in the columns, such as 2019"),
        (WIDE["A"], {}, "two or more units"),
        (WIDE[["A", "A", "B"]], {}, "Several units are named 'A'"),
        (WIDE[["A"]].assign(flat=1.0), {}, "too few. flat is constant"),
        (WIDE.sub(WIDE.mean(axis=1), axis=0), {"test": "cips"}, "mean hardly moves"),
        (WIDE, {"method": "simulation"}, "method must be"),
        (WIDE, {"adjust": "bonferroni"}, "adjust must be"),
        (np.ones((9, 501)), {"adjust": "fdr_stepdown"}, "up to 500 units"),
        (np.ones((9, 5001)), {}, "5,000 units"),
        (np.ones((9, 600)), {"reps": 99_999}, "Lower reps"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(ValueError, match=message):
        run(data, **options)


@pytest.mark.parametrize("test", ["adf", "cips"])
def test_a_unit_that_cannot_be_tested_is_named_and_has_no_part(test):
    data = RAGGED.assign(flat=1.0, holed=WIDE["B"].drop(DATES[30]), short=WIDE["B"][:6])
    with pytest.warns(ValueWarning, match="3 of 7 units are left out: flat, holed, short"):
        panel = run(data, test, lags=2)
    clean = run(test=test, lags=2)
    assert_allclose(panel.null_distribution, clean.null_distribution)
    assert_allclose(panel.units["adjusted"][:4], clean.units["adjusted"])
    assert [*panel.tests] == [*RAGGED] and panel.units["pvalue"][4:].isna().all()
    assert "first at 1997Q3" in " ".join(str(panel).split())


def test_dropped_rows_keep_their_dates():
    data = pd.DataFrame({"y": WIDE["B"], "holed": WIDE["B"].drop(DATES[[60, 70]])})
    tests = run(data, missing="drop", lags=0, reps=199).tests.values()
    assert np.corrcoef([own.null_distribution for own in tests])[0, 1] > 0.7


@pytest.mark.parametrize("test", ["adf", "cips", "tar"])
def test_a_common_outlier_does_not_decide(test):
    walks = WIDE[["A", "B", "D"]]
    dipped = run(walks.sub(40.0 * (np.arange(80) == 50), axis=0), test, lags=0)
    assert dipped.pvalue == pytest.approx(run(walks, test, lags=0).pvalue, abs=0.1)
    assert "A (o)" in str(dipped) and (dipped.units["without_outliers"].abs() < 6).all()
    assert dipped.units["outliers"].str.contains("2002Q3").all()


def test_closed_gaps_are_in_the_printout():
    with pytest.warns(ValueWarning, match="skip"):
        panel = run(WIDE.assign(A=WIDE["A"].drop(DATES[9])).drop(DATES[30:37]), missing="drop")
    assert all(part in " ".join(str(panel).split()) for part in ("after 1997Q2", "up: A (1)."))


def test_adjustments_are_ordered_and_holm_is_statsmodels():
    found = {name: run(adjust=name, reps=499).units for name in (*panels.ADJUSTMENTS, "none")}
    pvalues = found["none"]["pvalue"]
    assert_allclose(found["holm"]["adjusted"], multipletests(pvalues, method="holm")[1])
    assert (found["stepdown"]["adjusted"] <= found["holm"]["adjusted"] + 1e-12).all()
    assert all((own["adjusted"] >= pvalues).all() for own in found.values())


def test_the_table_has_the_panel_s_figures():
    table = tur.unit_root_table(LONG, ["kpss", "cips"], view="paper", reps=99)
    rows, joint = table.tidy().query("form == 'levels'"), table.tidy("panel")
    for place, test in enumerate(["kpss", "cips"]):
        panel = run(test=test)
        assert_allclose(rows.query("test == @test")["adjusted"], panel.units["adjusted"])
        assert joint.loc[place, ["statistic", "pvalue"]].tolist() == [panel.statistic, panel.pvalue]
        assert table.as_frame().loc["Panel"].iloc[0, place].startswith(f"{panel.statistic:.2f}")


def test_a_result_is_pickled_and_printed_in_every_format():
    panel = run(RAGGED.rename(columns={"A": "R&D_1"}), "zivot_andrews", reps=19)
    assert str(pickle.loads(pickle.dumps(panel))) == str(panel)
    assert r"R\&D\_1" in panel.as_latex() and panel.units["break_date"]["C"] in panel.as_html()


def test_half_lives_are_each_unit_s_own():
    with pytest.warns(ValueWarning, match="left out: flat"):
        table = tur.half_life_table(RAGGED.assign(flat=1.0), tur.EndersGranger, lags=1, reps=39)
    own = tur.EndersGranger(RAGGED["A"], lags=1).fit().half_life_table(reps=39)
    assert_allclose(table.loc["A"], own.loc["all"])
    assert table.loc["flat"].isna().all() and "flat is constant" in table.as_text()
    both = tur.half_life_table(LONG, tur.EndersGranger, lags=1, reps=0, by_regime=True)
    assert_allclose(both.loc["A", "estimate"], own["estimate"])


def test_linear_half_lives_and_their_plot():
    table = tur.half_life_table(WIDE[["B", "C"]], lags=0, reps=39)
    root = sm.tsa.AutoReg(WIDE["B"], 1).fit().params.iloc[1]
    assert table.loc["B", "estimate"] == pytest.approx(np.log(0.5) / np.log(root))
    (ax,) = table.plot_intervals().axes
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["B", "C"]
    estimates, arrows = ax.lines
    assert_allclose(estimates.get_xdata(), table["estimate"])
    assert arrows.get_ydata().tolist() == [0] and np.isinf(table.loc["B", "upper"])


@pytest.mark.parametrize("test", ["adf", "cips"])
def test_size_with_all_that_is_shared(test):
    joint, some, _ = designs.false_rejections(test, "ragged", 250).T
    assert_rate(joint, 0.03, 0.085)
    assert_rate(some, 0.03, 0.085)


@pytest.mark.parametrize("test", ["adf", "cips", "kss"])
def test_power_where_single_tests_have_little(test):
    def trial(rng):
        data = designs.levels(rng.standard_normal((60, 10)), 0.85)
        return run(data, test, reps=39, lags=0, rng=rng).pvalue <= 0.05

    assert study(f"panel power {test}", trial, 15).mean() >= 0.7
