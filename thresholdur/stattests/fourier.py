"""Tests in which a sine and a cosine stand for smooth breaks. Their frequency has the least SSR."""

from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from .._types import FloatArray
from ..estimation.criteria import choose_lags
from ..estimation.deterministic import Deterministic
from ..estimation.jumps import with_drift_terms
from ..estimation.least_squares import require_rows, weigh
from ..estimation.long_run import choose_bandwidth, persistent_sieve
from ..resampling.hypothesis import Hypotheses
from ..resampling.null_models import FixedRegressors, NullModel
from ..resampling.replications import FLOAT_WORK, AtChosenLags, Bootstrap
from . import kss
from .breaks import at_chosen_lags, search_data
from .dickey_fuller import broken_walks, fits, observed, unit_root
from .kpss import kpss
from .series import STATIONARY, DickeyFuller, Procedure, Series

_AROUND = " around a smooth curve"
_SLOW_TERMS = 3  # a sine, a cosine and the search


@dataclass(frozen=True)
class Curves:
    """The `terms` at each of some `frequencies`. If `differenced`, they are fitted to the changes,
    as in the LM test."""

    terms: Deterministic
    frequencies: tuple[float, ...]
    differenced: bool = False

    def __post_init__(self) -> None:
        nobs, highest = len(self.terms.sqrt_weights), max(self.frequencies)
        require_rows(nobs, 10)
        if 2 * highest >= nobs:
            raise ValueError(
                f"A frequency of {highest:g} needs over {2 * highest:g} rows, and there are "
                f"{nobs}. Give a lower frequency."
            )

    def at(self, frequency: float) -> Deterministic:
        return replace(self.terms, frequency=frequency)

    def best(self, paths: FloatArray, lags: int) -> FloatArray:
        """The t-ratio and the frequency of the Dickey-Fuller regression that fits best."""
        found = []
        for terms in map(self.at, self.frequencies):
            series = terms.in_differences(paths) if self.differenced else paths
            basis = terms.basis(len(paths) - lags - 1, self.differenced)
            found.append(fits(series, lags, basis, terms.sqrt_weights))
        ratios, ssr = np.swapaxes(found, 0, 1)
        places = ssr.argmin(axis=0)
        return np.c_[ratios[places, np.arange(len(places))], np.take(self.frequencies, places)]

    def net(self, paths: FloatArray, chosen: FloatArray) -> FloatArray:
        resid = np.empty_like(paths)
        for frequency in np.unique(chosen).tolist():
            own = chosen[:, 0] == frequency
            resid[:, own] = self.at(frequency).by_ols(paths[:, own])
        return resid

    def in_levels(self, paths: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The residuals and the frequency of the curve that fits the levels best."""
        weighted = weigh(self.terms.by_ols(paths), self.terms.sqrt_weights)
        bases = (self.at(frequency).basis(len(paths)) for frequency in self.frequencies)
        explained = [((basis @ weighted) ** 2).sum(axis=0) for basis in bases]
        chosen = np.take(self.frequencies, np.argmax(explained, axis=0))
        return self.net(paths, chosen[:, None]), chosen


def _walks(spec: DickeyFuller, lags: int, resid: FloatArray, terms: Deterministic) -> NullModel:
    """Samples that keep a jump, and the curve, where the series' changes clearly have them."""
    return broken_walks(
        spec, lags, resid, 1, partial(with_drift_terms, columns=terms.changes[:, -2:])
    )


def _in_regression(name: str, series: Series, differenced: bool) -> Procedure:
    spec = replace(series.regression(), slow_terms=_SLOW_TERMS)
    curves = Curves(spec.terms, series.frequencies, differenced)
    searched = at_chosen_lags(spec, curves)
    lags, (statistic, frequency), resid = search_data(spec, searched)
    nobs, null = spec.sample.nobs, _walks(spec, lags, resid, curves.at(frequency))
    bootstrap = Bootstrap(null, searched, FLOAT_WORK * nobs * len(series.frequencies))
    found = lags, nobs - lags - 1, resid, (), float(frequency)
    return Procedure(unit_root(name, _AROUND), statistic, bootstrap, spec, *found)


def fourier_adf(series: Series) -> Procedure:
    """Enders and Lee (2012), in Economics Letters."""
    return _in_regression("Fourier ADF, t", series, differenced=False)


def fourier_lm(series: Series) -> Procedure:
    """Enders and Lee (2012), in the Oxford Bulletin."""
    return _in_regression("Fourier LM, t", series, differenced=True)


def _fit_levels(spec: DickeyFuller, curves: Curves) -> tuple[FloatArray, float]:
    resid, (frequency,) = curves.in_levels(observed(spec))
    spec.require_noise(resid)
    return resid[:, 0], float(frequency)


def fourier_kss(series: Series) -> Procedure:
    """Christopoulos and Leon-Ledesma (2010): the KSS test of what the curve leaves."""
    spec = replace(series.regression(), slow_terms=_SLOW_TERMS)
    curves, rule = Curves(spec.terms, series.frequencies), spec.lag_rule()
    resid, frequency = _fit_levels(spec, curves)
    lags = cast(int, spec.order) if rule is None else int(choose_lags(rule, resid)[0])
    nobs = len(spec.at(lags).matrix)

    def ratios(gaps: FloatArray, lags: int) -> FloatArray:
        fixed = np.empty((len(gaps) - lags - 1, 0))
        return kss.statistics(kss.FORMS["kss"], gaps, lags, fixed, spec.sample.sqrt_weights())[0]

    def repeated(paths: FloatArray) -> FloatArray:
        return AtChosenLags(ratios, lags, rule)(curves.in_levels(paths)[0])

    null = _walks(spec, lags, resid, curves.at(frequency))
    bootstrap = Bootstrap(null, repeated, FLOAT_WORK * nobs * (lags + 5))
    hypotheses, (statistic,) = unit_root("Fourier KSS, t", _AROUND), ratios(resid[:, None], lags)
    return Procedure(hypotheses, statistic, bootstrap, spec, lags, nobs, resid, (), frequency)


def fourier_kpss(series: Series) -> Procedure:
    """Becker, Enders and Lee (2006). Samples are the fitted curve plus errors as persistent as
    its residuals."""
    spec = series.in_levels()
    curves, sqrt_weights = Curves(spec.terms, series.frequencies), spec.terms.sqrt_weights
    resid, frequency = _fit_levels(spec, curves)
    trends = spec.terms.columns.shape[1] + _SLOW_TERMS
    coefs, innovations = persistent_sieve(resid, trends, longer=True)

    def repeated(paths: FloatArray) -> FloatArray:
        return kpss(weigh(curves.in_levels(paths)[0], sqrt_weights), series.bandwidth)

    null = FixedRegressors(innovations, spec.lag_series() - resid, coefs)
    bootstrap = Bootstrap(null, repeated, 4 * FLOAT_WORK * len(resid))
    lags = choose_bandwidth(series.bandwidth, resid * sqrt_weights)
    hypotheses = Hypotheses("Fourier KPSS", STATIONARY + _AROUND, "it has a unit root")
    found = lags, len(resid), resid, (), frequency
    return Procedure(hypotheses, kpss(resid * sqrt_weights, lags), bootstrap, spec, *found)
