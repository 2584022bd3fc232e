"""Cointegration with a vector for each regime."""

from collections.abc import Sequence
from typing import Any

from ... import _options
from ...data.reading import require_regressors
from ...data.sample import Sample
from .regression import LongRunModel
from .results import ThresholdCointegrationResults
from .specs import LongRun


class ThresholdCointegration(LongRunModel[ThresholdCointegrationResults]):
    r"""
    A long-run relation that switches between two equilibria.

    .. math:: y_t = a_{s_t} + \beta_{s_t}' x_t + \sum_{j=-K}^{K} \pi_j' \Delta x_{t-j} + e_t

    The regime :math:`s_t` is "below" when :math:`z_{t-d} \le r`. The errors may be serially
    correlated.

    Parameters
    ----------
    endog : array_like
        The series that the long-run relation explains.
    exog : array_like
        One or more integrated regressors, without a constant. One that is categorical or has two
        values is deterministic, and like the constant has a coefficient in each regime.
    threshold_var : array_like
        The stationary variable :math:`z`. Do not lag it yourself.
    trend : {"c", "n", "ct"}
        Deterministic terms; each regime has its own.
    leads_lags : int, {"aic", "bic", "hqic"} or None
        :math:`K` of dynamic OLS, which corrects for endogenous regressors. None is static OLS,
        and 0 adds the current change alone.
    delay : int or list of int
        Of the threshold variable; from a list, the one that fits best.
    threshold : "estimate" or float
        The value :math:`r`, or "estimate" to search for it.
    trim : float
        The least share of rows in each regime during a search.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.
    fixed_long_run : array_like, optional
        Dummies or stationary controls, with one coefficient for both regimes.
    seasonal : bool
        Add centred seasonal dummies, ``s(2,12)`` and so on; see :doc:`/controls`.
    period : int, optional
        The rows in a seasonal cycle; by default from the dates.

    References
    ----------
    Peng Zhou (2019), chapter 2; see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.simulate_threshold_cointegration(300, slopes=(2, 1), rng=0)
    >>> results = tur.ThresholdCointegration.from_formula("y ~ x", data, threshold_var="z").fit()
    >>> results.params[["x.below", "x.above"]].round().tolist()
    [2.0, 1.0]
    """

    _results_class = ThresholdCointegrationResults
    _described = "the threshold cointegrating regression of Peng Zhou (2019)"
    _controls = "fixed_long_run"
    _presample = False

    def __init__(
        self,
        endog: Any,
        exog: Any,
        threshold_var: Any,
        *,
        trend: str = "c",
        leads_lags: int | str | None = "bic",
        delay: int | Sequence[int] = 1,
        threshold: str | float = "estimate",
        trim: float = 0.15,
        max_lags: int | None = None,
        missing: str = "raise",
        fixed_long_run: Any = None,
        seasonal: bool = False,
        period: int | None = None,
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self._set_leads_lags(leads_lags, max_lags)
        self._set_delay(delay, shortest=0)
        self._set_threshold(threshold, trim)
        sample = self._read(
            endog, exog, threshold_var, fixed_long_run=fixed_long_run, missing=missing
        )
        require_regressors(sample, "A cointegrating regression")
        if sample.threshold_var is None:
            raise ValueError(
                "A threshold_var is needed; for a single equilibrium see EndersSiklos."
            )
        super().__init__(self._with_seasons(sample, seasonal, period))

    def _specify(self, sample: Sample) -> LongRun:
        return LongRun(sample, self.trend, self.lags, self.max_lags, self._rule())
