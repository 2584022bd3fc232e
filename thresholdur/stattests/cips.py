"""Pesaran's (2007) Dickey-Fuller regressions with the cross-section mean, whose mean t is CIPS."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._ext.search.plan import LagRule
from .._types import FloatArray, IndexArray
from ..estimation.criteria import by_order, choose_lags
from ..estimation.least_squares import (
    Design,
    least_squares,
    refusing_singular,
    require_rows,
    stacked,
)
from ..estimation.terms import DETERMINISTIC, change, shifted, trend_basis
from ..resampling.replications import FLOAT_WORK, Bootstrap
from ..resampling.runner import Run
from ..resampling.shared_signs import Together
from .dickey_fuller import random_walks, unit_root
from .results import UnitRootTest
from .series import DickeyFuller, Series

_BLOCK_VALUES = 2**22
CADF = "CADF, t"
_HYPOTHESES = unit_root(CADF, ", or cointegrated with the cross-section mean")


@dataclass(frozen=True)
class _Augmented(DickeyFuller):
    """Allows no order that would leave too few rows for the mean's terms."""

    def require_order(self, lags: int) -> None:
        require_rows(self.sample.nobs - lags - 1, 2 * lags + len(DETERMINISTIC[self.trend]) + 6)


class Unit(NamedTuple):
    """One unit's regression. Its lags are chosen from its own series, as in the ADF test."""

    spec: DickeyFuller
    dates: IndexArray
    lags: int
    rule: LagRule | None

    @classmethod
    def of(cls, series: Series, dates: IndexArray) -> "Unit":
        spec = _Augmented(series.regression().sample, series.trend, series.lags, series.max_lags)
        spec.require_order(series.lags if isinstance(series.lags, int) else 0)
        lags = spec.chosen_lags()
        least_squares(spec.at(lags), spec.sample.rounding)  # for its refusals
        return cls(spec, dates, lags, spec.lag_rule())

    def columns(self, own: FloatArray, mean: FloatArray, lags: int) -> list[FloatArray]:
        """The regressors, which end with the unit's lagged level, and then its change."""
        rows = self.spec.rows(lags)
        columns = [*trend_basis(self.spec.trend, rows.stop - rows.start, None)]
        columns += [shifted(mean, 1, rows), *(change(mean, j, rows) for j in range(lags + 1))]
        columns += [change(own, j + 1, rows) for j in range(lags)]
        return [*columns, shifted(own, 1, rows), change(own, 0, rows)]

    def ratios(
        self, own: FloatArray, mean: FloatArray, lags: int, chosen: IndexArray
    ) -> FloatArray:
        columns = self.columns(own[:, chosen], mean[:, chosen], lags)
        matrix = stacked(columns, self.spec.sample.sqrt_weights(self.spec.rows(lags)))
        # A trace of ridge keeps one singular sample from stopping the rest.
        moments = matrix @ matrix.swapaxes(1, 2) * (1 + 1e-14 * np.eye(len(columns)))
        with refusing_singular():
            effect, rest = np.linalg.cholesky(moments)[:, -1, -2:].T
        return effect / rest * np.sqrt(matrix.shape[2] - len(columns) + 1)


def _cross_section_mean(units: Sequence[Unit], paths: FloatArray) -> FloatArray:
    """The sum of the mean changes, which does not jump when a unit enters or leaves."""
    sums, counts = np.zeros(paths.shape[:2]), np.zeros((len(paths), 1))
    for j, unit in enumerate(units):
        dates = unit.dates[1:][np.diff(unit.dates) == 1]
        sums[dates] += paths[dates, :, j] - paths[dates - 1, :, j]
        counts[dates] += 1
    changes, first = sums / np.maximum(counts, 1), min(unit.dates[0] for unit in units)
    changes[first] = np.nanmean(paths[first], axis=1)  # the level counts without a constant
    return changes.cumsum(axis=0)


def _ratios(units: Sequence[Unit], paths: FloatArray) -> FloatArray:
    """Each unit's t-ratio in samples of the whole panel, as (reps, units)."""
    mean, found = _cross_section_mean(units, paths), []
    for j, unit in enumerate(units):
        own, orders = paths[unit.dates, :, j], np.full(paths.shape[1], unit.lags)
        if unit.rule is not None:
            orders = choose_lags(unit.rule, own)
        found.append(by_order(orders, partial(unit.ratios, own, mean[unit.dates])))
    return np.column_stack(found)


def _observed(units: Sequence[Unit], length: int) -> FloatArray:
    """The data's t-ratios."""
    paths = np.full((length, 1, len(units)), np.nan)
    for j, unit in enumerate(units):
        paths[unit.dates, 0, j] = unit.spec.lag_series()
    mean = _cross_section_mean(units, paths)[:, 0]
    if np.ptp(np.diff(mean)) < 1e-3 * min(np.ptp(np.diff(u.spec.sample.endog)) for u in units):
        raise ValueError(
            "The cross-section mean hardly moves, and CIPS needs it. If you have taken it out, "
            "pass the series as they were; or use test='adf'."
        )
    ratios = []
    for unit in units:
        *regressors, response = unit.columns(unit.spec.lag_series(), mean[unit.dates], unit.lags)
        sqrt_weights = unit.spec.sample.sqrt_weights(unit.spec.rows(unit.lags))
        design = Design.of([(str(j), v) for j, v in enumerate(regressors)], response, sqrt_weights)
        try:
            ratios.append(least_squares(design).t_ratio(len(regressors) - 1))
        except ValueError:
            raise ValueError(
                f"{unit.spec.sample.endog_names[0]} is all that the cross-section mean holds on "
                "its dates, which leaves CIPS nothing to test. Leave it out, or add other units."
            ) from None
    return np.array(ratios)


def _without_outliers(unit: Unit, series: Series) -> Unit:
    if not len(unit.spec.outliers.rows):
        return unit
    sample = replace(unit.spec.without_outliers(), weights=None)
    return Unit.of(series._replace(sample=sample), unit.dates)


def unit_tests(
    series: Sequence[Series], units: Sequence[Unit], length: int, run: Run
) -> list[UnitRootTest]:
    """Each unit's test, with draws in step. An outlier enters every unit's regression through the
    mean, so if there is any, all p-values are those without them."""
    statistics = ranked = _observed(units, length)
    steady = [*map(_without_outliers, units, series)]
    if has_outliers := any(len(unit.spec.outliers.rows) for unit in units):
        ranked = _observed(steady, length)
    nulls = [random_walks(unit.spec, unit.lags) for unit in steady]
    null = Together(nulls, [unit.dates for unit in units], length)
    cells = length * len(units)
    block = min(256, _BLOCK_VALUES // cells)  # each unit and lag order costs a call in every block
    bootstrap = Bootstrap(null, partial(_ratios, steady), FLOAT_WORK * cells, least_block=block)
    draws = bootstrap.draws(run)
    tests = []
    for j, (spec, _, lags, _) in enumerate(units):
        test = _HYPOTHESES.against_draws(ranked[j], draws[:, j], run.method)
        test = test._restated(statistics[j]) if has_outliers else test
        fitted, nobs = spec.sample.endog - spec.equilibrium.gap(), spec.sample.nobs - lags - 1
        tests.append(UnitRootTest._of(test, spec, fitted, (), lags=lags, nobs=nobs))
    return tests
