"""What a model was fitted to, and how it understands a later input."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._types import FloatArray, IndexArray
from ..calendars import is_time
from ..dates import as_frame, as_table, is_foreign_table
from ..formulas.formula import Formula
from ..reading import ROLES
from ..sample import Sample
from ..spellings import Labels

_RAW_CURE = "pass a frame of the raw columns"


@dataclass(frozen=True)
class Source:
    """What a model was fitted to, and reads later rows by."""

    sample: Sample
    formula: Formula | None

    def names(self, role: str) -> tuple[str, ...]:
        sample = self.sample
        if role == "threshold_var":
            return (sample.threshold_name,) * (sample.threshold_var is not None)
        return getattr(sample, f"{role}_names")

    def computes(self, role: str) -> bool:
        """Whether the role has an expression."""
        return self.formula is not None and role in self.formula.texts

    @property
    def roles(self) -> list[str]:
        return [role for role in ROLES if self.names(role)]

    @property
    def dates(self) -> Labels | None:
        """What later labels are read like."""
        return self.sample.calendar if is_time(self.sample.index) else None

    def values(self, role: str) -> FloatArray:
        """On the sample's rows, with a column for each name."""
        sample = self.sample
        if role != "threshold_var" and self.names(role):
            return getattr(sample, role).reshape(sample.nobs, -1)
        values = np.full((sample.nobs, len(self.names(role))), np.nan)
        if sample.threshold_var is not None and values.size:
            own = sample.threshold_var[max(-sample.threshold_start, 0) :]
            values[max(sample.threshold_start, 0) :][: len(own), 0] = own
        return values

    @cached_property
    def frame_rows(self) -> IndexArray:
        """Where the sample's rows are in the formula's frame."""
        return self.raw.index.get_indexer(self.sample.calendar.rows)

    @property
    def raw(self) -> pd.DataFrame:
        assert self.formula is not None
        return self.formula.frame

    def known(self, role: str, raw: bool) -> pd.DataFrame:
        if raw:
            return self.raw.iloc[self.frame_rows].reset_index(drop=True)
        return pd.DataFrame(self.values(role), columns=self.names(role))

    def is_raw(self, role: str, data: Any) -> bool:
        """Whether a forecast's input holds the formula's columns, and not its terms."""
        if self.formula is None or not isinstance(data, (pd.Series, pd.DataFrame)):
            return False
        if isinstance(data, pd.Series):  # terms that were appended leave no raw values to follow
            last = self.raw.iloc[self.frame_rows[-1]]
            return data.name in self.raw and bool(pd.notna(last[data.name]))
        columns = set(data.columns)
        return bool(columns & set(self.raw.columns) or not columns & set(self.names(role)))

    def raw_frames(self, given: dict[str, Any]) -> list[str]:
        """The roles beside endog that are given as a frame of what their expressions use."""
        return [
            role
            for role, data in given.items()
            if role != "endog"
            and isinstance(data, pd.DataFrame)
            and self.formula is not None
            and set(self.formula.columns_of(role)) & set(data.columns)
            and not set(self.names(role)) <= set(data.columns)
        ]

    def misread(self, role: str, data: Any, values: FloatArray, terms: FloatArray) -> str | None:
        """Why a Series that is named as a raw column is not the term, whose values are known."""
        names = self.names(role)
        if not isinstance(data, pd.Series) or data.name in names or data.name not in self.raw:
            return None
        both = ~np.isnan(values + terms)
        if not both.any() or np.isclose(values, terms, rtol=1e-4)[both].mean() > 0.8:
            return None
        return f"{role} is read as values of {names[0]}, and is not those; {_RAW_CURE}."

    def is_raw_frame(self, endog: Any) -> bool:
        """Whether new observations come as one frame of the formula's columns."""
        framed = isinstance(endog, (pd.DataFrame, Mapping)) or is_foreign_table(endog)
        return framed and self.is_raw("endog", as_frame(endog))

    def without_raw_values(self, sample: Sample) -> Formula | None:
        """The formula for a `sample` that was given as its terms."""
        if self.formula is None or sample.index is None:
            return None
        terms, frame = Source(sample, None), self.raw.iloc[:0].reindex(sample.index)
        for role in ROLES:
            for name, values in zip(self.names(role), terms.values(role).T, strict=False):
                if name in frame:  # a term that is a plain column
                    frame[name] = values
        return self.formula.on(frame)

    def require_columns(self, frame: pd.DataFrame, roles: list[str]) -> None:
        assert self.formula is not None
        used = dict.fromkeys(name for role in roles for name in self.formula.columns_of(role))
        if absent := [name for name in used if name not in frame]:
            raise ValueError(f"The new data lack {', '.join(absent)}, which the formula uses.")

    def check_reading(
        self, role: str, values: FloatArray, raw: bool, follows: bool = True
    ) -> str | None:
        """Why one column's values make sense only under the other reading, if they do."""
        if self.formula is None or len(self.names(role)) != 1 or np.isnan(values).all():
            return None
        columns = self.formula.columns_of(role)
        if len(columns) != 1 or self.raw[columns[0]].dtype.kind != "f":
            return None
        readings = self.values(role)[:, 0], self.raw[columns[0]].to_numpy()[self.frame_rows]
        ours, other = (_misfit(values, past, follows) for past in readings[:: -1 if raw else 1])
        if not (ours > 2 and other < max(1, ours / 10)):
            return None
        term, column = self.names(role)[0], columns[0]
        taken, seems, cure = (column, term, "pass an array") if raw else (term, column, _RAW_CURE)
        read = f"{role} is read as values of {taken}"
        return f"{read}, but looks like values of {seems}; for that, {cure}."


def _misfit(values: FloatArray, past: FloatArray, follows: bool) -> float:
    """The jump from the last value, in units of the largest so far; or for rows that do not follow,
    how far their median lies outside the range."""
    values, past = values[~np.isnan(values)], past[~np.isnan(past)]
    if len(past) < 2 or not np.ptp(past):
        return math.inf
    if follows:
        return float(abs(values[0] - past[-1]) / np.abs(np.diff(past)).max())
    centre = np.median(values)
    return float(2 * abs(centre - np.clip(centre, past.min(), past.max())) / np.ptp(past))


def as_input(data: Any, role: str, source: Source) -> Any:
    """As a table. A lone number is one row, and so is one value for each of several columns."""
    names = source.names(role)
    named = not all(re.fullmatch(rf"{ROLES[role]}\d*", name) for name in names)
    if isinstance(data, Mapping) or (is_foreign_table(data) and (named or source.formula)):
        return as_frame(data)
    data = as_table(np.atleast_1d(data) if np.isscalar(data) else data, role)
    if isinstance(data, pd.Series) and data.index.inferred_type == "string":
        columns = [*names, *(() if source.formula is None else source.raw.columns)]
        if data.index.isin(columns).any():
            return pd.DataFrame([data])
    one_row = len(names) > 1 and isinstance(data, np.ndarray) and data.shape == (len(names),)
    return data[None] if one_row else data


def in_order(data: Any, role: str, names: tuple[str, ...]) -> Any:
    """With named columns as the model has them."""
    if not isinstance(data, pd.DataFrame):
        return data
    if set(names) <= set(map(str, data.columns)):
        return data.rename(columns=str)[list(names)]
    if len(names) > 1 and not isinstance(data.columns, pd.RangeIndex):
        raise ValueError(f"{role} needs the columns {', '.join(names)}; got {list(data.columns)}.")
    return data
