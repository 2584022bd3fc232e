"""The KPSS test of cointegration, for any fitted long-run regression."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._types import FloatArray
from ..estimation.least_squares import Design, weigh
from ..estimation.long_run import choose_bandwidth, long_run_variance, persistent_sieve
from ..estimation.search import Problem
from ..estimation.structure import ThresholdStructure
from ..estimation.terms import DETERMINISTIC, on_rows, shifts_level
from ..models.cointegration.nulls import HeldRegression
from ..models.cointegration.specs import LongRun
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.replications import KernelTask, SeriesTask, cached_draws
from ..resampling.roots import Records
from ..resampling.runner import Run
from ..resampling.series import fixed_null

_HYPOTHESES = Hypotheses("Cointegration, KPSS", "the series are cointegrated", "they are not")
_GRID, _LIMIT_REPS = 64, 99_999


def kpss(resid: FloatArray, bandwidth: Any) -> Any:
    """Along the first axis, with a bandwidth or the rule that chooses each column's."""
    sums, lags = np.cumsum(resid, axis=0), choose_bandwidth(bandwidth, resid)
    squares = np.einsum("t...,t...->...", sums, sums)
    return squares / len(resid) ** 2 / long_run_variance(resid, lags)


def _of_residuals(bandwidth: Any, errors: FloatArray, resid: FloatArray) -> FloatArray:
    return kpss(resid, bandwidth)


def _of_records(bandwidth: Any, records: Records) -> FloatArray:
    return kpss(records.residuals, bandwidth)


def kpss_bootstrap(
    design: Design, resid: FloatArray, trends: int, bandwidth: Any, search: Problem | None = None
) -> KernelTask:
    """Wild samples with errors as persistent as `resid`, each with its own bandwidth and any
    `search` repeated. `trends` counts the integrated and deterministic regressors."""
    coefs, innovations = persistent_sieve(resid, trends, longer=True)
    if search is None:
        basis = np.linalg.qr(design.weighted.regressors)[0]
        statistic = partial(_of_residuals, bandwidth)
        return HeldRegression(basis, coefs, innovations, statistic, design.sqrt_weights)
    null = fixed_null(search, innovations, coefs, search.design.response - resid)
    plan = search.plan._replace(residuals=len(resid))
    return SeriesTask(plan, null, partial(_of_records, bandwidth))


@dataclass(frozen=True)
class _ShinLimit(KernelTask):
    """Shin's (1994) functional, by the midpoint rule, whose error falls with the grid's square."""

    trend: str
    regressors: int
    steps: tuple[tuple[float, ...], ...] = ()  # further deterministic terms, on the grid
    gaussian = True
    work = 100 * _GRID

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        noise = rng.standard_normal((self.regressors + 1, _GRID, reps))
        time = np.linspace(-1, 1, _GRID)[:, None]
        columns = [time**power for power in range(0 if self.trend == "n" else len(self.trend))]
        columns += [np.array(step)[:, None] for step in self.steps]
        columns += [*(noise[1:].cumsum(axis=1) - noise[1:] / 2), noise[0]]
        while len(columns) > 1:
            first = columns[0] / np.sqrt((columns[0] ** 2).sum(axis=0))
            columns = [column - first * (first * column).sum(axis=0) for column in columns[1:]]
        sums = columns[0].cumsum(axis=0) - columns[0] / 2
        # Averaging two grid points loses a quarter of a step's variance at each midpoint.
        return ((sums * sums).sum(axis=0) + _GRID / 4) / _GRID**2


def by_bandwidth(test: Callable[..., HypothesisTest], bandwidth: Any) -> Any:
    """One test, or for several bandwidths a table of them."""
    if not isinstance(bandwidth, (list, tuple, range, np.ndarray)):
        return test(bandwidth=bandwidth)
    tests = [test(bandwidth=rule) for rule in bandwidth]
    rows = [{"statistic": t.statistic, "pvalue": t.pvalue, **t.critical_values} for t in tests]
    return pd.DataFrame(rows, pd.Index([t.details["bandwidth"] for t in tests], name="bandwidth"))


def cointegration_test(
    spec: LongRun, structure: ThresholdStructure, resid: FloatArray, run: Run, bandwidth: Any
) -> HypothesisTest:
    """The KPSS test on the residuals of a long-run regression."""
    method, reps, runner = run
    design = spec.design_at(structure)
    errors = weigh(resid, design.sqrt_weights)
    lags, regressors = choose_bandwidth(bandwidth, errors), len(spec.sample.stochastic_names)
    rows = spec.rows(structure.lags)
    slow = [v for _, v in on_rows(spec.sample.deterministic_columns, rows) if shifts_level(v)]
    if method == "asymptotic":
        grid = np.linspace(0, len(resid) - 1, 2 * _GRID + 1)[1::2].round().astype(int)
        steps = (tuple(v[grid].tolist()) for v in slow if np.ptp(v[grid]))
        law = _ShinLimit(spec.trend, regressors, tuple(dict.fromkeys(steps)))
        draws = cached_draws(law, lambda: law, runner, reps or _LIMIT_REPS)
    elif method == "simulation":
        basis = np.linalg.qr(design.weighted.regressors)[0]
        task = HeldRegression(basis, np.empty(0), resid, partial(_of_residuals, lags), None, True)
        draws = task.draws(runner, reps)
    else:
        trends = len(DETERMINISTIC[spec.trend]) + regressors + len(slow)
        search = spec.problem_at(structure.lags).as_search() if spec.selects else None
        wild = kpss_bootstrap(design, resid, trends, bandwidth, search)
        draws = wild.draws(runner, reps)
    return _HYPOTHESES.against_draws(kpss(errors, lags), draws, method, {"bandwidth": lags})
