"""The sections of the replication report, each as reStructuredText."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from . import (
    acr,
    asymmetric,
    battery,
    breaks,
    checks,
    cointegration,
    contrasts,
    coverage,
    defaults,
    forecast_tests,
    forecasts,
    panels,
    regression,
    searches,
    smooth,
    tar,
    tarsur,
    weights,
)
from .rst import table
from .sizes import size_table
from .tools import Cell


def _simulated(cells: list[Cell], decimals: int, samples: int) -> str:
    rows = [
        [
            cell.label,
            *(f"{value:.{decimals}f}" for value in (cell.printed, cell.ours, cell.error)),
            "" if cell.agrees else "**differs**",
        ]
        for cell in cells
    ]
    agreeing = sum(cell.agrees for cell in cells)
    heading = f"With {samples:,} samples each, {agreeing} of {len(cells)} figures agree."
    return f"{heading}\n\n{table(['Table and design', 'Printed', 'Ours', 'Error', ''], rows)}"


def _applied(cells: list[Cell]) -> str:
    rows = [[cell.label, f"{cell.printed:g}", f"{cell.ours:.{_digits(cell)}g}"] for cell in cells]
    return table(["Figure", "Printed", "Ours"], rows)


def _digits(cell: Cell) -> int:
    return 6 if abs(cell.ours) >= 100 else 4


def _frame(frame: pd.DataFrame, corner: str, decimals: int = 1) -> str:
    shown = frame.map(lambda value: "" if math.isnan(value) else f"{value:.{decimals}f}")
    rows = [[str(name), *row] for name, row in shown.iterrows()]
    return table([corner, *map(str, frame.columns)], rows)


def _percent(frame: pd.DataFrame, corner: str, samples: int, near: float) -> str:
    error = math.sqrt(near * (100 - near) / samples)
    heading = f"In percent of {samples:,} samples; the standard error at {near:g}% is {error:.1f}."
    return f"{heading}\n\n{_frame(frame, corner)}"


def _rates(designs: dict[str, object], rejects: Callable, columns: list[str]) -> pd.DataFrame:
    rows = [100 * rejects(design).mean(axis=0) for design in designs.values()]
    return pd.DataFrame(rows, list(designs), columns)


def _cointegration_size(reps: int) -> str:
    label = "error AR {}, threshold AR {}, constants {} apart"
    frame = _rates(
        {label.format(*design): design for design in cointegration.NULL_DESIGNS},
        lambda design: cointegration.threshold_test_size(design, reps),
        ["limit law", "default"],
    )
    return _percent(frame, "Process", reps, 5)


def _acr_optimum(reps: int) -> str:
    samples, rows = reps // 10, {}
    for name, design in (("smooth", acr.SMOOTH), ("the paper's Example 1", acr.EXAMPLE_1)):
        shortfall, step = acr.global_optimum(design, samples).T
        rows[name] = 100 * (shortfall <= 0.01).mean(), 100 * step.mean()
    frame = pd.DataFrame(rows, ["within 0.01 of the best", "at the step limit"]).T
    return _percent(frame, "Design", samples, 95)


def _smooth_optimum(reps: int) -> str:
    frame = _rates(
        {name: name for name in smooth.DESIGNS},
        lambda name: smooth.against_random_starts(name, reps // 10) <= [1e-6, 0],
        ["within 1e-6 of the best", "speed at no limit"],
    )
    return _percent(frame, "Design", reps // 10, 97)


def _smooth_intervals(reps: int) -> str:
    frame = _rates(
        {name: name for name in smooth.DESIGNS},
        lambda name: smooth.coverage(name, reps // 4),
        ["conf_int_threshold"],
    )
    return _percent(frame, "Design", reps // 4, 95)


def _recovery(study: Callable[[int], pd.DataFrame], samples: int) -> str:
    return f"From {samples} samples.\n\n{_frame(study(samples), 'Parameter', 3)}"


def _intervals(reps: int) -> str:
    frame = _rates(
        {name: name for name in tar.INTERVAL_DESIGNS},
        lambda name: tar.interval_coverage(name, reps // 4),
        ["covered"],
    )
    return _percent(frame, "Design", reps // 4, 95)


def _weighted_forecasts(reps: int) -> str:
    frames = [
        _rates(
            {name: name for name in weights.FALLING},
            partial(weights.coverage, reps=reps // 2, weights=kind),
            [f"{label}, {horizon}" for horizon in forecasts.HORIZONS],
        )
        for label, kind in (("plain", None), ("weighted", "volatility"))
    ]
    return _percent(pd.concat(frames, axis=1), "Model", reps // 2, 90)


def _weighted_coefficients(reps: int) -> str:
    frame = _rates(
        {name: name for name in weights.POWER_ERRORS},
        partial(weights.coefficient_coverage, reps=reps // 2),
        [f"{term}{kind}" for kind in ("", ", HC3") for term in ("above", "below", "lag")],
    )
    return _percent(frame, "Errors", reps // 2, 95)


# The longest by far, whose cells are spread over the workers. Each takes the number of samples, the
# data folder if there is one, and the number of jobs.
GRIDS: dict[str, Callable[..., str]] = {
    "defaults": defaults.twin_table,
    "defaults_usual": partial(defaults.twin_table, tests=defaults.USUAL),
    "defaults_shipped": partial(defaults.twin_table, monthly=False),
    "defaults_odd": defaults.odd_table,
    "battery": battery.stress_table,
    "battery_twins": battery.twin_table,
    "panel_sizes": panels.size_table,
    "panel_power": panels.power_table,
    "regression_rates": regression.rate_table,
    "regression_intervals": regression.interval_table,
    "sizes": size_table,
    "textbook": searches.textbook_table,
    "lag_orders": searches.lag_table,
    "weighted_sizes": partial(size_table, weights="volatility"),
    "weighted_power": weights.power_table,
    "weighted_momentum": weights.momentum_table,
    "coverage": coverage.coverage_table,
    "checks": checks.rate_table,
    "contrasts": contrasts.coverage_table,
    "forecast_tests": forecast_tests.rate_table,
}
# Each takes the number of samples. The slowest come first, to finish together in parallel.
SIMULATIONS: dict[str, Callable[[int], str]] = {
    "tarsur_tables": lambda reps: _simulated(tarsur.thesis_tables(reps), 1, reps),
    "tarsur_2002": lambda reps: _simulated(tarsur.first_paper_tables(reps), 1, reps),
    "asymmetric_points": lambda reps: _simulated(
        asymmetric.critical_values(50 * reps), 2, 50 * reps
    ),
    "asymmetric_power": lambda reps: _simulated(
        asymmetric.power(reps) + tar.band_power(reps), 1, reps
    ),
    "acr_optimum": _acr_optimum,
    "smooth_optimum": _smooth_optimum,
    "smooth_intervals": _smooth_intervals,
    "acr_single": lambda reps: _recovery(acr.single_recovery, reps // 2),
    "acr_sharp": lambda reps: _recovery(
        partial(acr.single_recovery, design=acr.EXAMPLE_1), reps // 4
    ),
    "acr_vector": lambda reps: _recovery(acr.vector_recovery, reps // 10),
    "acr_garch": lambda reps: _recovery(acr.garch_recovery, reps // 20),
    "cointegration_tables": lambda reps: _simulated(
        cointegration.chapter_2_tables(reps) + cointegration.chapter_3_tables(reps), 1, reps
    ),
    "cointegration_size": _cointegration_size,
    "breaks_points": lambda reps: _simulated(breaks.critical_values(50 * reps), 3, 50 * reps),
    "breaks_limits": lambda reps: _simulated(breaks.limit_values(10 * reps), 3, 10 * reps),
    "breaks_power": lambda reps: _simulated(breaks.power(reps), 1, reps),
    "breaks_size": lambda reps: _percent(
        breaks.size_with_correlated_errors(reps), "Errors", reps, 5
    ),
    "intervals": _intervals,
    "weighted_forecasts": _weighted_forecasts,
    "weighted_coefficients": _weighted_coefficients,
}
# Each takes the data folder.
APPLICATIONS: dict[str, Callable[[Path], str]] = {
    "tarsur_data": lambda folder: _applied(tarsur.applications(folder)),
    "asymmetric_data": lambda folder: _applied(asymmetric.applications(folder)),
    "acr_data": lambda folder: _applied(acr.applications(folder)),
    "cointegration_data": lambda folder: _applied(cointegration.applications(folder)),
    "tar_data": lambda folder: _applied(tar.applications(folder)),
}
