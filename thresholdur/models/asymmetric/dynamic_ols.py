"""Dynamic OLS (Stock and Watson 1993): a long-run regression whose t-ratios are normal."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from statsmodels.regression.linear_model import RegressionResults

from ... import _options
from ..._types import Columns
from ...base.gap_results import EquilibriumResults
from ...base.inference import Roles
from ...base.linear import as_statsmodels
from ...base.results import Results
from ...data.encoding import decode_index
from ...data.sample import Sample
from ...estimation.covariance import SIEVE
from ...estimation.estimates import Structure
from ...estimation.least_squares import Design, require_rows, weigh
from ...estimation.long_run import choose_bandwidth, long_run_variance
from ...estimation.plausible_roots import rooted_fits
from ...estimation.rivals import rooted_rivals
from ...estimation.specs.base import Regression
from ...estimation.terms import deterministic_terms, leads_and_lags, on_rows


@dataclass(frozen=True)
class _DynamicOLS(Regression[Structure]):
    """The long-run regression, whose lag order is the number of leads and of lags."""

    @property
    def own_regressors(self) -> Columns:
        return self.sample.deterministic_columns

    def coefficients_per_lag(self) -> int:
        return 2 * len(self.sample.stochastic_names)

    def rows(self, lags: int) -> slice:
        first = max(lags + 1, self.sample.exog_start)
        return slice(first, max(self.sample.nobs - lags, first))

    def require_order(self, lags: int) -> None:
        self.locate(lags, self.rows(lags))

    def locate(self, lags: int, rows: slice) -> Structure:
        require_rows(rows.stop - rows.start, (lags + 1) * self.coefficients_per_lag() + 5)
        return Structure(lags=lags)

    def design(self, structure: Structure, rows: slice) -> Design:
        sample = self.sample
        terms = deterministic_terms(self.trend, sample.nobs)
        columns = [(name, values * np.ones(sample.nobs)) for name, values in terms.items()]
        columns = on_rows(columns + sample.columns("exog") + sample.long_run_columns, rows)
        integrated = [*zip(sample.stochastic_names, sample.stochastic.T, strict=True)]
        columns += leads_and_lags(integrated, structure.lags, rows)
        return Design.of(columns, sample.endog[rows], sample.sqrt_weights(rows))


class RelationResults(Results):
    """Results of a model that has a long-run relation."""

    def _long_run_sample(self) -> Sample:
        """The sample with the long-run relation's regressors as exog."""
        raise NotImplementedError

    def dynamic_ols(
        self, leads_lags: int | str = "aic", *, max_lags: int | None = None, bandwidth: Any = None
    ) -> RegressionResults:
        """
        The long-run regression with leads and lags of the regressors' changes (Stock and Watson
        1993), whose standard errors are valid if the series are cointegrated.

        Parameters
        ----------
        leads_lags : int or {"aic", "bic", "hqic"}
            As many leads as lags, beside the current change.
        max_lags : int, optional
            The largest number that a criterion may choose.
        bandwidth : int or {"auto", "l4", "l12"}, optional
            Use Bartlett's long-run variance with so many lags, as other packages do. The default
            comes from an autoregression of the errors, and allows for heteroskedasticity.

        Returns
        -------
        statsmodels RegressionResults

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersSiklos.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> complete = results.dynamic_ols().t_test("infl = 1")
        >>> bool(complete.pvalue > 0.05)
        True
        """
        self._require_own_estimates()
        sample = self._long_run_sample()
        order = _options.lag_order(leads_lags, "leads_lags", max_lags, _options.CRITERIA)
        spec = _DynamicOLS(sample, self._spec.trend, *order)
        structure, design, fit = spec.solve()
        name, labels = sample.endog_names[0], sample.labels(spec.rows(structure.lags))
        results = as_statsmodels(design, name, labels, weighting=self._weighting, cov_type=SIEVE)
        inner = results._results
        inner.leads_lags = structure.lags
        if bandwidth is None:
            count = len(design.names) - (2 * structure.lags + 1) * len(sample.stochastic_names)
            levels, rows = design.with_columns(design.columns[:count]), spec.rows(structure.lags)
            fits = rooted_fits(levels, sample.stochastic[rows], spec.trend)
            inner._answer(Roles(others=levels.names), rooted_rivals(fits, count, len(design.names)))
        else:
            errors = weigh(fit.resid, design.sqrt_weights)
            lags = choose_bandwidth(bandwidth, errors)
            inner.cov_params_default = fit.unscaled_cov * long_run_variance(errors, lags)
            inner.cov_type = "Bartlett"
            inner.cov_kwds["description"] = (
                f"Standard errors use Bartlett's long-run variance with {lags} lags, and take "
                "cointegration as given."
            )
        return results


class BrokenRelationResults(EquilibriumResults, RelationResults):
    """Results of a relation whose level may shift."""

    @property
    def break_date(self) -> Any:
        """The first period of the relation's new level, or None if the model has no break."""
        labels = decode_index(self._structure.break_label)
        return None if labels is None else labels.tolist()[0]

    def _long_run_sample(self) -> Sample:
        sample = self._spec.sample
        if not (columns := self._equilibrium.break_columns):
            return sample
        names, values = zip(*columns, *sample.columns("fixed_long_run"), strict=True)
        return replace(sample, fixed_long_run=np.column_stack(values), fixed_long_run_names=names)
