"""Every model's paragraph on its methods."""

import re
from pathlib import Path

import pytest

import thresholdur as tur
from thresholdur.tools.catalogue import COINTEGRATION_TESTS, PANEL_TESTS, Request

from ..models.regression.cases import REGRESSIONS, model
from .cases import DEAR, every

BIBLIOGRAPHY = (Path(__file__).parents[2] / "docs" / "bibliography.rst").read_text("utf-8")


def check_citations(text):
    cited = re.findall(r"([A-Z][\w-]+) \(?(\d{4})[);]", text)
    assert cited
    for author, year in cited:
        assert re.search(rf"{author}, [A-Z. -]+\({year}\)", " ".join(BIBLIOGRAPHY.split()))


def check(results):
    text = results.methods(reps=19)
    check_citations(text)
    assert f"on {results.nobs:,} observations" in text
    for name in results._results._run_tests(
        reps=19, rng=0, n_jobs=1, progress=False
    ).tests.values():
        assert f'"{name.name}" (19 replications)' in text
    assert not re.search(r"Advice|\(\)|_", text)


@every(slow=DEAR)
def test_every_model(case, data):
    check(case.fit(data))


@pytest.mark.parametrize("name", REGRESSIONS)
def test_every_regression(name):
    check(model(name).fit())


def test_the_paragraph_follows_the_fit(data):
    plain = tur.ThresholdAR(data["gap"], lags=2, threshold=0.5).fit(cov_type="nonrobust")
    other = tur.ThresholdAR(data["gap"], trend="ct", trim=0.2).fit(weights="volatility")
    first = ["changes is 2.", "threshold is given", "gap(-1) <= 0.5", "the classical ones"]
    second = ["Ng and Perron", "trimming of 20%", "linear trend", "estimated volatility", "HC3"]
    for results, own, absent in (plain, first, second), (other, second, first):
        text = results.methods(reps=19)
        assert all(words in text for words in own) and not any(words in text for words in absent)
    part = tur.ThresholdRegression(data.gap, data[["z", "returns"]], data.z, switching=["z"]).fit()
    assert "to gap, with the regressors z and returns," in (text := part.methods(reps=19))
    assert "The regime sets the coefficient of z." in text
    assert "gap = y" in tur.EndersSiklos(data.y, data.x).fit().methods(reps=19)
    assert plain.linear.methods().startswith("We fit a linear AR model to gap")


@pytest.mark.parametrize("name", [*PANEL_TESTS, *COINTEGRATION_TESTS])
def test_every_test_by_name_has_a_source(name):
    check_citations(Request.of(name, PANEL_TESTS | COINTEGRATION_TESTS).cited.source)


def test_the_paragraph_follows_the_test():
    data = tur.load_macro()
    options = {"trend": "c", "breaks": 2, "lags": 1, "reps": 19}
    check_citations(text := tur.unit_root_test(data.unemp, "zivot_andrews", **options).methods())
    said = ["Reyes (1998) to unemp, from 1959Q1 to 2009Q3", "two breaks in level", "changes is 1."]
    assert all(words in text for words in [*said, "wild", "19 replications"])
    options = {"method": "simulation", "reps": 19}
    text = tur.cointegration_test(
        data.tbilrate, data.infl, "phillips_ouliaris", **options
    ).methods()
    said = ["relation of tbilrate with infl", "Newey and West (1994)", "19 Gaussian samples"]
    assert all(words in text for words in said) and "wild" not in text


def test_the_paragraph_follows_the_panel():
    data = tur.load_macro()[["unemp", "realint", "tbilrate"]]
    check_citations(text := tur.panel_unit_root(data, reps=19).methods())
    said = ["each of 3 units, from 1959Q1", "Im, Pesaran and Shin", "Ng and Perron", "Wolf (2005)"]
    assert all(words in text for words in said)
    data = data.assign(flat=1.0, unemp=data.unemp["1970":])
    with pytest.warns(UserWarning, match="flat"):
        text = tur.panel_unit_root(data, "cips", adjust="none", reps=19).methods()
    assert all(words in text for words in ["Pesaran (2007)", "its own dates", "leave out flat"])
    assert "adjusted" not in text


def test_the_paragraph_says_how_a_frequency_was_set():
    y = tur.load_macro()["unemp"]
    searched, given = (
        tur.unit_root_test(y, "fourier_adf", frequency=k, reps=19).methods()
        for k in ("estimate", 2)
    )
    assert "among 1, 2, 3, 4 and 5 that fits best" in searched and "terms is 2." in given


def test_the_paragraph_speaks_of_the_tests_and_clusters_that_there_are():
    data = tur.load_macro()
    two, three = (
        tur.ThresholdRegression(data.tbilrate, data.infl, data.unemp, k_regimes=k) for k in (2, 3)
    )
    text = two.fit("cluster", {"groups": data.index.year}).methods(reps=19)
    assert "clustered in 51 groups" in text and "further regime" not in text
    assert "further regime" in three.fit().methods(reps=19)
