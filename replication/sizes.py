"""The size of every default test on the stress set, and its power."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy.signal import lfilter

import thresholdur as tur

from .acr import quiet_fit
from .rst import table
from .stress import Samples, stress_set
from .tools import study

SEARCH: dict[str, Any] = {"adjustment": "mtar", "threshold": "estimate"}
Test = Callable[..., Any]  # takes reps and rng, and gives something with a p-value


@dataclass(frozen=True)
class Case:
    """`prepare` fits a sample from the null if its second argument is 0, and from an alternative
    if it is 1. Few `draws` cost a bootstrap power, but hardly change its size."""

    prepare: Callable[[Samples, float], Test]
    draws: int = 99
    slow: bool = False  # gets a quarter of the samples
    limit: float = 0.0  # on the size, if higher than the errors' own
    linear_null: bool = True  # or else moving-average errors would make the null false


def _fit(model: Any, s: Samples, *data: Any, **options: Any) -> Any:
    return model(*data, lags=s.errors.lags, **options).fit(weights=s.weights)


def _tarsur(s: Samples, phi: float, gamma: float, **options: Any) -> Any:
    errors, variable, above = s.outside()
    level, roots = 0.0, 1 + phi + gamma * (above - 0.5)
    y = [level := root * level + error for root, error in zip(roots, errors, strict=True)]
    return _fit(tur.TARSUR, s, y, variable, **options)


def _near_walk(s: Samples, effect: float, momentum: bool = True) -> np.ndarray:
    """A walk, or slow and unequal adjustment."""
    if not effect:
        return s.series()
    return s.series(-0.02, -0.14) if momentum else s.series(-0.05, -0.2, momentum=False)


def _gap(s: Samples, effect: float, momentum: bool = True) -> np.ndarray:
    """A stationary series, with equal or unequal adjustment."""
    if not effect:
        return s.series(-0.3, momentum=momentum)
    return s.series(-0.1, -0.4 if momentum else -0.8, momentum)


def _pair(s: Samples, gap: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    x = s.series()
    return x + gap, x


def _system(s: Samples, effect: float, momentum: bool = True, **options: Any) -> Any:
    return _fit(tur.AsymmetricECM, s, *_pair(s, _gap(s, effect, momentum)), **options)


def _lag_test(s: Samples, name: str, rise: float, fall: float) -> Test:
    """Of x in the equation of y, where its last change has these coefficients."""
    x, own = s.series(), s.series()
    changes = np.r_[0, np.diff(x, prepend=0)[:-1]]
    pushes = np.diff(own, prepend=0) + np.where(changes > 0, rise, fall) * changes
    y = lfilter([1], [1, -0.7], pushes + 0.3 * np.r_[0, x[:-1]])
    lags = 2 if s.errors.lags == 1 else s.errors.lags
    results = tur.AsymmetricECM(y, x, lags=lags, split=True).fit(weights=s.weights)
    if not results.lags:
        results = tur.AsymmetricECM(y, x, split=True).fit(weights=s.weights)
    return partial(getattr(results, name), *results._spec.names[::-1])


def _equilibria(s: Samples, root: float, slope: float = 0.0, **options: Any) -> Any:
    innovations, variable, above = s.outside()
    x = s.series()
    y = 1 + x * (1 + slope * above) + lfilter([1], [1, -root], innovations)
    return tur.ThresholdCointegration(y, x, variable, **options).fit("nonrobust", weights=s.weights)


def _broken(s: Samples, effect: float, dated: bool) -> Test:
    y = s.series(-0.1 * effect)
    date = len(y) // 2
    y[date:] += 3
    return _fit(tur.MeanBreak, s, y, date if dated else "estimate").test_unit_root


def _level_split(s: Samples, effect: float, drift: float, trend: str) -> Test:
    y = s.series(-0.03, -0.8, momentum=False) if effect else s.series()
    y += drift * np.arange(len(y)) * (not effect)
    return _fit(tur.ThresholdAR, s, y, trend=trend).test_linearity


def _third_regime(s: Samples, effect: float) -> Test:
    y = s.series(-0.5, -1.5, momentum=False)
    if effect:
        errors = s.errors.draw(s.rng)
        y = tur.simulate_band_tar(len(y), (-0.9, 0.6, -0.9), (-1, 1), burn=0, errors=errors)
    return partial(
        tur.ThresholdAR(y, lags=0).fit(weights=s.weights).test_linearity, k_regimes=(2, 3)
    )


def _acr(s: Samples, y: np.ndarray) -> Any:
    return quiet_fit(tur.ACR(y, lags=s.errors.lags))


def _epochs(s: Samples) -> np.ndarray:
    errors = s.errors.draw(s.rng)
    return tur.simulate_acr(len(errors), 0.6, -8, 0.6, burn=0, errors=errors, rng=s.rng)


def _table_row(s: Samples, name: str, y: np.ndarray) -> Test:
    def test(**options: Any) -> Any:
        lags = "bic" if s.errors.lags == 1 else s.errors.lags
        frame = tur.unit_root_table(y, [name], lags=lags, weights=s.weights, **options)
        return SimpleNamespace(pvalue=frame["pvalue"].iloc[0])

    return test


CASES: dict[str, Case] = {
    "TARSUR, unit mean root": Case(lambda s, e: _tarsur(s, -0.08 * e, 0).test_unit_root),
    "TARSUR, threshold": Case(lambda s, e: _tarsur(s, 0, 0.08 * e).test_threshold),
    "TARSUR, threshold, given": Case(
        lambda s, e: _tarsur(s, 0, 0.06 * e, threshold=0.0).test_threshold
    ),
    "EndersGranger, unit root, M-TAR": Case(
        lambda s, e: _fit(tur.EndersGranger, s, _near_walk(s, e), **SEARCH).test_unit_root
    ),
    "EndersGranger, unit root, TAR at 0": Case(
        lambda s, e: _fit(tur.EndersGranger, s, _near_walk(s, e, False)).test_unit_root
    ),
    "EndersGranger, symmetry, M-TAR": Case(
        lambda s, e: _fit(tur.EndersGranger, s, _gap(s, e), **SEARCH).test_symmetry
    ),
    "EndersGranger, symmetry, M-TAR at 0": Case(
        lambda s, e: _fit(tur.EndersGranger, s, _gap(s, e), adjustment="mtar").test_symmetry
    ),
    "EndersGranger, symmetry, TAR at 0": Case(
        lambda s, e: _fit(tur.EndersGranger, s, _gap(s, e, False)).test_symmetry
    ),
    "EndersSiklos, cointegration, M-TAR": Case(
        lambda s, e: (
            _fit(tur.EndersSiklos, s, *_pair(s, _near_walk(s, e)), **SEARCH).test_cointegration
        )
    ),
    "EndersSiklos, symmetry, M-TAR": Case(
        lambda s, e: _fit(tur.EndersSiklos, s, *_pair(s, _gap(s, e)), **SEARCH).test_symmetry
    ),
    "AsymmetricECM, symmetry, M-TAR": Case(lambda s, e: _system(s, e, **SEARCH).test_symmetry),
    "AsymmetricECM, symmetry, TAR at 0": Case(lambda s, e: _system(s, e, False).test_symmetry),
    "AsymmetricECM, Granger causality": Case(
        lambda s, e: _lag_test(s, "test_granger_causality", 0.2 * e, 0.2 * e), linear_null=False
    ),
    "AsymmetricECM, lag symmetry": Case(
        lambda s, e: _lag_test(s, "test_lag_symmetry", 0.2 + 0.3 * e, 0.2 - 0.3 * e)
    ),
    "AsymmetricECM, cumulative symmetry": Case(
        lambda s, e: _lag_test(s, "test_cumulative_symmetry", 0.2 + 0.4 * e, 0.2 - 0.4 * e)
    ),
    "ThresholdCointegration, KPSS": Case(
        lambda s, e: _equilibria(s, 1 if e else 0.5).test_cointegration, limit=8
    ),
    "ThresholdCointegration, KPSS, root 0.9": Case(
        lambda s, e: _equilibria(s, 1 if e else 0.9).test_cointegration, limit=8
    ),
    "ThresholdCointegration, threshold": Case(
        lambda s, e: _equilibria(s, 0.5, 0.15 * e).test_threshold
    ),
    "ThresholdCointegration, threshold, given": Case(
        lambda s, e: _equilibria(s, 0.5, 0.12 * e, threshold=0.0).test_threshold
    ),
    "MeanBreak, given date": Case(partial(_broken, dated=True), 39),
    "MeanBreak, estimated date": Case(partial(_broken, dated=False), 19),
    "ThresholdAR, linearity": Case(
        lambda s, e: _fit(tur.ThresholdAR, s, _gap(s, e, False)).test_linearity
    ),
    "ThresholdAR, linearity, walk": Case(partial(_level_split, drift=0, trend="c")),
    "ThresholdAR, linearity, drift": Case(partial(_level_split, drift=0.3, trend="ct")),
    "ThresholdAR, third regime": Case(_third_regime, 39, linear_null=False),
    "ThresholdAR, unit root": Case(
        lambda s, e: _fit(tur.ThresholdAR, s, _near_walk(s, e), split_on="diff").test_unit_root
    ),
    "BandTAR, unit root": Case(
        lambda s, e: _fit(tur.BandTAR, s, _near_walk(s, e, False)).test_unit_root
    ),
    "ACR, unit root": Case(lambda s, e: _acr(s, s.series(-0.1 * e)).test_unit_root, 19, slow=True),
    "ACR, linearity": Case(
        lambda s, e: _acr(s, _epochs(s) if e else _gap(s, 0, False)).test_linearity, 19, slow=True
    ),
    "unit_root_table, ADF": Case(lambda s, e: _table_row(s, "adf", s.series(-0.08 * e))),
    "unit_root_table, KPSS": Case(
        lambda s, e: _table_row(s, "kpss", s.series(0 if e else -0.5)), limit=8
    ),
    "unit_root_table, KPSS, root 0.9": Case(
        lambda s, e: _table_row(s, "kpss", s.series(0 if e else -0.1)), limit=8
    ),
}


def weighted_cases() -> list[str]:
    return [name for name in CASES if not name.startswith("ACR")]


def rejections(
    name: str, errors: str, reps: int, effect: float = 0, folder: Path | None = None,
    weights: str | None = None, draws: int | None = None,
) -> np.ndarray:  # fmt: skip
    """At 5%, in `reps` samples from the null or, with `effect` 1, from the alternative."""
    case, process = CASES[name], stress_set(folder)[errors]
    # Power is that of a bootstrap as long as a user's would be, where that can be afforded.
    draws = draws or (10 * case.draws + 9 if effect and not case.slow else case.draws)

    def trial(rng: Any) -> bool:
        return (
            case.prepare(Samples(process, rng, weights), effect)(reps=draws, rng=rng).pvalue <= 0.05
        )

    # A band needs rows on both sides, which a walk that a few years decide may not have; still
    # less around a weighted mean.
    refused = (0.2 if weights else 0.05) if name.startswith("BandTAR") else 0.005
    return study(f"{'power' if effect else 'size'} {name} {errors}", trial, reps, refused)


def cell(name: str, errors: str, reps: int, folder: Path | None, weights: str | None) -> str:
    """One entry of the table, in percent; "power" in place of the errors gives the last column."""
    case = CASES[name]
    reps = max(reps // 4, 2) if case.slow else reps
    if errors == "power":
        return f"{100 * rejections(name, 'normal', max(reps // 2, 2), 1).mean():.0f}"
    process = stress_set(folder)[errors]
    if process.lags == "maic" and not case.linear_null:
        return "--"
    rate = round(100 * rejections(name, errors, reps, 0, folder, weights).mean(), 1)
    return f"{rate:.1f}" if 3 <= rate <= max(case.limit, process.limit) else f"**{rate:.1f}**"


def size_table(reps: int, folder: Path | None, jobs: int, weights: str | None = None) -> str:
    """As reStructuredText. Without a data `folder` it lacks the federal funds rate."""
    columns = [*stress_set(folder), *["power"] * (weights is None)]
    names, reps = (weighted_cases(), max(3 * reps // 10, 2)) if weights else (list(CASES), reps)
    cells = Parallel(jobs)(
        delayed(cell)(name, errors, reps, folder, weights) for name in names for errors in columns
    )
    rows = [
        [name, *row] for name, row in zip(names, np.reshape(cells, (len(names), -1)), strict=True)
    ]
    error = f"The standard error at 5% is {math.sqrt(5 * 95 / reps):.1f}."
    heading = f"In percent of {reps:,} samples. {error}"
    if weights is None:
        heading = (
            f"In percent of {reps:,} samples, and a quarter as many for ACR. {error}\n"
            "Power has half the samples."
        )
    return f"{heading}\n\n{table(['Test', *columns], rows)}"
