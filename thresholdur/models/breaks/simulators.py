"""The process with a break, for size and power studies."""

from typing import Any

import numpy as np

from ... import _options
from ..._ext.recursions import varying_ar1
from ..._types import FloatArray
from ...dynamics.recursion import draw_errors
from ...resampling.runner import generator


def simulate_mean_break(
    nobs: int,
    break_date: int,
    height: float = 0.0,
    lam: float = 0.0,
    const: float = 0.0,
    *,
    slope_change: float = 0.0,
    initial: float = 0.0,
    errors: Any = None,
    rng: Any = None,
) -> FloatArray:
    """
    Draw from the nonlinear process of :class:`MeanBreak`.

    Parameters
    ----------
    nobs : int
        Values in all, the initial one included.
    break_date : int
        The position of the first value with the new mean.
    height, lam, const : float
        The model's gamma, lambda and constant. With ``lam=0`` there is a unit root.
    slope_change : float
        The change in the trend's slope at the break.
    initial : float
        The first value.
    errors : array_like, optional
        `nobs` errors in place of standard normal ones; the first is not used.
    rng : int, Generator or None
        The seed; None takes a fresh one.

    Examples
    --------
    >>> import thresholdur as tur
    >>> tur.simulate_mean_break(4, 2, height=5, lam=-0.5, errors=[0, 2, 0, 0]).tolist()
    [0.0, 2.0, 6.0, 5.5]
    """
    height, lam, const, slope, initial = _options.numbers(
        height=height, lam=lam, const=const, slope_change=slope_change, initial=initial
    )
    shocks = const + draw_errors(nobs, 0, errors, generator(rng))[:, 0]
    shocks[0] = initial
    since = np.arange(nobs) - _options.integer(break_date, "break_date", 1, nobs) + 1
    return varying_ar1(np.full(nobs, 1 + lam), shocks) + (since > 0) * (height + slope * since)
