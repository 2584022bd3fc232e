"""What drives the logit: a power of the distance from the mean, or a function of the user's."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import expit

from ... import _options
from ..._ext.pulse import beat
from ..._types import FloatArray, IndexArray
from ...dynamics.recursion import Recursion, Rule

Distance = Callable[[FloatArray], Any]


def read_memory(memory: Any) -> float:
    """The checked `memory` option: a whole number, or infinity."""
    if isinstance(memory, (float, np.floating)) and memory == math.inf:
        return math.inf
    return _options.integer(memory, "memory, if not np.inf,", 1, _options.MAX_STEPS)


def read_distance(distance: Any, power: float) -> Distance | None:
    if distance is not None and not callable(distance):
        raise ValueError(f"distance must be a function, such as np.abs; got {distance!r}.")
    if distance is not None and power != 2:
        raise ValueError("distance takes the place of power; give only one of them.")
    return distance


def name_of(distance: Distance) -> str:
    name = getattr(distance, "__name__", "")
    return name if name.isidentifier() else "g"


def distances(distance: Distance, y: FloatArray) -> FloatArray:
    """The user's function at each value, checked."""
    cure = "distance must turn an array into one of the same shape; np.vectorize makes it do so."
    try:
        with np.errstate(all="ignore"):
            values = np.array(distance(y.copy()), dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{cure} It raised: {error}") from error
    if values.shape != y.shape:
        raise ValueError(cure)
    if not np.isfinite(values).all():
        raise ValueError(
            f"distance is not finite at {y[~np.isfinite(values)][0]:.6g}. It is given the series "
            "less its mean, and must be defined wherever that can go."
        )
    return values


def require_elementwise(distance: Distance, y: FloatArray) -> None:
    """Refuse a function of the whole array, since forecasts and simulations pass other arrays."""
    whole, subset = distances(distance, y), np.argsort(-y)[1 : len(y) // 2 + 1]
    tolerance = 1e-12 * np.abs(whole).max()
    if not np.allclose(distances(distance, y[subset]), whole[subset], 1e-9, tolerance):
        raise ValueError(
            "distance must treat each value on its own. Compute any mean, scale or quantile "
            "beforehand, and use it in the function as a number."
        )


def pulls_back(distance: Distance, y: FloatArray) -> bool:
    """Whether `distance` is no lower far beyond the data, on either side, than within them."""
    with np.errstate(all="ignore"):
        far = np.asarray(distance(100 * np.abs(y).max() * np.array([-1.0, 1.0])), dtype=float)
    return bool((far >= min(distances(distance, y).min(), 0)).all())


@dataclass
class DistanceRecursion(Recursion):
    """One series whose logit sums a Python function, which the compiled recursion cannot call."""

    distance: Distance = field(kw_only=True)

    def _steps(
        self, starts: IndexArray, shocks: FloatArray, regimes: IndexArray, uniforms: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        from scipy.signal import lfilter  # slow to import

        rule, y, coefs = self.rule, self.series[:, 0], self.lag_coefs[0, :, 0, 0]
        past = distances(self.distance, y[: starts.max()])
        memory = int(min(rule.memory, len(past) + shocks.shape[1]))
        fading = rule.decay**memory
        forgotten = fading * np.r_[np.zeros(memory), past]  # by the position that drops them
        pressure = lfilter([1], [1, -rule.decay], past - forgotten[: len(past)])[starts - 1]
        recent = y[np.maximum(starts[:, None] - 1 - np.arange(len(coefs) + 1), 0)]  # newest first
        paths, chances, simulated = np.empty((3, *uniforms.shape))
        for t in range(shocks.shape[1]):
            beat()
            intercepts = rule.intercepts[np.minimum(starts + t, len(rule.intercepts) - 1)]
            chances[:, t] = expit(intercepts + rule.slope * pressure)
            drawn = uniforms[:, t] < chances[:, t]
            regimes[:, t] = np.where(regimes[:, t] < 0, drawn, regimes[:, t])
            roots = 1 + self.loadings[regimes[:, t], 0, 0]
            paths[:, t] = roots * recent[:, 0] - np.diff(recent) @ coefs + shocks[:, t, 0]
            recent = np.c_[paths[:, t], recent[:, :-1]]
            simulated[:, t] = distances(self.distance, paths[:, t])
            dropped = fading * simulated[:, t - memory] if t >= memory else forgotten[starts + t]
            pressure = rule.decay * pressure + simulated[:, t] - dropped
        return paths[:, :, None], chances


def root_recursion(
    y: Any, rho: float, lag_coefs: Any, rule: Rule, distance: Distance | None, mean: float = 0.0
) -> Recursion:
    """The recursion of an ACR process that continues `y`, from which the `mean` has been taken."""
    parts: Any = y, [0, 0], [0, rho - 1], lag_coefs, (), rule, None, [mean, mean]
    return Recursion(*parts) if distance is None else DistanceRecursion(*parts, distance=distance)
