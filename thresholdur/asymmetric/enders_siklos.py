"""The cointegration test against asymmetric adjustment."""

from typing import Any

from statsmodels.regression.linear_model import RegressionResults

from .. import _options
from ..data.reading import read_sample, require_regressors
from ..data.sample import Sample
from ..estimation.least_squares import as_statsmodels
from ..estimation.specs.gap import GapRegression
from ..inference.battery import Battery
from ..inference.hypothesis import HypothesisTest
from .adjustment import AdjustmentModel, AdjustmentResults, less_negative_ratio
from .ecm import AsymmetricECM
from .ecm_results import AsymmetricECMResults


class EndersSiklosResults(AdjustmentResults):
    """
    Results of :class:`EndersSiklos`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.EndersSiklos.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
    >>> list(results.long_run.params.index)
    ['const', 'infl']
    """

    _title = "Enders-Siklos threshold cointegration results"
    _subject = "gap"
    _t_max = "t-Max", less_negative_ratio

    @property
    def long_run(self) -> RegressionResults:
        """The long-run regression, as statsmodels OLS results. Its standard errors are not valid
        for integrated series, so its p-values are NaN."""
        self._require_own_estimates()
        sample, design = self._spec.sample, self._spec.equilibrium.design
        return as_statsmodels(
            design, sample.endog_names[0], sample.labels(slice(None)), design.names
        )

    def test_cointegration(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        statistic: str = "phi",
    ) -> HypothesisTest:
        """
        Test the null of no cointegration, repeating the long-run regression and any search.

        Parameters
        ----------
        method : {"bootstrap", "simulation"}, optional
            By default a wild bootstrap of all the series, in which only roots that revert count as
            evidence. "simulation" gives the paper's law, from independent Gaussian random walks.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        statistic : {"phi", "t-max"}
            The F statistic of both ``rho``, or the less negative of their t-ratios.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersSiklos.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> results.test_cointegration().null
        'the series are not cointegrated'
        """
        words = "No cointegration", "the series are not cointegrated", "the series are cointegrated"
        return self._test_no_adjustment(*words, statistic, method, reps, rng, n_jobs, progress)

    def ecm(
        self,
        lags: int | str | None = None,
        *,
        split: bool = False,
        max_lags: int | None = None,
        cov_type: str = "nonrobust",
        cov_kwds: dict[str, Any] | None = None,
    ) -> AsymmetricECMResults:
        """
        Fit the error-correction system with this long-run relation and threshold.

        Parameters
        ----------
        lags : int or {"maic", "aic", "bic", "hqic"}, optional
            By default this model's order, and at least one.
        split, max_lags
            As in :class:`AsymmetricECM`.
        cov_type, cov_kwds
            As in its ``fit``.

        Returns
        -------
        AsymmetricECMResults

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersSiklos.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> list(results.ecm(lags=2).equations)
        ['tbilrate', 'infl']
        """
        self._require_own_estimates()
        options = {**self.model._get_init_kwds(), "split": split, "max_lags": max_lags}
        options.update(lags=max(self.lags, 1) if lags is None else lags, search_lags=self.lags)
        system = AsymmetricECM._from_sample(self._spec.sample, self.model._formula, **options)
        return system.fit(cov_type, cov_kwds, weights=self._weighting)

    def _battery(self) -> Battery:
        return self._battery_with("No cointegration", self.test_cointegration)


class EndersSiklos(AdjustmentModel[EndersSiklosResults]):
    """
    TAR or M-TAR adjustment towards a long-run relation.

    The regression of :class:`EndersGranger`, on the residual of `endog` on `exog`.

    Parameters
    ----------
    endog : array_like
    exog : array_like
        One or more integrated regressors, without a constant.
    adjustment : {"tar", "mtar"}
    trend : {"c", "n", "ct"}
        Deterministic terms of the long-run regression.
    lags : int or {"maic", "aic", "bic", "hqic"}
    threshold : float or "estimate"
    trim : float
    max_lags : int, optional
    missing : {"raise", "drop"}

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.load_macro()
    >>> model = tur.EndersSiklos(data["tbilrate"], data["infl"], threshold="estimate")
    >>> list(model.fit().params.index)
    ['rho.above', 'rho.below']
    """

    _results_class = EndersSiklosResults

    def __init__(
        self,
        endog: Any,
        exog: Any,
        *,
        adjustment: str = "tar",
        trend: str = "c",
        lags: int | str = 0,
        threshold: float | str = 0.0,
        trim: float = 0.15,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self._set_adjustment(adjustment, trend, threshold, trim)
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        super().__init__(read_sample(endog, exog, missing=missing, presample=False))
        require_regressors(self._sample, "EndersSiklos")

    def _specify(self, sample: Sample) -> GapRegression:
        return self._gap_regression(sample, integrated=True)
