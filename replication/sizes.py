"""The size of every default test on the stress set, and its power."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from .designs import CASES
from .rst import table
from .stress import Samples, stress_set
from .tools import study


def weighted_cases() -> list[str]:
    return [name for name in CASES if "ACR" not in name]


def rejections(
    name: str, errors: str, reps: int, effect: float = 0, folder: Path | None = None,
    weights: str | None = None, draws: int | None = None,
) -> np.ndarray:  # fmt: skip
    """At 5%, in `reps` samples from the null or, with `effect` 1, from the alternative."""
    case, process = CASES[name], stress_set(folder)[errors]
    # Power is that of a bootstrap as long as a user's would be, where that can be afforded.
    draws = draws or (10 * case.draws + 9 if effect and case.fewer == 1 else case.draws)

    def trial(rng: Any) -> bool:
        return case.pvalue(Samples(process, rng, weights), effect, draws) <= 0.05

    # A band needs rows on both sides, which a walk that a few years decide may not have; still
    # less around a weighted mean.
    refused = (0.2 if weights else 0.05) if name.startswith("BandTAR") else 0.005
    return study(f"{'power' if effect else 'size'} {name} {errors}", trial, reps, refused)


def size_cell(share: float, limit: float) -> str:
    """In percent; bold if it is under 3, or over the `limit`."""
    rate = round(100 * share, 1)
    return f"{rate:.1f}" if 3 <= rate <= limit else f"**{rate:.1f}**"


def cell(name: str, errors: str, reps: int, folder: Path | None, weights: str | None) -> str:
    """One entry of the table, in percent; "power" in place of the errors gives the last column."""
    case = CASES[name]
    reps = max(reps // case.fewer, 2)
    if errors == "power":
        return f"{100 * rejections(name, 'normal', max(reps // 2, 2), 1).mean():.0f}"
    process = stress_set(folder)[errors]
    if (process.lags == "maic" and not case.linear_null) or not case.applies(errors):
        return "--"
    share = rejections(name, errors, reps, 0, folder, weights).mean()
    return size_cell(share, max(case.limit, process.limit))


def size_table(reps: int, folder: Path | None, jobs: int, weights: str | None = None) -> str:
    """As reStructuredText. Without a data `folder` it lacks the federal funds rate."""
    white = [name for name, errors in stress_set(folder).items() if errors.lags != "maic"]
    columns = [*white, *["power"] * (weights is None)]
    names, reps = (weighted_cases(), max(reps // 2, 2)) if weights else (list(CASES), reps)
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
            f"In percent of {reps:,} samples, a quarter as many for ACR, and an eighth for its\n"
            f"extensions. {error} Power has half the samples."
        )
    return f"{heading}\n\n{table(['Test', *columns], rows)}"
