"""The size and power of the panel tests, with no option named."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy.signal import lfilter

import thresholdur as tur
from thresholdur.stattests.panels import adjusted

from .defaults import ROOT, marked
from .rst import table
from .tools import read, study

UNITS, NOBS = 15, 100
_LOADINGS = np.linspace(-0.5, 2.5, UNITS)
_HEADING = "In percent. The standard error at 5% is 1.0 with 500 samples, and 1.5 with 200.\n\n"
Shocks = Callable[[np.random.Generator], np.ndarray]  # (dates, units); NaN outside a unit's sample


def _factor(rng: np.random.Generator, loadings: Any = 1.0, root: float = 0.0) -> np.ndarray:
    common = lfilter([1], [1, -root], rng.standard_normal((NOBS, 1)), axis=0)
    return loadings * common + rng.standard_normal((NOBS, UNITS))


def _falling(rng: np.random.Generator) -> np.ndarray:
    return _factor(rng, _LOADINGS) * np.where(np.arange(NOBS) < 0.3 * NOBS, 3, 1)[:, None]


def _ragged(rng: np.random.Generator) -> np.ndarray:
    dates = np.arange(NOBS)[:, None]
    inside = (dates >= rng.integers(0, 45, UNITS)) & (dates < NOBS - rng.integers(0, 15, UNITS))
    return np.where(inside, _falling(rng), np.nan)


def _one_trend(rng: np.random.Generator) -> np.ndarray:
    """The changes of one common walk plus each unit's own stationary gap."""
    gaps = lfilter([1], [1, -0.8], rng.standard_normal((NOBS + 51, UNITS)), axis=0)[50:]
    return rng.standard_normal((NOBS, 1)) + np.diff(gaps, axis=0)


def _exchange_rates(folder: Path, rng: np.random.Generator) -> np.ndarray:
    """The changes of 17 real exchange rates, with one random sign for each quarter."""
    changes = read(folder, "ppp_panel").diff().dropna().to_numpy()
    return (changes - changes.mean(axis=0)) * rng.choice([-1, 1], (len(changes), 1))


def designs(folder: Path | None) -> dict[str, Shocks]:
    """From "unequal" to "ragged", each adds to the one before."""
    own: dict[str, Shocks] = {
        "independent": partial(_factor, loadings=0.0),
        "factor": _factor,
        "unequal": partial(_factor, loadings=_LOADINGS),
        "falling": _falling,
        "ragged": _ragged,
        "AR factor": partial(_factor, loadings=_LOADINGS, root=0.5),
        "one trend": _one_trend,
    }
    return own if folder is None else {**own, "rates": partial(_exchange_rates, folder)}


def levels(shocks: np.ndarray, roots: Any) -> np.ndarray:
    paths = np.nan_to_num(shocks)
    for t in range(1, len(paths)):
        paths[t] += roots * paths[t - 1]
    return np.where(np.isnan(shocks), np.nan, paths)


def false_rejections(test: str, design: str, reps: int, folder: Path | None = None) -> np.ndarray:
    """Whether the joint test, any unit's and CD reject at 5%, if the null holds for every unit."""
    shocks = designs(folder)[design]

    def trial(rng: Any) -> list[bool]:
        data = levels(shocks(rng), ROOT if "kpss" in test else 1.0)
        panel = tur.panel_unit_root(data, test, reps=99, rng=rng, progress=False)
        pvalues = panel.pvalue, panel.units["adjusted"].min(), panel.cross_dependence.pvalue
        return [pvalue <= 0.05 for pvalue in pvalues]

    return study(f"panel {test} {design}", trial, reps)


def discoveries(design: str, reps: int, folder: Path | None = None) -> np.ndarray:
    """With a root of 0.75 in every other unit: whether the joint ADF test rejects; and for each
    adjustment the share of those units that it finds, and its error rate."""
    shocks = designs(folder)[design]

    def trial(rng: Any) -> list[float]:
        errors = shocks(rng)
        stationary = np.arange(errors.shape[1]) % 2 == 0
        panel = tur.panel_unit_root(levels(errors, np.where(stationary, 0.75, 1)), rng=rng)
        found = [panel.pvalue <= 0.05]
        for method in ("stepdown", "holm", "fdr_stepdown", "fdr_bh"):
            rejected = adjusted([*panel.tests.values()], method) <= 0.05
            false = rejected[~stationary].sum()
            error = false / max(rejected.sum(), 1) if "fdr" in method else false > 0
            found += [rejected[stationary].mean(), error]
        return found

    return study(f"panel discoveries {design}", trial, reps)


# Each test, and what divides its samples.
TESTS = {"adf": 1, "cips": 1, "kss": 2.5, "mtar": 2.5, "zivot_andrews": 2.5, "kpss": 2.5}


def _size_cell(test: str, design: str, reps: int, folder: Path | None) -> str:
    joint, some, _ = 100 * false_rejections(test, design, reps, folder).mean(axis=0)
    return f"{marked(joint, 3, 8.5, 1)} / {marked(some, 0, 8.5, 1)}"


def size_table(reps: int, folder: Path | None, jobs: int) -> str:
    samples, names = {t: max(int(reps / 4 / k), 2) for t, k in TESTS.items()}, [*designs(folder)]
    cells = Parallel(jobs)(
        delayed(_size_cell)(test, name, samples[test], folder) for name in names for test in TESTS
    )
    rows = [
        [name, *own] for name, own in zip(names, np.reshape(cells, (len(names), -1)), strict=True)
    ]
    return _HEADING + table(["Shocks", *TESTS], [*rows, ["Samples", *map(str, samples.values())]])


def power_table(reps: int, folder: Path | None, jobs: int) -> str:
    names = [
        name for name in designs(folder) if name in ("independent", "unequal", "ragged", "rates")
    ]
    samples = max(reps // 10, 2)
    found = Parallel(jobs)(delayed(discoveries)(name, samples, folder) for name in names)
    rows = []
    for name, outcomes in zip(names, found, strict=True):
        joint, *rates = 100 * outcomes.mean(axis=0)
        rows.append(
            [name, f"{joint:.0f}", *(f"{a:.1f} / {b:.1f}" for a, b in np.reshape(rates, (-1, 2)))]
        )
    header = ["Shocks", "Joint", "stepdown", "holm", "fdr_stepdown", "fdr_bh"]
    return f"In percent of {samples} samples.\n\n{table(header, rows)}"
