"""Linear restrictions on a fit's parameters, as statsmodels' Wald tests take them."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import patsy
from statsmodels.stats.contrast import ContrastResults, WaldTestResults

from .._types import FloatArray


def parsed(names: Sequence[str], hypothesis: Any) -> tuple[FloatArray, FloatArray]:
    """The weights and constants, read by patsy whatever formula engine statsmodels is set to."""
    constraint = patsy.DesignInfo(list(names)).linear_constraint(hypothesis)
    return constraint.coefs, constraint.constants


def usable_cov(
    names: Sequence[str], cov: FloatArray, weights: FloatArray, jointly: bool = False
) -> FloatArray:
    """A covariance matrix whose missing entries do not spoil tests of other parameters. One that
    has no standard error can be tested alone, since its p-value needs none."""
    unknown = np.isnan(np.diag(cov))
    combined = weights if jointly else weights[np.count_nonzero(weights, axis=1) > 1]
    if combined[:, unknown].any():
        listed = ", ".join(np.array(names)[unknown])
        raise ValueError(f"{listed} have no standard errors in this fit; see summary().")
    return np.nan_to_num(cov) + np.diag(1.0 * unknown)


def standardised(
    cov: FloatArray, weights: FloatArray, constants: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Restrictions scaled by their errors, or statsmodels takes unlike sizes for collinearity."""
    errors = np.sqrt(np.einsum("ij,jk,ik->i", weights, cov, weights))[:, None]
    errors[~(errors > 0)] = 1
    return weights / errors, constants / errors


class Contrasts(ContrastResults):
    """A `test` of statsmodels, with the rows that have `answers` taken from those. Each is an
    inference on one coefficient, and the factor that makes the row's effect of it."""

    def __init__(self, test: ContrastResults, values: FloatArray, answers: list[Any]) -> None:
        self.__dict__.update(vars(test))
        self._answers = {row: answer for row, answer in enumerate(answers) if answer}
        pvalues = np.array(test.pvalue, ndmin=1)
        for row, (inference, factor) in self._answers.items():
            pvalues[row] = inference.pvalues(values[[row]] / factor)[0]
        self.pvalue = np.squeeze(pvalues)

    def conf_int(self, alpha: float = 0.05) -> FloatArray:
        limits = super().conf_int(alpha)
        for row, (inference, factor) in self._answers.items():
            limits[row] = np.sort(factor * inference.intervals(alpha)[0])
        return limits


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
    pvalues: FloatArray, df_denom: int | None,
) -> WaldTestResults:  # fmt: skip
    """A row has no p-value if one of its parameters has none. With `df_denom` the tests are F."""
    rows = []
    for _, hypothesis in hypotheses:
        weights, found = parsed(names, hypothesis)[0], test(hypothesis)
        pvalue = math.nan if np.isnan(pvalues[weights.any(axis=0)]).any() else found.pvalue
        rows.append([found.statistic, pvalue, len(weights)])
    terms = [term for term, _ in hypotheses]
    table = pd.DataFrame(rows, terms, ["statistic", "pvalue", "df_constraint"])
    if df_denom is None:
        return WaldTestResults(None, "chi2", None, table=table)
    return WaldTestResults(None, "F", None, table=table.assign(df_denom=df_denom))
