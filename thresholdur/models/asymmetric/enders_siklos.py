"""The cointegration test against asymmetric adjustment."""

from typing import Any

from statsmodels.regression.linear_model import RegressionResults

from ... import _options
from ...base.battery import Battery
from ...base.outliers import net_of_outliers
from ...data.formulas.formula import as_environment
from ...data.new_rows.adding import with_fixed
from ...data.new_rows.source import Source
from ...data.reading import by_role
from ...data.sample import Sample
from ...estimation.covariance import ROBUST
from ...estimation.specs.gap import GapRegression
from ...resampling.hypothesis import HypothesisTest
from .adjustment import AdjustmentModel, AdjustmentResults, less_negative_ratio
from .dynamic_ols import BrokenRelationResults
from .ecm import AsymmetricECM
from .ecm_results import AsymmetricECMResults


class EndersSiklosResults(AdjustmentResults, BrokenRelationResults):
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
    _test_of_roots = "test_cointegration()"
    _subject = "gap"
    _ratios = {"t-max": ("t-Max", less_negative_ratio)}

    @property
    def long_run(self) -> RegressionResults:
        """The long-run regression, as statsmodels OLS results. Its p-values and intervals take
        cointegration as given, and allow for bias and slow adjustment (:ref:`identified`)."""
        return self._long_run_regression()

    @net_of_outliers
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
        cov_type: str = ROBUST,
        cov_kwds: dict[str, Any] | None = None,
        conditional: bool = False,
        fixed: Any = None,
        fixed_long_run: Any = None,
    ) -> AsymmetricECMResults:
        """
        Fit the error-correction model with this long-run relation, threshold and controls.

        Parameters
        ----------
        lags : int or {"maic", "aic", "bic", "hqic"}, optional
            By default this model's order, and at least one.
        split, max_lags, conditional
            As in :class:`AsymmetricECM`.
        cov_type, cov_kwds
            As in its ``fit``.
        fixed, fixed_long_run : array_like or str, optional
            In place of this model's; for a formula model they may be expressions. The long-run
            regression and any search are then repeated with them.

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
        source = Source(self._spec.sample, self.model._formula)
        given = {"fixed": fixed, "fixed_long_run": fixed_long_run}
        source = with_fixed(source, given, self.model._table, as_environment(0, 1))
        options.update(conditional=conditional, search_split=self._spec.split)
        system = AsymmetricECM._from_sample(source.sample, source.formula, **options)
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
        The series that the long-run relation explains.
    exog : array_like
        One or more integrated regressors, without a constant. One that is categorical or has two
        values is a deterministic term, as if it were in `fixed_long_run`.
    adjustment : {"tar", "mtar"}
        Whether the gap's level or its last change sets the regime.
    trend : {"c", "n", "ct"}
        Deterministic terms of the long-run regression.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The number of lagged changes, or the criterion that chooses it.
    threshold : float or "estimate"
        The value at which the regime changes, or "estimate" to search for it.
    trim : float
        The least share of rows in each regime during a search.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.
    threshold_var : array_like, optional
        A stationary variable that sets the regime in place of the gap. Do not lag it yourself.
    delay : int
        Of that variable, or of the gap, in the indicator.
    fixed : array_like, optional
        Stationary controls and dummies for the short run.
    fixed_long_run : array_like, optional
        Deterministic terms of the long-run relation, such as a step.
    seasonal : bool
        Add centred seasonal dummies, ``s(2,12)`` and so on; see :doc:`/controls`.
    period : int, optional
        The rows in a seasonal cycle; by default from the dates.
    split : bool
        Separate coefficients for the rises (``.pos``) and falls (``.neg``) of the gap at every lag.
    break_date : label, "estimate" or UnitRootTest, optional
        The first period of a new level of the long-run relation. "estimate", or the result of
        :func:`cointegration_test`, takes Gregory and Hansen's date, and the tests repeat that
        search. A date that you give is taken as known beforehand.

    References
    ----------
    Enders and Siklos (2001); see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.load_macro()
    >>> model = tur.EndersSiklos(data["tbilrate"], data["infl"], threshold="estimate")
    >>> list(model.fit().params.index)
    ['rho.above', 'rho.below', 'diff.L1', 'diff.L2']
    """

    _results_class = EndersSiklosResults
    _described = "the threshold cointegration model of Enders and Siklos (2001)"
    _controls = "fixed"
    _presample = False
    _keeps_table = True

    def __init__(
        self,
        endog: Any,
        exog: Any,
        *,
        adjustment: str = "tar",
        trend: str = "c",
        lags: int | str = "maic",
        threshold: float | str = 0.0,
        trim: float = 0.15,
        max_lags: int | None = None,
        missing: str = "raise",
        threshold_var: Any = None,
        delay: int = 1,
        fixed: Any = None,
        fixed_long_run: Any = None,
        seasonal: bool = False,
        period: int | None = None,
        split: bool = False,
        break_date: Any = None,
    ) -> None:
        self._set_adjustment(adjustment, trend, threshold, trim)
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.split = _options.flag(split, "split")
        inputs = by_role(endog, exog, threshold_var, fixed, fixed_long_run)
        sample = self._read_relation(inputs, delay, missing)
        super().__init__(self._with_seasons(sample, seasonal, period))
        self._set_break(break_date)

    def _specify(self, sample: Sample) -> GapRegression:
        return self._gap_regression(sample, self.split, integrated=True)
