"""What the results of autoregressions with any number of regimes have in common."""

from typing import Any

import pandas as pd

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
from .inference import Roles
from .linear_models import LinearAR


def autoregression_roles(spec: Autoregression, lags: int) -> Roles:
    names = {term: [*dict.fromkeys(own)] for term, own in spec.param_names(lags).items()}
    levels = [name for term in DETERMINISTIC[spec.trend] for name in names[term]]
    searched = spec.switching_terms(lags) if spec.selects and spec.rule.count > 1 else []
    return Roles(names[LEVEL], levels, [names[term] for term in searched])


class AutoregressionResults(DynamicThresholdResults):
    """Results of a model that takes `k_regimes`."""

    _spec: Autoregression

    def _linear_model(self) -> LinearAR:
        return LinearAR.beside(self)

    @property
    def level_params(self) -> pd.DataFrame:
        """The coefficients of the same model written in levels, with a column for each regime."""
        return pd.DataFrame(self._spec.level_coefs(self._estimates), self._regime_names).T

    @property
    def _rho(self) -> FloatArray:
        return self._spec.root_weights(self._estimates) @ self.params

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        return autoregression_roles(self._spec, self.lags)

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
