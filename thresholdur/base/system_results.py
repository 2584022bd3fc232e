"""What the results of a system add."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._types import FloatArray, Self
from ..dynamics import responses
from ..dynamics.draws import Draws
from ..dynamics.half_lives import Deviation
from ..report.columns import Fit
from ..report.tables import Report
from .battery import Outcomes
from .dynamic_results import DynamicResults
from .entries import coefficient_entries
from .summary import system_report


class SystemResults(DynamicResults):
    """Results with an equation for each series."""

    _kept = (*DynamicResults._kept, "_sigma")

    @cached_property
    def _sigma(self) -> FloatArray:
        return (self._shock_law if self._weighting is None else self._errors.standard).cov

    def _drawn(self, rng: np.random.Generator, steps: int = 0, draws: Draws | None = None) -> Self:
        fit = super()._drawn(rng, steps, draws)
        if self._weighting is not None:
            scales = np.sqrt(np.diag(self._sigma) / np.diag(self._shock_law.cov))
            fit._sigma = fit._shock_law.cov * np.outer(scales, scales)
        return fit

    @property
    def sigma_u(self) -> pd.DataFrame:
        """The errors' covariance matrix; least squares corrects it for degrees of freedom. Under
        weights it is that of `wresid`."""
        return pd.DataFrame(self._sigma.copy(), self._spec.names, self._spec.names)

    def _terms(self) -> list[tuple[str | None, str]]:
        each = self._spec.per_equation(self.df_model)
        equations = [name for name in self._spec.names for _ in range(each)]
        pairs = zip(equations, self._estimates.names, strict=True)
        return [(equation, name[len(equation) + 1 :]) for equation, name in pairs]

    def _estimates_report(self, tidy: pd.DataFrame, alpha: float, outcomes: Outcomes) -> Report:
        """The table of estimates, with a column for each equation."""
        if len(self._spec.names) == 1:
            return super()._estimates_report(tidy, alpha, outcomes)
        own = coefficient_entries(tidy, self._terms()) + self._residual_entries()
        own += [placed.entry for placed in outcomes.placed() if placed.equation]
        return system_report(Fit("", self._spec.names, own, self._words))

    def _gap_weights(self) -> FloatArray | None:
        """Each series' weight in the gap, if the series are cointegrated."""
        return None

    def _deviation(self, equation: str | None) -> Deviation:
        deviation, weights = super()._deviation(equation), self._gap_weights()
        if weights is not None and equation is not None:
            raise ValueError(
                "It is the gap that reverts here, and no one series; leave equation out."
            )
        return deviation if weights is None else replace(deviation, weights=weights)

    def fevd(
        self,
        steps: int = 10,
        regime: str | None = None,
        *,
        orthogonal: bool = True,
        order: Sequence[str] | None = None,
        paths: int = 5000,
        rng: Any = 0,
    ) -> pd.DataFrame:
        """
        The share of each series' forecast error variance that is due to each shock.

        Shares are of the cumulated squared responses to shocks of plus and minus one standard
        deviation. For a linear system and orthogonal shocks that is the usual decomposition.

        Parameters
        ----------
        steps, regime, orthogonal, order, paths, rng
            As in :meth:`irf`.

        Returns
        -------
        DataFrame
            By horizon, with columns (series, shock).

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.AsymmetricECM.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> results.fevd(8)["tbilrate"].loc[0].round(6).tolist()
        [1.0, 0.0]
        """
        return responses.fevd(self._dynamics(), steps, regime, orthogonal, order, paths, rng)
