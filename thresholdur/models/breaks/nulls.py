"""Null laws of the unit-root test with a break, and of the date's likelihood ratio."""

import math
from dataclasses import dataclass

import numpy as np

from ..._ext.breaks import BreakLayout
from ..._ext.breaks.fitter import Fitter, draw_paths
from ..._types import FloatArray, IndexArray
from ...estimation.estimates import Estimates
from ...estimation.least_squares import least_squares
from ...estimation.volatility import fit_null, not_explosive
from ...resampling.replications import (
    FLOAT_WORK,
    LONGEST_SIMULATION,
    KernelTask,
    Reps,
    by_order,
    cached_draws,
    with_random_signs,
)
from ...resampling.runner import Runner, split_blocks
from .spec import BreakOrders, BreakRegression

_CACHED_VALUES = 15_000  # simulating few samples at a time keeps them in the cache
_LITTLE_LASTS = 0.4  # of a shock; below that the search rules out few dates without fitting them


@dataclass(frozen=True)
class BreakTask(KernelTask):
    """Replications of tau. Shocks are standard normal, or `resid` with random signs. Normal
    ones are multiplied by any `volatility`. With `orders`, each sample chooses its own lags."""

    layout: BreakLayout
    history: FloatArray
    lag_coefs: FloatArray
    jumps: FloatArray
    resid: FloatArray | None = None
    orders: BreakOrders | None = None
    volatility: FloatArray | None = None

    @property
    def gaussian(self) -> bool:  # type: ignore[override]
        return self.resid is None

    @property
    def work(self) -> float:
        dates = self.layout.last - self.layout.first + 1
        per_date = 20 * (self.layout.lags + 1)
        if dates > 1 and not self.layout.linear and 1 - self.lag_coefs.sum() > 1 / _LITTLE_LASTS:
            per_date = 200 * (self.layout.lags + 4) ** 2
        return FLOAT_WORK * len(self.jumps) + dates * per_date

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        if self.resid is None:
            return self._simulate(rng, reps)
        shocks = np.ascontiguousarray(with_random_signs(rng, self.resid, reps).T)
        paths, orders = draw_paths(self.history, self.lag_coefs, self.jumps, shocks), self.orders
        if orders is None:
            return Fitter(self.layout).fit_each(paths)[0]
        found, without_lags = orders.of(paths)

        def taus(lags: int, chosen: IndexArray) -> FloatArray:
            if not lags:
                return without_lags[chosen]
            return Fitter(orders.layout_at(lags)).fit_each(paths[chosen])[0]

        return by_order(found, taus)

    def _simulate(self, rng: np.random.Generator, reps: int) -> FloatArray:
        fitter, rows = Fitter(self.layout), len(self.jumps) - len(self.history)
        taus = []
        for _, count in split_blocks(reps, max(_CACHED_VALUES // rows, 1)):
            shocks = rng.standard_normal((count, rows))
            if self.volatility is not None:
                shocks *= self.volatility
            paths = draw_paths(self.history, self.lag_coefs, self.jumps, shocks)
            taus.append(fitter.fit_each(paths)[0])
        return np.concatenate(taus)


def null_path(spec: BreakRegression, date: int) -> FloatArray:
    """The break's path under a unit root."""
    y = spec.sample.endog
    return spec.form.break_path(spec.equation(0).null_fit(y, date), date, len(y))


def simulated(
    spec: BreakRegression, lags: int, date: int, runner: Runner, reps: Reps
) -> FloatArray:
    """tau on Gaussian random walks of this length, break fraction, direction and initial value."""
    equation, y, fitted = spec.equation(lags), spec.adjusted(date), spec.sample.nobs - lags - 1
    sqrt_weights, (before, after) = spec.sample.sqrt_weights(), equation.margins
    pivotal = sqrt_weights is None and not equation.seasons
    nobs = min(fitted, max(LONGEST_SIMULATION, 20 * lags)) if pivotal else fitted
    row, start = min(max(round((date - lags - 1) * nobs / fitted), before), nobs - after), 0.0
    if equation.trend == "n":
        rest = y - null_path(spec, date)
        fit = least_squares(equation.null_autoregression(rest, lags, sqrt_weights))
        step = math.sqrt(fit.ssr / fit.df_resid) / abs(1 - fit.params.sum())
        start = round(abs(rest[0]) / step * math.sqrt(nobs / fitted), 2)

    def task() -> BreakTask:
        layout = equation.layout(nobs, row, row, spec.sample.sqrt_weights(spec.rows(lags)))
        walk = np.array([start]), np.empty(0), np.zeros(nobs + lags + 1)
        return BreakTask(
            layout, *walk, volatility=None if sqrt_weights is None else 1 / sqrt_weights[1:]
        )

    if not pivotal:
        return task().draws(runner, reps)
    return cached_draws((equation, nobs, row, start), task, runner, reps)


def bootstrap(spec: BreakRegression, lags: int, date: int) -> BreakTask:
    """Wild samples with a unit root that keep the fitted break."""
    equation, y = spec.equation(lags), spec.adjusted(date)
    path, order, orders = null_path(spec, date), spec.null_order(lags), spec.orders()
    if orders is not None and orders.rule.modified:
        path = y - equation.without_break(y, date)
    fit = fit_null(equation.null_autoregression(y - path, order, spec.sample.sqrt_weights()))
    lag_coefs, drift = not_explosive(fit.params[:order], len(y)), fit.params[order:].sum()
    if not spec.searches:  # tau ignores a break at a known date, and a huge one costs accuracy
        y, path = y - path, np.zeros(len(y))
    if spec.trend != "n":
        # tau depends neither on the level nor, with a trend, on the drift.
        y = y - y[0] - np.arange(len(y)) * drift / (1 - lag_coefs.sum())
    jumps = np.diff(path, prepend=path[0])
    return BreakTask(spec.layout(lags), y[: order + 1], lag_coefs, jumps, fit.resid, orders)


def date_ratios(
    spec: BreakRegression, estimates: Estimates, rng: np.random.Generator, reps: int
) -> FloatArray:
    """The likelihood ratio of the estimated date, in wild samples of the fitted model."""
    start, structure = spec.rows(estimates.lags).start, estimates.structure
    resid = spec.residuals(estimates)
    shocks = resid * rng.choice([-1.0, 1.0], (reps, len(resid)))
    recursion = spec.recursion(estimates, spec.sample)
    paths = recursion.paths(np.full(reps, start), shocks[:, :, None], np.zeros_like(shocks))
    fitter, history = Fitter(spec.layout(estimates.lags)), spec.sample.endog[:start]
    ssr = np.array([fitter.fit(spec.kernel_series(np.r_[history, y[:, 0]]))[0] for y in paths])
    return len(resid) * (ssr[:, structure.date - structure.first_date] / ssr.min(axis=1) - 1)
