"""The threshold autoregression with one regime, which a selection may choose."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, cast

from ...base.autoregression_results import autoregression_roles
from ...base.battery import Battery, Tests, rejections
from ...base.dynamic_results import DynamicResults
from ...base.inference import Roles
from ...base.unit_root_laws import linear_ratios
from ...data.sample import Sample
from ...dynamics.recursion import Recursion
from ...dynamics.regressions import regime_coefficients
from ...estimation.estimates import ThresholdStructure
from ...estimation.least_squares import Design, require_rows
from ...estimation.specs.autoregression import Autoregression
from ...estimation.terms import LEVEL
from ...resampling.hypothesis import HypothesisTest
from ...resampling.replications import Replications
from .results import ThresholdARResults


@dataclass(frozen=True)
class LinearAutoregression(Autoregression[ThresholdStructure]):
    """An autoregression with one regime, on the rows that it would have with several."""

    def require_order(self, lags: int) -> None:
        rows = self.rows(lags)
        require_rows(rows.stop - rows.start, len(self.term_names(lags)) + 3)

    def locate(self, lags: int, rows: slice) -> ThresholdStructure:
        self.require_order(lags)
        return ThresholdStructure(lags=lags)

    def design(self, structure: ThresholdStructure, rows: slice) -> Design:
        return self.regression(self.terms(structure.lags, rows).items(), rows)

    def nested_models(self, lags: int) -> Iterator[Design]:
        design = self.design_at(self.locate(lags, self.rows(lags)))
        return iter([design.without([LEVEL]), design])


class LinearResults(DynamicResults):
    """Results of ``ThresholdAR(k_regimes=1)``."""

    _spec: LinearAutoregression
    _title = "Linear autoregression results"

    def test_linearity(self, *args: Any, **kwargs: Any) -> HypothesisTest:
        """The test of this model with two regimes: :meth:`ThresholdARResults.test_linearity`."""
        self._require_own_estimates()
        return cast(ThresholdARResults, self._refit(k_regimes=2)).test_linearity(*args, **kwargs)

    def _recursion(self, ahead: Sample) -> Recursion:
        return regime_coefficients(self._spec, self._estimates, ahead)

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        return autoregression_roles(self._spec, self.lags)

    def _ratios_under_unit_root(self) -> Replications:
        return linear_ratios(self._spec, self.lags)

    def _battery(self) -> Battery:
        return Battery({"Linearity": self.test_linearity}, self._conclusions)

    def _conclusions(self, tests: Tests) -> list[str]:
        return [f"Conclusion at 5%: {rejections(tests)}. For a unit root, use unit_root_table."]
