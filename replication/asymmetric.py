"""Enders and Granger (1998)."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import thresholdur as tur

from .tools import Cell, quantile_cell, rate_cell, read, study

PANELS = {"A": ("n", "tar"), "B": ("n", "mtar"), "C": ("c", "tar"), "D": ("c", "mtar"),
          "E": ("ct", "tar"), "F": ("ct", "mtar")}  # fmt: skip
# 90%, 95% and 99% points at T = 50, 100, 250 and 1000
TABLE_1 = {
    "A": [(3.30, 4.12, 6.09), (3.18, 3.95, 5.69), (3.10, 3.82, 5.53), (3.04, 3.75, 5.36)],
    "B": [(2.98, 3.81, 5.79), (2.83, 3.60, 5.38), (2.68, 3.41, 5.10), (2.51, 3.21, 4.85)],
    "C": [(3.84, 4.73, 6.85), (3.79, 4.64, 6.57), (3.74, 4.56, 6.47), (3.74, 4.56, 6.41)],
    "D": [(4.17, 5.14, 7.43), (4.11, 5.02, 7.10), (4.05, 4.95, 6.99), (4.05, 4.95, 6.91)],
    "E": [(5.41, 6.52, 9.14), (5.27, 6.30, 8.58), (5.18, 6.12, 8.23), (5.15, 6.08, 8.12)],
    "F": [(5.89, 7.07, 9.77), (5.74, 6.83, 9.21), (5.64, 6.65, 8.85), (5.60, 6.57, 8.74)],
}
# (rho.above, rho.below): power at 5%, T = 100
TABLE_2 = {(-0.05, -0.05): 9.72, (-0.1, -0.1): 28.48, (-0.1, -0.2): 50.96, (-0.1, -0.5): 80.44,
           (-0.1, -0.75): 87.36, (-0.1, -1.5): 96.04}  # fmt: skip
TABLE_4 = {(-0.025, -0.05): 9.08, (-0.025, -0.1): 18.88, (-0.025, -0.2): 60.68,
           (-0.05, -0.05): 11.20, (-0.05, -0.1): 21.52, (-0.05, -0.2): 58.96, (-0.1, -0.1): 28.40,
           (-0.1, -0.2): 63.48, (-0.1, -0.5): 99.92}  # fmt: skip


def critical_values(reps: int) -> list[Cell]:
    """Table 1, from the null distribution that `test_unit_root` simulates."""
    cells = []
    for panel, (trend, adjustment) in PANELS.items():
        for nobs, printed in zip((50, 100, 250, 1000), TABLE_1[panel], strict=True):
            y = np.random.default_rng(0).standard_normal(nobs)
            results = tur.EndersGranger(y, trend=trend, adjustment=adjustment, lags=0).fit()
            draws = results.test_unit_root("simulation", reps).null_distribution
            for level, value in zip((0.9, 0.95, 0.99), printed, strict=True):
                label = f"1{panel}: T={nobs}, {level:.0%}"
                cells.append(quantile_cell(label, value, draws, level, 100_000))
    return cells


def _rejects(rho: tuple[float, float], adjustment: str, rng: Any) -> bool:
    y = tur.simulate_tar(100, *rho, adjustment=adjustment, rng=rng)
    results = tur.EndersGranger(y, adjustment=adjustment, lags=0).fit()
    return results.test_unit_root("simulation", 99_999).pvalue <= 0.05


def power(reps: int) -> list[Cell]:
    """Tables 2 and 4."""
    cells = []
    for number, table, adjustment in ((2, TABLE_2, "tar"), (4, TABLE_4, "mtar")):
        for rho, printed in table.items():
            label = f"{number}: rho {rho[0]:g} and {rho[1]:g}"
            hits = study(label, partial(_rejects, rho, adjustment), reps)
            cells.append(rate_cell(label, printed, hits, 2500))
    return cells


def spread_fit(folder: Path, lags: int | str = 0, **options: Any) -> Any:
    """The federal funds rate minus the ten-year yield."""
    data = read(folder, "us_rates_quarterly")
    model = tur.EndersGranger.from_formula("FEDFUNDS - GS10", data, lags=lags, **options)
    return model.fit("nonrobust")


def applications(folder: Path) -> list[Cell]:
    """Tables 5 and 6."""
    consistent = {"adjustment": "mtar", "attractor": "estimate", "trim": 0.05}
    cells = []
    for name, options, printed in (
        ("TAR", {}, (-0.159, -0.085, 5.25, 0.676)),
        ("TAR, one lag", {"lags": 1}, (-0.183, -0.106, 6.77, 0.778)),
        ("M-TAR", {"adjustment": "mtar"}, (-0.041, -0.264, 8.64, 7.02)),
        ("M-TAR, one lag", {"adjustment": "mtar", "lags": 1}, (-0.068, -0.271, 9.50, 5.77)),
        ("consistent M-TAR", consistent, (-0.061, -0.293, 13.64, 16.44)),
    ):
        results = spread_fit(folder, **options)
        tests = results.test_unit_root(), results.test_symmetry()
        ours = *results.params.iloc[:2], *(test.statistic for test in tests)
        for figure, *pair in zip(
            ("rho.above", "rho.below", "Phi", "F"), printed, ours, strict=True
        ):
            cells.append(Cell(f"5: {name}, {figure}", *pair))
    cells.append(Cell("5: attractor", -2.64, results.attractor))
    system = tur.AsymmetricECM.from_formula(
        "FEDFUNDS ~ GS10", read(folder, "us_rates_quarterly"), coint_vector=[1, -1], lags=2,
        search_lags=0, **consistent,
    ).fit("nonrobust")  # fmt: skip
    for name, printed in (
        ("GS10.rho.above", (0.088, 2.59)),
        ("GS10.rho.below", (0.037, 0.959)),
        ("FEDFUNDS.rho.above", (0.030, 0.445)),
        ("FEDFUNDS.rho.below", (-0.123, -3.10)),
    ):
        cells.append(Cell(f"6: {name}", printed[0], system.params[name]))
        cells.append(Cell(f"6: {name}, t", printed[1], system.tvalues[name]))
    for variable, equation, printed in (
        ("GS10", "GS10", 2.89),
        ("FEDFUNDS", "GS10", 1.12),
        ("GS10", "FEDFUNDS", 9.86),
        ("FEDFUNDS", "FEDFUNDS", 0.259),
    ):
        statistic = system.test_granger_causality(variable, equation).statistic
        cells.append(Cell(f"6: F of {variable} in {equation}", printed, statistic))
    symmetry = system.test_symmetry()
    cells.append(Cell("6: likelihood ratio", 10.1, symmetry.statistic))
    return [*cells, Cell("6: its p-value", 0.006, symmetry.pvalue)]
