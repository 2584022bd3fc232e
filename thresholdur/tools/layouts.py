"""How ``compare`` lays out coefficients for a page: regimes abreast, lags in line or left out."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..base.results import Results
from ..report.columns import COEFFICIENTS, LONG_RUN, Entry, Fit
from ..report.symbols import by_regime
from .compared import Fitted

DIFFERENCE = "difference"
_MOST_LAG_ROWS = 8
_LAGGED_CHANGE = re.compile(r"diff\.(.+\.)?[LF][1-9]\d*(\.\w+)*", re.DOTALL)


def _coefficients(fit: Fit) -> list[Entry]:
    return [entry for entry in fit.entries if entry.group == COEFFICIENTS]


def with_lags_in_line(fits: Sequence[Fit]) -> list[Fit]:
    """A model of one series calls its lags ``diff.L1``, and a system ``diff.y.L1``. Where both
    occur, they share a row under the latter name."""
    terms = {entry.term for fit in fits for entry in _coefficients(fit)}

    def in_line(fit: Fit) -> Fit:
        own = f"diff.{fit.words.own}.L"
        if not any(term.startswith(own) for term in terms):
            return fit
        entries = [
            replace(entry, term=own + entry.term.removeprefix("diff.L"))
            if _is_lag(entry, fit) and re.match(r"diff\.L\d", entry.term)
            else entry
            for entry in fit.entries
        ]
        return fit._replace(entries=entries)

    return [*map(in_line, fits)]


def _is_lag(entry: Entry, fit: Fit) -> bool:
    if entry.group != COEFFICIENTS or by_regime(entry.term)[0] in fit.words.variables:
        return False
    return bool(_LAGGED_CHANGE.fullmatch(entry.term))


def has_many_lags(fits: Sequence[Fit]) -> bool:
    rows = {entry.term for fit in fits for entry in fit.entries if _is_lag(entry, fit)}
    return len(rows) > _MOST_LAG_ROWS


def without_lags(fit: Fit) -> Fit:
    return fit._replace(entries=[entry for entry in fit.entries if not _is_lag(entry, fit)])


def _difference(results: Results, first: Entry, last: Entry) -> Entry:
    """It has no p-value where a search has chosen the regimes to differ."""
    names = np.array(results._names)
    weights, pvalue = 1.0 * (names == last.key) - (names == first.key), math.nan
    used = weights != 0
    variance = weights[used] @ results.cov_params_default[np.ix_(used, used)] @ weights[used]
    with suppress(ValueError):
        pvalue = float(np.squeeze(results.t_test(weights).pvalue))
    value = float(weights[used] @ results.params[used])
    return replace(last, value=value, error=math.sqrt(variance), pvalue=pvalue)


def regimes_abreast(fit: Fit, results: Fitted) -> Fit:
    """One equation whose terms switch, with a column for each regime, and for the
    difference of two. A common coefficient stands in every regime."""
    if len(fit.equations) > 1 or not isinstance(results, Results):
        return fit
    regimes, coefs = results._regime_names, _coefficients(fit)
    by_stem: dict[str, dict[str, Entry]] = {}
    for entry in coefs:
        stem, regime = by_regime(entry.term)
        if regime in regimes:
            by_stem.setdefault(stem, {})[regime] = entry
    # A user's name may end like a regime, but then it has no fellow in another.
    switching = {stem: own for stem, own in by_stem.items() if len(own) > 1}
    if not switching:
        return fit
    entries = []
    for entry in coefs:
        stem, regime = by_regime(entry.term)
        if regime not in (own := switching.get(stem, {})):
            common = replace(entry, namesake=entry.term in switching)
            entries += [replace(common, equation=name) for name in regimes]
            continue
        entries.append(replace(entry, term=stem, equation=regime, key=""))
        if regimes[1:] == (regime,):
            gap = _difference(results, own[regimes[0]], entry)
            entries.append(replace(gap, term=stem, equation=DIFFERENCE, key=""))
    columns = [*regimes, DIFFERENCE] if len(regimes) == 2 else regimes
    for entry in (entry for entry in fit.entries if entry.group != COEFFICIENTS):
        stem, regime = by_regime(entry.term)
        if entry.group == LONG_RUN and regime in regimes:
            entries.append(replace(entry, term=stem, equation=regime))
        else:
            entries.append(replace(entry, equation=None))
    return fit._replace(equations=columns, entries=entries, by_regime=True)


def switching_rows(fit: Fit) -> int:
    """Of a fit whose regimes are abreast; they are the coefficients without a name of their own."""
    return len({entry.term for entry in _coefficients(fit) if not entry.key})
