"""What a look at the series adds to a conclusion that rests on p-values."""

from __future__ import annotations

import math

from .._arrays import FloatArray
from ..inference.long_run import drifts
from .least_squares import Design, least_squares
from .terms import change, deterministic_terms, lagged_changes, shifted

_EXPLOSIVE_RATIO = 2.0  # a walk without drift all but never reaches it


def is_explosive(series: FloatArray, trend: str, lags: int) -> bool:
    """Whether the linear root is clearly above one, by its heteroskedasticity-robust t-ratio."""
    rows = slice(lags + 1, len(series))
    terms = deterministic_terms("ct" if trend == "ct" else "c", len(series) - rows.start)
    terms.update(lagged_changes(series, lags, rows), rho=shifted(series, 1, rows) - series[0])
    design = Design.of(terms.items(), change(series, 0, rows))
    try:
        fit = least_squares(design)
    except ValueError:  # an exact trend, which only a model without a constant can have fitted
        return False
    scores = design.regressors @ fit.inverse_factor[:, -1] * fit.resid
    error = abs(fit.inverse_factor[-1, -1]) * math.sqrt(scores @ scores)
    return bool(fit.params[-1] > _EXPLOSIVE_RATIO * error)


def growth_notes(
    series: FloatArray, trend: str, lags: int, subject: str, takes_trend: bool = True
) -> list[str]:
    """Why `series` may fail to revert, other than a plain unit root."""
    notes = []
    if is_explosive(series, trend, lags):
        notes.append(
            f"The {subject} looks explosive: beside a constant its root is clearly above one, "
            "which is no evidence against a unit root. If it grows exponentially, take logs."
        )
    if trend != "ct" and drifts(series[:, None]):
        cure = "use trend='ct'" if takes_trend else "detrend it first"
        notes.append(f"The {subject} drifts; {cure}.")
    return notes
