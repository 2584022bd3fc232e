"""The augmented Dickey-Fuller test, with a wild bootstrap."""

from functools import partial

import numpy as np

from .._ext.search import fastest
from .._ext.search.plan import in_groups
from .._types import FloatArray
from ..estimation.least_squares import least_squares
from ..estimation.terms import LEVEL, trend_basis
from ..resampling.hypothesis import Hypotheses
from ..resampling.null_models import Compiled, NullModel, Sieve
from ..resampling.replications import AtChosenLags, Bootstrap
from .series import DickeyFuller, Procedure, Series

_HYPOTHESES = Hypotheses("ADF, t", "the series has a unit root", "it is stationary", "lower")


def t_ratios(
    paths: FloatArray, lags: int, trend: str = "n", sqrt_weights: FloatArray | None = None
) -> FloatArray:
    """The Dickey-Fuller statistic of each column. `sqrt_weights` has an entry for every date."""
    nobs, count = len(paths) - lags - 1, paths.shape[1]
    own_weights = np.ones(nobs) if sqrt_weights is None else sqrt_weights[-nobs:]
    terms = trend_basis(trend, nobs, own_weights)
    return fastest.dickey_fuller(in_groups(paths), lags, terms, own_weights)[:count]


def random_walks(spec: DickeyFuller, lags: int) -> NullModel:
    """Wild samples with a unit root, whose changes follow the series' own autoregression. A drift
    is fitted, and left out of the samples."""
    order = spec.null_order(lags)
    sieve = Sieve.fit(spec.at(order).without([LEVEL, "trend"]), order, spec.sample.nobs)
    return Compiled(sieve.without_drift("c").process(spec.lag_series(), sieve.scales))


def adf(series: Series) -> Procedure:
    """Each sample chooses its lags again, by any criterion."""
    spec = series.regression()
    lags, rule = spec.chosen_lags(), spec.lag_rule()
    design = spec.at(lags)
    observed = least_squares(design, spec.sample.rounding).t_ratio(design.names.index(LEVEL))
    at_order = partial(t_ratios, trend=spec.trend, sqrt_weights=spec.sample.sqrt_weights())
    nobs = len(design.matrix)
    work = nobs if rule is None else 2 * nobs
    bootstrap = Bootstrap(random_walks(spec, lags), AtChosenLags(at_order, lags, rule), work)
    return Procedure(_HYPOTHESES, observed, bootstrap, lags, nobs)
