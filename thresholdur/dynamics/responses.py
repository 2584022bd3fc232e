"""Generalised impulse responses, with their draws."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import _options
from .._ext.pulse import heard_by
from .._types import FloatArray, IndexArray
from ..resampling.progress import Progress
from ..resampling.runner import SILENT, Runner, check_reps, generator, require_affordable
from .fitted import Drawn, Dynamics, Impact, OverDraws, check_size, path_blocks
from .recursion import Recursion

ALL = "all"
_BAND_PATHS = 300


def half_life(coefficient: float) -> float:
    """Periods for a gap to halve when it shrinks by -coefficient each; infinite if it does not."""
    root = abs(1 + coefficient)
    return math.inf if root >= 1 else math.log(0.5) / math.log(root) if root else 0.0


def read_regimes(dynamics: Dynamics, regime: Any) -> tuple[str, ...]:
    """A user's regime or list of them. None stands for every history."""
    asked = [ALL] if regime is None else np.ravel(regime).tolist()
    known = [*dict.fromkeys([ALL, *dynamics.regimes])]
    regimes = tuple(_options.choice(name, "regime", known) for name in asked)
    if not regimes or len(set(regimes)) < len(regimes):
        raise ValueError(f"Name at least one regime, and none twice; got {regime!r}.")
    return regimes


def _read_order(names: list[str], orthogonal: Any, order: Any) -> tuple[int, ...] | None:
    if order is None:
        return tuple(range(len(names))) if _options.flag(orthogonal, "orthogonal") else None
    if isinstance(order, str) or sorted(map(str, order)) != sorted(names):
        raise ValueError(f"order must name each of {names} once; got {order!r}.")
    return tuple(names.index(str(name)) for name in order)


@dataclass(frozen=True)
class Experiment:
    """A shock, the regimes in which it may hit, and what is followed."""

    steps: int
    shock: float
    regimes: tuple[str, ...]
    impulse: int
    order: tuple[int, ...] | None  # the series' order in a Cholesky factor, if there is one
    cumulative: bool = False
    holds_regime: bool = False
    standardised: bool = False  # whether `shock` counts the standard deviations in its regime

    @classmethod
    def of(
        cls, dynamics: Dynamics, steps: Any, shock: Any, regime: Any, impulse: int, orthogonal: Any,
        order: Any, cumulative: Any = False, hold_regime: Any = False,
    ) -> Experiment:  # fmt: skip
        """From a user's options. No `shock` means one standard deviation of all the errors."""
        steps = _options.integer(steps, "steps", 0, _options.MAX_STEPS)
        regimes = read_regimes(dynamics, regime)
        order = _read_order(dynamics.names, orthogonal, order)
        flags = _options.flag(cumulative, "cumulative"), _options.flag(hold_regime, "hold_regime")
        if hold_regime and not set(regimes) <= set(dynamics.regimes):
            raise ValueError(f"hold_regime needs regime to name some of {[*dynamics.regimes]}.")
        if hold_regime and not isinstance(dynamics.recursion, Recursion):
            raise ValueError("This model's regime cannot be held; leave hold_regime out.")
        experiment = cls(steps, 1.0, regimes, impulse, order, *flags)
        if shock is None:
            shock = experiment.unit_impact(dynamics.shocks.cov)[impulse]
        return replace(experiment, shock=_options.number(shock, "shock"))

    def unit_impact(self, cov: FloatArray) -> FloatArray:
        """The impact on each series of a shock of one standard deviation."""
        if self.order is None:
            return cov[:, self.impulse] / np.sqrt(cov[self.impulse, self.impulse])
        factor = np.linalg.cholesky(cov[np.ix_(self.order, self.order)])
        places = np.argsort(self.order)
        return factor[places, places[self.impulse]]

    def impact(self, cov: FloatArray) -> FloatArray:
        """The shock, with what it implies for the other series."""
        column = self.unit_impact(cov)
        return self.shock * column / (1.0 if self.standardised else column[self.impulse])

    def responses(
        self, dynamics: Dynamics, paths: Any, seed: Any, runner: Runner = SILENT
    ) -> FloatArray:
        """As (regimes, horizons, series). Each regime has the same random numbers, so that its
        response does not depend on which others are asked for."""
        paths = check_size(paths, (self.steps + 1) * len(dynamics.names), "paths")
        with runner.bar(paths * len(self.regimes)) as bar:
            found = [self._in(name, dynamics, paths, generator(seed), bar) for name in self.regimes]
        return np.cumsum(found, axis=1) if self.cumulative else np.array(found)

    def _in(
        self, regime: str, dynamics: Dynamics, paths: int, rng: np.random.Generator, bar: Progress
    ) -> FloatArray:
        recursion, names = dynamics.recursion, [*dynamics.regimes]
        if isinstance(recursion, Recursion):
            if self.holds_regime:
                recursion = recursion.held(names.index(regime), len(names))
                dynamics = replace(dynamics, recursion=recursion)
            paths = 1 if recursion.is_linear else paths
        within = None if regime == ALL else regime
        return mean_response(dynamics, self.impact, within, self.steps, paths, rng, bar)


