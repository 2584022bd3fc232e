"""Predictions within and beyond the sample, with intervals from simulated paths."""

from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray
from ..data import dates
from .fitted import Dynamics, check_size

PATHS = 5000


class Prediction:
    """
    Predictions in levels, from ``get_prediction`` or ``get_forecast``.

    Intervals are quantiles of simulated paths, so they need not be symmetric. They take the
    estimates as known. Output is labelled if the model's input was.

    Attributes
    ----------
    row_labels : Index
        The periods predicted.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
    >>> list(results.get_forecast(4).summary_frame())
    ['mean', 'mean_se', 'mean_ci_lower', 'mean_ci_upper']
    """

    def __init__(
        self,
        mean: FloatArray,
        paths: FloatArray,
        labels: pd.Index,
        names: list[str],
        labelled: bool,
    ) -> None:
        self._mean, self._paths, self._names, self._labelled = mean, paths, names, labelled
        self.row_labels = labels

    def _shaped(self, values: FloatArray) -> Any:
        single = len(self._names) == 1
        if not self._labelled:
            return values[:, 0] if single else values
        if single:
            return pd.Series(values[:, 0], self.row_labels, name=self._names[0])
        return pd.DataFrame(values, self.row_labels, self._names)

    @property
    def predicted_mean(self) -> Any:
        """The conditional mean."""
        return self._shaped(self._mean)

    @property
    def se_mean(self) -> Any:
        """The standard deviation of the prediction error."""
        return self._shaped(self._paths.std(axis=0))

    def _bounds(self, alpha: float) -> FloatArray:
        tail = _options.number(alpha, "alpha", 0, 1) / 2
        return np.quantile(self._paths, [tail, 1 - tail], axis=0)

    def conf_int(self, alpha: float = 0.05) -> Any:
        """The lower and upper limits; in a system, of each series in turn."""
        values = self._bounds(alpha).transpose(1, 2, 0).reshape(len(self._mean), -1)
        if not self._labelled:
            return values
        suffixes = [""] if len(self._names) == 1 else [f" {name}" for name in self._names]
        columns = [side + suffix for suffix in suffixes for side in ("lower", "upper")]
        return pd.DataFrame(values, self.row_labels, columns)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """The mean, its error and its interval; in a system, under each series' name."""
        columns = ["mean", "mean_se", "mean_ci_lower", "mean_ci_upper"]
        values = np.stack([self._mean, self._paths.std(axis=0), *self._bounds(alpha)], axis=-1)
        return by_series(values, self.row_labels, self._names, columns)


def series_frame(prediction: Prediction, name: str, alpha: float) -> pd.DataFrame:
    """The summary frame of one series."""
    frame = prediction.summary_frame(alpha)
    return frame[name] if frame.columns.nlevels > 1 else frame


def by_series(
    values: FloatArray, index: pd.Index, names: list[str], columns: list[str]
) -> pd.DataFrame:
    """A frame of (rows, series, columns), with an outer column level for several series."""
    labels = columns if len(names) == 1 else pd.MultiIndex.from_product([names, columns])
    return pd.DataFrame(values.reshape(len(index), -1), index, labels)


def _position(index: pd.Index, key: Any, name: str, side: int = 0) -> int:
    """An integer is a position, as in statsmodels; anything else is a label."""
    if isinstance(key, (int, np.integer)):
        limit = len(index) + _options.MAX_STEPS
        return _options.integer(key, name, -len(index), limit) + len(index) * bool(key < 0)
    for ahead in (400, 2000, _options.MAX_STEPS):
        try:
            labels = index.append(dates.future_labels(index, ahead))
        except (OverflowError, ValueError):  # past the last date that pandas can hold
            labels = index.append(dates.future_labels(index, 100))
        position = dates.position(labels, key, side)
        if position is not None:
            return position
    raise ValueError(f"{name} {key!r} is neither a label of the sample nor a date after it.")


def span(index: pd.Index, rows: slice, start: Any, end: Any) -> tuple[int, int]:
    """The first and last position to predict; by default those of the fitted `rows`."""
    first = rows.start if start is None else _position(index, start, "start")
    last = max(rows.stop - 1, first) if end is None else _position(index, end, "end", -1)
    if last < first:
        raise ValueError("end lies before start.")
    return first, last


def horizon(nobs: int, steps: Any) -> tuple[int, Any]:
    """The start and end of a forecast of so many `steps`, or up to that date."""
    if isinstance(steps, (int, float, np.number)):
        return nobs, nobs - 1 + _options.integer(steps, "steps", 1, _options.MAX_STEPS)
    return nobs, steps


def labelled(dynamics: Dynamics, first: int, mean: FloatArray, paths: FloatArray) -> Prediction:
    sample = dynamics.sample
    labels = (pd.RangeIndex(sample.nobs) if sample.index is None else sample.index)[first:]
    return Prediction(mean, paths, labels[: len(mean)], dynamics.names, sample.index is not None)


def predict(
    dynamics: Dynamics, first: int, last: int, dynamic: bool, errors: str, reps: int,
    rng: np.random.Generator, intervals: bool,
) -> Prediction:  # fmt: skip
    """One step at a time within the fitted rows, and by simulation from their end or, if
    `dynamic`, from `first`. Paths are kept only for `intervals`."""
    rows, recursion, size = dynamics.rows, dynamics.recursion, len(dynamics.names)
    origin = min(max(first, rows.start), rows.stop) if dynamic else rows.stop
    inside, steps = np.arange(max(first, rows.start), min(last + 1, origin)), last + 1 - origin
    reps = check_size(reps, (max(steps, 0) + len(inside) * intervals) * size)
    begin = min(first, origin)
    mean = np.full((last + 1 - begin, size), np.nan)
    paths = np.full((reps * intervals, *mean.shape), np.nan)
    mean[inside - begin] = dynamics.fitted.reshape(-1, size)[inside - rows.start]
    if steps > 0:
        means, weights = recursion.one_step(origin)
        if steps > 1 or intervals:
            shocks = dynamics.shocks.draw(errors, reps, steps, rng)
            shocks -= shocks.mean(axis=0) * (reps > 1)  # makes the mean of linear dynamics exact
            drawn = recursion.paths(np.full(reps, origin), shocks, rng.random((reps, steps)))
            mean[origin - begin :] = drawn.mean(axis=0)
            paths[:, origin - begin :] = drawn[: len(paths)]
        mean[origin - begin] = weights @ means
    if intervals and len(inside):
        starts = np.tile(inside, reps)
        shocks = dynamics.shocks.draw(errors, len(starts), 1, rng)
        drawn = recursion.paths(starts, shocks, rng.random((len(starts), 1)))
        paths[:, inside - begin] = drawn.reshape(reps, len(inside), -1)
    return labelled(dynamics, first, mean[first - begin :], paths[:, first - begin :])
