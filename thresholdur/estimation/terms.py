"""The columns that regressions are built from: deterministic terms, lags and changes."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._types import Columns, FloatArray
from .least_squares import Design, weigh

LEVEL = "rho"  # the name of the lagged level
DETERMINISTIC = {"n": (), "c": ("const",), "ct": ("const", "trend")}


def lag_names(lags: int) -> list[str]:
    return [f"diff.L{j}" for j in range(1, lags + 1)]


def require_distinct(names: Iterable[str]) -> None:
    """Refuse a name that two terms share, since terms are found and shown by their names."""
    seen = set()
    for name in names:
        if name in seen:
            raise ValueError(
                f"The name {name!r} is taken by the model or by another variable, so two terms "
                "would share it; rename that variable."
            )
        seen.add(name)


def shifted(values: FloatArray, lag: int, rows: slice) -> FloatArray:
    """`values` as they were `lag` periods before each of `rows`."""
    return values[rows.start - lag : rows.stop - lag]


def change(values: FloatArray, lag: int, rows: slice) -> FloatArray:
    """The first difference of `values`, `lag` periods before each of `rows`."""
    return shifted(values, lag, rows) - shifted(values, lag + 1, rows)


def lagged_changes(values: FloatArray, lags: int, rows: slice) -> dict[str, FloatArray]:
    return {name: change(values, j + 1, rows) for j, name in enumerate(lag_names(lags))}


def in_levels(root: FloatArray, lag_coefs: Iterable[FloatArray]) -> FloatArray:
    """The coefficient on each lagged level, from their sum and those on the lagged changes."""
    return np.diff([-root, *lag_coefs, 0 * root], axis=0)


def by_sign(columns: Iterable[tuple[str, FloatArray]]) -> Columns:
    """Each column's rises and falls."""
    parts = {".pos": np.maximum, ".neg": np.minimum}
    return [(name + sign, part(v, 0)) for name, v in columns for sign, part in parts.items()]


def deterministic_terms(trend: str, nobs: int, elapsed: int = 0) -> dict[str, Any]:
    """The constant, and a trend that is 1 + `elapsed` in the first row."""
    terms: dict[str, Any] = {} if trend == "n" else {"const": 1.0}
    if trend == "ct":
        terms["trend"] = np.arange(1.0, nobs + 1) + elapsed
    return terms


def dickey_fuller_terms(
    y: FloatArray, lags: int, rows: slice, trend: str = "n", elapsed: int = 0
) -> dict[str, Any]:
    """What explains a series' change: deterministic terms, its last level and lagged changes."""
    terms = deterministic_terms(trend, rows.stop - rows.start, elapsed)
    return {**terms, LEVEL: shifted(y, 1, rows), **lagged_changes(y, lags, rows)}


def dickey_fuller_design(
    y: FloatArray, lags: int, trend: str, sqrt_weights: FloatArray | None = None
) -> Design:
    """The Dickey-Fuller regression of `y`, on all the rows that have their lags."""
    rows = slice(lags + 1, len(y))
    own_weights = None if sqrt_weights is None else sqrt_weights[rows]
    terms = dickey_fuller_terms(y, lags, rows, trend)
    return Design.of(terms.items(), change(y, 0, rows), own_weights)


def orthonormal(columns: FloatArray, sqrt_weights: FloatArray | None = None) -> FloatArray:
    """A basis of the columns times any `sqrt_weights`, as rows."""
    columns = weigh(columns, sqrt_weights)
    return np.ascontiguousarray(np.linalg.qr(columns)[0].T if columns.shape[1] else columns.T)


def trend_basis(
    trend: str,
    nobs: int,
    sqrt_weights: FloatArray | None = None,
    more: Sequence[tuple[str, Any]] = (),
) -> FloatArray:
    """The deterministic terms, and the last `nobs` rows of any `more`, as orthonormal rows."""
    powers = np.arange(1.0, nobs + 1)[:, None] ** np.arange(len(DETERMINISTIC[trend]))
    columns = np.column_stack([powers, *(values[-nobs:] for _, values in more)])
    return orthonormal(columns, sqrt_weights)


def on_rows(columns: Sequence[tuple[str, Any]], rows: slice) -> Columns:
    return [(name, values[rows]) for name, values in columns]


def lead_lag_names(name: str, order: int) -> dict[int, str]:
    """The names of a variable's changes, keyed by lag, which is negative for a lead."""
    return {j: f"diff.{name}.{'F' if j < 0 else 'L'}{abs(j)}" for j in range(-order, order + 1)}


def leads_and_lags(columns: Columns, order: int, rows: slice) -> Columns:
    """Leads (F) and lags (L) of each column's change, as in dynamic OLS."""
    return [
        (label, change(values, j, rows))
        for name, values in columns
        for j, label in lead_lag_names(name, order).items()
    ]


def shifts_level(values: FloatArray) -> bool:
    """Whether a deterministic term is slow, as a step or trend is and a pulse or season is not.
    Only those change the laws of integrated series."""
    centred = values - values.mean()
    sums = np.cumsum(centred)  # Breitung's variance ratio, which is 1 / 12 for a step at halfway
    return bool(sums @ sums > 0.005 * len(values) ** 2 * (centred @ centred) and np.ptp(values))


def marked_rows(dummy: FloatArray) -> int:
    """The number of rows in which a dummy has the rarer of its two values."""
    return min(int(np.count_nonzero(dummy != edge)) for edge in (dummy.min(), dummy.max()))


def pulse_rows(regressors: FloatArray) -> list[int]:
    """The rows in which some column has its only value that differs from the rest."""
    odd = regressors != np.median(regressors[:3], axis=0)
    return odd.argmax(axis=0)[odd.sum(axis=0) == 1].tolist()


def from_first_value(levels: FloatArray, trend: str) -> FloatArray:
    """The `levels` less their first row if a constant takes that up, since levels cancel badly."""
    return levels - (0.0 if trend == "n" else levels[0])
