"""The bases of the models that least squares fits."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from .. import _options
from .._types import FloatArray
from ..data.reading import require_variation
from ..data.sample import Sample
from ..data.seasons import require_cycles, with_seasons
from ..data.weights import read_groups
from ..estimation.covariance import ROBUST
from ..estimation.estimates import Estimates
from ..estimation.regimes import OUTSIDE, RegimeRule
from ..estimation.reweighting import settled
from ..estimation.specs.autoregression import Autoregression
from ..estimation.specs.base import Regression
from ..estimation.specs.system import System
from ..estimation.weighting import Weighting
from .model import Model, ResultsT
from .notes import stationarity_notes


class LeastSquaresModel(Model[ResultsT]):
    """A model of one equation or a system, fitted by least squares."""

    _spec: Regression | System
    _takes_weights = True
    _default_weights: Weighting | None = None  # set by threshold_select_order
    seasonal: bool = False
    period: int | None = None

    def _with_seasons(self, sample: Sample, seasonal: Any, period: Any) -> Sample:
        """Check and keep `seasonal` and `period`, and give the sample their seasons."""
        self.seasonal = _options.flag(seasonal, "seasonal")
        if not self.seasonal:
            if period is not None:
                raise ValueError("period belongs to seasonal=True; leave it out otherwise.")
            return replace(sample, seasons=None, period=0) if sample.period else sample
        if period is not None:
            period = _options.integer(period, "period", 2, _options.MAX_PERIOD)
        sample = with_seasons(sample, period)
        self.period = sample.period
        return sample

    def fit(  # type: ignore[override]
        self,
        cov_type: str = ROBUST,
        cov_kwds: dict[str, Any] | None = None,
        use_t: bool | None = None,
        *,
        weights: Any = None,
        bandwidth: float | None = None,
    ) -> ResultsT:
        """
        Estimate by least squares. Nothing is simulated.

        Parameters
        ----------
        cov_type : {"HC3", "nonrobust", "HC0", "HC1", "HC2", "HAC", "cluster", "fixed scale"}
            As in statsmodels' OLS; "nonrobust" gives the papers' standard errors. The model's own
            tests keep their classical statistics, and are made robust by their bootstrap. A system
            takes neither of the last two.
        cov_kwds : dict, optional
            As in OLS, for example ``{"maxlags": 4}`` with "HAC".
        use_t : bool, optional
            Student's t instead of the normal law; by default for "nonrobust" alone.
        weights : "volatility" or array_like, optional
            Weight each row by the inverse of its estimated error variance, or as in ``WLS`` by
            one positive number for each row of the data. The weights act on every step and every
            test. By default there are none, as in the papers.
        bandwidth : float, optional
            For "volatility": the periods over which a squared residual's influence falls by a
            factor of e. By default the data choose it.

        Returns
        -------
        Results
            Labelled if the input was.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["tbilrate"]).fit(weights="volatility")
        >>> str(results.volatility.idxmax())
        '1980Q2'
        """
        require_variation(self._sample)
        require_cycles(self._sample)
        self._spec.require_active_regressors()
        weights = self._default_weights if weights is None else weights
        weighting = self._weighting(weights, bandwidth)
        results = self._fitted(weighting, cov_type, self._with_groups(cov_kwds, weighting), use_t)
        for note in stationarity_notes(self._sample, self._controls) if self._controls else ():
            _options.warn(note)
        return results

    def _with_groups(self, cov_kwds: Any, weighting: Weighting | None) -> Any:
        """The options, with any clusters on the fitted rows. Only a fit shows which those are."""
        if "groups" not in (cov_kwds or {}):
            return cov_kwds
        rows = self._fit_quietly(None, weighting)._rows
        return {**cov_kwds, "groups": read_groups(cov_kwds["groups"], self._sample, rows)}

    def _fitted(self, weighting: Weighting | None, *cov: Any) -> ResultsT:
        return self._wrap(*self._estimate(weighting, *cov))

    def _fit_quietly(
        self, start: FloatArray | None = None, weighting: Weighting | None = None
    ) -> ResultsT:
        return self._unwrapped(*self._estimate(weighting, "nonrobust", None, None))

    def _fit_with(self, weighting: Weighting | None, covariance: dict[str, Any]) -> ResultsT:
        return self._unwrapped(*self._estimate(weighting, *covariance.values()))

    def _estimate(self, weighting: Weighting | None, *cov: Any) -> tuple[Estimates, FloatArray]:
        self._spec.require_distinct_names(self._spec.order_reached)
        if weighting is None:
            return self._spec.estimate(*cov)
        weighting = settled(weighting, self._weighted)
        estimates, resid = cast(Regression, self._weighted(weighting.values)).estimate(*cov)
        return replace(estimates, weighting=weighting), resid


class ThresholdModel(LeastSquaresModel[ResultsT]):
    """A model with the options of a RegimeRule."""

    k_regimes = 2

    def _set_threshold(self, threshold: Any, trim: Any) -> None:
        if self.k_regimes == 1 and not isinstance(threshold, str) and np.any(threshold):
            raise ValueError("One regime has no threshold; leave that out.")
        self.threshold = _options.thresholds(threshold, max(self.k_regimes - 1, 1))
        self.trim = _options.number(trim, "trim", 0, 1 / self.k_regimes)

    def _set_delay(self, delay: Any, shortest: int) -> None:
        self._delays = _options.delays(delay, shortest)
        self.delay = self._delays[0] if len(self._delays) == 1 else list(self._delays)

    def _rule(self, split_on: str = OUTSIDE, closed_below: tuple[bool, ...] = ()) -> RegimeRule:
        closed_below = closed_below or (True,) * (self.k_regimes - 1)
        return RegimeRule(self.threshold, self.trim, closed_below, self._delays, split_on)


class AutoregressionModel(ThresholdModel[ResultsT]):
    """A model whose specification is an Autoregression."""

    _covariates = True

    def _set_terms(self, split_on: Any, trend: Any, lags: Any, max_lags: Any, delay: Any) -> None:
        self.split_on = _options.choice(split_on, "split_on", ("level", "diff", "long_diff"))
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self._set_delay(delay, shortest=0)

    def _regimes_from(self, sample: Sample) -> str:
        return OUTSIDE if sample.threshold_name else self.split_on

    def _take(self, sample: Sample, switching: Any) -> None:
        """Keep the sample, and check the options that depend on it."""
        if not sample.threshold_name and self._delays[0] < 1:
            raise ValueError("delay must be at least 1 when the series sets its own regime.")
        if sample.threshold_name and self.split_on != "level":
            raise ValueError("Give either threshold_var or split_on, not both.")
        variable = sample.threshold_var
        own = variable is not None and np.array_equal(variable, sample.endog)
        if own and sample.nobs:  # the sample is empty after remove_data
            _options.warn(
                "threshold_var is the series itself, but tests, forecasts and responses take it as "
                "an outside variable. Leave it out, and the series sets its own regime."
            )
        super().__init__(sample)
        self.switching = None if switching is None else [str(name) for name in np.ravel(switching)]
        if self.switching is not None:
            spec = cast(Autoregression, self._specify(sample))
            lags = self.lags if isinstance(self.lags, int) else 0
            if self.lags == "maic":  # MAIC takes no fewer lags than `switching` names
                lags = spec.needed_lags
                lags = lags if self.max_lags is None else min(lags, self.max_lags)
            known = [*spec.term_names(lags), "lags"]
            if self.seasonal:
                known.append("seasonal")
            if not self.switching or not set(self.switching) <= set(known):
                raise ValueError(f"switching must name some of {known}; got {switching!r}.")
