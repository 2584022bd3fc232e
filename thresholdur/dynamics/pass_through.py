"""The response of a series to a lasting rise and a lasting fall in a regressor."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from .._types import FloatArray
from ..report.frames import TableFrame
from .recursion import Recursion, Rule
from .response_tables import by_horizon

CURVES = ("rise", "fall", "difference")


@dataclass(frozen=True)
class Transmission:
    """dy = constant + speeds[regime] * gap(-1) + own'dy(-j) + pushes'dx(-j), with the gap
    own_weight * y + weights * x. The first axis of `weights`, `own` and `pushes` tells rises from
    falls; a change of x is a rise if it exceeds `cut`."""

    speeds: FloatArray
    own_weight: float
    weights: FloatArray
    own: FloatArray  # from lag 1
    pushes: FloatArray  # from lag 0
    rule: Rule = field(default_factory=Rule)
    cut: float = 0.0
    constant: float = 0.0

    @property
    def rest(self) -> float:
        """The y nearest to zero at which the pull offsets the constant; zero if there is none."""
        found = []
        for regime, pull in enumerate(self.own_weight * self.speeds):
            if pull < 0:
                level = -self.constant / pull
                key = 0.0 if self.rule.key_lags[1] else self.own_weight * level
                found += [level] if (key > self.rule.cuts).sum() == regime else []
        return min(found, key=abs, default=0.0)

    def path(self, size: float, steps: int) -> FloatArray:
        """y's path from `rest`, without shocks, after x moves by `size` for good."""
        side = 1 if size <= self.cut else 0
        shift, pushes = size * self.weights[side], size * self.pushes[side]
        offsets = np.full((len(pushes) + 2, len(self.speeds)), self.constant)
        offsets[1:-1] += pushes[:, None]
        offsets[2:] += shift * self.speeds
        rises, falls = self.own
        recursion = Recursion(
            [self.rest], offsets, self.own_weight * self.speeds, falls, rises - falls,
            replace(self.rule, weights=self.own_weight, centre=[0, -shift]),
        )  # fmt: skip
        no_shocks = np.zeros((1, steps + 1))
        return recursion.paths(np.ones(1, np.intp), no_shocks[:, :, None], no_shocks)[0, :, 0]

    def curves(self, size: float, steps: int) -> FloatArray:
        """The responses that CURVES names, as columns."""
        still = self.path(0.0, steps)
        rise, fall = self.path(size, steps) - still, still - self.path(-size, steps)
        return np.column_stack([rise, fall, rise - fall])


def table(curves: FloatArray, limits: FloatArray | None) -> TableFrame:
    """The `curves`, each followed by any lower and upper `limits`."""
    columns = {"": curves}
    if limits is not None:
        columns["_lower"], columns["_upper"] = limits
    names = [curve + side for curve in CURVES for side in columns]
    frame = by_horizon(np.stack([*columns.values()], axis=-1), [names])
    note = "Responses to a lasting rise and to a lasting fall, whose sign is turned."
    frame.attrs = {"title": "Pass-through", "notes": [note], "digits": 3}
    return frame
