"""Clusters, and predictions, stay with their rows."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import thresholdur as tur

MACRO = tur.load_macro().dropna().pipe(lambda d: d.assign(year=d.index.year.astype(str) + "y"))
FIRMS = sm.datasets.grunfeld.load_pandas().data
MODELS = {
    "threshold": lambda data: tur.ThresholdRegression.from_formula(
        "tbilrate ~ lag(infl)", data, threshold_var="unemp"
    ),
    "breaks": lambda data: tur.BreakRegression.from_formula("tbilrate ~ infl", data, k_regimes=2),
    "dynamic": lambda data: tur.EndersGranger.from_formula("realint", data),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("form", [pd.Series, np.asarray])
def test_clusters_follow_their_rows_when_those_are_sorted(name, form):
    data = MACRO.drop(columns="year")
    shuffled = data.sample(frac=1, random_state=0)
    results = MODELS[name](shuffled).fit("cluster", {"groups": form(MACRO["year"][shuffled.index])})
    design = MODELS[name](data).fit().regression.model
    groups = results.resid.index.year
    theirs = sm.OLS(design.endog, design.exog).fit(cov_type="cluster", cov_kwds={"groups": groups})
    # A few years decide the last slope of the breaks, whose error therefore has its floor.
    shown = slice(3 if name == "breaks" else None)
    assert_allclose(results.bse[shown], theirs.bse[shown])


def test_a_row_without_a_cluster_is_refused():
    with pytest.raises(ValueError, match="groups has no value for 2009Q3"):
        MODELS["breaks"](MACRO.drop(columns="year")).fit("cluster", {"groups": MACRO["year"][:-1]})


@pytest.mark.parametrize("time_effects", [True, False])
def test_a_regime_in_one_unit_keeps_its_error(time_effects):
    x, noise, jitter = np.random.default_rng(3).standard_normal((3, 15, 20))
    size = 10 * np.arange(15)[:, None] + jitter
    index = pd.MultiIndex.from_product([range(15), range(1970, 1990)], names=["firm", "year"])
    y = pd.Series((np.where(size > 135, 3, 1) * x + noise).ravel(), index)
    model = tur.PanelThreshold(y, x.ravel(), size.ravel(), time_effects=time_effects)
    results = model.fit()
    within = results.regression.model
    robust = sm.OLS(within.endog, within.exog).fit(cov_type="HC3")
    assert results.bse.iloc[1] == pytest.approx(robust.bse[1])
    assert "One or two clusters decide x1.above," in " ".join(results.summary(tests=False).notes)


def test_the_correction_of_clustered_errors_counts_the_time_effects():
    x, q, y = np.random.default_rng(0).standard_normal((3, 300))
    data = pd.DataFrame({"firm": np.repeat(range(30), 10), "year": [*range(1990, 2000)] * 30})
    data = data.assign(x=x, q=q, y=y)
    ours = tur.PanelThreshold.from_formula("y ~ x", data, threshold_var="q", k_regimes=1).fit()
    options = {"groups": data["firm"], "use_correction": False}
    theirs = smf.ols("y ~ x + C(firm) + C(year)", data).fit(cov_type="cluster", cov_kwds=options)
    factor = 30 / 29 * 299 / (300 - 1 - 9)
    assert ours.bse["x"] == pytest.approx(theirs.bse["x"] * factor**0.5)


def test_a_panel_predicts_its_own_frame():
    options = {"threshold_var": "lag(capital)"}
    results = tur.PanelThreshold.from_formula("invest ~ value", FIRMS, **options).fit()
    predicted = results.predict(FIRMS)
    assert_allclose(predicted[results.fittedvalues.index], results.fittedvalues)
    assert predicted.isna().sum() == 11


def test_breaks_predict_numbered_rows_by_their_numbers():
    data = MACRO[["tbilrate", "infl"]].reset_index(drop=True)
    results = MODELS["breaks"](data).fit()
    for rows in data, data[5:9]:
        assert_allclose(results.predict(rows), results.fittedvalues[rows.index])
    const, slope = results.params.filter(like="second")
    assert_allclose(results.predict(data[:3]), const + slope * data["infl"][:3])


@pytest.mark.parametrize("split", ["foodexp", "I(1 / foodexp)"])
def test_a_split_by_a_transform_of_the_outcome_is_refused(split):
    engel = sm.datasets.engel.load_pandas().data
    with pytest.raises(ValueError, match="or a transform of it"):
        tur.ThresholdRegression.from_formula("np.log(foodexp) ~ income", engel, threshold_var=split)


def test_a_series_that_only_rises_may_split_on_its_lag():
    model = tur.ThresholdRegression.from_formula(
        "pop ~ realgdp", MACRO[["pop", "realgdp"]], threshold_var="lag(pop)"
    )
    assert model.fit().k_regimes == 2
