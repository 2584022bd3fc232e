"""The unit-root test against asymmetric adjustment."""

from typing import Any

from ... import _options
from ...base.battery import Battery
from ...base.outliers import net_of_outliers
from ...data.sample import Sample
from ...estimation.specs.gap import GapRegression
from ...resampling.hypothesis import HypothesisTest
from .adjustment import AdjustmentModel, AdjustmentResults, less_negative_ratio, more_negative_ratio


class EndersGrangerResults(AdjustmentResults):
    """
    Results of :class:`EndersGranger`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
    >>> list(results.half_lives.index)
    ['below', 'above']
    """

    _title = "Enders-Granger asymmetric adjustment results"
    _subject = "series"
    _ratios = {"t-max": ("T-Max", more_negative_ratio), "t-min": ("T-Min", less_negative_ratio)}

    @net_of_outliers
    def test_unit_root(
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
        Test for a unit root in both regimes, repeating the detrending and any search.

        Parameters
        ----------
        method : {"bootstrap", "simulation"}, optional
            By default a wild bootstrap, in which only roots that revert count as evidence.
            "simulation" gives the paper's law, from Gaussian random walks.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        statistic : {"phi", "t-max", "t-min"}
            The F statistic of both coefficients, or the more or the less negative t-ratio.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"], lags=1).fit()
        >>> results.test_unit_root().pvalue < 0.01
        True
        """
        words = "Unit root", "the series has a unit root", "the series returns to its attractor"
        return self._test_no_adjustment(*words, statistic, method, reps, rng, n_jobs, progress)

    def _battery(self) -> Battery:
        return self._battery_with("Unit root", self.test_unit_root)


class EndersGranger(AdjustmentModel[EndersGrangerResults]):
    r"""
    Threshold (TAR) or momentum (M-TAR) adjustment of one series towards an attractor.

    .. math:: \Delta u_t = \rho_{above} I_t u_{t-1} + \rho_{below} (1 - I_t) u_{t-1}
              + \sum_{j=1}^{k} b_j \Delta u_{t-j} + \varepsilon_t

    The gap :math:`u` is the series minus its attractor. :math:`I_t = 1` when :math:`u_{t-1}`
    (TAR) or :math:`\Delta u_{t-1}` (M-TAR) is at least the threshold.

    Parameters
    ----------
    endog : array_like
        The series.
    exog : array_like, optional
        Stationary regressors or dummies for the equation above, which has no constant: centre
        them. For a long-run relation with other series, use :class:`EndersSiklos`.
    adjustment : {"tar", "mtar"}
        Whether the gap's level or its last change sets the regime.
    trend : {"c", "n", "ct"}
        The attractor: the mean, zero, or a fitted line.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The number of lagged changes, or the criterion that chooses it.
    threshold : float or "estimate"
        Moves the indicator alone.
    attractor : float or "estimate", optional
        A known level, or Chan's least-squares estimate of it in place of the mean. With M-TAR
        the estimate adds a constant to the regression.
    trim : float
        The least share of rows on each side during a search.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.
    seasonal : bool
        Add centred seasonal dummies, ``s(2,12)`` and so on; see :doc:`/controls`.
    period : int, optional
        The rows in a seasonal cycle; by default from the dates.
    split : bool
        Separate coefficients for the rises (``.pos``) and falls (``.neg``) of the gap at every lag.

    References
    ----------
    Enders and Granger (1998); see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> model = tur.EndersGranger(tur.load_macro()["realint"], adjustment="mtar", lags=1)
    >>> list(model.fit().params.index)
    ['rho.above', 'rho.below', 'diff.L1']
    """

    _results_class = EndersGrangerResults
    _described = "the model of asymmetric adjustment of Enders and Granger (1998)"
    _covariates = True

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        adjustment: str = "tar",
        trend: str = "c",
        lags: int | str = "maic",
        threshold: float | str = 0.0,
        attractor: float | str | None = None,
        trim: float = 0.15,
        max_lags: int | None = None,
        missing: str = "raise",
        seasonal: bool = False,
        period: int | None = None,
        split: bool = False,
    ) -> None:
        self._set_adjustment(adjustment, trend, threshold, trim, attractor)
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.split = _options.flag(split, "split")
        sample = self._read(endog, exog, missing=missing)
        super().__init__(self._with_seasons(sample, seasonal, period))

    def _specify(self, sample: Sample) -> GapRegression:
        return self._gap_regression(sample, self.split)
