"""Recompute the tables that docs/replication.rst includes."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed

from .report import APPLICATIONS, GRIDS, SIMULATIONS


def write(path: Path, section: Callable[[Any], str], argument: Any) -> None:
    start = time.perf_counter()
    path.write_text(section(argument), encoding="utf-8")
    print(f"{path.name}: {time.perf_counter() - start:.0f} s", flush=True)


def main() -> None:
    names = [*GRIDS, *SIMULATIONS, *APPLICATIONS]
    parser = argparse.ArgumentParser(prog="python -m replication", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"all by default, or any of: {' '.join(names)}")
    parser.add_argument("--data", type=Path, help="the folder of real series")
    parser.add_argument("--reps", type=int, default=2000, help="samples per rejection rate")
    parser.add_argument("--jobs", type=int, default=-1, help="processes; one per core by default")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "docs" / "measured")
    options = parser.parse_args()

    chosen = options.sections or names
    if unknown := set(chosen) - set(names):
        parser.error(f"no section {', '.join(sorted(unknown))}; choose from {', '.join(names)}")
    if options.data is not None and not options.data.is_dir():
        parser.error(f"--data {options.data} is not a folder")
    work = [(name, SIMULATIONS[name], options.reps) for name in chosen if name in SIMULATIONS]
    if options.data is not None:
        work += [
            (name, APPLICATIONS[name], options.data) for name in chosen if name in APPLICATIONS
        ]
    elif set(chosen) & set(APPLICATIONS):
        print("The applications are left as they are. To recompute them, pass --data FOLDER.")
    options.out.mkdir(parents=True, exist_ok=True)
    for name in (name for name in chosen if name in GRIDS):
        grid = partial(GRIDS[name], folder=options.data, jobs=options.jobs)
        write(options.out / f"{name}.txt", grid, options.reps)
    Parallel(options.jobs, batch_size=1)(
        delayed(write)(options.out / f"{name}.txt", *job) for name, *job in work
    )


if __name__ == "__main__":
    main()
