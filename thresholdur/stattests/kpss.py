"""The KPSS test: of one series' stationarity, and of cointegration in a long-run regression."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from .._types import FloatArray
from ..estimation.estimates import ThresholdStructure
from ..estimation.least_squares import Design, least_squares, residuals_on, weigh
from ..estimation.long_run import choose_bandwidth, long_run_variance, persistent_sieve
from ..estimation.search import Problem
from ..estimation.specs.threshold import ThresholdSpec
from ..estimation.terms import DETERMINISTIC, on_rows, shifts_level
from ..resampling.calibration import cached_draws
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.innovations import NORMALS_BY_DATE, SIGNS, Innovations
from ..resampling.null_models import FixedRegressors
from ..resampling.replications import FLOAT_WORK, Bootstrap, Replications
from ..resampling.roots import Records
from ..resampling.runner import Run
from ..resampling.searches import SeriesSearch
from ..resampling.series import fixed_null
from .series import STATIONARY, Procedure, Series

_STATIONARITY = Hypotheses("KPSS", STATIONARY, "it has a unit root")
_COINTEGRATION = Hypotheses("Cointegration, KPSS", "the series are cointegrated", "they are not")
_GRID, _LIMIT_REPS = 64, 99_999


def kpss(resid: FloatArray, bandwidth: Any) -> Any:
    """The KPSS statistic along the first axis, at a bandwidth or by a rule for each column's."""
    sums, lags = np.cumsum(resid, axis=0), choose_bandwidth(bandwidth, resid)
    squares = np.einsum("t...,t...->...", sums, sums)
    return squares / len(resid) ** 2 / long_run_variance(resid, lags)


def _of_records(bandwidth: Any, records: Records) -> FloatArray:
    return kpss(records.residuals, bandwidth)


def _held_regression(
    design: Design, null: FixedRegressors, bandwidth: Any, innovations: Innovations = SIGNS
) -> Bootstrap:
    """The statistic of the residuals of the `null`'s errors on the design's regressors."""
    basis = np.linalg.qr(design.weighted.regressors)[0]
    sqrt_weights = design.sqrt_weights if innovations == SIGNS else None  # normal ones are weighted

    def statistic(errors: FloatArray) -> FloatArray:
        return kpss(residuals_on(basis, weigh(errors, sqrt_weights)), bandwidth)

    return Bootstrap(null, statistic, 2 * FLOAT_WORK * len(basis), innovations)


def _bootstrap(
    design: Design, resid: FloatArray, trends: int, bandwidth: Any, search: Problem | None = None
) -> Replications:
    """Wild samples with errors as persistent as `resid`, each with its own bandwidth and any
    `search` repeated. `trends` counts the integrated and deterministic regressors."""
    coefs, innovations = persistent_sieve(resid, trends, longer=True)
    if search is None:
        return _held_regression(design, FixedRegressors(innovations, None, coefs), bandwidth)
    process = fixed_null(search, innovations, coefs, search.design.response - resid)
    plan = search.plan._replace(residuals=len(resid))
    return SeriesSearch(plan, process, partial(_of_records, bandwidth))


def stationarity(series: Series) -> Procedure:
    """The KPSS test of one series. The `lags` that it reports are the bandwidth."""
    spec = series.in_levels()
    design = spec.at(None)
    resid = least_squares(design, series.sample.rounding).resid
    errors = weigh(resid, design.sqrt_weights)
    lags = choose_bandwidth(series.bandwidth, errors)
    bootstrap = cast(Bootstrap, _bootstrap(design, resid, len(design.names), series.bandwidth))
    return Procedure(_STATIONARITY, kpss(errors, lags), bootstrap, spec, lags, len(errors), resid)


def _shin_functional(trend: str, steps: Sequence[Sequence[float]], noise: FloatArray) -> FloatArray:
    """Shin's (1994) limit by the midpoint rule, whose error falls with the grid's square. `noise`
    has a grid's rows for the error, then for each regressor. `steps` are more terms on the grid."""
    noise, time = noise.reshape(-1, _GRID, noise.shape[1]), np.linspace(-1, 1, _GRID)[:, None]
    columns: list[FloatArray] = [time**power for power in range(len(DETERMINISTIC[trend]))]
    columns += [np.array(step)[:, None] for step in steps]
    columns += [*(noise[1:].cumsum(axis=1) - noise[1:] / 2), noise[0]]
    while len(columns) > 1:
        first = columns[0] / np.sqrt((columns[0] ** 2).sum(axis=0))
        columns = [column - first * (first * column).sum(axis=0) for column in columns[1:]]
    sums = columns[0].cumsum(axis=0) - columns[0] / 2
    # Averaging two grid points loses a quarter of a step's variance at each midpoint.
    return ((sums * sums).sum(axis=0) + _GRID / 4) / _GRID**2


def _shin_draws(trend: str, regressors: int, slow: list[FloatArray], run: Run) -> FloatArray:
    on_grid = (v[np.linspace(0, len(v) - 1, 2 * _GRID + 1)[1::2].round().astype(int)] for v in slow)
    steps = tuple(dict.fromkeys(tuple(values.tolist()) for values in on_grid if np.ptp(values)))
    noise = FixedRegressors(np.ones((regressors + 1) * _GRID))
    law = Bootstrap(noise, partial(_shin_functional, trend, steps), 100 * _GRID, NORMALS_BY_DATE)
    form = "Shin", trend, regressors, steps
    return cached_draws(form, lambda: law, run.by_default(_LIMIT_REPS))


def by_bandwidth(test: Callable[..., HypothesisTest], bandwidth: Any) -> Any:
    """One test, or for several bandwidths a table of them."""
    if not isinstance(bandwidth, (list, tuple, range, np.ndarray)):
        return test(bandwidth=bandwidth)
    tests = [test(bandwidth=rule) for rule in bandwidth]
    rows = [{"statistic": t.statistic, "pvalue": t.pvalue, **t.critical_values} for t in tests]
    return pd.DataFrame(rows, pd.Index([t.details["bandwidth"] for t in tests], name="bandwidth"))


def cointegration_test(
    spec: ThresholdSpec,
    structure: ThresholdStructure,
    resid: FloatArray,
    run: Run,
    bandwidth: Any,
) -> HypothesisTest:
    """The KPSS test on the residuals of a long-run regression."""
    design = spec.design_at(structure)
    errors = weigh(resid, design.sqrt_weights)
    lags, regressors = choose_bandwidth(bandwidth, errors), len(spec.sample.stochastic_names)
    rows = spec.rows(structure.lags)
    slow = [v for _, v in on_rows(spec.sample.deterministic_columns, rows) if shifts_level(v)]
    if run.method == "asymptotic":
        draws = _shin_draws(spec.trend, regressors, slow, run)
    elif run.method == "simulation":
        noise = FixedRegressors(np.ones(len(resid)))
        draws = _held_regression(design, noise, lags, NORMALS_BY_DATE).draws(run)
    else:
        trends = len(DETERMINISTIC[spec.trend]) + regressors + len(slow)
        search = spec.problem_at(structure.lags).as_search() if spec.selects else None
        draws = _bootstrap(design, resid, trends, bandwidth, search).draws(run)
    return _COINTEGRATION.against_draws(kpss(errors, lags), draws, run.method, {"bandwidth": lags})
