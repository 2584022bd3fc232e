"""The Dickey-Fuller and KPSS tests of one series, with wild-bootstrap p-values."""

import math
from functools import partial

import numpy as np

from .._ext.search.plan import LagRule, NullSeries, Plan, Search
from .._types import FloatArray
from ..cointegration.kpss import kpss, kpss_bootstrap
from ..data.sample import Sample
from ..estimation.criteria import choose_lags, default_max_lags, lag_rule
from ..estimation.least_squares import Design, least_squares, require_rows
from ..estimation.long_run import choose_bandwidth
from ..estimation.terms import (
    DETERMINISTIC,
    change,
    deterministic_terms,
    lagged_changes,
    shifted,
    trend_basis,
)
from ..estimation.volatility import fit_null
from ..inference.hypothesis import Hypotheses, HypothesisTest
from ..inference.resampling import Reps, SeriesTask, wild_scales, with_lag_choice
from ..inference.roots import Records
from ..inference.runner import Runner

_ADF = Hypotheses("ADF, t", "the series has a unit root", "it is stationary", "lower")
_KPSS = Hypotheses("KPSS", "the series is stationary", "it has a unit root")


def kpss_test(sample: Sample, trend: str, runner: Runner, reps: Reps) -> tuple[HypothesisTest, int]:
    """The test and its bandwidth."""
    design = Design.of(deterministic_terms(trend, sample.nobs).items(), sample.endog)
    resid = least_squares(design, sample.rounding).resid
    draws = kpss_bootstrap(design, resid, len(design.names), "auto").draws(runner, reps)
    test = _KPSS.against_draws(kpss(resid, "auto"), draws, "bootstrap")
    return test, choose_bandwidth("auto", resid)


def adf_test(
    sample: Sample, trend: str, lags: int | str, max_lags: int | None, runner: Runner, reps: Reps
) -> tuple[HypothesisTest, int]:
    """The test and its lag order. Replications choose theirs again, by any criterion."""
    y, rule = sample.endog - sample.endog[0] * (trend != "n"), None
    if isinstance(lags, str):
        rule = _lag_rule(lags, max_lags, trend, len(y))
        lags = int(choose_lags(rule, y)[0])
    require_rows(len(y) - lags - 1, lags + len(DETERMINISTIC[trend]) + 3)
    design = _dickey_fuller(y, trend, lags)
    statistic = least_squares(design, sample.rounding).t_ratio(0)
    null = design.without(["rho", "trend"])  # the drift is fitted, and left out of the samples
    fit = fit_null(null)
    scales = wild_scales(fit.resid, fit.leverage)
    at_order = partial(_task, y, trend, fit.params[:lags], scales)
    draws = with_lag_choice(at_order, lags, rule).draws(runner, reps)
    return _ADF.against_draws(statistic, draws, "bootstrap"), lags


def _lag_rule(criterion: str, largest: int | None, trend: str, nobs: int) -> LagRule:
    """The ordinary criteria choose as statsmodels' adfuller does, but leave two degrees of
    freedom, which matters up to about 20 rows."""
    terms = len(DETERMINISTIC[trend])
    if largest is None and criterion == "maic":
        largest = default_max_lags(nobs - 1)
    elif largest is None:
        room = min(nobs // 2 - terms - 1, (nobs - terms - 4) // 2)
        largest = max(min(math.ceil(12 * (nobs / 100) ** 0.25), room), 0)
    rows = nobs - largest - 1
    require_rows(rows, largest + terms + 3)
    return lag_rule(criterion, largest, trend_basis(trend, nobs), trend_basis(trend, rows))


def _dickey_fuller(y: FloatArray, trend: str, lags: int) -> Design:
    rows = slice(lags + 1, len(y))
    terms = {"rho": shifted(y, 1, rows), **lagged_changes(y, lags, rows)}
    terms.update(deterministic_terms(trend, len(y) - rows.start))
    return Design.of(terms.items(), change(y, 0, rows))


def _task(
    y: FloatArray, trend: str, lag_coefs: FloatArray, scales: FloatArray, lags: int
) -> SeriesTask:
    """To the kernels it is a threshold regression whose rows are all in the first regime."""
    rows = np.array(_dickey_fuller(y, trend, lags).matrix, order="C")
    rows[:, -1] = 0
    (nobs, width), still = rows.shape, np.zeros(len(scales))
    sources = np.r_[0 : lags + 1, [-1] * (width - lags - 2)].astype(np.intp)
    null = NullSeries(
        rows, sources, y[: len(lag_coefs) + 1], still, still, lag_coefs, scales[:, None],
        np.zeros((1, nobs)), np.arange(nobs)[None], np.empty((0, 2), np.intp),
    )  # fmt: skip
    return SeriesTask(Plan(Search.GIVEN, 1, width - 2, cuts=(1.0,), refit=True), null, _ratio)


def _ratio(records: Records) -> FloatArray:
    moments = records.moments()[1]
    squares, cross = moments[0, 0], moments[0, -1]
    ssr = moments[-1, -1] - cross**2 / squares
    return cross / np.sqrt(squares * ssr / (records.nobs - 1 - records.plan.common))
