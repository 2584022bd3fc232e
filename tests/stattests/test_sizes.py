"""Every default test holds its size on the stress set, and has power."""

import re
from dataclasses import replace

import numpy as np
import pytest

import thresholdur as tur
from replication import sizes
from replication.stress import Samples, stress_set
from replication.tools import study
from thresholdur.base.results import Results

from ..conformance.cases import CASES, default_tests, make_data
from ..helpers import assert_rate, studied

# A band may not fit the odd sample; `study` fails if there are more than a few.
pytestmark = pytest.mark.filterwarnings("ignore:.* replications failed:RuntimeWarning")

# For each test, errors that break it if one of its safeguards is taken out, and its least power.
HARDEST = {
    "TARSUR, unit mean root": ("falls", 0.5),
    "TARSUR, threshold": ("level", 0.55),
    "TARSUR, threshold, given": ("regime", 0.5),
    "TARSUR, third regime": ("falls", 0.7),
    "EndersGranger, unit root, M-TAR": ("regime", 0.7),
    "EndersGranger, unit root, TAR at 0": ("falls", 0.6),
    "EndersGranger, unit root, T-Min": ("falls", 0.6),
    "EndersGranger, unit root, split": ("regime", 0.7),
    "EndersGranger, lag symmetry": ("tbilrate", 0.5),
    "EndersGranger, symmetry, M-TAR": ("outliers", 0.65),
    "EndersGranger, symmetry, M-TAR at 0": ("tbilrate", 0.75),
    "EndersGranger, symmetry, TAR at 0": ("outliers", 0.6),
    "EndersSiklos, cointegration, M-TAR": ("tbilrate", 0.55),
    "EndersSiklos, cointegration, dummies": ("regime", 0.3),
    "EndersSiklos, cointegration, outside": ("falls", 0.8),
    "EndersSiklos, symmetry, M-TAR": ("outliers", 0.6),
    "AsymmetricECM, symmetry, M-TAR": ("outliers", 0.55),
    "AsymmetricECM, symmetry, TAR at 0": ("falls", 0.4),
    "AsymmetricECM, symmetry, conditional": ("tbilrate", 0.6),
    "AsymmetricECM, symmetry, outside": ("outliers", 0.75),
    "AsymmetricECM, Granger causality": ("level", 0.3),
    "AsymmetricECM, lag symmetry": ("tbilrate", 0.45),
    "AsymmetricECM, cumulative symmetry": ("tbilrate", 0.5),
    "AsymmetricECM, lag symmetry, conditional": ("tbilrate", 0.6),
    "NARDL, cointegration": ("falls", 0.35),
    "NARDL, cointegration, series stationary": ("falls", 0.6),
    "NARDL, bounds F": ("falls", 0.4),
    "NARDL, t of rho": ("tbilrate", 0.5),
    "NARDL, F of exog": ("outliers", 0.45),
    "NARDL, long-run symmetry": ("falls", 0.65),
    "NARDL, short-run symmetry": ("tbilrate", 0.7),
    "ThresholdCointegration, KPSS": ("falls", 0.35),
    "ThresholdCointegration, KPSS, root 0.9": ("t(3)", 0.35),
    "ThresholdCointegration, KPSS, dummies": ("falls", 0.27),
    "ThresholdCointegration, threshold": ("GARCH", 0.75),
    "ThresholdCointegration, threshold, given": ("level", 0.7),
    "MeanBreak, given date": ("falls", 0.7),
    "MeanBreak, estimated date": ("falls", 0.6),
    "ThresholdAR, linearity": ("outliers", 0.5),
    "ThresholdAR, linearity, walk": ("tbilrate", 0.35),
    "ThresholdAR, linearity, drift": ("t(3)", 0.2),
    "ThresholdAR, third regime": ("outliers", 0.9),
    "ThresholdAR, unit root": ("regime", 0.65),
    "BandTAR, unit root": ("falls", 0.6),
    "BandTAR, linearity": ("outliers", 0.8),
    "SmoothAdjustment, unit root, KSS": ("falls", 0.85),
    "SmoothAdjustment, unit root, Sollis": ("tbilrate", 0.85),
    "SmoothAdjustment, unit root, Kruse": ("falls", 0.85),
    "SmoothAdjustment, cointegration, KSS": ("tbilrate", 0.7),
    "SmoothAdjustment, linearity": ("outliers", 0.75),
    "SmoothAdjustment, symmetry": ("skewed", 0.7),
    "SmoothAR, linearity": ("outliers", 0.75),
    "SmoothAR, linearity, walk": ("regime", 0.75),
    "SmoothAR, linearity, drift": ("t(3)", 0.5),
    "SmoothAR, linearity, outside": ("regime", 0.45),
    "SmoothAR, second transition": ("outliers", 0.4),
    "SmoothAR, second transition, outside": ("tbilrate", 0.5),
    "ThresholdVECM, cointegration": ("falls", 0.45),
    "ThresholdVECM, cointegration, estimated": ("tbilrate", 0.5),
    "ThresholdVECM, linearity": ("outliers", 0.38),
    "ThresholdVECM, third regime": ("tbilrate", 0.6),
    "ThresholdVAR, linearity": ("outliers", 0.42),
    "ThresholdVAR, linearity, walk": ("tbilrate", 0.4),
    "ThresholdVAR, linearity, outside": ("regime", 0.53),
    "ThresholdVAR, third regime": ("tbilrate", 0.65),
    "ThresholdVAR, Granger causality": ("tbilrate", 0.5),
    "ThresholdVAR, Granger causality, walk": ("infl", 0.7),
    "ACR, unit root": ("falls", 0.45),
    "ACR, linearity": ("regime", 0.7),
    "VectorACR, cointegration": ("falls", 0.35),
    "VectorACR, linearity": ("outliers", 0.5),
    "ACRGarch, unit root": ("t(3)", 0.4),
    "ACRGarch, linearity": ("skewed", 0.4),
    "unit_root_table, ADF": ("falls", 0.6),
    "unit_root_table, KPSS": ("falls", 0.4),
    "unit_root_table, KPSS, root 0.9": ("skewed", 0.4),
}
# A verdict that needs three tests to reject has its size where one of their nulls is true, which is
# the case "series stationary". Where all three are, it rejects about half as often.
SHARE_OF_LEVEL = {"NARDL, cointegration": 0.5}


