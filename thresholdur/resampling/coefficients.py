"""P-values and intervals for coefficients whose t-ratios have no normal law.

Two things spoil that law. A search makes the regimes differ by more than they do, so a value is
rejected only if every fit that the data allow rejects it (Hansen 2000). Near a unit root the ratio
is too large, so its critical value rises towards that of a bootstrap under the unit root.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special, stats

from .._types import FloatArray, IndexArray
from ..estimation.rivals import Rival

_COLUMNS = ["estimate", "std_error", "statistic", "pvalue", "lower", "upper"]
SCORES = np.linspace(0, 4, 81)  # the normal critical values at which a law is kept and saved
_FEWEST_BEYOND = 2  # draws that must exceed a quantile for it to be believed
_STEEP = 4.0  # over a standard error: the distance from zero at which a root stops being near it
_DECAY = 6.0  # the Dickey-Fuller law is halfway to the normal where the squared t-ratio is this


def tidy_coefficients(names: Sequence[str], figures: FloatArray) -> pd.DataFrame:
    """A frame from rows of the estimate, its error, their ratio, its p-value and two bounds."""
    frame = pd.DataFrame(figures, pd.Index(names, name="term"), _COLUMNS)
    # Without a p-value, an interval would be a test in disguise.
    frame.loc[frame["pvalue"].isna(), ["lower", "upper"]] = np.nan
    return frame


def normal_score(pvalue: Any) -> Any:
    """The size of a normal ratio that has this two-sided p-value."""
    return -special.ndtri(np.maximum(pvalue, 1e-300) / 2)


def pvalue_of(score: Any) -> Any:
    return 2 * special.ndtr(-score)


def excess_of(ratios: FloatArray) -> FloatArray:
    """By how much the critical values of each column's absolute t-ratio exceed the SCORES."""
    scores = np.minimum(SCORES, normal_score(_FEWEST_BEYOND / (len(ratios) + 1)))
    points = np.quantile(np.abs(ratios), 1 - pvalue_of(scores), axis=0, method="weibull")
    return np.maximum(points.T - scores, 0)


