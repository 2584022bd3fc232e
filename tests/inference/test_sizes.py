"""Every default test holds its size on the stress set, and has power."""

from dataclasses import replace

import numpy as np
import pytest

import thresholdur as tur
from replication import sizes
from replication.stress import Samples, stress_set
from replication.tools import study

from ..conformance.cases import CASES, default_tests, make_data
from ..helpers import assert_rate

# A band may not fit the odd sample; `study` fails if there are more than a few.
pytestmark = pytest.mark.filterwarnings("ignore:.* replications failed:RuntimeWarning")

# For each test, errors that break it if one of its safeguards is taken out, and its least power.
HARDEST = {
    "TARSUR, unit mean root": ("falls", 0.5),
    "TARSUR, threshold": ("level", 0.55),
    "TARSUR, threshold, given": ("regime", 0.5),
    "EndersGranger, unit root, M-TAR": ("regime", 0.7),
    "EndersGranger, unit root, TAR at 0": ("falls", 0.6),
    "EndersGranger, symmetry, M-TAR": ("outliers", 0.65),
    "EndersGranger, symmetry, M-TAR at 0": ("tbilrate", 0.75),
    "EndersGranger, symmetry, TAR at 0": ("outliers", 0.6),
    "EndersSiklos, cointegration, M-TAR": ("tbilrate", 0.55),
    "EndersSiklos, symmetry, M-TAR": ("outliers", 0.6),
    "AsymmetricECM, symmetry, M-TAR": ("outliers", 0.55),
    "AsymmetricECM, symmetry, TAR at 0": ("falls", 0.4),
    "AsymmetricECM, Granger causality": ("level", 0.3),
    "AsymmetricECM, lag symmetry": ("tbilrate", 0.45),
    "AsymmetricECM, cumulative symmetry": ("tbilrate", 0.5),
    "ThresholdCointegration, KPSS": ("falls", 0.35),
    "ThresholdCointegration, KPSS, root 0.9": ("t(3)", 0.35),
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
    "ACR, unit root": ("falls", 0.45),
    "ACR, linearity": ("regime", 0.7),
    "unit_root_table, ADF": ("falls", 0.6),
    "unit_root_table, KPSS": ("falls", 0.4),
    "unit_root_table, KPSS, root 0.9": ("skewed", 0.4),
}


def pvalues(name, errors, reps, weights=None):
    case = sizes.CASES[name]

    def trial(rng):
        return case.prepare(Samples(errors, rng, weights), 0)(
            reps=min(case.draws, 39), rng=rng
        ).pvalue

    return study(f"quick size {name}", trial, reps)


def test_every_default_test_is_a_bootstrap_and_is_measured():
    assert list(HARDEST) == list(sizes.CASES)
    for case in CASES.values():
        assert all(t.method == "bootstrap" for t in default_tests(case.fit(make_data()), reps=19))


@pytest.mark.parametrize("name", HARDEST)
def test_size_and_power(name):
    (errors, power), slow = HARDEST[name], sizes.CASES[name].slow
    null = pvalues(name, stress_set()[errors], 140 if slow else 400)
    assert_rate(null <= 0.05, 0.05 if slow else 0.04, 0.07)
    assert_rate(null <= 0.2, 0.16, 0.24)
    assert_rate(sizes.rejections(name, "normal", 25 if slow else 50, effect=1), power, 1)


@pytest.mark.parametrize("name", [name for name in sizes.weighted_cases() if "at 0" not in name])
def test_weighted_size_and_power(name):
    assert_rate(pvalues(name, stress_set()["tbilrate"], 100, "volatility") <= 0.2, 0.16, 0.24)
    hits = sizes.rejections(name, "normal", 30, 1, weights="volatility", draws=199)
    assert_rate(hits, max(HARDEST[name][1] - 0.05, 0.25), 1)


@pytest.mark.parametrize(
    "name",
    [
        "TARSUR, unit mean root",
        "EndersGranger, unit root, M-TAR",
        "EndersSiklos, cointegration, M-TAR",
        "MeanBreak, given date",
        "unit_root_table, ADF",
    ],
)
def test_size_under_a_moving_average(name):
    assert_rate(pvalues(name, stress_set()["MA -0.8"], 250) <= 0.05, 0.04, 0.09)


@pytest.mark.parametrize("lags", [1, "bic"])
def test_size_on_the_volatility_of_the_funds_rate(shared, lags):
    errors = replace(stress_set(shared / "data")["funds"], lags=lags)
    assert_rate(pvalues("EndersGranger, unit root, M-TAR", errors, 300) <= 0.05, 0.04, 0.075)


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
    limit = max(case.limit, stress_set()[errors].limit) / 100
    assert_rate(sizes.rejections(name, errors, 500 if case.slow else 2000), 0.03, limit)


@pytest.mark.study
@pytest.mark.parametrize("errors", [name for name in stress_set() if not name.startswith("MA")])
@pytest.mark.parametrize("name", sizes.weighted_cases())
def test_whole_stress_set_with_weights(name, errors):
    limit = max(sizes.CASES[name].limit, stress_set()[errors].limit) / 100
    assert_rate(sizes.rejections(name, errors, 1000, weights="volatility"), 0.03, limit)
