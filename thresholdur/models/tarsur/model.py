"""The TARSUR model."""

from collections.abc import Sequence
from typing import Any

from ... import _options
from ...base.regression import ThresholdModel
from ...data.sample import Sample
from ...estimation.regimes import REGIMES
from ...estimation.terms import DETERMINISTIC, LEVEL
from .results import TARSURResults
from .spec import StochasticRoot


class TARSUR(ThresholdModel[TARSURResults]):
    r"""
    Threshold autoregressive stochastic unit root model.

    .. math:: \Delta y_t = \mu_{s_t} + \phi y_{t-1} + \gamma (I_t - p) y_{t-1}
              + \sum_{j=1}^{k} b_j \Delta y_{t-j} + \varepsilon_t

    :math:`I_t = 1` in the regime "below", where :math:`z_{t-d} \le r`, and :math:`p` is that
    regime's share. The root has mean :math:`1 + \phi` and differs by :math:`\gamma` between
    the regimes.

    Parameters
    ----------
    endog : array_like
        The series, in levels.
    threshold_var : array_like
        The stationary variable :math:`z` that sets the regime. Do not lag it yourself.
    exog : array_like, optional
        Further regressors, common to the regimes.
    trend : {"c", "n", "ct"}
        Deterministic terms; each regime has its own.
    lags : int or {"maic", "aic", "bic", "hqic"}
        Lagged differences, or the criterion that chooses their number.
    delay : int or list of int
        The delay :math:`d`, or several to choose from by least squares.
    threshold : "estimate", float or sequence of float
        The value :math:`r`, one for each boundary between regimes; or "estimate" to search.
    trim : float
        The least share of rows in each regime during a search.
    unit_mean : bool
        Impose :math:`\phi = 0`, as Gonzalo and Montesinos do. Needs two regimes.
    k_regimes : int
        From 2 to 5. With more than two, ``gamma.<regime>`` is that regime's root minus the
        root of "above".
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.
    seasonal : bool
        Add centred seasonal dummies, ``s(2,12)`` and so on; see :doc:`/controls`.
    period : int, optional
        The rows in a seasonal cycle; by default from the dates.

    See Also
    --------
    TARSURResults, TARSURProcess

    References
    ----------
    Gonzalo and Montesinos (2002), and Peng Zhou (2019), chapter 1; see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.load_macro()
    >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4), lags=1).fit()
    >>> list(results.params.index)
    ['const.below', 'const.above', 'phi', 'gamma', 'diff.L1']
    """

    _results_class = TARSURResults
    _described = "the threshold stochastic unit root model of Gonzalo and Montesinos (2002)"
    _covariates = True

    def __init__(
        self,
        endog: Any,
        threshold_var: Any,
        exog: Any = None,
        *,
        trend: str = "c",
        lags: int | str = "maic",
        delay: int | Sequence[int] = 1,
        threshold: str | float | Sequence[float] = "estimate",
        trim: float = 0.15,
        unit_mean: bool = False,
        k_regimes: int = 2,
        max_lags: int | None = None,
        missing: str = "raise",
        seasonal: bool = False,
        period: int | None = None,
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.unit_mean = _options.flag(unit_mean, "unit_mean")
        self.k_regimes = _options.integer(k_regimes, "k_regimes", 2, max(REGIMES))
        if self.unit_mean and self.k_regimes > 2:
            raise ValueError("unit_mean=True needs k_regimes=2; leave the mean root free.")
        self._set_delay(delay, shortest=0)
        self._set_threshold(threshold, trim)
        sample = self._read(endog, exog, threshold_var, missing=missing)
        if sample.threshold_var is None:
            raise ValueError("TARSUR needs a threshold_var; ThresholdAR can split on the series.")
        super().__init__(self._with_seasons(sample, seasonal, period))

    def _specify(self, sample: Sample) -> StochasticRoot:
        options = self._rule(), [*DETERMINISTIC[self.trend], LEVEL], self.unit_mean
        return StochasticRoot(sample, self.trend, self.lags, self.max_lags, *options)
