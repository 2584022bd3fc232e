"""Null laws of the unit-root test with a break, and of the date's likelihood ratio."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._ext.breaks import BreakLayout
from ..._ext.breaks.fitter import Fitter, draw_paths
from ..._types import FloatArray, IndexArray
from ...dynamics.rebuilding import Recursive
from ...estimation.criteria import by_order
from ...estimation.estimates import Estimates
from ...estimation.least_squares import least_squares
from ...estimation.long_run import autoregression
from ...resampling.calibration import GaussianLaw
from ...resampling.innovations import NORMALS_BY_SAMPLE, Innovations, Multipliers
from ...resampling.null_models import ScaledErrors, Sieve
from ...resampling.replications import FLOAT_WORK, Bootstrap
from ...resampling.runner import Run
from .spec import BreakOrders, BreakStructure, MeanBreakSpec, fit_each

_LITTLE_LASTS = 0.4  # if less of a shock lasts, the search rules out few dates without a fit


@dataclass(frozen=True)
class BrokenWalk(ScaledErrors):
    """Series with a unit root after their `history`, to which the break adds its `jumps`."""

    history: FloatArray
    lag_coefs: FloatArray
    jumps: FloatArray

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        shocks = np.ascontiguousarray(multipliers.times(self.scales).T)
        return draw_paths(self.history, self.lag_coefs, self.jumps, shocks).T


def _taus(layout: BreakLayout, orders: BreakOrders | None, paths: FloatArray) -> FloatArray:
    """The tau of each sample, which with `orders` chooses its own lags."""
    samples = np.ascontiguousarray(paths.T)
    if orders is None:
        return fit_each(layout, samples)[0]
    found, without_lags = orders.of(samples)

    def at_order(lags: int, chosen: IndexArray) -> FloatArray:
        if not lags:
            return without_lags[chosen]
        return fit_each(orders.layout_at(lags), samples[chosen])[0]

    return by_order(found, at_order)


def _work(layout: BreakLayout, null: BrokenWalk) -> float:
    dates, per_date = layout.last - layout.first + 1, 20 * (layout.lags + 1)
    if dates > 1 and not layout.linear and 1 - null.lag_coefs.sum() > 1 / _LITTLE_LASTS:
        per_date = 200 * (layout.lags + 4) ** 2
    return FLOAT_WORK * len(null.jumps) + dates * per_date


def simulated(spec: MeanBreakSpec, lags: int, date: int, run: Run) -> FloatArray:
    """Draws of tau on Gaussian walks with this length, break fraction, direction and start."""
    equation, y, rows = spec.equation(lags), spec.adjusted(date), spec.rows(lags)
    fitted = rows.stop - rows.start
    sqrt_weights, (before, after) = spec.sample.sqrt_weights(), equation.margins
    law = GaussianLaw(fitted, lags, pivotal=sqrt_weights is None and not equation.controls)
    nobs = law.rows
    row, start = min(max(round((date - rows.start) * nobs / fitted), before), nobs - after), 0.0
    if equation.trend == "n":
        rest = y - spec.null_path(date)
        fit = least_squares(equation.null_autoregression(rest, lags, rows, sqrt_weights))
        step = math.sqrt(fit.ssr / fit.df_resid) / abs(1 - fit.params[:lags].sum())
        start = round(abs(rest[0]) / step * math.sqrt(nobs / fitted), 2)

    def make() -> Bootstrap:
        layout = equation.layout(nobs, row, row, spec.sample.sqrt_weights(rows))
        scales = np.ones(nobs + lags) if sqrt_weights is None else 1 / sqrt_weights[-nobs - lags :]
        null = BrokenWalk(scales, np.array([start]), np.empty(0), np.zeros(nobs + lags + 1))
        return Bootstrap(null, partial(_taus, layout, None), _work(layout, null), NORMALS_BY_SAMPLE)

    return law.draws((equation, row, start), make, run)


def bootstrap(spec: MeanBreakSpec, lags: int, date: int) -> Bootstrap:
    """Wild samples with a unit root that keep the fitted break."""
    equation, y = spec.equation(lags), spec.adjusted(date)
    path, order, orders = spec.null_path(date), spec.null_order(lags), spec.orders()
    if orders is not None and orders.rule.modified:
        path = y - equation.without_break(y, date)
    rows = spec.rows(order)
    design = equation.null_autoregression(y - path, order, rows, spec.sample.sqrt_weights())
    lag_coefs, _, offsets, resid, _ = Sieve.fit(design, order, len(y))
    drift = offsets.mean() if spec.trend != "n" else 0.0
    if not spec.searches:  # tau ignores a break at a known date, and a huge one costs accuracy
        y, path = y - path, np.zeros(len(y))
    if spec.trend != "n":
        # tau depends neither on the level nor, with a trend, on the drift.
        y = y - y[0] - np.arange(len(y)) * drift / (1 - lag_coefs.sum())
    jumps = np.diff(path, prepend=path[0])
    if equation.fixed:  # their effects run through the autoregression, as shocks do
        jumps[rows] += autoregression(lag_coefs, offsets - drift)
    null = BrokenWalk(resid, y[: rows.start], lag_coefs, jumps)
    layout = spec.layout(lags)
    return Bootstrap(null, partial(_taus, layout, orders), _work(layout, null))


def _coin_flips(rng: np.random.Generator, reps: int, shape: tuple[int, ...]) -> Multipliers:
    return Multipliers(rng.choice([-1.0, 1.0], (reps, shape[0])).T, reps)


def date_ratios(spec: MeanBreakSpec, estimates: Estimates[BreakStructure]) -> Bootstrap:
    """The likelihood ratio of the estimated date, in wild samples of the fitted model."""
    structure, resid = estimates.structure, spec.residuals(estimates)
    layout = spec.layout(structure.lags)

    def ratios(paths: FloatArray) -> FloatArray:
        fitter, used = Fitter(layout), slice(-len(resid) - structure.lags - 1, None)
        ssr = np.array([fitter.fit(spec.kernel_series(y)[used])[0] for y in paths.T])
        return len(resid) * (ssr[:, structure.date - structure.first_date] / ssr.min(axis=1) - 1)

    null = Recursive(resid, spec.recursion(estimates, spec.sample))
    return Bootstrap(null, ratios, 100 * len(resid), Innovations(_coin_flips, 499))
