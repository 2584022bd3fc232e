"""What the results of a system add."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray, Self
from ..dynamics.draws import Draws
from ..dynamics.half_lives import Deviation
from ..dynamics.response_tables import by_horizon
from ..dynamics.responses import ALL, Experiment, variance_shares
from ..report.columns import Fit
from ..report.frames import TableFrame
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
        own = coefficient_entries(tidy, self._terms()) + [
            replace(entry, name="R-squared of the change") if entry.group == "rsquared" else entry
            for entry in self._residual_entries()
        ]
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
    ) -> TableFrame:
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
        TableFrame
            By horizon, with columns (series, shock).

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.AsymmetricECM.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> results.fevd(8)["tbilrate"].loc[0].round(6).tolist()
        [1.0, 0.0]
        """
        dynamics, names = self._dynamics(), self._spec.names
        if np.ndim(regime):  # type: ignore[arg-type]
            raise ValueError("fevd takes one regime at a time.")
        experiment = Experiment.of(dynamics, steps, 1.0, regime, 0, orthogonal, order)
        shares = variance_shares(dynamics, experiment, paths, rng)
        table = by_horizon(shares, [names, names] if len(names) > 1 else [names])
        note = "The share of each series' forecast error variance that is due to each shock."
        table.attrs = {"title": "Variance decomposition", "notes": [note], "digits": 3}
        return table

    def multiplier(
        self,
        response: str,
        policy: str,
        *,
        impulse: str | None = None,
        steps: int | Sequence[int] = 20,
        shock: float | None = None,
        regime: str | Sequence[str] | None = None,
        scale: float = 1.0,
        orthogonal: bool = False,
        order: Sequence[str] | None = None,
        hold_regime: bool = False,
        alpha: float = 0.05,
        reps: int = 999,
        paths: int = 5000,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> TableFrame:
        """
        The cumulative response of one series over that of another, in each regime.

        The bands are those of the ratio in the draws of :meth:`irf`. They have no limits where the
        band of the policy's own cumulative response includes zero.

        Parameters
        ----------
        response, policy : str
            The series above and below the line, such as output and spending.
        impulse : str, optional
            The series that is shocked, such as news of spending; by default `policy`.
        steps : int or list of int
            The last horizon, or the horizons to show. Each sum starts with the impact, at 0. That
            horizon has no row if `order` keeps the policy from moving in it.
        shock : float, optional
            Its sign and size; by default one standard deviation.
        regime : str or list of str, optional
            By default all the model's. Several are followed by the last less the first.
        scale : float
            Multiplies the ratio. For series in logs, give the ratio of their levels.
        reps : int
            Draws of the estimates. A ratio has long tails, and so needs more than a response.
        orthogonal, order, hold_regime, alpha, paths, rng, n_jobs, progress
            As in :meth:`irf`.

        Returns
        -------
        TableFrame
            ``estimate``, ``lower`` and ``upper`` by horizon; for several regimes, under each
            one's name and ``difference``.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()[["tbilrate", "unemp"]]
        >>> results = tur.ThresholdVAR(data, "unemp", lags=1, covariance="regime").fit()
        >>> table = results.multiplier("unemp", "tbilrate", steps=[4, 8], reps=99)
        >>> list(table.columns.unique(0)), list(table.index)
        (['below', 'above', 'difference'], [4, 8])
        """
        above, below = self._column(response, "response"), self._column(policy, "policy")
        scale = _options.number(scale, "scale", 0)
        horizons = [_options.integer(h, "steps", 0, _options.MAX_STEPS) for h in np.ravel(steps)]
        if shock == 0 or not horizons:
            raise ValueError("A multiplier needs a shock other than zero, and some steps.")
        if regime is None:
            regime = ALL if len(self._regime_names) == 1 else self._regime_names
        shown = horizons if np.ndim(steps) else None
        return self._responses(
            max(horizons), shock, regime, impulse=policy if impulse is None else impulse,
            orthogonal=orthogonal, order=order, cumulative=True, hold_regime=hold_regime,
            alpha=alpha, reps=reps, paths=paths, rng=rng, n_jobs=n_jobs, progress=progress,
        ).multipliers(above, below, scale, np.ndim(regime) > 0, shown)  # fmt: skip
