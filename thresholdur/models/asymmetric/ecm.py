"""The asymmetric error-correction system."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ... import _options
from ...data.reading import by_role
from ...data.sample import Sample
from .adjustment import AdjustmentModel
from .ecm_results import AsymmetricECMResults
from .ecm_spec import ErrorCorrection
from .transmission import orders_by_regressor


class AsymmetricECM(AdjustmentModel[AsymmetricECMResults]):
    r"""
    An error-correction system whose adjustment depends on the regime.

    .. math:: \Delta Y_t = c + \rho_{above} I_t u_{t-1} + \rho_{below} (1 - I_t) u_{t-1}
              + \sum_{j=1}^{k} \Gamma_j \Delta Y_{t-j} + \varepsilon_t

    :math:`Y` stacks `endog` and `exog`, and each but a dummy has an equation. The gap :math:`u`,
    the indicator and any search are those of :class:`EndersSiklos`. Parameters are named
    ``<equation>.<term>``. The covariance matrix spans the equations; ``fit`` takes a `cov_type`
    of "nonrobust", "HC0" to "HC3" or "HAC".

    Parameters
    ----------
    endog, exog : array_like
        The series that the long-run relation explains, and its integrated regressors.
    adjustment : {"tar", "mtar"}
        Whether the gap's level or its last change sets the regime.
    trend : {"c", "n", "ct"}
        Deterministic terms of the long-run relation. Except with "n", equations have a constant.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The number of lagged changes, or the criterion that chooses it.
    threshold : float or "estimate"
        The value at which the regime changes, or "estimate" to search for it.
    coint_vector : sequence of float, optional
        Known weights of `endog` and each column of `exog`; ``[1, -1]`` is their difference.
        Dummies may be left out, and are then estimated.
    attractor : float or "estimate", optional
        As in :class:`EndersGranger`. A known one needs a known `coint_vector`.
    split : bool
        Separate coefficients for the rises (``.pos``) and falls (``.neg``) at every lag.
    trim : float
        The least share of rows in each regime during a search.
    search_lags : int, optional
        Lags of the gap's own regression, in which a search runs; by default `lags`.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.
    conditional : bool
        The equation of `endog` alone, with the regressors' current changes (``diff.<x>.L0``),
        which `split` splits too. It takes the regressors not to respond to the gap.
    threshold_var, delay, fixed, fixed_long_run, seasonal, period
        As in :class:`EndersSiklos`. Controls and seasons enter every equation.
    search_split : bool
        Whether the gap's own regression splits its lags by sign.
    break_date
        As in :class:`EndersSiklos`. It needs an estimated relation.
    exog_lags : int, list or dict, optional
        The lagged changes of the regressors, or of each; `lags` then counts those of `endog` alone.
    k_regimes : {2, 1}
        With 1 the model is the symmetric ECM, whose one coefficient on the gap is ``rho``.

    References
    ----------
    Enders and Granger (1998), section 3; see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.load_macro()
    >>> model = tur.AsymmetricECM(data["tbilrate"], data["infl"], lags=1, coint_vector=[1, -1])
    >>> list(model.fit().equations["infl"].params.index)
    ['const', 'rho.above', 'rho.below', 'diff.tbilrate.L1', 'diff.infl.L1']
    """

    _results_class = AsymmetricECMResults
    _described = "the asymmetric error-correction model of Enders and Granger (1998)"
    _controls = "fixed"
    _presample = False
    conditional = search_split = False
    exog_lags: dict[str, int] | None = None

    def __init__(
        self,
        endog: Any,
        exog: Any,
        *,
        adjustment: str = "tar",
        trend: str = "c",
        lags: int | str = "maic",
        threshold: float | str = 0.0,
        coint_vector: Sequence[float] | None = None,
        attractor: float | str | None = None,
        split: bool = False,
        trim: float = 0.15,
        search_lags: int | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
        conditional: bool = False,
        threshold_var: Any = None,
        delay: int = 1,
        fixed: Any = None,
        fixed_long_run: Any = None,
        seasonal: bool = False,
        period: int | None = None,
        search_split: bool = False,
        break_date: Any = None,
        exog_lags: int | Sequence[int] | Mapping[str, int] | None = None,
        k_regimes: int = 2,
    ) -> None:
        self.k_regimes = _options.integer(k_regimes, "k_regimes", 1, 2)
        if self.k_regimes == 1 and isinstance(attractor, str):
            raise ValueError("With one regime, least squares finds the attractor; leave it out.")
        self._set_adjustment(adjustment, trend, threshold, trim, attractor)
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.split = _options.flag(split, "split")
        self.search_lags = search_lags
        self.search_split = _options.flag(search_split, "search_split")
        if search_lags is not None:
            self.search_lags = _options.integer(search_lags, "search_lags", 0, _options.MAX_LAGS)
        self.conditional = _options.flag(conditional, "conditional")
        inputs = by_role(endog, exog, threshold_var, fixed, fixed_long_run)
        sample = self._read_relation(inputs, delay, missing)
        super().__init__(self._with_seasons(sample, seasonal, period))
        if break_date is not None and coint_vector is not None:
            raise ValueError("With coint_vector, give a break as a step in fixed_long_run.")
        self._set_break(break_date)
        if exog_lags is not None:
            regressors = sample.stochastic_names
            if isinstance(exog_lags, str):
                raise ValueError("exog_lags takes numbers here; leave it out to choose it as lags.")
            each: Any = [exog_lags] * len(regressors) if np.isscalar(exog_lags) else exog_lags
            self.exog_lags = orders_by_regressor(each, regressors)
        with_dummies = np.size(coint_vector) == 1 + len(sample.exog_names)  # type: ignore[arg-type]
        names = sample.exog_names if with_dummies else sample.stochastic_names
        self.coint_vector = _options.coint_vector(coint_vector, sample.endog_names + names)
        if isinstance(self.attractor, float) and coint_vector is None:
            raise ValueError(
                "A given attractor belongs to a given relation; pass coint_vector too."
            )

    def _specify(self, sample: Sample) -> ErrorCorrection:
        gap = self._gap_regression(
            sample, self.search_split, integrated=True, vector=self.coint_vector
        )
        options = gap, self.split, self.search_lags, self.conditional, self.exog_lags
        return ErrorCorrection(sample, self.trend, self.lags, self.max_lags, *options)
