"""Finished studies, each kept with a few seeded trials that tell whether it still holds.

A trial is summed up by the estimates, statistics, draws and tables that the package hands it. So
any change of code that leaves those alone leaves the study standing.
"""

from __future__ import annotations

import base64
import inspect
import json
import math
import sys
import warnings
import zlib
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.base.model import Results
from statsmodels.base.wrapper import ResultsWrapper

import thresholdur as tur

STORE = "THRESHOLDUR_STUDIES"  # the environment variable that names the file of kept rows
REPLAY = "THRESHOLDUR_REPLAY"  # names a file that takes the trials alone, and no study is run
TRIALS = 3
_TOLERANCE = 1e-6  # machines differ in their rounding

Trial = Callable[[np.random.Generator], Any]
Row = dict[str, Any]  # label, recipe and trials; and of a finished study its reps and outcomes


def _figures(value: Any) -> np.ndarray:
    """The numbers in what the package returns."""
    if isinstance(value, tur.HypothesisTest):
        draws = () if value.null_distribution is None else value.null_distribution
        return np.r_[value.statistic, value.pvalue, draws]
    if isinstance(value, tur.ForecastComparison):
        return np.concatenate([_figures(test) for test in value.tests.values()])
    if isinstance(value, (pd.Series, pd.DataFrame)):
        return pd.DataFrame(value).select_dtypes("number").to_numpy(float, na_value=np.nan).ravel()
    if isinstance(value, np.ndarray):
        return value.ravel() if value.dtype.kind == "f" else np.empty(0)
    if isinstance(value, (Results, ResultsWrapper)):
        return np.asarray(value.params, float)
    return np.empty(0)


def _watched(trial: Trial, rng: np.random.Generator) -> tuple[np.ndarray | None, np.ndarray]:
    """The trial's outcome, or None if its sample is refused; and all the figures behind that."""
    seen, depth = [np.empty(0)], 0

    def watch(frame: FrameType, event: str, value: Any) -> None:
        nonlocal depth
        if event in ("call", "return") and frame.f_globals.get("__name__", "").startswith(
            tur.__name__
        ):
            depth += 1 if event == "call" else -1
            if depth == 0:
                seen.append(_figures(value))

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sys.setprofile(watch)
        try:
            outcome = np.asarray(trial(rng), float)
        except ValueError:
            return None, np.concatenate(seen)
        finally:
            sys.setprofile(None)
    return outcome, np.concatenate([*seen, outcome.ravel()])


def _summed_up(figures: np.ndarray) -> float:
    """With a weight of its own for each place, so that neither a swap nor a shift cancels."""
    tamed = np.nan_to_num(np.arcsinh(figures), nan=0.5, posinf=1e3, neginf=-1e3)
    return round(float(tamed @ (2 + np.cos(np.arange(len(tamed))))), 8)


def _recipe(trial: Trial) -> int:
    """A checksum of a trial's source and plain settings. They hold its rule for a verdict, which
    so few samples need not show."""
    function, settings = trial, []
    if isinstance(trial, partial):
        function, settings = trial.func, [trial.args, trial.keywords]
    settings.append(sorted(inspect.getclosurevars(function).nonlocals.items()))
    plain = json.dumps(settings, skipkeys=True, default=lambda _: None)
    return zlib.crc32(f"{inspect.getsource(function)}{plain}".encode())


def replay(label: str, trial: Trial) -> tuple[Row, list[np.ndarray]]:
    """A study's row without its result, and the outcomes of those trials that were not refused."""
    recipe = _recipe(trial)
    seed = zlib.crc32(label.encode())
    runs = [_watched(trial, np.random.default_rng([seed, number])) for number in range(TRIALS)]
    row = {"label": label, "recipe": recipe, "trials": [_summed_up(figures) for _, figures in runs]}
    return row, [outcome for outcome, _ in runs if outcome is not None]


def agree(row: Row, other: Row) -> bool:
    """Whether they are one study, whose trials have not moved."""
    if (row["label"], row["recipe"]) != (other["label"], other["recipe"]):
        return False
    pairs = zip(row["trials"], other["trials"], strict=True)
    return all(math.isclose(*pair, rel_tol=0, abs_tol=_TOLERANCE) for pair in pairs)


def with_outcomes(row: Row, reps: int, outcomes: np.ndarray) -> Row:
    packed = base64.b64encode(zlib.compress(outcomes.astype("<f8").tobytes(), 9)).decode()
    return {**row, "reps": reps, "shape": outcomes.shape, "outcomes": packed}


def outcomes_of(row: Row) -> np.ndarray:
    raw = zlib.decompress(base64.b64decode(row["outcomes"]))
    return np.frombuffer(raw, "<f8").reshape(row["shape"]).copy()


def read(path: Path) -> list[Row]:
    return [*map(json.loads, path.read_text().splitlines())] if path.exists() else []


def add(path: Path, row: Row) -> None:
    """In one write, since several workers share the file."""
    with path.open("ab", buffering=0) as file:
        file.write(f"{json.dumps(row)}\n".encode())


def rewrite(path: Path, rows: Iterable[Row]) -> None:
    """Sorted, and without rows that say nothing new."""
    by_label: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: (row["label"], -row.get("reps", 0), row["trials"])):
        own = by_label.setdefault(row["label"], [])
        if not any(agree(row, o) and row.get("reps") in (None, o.get("reps")) for o in own):
            own.append(row)
    path.write_text("".join(f"{json.dumps(row)}\n" for own in by_label.values() for row in own))
