"""Recompute the tables that docs/replication.rst includes."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from joblib import Parallel, delayed

from . import kept
from .report import APPLICATIONS, GRIDS, SIMULATIONS

_TRIALS = "trials.jsonl"


def write(path: Path, section: Callable[[Any], str], argument: Any) -> None:
    start = time.perf_counter()
    path.write_text(section(argument), encoding="utf-8")
    print(f"{path.name}: {time.perf_counter() - start:.0f} s", flush=True)


def compute(chosen: list[str], reps: int, data: Path | None, jobs: int, out: Path) -> None:
    work = [(name, SIMULATIONS[name], reps) for name in chosen if name in SIMULATIONS]
    if data is not None:
        work += [(name, APPLICATIONS[name], data) for name in chosen if name in APPLICATIONS]
    elif set(chosen) & set(APPLICATIONS):
        print("The applications are left as they are. To recompute them, pass --data FOLDER.")
    for name in (name for name in chosen if name in GRIDS):
        write(out / f"{name}.txt", partial(GRIDS[name], folder=data, jobs=jobs), reps)
    Parallel(jobs, batch_size=1)(delayed(write)(out / f"{name}.txt", *job) for name, *job in work)


def replayed(chosen: list[str], data: Path | None, jobs: int) -> list[kept.Row]:
    """The trials of every study behind these sections. Their tables mean nothing, and are lost."""
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder) / _TRIALS
        with patch.dict(os.environ, {kept.REPLAY: str(scratch)}):
            compute(
                [name for name in chosen if name not in APPLICATIONS], 20, data, jobs, Path(folder)
            )
        return kept.read(scratch)


def main() -> None:
    names = [*GRIDS, *SIMULATIONS, *APPLICATIONS]
    parser = argparse.ArgumentParser(prog="python -m replication", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"all by default, or any of: {' '.join(names)}")
    parser.add_argument("--data", type=Path, help="the folder of real series")
    parser.add_argument("--reps", type=int, default=2000, help="samples per rejection rate")
    parser.add_argument("--jobs", type=int, default=-1, help="processes; one per core by default")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "docs" / "measured")
    parser.add_argument(
        "--replay",
        choices=["check", "record"],
        help="run only each study's few trials, and list those that moved; or record them too",
    )
    options = parser.parse_args()

    chosen = options.sections or names
    if unknown := set(chosen) - set(names):
        parser.error(f"no section {', '.join(sorted(unknown))}; choose from {', '.join(names)}")
    if options.data is not None and not options.data.is_dir():
        parser.error(f"--data {options.data} is not a folder")
    options.out.mkdir(parents=True, exist_ok=True)
    store = options.out / _TRIALS
    if options.replay is None:
        with patch.dict(os.environ, {kept.STORE: str(store)}):
            compute(chosen, options.reps, options.data, options.jobs, options.out)
        kept.rewrite(store, kept.read(store))
        return
    old, new = kept.read(store), replayed(chosen, options.data, options.jobs)
    moved = sorted(row["label"] for row in new if not any(kept.agree(row, other) for other in old))
    print(*moved, f"{len(moved):,} of {len(new):,} studies have moved, or are new.", sep="\n")
    if options.replay == "check":
        sys.exit(1 if moved else 0)
    if options.data is not None and not options.sections:  # so the rest are of no study any more
        old = [row for row in old if any(kept.agree(row, other) for other in new)]
    kept.rewrite(store, old + new)


if __name__ == "__main__":
    main()
