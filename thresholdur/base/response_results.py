"""What follows a shock: responses, their differences between regimes, and half-lives."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .. import _options
from .._types import FloatArray
from ..dynamics import explosion, half_lives
from ..dynamics.fitted import OverDraws, check_size
from ..dynamics.half_lives import Deviation, Halving
from ..dynamics.response_tables import ResponseTables
from ..dynamics.responses import Experiment, Responses, read_regimes
from ..report import plots, response_plots
from ..report.frames import TableFrame
from ..resampling.runner import Runner
from .drawn_results import DrawnResults


class ResponseResults(DrawnResults):
    """All of it follows from the fitted recursion, and from those that the data allow."""

    _response_label = "{}"
    _speed_switches = True  # false if shocks die out alike in every regime

    def _warn_of_feedback(self) -> None:
        for note in self._feedback_notes:
            _options.warn(note)

    def _impact_notes(self, experiment: Experiment) -> list[str]:
        """What the model assumes about the impact in these regimes."""
        return []

    def _responses(
        self, steps: Any, shock: Any, regime: Any, *, impulse: Any, alpha: Any, reps: Any,
        paths: Any, rng: Any, n_jobs: Any, progress: Any, **design: Any,
    ) -> ResponseTables:  # fmt: skip
        self._warn_of_feedback()
        dynamics, column = self._dynamics(), self._column(impulse, "impulse")
        alpha = _options.number(alpha, "alpha", 0, 1)
        experiment = Experiment.of(dynamics, steps, shock, regime, column, **design)
        runner = Runner.from_options(rng, n_jobs, progress, prefer="processes")
        responses = Responses.of(dynamics, self._drawn_dynamics, experiment, reps, paths, runner)
        if experiment.holds_regime:
            self._refuse_blown_up(responses, alpha, "The regime explodes when it is held.")
        elif self._explosion_notes:
            self._refuse_blown_up(responses, alpha, self._explosion_notes[0])
        return ResponseTables(responses, alpha, self._impact_notes(experiment))

    def _refuse_blown_up(self, responses: Responses, alpha: float, cause: str) -> None:
        experiment, _, estimate, draws = responses
        sizes, cov = np.abs(estimate), self._shock_law.cov
        if draws is not None:
            sizes = np.maximum(sizes, np.quantile(np.abs(draws), 1 - alpha / 2, axis=0))
        if experiment.cumulative:
            sizes /= np.arange(1, experiment.steps + 2)[:, None]
        horizon = explosion.first_blown_up(sizes.max(axis=0), experiment.impact(cov), cov)
        if horizon is not None:
            raise ValueError(
                f"{cause} From horizon {horizon} the response or its band is over a hundred times "
                "the shock. Ask for fewer steps."
            )

    def irf(
        self,
        steps: int = 10,
        shock: float | None = 1.0,
        regime: str | Sequence[str] | None = None,
        *,
        impulse: str | None = None,
        orthogonal: bool = False,
        order: Sequence[str] | None = None,
        cumulative: bool = False,
        hold_regime: bool = False,
        alpha: float = 0.05,
        reps: int = 199,
        paths: int = 5000,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> TableFrame:
        """
        The generalised impulse response of the level: the mean difference between simulated
        paths with and without a shock, over the sample's histories.

        Parameters
        ----------
        steps : int
            The last horizon; horizon 0 is the impact.
        shock : float or None
            Its sign and size, in the units of the series; None is one standard deviation of the
            errors of all regimes. In a nonlinear model the response is not proportional to it. For
            ACRGarch the response is that of the variance, and the shock is in standard deviations.
        regime : str or list of str, optional
            Use only histories in this regime when the shock hits. A list, which may have "all",
            adds an outer level of columns.
        impulse : str, optional
            In a system, the series that is shocked; by default the first.
        orthogonal : bool
            In a system, move the other series on impact by a Cholesky factor, and not by their
            expectation given the shock.
        order : list of str, optional
            The series in that factor's order, which implies `orthogonal`. A shock moves only
            later ones on impact. By default the order is the model's.
        cumulative : bool
            Sum the response from the impact to each horizon.
        hold_regime : bool
            Stay in `regime` throughout. By default later regimes follow the model.
        alpha : float
            One minus the level of the bands.
        reps : int
            Draws of the estimates for the :ref:`bands <bands>`. With 0 there are none.
        paths : int
            Simulated paths behind the response.
        rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        TableFrame
            ``response``, ``lower`` and ``upper`` by horizon; in a system, for each series.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> results.irf(8, shock=-2.0, regime="below").loc[0].round(6).tolist()
        [-2.0, -2.0, -2.0]
        """
        tables = self._responses(
            steps, shock, regime, impulse=impulse, orthogonal=orthogonal, order=order,
            cumulative=cumulative, hold_regime=hold_regime, alpha=alpha, reps=reps, paths=paths,
            rng=rng, n_jobs=n_jobs, progress=progress,
        )  # fmt: skip
        return tables.irf(by_regime=np.ndim(regime) > 0)  # type: ignore[arg-type]

    def irf_difference(
        self,
        steps: int = 10,
        shock: float | None = 1.0,
        regimes: Sequence[str] | None = None,
        *,
        impulse: str | None = None,
        orthogonal: bool = False,
        order: Sequence[str] | None = None,
        cumulative: bool = False,
        hold_regime: bool = False,
        alpha: float = 0.05,
        reps: int = 199,
        paths: int = 5000,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> TableFrame:
        """
        The response in one regime less that in another, with a band from the draws of :meth:`irf`.

        Parameters
        ----------
        regimes : pair of str, optional
            The first is subtracted from the second. By default they are the model's first and
            last: "above" less "below".
        steps, shock, impulse, orthogonal, order, cumulative, hold_regime
            As in :meth:`irf`. The shock is of one size in both regimes.
        alpha, reps, paths, rng, n_jobs, progress
            Likewise.

        Returns
        -------
        TableFrame
            ``difference``, ``lower`` and ``upper`` by horizon; in a system, for each series.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> list(results.irf_difference(8, cumulative=True))
        ['difference', 'lower', 'upper']
        """
        names = self._regime_names
        if len(names) == 1:
            raise ValueError("This model has one regime, so there is no difference; use irf().")
        if regimes is not None and np.shape(regimes) != (2,):
            raise ValueError(f"regimes must name two of {list(names)}; got {regimes!r}.")
        pair = (names[0], names[-1]) if regimes is None else regimes
        return self._responses(
            steps, shock, pair, impulse=impulse, orthogonal=orthogonal, order=order,
            cumulative=cumulative, hold_regime=hold_regime, alpha=alpha, reps=reps, paths=paths,
            rng=rng, n_jobs=n_jobs, progress=progress,
        ).difference()  # fmt: skip

    def _require_dynamics(self, wanted: str) -> None:
        if self._spec.static:
            raise ValueError(
                "A long-run regression does not say how a deviation dies out, and so has no "
                f"{wanted}. Use that of ThresholdCointegration's error-correction model, ecm()."
            )

    def _deviation(self, equation: str | None) -> Deviation:
        """The combination of the series whose half-life is measured."""
        names = self._regime_names
        weights = np.eye(len(self._spec.names))[self._column(equation)]
        return Deviation(weights, names if self._speed_switches and len(names) > 1 else ())

    def _drawn_speeds(self, halving: Halving, equation: Any, rng: Any) -> FloatArray:
        fit = self._drawn(rng)
        return half_lives.speed(halving.roughly(fit._dynamics(), fit._deviation(equation), rng))

    def half_life_table(
        self,
        alpha: float = 0.05,
        *,
        shock: float | Sequence[float] | None = None,
        equation: str | None = None,
        steps: int | None = None,
        reps: int = 299,
        paths: int = 5000,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> TableFrame:
        """
        The periods until the response to a shock has halved for good, with intervals.

        The response is that of :meth:`irf`, so it allows for lags and for moves between regimes.
        Where series are cointegrated it is the gap's, and in ACRGarch the variance's.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals.
        shock : float or list of float, optional
            Its sign and size, in the units of the series or gap. By default the responses to plus
            and minus one standard deviation of the errors are averaged. In ACRGarch it is in
            standard deviations, and by default three.
        equation : str, optional
            In a ThresholdVAR, the series whose own shock is followed; by default the first.
        steps : int, optional
            A response that has not halved by then has an infinite half-life. By default as many
            as the sample has rows, from 40 to 1,000.
        reps : int
            Draws of the estimates for the :ref:`intervals <bands>`. With 0 there is the
            estimate alone.
        paths : int
            Simulated paths behind each response.
        rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        TableFrame
            ``estimate``, ``lower``, ``upper`` and ``median_unbiased``, over "all" histories and by
            the regime in which the shock hits. A list of shocks is an inner level of the index.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> list(results.half_life_table(reps=99).index)
        ['all', 'below', 'above']
        """
        self._require_dynamics("half-life")
        self._warn_of_feedback()
        alpha = _options.number(alpha, "alpha", 0, 1)
        dynamics, deviation = self._dynamics(), self._deviation(equation)
        halving = Halving.of(dynamics, deviation, shock, steps, self.lags)
        runner = Runner.from_options(rng, n_jobs, progress, prefer="processes")
        paths = check_size(paths, 1, "paths")
        lives = halving(dynamics, deviation, paths, np.random.default_rng(runner.seed), runner)
        columns = {"estimate": lives}
        if reps != 0:
            self._require_own_estimates()
            task = OverDraws(
                partial(self._drawn_speeds, halving.expecting(lives), equation),
                lives.shape,
                1000 * self.nobs,
            )
            corrected = self._with(self._draws.corrected, self._shock_law)._dynamics()
            unbiased = halving(
                corrected, deviation, paths, np.random.default_rng(runner.seed), runner
            )
            slow, fast = task.limits(half_lives.speed(lives), alpha, reps, runner)
            columns["lower"] = np.minimum.reduce([half_lives.life_at_speed(fast), lives, unbiased])
            columns["upper"] = np.maximum.reduce([half_lives.life_at_speed(slow), lives, unbiased])
            columns["median_unbiased"] = unbiased
        return half_lives.table(halving, columns, shock, deviation, alpha, reps)

    def plot_irf(
        self, steps: int = 10, shock: float | Sequence[float] | None = None,
        regime: str | Sequence[str] | None = None, fig: Any = None, *, ax: Any = None,
        difference: bool = False, legend: bool = True, **options: Any,
    ) -> Any:  # fmt: skip
        """
        Plot impulse responses with their bands, in a row of panels for each series.

        Parameters
        ----------
        steps, **options
            For :meth:`irf`.
        regime : str or list of str, optional
            Several are drawn in one panel, and each shock then has a column. "all" is every
            history, and the default.
        shock : float or sequence of float, optional
            By default one standard deviation for several regimes, and else plus and minus two.
        fig : Figure, optional
            Where to draw; by default in a new figure.
        ax : Axes or array of Axes, optional
            One for each panel, in place of `fig`.
        difference : bool
            Add a column for :meth:`irf_difference`: the last regime less the first. By default
            the regimes are then all the model's.
        legend : bool
            False leaves it out, as for a grid of plots.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> len(results.plot_irf(8, regime=["below", "above"], difference=True).axes)
        2
        """
        self._require_dynamics("impulse response to plot")
        names, impulse = self._spec.names, self._column(options.get("impulse"), "impulse")
        difference = _options.flag(difference, "difference")
        every = self._regime_names if difference and regime is None else regime
        regimes = read_regimes(self._dynamics(), every)
        if difference and len(regimes) == 1:
            raise ValueError("A difference needs two regimes; leave difference out.")
        size = 2 * np.sqrt(self._shock_law.cov[impulse, impulse])
        default = [None] if len(regimes) > 1 else [size, -size]
        shocks = default if shock is None else np.ravel(shock).tolist()
        if not shocks:
            raise ValueError("Give at least one shock.")
        if unknown := options.keys() - (defaults := ResponseResults.irf.__kwdefaults__ or {}):
            raise TypeError(f"plot_irf got an unexpected keyword {min(unknown)!r}.")
        found = [self._responses(steps, own, regimes, **{**defaults, **options}) for own in shocks]
        subject = self._response_label
        if options.get("cumulative"):
            subject = f"Cumulative {subject}"
        labels = [subject.format(name) for name in names]
        columns = [own for tables in found for own in tables.panels(difference)]
        figure = response_plots.responses(fig, ax, columns, labels, names[impulse])
        return plots.with_legend(legend, ax, figure)
