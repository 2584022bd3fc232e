"""Null models for the tests of a SwitchingAutoregression."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .._ext.search.plan import NullSeries, Search
from ..inference.lag_choice import with_lag_choice
from ..inference.resampling import (
    FIXED_REGRESSOR_POWER,
    KernelTask,
    SeriesTask,
    Statistic,
    wild_scales,
)
from .autoregression import LEVEL, SwitchingAutoregression
from .least_squares import Design, least_squares, leverage
from .search import Problem, fixed_null
from .terms import lag_names
from .volatility import fit_null


@dataclass(frozen=True)
class Process:
    """A linear autoregression in the kernels' terms, with the level measured from `origin`."""

    history: FloatArray
    offsets: FloatArray
    slope: float
    lag_coefs: FloatArray
    resid: FloatArray
    leverage: FloatArray
    origin: float

    @classmethod
    def fitted(
        cls,
        model: SwitchingAutoregression,
        lags: int,
        null: Design,
        removed_trend: str = "n",
        *,
        weighted: bool,
    ) -> Process:
        """From `null`, a regression on the scale of the model's problem.

        `removed_trend` takes the mean ("c"), the slope ("t") or both ("ct") out of the drift.
        """
        fit, rows = fit_null(null, model._sample.rounding, weighted), model._rows(lags)
        coefs, origin = dict(zip(null.names, fit.params, strict=True)), model._origin(lags, rows)
        fixed = [j for j, name in enumerate(null.names) if name not in (LEVEL, *lag_names(lags))]
        offsets = null.matrix[:, fixed] @ fit.params[fixed]
        if "t" in removed_trend:
            time = np.linspace(-1, 1, len(offsets))
            offsets -= time * (time @ offsets) / (time @ time)
        if "c" in removed_trend:
            offsets -= offsets.mean()
        return cls(
            model._sample.endog[: rows.start] - origin, offsets, coefs.get(LEVEL, 0.0),
            np.array([coefs[name] for name in lag_names(lags)]), fit.resid, fit.leverage, origin,
        )  # fmt: skip


@dataclass(frozen=True)
class Rebuilt:
    """The model's regression on series that are rebuilt from a `process`.

    With `own_regimes`, each series sets its regimes as the data did; otherwise the threshold
    variable is held. `options` change the plan.
    """

    model: SwitchingAutoregression
    process: Process
    statistic: Statistic
    own_regimes: bool
    options: dict[str, Any]

    def at_order(self, lags: int, scales: FloatArray) -> SeriesTask:
        model, process = self.model, self.process
        problem = model._problem(lags, model._rows(lags))
        key_lags = model._key_lags()[: None if self.own_regimes else 0]
        if not len(key_lags):
            problem = model._as_search(problem)
        plan = problem.plan._replace(**self.options)
        if plan.search == Search.GIVEN:
            shift = process.origin * (key_lags[0, 1] == 0)  # a level, not a change
            plan = plan._replace(refit=True, cuts=tuple(cut - shift for cut in plan.cuts))
        sources = {LEVEL: 0, **{name: j + 1 for j, name in enumerate(lag_names(lags))}}
        null: NullSeries = replace(
            fixed_null(problem, scales),
            sources=np.array([sources.get(name, -1) for name in problem.design.names], np.intp),
            history=process.history,
            offsets=process.offsets,
            slopes=np.full(len(scales), process.slope),
            lag_coefs=process.lag_coefs,
            key_lags=key_lags,
        )
        return SeriesTask(plan, null, self.statistic)

    def wild(self, hold_lags: bool = False) -> KernelTask:
        scales = wild_scales(self.process.resid, self.process.leverage)
        at_order: Callable[[int], SeriesTask] = partial(self.at_order, scales=scales)
        rule = None if hold_lags else self.model._lag_rule()
        return with_lag_choice(at_order, len(self.process.lag_coefs), rule)

    def gaussian(self) -> SeriesTask:
        lags = len(self.process.lag_coefs)
        return self.at_order(lags, self.process.resid).with_gaussian_errors()


def fixed_regressors(problem: Problem, null: Design, keep_fit: bool = False) -> NullSeries:
    """The observed regressors, and wild residuals of `null`; with `keep_fit`, around its fit."""
    fit = least_squares(null)
    scales = wild_scales(fit.resid, leverage(null, fit), FIXED_REGRESSOR_POWER)
    return fixed_null(problem, scales, base=keep_fit * (null.response - fit.resid))
