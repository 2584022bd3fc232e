"""The threshold autoregression with one regime, which a selection may choose."""

from typing import Any, cast

from ...base.battery import Battery, Tests, rejections
from ...base.linear_models import LinearARResults
from ...resampling.hypothesis import HypothesisTest
from .results import ThresholdARResults


class LinearResults(LinearARResults):
    """Results of ``ThresholdAR(k_regimes=1)``."""

    def test_linearity(self, *args: Any, **kwargs: Any) -> HypothesisTest:
        """The test of this model with two regimes: :meth:`ThresholdARResults.test_linearity`."""
        self._require_own_estimates()
        return cast(ThresholdARResults, self._refit(k_regimes=2)).test_linearity(*args, **kwargs)

    def _battery(self) -> Battery:
        return Battery({"Linearity": self.test_linearity}, self._conclusions)

    def _conclusions(self, tests: Tests) -> list[str]:
        return [
            f"Conclusion at 5%: {rejections(tests)}. Advice: for a unit root, use unit_root_table."
        ]
