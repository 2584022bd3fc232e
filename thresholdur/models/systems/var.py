"""The threshold vector autoregression."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ... import _options
from ...base.regression import ThresholdModel
from ...data.formulas.formula import Formula
from ...data.sample import Sample
from ...estimation.specs.filters import filter_in
from .results import COVARIANCES
from .specs.var import AutoregressionRegimes
from .var_results import ThresholdVARResults


class ThresholdVAR(ThresholdModel[ThresholdVARResults]):
    r"""
    A vector autoregression whose coefficients depend on the regime.

    .. math:: \Delta Y_t = c_{s_t} + R_{s_t} Y_{t-1}
              + \sum_{j=1}^{k} \Gamma_{j,s_t} \Delta Y_{t-j} + \varepsilon_t

    This is a VAR(k + 1) in levels, whose coefficients are in ``level_params``. A value equal to a
    threshold belongs to the lower regime. The thresholds and the delay minimise the determinant of
    the errors' covariance. Parameters are named ``<equation>.<term>.<regime>``, where
    ``rho.<series>`` is a column of :math:`R`; ``fit`` takes a `cov_type` of "nonrobust", "HC0" to
    "HC3" or "HAC".

    Parameters
    ----------
    endog : array_like
        Two or more series, as columns. In a formula, ``"y1 + y2"``.
    threshold_var : str, int or array_like
        The name or position of the series that sets the regime, or a variable's values. Do not lag
        it yourself. A weighted sum of the series and their lags, such as a spread, a change or a
        moving average, responds to shocks as they do, if a formula says so or the values are
        exactly that. One regime needs none; if it is given, the rows are those that several use.
    trend : {"c", "n", "ct"}
        The deterministic terms of every equation.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The number of lagged changes, which is one less than the order in levels.
    delay : int or list of int
        Of the threshold variable, or several to choose from.
    k_regimes : {2, 3, 1}
        The number of regimes. With 1 the model is linear.
    covariance : {"common", "regime"}
        Whether the errors have one covariance, or one in each regime as in Balke (2000). Only with
        "regime" can a shock's impact on the other series differ between regimes.
    threshold : "estimate", float or pair of float
        In the units of the threshold variable.
    trim : float
        The least share of the rows that a search leaves in each regime.
    fixed : array_like, optional
        Controls of every equation, with the same coefficients in all regimes.
    seasonal : bool
        Add centred seasonal dummies to every equation; see :doc:`/controls`.
    period : int, optional
        The rows in a seasonal cycle; by default from the dates.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.

    References
    ----------
    Tsay (1998) and Balke (2000); see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.load_macro()[["unemp", "tbilrate"]]
    >>> results = tur.ThresholdVAR(data, "unemp", lags=0).fit()
    >>> list(results.level_params.index)
    ['const', 'unemp.L1', 'tbilrate.L1']
    """

    _results_class = ThresholdVARResults
    _described = "a threshold vector autoregression (Tsay 1998)"
    _system = True
    covariance = "common"  # for models that were pickled without it

    def __init__(
        self,
        endog: Any,
        threshold_var: Any = None,
        *,
        trend: str = "c",
        lags: int | str = "maic",
        delay: int | Sequence[int] = 1,
        k_regimes: int = 2,
        covariance: str = "common",
        threshold: str | float | Sequence[float] = "estimate",
        trim: float = 0.15,
        fixed: Any = None,
        seasonal: bool = False,
        period: int | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.k_regimes = _options.integer(k_regimes, "k_regimes", 1, 3)
        self.covariance = _options.choice(covariance, "covariance", COVARIANCES)
        self._set_threshold(threshold, trim)
        self._set_delay(delay, shortest=0)
        named = isinstance(threshold_var, (str, int, np.integer))
        values = None if named else threshold_var
        sample = self._read(endog, None, values, fixed=fixed, missing=missing)
        self._position = self._find(threshold_var, sample.endog_names) if named else None
        if not named and sample.threshold_var is None and self.k_regimes > 1:
            raise ValueError("threshold_var is needed: the name of a series, or a variable.")
        super().__init__(self._with_seasons(sample, seasonal, period))

    def _find(self, series: Any, names: tuple[str, ...]) -> int:
        if self._delays[0] < 1:
            raise ValueError("delay must be at least 1 when one of the series sets the regime.")
        if not isinstance(series, str):
            return _options.integer(series, "threshold_var, as a position,", 0, len(names) - 1)
        if series not in names:
            raise ValueError(
                f"threshold_var must name one of {list(names)}; got {series!r}. For another "
                "variable pass its values, or use from_formula, which takes an expression."
            )
        return names.index(series)

    def _take_formula(self, formula: Formula) -> None:
        super()._take_formula(formula)
        if (own := filter_in(formula)) is not None:
            self._stored_sample = replace(self._sample, threshold_filter=(own.coefs, own.intercept))

    def _get_init_kwds(self) -> dict[str, Any]:
        own = {} if self._position is None else {"threshold_var": self._position}
        return {**super()._get_init_kwds(), **own}

    def _specify(self, sample: Sample) -> AutoregressionRegimes:
        options = self.trend, self.lags, self.max_lags, self._rule(), self._position
        own = self.covariance == "regime" and self.k_regimes > 1
        return AutoregressionRegimes(sample, *options, own_covariances=own)
