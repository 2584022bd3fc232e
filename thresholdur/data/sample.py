"""A model's data, once they have been read."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._types import Columns, FloatArray, IndexArray
from .calendars import label
from .lookup import ONE_BREAK, position
from .spellings import Labels
from .values import DOUBLE, is_deterministic

REGRESSOR_ROLES = ("exog", "fixed", "fixed_long_run")
RENAMED_FIELDS = {"shown": "index_out", "foreseen": "exog_given"}  # since saved format 2


@dataclass(frozen=True)
class Sample:
    """Finite float64 data in time order. Positions count rows of `endog`."""

    endog: FloatArray  # (n,), or (n, m) for a system
    exog: FloatArray  # (n, k), with k possibly 0; NaN before `exog_start`
    threshold_var: FloatArray | None  # its first value is at position `threshold_start`
    index: pd.Index | None
    endog_names: tuple[str, ...]
    exog_names: tuple[str, ...] = ()
    threshold_name: str = ""
    exog_start: int = 0
    threshold_start: int = 0
    dropped: int = 0
    after_dropped: tuple[int, ...] = ()  # the rows that follow one that was dropped
    precision: float = DOUBLE  # the machine epsilon of the coarsest of endog and exog, as given
    threshold_precision: float = DOUBLE
    rounding: float = 0.0  # the noise that storage alone leaves in a value of endog
    kept: IndexArray | None = None  # the positions that remain, if unlabelled data lost rows
    spelling: str = ""  # this, `index_out` and `time` are those of Labels
    index_out: pd.Index | None = None
    time: tuple[Hashable, ...] | None = None
    drops: bool = False  # whether rows with missing values are dropped
    elapsed: int = 0  # rows by which a time trend has run on, under estimates from another sample
    # If rows were moved or lost: how many the data had as given, and where each of ours was.
    given: tuple[int, IndexArray] | None = None
    weights: FloatArray | None = None  # as in WLS; a fit has them, and never a model
    fixed: FloatArray | None = None  # controls of the short run; NaN before `fixed_start`
    fixed_names: tuple[str, ...] = ()
    fixed_start: int = 0
    fixed_long_run: FloatArray | None = None
    fixed_long_run_names: tuple[str, ...] = ()
    dummies: tuple[str, ...] = ()  # the columns of exog that are deterministic
    seasons: IndexArray | None = None  # each row's season, from 0 to `period` - 1
    period: int = 0
    # The coefficients and intercept by which a system's series are known to make threshold_var.
    threshold_filter: tuple[FloatArray, float] | None = None
    exog_given: bool = False  # in a system's forecast, whether its regressors' path is given

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({RENAMED_FIELDS.get(name, name): value for name, value in state.items()})

    @property
    def nobs(self) -> int:
        return len(self.endog)

    def rows(self, history: int, delay: int = 0) -> slice:
        """The rows that have `history` earlier rows, their regressors and their regime."""
        delayed = 0 if self.threshold_var is None else self.threshold_start + delay
        first = max(history, self.exog_start, self.fixed_start, delayed)
        return slice(first, max(self.nobs, first))

    def columns(self, role: str) -> Columns:
        """The names and values of one role's columns: exog, fixed or fixed_long_run."""
        names = getattr(self, f"{role}_names")
        return [*zip(names, getattr(self, role).T, strict=True)] if names else []

    @property
    def stochastic_names(self) -> tuple[str, ...]:
        return tuple(name for name in self.exog_names if name not in self.dummies)

    @property
    def stochastic(self) -> FloatArray:
        """The columns of exog that are not dummies."""
        return self.exog[:, ~np.isin(self.exog_names, self.dummies)] if self.dummies else self.exog

    @property
    def categorical(self) -> list[str]:
        """The dummies that are so by their type, and not by their values."""
        columns = self.dummy_columns
        return [name for name, values in columns if not is_deterministic(values[self.exog_start :])]

    @property
    def dummy_columns(self) -> Columns:
        return [column for column in self.columns("exog") if column[0] in self.dummies]

    @property
    def season_names(self) -> list[str]:
        return [f"s({j},{self.period})" for j in range(2, self.period + 1)]

    @property
    def season_columns(self) -> Columns:
        """Dummies for all seasons but the first. They are centred, and so bring no constant."""
        names = enumerate(self.season_names, 1)
        return [(name, (self.seasons == j) - 1 / self.period) for j, name in names]

    @property
    def long_run_columns(self) -> Columns:
        """The columns of a long-run relation other than its trend and exog."""
        return self.columns("fixed_long_run") + self.season_columns

    @property
    def deterministic_columns(self) -> Columns:
        """The dummies in exog, and the `long_run_columns`."""
        return self.dummy_columns + self.long_run_columns

    @property
    def short_run_columns(self) -> Columns:
        return self.columns("fixed") + self.season_columns

    def regressors_in(self, rows: Any) -> dict[str, Any]:
        """Every field that has a regressor's value for each row, on these `rows`."""
        fields = {name: getattr(self, name) for name in (*REGRESSOR_ROLES, "seasons")}
        return {name: values[rows] for name, values in fields.items() if values is not None}

    def without(self, regressors: list[tuple[str, str]]) -> Sample:
        """The sample without these `regressors`, each given by its role and name."""
        dummies = tuple(name for name in self.dummies if ("exog", name) not in regressors)
        fields: dict[str, Any] = {"dummies": dummies}
        for role in {role for role, _ in regressors}:
            own = getattr(self, f"{role}_names")
            kept = [j for j, name in enumerate(own) if (role, name) not in regressors]
            fields[role] = getattr(self, role)[:, kept] if kept or role == "exog" else None
            fields[f"{role}_names"] = tuple(own[j] for j in kept)
        return replace(self, **fields)

    def sqrt_weights(self, rows: slice = slice(None)) -> FloatArray | None:
        """The square roots of the weights of `rows`, by which least squares multiplies them."""
        return None if self.weights is None else np.sqrt(self.weights[rows])

    @property
    def calendar(self) -> Labels:
        """Each row's date or label, or its position in the data as given."""
        if self.index is not None:
            return Labels(self.index, self.spelling, self.index_out, self.time)
        return Labels(pd.RangeIndex(self.nobs) if self.kept is None else pd.Index(self.kept))

    @property
    def row_labels(self) -> pd.Index:
        """Each row's label as the user knows it."""
        return self.calendar.rows if self.index_out is None else self.index_out

    def delayed(self, delay: int, rows: slice) -> FloatArray:
        """The threshold variable `delay` periods before each of `rows`."""
        assert self.threshold_var is not None
        shift = delay + self.threshold_start
        return self.threshold_var[rows.start - shift : rows.stop - shift]

    def date(self, position: int) -> str:
        """A row's date or label, as people write it."""
        return label(self.calendar.rows[position])

    def break_row(self, date: Any, name: str, side: int = 0) -> int:
        """The first (`side` 0) or last (-1) row of the one `date` that an option names."""
        found = position(self.calendar, date, side)
        parts = isinstance(date, tuple) and self.row_labels.nlevels != len(date)
        # A tuple may be one date, as (year, quarter), but then it has one year.
        years = len(re.findall(r"(?<!\d)[12]\d{3}(?!\d)", str(date)))
        if (parts and found is None) or (years > 1 and (parts or found is None)):
            raise ValueError(ONE_BREAK)
        if found is None:
            span = " to ".join(self.date(end) for end in (0, self.nobs - 1))
            kind = "position" if self.index is None else "label"
            raise ValueError(
                f"{name} {date!r} is outside the sample, or between two rows: give a row's {kind}, "
                f"from {span}."
            )
        return found

    def labels(self, rows: slice) -> pd.Index | None:
        if self.index is None:
            return None
        return self.row_labels if rows == slice(None) else self.row_labels[rows]

    def labelled(self, values: Any, rows: slice, name: str | None = None) -> Any:
        """A value for each of `rows`, dated if the input was."""
        index = self.labels(rows)
        return values if index is None else pd.Series(values, index, name=name, copy=True)

    def outline(self) -> Sample:
        """The names and shapes, without any row."""
        return replace(
            self.window(0, 0),
            **self.regressors_in(np.arange(0)),
            endog=np.empty((0, *self.endog.shape[1:])),
            threshold_var=None if self.threshold_var is None else np.empty(0),
            index=None if self.index is None else pd.RangeIndex(0),
            index_out=None,
        )

    def window(self, start: int, stop: int) -> Sample:
        """Rows start..stop, with what was known of the threshold variable by then."""
        known = self.threshold_var
        return replace(
            self,
            **self.regressors_in(slice(start, stop)),
            endog=self.endog[start:stop],
            threshold_var=None if known is None else known[: max(stop - self.threshold_start, 0)],
            index=None if self.index is None else self.index[start:stop],
            index_out=None if self.index_out is None else self.index_out[start:stop],
            kept=np.arange(start, stop) if self.kept is None else self.kept[start:stop],
            exog_start=max(self.exog_start - start, 0),
            fixed_start=max(self.fixed_start - start, 0),
            threshold_start=self.threshold_start - start,
            given=None,
            after_dropped=tuple(row - start for row in self.after_dropped if start < row < stop),
            weights=None if self.weights is None else self.weights[start:stop],
        )


class Removed:
    """Stands in for a sample after ``remove_data``: it has the names, and refuses all else."""

    MESSAGE = "The data were removed by remove_data(); fit the model again for this."

    def __init__(self, rest: Sample) -> None:
        self.rest = rest

    def __getattr__(self, name: str) -> Any:
        if name.endswith("_names") or name in ("dummies", "threshold_name"):
            return getattr(self.rest, name)
        raise AttributeError(name) if name.startswith("_") else ValueError(self.MESSAGE)
