"""Panels: the cost of a plain call, and how time and memory grow with the units."""

from __future__ import annotations

import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import thresholdur as tur
from replication.rst import table

from .timing import paired


def _unit_root(test: str, times: int) -> Callable[[], Any]:
    rng = np.random.default_rng(0)
    walks = (rng.standard_normal((104, 1)) + rng.standard_normal((104, 17 * times))).cumsum(axis=0)
    return partial(tur.panel_unit_root, walks, test, reps=1999, progress=False)


def _firms(times: int) -> Callable[[], Any]:
    """As many rows, terms and distinct thresholds as Hansen's firms have, or a few more."""
    index = pd.MultiIndex.from_product([range(565 * times), range(1974, 1988)])
    data = pd.DataFrame(np.random.default_rng(0).standard_normal((len(index), 8)), index)
    data = data.rename(columns="v{}".format)
    inputs, options = (data["v0"], data.iloc[:, 1:7], data["v7"]), {"switching": "v1", "trim": 0.01}
    return lambda: (
        tur.PanelThreshold(*inputs, **options).fit().test_linearity(reps=1999, progress=False)
    )


# Each makes its work at so many times the units, and has a target at the least.
WORK = {
    "Panel ADF, 17 by 104": (partial(_unit_root, "adf"), 60),
    "Panel KSS, 17 by 104": (partial(_unit_root, "kss"), None),
    "CIPS, 17 by 104": (partial(_unit_root, "cips"), None),
    "PanelThreshold and its test, 565 by 14": (_firms, 100),
}


def _peak(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growth_table() -> str:
    rng, rows = np.random.default_rng(0), []
    for name, (make, target) in WORK.items():
        works = make(1), make(10)
        small, large = (
            np.divide(*paired(work, lambda: rng.standard_normal(1_000_000))) for work in works
        )
        aim = "" if target is None else f"{target}" + " (missed)" * bool(small > target)
        rows.append(
            [name, f"{small:.0f}", aim, f"{large:.0f}", *(f"{_peak(w):.0f}" for w in works)]
        )
    return table(["Work", "Cost", "Target", "Ten times the units", "MB", "MB, ten times"], rows)