def takes_larger_pvalue(name, errors):
    """Of those with and without the outliers, as a test of regimes does. That makes it cautious."""
    regimes = "symmetry|linearity|threshold|third regime|second transition"
    return errors == "outliers" and bool(re.search(regimes, name))


def assert_size(rejected, name, errors):
    limit = max(sizes.CASES[name].limit, stress_set()[errors].limit) / 100
    if takes_larger_pvalue(name, errors):
        assert rejected.mean() <= limit
    else:
        assert_rate(rejected, 0.03 * SHARE_OF_LEVEL.get(name, 1), limit)


def pvalues(name, errors, reps, weights=None):
    case = sizes.CASES[name]

    def trial(rng):
        return case.pvalue(Samples(errors, rng, weights), 0, min(case.draws, 39))

    return study(f"quick size {name}", trial, reps)


def test_every_default_test_is_a_bootstrap_and_is_measured():
    assert list(HARDEST) == list(sizes.CASES)
    for case in CASES.values():
        assert all(t.method == "bootstrap" for t in default_tests(case.fit(make_data()), reps=19))


def is_slow(name):
    """Dear, or another setting or a part of a test that has a row of its own."""
    variants = "at 0|, given$|split|dummies|outside|conditional|root 0.9|walk|drift|stationary"
    parts = "third regime|Granger caus|bounds F|t of rho|F of exog|T-Min|(lag|cumulative|-run) sym"
    smooth = "Sollis|Kruse|SmoothAdjustment, [cls]|second transition"
    pattern = f"{variants}|estimated|{parts}|{smooth}"
    return bool(re.search(pattern, name)) or sizes.CASES[name].fewer > 1


def follows_another(name):
    """Whether an earlier row tests the same model."""
    return name != next(row for row in HARDEST if row.startswith(name.split(",")[0]))


