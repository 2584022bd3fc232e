"""Large requests: how long Ctrl-C may have to wait, and memory beyond the values that are kept."""

from __future__ import annotations

import json
import signal
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import thresholdur as tur

from .scaling import kilobytes, reset_peak

Work = Callable[[], Any]


def _gap(nobs: int) -> np.ndarray:
    return tur.simulate_acr(nobs, 0.5, -4, 0.3, rng=1)


def _pair(nobs: int) -> np.ndarray:
    walk = np.random.default_rng(0).standard_normal(nobs).cumsum()
    return np.column_stack([walk + _gap(nobs), walk])


def _vecm(nobs: int, **options: Any) -> Any:
    return tur.ThresholdVECM(_pair(nobs), k_regimes=3, lags=1, **options)


def _ecm() -> Any:
    return tur.AsymmetricECM(*_pair(200).T, lags=1).fit()


def _tar() -> Any:
    return tur.ThresholdAR(_gap(200), lags=1).fit()


SEARCHES: dict[str, Callable[[], Work]] = {
    "ThresholdVECM, three regimes, T = 1,000": lambda: _vecm(1000).fit,
    "Its LR test with 99 replications, T = 3,000": lambda: partial(
        _vecm(3000, coint_vector=[1, -1]).fit().test_linearity,
        reps=99, statistic="lr", progress=False,
    ),
    "ThresholdAR, four regimes and 6 lags, T = 1,000": lambda: (
        tur.ThresholdAR(_gap(1000), k_regimes=4, lags=6).fit
    ),
    "MeanBreak in slope too, 24 lags, T = 10,000": lambda: (
        tur.MeanBreak(_pair(10_000)[:, 1], "estimate", break_in="both", trend="ct", lags=24).fit
    ),
}  # fmt: skip

# Each with the number of values that it must hold at once.
SIMULATIONS: dict[str, tuple[Callable[[], Any], int]] = {
    "pass_through(100_000)": (
        lambda: _ecm().pass_through(100_000, progress=False), 499 * 3 * 100_001,
    ),
    "pass_through(100_000, reps=666)": (
        lambda: _ecm().pass_through(100_000, reps=666, progress=False), 666 * 3 * 100_001,
    ),
    "get_forecast(40_000).summary_frame()": (
        lambda: _tar().get_forecast(40_000).summary_frame(), 5000 * 40_000,
    ),
}  # fmt: skip


def longest_wait(work: Work) -> tuple[float, float]:
    """The longest time in which Python could act on no signal, and the time of the whole work."""
    times = [time.perf_counter()]
    usual = signal.signal(signal.SIGALRM, lambda *_: times.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.005, 0.005)
    try:
        work()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)
    times.append(time.perf_counter())
    return float(np.diff(times).max()), times[-1] - times[0]


def added_bytes(name: str) -> int:
    """At the peak, in a process of its own."""
    command = [sys.executable, "-m", "benchmarks.limits", name]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    before = reset_peak()
    SIMULATIONS[sys.argv[1]][0]()
    print(1024 * (kilobytes("VmHWM") - before))
