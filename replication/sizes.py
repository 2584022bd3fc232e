"""The size of every default test, under errors that are not all Gaussian."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import thresholdur as tur

from .acr import quiet_fit
from .tools import study

NOBS = 200
SEARCH: dict[str, Any] = {"adjustment": "mtar", "threshold": "estimate"}


def _garch(rng: Any) -> np.ndarray:
    errors, variance = rng.standard_normal(NOBS + 50), 1.0
    for t in range(len(errors)):
        errors[t] *= np.sqrt(variance)
        variance = 0.05 + 0.1 * errors[t] ** 2 + 0.85 * variance
    return errors[50:]


ERRORS: dict[str, Callable[[Any], np.ndarray]] = {
    "Gaussian": lambda rng: rng.standard_normal(NOBS),
    "t(5)": lambda rng: rng.standard_t(5, NOBS) * np.sqrt(3 / 5),
    "GARCH": _garch,
    "variance break": lambda rng: rng.standard_normal(NOBS) * np.repeat([1, 3], NOBS // 2),
}


class Null:
    """Series under the null hypotheses, all driven by one kind of error."""

    def __init__(self, errors: str, rng: Any) -> None:
        self.draw, self.rng = partial(ERRORS[errors], rng), rng

    def walk(self) -> np.ndarray:
        return self.draw().cumsum()

    def stationary(self, above: float = -0.3, below: float = -0.3) -> np.ndarray:
        return tur.simulate_tar(NOBS, above, below, burn=0, errors=self.draw())

    def outside(self) -> tuple[np.ndarray, np.ndarray]:
        return self.walk(), tur.simulate_tar(NOBS, -0.5, -0.5, rng=self.rng)

    def cointegrated(self) -> tuple[np.ndarray, np.ndarray]:
        x = self.walk()
        return x + self.stationary(), x

    def equilibria(self, **options: Any) -> Any:
        data = tur.simulate_threshold_cointegration(NOBS, errors=self.draw(), rng=self.rng)
        return tur.ThresholdCointegration(*data.to_numpy().T, **options).fit("nonrobust")

    def broken(self) -> np.ndarray:
        return self.walk() + 3 * (np.arange(NOBS) >= NOBS // 2)


# Each gives a test that has yet to be called.
TESTS: dict[str, Callable[[Null], Any]] = {
    "TARSUR, threshold": lambda n: tur.TARSUR(*n.outside()).fit().test_threshold,
    "TARSUR, unit root": lambda n: tur.TARSUR(*n.outside()).fit().test_unit_root,
    "EndersGranger, unit root": lambda n: (
        tur.EndersGranger(n.walk(), **SEARCH).fit().test_unit_root
    ),
    "EndersGranger, symmetry, searched": lambda n: (
        tur.EndersGranger(n.stationary(), **SEARCH).fit().test_symmetry
    ),
    "EndersGranger, symmetry, given M-TAR": lambda n: (
        tur.EndersGranger(n.stationary(), adjustment="mtar").fit().test_symmetry
    ),
    "EndersGranger, symmetry, given TAR": lambda n: (
        tur.EndersGranger(n.stationary()).fit().test_symmetry
    ),
    "EndersSiklos, cointegration": lambda n: (
        tur.EndersSiklos(n.walk(), n.walk(), **SEARCH).fit().test_cointegration
    ),
    "EndersSiklos, symmetry, searched": lambda n: (
        tur.EndersSiklos(*n.cointegrated(), **SEARCH).fit().test_symmetry
    ),
    "AsymmetricECM, symmetry, searched": lambda n: (
        tur.AsymmetricECM(*n.cointegrated(), **SEARCH).fit().test_symmetry
    ),
    "AsymmetricECM, symmetry, given TAR": lambda n: (
        tur.AsymmetricECM(*n.cointegrated()).fit().test_symmetry
    ),
    "ThresholdCointegration, KPSS": lambda n: n.equilibria().test_cointegration,
    "ThresholdCointegration, threshold, searched": lambda n: n.equilibria().test_threshold,
    "ThresholdCointegration, threshold, given": lambda n: (
        n.equilibria(threshold=0.0).test_threshold
    ),
    "ACR, unit root": lambda n: quiet_fit(tur.ACR(n.walk())).test_unit_root,
    "ACR, linearity": lambda n: quiet_fit(tur.ACR(n.stationary())).test_linearity,
    "MeanBreak, given date": lambda n: tur.MeanBreak(n.broken(), NOBS // 2).fit().test_unit_root,
    "MeanBreak, estimated date": lambda n: (
        tur.MeanBreak(n.broken(), "estimate").fit().test_unit_root
    ),
    "ThresholdAR, linearity": lambda n: tur.ThresholdAR(n.stationary()).fit().test_linearity,
    "ThresholdAR, third regime": lambda n: partial(
        tur.ThresholdAR(n.stationary(-0.5, -1.5), lags=0).fit().test_linearity, k_regimes=(2, 3)
    ),
    "ThresholdAR, unit root": lambda n: (
        tur.ThresholdAR(n.walk(), split_on="diff").fit().test_unit_root
    ),
    "BandTAR, unit root": lambda n: tur.BandTAR(n.walk()).fit().test_unit_root,
}
TWO_SCHEMES = ["TARSUR, threshold", "ThresholdAR, linearity"]
# Defaults that assume constant variance, and have a wild bootstrap to turn to.
WITH_BOOTSTRAP = [
    "EndersGranger, unit root",
    "EndersGranger, symmetry, given M-TAR",
    "EndersSiklos, cointegration",
    "AsymmetricECM, symmetry, given TAR",
    "ThresholdCointegration, KPSS",
    "MeanBreak, given date",
    "BandTAR, unit root",
]


def rejections(name: str, errors: str, reps: int, method: str | None = None) -> np.ndarray:
    """At 5%. A bootstrap gets few replications, which costs power but not size. The larger of two
    p-values is conservative when they are noisy, so those tests get more."""
    draws = 19 if name.startswith("ACR") else 199 if name in TWO_SCHEMES else 39

    def trial(rng: Any) -> bool:
        test = TESTS[name](Null(errors, rng))
        return test(method, **({"reps": draws, "rng": rng} if resamples else {})).pvalue <= 0.05

    probe = TESTS[name](Null("Gaussian", np.random.default_rng(0)))
    resamples = probe(method, reps=19).method == "bootstrap"
    return study(f"size {name} {errors} {method}", trial, reps)


def size_table(reps: int, names: list[str], method: str | None = None) -> pd.DataFrame:
    """In percent. The slow ACR tests get half the samples."""
    rates = [
        [
            100 * rejections(name, errors, reps // (1 + name.startswith("ACR")), method).mean()
            for errors in ERRORS
        ]
        for name in names
    ]
    return pd.DataFrame(rates, names, list(ERRORS))
