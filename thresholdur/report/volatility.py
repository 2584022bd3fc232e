"""What a summary says of the errors' volatility."""

import numpy as np

from .._types import FloatArray
from ..estimation.smoothing import Smoother
from ..estimation.weighting import Weighting
from .tables import Report

_WASTE = 1.5  # the ratio of variances, plain to weighted, from which weights are worth naming


def _span(variance: FloatArray) -> str:
    low, high = np.quantile(variance, [0.05, 0.95])
    return f"{np.sqrt(high / low):.1f}-fold between its 5% and 95% points"


def weighted_report(weighting: Weighting, sqrt_weights: FloatArray) -> Report:
    if not weighting.estimated:
        return Report([("Weights", "given")], notes=["Diagnostics use weighted residuals."])
    note = (
        f"Rows are weighted by their volatility, which varies {_span(sqrt_weights**-2)} (bandwidth "
        f"{weighting.bandwidth:.3g} periods). Diagnostics use standardised residuals."
    )
    return Report([("Weights", "volatility")], notes=[note])


def unweighted_report(smoother: Smoother) -> Report:
    """Advice, if the volatility varies enough to cost much precision."""
    variance = smoother.paths(max(0.06 * len(smoother.errors), 8))[1].variance
    wasteful = variance.mean() * (1 / variance).mean() > _WASTE
    note = (
        f"The residuals' volatility varies {_span(variance)}, so the volatile periods decide this "
        "fit. fit(weights='volatility') usually gives the tests more power."
    )
    return Report(notes=[note] if wasteful else [])
