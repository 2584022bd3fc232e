"""Print the tables of docs/measured/speed.txt. The rivals need the extra "bench"."""

from __future__ import annotations

import argparse
import os
import platform
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[variable] = "1"  # before the libraries load

from replication.rst import table  # noqa: E402
from thresholdur._ext.builds import usable_builds  # noqa: E402

from . import limits, monthly, panels, scaling, speed  # noqa: E402


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next(
        (line.split(": ")[1] for line in lines if "model name" in line), platform.processor()
    )
    packages = ", ".join(f"{p} {metadata.version(p)}" for p in ("numpy", "statsmodels", "tsecon"))
    return (
        f"Measured on {name}, {os.cpu_count()} cores, with the {usable_builds()[-1]} kernels; "
        f"Python {platform.python_version()}, {packages}.\n"
    )


def seconds(value: float) -> str:
    unit, scale = next(
        pair for pair in (("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)) if value * pair[1] >= 1
    )
    return f"{value * scale:.3g} {unit}"


def speed_table(groups: list[str]) -> str:
    rows = []
    for group in speed.GROUPS:
        for row in group() if group.__name__ in groups else ():
            ratio = row.theirs / row.ours
            target = f"{row.target:.3g}" + " (missed)" * (ratio < row.target)
            rows.append(
                [
                    row.work,
                    seconds(row.ours),
                    row.rival,
                    seconds(row.theirs),
                    f"{ratio:.3g}",
                    target,
                ]
            )
    return table(["Work", "Ours", "Against", "Theirs", "Ratio", "Target"], rows)


def cost_table(works: dict[str, Any], processes: dict[str, monthly.Process]) -> str:
    rows = [
        [
            work,
            *(f"{cost:.0f}" for cost in costs),
            f"{target}" + " (missed)" * (max(costs) > target),
        ]
        for work, costs, target in monthly.costs(works, processes)
    ]
    return table(["Work", *processes, "Target"], rows)


def scaling_tables() -> str:
    rows = []
    for name in scaling.MODELS:
        small, large = (
            scaling.measure(name, nobs, scaling.FEWER_REPS.get(name, 199))
            for nobs in (10_000, 100_000)
        )
        tests = (
            [seconds(large[1]), f"{large[1] / small[1]:.1f}"]
            if large[1] > 1e-3
            else ["not run", ""]
        )
        rows.append(
            [
                name,
                seconds(large[0]),
                f"{large[0] / small[0]:.1f}",
                *tests,
                f"{small[2]:.0f}",
                f"{large[2]:.0f}",
            ]
        )
    header = ["Model", "Fit", "Growth", "Tests", "Growth", "MB at 10,000", "MB at 100,000"]
    peaks = [scaling.measure("TARSUR", 500, reps)[2] for reps in (10_000, 1_000_000)]
    return (
        "Times are at T = 100,000, and growth is from T = 10,000. The default tests use 199\n"
        "replications (ACR, 19). Memory is the peak that fit and tests add.\n\n"
        f"{table(header, rows)}\n"
        f"At T = 500, TARSUR's tests add {peaks[0]:.0f} MB with 10,000 replications and "
        f"{peaks[1]:.0f} MB with\n1,000,000, for the statistics kept and sorted.\n"
    )


def limit_tables() -> str:
    waits, peaks = [], []
    for name, prepare in limits.SEARCHES.items():
        wait, whole = limits.longest_wait(prepare())
        waits.append([name, seconds(whole), seconds(wait), f"{wait / whole:.3f}"])
    for name, (_, values) in limits.SIMULATIONS.items():
        added, kept = limits.added_bytes(name), 8 * values
        peaks.append(
            [f"``{name}``", f"{kept / 1e6:.0f}", f"{added / 1e6:.0f}", f"{added / kept:.2f}"]
        )
    return (
        f"{table(['Work', 'Time', 'Longest wait for Ctrl-C', 'Ratio'], waits)}\n"
        f"{table(['Work', 'MB of values kept', 'MB added at the peak', 'Ratio'], peaks)}"
    )


def main() -> None:
    rivals = [group.__name__ for group in speed.GROUPS]
    known = [*rivals, "plain", "intervals", "two_breaks", "monthly", "panels", "scaling", "limits"]
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "groups",
        nargs="*",
        help=f"from {', '.join(known)}; by default all. The last two need Linux.",
    )
    chosen = parser.parse_args().groups or known
    if unknown := set(chosen) - set(known):
        parser.error(f"there is no group {min(unknown)}; choose from {', '.join(known)}")
    print(hardware())
    if set(chosen) & set(rivals):
        print(speed_table(chosen))
    if "plain" in chosen:
        print("A fit and its summary at T = 500, with no option named. The unit is the time of")
        print("a million normal draws, and the target is the most we aim for.\n")
        print(cost_table(monthly.PLAIN, monthly.CORRELATED))
    if "intervals" in chosen:
        print("A fit and its intervals, in the same unit.\n")
        print(cost_table(monthly.INTERVALS, monthly.ROOTS))
    if "two_breaks" in chosen:
        print("A test with two breaks and 1,999 replications, in the same unit.\n")
        print(cost_table(monthly.TWO_BREAKS, monthly.WALK))
    if "monthly" in chosen:
        print("A fit and its summary, for specifications that monthly data need.\n")
        print(cost_table(monthly.WORK, monthly.ROOTS))
    if "panels" in chosen:
        print("Panels, with 1,999 replications, in the same unit. Memory is the peak in arrays.\n")
        print(panels.growth_table())
    if "scaling" in chosen and sys.platform == "linux":
        print(scaling_tables())
    if "limits" in chosen and sys.platform == "linux":
        print(limit_tables())


if __name__ == "__main__":
    main()
