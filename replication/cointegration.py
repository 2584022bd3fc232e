"""Chapters 2 and 3 of Peng Zhou (2019)."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import statsmodels.api as sm

import thresholdur as tur

from .tools import Cell, rate_cell, read, study

KNOWN, NO_DRIFT = {"threshold": 0.0}, {"threshold": 0.0, "trend": "n"}
# table, n, gamma, the process, the model, the bandwidth, the printed rate
KPSS = [
    ("2.11", 200, 0, {}, NO_DRIFT, 0, 5.45),
    ("2.11", 500, 1, {"threshold_ar": 0.9}, NO_DRIFT, 0, 4.89),
    ("2.17", 200, 0, {}, {}, 0, 5.50),
    ("2.17", 500, 1, {"threshold_ar": 0.9}, {}, 0, 5.30),
    ("2.20", 200, 0, {"walk_sd": 0.01}, NO_DRIFT, 0, 9.49),
    ("2.20", 200, 1, {"walk_sd": 0.1}, NO_DRIFT, 0, 71.00),
    ("2.20", 500, 0, {"walk_sd": 0.01}, NO_DRIFT, 0, 25.67),
    ("2.23", 200, 0, {"walk_sd": 0.01}, KNOWN, 0, 7.81),
    ("2.23", 200, 0, {"walk_sd": 0.1}, KNOWN, 0, 74.26),
    ("2.23", 500, 1, {"walk_sd": 0.01, "threshold_ar": 0.9}, KNOWN, 0, 20.11),
    ("2.34", 200, 0, {"error_ar": -0.8}, KNOWN, "l12", 3.11),
    ("2.34", 200, 0, {"error_ar": 0.8}, KNOWN, "l12", 10.26),
    ("2.34", 500, 1, {"error_ar": 0.5}, KNOWN, "l12", 5.93),
    ("2.39", 200, 0, {"error_corr": 0.8}, {**KNOWN, "leads_lags": 4}, "l12", 5.12),
    ("2.39", 500, 0, {"error_corr": 0.8, "error_ar": 0.5}, {**KNOWN, "leads_lags": 4}, "l12", 6.02),
    ("2.39", 500, 1, {"error_corr": 0.8, "error_ar": 0.8}, {**KNOWN, "leads_lags": 4}, "l12", 6.69),
]
THRESHOLD_EFFECT = [
    ("2.40", 200, 0, {}, KNOWN, 0, 5.16),
    ("2.40", 500, 0, {"threshold_ar": 0.9}, KNOWN, 0, 5.08),
    ("2.40", 500, 0, {}, {}, 0, 4.88),
    ("2.42", 200, 0.05, {}, KNOWN, 0, 45.95),
    ("2.42", 200, 0.1, {}, {}, 0, 78.16),
    ("2.42", 500, 0.01, {}, KNOWN, 0, 17.33),
    ("2.42", 500, 0.05, {"threshold_ar": 0.9}, {}, 0, 89.60),
    ("2.49", 200, 0, {"error_ar": 0.5}, KNOWN, "l12", 9.28),
    ("2.49", 500, 0, {"error_ar": -0.5}, KNOWN, "l12", 6.48),
    ("2.49", 500, 0, {"error_ar": 0.8, "threshold_ar": 0.9}, KNOWN, "l12", 8.84),
]
# n, error AR, threshold AR: coverage in Tables 3.1 and 3.2, with innovations correlated by 0.5
COVERAGE = {
    (200, 0.1, 0.5): (95.04, 94.28),
    (200, 0.9, 0.5): (94.49, 92.62),
    (200, 0.9, 0.9): (95.07, 91.74),
    (500, 0.5, 0.9): (94.78, 94.60),
    (1000, 0.9, 0.5): (95.07, 94.55),
}
# error AR, threshold AR, gap in the constants
NULL_DESIGNS = [(0, 0.5, 0), (0.5, 0.5, 0), (0.8, 0.9, 0), (0.8, 0.9, 1)]


def _rejects(
    is_kpss: bool, nobs: int, gamma: float, process: Any, options: Any, bandwidth: Any, rng: Any
) -> bool:
    constants = (0, 0) if options.get("trend") == "n" else (1, 2)
    data = tur.simulate_threshold_cointegration(nobs, (1 + gamma, 1), constants, rng=rng, **process)
    options = {"leads_lags": None} | options
    results = tur.ThresholdCointegration(*data.to_numpy().T, **options).fit("nonrobust")
    if is_kpss:
        return results.test_cointegration("asymptotic", bandwidth=bandwidth).pvalue <= 0.05
    return results.test_threshold(identified=True, bandwidth=bandwidth).pvalue <= 0.05


def chapter_2_tables(reps: int) -> list[Cell]:
    """Rejection rates at 5%. Where the thesis prints a variance, its walk has that deviation."""
    cells = []
    for designs in (KPSS, THRESHOLD_EFFECT):
        for table, nobs, gamma, process, options, bandwidth, printed in designs:
            settings = "".join(f", {name} {value}" for name, value in process.items())
            label = f"{table}: n={nobs}, gamma {gamma}{settings}" + ", estimated r" * (not options)
            trial = partial(_rejects, designs is KPSS, nobs, gamma, process, options, bandwidth)
            cells.append(
                rate_cell(
                    label, printed, study(label, trial, reps), 1000 if table == "2.17" else 10_000
                )
            )
    return cells


def _covers(nobs: int, error_ar: float, threshold_ar: float, rng: Any) -> list[bool]:
    process = {"error_ar": error_ar, "threshold_ar": threshold_ar, "threshold_corr": 0.5}
    y, x, z = tur.simulate_threshold_cointegration(nobs, (2, 1), rng=rng, **process).to_numpy().T
    model = tur.QuasiECM(y, x, z, trend="n", threshold=0.0, lags=0, leads_lags=None)
    estimated = model.fit("nonrobust")
    design = model._spec.design_at(replace(estimated._structure, long_run=np.array([2.0, 1.0])))
    known = sm.OLS(design.response, design.regressors).fit()
    usual = estimated.t_test("adjustment = 0", estimated.cov_params())  # as in the thesis
    limits = known.conf_int()[0], usual.conf_int()[0]
    return [low <= error_ar - 1 <= high for low, high in limits]


def chapter_3_tables(reps: int) -> list[Cell]:
    """Coverage of the 95% interval for the adjustment."""
    cells = []
    for design, printed in COVERAGE.items():
        label = "n={}, error_ar {}, threshold_ar {}".format(*design)
        hits = study(label, partial(_covers, *design), reps)
        for table, value, column in zip(("3.1", "3.2"), printed, hits.T, strict=True):
            cells.append(rate_cell(f"{table}: {label}", value, column, 10_000))
    return cells


def threshold_test_size(design: tuple[float, float, float], reps: int) -> np.ndarray:
    """Rejections at 5% and n = 300: the sup-Wald limit law, and the default."""
    error_ar, threshold_ar, gap = design

    def trial(rng: Any) -> list[bool]:
        process = {"error_ar": error_ar, "threshold_ar": threshold_ar}
        data = tur.simulate_threshold_cointegration(300, constants=(0, gap), rng=rng, **process)
        results = tur.ThresholdCointegration(*data.to_numpy().T, leads_lags=None).fit("nonrobust")
        tests = results.test_threshold("asymptotic"), results.test_threshold(reps=199, rng=rng)
        return [test.pvalue <= 0.05 for test in tests]

    return study(f"sieve {design}", trial, reps)


def interest_rates(folder: Path) -> Any:
    """The federal funds rate on the ten-year yield, by the growth of industrial production."""
    data = read(folder, "us_monthly")
    rates, growth = data.loc["1960-01":"2019-03"], np.log(data["INDPRO"]).diff(12)
    return tur.ThresholdCointegration(rates["FEDFUNDS"], rates["GS10"], growth, leads_lags=3).fit()


def applications(folder: Path) -> list[Cell]:
    """Tables 2.1 to 2.5 and 3.3."""
    results = interest_rates(folder)
    linear, dynamics = results.linear, results.ecm(0)
    cells = [
        *map(Cell, ("2.1: const", "2.1: slope"), (-2.88, 1.166), linear.params),
        Cell("2.3: r", 0.048, results.threshold),
        *map(Cell, "2.3: " + results.params.index, (-2.573, -0.354, 1.244, 0.909), results.params),
        *map(Cell, "3.3: " + dynamics.params.index, (-0.0584, 0.4616, 0.0649), dynamics.params),
    ]
    for name, printed, table in (
        ("2.2: KPSS", (0.585, 0.4076), linear.test_cointegration(bandwidth=[7, 12])),
        ("2.4: KPSS", (0.286, 0.203), results.test_cointegration(bandwidth=[7, 12])),
        ("2.5: t", (3.621, 3.448), results.test_threshold(identified=True, bandwidth=[7, 12])),
    ):
        cells += map(Cell, (f"{name}, l = 7", f"{name}, l = 12"), printed, table["statistic"])
    return sorted(cells, key=lambda cell: cell.label[:3])
