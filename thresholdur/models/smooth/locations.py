"""The locations and speeds of a transition that a likelihood ratio does not reject."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ..._types import FloatArray
from ...estimation.influence import RobustFit
from ...estimation.least_squares import least_squares, leverage, residuals_on, weigh
from ...estimation.rivals import ALLOWED, HOPELESS
from ...resampling.null_models import FixedRegressors, wild_scales
from ...resampling.replications import Bootstrap, each_sample
from .search import Landscape
from .specs import SmoothRegression
from .transition import SmoothStructure, Transition

REPS = 199  # each is two nonlinear fits
_CANDIDATES = 101
_ALLOWED = 2.0  # the mean ratio of two regular parameters; a sharp threshold is allowed more
_POINTS, _ZOOMS = 200, 3


def fitted_landscape(spec: SmoothRegression, structure: SmoothStructure) -> Landscape:
    """The surface that the fit searched, at its lag order and delay."""
    key = spec.rule.delays.index(structure.delay)
    return spec.landscape(spec.problem_at(structure.lags), key)


def location_profile(
    landscape: Landscape, transition: Transition, error: float
) -> tuple[FloatArray, FloatArray]:
    """Locations, and the least SSR at each. They are spread evenly over the rows, and lie closer
    within some standard `error`s of the estimate."""
    surface, keys, estimate = landscape.surface, landscape.keys, transition.location
    box = landscape.box_around(transition)
    inside = landscape.centre + landscape.scale * keys[(keys >= box[2]) & (keys <= box[3])]
    if not len(inside):
        raise ValueError(
            "The transition variable has one value in nearly all rows, so no other location can be "
            "compared with the estimate. Give the threshold, or use other dates."
        )
    place = np.searchsorted(inside, estimate)
    near = inside[max(place - 15, 0) : place + 15]
    if math.isfinite(error):
        near = np.clip(estimate + error * np.linspace(-4, 4, 32), inside[0], inside[-1])
    spread = np.quantile(inside, np.linspace(0, 1, _CANDIDATES))
    locations = np.unique(np.r_[spread, near, estimate])
    ssr = np.array([landscape.least_at(surface, box, location) for location in locations])
    return locations[np.isfinite(ssr)], ssr[np.isfinite(ssr)]


def ratio_at_location(spec: SmoothRegression, structure: SmoothStructure) -> Bootstrap:
    """The likelihood ratio of the estimated location, in wild samples of the fitted model."""
    landscape, design = fitted_landscape(spec, structure), spec.design_at(structure)
    fit, transition = least_squares(design), spec.rule.transition(structure)
    box, basis = landscape.box_around(transition), landscape.rows[:, landscape.count : -1]

    def ratio(response: FloatArray) -> float:
        rows = landscape.rows.copy()
        rows[:, -1] = residuals_on(basis, response)
        surface = replace(landscape, rows=rows).surface
        restricted = landscape.least_at(surface, box, transition.location)
        return len(rows) * (restricted / landscape.lowest(surface, box)[0] - 1)

    parts = wild_scales(fit.resid, leverage(design, fit)), design.response - fit.resid
    null = FixedRegressors(*(weigh(part, design.sqrt_weights)[landscape.order] for part in parts))
    return Bootstrap(null, partial(each_sample, ratio), 1000 * len(basis))


def allowed_transitions(
    spec: SmoothRegression, structure: SmoothStructure
) -> tuple[list[SmoothStructure], FloatArray]:
    """Transitions that are not hopeless, by rising speed, and their ratios as Candidates. They are
    spread evenly over the log speed and the location. The steepest have the limit "fast"."""
    if not spec.rule.estimated:
        return [], np.empty(0)
    landscape, own = fitted_landscape(spec, structure), spec.rule.transition(structure)
    surface, box, rng = landscape.surface, landscape.box_around(own), np.random.default_rng(0)
    fit = RobustFit.of(spec.designs_at(structure))
    # Where the errors' variance moves with the regressors, the SSR varies by more than it should.
    inflation = float(np.mean((fit.errors / fit.classical_errors) ** 2))
    variance = np.mean(fit.resid**2) * max(inflation, 1)
    best = np.array([math.log(own.rate * landscape.scale), own.location - landscape.centre])
    best[1] /= landscape.scale
    bounds = np.array([np.log(box[:2]), box[2:]]).T
    low, high = bounds
    for _ in range(_ZOOMS):
        points = rng.uniform(low, high, (_POINTS, 2))
        rates, places = np.exp(points[:, 0]), points[:, 1].copy()
        ratios = (surface.grid(rates, places) - (fit.resid**2).sum()) / variance
        kept = (ratios + ALLOWED - _ALLOWED <= HOPELESS) & landscape.admits(rates, places)
        seen, margin = np.vstack([best, points[kept]]), (high - low) / 7
        low, high = np.clip([seen.min(axis=0) - margin, seen.max(axis=0) + margin], *bounds)
    order = np.flatnonzero(kept)[rates[kept].argsort()]
    found = []
    for rate, place in zip(rates[order], places[order], strict=True):
        moved = spec.moved(structure, 0, landscape.centre + landscape.scale * place)
        speed = Transition(own.exponential, rate / landscape.scale, 0).speed
        steep = not own.exponential and rate > box[1] / 2
        found.append(replace(moved, speed=speed, limit="fast" if steep else ""))
    return found, np.maximum(ratios[order], 0) + ALLOWED - _ALLOWED
