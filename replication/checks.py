"""The size and power of the checks of a fit: its stability, specification and covariances."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy.signal import lfilter

import thresholdur as tur

from .designs import INDEPENDENT
from .rst import table
from .sizes import size_cell
from .stress import Samples, stress_set
from .tools import study

# From samples, whether the null is false, and a number of draws: a p-value for each of its rows.
Check = Callable[[Samples, bool, int], list[float]]


def _nardl(s: Samples, impact: Any = 0.5, speed: float = -0.3, **options: Any) -> Any:
    """A fit to a series that follows a walk, with an `impact` that may be given by date."""
    x, errors = s.series(), np.diff(s.series(), prepend=0)
    pushes = impact * np.diff(x, prepend=0) - speed * np.r_[0, x[:-1]] + errors
    y = lfilter([1], [1, -1 - speed], pushes)
    return tur.NARDL(y, x, lags=s.errors.lags, exog_lags=s.errors.lags, **options).fit()


def _cusums(results: Any, s: Samples, draws: int) -> list[float]:
    test = results.test_stability(reps=draws, rng=s.rng)
    return [test.pvalue, test.details["CUSUM, p-value"], test.details["CUSUM of squares, p-value"]]


def _stable_nardl(s: Samples, effect: bool, draws: int) -> list[float]:
    """Under the alternative the regressor's impact rises by one, halfway."""
    results = _nardl(s, np.repeat([0.5, 1.5], 100) if effect else 0.5)
    textbook = results.test_stability("simulation", draws, s.rng, statistic="cusumsq")
    return [*_cusums(results, s, draws), textbook.pvalue]


def _stable_tar(s: Samples, effect: bool, draws: int) -> list[float]:
    """Under the alternative the mean rises by three errors, halfway."""
    y = s.series(-0.5, momentum=False)
    y = y + np.repeat([0, 3], 100) if effect else y
    return _cusums(tur.ThresholdAR(y, lags=s.errors.lags).fit(), s, draws)[:1]


def _specification(s: Samples, effect: bool, draws: int) -> list[float]:
    """Under the alternative the errors have a fourth lag, and the regressor's change a square."""
    x, errors = s.series(), np.diff(s.series(), prepend=0)
    changes = np.diff(x, prepend=0)
    if effect:
        errors = lfilter([1, 0, 0, 0, 0.5], [1], errors) + 0.5 * changes**2
    y = lfilter([1], [1, -0.7], changes + 0.3 * np.r_[0, x[:-1]] + errors)
    tests = tur.NARDL(y, x, asymmetric=[], lags=1, exog_lags=1).fit().test_specification()
    pvalues = tests.loc[["Breusch-Godfrey(4)", "RESET"], ["robust pvalue", "pvalue"]]
    return pvalues.to_numpy().ravel().tolist()


def _restricted_constant(s: Samples, effect: bool, draws: int) -> list[float]:
    results = _nardl(s, speed=-0.1 * effect, case=2)
    return [results.test_cointegration(reps=draws, rng=s.rng, statistic="f").pvalue]


def _covariances(s: Samples, effect: bool, draws: int) -> list[float]:
    """Under the alternative the second series takes 0.8 of the first's shock, in one regime."""
    errors, variable, above = s.outside()
    second = np.diff(s.series(), prepend=0) + 0.8 * effect * above * errors
    data = lfilter([1], [1, -0.6], np.c_[errors, second], axis=0)
    results = tur.ThresholdVAR(data, variable, lags=s.errors.lags, covariance="regime").fit()
    tests = results.test_covariance, results.test_linearity
    return [test(reps=draws, rng=s.rng).pvalue for test in tests]


def _own_covariances(s: Samples, effect: bool, draws: int) -> list[float]:
    """The same, where the regime is set by the last value of the first series."""
    lead = s.series(-0.4, momentum=False)
    errors, above = lfilter([1, -0.6], [1], lead), np.r_[False, lead[:-1] > 0]
    second = lfilter([1], [1, -0.6], np.diff(s.series(), prepend=0) + 0.8 * effect * above * errors)
    results = tur.ThresholdVAR(np.c_[lead, second], 0, lags=1, covariance="regime").fit()
    tests = results.test_covariance, results.test_linearity
    return [test(reps=draws, rng=s.rng).pvalue for test in tests]


CHECKS: dict[str, tuple[Check, list[str]]] = {
    "NARDL, stability": (_stable_nardl, ["", "CUSUM", "of squares", "of squares, textbook"]),
    "ThresholdAR, stability": (_stable_tar, [""]),
    "NARDL": (_specification, ["BG, robust", "BG, usual", "RESET, robust", "RESET, usual"]),
    "NARDL, bounds F, case II": (_restricted_constant, [""]),
    "ThresholdVAR": (_covariances, ["equal covariances", "linearity with them"]),
    "ThresholdVAR, own": (_own_covariances, ["equal covariances", "linearity with them"]),
}


def applies(name: str, errors: str) -> bool:
    """Whether these errors leave the null true."""
    if name == "NARDL":
        return not errors.startswith("MA")
    if name == "ThresholdVAR, own":  # the size of a level tells of volatility that varies
        return errors in INDEPENDENT
    return (name, errors) != ("ThresholdVAR", "regime")


def rejections(
    name: str, errors: str, reps: int, effect: bool = False, folder: Path | None = None
) -> np.ndarray:
    """At 5%, as (samples, rows)."""
    process = stress_set(folder)[errors]

    def trial(rng: np.random.Generator) -> np.ndarray:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The regressor .* plainly stationary")
            pvalues = CHECKS[name][0](Samples(process, rng), effect, 199 if effect else 39)
        return np.less_equal(pvalues, 0.05) * 1.0

    hits = study(f"check {name} {errors} {effect}", trial, reps)
    return hits.reshape(len(hits), -1)


def _cells(name: str, errors: str, reps: int, folder: Path | None) -> list[str]:
    if errors == "power":
        hits = rejections(name, "normal", max(reps // 2, 2), True)
        return [f"{rate:.0f}" for rate in 100 * hits.mean(axis=0)]
    if not applies(name, errors):
        return ["--"] * len(CHECKS[name][1])
    shares = rejections(name, errors, reps, False, folder).mean(axis=0)
    return [size_cell(share, stress_set(folder)[errors].limit) for share in shares]


def rate_table(reps: int, folder: Path | None, jobs: int) -> str:
    samples, columns = max(reps // 2, 2), [*stress_set(folder), "power"]
    cells = [(name, errors) for name in CHECKS for errors in columns]
    found = Parallel(jobs)(delayed(_cells)(*cell, samples, folder) for cell in cells)
    by_cell = dict(zip(cells, found, strict=True))
    rows = [
        [f"{name}, {part}" if part else name, *(by_cell[name, own][row] for own in columns)]
        for name, (_, parts) in CHECKS.items()
        for row, part in enumerate(parts)
    ]
    heading = (
        f"In percent of {samples:,} samples. The standard error at 5% is "
        f"{math.sqrt(5 * 95 / samples):.1f}. Power has half the samples."
    )
    return f"{heading}\n\n{table(['Test', *columns], rows)}"
