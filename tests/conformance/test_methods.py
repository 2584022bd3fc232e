"""Every model's paragraph on its methods."""

import re
from pathlib import Path

import pytest

import thresholdur as tur

from ..models.regression.cases import REGRESSIONS, model
from .cases import DEAR, every

BIBLIOGRAPHY = (Path(__file__).parents[2] / "docs" / "bibliography.rst").read_text("utf-8")


def check(results):
    text = results.methods(reps=19)
    cited = re.findall(r"([A-Z][\w-]+) \(?(\d{4})[);]", text)
    assert cited and f"on {results.nobs:,} observations" in text
    for author, year in cited:
        assert re.search(rf"{author}, [A-Z. -]+\({year}\)", " ".join(BIBLIOGRAPHY.split()))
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
    assert "Of the coefficients, the regime sets z." in text
    assert "gap = y" in tur.EndersSiklos(data.y, data.x).fit().methods(reps=19)
    assert plain.linear.methods().startswith("We fit a linear AR model to gap")
