"""The rows and columns of compare, and results in other packages' tables."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests

import thresholdur as tur

from ..conformance.cases import make_data

DATA = make_data()


@pytest.fixture(scope="module")
def ecm():
    return tur.AsymmetricECM(DATA.y, DATA.x, lags=2, split=True).fit()


@pytest.fixture(scope="module")
def gap():
    return tur.EndersSiklos(DATA.y, DATA.x, lags=2).fit()


def printed(*fits, **options):
    return tur.compare(fits, reps=19, **options).as_frame(by_equation=True)


def names(frame):
    return [name for name in frame.index if name]


def test_a_system_has_a_column_for_each_equation(ecm):
    frame = printed(ecm, digits=6, stats=["tests", "rsquared", "sigma"]).droplevel(0, axis=1)
    assert list(frame) == ["y", "x"]
    for name in frame:
        change = DATA[name].diff().loc[ecm.resid.index]
        ssr = (ecm.resid[name] ** 2).sum()
        figures = frame[name].str.rstrip("*")
        assert float(figures["R-squared"]) == pytest.approx(
            1 - ssr / len(change) / change.var(ddof=0), abs=1e-6
        )
        assert float(figures["rho.above"]) == pytest.approx(
            ecm.params[f"{name}.rho.above"], abs=1e-6
        )
        test = ecm.test_symmetry(equation=name, reps=19)
        assert float(figures["Symmetry, F"]) == pytest.approx(test.statistic, abs=1e-6)


def test_the_long_run_and_half_lives_are_shown(gap):
    frame = printed(gap, digits=5, stats=["long_run", "half_life"]).iloc[:, 0]
    slope = sm.OLS(DATA.y, sm.add_constant(DATA.x)).fit().params["x"]
    assert frame["Long run: x"] == f"{slope:.5f}"
    assert frame["Half-life, above"] == f"{gap.half_life_table(reps=0).estimate['above']:.5f}"


def test_r_squared_is_that_of_the_regression_shown(gap):
    table = tur.compare([gap, gap.linear], stats="rsquared", digits=8)
    ours, linear = table.as_frame().loc["R-squared"].astype(float)
    assert (1 - ours) / (1 - linear) == pytest.approx(gap.ssr / gap.linear.ssr)
    assert "left-hand" not in str(table)
    assert "left-hand" in str(tur.compare([gap, gap.ecm()], stats="rsquared"))


def test_the_long_run_has_its_dummies():
    step = pd.Series(np.arange(len(DATA)) >= 70, DATA.index, float, "step")
    results = tur.QuasiECM(DATA.y + 2 * step, DATA.x, DATA.z, fixed_long_run=step).fit()
    frame, expected = printed(results, stats="long_run").iloc[:, 0], results.long_run.params
    for term in ("step", "x.below", "const.above"):
        assert frame[f"Long run: {term}"] == f"{expected[term]:.4f}"


def test_a_term_is_kept_in_every_regime(gap, ecm):
    kept = printed(gap, gap.linear, keep="rho", stats=[])
    assert sorted(names(kept)) == ["rho", "rho.above", "rho.below"]
    vecm = tur.ThresholdVECM(DATA[["y", "x"]], coint_vector=[1, -1], lags=0).fit()
    rows = names(printed(gap, ecm, vecm, stats=[]))
    assert abs(rows.index("rho.above") - rows.index("rho.below")) == 1


def test_notes_follow_the_labels_and_can_be_replaced(gap, ecm):
    table = tur.compare({"a": gap, "b": ecm}, stats="aic", labels={"a": "(1)", "b": "(2)"})
    assert any("of (1) cannot be compared with those of (2)" in note for note in table.notes)
    table.notes = ["Monthly data."]
    assert str(table).endswith("=\nMonthly data.")


def test_keep_drop_stats_and_labels(gap):
    assert names(printed(gap, keep=["diff", "rho.below"], stats=[])) == [
        "diff.L1",
        "diff.L2",
        "rho.below",
    ]
    assert names(printed(gap, drop=r"L\d|above", stats=["BIC", "nobs"])) == [
        "rho.below",
        "BIC",
        "Observations",
    ]
    labels = {"x": "cost", "rho.above": "Fall", "Observations": "T"}
    frame = printed(gap, keep="rho.above", stats=["long_run", "nobs"], labels=labels)
    assert names(frame) == ["Fall", "Long run: const", "Long run: cost", "T"]


@pytest.mark.parametrize(
    "options, message",
    [
        ({"keep": "beta"}, "matches none"),
        ({"drop": [1]}, "list of texts"),
        ({"stats": ["aicc"]}, "Each of stats"),
        ({"labels": ["a"]}, "labels must be a dict"),
        ({"digits": -1}, "digits"),
        ({"drop": ".*", "stats": []}, "no row"),
    ],
)
def test_bad_options(gap, options, message):
    with pytest.raises(ValueError, match=message):
        printed(gap, **options)


def test_tidy(gap, ecm):
    table = tur.compare({"gap": gap, "ecm": ecm}, reps=19)
    tidy = table.tidy().loc["gap"]
    assert_allclose(tidy[["estimate", "std_error", "pvalue"]].T, [gap.params, gap.bse, gap.pvalues])
    assert_allclose(tidy[["lower", "upper"]], gap.conf_int())
    tests, symmetry = table.tidy("tests"), gap.test_symmetry(reps=19)
    row = tests.loc[("gap", symmetry.name)]
    assert (row.statistic, row.pvalue, row.reps) == (symmetry.statistic, symmetry.pvalue, 19)
    pd.testing.assert_frame_equal(tests.loc["ecm"], ecm.tidy("tests", reps=19))


def test_the_view_of_unit_roots_for_papers():
    data, tests = DATA[["x", "z", "gap"]], ["adf", "band", "break"]
    table = tur.unit_root_table(data, tests, lags=0, view="paper", adjust="holm", reps=99)
    tidy, cells = table.tidy(), table.as_frame()
    assert list(cells) == ["ADF", "Band", "Break", "Break date"]
    assert list(cells.index) == ["Levels", *data, "Panel", "Differences", *data, "Panel"]
    for form, values in {"levels": data, "differences": data.diff().dropna()}.items():
        own, long = tidy[tidy.form == form], tur.unit_root_table(values, tests, lags=0, reps=99)
        assert_allclose(own["statistic"], long["statistic"])
        assert_allclose(own["pvalue"], long["pvalue"], atol=0.2)  # with other signs
        for _, rows in own.groupby("test"):
            assert_allclose(rows.adjusted, multipletests(rows.pvalue, method="holm")[1])
    # The least p-value, 0.01, is tripled.
    assert cells.iloc[2, 0] == f"{tidy.statistic[3]:.2f}**[0]"
    assert "***" not in "".join(cells.drop(index="Panel").to_numpy().ravel())
    assert cells.iloc[1, 3] == tidy.break_date.iloc[2]
    options = {"lags": 0, "view": "paper", "adjust": "holm", "reps": 99, "pvalues": True}
    assert tur.unit_root_table(data, tests, **options).as_frame().iloc[4, 0] == "[0.030]"


def test_a_series_that_cannot_be_tested_is_not_counted():
    data = DATA[["z", "gap"]].assign(flat=1.0)
    table = tur.unit_root_table(data, ["adf"], lags=0, view="paper", reps=99)
    assert "testing 2 series" in table.notes[0]


def test_lists_may_be_arrays_and_a_test_counts_once():
    data = tur.load_macro()[["unemp"]]
    table = tur.unit_root_table(data, np.array(["adf", "kpss", "adf"]), adjust="holm", reps=19)
    assert table["test"].tolist() == ["adf", "kpss"] and table["adjusted"].equals(table["pvalue"])
    fits = [tur.EndersGranger(data, lags=lags).fit() for lags in (0, 1)]
    assert "second" in str(tur.compare(fits, pd.Index(["first", "second"]), tests=False))


def test_a_model_named_as_its_series_has_one_head():
    fits = {name: tur.EndersGranger(tur.load_macro()[name]).fit() for name in ("unemp", "infl")}
    assert str(tur.compare(fits, stats=["nobs"])).count("unemp") == 1
    assert str(tur.compare(fits, ["unemp", "prices"], stats=["nobs"])).count("unemp") == 2


def test_the_lag_orders_are_a_row_on_request():
    data = tur.load_macro()
    fits = [tur.NARDL(data["tbilrate"], data["infl"], lags=k, exog_lags=1).fit() for k in (0, 3)]
    frame = tur.compare(fits, stats=["lags"]).as_frame()
    assert frame.loc[["Lags", "Exog lags"]].to_numpy().tolist() == [["0", "3"], ["1", "1"]]


@pytest.mark.parametrize("kind", ["volatility", "given"])
def test_a_fit_s_regressions_name_its_weights(kind):
    weights = kind if kind == "volatility" else np.linspace(1, 2, len(DATA))
    gap = tur.EndersSiklos(DATA.y, DATA.x).fit(weights=weights)
    regressions = [gap.linear, gap.long_run, gap.dynamic_ols()]
    regressions.append(tur.NARDL(DATA.y, DATA.x).fit(weights=weights).dynamic_ols())
    regressions.append(tur.ThresholdAR(DATA.y).fit(weights=weights).linear)
    system = tur.ThresholdVECM(DATA[["y", "x"]]).fit(weights=weights)
    regressions += system.linear.equations.values()
    lines = tur.compare(regressions, stats=["weights"]).as_text().splitlines()
    cells = [word for line in lines if line.startswith("Weights") for word in line.split()[1:]]
    assert cells == [kind] * 7
