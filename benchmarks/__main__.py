"""Print docs/measured/speed.txt. Name groups of benchmarks/speed.py to run only those."""

from __future__ import annotations

import os
import platform
import sys
from importlib import metadata
from pathlib import Path

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[variable] = "1"  # before the libraries load

from replication.rst import table  # noqa: E402
from thresholdur._ext.search import usable_builds  # noqa: E402

from . import scaling, speed  # noqa: E402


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
        for row in group() if not groups or group.__name__ in groups else ():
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


def scaling_tables() -> str:
    rows = []
    for name in scaling.MODELS:
        small, large = (
            scaling.measure(name, nobs, 19 if name == "ACR" else 199) for nobs in (10_000, 100_000)
        )
        tests = (
            [seconds(large[1]), f"{large[1] / small[1]:.1f}"] if large[1] > 1e-3 else ["none", ""]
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


if __name__ == "__main__":
    chosen = sys.argv[1:]
    print(hardware())
    if chosen != ["scaling"]:
        print(speed_table(chosen))
    if sys.platform == "linux" and (not chosen or "scaling" in chosen):
        print(scaling_tables())
