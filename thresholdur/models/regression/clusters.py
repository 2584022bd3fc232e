"""Clustered errors of coefficients that one or two clusters decide, as in a small regime."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._types import FloatArray
from ...estimation.effects import group_sums
from ...estimation.estimates import Estimates
from ...estimation.influence import RobustFit
from ...estimation.least_squares import Design

FEWEST_CLUSTERS = 3


def effective_clusters(fit: RobustFit, groups: Any) -> FloatArray:
    """For each coefficient, the number of equal clusters that would share its variance as unevenly
    as these do. Of several columns of `groups`, the coarsest counts."""
    counts = []
    for column in np.reshape(groups, (len(fit.influence), -1)).T:
        shares = group_sums(pd.factorize(column)[0], fit.influence**2)
        counts.append(shares.sum(axis=0) ** 2 / (shares**2).sum(axis=0))
    return np.min(counts, axis=0)


def with_floor(estimates: Estimates, design: Design, groups: Any) -> Estimates:
    """A cluster's residuals sum to zero along a coefficient that it alone decides, so the clustered
    error vanishes. With so few clusters, it is at least the HC3 error."""
    fit = RobustFit.of([design])
    few = effective_clusters(fit, groups) < FEWEST_CLUSTERS
    shortfall = np.maximum(fit.errors**2 - np.diag(estimates.cov), 0)
    return replace(estimates, cov=estimates.cov + np.diag(few * shortfall))
