"""The limit law of sup |B(s)|^2 / (s(1 - s)), for a Brownian bridge B of any dimension.

In the time log(s / (1 - s)) the normalised bridge is a stationary Ornstein-Uhlenbeck process,
so the tail is the probability that its radius leaves an interval: an eigenvalue problem.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import linalg, optimize, special

from ..resampling.hypothesis import Hypotheses, HypothesisTest


def _exit_probability(statistic: float, df: int, duration: float, cells: int) -> float:
    """The probability that the radius starts inside and leaves, by finite volumes."""
    edges = np.linspace(0, math.sqrt(statistic), cells + 1)
    step, centres = edges[1], (edges[1:] + edges[:-1]) / 2
    log_constant = (df / 2 - 1) * math.log(2) + special.gammaln(df / 2)
    density = np.exp((df - 1) * np.log(edges[1:]) - edges[1:] ** 2 / 2 - log_constant)
    mass = step * np.exp((df - 1) * np.log(centres) - centres**2 / 2 - log_constant)
    flow = density / (2 * step)
    flow[-1] *= 2  # the absorbing edge is half a cell away
    diagonal = (flow + np.r_[0, flow[:-1]]) / mass
    rates, modes = linalg.eigh_tridiagonal(diagonal, -flow[:-1] / np.sqrt(mass[1:] * mass[:-1]))
    return float((np.sqrt(mass) @ modes) ** 2 @ -np.expm1(-rates * duration))


def sup_wald_pvalue(statistic: float, df: int, trim: float) -> float:
    """P(supremum over trim <= s <= 1 - trim exceeds `statistic`)."""
    if statistic <= 1e-8:
        return 1.0
    duration = 2 * math.log((1 - trim) / trim)
    outside = float(special.chdtrc(df, statistic))
    if outside < 1e-9:
        # The smallest eigenvalue drowns in rounding; the leading terms of the tail take over.
        half = statistic / 2
        density = math.exp(df / 2 * math.log(half) - half - special.gammaln(df / 2))
        return density * ((1 - df / statistic) * duration + 4 / statistic)
    coarse, fine = (_exit_probability(statistic, df, duration, cells) for cells in (50, 100))
    return min(outside + (4 * fine - coarse) / 3, 1.0)


@lru_cache(maxsize=256)
def sup_wald_critical_value(level: float, df: int, trim: float) -> float:
    """The statistic whose p-value is `level`."""
    low = float(special.chdtri(df, level))
    return optimize.brentq(
        lambda value: sup_wald_pvalue(value, df, trim) - level, low, 2 * low + 30, xtol=1e-6
    )


def searched_pvalue(statistic: float, df: int, trim: float | None, searches: int) -> float:
    """The p-value for a given threshold (`trim` None) or a search, over `searches` delays.

    The joint law over delays depends on the threshold variable, so that case takes
    Bonferroni's bound.
    """
    single = special.chdtrc(df, statistic) if trim is None else sup_wald_pvalue(statistic, df, trim)
    return min(searches * float(single), 1.0)


def against_sup_wald(
    hypotheses: Hypotheses, statistic: float, df: int, trim: float | None, searches: int
) -> HypothesisTest:
    """The test by `searched_pvalue`."""

    def critical_value(level: float) -> float:
        if trim is None:
            return float(special.chdtri(df, level / searches))
        return sup_wald_critical_value(level / searches, df, trim)

    pvalue = searched_pvalue(statistic, df, trim, searches)
    return hypotheses.against_law(statistic, pvalue, critical_value)
