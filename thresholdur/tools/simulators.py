"""The processes of the papers, for size and power studies. See also TARSURProcess."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._arrays import FloatArray
from .._ext.acr.likelihoods import simulate_garch
from .._ext.recursions import varying_ar1
from ..base.recursion import Recursion, Rule
from ..inference.runner import generator


def _errors(
    nobs: Any, burn: Any, errors: Any, rng: np.random.Generator, size: int = 1
) -> FloatArray:
    """Standard normal errors for `burn` + `nobs` periods, or the user's own."""
    limit = _options.MAX_SIMULATED_VALUES
    total = _options.integer(nobs, "nobs", 1, limit) + _options.integer(burn, "burn", 0, limit)
    if errors is None:
        return rng.standard_normal((total, size))
    values = np.array(errors, dtype=float)
    if values.shape[:1] != (total,) or values.size != total * size or not np.isfinite(values).all():
        raise ValueError(f"errors must be finite, with burn + nobs = {total} rows of {size}.")
    return values.reshape(total, size)


def _path(
    recursion: Recursion, errors: FloatArray, nobs: int, rng: np.random.Generator
) -> FloatArray:
    uniforms = rng.random((1, len(errors)))
    path = recursion.paths(np.ones(1, dtype=np.intp), errors[None], uniforms)[0, -nobs:]
    return path[:, 0] if path.shape[1] == 1 else path


