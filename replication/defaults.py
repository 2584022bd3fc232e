"""The size of the plain call, with no option named, on twins of real series and on odd ones."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller

import thresholdur as tur

from .acr import quiet_fit
from .designs import Test
from .rst import table
from .stress import ODD_SERIES
from .tools import study
from .twins import monthly_twins, shipped_twins

ROOT = 0.9  # of a stationary null
LITTLE_LASTS = 0.35  # below this share of a shock, no test of a unit root is exact
_HEADING = "In percent. The standard error at 5% is 1.1 with 400 samples, and 2.2 with 100.\n\n"
Process = Callable[[np.random.Generator, float], np.ndarray]  # takes the root


@dataclass(frozen=True)
class Null:
    """Independent series from one process."""

    process: Process
    rng: np.random.Generator

    def walk(self) -> np.ndarray:
        return self.process(self.rng, 1.0)

    def stationary(self) -> np.ndarray:
        return self.process(self.rng, ROOT)

    def walks(self) -> tuple[np.ndarray, np.ndarray]:
        return self.walk(), self.walk()

    def related(self) -> tuple[np.ndarray, np.ndarray]:
        x = self.walk()
        return x + self.stationary(), x

    def switched(self, *series: np.ndarray) -> tuple[np.ndarray, ...]:
        """With a threshold variable that has nothing to do with them."""
        return *series, lfilter([1], [1, -0.5], self.rng.standard_normal(len(series[0])))


def _table_row(y: np.ndarray, name: str) -> Test:
    def test(**options: Any) -> Any:
        frame = tur.unit_root_table(y, [name], progress=False, **options)
        return SimpleNamespace(pvalue=frame["pvalue"].iloc[0])

    return test


def _broken(y: np.ndarray, searched: bool) -> Test:
    return tur.MeanBreak(y, "estimate" if searched else len(y) // 2).fit().test_unit_root


def _vecm(*series: np.ndarray) -> Any:
    """The tests take the linear model's vector, so the fit need not search for one."""
    return tur.ThresholdVECM(np.column_stack(series), search_width=0).fit()


Plain = Callable[[Null], Test]
UNIT_ROOTS: dict[str, Plain] = {
    "TARSUR, unit root": lambda n: tur.TARSUR(*n.switched(n.walk())).fit().test_unit_root,
    "EndersGranger, unit root": lambda n: tur.EndersGranger(n.walk()).fit().test_unit_root,
    "ThresholdAR, unit root": lambda n: tur.ThresholdAR(n.walk()).fit().test_unit_root,
    "BandTAR, unit root": lambda n: tur.BandTAR(n.walk()).fit().test_unit_root,
    "SmoothAdjustment, unit root": lambda n: tur.SmoothAdjustment(n.walk()).fit().test_unit_root,
    "MeanBreak, given date": lambda n: _broken(n.walk(), searched=False),
    "MeanBreak, estimated date": lambda n: _broken(n.walk(), searched=True),
    "ACR, unit root": lambda n: quiet_fit(tur.ACR(n.walk())).test_unit_root,
    "unit_root_table, ADF": lambda n: _table_row(n.walk(), "adf"),
}
COINTEGRATION: dict[str, Plain] = {
    "EndersSiklos, cointegration": lambda n: tur.EndersSiklos(*n.walks()).fit().test_cointegration,
    "SmoothAdjustment, cointegration": lambda n: (
        tur.SmoothAdjustment(*n.walks()).fit().test_cointegration
    ),
    "NARDL, cointegration": lambda n: tur.NARDL(*n.walks()).fit().test_cointegration,
    "ThresholdVECM, cointegration": lambda n: _vecm(*n.walks()).test_cointegration,
    "ThresholdCointegration, KPSS": lambda n: (
        tur.ThresholdCointegration(*n.switched(*n.related())).fit().test_cointegration
    ),
    "unit_root_table, KPSS": lambda n: _table_row(n.stationary(), "kpss"),
}
LINEARITY: dict[str, Plain] = {
    "TARSUR, threshold": lambda n: tur.TARSUR(*n.switched(n.walk())).fit().test_threshold,
    "EndersGranger, symmetry": lambda n: tur.EndersGranger(n.stationary()).fit().test_symmetry,
    "EndersSiklos, symmetry": lambda n: tur.EndersSiklos(*n.related()).fit().test_symmetry,
    "AsymmetricECM, symmetry": lambda n: tur.AsymmetricECM(*n.related()).fit().test_symmetry,
    "NARDL, symmetry": lambda n: tur.NARDL(*n.related()).fit().test_symmetry,
    "ThresholdCointegration, linearity": lambda n: (
        tur.ThresholdCointegration(*n.switched(*n.related())).fit().test_linearity
    ),
    "ThresholdAR, linearity": lambda n: tur.ThresholdAR(n.stationary()).fit().test_linearity,
    "BandTAR, linearity": lambda n: tur.BandTAR(n.stationary()).fit().test_linearity,
    "SmoothAR, linearity": lambda n: tur.SmoothAR(n.stationary()).fit().test_linearity,
    "SmoothAdjustment, linearity": lambda n: (
        tur.SmoothAdjustment(n.stationary()).fit().test_linearity
    ),
    "ThresholdVECM, linearity": lambda n: _vecm(*n.related()).test_linearity,
    "ThresholdVAR, linearity": lambda n: (
        tur.ThresholdVAR(np.c_[n.stationary(), n.stationary()], 0).fit().test_linearity
    ),
    "ACR, linearity": lambda n: quiet_fit(tur.ACR(n.stationary())).test_linearity,
}
CASES = {**UNIT_ROOTS, **COINTEGRATION, **LINEARITY}
USUAL: dict[str, Plain] = {
    "statsmodels' adfuller": lambda n: lambda **_: SimpleNamespace(pvalue=adfuller(n.walk())[1]),
    "EndersGranger, lags=0": lambda n: tur.EndersGranger(n.walk(), lags=0).fit().test_unit_root,
}
# What divides the number of samples of the slower tests, by how their names start.
_FEWER = {
    4: ("ACR", "MeanBreak, estimated", "ThresholdVECM, cointegration"),
    2: ("AsymmetricECM", "NARDL", "SmoothAR", "ThresholdCointegration", "ThresholdV"),
}


