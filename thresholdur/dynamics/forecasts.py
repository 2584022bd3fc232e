"""Predictions within and beyond the sample, with intervals from simulated paths."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray
from ..data.calendars import is_dated, is_time
from ..data.lookup import position, rows_at
from ..data.new_rows.placing import labels_for
from ..data.sample import Sample
from ..data.spellings import Labels
from ..report.formats import Printable, Summary
from ..report.frames import labelled_table
from .fitted import Drawn, Dynamics, check_size, path_blocks

PATHS = 5000
FITTED = "fitted"  # the default start: the first period that the model explains
_FITS = 100  # the draws of the estimates behind a forecast's intervals
_ROUNDS, _STRAYING = 50, 6.0  # the latter is a multiple of the median fit's root mean square
_COLUMNS = ("mean", "mean_se", "mean_ci_lower", "mean_ci_upper")


class Prediction(Printable):
    """
    Predictions in levels, from ``get_prediction`` or ``get_forecast``.

    Intervals are quantiles of simulated paths, so they need not be symmetric. Beyond the observed
    values they allow for the estimates' error. Output is labelled if the model's input was. It
    prints as a table.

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

    def _over_paths(self, statistic: Callable[..., Any]) -> FloatArray:
        """A statistic of the paths, taken a few periods at a time since it may copy its input."""
        blocks = path_blocks(len(self._mean), self._paths[:, 0].size)
        return np.concatenate([statistic(self._paths[:, block]) for block, _ in blocks], axis=-2)

    def _spread(self) -> FloatArray:
        return self._over_paths(partial(np.std, axis=0))

    def _mean_and_spread(self, steps: int) -> tuple[FloatArray, FloatArray]:
        """Those of the last `steps` that are predicted. Without paths the spread is zero."""
        mean = self._mean[-steps:]
        return mean, self._spread()[-steps:] if len(self._paths) else np.zeros_like(mean)

    @property
    def var_pred_mean(self) -> Any:
        """The variance of the prediction error."""
        return self._shaped(self._spread() ** 2)

    @property
    def se_mean(self) -> Any:
        """The standard deviation of the prediction error."""
        return self._shaped(self._spread())

    def _bounds(self, alpha: float) -> FloatArray:
        tail = _options.number(alpha, "alpha", 0, 1) / 2
        return self._over_paths(partial(np.quantile, q=[tail, 1 - tail], axis=0))

    def conf_int(self, alpha: float = 0.05) -> Any:
        """
        The lower and upper limits; in a system, of each series in turn.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals.
        """
        values = self._bounds(alpha).transpose(1, 2, 0).reshape(len(self._mean), -1)
        if not self._labelled:
            return values
        suffixes = [""] if len(self._names) == 1 else [f" {name}" for name in self._names]
        columns = [side + suffix for suffix in suffixes for side in ("lower", "upper")]
        return pd.DataFrame(values, self.row_labels, columns)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """
        The mean, its error and its interval; in a system, under each series' name.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals.
        """
        values = np.stack([self._mean, self._spread(), *self._bounds(alpha)], axis=-1)
        return by_series(values, self.row_labels, self._names, [*_COLUMNS])

    def summary(self, alpha: float = 0.05) -> Summary:
        """
        `summary_frame` as a table, with ``as_latex`` and ``save``.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals.
        """
        heads = ["mean", "std err", "lower", "upper"]
        frame = self.summary_frame(alpha)
        frame = frame.rename(columns=dict(zip(_COLUMNS, heads, strict=True)), level=-1)
        note = (
            f"{100 * (1 - alpha):g}% intervals from {len(self._paths):,} simulated paths, whose "
            "forecasts allow for the estimates' error."
        )
        return Summary(f"Predictions of {', '.join(self._names)}", [labelled_table(frame)], [note])

    __repr__ = Printable.__str__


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


