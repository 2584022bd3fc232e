"""Intervals of the values that a likelihood-ratio test does not reject."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import optimize
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from ... import _options
from ..._types import FloatArray
from ...estimation.estimates import Estimates
from ...resampling.coefficients import ProfileInference, normal_score
from ...resampling.threshold_sets import limit_critical_value
from .mixture import NEWTON_LIMIT, Mixture, Objective

_GROWTH, _STEPS = 1.7, 24  # so a limit 100,000 first steps away counts as none
_ALPHAS = (0.05, 0.1, 0.01)
_CERTAIN = 40.0  # a root of the ratio whose p-value is zero
_QUADRATIC = np.r_[-_CERTAIN, np.linspace(-8, 8, 65), _CERTAIN]  # in standard errors
_PROBES = (1.0, 2.0, 3.5, 6.0, 10.0)  # where other modes are looked for, in half-widths
_HOPELESS = 1.8  # times the cutoff: no mode is looked for beyond such a value
_HIGHER = 0.05  # a log-likelihood that exceeds the fit's by this is worth a warning


@dataclass
class Profile:
    """The likelihood ratio as a function of the kernel's parameter at `place`."""

    spec: Mixture
    objective: Objective
    place: int
    estimate: FloatArray
    fresh: FloatArray  # the starting points of a whole fit
    cutoff: float  # the critical value of the ratio's square root, which is nearly linear
    visited: dict[float, tuple[float, FloatArray]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.top = float(self.objective.kernel.observe(self.estimate)[0][:, 0].sum())
        self.visited[self.estimate[self.place]] = self.top, self.estimate

    def _moved(self, thetas: FloatArray, value: float) -> FloatArray:
        """Starts at `value`. The logit is scaled as a whole, to keep the point where it crosses."""
        logit, now = self.objective.logit, thetas[:, [self.place]]
        if self.place not in logit:
            return thetas
        scalable = (now * value > 0)[:, 0]
        scaled = thetas[scalable]
        scaled[:, logit] *= value / now[scalable]
        return np.vstack([scaled, thetas[~scalable | (np.abs(now[:, 0] - value) < 3)]])

    def _root_ratio(self, value: float, thorough: bool = False) -> float:
        """The ratio's square root, from the neighbours' maxima and, if `thorough`, every start."""
        if thorough or value not in self.visited:
            below = [seen for seen in self.visited if seen <= value]
            above = [seen for seen in self.visited if seen > value]
            near = sorted(below)[-1:] + sorted(above)[:1]
            thetas = [self.visited[seen][1] for seen in near]
            starts = self._moved(np.vstack([*thetas, self.fresh] if thorough else thetas), value)
            optimum = self.spec.maximise_holding(self.objective, starts, self.place, value)
            self.visited[value] = optimum.value, optimum.theta
        return math.sqrt(min(max(2 * (self.top - self.visited[value][0]), 0), 1e4))

    def _excess(self, value: float) -> float:
        """The root's excess over the cutoff. Within a thousandth it is zero, to end the search."""
        excess = self._root_ratio(value) - self.cutoff
        return excess if abs(excess) > 1e-3 * self.cutoff else 0.0

    def _within_bounds(self, value: float) -> float:
        return float(np.clip(value, *self.objective.bounds[:2, self.place]))

    def _further(self, limit: float) -> float | None:
        """A value from `limit` outwards at which another mode is high enough."""
        centre = self.estimate[self.place]
        probes = (self._within_bounds(centre + k * (limit - centre)) for k in _PROBES)
        for value in dict.fromkeys(probes):
            if (root := self._root_ratio(value, thorough=True)) < self.cutoff - 0.02:
                return value
            if root > _HOPELESS * self.cutoff:
                break
            held = self.visited[value][1][None]
            self.objective.kernel.set_bounds(self.objective.bounds)
            mode = self.spec.maximise(self.objective, held, 0, NEWTON_LIMIT)
            beyond = (mode.theta[self.place] - limit) * (limit - centre) > 0
            if beyond and 2 * (self.top - mode.value) < (self.cutoff - 0.02) ** 2:
                self.visited[mode.theta[self.place]] = mode.value, mode.theta
                return float(mode.theta[self.place])
        return None

    def limit(self, step: float, thorough: bool = True) -> float:
        """The end of the interval on the side of `step`, which should be about a half-width. Only a
        `thorough` search looks for other modes beyond it."""
        inside = self.estimate[self.place]
        for _ in range(_STEPS):
            outside = self._within_bounds(inside + step)
            if outside == inside:
                return inside
            if self._root_ratio(outside) > self.cutoff:
                limit = optimize.brentq(self._excess, inside, outside, xtol=1e-7, rtol=1e-5)
                if not thorough or (further := self._further(limit)) is None:
                    return limit
                outside = further
                for seen in [seen for seen in self.visited if (seen - outside) * step > 0]:
                    del self.visited[seen]  # they were reached from a lower mode
            inside, step = outside, _GROWTH * step
        return self._within_bounds(math.copysign(math.inf, step))

    def curve(self, step: float, cutoffs: FloatArray, zero: float) -> tuple[FloatArray, FloatArray]:
        """Rising values up to the parameter's bounds, and the ratio's signed root at each. That is
        lowered to the least further out, so that an interval spans every mode."""
        centre, sides = self.estimate[self.place], []
        for side in (-1, 1):
            reach = side * step
            for self.cutoff in cutoffs:
                limit = self.limit(reach, thorough=self.cutoff == cutoffs[0])
                reach = limit - centre if math.isfinite(limit) and limit != centre else reach
            if (zero - centre) * side > 0 and self._within_bounds(zero) == zero:
                self._root_ratio(zero, thorough=True)
            beyond = sorted(v for v in self.visited if (v - centre) * side > 0)
            points: FloatArray = np.array(beyond)[::side]
            roots: FloatArray = np.array([0.0, *map(self._root_ratio, points)])
            points, bound = np.r_[centre, points], self._within_bounds(side * math.inf)
            if math.isinf(bound):
                points, roots = _run_out(points, roots, float(cutoffs.max()))
            elif points[-1] != bound:
                points, roots = np.r_[points, bound], np.r_[roots, max(roots[-1], _CERTAIN)]
            sides.append((points, side * np.minimum.accumulate(roots[::-1])[::-1]))
        (low, falling), (high, rising) = sides
        return np.r_[low[:0:-1], high], np.r_[falling[:0:-1], rising]


def _run_out(points: FloatArray, roots: FloatArray, cutoff: float) -> tuple[FloatArray, FloatArray]:
    """Carry one side of a profile on: in a line if it has passed the `cutoff`, or else level."""
    if roots[-1] < cutoff:
        return np.r_[points, math.copysign(math.inf, points[-1] - points[0])], np.r_[
            roots, roots[-1]
        ]
    return np.r_[points, points[0] + 1e3 * (points[-1] - points[0])], np.r_[roots, 1e3 * roots[-1]]


def _as_scores(roots: FloatArray, sharp: bool) -> FloatArray:
    """The normal scores of the ratio's signed roots, by a threshold's law if the fit is `sharp`."""
    if not sharp:
        return roots
    tails = np.exp(-(np.maximum(np.abs(roots), 1e-6) ** 2) / 2)
    return np.sign(roots) * normal_score(-np.expm1(2 * np.log1p(-tails)))


def profile_inference(spec: Mixture, estimates: Estimates, factors: FloatArray) -> ProfileInference:
    """Every parameter's profile, exact at zero and at the limits for the usual levels. `factors`
    scale the critical values."""
    structure, values, scores, gain = estimates.structure, [], [], 0.0
    objective = spec.separable(structure)
    theta = np.clip(objective.theta(estimates.params), *objective.bounds[:2])  # against rounding
    fresh = spec.starts(objective, structure, spec.rows(structure.lags))

    def search(column: int, cutoff: float) -> tuple[Profile, float, float]:
        """The profile of a parameter, a first step for it, and the kernel's value of its unit."""
        cutoff, place = cutoff * factors[column], int(np.flatnonzero(objective.basis[:, column])[0])
        unit = objective.basis[place, column]
        size = max(abs(theta[place]), objective.bounds[2, place])
        step = np.fmin(cutoff * unit * math.sqrt(estimates.cov[column, column]), 0.3 * size)
        return Profile(spec, objective, place, theta, fresh, cutoff), step, unit

    slope, step, _ = search(estimates.names.index("beta"), normal_score(0.05))
    # If a step function is not rejected, the fit amounts to a search for a threshold.
    sharp = not math.isfinite(slope.limit(step))
    cutoffs = [math.sqrt(limit_critical_value(a)) if sharp else normal_score(a) for a in _ALPHAS]
    for column, factor in enumerate(factors):
        error = math.sqrt(estimates.cov[column, column])
        if column in spec.regular_parameters(estimates) and math.isfinite(error):
            values.append(estimates.params[column] + error * _QUADRATIC)
            scores.append(_as_scores(_QUADRATIC, sharp))
            continue
        profile, step, unit = search(column, cutoffs[0])
        zero = objective.offset[profile.place]
        points, roots = profile.curve(step, np.multiply(cutoffs, factor), zero)
        values.append((points - zero) / unit)
        scores.append(_as_scores(roots / factor, sharp))
        highest, best = max(profile.visited.values(), key=lambda visit: visit[0])
        if highest - profile.top > gain:
            gain, higher = highest - profile.top, objective.params(best)
    if gain > _HIGHER:
        _options.warn(
            f"The profile met a log-likelihood {gain:.3f} above this fit's, so the intervals are "
            f"wider than they need be. Fit again with start_params={higher.tolist()}.",
            ConvergenceWarning,
        )
    return ProfileInference(values, scores)
