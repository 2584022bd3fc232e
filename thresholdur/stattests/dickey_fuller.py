"""The Dickey-Fuller and KPSS tests of one series, with wild-bootstrap p-values."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from .._ext.search.plan import LagRule, NullSeries, Plan, Search
from .._types import FloatArray
from ..data.sample import Sample
from ..estimation.criteria import default_max_lags, lag_rule
from ..estimation.least_squares import Design, least_squares, require_rows, weigh
from ..estimation.long_run import choose_bandwidth, fit_sieve
from ..estimation.reweighting import settled
from ..estimation.specs.base import Regression
from ..estimation.terms import DETERMINISTIC, change, deterministic_terms, lagged_changes, shifted
from ..estimation.volatility import fit_null, not_explosive
from ..estimation.weighting import Weighting
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.replications import Reps, SeriesTask, wild_scales, with_lag_choice
from ..resampling.roots import Records
from ..resampling.runner import MIN_REPS, Runner
from .kpss import kpss, kpss_bootstrap

_ADF = Hypotheses("ADF, t", "the series has a unit root", "it is stationary", "lower")
_KPSS = Hypotheses("KPSS", "the series is stationary", "it has a unit root")


@dataclass(frozen=True)
class _Linear(Regression):
    """The Dickey-Fuller regression, or without an `order` that of KPSS."""

    def rows(self, lags: int | None) -> slice:
        return slice(0 if lags is None else lags + 1, self.sample.nobs)

    def at(self, lags: int | None) -> Design:
        sample, rows = self.sample, self.rows(lags)
        trends = deterministic_terms(self.trend, rows.stop - rows.start)
        if lags is None:
            return Design.of(trends.items(), sample.endog, sample.sqrt_weights())
        require_rows(rows.stop - rows.start, lags + len(trends) + 3)
        y = self.lag_series()
        terms = {"rho": shifted(y, 1, rows), **lagged_changes(y, lags, rows), **trends}
        return Design.of(terms.items(), change(y, 0, rows), sample.sqrt_weights(rows))

    def require_order(self, lags: int) -> None:
        self.at(lags)

    def nested_models(self, lags: int) -> Iterator[Design]:
        design = self.at(lags)
        return iter([design] if lags is None else [design.without(["rho"]), design])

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

    def with_weights(self, weights: FloatArray | None) -> _Linear:
        return replace(self, sample=replace(self.sample, weights=weights))

    def weighted(self, weighting: Weighting | None) -> _Linear:
        return self.with_weights(weighting and settled(weighting, self.with_weights).values)


def _net_of_outliers(
    test: Callable[[Sample, Runner, Reps], tuple[HypothesisTest, int]], sample: Sample,
    runner: Runner, reps: Reps,
) -> tuple[HypothesisTest, int]:  # fmt: skip
    """As for the models' tests."""
    spec = _Linear(sample, "c", None, None)
    if not len(spec.outliers.rows):
        return test(sample, runner, reps)
    own, lags = test(sample, runner, MIN_REPS)
    return test(spec.without_outliers(), runner, reps)[0]._restated(own.statistic), lags


def kpss_test(
    sample: Sample, trend: str, weighting: Weighting | None, runner: Runner, reps: Reps
) -> tuple[HypothesisTest, int]:
    """The test and its bandwidth."""
    return _net_of_outliers(partial(_kpss, trend, weighting), sample, runner, reps)


def _kpss(
    trend: str, weighting: Weighting | None, sample: Sample, runner: Runner, reps: Reps
) -> tuple[HypothesisTest, int]:
    design = _Linear(sample, trend, None, None).weighted(weighting).at(None)
    resid = least_squares(design, sample.rounding).resid
    draws = kpss_bootstrap(design, resid, len(design.names), "auto").draws(runner, reps)
    errors = weigh(resid, design.sqrt_weights)
    test = _KPSS.against_draws(kpss(errors, "auto"), draws, "bootstrap")
    return test, choose_bandwidth("auto", errors)


def adf_test(
    sample: Sample, trend: str, order: int | str, max_lags: int | None,
    weighting: Weighting | None, runner: Runner, reps: Reps,
) -> tuple[HypothesisTest, int]:  # fmt: skip
    """The test and its lag order. Replications choose theirs again, by any criterion."""
    return _net_of_outliers(partial(_adf, trend, order, max_lags, weighting), sample, runner, reps)


def _adf(
    trend: str, order: int | str, max_lags: int | None, weighting: Weighting | None,
    sample: Sample, runner: Runner, reps: Reps,
) -> tuple[HypothesisTest, int]:  # fmt: skip
    spec = _Linear(sample, trend, order, max_lags).weighted(weighting)
    lags, rule = spec.chosen_lags(), spec.lag_rule()
    statistic = least_squares(spec.at(lags), sample.rounding).t_ratio(0)
    order = spec.null_order(lags)
    # The drift is fitted, and left out of the samples.
    fit = fit_null(spec.at(order).without(["rho", "trend"]))
    scales = wild_scales(fit.resid, fit.leverage)
    at_order = partial(_task, spec, not_explosive(fit.params[:order], sample.nobs), scales)
    draws = with_lag_choice(at_order, lags, rule).draws(runner, reps)
    return _ADF.against_draws(statistic, draws, "bootstrap"), lags


def _task(spec: _Linear, lag_coefs: FloatArray, scales: FloatArray, lags: int) -> SeriesTask:
    """To the kernels it is a threshold regression whose rows are all in the first regime."""
    design, y = spec.at(lags), spec.lag_series()
    rows = np.array(design.matrix, order="C")
    rows[:, -1] = 0
    (nobs, width), still = rows.shape, np.zeros(len(scales))
    sources = np.r_[0 : lags + 1, [-1] * (width - lags - 2)].astype(np.intp)
    null = NullSeries(
        y[: len(lag_coefs) + 1], still, still, lag_coefs, scales[:, None], rows, sources,
        np.zeros((1, nobs)), np.arange(nobs)[None], np.empty((0, 2), np.intp), design.sqrt_weights,
    )  # fmt: skip
    return SeriesTask(Plan(Search.GIVEN, 1, width - 2, cuts=(1.0,), refit=True), null, _ratio)


def _ratio(records: Records) -> FloatArray:
    moments = records.moments()[1]
    squares, cross = moments[0, 0], moments[0, -1]
    ssr = moments[-1, -1] - cross**2 / squares
    return cross / np.sqrt(squares * ssr / (records.nobs - 1 - records.plan.common))
