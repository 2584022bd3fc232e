"""The volatility of a fit's errors, and shocks that start from its latest level."""

from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from .._types import FloatArray
from ..estimation.least_squares import weigh
from ..estimation.smoothing import Smoother
from ..estimation.specs.base import Specification
from ..estimation.weighting import Weighting
from .fitted import Shocks

_FEWEST_DF = 5  # with fewer for the latest variance, forecasts would have no fourth moment


@dataclass(frozen=True)
class Errors:
    """A fit's residuals as (rows, series), with `df` degrees of freedom."""

    spec: Specification
    lags: int
    resid: FloatArray
    df: int
    weighting: Weighting | None

    @property
    def rows(self) -> slice:
        return self.spec.rows(self.lags)

    @property
    def standard(self) -> Shocks:
        """The shocks of a row whose weight is one."""
        sqrt_weights = self.spec.sample.sqrt_weights(self.rows)
        return Shocks.of_residuals(weigh(self.resid, sqrt_weights), self.df)

    @property
    def _weights_are_own(self) -> bool:
        """Whether the fit has weights that were not estimated from a first step's errors."""
        weighting = self.weighting
        return weighting is not None and not (weighting.estimated and self.spec.second_step)

    @cached_property
    def _smoothed(self) -> tuple[FloatArray, FloatArray, float]:
        """Each equation's own volatility, where its series moved, and the narrowest bandwidth."""
        levels, weighting = self.spec.levels.reshape(self.spec.sample.nobs, -1), self.weighting
        held = weighting is not None and (self._weights_are_own or not weighting.automatic)
        each = [Smoother(*pair, self.rows) for pair in zip(self.resid.T, levels.T, strict=True)]
        widths = [
            cast(Weighting, weighting).bandwidth if held else s.best().bandwidth for s in each
        ]
        paths = [s.paths(cast(float, width))[1] for s, width in zip(each, widths, strict=True)]
        volatility = np.sqrt([path.variance for path in paths]).T
        return volatility, np.array([s.counts for s in each]).T, min(p.bandwidth for p in paths)

    @property
    def volatility(self) -> FloatArray:
        if not self._weights_are_own:
            return self._smoothed[0]
        sqrt_weights = cast(FloatArray, self.spec.sample.sqrt_weights(self.rows))
        return np.sqrt(self.standard.cov.diagonal()) / sqrt_weights[:, None]

    @property
    def shocks(self) -> Shocks:
        """Shocks at the latest volatility, which given weights state, or a few rows estimate."""
        if self.weighting is None:
            return self.standard
        path, variance_df = self.volatility, None
        latest = path[-1]
        if self.weighting.estimated:
            path, moved, bandwidth = self._smoothed
            # A row's own square has made its standardised error too small.
            latest = path[-1] / np.sqrt(np.average((self.resid / path) ** 2, 0, moved))
            variance_df = max(min(2 * bandwidth, len(path)), _FEWEST_DF)
        standard = Shocks.of_residuals(self.resid / path, self.df)
        ends = self.rows.start, self.spec.sample.nobs - self.rows.stop
        cov = standard.cov * np.outer(latest, latest)
        pool = cast(FloatArray, standard.pool) * latest
        return Shocks(cov, pool, variance_df, (standard, np.pad(path, (ends, (0, 0)), "edge")))
