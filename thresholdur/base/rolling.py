"""Forecasts from fits to windows of the sample, by a model and by its benchmark."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from statsmodels.base.model import LikelihoodModelResults
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from .. import _options
from .._types import FloatArray
from ..data.calendars import is_time
from ..data.new_rows.applying import rows_between
from ..data.new_rows.extending import run_on
from ..data.reading import constant_regressors
from ..data.sample import REGRESSOR_ROLES, Sample
from ..dynamics import forecasts
from ..dynamics.evaluation import WALK, Benchmark
from ..dynamics.regressions import linear_forecast
from ..estimation.least_squares import least_squares
from ..estimation.weighting import Weighting
from .model import Model

if TYPE_CHECKING:
    from statsmodels.tsa.ar_model import AutoRegResults
    from statsmodels.tsa.arima.model import ARIMAResults

    from .dynamic_results import DynamicResults

_PATHS = 1000
_FEWEST_ROWS = 15
_NOT_NESTED = "The benchmark is taken to be no special case of the model. Advice: see nested=."


@dataclass(frozen=True)
class Rolling:
    """A forecaster of one series. The model numbers its rows `shift` higher than the windows."""

    model: Model[DynamicResults]
    weighting: Weighting | None
    lags: int
    column: int
    seed: tuple[int, ...]
    linear: bool = False  # whether its linear form forecasts too
    shift: int = 0

    @property
    def series(self) -> FloatArray:
        levels = self.model._spec.levels
        return levels.reshape(len(levels), -1)[:, self.column]

    @cached_property
    def _dummies(self) -> list[tuple[str, str]]:
        """The role and name of each regressor that takes only two values."""
        columns = ((r, *own) for r in REGRESSOR_ROLES for own in self.model._sample.columns(r))
        return [(role, name) for role, name, v in columns if len(np.unique(v[~np.isnan(v)])) == 2]

    def given_notes(self, who: str) -> tuple[str, ...]:
        spec, notes = self.model._spec, []
        regressors = spec.sample.stochastic_names if spec.conditional else ()
        if given := ", ".join([*regressors, *spec.sample.fixed_names]):
            notes.append(f"The {who} is given the actual {given} in the periods ahead.")
        if self._dummies:
            notes.append(
                f"A dummy of the {who} is left out of the windows in which it is constant."
            )
        return tuple(notes)

    def variables(self, rows: slice) -> list[FloatArray]:
        """All the data that the model reads in these rows."""
        sample = self.model._sample.window(rows.start + self.shift, rows.stop + self.shift)
        known = np.empty(0) if sample.threshold_var is None else sample.threshold_var
        regressors = (getattr(sample, role) for role in REGRESSOR_ROLES)
        return [sample.endog, known[-_FEWEST_ROWS:], *(x for x in regressors if x is not None)]

    def _sample_for(self, window: slice) -> Sample:
        """The sample without the dummies whose event the window has not seen."""
        sample = self.model._sample
        if not self._dummies:
            return sample
        spec = self.model._spec  # orders are compared on the rows of the highest
        first = window.start + spec.rows(max(self.lags, spec.max_lags or 0)).start
        constant = constant_regressors(sample.window(first, window.stop))
        return sample.without([own for own in constant if own in self._dummies])

    def _fit(self, sample: Sample, window: slice) -> DynamicResults:
        # Row numbers stand in for dates, which only a given break date needs.
        past = sample.window(window.start, window.stop)
        past = past if self.model._needs_labels else replace(past, index=None, index_out=None)
        try:
            weighting = self.weighting and self.weighting.afresh(window)
            return self.model._on(past)._fit_quietly(None, weighting)
        except ValueError as error:
            end = sample.date(window.stop - 1)
            cure = " Or try a longer window, or expanding=True." if self._dummies else ""
            message = f"The window that ends at {end} cannot be fitted. {error}{cure}"
            raise ValueError(message) from error

    def __call__(self, window: slice, horizons: list[int]) -> FloatArray:
        """The forecasts from a fit to `window`, as (horizons, forecasters)."""
        start, stop = window.start + self.shift, window.stop + self.shift
        sample = self._sample_for(slice(start, stop))
        fit, out = self._fit(sample, slice(start, stop)), []
        past = fit._spec.sample
        for steps in horizons:
            # What a system forecasts itself is not read from these rows.
            regressors = sample.regressors_in(slice(start, stop + steps))
            ahead = run_on(past, regressors, past.nobs + steps + fit._spec.leads(fit.lags))
            if steps == 1:
                means, weights = fit._recursion(ahead).one_step(past.nobs)
                values: list[FloatArray] = [weights @ means]
            else:
                rng, last = np.random.default_rng((*self.seed, stop)), past.nobs + steps - 1
                span = last, last, past.nobs, "resample", _PATHS, rng
                values = [np.ravel(forecasts.predict(fit._dynamics(ahead), *span).predicted_mean)]
            if self.linear:
                values.append(linear_forecast(fit._spec, fit._structure, ahead, steps))
            out.append([value[self.column] for value in values])
        return np.array(out)


@dataclass(frozen=True)
class _Statsmodels:
    """An AutoReg, ARIMA or the like, fitted again to each window of `series`."""

    refit: Callable[..., ARIMAResults | AutoRegResults]  # the fit's own apply
    series: FloatArray

    def __call__(self, window: slice, horizons: list[int]) -> FloatArray:
        with warnings.catch_warnings():  # each of a hundred fits may warn of starting values
            warnings.simplefilter("ignore", UserWarning)
            fit = self.refit(self.series[window], refit=True)
        return np.asarray(fit.forecast(max(horizons)))[np.subtract(horizons, 1), None]


def _same_series(
    series: FloatArray, other: FloatArray, start: int | None
) -> tuple[slice, int] | None:
    """The rows of `series` that `other` is a copy of, and the one at which it begins; None if it
    is another series. Unless dates give that `start`, it may begin anywhere."""
    found = np.r_[np.flatnonzero(series == other[0]), -np.flatnonzero(other == series[0])]
    for first in [len(series) - len(other), *found.tolist()] if start is None else [start]:
        rows = slice(max(first, 0), min(first + len(other), len(series)))
        if rows.stop - rows.start >= _FEWEST_ROWS:
            own, theirs = series[rows], other[rows.start - first : rows.stop - first]
            if np.allclose(own, theirs, rtol=0, atol=1e-6 * own.std()):
                return rows, first
    return None


def _nests(larger: Rolling, smaller: Rolling, rows: slice) -> bool:
    """Whether both are one model of the same data, and `smaller` has fewer lags."""
    first, second = larger.model, smaller.model
    if type(first) is not type(second) or not isinstance(first.lags, int):
        return False
    options = {**first._get_init_kwds(), "lags": smaller.lags}
    pairs = zip_longest(larger.variables(rows), smaller.variables(rows), fillvalue=np.empty(0))
    alike = all(np.array_equal(*pair, equal_nan=True) for pair in pairs)
    alike = alike and (larger.weighting is None) == (smaller.weighting is None)
    return alike and options == second._get_init_kwds() and smaller.lags < larger.lags


def is_linear_form(results: DynamicResults, benchmark: str | LikelihoodModelResults) -> bool:
    """Whether a benchmark is a fit of the model's `linear_form`, as `results.linear` mostly is."""
    if results._estimates.applied or not hasattr(benchmark, "bse"):
        return False
    try:
        designs = results._spec.linear_form(results._structure)(results._spec.sample)
        fits = [least_squares(design) for design in designs]
    except ValueError:  # the model has no such form
        return False

    def same(name: str) -> bool:
        ours = np.concatenate([getattr(fit, name) for fit in fits])
        theirs = np.ravel(np.asarray(getattr(benchmark, name, ())), "F")
        atol = 1e-8 * ours.std() if name == "resid" else 0.0
        return (
            ours.size > 0 and ours.shape == theirs.shape and np.allclose(ours, theirs, 1e-8, atol)
        )

    # An AutoReg is the same regression in levels, unless each window chooses its lags.
    return same("params") or (isinstance(results._spec.order, int) and same("resid"))