def draw_starts(
    dynamics: Dynamics, regime: str | None, steps: int, paths: int, rng: np.random.Generator
) -> IndexArray:
    """The periods in which a shock hits each path, spread evenly over those of the `regime`."""
    starts = np.arange(dynamics.rows.start, dynamics.rows.stop)
    if regime is not None:
        starts = starts[dynamics.regimes[regime]]
    if not len(starts):
        raise ValueError(f"No period of the sample is in the regime {regime!r}.")
    # Regressors are known only within the sample, so late histories are left out if possible.
    early = starts[starts + steps < dynamics.rows.stop]
    if dynamics.drifts and 2 * len(early) >= len(starts):
        starts = early
    return np.resize(rng.permutation(starts), paths)


def mean_response(
    dynamics: Dynamics, impact: Impact, regime: str | None, steps: int, paths: Any,
    rng: np.random.Generator, bar: Progress,
) -> FloatArray:  # fmt: skip
    """Shocked minus unshocked paths from observed histories, with the same random numbers."""
    paths = check_size(paths, (steps + 1) * len(dynamics.names), "paths")
    starts, parts = draw_starts(dynamics, regime, steps, paths, rng), []
    for block, count in path_blocks(paths, (steps + 1) * len(dynamics.names)):
        shocks = dynamics.shocks.draw("resample", count, steps + 1, rng)
        uniforms, impacts = rng.random(shocks.shape[:2]), dynamics.impacts(starts[block], impact)
        with heard_by(bar.advance):
            part = dynamics.recursion.effects(starts[block], shocks, uniforms, impacts)
        parts.append(part.mean(axis=0) * (count / paths))
        bar.advance(count)
    return np.sum(parts, axis=0)


def _drawn_responses(drawn: Drawn, experiment: Experiment, rng: np.random.Generator) -> FloatArray:
    return experiment.responses(drawn(rng), _BAND_PATHS, int(rng.integers(2**63)))


class Responses(NamedTuple):
    """An experiment's responses as (regimes, horizons, series), and those of any drawn fits."""

    experiment: Experiment
    names: Sequence[str]
    estimate: FloatArray
    draws: FloatArray | None

    @classmethod
    def of(
        cls, dynamics: Dynamics, drawn: Drawn, experiment: Experiment, reps: int, paths: int,
        runner: Runner,
    ) -> Responses:  # fmt: skip
        """One seed draws the same fits, whatever the experiment."""
        seed = np.random.SeedSequence(runner.seed)
        estimate, draws = experiment.responses(dynamics, paths, seed, runner), None
        if reps != 0:
            work = 1000 * len(dynamics.fitted)  # this sets the random streams
            require_affordable(check_reps(reps) or 0, work + 10 * _BAND_PATHS * estimate.size)
            task = OverDraws(partial(_drawn_responses, drawn, experiment), estimate.shape, work)
            draws = task.draws(reps, runner)
        return cls(experiment, dynamics.names, estimate, draws)


def variance_shares(dynamics: Dynamics, experiment: Experiment, paths: int, rng: Any) -> FloatArray:
    """Shares of the cumulated squared responses to plus and minus one standard deviation, as
    (horizons, series, shocks)."""
    squares, rng = [], generator(rng)
    for impulse in range(len(dynamics.names)):
        both = (replace(experiment, impulse=impulse, shock=s, standardised=True) for s in (1, -1))
        squares.append(sum(own.responses(dynamics, paths, rng)[0] ** 2 for own in both))
    variances = np.stack(squares, axis=-1).cumsum(axis=0)
    return variances / variances.sum(axis=-1, keepdims=True)
