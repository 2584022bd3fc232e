"""The likelihood ratio of each threshold's candidates, and the values that it does not reject."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy import stats

from ..._types import FloatArray, IndexArray, Mask
from ...estimation.covariance import error_sieve
from ...estimation.effects import group_sums
from ...estimation.estimates import Estimates
from ...estimation.least_squares import Design, Fit, least_squares, weigh
from ...estimation.long_run import autoregression
from ...estimation.rivals import ALLOWED, Candidate, thinned
from ...resampling.threshold_sets import limit_critical_value
from .kink import KinkSearch
from .search import RegimeSearch
from .terms import Regimes

_NEAR = 10  # candidates
_KINK_MARGIN = 1.2  # on the chi-square point, which is too small where the kink is weak


@dataclass(frozen=True)
class Profile:
    """One threshold's candidates between its neighbours, whatever the trimming."""

    values: FloatArray
    ssr: FloatArray
    ratios: FloatArray  # the SSR's excess over the estimate's, in units of the errors' variance
    allowed: Mask  # marks those that the trimming allows
    estimate: float
    keys: FloatArray  # the sorted keys between the neighbours

    counted: ClassVar[float] = 0.0  # added to the candidates' ratios

    def critical(self, alpha: float) -> float:
        return limit_critical_value(alpha)

    def span(self, alpha: float) -> tuple[float, float]:
        """That of the candidates that are not rejected (Hansen 2000). At the last candidate on a
        side it runs on to the end of the data."""
        first, last = np.flatnonzero(self.ratios <= self.critical(alpha))[[0, -1]]
        lower = self.values[first] if first else self.keys[0]
        return float(lower), float(
            self.values[last] if last < len(self.values) - 1 else self.keys[-1]
        )

    def interval(self, alpha: float) -> tuple[float, float]:
        """Every value up to the next candidate gives the same split. Near the estimate that gap may
        well hold the threshold, and so is added to the `span`."""
        lower, upper = self.span(alpha)
        start, stop = np.searchsorted(self.values, [self.estimate, upper], "right")
        near = stop - start < _NEAR and stop < len(self.values)
        return lower, float(self.values[stop]) if near else upper

    def candidates(self, searcher: RegimeSearch, structure: Regimes, edge: int) -> list[Candidate]:
        """An even selection of the fits that the data allow."""
        values, ratios, found = self.values[self.allowed], self.ratios[self.allowed], []
        for j in thinned(ratios)[0]:
            thresholds = [*structure.thresholds]
            thresholds[edge] = values[j]
            moved = searcher.spec.at(thresholds, searcher.lags, searcher.rows)
            moved = replace(structure, thresholds=moved.thresholds, cuts=moved.cuts)
            found.append(Candidate(moved, float(ratios[j]) + self.counted))
        return found


class KinkProfile(Profile):
    counted = ALLOWED  # a kink is a regular parameter, so all of its ratio is a penalty

    def critical(self, alpha: float) -> float:
        return float(stats.chi2.isf(alpha, 1)) * _KINK_MARGIN

    def interval(self, alpha: float) -> tuple[float, float]:
        """The ratio is continuous, so its crossings are interpolated."""
        limit, roots = np.sqrt(self.critical(alpha)), np.sqrt(self.ratios.clip(min=0))
        first, last = np.flatnonzero(roots <= limit)[[0, -1]]
        ends = [(first, first - 1, self.keys[0]), (last, last + 1, self.keys[-1])]
        lower, upper = (
            np.interp(limit, roots[[j, out]], self.values[[j, out]])
            if 0 <= out < len(roots)
            else end
            for j, out, end in ends
        )
        return float(lower), float(upper)


def error_variance(
    design: Design, fit: Fit, direction: FloatArray, serial: bool, groups: IndexArray | None,
    lost: int = 0,
) -> float:  # fmt: skip
    """The variance of the weighted errors' sum along a `direction` of unit length. `lost` degrees
    of freedom are beside the design's."""
    direction = direction / np.linalg.norm(direction)
    errors, scores = fit.resid, weigh(direction, design.sqrt_weights)
    if serial:
        coefs, errors = error_sieve(design, fit)
        scores = autoregression(coefs, scores[::-1])[::-1]
    scores = scores * errors if groups is None else group_sums(groups, scores * errors)
    return float(scores @ scores) * len(errors) / (fit.df_resid - lost)


