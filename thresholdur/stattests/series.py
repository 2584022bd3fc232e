"""What the tests by name share: their options, the choice of lags and the rule for outliers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from .._ext.search.plan import LagRule
from .._types import Columns, FloatArray
from ..data.sample import Sample
from ..estimation.criteria import default_max_lags, lag_rule
from ..estimation.deterministic import Deterministic
from ..estimation.equilibrium import Equilibrium
from ..estimation.estimates import Structure
from ..estimation.least_squares import PERFECT_FIT, Design, require_rows
from ..estimation.long_run import fit_sieve
from ..estimation.reweighting import settled
from ..estimation.specs.base import Regression
from ..estimation.terms import DETERMINISTIC, LEVEL, deterministic_terms, dickey_fuller_design
from ..estimation.weighting import Weighting
from ..resampling.calibration import calibrate
from ..resampling.hypothesis import Hypotheses
from ..resampling.innovations import NORMALS
from ..resampling.null_models import Independent
from ..resampling.replications import Bootstrap
from ..resampling.runner import Run
from .results import UnitRootTest

STATIONARY = "the series is stationary"  # the null of KPSS


@dataclass(frozen=True)
class DickeyFuller(Regression[Structure]):
    """The Dickey-Fuller regression of a series, or of its residuals on any regressors. Without an
    `order` it is that of KPSS."""

    slow_terms: int = 0  # what a test's breaks or curve count as, in integrated regressors

    @property
    def relates(self) -> bool:
        return bool(self.sample.exog_names)

    @cached_property
    def equilibrium(self) -> Equilibrium:
        return Equilibrium(self.sample, self.trend, integrated=self.relates)

    @property
    def own_regressors(self) -> Columns:
        return []

    @property
    def terms(self) -> Deterministic:
        sqrt_weights = self.sample.sqrt_weights()
        ones = np.ones(self.sample.nobs)
        return Deterministic(self.trend, ones if sqrt_weights is None else sqrt_weights)

    def rows(self, lags: int | None) -> slice:
        return slice(0 if lags is None else lags + 1, self.sample.nobs)

    def lag_series(self) -> FloatArray:
        return self.equilibrium.gap() if self.relates else super().lag_series()

    def at(self, lags: int | None) -> Design:
        sample, count = self.sample, len(DETERMINISTIC[self.trend])
        if lags is None:
            trends = deterministic_terms(self.trend, sample.nobs)
            return Design.of(trends.items(), sample.endog, sample.sqrt_weights())
        require_rows(sample.nobs - lags - 1, lags + count + self.slow_terms + 3)
        trend = "n" if self.relates else self.trend
        return dickey_fuller_design(self.lag_series(), lags, trend, sample.sqrt_weights())

    def require_noise(self, resid: FloatArray) -> None:
        """Refuse a series that its breaks or curve fit exactly."""
        spread = float(np.ptp(self.lag_series()))
        if np.ptp(resid) <= max(1e-7 * spread, 4 * self.sample.rounding):
            raise ValueError(PERFECT_FIT)

    def require_order(self, lags: int) -> None:
        self.at(lags)

    def nested_models(self, lags: int) -> Iterator[Design]:
        design = self.at(lags)
        return iter([design] if lags is None else [design.without([LEVEL]), design])

    def innovations(self, resid: FloatArray) -> FloatArray:
        return fit_sieve(resid)[1] if self.order is None else resid

    def lag_rule(self) -> LagRule | None:
        """The ordinary criteria choose as statsmodels' adfuller and coint do, but leave two degrees
        of freedom, which matters up to about 20 rows."""
        if not isinstance(self.order, str):
            return None
        trend = "n" if self.relates and self.order != "maic" else self.trend
        terms, nobs, largest = len(DETERMINISTIC[trend]), self.sample.nobs, self.max_lags
        if largest is None and self.order == "maic":
            largest = default_max_lags(nobs - 1, name="maic")
        elif largest is None:
            largest = min(math.ceil(12 * (nobs / 100) ** 0.25), nobs // 2 - terms - 1)
        else:
            largest = self.largest_order
        largest = self.admissible_order(largest)
        require_rows(nobs - largest - 1, largest + terms + 3)
        slow, sqrt_weights = (
            self.equilibrium.slow_terms + self.slow_terms,
            self.sample.sqrt_weights(),
        )
        return lag_rule(self.order, largest, trend, nobs, sqrt_weights, regressors=slow)

    def chosen_lags(self) -> int:
        return self.modified_order() if isinstance(self.order, str) else cast(int, self.order)

    def with_weights(self, weights: FloatArray | None) -> DickeyFuller:
        return replace(self, sample=replace(self.sample, weights=weights))

    def weighted(self, weighting: Weighting | None) -> DickeyFuller:
        return self.with_weights(weighting and settled(weighting, self.with_weights).values)


class Series(NamedTuple):
    """The data and the user's options, as a test by name is given them."""

    sample: Sample
    trend: str
    lags: int | str
    max_lags: int | None
    weighting: Weighting | None
    breaks: int = 1
    break_in: str = "level"
    trim: float | None = None
    frequencies: tuple[float, ...] = (1, 2, 3, 4, 5)

    def regression(self) -> DickeyFuller:
        """The Dickey-Fuller regression, with any weights settled."""
        return DickeyFuller(self.sample, self.trend, self.lags, self.max_lags).weighted(
            self.weighting
        )

    def in_levels(self) -> DickeyFuller:
        """Likewise the regression of KPSS, which has no lags."""
        return DickeyFuller(self.sample, self.trend, None, None).weighted(self.weighting)

    @property
    def bandwidth(self) -> int | str:
        """What `lags` means to a test that has a long-run variance in place of lagged changes."""
        return "auto" if isinstance(self.lags, str) else self.lags


class Procedure(NamedTuple):
    """A test up to its calibration. `lags` and `nobs` are those that a table shows."""

    hypotheses: Hypotheses
    statistic: float
    replications: Bootstrap
    spec: DickeyFuller
    lags: int
    nobs: int
    resid: FloatArray  # the series less its fitted trend, breaks, curve or relation
    break_rows: tuple[int, ...] = ()
    frequency: float | None = None

    def gaussian(self) -> Bootstrap:
        """The replications on independent normal shocks, with the variance that weights imply."""
        scales = 1 / self.spec.terms.sqrt_weights
        if self.spec.relates:
            scales = np.outer(scales, np.ones(1 + self.spec.equilibrium.regressors))
        null = Independent(scales, integrated=not self.hypotheses.null.startswith(STATIONARY))
        return replace(self.replications, null=null, innovations=NORMALS)


def run_test(test: Callable[[Series], Procedure], series: Series, run: Run) -> UnitRootTest:
    """Calibrate a test. If the series has outliers, a bootstrap's p-value is that without them."""
    given = test(series)
    spec = given.spec
    if run.method == "simulation":
        outcome = calibrate(given.hypotheses, given.statistic, given.gaussian(), run)
    elif len(spec.outliers.rows):
        steady = series._replace(sample=replace(spec.without_outliers(), weights=None))
        outcome = calibrate(*test(steady)[:3], run)._restated(given.statistic)
    else:
        outcome = calibrate(*given[:3], run)
    return UnitRootTest._of(
        outcome, spec, series.sample.endog - given.resid, given.break_rows,
        lags=given.lags, nobs=given.nobs, frequency=given.frequency,
    )  # fmt: skip
