"""Half-lives from impulse responses, and their intervals."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray
from ..estimation.long_run import autoregression
from ..estimation.terms import in_levels
from ..report.frames import TableFrame
from ..resampling.progress import Progress
from ..resampling.runner import SILENT, Runner
from .fitted import Dynamics
from .responses import ALL, draw_starts, half_life, mean_response

_FEWEST_PATHS, _MOST_PATHS = 32, 300  # for each row, in a drawn fit
_SETTLED = 0.35  # a response that has stayed below this is taken not to return to a half
_LONGEST_DEFAULT, _LONGEST_LINEAR = 1000, 10_000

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

    def impact(self, size: float, cov: FloatArray) -> FloatArray:
        """The shocks that are expected when the deviation gets one of this `size`."""
        moves = cov @ self.weights
        return size * (moves / (self.weights @ moves))

    def shares(self, responses: FloatArray) -> FloatArray:
        """What is left of the impact, on average over responses as (..., shocks, horizons)."""
        responses = responses[..., self.delay :]
        if not responses[..., 0].all():
            raise ValueError("A shock has no effect in this fit, and so has no half-life.")
        return (responses / responses[..., :1]).mean(axis=-2)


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
        regimes, signs = self.regimes or [None], len(self.shocks[0])
        each = -(-paths // signs)

        def shares(regime: str | None, sizes: tuple[float, ...], bar: Progress) -> FloatArray:
            impacts = (partial(deviation.impact, size) for size in sizes)
            found = [mean_response(dynamics, own, regime, steps, each, rng, bar) for own in impacts]
            return deviation.shares(np.array(found) @ deviation.weights)

        with runner.bar(len(regimes) * len(self.shocks) * signs * each) as bar:
            own = np.array([[shares(r, s, bar) for s in self.shocks] for r in regimes])
        return self._with_all(dynamics, own)

    def _rough_responses(
        self, dynamics: Dynamics, deviation: Deviation, steps: int, rng: np.random.Generator
    ) -> FloatArray:
        """As `_responses`, in one run of so few paths that their noise is just small beside the
        estimates' error."""
        regimes, sizes = self.regimes or [None], np.array(self.shocks)
        each = int(np.clip(len(dynamics.fitted) // 4, _FEWEST_PATHS, _MOST_PATHS)) // sizes.shape[1]
        starts = np.concatenate(
            [draw_starts(dynamics, r, steps, sizes.size * each, rng) for r in regimes]
        )
        units = dynamics.impacts(starts, partial(deviation.impact, 1.0))
        impacts = np.tile(sizes.repeat(each), len(regimes))[:, None] * units
        shocks = dynamics.shocks.draw("resample", len(starts), steps + 1, rng)
        effects = dynamics.recursion.effects(starts, shocks, rng.random(shocks.shape[:2]), impacts)
        gaps = (
            (effects @ deviation.weights).reshape(len(regimes), *sizes.shape, each, -1).sum(axis=3)
        )
        return self._with_all(dynamics, deviation.shares(gaps))

    def _with_all(self, dynamics: Dynamics, by_regime: FloatArray) -> FloatArray:
        if not self.regimes:
            return by_regime
        sizes = [dynamics.regimes[name].sum() for name in self.regimes]
        return np.concatenate([np.average(by_regime, 0, sizes)[None], by_regime])

    def _lives(self, responses_over: Callable[[int], FloatArray]) -> FloatArray:
        """The half-lives, from paths no longer than they need."""
        steps = self.first_try
        while True:
            responses = responses_over(steps)
            if steps == self.steps or np.abs(responses[..., -(steps // 3) :]).max() < _SETTLED:
                return np.array([*map(halving_time, responses.reshape(-1, responses.shape[-1]))])
            steps = min(4 * steps, self.steps)

    def __call__(
        self, dynamics: Dynamics, deviation: Deviation, paths: int, rng: np.random.Generator,
        runner: Runner = SILENT,
    ) -> FloatArray:  # fmt: skip
        return self._lives(lambda n: self._responses(dynamics, deviation, n, paths, rng, runner))

    def roughly(
        self, dynamics: Dynamics, deviation: Deviation, rng: np.random.Generator
    ) -> FloatArray:
        """The half-lives of one drawn fit among many."""
        return self._lives(lambda steps: self._rough_responses(dynamics, deviation, steps, rng))

    def expecting(self, lives: FloatArray) -> Halving:
        """The same rows, first tried over enough steps for most half-lives near these."""
        return replace(self, first_try=int(np.clip(6 * lives.max(), self.first_try, self.steps)))

    def index(self, by_shock: bool) -> pd.Index:
        regimes = pd.Index([ALL, *self.regimes], name="regime")
        if not by_shock:
            return regimes
        shocks = pd.Index([sizes[0] for sizes in self.shocks], name="shock")
        return pd.MultiIndex.from_product([regimes, shocks])


def speed(lives: FloatArray) -> FloatArray:
    """The share of a gap that closes each period in an AR(1) with that half-life. On this scale an
    infinite half-life is a number like any other."""
    with np.errstate(divide="ignore"):
        return -np.expm1(-math.log(2) / lives)


def life_at_speed(speeds: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore"):
        return math.log(2) / np.abs(np.log1p(-np.clip(speeds, 0, 1)))


def table(
    halving: Halving,
    columns: dict[str, FloatArray],
    shock: Any,
    deviation: Deviation,
    alpha: float,
    reps: int,
) -> TableFrame:
    """The table of half-lives. Its notes name no one fit, so that joined tables keep them."""
    frame = TableFrame(columns, halving.index(np.ndim(shock) > 0))
    size = f"of {deviation.size}, averaged over both signs" if shock is None else "as given"
    notes = [f"{METHOD} Shocks are {size}. It is infinite if the response does not halve."]
    if reps:
        notes.append(
            f"{100 * (1 - alpha):g}% intervals from {reps} draws of the estimates, which are "
            "corrected for the bias of least squares, as is the median-unbiased half-life."
        )
    frame.attrs = {"title": "Half-lives", "notes": notes, "digits": 2}
    frame.attrs.update(
        quantity="Half-life, in periods", interval=f"{100 * (1 - alpha):g}% interval"
    )
    return frame


def linear_half_life(coefficient: float, lag_coefs: FloatArray) -> float:
    """The half-life of a gap whose change follows its last level and its lagged changes."""
    if not len(lag_coefs):
        return half_life(coefficient)
    impulse = np.eye(_LONGEST_LINEAR, 1)
    with np.errstate(all="ignore"):
        response = autoregression(in_levels(1 + np.array(coefficient), lag_coefs), impulse)[:, 0]
    return halving_time(response) if np.isfinite(response).all() else math.inf