def _variance_near(
    searcher: RegimeSearch, estimates: Estimates[Regimes], edge: int, groups: IndexArray | None
) -> float:
    """Hansen's eta squared: the errors' variance in the rows near the threshold, each weighted by
    its squared jump there. A few rows say little, so it is at least the variance of all."""
    spec, structure, rows = searcher.spec, estimates.structure, searcher.rows
    terms, design = spec.terms(searcher.lags, rows), spec.design_at(structure)

    def fitted(key: float) -> FloatArray:
        columns = spec.columns(structure, terms, np.full(searcher.nobs, key))
        return design.with_columns(columns).weighted.regressors @ estimates.params

    cut = structure.cuts[edge]
    jumps = fitted(np.nextafter(cut, np.inf)) - fitted(cut)
    distance = np.abs(searcher.line.ranks + 0.5 - searcher.places(structure)[edge])
    near = jumps * (distance < max(searcher.nobs**0.8, 20) / 2)  # a kernel's usual rate
    fit = least_squares(design)
    variance = fit.ssr / estimates.df_resid
    if not near.any():
        return variance
    return max(error_variance(design, fit, near, structure.serial, groups, spec.absorbed), variance)


def _of_kink(
    searcher: KinkSearch, estimates: Estimates[Regimes], groups: IndexArray | None
) -> Profile:
    spec, structure, line = searcher.spec, estimates.structure, searcher.line
    design, (estimate,) = spec.design_at(structure), structure.thresholds
    fit = least_squares(design)
    points = line.keys[line.free([], 2) - 1]
    # Where the kink is sharp, its interval lies between two data points.
    around = estimate + np.diff(points).max() * np.linspace(-1, 1, 41) ** 3
    values = np.unique(np.r_[points, around.clip(points[0], points[-1])])
    splits = searcher.kinks(values)
    ssr = splits.resid @ splits.resid - splits.gains
    values, ssr = values[np.isfinite(ssr)], ssr[np.isfinite(ssr)]
    step = weigh(1.0 * spec.codes(structure, searcher.rows), design.sqrt_weights)
    regressors = design.weighted.regressors
    gradient = step - regressors @ (fit.unscaled_cov @ (regressors.T @ step))
    variance = error_variance(design, fit, gradient, structure.serial, groups)
    below = np.searchsorted(line.keys, values, "right")
    allowed = np.minimum(below, searcher.nobs - below) >= searcher.min_rows
    return KinkProfile(values, ssr, (ssr - fit.ssr) / variance, allowed, estimate, line.keys)


def profiles(
    searcher: RegimeSearch, estimates: Estimates[Regimes], groups: IndexArray | None
) -> list[Profile]:
    """Each threshold's, with the others held at their estimates."""
    if isinstance(searcher, KinkSearch):
        return [_of_kink(searcher, estimates, groups)]
    structure, line, found = estimates.structure, searcher.line, []
    places = searcher.places(structure)
    bounds = [0, *places, searcher.nobs]
    for edge, place in enumerate(places):
        start, stop, others = bounds[edge], bounds[edge + 2], places[:edge] + places[edge + 1 :]
        free = line.free(others, searcher.size + 1)
        splits = searcher.splits(
            searcher.at(others), free[(free > start) & (free < stop)]
        ).regular()
        ssr, own = splits.resid @ splits.resid - splits.gains, splits.places
        ratios = (ssr - ssr[own == place]) / _variance_near(searcher, estimates, edge, groups)
        allowed = np.minimum(own - start, stop - own) >= searcher.min_rows
        estimate, keys = structure.thresholds[edge], line.keys[start:stop]
        found.append(Profile(line.keys[own - 1], ssr, ratios, allowed, estimate, keys))
    return found
