"""The shocks of a weighted fit, which start from the latest volatility."""

from typing import cast

import numpy as np

from .._types import FloatArray
from ..estimation.smoothing import Smoother
from ..estimation.weighting import Weighting
from .fitted import Shocks

_FEWEST_DF = 5


def smoothers(resid: FloatArray, levels: FloatArray, rows: slice) -> list[Smoother]:
    """One for each equation."""
    pairs = zip(resid.reshape(len(resid), -1).T, levels.reshape(len(levels), -1).T, strict=True)
    return [Smoother(errors, series, rows) for errors, series in pairs]


def varying_shocks(
    resid: FloatArray, levels: FloatArray, rows: slice, weighting: Weighting, df: int
) -> Shocks:
    """Given weights state the volatility. An estimated one is each equation's own, and rests on the
    last few rows."""
    assert weighting.values is not None
    errors, bandwidth, known_to = resid.reshape(len(resid), -1), weighting.bandwidth, None
    if bandwidth is None:
        path = weighting.values[rows, None] ** -0.5
        latest = path[-1]
    else:
        each = smoothers(resid, levels, rows)
        path = np.sqrt([smoother.paths(bandwidth)[1].variance for smoother in each]).T
        # A row's own square has made its standardised error too small.
        moved = np.array([smoother.counts for smoother in each]).T
        latest = path[-1] / np.sqrt(np.average((errors / path) ** 2, axis=0, weights=moved))
        known_to = max(2 * min(bandwidth, len(errors) / 2), _FEWEST_DF)
    standard = Shocks.of_residuals(errors / path, df)
    by_position = np.pad(path, ((rows.start, len(levels) - rows.stop), (0, 0)), "edge")
    cov, pool = standard.cov * np.outer(latest, latest), cast(FloatArray, standard.pool) * latest
    return Shocks(cov, pool, known_to, (standard, by_position))
