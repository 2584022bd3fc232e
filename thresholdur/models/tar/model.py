"""The general threshold autoregression."""

from collections.abc import Sequence
from typing import Any

from ... import _options
from ...base.dynamic_results import DynamicResults
from ...base.regression import AutoregressionModel
from ...data.sample import Sample
from ...estimation.regimes import REGIMES
from ...estimation.specs.autoregression import Autoregression
from ...estimation.specs.linear import LinearAutoregression
from .linear import LinearResults
from .results import ThresholdARResults


class ThresholdAR(AutoregressionModel[ThresholdARResults]):
    r"""
    An autoregression in which any coefficient may depend on the regime.

    .. math:: \Delta y_t = c_{s_t} + \rho_{s_t} y_{t-1}
              + \sum_{j=1}^{k} b_{j,s_t} \Delta y_{t-j} + \delta_{s_t}' x_t + \varepsilon_t

    This is an AR(k + 1) in levels; ``trend="ct"`` adds a time trend. A value equal to a threshold
    belongs to the lower regime.

    Parameters
    ----------
    endog : array_like
        The series.
    threshold_var : array_like, optional
        An outside variable that sets the regime. Do not lag it yourself.
    exog : array_like, optional
        Stationary regressors or dummies, :math:`x_t`.
    split_on : {"level", "diff", "long_diff"}
        Without a `threshold_var`, and with d the delay: y(-d) (SETAR), its change (momentum), or
        y(-1) - y(-1-d).
    trend : {"c", "n", "ct"}
        A constant, nothing, or a constant and a time trend.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The number of lagged changes, or the criterion that chooses it.
    delay : int or list of int
        Of the threshold variable; from a list, the one that fits best.
    threshold : "estimate", float or sequence of float
        One value for each boundary between regimes, or "estimate" to search for them.
    trim : float
        The least share of rows in each regime during a search.
    k_regimes : int
        Up to 5. Thresholds are found jointly, by trying every combination. With 1 the model is
        linear, and its results have no threshold and no test but ``test_linearity``.
    switching : list of str, optional
        The terms that switch, by default all but the seasons: from "const", "trend", "rho",
        "lags", a single lag such as "diff.L1", "seasonal", and the names of `exog`.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.
    seasonal : bool
        Add centred seasonal dummies, ``s(2,12)`` and so on; see :doc:`/controls`.
    period : int, optional
        The rows in a seasonal cycle; by default from the dates.

    References
    ----------
    Hansen (1999), and Caner and Hansen (2001); see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> rate = tur.load_macro()["unemp"]
    >>> model = tur.ThresholdAR(rate, lags=1, split_on="diff", switching=["const", "rho"])
    >>> list(model.fit().params.index)
    ['const.below', 'const.above', 'rho.below', 'rho.above', 'diff.L1']
    """

    _described = "a threshold autoregression (Hansen 1999; Caner and Hansen 2001)"

    @property
    def _results_class(self) -> type[DynamicResults]:  # type: ignore[override]
        return ThresholdARResults if self.k_regimes > 1 else LinearResults

    def __init__(
        self,
        endog: Any,
        threshold_var: Any = None,
        exog: Any = None,
        *,
        split_on: str = "level",
        trend: str = "c",
        lags: int | str = "maic",
        delay: int | Sequence[int] = 1,
        threshold: str | float | Sequence[float] = "estimate",
        trim: float = 0.15,
        k_regimes: int = 2,
        switching: Sequence[str] | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
        seasonal: bool = False,
        period: int | None = None,
    ) -> None:
        self.k_regimes = _options.integer(k_regimes, "k_regimes", 1, max(REGIMES))
        self._set_threshold(threshold, trim)
        self._set_terms(split_on, trend, lags, max_lags, delay)
        sample = self._read(endog, exog, threshold_var, missing=missing)
        self._take(self._with_seasons(sample, seasonal, period), switching)

    def _specify(self, sample: Sample) -> Autoregression:
        rule = self._rule(self._regimes_from(sample))
        kind = Autoregression if self.k_regimes > 1 else LinearAutoregression
        return kind(sample, self.trend, self.lags, self.max_lags, rule, self.switching)
