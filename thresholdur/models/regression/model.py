"""What the regressions in regimes share as models."""

from typing import Any

import numpy as np

from ... import _options
from ...base.model import ResultsT
from ...base.regression import LeastSquaresModel
from ...data.calendars import is_time
from ...data.sample import Sample
from ...estimation.weighting import Weighting
from .spec import RegimeSpec


def _ranks_the_outcome(sample: Sample) -> bool:
    """Whether the threshold variable orders the rows as the outcome does. A series that only rises
    shares its order with its own lag, and with the date."""
    rows = sample.rows(0)
    y, keys = sample.endog[rows], sample.delayed(0, rows)
    if np.array_equal(y, keys):
        return True
    if len(y) < 10 or (is_time(sample.index) and abs(np.sign(np.diff(y)).mean()) == 1):
        return False
    order = np.argsort(y)
    rises, steps = np.diff(y[order]) > 0, np.sign(np.diff(keys[order]))
    return bool(rises.any() and abs(steps[rises].mean()) == 1 and not steps[~rises].any())


class RegimeModel(LeastSquaresModel[ResultsT]):
    _spec: RegimeSpec
    _presample = False
    _delays = (0,)
    lags: int | str | None = None
    max_lags: int | None = None

    def _set_regimes(self, k_regimes: Any, threshold: Any, trim: Any) -> None:
        self.k_regimes = _options.integer(k_regimes, "k_regimes", 1, RegimeSpec.most_regimes)
        self.threshold = _options.thresholds(threshold, self.k_regimes - 1)
        self.trim = _options.number(trim, "trim", 0, 1 / max(self.k_regimes, 2))

    @property
    def _given(self) -> tuple[float, ...] | None:
        return None if self.threshold == "estimate" else tuple(np.ravel(self.threshold).tolist())

    def _take(self, sample: Sample, switching: Any) -> None:
        """Keep the sample, and check the terms that are to switch."""
        super().__init__(sample)
        self.switching = None if switching is None else [str(name) for name in np.ravel(switching)]
        spec = self._specify(sample)
        assert isinstance(spec, RegimeSpec)
        known = {*spec.term_names, *(name.split("[")[0] for name in spec.term_names)}
        if self.switching is not None and not (self.switching and set(self.switching) <= known):
            raise ValueError(f"switching must name some of {spec.term_names}; got {switching!r}.")
        if not spec.switching_names:
            raise ValueError(f"{type(self).__name__} has no term that could switch; pass exog.")

    @property
    def _switching(self) -> tuple[str, ...] | None:
        return None if self.switching is None else tuple(self.switching)

    def _require_threshold_var(self, sample: Sample) -> None:
        if not sample.threshold_name:
            raise ValueError("A threshold_var is needed; for regimes in time, see BreakRegression.")
        if sample.nobs and _ranks_the_outcome(sample):
            raise ValueError(
                "threshold_var is the dependent variable itself, or a transform of it, and a split "
                "by the outcome finds regimes in any data. Use its lag, or another variable."
            )

    def fit(  # type: ignore[override]
        self,
        cov_type: str | None = None,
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
        cov_type : str, optional
            By default "HC3" in a cross-section, "AR sieve" in a time series, which allows for
            errors that follow an autoregression, and "cluster" by unit in a panel. The others are
            as in statsmodels' OLS; a panel takes only "nonrobust" beside its default. Under
            "cluster" the test's signs go by the same groups.
        cov_kwds : dict, optional
            As in OLS, for example ``{"groups": region}``, which is aligned as `weights` are.
        use_t : bool, optional
            Student's t instead of the normal law.
        weights : array_like or "volatility", optional
            A positive number for each row of the data, as in ``WLS``; or for a time series, as in
            :meth:`TARSUR.fit`. They act on the search and on every test.
        bandwidth : float, optional
            As in :meth:`TARSUR.fit`.

        Returns
        -------
        Results

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> tur.ThresholdRegression(data["tbilrate"], data["infl"], data["unemp"]).fit().cov_type
        'AR sieve'
        """
        options: Any = cov_type, cov_kwds, use_t
        return super().fit(*options, weights=weights, bandwidth=bandwidth)

    def _fit_quietly(self, start: Any = None, weighting: Weighting | None = None) -> ResultsT:
        return self._unwrapped(*self._estimate(weighting, None, None, None))
