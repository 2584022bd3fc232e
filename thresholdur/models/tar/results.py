"""A fitted threshold autoregression and its tests."""

from typing import Any

from ... import _options
from ...base.autoregression_results import AutoregressionResults
from ...base.battery import Battery, Tests, regime_tests, rejections
from ...base.notes import growth_notes
from ...base.outliers import net_of_outliers, with_and_without_outliers
from ...estimation.terms import LEVEL
from ...resampling.hypothesis import SIGNIFICANCE, HypothesisTest
from ...resampling.replications import Replications
from ...resampling.roots import each_ratio
from ...resampling.runner import METHODS
from ...stattests.threshold_ar import (
    WALD_FORMS,
    caner_hansen_test,
    linearity_test,
    unit_root_replications,
)


class ThresholdARResults(AutoregressionResults):
    """
    Results of :class:`ThresholdAR`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.ThresholdAR(tur.load_macro()["unemp"], lags=1, split_on="diff").fit()
    >>> list(results.level_params.index)
    ['const', 'unemp.L1', 'unemp.L2']
    """

    _title = "Threshold autoregression results"
    _test_of_roots = "test_unit_root()"

    @with_and_without_outliers
    def test_linearity(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        k_regimes: tuple[int, int] | None = None,
    ) -> HypothesisTest:
        """
        Test that no coefficient switches, by the supremum of the Wald statistic.

        Parameters
        ----------
        method : {"bootstrap", "simulation", "asymptotic"}, optional
            The default is a wild bootstrap. It keeps the regressors fixed, unless the regime is set
            by a level that may have a unit root. "simulation" rebuilds the series from Gaussian
            errors. The chi-square law is offered at a given threshold, and needs a stationary
            series.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        k_regimes : pair of int, optional
            The numbers of regimes under the null and the alternative; by default one, and the
            model's. ``(2, 3)`` searches both afresh, and has the bootstrap alone.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ThresholdAR(tur.load_macro()["unemp"], split_on="diff").fit()
        >>> results.test_linearity(k_regimes=(2, 3)).null
        'there are 2 regimes'
        """
        spec, options = self._spec, (reps, rng, n_jobs, progress)
        fewer, more = self._regime_counts(k_regimes)
        if fewer > 1:
            return self._test_more_regimes(fewer, more, method, *options)
        if more != spec.rule.count:
            return self._with_regimes(more).test_linearity(method, *options)
        methods = ("bootstrap", "simulation") if spec.selects else METHODS
        run = self._test_options(method, methods, *options)
        return linearity_test(spec, self._estimates, self.ssr, run)

    @net_of_outliers
    def test_unit_root(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        statistic: str = "one-sided",
    ) -> HypothesisTest:
        """
        Caner and Hansen's tests of a unit root in every regime.

        Parameters
        ----------
        method : {"bootstrap", "simulation"}, optional
            Wild or Gaussian samples from the linear model with a unit root, each searched afresh.
            The default bootstrap of R1 finds no evidence in an explosive series.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        statistic : {"one-sided", "two-sided"} or the name of a regime
            The sum of the squared t-ratios of the negative ``rho``, that of all of them, or one
            regime's t-ratio, which shows where the series is stationary.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ThresholdAR(tur.load_macro()["unemp"], split_on="diff").fit()
        >>> results.test_unit_root(statistic="below").name
        'Unit root, t(below)'
        """
        run = self._test_options(method, ("bootstrap", "simulation"), reps, rng, n_jobs, progress)
        if LEVEL in self._estimates.names:
            raise ValueError("These tests need a root for each regime; add 'rho' to switching.")
        form = _options.choice(statistic, "statistic", (*WALD_FORMS, *self._regime_names))
        return caner_hansen_test(self._spec, self.lags, self._roots(), form, run)

    def _ratios_under_unit_root(self) -> Replications:
        if LEVEL in self._names:  # the kernels record only a root that switches
            return super()._ratios_under_unit_root()
        return unit_root_replications(self._spec, self.lags, each_ratio, gaussian=False)

    def _battery(self) -> Battery:
        methods = regime_tests(self.test_linearity, self._spec.rule)
        if LEVEL not in self._estimates.names:
            methods["Unit root"] = self.test_unit_root
        return Battery(methods, self._conclusions)

    def _conclusions(self, tests: Tests) -> list[str]:
        verdict = rejections(tests)
        roots = zip(self._regime_names, self._rho, strict=True)
        stuck = [f"rho.{name}" for name, rho in roots if rho >= 0]
        if stuck and "Unit root" in tests and tests["Unit root"].pvalue <= SIGNIFICANCE:
            verdict += f", but not every regime reverts (see {', '.join(stuck)})"
        series = self._fitted_part(self._spec.sample.endog)
        notes = growth_notes(series, self._spec.trend, self.lags, "series")
        return [f"Conclusion at 5%: {verdict}.", *notes]
