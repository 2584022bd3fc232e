"""A long-run regression under each root that its errors may have.

How well the levels pin down a slope depends on how fast the errors die out, and least squares
overstates that. Given the root, the regression in error-correction form has white errors, and is
free of the bias that a regressor's own shocks bring to the levels (Phillips and Loretan 1991).
"""

from __future__ import annotations

import contextlib
import math
from bisect import bisect
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .._types import Columns, FloatArray
from .influence import RobustFit
from .least_squares import Design, least_squares
from .long_run import fit_sieve
from .terms import change, lagged_changes, shifted

_STEPS = np.arange(-2, 4.6, 0.5)  # from the estimated root, in its standard errors
# Under a unit root the Dickey-Fuller ratio's mean is -1.5, and each regressor lowers it further.
_BIAS, _BIAS_PER_REGRESSOR = 1.5, 0.5
_HALVED = 8.0  # at this many times 1 / rows from a unit root, half of that is left
_SLOWEST = 0.5  # over the root of the number of rows: at 100, a root of 0.95
_MOST_LEADS = 2


def plausible_roots(
    estimate: float, error: float, nobs: int, regressors: int
) -> tuple[FloatArray, FloatArray]:
    """Coefficients on the lagged gap, and the squared normal score by which each is doubted.
    `regressors` counts the integrated series and trends that were fitted to make the gap."""
    # Cointegration is taken as given, so the roots stop short of one.
    slowest = max(min(-estimate, _SLOWEST / math.sqrt(nobs)), 2 / nobs)
    roots = np.unique(np.minimum(estimate + error * _STEPS, -slowest))
    steps = (roots - estimate) / error
    bias = (_BIAS + _BIAS_PER_REGRESSOR * regressors) / (1 - nobs * roots / _HALVED)
    penalties = (steps - np.clip(steps, 0, bias)) ** 2
    return roots, penalties - penalties.min()


class RootedFit(NamedTuple):
    """The long-run coefficients under one root. They are the first of the `fit`'s."""

    fit: RobustFit
    penalty: float
    ratio: float  # the likelihood ratio of that root, with no allowance for bias


def _short_run(gap: FloatArray, regressors: FloatArray, centred: bool) -> tuple[Columns, slice]:
    """The gap's lagged changes, and the regressors' changes with leads and lags; and their rows."""
    lags = len(fit_sieve(gap)[0])
    leads = min(lags, _MOST_LEADS) if regressors.size else 0
    rows = slice(lags + 1, len(gap) - leads)
    columns = [*lagged_changes(gap, lags, rows).items()]
    columns += [("", change(x, j, rows)) for x in regressors.T for j in range(-leads, lags + 1)]
    if centred:  # or a drift would move the constant
        columns = [(name, values - values.mean()) for name, values in columns]
    return columns, rows


def rooted_fits(levels: Design, regressors: FloatArray, trend: str) -> list[RootedFit]:
    """The regression in `levels` under each plausible root; none if the sample is too short. The
    integrated `regressors` are columns on the same rows."""
    found = []
    with contextlib.suppress(ValueError):
        gap = least_squares(levels).resid
        short_run, rows = _short_run(gap, regressors, centred=trend != "n")
        weights = None if levels.sqrt_weights is None else levels.sqrt_weights[rows]
        lagged = [("rho", shifted(gap, 1, rows)), *short_run]
        free = RobustFit.of([Design.of(lagged, change(gap, 0, rows), weights)])
        slow = regressors.shape[1] + (trend == "ct")
        grid = plausible_roots(free.params[0], free.errors[0], len(gap), slow)
        for root, penalty in zip(*grid, strict=True):
            *columns, response = (
                change(values, 0, rows) - root * shifted(values, 1, rows)
                for values in levels.matrix.T
            )
            terms = [*zip(levels.names, columns, strict=True), *short_run]
            found.append(
                RootedFit(
                    RobustFit.of([Design.of(terms, response, weights)]),
                    penalty,
                    ((root - free.params[0]) / free.errors[0]) ** 2,
                )
            )
    return found


def draw_long_run(fits: list[RootedFit], rng: np.random.Generator) -> FloatArray:
    """Coefficients under a root that is drawn by its likelihood."""
    least = min(fit.ratio for fit in fits)
    chances = [*accumulate(math.exp((least - fit.ratio) / 2) for fit in fits)]
    return fits[bisect(chances, rng.random() * chances[-1])].fit.draw(rng)
