"""Predictions with intervals from simulated paths."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._arrays import FloatArray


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


def by_series(
    values: FloatArray, index: pd.Index, names: list[str], columns: list[str]
) -> pd.DataFrame:
    """A frame of (rows, series, columns), with an outer column level for several series."""
    labels = columns if len(names) == 1 else pd.MultiIndex.from_product([names, columns])
    return pd.DataFrame(values.reshape(len(index), -1), index, labels)
