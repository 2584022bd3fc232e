"""The bases of the cointegrating regressions, and the one without regimes."""

from functools import partial
from typing import Any

from ... import _options
from ..._options import CRITERIA
from ...base.battery import Battery, TestMethods
from ...base.dynamic_results import DynamicResults
from ...base.inference import Roles
from ...base.model import ResultsT
from ...base.outliers import net_of_outliers
from ...base.regression import ThresholdModel
from ...data.sample import Sample
from ...dynamics.recursion import Recursion
from ...estimation.covariance import SIEVE
from ...estimation.estimates import ThresholdStructure
from ...estimation.long_run import drifts
from ...estimation.regimes import RegimeRule
from ...estimation.rivals import Rival, rooted_rivals
from ...report.tables import Report
from ...resampling.hypothesis import HypothesisTest
from ...stattests.diagnostics import Residuals
from ...stattests.kpss import by_bandwidth, cointegration_test
from .specs import LongRun


class LongRunModel(ThresholdModel[ResultsT]):
    """A cointegrating regression, whose `lags` are its leads and lags, or None for static OLS."""

    def _set_leads_lags(self, leads_lags: Any, max_lags: Any) -> None:
        order: tuple[Any, Any] = None, None  # static OLS
        if leads_lags is not None or max_lags is not None:
            order = _options.lag_order(leads_lags, "leads_lags", max_lags, CRITERIA)
        self.lags, self.max_lags = order
        self.leads_lags = self.lags

    def fit(  # type: ignore[override]
        self,
        cov_type: str = SIEVE,
        cov_kwds: dict[str, Any] | None = None,
        use_t: bool | None = None,
        *,
        weights: Any = None,
        bandwidth: float | None = None,
    ) -> ResultsT:
        """
        Estimate by least squares.

        Parameters
        ----------
        cov_type : str
            The default, "AR sieve", allows for heteroskedastic errors that follow an
            autoregression. The others are as in statsmodels' OLS: "HAC" takes Newey and West's
            (1994) bandwidth unless `cov_kwds` has ``maxlags``, and "nonrobust" gives the standard
            errors that the thesis prints.
        cov_kwds : dict, optional
            As in OLS, for example ``{"maxlags": 4}``.
        use_t : bool, optional
            Student's t instead of the normal law.
        weights, bandwidth
            As in :meth:`TARSUR.fit`. The volatility is that of the errors' innovations.

        Returns
        -------
        Results
        """
        return super().fit(cov_type, cov_kwds, use_t, weights=weights, bandwidth=bandwidth)


class LongRunResults(DynamicResults):
    """Results of a cointegrating regression."""

    _spec: LongRun
    _structure: ThresholdStructure
    _title = "Linear cointegrating regression results"
    _lag_label = "Leads and lags"

    @property
    def leads_lags(self) -> int | None:
        """The number of leads and lags, or None for static OLS."""
        return self._structure.lags

    def _chosen_options(self) -> dict[str, Any]:
        chosen = isinstance(self._spec.order, str)
        return {"leads_lags": self.leads_lags, "max_lags": None} if chosen else {}

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        spec, searched = self._spec, []
        if spec.selects and spec.rule.count > 1:
            searched = [[f"{term}.{r}" for r in spec.rule.names] for term in spec.level_names]
        return Roles(searched=searched, others=spec.equilibrium_names if self._by_sieve else ())

    @property
    def _by_sieve(self) -> bool:
        """Whether the errors' persistence is estimated by default, and not as the user says."""
        return self.cov_type == SIEVE

    def _rivals(self) -> list[Rival]:
        fits = self._spec.rooted_fits(self._structure) if self._by_sieve else []
        return super()._rivals() + rooted_rivals(fits, self._spec.equilibrium_size, self.df_model)

    def _recursion(self, ahead: Sample) -> Recursion:
        return self._spec.recursion(self._estimates, ahead)

    def test_cointegration(
        self,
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
        return by_bandwidth(partial(self._kpss, method, reps, rng, n_jobs, progress), bandwidth)

    @net_of_outliers
    def _kpss(
        self, method: Any, reps: Any, rng: Any, n_jobs: Any = None, progress: Any = None, *,
        bandwidth: Any,
    ) -> HypothesisTest:  # fmt: skip
        methods = ("bootstrap", "asymptotic", "simulation")
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        self._refuse_weighted(run.method == "asymptotic", "Shin's law")
        return cointegration_test(self._spec, self._structure, self._resid, run, bandwidth)

    def _battery(self) -> Battery:
        # A drifting regressor acts as a time trend, which Shin's law then does not allow for.
        drift = self._spec.trend != "ct" and drifts(self._spec.sample.stochastic)
        paper = partial(self.test_cointegration, "simulation" if drift else "asymptotic")
        note = (
            "The original paper's p-values assume errors of constant variance, and are too small "
            "if the errors are persistent."
        )
        if drift:
            note += " A regressor drifts, so KPSS's law is simulated."
        methods: TestMethods = {"Cointegration": self.test_cointegration}
        return Battery(methods, papers={"Cointegration": paper}, paper_note=note)

    def _residuals(self) -> Residuals:
        caveat = (
            "The residuals look autocorrelated. The bootstrap allows for that, but it voids the "
            "standard errors. Advice: leave cov_type at its default."
        )
        if self.cov_type in ("HAC", SIEVE):
            caveat = ""
        return Residuals(self._wresid, self._spec.names, 0, caveat)

    def _report(self) -> Report:
        note = "Static OLS inference needs strictly exogenous regressors. Advice: use leads_lags."
        return Report(notes=[note] if self.leads_lags is None else []) + super()._report()


class LinearCointegration(LongRunModel[LongRunResults]):
    """The regression without regimes, on the rows that a threshold model with `delay` uses."""

    _results_class = LongRunResults
    _described = "a linear cointegrating regression"

    def __init__(self, endog: Sample, *, trend: str, leads_lags: int | None, delay: int) -> None:
        self.trend, self.delay, self._delays = trend, delay, (delay,)
        self._set_leads_lags(leads_lags, None)
        super().__init__(endog)

    def _specify(self, sample: Sample) -> LongRun:
        return LongRun(sample, self.trend, self.lags, None, RegimeRule((), 0, (), self._delays))
