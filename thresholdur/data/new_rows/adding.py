"""Controls and dummies for a model's data, given after its fit."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..dates import Dated, as_table
from ..formulas.formula import Formula
from ..formulas.inputs import split_expressions
from ..further_variables import on_rows
from ..reading import Variable, check_roles, check_values
from ..sample import Sample
from .source import Source


def with_fixed(
    source: Source, given: dict[str, Any], data: tuple[Dated, pd.Index] | None, env: Any
) -> Source:
    """The source with `given` in place of fixed or fixed_long_run. Expressions are evaluated on
    `data`: the formula's table, and its labels as they were given."""
    texts, values = split_expressions(given)
    sample, formula = source.sample, source.formula
    if texts:
        if formula is None or data is None:
            raise ValueError(
                f"{' and '.join(texts)} can be an expression only on the results of from_formula, "
                "before they are saved or given new rows. Pass values instead."
            )
        formula = _with_expressions(formula, texts, data, env)
        if formula.used is None:
            formula = replace(formula, used=formula.frame.index.isin(sample.calendar.rows))
    for role in texts:
        assert formula is not None
        terms = formula.regressors(role)
        rows = formula.frame.index.get_indexer(sample.calendar.rows)
        columns = () if terms is None else terms.iloc[rows].items()
        variables = [Variable(role, str(name), v.to_numpy(float), 0.0) for name, v in columns]
        sample = _with_columns(sample, role, variables)
    for role, own in values.items():
        variables = on_rows(as_table(own, role), role, sample, slice(0, sample.nobs))
        sample = _with_columns(sample, role, variables)
        if formula is not None:
            kept = {key: text for key, text in (formula.fixed_texts or {}).items() if key != role}
            formula = replace(formula, fixed_texts=kept or None)
    return Source(sample, formula)


def _with_expressions(
    formula: Formula, texts: dict[str, str], data: tuple[Dated, pd.Index], env: Any
) -> Formula:
    read = Formula.read(formula.text, *data, texts, formula.system, env)
    frame = read.frame.assign(**{str(name): column for name, column in formula.frame.items()})
    return replace(
        formula, frame=frame, outside={**read.outside, **formula.outside},
        fixed_texts={**(formula.fixed_texts or {}), **(read.fixed_texts or {})},
    )  # fmt: skip


def _with_columns(sample: Sample, role: str, variables: list[Variable]) -> Sample:
    """Set a role's columns. Controls may start late; any other gap would change the rows of the
    long-run regression."""
    names = tuple(variable.name for variable in variables)
    if not names:
        sample = replace(sample, fixed_start=0) if role == "fixed" else sample
        return replace(sample, **{role: None, f"{role}_names": ()})  # type: ignore[arg-type]
    exog = [Variable("exog", name, values, 0.0) for name, values in sample.columns("exog")]
    check_roles([Variable("endog", "", sample.endog, 0.0), *exog, *variables], False)
    values = np.column_stack([variable.values for variable in variables])
    known = np.isfinite(values).all(axis=1)
    start = int(known.argmax()) if role == "fixed" else 0
    if not known[start:].all():
        row = start + int(known[start:].argmin())
        raise ValueError(
            f"{names[int(np.isfinite(values[row]).argmin())]} is missing or infinite at "
            f"{sample.date(row)}. Fill it, or pass {role}= to the model, which shortens its sample."
        )
    for variable in variables:
        check_values(variable, slice(start, None))
    fields: dict[str, Any] = {role: values, f"{role}_names": names}
    return replace(sample, **fields, fixed_start=start if role == "fixed" else sample.fixed_start)
