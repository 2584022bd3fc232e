"""What the results of autoregressions with any number of regimes have in common."""

from typing import Any

import pandas as pd
from statsmodels.regression.linear_model import RegressionResults

from .. import _options
from .._types import FloatArray, Self
from ..data.sample import Sample
from ..dynamics.recursion import Recursion
from ..dynamics.regressions import switching_recursion
from ..estimation.specs.autoregression import Autoregression
from ..estimation.terms import DETERMINISTIC, LEVEL
from ..resampling.hypothesis import HypothesisTest
from ..stattests.threshold_ar import more_regimes_test, wald_of
from .dynamic_threshold_results import DynamicThresholdResults
from .linear import as_statsmodels, covariance_of


class AutoregressionResults(DynamicThresholdResults):
    """Results of a model that takes `k_regimes`."""

    _spec: Autoregression

    @property
    def linear(self) -> RegressionResults:
        """The autoregression without regimes on the same rows, as statsmodels OLS results. The
        p-values of rho and the deterministic terms would not be valid, and are NaN."""
        spec = self._spec
        blank = (*DETERMINISTIC[spec.trend], LEVEL), "Test for a unit root."
        (design,) = spec.linear_form(self._structure)(spec.sample)
        regression = design, f"diff({spec.names[0]})", spec.sample.labels(self._rows)
        options = covariance_of(self._estimates)
        return as_statsmodels(*regression, *blank, weighting=self._weighting, **options)

    @property
    def level_params(self) -> pd.DataFrame:
        """The coefficients of the same model written in levels, with a column for each regime."""
        return pd.DataFrame(self._spec.level_coefs(self._estimates), self._regime_names).T

    @property
    def _rho(self) -> FloatArray:
        return self._spec.root_weights(self._estimates) @ self.params

    def _nonstandard(self) -> list[str]:
        return self._spec.nonstandard(self._estimates)

    def _regime_columns(self) -> dict[str, Any]:
        return {"1 + rho": 1 + self._rho}

    def _recursion(self, ahead: Sample) -> Recursion:
        return switching_recursion(self._spec, self._estimates, ahead)

    def _regime_counts(self, k_regimes: Any) -> tuple[int, int]:
        return _options.regime_counts(k_regimes, self._spec.rule.count, 5)

    def _with_regimes(self, count: int) -> Self:
        self._require_own_estimates()
        if not self._spec.rule.searches:
            raise ValueError("Comparing numbers of regimes needs threshold='estimate'.")
        try:
            return self if count == self._spec.rule.count else self._refit(k_regimes=count)
        except ValueError as error:
            raise ValueError(
                f"This test must fit the model with {count} regimes. {error}"
            ) from error

    def _test_more_regimes(
        self, fewer: int, more: int, method: Any, *options: Any
    ) -> HypothesisTest:
        run = self._test_options(method, ("bootstrap",), *options)
        small, large = self._with_regimes(fewer), self._with_regimes(more)
        statistic, df = wald_of(small.ssr, large.ssr, large.df_resid), large.df_resid
        return more_regimes_test(small._spec, small._structure, large._spec, statistic, df, run)
