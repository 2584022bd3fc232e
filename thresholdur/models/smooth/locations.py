"""A confidence interval for a transition's location, by inverting the likelihood ratio."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._types import FloatArray
from ...estimation.least_squares import least_squares, leverage, weigh
from ...resampling.replications import KernelTask, wild_scales, with_random_signs
from .search import Landscape
from .specs import SmoothRegression
from .transition import SmoothStructure, Transition

REPS = 199  # each is two nonlinear fits
_CANDIDATES = 101


def fitted_landscape(spec: SmoothRegression, structure: SmoothStructure) -> Landscape:
    """At the chosen delay."""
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


@dataclass(frozen=True)
class RatioAtLocation(KernelTask):
    """The likelihood ratio of the estimated location, in wild samples of the fitted model."""

    landscape: Landscape
    transition: Transition
    fitted: FloatArray  # weighted, and in the landscape's order
    scales: FloatArray
    gaussian = False

    @classmethod
    def of(cls, spec: SmoothRegression, structure: SmoothStructure) -> RatioAtLocation:
        landscape, design = fitted_landscape(spec, structure), spec.design_at(structure)
        fit = least_squares(design)
        parts = design.response - fit.resid, wild_scales(fit.resid, leverage(design, fit))
        fitted, scales = (weigh(part, design.sqrt_weights)[landscape.order] for part in parts)
        return cls(landscape, spec.rule.transition(structure), fitted, scales)

    @property
    def work(self) -> float:
        return 1000 * len(self.scales)

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        rows, box = self.landscape.rows.copy(), self.landscape.box_around(self.transition)
        basis, ratios = rows[:, self.landscape.count : -1], []
        for response in self.fitted + with_random_signs(rng, self.scales, reps).T:
            rows[:, -1] = response - basis @ (response @ basis)
            surface = replace(self.landscape, rows=rows).surface
            held = self.landscape.least_at(surface, box, self.transition.location)
            ratios.append(len(rows) * (held / self.landscape.lowest(surface, box)[0] - 1))
        return np.array(ratios)
