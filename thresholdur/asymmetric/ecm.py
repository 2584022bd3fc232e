"""The asymmetric error-correction system."""

from collections.abc import Sequence
from typing import Any

from .. import _options
from ..data.reading import read_sample, require_regressors
from ..data.sample import Sample
from .adjustment import AdjustmentModel
from .ecm_results import AsymmetricECMResults
from .ecm_spec import ErrorCorrection


class AsymmetricECM(AdjustmentModel[AsymmetricECMResults]):
    r"""
    An error-correction system whose adjustment depends on the regime.

    .. math:: \Delta Y_t = c + \rho_{above} I_t u_{t-1} + \rho_{below} (1 - I_t) u_{t-1}
              + \sum_{j=1}^{k} \Gamma_j \Delta Y_{t-j} + \varepsilon_t

    :math:`Y` stacks `endog` and `exog`, and each has an equation. The gap :math:`u`, the
    indicator and any search are those of :class:`EndersSiklos`. Parameters are named
    ``<equation>.<term>``. The covariance matrix spans the equations; ``fit`` takes a `cov_type`
    of "nonrobust", "HC0" to "HC3" or "HAC".

    Parameters
    ----------
    endog, exog : array_like
    adjustment : {"tar", "mtar"}
    trend : {"c", "n", "ct"}
        Deterministic terms of the long-run relation. Except with "n", equations have a constant.
    lags : int or {"maic", "aic", "bic", "hqic"}
    threshold : float or "estimate"
    coint_vector : sequence of float, optional
        Known weights of `endog` and each column of `exog`; ``[1, -1]`` is their difference.
    attractor : float or "estimate", optional
        As in :class:`EndersGranger`. A known one needs a known `coint_vector`.
    split : bool
        Separate coefficients for the rises (``.pos``) and falls (``.neg``) at every lag.
    trim : float
    search_lags : int, optional
        Lags of the gap's own regression, in which a search runs; by default `lags`.
    max_lags : int, optional
    missing : {"raise", "drop"}

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.load_macro()
    >>> results = tur.AsymmetricECM(data["tbilrate"], data["infl"], coint_vector=[1, -1]).fit()
    >>> list(results.equations["infl"].params.index)
    ['const', 'rho.above', 'rho.below', 'diff.tbilrate.L1', 'diff.infl.L1']
    """

    _results_class = AsymmetricECMResults

    def __init__(
        self,
        endog: Any,
        exog: Any,
        *,
        adjustment: str = "tar",
        trend: str = "c",
        lags: int | str = 1,
        threshold: float | str = 0.0,
        coint_vector: Sequence[float] | None = None,
        attractor: float | str | None = None,
        split: bool = False,
        trim: float = 0.15,
        search_lags: int | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self._set_adjustment(adjustment, trend, threshold, trim, attractor)
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.split = _options.flag(split, "split")
        self.search_lags = search_lags
        if search_lags is not None:
            self.search_lags = _options.integer(search_lags, "search_lags", 0, _options.MAX_LAGS)
        super().__init__(read_sample(endog, exog, missing=missing, presample=False))
        require_regressors(self._sample, "AsymmetricECM")
        names = self._sample.endog_names + self._sample.exog_names
        self.coint_vector = _options.coint_vector(coint_vector, names)
        if isinstance(self.attractor, float) and coint_vector is None:
            raise ValueError(
                "A given attractor belongs to a given relation; pass coint_vector too."
            )

    def _specify(self, sample: Sample) -> ErrorCorrection:
        gap = self._gap_regression(sample, integrated=True, vector=self.coint_vector)
        options = gap, self.split, self.search_lags
        return ErrorCorrection(sample, self.trend, self.lags, self.max_lags, *options)
