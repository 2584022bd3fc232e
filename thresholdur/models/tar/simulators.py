"""The process with a band, for size and power studies."""

from typing import Any

import numpy as np

from ... import _options
from ..._types import FloatArray
from ...dynamics.recursion import Recursion, Rule, draw_errors, draw_path
from ...resampling.runner import generator


def simulate_band_tar(
    nobs: int, rho: Any, threshold: Any, *, burn: int = 100, errors: Any = None, rng: Any = None
) -> FloatArray:
    """
    Draw from the process of :class:`BandTAR`, with attractor zero.

    Parameters
    ----------
    nobs : int
        The length of the series.
    rho : sequence of three floats
        Coefficients on the lagged level below, within and above the band.
    threshold : pair of float
        The band's edges.
    burn, errors, rng
        As in :func:`simulate_tar`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> tur.simulate_band_tar(3, (-1, 0, -0.5), (-2, 2), burn=0, errors=[2, 2, 0]).tolist()
    [2.0, 4.0, 2.0]
    """
    if np.shape(rho) != (3,) or np.shape(threshold) != (2,):
        raise ValueError("rho needs three values and threshold two, from the lowest regime up.")
    lower, upper = np.ravel(_options.thresholds(threshold, 2))
    rule = Rule(cuts=[np.nextafter(lower, -np.inf), upper])
    recursion, rng = Recursion([0], np.zeros(3), rho, rule=rule), generator(rng)
    return draw_path(recursion, draw_errors(nobs, burn, errors, rng), nobs, rng)
