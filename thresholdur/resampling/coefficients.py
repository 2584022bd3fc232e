"""Coefficients as a frame, and p-values for those whose regimes a search has chosen."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from .._types import FloatArray

REPS = 999
_COLUMNS = ["estimate", "std_error", "statistic", "pvalue", "lower", "upper"]


def tidy_coefficients(names: Sequence[str], figures: FloatArray) -> pd.DataFrame:
    """A frame from rows of the estimate, its error, their ratio, its p-value and two bounds."""
    frame = pd.DataFrame(figures, pd.Index(names, name="term"), _COLUMNS)
    # Without a p-value, an interval would be a test in disguise.
    frame.loc[frame["pvalue"].isna(), ["lower", "upper"]] = np.nan
    return frame


def by_bootstrap(
    params: FloatArray, errors: FloatArray, ratios: FloatArray, alpha: float
) -> FloatArray:
    """P-values of zero and symmetric intervals, as three columns. `ratios` are the refits'
    departures from `params`, each over its own standard error."""
    sizes = np.sort(np.abs(ratios), axis=0)
    pvalues = (1 + (sizes >= np.abs(params / errors)).sum(axis=0)) / (1 + len(sizes))
    from_top = int(alpha * (len(sizes) + 1) + 1e-9)
    margins = errors * (sizes[-from_top] if from_top else np.inf)
    return np.column_stack([pvalues, params - margins, params + margins])


def by_normal_law(params: FloatArray, errors: FloatArray, alpha: float) -> FloatArray:
    """P-values of zero and intervals, as three columns, at a threshold that is taken as known."""
    margins = special.ndtri(1 - alpha / 2) * errors
    pvalues = 2 * special.ndtr(-np.abs(params / errors))
    return np.column_stack([pvalues, params - margins, params + margins])


def most_cautious(figures: Sequence[FloatArray]) -> FloatArray:
    """The largest p-value, and the interval that spans all the others. Where the sign itself
    differs, that interval holds zero at every level."""
    pvalues, lower, upper = np.transpose(figures)
    with np.errstate(invalid="ignore"):  # an unbounded interval has no centre
        centres = lower + upper
    both_signs = (centres < 0).any(axis=1) & (centres > 0).any(axis=1)
    pvalue = np.where(both_signs, 1, pvalues.max(axis=1))
    return np.column_stack([pvalue, lower.min(axis=1), upper.max(axis=1)])
