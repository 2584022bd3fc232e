"""A fitted threshold cointegrating regression and its test of a threshold effect."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import _options
from .._arrays import FloatArray
from ..base.least_squares import Design, least_squares, leverage
from ..base.search import Problem, fixed_null
from ..base.sieve import fit_sieve
from ..base.summary import SIGNIFICANCE, TestMethods, Tests
from ..base.threshold_results import ThresholdResults
from ..inference.hypothesis import Hypotheses, HypothesisTest
from ..inference.long_run import choose_bandwidth, long_run_variance
from ..inference.resampling import FIXED_REGRESSOR_POWER, Reps, SeriesTask, sup_wald, wild_scales
from ..inference.runner import Runner
from ..inference.sup_wald import against_sup_wald
from .kpss import by_bandwidth
from .nulls import HeldRegression, steady_sieve
from .regression import LinearCointegration, LongRunResults

_WORDS = "the long-run slopes are the same in both regimes", "they differ"


@dataclass(frozen=True)
class _LongRunRatios:
    """Equation (2.47) of the thesis, for each column of responses: a t-ratio for one regressor,
    and a Wald statistic for several."""

    effects: FloatArray  # orthonormal rows; they give the differences of slopes, standardised
    marks: FloatArray  # the indicator, standardised
    rule: Any

    def bandwidth(self, resid: FloatArray) -> Any:
        return choose_bandwidth(self.rule, (resid.T * self.marks).T)

    def __call__(self, response: FloatArray, resid: FloatArray) -> Any:
        variance = long_run_variance((resid.T * self.marks).T, self.bandwidth(resid))
        ratios = self.effects @ response / np.sqrt(variance)
        return ratios[0] if len(ratios) == 1 else (ratios**2).sum(axis=0)


class ThresholdCointegrationResults(ThresholdResults, LongRunResults):
    """
    Results of :class:`ThresholdCointegration`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.simulate_threshold_cointegration(300, slopes=(2, 1), rng=0)
    >>> results = tur.ThresholdCointegration(data["y"], data["x"], data["z"]).fit()
    >>> list(results.linear.params.index)
    ['const', 'x']
    """

    _title = "Threshold cointegration results"
    _static = True

    @property
    def linear(self) -> Any:
        """The regression without regimes on the same rows, with its own ``test_cointegration``."""
        model = self.model
        options = {"trend": model.trend, "leads_lags": self.leads_lags, "delay": model._delays[-1]}
        linear = LinearCointegration(model._sample, **options)
        linear._formula = model._formula
        cov_kwds = dict(self.cov_kwds)
        if self._structure.get("automatic_bandwidth"):
            del cov_kwds["maxlags"]
        return linear.fit(self.cov_type, cov_kwds, self.use_t)

    @property
    def equilibria(self) -> pd.DataFrame:
        """The long-run coefficients, with a column for each regime."""
        terms = list(self.model._level_terms(slice(0, 0)))
        return pd.DataFrame(self.params[: 2 * len(terms)].reshape(-1, 2), terms, self._regime_names)

    def test_threshold(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        identified: bool = False,
        bandwidth: Any = None,
    ) -> Any:
        """
        Test that the long-run slopes are equal in both regimes; the constants may differ.

        At a given or identified threshold the statistic is a t-ratio (for several regressors a
        Wald statistic) with a long-run variance. After a search it is the classical sup-Wald.

        Parameters
        ----------
        method : {"bootstrap", "asymptotic"}, optional
            By default a wild autoregressive-sieve bootstrap, which repeats any search or choice
            of bandwidth. After a search the limit law needs serially uncorrelated errors. At a
            given threshold, "bootstrap" without a `bandwidth` takes the classical Wald statistic.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        identified : bool
            Treat the estimated threshold as known. Valid only if the constants truly differ.
        bandwidth : int, {"auto", "l4", "l12"}, or a list of these, optional
            For the long-run variance, as in :meth:`test_cointegration`.

        Returns
        -------
        HypothesisTest
            For a list of bandwidths, a DataFrame with a row for each.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.simulate_threshold_cointegration(300, slopes=(2, 1), rng=0)
        >>> results = tur.ThresholdCointegration(data["y"], data["x"], data["z"]).fit()
        >>> results.test_threshold().pvalue
        0.0005
        """
        model = self.model
        methods = ("bootstrap", "asymptotic")[_options.flag(identified, "identified") :]
        classical = method is not None and bandwidth is None
        method, reps, runner = self._test_options(method, methods, reps, rng, n_jobs, progress)
        if identified or not (model._selects or (classical and method == "bootstrap")):
            test = partial(self._long_run_test, method, runner, reps)
            return by_bandwidth(test, "auto" if bandwidth is None else bandwidth)
        if bandwidth is not None:
            raise ValueError("bandwidth needs a given threshold, or identified=True.")
        hypotheses = Hypotheses(f"Threshold, {'sup-' * model._selects}Wald", *_WORDS)
        statistic = self._structure["sup_wald"]
        if method == "asymptotic":
            trim = model.trim if model._searches else None
            return against_sup_wald(
                hypotheses, statistic, len(model.exog_names), trim, len(model._delays)
            )
        return hypotheses.against_draws(statistic, self._sieve_task().draws(runner, reps), method)

    def _long_run_test(
        self, method: str, runner: Runner, reps: Reps, bandwidth: Any
    ) -> HypothesisTest:
        names, below, design = np.array(self._estimates.names), self._codes == 0, self._design()
        contrasts = np.array(
            [1.0 * (names == f"{x}.below") - (names == f"{x}.above") for x in self.model.exog_names]
        )
        inverse = least_squares(design).inverse_factor
        basis = design.regressors @ inverse
        directions, factor = np.linalg.qr((contrasts @ inverse).T)
        effects = np.sign(factor.diagonal())[:, None] * (basis @ directions).T
        ratios = _LongRunRatios(effects, (below - below.mean()) / below.std(), bandwidth)
        # The fit of equal slopes has no effect, and leaving it out keeps large levels harmless.
        resid = self._null_residuals()[1]
        statistic = ratios(resid, self._resid)
        details = {"bandwidth": ratios.bandwidth(self._resid)}
        hypotheses, law = Hypotheses("Threshold, Wald", *_WORDS), stats.chi2(len(contrasts))
        if len(contrasts) == 1:
            hypotheses, law = Hypotheses("Threshold, t", *_WORDS, tail="both"), stats.norm
        if method == "asymptotic":
            return hypotheses.against_scipy(statistic, law, details)
        draws = HeldRegression(basis, *fit_sieve(resid), ratios).draws(runner, reps)
        return hypotheses.against_draws(statistic, draws, method, details)

    def _null_residuals(self) -> tuple[Problem, FloatArray]:
        """The search, and the residuals with common slopes but the regimes' own deterministic
        terms."""
        problem = self.model._as_search(self.model._problem(self.lags, self._rows))
        linear, below = problem.design, self._codes == 0
        columns = list(zip(linear.names, linear.regressors.T, strict=True))
        switching = columns[: problem.plan.switching - problem.plan.tested]
        shifts = [(f"{name}.below", values * below) for name, values in switching]
        return problem, least_squares(Design.of(columns + shifts, linear.response)).resid

    def _sieve_task(self) -> SeriesTask:
        """Samples with common slopes, and errors from an autoregression of the residuals."""
        problem, resid = self._null_residuals()
        coefs, innovations = steady_sieve(resid)
        pull = leverage(problem.design, least_squares(problem.design))
        scales = wild_scales(innovations, pull, FIXED_REGRESSOR_POWER)
        null = fixed_null(problem, scales, coefs, problem.design.response - resid)
        return SeriesTask(problem.plan, null, sup_wald)

    def _repeated_search(self) -> Problem | None:
        model = self.model
        return model._as_search(model._problem(self.lags, self._rows)) if model._selects else None

    def ecm(
        self,
        lags: int | str = 0,
        *,
        regime_adjustment: bool = False,
        drift: bool | None = None,
        max_lags: int | None = None,
        cov_type: str = "nonrobust",
        cov_kwds: dict[str, Any] | None = None,
    ) -> Any:
        """
        Fit the quasi-error-correction model with these equilibria and this threshold.

        Parameters
        ----------
        lags, regime_adjustment, drift, max_lags
            As in :class:`QuasiECM`.
        cov_type, cov_kwds
            As in its ``fit``.

        Returns
        -------
        QuasiECMResults

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.simulate_threshold_cointegration(300, slopes=(2, 1), rng=0)
        >>> results = tur.ThresholdCointegration(data["y"], data["x"], data["z"]).fit()
        >>> list(results.ecm().params.index)
        ['adjustment', 'diff.x', 'switch.x', 'switch.const']
        """
        from .quasi_ecm import QuasiECM  # it builds on this model

        options = {**self.model._get_init_kwds(), "leads_lags": self.leads_lags, "lags": lags}
        options.update(regime_adjustment=regime_adjustment, drift=drift, max_lags=max_lags)
        model = QuasiECM._from_sample(self.model._sample, options)
        model._formula = self.model._formula
        return model.fit(cov_type, cov_kwds)

    def _recursion(self, model: Any) -> Any:
        return replace(super()._recursion(model), chain=self._chain(model))

    def _test_methods(self) -> TestMethods:
        return {**super()._test_methods(), "Threshold": self.test_threshold}

    def _paper_methods(self) -> TestMethods:
        threshold = partial(self.test_threshold, "asymptotic", identified=True)
        return {**super()._paper_methods(), "Threshold": threshold}

    def _paper_note(self) -> str:
        known = " Its threshold test takes the threshold as known."
        return super()._paper_note() + known * self.model._selects

    def _conclusions(self, tests: Tests) -> list[str]:
        if tests["Cointegration"].pvalue <= SIGNIFICANCE:
            verdict = "no cointegration, even with two regimes, so the threshold test is void"
        elif tests["Threshold"].pvalue <= SIGNIFICANCE:
            verdict = "several equilibria: cointegration is not rejected, and equal slopes are"
        else:
            verdict = "linear cointegration: neither cointegration nor equal slopes is rejected"
        bandwidth = tests["Cointegration"].details["bandwidth"]
        return [f"Conclusion at 5%: {verdict}.", f"The KPSS bandwidth is {bandwidth}."]
