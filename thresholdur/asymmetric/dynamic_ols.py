"""Dynamic OLS (Stock and Watson 1993): a long-run regression whose t-ratios are normal."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from statsmodels.regression.linear_model import RegressionResults

from .. import _options
from .._types import Columns, FloatArray
from ..base.linear import as_statsmodels
from ..data.sample import Sample
from ..estimation.estimates import Structure
from ..estimation.least_squares import Design, Fit, basis_of, require_rows, weigh
from ..estimation.long_run import (
    autoregression,
    choose_bandwidth,
    long_run_variance,
    persistent_sieve,
)
from ..estimation.specs.base import Regression
from ..estimation.terms import deterministic_terms, leads_and_lags, on_rows, shifts_level
from ..estimation.weighting import Weighting


@dataclass(frozen=True)
class _DynamicOLS(Regression):
    """The lag order is the number of leads and lags."""

    @property
    def own_regressors(self) -> Columns:
        return self.sample.deterministic_columns

    def coefficients_per_lag(self) -> int:
        return 2 * len(self.sample.stochastic_names)

    def rows(self, lags: int) -> slice:
        first = max(lags + 1, self.sample.exog_start)
        return slice(first, max(self.sample.nobs - lags, first))

    def locate(self, lags: int, rows: slice) -> Structure:
        require_rows(rows.stop - rows.start, (lags + 1) * self.coefficients_per_lag() + 5)
        return {"lags": lags}

    def design(self, structure: Structure, rows: slice) -> Design:
        sample = self.sample
        terms = deterministic_terms(self.trend, sample.nobs)
        columns = [(name, values * np.ones(sample.nobs)) for name, values in terms.items()]
        columns = on_rows(columns + sample.columns("exog") + sample.long_run_columns, rows)
        integrated = [*zip(sample.stochastic_names, sample.stochastic.T, strict=True)]
        columns += leads_and_lags(integrated, structure["lags"], rows)
        return Design.of(columns, sample.endog[rows], sample.roots(rows))


def _sieve_cov(design: Design, fit: Fit) -> FloatArray:
    """The coefficients are sums of the innovations of the errors' autoregression, each with its own
    variance. A kernel's estimate is far too small when the errors are persistent."""
    slow = sum(not np.ptp(values) or shifts_level(values) for _, values in design.columns)
    coefs, innovations = persistent_sieve(fit.resid, slow)
    influence = weigh(basis_of(design, fit), design.roots)
    scores = autoregression(coefs, influence[::-1])[::-1] * innovations[:, None]
    scores = scores @ fit.inverse_factor.T
    return scores.T @ scores * (len(scores) / fit.df_resid)


def dynamic_ols(
    sample: Sample, trend: str, weighting: Weighting | None, leads_lags: Any, max_lags: Any,
    bandwidth: Any,
) -> RegressionResults:  # fmt: skip
    """As statsmodels results, with the sample's weights."""
    order = _options.lag_order(leads_lags, "leads_lags", max_lags, _options.CRITERIA)
    spec = _DynamicOLS(sample, trend, *order)
    structure, design, fit = spec.solve()
    if bandwidth is None:
        cov, kind = _sieve_cov(design, fit), "AR sieve"
        how = "allow for heteroskedastic errors that follow an autoregression"
    else:
        errors = weigh(fit.resid, design.roots)
        lags = choose_bandwidth(bandwidth, errors)
        cov, kind = fit.unscaled_cov * long_run_variance(errors, lags), "Bartlett"
        how = f"use Bartlett's long-run variance with {lags} lags"
    name, labels = sample.endog_names[0], sample.labels(spec.rows(structure["lags"]))
    own = cov, kind, f"Standard errors {how}, and take cointegration as given."
    results = as_statsmodels(design, name, labels, cov=own, weighting=weighting, use_t=False)
    results._results.leads_lags = structure["lags"]
    return results
