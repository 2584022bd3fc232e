"""Linear restrictions on a fit's parameters, as statsmodels' Wald tests take them."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import patsy
from statsmodels.stats.contrast import WaldTestResults

from .._types import FloatArray


def parsed(names: Sequence[str], hypothesis: Any) -> tuple[FloatArray, FloatArray]:
    """The weights and constants, read by patsy whatever formula engine statsmodels is set to."""
    constraint = patsy.DesignInfo(list(names)).linear_constraint(hypothesis)
    return constraint.coefs, constraint.constants


def from_text(names: Sequence[str], hypothesis: Any) -> Any:
    """Parse a hypothesis that is written as text, and leave any other as it is."""
    texts = [hypothesis] if isinstance(hypothesis, str) else hypothesis
    written = isinstance(texts, list) and all(isinstance(text, str) for text in texts)
    return parsed(names, texts) if written else hypothesis


def usable_cov(names: Sequence[str], cov: FloatArray, hypothesis: Any, given: Any) -> Any:
    """A covariance matrix whose missing entries do not spoil tests of other parameters."""
    unknown = np.isnan(np.diag(cov))
    if given is not None or not unknown.any():
        return given
    weights = np.atleast_2d(hypothesis[0] if isinstance(hypothesis, tuple) else hypothesis)
    if weights[:, unknown].any():
        listed = ", ".join(np.array(names)[unknown])
        raise ValueError(f"{listed} have no standard errors in this fit; see summary().")
    return np.nan_to_num(cov)


def standardised(names: Sequence[str], cov: FloatArray, hypothesis: Any) -> Any:
    """Restrictions scaled by their errors, or statsmodels takes unlike sizes for collinearity."""
    weights, constants = parsed(names, hypothesis)
    errors = np.sqrt(np.einsum("ij,jk,ik->i", weights, cov, weights))[:, None]
    errors[~(errors > 0)] = 1
    return weights / errors, constants / errors


def by_term(
    names: Sequence[str], formula: bool, skip_single: bool, combined: Sequence[str]
) -> list[tuple[str, FloatArray]]:
    """Hypotheses that each parameter is zero, or all the columns of a `formula`'s term; then that
    all the parameters are zero whose name holds a given one of `combined`."""
    terms = np.array([re.sub(r"\[[^][]*\](?=$|[:.])", "", n) if formula else n for n in names])
    groups = [(term, terms == term) for term in dict.fromkeys(terms.tolist())]
    if skip_single:
        groups = [(term, chosen) for term, chosen in groups if chosen.sum() > 1]
    for part in combined:
        groups.append((part, np.char.find(terms, part) >= 0))
        if not groups[-1][1].any():
            raise ValueError(f"No parameter has {part!r} in its name.")
    return [(term, np.eye(len(names))[chosen]) for term, chosen in groups]


def wald_table(
    names: Sequence[str], hypotheses: list[tuple[str, Any]], test: Callable[[Any], Any],
    bse: FloatArray, pvalues: FloatArray, df_denom: int | None,
) -> WaldTestResults:  # fmt: skip
    """A row has no p-value if one of its parameters has none. With `df_denom` the tests are F."""
    rows = []
    for _, hypothesis in hypotheses:
        weights = parsed(names, hypothesis)[0]
        involved, statistic, pvalue = weights.any(axis=0), math.nan, math.nan
        if not np.isnan(bse[involved]).any():
            found = test(hypothesis)
            statistic = found.statistic
            pvalue = math.nan if np.isnan(pvalues[involved]).any() else found.pvalue
        rows.append([statistic, pvalue, len(weights)])
    terms = [term for term, _ in hypotheses]
    table = pd.DataFrame(rows, terms, ["statistic", "pvalue", "df_constraint"])
    if df_denom is None:
        return WaldTestResults(None, "chi2", None, table=table)
    return WaldTestResults(None, "F", None, table=table.assign(df_denom=df_denom))
