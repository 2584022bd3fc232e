"""The bootstraps of a NARDL. The regressors keep their path, so it does not matter
whether they are integrated, nor that their partial sums drift."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...._types import FloatArray
from ....estimation.least_squares import Design
from ....estimation.long_run import autoregression
from ....estimation.terms import from_first_value
from ....resampling.innovations import NORMALS_BY_DATE, SIGNS, Multipliers
from ....resampling.null_models import ScaledErrors, Sieve, normal_scales
from ....resampling.replications import FLOAT_WORK, Bootstrap, Statistic
from .batches import Batch, Fits
from .spec import DistributedLag, LagStructure, Orders


def bounds_statistics(levels: int, fits: Fits) -> FloatArray:
    """The F of the whole long run, the t of rho, and the F of the regressors' so many `levels`, as
    columns."""
    every = np.eye(fits.coefs.shape[1])
    ratio = fits.coefs[:, 0] / np.sqrt(fits.cov[:, 0, 0])
    return np.column_stack([fits.f_ratio(every), ratio, fits.f_ratio(every[1 : 1 + levels])])


def long_run_symmetry(fits: Fits) -> FloatArray:
    """The delta-method F that the contrasts, divided by rho, are zero."""
    rho, contrasts = fits.coefs[:, :1], fits.coefs[:, 1:]
    count = contrasts.shape[1]
    own = np.broadcast_to(np.eye(count), (len(rho), count, count))
    return fits.f_ratio(np.concatenate([-(contrasts / rho)[:, :, None], own], axis=2), contrasts)


def contrast_f(fits: Fits) -> FloatArray:
    return fits.f_ratio(np.eye(fits.coefs.shape[1])[1:])


Contrasts = list[dict[str, float]]  # each gives weights to some coefficients


def each_level(spec: DistributedLag, exog_lags: Orders) -> Contrasts:
    return [{name: 1.0} for name in spec.level_names() + spec.restricted]


def rises_less_falls(
    variables: Sequence[str], horizon: str, spec: DistributedLag, exog_lags: Orders
) -> Contrasts:
    """Each variable's contrast of its two levels, or in the short run of all its changes."""
    orders, signs = dict(zip(spec.regressors, exog_lags, strict=True)), {".pos": 1.0, ".neg": -1.0}
    if horizon == "long":
        return [dict(zip(spec.level_names([x]), signs.values(), strict=True)) for x in variables]
    return [
        {name: signs[sign] for sign in signs for name in spec.change_names(x, sign, orders[x])}
        for x in variables
    ]


@dataclass(frozen=True)
class ContrastStatistic:
    """A `formula` of rho and of `contrasts` among the regressors' coefficients."""

    spec: DistributedLag
    contrasts: Callable[[DistributedLag, Orders], Contrasts]
    formula: Callable[[Fits], FloatArray]

    def at(self, paths: FloatArray, lags: int, exog_lags: Orders) -> FloatArray:
        spec, rows = self.spec, self.spec.rows_at(lags, exog_lags)
        names, regressors = spec.shared_regressors(exog_lags, rows)
        weights = [[own.get(name, 0) for name in names] for own in self.contrasts(spec, exog_lags)]
        levels = from_first_value(paths, spec.trend)
        batch = Batch.of(levels, lags, rows, regressors, spec.sample.sqrt_weights(rows))
        return self.formula(batch.fits(np.array(weights)))

    def observed(self, lags: int) -> FloatArray:
        return self.at(self.spec.sample.endog[:, None], lags, self.spec.exog_lags)[0]

    def repeated(self, paths: FloatArray) -> FloatArray:
        """The statistic of each column, at the orders that the criterion picks for it."""
        orders, groups = np.unique(self.spec.choices(paths), axis=1, return_inverse=True)
        parts = [
            self.at(paths[:, groups.ravel() == group], *self.spec.orders_at(*own))
            for group, own in enumerate(orders.T.tolist())
        ]
        return np.concatenate(parts)[np.argsort(np.argsort(groups.ravel(), kind="stable"))]


@dataclass(frozen=True)
class RestrictedSeries(ScaledErrors):
    """Samples under a null. The model is linear in its errors, so each is the data plus the effect
    of new errors in place of the restricted fit's residuals."""

    series: FloatArray
    level_coefs: FloatArray  # the restricted fit, as an autoregression in levels
    resid: FloatArray

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        surprises = multipliers.times(self.scales) - self.resid[:, None]
        paths = np.repeat(self.series[:, None], multipliers.reps, axis=1)
        paths[-len(surprises) :] += autoregression(self.level_coefs, surprises)
        return paths


def replications_under(
    restricted: Design, test: ContrastStatistic, lags: int, gaussian: bool = False
) -> Bootstrap:
    """The bootstrap of `test`. Wild samples repeat any choice of orders; Gaussian ones do not."""
    spec, nobs = test.spec, len(restricted.matrix)
    sieve = Sieve.fit(restricted, _null_orders(spec, lags, spec.exog_lags)[0], nobs, not gaussian)
    scales, innovations = sieve.scales, SIGNS
    if gaussian:
        scales = normal_scales(sieve.resid, restricted.sqrt_weights, len(restricted.names))
        innovations = NORMALS_BY_DATE
    level_coefs = np.diff([-1 - sieve.slope, *sieve.lag_coefs, 0])
    null = RestrictedSeries(scales, spec.sample.endog, level_coefs, sieve.resid)
    statistic: Statistic = partial(test.at, lags=lags, exog_lags=spec.exog_lags)
    if spec.criterion is not None and spec.largest_order > 0 and not gaussian:
        statistic, lags = test.repeated, max(spec.largest_order, lags)
    return Bootstrap(null, statistic, FLOAT_WORK * nobs * (2 + lags // 4), innovations)


def _null_orders(spec: DistributedLag, lags: int, exog_lags: Orders) -> tuple[int, Orders]:
    """The orders of the restricted regression, given those of the fit."""
    if spec.criterion != "maic":
        return lags, exog_lags
    pairs = ((spec.order, lags), (spec.exog_order, max(exog_lags)))
    chosen = max(order for asked, order in pairs if asked == "maic")
    order = spec.null_order(chosen, max(spec.coefficients_per_lag() // 2, 1))
    return spec.orders_at(order, order)


def null_design(statistic: ContrastStatistic, structure: LagStructure) -> Design:
    """The regression in which the statistic's contrasts are zero."""
    spec = statistic.spec
    lags, exog_lags = _null_orders(spec, structure.lags, structure.exog_lags)
    design = spec.design_with(lags, exog_lags)
    columns = dict(design.columns)
    for contrast in statistic.contrasts(spec, exog_lags):
        (first, weight), *others = contrast.items()
        dropped = columns.pop(first)
        columns.update({name: columns[name] - dropped * own / weight for name, own in others})
    return design.with_columns(columns.items())
