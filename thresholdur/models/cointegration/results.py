"""A fitted threshold cointegrating regression and its test of a threshold effect."""

from functools import partial
from typing import Any

import pandas as pd

from ... import _options
from ..._types import FloatArray
from ...base.battery import Battery, Premise, Tests
from ...base.model import MODELS
from ...base.outliers import with_and_without_outliers
from ...base.threshold_results import ThresholdResults
from ...estimation.covariance import ROBUST
from ...resampling.calibration import calibrate
from ...resampling.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ...stattests.kpss import by_bandwidth
from ...stattests.sup_wald import against_sup_wald
from .regression import LinearCointegration, LongRunResults
from .slopes import EQUAL_SLOPES, equal_slopes_bootstrap, linearity_test, long_run_test


class ThresholdCointegrationResults(LongRunResults, ThresholdResults):
    """
    Results of :class:`ThresholdCointegration`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.simulate_threshold_cointegration(300, slopes=(2, 1), rng=0)
    >>> results = tur.ThresholdCointegration(data["y"], data["x"], data["z"]).fit()
    >>> list(results.linear.params.index)
    ['const', 'x', 'diff.x.L0']
    """

    _test_of_regimes = "test_threshold() or test_linearity()"
    _title = "Threshold cointegration results"

    def _linear_model(self) -> LinearCointegration:
        spec, delay = self._spec, self._spec.rule.delays[-1]
        options = {"trend": spec.trend, "leads_lags": self.leads_lags, "delay": delay}
        return LinearCointegration._from_sample(spec.sample, self.model._formula, **options)

    @property
    def equilibria(self) -> pd.DataFrame:
        """The long-run coefficients, with a column for each regime."""
        return self._spec.coefficients(self.params)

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
            of bandwidth. After a search the limit law needs serially uncorrelated errors.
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
        options = method, reps, rng, n_jobs, progress
        return by_bandwidth(partial(self._test_slopes, *options, identified=identified), bandwidth)

    @with_and_without_outliers
    def _test_slopes(
        self, method: Any, reps: Any, rng: Any, n_jobs: Any = None, progress: Any = None, *,
        identified: Any, bandwidth: Any,
    ) -> HypothesisTest:  # fmt: skip
        spec, rule = self._spec, self._spec.rule
        identified = _options.flag(identified, "identified")
        methods = ("asymptotic",) if identified else ("bootstrap", "asymptotic")
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        if identified or not spec.selects:
            bandwidth = "auto" if bandwidth is None else bandwidth
            return long_run_test(spec, self._structure, self._resid, run, bandwidth)
        if bandwidth is not None:
            raise ValueError("bandwidth needs a given threshold, or identified=True.")
        hypotheses = Hypotheses("Threshold, sup-Wald", *EQUAL_SLOPES)
        statistic = self._structure.sup_wald
        if run.method == "asymptotic":
            trim, df = rule.trim if rule.searches else None, len(spec.sample.stochastic_names)
            return against_sup_wald(hypotheses, statistic, df, trim, len(rule.delays))
        return calibrate(hypotheses, statistic, equal_slopes_bootstrap(spec, self._structure), run)

    @with_and_without_outliers
    def test_linearity(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        Test that there is one equilibrium: that the constants are equal, as well as the slopes.

        Parameters
        ----------
        method : {"bootstrap"}, optional
            A wild autoregressive-sieve bootstrap of the Wald statistic, which repeats any search.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.simulate_threshold_cointegration(300, slopes=(2, 1), rng=0)
        >>> results = tur.ThresholdCointegration(data["y"], data["x"], data["z"]).fit()
        >>> results.test_linearity().null
        'there is one equilibrium'
        """
        run = self._test_options(method, ("bootstrap",), reps, rng, n_jobs, progress)
        return linearity_test(self._spec, self._structure, run)

    def ecm(
        self,
        lags: int | str = "maic",
        *,
        regime_adjustment: bool = False,
        drift: bool | None = None,
        max_lags: int | None = None,
        cov_type: str = ROBUST,
        cov_kwds: dict[str, Any] | None = None,
    ) -> ThresholdResults:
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
        self._require_own_estimates()
        options = {**self.model._get_init_kwds(), "leads_lags": self.leads_lags, "lags": lags}
        options.update(regime_adjustment=regime_adjustment, drift=drift, max_lags=max_lags)
        # By name, since that model is built on this one.
        model = MODELS["QuasiECM"]._from_sample(self._spec.sample, self.model._formula, **options)
        return model.fit(cov_type, cov_kwds, weights=self._weighting)

    def _attractor_path(self) -> FloatArray:
        return self._spec.attractor(self._structure, self.params[: self._spec.equilibrium_size])

    def _battery(self) -> Battery:
        kpss, known = super()._battery(), " Its threshold test takes the threshold as known."
        paper = partial(self.test_threshold, "asymptotic", identified=True)
        regimes = {"Linearity": self.test_linearity, "Threshold": self.test_threshold}
        return Battery(
            {**kpss.methods, **regimes}, self._conclusions, {**kpss.papers, "Threshold": paper},
            kpss.paper_note + (known if self._spec.selects else ""),
            presumes=dict.fromkeys(regimes, Premise("Cointegration", rejects=False)),
        )  # fmt: skip

    def _conclusions(self, tests: Tests) -> list[str]:
        if tests["Cointegration"].pvalue <= SIGNIFICANCE:
            verdict = "no cointegration, even with two regimes, so the other tests are void"
        elif tests["Threshold"].pvalue <= SIGNIFICANCE:
            verdict = "several equilibria: cointegration is not rejected, and equal slopes are"
        elif tests["Linearity"].pvalue <= SIGNIFICANCE:
            verdict = (
                "several equilibria: cointegration is not rejected, and the regimes differ, though "
                "not clearly in their slopes"
            )
        else:
            verdict = "neither cointegration nor a single equilibrium is rejected"
        bandwidth = tests["Cointegration"].details["bandwidth"]
        return [f"Conclusion at 5%: {verdict}.", f"The KPSS bandwidth is {bandwidth}."]
