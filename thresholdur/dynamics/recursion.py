"""One form for every model's dynamics, from which forecasts, simulations and responses follow.

Positions count rows of the sample and run on into the future. An array by position that is too
short keeps its last value, so a constant needs one entry.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _options
from .._ext import recursions
from .._types import FloatArray, IndexArray

_ROUNDING = 1e-12  # a response below this share of the level has under four exact digits


def _floats(values: Any) -> FloatArray:
    return np.array(values, dtype=float, order="C", ndmin=1)


@dataclass
class Rule:
    """How the regime follows from the past of the index weights'Y - centre[position].

    With a `slope`, regime 1 has the logit intercepts[position] + slope times the sum of decay^j
    |index(-1 - j)|^power, for j below `memory`.
    Otherwise the regime is the number of `cuts` exceeded by
    index(-a) - index(-b), for (a, b) = `key_lags`; b = 0 leaves the second term out. To that
    is added key_coefs[j] @ Y(-1 - j), for each of its rows.
    """

    weights: Any = (1.0,)
    centre: Any = 0.0
    cuts: Any = ()
    key_lags: tuple[int, int] = (1, 0)
    intercepts: Any = 0.0
    slope: float | None = None
    power: float = 2.0
    decay: float = 0.0
    memory: float = 1
    key_coefs: Any = ()

    def __post_init__(self) -> None:
        for name in ("weights", "centre", "cuts", "intercepts", "key_coefs"):
            setattr(self, name, _floats(getattr(self, name)))


@dataclass
class Chain:
    """Regimes set from outside: known `codes` by position, then (at -1) a Markov chain."""

    codes: IndexArray
    transition: FloatArray


@dataclass
class Recursion:
    """dY = offsets[position, r] + loadings[r] @ Y(-1) + lag_coefs[r, j] @ dY(-j)
    + rise_coefs[j] @ max(dY(-j), 0) + shock, in regime r. Any shock_factors[r] multiplies that
    shock. What is observed is Y + observed_shift[position, r].

    For one series the axes of the variables may be left out, and so may the regime's axis of
    `lag_coefs`.
    """

    series: Any
    offsets: Any
    loadings: Any
    lag_coefs: Any = ()
    rise_coefs: Any = ()
    rule: Rule = field(default_factory=Rule)
    chain: Chain | None = None
    observed_shift: Any = None
    shock_factors: Any = None

    def __post_init__(self) -> None:
        self.series = _floats(self.series).reshape(len(self.series), -1)
        size = self.series.shape[1]
        self.loadings = _floats(self.loadings).reshape(-1, size, size)
        count = len(self.loadings)
        self.offsets = _floats(self.offsets).reshape(-1, count, size)
        self.rise_coefs = _floats(self.rise_coefs).reshape(-1, size, size)
        factors = () if self.shock_factors is None else self.shock_factors
        self.shock_factors = _floats(factors).reshape(-1, size, size)
        coefs = _floats(self.lag_coefs)
        if coefs.ndim in (1, 3):
            coefs = np.repeat(coefs[None], count, axis=0)
        self.lag_coefs = coefs.reshape(count, coefs.shape[1], size, size)
        if self.observed_shift is not None:
            self.observed_shift = _floats(self.observed_shift).reshape(-1, count, size)

    @property
    def is_linear(self) -> bool:
        return len(self.loadings) == 1 and not len(self.rise_coefs)

    def held(self, code: int, regimes: int) -> Recursion:
        """The recursion that stays in one of a model's so many `regimes`. Its own may be fewer,
        where the dynamics do not switch, or pairs of them; the first and the last correspond."""
        own = [code * (len(self.loadings) - 1) // max(regimes - 1, 1)]
        coefs = self.offsets[:, own], self.loadings[own], self.lag_coefs[own], self.rise_coefs
        factors = self.shock_factors[own] if len(self.shock_factors) else ()
        return Recursion(self.series, *coefs, shock_factors=factors)

    def outside_regimes(self, starts: IndexArray, uniforms: FloatArray, known: int) -> IndexArray:
        """The chain's regimes; those more than `known` steps ahead are drawn."""
        steps = uniforms.shape[1]
        if self.chain is None:
            return np.full(uniforms.shape, -1, dtype=np.intp)
        codes = np.r_[self.chain.codes, np.full(steps, -1)].astype(np.intp)
        regimes = codes[starts[:, None] + np.arange(-1, steps)]
        regimes[:, 1 + known :] = -1
        regimes[:, 0] = np.where(regimes[:, 0] < 0, np.maximum(regimes[:, 1], 0), regimes[:, 0])
        draws = np.ascontiguousarray(np.c_[np.zeros(len(starts)), uniforms])
        recursions.continue_chain(np.ascontiguousarray(self.chain.transition), regimes, draws)
        return np.ascontiguousarray(regimes[:, 1:])

    def _steps(
        self, starts: IndexArray, shocks: FloatArray, regimes: IndexArray, uniforms: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        return recursions.run(self, starts, shocks, regimes, uniforms)

    def unshifted(
        self, starts: IndexArray, shocks: FloatArray, uniforms: FloatArray, regimes: IndexArray
    ) -> tuple[FloatArray, FloatArray]:
        """As `run`, without the `observed_shift`. The negative `regimes` are filled in."""
        # On Windows, the integers of NumPy 1 are by default narrower than the kernels'.
        starts, shocks = np.asarray(starts, np.intp), np.ascontiguousarray(shocks)
        paths, probabilities = self._steps(starts, shocks, np.asarray(regimes, np.intp), uniforms)
        if not np.isfinite(paths[:, -1]).all():
            raise ValueError("The process is explosive and overflowed; use fewer steps.")
        return paths, probabilities

    def run(
        self, starts: IndexArray, shocks: FloatArray, uniforms: FloatArray, regimes: IndexArray
    ) -> tuple[FloatArray, FloatArray]:
        """Observed paths (paths, steps, variables), and the logistic rule's probabilities."""
        regimes = np.asarray(regimes, np.intp)
        paths, probabilities = self.unshifted(starts, shocks, uniforms, regimes)
        if self.observed_shift is not None:
            positions = starts[:, None] + np.arange(shocks.shape[1])
            last = len(self.observed_shift) - 1
            paths += self.observed_shift[np.minimum(positions, last), regimes]
        return paths, probabilities

    def paths(self, starts: IndexArray, shocks: FloatArray, uniforms: FloatArray) -> FloatArray:
        """Observed paths, in every outside regime that is known."""
        regimes = self.outside_regimes(starts, uniforms, shocks.shape[1])
        return self.run(starts, shocks, uniforms, regimes)[0]

    def effects(
        self, starts: IndexArray, shocks: FloatArray, uniforms: FloatArray, impact: FloatArray
    ) -> FloatArray:
        """The effect on each path of adding `impact`, or its own row of it, to the first shock.
        The `observed_shift` cancels, since it differs only between regimes that no shock moves."""
        regimes = self.outside_regimes(starts, uniforms, known=1)
        found = regimes.copy()
        baseline = self.unshifted(starts, shocks, uniforms, found)[0]
        if impact.any() and (_ROUNDING * np.abs(baseline[:, 0]) > np.abs(impact)).all(axis=1).any():
            raise ValueError(
                "The shock is lost in the rounding of levels that are vastly larger. Take logs if "
                "the series grows exponentially, or give a larger shock."
            )
        if len(self.shock_factors):
            inverses = np.linalg.inv(self.shock_factors)[found[:, 0]]
            shocks[:, 0] += (inverses @ impact[..., None])[..., 0]
        else:
            shocks[:, 0] += impact
        effects = self.unshifted(starts, shocks, uniforms, regimes)[0] - baseline
        effects[:, 0] *= impact != 0  # or rounding would move a series that the shock cannot
        return effects

    def one_step(self, start: int) -> tuple[FloatArray, FloatArray]:
        """The next value's mean in each regime it can be in, and the regimes' probabilities."""
        count, size = self.offsets.shape[1:]
        regimes, weights = np.arange(count), np.ones(1)
        if self.chain is not None:
            previous, code = np.r_[self.chain.codes, -1][start - 1 : start + 1]
            weights = self.chain.transition[previous] if code < 0 else np.eye(count)[code]
        elif self.rule.slope is None:
            regimes = np.array([-1])
        starts, zeros = np.full(len(regimes), start), np.zeros((len(regimes), 1, size))
        means, probabilities = self.run(starts, zeros, np.zeros(zeros.shape[:2]), regimes[:, None])
        if self.rule.slope is not None:
            weights = np.array([1 - probabilities[0, 0], probabilities[0, 0]])
        return means[:, 0], weights


def draw_errors(
    nobs: Any, burn: Any, errors: Any, rng: np.random.Generator, size: int = 1
) -> FloatArray:
    """Standard normal errors for `burn` + `nobs` periods, or the user's own."""
    limit = _options.MAX_SIMULATED_VALUES
    total = _options.integer(nobs, "nobs", 1, limit) + _options.integer(burn, "burn", 0, limit)
    if errors is None:
        return rng.standard_normal((total, size))
    values = np.array(errors, dtype=float)
    if values.shape[:1] != (total,) or values.size != total * size or not np.isfinite(values).all():
        raise ValueError(f"errors must be finite, with burn + nobs = {total} rows of {size}.")
    return values.reshape(total, size)


def draw_path(
    recursion: Recursion, errors: FloatArray, nobs: int, rng: np.random.Generator
) -> FloatArray:
    """The last `nobs` values of the path that these errors drive."""
    uniforms = rng.random((1, len(errors)))
    path = recursion.paths(np.ones(1, dtype=np.intp), errors[None], uniforms)[0, -nobs:]
    return path[:, 0] if path.shape[1] == 1 else path


def largest_root(adjustment: FloatArray, vectors: FloatArray, lag_coefs: FloatArray) -> float:
    """The largest root's modulus for the gaps and changes of dY = adjustment @ vectors'Y(-1) +
    lag_coefs[j] @ dY(-j). The unit roots that the `vectors`, as columns, leave do not count."""
    changes, count = np.hstack([adjustment, *lag_coefs]), vectors.shape[1]
    width = changes.shape[1]
    rows = np.eye(count, width) + vectors.T @ changes, changes, np.eye(width, width, count)
    return float(np.abs(np.linalg.eigvals(np.vstack(rows)[:width])).max())
