"""The plot of the CUSUM tests."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._types import FloatArray
from .plots import INK, VERMILION, dated, legend, panels


def cusums(ax: Any, times: np.ndarray, curves: Mapping[str, FloatArray], band: str) -> Any:
    """A panel for each of the `curves`, which has a path and the edges of its band as columns."""
    stack = panels(None, len(curves)) if ax is None else list(np.ravel(ax))
    if len(stack) != len(curves):
        raise ValueError("Give one ax for each statistic; for one, name it in statistic=.")
    for own, (name, values) in zip(stack, curves.items(), strict=True):
        path, lower, upper = values.T
        own.plot(times, path, color=INK, linewidth=1.2, label=name)
        own.fill_between(times, lower, upper, color="#A9CFEA", alpha=0.7, linewidth=0, label=band)
        if (outside := (path < lower) | (path > upper)).any():
            own.plot(times[outside], path[outside], ".", color=VERMILION, label="Outside it")
        own.margins(x=0)
        own.set_ylabel(name)
        dated(own, times)
        legend(own)
    return stack[0].figure
