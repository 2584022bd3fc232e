"""Fitted models side by side."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from ..base import entries
from ..dynamics import half_lives
from ..estimation.criteria import COUNTING
from ..report.cells import STARS
from ..report.columns import (
    COEFFICIENTS,
    FURTHER_TESTS,
    INTERVAL,
    SECTIONS,
    TESTS,
    Entry,
    Fit,
    equation_heads,
    side_by_side,
)
from ..report.formats import Summary
from ..report.frames import cells_frame, check_digits
from ..report.symbols import by_regime, with_math
from ..report.tables import Table
from . import layouts
from .compared import ATTRACTOR, Compared, Fitted, likelihood_notes, rsquared_notes

_TITLE = "Model comparison"
_STATS = [group for section in SECTIONS[1:] for group in section]
_DEFAULT_STATS = ["threshold", "break_date", "weights", "long_run", "tests", "nobs", "aic", "bic"]
_FRAME_STATS = [*_DEFAULT_STATS, "half_life", FURTHER_TESTS, "llf", "ljung_box"]  # of as_frame
_MOST_COLUMNS = 7  # that fit a page


class Comparison(Summary):
    """
    The table of :func:`compare`. Every summary has the same formats.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
    >>> tur.compare({"TAR": results}).as_frame().loc["Observations", "TAR"]
    '198'
    """

    def __init__(
        self, table: Table, stacked: Table, notes: list[str], frames: dict[str, pd.DataFrame]
    ) -> None:
        super().__init__(_TITLE, [table], notes)
        self._table, self._frames = stacked, frames

    def as_frame(self, by_equation: bool = False) -> pd.DataFrame:
        """
        The cells as text, laid out as in statsmodels' ``summary_col``.

        Parameters
        ----------
        by_equation : bool
            The table as it is printed. Otherwise each model has one column, with the names of its
            ``params``; and unless `stats` were named, the lagged changes, half-lives, further
            tests, likelihood and Ljung-Box test, which print leaves out.
        """
        table = self._own[0] if _options.flag(by_equation, "by_equation") else self._table
        return cells_frame(table)

    def tidy(self, what: str = "coefficients") -> pd.DataFrame:
        """
        Every model's ``tidy()``, under its name.

        Parameters
        ----------
        what : {"coefficients", "tests"}
            Which of the two.
        """
        if "_frames" not in vars(self):
            raise ValueError("This table holds only text; run compare again.")
        return self._frames[_options.choice(what, "what", [*self._frames])].copy()


def _texts(value: Any, name: str) -> list[str]:
    texts = [value] if isinstance(value, str) else value
    if not (np.iterable(texts) and all(isinstance(text, str) for text in texts)):
        raise ValueError(f"{name} must be text or a list of texts; got {value!r}.")
    return list(texts)


def _matching(patterns: Any, name: str, coefs: Sequence[Entry]) -> list[Entry]:
    """The matching coefficients, in the order of `patterns`. A whole name holds in any regime."""
    found = []
    for pattern in _texts(patterns, name):
        own = [e for e in coefs if pattern in e.term]
        if any(pattern in (e.term, e.key) for e in coefs):
            own = [e for e in coefs if pattern == e.key or f"{e.term}.".startswith(f"{pattern}.")]
        if not own:
            with suppress(re.error):  # it is no regular expression either
                own = [e for e in coefs if re.search(pattern, e.term) or re.search(pattern, e.key)]
        if not own:
            terms = list(dict.fromkeys(entry.term for entry in coefs))
            raise ValueError(f"{pattern!r} in {name} matches none of the terms {terms}.")
        found += own
    return found


def _coefficients(fits: Sequence[Fit], keep: Any, drop: Any) -> tuple[list[Fit], list[str]]:
    """The fits with only the wanted coefficients, and the order that `keep` gives those."""
    coefs = [entry for fit in fits for entry in fit.entries if entry.group == COEFFICIENTS]
    kept = coefs if keep is None else _matching(keep, "keep", coefs)
    wanted = {e.key for e in kept} - {e.key for e in _matching(drop or [], "drop", coefs)}
    fits = [
        fit._replace(entries=[e for e in fit.entries if e.group != COEFFICIENTS or e.key in wanted])
        for fit in fits
    ]
    return fits, [] if keep is None else [name for e in kept for name in (e.term, e.key)]


def _is_named(entry: Entry, name: str) -> bool:
    return name.lower() in (entry.group, entry.row.lower(), entry.key.lower())


def _statistics(fits: Sequence[Fit], stats: list[str]) -> tuple[list[Fit], list[str]]:
    """The fits with only the wanted `stats`, each a group or one row of it; and those groups."""
    known = [e for fit in fits for e in fit.entries if e.group in _STATS]
    groups = []
    for name in stats:
        own = [entry.group for entry in known if _is_named(entry, name)]
        if not (own or name in _STATS):
            raise ValueError(
                f"Each of stats must be a row's name or one of {_STATS}; got {name!r}."
            )
        groups += own

    def wanted(entry: Entry) -> bool:
        return entry.group not in _STATS or any(_is_named(entry, name) for name in stats)

    fits = [fit._replace(entries=[*filter(wanted, fit.entries)]) for fit in fits]
    return fits, list(dict.fromkeys(groups))


def _labelled(fits: Sequence[Fit], labels: Any) -> list[Fit]:
    labels = {} if labels is None else labels
    if not (hasattr(labels, "items") and all(isinstance(v, str) for _, v in labels.items())):
        raise ValueError(f"labels must be a dict from names to texts; got {labels!r}.")
    labels = {str(name): text for name, text in labels.items()}

    def renamed(entry: Entry) -> Entry:
        if entry.group == "threshold" and entry.value in labels:
            return replace(entry, value=with_math(labels[entry.value]))
        return entry

    return [
        fit._replace(
            name=with_math(labels[fit.name]) if fit.name in labels else fit.name,
            entries=[*map(renamed, fit.entries)],
            words=replace(fit.words, labels=labels),
        )
        for fit in fits
    ]


def _abreast(fits: Sequence[Fit], models: Sequence[Compared], regimes: Any) -> list[Fit]:
    """The fits with their regimes as columns, if that is asked for or suits the table."""
    if regimes is not None and _options.choice(regimes, "regimes", ("columns", "rows")) == "rows":
        return list(fits)
    wide = [
        layouts.regimes_abreast(fit, own.results) for fit, own in zip(fits, models, strict=True)
    ]
    named = any(by_regime(name)[1] for name in fits[0].words.labels)  # such a label needs a row
    worth = any(layouts.switching_rows(fit) > 1 for fit in wide)
    suits = worth and not named and sum(len(fit.equations) for fit in wide) <= _MOST_COLUMNS
    return wide if regimes or suits else list(fits)


def _with_heads(table: Table, fits: Sequence[Fit]) -> Table:
    """With a second line of heads, if columns explain different series or are regimes."""
    explained = {name for fit in fits if not fit.by_regime for name in fit.equations}
    heads = [head for fit in fits for head in equation_heads(fit)]
    if any(fit.by_regime for fit in fits):
        if len({fit.words.own for fit in fits}) == 1 and len(explained) == 1:
            heads = [h if fit.by_regime else "" for fit in fits for h in equation_heads(fit)]
    elif len(explained - {""}) < 2 or heads == [*table.header[1:]]:
        return table
    return replace(table, header=["", *heads], above=table.header)


def _layout_notes(fits: Sequence[Fit], hides_lags: bool) -> list[str]:
    notes = [entries.WHOLE_SYSTEM] if any(len(fit.equations) > 1 for fit in fits) else []
    if any(fit.by_regime and layouts.DIFFERENCE in fit.equations for fit in fits):
        notes.append(
            "A difference is the second regime's less the first's. After a search it has no valid "
            "p-value; see the test of the regimes."
        )
    if hides_lags:
        notes.append("Lagged changes are not shown. Advice: keep='' shows them.")
    return notes


def _notes(
    models: Sequence[Compared], groups: list[str], stars: bool, layout: list[str]
) -> list[str]:
    notes = [f"{entries.BRACKETS} {STARS} {entries.UNSTARRED}" if stars else entries.BRACKETS]
    notes += [" ".join(layout)] if layout else []
    if "half_life" in groups:
        notes.append(f"{half_lives.METHOD} Shocks are of one standard deviation.")
    if "ljung_box" in groups:
        notes.append("Q(4) has four degrees of freedom, whatever the lags.")
    if "rsquared" in groups:
        notes += rsquared_notes(models)
    if {*_options.CRITERIA} & {*groups}:
        notes.append(COUNTING)
    if {"llf", *_options.CRITERIA} & {*groups}:
        notes += likelihood_notes(models)
    owners: dict[str, list[str]] = {}
    for model in models:
        for group, note in model.notes:
            if group in groups:
                owners.setdefault(note, []).append(model.fit.name)
    return notes + [f"{', '.join(names)}: {note}" for note, names in owners.items()]


def _model_name(fit: Fitted) -> str:
    return getattr(fit, "_model_name", type(fit.model).__name__)


def _named_fits(
    results: Sequence[Fitted] | Mapping[str, Fitted], names: Any
) -> list[tuple[str, Fitted]]:
    names = None if names is None else list(names)
    if isinstance(results, Mapping):
        names, results = names or list(results), list(results.values())
    fitted = isinstance(results, Sequence) and all(hasattr(fit, "bse") for fit in results)
    if not (fitted and results):
        raise ValueError("compare takes a list or dict of fitted models: call fit() on each.")
    fits = [getattr(fit, "_results", fit) for fit in results]
    names = names or [f"{_model_name(fit)} ({j})" for j, fit in enumerate(fits, 1)]
    if len(names) != len(fits):
        raise ValueError(f"names needs one entry for each of the {len(fits)} models.")
    return list(zip(map(str, names), fits, strict=True))


def compare(
    results: Sequence[Fitted] | Mapping[str, Fitted],
    names: Sequence[str] | None = None,
    *,
    digits: int | None = None,
    labels: Mapping[str, str] | None = None,
    keep: str | Sequence[str] | None = None,
    drop: str | Sequence[str] | None = None,
    stats: str | Sequence[str] | None = None,
    regimes: str | None = None,
    stars: bool = True,
    tests: bool = True,
    identified: bool = False,
    reps: int | None = None,
    rng: Any = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Comparison:
    """
    Set fitted models side by side, with their long run, tests and criteria.

    A system has a column for each equation. A note says if the models explain different samples.

    Parameters
    ----------
    results : list or dict of results
        Statsmodels regressions may be among them. Those made here, such as ``long_run``, have
        stars. Others get none, because their p-values may not be valid.
    names : list of str, optional
        Column heads; by default the keys of a dict, or the models' numbered names.
    digits : int, optional
        Decimals of every figure. By default coefficients have four, or an exponent if that would
        hide their size.
    labels : dict, optional
        New names for rows, columns, or variables wherever they appear. Mathematics such as
        ``\\(\\rho_1\\)`` goes into LaTeX as it is. Names that do not occur are passed over, so
        that one dict serves every table.
    keep, drop : str or list of str, optional
        Coefficients to show, in that order, and to leave out: each a whole name with whatever
        follows it after a dot, or else a part of a name, or else a regular expression. By
        default over eight rows of lagged changes are left out of print; ``keep=""`` shows all.
    stats : list of str, optional
        The rows under the coefficients, in that order. From "threshold", "break_date", "weights",
        "long_run", "tests", "nobs", "aic" and "bic", which are the default; "threshold_interval",
        "lags", "half_life", "further_tests", "rsquared", "sigma", "llf", "hqic" and "ljung_box"; or
        one row's name, such as "Symmetry, F".
    regimes : {"columns", "rows"}, optional
        How to print a single equation's regimes. By default they are columns, with the difference
        of two, if several terms switch and the table then has at most seven.
    stars : bool
        Mark valid p-values of at most 10%, 5% and 1%.
    tests : bool
        Run each model's default tests.
    identified : bool
        As in :meth:`ThresholdARResults.summary`.
    reps, rng, n_jobs, progress
        Passed to the tests.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import thresholdur as tur
    >>> rate = tur.load_macro()["realint"]
    >>> fits = {kind: tur.EndersGranger(rate, adjustment=kind).fit() for kind in ("tar", "mtar")}
    >>> list(tur.compare(fits, keep="rho", stats=["nobs"]).as_frame().index)
    ['rho.above', '', 'rho.below', '', 'Observations']
    """
    named, digits = _named_fits(results, names), check_digits(digits)
    stars, identified = _options.flag(stars, "stars"), _options.flag(identified, "identified")
    asked = _DEFAULT_STATS if stats is None else _texts(stats, "stats")
    asked = [name.lower() if name.lower() in _STATS else name for name in asked]
    framed = sorted(_FRAME_STATS, key=_STATS.index) if stats is None else asked
    found = {*framed} if {*framed} <= {*_STATS} else {*_STATS} - {INTERVAL} | {*framed}
    found -= set() if _options.flag(tests, "tests") else {TESTS, FURTHER_TESTS}
    options = {"reps": reps, "rng": rng, "n_jobs": n_jobs, "progress": progress}
    models = [Compared.of(name, fit, found, identified, **options) for name, fit in named]
    fits = _labelled([model.fit for model in models], labels)
    models = [replace(model, fit=fit) for model, fit in zip(models, fits, strict=True)]
    fits, order = _coefficients(fits, keep, drop)
    whole, every = _statistics(fits, framed)
    every = [COEFFICIENTS, *every, *([ATTRACTOR] if stats is None else [])]
    stacked = side_by_side([fit.stacked() for fit in whole], every, digits, stars, order)

    fits = layouts.with_lags_in_line(fits)
    if hides_lags := keep is None and layouts.has_many_lags(fits):
        fits = [*map(layouts.without_lags, fits)]
        asked = ["lags", *asked] if stats is None else asked
    fits, groups = _statistics(fits, asked)
    fits, groups = _abreast(fits, models, regimes), [COEFFICIENTS, *groups]
    if any(fit.by_regime for fit in fits):
        order = [name for own in order for name in (own, by_regime(own)[0])]
    table = _with_heads(side_by_side(fits, groups, digits, stars, order), fits)
    if not table.rows:
        raise ValueError("keep, drop and stats leave no row to show.")
    keys = [name for name, _ in named]
    frames = {
        what: pd.concat([getattr(model, what) for model in models], keys=keys, names=["model"])
        for what in ("coefficients", "tests")
    }
    notes = _notes(models, groups, stars, _layout_notes(fits, hides_lags))
    return Comparison(replace(table, dense=True), stacked, notes, frames)