def _position(sample: Sample, nobs: int, key: Any, name: str, last: bool = False) -> int:
    """The row that `key` names. An integer is a position, as in statsmodels, and anything
    else is a label. Of a label's several rows it is the first, or else the `last`."""
    too_large = isinstance(key, (int, np.integer)) and key > nobs + _options.MAX_STEPS
    if isinstance(key, (int, np.integer)) and not (too_large and is_dated(sample.index)):
        row = _options.integer(key, name, -nobs, nobs + _options.MAX_STEPS)
        return row + nobs if row < 0 else row
    for ahead in (400, 2000, _options.MAX_STEPS):
        labels = _extended_labels(sample, ahead)
        rows = rows_at(labels, key)
        if rows is None and not isinstance(key, tuple):
            break
        # A year or month may go on beyond these labels. A holiday gives the row next to it.
        if rows is None or not 0 < rows.stop < len(labels.rows):
            continue
        if rows or is_dated(labels.rows):
            return rows.stop - 1 if last else rows.start
    raise ValueError(f"{name} {key!r} is neither a label of the sample nor a date after it.")


def _extended_labels(sample: Sample, count: int) -> Labels:
    return labels_for(sample, sample.calendar.take(slice(0, 0)), count)


def warn_of_dates(sample: Sample, **options: Any) -> None:
    """Warn if an integer that is taken as a position or count is also one of the sample's dates."""
    if not is_time(sample.index) or (is_dated(sample.index) and not sample.spelling):
        return
    for name, number in options.items():
        if not isinstance(number, (int, np.integer)) or number < sample.nobs:
            continue
        if position(_extended_labels(sample, 200)._replace(index_out=None), number) is not None:
            reading = "a number of periods" if name == "steps" else "a position"
            _options.warn(f"{name}={number} is taken as {reading}. Write a date as text.")


def span(
    sample: Sample, nobs: int, rows: slice, start: Any, end: Any, dynamic: Any
) -> tuple[int, int, int]:
    """The first and last position to predict, by default the last of the fitted `rows`, and the
    first whose value is not used. `sample` may run past the `nobs` observed rows."""
    first = _position(sample, nobs, start, "start")
    last = max(rows.stop - 1, first)
    if end is not None:
        last = _position(sample, nobs, end, "end", last=True)
    if last < first:
        raise ValueError("end lies before start.")
    if dynamic is None or isinstance(dynamic, (bool, np.bool_)):
        origin = first if dynamic else rows.stop
    elif isinstance(dynamic, (int, np.integer)) and dynamic <= last - first + 1:
        origin = first + _options.integer(dynamic, "dynamic", 0, last - first + 1)
    elif isinstance(dynamic, (int, np.integer)):
        found = position(sample.calendar, dynamic) if is_time(sample.index) else None
        if found is None:
            raise ValueError(f"dynamic={dynamic} lies beyond end; give an offset or a date.")
        origin = found
    else:
        origin = _position(sample, nobs, dynamic, "dynamic")
    return first, last, min(max(origin, rows.start), rows.stop)


def horizon(sample: Sample, steps: Any) -> tuple[int, Any]:
    """The start and end of a forecast of so many `steps`, or up to that date."""
    nobs = sample.nobs
    if not isinstance(steps, (int, float, np.number)):
        return nobs, steps
    if steps > _options.MAX_STEPS and position(_extended_labels(sample, 2000), steps) is not None:
        return nobs, str(steps)
    warn_of_dates(sample, steps=steps)
    return nobs, nobs - 1 + _options.integer(steps, "steps", 1, _options.MAX_STEPS)


def labelled(dynamics: Dynamics, first: int, mean: FloatArray, paths: FloatArray) -> Prediction:
    sample, rows = dynamics.sample, slice(first, first + len(mean))
    labels = pd.RangeIndex(sample.nobs)[rows] if sample.index is None else sample.row_labels[rows]
    return Prediction(mean, paths, labels, dynamics.names, sample.index is not None)


