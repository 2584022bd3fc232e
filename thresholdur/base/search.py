"""The threshold search on observed data, and the tie rule."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import _options
from .._arrays import FloatArray, IndexArray
from .._ext.search import fastest, portable
from .._ext.search.plan import NullSeries, Plan, Search
from ..inference.roots import Records
from .least_squares import Design, least_squares
from .values import DOUBLE


def tie_tolerance(values: FloatArray, precision: float, rounding: float = 0.0) -> float:
    """How far apart two values can be through rounding noise alone.

    Differences inherit the noise of the levels they came from, which may be unknown; hence a
    share of the spread, well above the precision of the values themselves.
    """
    mean = float(values.sum()) / len(values)
    centred = values - mean
    spread = math.sqrt(float(centred @ centred) / len(values))
    share = 1e-9 if precision == DOUBLE else 32 * precision
    return share * spread + max(precision * abs(mean), rounding)


def regime_codes(values: FloatArray, cuts: Sequence[float]) -> IndexArray:
    """0 for the lowest regime, and one more for each cut that a value exceeds."""
    codes = (values > cuts[0]).astype(np.intp)
    for cut in cuts[1:]:
        codes += values > cut
    return codes


class Problem(NamedTuple):
    """A threshold regression in the kernels' layout, with each candidate threshold variable."""

    plan: Plan
    design: Design  # the linear model: switching columns, common columns, response
    keys: list[FloatArray]

    def sort_values(self, key: int) -> FloatArray:
        """What the search runs along."""
        if self.plan.search == Search.MOMENTUM_ATTRACTOR:
            return self.design.matrix[:, 0]
        symmetric = self.plan.search == Search.SYMMETRIC_BAND
        return np.abs(self.keys[key]) if symmetric else self.keys[key]


def fixed_null(
    problem: Problem, resid: FloatArray, ar_coefs: Any = (), base: Any = 0.0
) -> NullSeries:
    """All regressors stay as observed. The response is `base` plus wild errors, which follow an
    autoregression if `ar_coefs` is given."""
    rows = np.array(problem.design.matrix, order="C")
    rows[:, -1] = base
    nobs, width = rows.shape
    return NullSeries(
        rows=rows,
        sources=np.full(width - 1, -1, dtype=np.intp),
        history=np.zeros(len(ar_coefs) + 1),
        offsets=np.zeros(nobs),
        slopes=np.zeros(nobs),
        lag_coefs=np.array(ar_coefs, dtype=float),
        scales=np.ascontiguousarray(resid[:, None]),
        keys=np.array(problem.keys),
        orders=np.array([problem.sort_values(key).argsort() for key in range(len(problem.keys))]),
        key_lags=np.empty((0, 2), dtype=np.intp),
    )


def observed_records(problem: Problem) -> Records:
    """What a replication would record if its sample were the data."""
    nobs = len(problem.design.matrix)
    data = fixed_null(problem, np.zeros(nobs), base=problem.design.response)
    values = fastest.replicate_autoregression(problem.plan, data, np.zeros((1, nobs), np.uint8))
    return Records(values[:, :, :1], problem.plan, nobs)


class Profile(NamedTuple):
    """A finished search. Profiles are indexed by the number of sorted rows below the cut."""

    key: int
    below: list[int]
    sorted_keys: FloatArray
    ssr: FloatArray
    wald: FloatArray
    sup_wald: float
    null_ssr: float


def search(problem: Problem) -> Profile | None:
    """The least-squares split over all threshold variables; None if none is admissible."""
    plan, rows = problem.plan, problem.design.matrix
    size = plan.search_size(len(rows))
    if size > _options.MAX_SEARCH_SIZE and len(np.unique(problem.keys[0])) > 100:
        raise ValueError(
            f"The search has {size:.1e} combinations of thresholds, and the limit is "
            f"{_options.MAX_SEARCH_SIZE:.0e}. Raise trim, use fewer regimes or give the thresholds."
        )
    best, least, sup_wald = None, math.inf, -math.inf
    for key, keys in enumerate(problem.keys):
        values = problem.sort_values(key)
        order, sorted_keys = _sort(values)
        ssr, wald, null_ssr, cuts = portable.profile(plan, rows, keys, order)
        below = [int(ssr[0].argmin())]
        if plan.search == Search.SPLIT:
            sup_wald = max(sup_wald, float(np.fmax.reduce(wald)))
        elif len(ssr) > 1:
            below = np.searchsorted(sorted_keys, cuts).tolist()
        if ssr[0].min() < least:
            least, best = ssr[0].min(), (key, below, sorted_keys, ssr, wald)
    if best is None:
        least_squares(problem.design)  # names the cause, if it is not the trimming
        return None
    return Profile(*best, sup_wald, null_ssr)


def _sort(values: FloatArray) -> tuple[IndexArray, FloatArray]:
    order = values.argsort()
    return order, values[order]
