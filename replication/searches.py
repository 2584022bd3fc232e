"""What becomes of a p-value that ignores the volatility, the search or the choice of lags."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

import thresholdur as tur

from .designs import CASES, SEARCH
from .rst import table
from .stress import Samples, stress_set
from .tools import study

UNIT_ROOT, SYMMETRY = "EndersGranger, unit root, M-TAR", "EndersGranger, symmetry, M-TAR"
# For a row of the table of sizes, the test by the paper's law, given the fit.
TEXTBOOK = {
    UNIT_ROOT: lambda fit: fit.test_unit_root("simulation"),
    SYMMETRY: lambda fit: fit.model.fit("nonrobust").f_test(np.array([1, -1, 0])),
}
ERRORS = ["normal", "t(3)", "falls", "rises", "funds"]
LAG_RULES: dict[str, list[int | str]] = {
    "One lag": [1],
    "BIC": ["bic"],
    "AIC": ["aic"],
    "MAIC": ["maic"],
    "The least p-value of 0 to 4 lags": [0, 1, 2, 3, 4],
}
LAG_ERRORS = ["normal", "tbilrate", "MA -0.5", "MA -0.8"]


def _rates(
    rejections: Any, rows: Any, columns: Any, reps: int, jobs: int, *more: Any
) -> list[list[str]]:
    hits = Parallel(jobs)(
        delayed(rejections)(row, column, reps, *more) for row in rows for column in columns
    )
    rates = np.reshape([f"{100 * own.mean():.1f}" for own in hits], (len(rows), -1))
    return [[row, *own] for row, own in zip(rows, rates, strict=True)]


def _heading(reps: int) -> str:
    error = math.sqrt(5 * 95 / reps)
    return f"In percent of {reps:,} samples. The standard error at 5% is {error:.1f}.\n\n"


def textbook_rejections(name: str, errors: str, reps: int, folder: Path | None) -> np.ndarray:
    """On the very samples of the table of sizes."""
    process = stress_set(folder)[errors]

    def trial(rng: Any) -> bool:
        default_test: Any = CASES[name].prepare(Samples(process, rng), 0)
        return bool(TEXTBOOK[name](default_test.__self__).pvalue <= 0.05)

    return study(f"size {name} {errors}", trial, reps)


def textbook_table(reps: int, folder: Path | None, jobs: int) -> str:
    columns = [errors for errors in ERRORS if errors in stress_set(folder)]
    rows = _rates(textbook_rejections, TEXTBOOK, columns, reps, jobs, folder)
    return _heading(reps) + table(["Test", *columns], rows)


def lag_rejections(rule: str, errors: str, reps: int) -> np.ndarray:
    """Of the searched M-TAR Phi; "power" in place of the errors gives a stationary series."""
    process = stress_set()["normal" if errors == "power" else errors]
    roots = (-0.02, -0.14) if errors == "power" else ()

    def trial(rng: Any) -> bool:
        y = Samples(process, rng).series(*roots)
        fits = (tur.EndersGranger(y, lags=lags, **SEARCH).fit() for lags in LAG_RULES[rule])
        return any(fit.test_unit_root(reps=99, rng=rng).pvalue <= 0.05 for fit in fits)

    return study(f"lag order {errors}", trial, reps)


def lag_table(reps: int, folder: Path | None, jobs: int) -> str:
    reps, columns = max(reps // 2, 2), [*LAG_ERRORS, "power"]
    rows = _rates(lag_rejections, LAG_RULES, columns, reps, jobs)
    return _heading(reps) + table(["Lags", *columns], rows)
