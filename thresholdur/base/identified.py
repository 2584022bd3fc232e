"""P-values and intervals of coefficients, given that a search has found regimes that differ."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._types import FloatArray
from ..data.sample import Sample
from ..dynamics.fitted import Refits
from ..resampling import coefficients
from ..resampling.runner import Run, Runner

_SET_ALPHA = 0.2  # of the thresholds' confidence set, as Hansen (2000) advises
_MOST_CANDIDATES = 25  # of that set, evenly spread, for each threshold


@dataclass(frozen=True)
class Identified:
    """Of a ThresholdResults."""

    results: Any

    def _fit(self, sample: Sample, **changes: Any) -> tuple[FloatArray, FloatArray]:
        """The coefficients at the same lag order, and their robust errors."""
        model = self.results.model._on(sample, **self.results._chosen_options(), **changes)
        estimates = model._estimate(self.results._weighting, "HC3", None, None)[0]
        return estimates.params, np.sqrt(np.abs(np.diag(estimates.cov)))

    def _ratios(self, path: FloatArray, _: Any) -> FloatArray:
        params, errors = self._fit(self.results._sample_with(path))
        return (params - self.results.params) / errors

    def _plausible_fits(self, runner: Runner, reps: int) -> Iterator[tuple[FloatArray, FloatArray]]:
        """As each threshold moves through its confidence set, with the others held."""
        results = self.results
        if results.model.threshold != "estimate":
            return
        limit, held = (
            results._limit(_SET_ALPHA, Run("bootstrap", reps, runner)),
            results._structure.thresholds,
        )
        for edge, profile in enumerate(results._structure.ssr_profile):
            below, values = results._candidates(edge)
            values = values[profile[below] <= limit]
            places = np.linspace(0, len(values) - 1, _MOST_CANDIDATES).round().astype(int)
            for value in np.unique(values[places]).tolist():
                moved = [*held[:edge], value, *held[edge + 1 :]]
                options = {
                    "threshold": moved if len(moved) > 1 else value,
                    **results._found_options(),
                }
                try:
                    yield self._fit(results._spec.sample, **options)
                except ValueError:
                    if len(held) == 1:  # or else it is too near one that is held
                        raise

    def figures(self, alpha: float, runner: Runner, reps: int) -> FloatArray:
        """Each coefficient's p-value and its two bounds."""
        results = self.results
        refits = Refits(
            results._dynamics(), results._wild_parts(), self._ratios, results.params.shape
        )
        ratios = refits.draws(replace(runner, prefer="processes"), reps)
        errors = self._fit(results._spec.sample)[1]
        found = [coefficients.by_bootstrap(results.params, errors, ratios, alpha)]
        found += [
            coefficients.by_normal_law(*fit, alpha) for fit in self._plausible_fits(runner, reps)
        ]
        return coefficients.most_cautious(found)
