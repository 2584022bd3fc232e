"""Quick checks of a series, which decide a note or a scheme and give no p-value."""

import numpy as np

from .._types import FloatArray
from ..estimation.least_squares import least_squares
from ..estimation.terms import LEVEL, dickey_fuller_design

_EXPLOSIVE_RATIO = 2.0  # a walk without drift all but never reaches it
_PLAINLY_STATIONARY = -4.5


def is_explosive(series: FloatArray, trend: str, lags: int) -> bool:
    """Whether the linear root is clearly above one."""
    return _robust_ratio(series, trend, lags) > _EXPLOSIVE_RATIO


def _robust_ratio(series: FloatArray, trend: str, lags: int) -> float:
    """Dickey and Fuller's t, with a heteroskedasticity-robust standard error."""
    design = dickey_fuller_design(series - series[0], lags, "ct" if trend == "ct" else "c")
    try:
        fit, level = least_squares(design), design.names.index(LEVEL)
    except ValueError:  # an exact trend, which only a model without a constant can have fitted
        return 0.0
    error = np.linalg.norm(design.regressors @ fit.unscaled_cov[level] * fit.resid)
    return float(fit.params[level] / error) if error else 0.0


def looks_integrated(values: FloatArray) -> bool:
    """Whether a Dickey-Fuller test fails to reject at 10%."""
    design = dickey_fuller_design(values - values[0], min(4, len(values) // 25), "c")
    try:
        return least_squares(design).t_ratio(design.names.index(LEVEL)) > -2.57
    except ValueError:  # an exact trend never returns; an exact cycle does
        return bool(np.all(np.diff(values) > 0) or np.all(np.diff(values) < 0))


def is_plainly_stationary(values: FloatArray) -> bool:
    """Whether Breitung's (2002) variance ratio rejects a unit root at 5%, and a Dickey-Fuller
    t-ratio, robust to heteroskedasticity, is one that a walk all but never reaches."""
    centred, nobs = values - values.mean(), len(values)
    sums = np.cumsum(centred)
    if nobs < 20 or sums @ sums > 0.01 * nobs**2 * (centred @ centred):
        return False
    return _robust_ratio(centred, "c", 1) < _PLAINLY_STATIONARY
