"""What the search kernels are told: the regression's shape, and the null models to draw from."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._types import FloatArray, IndexArray

Weights = NDArray[Any]

GROUP = 8  # replications come in multiples of this: one byte of Rademacher signs
RECORD_HEAD = 3


def in_groups(paths: FloatArray) -> FloatArray:
    """Contiguous, with the last column repeated until the columns make whole groups."""
    if paths.shape[1] % GROUP:
        paths = paths.take(np.arange(paths.shape[1] + -paths.shape[1] % GROUP), 1, mode="clip")
    return np.ascontiguousarray(paths)


class Search(IntEnum):
    """What is searched. From ATTRACTOR on, the one switching column is a gap to equilibrium."""

    GIVEN = 0
    SPLIT = 1
    PARTITION = 2
    SCORE = 3
    ATTRACTOR = 4
    MOMENTUM_ATTRACTOR = 5
    SYMMETRIC_BAND = 6
    BAND = 7
    OUTER = 8


class Plan(NamedTuple):
    """A threshold regression whose rows hold switching columns, common columns and responses.

    The Wald statistic tests the last `tested` switching columns. The very last is the *root*:
    `unit_mean` restricts its mean over the regimes to zero, and `refit` records its moments.
    `robust` records the Wald statistic's heteroskedasticity-robust form, where the classical one
    peaks; `residuals`, if it is the number of rows, records those of the best fit instead.
    A row lies above a cut when its key exceeds it; keys within `tolerance` are never separated.

    With several `responses`, the SSR is the determinant of the errors' moments, relative to the
    null model's; with `own_covariances`, the geometric mean of those of the regimes. `inner_rows`
    must lie between the cuts of an OUTER search, and between that of a SCORE search and one that
    is taken.
    """

    search: Search
    switching: int
    common: int = 0
    tested: int = 1
    regimes: int = 2
    min_rows: int = 1
    tolerance: float = 0.0
    cuts: tuple[float, ...] = ()
    unit_mean: bool = False
    inner_root: bool = True
    refit: bool = False
    responses: int = 1
    robust: bool = False
    residuals: int = 0
    inner_rows: int = 0
    own_covariances: bool = False

    def search_size(self, nobs: int) -> float:
        """Rows, or combinations of thresholds, that one search visits."""
        if self.search not in (Search.PARTITION, Search.BAND, Search.OUTER):
            return nobs
        inner = self.inner_rows if self.search == Search.OUTER else self.min_rows
        free = max(nobs - (self.regimes - 1) * self.min_rows - inner, 0)
        return nobs + float(math.comb(free + self.regimes - 1, self.regimes - 1))

    @property
    def refit_size(self) -> int:
        """Null SSR, least SSR and sup-Wald; after a refit, regime sizes and root moments."""
        return RECORD_HEAD + self.refit * (self.regimes + (self.regimes + self.responses) ** 2)

    @property
    def record_size(self) -> int:
        """A record ends with the robust statistics, of all equations and of each, or residuals."""
        return self.refit_size + (1 + self.responses if self.robust else self.residuals)


@dataclass(frozen=True)
class NullSeries:
    """dy = offsets + slopes * y(-1) + lag_coefs'dy(-j) + scales * weight, after `history`.

    The regression explains the sample's last ``len(rows)`` values. Column j of `rows` is kept if
    ``sources[j]`` is -1, and is otherwise rebuilt as y(-1) (0) or dy(-sources[j]). The response is
    dy plus the last column of `rows`. The threshold variables are `keys`, sorted by `orders`, or
    else y(-a) - y(-b) for each (a, b) of `key_lags`, where b = 0 leaves the second term out.
    Each complete row is multiplied by its entry in `sqrt_weights`. Paths alone need no regression.
    """

    history: FloatArray
    offsets: FloatArray
    slopes: FloatArray
    lag_coefs: FloatArray
    scales: FloatArray
    rows: FloatArray = field(default_factory=lambda: np.empty((0, 1)))
    sources: IndexArray = field(default_factory=lambda: np.empty(0, np.intp))
    keys: FloatArray = field(default_factory=lambda: np.empty((0, 0)))
    orders: IndexArray = field(default_factory=lambda: np.empty((0, 0), np.intp))
    key_lags: IndexArray = field(default_factory=lambda: np.empty((0, 2), np.intp))
    sqrt_weights: FloatArray | None = None


@dataclass(frozen=True)
class NullSystem:
    """A vector error-correction process, and how a sample from it becomes a regression on its gap.

    dY = offsets + loadings @ Y(-1) + lag_coefs[j] @ dY(-j) + rise_coefs[j] @ max(dY(-j), 0)
    + scales * weight, after `history`; the sample is the last ``basis.shape[1]`` rows. The gap is
    vector'Y - attractor, or with an empty `vector` the first variable's residual on the others,
    net of the orthonormal `basis`. Its regression has `lags` lagged changes and then the `fixed`
    columns, and as many rows as those have. With `must_cross`, a gap that keeps its sign fails.
    The threshold variable is the gap or its `momentum`, `delay` periods ago, unless there are
    `keys` to take its place. Every regression multiplies the sample's rows by any `sqrt_weights`;
    `basis` is then of such rows. The `attractor` may differ by row. With `split`, the lagged
    changes are followed by their rises. From the variables, as (dates, reps, variables), `dating`
    finds the row of a step that each sample's gap is net of too.
    """

    history: FloatArray
    offsets: FloatArray
    loadings: FloatArray
    lag_coefs: FloatArray
    rise_coefs: FloatArray
    scales: FloatArray
    basis: FloatArray
    vector: FloatArray
    attractor: float | FloatArray
    lags: int
    fixed: FloatArray
    momentum: bool
    keys: FloatArray
    must_cross: bool = False
    sqrt_weights: FloatArray | None = None
    delay: int = 1
    split: bool = False
    dating: Callable[[FloatArray], FloatArray] | None = None


class LagRule(NamedTuple):
    """How the order of a Dickey-Fuller regression is chosen, on the rows that all orders share.

    The series is taken net of `trends`, and the regression includes `terms`; both are orthonormal
    rows. `penalty` is the price of a lag in -2 log-likelihood. The `modified` criterion is Ng and
    Perron's, on changes divided by their volatility, whose kernel falls by `decay` each period.
    It gives way to BIC where that takes more lags, or where its own regression has a t-ratio below
    `stationary`. Before all that, the changes are multiplied by any `sqrt_weights`.
    An order below `min_lags` is raised to it.
    """

    max_lags: int
    penalty: float
    modified: bool
    trends: FloatArray
    terms: FloatArray
    decay: float
    sqrt_weights: FloatArray | None = None
    min_lags: int = 0
    stationary: float = -math.inf


class Equations(NamedTuple):
    """An error-correction system, fitted at the threshold found for the gap's own regression.

    The first ``plan.responses`` variables are explained by the gap, the `fixed` columns and every
    variable's own number of lagged changes. `keys` are as in NullSystem, on the rows of `fixed`.
    """

    plan: Plan
    lags: tuple[int, ...]
    split: bool
    fixed: FloatArray
    keys: FloatArray
