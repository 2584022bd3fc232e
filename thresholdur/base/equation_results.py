"""What the results of a system add if least squares fits each equation."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._types import FloatArray
from ..estimation.least_squares import Design
from ..estimation.specs.base import Specification
from ..resampling.runner import seeded_run
from .inference import Roles
from .linear import LinearFit, as_statsmodels, covariance_of
from .system_results import SystemResults
from .unit_root_laws import refitted_walks


class EquationResults(SystemResults):
    """A family says the roles of one equation's terms."""

    def _as_statsmodels(self, designs: list[Design]) -> dict[str, LinearFit]:
        self._require_own_estimates()
        index = self._spec.sample.labels(self._rows)
        options = {**covariance_of(self._estimates), "weighting": self._weighting}
        return {
            name: as_statsmodels(design, f"diff({name})", index, **options)
            for name, design in zip(self._spec.names, designs, strict=True)
        }

    @cached_property
    def equations(self) -> dict[str, LinearFit]:
        """Each equation as statsmodels OLS results, with the system's p-values and intervals."""
        fits = self._as_statsmodels(self._spec.designs_at(self._structure))
        places = np.arange(self.df_model).reshape(len(fits), -1)
        for (name, fit), own in zip(fits.items(), places, strict=True):
            fit._results._roles = self._roles_in(name)
            fit._results._test_of_roots = f"the system's {self._test_of_roots}"
            fit._results._test_of_regimes = f"the system's {self._test_of_regimes}"
            fit._results._describe_inference()
            fit._results._inference = self._inference and self._inference.select(own)
        return fits

    def _linear_equations(
        self, designs: Callable[[Specification], list[Design]]
    ) -> dict[str, LinearFit]:
        """The equations without regimes, whose `designs` follow from a specification."""
        fits, spec = self._as_statsmodels(designs(self._spec)), self._spec
        roles = [self._roles_in(name, linear=True) for name in fits]
        places = [
            number * len(fit.params) + fit._names.index(root)
            for number, (fit, own) in enumerate(zip(fits.values(), roles, strict=True))
            for root in own.roots
        ]
        model = self.model._on(spec.sample, **self._options_under_unit_root())
        walks = refitted_walks(spec, self._structure, model._specify, designs, np.array(places))
        for fit, own, ratios in zip(fits.values(), roles, walks.draws(seeded_run()).T, strict=True):
            fit._answer(own, ratios=ratios)
        return fits

    @cached_property
    def _root_weights(self) -> FloatArray:
        rows, gap = super()._root_weights, self._gap_weights()
        return (
            rows if gap is None else np.tensordot(gap, rows.reshape(len(gap), -1, self.df_model), 1)
        )

    def _roles_in(self, equation: str, linear: bool = False) -> Roles:
        """The roles of one equation's terms, in this model or in that without regimes."""
        return Roles()

    @cached_property
    def _roles(self) -> Roles:  # type: ignore[override]
        roots, levels, searched = [], [], []
        for equation in self._spec.names:
            own = self._roles_in(equation)
            roots += [f"{equation}.{name}" for name in own.roots]
            levels += [f"{equation}.{name}" for name in own.levels]
            searched += [[f"{equation}.{name}" for name in term] for term in own.searched]
        return Roles(roots, levels, searched)
