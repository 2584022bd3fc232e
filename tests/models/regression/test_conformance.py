"""What every model has that has a meaning without dynamics, and the input of these three."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.tools.sm_exceptions import ValueWarning

import thresholdur as tur

from ...helpers import words
from .cases import BROKEN, PANEL, REGRESSIONS, ROWS, SERIES, model

every = pytest.mark.parametrize("name", REGRESSIONS)
INDEXED = PANEL.set_index(["firm", "year"])


def figures(results, scale=1.0):
    test = results.test_linearity(reps=39)
    return np.r_[
        results.params / scale,
        results.bse / scale,
        results.pvalues,
        test.statistic,
        test.null_distribution,
    ]


@every
def test_the_order_of_the_rows_and_the_units_of_the_outcome_decide_nothing(name):
    data = REGRESSIONS[name][1]
    moved = data.assign(y=1e6 * data["y"]).sample(frac=1, random_state=0)
    ours, clean = model(name, moved).fit(), model(name).fit()
    assert_allclose(figures(ours, 1e6), figures(clean), rtol=1e-6, atol=1e-12)
    assert_allclose(ours.resid.loc[clean.resid.index], 1e6 * clean.resid, rtol=1e-6)


@every
def test_regressors_far_from_zero_keep_the_regimes_and_the_test(name):
    data = REGRESSIONS[name][1]
    options = {"switching": ["const", "x"]} if "switching" in REGRESSIONS[name][2] else {}
    fits = [
        model(name, own, **options).fit()
        for own in (data, data.assign(x=data["x"] + 1e4, q=data["q"] + 1e4))
    ]
    assert fits[0].regimes.equals(fits[1].regimes)
    assert_allclose(*(fit.test_linearity(reps=19).null_distribution for fit in fits), rtol=1e-5)


@every
def test_the_constructor_gives_the_formula_s_fit(name):
    kind, data, options = REGRESSIONS[name]
    data, options = INDEXED if data is PANEL else data, dict(options)
    keys = [data[options.pop("threshold_var")]] if "threshold_var" in options else []
    results = kind(data["y"], data[["x", "w"]], *keys, **options).fit()
    assert_allclose(figures(results), figures(model(name).fit()))
    if "leads_lags" not in options:
        assert_allclose(results.predict(data[["w", "x", "q"]]), results.fittedvalues)


@every
def test_equal_weights_are_none_and_others_follow_their_rows(name):
    data, regression = REGRESSIONS[name][1], model(name)
    assert_allclose(
        figures(regression.fit(weights=np.full(len(data), 3.0))), figures(regression.fit()), 1e-6
    )
    weights = pd.Series(np.exp(data["w"] / 2))
    shuffled = data.sample(frac=1, random_state=1)
    by_label, by_row = (
        regression.fit(weights=weights[::-1]),
        model(name, shuffled).fit(weights=weights[shuffled.index].to_numpy()),
    )
    assert_allclose(figures(by_label), figures(by_row), 1e-6)


@every
def test_pvalues_intervals_and_tests_agree(name):
    results = model(name).fit()
    term, limits = results.params.index[1], results.conf_int(0.1)
    assert results.t_test(f"{term} = {limits.loc[term, 1]}").pvalue == pytest.approx(0.1, abs=1e-3)
    assert_allclose(results.tidy()["pvalue"], results.pvalues)
    assert (limits[1] - limits[0] >= 2 * 1.644 * results.bse).all()
    with pytest.raises(ValueError, match="test_linearity"):
        results.t_test(f"{results.params.index[0]} = {term}")
    first, second = (results.test_linearity(reps=199, n_jobs=jobs) for jobs in (1, 2))
    assert first == second and first.pvalue <= 0.05


@every
def test_saved_copied_and_stripped(name, tmp_path):
    results = model(name).fit()
    results.save(tmp_path / "fit.pickle")
    for other in (sm.load(tmp_path / "fit.pickle"), copy.deepcopy(results)):
        assert words(other, reps=19) == words(results, reps=19)
        assert_allclose(other.predict(REGRESSIONS[name][1]), results.predict(REGRESSIONS[name][1]))
    stripped = copy.deepcopy(results)
    stripped.remove_data()
    stripped = pickle.loads(pickle.dumps(stripped))
    pd.testing.assert_frame_equal(stripped.tidy(), results.tidy())
    assert stripped.bic == results.bic and stripped.k_regimes == results.k_regimes
    with pytest.raises(ValueError, match="remove_data"):
        stripped.conf_int_threshold()


@every
def test_every_attribute_answers_or_says_why_not(name):
    results = model(name).fit()
    stripped = copy.deepcopy(results)
    stripped.remove_data()
    for own in (results, results.linear, stripped):
        for attribute in (name for name in dir(own._results) if not name.startswith("_")):
            try:
                getattr(own, attribute)
            except ValueError as error:
                assert len(str(error)) > 40, attribute
    assert not any(hasattr(results, name) for name in ("forecast", "irf", "test_unit_root"))


@every
def test_tables_and_plots(name):
    results = model(name).fit()
    table = tur.compare({"regimes": results, "linear": results.linear}, reps=19).as_frame()
    assert table.loc["Observations"].nunique() == 1
    assert ("Ljung-Box Q(4)" in table.index) == isinstance(
        REGRESSIONS[name][1].index, pd.PeriodIndex
    )
    assert r"\begin{tabular" in results.linear.summary(reps=19).as_latex()
    assert results.profile.min() == pytest.approx(results.ssr)
    (ax,) = results.plot_profile().axes
    assert len(ax.lines) == results.k_regimes + 1
    assert len(results.plot_fit().axes[0].lines) > results.k_regimes


@pytest.mark.parametrize("name", [name for name in REGRESSIONS if "leads" not in name])
def test_predictions_of_the_sample_s_own_rows(name):
    results, rows = model(name).fit(), REGRESSIONS[name][1].drop(columns="y").iloc[[70, 5, 90]]
    predicted = results.predict(rows)
    assert_allclose(predicted, results.fittedvalues[predicted.index])
    with pytest.raises(ValueError, match=r"lack the columns \['w'\]"):
        results.predict(rows.drop(columns="w"))


def test_later_rows_continue_the_last_regime_and_its_trend():
    results = tur.BreakRegression(BROKEN["y"][:-4], trend="ct", k_regimes=3).fit()
    expected = results.params["const.third"] + results.params["trend.third"] * np.array([119, 120])
    assert_allclose(results.predict(BROKEN[[]][-2:]), expected)


def test_a_panel_predicts_new_units_without_effects_alone():
    results, rows = model("PanelThreshold").fit(), PANEL[:3].assign(firm="new")
    with pytest.raises(ValueError, match="no effect for the unit new.*effects=False"):
        results.predict(rows)
    assert_allclose(results.predict(rows, effects=False), results.predict(effects=False)[:3])


def test_how_a_time_series_is_told_from_a_cross_section():
    smooth = ROWS.assign(
        y=ROWS["y"] + 2 * lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=120))
    )
    named = smooth.set_axis([f"city {chr(65 + j % 26)}{chr(97 + j // 26)}" for j in range(120)])
    found = [model("ThresholdRegression", data).fit() for data in (ROWS, SERIES, smooth, named)]
    assert [fit.cov_type for fit in found] == ["HC3", "AR sieve", "AR sieve", "HC3"]
    assert "no dates, but the residuals are autocorrelated" in words(found[2], tests=False)
    assert model("ThresholdRegression", formula="y ~ lag(y) + x").fit().serial
    assert not model("ThresholdRegression", SERIES, serial=False).fit().serial
    for method in ("test_serial_correlation", "plot_volatility"):
        with pytest.raises(ValueError, match="needs one time series"):
            getattr(found[0], method)()


def test_a_cross_section_loses_no_row_in_silence():
    with pytest.warns(ValueWarning, match="1 row.*left out"):
        model("ThresholdRegression", ROWS.assign(x=ROWS["x"][1:])).fit()
    holed = ROWS.assign(x=ROWS["x"].drop(7))
    with pytest.raises(ValueError, match="missing='drop'"):
        model("ThresholdRegression", holed)
    dropped = model("ThresholdRegression", holed, missing="drop").fit()
    assert_allclose(figures(dropped), figures(model("ThresholdRegression", ROWS.drop(7)).fit()))


@pytest.mark.parametrize("term", ["lag(w, 2)", "lag(np.where(w > 9, 0, w), 2)"])
def test_a_lag_in_a_panel_goes_by_unit_and_date(term):
    earlier = PANEL.assign(year=PANEL["year"] + 2)[["firm", "year", "w"]]
    by_hand = PANEL.drop(columns="w").merge(earlier)
    ours = model("PanelThreshold", formula=f"y ~ x + {term}", missing="drop").fit()
    assert_allclose(ours.params, model("PanelThreshold", by_hand).fit().params)


def test_a_subset_of_a_panel_and_its_categories():
    data = PANEL.assign(
        kind=np.where(PANEL["year"] == 2001, "old", np.where(PANEL["w"] > 0, "a", "b"))
    )
    later = data["year"] > 2001
    fits = [
        model("PanelThreshold", *own, formula="y ~ x + kind", **more).fit()
        for own, more in (([data], {"subset": later}), ([data[later]], {}))
    ]
    pd.testing.assert_series_equal(*(fit.params for fit in fits))


def dynamic(dates):
    rows = pd.MultiIndex.from_product([range(12), range(dates)])
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(len(rows), 3)), rows, [*"yxq"])
    return data.assign(
        past=data["y"].groupby(level=0).shift(), level=data["y"].groupby(level=0).cumsum()
    )


@pytest.mark.parametrize(
    "formula, keys",
    [
        ("y ~ x + lag(y)", "q"),
        ("y ~ x + past", "q"),
        ("y ~ x + lag(level)", "q"),
        ("y ~ x", "past"),
    ],
)
def test_a_lagged_outcome_is_refused_in_a_short_panel_alone(formula, keys):
    with pytest.raises(ValueError, match="biases.*Nickell"):
        tur.PanelThreshold.from_formula(formula, dynamic(10), threshold_var=keys)
    long = tur.PanelThreshold.from_formula(formula, dynamic(35), threshold_var=keys).fit()
    assert "bias of order 1/T" in words(long, tests=False)


@pytest.mark.parametrize(
    "name, options, message",
    [
        ("ThresholdRegression", {"switching": ["z"]}, "switching must name"),
        ("ThresholdRegression", {"threshold_var": "y"}, "split by the outcome"),
        ("ThresholdRegression", {"threshold_var": None}, "threshold_var is needed"),
        ("ThresholdRegression", {"threshold": 9.0}, r"leaves \[120, 0\] rows"),
        ("ThresholdRegression", {"formula": "y ~ x + I(q > 2)"}, "no admissible split"),
        ("ThresholdRegression", {"formula": "y ~ x + I(2 * x)"}, "collinear"),
        ("ThresholdRegression", {"k_regimes": 6}, "limit is 5"),
        ("ThresholdRegression", {"data": ROWS[:8]}, "Too few rows"),
        ("ThresholdRegression-kink", {"k_regimes": 3}, "A kink has two regimes"),
        ("PanelThreshold", {"formula": "y ~ x + np.sin(year)"}, "time_effects=False"),
        ("PanelThreshold", {"formula": "y ~ x + w.shift()"}, "one unit into the next"),
        ("PanelThreshold", {"data": ROWS}, "needs several units"),
        ("PanelThreshold", {"data": PANEL.assign(w=PANEL["w"].drop(25))}, "first for c at 2006"),
        ("PanelThreshold", {"data": pd.concat([PANEL, PANEL[:1]])}, "several rows for a at 2001"),
        ("BreakRegression", {"formula": "y ~ I(x == x.max())"}, "dummies out of switching"),
        ("BreakRegression", {"k_regimes": 8}, "no admissible split"),
        ("BreakRegression", {"break_dates": ["2050Q1"]}, "outside the sample"),
        ("BreakRegression", {"formula": "y", "leads_lags": 1}, "there are none"),
        ("BreakRegression", {"data": BROKEN.assign(y=np.repeat([0.0, 1], 60))}, "perfect fit"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(ValueError, match=message):
        model(name, **options).fit()


def test_a_random_walk_s_breaks_come_with_a_caveat():
    walk = np.random.default_rng(0).standard_normal(300).cumsum()
    assert "look integrated" in words(tur.BreakRegression(walk, k_regimes=2).fit(), tests=False)


@pytest.mark.parametrize(
    "name", ["ThresholdRegression-series", "PanelThreshold", "BreakRegression"]
)
def test_lags_of_new_rows_go_by_date_and_rows_keep_their_order(name):
    data = REGRESSIONS[name][1]
    results = model(name, formula="y ~ x + lag(w)", missing="drop").fit()
    rows = data.iloc[[72, 8, 93]]
    assert_allclose(results.predict(rows), results.fittedvalues[rows.index])


def test_a_lag_that_no_row_has_is_missing():
    results = model("ThresholdRegression", SERIES[:-4], "y ~ x + lag(w)").fit()
    assert results.predict(SERIES.iloc[[-4, -2, -1]]).isna().tolist() == [False, True, False]
    skipped = model("PanelThreshold", PANEL.query("year != 2005"), "y ~ x + lag(w)", missing="drop")
    assert 2006 not in skipped.fit().time_effects.index


def test_a_cross_section_may_have_years_and_a_subset():
    survey, chosen = ROWS.assign(year=[2001, 2002, 2001] * 40), ROWS["w"] > -0.5
    ours = model("ThresholdRegression", survey, serial=False, subset=chosen).fit()
    assert_allclose(ours.params, model("ThresholdRegression", ROWS[chosen]).fit().params)


def test_units_may_be_numbers():
    coded = model("PanelThreshold", PANEL.assign(firm=PANEL["firm"].map(ord))).fit()
    assert_allclose(figures(coded), figures(model("PanelThreshold").fit()))


def test_the_plot_of_a_kink_does_not_jump():
    data = REGRESSIONS["ThresholdRegression-kink"][1]
    results = model("ThresholdRegression-kink", data.assign(w=data["w"] + data["q"])).fit()
    _, below, _, above, _ = results.plot_fit().axes[0].lines
    heights = [
        np.polyval(np.polyfit(*line.get_data(), 1), results.threshold) for line in (below, above)
    ]
    assert heights[0] == pytest.approx(heights[1])


def test_a_shifted_series_is_not_taken_for_the_regressor_of_its_name():
    inputs = SERIES["y"], SERIES[["x"]], SERIES["x"].shift()
    with pytest.raises(ValueError, match="rename"):
        tur.ThresholdRegression(*inputs, kink=True).fit()
    with pytest.raises(ValueError, match="need threshold_var"):
        tur.ThresholdRegression(*inputs).fit().predict(SERIES[["x"]])
