"""Null models, the second part of a bootstrap: what is fitted under the null, and what is held."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from .._ext.search import fastest
from .._ext.search.plan import NullSeries, NullSystem
from .._types import FloatArray
from ..estimation.least_squares import Design, weigh
from ..estimation.long_run import autoregression
from ..estimation.terms import LEVEL, lag_names
from ..estimation.volatility import NullFit, fit_null, not_explosive
from .innovations import Multipliers

FIXED_REGRESSOR_POWER = 0.8  # see wild_scales


class NullModel(Protocol):
    @property
    def shape(self) -> tuple[int, ...]:
        """The dates, and any series, for which one sample needs an innovation."""

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        """Samples as (dates, reps), or for a system (dates, reps, series)."""


def wild_scales(resid: FloatArray, leverage: FloatArray, power: float = 0.5) -> FloatArray:
    """Residuals with the size restored that a row loses by pulling the fit towards itself.

    The root of 1 - leverage makes their variance right. With fixed regressors an outlier stays
    where it does most harm, and a higher `power` is needed; 1 is too timid.
    """
    return resid / np.maximum(1 - leverage, 1e-6) ** power


def normal_scales(resid: FloatArray, sqrt_weights: FloatArray | None, lost: int = 0) -> FloatArray:
    """The errors' standard deviation in each row, on `lost` fewer degrees of freedom than rows."""
    errors = weigh(resid, sqrt_weights)
    scales = np.full_like(resid, math.sqrt((errors**2).sum() / (len(errors) - lost)))
    return scales if sqrt_weights is None else np.ascontiguousarray(weigh(scales, 1 / sqrt_weights))


@dataclass(frozen=True)
class ScaledErrors:
    """The base of null models whose errors are `scales` times the innovations."""

    scales: FloatArray  # a column for each series of a system

    @property
    def shape(self) -> tuple[int, ...]:
        return self.scales.shape


@dataclass(frozen=True)
class FixedRegressors(ScaledErrors):
    """A null model with the observed regressors. A response is `fitted` plus errors, which are
    `scales` times the innovations, or follow an autoregression in those."""

    fitted: FloatArray | None = None
    error_coefs: FloatArray | None = None

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        errors = multipliers.times(self.scales)
        if self.error_coefs is not None:
            errors = autoregression(self.error_coefs, errors)
        return errors if self.fitted is None else self.fitted[:, None] + errors


@dataclass(frozen=True)
class Independent(ScaledErrors):
    """The papers' null model: noise, or walks, with an innovation of its own for each series."""

    integrated: bool

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        draws = multipliers.unpacked().reshape(*self.shape, -1)
        errors = np.moveaxis(self.scales[..., None] * draws, -1, 1)
        return errors.cumsum(axis=0) if self.integrated else errors


@dataclass(frozen=True, kw_only=True)
class WildSystem(FixedRegressors):
    """Fitted equations. The series share each row's sign, and so keep their correlation."""

    params: list[FloatArray]  # the coefficients of each equation

    @classmethod
    def of(cls, designs: Sequence[Design], weighted: bool, power: float = 0.5) -> WildSystem:
        """Fit each design, with the options of `fit_null` and `wild_scales`."""
        return cls.around(designs, [fit_null(d, weighted=weighted) for d in designs], power)

    @classmethod
    def around(cls, designs: Sequence[Design], fits: Sequence[NullFit], power: float) -> WildSystem:
        fitted = [d.regressors @ fit.params for d, fit in zip(designs, fits, strict=True)]
        scales = [wild_scales(fit.resid, fit.leverage, power) for fit in fits]
        params = [fit.params for fit in fits]
        return cls(np.column_stack(scales), np.column_stack(fitted), params=params)

    def lag_matrices(self, lags: int) -> FloatArray:
        """A matrix for each lag. The first regressors must be every series' change at lag 1,
        then at lag 2, and so on."""
        size = len(self.params)
        return np.array(self.params)[:, : lags * size].reshape(size, lags, size).swapaxes(0, 1)


class Compiled(NamedTuple):
    """A null model whose samples a kernel builds: of one series, or of a system's gap. It fills
    whole groups, so there may be a few more than were asked for."""

    process: NullSeries | NullSystem

    @property
    def shape(self) -> tuple[int, ...]:
        return self.process.scales.shape

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        if isinstance(self.process, NullSeries):
            return fastest.series_paths(self.process, multipliers.values)
        breaks = dated_breaks(self.process, multipliers)
        return fastest.gap_paths(self.process, multipliers.values, breaks)


class CompiledSystem(NamedTuple):
    """As `Compiled`, with all of a system's series in place of its gap."""

    process: NullSystem

    @property
    def shape(self) -> tuple[int, ...]:
        return self.process.scales.shape

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        return np.moveaxis(fastest.system_paths(self.process, multipliers.values), 0, -1)


def dated_breaks(process: NullSystem, multipliers: Multipliers) -> FloatArray | None:
    """The row of each sample's break, if the process searches for one."""
    if process.dating is None:
        return None
    return process.dating(CompiledSystem(process).simulate(multipliers))


class Sieve(NamedTuple):
    """An autoregression of a series' changes, fitted under the null."""

    lag_coefs: FloatArray
    slope: float  # the coefficient on the lagged level; zero under a unit root
    offsets: FloatArray  # what the other regressors add to each change
    resid: FloatArray
    leverage: FloatArray

    @classmethod
    def fit(
        cls, design: Design, lags: int, nobs: int, weighted: bool = True, rounding: float = 0.0
    ) -> Sieve:
        """Fit a `design` whose terms are named as in `dickey_fuller_terms`. Without the level it
        has a unit root, and its changes are kept from exploding within `nobs` rows."""
        fit, lagged = fit_null(design, rounding, weighted), lag_names(lags)
        coefs = dict(zip(design.names, fit.params, strict=True))
        others = [j for j, name in enumerate(design.names) if name not in (LEVEL, *lagged)]
        lag_coefs = np.array([coefs[name] for name in lagged])
        if LEVEL not in coefs:
            lag_coefs = not_explosive(lag_coefs, nobs)
        offsets = design.matrix[:, others] @ fit.params[others]
        return cls(lag_coefs, coefs.get(LEVEL, 0.0), offsets, fit.resid, fit.leverage)

    @property
    def scales(self) -> FloatArray:
        return wild_scales(self.resid, self.leverage)

    def without_drift(self, terms: str) -> Sieve:
        """Take the mean ("c"), the slope ("t") or both ("ct") out of the offsets."""
        offsets = self.offsets
        if "t" in terms:
            time = np.linspace(-1, 1, len(offsets))
            offsets = offsets - time * (time @ offsets) / (time @ time)
        if "c" in terms:
            offsets = offsets - offsets.mean()
        return self._replace(offsets=offsets)

    def process(self, series: FloatArray, scales: FloatArray) -> NullSeries:
        """The process whose samples start as `series` does, and then follow the fit."""
        history, slopes = series[: len(series) - len(scales)], np.full(len(scales), self.slope)
        scales = np.ascontiguousarray(scales[:, None])
        return NullSeries(history, self.offsets, slopes, self.lag_coefs, scales)
