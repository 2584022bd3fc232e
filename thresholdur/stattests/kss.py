"""Regressions of a gap's change on powers of the gap, and their laws under a unit root."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._ext.search import fastest
from .._ext.search.plan import NullSystem
from .._types import FloatArray
from ..estimation.criteria import choose_lags
from ..estimation.least_squares import refusing_singular
from ..estimation.terms import change, lagged_changes, shifted
from ..models.smooth.specs import SmoothGap
from ..resampling.gaps import regression_settings, unit_root_samples, walks
from ..resampling.replications import (
    FLOAT_WORK,
    LONGEST_SIMULATION,
    KernelTask,
    Reps,
    by_order,
    cached_draws,
    draw_weights,
)
from ..resampling.roots import Roots, sweep_operator
from ..resampling.runner import Runner
from .terasvirta import stacked


def _kruse(fit: Roots) -> FloatArray:
    return fit.wald_zero() - np.maximum(fit.t_ratios()[0], 0) ** 2


class Form(NamedTuple):
    """A statistic of the coefficients on some `powers` of the lagged gap."""

    label: str
    powers: tuple[int, ...]
    formula: Callable[[Roots], FloatArray]
    tail: str


def _ratio(fit: Roots) -> FloatArray:
    return fit.t_ratios()[0]


FORMS = {
    "kss": Form("KSS t", (3,), _ratio, "lower"),
    "sollis": Form("Sollis F", (3, 4), Roots.f_zero, "upper"),
    "kruse": Form("Kruse tau", (3, 2), _kruse, "upper"),
}


def statistics(
    form: Form, gaps: FloatArray, lags: int, fixed: FloatArray, sqrt_weights: FloatArray | None
) -> tuple[FloatArray, FloatArray]:
    """For each column of `gaps`, on as many last rows as `fixed` has: the statistic, and the same
    but zero unless the fitted polynomial pulls both the highest and the lowest gap back."""
    rows, count = slice(len(gaps) - len(fixed), len(gaps)), len(form.powers)
    lagged = shifted(gaps, 1, rows)
    lagged = lagged / np.sqrt(np.einsum("ts,ts->s", lagged, lagged) / len(lagged))
    powers = {2: lagged * lagged}
    for power in range(3, max(form.powers) + 1):
        powers[power] = powers[power - 1] * lagged
    columns = [*fixed.T, *lagged_changes(gaps, lags, rows).values()]
    columns += [*map(powers.__getitem__, form.powers), change(gaps, 0, rows)]
    matrix = stacked(columns, None if sqrt_weights is None else sqrt_weights[rows])
    # A trace of ridge keeps one singular sample from stopping the rest.
    moments = matrix @ matrix.swapaxes(1, 2) * (1 + 1e-14 * np.eye(len(columns)))
    with refusing_singular():
        factor = np.linalg.cholesky(moments)[:, -count - 1 :, -count - 1 :]
    swept = sweep_operator(np.einsum("sik,sjk->ijs", factor, factor), count)
    coefs, df_resid = swept[:count, count], len(fixed) - len(columns) + 1
    fit = Roots(coefs, -swept[:count, :count], swept[count, count], coefs, df_resid)
    values = form.formula(fit)
    if count == 1:
        return values, values
    ends = np.array([lagged.min(axis=0), lagged.max(axis=0)])
    pulls = sum(coef * ends ** (power - 1) for coef, power in zip(coefs, form.powers, strict=True))
    return values, values * np.all(pulls < 0, axis=0)


def observed(form: Form, spec: SmoothGap, lags: int) -> tuple[float, float]:
    fixed, gap = regression_settings(spec, lags)[1]["fixed"], spec.equilibrium.gap()[:, None]
    whole, reverting = statistics(form, gap, lags, fixed, spec.sample.sqrt_weights())
    return whole.item(), reverting.item()


@dataclass(frozen=True)
class UnitRootTask(KernelTask):
    """Samples repeat the long-run regression. Wild ones repeat any choice of lags too, and count
    only reversion."""

    form: Form
    spec: SmoothGap
    null: NullSystem
    gaussian: bool = False

    @classmethod
    def wild(cls, form: Form, spec: SmoothGap, lags: int) -> UnitRootTask:
        return cls(form, spec, unit_root_samples(spec, lags))

    @property
    def work(self) -> float:
        columns = self.null.lags + self.null.fixed.shape[1] + 4
        return FLOAT_WORK * (self.null.scales.size + len(self.null.fixed) * columns)

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        null, rule = self.null, None if self.gaussian else self.spec.lag_rule()
        weights = draw_weights(rng, reps, null.scales.shape, self.gaussian)
        gaps = fastest.gap_paths(null, weights)[:, :reps]
        of = partial(statistics, self.form, sqrt_weights=null.sqrt_weights)
        if rule is None:
            return of(gaps, null.lags, null.fixed)[not self.gaussian]

        def at_order(lags: int, chosen: np.ndarray) -> FloatArray:
            return of(gaps[:, chosen], lags, regression_settings(self.spec, lags)[1]["fixed"])[1]

        return by_order(choose_lags(rule, gaps), at_order)


def simulated(form: Form, spec: SmoothGap, lags: int, runner: Runner, reps: Reps) -> FloatArray:
    """The statistic on independent Gaussian random walks, for the series and each regressor."""
    settings, equilibrium = regression_settings(spec, lags)[1], spec.equilibrium
    fixed, sqrt_weights = settings["fixed"], settings["sqrt_weights"]
    pivotal = sqrt_weights is None and not (equilibrium.patterns or fixed.size)
    rows = min(len(fixed), max(LONGEST_SIMULATION, 20 * lags)) if pivotal else len(fixed)
    shape = rows + spec.sample.nobs - len(fixed), equilibrium.regressors + 1

    def task() -> UnitRootTask:
        scales = np.ones(shape) / (1 if sqrt_weights is None else sqrt_weights[:, None])
        null = walks(np.zeros((1, shape[1])), scales, basis=equilibrium.basis(shape[0]), **settings)
        return UnitRootTask(form, spec, replace(null, fixed=fixed[:rows]), gaussian=True)

    if not pivotal:
        return task().draws(runner, reps)
    return cached_draws((form, equilibrium.detrending, shape, rows, lags), task, runner, reps)
