"""The result of a test by name, which also has what its searches found."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray
from ..data.calendars import label
from ..estimation.long_run import drifts
from ..estimation.specs.base import Specification
from ..report import plots
from ..report.cells import format_number
from ..report.formats import Summary
from ..report.methods import WILD, interpolated, listed
from ..report.tables import TRENDS, Table
from ..resampling.hypothesis import WITHOUT_OUTLIERS, HypothesisTest, tests_table


class Cited(NamedTuple):
    """A test in the words of `methods`."""

    source: str = "test"
    settings: str = ""


@dataclass(frozen=True, kw_only=True)
class UnitRootTest(HypothesisTest):
    """
    The :class:`HypothesisTest` that :func:`unit_root_test` and :func:`cointegration_test` return.

    Attributes
    ----------
    lags : int
        The lagged changes, or the bandwidth of a long-run variance.
    nobs : int
        The rows of the test's regression.
    break_dates : list
        The first period of each new regime: labels, or positions for unlabelled data.
    frequency : float or None
        The cycles that a Fourier term makes in the sample.
    threshold : float or None
        What a search over thresholds found.
    fit : DataFrame
        The series as ``observed``, and as ``fitted`` the trend, breaks, curve or long-run relation
        that least squares fits to its levels.

    Examples
    --------
    >>> import thresholdur as tur
    >>> test = tur.unit_root_test(tur.load_macro()["realint"], "zivot_andrews")
    >>> test.lags, test.nobs, test.break_dates
    (6, 196, [Period('1980Q4', 'Q-DEC')])
    """

    lags: int
    nobs: int
    break_dates: list[Any]
    frequency: float | None = None
    threshold: float | None = None
    fit: pd.DataFrame = field(repr=False, compare=False)
    _series: str = field(repr=False)
    _settings: str = field(repr=False)
    _outliers: str = field(repr=False)  # their dates, if the p-value is that without them
    _times: pd.Index = field(repr=False, compare=False)  # the labels of `fit`, read as dates
    _break_rows: tuple[int, ...] = field(repr=False)
    _regressors: tuple[str, ...] = field(repr=False)
    _lacks_trend: bool = field(repr=False)  # whether the series drifts, and the test has no trend
    _cited: Cited = field(default=Cited(), repr=False)

    @classmethod
    def _of(
        cls, test: HypothesisTest, spec: Specification, fitted: FloatArray,
        break_rows: Sequence[int], **found: Any,
    ) -> UnitRootTest:  # fmt: skip
        sample = spec.sample
        restated = WITHOUT_OUTLIERS in test.details and len(spec.outliers.rows)
        settings = [f"Deterministic terms: {TRENDS[spec.trend]}."]
        if sample.exog_names:
            settings.append(f"Regressors: {', '.join(sample.exog_names)}.")
        if sample.weights is not None:
            settings.append("Rows are weighted.")
        return cls(
            **vars(test),
            **found,
            break_dates=sample.row_labels[list(break_rows)].tolist(),
            fit=pd.DataFrame({"observed": sample.endog, "fitted": fitted}, sample.row_labels),
            _series=sample.endog_names[0],
            _settings=" ".join(settings),
            _outliers=spec.outlier_dates if restated else "",
            _times=sample.calendar.rows,
            _break_rows=tuple(break_rows),
            _regressors=tuple(sample.exog_names),
            _lacks_trend=spec.trend != "ct"
            and not sample.exog_names
            and drifts(sample.endog[:, None]),
        )

    @property
    def _date_texts(self) -> list[str]:
        return [label(self._times[row]) for row in self._break_rows]

    @property
    def _span(self) -> str:
        return " to ".join(map(label, self._times[[0, -1]]))

    def methods(self) -> str:
        """
        A paragraph for a paper's section on methods, with its citations.

        Examples
        --------
        >>> import thresholdur as tur
        >>> tur.unit_root_test(tur.load_macro()["realint"], "kss").methods()[:66]
        'We apply the test of Kapetanios, Shin and Snell (2003) to realint,'
        """
        series = self._series
        if self._regressors:
            series = f"the relation of {series} with {listed(self._regressors)}"
        sentences = [
            f"We apply the {self._cited.source} to {series}, from {self._span}.",
            f"Its null is that {self.null}.",
            self._cited.settings,
        ]
        if self.method == "bootstrap":
            sentences += [WILD, f"It has {self.reps:,} replications."]
        else:
            sentences.append(f"The p-value comes from {self.reps:,} Gaussian samples.")
        if self._outliers:
            sentences.append(interpolated(self._outliers))
        return " ".join(sentences)

    def summary(self) -> Summary:
        """The test as a table, with ``as_latex``, ``save`` and the other formats."""
        order = "Bandwidth" if "KPSS" in self.name or "Phillips" in self.name else "Lags"
        facts = {"Series": self._series, "Observations": str(self.nobs), order: str(self.lags)}
        notes = [self._settings, *super().summary().notes]
        if self._outliers:
            notes.append(
                "The p-value is that of this statistic, with a straight line across the outliers "
                f"at {self._outliers}. The critical values are moved to match."
            )
        notes += trend_advice([self])
        if self._break_rows:
            facts["Break dates" if self._break_rows[1:] else "Break date"] = ", ".join(
                self._date_texts
            )
            notes.append("A break date is the first period of the new regime.")
        if self.frequency is not None:
            facts["Frequency"] = f"{self.frequency:g}"
        if self.threshold is not None:
            facts["Threshold"] = format_number(self.threshold)
        title = "Cointegration test" if "cointegrated" in self.null else "Unit-root test"
        return Summary(title, [Table([[*facts.values()]], [*facts]), tests_table([self])], notes)

    def plot(self, ax: Any = None, kind: str = "series", *, legend: bool = True) -> Any:
        """
        Plot the series with its `fit` and any break dates, and return the figure.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        kind : {"series", "null"}
            "null" plots the statistic against its simulated null distribution instead.
        legend : bool
            False leaves it out, as for a grid of plots.
        """
        if _options.choice(kind, "kind", ("series", "null")) == "null":
            figure = super().plot(ax)
            return plots.with_legend(legend, ax, figure)
        observed, fitted = np.array(self.fit).T
        breaks = dict(zip(self._break_rows, self._date_texts, strict=True))
        times = plots.time_axis(self._times)
        figure = plots.broken_fit(ax, times, (self._series, observed), ("Fitted", fitted), breaks)
        return plots.with_legend(legend, ax, figure)


def trend_advice(tests: Iterable[UnitRootTest]) -> list[str]:
    """Without a trend, a test asks whether a growing series returns to a constant mean."""
    names = [*dict.fromkeys(test._series for test in tests if test._lacks_trend)]
    if not names:
        return []
    which = f"{len(names)} series" if names[1:] else names[0]
    return [f"Advice: a test without a trend was run on {which} with a drift; try trend='ct'."]
