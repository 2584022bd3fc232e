"""How time and peak memory grow with the sample and with the replications.

Each figure comes from a process of its own, since the kernels' memory is invisible to Python.
"""

from __future__ import annotations

import json
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import thresholdur as tur

MODELS: dict[str, Callable[[Any], Any]] = {
    "TARSUR": lambda d: tur.TARSUR(d["x"], d["z"], lags=0),
    "EndersGranger": lambda d: tur.EndersGranger(d["e"], threshold="estimate", lags=0),
    "EndersSiklos": lambda d: tur.EndersSiklos(d["y"], d["x"], threshold="estimate", lags=0),
    "AsymmetricECM": lambda d: tur.AsymmetricECM(d["y"], d["x"], threshold="estimate", lags=1),
    "ThresholdCointegration": lambda d: tur.ThresholdCointegration(
        d["y"], d["x"], d["z"], leads_lags=None
    ),
    "QuasiECM": lambda d: tur.QuasiECM(d["y"], d["x"], d["z"], lags=0, leads_lags=None),
    "ACR": lambda d: tur.ACR(d["e"], lags=0),
    "VectorACR": lambda d: tur.VectorACR(d["Y"], lags=0),
    "ACRGarch": lambda d: tur.ACRGarch(d["r"]),
    "MeanBreak": lambda d: tur.MeanBreak(d["x"], "estimate", lags=0),
    "ThresholdAR": lambda d: tur.ThresholdAR(d["e"], lags=1),
    "BandTAR": lambda d: tur.BandTAR(d["e"], lags=0),
}
# A replication of these maximises a likelihood; with none, the tests are not run.
FEWER_REPS = {"ACR": 19, "VectorACR": 0, "ACRGarch": 0}


def kilobytes(field: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field))


def reset_peak() -> int:
    """Returns the kilobytes in use."""
    Path("/proc/self/clear_refs").write_text("5")
    return kilobytes("VmRSS")


def _data(nobs: int) -> dict[str, Any]:
    frame = tur.simulate_threshold_cointegration(nobs, rng=0)
    data = {
        "x": frame["x"].to_numpy(),
        "z": frame["z"].to_numpy(),
        "e": tur.simulate_acr(nobs, 0.5, -4, 0.3, rng=1),
    }
    data["Y"] = tur.simulate_vector_acr(nobs, [-0.3, 0.2], [1, -1], -4, 0.2, rng=2)
    return {
        **data,
        "y": data["x"] + data["e"],
        "r": tur.simulate_acr_garch(nobs, 0.1, 0.05, 0.6, -3, 1.5, rng=3),
    }


def _measure(name: str, nobs: int, reps: int) -> list[float]:
    """Seconds for the fit and for the default tests, and the peak megabytes that they add."""
    warnings.simplefilter("ignore")
    MODELS[name](_data(200)).fit()._run_tests(
        reps=19, rng=1, n_jobs=1, progress=False
    )  # loads the code
    data = _data(nobs)
    before, started = reset_peak(), time.perf_counter()
    results = MODELS[name](data).fit()
    fitted = time.perf_counter()
    if reps:
        results._run_tests(reps=reps, rng=0, n_jobs=1, progress=False)
    return [fitted - started, time.perf_counter() - fitted, (kilobytes("VmHWM") - before) / 1024]


def measure(name: str, nobs: int, reps: int) -> list[float]:
    command = [sys.executable, "-m", "benchmarks.scaling", name, str(nobs), str(reps)]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


if __name__ == "__main__":
    print(json.dumps(_measure(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))))
