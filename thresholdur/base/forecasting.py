"""Predictions, simulations and new data, for any results that can give their recursion."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._arrays import FloatArray
from ..inference.runner import generator
from . import dates, future
from .prediction import Prediction
from .sample import Sample

PATHS = 5000


def check_size(paths: Any, steps: int, name: str = "reps") -> int:
    """The number of paths, if they fit in memory."""
    paths = _options.integer(paths, name, 1, _options.MAX_REPS)
    if paths * steps > _options.MAX_SIMULATED_VALUES:
        raise ValueError(
            f"{paths:,} paths of {steps:,} values exceed the limit of "
            f"{_options.MAX_SIMULATED_VALUES:,}; lower {name} or use fewer steps."
        )
    return paths


class Forecasting:
    """Mixin of results."""

    def _recursion(self, model: Any) -> Any:
        """The fitted dynamics over the rows of `model`, which may run past the sample."""
        raise NotImplementedError

    def _shock_pool(self: Any, rng: np.random.Generator) -> FloatArray:
        """Estimates of the errors, as (rows, series)."""
        resid = self._resid.reshape(self.nobs, -1)
        return (resid - resid.mean(axis=0)) * np.sqrt(self.nobs / min(self.df_resid, self.nobs))

    def _shock_cov(self: Any) -> FloatArray:
        resid = self._resid.reshape(self.nobs, -1)
        return resid.T @ resid / min(self.df_resid, self.nobs)

    def _shocks(self, errors: str, paths: int, steps: int, rng: np.random.Generator) -> FloatArray:
        if _options.choice(errors, "errors", ("resample", "gaussian")) == "gaussian":
            factor = np.linalg.cholesky(self._shock_cov())
            return rng.standard_normal((paths, steps, len(factor))) @ factor.T
        pool = self._shock_pool(rng)
        return pool[rng.integers(len(pool), size=(paths, steps))]

    def _extended(self: Any, steps: int, exog: Any = None, threshold_var: Any = None) -> Any:
        """The model on its sample and `steps` more rows."""
        steps = _options.integer(steps, "steps", 0, _options.MAX_STEPS)
        fixed = self.model._on(self.model._sample, **self._chosen_options())
        fixed._formula = self.model._formula
        return fixed._on(future.forecast_sample(fixed, steps, exog, threshold_var))

    def _chosen_options(self: Any) -> dict[str, Any]:
        """Options that fix the lag order where a criterion chose it."""
        return {"lags": self.lags, "max_lags": None} if isinstance(self.model.lags, str) else {}

    def _position(self: Any, key: Any, name: str, side: int = 0) -> int:
        """An integer is a position, as in statsmodels; anything else is a label."""
        index = self.model._index
        if isinstance(key, (int, np.integer)):
            limit = len(index) + _options.MAX_STEPS
            return _options.integer(key, name, -len(index), limit) + len(index) * bool(key < 0)
        for ahead in (400, 2000, _options.MAX_STEPS):
            try:
                labels = index.append(dates.future_labels(index, ahead))
            except (OverflowError, ValueError):  # past the last date that pandas can hold
                labels = index.append(dates.future_labels(index, 100))
            position = dates.position(labels, key, side)
            if position is not None:
                return position
        raise ValueError(f"{name} {key!r} is neither a label of the sample nor a date after it.")

    def _predict(
        self: Any, start: Any, end: Any, dynamic: Any, exog: Any, threshold_var: Any,
        errors: str, reps: int, rng: Any, intervals: bool,
    ) -> Prediction:  # fmt: skip
        rows, nobs, names = self._rows, self.model._sample.nobs, self._equation_names()
        first = rows.start if start is None else self._position(start, "start")
        last = max(rows.stop - 1, first) if end is None else self._position(end, "end", -1)
        if last < first:
            raise ValueError("end lies before start.")
        origin = (
            min(max(first, rows.start), rows.stop)
            if _options.flag(dynamic, "dynamic")
            else rows.stop
        )
        model, rng = self._extended(max(last + 1 - nobs, 0), exog, threshold_var), generator(rng)
        inside, steps = np.arange(max(first, rows.start), min(last + 1, origin)), last + 1 - origin
        reps = check_size(reps, (max(steps, 0) + len(inside) * intervals) * len(names))
        begin = min(first, origin)
        mean = np.full((last + 1 - begin, len(names)), np.nan)
        paths = np.full((reps * intervals, *mean.shape), np.nan)
        mean[inside - begin] = (self._levels()[rows] - self._resid).reshape(self.nobs, -1)[
            inside - rows.start
        ]
        recursion = self._recursion(model)
        if steps > 0:
            weights_and_means = recursion.one_step(origin)
            if steps > 1 or intervals:
                shocks = self._shocks(errors, reps, steps, rng)
                shocks -= shocks.mean(axis=0) * (
                    reps > 1
                )  # makes the mean exact where dynamics are linear
                drawn = recursion.paths(np.full(reps, origin), shocks, rng.random((reps, steps)))
                mean[origin - begin :], paths[:, origin - begin :] = (
                    drawn.mean(axis=0),
                    drawn[: len(paths)],
                )
            mean[origin - begin] = weights_and_means[1] @ weights_and_means[0]
        if intervals and len(inside):
            starts = np.tile(inside, reps)
            shocks, uniforms = (
                self._shocks(errors, len(starts), 1, rng),
                rng.random((len(starts), 1)),
            )
            paths[:, inside - begin] = recursion.paths(starts, shocks, uniforms).reshape(
                reps, len(inside), -1
            )
        labels, labelled = model._index[first : last + 1], model._sample.index is not None
        return Prediction(mean[first - begin :], paths[:, first - begin :], labels, names, labelled)

    def get_prediction(
        self,
        start: Any = None,
        end: Any = None,
        dynamic: bool = False,
        exog: Any = None,
        threshold_var: Any = None,
        *,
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
        dynamic : bool
            Use no value of the series from `start` on.
        exog : array_like, optional
            The regressors in the periods after the sample; required if the model conditions on
            any. For a formula model, a frame of the raw columns.
        threshold_var : array_like, optional
            The threshold variable in the periods after the sample, not lagged. Where it runs
            out, regimes follow the fitted transition matrix.
        errors : {"resample", "gaussian"}
            Draw from the residuals, or from a normal law.
        reps : int
            The number of paths.
        rng : int, Generator or None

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
        return self._predict(start, end, dynamic, exog, threshold_var, errors, reps, rng, True)

    def predict(
        self,
        start: Any = None,
        end: Any = None,
        dynamic: bool = False,
        exog: Any = None,
        threshold_var: Any = None,
        *,
        errors: str = "resample",
        reps: int = PATHS,
        rng: Any = 0,
    ) -> Any:
        """The mean of :meth:`get_prediction`."""
        options = exog, threshold_var, errors, reps, rng
        return self._predict(start, end, dynamic, *options, False).predicted_mean

    def _horizon(self: Any, steps: Any) -> tuple[int, Any]:
        nobs = self.model._sample.nobs
        if isinstance(steps, (int, float, np.number)):
            return nobs, nobs - 1 + _options.integer(steps, "steps", 1, _options.MAX_STEPS)
        return nobs, steps

    def get_forecast(
        self,
        steps: Any = 1,
        exog: Any = None,
        threshold_var: Any = None,
        *,
        errors: str = "resample",
        reps: int = PATHS,
        rng: Any = 0,
    ) -> Prediction:
        """:meth:`get_prediction` for the next `steps` periods, or up to the date `steps`."""
        return self._predict(
            *self._horizon(steps), False, exog, threshold_var, errors, reps, rng, True
        )

    def forecast(
        self,
        steps: Any = 1,
        exog: Any = None,
        threshold_var: Any = None,
        *,
        errors: str = "resample",
        reps: int = PATHS,
        rng: Any = 0,
    ) -> Any:
        """
        The mean of :meth:`get_forecast`.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> [str(period) for period in results.forecast(2).index]
        ['2009Q4', '2010Q1']
        """
        options = exog, threshold_var, errors, reps, rng
        return self._predict(*self._horizon(steps), False, *options, False).predicted_mean

    def _draw_path(
        self, recursion: Any, origin: int, steps: int, errors: str, rng: Any
    ) -> FloatArray:
        shocks = self._shocks(errors, 1, steps, rng)
        return recursion.paths(np.array([origin]), shocks, rng.random((1, steps)))[0]

    def simulate(
        self: Any,
        nobs: int,
        rng: Any = None,
        *,
        anchor: str = "start",
        exog: Any = None,
        threshold_var: Any = None,
        errors: str = "gaussian",
    ) -> Any:
        """
        Draw one path from the fitted model.

        Parameters
        ----------
        nobs : int
        rng : int, Generator or None
        anchor : {"start", "end"}
            Begin at the first fitted period, from the observed initial values, or after the last.
        exog, threshold_var, errors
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
        known, nobs = self.model._sample.nobs, _options.integer(nobs, "nobs", 1, _options.MAX_STEPS)
        origin = (
            known
            if _options.choice(anchor, "anchor", ("start", "end")) == "end"
            else self._rows.start
        )
        model = self._extended(max(origin + nobs - known, 0), exog, threshold_var)
        path = self._draw_path(self._recursion(model), origin, nobs, errors, generator(rng))
        labels, labelled = model._index[origin : origin + nobs], model._sample.index is not None
        return Prediction(path, path[None], labels, self._equation_names(), labelled).predicted_mean

    def _results_on(self: Any, model: Any, refit: bool) -> Any:
        if _options.flag(refit, "refit"):
            return model.fit(**self._fit_options())
        rows = model._rows(self._structure["lags"])
        if rows.stop - rows.start < 2:
            raise ValueError("Too few rows: the new sample is used up by the model's lags.")
        return model._apply(self._estimates_for(model))

    def _fit_options(self: Any) -> dict[str, Any]:
        return {"cov_type": self.cov_type, "cov_kwds": self.cov_kwds, "use_t": self.use_t}

    def _estimates_for(self: Any, model: Any) -> Any:
        return self._estimates

    def apply(
        self: Any, endog: Any, exog: Any = None, threshold_var: Any = None, *, refit: bool = False
    ) -> Any:
        """
        These estimates, threshold and lag order on other data.

        Parameters
        ----------
        endog, exog, threshold_var : array_like
            As for the model. A formula model takes one frame in place of all three.
        refit : bool
            Estimate the same specification afresh instead. Tests need that.

        Returns
        -------
        Results

        Examples
        --------
        >>> import thresholdur as tur
        >>> rate = tur.load_macro()["realint"]
        >>> tur.EndersGranger(rate[:100]).fit().apply(rate[100:]).nobs
        102
        """
        old, formula = self.model, None
        if old._formula is not None and isinstance(endog, pd.DataFrame) and exog is None:
            formula = old._formula.with_rows(endog)
            threshold_var = formula.threshold_var() if threshold_var is None else threshold_var
            endog, exog = formula.endog(), formula.exog(old._formula)
        sample, options = old._sample, old._get_init_kwds()
        names = sample.exog_names
        if isinstance(exog, pd.DataFrame) and set(map(str, exog.columns)) == set(names):
            exog = exog.rename(columns=str)[list(names)]
        given = {
            k: v for k, v in {"exog": exog, "threshold_var": threshold_var}.items() if v is not None
        }
        needed = ["exog"] * bool(names) + ["threshold_var"] * (sample.threshold_var is not None)
        if list(given) != needed:
            raise ValueError(
                f"This model takes {' and '.join(['endog', *needed])}; pass just those."
            )
        fresh = type(old)(
            endog, **given, **options, missing="drop" if sample.dropped else "raise"
        )._sample
        model = old._on(_renamed(fresh, sample))
        model._formula = formula
        return self._results_on(model, refit)

    def append(
        self: Any, endog: Any, exog: Any = None, threshold_var: Any = None, *, refit: bool = False
    ) -> Any:
        """As :meth:`apply`, on the sample followed by these new observations."""
        sample, formula = future.appended(self.model, endog, exog, threshold_var)
        model = self.model._on(sample)
        model._formula = formula
        return self._results_on(model, refit)


def _renamed(fresh: Sample, old: Sample) -> Sample:
    """New data under the names that the parameters have."""
    if (len(fresh.endog_names), len(fresh.exog_names)) != (
        len(old.endog_names),
        len(old.exog_names),
    ):
        raise ValueError(
            f"The new data need the model's columns: {', '.join(old.endog_names + old.exog_names)}."
        )
    return replace(fresh, endog_names=old.endog_names, exog_names=old.exog_names)
