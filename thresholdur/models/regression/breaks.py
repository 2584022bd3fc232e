"""A regression with several breaks at unknown dates (Bai and Perron 1998)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray
from ...base.battery import Battery, Tests
from ...data.calendars import is_time, label, steps_after
from ...data.dates import as_frame, comparable, without_dates
from ...data.formulas.inputs import formula_table
from ...data.lookup import plain_date
from ...data.sample import Sample
from ...estimation.regimes import ERAS
from ...estimation.terms import DETERMINISTIC
from ...report import plots
from ...report.tables import Report
from ...resampling.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ...resampling.runner import Run
from ...stattests.screens import looks_integrated
from . import new_rows, nulls
from .break_spec import BreakSpec
from .model import RegimeModel
from .results import RegimeResults
from .terms import Regimes

_CHOOSERS = {"estimate": "robust BIC", "bic": "BIC"}


class BreakRegressionResults(RegimeResults):
    """
    Results of :class:`BreakRegression`. ``params`` has each switching term in the regimes "first",
    "second" and so on, and then the common ones.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.BreakRegression(tur.load_macro()["realint"], k_regimes=2).fit()
    >>> results.params.index.tolist()
    ['const.first', 'const.second']
    """

    _spec: BreakSpec
    _lag_label = "Leads and lags"
    _cut_name = "break_date"
    _kept = (*RegimeResults._kept, "_date_texts")

    @property
    def leads_lags(self) -> int | None:
        """The number of leads and lags of the regressors' changes, or None."""
        return self.lags

    def _shown(self, values: Sequence[float] | FloatArray) -> pd.Index:
        """A cut follows the last row of the old regime, and is known by the first of the new."""
        rows = np.minimum(np.array(values, np.intp) + 1, self._rows.stop - 1)
        sample = self._spec.sample
        return (
            sample.calendar.rows if is_time(sample.index) and sample.time else sample.row_labels
        )[rows]

    @property
    def break_dates(self) -> list[Any]:
        """The first period of each new regime: labels, or positions for unlabelled data. After
        ``remove_data`` they are text."""
        if self._stored_resid is None:
            return list(self._date_texts)
        return self._shown(self._structure.thresholds).tolist()

    @cached_property
    def _date_texts(self) -> list[str]:
        return self._cut_texts(self._structure)

    def _cut_texts(self, structure: Regimes) -> list[str]:
        return [self._spec.sample.date(int(row) + 1) for row in structure.thresholds]

    def _intervals(self, alpha: float) -> list[pd.Index]:
        return [self._shown(profile.span(alpha)) for profile in self._profiles]

    def _limit_text(self, value: Any) -> str:
        return label(value)

    def _edge_names(self) -> Sequence[str]:
        return ERAS[: self.k_regimes - 1]

    def _across(self, values: FloatArray) -> np.ndarray:
        return self._times[values.astype(np.intp) + 1]

    def _rules(self) -> list[str]:
        date, starts = self._spec.sample.date, [int(row) + 1 for row in self._structure.thresholds]
        spans = zip([self._rows.start, *starts], [*starts, self._rows.stop], strict=True)
        return [f"{date(start)} to {date(stop - 1)}" for start, stop in spans]

    def _without_regimes(self) -> dict[str, Any]:
        return {"k_regimes": 1, "break_dates": None, "leads_lags": self.lags, "max_lags": None}

    def _test(self, fewer: int, more: int, run: Run) -> HypothesisTest:
        searcher, null = self._searcher, f"there are {fewer - 1} break(s)"
        words = (
            f"{fewer - 1} against {more - 1} break{'s' * (more > 2)}, sup-F",
            null,
            f"there are {more - 1}",
        )
        if fewer == 1 and self._spec.given is not None:
            words = "No break at these dates, F", null, "the coefficients break there"
        if more == fewer + 1:
            held = self._fit_of(fewer)
            splits = nulls.candidates(searcher, held)
            return nulls.serial_test(Hypotheses(*words), searcher, splits, held, False, run)
        if fewer > 1 or self._spec.given is not None:
            raise ValueError(
                "k_regimes must be a number and the next, or 1 and any that is estimated."
            )
        fit = self._fit_of(more)
        return nulls.breaks_test(Hypotheses(*words), searcher, [fit], run)

    def _default_test(self, run: Run) -> HypothesisTest:
        if self._spec.chooser is None and self.k_regimes > 1:
            return self._test(1, self.k_regimes if self._spec.given is None else 2, run)
        return self._first_test(run)

    def _first_test(self, run: Run) -> HypothesisTest:
        """Breaks that undo each other can hide from a test for one."""
        fits = self._spec.candidates(self.lags, self._rows)[1:]
        words = "No break, UDmax", "there is no break", f"there are up to {fits[-1].count - 1}"
        return nulls.breaks_test(Hypotheses(*words), self._searcher, fits, run)

    def _battery(self) -> Battery:
        methods, count = super()._battery().methods, self.k_regimes
        if 1 < count < len(ERAS) and len(self._searcher.further(self._structure).places):
            methods["Further break"] = partial(self.test_linearity, k_regimes=(count, count + 1))
        return Battery(methods, self._conclusions)

    def _conclusions(self, tests: Tests) -> list[str]:
        words = {
            "Linearity": ("the coefficients break", "no break is shown"),
            "Last regime": ("the last break is needed", "one break fewer would do"),
            "Further break": ("there is a further one", "no further one is shown"),
        }
        found = (words[name][test.pvalue > SIGNIFICANCE] for name, test in tests.items())
        rejects = {name: test.pvalue <= SIGNIFICANCE for name, test in tests.items()}
        expected = {"Linearity": self.k_regimes > 1, "Last regime": True, "Further break": False}
        doubt = self._spec.given is None and any(rejects[name] != expected[name] for name in tests)
        advice = " That is not the fitted number. Advice: select_regimes() chooses one by tests."
        return [f"Conclusion at 5%: {'; '.join(found)}.{advice if doubt else ''}"]

    @property
    def _title(self) -> str:  # type: ignore[override]
        return f"{'Break' if self.k_regimes > 1 else 'Linear'} regression results"

    def _caveats(self) -> list[str]:
        notes = super()._caveats()
        if self.nobs >= 50 and looks_integrated(self._resid):
            notes.append(
                "The residuals look integrated, and breaks are found in any random walk. Advice: "
                "test for a unit root or cointegration first, with unit_root_test or "
                "cointegration_test."
            )
        return notes

    def _report(self) -> Report:
        spec = self._spec
        chosen = f" (by {_CHOOSERS[spec.chooser]})" if spec.chooser else ""
        facts = [("Breaks", f"{self.k_regimes - 1}{chosen}")]
        if self.lags is not None:
            by = f" (by {spec.order.upper()})" if isinstance(spec.order, str) else ""
            facts.append((self._lag_label, f"{self.lags}{by}"))
        notes = ["A break date is the first period of the new regime."] * (self.k_regimes > 1)
        return Report(facts, notes=notes) + super()._report()

    def plot_fit(self, ax: Any = None, *, legend: bool = True) -> Any:
        """
        Plot the series, its fitted values and the break dates.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        legend : bool
            False leaves it out, as for a grid of plots.

        Returns
        -------
        Figure

        Examples
        --------
        >>> import thresholdur as tur
        >>> figure = tur.BreakRegression(tur.load_macro()["realint"]).fit().plot_fit()
        """
        rows, observed = self._rows, self._explained
        starts = [int(row) + 1 - rows.start for row in self._structure.thresholds]
        breaks = dict(zip(starts, self._date_texts, strict=True))
        series, fitted = (self._spec.names[0], observed), ("Fitted", observed - self._resid)
        figure = plots.broken_fit(ax, self._times[rows], series, fitted, breaks)
        return plots.with_legend(legend, ax, figure)

    plot_regimes = plot_fit

    def _positions(self, labels: pd.Index | None, count: int) -> FloatArray:
        """Where new rows lie: by their dates or row numbers, or else right after the sample."""
        known = self._spec.sample.calendar.rows
        if not (is_time(known) and is_time(labels)):
            places = np.full(count, -1)
            if labels is not None and count and known.is_unique:
                afresh = labels[0] == 0 and labels[-1] in known[:-1]
                places = places if afresh else known.get_indexer(labels)
            return np.where(places < 0, len(known) - 1.0 + np.cumsum(places < 0), places)
        assert labels is not None
        alike = labels.dtype == known.dtype  # rows far apart would pass for another frequency
        dates = labels if alike else comparable(labels, known, "exog", "the sample")
        after = len(known) - 1 + steps_after(known, dates)
        before = steps_after(known, dates) - steps_after(known, known[:1])
        inside = np.where(dates < known[0], before, known.searchsorted(dates))
        return np.where(dates > known[-1], after, inside)

    def predict(self, exog: Any = None) -> Any:  # type: ignore[override]
        """
        The fitted values, or those of other rows without any leads and lags.

        Parameters
        ----------
        exog : DataFrame or array_like, optional
            The regressors, without a constant; for a formula, a frame of the columns that it uses.
            Rows get the regime of their date, or of their label in the sample; others follow it, as
            do rows that are numbered afresh. Without regressors, pass a frame that has only its
            index.

        Returns
        -------
        Series or ndarray

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> results = tur.BreakRegression(data["tbilrate"][:-2], data["infl"][:-2]).fit()
        >>> results.predict(data[["infl"]][-2:]).index.astype(str).tolist()
        ['2009Q2', '2009Q3']
        """
        if exog is None:
            return self.fittedvalues
        sample, formula, labels = self._spec.sample, self.model._formula, None
        if formula is not None:
            table = formula_table(as_frame(exog), like=sample.calendar)[0]
            exog, labels = new_rows.evaluated(formula, table.data)[0], table.labels
        elif isinstance(exog, (pd.Series, pd.DataFrame)):
            table = without_dates(exog, "exog", sample.calendar)
            exog, labels = table.data, table.labels
        count = len(exog) if labels is None else len(labels.rows)
        keys = self._positions(labels and labels.rows, count)
        trends = zip(
            DETERMINISTIC[self._spec.trend], (1.0, keys + 1 - self._rows.start), strict=False
        )
        values = self._predicted([*trends, *new_rows.regressors(sample, exog)], keys)
        return values if labels is None else new_rows.as_given(values, table)


