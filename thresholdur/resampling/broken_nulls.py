"""The order of a null model, when a test has fitted breaks or a curve to the series."""

import math

from .._types import FloatArray
from ..estimation.criteria import choose_lags, lag_rule
from ..estimation.equilibrium import Equilibrium
from ..estimation.jumps import level_jumps
from ..estimation.least_squares import weigh

_CLEAR = 2.5  # the factor by which breaks that are beyond doubt cut the residuals' variance


def null_lags(unbroken: Equilibrium, resid: FloatArray, lags: int, largest: int, jumps: int) -> int:
    """The order that stands for the modified AIC's `lags`, and that the null model doubles.

    A walk of which little lasts is mostly noise. Fitted breaks take up the rest, and leave `resid`
    that seem to need no lags. So unless the breaks are clear, the null model has at least the order
    of the series without them, less so many large `jumps`.
    """
    gap, sqrt_weights = unbroken.gap(), unbroken.sample.sqrt_weights()
    before, after = ((weigh(values, sqrt_weights) ** 2).sum() for values in (gap, resid))
    if before > _CLEAR * after:
        return lags
    rule = lag_rule(
        "maic", largest, unbroken.trend, len(gap), sqrt_weights, (), unbroken.slow_terms
    )
    (order,) = choose_lags(rule, gap - level_jumps(gap, lags, jumps))
    return max(lags, math.ceil(order / 2))