@dataclass(frozen=True)
class Inference:
    """All that is needed to test any value of any coefficient. It holds no data, and is saved."""

    params: FloatArray  # (fits, coefficients), the results' own first
    errors: FloatArray
    penalties: FloatArray
    excess: FloatArray  # (coefficients, SCORES): what a unit root adds to the critical values
    roots: NDArray[np.bool_]  # marks the roots, whose own value decides how much of it applies
    nearness: float = 1.0  # the share of it that applies to the others
    lawful: int = 1  # it applies to so many of the first fits, and the normal law to the rest

    @classmethod
    def of(cls, fits: Sequence[Rival], lawful: int = 1) -> Inference:
        """The inference of these fits, if no unit root is near."""
        params, errors, penalties = map(np.array, zip(*fits, strict=True))
        count = params.shape[1]
        excess, roots = np.zeros((count, len(SCORES))), np.zeros(count, bool)
        return cls(params, np.nan_to_num(errors), penalties, excess, roots, lawful=lawful)

    def near_unit_root(
        self, roots: Sequence[int], levels: Sequence[int], ratios: FloatArray, scales: FloatArray,
        evidence: float,
    ) -> Inference:  # fmt: skip
        """Add the law of the `roots`' classical t-`ratios` under a unit root. `scales` turn those
        into ratios with this fit's errors. The `levels`, such as a constant, share that law for as
        far as a unit root is near: `evidence` is the size of a linear Dickey-Fuller ratio."""
        excess, marks = self.excess.copy(), self.roots.copy()
        excess[list(roots)], marks[list(roots)] = excess_of(ratios * scales), True
        excess[list(levels)] = excess.max(axis=0)
        critical = np.quantile(np.abs(ratios), 0.95, axis=0).max()
        nearness = float(critical / max(evidence, critical)) ** 3
        return replace(self, excess=excess, roots=marks, nearness=nearness)

    def stationary(self) -> Inference:
        """The inference if a unit root is ruled out: each root's law is that at its estimate."""
        excess = self._shares(self.params[0])[:, None] * self.excess
        return replace(self, excess=excess, roots=np.zeros_like(self.roots), nearness=1.0)

    def select(self, places: IndexArray) -> Inference:
        """The inference on some of the coefficients."""
        params, errors = self.params[:, places], self.errors[:, places]
        law = self.excess[places], self.roots[places], self.nearness, self.lawful
        return Inference(params, errors, self.penalties, *law)

    def _shares(self, values: FloatArray) -> FloatArray:
        """The share of the excess that applies if the coefficients have these values. For a root it
        is all at zero, and falls as the Dickey-Fuller law does. In a series that clearly reverts,
        it falls at once."""
        with np.errstate(divide="ignore", invalid="ignore"):
            own, given = self.params[0] / self.errors[0], values / self.errors[0]
            whole = self.nearness + (1 - self.nearness) / (1 + (_STEEP * given) ** 2)
            return np.where(
                self.roots, whole / (1 + np.fmax(own * given, 0) / _DECAY), self.nearness
            )

    def _as_normal(self, sizes: FloatArray, excess: FloatArray) -> FloatArray:
        """The normal scores of one statistic's `sizes` in every fit."""
        scores, own = sizes.copy(), sizes[: self.lawful]
        scores[: self.lawful] = np.maximum(own - np.interp(own, SCORES + excess, excess), 0)
        return scores

    def pvalues(self, values: FloatArray) -> FloatArray:
        """The p-value of each coefficient at its entry of `values`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where(self.params == values, 0, (self.params - values) / self.errors)
        laws = zip(np.abs(ratios).T, self._shares(values)[:, None] * self.excess, strict=True)
        squares = np.column_stack([self._as_normal(*law) for law in laws]) ** 2
        # A value is rejected if all the fits lie clearly above it, or all clearly below.
        sides = (np.where(beyond, 0, squares) for beyond in (ratios < 0, ratios > 0))
        least = [np.fmin.reduce(side + self.penalties[:, None]) for side in sides]
        return pvalue_of(np.sqrt(np.maximum(*least)))

    def intervals(self, alpha: float) -> FloatArray:
        """The span of the values that are not rejected, as (coefficients, 2)."""
        with np.errstate(invalid="ignore"):  # NaN for a fit that is itself rejected
            scores = np.sqrt(normal_score(alpha) ** 2 - self.penalties)
        excess = np.array([np.interp(scores[0], SCORES, own) for own in self.excess])
        limits = []
        for side, outermost in ((-1, np.fmin), (1, np.fmax)):
            ends = self.params + side * scores[:, None] * self.errors
            near, step = ends[: self.lawful], side * excess * self.errors[: self.lawful]
            limits.append(outermost.reduce(np.r_[self._furthest(near, step), ends]))
        return np.column_stack(limits)

    def _furthest(self, near: FloatArray, step: FloatArray) -> FloatArray:
        """The values that lie beyond the normal limits by their own share of the `step`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            to_zero = -near / step  # where a root has its whole excess, so is accepted if in reach
            low = np.where(self.roots & (to_zero > 0) & (to_zero < 1), to_zero, 0)
            high = np.ones_like(low)
            for _ in range(45):
                middle = (low + high) / 2
                accepted = self._shares(near + middle * step) >= middle
                low, high = np.where(accepted, middle, low), np.where(accepted, high, middle)
        return near + low * step

    def _contrasts(self, weights: FloatArray, cov: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Weighted sums of the coefficients in every fit, and their covariances. Each fit has its
        own errors, and the correlations of `cov`."""
        used = weights.any(axis=0)
        params, errors, cov = self.params[:, used], self.errors[:, used], cov[np.ix_(used, used)]
        silent = np.isnan(params)
        params, errors = np.where(silent, params[0], params), np.where(silent, errors[0], errors)
        scaled = weights[:, used] * (errors / np.sqrt(np.diag(cov)))[:, None]
        return params @ weights[:, used].T, scaled @ cov @ scaled.swapaxes(1, 2)

    def _law_of(self, weights: FloatArray) -> FloatArray:
        """The largest excess among the coefficients that a hypothesis involves."""
        shares = np.where(self.roots, 1.0, self.nearness)
        return (shares[:, None] * self.excess)[weights.any(axis=0)].max(axis=0)

    def of_sum(self, weights: FloatArray, cov: FloatArray) -> Inference:
        """The inference on one weighted sum of several coefficients."""
        params, variances = self._contrasts(weights[None], cov)
        law = self.stationary()._law_of(weights[None])[None], np.zeros(1, bool)
        return Inference(params, np.sqrt(variances[:, 0]), self.penalties, *law, lawful=self.lawful)

    def ratio_interval(
        self, weights: FloatArray, offset: float, cov: FloatArray, alpha: float
    ) -> tuple[float, float]:
        """Fieller's interval of one weighted sum over `offset` plus another, over all the fits. It
        has no limits if some fit cannot tell that denominator from zero."""
        params, covs = self._contrasts(weights, cov)
        critical = normal_score(alpha) ** 2 - self.penalties
        top, bottom = params[:, 0], params[:, 1] + offset
        a, b = bottom**2 - critical * covs[:, 1, 1], top * bottom - critical * covs[:, 0, 1]
        c, allowed = top**2 - critical * covs[:, 0, 0], critical > 0
        if (a[allowed] <= 0).any():
            return -np.inf, np.inf
        half = np.sqrt((b * b - a * c)[allowed].clip(min=0))
        return float(((b[allowed] - half) / a[allowed]).min()), float(
            ((b[allowed] + half) / a[allowed]).max()
        )

    def joint_pvalue(self, weights: FloatArray, values: FloatArray, cov: FloatArray) -> float:
        """The p-value of several restrictions, from the Wald statistic in every fit."""
        params, covs = self._contrasts(weights, cov)
        gaps = (params - values)[:, :, None]
        walds = (gaps * (np.linalg.pinv(covs, hermitian=True) @ gaps)).sum(axis=(1, 2))
        sizes = normal_score(stats.chi2.sf(walds, np.linalg.matrix_rank(weights)))
        scores = self._as_normal(sizes, self._law_of(weights))
        return float(pvalue_of(np.sqrt(np.nanmin(scores**2 + self.penalties))))


@dataclass(frozen=True)
class ProfileInference:
    """Each coefficient's profile likelihood, as rising `values` and the normal scores of their
    likelihood ratios, which are negative below the estimate."""

    values: list[FloatArray]
    scores: list[FloatArray]

    def stationary(self) -> ProfileInference:
        return self

    def select(self, places: IndexArray) -> ProfileInference:
        return ProfileInference([self.values[j] for j in places], [self.scores[j] for j in places])

    def pvalues(self, values: FloatArray) -> FloatArray:
        curves = zip(values, self.values, self.scores, strict=True)
        return pvalue_of(np.abs([np.interp(*curve, -np.inf, np.inf) for curve in curves]))

    def intervals(self, alpha: float) -> FloatArray:
        score, curves = normal_score(alpha), zip(self.values, self.scores, strict=True)
        return np.array(
            [[-_limit(-v[::-1], -s[::-1], score), _limit(v, s, score)] for v, s in curves]
        )


def _limit(values: FloatArray, scores: FloatArray, score: float) -> float:
    """The last value at which a profile is no higher than `score`."""
    last = int(np.searchsorted(scores, score, "right")) - 1
    if last == len(scores) - 1:
        return float(values[-1])
    return float(np.interp(score, scores[last : last + 2], values[last : last + 2]))
