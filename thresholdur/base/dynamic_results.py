"""Results that also have dynamics: their forecasts, and new rows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
from statsmodels.base.model import LikelihoodModelResults

from .. import _options
from .._types import Self
from ..data.new_rows.extending import forecast_sample
from ..data.new_rows.source import Source
from ..data.reading import ROLES, by_role
from ..data.sample import Sample
from ..dynamics import evaluation, explosion, forecasts
from ..dynamics.evaluation import WALK, ForecastComparison
from ..dynamics.forecasts import FITTED, PATHS, Prediction, series_frame
from ..estimation.estimates import Estimates
from ..report import plots
from ..report.plots import time_axis
from ..resampling.runner import Runner, generator
from .model import ResultsWrapper
from .response_results import ResponseResults
from .rolling import Rolling, is_linear_form, read_benchmark
from .updating import Update


class DynamicResults(ResponseResults):
    """A family states its dynamics as one `_recursion`, and the rest follows."""

    def _ahead(self, steps: int | None, given: dict[str, Any]) -> Sample:
        """The sample and `steps` more rows, or as many as are `given`."""
        if steps is not None:
            steps = _options.integer(max(steps, 0), "steps", 0, _options.MAX_STEPS)
        spec = self._spec
        needs = spec.conditional, spec.takes_path, spec.leads(self.lags)
        return forecast_sample(Source(spec.sample, self.model._formula), steps, given, *needs)

    def _predict(
        self, start: Any, end: Any, dynamic: Any, given: dict[str, Any], errors: str, reps: int,
        rng: Any, intervals: bool,
    ) -> Prediction:  # fmt: skip
        known, nobs = self._spec.sample, self._spec.sample.nobs
        if start is None or (isinstance(start, str) and start == FITTED):
            start = 0 if start is None else self._rows.start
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
        start: Any = FITTED,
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
            The first and last period, by default those fitted. As in statsmodels, an integer is a
            position, a `start` of None is the data's first period, and periods before the first
            fitted one are NaN.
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
        start: Any = FITTED,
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
        def held(sample: Sample) -> Estimates:
            return replace(self._estimates_for(sample), fitted_errors=self._errors_to_keep())

        refit = _options.flag(refit, "refit")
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
        equation: str | None = None, legend: bool = True, **options: Any,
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
        legend : bool
            False leaves it out, as for a grid of plots.
        """
        forecast = self.get_forecast(steps, **options)
        name, labels = self._spec.names[self._column(equation)], forecast.row_labels
        y = self._series[name][-(history or 4 * len(labels)) :]
        ahead = self._ahead(len(labels), {role: options.get(role) for role in ROLES})
        nobs = self._spec.sample.nobs
        times = time_axis(ahead.calendar.rows[nobs - len(y) : nobs + len(labels)])
        figure = plots.forecast(ax, times, y, name, partial(series_frame, forecast, name))
        return plots.with_legend(legend, ax, figure)
