"""The process of asymmetric adjustment, for size and power studies."""

from typing import Any

import numpy as np

from ... import _options
from ..._types import FloatArray
from ...dynamics.recursion import Recursion, Rule, draw_errors, draw_path
from ...resampling.runner import generator


def simulate_tar(
    nobs: int,
    rho_above: float,
    rho_below: float,
    *,
    adjustment: str = "tar",
    threshold: float = 0.0,
    burn: int = 100,
    errors: Any = None,
    rng: Any = None,
) -> FloatArray:
    """
    Draw from the TAR or M-TAR process of :class:`EndersGranger`, with attractor zero.

    Parameters
    ----------
    nobs : int
        The length of the series.
    rho_above, rho_below : float
        Coefficients on the lagged level; zero is a unit root.
    adjustment : {"tar", "mtar"}
        Whether the last value or the last change sets the regime.
    threshold : float
        The value from which on the regime is "above".
    burn : int
        Draws to discard after the start at zero.
    errors : array_like, optional
        ``burn + nobs`` errors to use in place of standard normal ones.
    rng : int, Generator or None
        The seed; None takes a fresh one.

    Examples
    --------
    >>> import thresholdur as tur
    >>> tur.simulate_tar(3, -0.5, -1.0, burn=0, errors=[4, -3, 0]).tolist()
    [4.0, -1.0, 0.0]
    """
    momentum = _options.choice(adjustment, "adjustment", ("tar", "mtar")) == "mtar"
    *rho, edge = _options.numbers(rho_below=rho_below, rho_above=rho_above, threshold=threshold)
    rule = Rule(cuts=np.nextafter(edge, -np.inf), key_lags=(1, 2) if momentum else (1, 0))
    recursion, rng = Recursion([0], [0, 0], rho, rule=rule), generator(rng)
    return draw_path(recursion, draw_errors(nobs, burn, errors, rng), nobs, rng)