def _mean_path(
    dynamics: Dynamics, origin: int, steps: int, errors: str, reps: int, rng: np.random.Generator
) -> FloatArray:
    total = np.zeros((steps, len(dynamics.names)))
    for _, count in path_blocks(reps, total.size):
        shocks = dynamics.shocks.draw(errors, count, steps, rng, origin)
        if count > 1:  # makes the mean of linear dynamics exact
            shocks -= shocks.mean(axis=0)
            shocks *= math.sqrt((1 - 1 / reps) / (1 - 1 / count))
        starts, uniforms = np.full(count, origin), rng.random((count, steps))
        total += dynamics.recursion.paths(starts, shocks, uniforms).sum(axis=0)
    return total / reps


def _draw_paths(
    paths: FloatArray, mean: FloatArray, drawn: Drawn, origin: int, errors: str,
    rng: np.random.Generator,
) -> None:  # fmt: skip
    """Fill in the `paths`, a few from each fit. A fit is drawn again if it fails, or if its paths
    stray so much further from the `mean` than the others' that they would decide the variance."""
    blocks = path_blocks(len(paths), paths[0].size, least=min(_FITS, len(paths) // 5))
    squares, wanted = np.full((len(blocks), mean.shape[1]), np.inf), np.arange(len(blocks))
    for _ in range(_ROUNDS):
        for number in wanted:
            block, count = blocks[number]
            with suppress(ValueError):
                fit = drawn(rng)
                shocks = fit.shocks.draw(errors, count, len(mean), rng, origin)
                uniforms = rng.random((count, len(mean)))
                paths[block] = fit.recursion.paths(np.full(count, origin), shocks, uniforms)
                squares[number] = ((paths[block] - mean) ** 2).mean(axis=(0, 1))
        strays = squares > _STRAYING**2 * np.median(squares, axis=0)
        if not len(wanted := np.flatnonzero((strays | np.isinf(squares)).any(axis=1))):
            return
    if np.isinf(squares).any():
        raise ValueError(
            "Nearly all the fits that the data allow explode, so there are no intervals. Use fewer "
            "steps, or forecast() for the mean."
        )


def predict(
    dynamics: Dynamics, first: int, last: int, origin: int, errors: str, reps: int,
    rng: np.random.Generator, drawn: Drawn | None = None,
) -> Prediction:  # fmt: skip
    """Predict one step at a time up to `origin`, and by simulation from there. The paths behind the
    intervals follow fits that are `drawn`; without those there are no intervals."""
    intervals = drawn is not None
    rows, recursion, size = dynamics.rows, dynamics.recursion, len(dynamics.names)
    inside, steps = np.arange(max(first, rows.start), min(last + 1, origin)), last + 1 - origin
    drawn_inside = len(inside) if intervals else 0
    reps = check_size(reps, (max(steps, 0) + drawn_inside) * size)
    begin = min(first, origin)
    mean = np.full((last + 1 - begin, size), np.nan)
    paths = np.full((reps if intervals else 0, *mean.shape), np.nan)
    mean[inside - begin] = dynamics.fitted.reshape(-1, size)[inside - rows.start]
    if steps > 1:
        mean[origin - begin :] = _mean_path(dynamics, origin, steps, errors, reps, rng)
    if steps > 0:
        means, weights = recursion.one_step(origin)
        mean[origin - begin] = weights @ means
    if steps > 0 and drawn is not None:
        ahead = slice(origin - begin, None)
        _draw_paths(paths[:, ahead], mean[ahead], drawn, origin, errors, rng)
    for block, count in path_blocks(reps, drawn_inside * size) if drawn_inside else ():
        starts = np.tile(inside, count)
        shocks = dynamics.shocks.draw(errors, len(starts), 1, rng, starts)
        values = recursion.paths(starts, shocks, rng.random((len(starts), 1)))
        paths[block, inside - begin] = values.reshape(count, len(inside), -1)
    return labelled(dynamics, first, mean[first - begin :], paths[:, first - begin :])
