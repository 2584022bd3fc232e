"""The process with two equilibria, for size and power studies."""

from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ..._ext.recursions import varying_ar1
from ..._types import FloatArray
from ...dynamics.recursion import draw_errors
from ...resampling.runner import generator


def simulate_threshold_cointegration(
    nobs: int,
    slopes: Any = (1.0, 1.0),
    constants: Any = (0.0, 0.0),
    *,
    error_ar: float = 0.0,
    threshold_ar: float = 0.5,
    threshold: float = 0.0,
    error_corr: float = 0.0,
    threshold_corr: float = 0.0,
    walk_sd: float = 0.0,
    errors: Any = None,
    rng: Any = None,
) -> pd.DataFrame:
    """
    Draw from the process of :class:`ThresholdCointegration`, with one regressor and delay one.

    Parameters
    ----------
    nobs : int
        The length of the series.
    slopes, constants : pair of float
        In the regimes "below" and "above".
    error_ar, threshold_ar : float
        The autoregressive coefficients of the error and of the threshold variable.
    threshold : float
        The value of z up to which the regime is "below".
    error_corr, threshold_corr : float
        The correlation of their innovations with that of the random walk x.
    walk_sd : float
        The step size of a random walk added to the error; above zero there is no cointegration.
    errors : array_like, optional
        `nobs` values to use in place of the error's own standard normal innovations.
    rng : int, Generator or None
        The seed; None takes a fresh one.

    Returns
    -------
    DataFrame
        With columns y, x and z.

    Examples
    --------
    >>> import thresholdur as tur
    >>> tur.simulate_threshold_cointegration(200, slopes=(2, 1), rng=0).shape
    (200, 3)
    """
    if np.shape(slopes) != (2,) or np.shape(constants) != (2,):
        raise ValueError("slopes and constants need two values each: below, then above.")
    rng = generator(rng)
    error_shocks = draw_errors(nobs, 0, errors, rng)[:, 0]
    step, z_shocks, walk_steps = rng.standard_normal((3, nobs))

    def process(name: str, ar: float, corr: float, noise: FloatArray) -> FloatArray:
        ar, corr = _options.number(ar, f"{name}_ar"), _options.number(corr, f"{name}_corr", -1, 1)
        return varying_ar1(np.full(nobs, ar), corr * step + np.sqrt(1 - corr**2) * noise)

    x, z = step.cumsum(), process("threshold", threshold_ar, threshold_corr, z_shocks)
    above = (np.r_[0, z[:-1]] > _options.number(threshold, "threshold")).astype(int)
    error = process("error", error_ar, error_corr, error_shocks)
    error += _options.number(walk_sd, "walk_sd") * walk_steps.cumsum()
    y = np.take(constants, above) + np.take(slopes, above) * x + error
    return pd.DataFrame(np.column_stack([y, x, z]), columns=["y", "x", "z"])
