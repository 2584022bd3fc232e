"""Tests of a unit root against smooth adjustment, by regressions on powers of the gap
(Kapetanios, Shin and Snell 2003; Sollis 2009; Kruse 2011)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._ext.search.plan import NullSystem
from .._types import FloatArray
from ..estimation.least_squares import refusing_singular, stacked
from ..estimation.specs.gap import GapRegression
from ..estimation.terms import change, lagged_changes, shifted
from ..resampling.gaps import gaussian_law, gaussian_walks, regression_settings, unit_root_samples
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.innovations import NORMALS, SIGNS, Innovations
from ..resampling.null_models import Compiled
from ..resampling.replications import FLOAT_WORK, AtChosenLags, Bootstrap, Statistic
from ..resampling.roots import Roots, sweep_operator
from ..resampling.runner import Run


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
    """The statistic of each column of `gaps`, on as many last rows as `fixed` has; and a copy that
    is zero unless the fitted polynomial pulls both the highest and the lowest gap back."""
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


def _bootstrap(
    process: NullSystem, statistic: Statistic, innovations: Innovations = SIGNS
) -> Bootstrap:
    columns = process.lags + process.fixed.shape[1] + 4
    work = FLOAT_WORK * (process.scales.size + len(process.fixed) * columns)
    return Bootstrap(Compiled(process), statistic, work, innovations)


def kss_test(
    form: Form, spec: GapRegression, lags: int, hypotheses: Hypotheses, run: Run
) -> HypothesisTest:
    """Test for a unit root in the gap. Samples repeat the long-run regression. Wild ones repeat any
    choice of lags too, and count only reversion."""
    sqrt_weights, law = spec.sample.sqrt_weights(), gaussian_law(spec, lags)

    def fixed(lags: int) -> FloatArray:
        return regression_settings(spec, lags)[1]["fixed"]

    def whole(gaps: FloatArray) -> FloatArray:
        return statistics(form, gaps, lags, fixed(lags)[: law.rows], sqrt_weights)[0]

    def reverting(gaps: FloatArray, lags: int) -> FloatArray:
        return statistics(form, gaps, lags, fixed(lags), sqrt_weights)[1]

    gap, equilibrium = spec.equilibrium.gap()[:, None], spec.equilibrium
    (statistic,), (part,) = statistics(form, gap, lags, fixed(lags), sqrt_weights)
    if run.method == "simulation":
        key = form, equilibrium.detrending, equilibrium.regressors, spec.rows(lags).start
        draws = law.draws(key, lambda: _bootstrap(gaussian_walks(spec, law), whole, NORMALS), run)
        return hypotheses.against_draws(statistic, draws, run.method)
    repeated = AtChosenLags(reverting, lags, spec.lag_rule())
    draws = _bootstrap(unit_root_samples(spec, lags), repeated).draws(run)
    return hypotheses.against_reverting(statistic, part, draws)
