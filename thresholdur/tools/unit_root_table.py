"""Many unit-root tests on many series."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from .. import _options
from ..data.calendars import is_time
from ..data.dates import as_frame, as_table, in_time_order, read_dates
from ..data.reading import read_sample, require_variation
from ..report.frames import check_digits
from ..resampling.hypothesis import LEVELS, HypothesisTest
from ..resampling.runner import Run, Runner, check_reps
from ..stattests.series import Series
from .catalogue import TESTS, Request
from .unit_root_view import ADJUSTMENTS, UnitRootSummary, adjusted

_COLUMNS = ["series", "test", "null", "statistic", "pvalue", "method", "lags", "nobs", "error"]
_FIGURES = ("statistic", "pvalue", "method", "reps", "lags", "nobs", "threshold", "frequency")
_FEW_EXCEEDANCES = 5
_FOUND = {
    "threshold": math.nan,
    "break_date": "",
    "frequency": math.nan,
    "outliers": "",
    "reps": math.nan,
}
_OPTIONS = ("trend", "lags", "max_lags", "breaks", "break_in", "trim", "frequency", "weights")


@dataclass(frozen=True)
class _SeriesTests:
    tests: dict[str, Request]
    reps: int | None
    seed: int
    missing: str
    least_reps: int  # the fewest with which an adjusted p-value can still be significant

    def __call__(self, item: tuple[str, Any, Any]) -> list[dict[str, Any]]:
        form, name, values = item
        shared = {"series": name, "form": form, **_FOUND}
        rows = [{**shared, "test": key, "null": own.listed.null} for key, own in self.tests.items()]
        try:
            sample = read_sample(values, missing=self.missing)
        except ValueError as error:
            return [{**row, "error": str(error)} for row in rows]
        for row, request in zip(rows, self.tests.values(), strict=True):
            try:
                series = request.on(sample)
                row.update(self._row(request, series if form == "levels" else _differenced(series)))
            except ValueError as error:
                row["error"] = str(error)
        return rows

    def _row(self, request: Request, series: Series) -> dict[str, Any]:
        run = Run("bootstrap", self.reps, Runner((self.seed,), 1, False))
        test = request.run(series, run)
        if self.reps is None and self._needs_more(test):
            test = request.run(series, run.by_default(self.least_reps))
        found = {key: value for key in _FIGURES if (value := getattr(test, key)) is not None}
        return {
            **found,
            "break_date": ", ".join(test._date_texts),
            "outliers": test._outliers,
            "error": "",
        }

    def _needs_more(self, test: HypothesisTest) -> bool:
        """Whether a p-value is so near its floor, 1 / (reps + 1), that the adjustment for many
        series would turn on the number of replications."""
        reps = cast(int, test.reps)
        return reps < self.least_reps and test.pvalue <= _FEW_EXCEEDANCES / (reps + 1)


def _differenced(series: Series) -> Series:
    """The changes have no time trend, and so a break in their level alone."""
    sample, rows = series.sample, slice(1, series.sample.nobs)
    changes = replace(sample.window(rows.start, rows.stop), endog=np.diff(sample.endog))
    require_variation(changes)
    weighting, trend = series.weighting and series.weighting.afresh(rows), series.trend
    return series._replace(
        sample=changes, weighting=weighting, trend=trend.removesuffix("t"), break_in="level"
    )


def _request(test: Any, shared: dict[str, Any]) -> Request:
    """A name, or a name and its options, which override the table's."""
    name, own = test if isinstance(test, (tuple, list)) and len(test) == 2 else (test, {})
    if not isinstance(own, Mapping) or not set(own) <= set(_OPTIONS):
        raise ValueError(f"A test's options are a dict with keys from {_OPTIONS}; got {own!r}.")
    name = _options.choice(name, "Each of tests", [*TESTS])
    if TESTS[name].bandwidth or "lags" in own:
        shared = {**shared, "lags": "maic", "max_lags": None}
    return Request.of(name, TESTS, **{**shared, **own})


def _requests(tests: Any, shared: dict[str, Any]) -> dict[str, Request]:
    if isinstance(tests, Mapping) and tests:
        return {str(title): _request(test, shared) for title, test in tests.items()}
    default = [name for name, listed in TESTS.items() if listed.by_default]
    if shared["trend"] == "ct" or shared["weights"] is not None:
        default.remove("acr")
    asked = [tests] if isinstance(tests, str) else [] if tests is None else [*tests]
    if not all(isinstance(name, str) for name in asked):
        raise ValueError("For tests with options, pass a dict: {title: (name, options), ...}.")
    return {own.name: own for own in (_request(name, shared) for name in asked or default)}


def _columns(data: Any, time: Any) -> list[tuple[Any, Any]]:
    table = as_table(data if time is None else as_frame(data), "data")
    if isinstance(table, np.ndarray):
        numbered = enumerate(np.atleast_2d(table.T), 1)
        return [(f"y{j}" if table.ndim == 2 else "y", values) for j, values in numbered]
    frame = pd.DataFrame(table)
    read = read_dates(frame, "data", numbers=frame.shape[1] > 1, time=time)
    ordered = in_time_order(read, "data")  # what is wrong with the dates is so for every series
    if read.labels.columns:  # dates stay in the order given, as weights are
        frame = (read if is_time(read.labels.rows) else ordered).data.rename_axis("date")
        frame = frame.drop(columns=list(read.labels.columns), errors="ignore")
    return list(frame.items())


