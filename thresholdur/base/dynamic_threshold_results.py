"""Results that have both a threshold and dynamics, and so can refit their own samples."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from .._types import FloatArray
from ..data.sample import Sample
from ..dynamics.fitted import Refits
from ..estimation.covariance import ROBUST
from ..resampling.coefficients import REPS, by_bootstrap, by_normal_law, most_cautious
from ..resampling.runner import Run
from .dynamic_results import DynamicResults
from .regression import LeastSquaresModel
from .threshold_results import ThresholdResults

_SET_ALPHA = 0.2  # the thresholds' confidence set has level 80%, as Hansen (2000) advises
_MOST_CANDIDATES = 25  # values refitted for each threshold, spread evenly over that set


class DynamicThresholdResults(ThresholdResults, DynamicResults):
    """Where a family says what `identified=True` takes as given, its coefficients get p-values."""

    def _found_options(self) -> dict[str, Any]:
        """Options that fix whatever was searched for beside the thresholds."""
        return {"delay": self.delay} if len(self._search.rule.delays) > 1 else {}

    def _robust_fit(self, sample: Sample, **changes: Any) -> tuple[FloatArray, FloatArray]:
        """The coefficients at the same lag order, and their robust errors."""
        model = cast(LeastSquaresModel, self.model._on(sample, **self._chosen_options(), **changes))
        estimates = model._estimate(self._weighting, ROBUST, None, None)[0]
        return estimates.params, np.sqrt(np.abs(np.diag(estimates.cov)))

    def _refitted_ratios(self, path: FloatArray, _: np.random.Generator) -> FloatArray:
        params, errors = self._robust_fit(self._sample_with(path))
        return (params - self.params) / errors

    def _plausible_fits(self, run: Run) -> Iterator[tuple[FloatArray, FloatArray]]:
        """Robust fits as each threshold moves through its confidence set, with the others held."""
        if not self._search.rule.searches:
            return
        limit, held = self._limit(_SET_ALPHA, run), self._structure.thresholds
        sample, options = self._spec.sample, self._found_options()
        for edge, profile in enumerate(self._structure.ssr_profile):
            below, values = self._candidates(edge)
            values = values[profile[below] <= limit]
            places = np.linspace(0, len(values) - 1, _MOST_CANDIDATES).round().astype(int)
            for value in np.unique(values[places]).tolist():
                moved = [*held[:edge], value, *held[edge + 1 :]]
                try:
                    yield self._robust_fit(sample, threshold=moved, **options)
                except ValueError:
                    if len(held) == 1:  # with several, the value is too near a held threshold
                        raise

    def _identified(self, alpha: float, **options: Any) -> FloatArray:
        if not self._identifies:
            return super()._identified(alpha, **options)
        run = self._test_options(None, ("bootstrap",), **options).by_default(REPS)
        dynamics, parts = self._dynamics(), self._wild_parts()
        refits = Refits(dynamics, parts, self._refitted_ratios, self.params.shape)
        ratios = refits.draws(replace(run.runner, prefer="processes"), cast(int, run.reps))
        found = [by_bootstrap(self.params, self._robust_fit(self._spec.sample)[1], ratios, alpha)]
        found += [by_normal_law(*fit, alpha) for fit in self._plausible_fits(run)]
        return most_cautious(found)
