"""The KPSS test of cointegration, for any fitted long-run regression."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import FloatArray
from ..base.least_squares import Design
from ..base.search import Problem, fixed_null
from ..base.terms import DETERMINISTIC
from ..inference.hypothesis import Hypotheses, HypothesisTest
from ..inference.long_run import choose_bandwidth, drifts, long_run_variance
from ..inference.resampling import KernelTask, SeriesTask, cached_draws
from ..inference.roots import Records
from .nulls import HeldRegression, persistent_sieve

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
    coefs, innovations = persistent_sieve(resid, trends)
    if search is None:
        basis = np.linalg.qr(design.regressors)[0]
        return HeldRegression(basis, coefs, innovations, partial(_of_residuals, bandwidth))
    null = fixed_null(search, innovations, coefs, search.design.response - resid)
    plan = search.plan._replace(residuals=len(resid))
    return SeriesTask(plan, null, partial(_of_records, bandwidth))


@dataclass(frozen=True)
class _ShinLimit(KernelTask):
    """Shin's (1994) functional, by the midpoint rule, whose error falls with the grid's square."""

    trend: str
    regressors: int
    gaussian = True
    work = 100 * _GRID

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        noise = rng.standard_normal((self.regressors + 1, _GRID, reps))
        time = np.linspace(-1, 1, _GRID)[:, None]
        columns = [time**power for power in range(0 if self.trend == "n" else len(self.trend))]
        columns += [*(noise[1:].cumsum(axis=1) - noise[1:] / 2), noise[0]]
        while len(columns) > 1:
            first = columns[0] / np.sqrt((columns[0] ** 2).sum(axis=0))
            columns = [column - first * (first * column).sum(axis=0) for column in columns[1:]]
        sums = columns[0].cumsum(axis=0) - columns[0] / 2
        # Averaging two grid points loses a quarter of a step's variance at each midpoint.
        return ((sums * sums).sum(axis=0) + _GRID / 4) / _GRID**2


def by_bandwidth(test: Callable[[Any], HypothesisTest], bandwidth: Any) -> Any:
    """One test, or for several bandwidths a table of them."""
    if not isinstance(bandwidth, (list, tuple, range, np.ndarray)):
        return test(bandwidth)
    tests = [test(rule) for rule in bandwidth]
    rows = [{"statistic": t.statistic, "pvalue": t.pvalue, **t.critical_values} for t in tests]
    return pd.DataFrame(rows, pd.Index([t.details["bandwidth"] for t in tests], name="bandwidth"))


class KPSSTest:
    """Mixin of the results of a long-run regression."""

    @property
    def _unmodelled_drift(self: Any) -> bool:
        """A drifting regressor acts as a time trend, which Shin's law then does not allow for."""
        return self.model.trend != "ct" and drifts(self.model._sample.exog)

    def test_cointegration(
        self: Any,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        bandwidth: Any = "auto",
    ) -> Any:
        """
        The KPSS test on the residuals. Its null is cointegration, so rejection denies it.

        Parameters
        ----------
        method : {"bootstrap", "asymptotic", "simulation"}, optional
            By default a wild bootstrap whose errors are as persistent as the residuals; it repeats
            the search and the choice of bandwidth. "asymptotic" is Shin's limit law, evaluated by
            99,999 draws, which does not apply if a regressor drifts and the model has no trend.
            "simulation" draws independent Gaussian errors, with all else held.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        bandwidth : int, {"auto", "l4", "l12"}, or a list of these
            Lags in the long-run variance: by Newey and West's (1994) rule, or the whole part of
            4 or 12 times (n / 100)^(1/4).

        Returns
        -------
        HypothesisTest
            For a list of bandwidths, a DataFrame with a row for each.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.simulate_threshold_cointegration(300, slopes=(2, 1), rng=0)
        >>> results = tur.ThresholdCointegration(data["y"], data["x"], data["z"]).fit()
        >>> list(results.test_cointegration(bandwidth=[4, 8, "l12"]).index)
        [4, 8, 15]
        """
        methods = ("bootstrap", "asymptotic", "simulation")
        method, reps, runner = self._test_options(method, methods, reps, rng, n_jobs, progress)
        model, resid = self.model, self._resid

        def test(rule: Any) -> HypothesisTest:
            lags = choose_bandwidth(rule, resid)
            if method == "asymptotic":
                law = _ShinLimit(model.trend, len(model.exog_names))
                draws = cached_draws(law, lambda: law, runner, reps or _LIMIT_REPS)
            elif method == "simulation":
                basis = np.linalg.qr(self._design().regressors)[0]
                task = HeldRegression(basis, np.empty(0), resid, partial(_of_residuals, lags), True)
                draws = task.draws(runner, reps)
            else:
                trends = len(DETERMINISTIC[model.trend]) + len(model.exog_names)
                wild = kpss_bootstrap(self._design(), resid, trends, rule, self._repeated_search())
                draws = wild.draws(runner, reps)
            return _HYPOTHESES.against_draws(kpss(resid, lags), draws, method, {"bandwidth": lags})

        return by_bandwidth(test, bandwidth)

    def _repeated_search(self) -> Problem | None:
        """What replications search again."""
        return None
