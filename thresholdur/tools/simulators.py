"""The processes of the papers, for size and power studies. See also TARSURProcess."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _options
from .._ext.plan import FloatArray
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