def rejections(name: str, process: Process, label: str, reps: int, draws: int = 19) -> np.ndarray:
    """At 5%. Few `draws` cost a bootstrap power, but hardly change its size."""

    def trial(rng: Any) -> bool:
        with warnings.catch_warnings():  # a walk of which little lasts can look stationary
            warnings.filterwarnings("ignore", "The regressor .* plainly stationary")
            warnings.filterwarnings("ignore", "The fit is on the boundary")
            test = (CASES | USUAL)[name](Null(process, rng))
            return test(reps=draws, rng=rng).pvalue <= 0.05

    return study(f"plain {name} {label}", trial, reps, refused=0.25)


def _white_noise(nobs: int, rng: np.random.Generator, root: float) -> np.ndarray:
    return rng.standard_normal(nobs)


def _samples(name: str, reps: int) -> int:
    return max(reps // next((k for k, starts in _FEWER.items() if name.startswith(starts)), 1), 2)


def _rate(name: str, process: Process, label: str, reps: int, draws: int = 19) -> float:
    return 100 * rejections(name, process, label, _samples(name, reps), draws).mean()


def _rates(
    names: list[str], processes: dict[str, Process], reps: int, jobs: int, draws: int = 19
) -> np.ndarray:
    rates = Parallel(jobs)(
        delayed(_rate)(name, process, label, reps, draws)
        for name in names
        for label, process in processes.items()
    )
    return np.reshape(rates, (len(names), -1))


def marked(rate: float, low: float, high: float, decimals: int = 0) -> str:
    return f"{rate:.{decimals}f}" if low <= rate <= high else f"**{rate:.{decimals}f}**"


def twin_table(
    reps: int, folder: Path | None, jobs: int, monthly: bool = True, tests: dict[str, Plain] = CASES
) -> str:
    """Without a data `folder`, of the series that statsmodels ships."""
    twins = monthly_twins(folder) if monthly and folder else shipped_twins()
    reps = max(reps // (5 if monthly else 10), 2)
    rates = _rates(list(tests), {name: twin.draw for name, twin in twins.items()}, reps, jobs)
    limits = [25 if twin.lasting < LITTLE_LASTS else 12 for twin in twins.values()]
    rows = [["Share that lasts", "", "", *(f"{twin.lasting:.2f}" for twin in twins.values())]]
    for name, own in zip(tests, rates, strict=True):
        cells = (marked(rate, 0, limit) for rate, limit in zip(own, limits, strict=True))
        median = marked(float(np.median(own)), 3, 7, 1)
        rows.append([name, str(_samples(name, reps)), median, *cells])
    return _HEADING + table(["Test", "Samples", "Median", *twins], rows)


def odd_table(reps: int, folder: Path | None, jobs: int) -> str:
    """The last two columns are power."""
    reps, names = max(reps // 10, 2), list(UNIT_ROOTS)
    noise: dict[str, Process] = {f"noise, {n}": partial(_white_noise, n) for n in (100, 250)}
    sizes, powers = _rates(names, ODD_SERIES, reps, jobs), _rates(names, noise, reps, jobs, 59)
    rows = [
        [name, str(_samples(name, reps)), *(marked(rate, 0, 12) for rate in own)]
        + [marked(short, 88, 100), marked(long, 97, 100)]
        for name, own, (short, long) in zip(names, sizes, powers, strict=True)
    ]
    return _HEADING + table(["Test", "Samples", *ODD_SERIES, *noise], rows)
