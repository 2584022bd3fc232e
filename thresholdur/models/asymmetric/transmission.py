"""What the results of models of price transmission share."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ... import _options
from ..._types import FloatArray
from ...base.dynamic_results import DynamicResults
from ...dynamics import pass_through
from ...dynamics.fitted import OverDraws
from ...dynamics.pass_through import Transmission
from ...report import plots, response_plots
from ...report.frames import TableFrame
from ...resampling.runner import Runner
from .dynamic_ols import RelationResults


def orders_by_regressor(exog_lags: Any, names: Sequence[str]) -> dict[str, int]:
    """A user's lag order for each regressor, from a dict or a list."""
    if not isinstance(exog_lags, Mapping) and np.shape(exog_lags) == (len(names),):
        exog_lags = dict(zip(names, exog_lags, strict=True))
    if not isinstance(exog_lags, Mapping) or set(exog_lags) != set(names):
        raise ValueError(f"exog_lags must give an order for each of {list(names)}.")
    most = _options.MAX_LAGS
    return {name: _options.integer(exog_lags[name], "exog_lags", 0, most) for name in names}


class TransmissionResults(DynamicResults, RelationResults):
    """Results of a model that says how a series follows its regressors."""

    def _transmission(self, variable: str, regime: str | None) -> Transmission:
        raise NotImplementedError

    def _column(self, name: str | None, argument: str = "equation") -> int:
        spec = self._spec
        if argument == "impulse" and name in spec.sample.stochastic_names and spec.conditional:
            raise ValueError(f"{name} has no equation, and so no shock; use pass_through().")
        return super()._column(name, argument)

    def _impulse(self, impulse: str | None) -> str:
        names = self._spec.sample.stochastic_names
        return names[0 if impulse is None else _options.position(impulse, "impulse", names)]

    def _drawn_curves(self, experiment: tuple[Any, ...], rng: np.random.Generator) -> FloatArray:
        variable, regime, size, steps = experiment
        return self._drawn(rng)._transmission(variable, regime).curves(size, steps)

    def pass_through(
        self,
        steps: int = 24,
        impulse: str | None = None,
        size: float = 1.0,
        alpha: float = 0.05,
        *,
        regime: str | None = None,
        reps: int = 499,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> TableFrame:
        """
        The cumulative response of `endog` to a lasting rise and a lasting fall in one regressor.

        The series starts where the fitted model rests, other regressors stay still, and there are
        no further shocks. See :doc:`/transmission`.

        Parameters
        ----------
        steps : int
            The last horizon; horizon 0 is the impact.
        impulse : str, optional
            The regressor; by default the first.
        size : float
            Of its change, in its own units. Around a threshold other than zero the response is
            not proportional to it, so choose a size that occurs: for logs, 0.1 rather than 1.
        alpha : float
            One minus the level of the bands, which hold at each horizon alone.
        regime : {"below", "above"}, optional
            Where a `threshold_var` sets the regime, hold it there. By default the speeds of
            adjustment are averaged over the sample.
        reps : int
            Draws of the estimates for the :ref:`bands <bands>`. With 0 there are none.
        rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        TableFrame
            By horizon: ``rise``, ``fall`` with its sign turned, and their ``difference``, each
            followed by its ``_lower`` and ``_upper`` bound.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> list(results.pass_through(8, reps=0))
        ['rise', 'fall', 'difference']
        """
        variable, size = self._impulse(impulse), _options.number(size, "size", 0)
        steps = _options.integer(steps, "steps", 0, _options.MAX_STEPS)
        alpha = _options.number(alpha, "alpha", 0, 1)
        curves = self._transmission(variable, regime).curves(size, steps)
        runner = Runner.from_options(rng, n_jobs, progress, prefer="processes")
        if reps == 0:
            return pass_through.table(curves, None)
        self._require_own_estimates()
        statistic = partial(self._drawn_curves, (variable, regime, size, steps))
        task = OverDraws(statistic, curves.shape, 1000 * self.nobs)
        return pass_through.table(curves, task.limits(curves, alpha, reps, runner))

    def plot_pass_through(
        self, steps: int = 24, impulse: str | None = None, size: float = 1.0, alpha: float = 0.05,
        *, fig: Any = None, ax: Any = None, legend: bool = True, **options: Any,
    ) -> Any:  # fmt: skip
        """
        Plot the responses to a rise and to a fall, and below them their difference.

        Parameters
        ----------
        steps, impulse, size, alpha, **options
            For :meth:`pass_through`.
        fig : Figure, optional
            Where to draw; by default in a new figure.
        ax : Axes, optional
            For the two responses, without their difference.
        legend : bool
            False leaves it out, as for a grid of plots.

        Returns
        -------
        Figure

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> figure = results.plot_pass_through(reps=19)
        """
        table = self.pass_through(steps, impulse, size, alpha, **options)
        change = f"a lasting change of {size:g} in {self._impulse(impulse)}"
        figure = response_plots.pass_through(fig, ax, table, self._spec.names[0], change, 1 - alpha)
        return plots.with_legend(legend, ax, figure)
