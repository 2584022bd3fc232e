"""The regressions in regimes against brute force, statsmodels and other packages."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import optimize

import thresholdur as tur
from thresholdur.models.regression import search

from .cases import BROKEN, KINKED, PANEL, ROWS, SERIES, make_rows, model

GROWTH = "GDPGwth ~ LogGDP1960 + LogInvGDP + LogPopGwth + LogSchool"
INVESTMENT = "i ~ q1 + I(q1**2) + I(q1**3) + d1 + q1:d1 + c1"


def ssr(y, *columns, weights=1.0):
    return sm.WLS(y, np.column_stack(columns), weights).fit().ssr


def best_cuts(keys, count, least, ssr_of):
    """Every way to cut, with at least so many rows in each regime."""
    found = {}
    for cuts in itertools.combinations(np.unique(keys), count - 1):
        masks = np.searchsorted(cuts, keys)[:, None] == np.arange(count)
        if masks.sum(axis=0).min() >= least:
            found[cuts] = ssr_of(masks)
    return min(found.items(), key=lambda item: item[1])


@pytest.mark.parametrize("count", [2, 3, 4, 5])
@pytest.mark.parametrize("switching", [None, ["const", "x"]])
def test_a_joint_search_against_brute_force(count, switching):
    data = make_rows(40, count).assign(q=lambda rows: (2.5 * rows["q"]).round())
    y, x, w, q = data.to_numpy().T
    weights = np.exp(w / 2)

    def ssr_of(masks):
        last = w[:, None] * masks if switching is None else w
        return ssr(y, masks, x[:, None] * masks, last, weights=weights)

    cuts, least = best_cuts(q, count, 5, ssr_of)
    options = {"k_regimes": count, "trim": 0.125, "switching": switching}
    results = model("ThresholdRegression", data, **options).fit(weights=weights)
    assert_allclose([*np.ravel(results.threshold), results.ssr], [*cuts, least])


def test_the_iterated_search_says_so_and_finds_clear_breaks(monkeypatch):
    options = {"k_regimes": 3, "switching": ["const"]}
    exact = model("BreakRegression", **options).fit()
    monkeypatch.setattr(search, "_EXHAUSTIVE_WORK", 0)
    iterated = model("BreakRegression", **options).fit()
    assert iterated.break_dates == exact.break_dates == list(BROKEN.index[[40, 80]])
    assert ["local" in fit.summary(tests=False).as_text() for fit in (exact, iterated)] == [0, 1]


def test_coefficients_and_errors_are_those_of_ols():
    results = model("ThresholdRegression", switching=["x"]).fit()
    above = ROWS["q"] > results.threshold
    design = np.c_[ROWS["x"] * ~above, ROWS["x"] * above, np.ones(120), ROWS["w"]]
    theirs = sm.OLS(ROWS["y"], design).fit(cov_type="HC3")
    assert results.params.index.tolist() == ["x.below", "x.above", "const", "w"]
    assert_allclose([results.params, results.bse], [theirs.params, theirs.bse])
    assert results.rsquared == pytest.approx(theirs.rsquared)
    linear = smf.ols("y ~ x + w", ROWS).fit(cov_type="HC3")
    assert_allclose(
        [results.linear.params, results.linear.pvalues], [linear.params, linear.pvalues]
    )


@pytest.mark.parametrize("seed", range(4))
def test_no_kink_between_the_data_points_is_better(seed):
    data = make_rows(25, seed).assign(y=lambda rows: rows["y"] + 2 * rows["q"].abs())
    y, x, w, q = data.to_numpy().T

    def at(kink):
        return ssr(y, np.ones(25), x, w, q, np.maximum(q - kink, 0))

    gaps = itertools.pairwise(np.sort(q)[3:-3])
    options = {"method": "bounded", "options": {"xatol": 1e-10}}
    best = min(
        (optimize.minimize_scalar(at, bounds=gap, **options) for gap in gaps), key=lambda r: r.fun
    )
    results = model("ThresholdRegression-kink", data, "y ~ x + w + q").fit()
    assert_allclose([results.threshold, results.ssr], [best.x, best.fun], atol=1e-6)


def test_the_kink_s_covariance_is_that_of_nonlinear_least_squares():
    def curve(rows, below, above, const, x, w, kink):
        gaps = rows["q"] - kink
        return (
            below * gaps.clip(upper=0)
            + above * gaps.clip(lower=0)
            + const
            + x * rows["x"]
            + w * rows["w"]
        )

    results = model("ThresholdRegression-kink").fit("nonrobust")
    start = [*results.params, results.threshold]
    found, cov = optimize.curve_fit(
        lambda _, *p: curve(KINKED, *p), np.arange(120), KINKED["y"], start
    )
    assert_allclose(found, start, atol=1e-5)
    assert_allclose([*results.bse, results.threshold_bse], np.sqrt(np.diag(cov)), rtol=1e-4)


@pytest.mark.parametrize("time_effects", [True, False])
def test_an_unbalanced_weighted_panel_against_dummies(time_effects):
    y, x, w, q = PANEL[[*"yxwq"]].to_numpy().T
    weights, effects = np.exp(w / 2), ["firm", "year"][: 1 + time_effects]
    dummies = pd.get_dummies(PANEL[effects].astype(str), drop_first=True, dtype=float)
    dummies = sm.add_constant(dummies).to_numpy()
    cuts, least = best_cuts(q, 2, 11, lambda m: ssr(y, x[:, None] * m, w, dummies, weights=weights))
    fit = model("PanelThreshold", time_effects=time_effects).fit
    results, above = fit("nonrobust", weights=weights), q > cuts[0]
    theirs = sm.WLS(y, np.c_[x * ~above, x * above, w, dummies], weights)
    plain = theirs.fit()
    assert_allclose([results.threshold, results.ssr, results.scale], [*cuts, least, plain.scale])
    assert_allclose([results.params, results.bse], [plain.params[:3], plain.bse[:3]])
    assert_allclose(results.fittedvalues, plain.fittedvalues)
    assert results.df_resid == plain.df_resid and results.aic == pytest.approx(plain.aic + 2)
    options = {"use_correction": False}
    clustered = theirs.fit(
        cov_type="cluster", cov_kwds={"groups": PANEL["firm"].map(ord), **options}
    )
    assert_allclose(fit(cov_kwds=options, weights=weights).bse, clustered.bse[:3])


def sup_lm(y, null, switching, keys, least, groups):
    """By its definition."""
    basis, values = np.linalg.qr(null)[0], []
    resid = y - basis @ (basis.T @ y)
    for cut in np.sort(keys)[least - 1 : -least]:
        added = switching * (keys <= cut)[:, None]
        scores = pd.DataFrame((added - basis @ (basis.T @ added)) * resid[:, None])
        sums = scores.groupby(groups).sum().to_numpy()
        values.append(sums.sum(axis=0) @ np.linalg.solve(sums.T @ sums, sums.sum(axis=0)))
    return max(values)


@pytest.mark.parametrize("data", [ROWS, SERIES])
def test_the_sup_lm_by_its_definition(data):
    y, x, w, q = data.to_numpy().T
    null = np.c_[np.ones(120), x, w]
    regression = model("ThresholdRegression", data, switching=["const", "x"])
    for groups in (np.arange(120), np.arange(120) // 4):
        options = ("cluster", {"groups": groups}) if groups[-1] < 119 else ()
        ours = regression.fit(*options).test_linearity(reps=19).statistic
        assert ours == pytest.approx(sup_lm(y, null, null[:, :2], q, 18, groups))


def test_the_sup_score_of_a_panel_by_its_definition():
    y, x, w, q = PANEL[[*"yxwq"]].to_numpy().T
    null = np.c_[
        x, w, pd.get_dummies(PANEL["firm"]), pd.get_dummies(PANEL["year"], drop_first=True)
    ]
    ours = model("PanelThreshold", switching=["const", "x"]).fit().test_linearity(reps=19)
    expected = sup_lm(y, null, np.c_[np.ones(len(x)), x], q, 11, PANEL["firm"].to_numpy())
    assert ours.statistic == pytest.approx(expected)


def test_chow_s_test_at_a_given_date():
    results = model("BreakRegression", break_dates="1990Q1").fit("nonrobust")
    chow = results.f_test([f"{term}.first = {term}.second" for term in ("const", "x", "w")])
    assert results.test_linearity(reps=19).statistic == pytest.approx(3 * chow.fvalue)


def test_given_dates_are_tested_together():
    results = tur.BreakRegression(BROKEN["y"], break_dates=["1990Q1", "2000Q1"]).fit("nonrobust")
    equal = results.f_test("const.first = const.second = const.third")
    test = results.test_linearity(reps=199)
    assert test.statistic == pytest.approx(equal.fvalue) and test.pvalue <= 0.01


def test_leads_and_lags_against_ols():
    results = tur.BreakRegression(BROKEN["y"], BROKEN["x"], leads_lags=1, k_regimes=2).fit()
    later, x = BROKEN.index >= results.break_dates[0], BROKEN["x"]
    terms = [~later, later, x * ~later, x * later, *(x.diff().shift(j) for j in (-1, 0, 1))]
    assert_allclose(
        results.params, sm.OLS(BROKEN["y"], np.column_stack(terms), "drop").fit().params
    )


def test_the_long_run_by_regime():
    data = SERIES.assign(y=sm.tsa.filters.recursive_filter(SERIES["y"], [0.5]))
    results = model(
        "ThresholdRegression", data, "y ~ lag(y) + x + w", switching=["x", "lag(y)"]
    ).fit()
    table, params = results.long_run_summary(), results.params
    for regime in ("below", "above"):
        speed = 1 - params[f"lag(y).{regime}"]
        expected = {"const": params["const"], "x": params[f"x.{regime}"], "w": params["w"]}
        assert results.long_run_params[regime].to_dict() == pytest.approx(
            {k: v / speed for k, v in expected.items()}
        )
    limit = table.loc[("above", "x"), "upper"]
    ends = f"x.above + {limit} * lag(y).above = {limit}"
    assert results.t_test(ends).pvalue == pytest.approx(0.05, abs=1e-3)
    assert "Long run: x.above" in tur.compare([results], tests=False).as_frame().index


def recorded(shared, *path):
    return json.loads(shared.joinpath("reference", *path).read_text())


def read(shared, name):
    return pd.read_csv(shared / "reference" / "data" / f"{name}.csv")


def test_hansen_s_growth_regression(shared):
    exact, data = (
        recorded(shared, "threshold_regression", "exact_numpy.json"),
        read(shared, "durlauf_johnson"),
    )
    for key, rows, variable in (
        ("gdp", data, "GDP1960"),
        ("literacy", data, "Literacy"),
        ("second_split", data.query("GDP1960 > 863"), "Literacy"),
    ):
        results = tur.ThresholdRegression.from_formula(GROWTH, rows, threshold_var=variable).fit()
        ours = results.threshold, results.ssr, results.test_linearity(reps=19).statistic
        theirs = exact[f"threshold:{key}"]["trimmed"]
        assert_allclose(ours, [theirs[name] for name in ("threshold", "ssr", "sup_lm_hc0")], 1e-8)
    fit = tur.ThresholdRegression.from_formula
    assert fit(GROWTH, data, threshold_var="GDP1960").fit().conf_int_threshold().tolist() == [
        594,
        1794,
    ]
    three, joint = (
        fit(GROWTH, data, threshold_var="GDP1960", k_regimes=3).fit(),
        exact["two_thresholds:gdp"]["joint"],
    )
    assert_allclose([*three.threshold, three.ssr], [*joint["thresholds"], joint["ssr"]], 1e-8)


def test_the_kink_in_debt_and_growth(shared):
    exact = recorded(shared, "threshold_regression", "exact_numpy.json")["kink:debt_growth"][
        "exact"
    ]
    data = read(shared, "reinhart_rogoff_us")
    results = tur.ThresholdRegression.from_formula(
        "gdp ~ gdp1", data, threshold_var="debt1", kink=True
    ).fit()
    ours = (
        results.threshold,
        results.ssr,
        *results.params[["debt1.below", "debt1.above", "gdp1", "const"]],
    )
    assert_allclose(ours, [exact["kink"], exact["ssr"], *exact["params"]], 1e-8)


@pytest.mark.parametrize("key, time_effects", [("within", False), ("twoway", True)])
def test_hansen_s_firms(shared, key, time_effects):
    every = recorded(shared, "threshold_regression", "exact_numpy.json")
    exact, data = every[f"panel:{key}"], read(shared, "hansen1999_invest")
    options = {"threshold_var": "d1", "switching": "c1", "trim": 0.01, "time_effects": time_effects}
    firms = tur.PanelThreshold.from_formula(INVESTMENT, data, unit="firm", **options)
    results, order = firms.fit(cov_kwds={"use_correction": False}), [2, 3, 4, 5, 6, 0, 1]
    assert_allclose([results.threshold, results.ssr], [exact["threshold"], exact["ssr"]], 1e-8)
    assert_allclose(results.params.iloc[order], exact["params"], 1e-8)
    assert_allclose(results.bse.iloc[order], exact["se_cluster_cr0"], 1e-8)
    assert len(results.profile) == exact["n_candidates"]
    if not time_effects:
        score = every["panel:bootstraps_within"]["wild_cluster_robust_sup_score"]
        test = results.test_linearity()
        assert test.statistic == pytest.approx(score["statistic"], 1e-8)
        assert test.pvalue == pytest.approx(score["pvalue"], abs=0.01)
        three = firms._on(firms._sample, k_regimes=3).fit()
        double = exact["double_alternating"]
        assert_allclose([*three.threshold, three.ssr], [*double["thresholds"], double["ssr"]], 1e-8)


def test_the_real_interest_rate_against_strucchange_and_mbreaks(shared):
    records = recorded(shared, "unit_roots", "bai_perron.json")
    theirs, tests = records[1]["result"], records[3]["result"]
    rate = read(shared, "real_interest")["rate"].to_numpy()
    for m, dates in enumerate(theirs["partitions"], 1):
        results = tur.BreakRegression(rate, k_regimes=m + 1).fit()
        assert results.break_dates == dates  # their last old row, from one
        assert results.ssr == pytest.approx(theirs["ssr"][m], 1e-8)
        assert results.test_linearity(reps=19).statistic == pytest.approx(
            tests["supF"][m - 1], 1e-8
        )
    for criterion in ("estimate", "bic"):
        results = tur.BreakRegression(rate, k_regimes=criterion).fit()
        assert results.break_dates == theirs["breaks_bic"]
    assert results.test_linearity(reps=19).statistic == pytest.approx(tests["UDmax"])
    assert results.select_regimes(reps=399).attrs["k_regimes"] == 3
