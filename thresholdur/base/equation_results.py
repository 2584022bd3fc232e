"""What the results of a system add if least squares fits each equation."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._types import FloatArray
from .inference import Roles
from .linear import LinearFit
from .system_results import SystemResults


class EquationResults(SystemResults):
    """A family says the roles of one equation's terms."""

    @property
    def equations(self) -> dict[str, LinearFit]:
        """Each equation as statsmodels OLS results, with the system's p-values and intervals."""
        return self._regressions

    @cached_property
    def _root_weights(self) -> FloatArray:
        rows, gap = super()._root_weights, self._gap_weights()
        return (
            rows if gap is None else np.tensordot(gap, rows.reshape(len(gap), -1, self.df_model), 1)
        )

    def _roles_in(self, equation: str) -> Roles:
        raise NotImplementedError

    @cached_property
    def _roles(self) -> Roles:  # type: ignore[override]
        roots, levels, searched = [], [], []
        for equation in self._spec.names:
            own = self._roles_in(equation)
            roots += [f"{equation}.{name}" for name in own.roots]
            levels += [f"{equation}.{name}" for name in own.levels]
            searched += [[f"{equation}.{name}" for name in term] for term in own.searched]
        return Roles(roots, levels, searched)
