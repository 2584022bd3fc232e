"""The values that later inputs give a model's variables, directly or through its formula."""

import contextlib
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray
from ..formulas.formula import Formula
from ..reading import Variable, read_columns
from ..spellings import Labels
from ..values import rounding_of, to_float
from .placing import labels_for, place
from .source import Source, in_order


class Rows(NamedTuple):
    """The variables of each role that is known after the sample, and all rows' labels."""

    variables: dict[str, list[Variable]]
    labels: Labels
    source: Source
    revised: list[str]  # those that were given other values within the sample

    def values(self, role: str) -> FloatArray:
        """The sample's, and where it has none, the new ones."""
        old = self.source.values(role)
        values = np.full((len(self.labels.rows), old.shape[1]), np.nan)
        for j, variable in enumerate(self.variables.get(role, ())):
            values[:, j] = variable.values
        if role == "threshold_var":  # it may have ended early
            old = old[: len(old) - int(np.isnan(old[::-1]).all(axis=1).argmin())]
        values[: len(old)] = old
        return values


def read_rows(
    source: Source, given: dict[str, Any], raw: list[str], wanted: list[str], steps: int | None,
    relearn: bool = False,
) -> Rows:  # fmt: skip
    """Place the `given` inputs, and compute the other `wanted` roles from those that are `raw`."""
    sample, nobs = source.sample, source.sample.nobs
    known = {role: source.known(role, role in raw) for role in given}
    tables, labels = place(given, sample, known, steps, raw=bool(raw))
    ends = [table.index.max() + 1 for table in tables.values() if len(table)]
    length = max([nobs + (steps or 0), *ends])
    labels, variables = labels_for(sample, labels, length - nobs), {}
    for role, table in tables.items():
        if role not in raw:
            variables[role] = _numbers(table, role, source.names(role), length)
        _check_reading(source, role, table[table.index >= nobs], given[role], role in raw)
    revised = [
        variable.name
        for role, own in variables.items()
        for variable, old in zip(own, source.values(role).T, strict=True)
        if _differ(variable.values[:nobs], old, max(variable.precision, sample.precision))
    ]
    if source.formula is None:
        return Rows(variables, labels, source, revised)
    frames = [source.formula.own_columns(tables[role]) for role in raw]
    for role, frame in zip(raw, frames, strict=True):
        for name, column in frame.select_dtypes("floating").reindex(range(nobs)).items():
            old = known[role][name].to_numpy()
            if old.dtype.kind == "f" and _differ(column.to_numpy(), old, sample.precision):
                revised.append(str(name))
    for own in variables.values():  # terms that are plain columns
        frames.append(pd.DataFrame({v.name: v.values for v in own if v.name in source.raw}))
    formula = _continued(source, frames, labels.rows[nobs:], relearn)
    source, first_new = Source(sample, formula), len(formula.frame) - (length - nobs)
    rows = np.r_[source.frame_rows, first_new + np.arange(length - nobs)]
    for role in source.roles:
        data = given.get(role)
        doubtful = role in variables and isinstance(data, pd.Series) and data.name in source.raw
        if not (doubtful if role in variables else role in wanted):
            continue
        try:
            values = formula.terms(role, first_new)
        except ValueError:
            if raw and not doubtful:
                raise
            continue  # the input is then reported as lacking
        if values is not None and doubtful:  # a lagged term is known ahead
            ahead = values.iloc[first_new:, 0].to_numpy(float, na_value=np.nan)
            if problem := source.misread(role, data, variables[role][0].values[nobs:], ahead):
                raise ValueError(problem)
        elif values is not None:
            source = _with_past(source, role, values, relearn)
            table = values.iloc[rows].set_axis(source.names(role), axis=1)
            variables[role] = _numbers(
                table.reset_index(drop=True), role, source.names(role), length
            )
    return Rows(variables, labels, source, revised)


def _numbers(table: pd.DataFrame, role: str, names: tuple[str, ...], length: int) -> list[Variable]:
    """From position 0 to `length`, with NaN where the table has no row."""
    if not names:
        what = {"exog": "regressors", "threshold_var": "outside threshold variable"}.get(role, role)
        raise ValueError(f"This model has no {what}; leave {role} out.")
    table = in_order(table, role, names)
    if table.shape[1] != len(names):
        raise ValueError(
            f"{role} needs {len(names)} column(s), {', '.join(names)}; got {table.shape[1]}."
        )
    variables = []
    for variable in read_columns(table.set_axis(names, axis=1), role):
        if np.isinf(variable.values).any():
            raise ValueError(f"The new values of {role} include infinity; correct them.")
        values = pd.Series(variable.values, table.index).reindex(range(length)).to_numpy()
        variables.append(variable._replace(values=values))
    return variables


