"""The columns that regressions are built from: deterministic terms, lags and changes."""

from typing import Any

import numpy as np

from .._types import FloatArray
from .least_squares import weigh

DETERMINISTIC = {"n": (), "c": ("const",), "ct": ("const", "trend")}


def lag_names(lags: int) -> list[str]:
    return [f"diff.L{j}" for j in range(1, lags + 1)]


def shifted(values: FloatArray, lag: int, rows: slice) -> FloatArray:
    """`values` as they were `lag` periods before each of `rows`."""
    return values[rows.start - lag : rows.stop - lag]


def change(values: FloatArray, lag: int, rows: slice) -> FloatArray:
    """The first difference of `values`, `lag` periods before each of `rows`."""
    return shifted(values, lag, rows) - shifted(values, lag + 1, rows)


def lagged_changes(values: FloatArray, lags: int, rows: slice) -> dict[str, FloatArray]:
    return {name: change(values, j + 1, rows) for j, name in enumerate(lag_names(lags))}


def deterministic_terms(trend: str, nobs: int, elapsed: int = 0) -> dict[str, Any]:
    """The constant, and a trend that is 1 + `elapsed` in the first row."""
    terms: dict[str, Any] = {} if trend == "n" else {"const": 1.0}
    if trend == "ct":
        terms["trend"] = np.arange(1.0, nobs + 1) + elapsed
    return terms


def orthonormal(columns: FloatArray, roots: FloatArray | None = None) -> FloatArray:
    """A basis of the columns times any `roots`, as rows."""
    columns = weigh(columns, roots)
    return np.ascontiguousarray(np.linalg.qr(columns)[0].T if columns.shape[1] else columns.T)


def trend_basis(trend: str, nobs: int, roots: FloatArray | None = None) -> FloatArray:
    """The deterministic terms as orthonormal rows."""
    powers = np.arange(len(DETERMINISTIC[trend]))
    return orthonormal(np.arange(1.0, nobs + 1)[:, None] ** powers, roots)
