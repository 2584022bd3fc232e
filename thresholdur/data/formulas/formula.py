"""Formulas: patsy's language for the regressors, plain expressions for the other variables."""

from __future__ import annotations

import ast
import copy
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from itertools import accumulate
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ..._types import FloatArray
from ..calendars import is_time
from ..dates import Dated, comparable, in_time_order
from ..sample import REGRESSOR_ROLES
from ..values import DOUBLE, looks_numeric, to_float
from .expressions import Categories, Evaluator, as_factor, categorical, design, with_levels

_QUOTED = re.compile(r"""Q\((["'])((?:(?!\1).)*)\1\)""")
# patsy takes these names for numbers, unless they are masked.
_NUMBER_WORD, _MASK = re.compile(r"(?i)\b(inf|infinity|nan)\b"), "__name"


def _has_bar(code: str) -> bool:
    """Whether a factor has a | outside any brackets, which patsy would leave to Python."""
    bare = re.sub(r"""(["']).*?\1""", "", code)
    depths = accumulate((sign in "([{") - (sign in ")]}") for sign in bare)
    return any(sign == "|" and not depth for sign, depth in zip(bare, depths, strict=True))


def as_environment(eval_env: Any, depth: int) -> patsy.EvalEnvironment:
    """The names a formula may use; an integer counts frames from `depth` above our caller."""
    if isinstance(eval_env, Mapping):
        return patsy.EvalEnvironment([eval_env])
    return patsy.EvalEnvironment.capture(eval_env, reference=depth + 1)


