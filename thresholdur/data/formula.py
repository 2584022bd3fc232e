"""Formulas: patsy for the regressors, plain expressions for the left side and the threshold."""

from __future__ import annotations

import ast
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import patsy
from patsy import builtins as patsy_builtins

from .. import _options
from . import dates
from .values import DOUBLE, looks_numeric, to_float

_QUOTED = re.compile(r"""Q\((["'])((?:(?!\1).)*)\1\)""")


def lag(values: Any, periods: int = 1) -> pd.Series:
    """`values` as they were `periods` rows earlier."""
    periods = _options.integer(periods, "The k of lag(x, k) and diff(x, k)", 0, _options.MAX_STEPS)
    series = values if isinstance(values, pd.Series) else pd.Series(values)
    return series.shift(periods)


def diff(values: Any, periods: int = 1) -> pd.Series:
    """The change in `values` over `periods` rows."""
    return values - lag(values, periods)


_HELPERS = {"np": np, **{name: getattr(patsy_builtins, name) for name in patsy_builtins.__all__}}


def as_environment(eval_env: Any, depth: int) -> patsy.EvalEnvironment:
    """The names a formula may use; an integer counts frames from `depth` above our caller."""
    if isinstance(eval_env, Mapping):
        return patsy.EvalEnvironment([eval_env])
    return patsy.EvalEnvironment.capture(eval_env, reference=depth + 1)


@dataclass(frozen=True)
class Formula:
    """A model's expressions with the columns they use, so that new rows can be evaluated too."""

    text: str
    threshold_text: str | None
    system: bool
    frame: pd.DataFrame
    outside: dict[str, Any] = field(default_factory=dict, compare=False)  # the caller's names

    @classmethod
    def read(
        cls, text: Any, data: Any, threshold_text: str | None, system: bool, env: Any
    ) -> Formula:
        if not isinstance(text, str) or text.count("~") > 1 or not text.split("~")[0].strip():
            raise ValueError(f"A formula is text such as 'y ~ x' or 'y'; got {text!r}.")
        frame = as_frame(data)
        source = f"{text} {threshold_text or ''}"
        names = {*re.findall(r"[^\W\d]\w*", source), *(q[1] for q in _QUOTED.findall(source))}
        names |= {side.strip() for side in (text.split("~")[0], threshold_text or "")}
        columns = frame.loc[:, [name in names for name in frame.columns]].copy()
        if not columns.columns.is_unique:
            raise ValueError(f"data has several columns of one name: {list(columns.columns)}.")
        outside = {}
        for name in sorted(names - set(columns) - {"lag", "diff"}):
            value = env.namespace.get(name)
            is_column = isinstance(value, (pd.Series, np.ndarray, list))
            if is_column and np.shape(value) == (len(frame),):
                columns[name] = value  # so that it is sorted with the rest
            elif value is not None:
                outside[name] = value
        return cls(text, threshold_text, system, _clean(columns, text), outside)

    def __getstate__(self) -> dict[str, Any]:
        """With the caller's numbers and strings; functions and modules cannot be saved."""
        plain = {k: v for k, v in self.outside.items() if isinstance(v, (int, float, str))}
        return {**self.__dict__, "outside": plain}

    def with_rows(self, data: Any) -> Formula:
        """The same expressions on other data."""
        frame = as_frame(data)
        return replace(self, frame=_clean(frame.reindex(columns=self.frame.columns), self.text))

    @property
    def has_intercept(self) -> bool:
        return patsy.INTERCEPT in self._terms()

    def endog(self) -> pd.Series | pd.DataFrame:
        left = self.text.split("~")[0].strip()
        if not self.system:
            return self._evaluate(left)
        return pd.concat([self._evaluate(part) for part in _summands(left)], axis=1)

    def threshold_var(self) -> pd.Series | None:
        return None if self.threshold_text is None else self._evaluate(self.threshold_text.strip())

    def exog(self, trained_on: Formula | None = None) -> pd.DataFrame | None:
        """The regressors, with categories and centring learnt from `trained_on`."""
        if not [term for term in self._terms() if term != patsy.INTERCEPT]:
            return None
        keep_rows = patsy.NAAction(NA_types=[])
        description = patsy.ModelDesc([], self._terms())
        try:
            design = patsy.dmatrix(description, (trained_on or self).frame, self._env(), keep_rows)
            if trained_on is not None:
                design = patsy.dmatrix(design.design_info, self.frame, NA_action=keep_rows)
        except patsy.PatsyError as error:
            raise ValueError(f"The formula {self.text!r} cannot be evaluated. {error}") from error
        names = [_plain_name(name) for name in design.design_info.column_names]
        frame = pd.DataFrame(np.asarray(design), self.frame.index, names)
        return frame.drop(columns="Intercept", errors="ignore")

    def _terms(self) -> list[patsy.Term]:
        try:
            return patsy.ModelDesc.from_formula(self.text.partition("~")[2] or "1").rhs_termlist
        except patsy.PatsyError as error:
            raise ValueError(f"The formula {self.text!r} cannot be parsed. {error}") from error

    def _env(self) -> patsy.EvalEnvironment:
        return patsy.EvalEnvironment([{"lag": lag, "diff": diff}, self.outside, _HELPERS])

    def _evaluate(self, expression: str) -> pd.Series:
        if expression in self.frame:
            return self.frame[expression]
        try:
            values = self._env().eval(expression, inner_namespace=dict(self.frame.items()))
        except (NameError, SyntaxError, TypeError) as error:
            raise ValueError(
                f"{expression!r} cannot be evaluated: {error}. Check the column names and that "
                'the columns hold numbers; write a name with spaces as Q("a name").'
            ) from error
        if np.shape(values) != (len(self.frame),):
            raise ValueError(f"{expression!r} must give one value for each row of data.")
        series = values if isinstance(values, pd.Series) else pd.Series(values)
        return series.set_axis(self.frame.index).rename(_plain_name(expression))


