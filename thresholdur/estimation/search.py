"""The threshold search on observed data, and the tie rule."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import _options
from .._ext.search import observed
from .._ext.search.plan import Plan, Search
from .._types import FloatArray, IndexArray
from ..data.values import DOUBLE
from .least_squares import Design, least_squares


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
    codes = np.zeros(np.shape(values), np.intp)
    for cut in cuts:
        codes += values > cut
    return codes


class Problem(NamedTuple):
    """A threshold regression in the kernels' layout, with each candidate threshold variable."""

    plan: Plan
    design: Design  # the linear model: switching columns, common columns, response
    keys: list[FloatArray]

    @property
    def switching(self) -> Design:
        """The switching columns alone."""
        return self.design.with_columns(self.design.columns[: self.plan.switching])

    def with_plan(self, **changes: Any) -> Problem:
        return self._replace(plan=self.plan._replace(**changes))

    def as_search(self) -> Problem:
        """The problem with any given thresholds as a one-candidate search over regime codes."""
        plan = self.plan
        if plan.search != Search.GIVEN:
            return self
        kind = Search.SPLIT if plan.regimes == 2 else Search.PARTITION
        keys = [regime_codes(key, plan.cuts).astype(float) for key in self.keys]
        return Problem(plan._replace(search=kind, tolerance=0.5, cuts=()), self.design, keys)

    def sort_values(self, key: int) -> FloatArray:
        """The values that the search runs along."""
        if self.plan.search == Search.MOMENTUM_ATTRACTOR:
            return self.design.matrix[:, 0]
        symmetric = self.plan.search == Search.SYMMETRIC_BAND
        return np.abs(self.keys[key]) if symmetric else self.keys[key]


class Profile(NamedTuple):
    """A finished search. Profiles are indexed by the number of sorted rows below the cut."""

    key: int
    below: list[int]
    sorted_keys: FloatArray
    ssr: FloatArray
    wald: FloatArray
    sup_wald: float
    null_ssr: float


def check_search_size(problem: Problem) -> None:
    size = problem.plan.search_size(len(problem.keys[0]))
    if size > _options.MAX_SEARCH_SIZE and len(np.unique(problem.keys[0])) > 100:
        raise ValueError(
            f"The search has {size:.1e} combinations of thresholds, and the limit is "
            f"{_options.MAX_SEARCH_SIZE:.0e}. Raise trim, use fewer regimes or give the thresholds."
        )


def search(problem: Problem) -> Profile | None:
    """The least-squares split over all threshold variables; None if none is admissible."""
    check_search_size(problem)
    plan, rows, sqrt_weights = problem.plan, problem.design.matrix, problem.design.sqrt_weights
    best, least, sup_wald = None, math.inf, -math.inf
    for key, keys in enumerate(problem.keys):
        values = problem.sort_values(key)
        order = values.argsort()
        sorted_keys = values[order]
        ssr, wald, null_ssr, cuts = observed.profile(plan, rows, keys, order, sqrt_weights)
        below = [int(ssr[0].argmin())]
        key_ssr = ssr[0, below[0]]
        if plan.search == Search.SPLIT:
            sup_wald = max(sup_wald, float(np.fmax.reduce(wald)))
        elif len(ssr) > 1:
            below = np.searchsorted(sorted_keys, cuts).tolist()
        if key_ssr < least:
            least, best = key_ssr, (key, below, sorted_keys, ssr, wald)
    if best is None:
        least_squares(problem.design)  # names the cause, if it is not the trimming
        return None
    return Profile(*best, sup_wald, null_ssr)
