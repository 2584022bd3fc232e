"""The conditional root processes, for size and power studies."""

from typing import Any

import numpy as np

from ... import _options
from ..._ext.acr.likelihoods import simulate_garch
from ..._types import FloatArray
from ...dynamics.recursion import Recursion, Rule, draw_errors, draw_path
from ...resampling.runner import generator
from .distance import Distance, read_distance, read_memory, require_elementwise, root_recursion


def simulate_acr(
    nobs: int,
    rho: float,
    alpha: float,
    beta: float,
    sigma: float = 1.0,
    *,
    power: float = 2.0,
    gamma: float = 0.0,
    memory: float = 1,
    distance: Distance | None = None,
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
        The length of the series.
    rho, alpha, beta, power, gamma, memory, distance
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
    rho, alpha, beta, sigma, gamma = _options.numbers(
        rho=rho, alpha=alpha, beta=beta, sigma=sigma, gamma=gamma
    )
    memory, power = read_memory(memory), _options.number(power, "power", 0)
    if memory > 1 and abs(gamma) > 1:
        raise ValueError(f"gamma is a rate of decay, and cannot exceed one; got {gamma}.")
    if memory == 1 and gamma:
        _options.warn("gamma has no effect at memory=1; give a longer memory.")
    decay = gamma if memory > 1 else 0.0
    rule = Rule(intercepts=alpha, slope=beta, power=power, decay=decay, memory=memory)
    if (distance := read_distance(distance, power)) is not None:
        require_elementwise(distance, sigma * np.linspace(-1, 2, 8))
    recursion, rng = root_recursion([0], rho, lag_coefs, rule, distance), generator(rng)
    return draw_path(recursion, sigma * draw_errors(nobs, burn, errors, rng), nobs, rng)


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
        The length of the series.
    adjustment, coint_vector : array_like
        One entry for each series.
    alpha, beta, power : float
        Of the logit, as in the model.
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
    alpha, beta, power = _options.numbers(alpha=alpha, beta=beta, power=power)
    loadings = np.multiply.outer([0, 1], np.outer(adjustment, coint_vector))
    rule = Rule(coint_vector, intercepts=alpha, slope=beta, power=power)
    coefs = np.reshape(lag_coefs, (-1, size, size))
    recursion = Recursion(np.zeros((1, size)), np.zeros((2, size)), loadings, coefs, rule=rule)
    rng, factor = generator(rng), np.eye(size) if cov is None else np.linalg.cholesky(cov)
    return draw_path(recursion, draw_errors(nobs, burn, errors, rng, size) @ factor.T, nobs, rng)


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
        The length of the series.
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
    theta = np.array(_options.numbers(omega=omega, arch=arch, garch=garch, alpha=alpha, beta=beta))
    if omega <= 0 or min(arch, garch) < 0 or arch + garch > 1:
        raise ValueError(
            "omega must be positive, and arch and garch non-negative with a sum up to 1."
        )
    rng = generator(rng)
    shocks = draw_errors(nobs, burn, errors, rng).reshape(1, -1)
    paths = simulate_garch(theta, np.array([[0.0, omega]]), shocks, rng.random(shocks.shape))
    return paths[0, 0, -nobs:]
