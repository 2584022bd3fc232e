"""The weights of a fit's rows: given by the user, or following the errors' volatility."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .. import _options
from .._types import FloatArray
from ..data.sample import Sample
from ..data.weights import read_weights
from .smoothing import Smoother


class Weighting(NamedTuple):
    """How a fit weights its rows. Its fields are part of the saved format."""

    values: FloatArray | None = None  # a weight for each row of the sample, once they are known
    estimated: bool = True
    bandwidth: float | None = None  # the kernel's bandwidth in rows, once it is known
    automatic: bool = True  # whether the data choose the bandwidth

    @classmethod
    def read(cls, weights: Any, bandwidth: Any, sample: Sample, rows: slice) -> Weighting | None:
        """Read the options `weights` and `bandwidth` of a fit on about these `rows`."""
        if isinstance(weights, str):
            _options.choice(weights, "weights, if not an array,", ["volatility"])
            if bandwidth is None:
                return cls()
            bandwidth = _options.number(bandwidth, "bandwidth, in periods,", 1)
            return cls(bandwidth=bandwidth, automatic=False)
        if bandwidth is not None:
            raise ValueError("bandwidth belongs to weights='volatility'.")
        if weights is None or isinstance(weights, cls):
            return weights
        return cls(read_weights(weights, sample, rows), estimated=False)

    @property
    def kind(self) -> str:
        return "volatility" if self.estimated else "given"

    def afresh(self, rows: slice = slice(None)) -> Weighting:
        """The weighting for a fit to these `rows` that knows nothing of the others."""
        if not self.estimated:
            return self._replace(values=None if self.values is None else self.values[rows])
        return self._replace(values=None, bandwidth=None if self.automatic else self.bandwidth)

    def following(self, errors: FloatArray, sample: Sample, rows: slice) -> Weighting:
        """The weighting by the volatility of these `errors` in the `rows` of the `sample`."""
        _, bandwidth, variance = Smoother(errors, sample.endog, rows).best(self.bandwidth)
        values = np.pad(variance.mean() / variance, (rows.start, sample.nobs - rows.stop), "edge")
        return self._replace(values=values, bandwidth=bandwidth)
