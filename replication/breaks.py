"""Gluschenko (2004), and the size of the tests where the paper only conjectures."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import thresholdur as tur

from .tools import Cell, quantile_cell, rate_cell, study

# The 5% points of Tables I and III, for fractions 0.1 to 0.9
CRITICAL_VALUES = {
    ("c", "nonlinear", 50): (
        -2.898, -2.934, -3.025, -3.084, -3.118, -3.124, -3.109, -3.073, -2.998
    ),
    ("c", "perron", 50): (
        -3.121, -3.284, -3.374, -3.425, -3.431, -3.41, -3.362, -3.262, -3.071
    ),
    ("c", "nonlinear", 100): (
        -2.875, -2.88, -2.914, -2.945, -2.968, -2.976, -2.968, -2.947, -2.922
    ),
    ("c", "perron", 100): (
        -3.094, -3.246, -3.33, -3.375, -3.393, -3.376, -3.323, -3.231, -3.069
    ),
    ("c", "nonlinear", 150): (
        -2.881, -2.879, -2.9, -2.919, -2.933, -2.938, -2.937, -2.927, -2.911
    ),
    ("c", "perron", 150): (
        -3.086, -3.228, -3.311, -3.365, -3.368, -3.353, -3.315, -3.228, -3.072
    ),
    ("c", "nonlinear", 200): (
        -2.876, -2.874, -2.884, -2.901, -2.911, -2.915, -2.913, -2.908, -2.899
    ),
    ("c", "perron", 200): (
        -3.076, -3.226, -3.313, -3.354, -3.367, -3.356, -3.307, -3.216, -3.075
    ),
    ("n", "nonlinear", 50): (
        -2.402, -2.361, -2.328, -2.279, -2.228, -2.17, -2.109, -2.052, -2.001
    ),
    ("n", "perron", 50): (
        -2.885, -2.848, -2.797, -2.746, -2.663, -2.573, -2.448, -2.295, -2.096
    ),
    ("n", "nonlinear", 100): (
        -2.182, -2.15, -2.118, -2.089, -2.058, -2.039, -2.007, -1.988, -1.969
    ),
    ("n", "perron", 100): (
        -2.854, -2.814, -2.771, -2.722, -2.652, -2.559, -2.446, -2.297, -2.112
    ),
    ("n", "nonlinear", 150): (
        -2.079, -2.056, -2.039, -2.014, -2.009, -1.989, -1.973, -1.963, -1.95
    ),
    ("n", "perron", 150): (
        -2.838, -2.801, -2.759, -2.705, -2.645, -2.558, -2.442, -2.297, -2.118
    ),
    ("n", "nonlinear", 200): (
        -2.033, -2.01, -2.002, -1.994, -1.984, -1.977, -1.962, -1.954, -1.947
    ),
    ("n", "perron", 200): (
        -2.839, -2.801, -2.76, -2.708, -2.641, -2.559, -2.451, -2.304, -2.12
    ),
}  # fmt: skip
# And of Tables II and IV, at T = 10,000
LIMIT_VALUES = {
    ("c", "nonlinear"): (-2.872, -2.871, -2.87, -2.873, -2.871, -2.871, -2.871, -2.873, -2.872),
    ("c", "perron"): (-3.075, -3.209, -3.296, -3.332, -3.345, -3.331, -3.289, -3.209, -3.074),
    ("n", "nonlinear"): (-1.951, -1.952, -1.948, -1.95, -1.949, -1.95, -1.95, -1.95, -1.949),
    ("n", "perron"): (-2.826, -2.791, -2.755, -2.704, -2.641, -2.56, -2.452, -2.315, -2.148),
}
# table, T, fraction, lambda, constant, height: the power of the nonlinear test and of Perron's
POWER = {
    ("V", 100, 0.5, -0.1, 0, 0): (70.0, 43.8),
    ("V", 100, 0.5, -0.05, 0, 5): (29.7, 17.3),
    ("V", 100, 0.5, -0.1, 0.5, 2): (39.6, 26.6),
    ("V", 100, 0.5, -0.05, 1, 3): (59.1, 25.3),
    ("VI", 100, 0.1, -0.1, 0, 0): (64.9, 32.1),
    ("VI", 100, 0.9, -0.1, 1, 0): (73.1, 66.9),
    ("VII", 50, 0.5, -0.2, 0, 0): (64.5, 43.6),
    ("VII", 50, 0.5, -0.1, 1, 0): (23.9, 16.3),
    ("VII", 200, 0.5, -0.01, 1, 0): (81.3, 15.7),
}
FORMS = ("nonlinear", "perron")


def _points(
    table: str, trend: str, form: str, nobs: int, printed: tuple[float, ...], reps: int
) -> list[Cell]:
    """From the null distribution that `test_unit_root` simulates."""
    cells, y = [], tur.simulate_mean_break(nobs + 1, 1, rng=0)
    for tenth, value in enumerate(printed, 1):
        label = f"{table}: {form}, T={nobs}, fraction 0.{tenth}"
        results = tur.MeanBreak(y, tenth * nobs // 10 + 1, form=form, trend=trend, lags=0).fit()
        draws = results.test_unit_root("simulation", reps, rng=nobs + tenth).null_distribution
        cells.append(quantile_cell(label, value, draws, 0.05, 200_000))
    return cells


def critical_values(reps: int) -> list[Cell]:
    """Tables I and III."""
    return [
        cell
        for (trend, form, nobs), printed in CRITICAL_VALUES.items()
        for cell in _points("I" if trend == "c" else "III", trend, form, nobs, printed, reps)
    ]


def limit_values(reps: int) -> list[Cell]:
    """Tables II and IV."""
    return [
        cell
        for (trend, form), printed in LIMIT_VALUES.items()
        for cell in _points("II" if trend == "c" else "IV", trend, form, 10_000, printed, reps)
    ]


def _rejects(
    nobs: int, fraction: float, lam: float, const: float, height: float, rng: Any
) -> list[bool]:
    date = round(fraction * nobs) + 1
    y = tur.simulate_mean_break(nobs + 1, date, height, lam, const, rng=rng)
    fits = (
        tur.MeanBreak(y, date, form=form, trend="c" if const else "n", lags=0).fit()
        for form in FORMS
    )
    return [results.test_unit_root("simulation", 49_999).pvalue <= 0.05 for results in fits]


def power(reps: int) -> list[Cell]:
    """Tables V to VII."""
    cells = []
    for design, printed in POWER.items():
        label = "{}: T={}, fraction {}, lambda {}, constant {}, height {}".format(*design)
        hits = study(label, partial(_rejects, *design[1:]), reps)
        for form, value, column in zip(FORMS, printed, hits.T, strict=True):
            cells.append(rate_cell(f"{label}, {form}", value, column, 200_000))
    return cells


def size_with_estimated_date(
    height: float, reps: int, slope_change: float = 0, **options: Any
) -> np.ndarray:
    """Rejections of random walks with a break, at 5% and T = 100."""

    def trial(rng: Any) -> bool:
        y = tur.simulate_mean_break(101, 51, height, slope_change=slope_change, rng=rng)
        results = tur.MeanBreak(y, "estimate", **{"lags": 0} | options).fit()
        return results.test_unit_root(reps=99, rng=rng).pvalue <= 0.05

    return study(f"estimated date {height} {slope_change} {options}", trial, reps)


def size_with_correlated_errors(reps: int) -> pd.DataFrame:
    """Percent of rejections at 5%: nonlinear form, T = 200, a known break of 3 at mid-sample."""
    errors = {
        "independent": ([1], [1]),
        "AR 0.5": ([1], [1, -0.5]),
        "AR -0.5": ([1], [1, 0.5]),
        "MA 0.5": ([1, 0.5], [1]),
        "MA -0.5": ([1, -0.5], [1]),
    }

    def trial(polynomials: Any, rng: Any) -> list[bool]:
        y = tur.simulate_mean_break(
            201, 101, 3, errors=lfilter(*polynomials, rng.standard_normal(201))
        )
        plain, *lagged = (tur.MeanBreak(y, 101, lags=k).fit() for k in (0, 4, "aic", "maic"))
        tests = [partial(plain.test_unit_root, correction=kind) for kind in (None, "phillips")]
        tests += [results.test_unit_root for results in lagged]
        return [test(reps=39, rng=rng).pvalue <= 0.05 for test in tests]

    rates = [
        100 * study(name, partial(trial, pair), reps).mean(axis=0) for name, pair in errors.items()
    ]
    return pd.DataFrame(rates, list(errors), ["no correction", "Phillips", "4 lags", "aic", "maic"])
