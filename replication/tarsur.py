"""Gonzalo and Montesinos (2002), and chapter 1 of Peng Zhou (2019)."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import thresholdur as tur

from .tools import Cell, rate_cell, read, study

# (table, T, roots, switching probability): rejections by t(phi) and by the threshold test
KNOWN_THRESHOLD = {
    ("1.1", 200, (1, 1), 0.5): (4.83, 5.00),
    ("1.1", 200, (1, 1), 0.9): (6.12, 5.44),
    ("1.1", 500, (1, 1), 0.5): (5.40, 5.20),
    ("1.1", 500, (1, 1), 0.7): (5.90, 5.10),
    ("1.2", 200, (0.99, 1.01), 0.5): (4.91, 12.53),
    ("1.2", 200, (0.98, 1.02), 0.7): (5.68, 34.91),
    ("1.2", 200, (0.95, 1.05), 0.5): (4.66, 88.85),
    ("1.2", 500, (0.99, 1.01), 0.9): (5.94, 45.79),
    ("1.2", 500, (0.9, 1.1), 0.9): (3.26, 100.0),
    ("1.7", 200, (1 - 5 / 200,) * 2, 0.5): (10.72, 5.59),
    ("1.7", 200, (1 - 10 / 200,) * 2, 0.5): (26.66, 5.12),
    ("1.7", 200, (1 - 20 / 200,) * 2, 0.5): (70.47, 5.30),
    ("1.7", 500, (1 - 10 / 500,) * 2, 0.5): (29.94, 5.11),
    ("1.7", 500, (1 - 20 / 500,) * 2, 0.5): (77.19, 5.06),
}
ESTIMATED_THRESHOLD = {
    ("1.4", 200, (1, 1), 0.5): (5.17, 3.97),
    ("1.4", 200, (1, 1), 0.9): (5.69, 3.83),
    ("1.4", 500, (1, 1), 0.5): (5.33, 4.45),
    ("1.5", 200, (0.99, 1.01), 0.5): (5.39, 8.28),
    ("1.5", 200, (0.98, 1.02), 0.5): (5.29, 22.86),
    ("1.5", 200, (0.95, 1.05), 0.7): (5.60, 76.35),
    ("1.5", 200, (0.9, 1.1), 0.5): (5.00, 100.0),
    ("1.5", 500, (0.99, 1.01), 0.5): (5.11, 33.28),
    ("1.5", 500, (0.98, 1.02), 0.9): (5.80, 74.39),
}


def markov_sample(rng: Any, nobs: int, roots: Any, switching: float) -> tuple[Any, Any]:
    """The series, and a uniform threshold variable that is below 0.5 in the first regime."""
    process = tur.TARSURProcess(roots, [[1 - switching, switching], [switching, 1 - switching]])
    y, regimes = process.simulate(nobs + 1, rng, return_regimes=True)
    return y, np.roll(regimes + rng.random(nobs + 1), -1) / 2


def _trial(nobs: int, roots: Any, switching: float, threshold: Any, rng: Any) -> list[bool]:
    results = tur.TARSUR(
        *markov_sample(rng, nobs, roots, switching), threshold=threshold, lags=0
    ).fit()
    tests = results.test_unit_root("subsampling"), results.test_threshold("asymptotic")
    return [test.pvalue <= 0.05 for test in tests]


def thesis_tables(reps: int) -> list[Cell]:
    """Rejection rates at 5%, by subsampling and by the limit law."""
    cells = []
    for designs, threshold in ((KNOWN_THRESHOLD, 0.5), (ESTIMATED_THRESHOLD, "estimate")):
        for (table, nobs, roots, switching), printed in designs.items():
            label = f"{table}: T={nobs}, roots {roots[0]:g} and {roots[1]:g}, switching {switching}"
            hits = study(label, partial(_trial, nobs, roots, switching, threshold), reps)
            for test, value, column in zip(("phi", "gamma"), printed, hits.T, strict=True):
                cells.append(rate_cell(f"{label}, {test}", value, column, 10_000))
    return cells


# The 2002 paper: (table, T, gamma, gap in the constants): rejections by the threshold test
FIRST_PAPER = {
    (2, 100, 0, 0): 6.01,
    (2, 250, 0, 1): 5.64,
    (3, 100, 0, 0): 23.31,
    (3, 250, 0, 0.6): 8.02,
    (3, 500, 0, 2): 4.80,
    (4, 100, 0.2, 0): 71.37,
    (4, 250, 0.06, 0): 47.88,
    (4, 250, 0.06, 1): 84.59,
    (4, 500, 0.02, -2): 70.21,
    (5, 100, 0.2, 0): 78.34,
    (5, 250, 0.06, 1): 84.88,
    (5, 500, 0.02, 0.6): 32.32,
}


def _first_paper_trial(table: int, nobs: int, gamma: float, gap: float, rng: Any) -> bool:
    z, y = rng.random(nobs + 1), np.zeros(nobs + 1)
    below = z[:-1] <= 0.5
    roots, shocks = 1 + gamma * (0.5 - below), gap * below + rng.standard_normal(nobs)
    for t in range(nobs):
        y[t + 1] = roots[t] * y[t] + shocks[t]
    threshold = 0.5 if table in (2, 4) else "estimate"
    results = tur.TARSUR(y, z, threshold=threshold, trend="ct", unit_mean=True, lags=0).fit()
    return results.test_threshold(identified=True).pvalue <= 0.05


def first_paper_tables(reps: int) -> list[Cell]:
    """Tables 2 to 5 of 2002: rejection rates at 5%, by the normal law even after a search."""
    cells = []
    for design, printed in FIRST_PAPER.items():
        label = "{} of 2002: T={}, gamma {}, constants {} apart".format(*design)
        hits = study(label, partial(_first_paper_trial, *design), reps)
        cells.append(rate_cell(label, printed, hits, 10_000))
    return cells


def stock_prices(folder: Path) -> Any:
    """The real S&P index on the change in real GDP."""
    prices = read(folder, "shiller_sp500_monthly")["real_price"].resample("QS").mean()
    growth = read(folder, "us_quarterly")["GDPC1_2017_06"].diff()
    return tur.TARSUR(prices["1947":"2016"], growth, lags=0).fit("nonrobust")


def house_prices(folder: Path) -> Any:
    """Shiller's real index on the growth of real GDP per head."""
    prices = read(folder, "shiller_home_price_monthly")["real_home_price"].resample("QS").mean()
    growth = np.log(read(folder, "us_quarterly")["A939RX0Q048SBEA"]).diff()
    return tur.TARSUR(prices["1961":"2016"], growth, lags=0).fit("nonrobust")


def treasury_bills(folder: Path) -> Any:
    """The three-month rate on the annual change in unemployment."""
    data = read(folder, "us_monthly")
    return tur.TARSUR(data.loc["1949":"2016", "TB3MS"], data["UNRATE"].diff(12), lags=0).fit(
        "nonrobust"
    )


def applications(folder: Path) -> list[Cell]:
    """Tables 1.23, 1.25 and 1.27."""
    cells = []
    for name, results, printed in (
        ("S&P", stock_prices(folder), (78.71, -0.0466, -0.0088, 13.76)),
        ("Houses", house_prices(folder), (0.0028, -0.049, 0.003, 16.556)),
        ("T-bill", treasury_bills(folder), (0.4, 0.038, -0.004, 16.548)),
    ):
        ours = results.threshold, *results.params[["gamma", "phi"]], results.wald_profile.max()
        for figure, theirs, value in zip(
            ("r", "gamma", "phi", "sup W"), printed, ours, strict=True
        ):
            cells.append(Cell(f"{name}, {figure}", theirs, value))
    return cells
