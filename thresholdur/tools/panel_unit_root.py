"""One unit-root test on all the units of a panel."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from ..data.panel import read_panel
from ..report.cells import NOT_APPLICABLE, STARS, format_fixed, starred
from ..report.formats import Summary
from ..report.methods import WILD, interpolated, listed
from ..report.tables import TRENDS, Table
from ..resampling.hypothesis import SIGNIFICANCE, HypothesisTest, tests_table
from ..resampling.runner import Run, Runner, check_reps
from ..stattests import panels
from ..stattests.results import Cited, UnitRootTest, trend_advice
from . import units
from .catalogue import PANEL_TESTS, Request
from .unit_root_view import WITH_OUTLIERS, described, found_cell, lag_words, outlier_note

_FOUND = {"break_date": "Break", "threshold": "Threshold", "frequency": "Frequency"}
_MEANS = {"Panel ADF": "Im, Pesaran and Shin (2003)", "Panel KSS": "Ucar and Omay (2009)"}


@dataclass(frozen=True, kw_only=True)
class PanelUnitRootTest(HypothesisTest):
    """
    The joint :class:`HypothesisTest` that :func:`panel_unit_root` returns, with the units' own.

    Attributes
    ----------
    units : DataFrame
        A row for each unit: its ``statistic``, its own ``pvalue``, that p-value ``adjusted`` for
        the number of units, ``lags``, ``nobs``, and what a search found. A unit that could not be
        tested has its reason under ``error``, and no part in any figure.
    tests : dict
        The :class:`UnitRootTest` of each unit that was tested, by its name.
    cross_dependence : HypothesisTest or None
        Pesaran's CD of the residuals of the units' ADF regressions; None if no two overlap.

    Examples
    --------
    >>> import thresholdur as tur
    >>> panel = tur.panel_unit_root(tur.load_macro()[["realint", "unemp", "infl"]])
    >>> list(panel.units.columns[:3]), panel.tests["unemp"].nobs
    (['statistic', 'pvalue', 'adjusted'], 201)
    """

    units: pd.DataFrame = field(repr=False, compare=False)
    tests: dict[Any, UnitRootTest] = field(repr=False, compare=False)
    cross_dependence: HypothesisTest | None = field(repr=False)
    _adjust: str = field(repr=False)
    _gaps: list[str] = field(repr=False)
    _settings: str = field(repr=False)
    _cited: Cited = field(repr=False)
    _order: str = field(repr=False)  # the head of the column of lags

    def _units_table(self) -> Table:
        found = [head for column, head in _FOUND.items() if column in self.units]
        blank = {"break_date": "", "threshold": np.nan, "frequency": np.nan}
        header = ["Unit", "Dates", self._order, *found, "stat", "p-value", "adjusted"]
        rows = []
        for name, unit in self.units.iterrows():
            if unit["error"]:
                rows.append([str(name), *[NOT_APPLICABLE] * (len(header) - 1)])
                continue
            span = self.tests[name]._span
            searched = [found_cell(pd.Series({**blank, **unit}), None)] if found else []
            statistic = starred(format_fixed(unit["statistic"]), unit["adjusted"])
            pvalues = map(format_fixed, unit[["pvalue", "adjusted"]])
            mark = f" {WITH_OUTLIERS}" if unit.get("outliers") else ""
            rows.append([f"{name}{mark}", span, str(unit["lags"]), *searched, statistic, *pvalues])
        last = -1 if self._adjust == "none" else None
        return Table([row[:last] for row in rows], header[:last])

    def _conclusion(self) -> str:
        names = ", ".join(map(str, self.units.index[self.units["adjusted"] <= SIGNIFICANCE]))
        joint = "rejects" if self.pvalue <= SIGNIFICANCE else "does not reject"
        if not names and joint == "rejects" and self.name != "CIPS":
            kind = "persistent" if "KPSS" in self.name else "cointegrated with each other"
            return (
                "Conclusion at 5%: the joint test rejects, but no single unit's test does. It "
                f"also does so too often if the units are {kind}."
            )
        if not names:
            return f"Conclusion at 5%: the joint test {joint}. No single unit's test does."
        return f"Conclusion at 5%: the joint test {joint}. The units whose test does: {names}."

    def methods(self) -> str:
        """
        A paragraph for a paper's section on methods, with its citations.

        Examples
        --------
        >>> import thresholdur as tur
        >>> panel = tur.panel_unit_root(tur.load_macro()[["realint", "unemp"]], reps=99)
        >>> panel.methods()[:69]
        'We apply the augmented test of Dickey and Fuller (1979) to each of 2 '
        """
        spans = {test._span for test in self.tests.values()}
        span = "over its own dates" if len(spans) > 1 else f"from {spans.pop()}"
        source = f", as in {_MEANS[self.name]}" if self.name in _MEANS else ""
        sentences = [
            f"We apply the {self._cited.source} to each of {len(self.tests)} units, {span}.",
            self._cited.settings,
            f"The joint statistic is the mean of the units'{source}, and its null is that "
            f"{self.null}.",
            WILD,
            f"In each of its {self.reps:,} replications all units share a date's random sign, "
            "which keeps the correlation of their shocks.",
        ]
        if (widening := self.details["widening"]) >= 1.01:
            sentences.append(
                f"The spread of the joint statistic's draws is multiplied by {widening:.2f}, for "
                "the correlation between one unit's shocks and another's later ones."
            )
        if self._adjust != "none":
            method = panels.adjustment(self._adjust, cited=True)
            sentences.append(f"The units' p-values are adjusted by {method}.")
        if odd := [f"{t._outliers} in {name}" for name, t in self.tests.items() if t._outliers]:
            sentences.append(interpolated("; ".join(odd)))
        if failed := [str(name) for name in self.units.index if name not in self.tests]:
            sentences.append(f"We leave out {listed(failed)}, which could not be tested.")
        return " ".join([*sentences, *self._gaps])

    def summary(self) -> Summary:
        """The joint test and a row for each unit, with ``as_latex``, ``save`` and the other
        formats."""
        first = (
            f"{self._settings} P-values are from {self.reps:,} wild replications, in which the "
            "units share each date's sign and so keep their correlation."
        )
        stars = f"Stars: {STARS} No p-value is adjusted for the number of units."
        if self._adjust != "none":
            stars = (
                f"Stars follow the p-values adjusted for testing {len(self.tests)} units by "
                f"{panels.adjustment(self._adjust)}; {STARS}"
            )
        notes = [f"Null: {self.null}. Alternative: {self.alternative}.", first, stars]
        if "outliers" in self.units:
            odd = self.units.loc[self.units["outliers"] != "", "outliers"]
            tested = self.units.loc[odd.index, "without_outliers"].map(" (giving {:.3f})".format)
            names = pd.Series([*map(str, odd.index)], odd.index)
            notes.append(outlier_note(names, odd + tested, self.name == "CIPS"))
        errors = self.units["error"].items()
        notes += [
            f"{NOT_APPLICABLE} {name} is left out. Advice: {units.reason(name, error)}"
            for name, error in errors
            if error
        ]
        notes += trend_advice(self.tests.values())
        tests = [self] if self.cross_dependence is None else [self, self.cross_dependence]
        tables = [tests_table(tests), self._units_table()]
        return Summary("Panel unit-root test", tables, [*notes, *self._gaps, self._conclusion()])


def _settings(request: Request) -> str:
    trend, lags = request.options["trend"], request.options["lags"]
    statistic = described(request, {"lags": lags, "weights": None}, trend)
    order = "" if request.listed.bandwidth else f" Lags: {lag_words(lags)}."
    return f"Each unit's statistic: {statistic}. Deterministic terms: {TRENDS[trend]}.{order}"


def panel_unit_root(
    data: Any,
    test: str = "adf",
    *,
    trend: str | None = None,
    lags: int | str = "maic",
    breaks: int = 1,
    break_in: str = "level",
    trim: float | None = None,
    frequency: Any = "estimate",
    max_lags: int | None = None,
    weights: Any = None,
    missing: str = "raise",
    unit: Any = None,
    time: Any = None,
    adjust: str = "stepdown",
    method: str | None = None,
    reps: int | None = None,
    rng: Any = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> PanelUnitRootTest:
    """
    Test whether all the units of a panel have a unit root, and find those that do not.

    The statistic is the mean of the units' own. One wild bootstrap serves them all, and keeps the
    correlation of their shocks (:doc:`/panels`).

    Parameters
    ----------
    data : DataFrame, Series or array_like
        Wide, with a column for each unit. Or long, with one column of values, and the unit and the
        date in a MultiIndex or in columns. Units may start and end at different dates.
    test : str
        Any test of :func:`unit_root_test`: "adf" gives the t-bar of Im, Pesaran and Shin (2003),
        and "kss" that of Ucar and Omay (2009). Or "cips", for Pesaran's (2007).
    trend, lags, breaks, break_in, trim, frequency, max_lags, weights
        As in :func:`unit_root_test`. Each unit has its own terms, lags, breaks and volatility.
    missing : {"raise", "drop"}
        A unit with missing values inside its sample is named and left out; or those rows are.
    unit : str, optional
        The column or level that names the units of long data. By default it is the one of text or
        whole numbers that tells the rows of each date apart.
    time : str, list of str or False, optional
        The columns that hold the dates, as in :meth:`TARSUR.from_formula`.
    adjust : {"stepdown", "fdr_stepdown", "holm", "fdr_bh", "none"}
        How the units' p-values allow for their number. "stepdown" bounds the chance of any false
        rejection, and "fdr_stepdown" the expected share of false ones among the rejections. "holm"
        and "fdr_bh" do the same without using the correlation, and reject less.
    method : "bootstrap", optional
        The only one that allows for shared shocks.
    reps, rng, n_jobs, progress
        As in :meth:`TARSURResults.test_threshold`. Units are spread over the workers.

    Returns
    -------
    PanelUnitRootTest

    Examples
    --------
    >>> import thresholdur as tur
    >>> panel = tur.panel_unit_root(tur.load_macro()[["realint", "unemp", "infl"]], "kss")
    >>> panel.name, panel.units.index.tolist()
    ('Panel KSS', ['realint', 'unemp', 'infl'])
    """
    request = Request.of(
        test, PANEL_TESTS, trend=trend, lags=lags, max_lags=max_lags, breaks=breaks,
        break_in=break_in, trim=trim, frequency=frequency, weights=weights,
    )  # fmt: skip
    method = _options.choice("bootstrap" if method is None else method, "method", ["bootstrap"])
    run = Run(method, check_reps(reps), Runner.from_options(rng, n_jobs, progress, "processes"))
    missing = _options.choice(missing, "missing", ("raise", "drop", "none"))
    adjust, panel = units.check_adjust(adjust), read_panel(data, unit, time)
    names, length = pd.Index([name for name, _ in panel.series], name=None), len(panel.dates)
    if len(names) < 2:
        raise ValueError("A panel needs two or more units. For one series, use unit_root_test.")
    if names.has_duplicates:
        raise ValueError(f"Several units are named {names[names.duplicated()][0]!r}; keep one.")
    units.require_size(len(names), 1, run.reps, adjust, joint=True)
    samples = units.read_samples(panel, missing)
    column = units.Column.of(request, panel, samples)
    (outcomes,) = units.run_columns([column], length, run, adjust, in_step=True)
    frame = units.units_frame(outcomes, adjust).set_axis(names).drop(columns=["method", "reps"])
    units.report_failures(frame["error"], least=2, where="The column 'error' of units has")
    head, resid = request.listed.head, column.residuals(outcomes, length)
    unused = [
        name
        for name in (*_FOUND, "outliers", "without_outliers")
        if (frame[name].isna() | frame[name].eq("")).all()
    ]
    tests = units.tested(outcomes)
    name = head if request.name == "cips" else f"Panel {head}"
    return PanelUnitRootTest(
        **vars(panels.joint_test(tests, name, resid)),
        units=frame.drop(columns=unused),
        tests=dict(zip(names[(frame["error"] == "").to_numpy()], tests, strict=True)),
        cross_dependence=panels.cross_dependence(resid),
        _adjust=adjust,
        _gaps=units.gap_notes(panel, samples),
        _settings=_settings(request),
        _cited=request.cited,
        _order="Bandwidth" if request.listed.bandwidth else "Lags",
    )
