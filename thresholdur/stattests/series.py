"""What the tests of one series share: its options, its lag choice and the rule for outliers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from .._ext.search.plan import LagRule
from .._types import FloatArray
from ..data.sample import Sample
from ..estimation.criteria import default_max_lags, lag_rule
from ..estimation.estimates import Structure
from ..estimation.least_squares import Design, require_rows
from ..estimation.long_run import fit_sieve
from ..estimation.reweighting import settled
from ..estimation.specs.base import Regression
from ..estimation.terms import DETERMINISTIC, LEVEL, deterministic_terms, dickey_fuller_design
from ..estimation.weighting import Weighting
from ..resampling.calibration import calibrate
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.replications import Replications
from ..resampling.runner import Run


@dataclass(frozen=True)
class DickeyFuller(Regression[Structure]):
    """The Dickey-Fuller regression, or without an `order` that of KPSS."""

    def rows(self, lags: int | None) -> slice:
        return slice(0 if lags is None else lags + 1, self.sample.nobs)

    def at(self, lags: int | None) -> Design:
        sample, count = self.sample, len(DETERMINISTIC[self.trend])
        if lags is None:
            trends = deterministic_terms(self.trend, sample.nobs)
            return Design.of(trends.items(), sample.endog, sample.sqrt_weights())
        require_rows(sample.nobs - lags - 1, lags + count + 3)
        return dickey_fuller_design(self.lag_series(), lags, self.trend, sample.sqrt_weights())

    def require_order(self, lags: int) -> None:
        self.at(lags)

    def nested_models(self, lags: int) -> Iterator[Design]:
        design = self.at(lags)
        return iter([design] if lags is None else [design.without([LEVEL]), design])

    def innovations(self, resid: FloatArray) -> FloatArray:
        return fit_sieve(resid)[1] if self.order is None else resid

    def lag_rule(self) -> LagRule | None:
        """The ordinary criteria choose as statsmodels' adfuller does, but leave two degrees of
        freedom, which matters up to about 20 rows."""
        if not isinstance(self.order, str):
            return None
        terms, nobs, largest = len(DETERMINISTIC[self.trend]), self.sample.nobs, self.max_lags
        if largest is None and self.order == "maic":
            largest = default_max_lags(nobs - 1, name="maic")
        elif largest is None:
            largest = min(math.ceil(12 * (nobs / 100) ** 0.25), nobs // 2 - terms - 1)
        else:
            largest = self.largest_order
        largest = self.admissible_order(largest)
        require_rows(nobs - largest - 1, largest + terms + 3)
        return lag_rule(self.order, largest, self.trend, nobs, self.sample.sqrt_weights())

    def chosen_lags(self) -> int:
        return self.modified_order() if isinstance(self.order, str) else cast(int, self.order)

    def with_weights(self, weights: FloatArray | None) -> DickeyFuller:
        return replace(self, sample=replace(self.sample, weights=weights))

    def weighted(self, weighting: Weighting | None) -> DickeyFuller:
        return self.with_weights(weighting and settled(weighting, self.with_weights).values)


class Series(NamedTuple):
    """The data and the user's options, as a test of one series is given them."""

    sample: Sample
    trend: str
    lags: int | str
    max_lags: int | None
    weighting: Weighting | None

    def regression(self) -> DickeyFuller:
        """The Dickey-Fuller regression, with any weights settled."""
        return DickeyFuller(self.sample, self.trend, self.lags, self.max_lags).weighted(
            self.weighting
        )


class Procedure(NamedTuple):
    """A test up to its calibration. `lags` and `nobs` are those that a table shows."""

    hypotheses: Hypotheses
    statistic: float
    replications: Replications
    lags: int
    nobs: int


def run_test(
    test: Callable[[Series], Procedure], series: Series, run: Run
) -> tuple[HypothesisTest, Procedure]:
    """Calibrate a test. If the series has outliers, the p-value is that without them."""
    given, spec = test(series), DickeyFuller(series.sample, "c", None, None)
    if not len(spec.outliers.rows):
        return calibrate(given.hypotheses, given.statistic, given.replications, run), given
    hypotheses, statistic, replications, *_ = test(series._replace(sample=spec.without_outliers()))
    return calibrate(hypotheses, statistic, replications, run)._restated(given.statistic), given
