"""Tests of a unit root, or of no cointegration, against breaks at unknown dates."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._types import FloatArray
from ..estimation.break_searches import (
    RELATION_TRIM,
    BreakDummies,
    Breaks,
    BreaksInChanges,
    LargestJumps,
    Searched,
    TermSearch,
)
from ..estimation.jumps import with_drift_break
from ..estimation.least_squares import Design, least_squares
from ..resampling.hypothesis import Hypotheses
from ..resampling.replications import BUDGET, FLOAT_WORK, Bootstrap
from .dickey_fuller import broken_walks, no_cointegration, observed, relation, unit_root
from .series import DickeyFuller, Procedure, Series

_BLOCK_VALUES = 2**20
_PLACES = {"level": "level", "slope": "slope", "both": "level and slope", "regime": "regime"}


def describe_breaks(count: int, break_in: str) -> str:
    return f"{'a break' if count == 1 else 'two breaks'} in {_PLACES[break_in]}"


def at_chosen_lags(spec: DickeyFuller, search: TermSearch, plain: bool = False) -> Searched:
    return Searched(
        search, spec.order if isinstance(spec.order, int) else 0, spec.lag_rule(), plain
    )


def search_data(spec: DickeyFuller, searched: Searched) -> tuple[int, FloatArray, FloatArray]:
    """The data's lag order, their statistic with what was chosen, and their residuals."""
    least_squares(spec.at(searched.lags), spec.sample.rounding)  # for its refusals
    data = observed(spec)
    (lags,), found = searched.of(data)
    resid = searched.search.net(data, found[:, 1:])[:, 0]
    spec.require_noise(resid)
    return int(lags), found[0], resid


def _with_breaks(
    words: Callable[[str, str], Hypotheses], name: str, spec: DickeyFuller, search: Breaks
) -> Procedure:
    """The null model keeps the jumps and changes of drift that the series clearly has."""
    search.candidates()  # refuses too many
    spec, count = replace(spec, slow_terms=search.slow_terms), search.breaks
    changes = np.diff(spec.lag_series())  # a search would pass over the dates of an exact fit
    spec.require_noise(changes[np.abs(changes - np.median(changes)).argsort()[:-count]])
    # The ordinary criteria leave the break out, as in statsmodels' zivot_andrews.
    searched = at_chosen_lags(spec, search, plain=spec.order != "maic" and not spec.relates)
    lags, (statistic, *rows), resid = search_data(spec, searched)

    def with_drift(design: Design) -> Design:
        for _ in range(count if search.break_in in ("slope", "both") else 0):
            design = with_drift_break(design)
        return design

    nobs, null = spec.sample.nobs, broken_walks(spec, lags, resid, count, with_drift)
    work = FLOAT_WORK * nobs + search.work(lags)
    # The samples of each lag order are searched together, and the highest orders are rare and dear.
    block = _BLOCK_VALUES // nobs if count == 2 and searched.rule else 0
    bootstrap = Bootstrap(null, searched, work, budget=5 * BUDGET, least_block=min(block, 1000))
    hypotheses = words(f"{name}, t", f", with {describe_breaks(count, search.break_in)}")
    found = lags, nobs - lags - 1, resid, tuple(map(int, rows))
    return Procedure(hypotheses, statistic, bootstrap, spec, *found)


def _of_series(name: str, kind: type[Breaks], series: Series, trim: float) -> Procedure:
    spec, trim = series.regression(), trim if series.trim is None else series.trim
    search = kind(spec.terms, series.breaks, series.break_in, trim)
    return _with_breaks(unit_root, name, spec, search)


def variant(trend: str, breaks: int) -> str:
    """Whose test that of Zivot and Andrews is, with these terms."""
    if trend == "c":
        return ("Perron-Vogelsang", "Clemente-Montanes-Reyes")[breaks - 1]
    return ("Zivot-Andrews", "Lumsdaine-Papell")[breaks - 1]


def zivot_andrews(series: Series) -> Procedure:
    name, trim = variant(series.trend, series.breaks), 0.15 if series.breaks == 1 else 0.1
    return _of_series(name, BreakDummies, series, trim)


def narayan_popp(series: Series) -> Procedure:
    return _of_series("Narayan-Popp", LargestJumps, series, 0.1)


def lee_strazicich(series: Series) -> Procedure:
    return _of_series("Lee-Strazicich", BreaksInChanges, series, 0.1)


def gregory_hansen(series: Series) -> Procedure:
    spec, trim = series.regression(), RELATION_TRIM if series.trim is None else series.trim
    name = "Gregory-Hansen" if series.breaks == 1 else "Hatemi-J"
    search = relation(spec, series.breaks, series.break_in, trim)
    return _with_breaks(no_cointegration, name, spec, search)