class BreakRegression(RegimeModel[BreakRegressionResults]):
    r"""
    A regression whose coefficients break at unknown dates (Bai and Perron 1998).

    .. math:: y_t = x_t'\beta_j + w_t'\delta + e_t \quad \text{if } T_{j-1} \le t < T_j

    The errors may be autocorrelated and heteroskedastic, but must be stationary. See
    :doc:`/break_regression`.

    Parameters
    ----------
    endog : array_like
        The series.
    exog : array_like, optional
        The regressors, without a constant.
    trend : {"c", "ct", "n"}
        Deterministic terms.
    switching : list of str, optional
        The terms that break, from "const", "trend" and the regressors; by default all.
    k_regimes : "estimate", "bic" or int
        One more than the breaks, from 1 to 10. "estimate" chooses up to six by a BIC that allows
        for autocorrelation and changing variance; "bic" is the plain one, which takes those for
        breaks. :meth:`BreakRegressionResults.select_regimes` chooses by tests.
    trim : float
        The least share of the rows in a regime, rounded down.
    leads_lags : int or {"aic", "bic", "hqic"}, optional
        For a cointegrating relation: the leads and lags of the regressors' changes, which do not
        break (Kejriwal and Perron 2010).
    break_dates : list, optional
        The first period of each new regime, if they are known.
    max_lags : int, optional
        The most leads and lags that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.

    Examples
    --------
    >>> import thresholdur as tur
    >>> tur.BreakRegression(tur.load_macro()["realint"]).fit().break_dates
    []
    """

    _results_class = BreakRegressionResults
    _described = "the regression with breaks of Bai and Perron (1998)"
    _needs_labels = True

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        trend: str = "c",
        switching: Sequence[str] | None = None,
        k_regimes: int | str = "estimate",
        trim: float = 0.15,
        leads_lags: int | str | None = None,
        break_dates: Any = None,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        if isinstance(k_regimes, str):
            k_regimes = _options.choice(k_regimes, "k_regimes, if not an integer,", [*_CHOOSERS])
        else:
            k_regimes = _options.integer(k_regimes, "k_regimes", 1, len(ERAS))
        self.k_regimes, self.trim = k_regimes, _options.number(trim, "trim", 0, 0.5)  # type: ignore[assignment]
        if leads_lags is not None or max_lags is not None:
            self.lags, self.max_lags = _options.lag_order(
                leads_lags, "leads_lags", max_lags, _options.CRITERIA
            )
        self.leads_lags = self.lags
        sample = self._read(endog, exog, missing=missing)
        if self.lags is not None and not sample.stochastic_names:
            raise ValueError("leads_lags are those of integrated regressors, and there are none.")
        self._set_dates(break_dates, sample)
        self._take(sample, switching)

    def _set_dates(self, dates: Any, sample: Sample) -> None:
        self.break_dates: list[Any] | None = None
        self._last_rows: tuple[float, ...] | None = None
        if dates is None:
            return
        listed = dates if isinstance(dates, (list, np.ndarray, pd.Index)) else [dates]
        self.break_dates = [*map(plain_date, listed)]
        if not 0 < len(listed) < len(ERAS) or self.k_regimes not in ("estimate", len(listed) + 1):
            raise ValueError(
                "break_dates has one to nine dates, and sets k_regimes; leave that out."
            )
        rows = [sample.break_row(date, "A break date") for date in self.break_dates if sample.nobs]
        self._last_rows = tuple(row - 1.0 for row in sorted(rows))

    def _specify(self, sample: Sample) -> BreakSpec:
        chooser, count = None, self.k_regimes
        if self.break_dates is not None:
            count = len(self.break_dates) + 1
        elif isinstance(count, str):
            chooser, count = count, 2
        regimes = count, self._last_rows, self.trim, self._switching, True
        return BreakSpec(sample, self.trend, self.lags, self.max_lags, *regimes, chooser)