def _numbers(**values: Any) -> list[float]:
    return [_options.number(value, name) for name, value in values.items()]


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
    rho_above, rho_below : float
        Coefficients on the lagged level; zero is a unit root.
    adjustment : {"tar", "mtar"}
    threshold : float
    burn : int
        Draws to discard after the start at zero.
    errors : array_like, optional
        ``burn + nobs`` errors to use in place of standard normal ones.
    rng : int, Generator or None

    Examples
    --------
    >>> import thresholdur as tur
    >>> tur.simulate_tar(3, -0.5, -1.0, burn=0, errors=[4, -3, 0]).tolist()
    [4.0, -1.0, 0.0]
    """
    momentum = _options.choice(adjustment, "adjustment", ("tar", "mtar")) == "mtar"
    *rho, edge = _numbers(rho_below=rho_below, rho_above=rho_above, threshold=threshold)
    rule = Rule(cuts=np.nextafter(edge, -np.inf), key_lags=(1, 2 * momentum))
    rng = generator(rng)
    return _path(
        Recursion([0], [0, 0], rho, rule=rule), _errors(nobs, burn, errors, rng), nobs, rng
    )


def simulate_acr(
    nobs: int,
    rho: float,
    alpha: float,
    beta: float,
    sigma: float = 1.0,
    *,
    power: float = 2.0,
    gamma: float = 0.0,
    memory: int = 1,
    lag_coefs: Any = (),
    burn: int = 100,
    errors: Any = None,
    rng: Any = None,
) -> FloatArray:
    """
    Draw from the process of :class:`ACR`, with mean zero.

    Parameters
    ----------
    nobs : int
    rho, alpha, beta, power, gamma, memory
        As in the model.
    sigma : float
        Multiplies the errors.
    lag_coefs : array_like
        Coefficients of the lagged differences.
    burn, errors, rng
        As in :func:`simulate_tar`.

    Examples
    --------
    Example 1 of Rahbek and Shephard stays within about ten of zero:

    >>> import thresholdur as tur
    >>> y = tur.simulate_acr(1000, rho=0.9, alpha=-100, beta=1.1, sigma=0.8, rng=0)
    >>> bool(9 < abs(y).max() < 13)
    True
    """
    rho, alpha, beta, sigma, gamma = _numbers(
        rho=rho, alpha=alpha, beta=beta, sigma=sigma, gamma=gamma
    )
    slopes = beta * gamma ** np.arange(_options.integer(memory, "memory", 1, _options.MAX_STEPS))
    rule = Rule(intercepts=alpha, slopes=slopes, power=_options.number(power, "power", 0))
    recursion, rng = Recursion([0], [0, 0], [0, rho - 1], lag_coefs, rule=rule), generator(rng)
    return _path(recursion, sigma * _errors(nobs, burn, errors, rng), nobs, rng)


def simulate_vector_acr(
    nobs: int,
    adjustment: Any,
    coint_vector: Any,
    alpha: float,
    beta: float,
    cov: Any = None,
    *,
    power: float = 2.0,
    lag_coefs: Any = (),
    burn: int = 100,
    errors: Any = None,
    rng: Any = None,
) -> FloatArray:
    """
    Draw from the process of :class:`VectorACR`.

    Parameters
    ----------
    nobs : int
    adjustment, coint_vector : array_like
        One entry for each series.
    alpha, beta, power : float
    cov : array_like, optional
        The covariance matrix of the errors; by default the identity.
    lag_coefs : array_like
        One square matrix for each lagged difference.
    burn, errors, rng
        As in :func:`simulate_tar`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> tur.simulate_vector_acr(200, [-0.3, 0.2], [1, -1], alpha=-4, beta=0.2, rng=0).shape
    (200, 2)
    """
    size = np.size(adjustment)
    if np.shape(adjustment) != np.shape(coint_vector) or size < 2:
        raise ValueError(
            "adjustment and coint_vector need one entry for each of two or more series."
        )
    alpha, beta, power = _numbers(alpha=alpha, beta=beta, power=power)
    loadings = np.multiply.outer([0, 1], np.outer(adjustment, coint_vector))
    rule = Rule(coint_vector, intercepts=alpha, slopes=beta, power=power)
    coefs = np.reshape(lag_coefs, (-1, size, size))
    recursion = Recursion(np.zeros((1, size)), np.zeros((2, size)), loadings, coefs, rule=rule)
    rng, factor = generator(rng), np.eye(size) if cov is None else np.linalg.cholesky(cov)
    return _path(recursion, _errors(nobs, burn, errors, rng, size) @ factor.T, nobs, rng)


def simulate_acr_garch(
    nobs: int,
    omega: float,
    arch: float,
    garch: float,
    alpha: float,
    beta: float,
    *,
    burn: int = 100,
    errors: Any = None,
    rng: Any = None,
) -> FloatArray:
    """
    Draw from the process of :class:`ACRGarch`, with its exact, path-dependent variance.

    Parameters
    ----------
    nobs : int
    omega, arch, garch, alpha, beta : float
        As in the model.
    burn, errors, rng
        As in :func:`simulate_tar`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> tur.simulate_acr_garch(500, 0.1, 0.05, 0.6, alpha=-3, beta=1.5, rng=0).shape
    (500,)
    """
    theta = np.array(_numbers(omega=omega, arch=arch, garch=garch, alpha=alpha, beta=beta))
    if omega <= 0 or min(arch, garch) < 0 or arch + garch > 1:
        raise ValueError(
            "omega must be positive, and arch and garch non-negative with a sum up to 1."
        )
    rng = generator(rng)
    shocks = _errors(nobs, burn, errors, rng).reshape(1, -1)
    return simulate_garch(theta, np.array([[0.0, omega]]), shocks, rng.random(shocks.shape))[
        0, 0, -nobs:
    ]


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
    slopes, constants : pair of float
        In the regimes "below" and "above".
    error_ar, threshold_ar : float
        The autoregressive coefficients of the error and of the threshold variable.
    threshold : float
    error_corr, threshold_corr : float
        The correlation of their innovations with that of the random walk x.
    walk_sd : float
        The step size of a random walk added to the error; above zero there is no cointegration.
    errors : array_like, optional
        `nobs` values to use in place of the error's own standard normal innovations.
    rng : int, Generator or None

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
    own = _errors(nobs, 0, errors, rng)[:, 0]
    step, other, wander = rng.standard_normal((3, nobs))

    def process(name: str, ar: float, corr: float, noise: FloatArray) -> FloatArray:
        ar, corr = _options.number(ar, f"{name}_ar"), _options.number(corr, f"{name}_corr", -1, 1)
        return varying_ar1(np.full(nobs, ar), corr * step + np.sqrt(1 - corr**2) * noise)

    x, z = step.cumsum(), process("threshold", threshold_ar, threshold_corr, other)
    above = (np.r_[0, z[:-1]] > _options.number(threshold, "threshold")).astype(int)
    error = (
        process("error", error_ar, error_corr, own)
        + _options.number(walk_sd, "walk_sd") * wander.cumsum()
    )
    y = np.take(constants, above) + np.take(slopes, above) * x + error
    return pd.DataFrame(np.column_stack([y, x, z]), columns=["y", "x", "z"])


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
    initial : float
        The first value.
    errors : array_like, optional
        `nobs` errors in place of standard normal ones; the first is not used.
    rng : int, Generator or None

    Examples
    --------
    >>> import thresholdur as tur
    >>> tur.simulate_mean_break(4, 2, height=5, lam=-0.5, errors=[0, 2, 0, 0]).tolist()
    [0.0, 2.0, 6.0, 5.5]
    """
    height, lam, const, slope, initial = _numbers(
        height=height, lam=lam, const=const, slope_change=slope_change, initial=initial
    )
    shocks = const + _errors(nobs, 0, errors, generator(rng))[:, 0]
    shocks[0] = initial
    since = np.arange(nobs) - _options.integer(break_date, "break_date", 1, nobs) + 1
    return varying_ar1(np.full(nobs, 1 + lam), shocks) + (since > 0) * (height + slope * since)


def simulate_band_tar(
    nobs: int, rho: Any, threshold: Any, *, burn: int = 100, errors: Any = None, rng: Any = None
) -> FloatArray:
    """
    Draw from the process of :class:`BandTAR`, with attractor zero.

    Parameters
    ----------
    nobs : int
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
    rule, rng = Rule(cuts=[np.nextafter(lower, -np.inf), upper]), generator(rng)
    return _path(
        Recursion([0], np.zeros(3), rho, rule=rule), _errors(nobs, burn, errors, rng), nobs, rng
    )
