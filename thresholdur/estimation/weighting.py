"""Weights from the errors' volatility (Xu and Phillips 2008; Boswijk and Zu 2018)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import _options
from .._types import FloatArray
from ..data.sample import Sample
from ..data.weights import read_weights
from .estimates import Estimates
from .least_squares import Design, least_squares
from .smoothing import Smoother
from .specs.base import Misfit, Specification

_PASSES = 3  # the first is unweighted, and the second may change the model
_DECISIVE = 20.0  # a likelihood ratio that a true null all but never reaches, also with a unit root


class Weighting(NamedTuple):
    """How a fit weights its rows. Its fields are part of the saved format."""

    values: FloatArray | None = None  # for each row of the sample, once they are known
    estimated: bool = True
    bandwidth: float | None = None  # in rows, likewise
    automatic: bool = True  # whether the data choose the bandwidth

    @classmethod
    def read(cls, weights: Any, bandwidth: Any, sample: Sample, rows: slice) -> Weighting | None:
        """From the options of a fit on about these `rows`."""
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

    @classmethod
    def of(cls, estimates: Estimates) -> Weighting | None:
        saved = estimates.structure.get("weighting")
        return None if saved is None else cls(**saved)

    @property
    def kind(self) -> str:
        return "volatility" if self.estimated else "given"

    def attached_to(self, estimates: Estimates) -> Estimates:
        return replace(estimates, structure={**estimates.structure, "weighting": self._asdict()})

    def afresh(self, rows: slice = slice(None)) -> Weighting:
        """For a fit to these `rows` that knows nothing of the others."""
        if not self.estimated:
            return self._replace(values=None if self.values is None else self.values[rows])
        return self._replace(values=None, bandwidth=None if self.automatic else self.bandwidth)

    def following(self, errors: FloatArray, sample: Sample, rows: slice) -> Weighting:
        """By the volatility of these `errors` in the `rows` of the `sample`."""
        _, bandwidth, variance = Smoother(errors, sample.endog, rows).best(self.bandwidth)
        values = np.pad(variance.mean() / variance, (rows.start, sample.nobs - rows.stop), "edge")
        return self._replace(values=values, bandwidth=bandwidth)


def settled(
    request: Weighting, weighted: Callable[[FloatArray | None], Specification]
) -> Weighting:
    """With its values: fit, smooth the squared residuals, and fit again. `weighted` gives the
    specification under any weights."""
    if request.values is not None:
        return request
    lags, found = weighted(None).chosen_lags(), request
    for _ in range(_PASSES):
        spec, order = weighted(found.values).volatility_source(lags)
        fits = spec.nested_fits(order)
        errors = _plainest(fits if found.values is not None else [next(fits)])
        found = request.following(errors, spec.sample, spec.rows(order))
    return found


def _price(added: int) -> float:
    return _DECISIVE + 3 * (added - 1)


def decisively_better(larger: Design, smaller: Design, rounding: float) -> bool:
    more, fewer = (least_squares(design, rounding) for design in (larger, smaller))
    added = len(larger.names) - len(smaller.names)
    return added > 0 and len(more.resid) * math.log(fewer.ssr / more.ssr) > _price(added)


def _plainest(fits: Iterable[Misfit]) -> FloatArray:
    """The errors of the smallest of the `fits` that the data do not decisively reject.

    Weights that contain a row's own error draw the estimates towards the fit that the errors came
    from. From a null model, that leaves its test valid; from a larger one it would not.
    """
    scores, price, count = [], 0.0, None
    for fit in fits:
        price += 0 if count is None else _price(fit.parameters - count)
        count = fit.parameters
        scores.append((fit.deviance + price, fit.errors))
    return min(scores, key=lambda score: score[0])[1]