def _check_reading(source: Source, role: str, new: pd.DataFrame, given: Any, raw: bool) -> None:
    """A single column may be meant as a formula's term or as its raw values."""
    if new.shape[1] != 1:
        return
    if raw and not (isinstance(given, pd.Series) and source.raw[given.name].dtype.kind == "f"):
        return
    if problem := source.check_reading(role, to_float(new.iloc[:, 0], role)[0], raw):
        if not isinstance(given, np.ndarray):
            raise ValueError(problem)
        _options.warn(problem)


def _continued(
    source: Source, frames: list[pd.DataFrame], labels: pd.Index, relearn: bool
) -> Formula:
    """The formula on its rows up to the sample's end, and those of `frames` after it."""
    formula, nobs, rows = cast(Formula, source.formula), source.sample.nobs, source.frame_rows
    end, columns = rows[-1] + 1, {}
    if len(labels) and source.dates is not None:  # rows that were trimmed still serve as lags
        end += int((source.raw.index[end:] < labels[0]).sum())
    past = source.raw.iloc[:end]
    for name, column in past.items():
        new = next(
            (frame[name] for frame in frames if name in frame), pd.Series(dtype=column.dtype)
        )
        if column.dtype.kind == "f":  # a ragged end may have been filled since
            column, late = column.copy(), new[new.index < nobs].dropna()
            late = late[column.isna().to_numpy()[rows[late.index]]]
            column.iloc[rows[late.index]] = late.to_numpy(column.dtype)
        columns[name] = _followed_by(column, new.reindex(range(nobs, nobs + len(labels))))
    index = past.index.append(labels)
    frame = pd.DataFrame(columns, range(len(index))).set_axis(index)
    if not relearn:
        return formula.on(frame)
    used = formula.used
    if used is not None:  # from the first row that categories were learnt on
        learnt = source.raw if formula.learnt_on is None else formula.learnt_on
        first = past.index.isin(learnt.index[used]).argmax()
        used = np.isin(np.arange(len(frame)), rows[rows >= first])
        used[len(past) :] = frame.iloc[len(past) :].notna().all(axis=1)
    return replace(formula, frame=frame, learnt_on=None, used=used)


def _followed_by(old: pd.Series, new: pd.Series) -> pd.Series:
    """Both, of the kind of the first."""
    if isinstance(old.dtype, pd.CategoricalDtype):
        unseen = [level for level in new.dropna().unique() if level not in old.cat.categories]
        kind = pd.CategoricalDtype([*old.cat.categories, *unseen], old.cat.ordered)
        return pd.Series([*old, *new], dtype=kind)
    if old.dtype.kind == "f":
        return pd.Series(np.r_[old, new]).astype(old.dtype)
    both = pd.Series([*old, *new], dtype=object)
    nullable = {"b": "boolean", "i": "Int64", "u": "Int64"}.get(old.dtype.kind, old.dtype)
    with contextlib.suppress(TypeError, ValueError):
        return both.astype(nullable if both.hasnans else old.dtype)
    return both


def _with_past(source: Source, role: str, values: pd.DataFrame, relearn: bool) -> Source:
    """The expressions must give the sample's rows as before, unless they may `relearn`."""
    sample, old = source.sample, source.values(role)
    now = values.iloc[source.frame_rows].to_numpy(float, na_value=np.nan)
    if relearn:
        if role == "threshold_var":
            first = source.frame_rows[0] + min(sample.threshold_start, 0)
            earlier = values.iloc[first : source.frame_rows[0], 0].to_numpy(float, na_value=np.nan)
            known = np.r_[earlier, now[max(sample.threshold_start, 0) :, 0]]
            changes: dict[str, Any] = {role: known[: len(cast(FloatArray, sample.threshold_var))]}
        else:
            changes = {role: now.reshape(sample.endog.shape) if role == "endog" else now}
            changes[f"{role}_names"] = tuple(map(str, values.columns))
        # Rows that were appended as terms have no raw values to compute from.
        if now.shape != old.shape or not np.isnan(now[~np.isnan(old)]).any():
            return Source(replace(sample, **changes), source.formula)
    if now.shape != old.shape or _differ(now, old, sample.precision):
        raise ValueError(
            f"With the new rows, the formula gives other values of {', '.join(source.names(role))} "
            "in the sample too. Write it with center or standardize, which keep what they learnt, "
            "or with constants; or pass refit=True."
        )
    return source


def _differ(new: FloatArray, old: FloatArray, precision: float) -> bool:
    """Whether by more than noise, anywhere that both are known."""
    if np.isnan(new + old).all():
        return False
    noise = 1e-6 * np.nanstd(old, axis=0) + rounding_of(np.nan_to_num(old), precision)
    return bool((np.abs(new - old) > noise).any())
