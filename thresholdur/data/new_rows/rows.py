"""The values that later inputs give a model's variables, directly or through its formula."""

import contextlib
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from ..formulas.formula import Formula
from ..reading import read_columns
from ..spellings import Labels
from .placing import changed, place
from .source import Source


class Rows(NamedTuple):
    """Each role's values by position, in the sample and after it, and all rows' labels."""

    tables: dict[str, pd.DataFrame]
    labels: Labels
    formula: Formula | None
    supplied: list[str]  # the roles that were given or computed
    revised: list[str]  # the variables that were given other values within the sample


def read_rows(
    source: Source, given: dict[str, Any], raw: list[str], wanted: list[str], steps: int | None,
    relearn: bool = False,
) -> Rows:  # fmt: skip
    """Place the `given` inputs, and compute the other `wanted` roles from those that are `raw`. A
    formula that may `relearn` computes the sample's rows afresh too."""
    nobs, formula = source.sample.nobs, source.formula
    known = {role: source.known(role, role in raw) for role in given}
    placed, labels = place(given, source.sample, known, steps, raw=bool(raw))
    length = len(labels.rows)
    new, frames, revised = {}, [], []
    for role, table in placed.items():
        if role in raw:
            table = cast(Formula, formula).own_columns(table)
        else:
            table = new[role] = _numbers(source.in_order(table, role), role, source.names(role))
        if role not in raw or isinstance(given[role], pd.Series):
            later = table[table.index >= nobs].iloc[:, 0].rename(getattr(given[role], "name", 0))
            source.require_reading(role, later, role in raw)
        revised += [str(name) for name, share in changed(table, known[role]).items() if share]
        frames.append(table)
    old = {role: source.known(role) for role in source.roles}
    if formula is not None and (given or wanted):
        formula = _continued(source, frames, labels.rows[nobs:], relearn)
        first_new = len(formula.frame) - (length - nobs)
        earlier = source.frame_rows[0] + np.arange(min(source.sample.threshold_start, 0), 0)
        rows = np.r_[earlier, source.frame_rows, first_new : len(formula.frame)]
        for role in [role for role in wanted if role not in new and source.computes(role)]:
            try:
                terms = cast(pd.DataFrame, formula.terms(role, first_new))
            except ValueError:
                if raw:
                    raise
                continue  # the input is then reported as lacking
            new[role] = terms.iloc[rows].set_axis(range(-len(earlier), length)).rename(columns=str)
            old[role] = _past(old[role], new[role].loc[old[role].index], relearn)
    tables = {
        role: pd.concat([own, new[role].loc[own.index[-1] + 1 :]]) if role in new else own
        for role, own in old.items()
    }
    return Rows(tables, labels, formula, [*new], revised)


def _numbers(table: pd.DataFrame, role: str, names: tuple[str, ...]) -> pd.DataFrame:
    variables = read_columns(table.set_axis(names, axis=1), role)
    return pd.DataFrame({v.name: v.values for v in variables}, table.index).sort_index()


def _continued(
    source: Source, frames: list[pd.DataFrame], labels: pd.Index, relearn: bool
) -> Formula:
    """The formula on its rows up to the sample's end, and those of `frames` after it."""
    formula, nobs, rows = cast(Formula, source.formula), source.sample.nobs, source.frame_rows
    end, columns = rows[-1] + 1, {}
    if len(labels) and source.raw.index.is_monotonic_increasing:  # trimmed rows serve as lags
        end += int((source.raw.index[end:] < labels[0]).sum())
    past = source.raw.iloc[:end]
    for name, column in past.items():
        empty = column.iloc[:0].set_axis(range(0))
        new = next((frame[name] for frame in frames if name in frame), empty)
        if column.dtype.kind == "f":  # a ragged end may have been filled since
            column, late = column.copy(), new[new.index < nobs].dropna()
            late = late[column.isna().to_numpy()[rows[late.index]]]
            column.iloc[rows[late.index]] = late.to_numpy(column.dtype)
        columns[name] = _followed_by(column, new.reindex(range(nobs, nobs + len(labels))))
    frame = pd.DataFrame(columns, range(end + len(labels))).set_axis(past.index.append(labels))
    if not relearn:
        return formula.on(frame)
    used = formula.used
    if used is not None:  # from the first row that categories were learnt on
        learnt = source.raw if formula.learnt_on is None else formula.learnt_on
        first = past.index.isin(learnt.index[used]).argmax()
        used = np.isin(np.arange(len(frame)), rows[rows >= first])
        used[end:] = frame.iloc[end:].notna().all(axis=1)
    return replace(formula, frame=frame, learnt_on=None, used=used)


def _followed_by(old: pd.Series, new: pd.Series) -> pd.Series:
    """`old` and then `new`, with the dtype of `old` where that can hold both."""
    both, kind = pd.Series([*old, *new], dtype=object), old.dtype
    if isinstance(kind, pd.CategoricalDtype):
        categories = pd.Series([*kind.categories, *new.dropna()]).unique()
        kind = pd.CategoricalDtype(categories, kind.ordered)
    elif both.hasnans:
        kind = {"b": "boolean", "i": "Int64", "u": "Int64"}.get(kind.kind, kind)
    with contextlib.suppress(TypeError, ValueError):
        return both.astype(kind)
    return both


def _past(old: pd.DataFrame, now: pd.DataFrame, relearn: bool) -> pd.DataFrame:
    """A role's values in the sample, which its expressions must give as before or `relearn`."""
    same_terms = now.columns.equals(old.columns)
    # Rows that were appended as terms have no raw values to compute from.
    if relearn and not (same_terms and (now.isna() & old.notna()).any(axis=None)):
        return now
    if not same_terms or changed(now, old).any():
        raise ValueError(
            f"With the new rows, the formula gives other values of {', '.join(old.columns)} in the "
            "sample too. Write it with center or standardize, which keep what they learnt, or with "
            "constants; or pass refit=True."
        )
    return old
