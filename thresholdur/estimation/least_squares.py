"""Designs, and least squares on them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from .._types import FloatArray

_COLLINEAR = 1e-12  # what is new in a column, relative to its length
PERFECT_FIT = (
    "The regression is a perfect fit: its residuals are rounding noise, so nothing can be tested. "
    "Check for an exact trend or an identity among the variables."
)
IMPRECISE = (
    "Rounding errors swamp this calculation: the regressors are all but collinear, or a few rows "
    "are vastly larger than the rest. Check for a faulty value; if prices explode, take logs."
)


@contextmanager
def refusing_singular() -> Iterator[None]:
    """Name the cause where moments, which lose twice the digits that QR does, are singular."""
    try:
        yield
    except np.linalg.LinAlgError as error:
        raise ValueError(IMPRECISE) from error


class Design(NamedTuple):
    """Named regressors and, last, the response, stored by column. They are in the data's
    units; least squares multiplies each row by any `sqrt_weights`."""

    names: tuple[str, ...]
    matrix: FloatArray
    sqrt_weights: FloatArray | None = None

    @classmethod
    def of(
        cls,
        columns: Iterable[tuple[str, Any]],
        response: FloatArray,
        sqrt_weights: FloatArray | None = None,
    ) -> Design:
        """Build a design. A column is an array, a number, or a pair of them to be multiplied."""
        columns = list(columns)
        matrix = np.empty((len(response), len(columns) + 1), order="F")
        for j, (_, values) in enumerate(columns):
            if isinstance(values, tuple):
                np.multiply(values[0], values[1], out=matrix[:, j])
            else:
                matrix[:, j] = values
        matrix[:, -1] = response
        return cls(tuple(name for name, _ in columns), matrix, sqrt_weights)

    @property
    def regressors(self) -> FloatArray:
        return self.matrix[:, :-1]

    @property
    def response(self) -> FloatArray:
        return self.matrix[:, -1]

    @property
    def columns(self) -> list[tuple[str, Any]]:
        """The regressors, as `of` takes them."""
        return list(zip(self.names, self.regressors.T, strict=True))

    def without(self, names: Sequence[str]) -> Design:
        kept = [j for j, name in enumerate(self.names) if name not in names]
        kept_names = tuple(self.names[j] for j in kept)
        return Design(kept_names, self.matrix[:, [*kept, -1]], self.sqrt_weights)

    def last_rows(self, count: int) -> Design:
        sqrt_weights = None if self.sqrt_weights is None else self.sqrt_weights[-count:]
        return Design(self.names, self.matrix[-count:], sqrt_weights)

    def with_columns(self, columns: Iterable[tuple[str, Any]]) -> Design:
        """A design with these regressors, and the same response and weights."""
        return Design.of(columns, self.response, self.sqrt_weights)

    @property
    def weighted(self) -> Design:
        """The regression whose ordinary least squares is this one's."""
        return Design(self.names, weigh(self.matrix, self.sqrt_weights))


def weigh(values: FloatArray, sqrt_weights: FloatArray | None) -> FloatArray:
    """Each row, along the first axis, times the root of its weight."""
    return values if sqrt_weights is None else (values.T * sqrt_weights).T


def stacked(columns: Sequence[FloatArray], sqrt_weights: FloatArray | None) -> FloatArray:
    """The weighted columns as (columns, rows). If any is (rows, samples), samples come first."""
    matrix = np.stack(np.broadcast_arrays(*(values.T for values in columns)), axis=-2)
    return matrix if sqrt_weights is None else matrix * sqrt_weights


class Fit(NamedTuple):
    params: FloatArray
    inverse_factor: FloatArray  # R^-1, where the regressors are QR
    resid: FloatArray  # in the data's units
    ssr: float  # the weighted sum of squares

    @property
    def unscaled_cov(self) -> FloatArray:
        return self.inverse_factor @ self.inverse_factor.T

    @property
    def df_resid(self) -> int:
        return len(self.resid) - len(self.params)

    def t_ratio(self, position: int) -> float:
        variance = self.unscaled_cov[position, position] * self.ssr / self.df_resid
        return float(self.params[position] / math.sqrt(variance))


def require_rows(nobs: int, needed: int) -> None:
    if nobs < needed:
        raise ValueError(
            f"Too few rows: {max(nobs, 0)} observations remain after lags, and this model needs "
            f"at least {needed}. Use more data, or fewer lags and regressors."
        )


def _triangular_factor(matrix: FloatArray) -> FloatArray:
    """R of the QR factorisation; long matrices go in blocks that fit the cache."""
    size, block = matrix.shape[1], max(4096, 8 * matrix.shape[1])
    if len(matrix) > 2 * block:
        parts = [matrix[start : start + block] for start in range(0, len(matrix), block)]
        return _triangular_factor(np.vstack([_triangular_factor(part) for part in parts]))
    factor = lapack.dgeqrf(matrix)[0][:size]
    for j in range(size - 1):
        factor[j + 1 :, j] = 0
    return factor


def least_squares(design: Design, rounding: float = 0.0) -> Fit:
    """Fit by QR. Refuse collinearity, and residuals no larger than the data's `rounding`."""
    if design.sqrt_weights is not None:
        fit = least_squares(design.weighted, rounding * float(design.sqrt_weights.min()))
        return fit._replace(resid=fit.resid / design.sqrt_weights)
    nobs, count = len(design.matrix), len(design.names)
    require_rows(nobs, count + 2)
    factor = _triangular_factor(design.matrix)
    lengths, novel = np.sqrt((factor * factor).sum(axis=0)), np.abs(factor.diagonal())
    collinear = novel[:count] <= _COLLINEAR * lengths[:count]
    if collinear.any():
        culprit = int(collinear.argmax())
        others = ", ".join(design.names[:culprit]) or "zero"
        raise ValueError(
            f"The regressors are collinear: {design.names[culprit]} is a combination of {others}. "
            "Drop a regressor, or change trend or lags."
        )
    if novel[count] <= max(1e-10 * lengths[count], rounding * math.sqrt(nobs)):
        raise ValueError(PERFECT_FIT)
    inverse = lapack.dtrtri(factor[:count, :count])[0] if count else np.empty((0, 0))
    params = inverse @ factor[:count, count]
    resid = design.response - design.regressors @ params
    return Fit(params, inverse, resid, float(novel[count] ** 2))


def basis_of(design: Design, fit: Fit | None = None) -> FloatArray:
    """The weighted regressors, made orthonormal."""
    fit = fit or least_squares(design)
    return weigh(design.regressors @ fit.inverse_factor, design.sqrt_weights)


def leverage(design: Design, fit: Fit | None = None) -> FloatArray:
    """How far each row's own response moves its fitted value."""
    basis = basis_of(design, fit)
    return np.einsum("tj,tj->t", basis, basis)


def residuals_on(basis: FloatArray, values: FloatArray) -> FloatArray:
    """What the orthonormal columns of `basis` leave of `values`, along their first axis."""
    return values - basis @ (basis.T @ values)