@dataclass(frozen=True)
class Formula:
    """A model's expressions with the columns they use, so that new rows can be evaluated too.

    Transforms learn from the frame `learnt_on`, by default its own, and categories from the rows
    of that frame which are `used`.
    """

    text: str
    threshold_text: str | None
    system: bool
    frame: pd.DataFrame
    outside: dict[str, Any] = field(default_factory=dict, compare=False)  # the caller's names
    imports: dict[str, str] | None = None  # where to import the names that could not be saved
    learnt_on: pd.DataFrame | None = None
    used: np.ndarray | None = None
    fixed_texts: dict[str, str] | None = None  # the right sides of fixed and fixed_long_run

    @classmethod
    def read(
        cls, text: Any, table: Dated, given: pd.Index, others: dict[str, str], system: bool,
        env: Any,
    ) -> Formula:  # fmt: skip
        """Parse a formula for a `table` once labelled `given`. `others` are expressions by role."""
        if not isinstance(text, str) or text.count("~") > 1 or not text.split("~")[0].strip():
            raise ValueError(f"A formula is text such as 'y ~ x' or 'y'; got {text!r}.")
        others = {role: part.strip().removeprefix("~") for role, part in others.items()}
        names = set().union(*map(_names_in, [text, *others.values()]))
        columns = table.data.loc[:, [name in names for name in table.data.columns]].copy()
        if not columns.columns.is_unique:
            raise ValueError(f"data has several columns of one name: {list(columns.columns)}.")
        outside = {}
        for name in sorted(names - set(columns) - {"lag", "diff"}):
            value = aligned_with(env.namespace.get(name), table, given, name)
            if isinstance(value, pd.Series) and value.index.equals(columns.index):
                columns[name] = value
            elif value is not None:
                outside[name] = copy.deepcopy(value) if _is_plain(value) else value
        frame = _with_floats(columns, " ".join([text, *others.values()]))
        threshold_text = others.pop("threshold_var", None)
        return cls(text, threshold_text, system, frame, outside, fixed_texts=others or None)

    @property
    def texts(self) -> dict[str, str]:
        """The expressions of each role that has any."""
        left, _, right = self.text.partition("~")
        texts = {"endog": left, "exog": right, "threshold_var": self.threshold_text}
        return {role: text for role, text in texts.items() if text} | (self.fixed_texts or {})

    def __getstate__(self) -> dict[str, Any]:
        """Save the caller's constants; for functions and modules, only where they are found."""
        plain = {name: value for name, value in self.outside.items() if _is_plain(value)}
        places = {name: place for name, v in self.outside.items() if (place := _import_path(v))}
        return {**self.__dict__, "outside": plain, "imports": {**(self.imports or {}), **places}}

    def __deepcopy__(self, memo: Any) -> Formula:
        return self  # nothing in it is ever changed

    def on(self, frame: pd.DataFrame) -> Formula:
        """The same expressions on other rows, with what they have learnt."""
        learnt_on = self.frame if self.learnt_on is None else self.learnt_on
        return replace(self, frame=frame, learnt_on=learnt_on)

    def outline(self) -> Formula:
        """The text, without any data."""
        return Formula(self.text, self.threshold_text, self.system, pd.DataFrame())

    def own_columns(self, data: pd.DataFrame) -> pd.DataFrame:
        """The columns of `data` that the expressions use, as numbers where they were numbers."""
        frame = data.loc[:, data.columns.isin(self.frame.columns)].copy()
        for name, column in list(frame.items()):
            if self.frame[name].dtype.kind == "f":
                frame[name] = _as_numbers(column, str(name))
        return frame

    def columns_of(self, role: str) -> list[str]:
        """The raw columns behind a role."""
        names = _names_in(self.texts.get(role, ""))
        return [name for name in self.frame.columns if name in names]

    @property
    def threshold_from_endog(self) -> bool:
        """Whether the threshold variable is computed from nothing but the series that are modelled.
        One of two columns that make a series, as in ``y - x``, is not."""
        used, own = self.columns_of("threshold_var"), self.columns_of("endog")
        left = self.texts["endog"].strip()
        apart = len(own) <= (len(_summands(left)) if self.system else 1)
        return bool(used) and apart and set(used) <= set(own)

    @property
    def has_intercept(self) -> bool:
        return patsy.INTERCEPT in self._terms("exog")

    def _described(self, role: str) -> str:
        return f"The formula {self.text!r}" if role == "exog" else f"{role}={self.texts[role]!r}"

    def _terms(self, role: str) -> list[patsy.Term]:
        text = _NUMBER_WORD.sub(rf"\g<0>{_MASK}", self.texts.get(role, "1"))
        try:
            terms = patsy.ModelDesc.from_formula(text).rhs_termlist
        except patsy.PatsyError as error:
            problem = str(error).replace(_MASK, "")
            raise ValueError(f"{self._described(role)} cannot be parsed. {problem}") from error
        codes = [[factor.code.replace(_MASK, "") for factor in term.factors] for term in terms]
        if any(_has_bar(code) for own in codes for code in own):
            raise ValueError(
                f"{self._described(role)} has a |, as in R. Pass what follows it as fixed=, such "
                "as fixed='z', if the model takes controls. For a logical or, write I(a | b)."
            )
        return [patsy.Term(map(patsy.LookupFactor, own)) for own in codes]

    def _evaluate(self, expression: str) -> tuple[Any, Any]:
        """An expression's values on the frame that the formula learns from, and on its own."""
        found = {name: _imported(place) for name, place in (self.imports or {}).items()}
        evaluate = Evaluator({**{k: v for k, v in found.items() if v is not None}, **self.outside})
        learnt = evaluate(expression, self.frame if self.learnt_on is None else self.learnt_on)
        values = learnt if self.learnt_on is None else evaluate(expression, self.frame)
        if np.shape(categorical(values).data)[:1] != (len(self.frame),):
            raise ValueError(f"{expression!r} must give one value for each row of data.")
        return learnt, values

    def _series(self, expression: str) -> pd.Series:
        values = self._evaluate(expression)[1]
        if np.ndim(values) != 1:
            raise ValueError(f"{expression!r} must give one value for each row of data.")
        return pd.Series(values).set_axis(self.frame.index).rename(_plain_name(expression))

    def endog(self) -> pd.Series | pd.DataFrame:
        left = self.text.split("~")[0].strip()
        if not self.system:
            return self._series(left)
        return pd.concat([self._series(part) for part in _summands(left)], axis=1)

    def threshold_var(self) -> pd.Series | None:
        return None if self.threshold_text is None else self._series(self.threshold_text.strip())

    def terms(self, role: str, new_from: int | None = None) -> pd.DataFrame | None:
        """A role's values, if it has an expression."""
        if role in REGRESSOR_ROLES:
            return self.regressors(role, new_from)
        values = getattr(self, role)()
        return None if values is None else pd.DataFrame(values)

    def _factors(self, role: str) -> dict[str, tuple[Any, Any]]:
        codes = dict.fromkeys(f.name() for term in self._terms(role) for f in term.factors)
        return {code: tuple(map(as_factor, self._evaluate(code))) for code in codes}

    def missing_factors(self) -> dict[str, pd.DataFrame] | None:
        """By role, each factor as NaN if missing and else zero; None if none is categorical."""
        roles = {role: self._factors(role) for role in REGRESSOR_ROLES if role in self.texts}
        kinds = {type(values) for factors in roles.values() for _, values in factors.values()}
        if Categories not in kinds:
            return None

        def gaps(values: Any) -> FloatArray:
            return np.where(pd.DataFrame(categorical(values).data).isna().any(axis=1), np.nan, 0.0)

        index = self.frame.index
        return {
            role: pd.DataFrame({code: gaps(v) for code, (_, v) in factors.items()}, index)
            for role, factors in roles.items()
            if factors
        }

    def regressors(self, role: str, new_from: int | None = None) -> pd.DataFrame | None:
        """A role's design matrix. From the row `new_from` on, a level that was not learnt is
        refused. The columns that come from categories alone have the type category."""
        factors = {}
        for code, (learnt, values) in self._factors(role).items():
            if isinstance(learnt, Categories):
                learnt = with_levels(learnt, slice(None) if self.used is None else self.used)
                values = learnt._replace(data=pd.Series(categorical(values).data))
                new = values.data.iloc[len(self.frame) if new_from is None else new_from :].dropna()
                if len(unknown := new[~new.isin(learnt.levels)]):
                    raise ValueError(
                        f"{code} has the level {unknown.iloc[0]!r} in the new rows, and the fit "
                        f"knows only {learnt.levels}. Recode it, or fit again with such rows."
                    )
            factors[code] = values
        if not factors:
            return None
        try:
            frame = design(self._terms(role), factors).rename(columns=_plain_name)
        except patsy.PatsyError as error:
            raise ValueError(f"{self._described(role)} cannot be evaluated. {error}") from error
        return frame.set_axis(self.frame.index)


