"""Python expressions on a frame's columns. What is missing stays missing, and a transform such as
``center`` learns once."""

import ast
import operator
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import patsy.builtins

from ... import _options
from ..._types import FloatArray
from ..calendars import calendar_places

_COMPARISONS = {
    ast.Eq: "eq",
    ast.NotEq: "ne",
    ast.Lt: "lt",
    ast.LtE: "le",
    ast.Gt: "gt",
    ast.GtE: "ge",
}
# These functions carry a missing value along themselves, or are meant to see it.
_SEE_MISSING = {"lag", "diff", "shift", "rolling", "ewm", "expanding", "categorical", "I", "fillna"}
_SEE_MISSING |= {"ffill", "bfill", "isna", "isnull", "notna", "notnull", "isnan", "isfinite"}


PANEL_LEVELS = ("_unit", "_date")  # the names that mark a frame as a sorted panel
_ACROSS_ROWS = {
    "shift",
    "diff",
    "pct_change",
    "rolling",
    "ewm",
    "expanding",
    "cumsum",
    "ffill",
    "bfill",
}


def lag(values: Any, periods: int = 1) -> pd.Series:
    """`values` as they were `periods` rows earlier; in a panel, so many dates, in the same unit."""
    periods = _options.integer(periods, "The k of lag(x, k) and diff(x, k)", 0, _options.MAX_STEPS)
    series = values if isinstance(values, pd.Series) else pd.Series(values)
    series = series.astype("boolean") if series.dtype == bool else series
    if tuple(series.index.names) != PANEL_LEVELS:
        return series.shift(periods)
    unit, (codes, dates) = (
        series.index.get_level_values(0),
        series.index.get_level_values(1).factorize(True),
    )
    date = calendar_places(dates)[codes]
    now, earlier = (pd.MultiIndex.from_arrays([unit, date - k]) for k in (0, periods))
    return series.set_axis(now).reindex(earlier).set_axis(series.index)


def diff(values: Any, periods: int = 1) -> pd.Series:
    """The change in `values` over `periods` rows."""
    if getattr(values, "dtype", np.dtype(float)).kind == "b":
        values = pd.Series(values).astype("Float64").astype(float)
    return values - lag(values, periods)


class Categories(NamedTuple):
    """What ``C`` marks as categorical."""

    data: Any
    contrast: Any = None
    levels: Any = None


def categorical(data: Any, contrast: Any = None, levels: Any = None) -> Categories:
    inner = data if isinstance(data, Categories) else Categories(data)
    contrast = inner.contrast if contrast is None else contrast
    return Categories(inner.data, contrast, inner.levels if levels is None else levels)


_HELPERS = {"np": np, **{name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__}}
_HELPERS.update(C=categorical, lag=lag, diff=diff)
# Where one of these is called it is the function, though a column may have its name too.
_CALLED = {"C", "I", "Q", "lag", "diff", "center", "scale", "standardize"}


class _RouteCalls(ast.NodeTransformer):
    """Turns each call or comparison into ``_call(its number, function, arguments)``."""

    count = 0

    def _routed(
        self, function: ast.expr, args: list[ast.expr], keywords: list[ast.keyword]
    ) -> ast.Call:
        self.count += 1
        arguments = [ast.Constant(self.count), function, *args]
        return ast.Call(ast.Name("_call", ast.Load()), arguments, keywords)

    def visit_Call(self, node: ast.Call) -> ast.Call:
        self.generic_visit(node)
        if isinstance(node.func, ast.Name) and node.func.id in _CALLED:
            node.func.id = f"_{node.func.id}"
        return self._routed(node.func, node.args, node.keywords)

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        if len(node.ops) > 1 or type(node.ops[0]) not in _COMPARISONS:
            return node
        name = ast.Name("_operator", ast.Load())
        function = ast.Attribute(name, _COMPARISONS[type(node.ops[0])], ast.Load())
        return self._routed(function, [node.left, node.comparators[0]], [])


@lru_cache(maxsize=256)
def _compiled(expression: str) -> Any:
    tree = _RouteCalls().visit(ast.parse(expression.strip(), mode="eval"))
    return compile(ast.fix_missing_locations(tree), "<formula>", "eval")


