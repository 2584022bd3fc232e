"""Generalised impulse responses, variance decompositions and half-lives."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._ext.pulse import heard_by
from .._types import FloatArray, IndexArray
from ..resampling.progress import Progress
from ..resampling.runner import SILENT, Runner, generator
from .fitted import Drawn, Dynamics, OverDraws, check_size, path_blocks
from .forecasts import by_series

_BAND_PATHS = 300


def half_life(coefficient: float) -> float:
    """Periods for a gap to halve when it shrinks by -coefficient each; infinite if it does not."""
    root = abs(1 + coefficient)
    return math.inf if root >= 1 else math.log(0.5) / math.log(root) if root else 0.0


@dataclass(frozen=True)
class Experiment:
    """A shock, and the periods in which it may hit."""

    steps: int
    shock: float
    regime: str | None
    impulse: int
    order: tuple[int, ...] | None  # the series' order in a Cholesky factor, if there is one

    @classmethod
    def of(
        cls, dynamics: Dynamics, steps: Any, shock: Any, regime: Any, impulse: int, orthogonal: Any,
        order: Any,
    ) -> Experiment:  # fmt: skip
        steps = _options.integer(steps, "steps", 0, _options.MAX_STEPS)
        shock, orthogonal = _options.number(shock, "shock"), _options.flag(orthogonal, "orthogonal")
        if regime is not None:
            regime = _options.choice(regime, "regime", [*dynamics.regimes])
        names = dynamics.names
        if order is None:
            order = tuple(range(len(names))) if orthogonal else None
            return cls(steps, shock, regime, impulse, order)
        if isinstance(order, str) or sorted(map(str, order)) != sorted(names):
            raise ValueError(f"order must name each of {names} once; got {order!r}.")
        return cls(steps, shock, regime, impulse, tuple(names.index(str(name)) for name in order))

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
        return self.shock * column / column[self.impulse]

    def response(
        self, dynamics: Dynamics, paths: Any, rng: np.random.Generator, runner: Runner = SILENT
    ) -> FloatArray:
        paths = check_size(paths, (self.steps + 1) * len(dynamics.names), "paths")
        impact = self.impact(dynamics.shocks.cov)
        with runner.bar(paths) as bar:
            return mean_response(dynamics, impact, self.regime, self.steps, paths, rng, bar)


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
    dynamics: Dynamics, impact: FloatArray, regime: str | None, steps: int, paths: Any,
    rng: np.random.Generator, bar: Progress,
) -> FloatArray:  # fmt: skip
    """Shocked minus unshocked paths from observed histories, with the same random numbers."""
    paths = check_size(paths, (steps + 1) * len(dynamics.names), "paths")
    starts, parts = draw_starts(dynamics, regime, steps, paths, rng), []
    for block, count in path_blocks(paths, (steps + 1) * len(dynamics.names)):
        shocks = dynamics.shocks.draw("resample", count, steps + 1, rng)
        uniforms = rng.random(shocks.shape[:2])
        with heard_by(bar.advance):
            part = dynamics.recursion.effects(starts[block], shocks, uniforms, impact)
        parts.append(part.mean(axis=0) * (count / paths))
        bar.advance(count)
    return np.sum(parts, axis=0)


def _drawn_response(drawn: Drawn, experiment: Experiment, rng: np.random.Generator) -> FloatArray:
    return experiment.response(drawn(rng), _BAND_PATHS, rng)


def irf(
    dynamics: Dynamics, drawn: Drawn, experiment: Experiment, alpha: float, reps: int, paths: int,
    runner: Runner,
) -> pd.DataFrame:  # fmt: skip
    """The response, with bands from `reps` fits that are `drawn`."""
    alpha, rng = (
        _options.number(alpha, "alpha", 0, 1),
        generator(np.random.SeedSequence(runner.seed)),
    )
    response = experiment.response(dynamics, paths, rng, runner)
    columns = {"response": response}
    if reps != 0:
        work = 1000 * (len(dynamics.fitted) + _BAND_PATHS * response.size // 100)
        task = OverDraws(partial(_drawn_response, drawn, experiment), response.shape, work)
        columns["lower"], columns["upper"] = task.limits(response, alpha, reps, runner)
    return _by_horizon(np.stack([*columns.values()], -1), dynamics.names, [*columns])


def fevd(
    dynamics: Dynamics, steps: int, regime: Any, orthogonal: bool, order: Any, paths: int, rng: Any
) -> pd.DataFrame:
    """Shares of the cumulated squared responses to plus and minus one standard deviation."""
    cov, names, squares, rng = dynamics.shocks.cov, dynamics.names, [], generator(rng)
    for j in range(len(names)):
        unit = Experiment.of(dynamics, steps, 1.0, regime, j, orthogonal, order)
        both = [replace(unit, shock=sign * unit.unit_impact(cov)[j]) for sign in (1, -1)]
        squares.append(sum(experiment.response(dynamics, paths, rng) ** 2 for experiment in both))
    variances = np.stack(squares, axis=-1).cumsum(axis=0)
    return _by_horizon(variances / variances.sum(axis=-1, keepdims=True), names, names)


def _by_horizon(values: FloatArray, names: list[str], columns: list[str]) -> pd.DataFrame:
    return by_series(values, pd.RangeIndex(len(values), name="horizon"), names, columns)
