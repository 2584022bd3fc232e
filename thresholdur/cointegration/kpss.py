"""The KPSS test of cointegration, for any fitted long-run regression."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._ext.plan import FloatArray
from ..inference.hypothesis import Hypotheses, HypothesisTest
from ..inference.long_run import choose_bandwidth, drifts, long_run_variance
from ..inference.resampling import KernelTask, Reps, cached_draws
from ..inference.runner import Runner

_HYPOTHESES = Hypotheses("Cointegration, KPSS", "the series are cointegrated", "they are not")
_GRID, _LIMIT_REPS = 64, 99_999


def kpss(resid: FloatArray, bandwidth: int) -> Any:
    """Along the first axis."""
    sums = np.cumsum(resid, axis=0)
    return (sums * sums).sum(axis=0) / len(resid) ** 2 / long_run_variance(resid, bandwidth)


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


@dataclass(frozen=True)
class _FixedDesign(KernelTask):
    """KPSS statistics of wild or Gaussian errors on the fitted regressors."""

    basis: FloatArray
    resid: FloatArray
    bandwidth: int
    gaussian: bool

    @property
    def work(self) -> float:
        return len(self.resid) * (8 + self.bandwidth)

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        shape = len(self.resid), reps
        if self.gaussian:
            errors = rng.standard_normal(shape)
        else:
            errors = self.resid[:, None] * (1.0 - 2 * rng.integers(2, size=shape, dtype=np.int8))
        return kpss(errors - self.basis @ (self.basis.T @ errors), self.bandwidth)


def limit_draws(trend: str, regressors: int, runner: Runner, reps: Reps) -> FloatArray:
    """From the limit law; without regressors, that of the univariate KPSS test."""
    law = _ShinLimit(trend, regressors)
    return cached_draws(law, lambda: law, runner, reps or _LIMIT_REPS)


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
        method : {"asymptotic", "bootstrap", "simulation"}, optional
            By default Shin's limit law for this number of regressors, evaluated by 99,999
            draws. The others draw wild or Gaussian errors with the regressors, regimes and
            bandwidth held; choose "bootstrap" when the error variance changes over time. If a
            regressor drifts and the model has no trend, the limit law does not apply and the
            default is "simulation".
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
        methods = ("asymptotic", "bootstrap", "simulation")[:: -1 if self._unmodelled_drift else 1]
        method, reps, runner = self._test_options(method, methods, reps, rng, n_jobs, progress)

        def test(rule: Any) -> HypothesisTest:
            lags = choose_bandwidth(rule, self._resid)
            if method == "asymptotic":
                draws = limit_draws(self.model.trend, len(self.model.exog_names), runner, reps)
            else:
                basis = np.linalg.qr(self._design().regressors)[0]
                draws = _FixedDesign(basis, self._resid, lags, method == "simulation").draws(
                    runner, reps
                )
            return _HYPOTHESES.against_draws(
                kpss(self._resid, lags), draws, method, {"bandwidth": lags}
            )

        return by_bandwidth(test, bandwidth)
