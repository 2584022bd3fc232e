"""What a model was fitted to, and how it understands a later input."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ..._types import IndexArray
from ..dates import as_frame, as_table, is_foreign_table
from ..formulas.formula import Formula
from ..reading import ROLES, read_columns
from ..sample import Sample


@dataclass(frozen=True)
class Source:
    """What a model was fitted to, and reads later rows by. Where it has a formula, an input holds
    either the `raw` columns or the terms that are computed from them."""

    sample: Sample
    formula: Formula | None

    def names(self, role: str) -> tuple[str, ...]:
        if role != "threshold_var":
            return getattr(self.sample, f"{role}_names")
        return () if self.sample.threshold_var is None else (self.sample.threshold_name,)

    def computes(self, role: str) -> bool:
        """Whether the role has an expression."""
        return self.formula is not None and role in self.formula.texts

    def raw_names(self, role: str) -> list[str]:
        return [] if self.formula is None else self.formula.columns_of(role)

    @property
    def roles(self) -> list[str]:
        return [role for role in ROLES if self.names(role)]

    @property
    def raw(self) -> pd.DataFrame:
        assert self.formula is not None
        return self.formula.frame

    @cached_property
    def frame_rows(self) -> IndexArray:
        """Where the sample's rows are in the formula's frame."""
        return self.raw.index.get_indexer(self.sample.calendar.rows)

    def known(self, role: str, raw: bool = False) -> pd.DataFrame:
        """A role's values, or the `raw` columns, by position in the sample."""
        if raw:
            return self.raw.iloc[self.frame_rows].reset_index(drop=True)
        values = getattr(self.sample, role) if self.names(role) else np.empty((self.sample.nobs, 0))
        start = self.sample.threshold_start if role == "threshold_var" else 0
        return pd.DataFrame(values, range(start, start + len(values)), self.names(role))

    def tables(self, given: dict[str, Any]) -> dict[str, Any]:
        """The inputs that are given, as pandas objects or arrays."""
        return {role: self._table(data, role) for role, data in given.items() if data is not None}

    def _table(self, data: Any, role: str) -> Any:
        """One input as a table. A lone number is a row, as is a value for each of the columns."""
        names = self.names(role)
        named = not all(re.fullmatch(rf"{ROLES[role]}\d*", name) for name in names)
        if isinstance(data, Mapping) or (is_foreign_table(data) and (named or self.formula)):
            return as_frame(data)
        data = as_table(np.atleast_1d(data) if np.isscalar(data) else data, role)
        by_name = isinstance(data, pd.Series) and data.index.inferred_type == "string"
        if by_name and data.index.isin([*names, *(self.raw if self.formula else ())]).any():
            return pd.DataFrame([data])
        one_row = len(names) > 1 and isinstance(data, np.ndarray) and data.shape == (len(names),)
        return data[None] if one_row else data

    def is_raw(self, role: str, data: Any, forecast: bool = False) -> bool:
        """Whether an input holds raw columns. A frame does, unless its columns are unnamed or named
        as the terms. In a `forecast` so does a Series under a raw column's name, if there are raw
        values for it to follow."""
        if self.formula is None or isinstance(data, np.ndarray):
            return False
        if isinstance(data, pd.Series):
            named = forecast and data.name in self.raw
            return named and bool(pd.notna(self.raw[data.name].iloc[self.frame_rows[-1]]))
        if self.raw_names(role) and set(self.raw_names(role)) <= set(data.columns):
            return True
        terms = self.names(role) and set(self.names(role)) <= set(data.columns)
        return not (terms or isinstance(data.columns, pd.RangeIndex))

    def require_columns(self, frame: pd.DataFrame, roles: list[str]) -> None:
        used = dict.fromkeys(name for role in roles for name in self.raw_names(role))
        if absent := [name for name in used if name not in frame]:
            raise ValueError(f"The new data lack {', '.join(absent)}, which the formula uses.")

    def in_order(self, data: Any, role: str, renamed: bool = False) -> Any:
        """A Series or frame with its columns as the model has them: by name, or by position if they
        have no names or may be `renamed`. A name in another's place is refused."""
        names, frame = self.names(role), pd.DataFrame(data)
        labels = [*map(str, frame.columns)]
        if not names:
            raise ValueError(f"This model has no {role}; leave it out.")
        if set(names) <= set(labels):
            return data if data.ndim == 1 else frame.rename(columns=str)[list(names)]
        unnamed = renamed or len(names) == 1 or isinstance(frame.columns, pd.RangeIndex)
        if len(labels) != len(names) or not unnamed:
            raise ValueError(f"{role} needs the columns {', '.join(names)}; got {labels}.")
        # What is computed from a series keeps its name, so endog's may stand anywhere.
        others = {name for own in self.roles[1:] for name in self.names(own)}
        others -= {*self.raw_names(role), *(ROLES.values() if self.sample.index is None else ())}
        _options.check_places(role, labels, names, others)
        return data

    def require_reading(self, role: str, data: Any, raw: bool, follows: bool = True) -> None:
        """Refuse one column whose values make sense only under the other reading: as the raw ones
        behind a term, or the reverse. Those that `follow` the sample should start near its end."""
        if len(self.names(role)) != 1 or len(self.raw_names(role)) != 1 or not len(data):
            return
        (term,), (column,) = self.names(role), self.raw_names(role)
        if term == column or self.raw[column].dtype.kind != "f":
            return
        cure = "pass an array" if raw else "pass a frame of the raw columns"
        if not raw and getattr(data, "name", 0) == column and re.search(r"lag\(|shift\(", term):
            raise ValueError(
                f"{role} may hold {column} or {term}. For {column}, {cure}; for {term}, rename it."
            )
        values, misfits = pd.Series(read_columns(data, role)[0].values).dropna(), []
        for past in (self.known(role)[term].dropna(), self.known(role, True)[column].dropna()):
            if follows:  # the jump from the last value, in units of the largest so far
                misfits.append(abs(values[:1].mean() - past[-1:].mean()) / past.diff().abs().max())
            else:  # how far the median lies outside the range, in halves of it
                outside = max(past.min() - values.median(), values.median() - past.max(), 0)
                misfits.append(2 * outside / (past.max() - past.min()))
        taken, seems = (column, term) if raw else (term, column)
        ours, other = misfits[::-1] if raw else misfits
        if ours > 2 and other < max(1, ours / 10):
            raise ValueError(
                f"{role} is read as values of {taken}, but looks like values of {seems}; for that, "
                f"{cure}."
            )
