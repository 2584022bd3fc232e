"""Many unit-root tests on many series."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from ..data.panel import read_panel
from ..report.frames import check_digits
from ..resampling.runner import Run, Runner, check_reps
from ..stattests.panels import STEP_DOWNS, joint_test
from ..stattests.results import trend_advice
from . import units
from .catalogue import PANEL_TESTS, Request
from .unit_root_view import UnitRootSummary

_COLUMNS = [
    "series", "form", "test", "null", "statistic", "pvalue", "adjusted", "method", "lags", "nobs",
    "error", "threshold", "break_date", "frequency", "outliers", "without_outliers", "reps",
]  # fmt: skip
_OPTIONS = ("trend", "lags", "max_lags", "breaks", "break_in", "trim", "frequency", "weights")


def _request(test: Any, shared: dict[str, Any]) -> Request:
    """A name, or a name and its options, which override the table's."""
    name, own = test if isinstance(test, (tuple, list)) and len(test) == 2 else (test, {})
    if not isinstance(own, Mapping) or not set(own) <= set(_OPTIONS):
        raise ValueError(f"A test's options are a dict with keys from {_OPTIONS}; got {own!r}.")
    name = _options.choice(name, "Each of tests", [*PANEL_TESTS])
    if PANEL_TESTS[name].bandwidth or not isinstance(own.get("lags", ""), str):
        shared = {**shared, "lags": "maic", "max_lags": None}
    return Request.of(name, PANEL_TESTS, **{**shared, **own})


def _requests(tests: Any, shared: dict[str, Any]) -> dict[str, Request]:
    if isinstance(tests, Mapping) and tests:
        return {str(title): _request(test, shared) for title, test in tests.items()}
    default = [name for name, listed in PANEL_TESTS.items() if listed.by_default]
    asked = [tests] if isinstance(tests, str) else [] if tests is None else [*tests]
    if not all(isinstance(name, str) for name in asked):
        raise ValueError("For tests with options, pass a dict: {title: (name, options), ...}.")
    return {own.name: own for own in (_request(name, shared) for name in asked or default)}


def _long_frame(
    names: list[Any], requests: dict[str, Request],
    found: dict[tuple[str, str], list[units.Outcome]], adjust: str,
) -> pd.DataFrame:  # fmt: skip
    """The rows of each form and test, put in the order of form, series and test."""
    parts = [
        units.units_frame(own, adjust).assign(
            series=names, form=form, test=key, null=requests[key].listed.null
        )
        for (form, key), own in found.items()
    ]
    frame = pd.concat(parts)[_COLUMNS]
    order = np.lexsort([frame.index, frame["form"] != "levels"])
    return frame.iloc[order].reset_index(drop=True)


def unit_root_table(
    data: Any,
    tests: Sequence[str] | Mapping[str, Any] | None = None,
    *,
    trend: str | None = None,
    lags: int | str = "maic",
    max_lags: int | None = None,
    missing: str = "raise",
    unit: Any = None,
    time: Any = None,
    weights: Any = None,
    view: str = "long",
    differences: bool | None = None,
    adjust: str | None = None,
    digits: int | None = None,
    pvalues: bool = False,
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
        One series, one in each column, or a long panel as in :func:`panel_unit_root`.
    tests : list of str or dict, optional
        Names of :func:`unit_root_test`, or "cips"; or each column's title with a name, or with a
        name and a dict of its options, as ``{"LS, 2": ("lee_strazicich", {"breaks": 2})}``. By
        default "adf", "kpss", "tar", "mtar", "band" and "caner_hansen".
    trend, lags, max_lags, missing
        As in :func:`unit_root_test`, for every test that has none of its own. The bandwidth of
        "pp" and the KPSS tests is set only by their own `lags`.
    unit, time
        As in :func:`panel_unit_root`.
    weights : "volatility" or array_like, optional
        As in :meth:`TARSUR.fit`. Each series and test estimates its own volatility.
    view : {"long", "paper"}
        A frame; or a table with a line for each series: its statistics with stars and lags, and any
        break dates or frequency. Its last line is the test of :func:`panel_unit_root`.
    differences : bool, optional
        Test the first differences too, without a time trend. By default in the view for papers.
    adjust : {"stepdown", "fdr_stepdown", "holm", "fdr_bh", "none"}, optional
        Adjust each test's p-values for the number of series, as in :func:`panel_unit_root`. By
        default "stepdown" in the view for papers, and otherwise "none".
    digits : int, optional
        Decimals in the view for papers.
    pvalues : bool
        In that view, give each series a second line with its p-values.
    reps, rng
        For every test; each is a wild bootstrap. In the view for papers, and for a step-down, the
        series share their signs. Otherwise a p-value is that of :func:`unit_root_test`.
    n_jobs, progress
        Series are spread over the workers.

    Returns
    -------
    DataFrame or Summary
        A row for each series and test. Note that the null of KPSS is stationarity, and that its
        ``lags`` is the bandwidth. A test that cannot be run has its reason under ``error``.
        `differences` adds the column ``form``, `adjust` the column ``adjusted``, and tests that
        search for them ``break_date`` and ``frequency``. If a p-value is that without some
        :ref:`outliers <outliers>`, ``outliers`` has their dates, and ``without_outliers`` its
        statistic. The view for papers has the formats of :class:`Comparison`, that frame as
        ``tidy()``, and the panel's rows as ``tidy("panel")``.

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
        adjust = "stepdown" if paper else "none"
    adjust, digits = units.check_adjust(adjust), check_digits(digits)
    if digits is not None and not paper:
        raise ValueError("digits belongs to view='paper'; round the frame instead.")
    panel, forms = read_panel(data, unit, time), ("levels", "differences")[: 1 + differences]
    if not (names := [name for name, _ in panel.series]) and paper:
        raise ValueError("data has no series to test.")
    units.require_size(len(names), len(forms) * len(requests), reps, adjust, joint=paper)
    samples = units.read_samples(panel, missing)
    columns = {
        (form, key): units.Column.of(request, panel, samples, changes=form != "levels")
        for form in forms
        for key, request in requests.items()
    }
    run, in_step = (
        Run("bootstrap", reps, runner),
        len(names) > 1 and (paper or adjust in STEP_DOWNS),
    )
    outcomes = units.run_columns([*columns.values()], len(panel.dates), run, adjust, in_step)
    found = dict(zip(columns, outcomes, strict=True))
    frame = _long_frame(names, requests, found, adjust)
    if adjust == "none":
        frame = frame.drop(columns="adjusted")
    if paper:
        ran = {key: units.tested(own) for key, own in found.items()}
        joint = {
            key: joint_test(own, key[1], columns[key].residuals(found[key], len(panel.dates)))
            for key, own in ran.items()
            if len(own) > 1
        }
        titled = isinstance(tests, Mapping)
        shown = digits, _options.flag(pvalues, "pvalues")
        levels = [test for (form, _), own in ran.items() if form == "levels" for test in own]
        spans = {test._span for test in levels}
        summary = UnitRootSummary(frame, joint, requests, titled, adjust, *shown, shared, spans)
        summary.add_extra_txt(units.gap_notes(panel, samples) + trend_advice(levels))
        return summary
    unused = {"form": not differences, "threshold": True, "reps": True}
    sparse = "break_date", "frequency", "outliers", "without_outliers"
    unused.update({name: not frame[name].any() for name in sparse})
    return frame.drop(columns=[name for name in unused if unused[name]])
