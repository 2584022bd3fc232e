"""Results that also have dynamics: forecasts, responses, half-lives and new rows."""

from collections.abc import Sequence
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
from statsmodels.base.model import LikelihoodModelResults

from .. import _options
from .._types import FloatArray, Self
from ..data.new_rows.extending import forecast_sample
from ..data.new_rows.source import Source
from ..data.reading import ROLES, by_role
from ..data.sample import Sample
from ..dynamics import evaluation, explosion, forecasts, half_lives, responses
from ..dynamics.evaluation import WALK, ForecastComparison
from ..dynamics.fitted import OverDraws, check_size
from ..dynamics.forecasts import PATHS, Prediction, series_frame
from ..dynamics.half_lives import ALL, Deviation, Halving
from ..dynamics.responses import Experiment
from ..estimation.estimates import Estimates
from ..report import plots
from ..report.frames import TableFrame
from ..report.plots import time_axis
from ..resampling.runner import Runner, generator
from .drawn_results import DrawnResults
from .model import ResultsWrapper
from .rolling import Rolling, is_linear_form, read_benchmark
from .updating import Update


class DynamicResults(DrawnResults):
    """A family states its dynamics as one `_recursion`, and the rest follows."""

    _response_label = "{}"
    _speed_switches = True  # false if shocks die out alike in every regime

    def _ahead(self, steps: int | None, given: dict[str, Any]) -> Sample:
        """The sample and `steps` more rows, or as many as are `given`."""
        if steps is not None:
            steps = _options.integer(max(steps, 0), "steps", 0, _options.MAX_STEPS)
        spec = self._spec
        needs = spec.conditional, spec.takes_path, spec.leads(self.lags)
        return forecast_sample(Source(spec.sample, self.model._formula), steps, given, *needs)

    def _warn_of_feedback(self) -> None:
        for note in self._feedback_notes:
            _options.warn(note)

    def _predict(
        self, start: Any, end: Any, dynamic: Any, given: dict[str, Any], errors: str, reps: int,
        rng: Any, intervals: bool,
    ) -> Prediction:  # fmt: skip
        known, nobs = self._spec.sample, self._spec.sample.nobs
        by_date = not all(isinstance(key, (int, np.integer, type(None))) for key in (start, end))
        if by_date and any(data is not None for data in given.values()):
            known = self._ahead(None, given)  # the given rows' dates show which days are holidays
        first, last, origin = forecasts.span(known, nobs, self._rows, start, end, dynamic)
        dynamics = self._dynamics(self._ahead(last + 1 - nobs, given))
        if last >= origin + getattr(self._structure, "delay", 1):
            self._warn_of_feedback()
        drawn = (
            partial(self._drawn_ahead, dynamics.sample, last + 1 - origin) if intervals else None
        )
        prediction = forecasts.predict(
            dynamics, first, last, origin, errors, reps, generator(rng), drawn
        )
        self._refuse_runaway(prediction, last + 1 - origin)
        return prediction

    def _refuse_runaway(self, prediction: Prediction, steps: int) -> None:
        if steps < 2:
            return
        levels = self._spec.levels.reshape(-1, len(self._spec.names))
        step = explosion.first_runaway(levels, *prediction._mean_and_spread(steps))
        if step is not None and self._explosion_notes:
            raise ValueError(
                f"{self._explosion_notes[0]} From step {step} its forecasts lie far beyond "
                "anything in the data. Ask for fewer steps; or take logs, raise trim or use a "
                "model without regimes."
            )

    def get_prediction(
        self,
        start: Any = None,
        end: Any = None,
        dynamic: Any = False,
        exog: Any = None,
        threshold_var: Any = None,
        *,
        fixed: Any = None,
        fixed_long_run: Any = None,
        errors: str = "resample",
        reps: int = PATHS,
        rng: Any = 0,
    ) -> Prediction:
        """
        Predict in levels, one step at a time within the sample and by simulation beyond it.

        The first step's mean is exact. Later ones average simulated paths, because iterating
        the one-step mean is wrong for a nonlinear model.

        Parameters
        ----------
        start, end : int or label, optional
            The first and last period, by default those fitted. An integer is a position, and
            periods before the first fitted one are NaN, both as in statsmodels.
        dynamic : bool, int or label
            Use no value of the series from `start` on; or from so many periods after it, or from
            that date.
        exog : array_like, optional
            The regressors in the periods after the sample; required if the model conditions on
            any. For a formula model, a frame of the raw columns. Earlier rows are passed over.
            An ``AsymmetricECM`` system forecasts its regressors, unless they are given here.
        threshold_var : array_like, optional
            The threshold variable in the periods after the sample, not lagged. Where it runs
            out, regimes follow the fitted transition matrix.
        fixed, fixed_long_run : array_like, optional
            Their values after the sample, if the model has them. For expressions, the frame that
            is given as `exog` serves. Seasons go on by themselves.
        errors : {"resample", "gaussian"}
            Draw from the residuals, or from a normal law.
        reps : int
            The number of paths.
        rng : int, Generator or None
            The seed; None takes a fresh one.

        Returns
        -------
        Prediction

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> results.get_prediction("2009Q1", "2010Q4").summary_frame().shape
        (8, 4)
        """
        forecasts.warn_of_dates(self._spec.sample, start=start, end=end)
        given = by_role(None, exog, threshold_var, fixed, fixed_long_run)
        return self._predict(start, end, dynamic, given, errors, reps, rng, True)

    def predict(  # type: ignore[override]
        self,
        start: Any = None,
        end: Any = None,
        dynamic: Any = False,
        exog: Any = None,
        threshold_var: Any = None,
        *,
        fixed: Any = None,
        fixed_long_run: Any = None,
        errors: str = "resample",
        reps: int = PATHS,
        rng: Any = 0,
    ) -> Any:
        """
        The predicted levels, without intervals.

        Parameters
        ----------
        start, end, dynamic, exog, threshold_var, fixed, fixed_long_run, errors, reps, rng
            As in :meth:`get_prediction`.
        """
        forecasts.warn_of_dates(self._spec.sample, start=start, end=end)
        given = by_role(None, exog, threshold_var, fixed, fixed_long_run)
        return self._predict(start, end, dynamic, given, errors, reps, rng, False).predicted_mean

    def get_forecast(
        self,
        steps: Any = 1,
        exog: Any = None,
        threshold_var: Any = None,
        *,
        fixed: Any = None,
        fixed_long_run: Any = None,
        errors: str = "resample",
        reps: int = PATHS,
        rng: Any = 0,
    ) -> Prediction:
        """
        Forecast the levels after the sample, with intervals.

        Parameters
        ----------
        steps : int or label
            The number of periods, or the date of the last.
        exog, threshold_var, fixed, fixed_long_run, errors, reps, rng
            As in :meth:`get_prediction`.
        """
        start, end = forecasts.horizon(self._spec.sample, steps)
        given = by_role(None, exog, threshold_var, fixed, fixed_long_run)
        return self._predict(start, end, False, given, errors, reps, rng, True)

    def forecast(
        self,
        steps: Any = 1,
        exog: Any = None,
        threshold_var: Any = None,
        *,
        fixed: Any = None,
        fixed_long_run: Any = None,
        errors: str = "resample",
        reps: int = PATHS,
        rng: Any = 0,
    ) -> Any:
        """
        The forecast levels, without intervals.

        Parameters
        ----------
        steps : int or label
            The number of periods, or the date of the last.
        exog, threshold_var, fixed, fixed_long_run, errors, reps, rng
            As in :meth:`get_prediction`.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> [str(period) for period in results.forecast(2).index]
        ['2009Q4', '2010Q1']
        """
        start, end = forecasts.horizon(self._spec.sample, steps)
        given = by_role(None, exog, threshold_var, fixed, fixed_long_run)
        return self._predict(start, end, False, given, errors, reps, rng, False).predicted_mean

    def simulate(
        self,
        nobs: int,
        rng: Any = None,
        *,
        anchor: str = "start",
        exog: Any = None,
        threshold_var: Any = None,
        fixed: Any = None,
        fixed_long_run: Any = None,
        errors: str = "gaussian",
    ) -> Any:
        """
        Draw one path from the fitted model.

        Parameters
        ----------
        nobs : int
            The length of the path.
        rng : int, Generator or None
            The seed; None takes a fresh one.
        anchor : {"start", "end"}
            Begin at the first fitted period, from the observed initial values, or after the last.
        exog, threshold_var, fixed, fixed_long_run, errors
            As in :meth:`get_prediction`. Within the sample the observed values are used.

        Returns
        -------
        Series, DataFrame or ndarray

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> results.simulate(50, rng=0).shape
        (50,)
        """
        known, nobs = self._spec.sample.nobs, _options.integer(nobs, "nobs", 1, _options.MAX_STEPS)
        at_end = _options.choice(anchor, "anchor", ("start", "end")) == "end"
        origin = known if at_end else self._rows.start
        given = by_role(None, exog, threshold_var, fixed, fixed_long_run)
        dynamics = self._dynamics(self._ahead(origin + nobs - known, given))
        path = dynamics.path(origin, nobs, errors, generator(rng))
        return forecasts.labelled(dynamics, origin, path, path[None]).predicted_mean

    def _estimates_for(self, sample: Sample) -> Estimates:
        return self._estimates

    def _update(self, refit: Any) -> Update[Self]:
        held, refit = self._estimates_for, _options.flag(refit, "refit")
        return Update(self.model, self._estimates, held, self._fit_options(), refit)

    def _inheriting(self, results: Self) -> Self:
        """Let wrapped `results` that hold these estimates answer for them as these do."""
        if results._estimates.applied:
            cast(ResultsWrapper, results)._results._fitted = self._fitted or self
        return results

    def apply(
        self,
        endog: Any,
        exog: Any = None,
        threshold_var: Any = None,
        *,
        fixed: Any = None,
        fixed_long_run: Any = None,
        refit: bool = False,
        weights: Any = None,
    ) -> Self:
        """
        These estimates, threshold and lag order on other data.

        Parameters
        ----------
        endog, exog, threshold_var, fixed, fixed_long_run : array_like
            As for the model. A formula model takes one frame in place of them all.
        refit : bool
            Estimate the same specification afresh instead. Tests need that.
        weights : array_like, optional
            Those of the new rows, if the fit was given an array. A volatility follows the new
            rows by itself.

        Returns
        -------
        Results

        Examples
        --------
        >>> import thresholdur as tur
        >>> rate = tur.load_macro()["realint"]
        >>> tur.EndersGranger(rate[:100]).fit().apply(rate[100:]).nobs
        100
        """
        given = by_role(endog, exog, threshold_var, fixed, fixed_long_run)
        return self._inheriting(self._update(refit).apply(given, weights))

    def append(
        self,
        endog: Any,
        exog: Any = None,
        threshold_var: Any = None,
        *,
        fixed: Any = None,
        fixed_long_run: Any = None,
        refit: bool = False,
        weights: Any = None,
    ) -> Self:
        """
        These estimates on the sample followed by new observations.

        Rows that the sample already has are passed over.

        Parameters
        ----------
        endog, exog, threshold_var, fixed, fixed_long_run, refit, weights
            As in :meth:`apply`.
        """
        given = by_role(endog, exog, threshold_var, fixed, fixed_long_run)
        return self._inheriting(self._update(refit).append(given, weights))

    def irf(
        self,
        steps: int = 10,
        shock: float = 1.0,
        regime: str | None = None,
        *,
        impulse: str | None = None,
        orthogonal: bool = False,
        order: Sequence[str] | None = None,
        alpha: float = 0.05,
        reps: int = 199,
        paths: int = 5000,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """
        The generalised impulse response of the level: the mean difference between simulated
        paths with and without a shock, over the sample's histories.

        Parameters
        ----------
        steps : int
            The last horizon; horizon 0 is the impact.
        shock : float
            Its sign and size, in the units of the series. In a nonlinear model the response is
            not proportional to it. For ACRGarch the response is that of the variance, and the
            shock is in standard deviations.
        regime : str, optional
            Use only histories in this regime when the shock hits.
        impulse : str, optional
            In a system, the series that is shocked; by default the first.
        orthogonal : bool
            In a system, move the other series on impact by a Cholesky factor, and not by their
            expectation given the shock.
        order : list of str, optional
            The series in that factor's order, which implies `orthogonal`. A shock moves only
            later ones on impact. By default the order is the model's.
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
        DataFrame
            ``response``, ``lower`` and ``upper`` by horizon; in a system, for each series.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> results.irf(8, shock=-2.0, regime="below").loc[0].round(6).tolist()
        [-2.0, -2.0, -2.0]
        """
        self._warn_of_feedback()
        dynamics, column = self._dynamics(), self._column(impulse, "impulse")
        experiment = Experiment.of(dynamics, steps, shock, regime, column, orthogonal, order)
        runner = Runner.from_options(rng, n_jobs, progress, prefer="processes")
        table = responses.irf(
            dynamics, self._drawn_dynamics, experiment, alpha, reps, paths, runner
        )
        cov = dynamics.shocks.cov
        horizon = explosion.first_blown_up(table.to_numpy(), experiment.impact(cov), cov)
        if horizon is not None and self._explosion_notes:
            raise ValueError(
                f"{self._explosion_notes[0]} From horizon {horizon} the response or its band is "
                "over a hundred times the shock. Ask for fewer steps."
            )
        return table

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

    def compare_forecasts(
        self,
        window: int | None = None,
        *,
        steps: int | Sequence[int] = 1,
        benchmark: str | LikelihoodModelResults = WALK,
        nested: bool | None = None,
        expanding: bool = False,
        equation: str | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> ForecastComparison:
        """
        Compare forecasts out of sample with those of a benchmark.

        Each forecast comes from a fit to earlier rows alone, with the threshold and lag order
        chosen afresh. A model with `exog` is given its values up to the period forecast.

        Parameters
        ----------
        window : int, optional
            Observations in each fit; by default half the sample.
        steps : int or list of int
            How many periods ahead; or several such horizons.
        benchmark : {"random_walk", "linear"} or results
            A random walk with drift; this model without its regimes; or another fit of the same
            series, from this package or statsmodels' AutoReg or ARIMA. A fit with the
            coefficients of ``linear`` is taken as "linear".
        nested : bool, optional
            Whether the benchmark is a special case of this model. The test is then Clark and
            West's, and otherwise Diebold and Mariano's. It is known for the first two benchmarks.
            Another fit is taken as nested only if it is this model with fewer lags.
        expanding : bool
            Start every fit at the first observation, so that `window` is only the first's length.
        equation : str, optional
            In a system, the series to evaluate; by default the first.
        rng : int, Generator or None
            For the 1,000 paths behind each forecast beyond one step.
        n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        ForecastComparison

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ThresholdAR(tur.load_macro()["unemp"], split_on="diff").fit()
        >>> results.compare_forecasts(steps=[1, 4], benchmark="linear").tests[4].name
        'Clark-West'
        """
        runner = Runner.from_options(rng, n_jobs, progress, prefer="processes")
        own = Rolling(self.model, self._weighting, self.lags, self._column(equation), runner.seed)
        benchmark = "linear" if is_linear_form(self, benchmark) else benchmark
        own, rival, rows = read_benchmark(own, benchmark, nested)
        options = steps, window, expanding, runner, [*own.given_notes("model")]
        return evaluation.compare(own.series, self.model._sample, rows, own, rival, *options)

    def plot_forecast(
        self, steps: int = 12, ax: Any = None, *, history: int | None = None,
        equation: str | None = None, **options: Any,
    ) -> Any:  # fmt: skip
        """
        Plot the forecast with its 50%, 80% and 95% intervals.

        Parameters
        ----------
        steps : int
            The periods to forecast.
        ax : Axes, optional
            Where to draw; by default in a new figure.
        history : int, optional
            Observations to show first; by default four times `steps`.
        equation : str, optional
            In a system, the series; by default the first.
        **options
            For :meth:`get_forecast`.
        """
        forecast = self.get_forecast(steps, **options)
        name, labels = self._spec.names[self._column(equation)], forecast.row_labels
        y = self._series[name][-(history or 4 * len(labels)) :]
        ahead = self._ahead(len(labels), {role: options.get(role) for role in ROLES})
        nobs = self._spec.sample.nobs
        times = time_axis(ahead.calendar.rows[nobs - len(y) : nobs + len(labels)])
        return plots.forecast(ax, times, y, name, partial(series_frame, forecast, name))

    def plot_irf(
        self, steps: int = 10, shock: float | Sequence[float] | None = None,
        regime: str | Sequence[str] | None = None, fig: Any = None, **options: Any,
    ) -> Any:  # fmt: skip
        """
        Plot impulse responses with their bands, in a panel for each series.

        Parameters
        ----------
        steps, **options
            For :meth:`irf`.
        regime : str or list of str, optional
            Each has a column of panels; "all" is that of every history, and the default.
        shock : float or sequence of float, optional
            By default plus and minus two standard deviations of the errors.
        fig : Figure, optional
            Where to draw; by default in a new figure.
        """
        self._require_dynamics("impulse response to plot")
        names, impulse = self._spec.names, self._column(options.get("impulse"), "impulse")
        size = 2 * np.sqrt(self._shock_law.cov[impulse, impulse])
        shocks = np.ravel([size, -size] if shock is None else shock)
        asked = [ALL] if regime is None else np.ravel(regime).tolist()
        regimes = [_options.choice(name, "regime", (ALL, *self._regime_names)) for name in asked]
        if not (regimes and len(shocks)):
            raise ValueError("Give at least one regime and one shock.")
        tables = {}
        for name in regimes:
            within = None if name == ALL else name
            tables[name] = [(s, self.irf(steps, s, within, **options)) for s in shocks]
        labels = {name: self._response_label.format(name) for name in names}
        alpha = options.get("alpha", 0.05)
        return plots.impulse_responses(fig, tables, labels, names[impulse], alpha)