@pytest.mark.parametrize("name", studied(HARDEST, is_slow))
def test_size_and_power(name, monkeypatch):
    (errors, power), slow = HARDEST[name], sizes.CASES[name].fewer > 1
    with monkeypatch.context() as patch:
        if takes_larger_pvalue(name, errors):  # that of the data as given must be exact
            patch.setattr(Results, "_interpolated_fit", None)
        null = pvalues(name, stress_set()[errors], 140 if slow else 400)
    share = SHARE_OF_LEVEL.get(name, 1)
    assert_rate(null <= 0.05, 0.05 if slow else 0.04 * share, 0.07)
    if sizes.CASES[name].fewer <= 4:  # the others stop at a p-value above 5%
        assert_rate(null <= 0.2, 0.16 * share, 0.24)
    assert_rate(sizes.rejections(name, "normal", 25 if slow else 50, effect=1), power, 1)


@pytest.mark.parametrize("name", studied(sizes.weighted_cases(), follows_another))
def test_weighted_size_and_power(name):
    null = pvalues(name, stress_set()["tbilrate"], 100, "volatility")
    assert_rate(null <= 0.2, 0.16 * SHARE_OF_LEVEL.get(name, 1), 0.24)
    hits = sizes.rejections(name, "normal", 30, 1, weights="volatility", draws=199)
    assert_rate(hits, max(HARDEST[name][1] - 0.05, 0.25), 1)


@pytest.mark.parametrize(
    "name",
    studied(
        [
            "TARSUR, unit mean root",
            "EndersGranger, unit root, M-TAR",
            "EndersSiklos, cointegration, M-TAR",
            "NARDL, cointegration, series stationary",
            "MeanBreak, given date",
            "unit_root_table, ADF",
        ],
        lambda name: "EndersGranger" not in name,
    ),
)
def test_size_under_a_moving_average(name):
    assert_rate(pvalues(name, stress_set()["MA -0.8"], 250) <= 0.05, 0.04, 0.09)


@pytest.mark.parametrize("lags", studied([1, "bic"], lambda lags: lags == "bic"))
def test_size_on_the_volatility_of_the_funds_rate(shared, lags):
    errors = replace(stress_set(shared / "data")["funds"], lags=lags)
    assert_rate(pvalues("EndersGranger, unit root, M-TAR", errors, 300) <= 0.05, 0.04, 0.075)


@pytest.mark.study
def test_an_estimated_vector_on_the_volatility_of_the_funds_rate(shared):
    null = pvalues("ThresholdVECM, linearity", stress_set(shared / "data")["funds"], 2000)
    assert_rate(null <= 0.05, 0.04, 0.07)


@pytest.mark.parametrize(
    "model", [tur.EndersGranger, tur.BandTAR, tur.ThresholdAR], ids=lambda model: model.__name__
)
@pytest.mark.parametrize("root, drift", [(0.02, 0), (0.05, 0), (0, 0.5)])
def test_growth_is_no_evidence_against_a_unit_root(model, root, drift):
    def trial(rng):
        y = Samples(stress_set()["normal"], rng).series(root) + drift * np.arange(200)
        return model(y).fit().test_unit_root(reps=39, rng=rng).pvalue <= 0.05

    assert study(f"growth {root} {drift}", trial, 100).mean() <= 0.05


@pytest.mark.study
@pytest.mark.parametrize("errors", [name for name in stress_set() if not name.startswith("MA")])
@pytest.mark.parametrize("name", sizes.CASES)
def test_whole_stress_set(name, errors):
    case = sizes.CASES[name]
    if not case.applies(errors):
        pytest.skip("these errors make the null false")
    assert_size(sizes.rejections(name, errors, max(2000 // case.fewer, 250)), name, errors)


@pytest.mark.study
@pytest.mark.parametrize("errors", [name for name in stress_set() if not name.startswith("MA")])
@pytest.mark.parametrize("name", sizes.weighted_cases())
def test_whole_stress_set_with_weights(name, errors):
    assert_size(sizes.rejections(name, errors, 1000, weights="volatility"), name, errors)
