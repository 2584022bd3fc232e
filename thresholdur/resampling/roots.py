"""Statistics of the regimes' roots, computed alike for the data and for replications."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._ext.search.plan import RECORD_HEAD, Plan, Search
from .._types import FloatArray


def sweep_operator(moments: FloatArray, count: int) -> FloatArray:
    """Regress on the first `count` columns of (size, size, reps) moment matrices.

    Leaves minus the inverse at the top left, the coefficients at the top right and the residual
    moments at the bottom right. A singular matrix gives NaN for its replication alone.
    """
    swept = moments.copy()
    for k in range(count):
        pivot = swept[k, k]
        inverse = 1 / np.where(pivot > 1e-11 * moments[k, k], pivot, np.nan)
        column = swept[k] * inverse
        swept -= swept[k][:, None] * column[None, :]
        swept[k], swept[:, k], swept[k, k] = column, column, -inverse
    return swept


@dataclass(frozen=True)
class Roots:
    """Each regime's coefficient on the lagged level, lowest regime first.

    The last axis runs over replications; for the data it has length one.
    """

    coefs: FloatArray  # (regimes, reps)
    unscaled_cov: FloatArray  # (regimes, regimes, reps)
    ssr: FloatArray  # (reps,)
    shares: FloatArray  # (regimes, reps)
    df_resid: int

    def t_ratio(self, weights: FloatArray) -> FloatArray:
        """The t-ratio of a weighted sum of the roots; weights may differ by replication."""
        weights = np.reshape(weights, (len(self.coefs), -1))
        variance = ((weights[:, None] * self.unscaled_cov).sum(axis=0) * weights).sum(axis=0)
        return (weights * self.coefs).sum(axis=0) / np.sqrt(variance * self.ssr / self.df_resid)

    def t_ratios(self) -> FloatArray:
        """The t-ratio of each root."""
        return self.coefs / np.sqrt(np.diagonal(self.unscaled_cov).T * self.ssr / self.df_resid)

    def wald(self, restrictions: FloatArray) -> FloatArray:
        """The Wald statistic of restrictions @ roots = 0."""
        count = len(restrictions)
        moments = np.zeros((count + 1, count + 1, len(self.ssr)))
        half = np.tensordot(restrictions, self.unscaled_cov, axes=1)
        moments[:count, :count] = np.tensordot(restrictions, half, axes=(1, 1))
        moments[:count, count] = moments[count, :count] = restrictions @ self.coefs
        return -sweep_operator(moments, count)[count, count] * self.df_resid / self.ssr

    def wald_zero(self) -> FloatArray:
        """The Wald statistic of a unit root in every regime."""
        return self.wald(np.eye(len(self.coefs)))

    def f_zero(self) -> FloatArray:
        """`wald_zero` as an F statistic."""
        return self.wald_zero() / len(self.coefs)

    def converge(self, alternating: bool) -> NDArray[np.bool_]:
        """Whether two roots pull the series back. Under regimes set by its level both must, or it
        escapes on one side. Under `alternating` regimes their pooled estimate decides."""
        if not alternating:
            return (self.coefs < 0).all(axis=0)
        (first, shared), (_, second) = self.unscaled_cov
        return (second - shared) * self.coefs[0] + (first - shared) * self.coefs[1] < 0

    def wald_reverting(self, alternating: bool) -> FloatArray:
        """The Wald statistic of the negative ones of two roots; zero unless they converge."""
        one = np.minimum(self.t_ratios().min(axis=0), 0) ** 2
        wald = np.where((self.coefs < 0).all(axis=0), self.wald_zero(), one)
        return wald * self.converge(alternating)

    def wald_equal(self) -> FloatArray:
        """The Wald statistic of one root for all regimes."""
        return self.wald(np.diff(np.eye(len(self.coefs)), axis=0))


RootStatistic = Callable[[Roots], FloatArray]


@dataclass(frozen=True)
class Records:
    """What a replication kernel wrote: (threshold variables, record, reps)."""

    values: FloatArray
    plan: Plan
    nobs: int

    @property
    def null_ssr(self) -> FloatArray:
        return self.values[0, 0]

    def moments(self, key: int | None = None) -> tuple[FloatArray, FloatArray]:
        """Regime sizes and root moments for a threshold variable; by default the best fitting."""
        record = self._best_fitting() if key is None else self.values[key]
        regimes, size = self.plan.regimes, self.plan.regimes + self.plan.responses
        start = RECORD_HEAD + regimes
        moments = record[start : self.plan.refit_size].reshape(size, size, -1)
        return record[RECORD_HEAD:start], moments

    def robust_wald(self, equation: int | None = None) -> FloatArray:
        """The robust Wald of all equations or one, at the classical one's threshold variable."""
        peaks = self.plan.search == Search.SPLIT
        record = self._least(-self.values[:, 2]) if peaks else self._best_fitting()
        return record[self.plan.refit_size + (0 if equation is None else 1 + equation)]

    @property
    def residuals(self) -> FloatArray:
        """The residuals of the best fit, as (rows, reps)."""
        return self._best_fitting()[self.plan.refit_size :]

    def _best_fitting(self) -> FloatArray:
        return self.values[0] if len(self.values) == 1 else self._least(self.ssr_by_key())

    def _least(self, scores: FloatArray) -> FloatArray:
        """In each replication, the record of the threshold variable with the least score."""
        best = np.nan_to_num(scores, nan=np.inf).argmin(axis=0)
        return np.take_along_axis(self.values, best[None, None], axis=0)[0]

    def roots(self, key: int | None = None) -> Roots:
        """The regimes' roots; NaN where one has no more rows than coefficients of its own."""
        plan = self.plan
        sizes, moments = self.moments(key)
        if not plan.inner_root:
            sizes, moments = sizes[[0, 2]], moments[[0, 2, 3]][:, [0, 2, 3]]
        count = len(sizes)
        swept = sweep_operator(moments, count)
        ssr = swept[count, count]
        ssr = np.where((sizes.min(axis=0) > plan.switching) & (ssr > 0), ssr, np.nan)
        df_resid = self.nobs - count * plan.switching - plan.common
        return Roots(swept[:count, count], -swept[:count, :count], ssr, sizes / self.nobs, df_resid)

    def ssr_by_key(self) -> FloatArray:
        if self.plan.search != Search.GIVEN:
            return self.values[:, 1]
        return np.array([self.roots(key).ssr for key in range(len(self.values))])


@dataclass(frozen=True)
class OfRoots:
    """A statistic of the roots as a statistic of records. Equal ones share cached draws."""

    formula: RootStatistic

    def __call__(self, records: Records) -> FloatArray:
        return self.formula(records.roots())


@dataclass(frozen=True)
class Guarded:
    """The smaller of a Wald statistic of equal coefficients and its robust form.

    The classical form finds an effect in a few outliers, or in a variance that moves with the
    regressors. The robust form alone is noisy in a small regime, which costs power.
    """

    classical: Callable[[Records], FloatArray]
    equation: int | None = None

    def __call__(self, records: Records) -> FloatArray:
        classical, robust = self.classical(records), records.robust_wald(self.equation)
        return np.where(robust < classical, robust, classical)


def each_ratio(roots: Roots) -> FloatArray:
    """The roots' t-ratios, as a row for each replication."""
    return roots.t_ratios().T


def sup_wald(records: Records) -> FloatArray:
    return np.fmax.reduce(records.values[:, 2], axis=0)


def least_ssr(records: Records) -> FloatArray:
    """The least SSR over thresholds and threshold variables."""
    return np.fmin.reduce(records.ssr_by_key(), axis=0)
