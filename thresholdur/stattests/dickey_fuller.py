"""Dickey-Fuller tests without a break: ADF, DF-GLS and Phillips-Perron; and of residuals, those of
Engle and Granger (1987) and Phillips and Ouliaris (1990)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._ext.search import fastest
from .._ext.search.plan import in_groups
from .._types import FloatArray
from ..estimation.break_searches import BrokenRelation
from ..estimation.jumps import jump_offsets, level_jumps
from ..estimation.least_squares import Design, least_squares, residuals_on, weigh
from ..estimation.long_run import choose_bandwidth, long_run_variance
from ..estimation.terms import LEVEL, dickey_fuller_design, trend_basis
from ..resampling.broken_nulls import null_lags
from ..resampling.gaps import unrelated_walks
from ..resampling.hypothesis import Hypotheses
from ..resampling.null_models import Compiled, CompiledSystem, NullModel, Sieve
from ..resampling.replications import FLOAT_WORK, AtChosenLags, Bootstrap
from .series import DickeyFuller, Procedure, Series


def unit_root(name: str, around: str = "") -> Hypotheses:
    return Hypotheses(name, "the series has a unit root", f"it is stationary{around}", "lower")


def no_cointegration(name: str, around: str = "") -> Hypotheses:
    null, alternative = "the series are not cointegrated", f"they are cointegrated{around}"
    return Hypotheses(name, null, alternative, "lower")


def fits(paths: FloatArray, lags: int, terms: FloatArray, sqrt_weights: FloatArray) -> FloatArray:
    """The t-ratio and the SSR of each column, with orthonormal `terms` on the last rows."""
    own = sqrt_weights[-terms.shape[1] :]
    return fastest.dickey_fuller(in_groups(paths), lags, terms, own)[:, : paths.shape[1]]


def t_ratios(
    paths: FloatArray, lags: int, trend: str = "n", sqrt_weights: FloatArray | None = None
) -> FloatArray:
    """The Dickey-Fuller statistic of each column. `sqrt_weights` has an entry for every date."""
    nobs = len(paths) - lags - 1
    own = np.ones(nobs) if sqrt_weights is None else sqrt_weights[-nobs:]
    return fits(paths, lags, trend_basis(trend, nobs, own), own)[0]


def random_walks(
    spec: DickeyFuller, lags: int, jumps: int = 0,
    with_drift: Callable[[Design], Design] = lambda design: design,
) -> NullModel:  # fmt: skip
    """Wild samples with a unit root, whose changes follow the series' own autoregression, or with
    regressors that of all. They keep up to so many `jumps`. One series' drift is fitted and left
    out, except for the terms that `with_drift` adds to its regression."""
    order, nobs = spec.null_order(lags, 1 + spec.equilibrium.regressors), spec.sample.nobs
    if spec.relates:
        return CompiledSystem(unrelated_walks(spec.equilibrium, order, spec.rows(order), {}, jumps))
    y, trend = spec.lag_series(), spec.trend
    if trend == "ct":  # samples start from these values, and a drift would die out in a bend
        y = y - np.linspace(0, y[-1] - y[0], nobs)
    path = level_jumps(y, order, jumps)
    design = dickey_fuller_design(y - path, order, trend, spec.sample.sqrt_weights())
    sieve = Sieve.fit(with_drift(design.without([LEVEL, "trend"])), order, nobs).without_drift("c")
    steps = jump_offsets(path, sieve.lag_coefs.reshape(-1, 1, 1), len(sieve.resid))[:, 0]
    return Compiled(sieve._replace(offsets=sieve.offsets + steps).process(y, sieve.scales))


def broken_walks(
    spec: DickeyFuller, lags: int, resid: FloatArray, jumps: int,
    with_drift: Callable[[Design], Design],
) -> NullModel:  # fmt: skip
    """The `random_walks` of a test whose breaks or curve leave `resid`."""
    if (rule := spec.lag_rule()) and rule.modified:
        lags = null_lags(spec.equilibrium, resid, lags, rule.max_lags, jumps)
    return random_walks(spec, lags, jumps, with_drift)


def observed(spec: DickeyFuller) -> FloatArray:
    """The data as one sample of `random_walks`."""
    if spec.relates:
        return np.c_[spec.sample.endog, spec.sample.stochastic][:, None]
    return spec.lag_series()[:, None]


def relation(spec: DickeyFuller, breaks: int, break_in: str, trim: float) -> BrokenRelation:
    dummies = Design.of(spec.equilibrium.patterns, spec.sample.endog).regressors
    return BrokenRelation(spec.terms, breaks, break_in, trim, spec.equilibrium.regressors, dummies)


def _of_gaps(
    spec: DickeyFuller, statistic: Callable[[FloatArray], FloatArray], paths: FloatArray
) -> FloatArray:
    """A statistic of each sample, or with regressors of its residuals."""
    if spec.relates:
        paths = relation(spec, 0, "level", 0).net(paths, np.empty((paths.shape[1], 0)))
    return statistic(paths)


def _augmented(
    hypotheses: Hypotheses, spec: DickeyFuller, ratios: Callable[[FloatArray, int], FloatArray]
) -> Procedure:
    """Each sample chooses its lags again, by any criterion."""
    lags, rule = spec.chosen_lags(), spec.lag_rule()
    nobs = len(least_squares(spec.at(lags), spec.sample.rounding).resid)
    statistic = ratios(spec.lag_series()[:, None], lags)[0]
    repeated = partial(_of_gaps, spec, AtChosenLags(ratios, lags, rule))
    work = nobs * (1 if rule is None else 2) * (1 + FLOAT_WORK * spec.equilibrium.regressors)
    bootstrap = Bootstrap(random_walks(spec, lags), repeated, work)
    return Procedure(hypotheses, statistic, bootstrap, spec, lags, nobs, spec.equilibrium.gap())


def adf(series: Series) -> Procedure:
    spec = series.regression()
    ratios = partial(t_ratios, trend=spec.trend, sqrt_weights=spec.sample.sqrt_weights())
    return _augmented(unit_root("ADF, t"), spec, ratios)


def engle_granger(series: Series) -> Procedure:
    spec = series.regression()
    ratios = partial(t_ratios, sqrt_weights=spec.sample.sqrt_weights())
    return _augmented(no_cointegration("Engle-Granger, t"), spec, ratios)


def dfgls(series: Series) -> Procedure:
    """The lags are chosen after detrending by OLS, as Perron and Qu (2007) advise."""
    spec = series.regression()

    def ratios(paths: FloatArray, lags: int) -> FloatArray:
        return t_ratios(spec.terms.by_gls(paths), lags, "n", spec.sample.sqrt_weights())

    return _augmented(unit_root("DF-GLS, t"), spec, ratios)


def _corrected_ratios(
    spec: DickeyFuller, bandwidth: Any, paths: FloatArray
) -> tuple[FloatArray, Any]:
    """Phillips's Z(t) of each column, and its bandwidth. That of residuals has no correction for
    degrees of freedom, and divides its variances by the length of the series."""
    nobs, own = len(paths) - 1, spec.terms.sqrt_weights[1:]
    basis = trend_basis("n" if spec.relates else spec.trend, nobs, own).T
    level, change = (residuals_on(basis, weigh(v, own)) for v in (paths[:-1], np.diff(paths, 1, 0)))
    squares = np.einsum("ts,ts->s", level, level)
    rho = np.einsum("ts,ts->s", level, change) / squares
    resid = change - rho * level
    lags = choose_bandwidth(bandwidth, resid)
    short, long_run = np.einsum("ts,ts->s", resid, resid) / nobs, long_run_variance(resid, lags)
    if spec.relates:
        long_run, short = (variance * nobs / (nobs + 1) for variance in (long_run, short))
        nobs += 1
    else:
        rho = rho * np.sqrt(1 - (basis.shape[1] + 1) / nobs)
    return (rho * squares - nobs * (long_run - short) / 2) / np.sqrt(long_run * squares), lags


def phillips(series: Series) -> Procedure:
    """Phillips and Perron's (1988) test, or with regressors that of Phillips and Ouliaris."""
    spec = series._replace(lags="maic").regression()
    nobs = len(least_squares(spec.at(0), spec.sample.rounding).resid)
    ratios = partial(_corrected_ratios, spec, series.bandwidth)
    (statistic,), bandwidth = ratios(spec.lag_series()[:, None])
    hypotheses = unit_root("Phillips-Perron, Z(t)")
    if spec.relates:
        hypotheses = no_cointegration("Phillips-Ouliaris, Z(t)")
    repeated = partial(_of_gaps, spec, lambda paths: ratios(paths)[0])
    bootstrap = Bootstrap(random_walks(spec, spec.chosen_lags()), repeated, 2 * FLOAT_WORK * nobs)
    lags, resid = int(np.squeeze(bandwidth)), spec.equilibrium.gap()
    return Procedure(hypotheses, statistic, bootstrap, spec, lags, nobs, resid)
