"""The long run of a regression in regimes, against the steady state of its own equation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import thresholdur as tur

MACRO = tur.load_macro()


def fit(formula, data=MACRO, **options):
    options = {"threshold_var": "unemp", **options}
    return tur.ThresholdRegression.from_formula(formula, data, **options).fit("HC3")


@pytest.fixture(scope="module")
def panel():
    """The long-run effect of x is 1 / (1 - 0.8)."""
    x, q, noise = np.random.default_rng(0).standard_normal((3, 25, 40))
    columns = {"y": lfilter([1], [1, -0.8], x + noise), "x": x, "q": q}
    index = pd.MultiIndex.from_product([range(25), range(1970, 2010)], names=["firm", "year"])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)


@pytest.mark.parametrize(
    "formula",
    [
        "tbilrate ~ lag(tbilrate) + lag(tbilrate, 2) + lag(infl) + infl",
        "tbilrate ~ lag(tbilrate) + lag(diff(tbilrate)) + infl + diff(infl)",
        "diff(tbilrate) ~ lag(tbilrate) + lag(diff(tbilrate)) + infl + lag(infl)",
        "I(100 * diff(tbilrate)) ~ lag(tbilrate) + lag(tbilrate, 2) + diff(infl) + infl",
    ],
)
def test_one_equation_has_one_long_run_however_it_is_written(formula):
    plain = fit("tbilrate ~ lag(tbilrate) + lag(tbilrate, 2) + infl + lag(infl)")
    table = fit(formula).long_run_summary()
    for regime in "below", "above":
        const, first, second, now, last = plain.params.filter(like=regime)
        expected = np.array([const, now + last]) / (1 - first - second)
        assert table.loc[regime].index.tolist() == ["const", "infl"]
        assert_allclose(table.loc[regime, "estimate"], expected, rtol=1e-6)
    assert_allclose(table["std err"], plain.long_run_summary()["std err"], rtol=1e-5)


def test_a_dropped_row_does_not_hide_the_lag():
    data = MACRO.assign(infl=MACRO["infl"].mask(MACRO.index == "1980Q1"))
    results = fit("tbilrate ~ lag(tbilrate) + infl", data, missing="drop")
    _, root, slope = results.params.filter(like="below")
    assert results.long_run_params["below", "infl"] == pytest.approx(slope / (1 - root))


def test_seasons_are_no_lags_of_each_other():
    angle = np.pi / 2 * MACRO.index.quarter
    data = MACRO.assign(sine=np.sin(angle).round() + 0.0, cosine=np.cos(angle).round() + 0.0)
    results = fit("tbilrate ~ lag(tbilrate) + sine + cosine", data, switching=["const"])
    assert results.long_run_params["below"].index.tolist() == ["const", "sine", "cosine"]


def test_a_kink_in_the_lag_has_a_long_run_but_for_its_constant():
    results = fit("tbilrate ~ infl", threshold_var="lag(tbilrate)", kink=True)
    below, above, _, slope = results.params
    expected = {("below", "infl"): slope / (1 - below), ("above", "infl"): slope / (1 - above)}
    assert results.long_run_params.to_dict() == pytest.approx(expected)


@pytest.mark.parametrize("outcome", ["y", "diff(y)", "I(100 * diff(y))"])
def test_a_panel_in_levels_or_in_growth(panel, outcome):
    model = tur.PanelThreshold.from_formula(f"{outcome} ~ lag(y) + x", panel, threshold_var="q")
    table = model.fit().long_run_summary()
    assert table.index.tolist() == [("below", "x"), ("above", "x")]
    assert (table["lower"] < 5).all() and (table["upper"] > 4.5).all()
    assert_allclose(table["estimate"], 5, rtol=0.25)


@pytest.mark.parametrize(("formula", "split"), [("y ~ x", "lag(y)"), ("I(100 * y) ~ lag(y)", "q")])
def test_no_long_run_is_made_up(panel, formula, split):
    results = tur.PanelThreshold.from_formula(formula, panel, threshold_var=split).fit()
    assert "Long run" not in str(results.summary(tests=False))
    with pytest.raises(ValueError, match="A long run needs a lag"):
        results.long_run_summary()


@pytest.mark.parametrize(
    "formula",
    [
        "diff(tbilrate) ~ lag(diff(tbilrate)) + I(lag(tbilrate) - lag(infl)) + diff(infl)",
        "tbilrate ~ lag(tbilrate) * infl",
        "np.log(tbilrate) ~ np.log(tbilrate).shift() + I(tbilrate.shift() ** 2)",
    ],
)
def test_a_lag_inside_another_term_leaves_no_long_run(formula):
    with pytest.raises(ValueError, match="inside no other term"):
        fit(formula).long_run_summary()


def test_a_comparison_has_each_long_run_under_its_regime():
    results = fit("tbilrate ~ lag(tbilrate) + infl", threshold_var="lag(unemp)")
    table = tur.compare([results], digits=2, stats=["long_run"])
    cells = table.as_frame(by_equation=True).loc["Long run: infl"].tolist()
    assert cells == [*(f"{v:.2f}" for v in results.long_run_params[:, "infl"]), ""]
    assert np.isinf(results.long_run_summary()["upper"]).any()
    assert "its intervals have no limits" in " ".join(table.notes)
