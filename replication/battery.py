"""The size and power of the tests by name, with no option beyond those that make the test."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed

import thresholdur as tur

from .defaults import LITTLE_LASTS, ROOT, marked
from .rst import table
from .stress import NOBS, Samples, stress_set
from .tools import study
from .twins import monthly_twins, shipped_twins

Draw = Callable[[np.random.Generator, float], np.ndarray]  # takes the root
_HEADING = "In percent. The standard error at 5% is 1.1 with 400 samples, and 2.2 with 100.\n\n"
_LATER = np.arange(NOBS) - 0.4 * NOBS


class Row(NamedTuple):
    test: str
    options: dict[str, Any] = {}
    related: bool = False
    fewer: int = 1  # divides its samples

    @property
    def of_stationarity(self) -> bool:
        return "kpss" in self.test


_TWO, _BOTH = {"breaks": 2}, {"break_in": "both"}
ROWS = {
    "DF-GLS": Row("dfgls"),
    "Phillips-Perron": Row("pp"),
    "Zivot-Andrews": Row("zivot_andrews"),
    "Zivot-Andrews, both": Row("zivot_andrews", _BOTH),
    "Zivot-Andrews, two": Row("zivot_andrews", _TWO, fewer=2),
    "Lee-Strazicich": Row("lee_strazicich"),
    "Lee-Strazicich, two, both": Row("lee_strazicich", _TWO | _BOTH, fewer=4),
    "Narayan-Popp, two": Row("narayan_popp", _TWO),
    "Fourier ADF": Row("fourier_adf"),
    "Fourier LM": Row("fourier_lm"),
    "Fourier KSS": Row("fourier_kss"),
    "Fourier KPSS": Row("fourier_kpss"),
    "Engle-Granger": Row("engle_granger", related=True),
    "Phillips-Ouliaris": Row("phillips_ouliaris", related=True),
    "Gregory-Hansen": Row("gregory_hansen", related=True),
    "Hatemi-J": Row("gregory_hansen", _TWO | {"break_in": "regime"}, related=True, fewer=4),
    "EndersSiklos, break": Row("EndersSiklos", related=True, fewer=2),
}
# What is added to the series. The errors have a standard deviation of one.
BREAKS = {"jump": 5.0 * (_LATER >= 0), "drift": 0.5 * np.maximum(_LATER, 0)}


def pvalue(
    row: Row, draw: Draw, rng: Any, true_null: bool, shift: Any, draws: int, **more: Any
) -> float:
    """Alternatives have a root of 0.8, and the null of KPSS one of `ROOT`."""
    root = 1.0 if true_null != row.of_stationarity else ROOT if true_null else 0.8
    y, options = draw(rng, root) + shift, {**row.options, **more, "reps": draws, "rng": rng}
    if not row.related:
        return tur.unit_root_test(y, row.test, progress=False, **options).pvalue
    x = draw(rng, 1.0)
    y = y if true_null else y + x
    with warnings.catch_warnings():  # a walk of which little lasts can look stationary
        warnings.filterwarnings("ignore", "The regressor .* plainly stationary")
        if row.test != "EndersSiklos":
            return tur.cointegration_test(y, x, row.test, progress=False, **options).pvalue
        results = tur.EndersSiklos(y, x, break_date="estimate").fit(**more)
    return results.test_cointegration(reps=draws, rng=rng).pvalue


def _stressed(
    errors: str, folder: Path | None, rng: np.random.Generator, root: float
) -> np.ndarray:
    return Samples(stress_set(folder)[errors], rng).series(root - 1)


def stressed(errors: str, folder: Path | None = None) -> Draw:
    return partial(_stressed, errors, folder)


def rejections(
    name: str, draw: Draw, label: str, reps: int, true_null: bool = True, shift: Any = 0.0,
    **more: Any,
) -> np.ndarray:  # fmt: skip
    """At 5%. Few replications cost a bootstrap power, but hardly change its size."""

    def trial(rng: Any) -> bool:
        draws = 19 if true_null else 39
        return pvalue(ROWS[name], draw, rng, true_null, shift, draws, **more) <= 0.05

    return study(f"battery {name} {label}", trial, reps, refused=0.05)


def _rate(name: str, draw: Draw, label: str, reps: int, *design: Any) -> float:
    return 100 * rejections(name, draw, label, max(reps // ROWS[name].fewer, 2), *design).mean()


def _stress_cell(name: str, column: str, reps: int, folder: Path | None) -> str:
    normal, row = stressed("normal"), ROWS[name]
    if column.startswith("power"):
        shift = BREAKS["jump"] if column.endswith("jump") else 0.0
        return f"{_rate(name, normal, column, reps // 2, False, shift):.0f}"
    if column in BREAKS:
        sloped = row.options.get("break_in") == "both"
        if row.of_stationarity or (column == "drift" and not sloped):
            return "--"  # its null has no such break
        return marked(_rate(name, normal, column, reps, True, BREAKS[column]), 3, 7.5, 1)
    rate = _rate(name, stressed(column, folder), column, reps)
    return marked(rate, 3, stress_set(folder)[column].limit, 1)


def stress_table(reps: int, folder: Path | None, jobs: int) -> str:
    reps, columns = max(reps // 5, 2), [*stress_set(folder), *BREAKS, "power", "power, jump"]
    cells = Parallel(jobs)(
        delayed(_stress_cell)(name, column, reps, folder) for name in ROWS for column in columns
    )
    rows = [
        [name, str(max(reps // row.fewer, 2)), *own]
        for (name, row), own in zip(ROWS.items(), np.reshape(cells, (len(ROWS), -1)), strict=True)
    ]
    return _HEADING + table(["Test", "Samples", *columns], rows)


def _twin_row(name: str, reps: int, folder: Path | None) -> list[str]:
    """The dearest tests take the shorter series that statsmodels ships."""
    monthly = folder is not None and ROWS[name].fewer < 4
    twins = monthly_twins(folder) if monthly else shipped_twins()
    reps = reps if monthly else 4 * reps
    rates = {key: _rate(name, twin.draw, f"twin {key}", reps) for key, twin in twins.items()}
    limits = {key: 25 if twin.lasting < LITTLE_LASTS else 12 for key, twin in twins.items()}
    over = [f"**{key} {rate:.0f}**" for key, rate in rates.items() if rate > limits[key]]
    worst, median = max(rates, key=rates.__getitem__), float(np.median([*rates.values()]))
    samples = f"{len(twins)} by {max(reps // ROWS[name].fewer, 2)}"
    highest = ", ".join(over) or f"{worst} {rates[worst]:.0f}"
    return [name, samples, marked(median, 3, 7, 1), highest]


def twin_table(reps: int, folder: Path | None, jobs: int) -> str:
    rows = Parallel(jobs)(delayed(_twin_row)(name, max(reps // 20, 2), folder) for name in ROWS)
    return _HEADING + table(["Test", "Twins by samples", "Median", "Highest"], rows)