def as_frame(data: Any) -> pd.DataFrame:
    """The `data` of a formula, after a check of any dates that were left in a column."""
    if isinstance(data, pd.Series):
        data = data.to_frame()
    if not isinstance(data, (pd.DataFrame, Mapping)):
        raise ValueError(f"data must be a DataFrame or a dict; got {type(data).__name__}.")
    frame = pd.DataFrame(data)
    if frame.index.dtype.kind not in "iu" or dates.is_time(frame.index) or frame.empty:
        return frame
    column = frame.iloc[:, 0].dropna()
    kind = column.dtype.kind
    if kind == "M" or (kind in "OU" and dates.date_form(pd.Index(column))):
        labels = dates.read_labels(pd.Index(column), f"data[{column.name!r}]")
        if not (labels.is_monotonic_increasing and labels.is_unique):
            raise ValueError(
                f"The dates in column {column.name!r} are repeated or not in time order. Make them "
                f"the index, with data.set_index({column.name!r}), and the rows will be sorted."
            )
    return frame


def _clean(frame: pd.DataFrame, text: str) -> pd.DataFrame:
    """In time order, with numbers as floats. Other text is left for patsy as categories."""
    frame = dates.in_time_order(frame, "data").copy()
    for name, column in list(frame.items()):
        if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind in "bmM":
            continue
        if re.search(rf"\bC\(\s*{re.escape(str(name))}\b", text):
            continue
        if column.dtype.kind in "fiu" or looks_numeric(column) or column.isna().all():
            values, precision = to_float(column, str(name))
            frame[name] = values if precision == DOUBLE else values.astype(np.float32)
    return frame


def _summands(expression: str) -> list[str]:
    """The terms of a + b + c."""
    try:
        node = ast.parse(expression, mode="eval").body
    except SyntaxError:
        return [expression]
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add)):
        return [expression]
    left, right = (ast.get_source_segment(expression, side) for side in (node.left, node.right))
    return [*_summands(str(left)), str(right)]


def _plain_name(expression: str) -> str:
    quoted = _QUOTED.fullmatch(expression)
    return quoted[2] if quoted else expression


def by_row(values: Any, data: Any, name: str) -> pd.Series:
    """Values given in the row order of `data`, labelled and sorted like it."""
    index = pd.DataFrame(data).index
    if np.shape(values) not in ((len(index),), (len(index), 1)):
        raise ValueError(f"{name} must have one value for each of the {len(index)} rows of data.")
    return dates.in_time_order(pd.Series(np.ravel(values), index), name)
