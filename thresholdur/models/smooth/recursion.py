"""The dynamics of a smooth transition."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..._ext.smooth import kernels
from ..._types import FloatArray, IndexArray
from ...data.sample import Sample
from ...dynamics.recursion import Chain, Recursion
from ...dynamics.regressions import known_rows
from ...estimation.regimes import transition_matrix
from .specs import SmoothRegression
from .transition import SmoothStructure, Transition

_MOST_STATES = 10
_LONGEST_LIFE = 10_000
_RUNAWAY = 3  # a change in one period, in ranges of the data


@dataclass
class SmoothRecursion(Recursion):
    """A Recursion of one series, whose two regimes a `transition` blends.

    A `chain` runs over classes of an outside threshold variable. `shares` then holds the second
    regime's mean weight in each class, and after those its weight at each position. A path's own
    threshold variable is held within `reach`.
    """

    transition: Transition = field(kw_only=True)
    shares: FloatArray = field(kw_only=True, default_factory=lambda: np.empty(0))
    reach: tuple[float, float] = field(kw_only=True, default=(-math.inf, math.inf))

    def outside_regimes(self, starts: IndexArray, uniforms: FloatArray, known: int) -> IndexArray:
        """For each path and step, the position in `shares` of its weight."""
        states = super().outside_regimes(starts, uniforms, known)
        if self.chain is not None:
            positions = starts[:, None] + np.arange(min(known, states.shape[1]))
            given = np.r_[self.chain.codes, -1][np.minimum(positions, len(self.chain.codes))] >= 0
            states[:, : positions.shape[1]][given] = len(self.chain.transition) + positions[given]
        return states

    def _steps(
        self, starts: IndexArray, shocks: FloatArray, regimes: IndexArray, uniforms: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        paths = kernels.run(self, starts, shocks[:, :, 0], regimes)
        if paths.shape[1] > 1 and (span := np.ptp(self.series)):
            tame = np.abs(paths[:, -1] - paths[:, -2]) < _RUNAWAY * (span + np.abs(shocks).max())
            if not tame.all():  # one such path would decide a mean
                raise ValueError(
                    f"{(~tame).sum()} of {len(tame)} simulated paths explode: the fit is unstable "
                    "beyond the range of the data. Fit it with a larger trim, fewer switching "
                    "terms or a given speed; or use fewer steps or a smaller shock."
                )
        return paths[:, :, None], uniforms

    def one_step(self, start: int) -> tuple[FloatArray, FloatArray]:
        states, weights = np.array([-1]), np.ones(1)
        if self.chain is not None:
            previous, code = np.r_[self.chain.codes, -1][start - 1 : start + 1]
            count = len(self.chain.transition)
            states = np.arange(count) if code < 0 else np.array([count + start])
            weights = self.chain.transition[previous] if code < 0 else weights
        starts, zeros = np.full(len(states), start), np.zeros((len(states), 1, 1))
        means = self.run(starts, zeros, zeros[:, 0], states[:, None])[0]
        return means[:, 0], weights

    def half_life(self, shock: float) -> float:
        """Periods until a series that rested at zero is back within half of one lone `shock`,
        with geometric decay between them; infinite if it never is."""
        shocks, no_regimes = np.zeros((1, _LONGEST_LIFE)), np.full((1, _LONGEST_LIFE), -1, np.intp)
        shocks[0, 0] = shock
        remaining = np.abs(kernels.run(self, np.ones(1, np.intp), shocks, no_regimes)[0] / shock)
        step = int(np.argmax(remaining <= 0.5))
        if not step or not remaining[step]:
            return step - 1.0 if step else math.inf
        before, after = remaining[step - 1 : step + 1]
        return step - 1 + math.log(0.5 / before) / math.log(after / before)


def blended(
    sharp: Recursion, spec: SmoothRegression, structure: SmoothStructure, ahead: Sample
) -> SmoothRecursion:
    """The smooth form of a recursion over `ahead`."""
    transition = spec.rule.transition(structure)
    recursion = SmoothRecursion(**vars(sharp), transition=transition)
    if not spec.outside:
        # Extrapolated, a transition that is far from complete soon makes the paths explode.
        lags, y = sharp.rule.key_lags, sharp.series[:, 0]
        observed = spec.rule.own_keys(y, structure.delay, slice(max(lags), len(y) + lags[0]))
        observed = np.r_[observed, structure.reach]
        recursion.reach = float(observed.min()), float(observed.max())
        return recursion
    rows, known = spec.rows(structure.lags), known_rows(spec, structure, ahead)
    values = ahead.delayed(structure.delay, known)
    steps = np.diff(values)
    if (steps > 0).all() or (steps < 0).all():  # time itself, though rounded or with holes
        future = values[-1] + np.median(steps) * np.arange(1, ahead.nobs - known.stop + 1)
        known, values = slice(known.start, ahead.nobs), np.r_[values, future]
    fitted = spec.threshold_values(structure, rows)
    count = int(min(max(math.sqrt(len(fitted)) / 2, 2), _MOST_STATES))
    # Each class ends at a fitted value, and so has one.
    ends = np.unique(np.quantile(fitted, np.arange(1, count + 1) / count, method="higher"))
    codes, shares = np.full(ahead.nobs, -1, np.intp), np.zeros(ahead.nobs)
    codes[known], shares[known] = np.searchsorted(ends[:-1], values), transition.shares(values)[1]
    means = np.bincount(codes[rows], shares[rows]) / np.bincount(codes[rows])
    recursion.chain = Chain(codes, transition_matrix(codes[rows], len(ends)))
    recursion.shares = np.r_[means, shares]
    return recursion
