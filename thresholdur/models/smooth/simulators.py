"""The smooth transition process, for size and power studies."""

from typing import Any

import numpy as np

from ... import _options
from ..._types import FloatArray
from ...dynamics.recursion import Rule, draw_errors, draw_path
from ...resampling.runner import generator
from .recursion import SmoothRecursion
from .transition import TRANSITIONS, Transition


def simulate_star(
    nobs: int,
    rho: Any,
    speed: float,
    threshold: float = 0.0,
    *,
    transition: str = "logistic",
    split_on: str = "level",
    const: Any = (0.0, 0.0),
    burn: int = 100,
    errors: Any = None,
    rng: Any = None,
) -> FloatArray:
    """
    Draw from the process of :class:`SmoothAR`, without lagged changes and with a delay of one.

    Parameters
    ----------
    nobs : int
        The length of the series.
    rho : pair of float
        Coefficients on the lagged level: below and above, or in the middle and outer regimes.
    speed, threshold : float
        The transition's gamma and location.
    transition : {"logistic", "exponential"}
        Its form.
    split_on : {"level", "diff"}
        Whether it is a function of the last value or the last change.
    const : pair of float
        The regimes' constants.
    burn, errors, rng
        As in :func:`simulate_tar`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> tur.simulate_star(2, (0, -1), speed=1, threshold=2, burn=0, errors=[2, 0]).tolist()
    [2.0, 1.0]
    """
    if np.shape(rho) != (2,) or np.shape(const) != (2,):
        raise ValueError("rho and const each need two values, one for each regime.")
    rho, const = ([_options.number(v, "Each of rho and const") for v in p] for p in (rho, const))
    exponential = _options.choice(transition, "transition", TRANSITIONS) == "exponential"
    speed_and_location = _options.number(speed, "speed", 0), _options.number(threshold, "threshold")
    momentum = _options.choice(split_on, "split_on", ("level", "diff")) == "diff"
    rule = Rule(key_lags=(1, 2) if momentum else (1, 0))
    curve = Transition.at_speed(exponential, *speed_and_location)
    recursion, rng = SmoothRecursion([0], const, rho, rule=rule, transition=curve), generator(rng)
    return draw_path(recursion, draw_errors(nobs, burn, errors, rng), nobs, rng)
