"""Covariance matrices of least-squares coefficients that allow for the errors' variance to move."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _options
from .._types import FloatArray
from .least_squares import Design, Fit, basis_of, weigh
from .long_run import autoregression, persistent_sieve
from .smoothing import kernel_sums
from .terms import shifts_level

ROBUST, SIEVE = "HC3", "AR sieve"  # the defaults, with white errors and in a long-run regression
CLASSICAL = ("nonrobust", "fixed scale")

_TYPES = (*CLASSICAL, "HC0", "HC1", "HC2", "HC3", "HAC", "cluster", SIEVE)
_KEYWORDS = {
    "fixed scale": {"scale"},
    "HAC": {"maxlags", "kernel", "use_correction"},
    "cluster": {"groups", "use_correction", "df_correction"},
}
_NEIGHBOURS = 10.0  # the bandwidth, in rows, within which a row's neighbours count


def covariance_options(cov_type: Any, cov_kwds: Any) -> tuple[str, dict[str, Any]]:
    """A covariance type as statsmodels spells it, and its checked keywords."""
    spelt = cov_type.replace("_", " ") if isinstance(cov_type, str) else cov_type
    spellings = {name.lower(): name for name in _TYPES}
    cov_type = spellings[_options.choice(spelt, "cov_type", tuple(spellings))]
    cov_kwds = dict(cov_kwds or {})
    unknown = set(cov_kwds) - _KEYWORDS.get(cov_type, set())
    if unknown:
        raise ValueError(f"cov_type={cov_type!r} does not take cov_kwds {sorted(unknown)}.")
    required = {"HAC": "maxlags", "cluster": "groups"}.get(cov_type)
    if required and required not in cov_kwds:
        raise ValueError(f"cov_type={cov_type!r} needs cov_kwds={{{required!r}: ...}}.")
    return cov_type, cov_kwds


def sandwich_parts(
    basis: FloatArray, resid: FloatArray, cov_type: str, absorbed: Sequence[int] = ()
) -> tuple[FloatArray, Any]:
    """The weighted residuals of one equation or several as columns, enlarged for their leverage
    under HC2 and HC3; and what must be added to their sandwich, in the orthonormal `basis`.

    A row with a dummy of its own has no residual, and nor have the `absorbed` rows to speak of.
    Their residuals are set to zero, and their errors take the covariance of their neighbours'.
    """
    free = 1 - np.einsum("tj,tj->t", basis, basis)
    free[list(absorbed)] = 0
    measured = free > 1e-10
    resid = resid.reshape(len(resid), -1) * measured[:, None]
    added: Any = 0.0
    for row in np.flatnonzero(~measured):
        shares = kernel_sums(1.0 * (np.arange(len(free)) == row), _NEIGHBOURS)
        nearby = (resid.T * shares) @ resid / (shares @ free)
        added = added + np.kron(nearby, np.outer(basis[row], basis[row]))
    power = {"HC2": 0.5, "HC3": 1.0}.get(cov_type, 0.0)
    return resid / np.where(measured, free, 1.0)[:, None] ** power, added


def error_sieve(design: Design, fit: Fit) -> tuple[FloatArray, FloatArray]:
    """The errors' autoregression and its innovations, allowing for the design's slow terms."""
    slow = sum(not np.ptp(values) or shifts_level(values) for _, values in design.columns)
    return persistent_sieve(fit.resid, slow)


def sieve_scores(design: Design, fit: Fit) -> FloatArray:
    """Rows whose cross-product is the coefficients' covariance, in the orthonormal basis.

    The coefficients are sums of the innovations of the errors' autoregression, each with its own
    variance. A kernel's estimate is far too small when the errors are persistent.
    """
    coefs, innovations = error_sieve(design, fit)
    influence = weigh(basis_of(design, fit), design.sqrt_weights)
    scores = autoregression(coefs, influence[::-1])[::-1] * innovations[:, None]
    return scores * np.sqrt(len(scores) / fit.df_resid)