def _has_no_exog(model: TimeSeriesModel) -> bool:
    """Whether a statsmodels model has no regressors. An ARIMA keeps its trend in `exog`."""
    return not getattr(model, "k_exog", model.exog is not None)


def _other_fit(own: Rolling, results: LikelihoodModelResults) -> tuple[Benchmark, slice]:
    """The benchmark that other results make, and the rows that both models have."""
    model, name = getattr(results, "model", None), own.model._spec.names[own.column]
    article = "the other" if type(model) is type(own.model) else "the"
    words = f"{article} {type(model).__name__}"
    if isinstance(model, Model):
        fit = cast("DynamicResults", results)
        dated = is_time(own.model._sample.index) and is_time(model._sample.index)
        between = rows_between(own.model._sample, model._sample) if dated else None
        for column in range(len(model._spec.names)):
            other = Rolling(model, fit._weighting, fit.lags, column, own.seed)
            if found := _same_series(own.series, other.series, between):
                rows, other = found[0], replace(other, shift=-found[1])
                notes = other.given_notes("benchmark")
                return Benchmark("benchmark", words, _nests(own, other, rows), other, notes), rows
    elif isinstance(model, TimeSeriesModel) and hasattr(results, "apply") and _has_no_exog(model):
        if found := _same_series(own.series, np.ravel(model.endog), None):
            forecaster = _Statsmodels(results.apply, own.series)
            return Benchmark("benchmark", words, False, forecaster), found[0]
    else:
        raise ValueError(
            "benchmark must be 'random_walk', 'linear', the fit of one of this package's models, "
            f"or that of an AutoReg or ARIMA without exog; got {type(results).__name__}. Another "
            "fit's regression, such as its linear, cannot be refitted."
        )
    raise ValueError(f"The benchmark does not explain {name}; fit it to that series and period.")


def read_benchmark(
    own: Rolling, benchmark: str | LikelihoodModelResults, nested: Any
) -> tuple[Rolling, Benchmark, slice]:
    """The model's forecaster, the benchmark that a user asks for, and the rows to compare on."""
    spec, rows = own.model._spec, slice(0, len(own.series))
    if not isinstance(benchmark, str):
        rival, rows = _other_fit(own, benchmark)
    elif _options.choice(benchmark, "benchmark, if not a fit,", (WALK, "linear")) == WALK:
        rival = Benchmark(WALK, "a random walk with drift", spec.nests_walk)
    else:
        rival = Benchmark("linear", "its linear form", spec.nests_linear)
        own = replace(own, linear=True)
    if nested is not None:
        rival = replace(rival, nested=_options.flag(nested, "nested"))
    elif not (isinstance(benchmark, str) or rival.nested):
        rival = replace(rival, notes=(*rival.notes, _NOT_NESTED))
    return own, rival, rows
