"""A fitted model's data with new rows: regressors for a forecast, or observations to append."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray
from ..reading import Variable, assemble
from ..sample import REGRESSOR_ROLES, Sample
from ..seasons import follows_dates, seasons_after
from .placing import labels_for
from .rows import Rows, read_rows
from .source import Source


def _too_few_values(role: str, names: Sequence[str], steps: int, count: int) -> ValueError:
    return ValueError(
        f"{role} is needed for {steps} new period(s) but is known for {count}. Pass values of "
        f"{', '.join(names)} as {role}=; for a formula model, a frame of the raw columns."
    )


def _complete_rows(values: FloatArray) -> int:
    """The number of rows before the first missing value."""
    return int(np.r_[np.isnan(values).any(axis=1), True].argmax())


def _values(rows: Rows, role: str) -> FloatArray:
    """A row for each label, with NaN where the role has no value."""
    if role not in rows.tables:
        return np.empty((len(rows.labels.rows), 0))
    values = np.array(rows.tables[role].reindex(range(len(rows.labels.rows))), float)
    if np.isinf(values).any():
        raise ValueError(f"The new values of {role} include infinity; correct them.")
    return values


def _future_rows(
    source: Source, steps: int | None, given: dict[str, Any], needed: list[str], takes_exog: bool
) -> Rows:
    """A forecast's rows with the `needed` roles. With `takes_exog`, exog may be given anyway."""
    inputs, sample = source.tables(given), source.sample
    raw = [role for role, data in inputs.items() if source.is_raw(role, data, forecast=True)]
    raw = [role for role in raw if source.computes(role) or role == "exog"]
    others = [role for role in source.roles[1:] if role != "exog" and source.computes(role)]
    if "exog" in inputs and not ("exog" in needed or takes_exog or (others and "exog" in raw)):
        raise ValueError("This model's forecasts take no exog: it has none, or forecasts it too.")
    if steps == 0 or not (inputs or steps):
        return read_rows(source, {}, [], [], 0)
    if (
        takes_exog
        and "exog" not in raw
        and isinstance(inputs.get("exog"), (pd.Series, pd.DataFrame))
    ):
        frame = pd.DataFrame(inputs["exog"]).rename(columns=str)
        if sample.dummies and set(sample.dummies) <= set(frame):  # the rest may be left out
            absent = [name for name in sample.stochastic_names if name not in frame]
            inputs["exog"] = frame.assign(**dict.fromkeys(absent, np.nan))
    if raw:
        needed = needed + others + (["exog"] if takes_exog else [])
    return read_rows(source, inputs, raw, needed, steps or 0)


def _longer_threshold(sample: Sample, values: FloatArray) -> FloatArray | None:
    """The sample's threshold variable, continued as far as the rows of `values` know it."""
    if sample.threshold_var is None:
        return None
    end = sample.threshold_start + len(sample.threshold_var)
    more = values[end:][: _complete_rows(values[end:]), 0]
    if end < sample.nobs and not len(more) and not np.isnan(values[sample.nobs :]).all():
        raise ValueError(
            f"{sample.threshold_name} ends before the sample does, so new values cannot follow "
            "it. Pass it with its labels, from where it ended."
        )
    return np.r_[sample.threshold_var, more]


def run_on(sample: Sample, regressors: dict[str, Any], length: int) -> Sample:
    """The sample without labels, run on to `length` by holding endog and the `regressors`."""
    rows, fields = np.arange(length), {"endog": sample.endog, **regressors}
    held = {name: values[np.minimum(rows, len(values) - 1)] for name, values in fields.items()}
    return replace(sample, **held, index=None, index_out=None, kept=None, weights=None)


