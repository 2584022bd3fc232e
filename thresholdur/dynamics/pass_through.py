"""The response of a series to a lasting rise and a lasting fall in a regressor."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._types import FloatArray
from ..resampling.runner import Runner
from .fitted import Refits
from .recursion import Recursion, Rule

CURVES = ("rise", "fall", "difference")


@dataclass(frozen=True)
class Transmission:
    """dy = speeds[regime] * gap(-1) + own'dy(-j) + pushes'dx(-j), with the gap
    own_weight * y + weights * x. The first axis of `weights`, `own` and `pushes` tells rises from
    falls; a change of x is a rise if it exceeds `cut`."""

    speeds: FloatArray
    own_weight: float
    weights: FloatArray
    own: FloatArray  # from lag 1
    pushes: FloatArray  # from lag 0
    rule: Rule = field(default_factory=Rule)
    cut: float = 0.0

    def path(self, size: float, steps: int) -> FloatArray:
        """y's path from rest at equilibrium, without shocks, after x moves by `size` for good."""
        side = 1 if size <= self.cut else 0
        shift, pushes = size * self.weights[side], size * self.pushes[side]
        offsets = np.zeros((len(pushes) + 2, len(self.speeds)))
        offsets[1:-1] = pushes[:, None]
        offsets[2:] += shift * self.speeds
        rises, falls = self.own
        recursion = Recursion(
            [0.0], offsets, self.own_weight * self.speeds, falls, rises - falls,
            replace(self.rule, weights=self.own_weight, centre=[0, -shift]),
        )  # fmt: skip
        no_shocks = np.zeros((1, steps + 1))
        return recursion.paths(np.ones(1, np.intp), no_shocks[:, :, None], no_shocks)[0, :, 0]

    def curves(self, size: float, steps: int) -> FloatArray:
        """The responses that CURVES names, as columns."""
        rise, fall = self.path(size, steps), -self.path(-size, steps)
        return np.column_stack([rise, fall, rise - fall])


def table(
    curves: FloatArray, refits: Refits, alpha: float, reps: int, runner: Runner
) -> pd.DataFrame:
    """The `curves`, and with `reps` their bands. These are symmetric, by a quantile of the refits'
    absolute errors: a percentile band would add the first step's bias a second time."""
    columns = {"": curves}
    if reps:
        errors = refits.draws(runner, reps)  # in place from here, since a copy may not fit
        errors -= curves
        np.abs(errors, out=errors)
        margin = np.quantile(errors, 1 - alpha, axis=0, method="weibull", overwrite_input=True)
        columns.update(_lower=curves - margin, _upper=curves + margin)
    names = [curve + side for curve in CURVES for side in columns]
    values = np.stack([*columns.values()], axis=-1).reshape(len(curves), -1)
    return pd.DataFrame(values, pd.RangeIndex(len(curves), name="horizon"), names)