class Evaluator:
    """Evaluates expressions. A stateful transform learns from the first frame that it sees."""

    def __init__(self, outside: Mapping[str, Any]) -> None:
        self._names = {**_HELPERS, **outside, "_operator": operator}
        for name in _CALLED:
            own = outside.get(name)
            self._names[f"_{name}"] = own if callable(own) else _HELPERS[name]
        self._states: dict[tuple[str, int], Any] = {}

    def __call__(self, expression: str, frame: pd.DataFrame) -> Any:
        if expression in frame:
            return frame[expression]
        names = {**self._names, **dict(frame.items())}
        names.update(_Q=names.__getitem__, _call=partial(self._call, expression, frame.index))
        try:
            return eval(_compiled(expression), names)
        except Exception as error:  # the caller's functions may raise anything
            raise ValueError(
                f"{expression!r} cannot be evaluated: {error}. Check the names of its columns and "
                "functions, and that the columns hold numbers; write a name with spaces or dots as "
                'Q("a name").'
            ) from error

    def _call(
        self,
        expression: str,
        index: pd.Index,
        number: int,
        function: Any,
        /,
        *args: Any,
        **kwargs: Any,
    ) -> Any:
        name, owner = getattr(function, "__name__", ""), getattr(function, "__self__", None)
        columns: list[Any] = [v for v in (owner, *args, *kwargs.values()) if _is_column(v, index)]
        if columns and tuple(index.names) == PANEL_LEVELS:
            if function in (lag, diff):
                args = (pd.Series(args[0]).set_axis(index), *args[1:])
            elif name in _ACROSS_ROWS:
                raise ValueError(f"{name} would run from one unit into the next; use lag or diff")
        if not columns or name in _SEE_MISSING:
            return function(*args, **kwargs)
        missing = np.column_stack([pd.isna(np.asarray(v)) for v in columns]).any(axis=1)
        transform = getattr(function, "__patsy_stateful_transform__", None)
        if transform is not None:
            args = tuple(_plain(v)[~missing] if _is_column(v, index) else v for v in args)
            if (expression, number) not in self._states:
                self._states[expression, number] = state = transform()
                state.memorize_chunk(*args, **kwargs)
                state.memorize_finish()
            values = self._states[expression, number].transform(*args, **kwargs)
            return _spread(values, ~missing, index)
        if _is_column(owner, index):
            function = getattr(_plain(owner), name)
        result = function(*map(_plain, args), **{k: _plain(v) for k, v in kwargs.items()})
        if not missing.any() or np.shape(result) != (len(index),):
            return result
        # A comparison with a missing value is unknown, and so is whatever follows from it.
        if getattr(result, "dtype", np.dtype(float)).kind == "b":
            return pd.Series(np.asarray(result), index, "boolean").mask(missing)
        unknown = [v.isna().to_numpy() for v in columns if v.dtype == "boolean"]
        if not unknown:
            return result
        return pd.Series(np.asarray(result), index).mask(np.any(unknown, axis=0))


def _is_column(value: Any, index: pd.Index) -> bool:
    return isinstance(value, (pd.Series, np.ndarray)) and value.shape[:1] == (len(index),)


def _plain(value: Any) -> Any:
    """A value in NumPy's types, which every function takes."""
    if not (isinstance(value, pd.Series) and hasattr(value.dtype, "numpy_dtype")):
        return value
    if value.dtype.kind == "b":
        return value.fillna(False).astype(bool)
    return value.astype(float) if value.dtype.kind in "iuf" else value


def _spread(values: Any, rows: np.ndarray, index: pd.Index) -> Any:
    """The `values` of some `rows` spread over all of `index`, with NaN in the others."""
    if rows.all():
        return values
    full = np.full((len(index), *np.shape(values)[1:]), np.nan)
    full[rows] = values
    return pd.Series(full, index) if full.ndim == 1 else full


def as_factor(values: Any) -> Categories | FloatArray:
    """Numbers, or the categories in text, truth values and what ``C`` marks."""
    marked = isinstance(values, Categories)
    factor = categorical(values)
    if np.ndim(factor.data) != 1:
        return np.asarray(factor.data, dtype=float)
    data = pd.Series(factor.data).reset_index(drop=True)
    if data.dtype.kind == "b" or pd.api.types.infer_dtype(data) == "boolean":
        return Categories(data, factor.contrast, factor.levels or [False, True])
    if data.dtype.kind in "iuf" and not marked:
        return data.to_numpy(dtype=float, na_value=np.nan)
    return factor._replace(data=data)


def with_levels(factor: Categories, rows: Any) -> Categories:
    """The factor with the levels that were asked for, or else those that occur in `rows`."""
    if factor.levels is not None:
        return factor
    seen = factor.data[rows].dropna()
    if isinstance(seen.dtype, pd.CategoricalDtype):
        return factor._replace(levels=list(seen.cat.remove_unused_categories().cat.categories))
    return factor._replace(levels=sorted(set(seen), key=lambda v: (isinstance(v, str), v)))


def design(
    terms: Sequence[patsy.Term], factors: Mapping[str, Categories | FloatArray]
) -> pd.DataFrame:
    """patsy's columns but the constant, with NaN where a factor is missing. An unknown level counts
    as the first. Terms of categories alone have the type category."""
    if "Intercept" in factors:
        raise ValueError("In a formula, 'Intercept' is the constant's name; rename that column.")
    data, missing = {}, {}
    for code, factor in factors.items():
        if isinstance(factor, Categories):
            values, missing[code] = factor.data.astype(object), factor.data.isna().to_numpy()
            values = values.where(values.isin(factor.levels), factor.levels[0])
            data[code] = patsy.builtins.C(values, factor.contrast, factor.levels)
        else:
            data[code] = factor
            missing[code] = np.isnan(factor).reshape(len(factor), -1).any(axis=1)
    matrix = patsy.dmatrix(patsy.ModelDesc([], terms), data, NA_action=patsy.NAAction(NA_types=[]))
    values, names, kinds = np.array(matrix), matrix.design_info.column_names, {}
    for term, columns in matrix.design_info.term_slices.items():
        for factor in term.factors:
            values[missing[factor.name()], columns] = np.nan
        only_categories = all(isinstance(factors[f.name()], Categories) for f in term.factors)
        if term.factors and only_categories:
            kinds.update(dict.fromkeys(names[columns], "category"))
    frame = pd.DataFrame(values, columns=names).iloc[:, 1 if patsy.INTERCEPT in terms else 0 :]
    return frame.astype(kinds) if kinds else frame
