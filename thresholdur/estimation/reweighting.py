"""Weights from the errors' volatility (Xu and Phillips 2008; Boswijk and Zu 2018)."""

import math
from collections.abc import Callable, Iterable

from .._types import FloatArray
from .least_squares import Design, least_squares
from .specs.base import Misfit, Specification
from .weighting import Weighting

_PASSES = 3  # the first is unweighted, and the second may change the model
_DECISIVE = 20.0  # a likelihood ratio that a true null all but never reaches, also with a unit root


def settled(
    request: Weighting, weighted: Callable[[FloatArray | None], Specification]
) -> Weighting:
    """The `request` with its weights found: fit, smooth the squared residuals, and fit again.
    `weighted` gives the specification under any weights."""
    if request.values is not None:
        return request
    lags, found = weighted(None).chosen_lags(), request
    for _ in range(_PASSES):
        spec, order = weighted(found.values).volatility_source(lags)
        fits = spec.nested_fits(order)
        errors = _simplest_errors(fits if found.values is not None else [next(fits)])
        found = request.following(errors, spec.sample, spec.rows(order))
    return found


def _price(added: int) -> float:
    return _DECISIVE + 3 * (added - 1)


def decisively_better(larger: Design, smaller: Design, rounding: float) -> bool:
    more, fewer = (least_squares(design, rounding) for design in (larger, smaller))
    added = len(larger.names) - len(smaller.names)
    return added > 0 and len(more.resid) * math.log(fewer.ssr / more.ssr) > _price(added)


def _simplest_errors(fits: Iterable[Misfit]) -> FloatArray:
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
