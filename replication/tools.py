"""What the replications share: comparisons with Monte Carlo error, and the data folder."""

from __future__ import annotations

import math
import os
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import thresholdur as tur

from . import kept

AGREEMENT = 3.5  # standard errors; with hundreds of cells, fewer would flag chance


@dataclass(frozen=True)
class Cell:
    """A printed figure beside ours. `error` is the standard error of their difference."""

    label: str
    printed: float
    ours: float
    error: float | None = None

    @property
    def agrees(self) -> bool:
        return self.error is None or abs(self.ours - self.printed) <= AGREEMENT * self.error


def rate_cell(label: str, printed: float, hits: Any, printed_reps: int) -> Cell:
    """Compare a printed percentage with the share of true values in `hits`."""
    hits = np.asarray(hits, dtype=float)
    ours, reps = hits.mean(), len(hits)
    pooled = (ours * reps + printed / 100 * printed_reps + 1) / (reps + printed_reps + 2)
    error = math.sqrt(pooled * (1 - pooled) * (1 / reps + 1 / printed_reps))
    return Cell(label, printed, 100 * ours, 100 * error)


def quantile_cell(label: str, printed: float, draws: Any, level: float, printed_reps: int) -> Cell:
    """Compare a printed quantile with that of `draws`."""
    step = min(level, 1 - level) / 4
    low, ours, high = np.quantile(draws, [level - step, level, level + step])
    spread = math.sqrt(level * (1 - level) * (1 / len(draws) + 1 / printed_reps))
    return Cell(label, printed, ours, spread * (high - low) / (2 * step))


def study(
    label: str, trial: Callable[[np.random.Generator], Any], reps: int, refused: float = 0.005
) -> np.ndarray:
    """`trial` run `reps` times, of which a share may be `refused` by the model. The label is the
    seed, so nobody gets to choose one. A study that is kept, and whose trials have not moved, is
    not run again."""
    store, scratch = os.environ.get(kept.STORE), os.environ.get(kept.REPLAY)
    if not (store or scratch):
        return _run(label, trial, reps, refused)
    row, samples = kept.replay(label, trial)
    if scratch:
        kept.add(Path(scratch), row)
        # The table that asked needs outcomes of the right shape to go on to its next row.
        samples = np.array(samples or [0.0])
        samples = samples.reshape(len(samples), -1)[np.arange(reps) % len(samples)]
        return samples[:, 0] if samples.shape[1] == 1 else samples
    for other in kept.read(Path(store)):
        if other.get("reps") == reps and kept.agree(row, other):
            return kept.outcomes_of(other)
    outcomes = _run(label, trial, reps, refused)
    kept.add(Path(store), kept.with_outcomes(row, reps, outcomes))
    return outcomes


def _run(label: str, trial: kept.Trial, reps: int, refused: float) -> np.ndarray:
    table = tur.monte_carlo(
        trial, lambda value: value, reps, zlib.crc32(label.encode()), progress=False, draws=True
    )
    # A model may refuse the odd sample, which monte_carlo warns of; more would bias the rate.
    if sum(table.attrs["errors"].values()) > refused * reps:
        raise RuntimeError(f"{label}: {table.attrs['errors']}")
    return table["statistic"].to_numpy() if "statistic" in table else table.to_numpy()


def read(folder: Path, name: str) -> pd.DataFrame:
    """One of the data files, dated, from `folder` or any folder in it."""
    path = min(folder.rglob(f"{name}.csv"), default=None)
    if path is None:
        raise FileNotFoundError(
            f"{name}.csv is not in {folder}; docs/replication.rst says how to make it."
        )
    frame = pd.read_csv(path, index_col=0)
    return frame.set_axis(pd.to_datetime(frame.index)) if frame.index.name == "date" else frame