def forecast_sample(
    source: Source, steps: int | None, given: dict[str, Any], conditional: bool, takes_path: bool,
    leads: int,
) -> Sample:  # fmt: skip
    """The sample and `steps` more rows, or as many as are `given`, in which the last value stands
    in for what is forecast.

    A `conditional` model needs its regressors' values. They run on for `leads` rows beyond, and are
    held where unknown. A system that `takes_path` needs its dummies, and may be given the rest.
    """
    sample, nobs = source.sample, source.sample.nobs
    needed = [role for role in REGRESSOR_ROLES if role in source.roles]
    if not (conditional or (takes_path and sample.dummies)):
        needed = [role for role in needed if role != "exog"]
    rows = _future_rows(source, steps, given, needed, takes_path)
    values = {role: _values(rows, role) for role in ["exog", *needed]}
    threshold, labels = _values(rows, "threshold_var"), rows.labels
    forecast = np.isin(sample.exog_names, () if conditional else sample.stochastic_names)
    exog_given = takes_path and not np.isnan(values["exog"][nobs:, forecast]).all()
    if not exog_given:
        values["exog"][nobs:, forecast] = sample.exog[-1, forecast]
        serves = needed or not np.isnan(threshold[nobs:]).all()
        if takes_path and given.get("exog") is not None and steps and not serves:
            raise _too_few_values("exog", sample.exog_names, steps, 0)
    else:
        needed = list(dict.fromkeys(["exog", *needed]))
    if sample.drops and rows.supplied:  # holidays, as in the sample
        complete = ~np.isnan(np.hstack([values[r] for r in needed] or [threshold])).any(axis=1)
        kept = complete | ~np.maximum.accumulate(complete[::-1])[::-1]
        kept[:nobs] = True
        values = {role: columns[kept] for role, columns in values.items()}
        threshold, labels = threshold[kept], labels.take(kept)
    length = len(labels.rows) if steps is None else nobs + steps + leads
    for role, columns in values.items():
        count = _complete_rows(columns[nobs:])
        if role in needed and count < (steps or 0):
            lacking = np.isnan(columns[nobs + count :][:1]).all(axis=0)
            raise _too_few_values(
                role, np.array(source.names(role))[lacking].tolist(), steps or 0, count
            )
        values[role] = columns[: nobs + count]
    labels = labels_for(sample, labels.take(slice(nobs, None)), length - nobs)
    return replace(
        run_on(sample, values, length),
        threshold_var=_longer_threshold(sample, threshold[:length]),
        index=None if sample.index is None else labels.rows,
        kept=None if sample.kept is None else labels.rows.to_numpy(),
        index_out=labels.index_out,
        seasons=seasons_after(sample, labels.rows),
        exog_given=exog_given,
    )


def appended(source: Source, given: dict[str, Any], delay: int, relearn: bool) -> Source:
    """The source with new observations, which are read under the rules of a fit's data."""
    given, sample = source.tables(given), source.sample
    if "endog" not in given:
        raise ValueError("endog is None; pass the new observations.")
    raw = [role for role, data in given.items() if source.is_raw(role, data)]
    left_out = [role for role in source.roles if role not in given and "endog" in raw]
    for role in raw:
        source.require_columns(given[role], [role, *left_out] if role == "endog" else [role])
    rows = read_rows(source, given, raw, raw + left_out, None, relearn and bool(raw))
    if rows.revised:
        _options.warn(
            f"The new data hold other values of {', '.join(dict.fromkeys(rows.revised))} within "
            "the sample. append keeps the old ones; to replace them, use apply."
        )
    variables = [v for role in source.roles for v in _variables(source, rows, role, given)]
    everything = len(rows.labels.rows), slice(None)
    longer = assemble(variables, rows.labels, sample.drops, delay, True, everything, sample.nobs)
    if longer.nobs <= sample.nobs and not sample.drops:  # else it is a holiday alone
        raise ValueError("No new row is complete. Check the new rows for missing values.")
    if longer.given is None or (sample.period and follows_dates(sample)):
        seasons = seasons_after(sample, longer.calendar.rows)
    else:  # where seasons are counted, a row that is dropped still takes up its own
        seasons = seasons_after(sample, rows.labels.rows)
        seasons = None if seasons is None else seasons[longer.given[1]]
    longer = replace(
        longer, dropped=sample.dropped + longer.dropped, elapsed=sample.elapsed, given=None,
        seasons=seasons, period=sample.period, threshold_filter=sample.threshold_filter,
        after_dropped=sample.after_dropped + longer.after_dropped,
        dummies=longer.dummies if relearn else sample.dummies,
    )  # fmt: skip
    if longer.threshold_var is not None and sample.threshold_start < 0:  # its earlier values
        known = np.r_[rows.tables["threshold_var"].loc[:-1].iloc[:, 0], longer.threshold_var]
        longer = replace(longer, threshold_var=known, threshold_start=sample.threshold_start)
    if sample.index is None:
        kept = longer.calendar.rows.to_numpy()
        longer = replace(longer, index=None, kept=kept if kept[-1] >= len(kept) else None)
    return Source(longer, rows.formula)


def _variables(source: Source, rows: Rows, role: str, given: dict[str, Any]) -> list[Variable]:
    """A role's variables, over the old rows and the new."""
    sample, new, table = source.sample, len(given["endog"]), rows.tables[role]
    if role not in rows.supplied:
        raise ValueError(f"{role} is needed too: pass the new values of {', '.join(table)}.")
    short = isinstance(given.get(role), np.ndarray) and len(given[role]) < new
    if short and sample.nobs + new <= len(rows.labels.rows):
        raise _too_few_values(role, source.names(role), new, len(given[role]))
    precision = sample.threshold_precision if role == "threshold_var" else sample.precision
    categorical = [*sample.categorical, *table.select_dtypes("category")]
    columns = zip(table, _values(rows, role).T, strict=True)
    return [Variable(role, name, v, precision, name in categorical) for name, v in columns]
