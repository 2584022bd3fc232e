"""Many unit-root tests on many series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from ..acr.model import ACR
from ..asymmetric.enders_granger import EndersGranger
from ..base.model import Model
from ..breaks.model import MeanBreak
from ..data.dates import as_table, date_columns, read_dates
from ..data.reading import read_sample
from ..data.sample import Sample
from ..estimation.weighting import Weighting
from ..inference.runner import Runner, check_reps
from ..smooth.adjustment import SmoothAdjustment
from ..tar.band import BandTAR
from ..tar.model import ThresholdAR
from .linear_tests import adf_test, kpss_test

_MODELS: dict[str, Callable[..., Model]] = {
    "tar": EndersGranger,
    "mtar": partial(EndersGranger, adjustment="mtar"),
    "band": BandTAR,
    "caner_hansen": partial(ThresholdAR, split_on="diff"),
    "break": partial(MeanBreak, break_date="estimate"),
    "acr": ACR,
    "kss": SmoothAdjustment,
}
_TESTS = ("adf", "kpss", *_MODELS)
_COLUMNS = ["series", "test", "null", "statistic", "pvalue", "method", "lags", "nobs", "error"]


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

    def __call__(self, named: tuple[Any, Any]) -> list[dict[str, Any]]:
        nulls = ((test, "stationary" if test == "kpss" else "unit root") for test in self.tests)
        rows = [{"series": named[0], "test": test, "null": null} for test, null in nulls]
        try:
            sample = read_sample(named[1], missing=self.missing)
            weighting = Weighting.read(self.weights, None, sample, slice(1, sample.nobs))
        except ValueError as error:
            return [{**row, "error": str(error)} for row in rows]
        for row in rows:
            try:
                row.update(
                    zip(_COLUMNS[3:], (*self.run(row["test"], sample, weighting), ""), strict=True)
                )
            except ValueError as error:
                row["error"] = str(error)
        return rows

    def run(
        self, name: str, sample: Sample, weighting: Weighting | None
    ) -> tuple[float, float, str, int, int]:
        runner = Runner((self.seed,), 1, False)
        if name == "adf":
            test, lags = adf_test(
                sample, self.trend, self.lags, self.max_lags, weighting, runner, self.reps
            )
            nobs = sample.nobs - lags - 1
        elif name == "kpss":
            (test, lags), nobs = (
                kpss_test(sample, self.trend, weighting, runner, self.reps),
                sample.nobs,
            )
        else:
            model = _MODELS[name](sample, trend=self.trend, lags=self.lags, max_lags=self.max_lags)
            fit = model._fit_quietly(None, weighting)
            method, lags, nobs = fit._battery().methods["Unit root"], fit.lags, fit.nobs
            test = method(reps=self.reps, rng=self.seed, n_jobs=1, progress=False)
        return test.statistic, test.pvalue, test.method, lags, nobs


def unit_root_table(
    data: Any,
    tests: Sequence[str] | None = None,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    missing: str = "raise",
    weights: Any = None,
    reps: int | None = None,
    rng: Any = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """
    Run the univariate tests on one series, or on every column of a frame.

    Parameters
    ----------
    data : array_like or DataFrame
    tests : list of str, optional
        From "adf", "kpss", "tar" and "mtar" (EndersGranger), "band" (BandTAR), "caner_hansen"
        (ThresholdAR, split on the change), "break" (MeanBreak, with the date estimated), "acr"
        and "kss" (SmoothAdjustment). By default all but "kss", and with ``trend="ct"`` or weights
        all but that and "acr".
    trend, lags, max_lags, missing
        For every model.
    weights : "volatility" or array_like, optional
        As in :meth:`TARSUR.fit`. Each series and test estimates its own volatility.
    reps, rng
        For every test; each is a wild bootstrap.
    n_jobs, progress
        Series are spread over the workers.

    Returns
    -------
    DataFrame
        A row for each series and test. Note that the null of KPSS is stationarity, and that its
        ``lags`` is the bandwidth. A test that cannot be run has its reason under ``error``.

    Examples
    --------
    >>> import thresholdur as tur
    >>> table = tur.unit_root_table(tur.load_macro()[["realint", "unemp"]], ["adf", "mtar"])
    >>> table[["series", "test", "null"]].iloc[1].tolist()
    ['realint', 'mtar', 'unit root']
    """
    trend = _options.choice(trend, "trend", ("n", "c", "ct"))
    left_out = ["kss", "acr"][: 1 + (trend == "ct" or weights is not None)]
    default = [name for name in _TESTS if name not in left_out]
    asked = np.ravel(tests or default).tolist()
    names = tuple(_options.choice(name, "Each of tests", _TESTS) for name in asked)
    if weights is not None and "acr" in names:
        raise ValueError("ACR is not fitted by least squares and takes no weights; leave it out.")
    if isinstance(weights, str):
        _options.choice(weights, "weights, if not an array,", ["volatility"])
    runner = Runner.from_options(rng, n_jobs, progress, prefer="processes")
    missing = _options.choice(missing, "missing", ("raise", "drop", "none"))
    order = _options.lag_order(lags, "lags", max_lags)
    battery = _SeriesTests(names, trend, *order, check_reps(reps), runner.seed[0], missing, weights)
    table = as_table(data, "data")
    if isinstance(table, np.ndarray):
        numbered = enumerate(np.atleast_2d(table.T), 1)
        columns = [(f"y{j}" if table.ndim == 2 else "y", values) for j, values in numbered]
    else:
        frame = pd.DataFrame(table)
        if (dates := date_columns(frame, "data")) is not None:  # in the order given, as weights are
            frame = read_dates(frame, "data").data.drop(columns=frame.columns[dates])
        columns = list(frame.items())
    rows = [row for rows in runner.map(battery, columns, [1] * len(columns)) for row in rows]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"lags": "Int64", "nobs": "Int64"})