def unit_root_table(
    data: Any,
    tests: Sequence[str] | Mapping[str, Any] | None = None,
    *,
    trend: str | None = None,
    lags: int | str = "maic",
    max_lags: int | None = None,
    missing: str = "raise",
    time: Any = None,
    weights: Any = None,
    view: str = "long",
    differences: bool | None = None,
    adjust: str | None = None,
    digits: int | None = None,
    reps: int | None = None,
    rng: Any = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Any:
    """
    Run the univariate tests on one series, or on every column of a frame.

    Parameters
    ----------
    data : array_like or DataFrame
        One series, or one in each column.
    tests : list of str or dict, optional
        Names of :func:`unit_root_test`; or each column's title with a name, or with a name and a
        dict of its options, as ``{"LS, 2": ("lee_strazicich", {"breaks": 2})}``. By default "adf",
        "kpss", "tar", "mtar", "band", "caner_hansen", "break" and, without ``trend="ct"`` or
        weights, "acr".
    trend, lags, max_lags, missing
        As in :func:`unit_root_test`, for every test that has none of its own. The bandwidth of
        "pp" and the KPSS tests is set only by their own `lags`.
    time : str, list of str or False, optional
        The columns that hold the dates, as in :meth:`TARSUR.from_formula`.
    weights : "volatility" or array_like, optional
        As in :meth:`TARSUR.fit`. Each series and test estimates its own volatility.
    view : {"long", "paper"}
        A frame; or a table with a row for each series, a column for each test, stars, and the
        break dates, frequency or threshold.
    differences : bool, optional
        Test the first differences too, without a time trend. By default in the view for papers.
    adjust : {"holm", "fdr_bh", "none"}, optional
        Adjust each test's p-values for the number of series: by Holm's method, which holds under
        any dependence and is the default in the view for papers, or Benjamini and Hochberg's.
    digits : int, optional
        Decimals in the view for papers.
    reps, rng
        For every test; each is a wild bootstrap. By default, one whose p-value is near its least
        draws as many more as it needs to reject at 1% after `adjust`.
    n_jobs, progress
        Series are spread over the workers.

    Returns
    -------
    DataFrame or Summary
        A row for each series and test. Note that the null of KPSS is stationarity, and that its
        ``lags`` is the bandwidth. A test that cannot be run has its reason under ``error``.
        `differences` adds the column ``form``, `adjust` the column ``adjusted``, and tests that
        search for them ``break_date`` and ``frequency``. If a p-value is that without some
        :ref:`outliers <outliers>`, ``outliers`` has their dates. The view for papers
        has the formats of :class:`Comparison`, and that frame as ``tidy()``.

    Examples
    --------
    >>> import thresholdur as tur
    >>> table = tur.unit_root_table(tur.load_macro()[["realint", "unemp"]], ["adf", "mtar"])
    >>> table[["series", "test", "null"]].iloc[1].tolist()
    ['realint', 'mtar', 'unit root']
    """
    trend = None if trend is None else _options.choice(trend, "trend", ("n", "c", "ct"))
    order, largest = _options.lag_order(lags, "lags", max_lags)
    shared = {"trend": trend, "lags": order, "max_lags": largest, "weights": weights}
    requests = _requests(tests, shared)
    runner = Runner.from_options(rng, n_jobs, progress, prefer="processes")
    missing = _options.choice(missing, "missing", ("raise", "drop", "none"))
    reps = check_reps(reps)
    paper = _options.choice(view, "view", ("long", "paper")) == "paper"
    differences = paper if differences is None else _options.flag(differences, "differences")
    if adjust is None:
        adjust = "holm" if paper else "none"
    adjust, digits = _options.choice(adjust, "adjust", [*ADJUSTMENTS, "none"]), check_digits(digits)
    if digits is not None and not paper:
        raise ValueError("digits belongs to view='paper'; round the frame instead.")
    if not (columns := _columns(data, time)) and paper:
        raise ValueError("data has no series to test.")
    least_reps = 0 if adjust == "none" else round(len(columns) / min(LEVELS.values())) - 1
    battery = _SeriesTests(requests, reps, runner.seed[0], missing, least_reps)
    forms = ("levels", "differences") if differences else ("levels",)
    items = [(form, *column) for form in forms for column in columns]
    rows = [row for rows in runner.map(battery, items, [1] * len(items)) for row in rows]
    frame = pd.DataFrame(rows, columns=[_COLUMNS[0], "form", *_COLUMNS[1:], *_FOUND])
    frame = frame.astype({"lags": "Int64", "nobs": "Int64"})
    if adjust != "none":
        frame.insert(frame.columns.get_loc("pvalue") + 1, "adjusted", adjusted(frame, adjust))
    if paper:
        return UnitRootSummary(frame, requests, isinstance(tests, Mapping), adjust, digits, shared)
    unused = {"form": not differences, "threshold": True, "reps": True}
    unused.update({name: not frame[name].any() for name in ("break_date", "outliers", "frequency")})
    return frame.drop(columns=[name for name in unused if unused[name]])
