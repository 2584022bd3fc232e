"""Half-lives from impulse responses, and their intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray
from ..report.frames import TableFrame
from ..resampling.progress import Progress
from ..resampling.runner import SILENT, Runner
from .fitted import Dynamics
from .responses import mean_response

ALL = "all"
REFIT_PATHS = 300
_SETTLED = 0.35  # a response that has stayed below this is taken not to return to a half
_LONGEST_DEFAULT = 1000

METHOD = (
    "Half-life: the periods until the mean response to a shock has halved for good, by the regime "
    "in which the shock hits."
)


@dataclass(frozen=True)
class Deviation:
    """What reverts, as `weights` of the series, and the `regimes` in which it may differ. A shock
    reaches it after `delay` periods, and has by default so many standard `errors`."""

    weights: FloatArray
    regimes: tuple[str, ...] = ()
    delay: int = 0
    errors: float = 1.0

    @property
    def size(self) -> str:
        if self.errors == 1:
            return "one standard deviation"
        return f"{self.errors:g} standard deviations"


def halving_time(response: FloatArray) -> float:
    """The time from which a response stays at most half of its first value, with geometric decay
    between periods; infinite if it has not halved by its end."""
    left = np.abs(response / response[0])
    last = int(np.flatnonzero(left > 0.5)[-1])
    if last == len(left) - 1:
        return math.inf
    ratio = left[last + 1] / left[last]
    return last + (math.log(0.5 / left[last]) / math.log(ratio) if ratio else 0.0)


@dataclass(frozen=True)
class Halving:
    """The rows of a table: each regime, and each set of shocks whose responses are averaged."""

    regimes: tuple[str, ...]
    shocks: tuple[tuple[float, ...], ...]
    steps: int
    first_try: int  # the number of steps that is simulated first

    @classmethod
    def of(
        cls, dynamics: Dynamics, deviation: Deviation, shock: Any, steps: Any, lags: int
    ) -> Halving:
        weights = deviation.weights
        size = deviation.errors * math.sqrt(weights @ dynamics.shocks.cov @ weights)
        shocks: list[tuple[float, ...]] = [(size, -size)]
        if shock is not None:
            shocks = [(_options.number(value, "shock"),) for value in np.ravel(shock).tolist()]
        if not shocks or (0,) in shocks:
            raise ValueError("shock must be a number other than zero, or a list of them.")
        steps = min(max(len(dynamics.fitted), 40), _LONGEST_DEFAULT) if steps is None else steps
        steps = _options.integer(steps, "steps", 2, _options.MAX_STEPS)
        regimes = tuple(name for name in deviation.regimes if dynamics.regimes[name].any())
        return cls(regimes, tuple(shocks), steps, min(16 + 4 * lags, steps))

    def _responses(
        self, dynamics: Dynamics, deviation: Deviation, steps: int, paths: int,
        rng: np.random.Generator, runner: Runner,
    ) -> FloatArray:  # fmt: skip
        """Responses over their impact, as (regimes, shocks, horizons), with all regimes first."""
        weights, cov = deviation.weights, dynamics.shocks.cov
        direction = cov @ weights / (weights @ cov @ weights)
        regimes, signs = self.regimes or [None], len(self.shocks[0])
        each = -(-paths // signs)

        def shares(regime: str | None, sizes: tuple[float, ...], bar: Progress) -> FloatArray:
            found = [
                mean_response(dynamics, s * direction, regime, steps, each, rng, bar) for s in sizes
            ]
            gaps = (np.array(found) @ weights)[:, deviation.delay :]
            if not gaps[:, 0].all():
                raise ValueError("A shock has no effect in this fit, and so has no half-life.")
            return (gaps / gaps[:, :1]).mean(axis=0)

        with runner.bar(len(regimes) * len(self.shocks) * signs * each) as bar:
            own = np.array([[shares(r, s, bar) for s in self.shocks] for r in regimes])
        if not self.regimes:
            return own
        sizes = [dynamics.regimes[name].sum() for name in self.regimes]
        return np.concatenate([np.average(own, 0, sizes)[None], own])

    def __call__(
        self, dynamics: Dynamics, deviation: Deviation, paths: int, rng: np.random.Generator,
        runner: Runner = SILENT,
    ) -> FloatArray:  # fmt: skip
        """The half-lives, from paths no longer than they need."""
        steps = self.first_try
        while True:
            responses = self._responses(dynamics, deviation, steps, paths, rng, runner)
            if steps == self.steps or np.abs(responses[..., -(steps // 3) :]).max() < _SETTLED:
                return np.array([*map(halving_time, responses.reshape(-1, responses.shape[-1]))])
            steps = min(4 * steps, self.steps)

    def index(self, by_shock: bool) -> pd.Index:
        regimes = pd.Index([ALL, *self.regimes], name="regime")
        if not by_shock:
            return regimes
        shocks = pd.Index([sizes[0] for sizes in self.shocks], name="shock")
        return pd.MultiIndex.from_product([regimes, shocks])


def speed(lives: FloatArray) -> FloatArray:
    """The share of a gap that closes each period in an AR(1) with that half-life. On this scale
    estimates are about normal, and a unit root is zero."""
    with np.errstate(divide="ignore"):
        return -np.expm1(-math.log(2) / lives)


def _life_at_speed(speeds: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore"):
        return math.log(2) / np.abs(np.log1p(-np.clip(speeds, 0, 1)))


def interval(lives: FloatArray, draws: FloatArray, alpha: float) -> FloatArray:
    """Intervals from the refits' `speed`: percentiles, reflected at the slow end if that is wider.

    Least squares makes a series seem to revert faster than it does. Percentiles add that bias a
    second time, and would seldom reach a long half-life; reflected, they take it out. Each
    column of `draws` is reordered.
    """
    estimate, tails = speed(lives), [alpha / 2, 1 - alpha / 2]
    slow, fast = np.quantile(draws, tails, axis=0, method="weibull", overwrite_input=True)
    lower, upper = _life_at_speed(fast), _life_at_speed(np.minimum(slow, 2 * estimate - fast))
    return np.column_stack([np.minimum(lower, lives), np.maximum(upper, lives)])


def table(
    halving: Halving,
    lives: FloatArray,
    draws: FloatArray | None,
    alpha: float,
    shock: Any,
    deviation: Deviation,
) -> TableFrame:
    """The table of half-lives. Its notes name no one fit, so that joined tables keep them."""
    frame = TableFrame({"estimate": lives}, halving.index(np.ndim(shock) > 0))
    size = f"of {deviation.size}, averaged over both signs" if shock is None else "as given"
    notes = [f"{METHOD} Shocks are {size}. It is infinite if the response does not halve."]
    if draws is not None:
        frame["lower"], frame["upper"] = interval(lives, draws, alpha).T
        notes.append(
            f"{100 * (1 - alpha):g}% intervals from {len(draws)} bootstrap samples, each fitted "
            "and searched afresh, with the upper limit corrected for bias."
        )
    frame.attrs = {"title": "Half-lives", "notes": notes, "digits": 2}
    return frame