def aligned_with(value: Any, table: Dated, given: pd.Index, name: str) -> Any:
    """Sort and label `value` like the data if it has an entry for each row; else leave it."""
    labelled, index = isinstance(value, (pd.Series, pd.DataFrame)), table.data.index
    if labelled and not value.index.equals(given):
        if given.is_unique and value.index.is_unique and given.isin(value.index).any():
            value = value.reindex(given)
        else:
            dated = in_time_order(value, name, table.labels) if is_time(index) else None
            if dated is None or not is_time(dated.data.index):
                return value
            dates = comparable(dated.labels.rows, index, name, "data")
            return dated.data.set_axis(dates).reindex(index)
    if labelled:
        return value.iloc[table.order].set_axis(index)
    if not isinstance(value, (np.ndarray, list)) or len(np.atleast_1d(value)) != len(given):
        return value
    values = np.asarray(value)[table.order]
    return pd.Series(values, index) if values.ndim == 1 else values


def _with_floats(frame: pd.DataFrame, text: str) -> pd.DataFrame:
    """A copy with numbers as floats. Other text, and what ``C`` marks, is left as categories."""
    frame = frame.copy()
    for name, column in list(frame.items()):
        marked = re.search(rf"""\bC\(\s*(Q\(["'])?{re.escape(str(name))}(["']\))?\s*[,)]""", text)
        if marked or isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind in "bmM":
            continue
        if pd.api.types.infer_dtype(column) == "boolean":
            frame[name] = column.astype("boolean")
        elif column.dtype.kind in "fiu" or looks_numeric(column) or column.isna().all():
            frame[name] = _as_numbers(column, str(name))
        elif column.dtype.kind in "OU":
            frame[name] = column.mask(column.astype(str).str.strip() == "")
    return frame


def _as_numbers(column: pd.Series, name: str) -> FloatArray:
    values, precision = to_float(column, name)
    return values if precision == DOUBLE else values.astype(np.float32)


def _names_in(source: str) -> set[str]:
    """The identifiers and quoted names in an expression, and its left side as a whole."""
    names = {*re.findall(r"[^\W\d]\w*", source), *(q[1] for q in _QUOTED.findall(source))}
    return names | {source.split("~")[0].strip()}


def _is_plain(value: Any) -> bool:
    """Whether a value is built of numbers, text and NumPy arrays alone."""
    if isinstance(value, dict):
        value = [*value.items()]
    if type(value) in (list, tuple, set, frozenset):
        return all(map(_is_plain, value))
    if isinstance(value, (np.ndarray, np.generic)):
        return value.dtype != object
    return value is None or isinstance(value, (int, float, str, range))


def _import_path(value: Any) -> str | None:
    """The text "module:name", if importing that gives `value` back."""
    if isinstance(value, ModuleType):
        return f"{value.__name__}:"
    name = getattr(value, "__name__", "")
    for module in (getattr(value, "__module__", None), "numpy", "scipy.special"):
        if isinstance(name, str) and getattr(sys.modules.get(str(module)), name, None) is value:
            return f"{module}:{name}"
    return None


def _imported(place: str) -> Any:
    module, _, name = place.partition(":")
    try:
        return getattr(import_module(module), name, None) if name else import_module(module)
    except ImportError:
        return None  # the expression then reports the name as undefined


def _summands(expression: str) -> list[str]:
    """The terms of a + b - c + d, of which b - c is one."""
    try:
        node = ast.parse(expression, mode="eval").body
    except SyntaxError:
        return [expression]
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, (ast.Add, ast.Sub))):
        return [expression]
    left, right = (str(ast.get_source_segment(expression, s)) for s in (node.left, node.right))
    if isinstance(node.op, ast.Add):
        return [*_summands(left), right]
    *earlier, last = _summands(left)
    if not (earlier and expression.startswith(left)):
        return [expression]
    if right == "1":
        raise ValueError(f"{expression!r} would subtract one from {last}; use trend='n' instead.")
    return [*earlier, last + expression[len(left) :]]


def _plain_name(expression: str) -> str:
    quoted = _QUOTED.fullmatch(expression)
    return quoted[2] if quoted else expression
