"""The threshold vector error-correction model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import _options
from ...base.regression import ThresholdModel
from ...data.sample import Sample
from ...estimation.weighting import Weighting
from .results import COVARIANCES
from .specs.vecm import ErrorCorrectionRegimes
from .vecm_results import ON_EDGE, ThresholdVECMResults


class ThresholdVECM(ThresholdModel[ThresholdVECMResults]):
    r"""
    An error-correction system whose regime is set by its one gap.

    .. math:: \Delta Y_t = c_{s_t} + \rho_{s_t} u_{t-1}
              + \sum_{j=1}^{k} \Gamma_{j,s_t} \Delta Y_{t-j} + \varepsilon_t, \qquad u_t = v' Y_t

    The regime :math:`s_t` depends on :math:`u_{t-1}`, and a value equal to a threshold belongs to
    the lower one. The vector and the thresholds minimise the determinant of the errors'
    covariance. Parameters are named ``<equation>.<term>.<regime>``; ``fit`` takes a `cov_type` of
    "nonrobust", "HC0" to "HC3" or "HAC".

    Parameters
    ----------
    endog : array_like
        Two or more series, as columns. In a formula, ``"y1 + y2"``.
    coint_vector : sequence of float, optional
        Known weights :math:`v`, in order or labelled. By default the first is one, and the rest are
        searched for together with the thresholds.
    trend : {"c", "n", "ct"}
        Except with "n", equations have a constant. With "ct" the gap is net of a linear trend.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The number of lagged changes.
    k_regimes : {2, 3, 1}
        The number of regimes. With 1 the model is linear.
    covariance : {"common", "regime"}
        Whether the errors have one covariance, or one in each regime as in Balke (2000). Only with
        "regime" can a shock's impact on the other series differ between regimes.
    switching : list of str, optional
        ``["rho"]`` if only the adjustment depends on the regime. By default the constant and the
        lags do too.
    switch : {"all", "adjustment"}
        "adjustment" is the same as ``switching=["rho"]``.
    threshold : "estimate", float or pair of float
        In the units of the gap.
    trim : float
        The least share of the rows that a search leaves in each regime.
    inner_root : bool
        If False, there is no adjustment in the middle regime. That needs ``k_regimes=3`` and
        ``switching=["rho"]``.
    attractor : float or "mean", optional
        What the gap is measured from, with ``trend="c"``. By default it is zero, as in the papers;
        but the mean if the vector is estimated and the constant does not switch, since the fit
        would then depend on the series' origin.
    search_width : float
        How far the search for the vector reaches from the linear model's estimate, in its standard
        errors. With 0, the vector is held there.
    fixed : array_like, optional
        Controls of every equation, with the same coefficients in all regimes.
    fixed_long_run : array_like, optional
        Deterministic terms of the relation, such as a step. The gap is net of them and its mean.
    seasonal : bool
        Add centred seasonal dummies to the relation and every equation; see :doc:`/controls`.
    period : int, optional
        The rows in a seasonal cycle; by default from the dates.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.

    References
    ----------
    Hansen and Seo (2002), and Seo (2006); see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.ThresholdVECM.from_formula("tbilrate + infl", tur.load_macro()).fit()
    >>> list(results.equations["infl"].params.index[:4])
    ['const.below', 'const.above', 'rho.below', 'rho.above']
    """

    _results_class = ThresholdVECMResults
    _described = "the threshold vector error-correction model of Hansen and Seo (2002)"
    _system = True
    covariance = "common"  # for models that were pickled without it
    _presample = False
    switching: list[str] | None = None  # for models that were pickled without it

    def __init__(
        self,
        endog: Any,
        *,
        coint_vector: Sequence[float] | None = None,
        trend: str = "c",
        lags: int | str = "maic",
        k_regimes: int = 2,
        covariance: str = "common",
        switching: Sequence[str] | None = None,
        switch: str = "all",
        threshold: str | float | Sequence[float] = "estimate",
        trim: float = 0.15,
        inner_root: bool = True,
        attractor: float | str | None = None,
        search_width: float = 6.0,
        fixed: Any = None,
        fixed_long_run: Any = None,
        seasonal: bool = False,
        period: int | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.k_regimes = _options.integer(k_regimes, "k_regimes", 1, 3)
        self.covariance = _options.choice(covariance, "covariance", COVARIANCES)
        self.switch = _options.choice(switch, "switch", ("all", "adjustment"))
        self.switching = None if switching is None else np.ravel(switching).tolist()
        if self.switching not in (None, ["rho"]):
            raise ValueError(
                f"switching must be ['rho'], or None for all terms; got {switching!r}."
            )
        self._set_threshold(threshold, trim)
        self.inner_root = _options.flag(inner_root, "inner_root")
        if not self.inner_root and (self.k_regimes != 3 or self._switches_lags):
            raise ValueError("inner_root=False needs k_regimes=3 and switching=['rho'].")
        self.search_width = _options.number(search_width, "search_width")
        if self.search_width < 0:
            raise ValueError(f"search_width must be 0 or more; got {search_width}.")
        controls = {"fixed": fixed, "fixed_long_run": fixed_long_run}
        sample = self._read(endog, **controls, missing=missing)
        super().__init__(self._with_seasons(sample, seasonal, period))
        self.coint_vector = _options.coint_vector(coint_vector, sample.endog_names)
        self.attractor = self._checked_attractor(attractor)

    @property
    def _switches_lags(self) -> bool:
        return self.switching is None and self.switch == "all"

    def _checked_attractor(self, attractor: Any) -> float | str | None:
        if attractor is None:
            return None
        if self.trend != "c":
            raise ValueError("attractor needs trend='c'; leave it out otherwise.")
        if isinstance(attractor, str):
            return _options.choice(attractor, "attractor, if not a number,", ("mean",))
        if _options.number(attractor, "attractor") and self.coint_vector is None:
            raise ValueError(
                "A given attractor belongs to a given relation; pass coint_vector too."
            )
        return float(attractor)

    def _specify(self, sample: Sample) -> ErrorCorrectionRegimes:
        shared = sample, self.trend, self.lags, self.max_lags, self._rule("level")
        own = self.inner_root, self.coint_vector, self.attractor, self.search_width
        switches = self.covariance == "regime" and self.k_regimes > 1
        return ErrorCorrectionRegimes(
            *shared, *own, switches_lags=self._switches_lags, own_covariances=switches
        )

    def _fitted(self, weighting: Weighting | None, *cov: Any) -> ThresholdVECMResults:
        results = super()._fitted(weighting, *cov)
        if results._structure.vector_on_edge:
            _options.warn(ON_EDGE)
        return results
