"""Many unit-root tests on many series."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from .. import _options
from ..data.calendars import is_time
from ..data.dates import as_frame, as_table, in_time_order, read_dates
from ..data.reading import read_sample, require_variation
from ..data.sample import Sample
from ..estimation.weighting import Weighting
from ..report.frames import check_digits
from ..report.tables import TRENDS
from ..resampling.hypothesis import LEVELS, HypothesisTest
from ..resampling.runner import Run, Runner, check_reps
from ..stattests.series import Series
from .catalogue import TESTS, run_listed
from .unit_root_view import ADJUSTMENTS, UnitRootSummary, adjusted

_COLUMNS = ["series", "test", "null", "statistic", "pvalue", "method", "lags", "nobs", "error"]
_FIGURES = ("statistic", "pvalue", "method", "reps")
_FEW_EXCEEDANCES = 5
_FOUND = {"threshold": math.nan, "break_date": "", "reps": math.nan}


@dataclass(frozen=True)
class _SeriesTests:
    tests: tuple[str, ...]
    trend: str
    lags: int | str
    max_lags: int | None
    reps: int | None
    seed: int
    missing: str
    weights: Any
    least_reps: int  # the fewest with which an adjusted p-value can still be significant

    def __call__(self, item: tuple[str, Any, Any]) -> list[dict[str, Any]]:
        form, name, values = item
        shared = {"series": name, "form": form, **_FOUND}
        rows = [{**shared, "test": test, "null": TESTS[test].null} for test in self.tests]
        try:
            sample, trend = read_sample(values, missing=self.missing), self.trend
            weighting = Weighting.read(self.weights, None, sample, slice(1, sample.nobs))
            if form == "differences":
                sample, weighting = _differenced(sample, weighting)
                trend = trend.removesuffix("t")
        except ValueError as error:
            return [{**row, "error": str(error)} for row in rows]
        series = Series(sample, trend, self.lags, self.max_lags, weighting)
        run = Run("bootstrap", self.reps, Runner((self.seed,), 1, False))
        for row in rows:
            try:
                test, found = run_listed(row["test"], series, run)
                if self.reps is None and self._needs_more(test):
                    test, found = run_listed(row["test"], series, run.by_default(self.least_reps))
                row.update({key: getattr(test, key) for key in _FIGURES}, **found, error="")
            except ValueError as error:
                row["error"] = str(error)
        return rows

    def _needs_more(self, test: HypothesisTest) -> bool:
        """Whether a p-value is so near its floor, 1 / (reps + 1), that the adjustment for many
        series would turn on the number of replications."""
        reps = cast(int, test.reps)
        return reps < self.least_reps and test.pvalue <= _FEW_EXCEEDANCES / (reps + 1)


def _differenced(sample: Sample, weighting: Weighting | None) -> tuple[Sample, Weighting | None]:
    rows = slice(1, sample.nobs)
    changes = replace(sample.window(rows.start, rows.stop), endog=np.diff(sample.endog))
    require_variation(changes)
    return changes, weighting and weighting.afresh(rows)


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
    tests: Sequence[str] | None = None,
    *,
    trend: str = "c",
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
    tests : list of str, optional
        From "adf", "kpss", "tar" and "mtar" (EndersGranger), "band" (BandTAR), "caner_hansen"
        (ThresholdAR, split on the change), "break" (MeanBreak, with the date estimated), "acr"
        and "kss" (SmoothAdjustment). By default all but "kss", and with ``trend="ct"`` or weights
        all but that and "acr".
    trend, lags, max_lags, missing
        For every model.
    time : str, list of str or False, optional
        The columns that hold the dates, as in :meth:`TARSUR.from_formula`.
    weights : "volatility" or array_like, optional
        As in :meth:`TARSUR.fit`. Each series and test estimates its own volatility.
    view : {"long", "paper"}
        A frame; or a table with a row for each series, a column for each test, stars, and the
        break date or threshold.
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
        `differences` adds the column ``form``, and `adjust` the column ``adjusted``. The view for
        papers has the formats of :class:`Comparison`, and that frame as ``tidy()``.

    Examples
    --------
    >>> import thresholdur as tur
    >>> table = tur.unit_root_table(tur.load_macro()[["realint", "unemp"]], ["adf", "mtar"])
    >>> table[["series", "test", "null"]].iloc[1].tolist()
    ['realint', 'mtar', 'unit root']
    """
    trend = _options.choice(trend, "trend", ("n", "c", "ct"))
    default = [name for name, listed in TESTS.items() if listed.by_default]
    if trend == "ct" or weights is not None:
        default.remove("acr")
    asked = default if tests is None else np.ravel(tests).tolist() or default
    names = tuple(dict.fromkeys(_options.choice(name, "Each of tests", [*TESTS]) for name in asked))
    if weights is not None and "acr" in names:
        raise ValueError("ACR is not fitted by least squares and takes no weights; leave it out.")
    if isinstance(weights, str):
        _options.choice(weights, "weights, if not an array,", ["volatility"])
    runner = Runner.from_options(rng, n_jobs, progress, prefer="processes")
    missing = _options.choice(missing, "missing", ("raise", "drop", "none"))
    order = _options.lag_order(lags, "lags", max_lags)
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
    battery = _SeriesTests(names, trend, *order, reps, runner.seed[0], missing, weights, least_reps)
    forms = ("levels", "differences") if differences else ("levels",)
    items = [(form, *column) for form in forms for column in columns]
    rows = [row for rows in runner.map(battery, items, [1] * len(items)) for row in rows]
    frame = pd.DataFrame(rows, columns=[_COLUMNS[0], "form", *_COLUMNS[1:], *_FOUND])
    frame = frame.astype({"lags": "Int64", "nobs": "Int64"})
    if adjust != "none":
        frame.insert(frame.columns.get_loc("pvalue") + 1, "adjusted", adjusted(frame, adjust))
    if not paper:
        return frame.drop(columns=[*_FOUND] if differences else [*_FOUND, "form"])
    chosen = f"chosen by {order[0].upper()}" if isinstance(order[0], str) else order[0]
    terms = TRENDS[trend]
    if differences and trend == "ct":
        terms += " (no trend in differences)"
    settings = f"Deterministic terms: {terms}. Lags: {chosen}."
    if weights is not None:
        settings += " Rows are weighted."
    return UnitRootSummary(frame, names, adjust, digits, settings)
