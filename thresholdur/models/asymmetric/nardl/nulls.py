"""The bootstraps of a NARDL. The regressors keep their path, so it does not matter
whether they are integrated, nor that their partial sums drift."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...._types import FloatArray
from ....estimation.least_squares import Design
from ....estimation.long_run import autoregression
from ....estimation.terms import lag_names
from ....estimation.volatility import fit_null, not_explosive
from ....resampling.replications import (
    FLOAT_WORK,
    KernelTask,
    normal_scales,
    wild_scales,
    with_random_signs,
)
from .batches import Batch, Fits
from .spec import DistributedLag, LagStructure, Orders


def bounds_statistics(fits: Fits) -> FloatArray:
    """As columns: the F of all levels, the t of rho, and the F of the regressors' levels."""
    every = np.eye(fits.coefs.shape[1])
    ratio = fits.coefs[:, 0] / np.sqrt(fits.cov[:, 0, 0])
    return np.column_stack([fits.f_ratio(every), ratio, fits.f_ratio(every[1:])])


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
    return [{name: 1.0} for name in spec.level_names()]


def rises_less_falls(
    variables: Sequence[str], horizon: str, spec: DistributedLag, exog_lags: Orders
) -> Contrasts:
    """Of each variable's levels, or in the short run of all its changes."""
    orders, signs = dict(zip(spec.regressors, exog_lags, strict=True)), {".pos": 1.0, ".neg": -1.0}
    if horizon == "long":
        return [dict(zip(spec.level_names([x]), signs.values(), strict=True)) for x in variables]
    return [
        {name: signs[sign] for sign in signs for name in spec.change_names(x, sign, orders[x])}
        for x in variables
    ]


@dataclass(frozen=True)
class Statistic:
    """A `formula` of rho and of `contrasts` among the regressors' coefficients."""

    spec: DistributedLag
    contrasts: Callable[[DistributedLag, Orders], Contrasts]
    formula: Callable[[Fits], FloatArray]

    def at(self, paths: FloatArray, lags: int, exog_lags: Orders) -> FloatArray:
        spec, rows = self.spec, self.spec.rows_at(lags, exog_lags)
        names, regressors = spec.shared_regressors(exog_lags, rows)
        weights = [[own.get(name, 0) for name in names] for own in self.contrasts(spec, exog_lags)]
        batch = Batch.of(
            spec.measured(paths), lags, rows, regressors, spec.sample.sqrt_weights(rows)
        )
        return self.formula(batch.fits(np.array(weights)))

    def observed(self, lags: int) -> FloatArray:
        return self.at(self.spec.sample.endog[:, None], lags, self.spec.exog_lags)[0]

    def repeated(self, paths: FloatArray) -> FloatArray:
        """Each column at the orders that the criterion picks for it."""
        orders, groups = np.unique(self.spec.choices(paths), axis=1, return_inverse=True)
        parts = [
            self.at(paths[:, groups.ravel() == group], *self.spec.orders_at(*pair))
            for group, pair in enumerate(orders.T.tolist())
        ]
        return np.concatenate(parts)[np.argsort(np.argsort(groups.ravel(), kind="stable"))]


@dataclass(frozen=True)
class Samples(KernelTask):
    """The `test` on series from a restricted fit, with wild or normal errors."""

    test: Statistic
    lags: int
    level_coefs: FloatArray  # of the restricted fit, as an autoregression in levels
    resid: FloatArray
    scales: FloatArray
    gaussian: bool

    @classmethod
    def under(cls, null: Design, test: Statistic, lags: int, gaussian: bool = False) -> Samples:
        fit = fit_null(null, weighted=not gaussian)
        coefs = dict(zip(null.names, fit.params, strict=True))
        order = _null_orders(test.spec, lags, test.spec.exog_lags)[0]
        lagged = np.array([coefs[name] for name in lag_names(order)])
        if "rho" not in coefs:
            lagged = not_explosive(lagged, len(fit.resid))
        level_coefs = np.diff([-1 - coefs.get("rho", 0.0), *lagged, 0])
        scales = wild_scales(fit.resid, fit.leverage)
        if gaussian:
            scales = normal_scales(fit.resid, null.sqrt_weights, len(null.names))
        return cls(test, lags, level_coefs, fit.resid, scales, gaussian)

    @property
    def _repeats_choice(self) -> bool:
        spec = self.test.spec
        return spec.criterion is not None and spec.largest_order > 0 and not self.gaussian

    @property
    def work(self) -> float:
        spec = self.test.spec
        lags = spec.largest_order if self._repeats_choice else self.lags
        return FLOAT_WORK * len(self.resid) * (2 + max(lags, self.lags) // 4)

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        spec = self.test.spec
        errors: FloatArray
        if self.gaussian:
            errors = self.scales[:, None] * rng.standard_normal((len(self.scales), reps))
        else:
            errors = with_random_signs(rng, self.scales, reps)
        # The model is linear in its errors, so a sample is the data plus the effect of new ones.
        paths = np.repeat(spec.sample.endog[:, None], reps, axis=1)
        paths[-len(errors) :] += autoregression(self.level_coefs, errors - self.resid[:, None])
        if self._repeats_choice:
            return self.test.repeated(paths)
        return self.test.at(paths, self.lags, spec.exog_lags)


def _null_orders(spec: DistributedLag, lags: int, exog_lags: Orders) -> tuple[int, Orders]:
    """Those of the restricted regression, from the fit's."""
    if spec.criterion != "maic":
        return lags, exog_lags
    pairs = ((spec.order, lags), (spec.exog_order, exog_lags[0]))
    chosen = max(order for asked, order in pairs if asked == "maic")
    order = spec.null_order(chosen, max(spec.coefficients_per_lag() // 2, 1))
    return spec.orders_at(order, order)


def null_design(statistic: Statistic, structure: LagStructure) -> Design:
    """The regression in which the statistic's contrasts are zero."""
    spec = statistic.spec
    lags, exog_lags = _null_orders(spec, structure.lags, structure.exog_lags)
    design = spec.design(
        LagStructure(lags=lags, exog_lags=exog_lags), spec.rows_at(lags, exog_lags)
    )
    columns = dict(design.columns)
    for contrast in statistic.contrasts(spec, exog_lags):
        (first, weight), *others = contrast.items()
        dropped = columns.pop(first)
        columns.update({name: columns[name] - dropped * own / weight for name, own in others})
    return design.with_columns(columns.items())
