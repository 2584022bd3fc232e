"""New rows for a fitted model: regressors for a forecast, rows to append, or another sample."""

import warnings
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ValueWarning

from .._types import FloatArray
from . import dates
from .formula import Formula, as_frame
from .reading import as_table, read_columns
from .sample import Sample


def continued(formula: Formula, sample: Sample, rows: pd.DataFrame) -> Formula:
    """The formula on its data up to the sample's end, followed by `rows`."""
    assert sample.index is not None
    known = formula.frame.iloc[: formula.frame.index.get_loc(sample.index[-1]) + 1]
    fresh = formula.with_rows(rows.reset_index(drop=True)).frame.set_axis(rows.index)
    frame = pd.concat([known, fresh.dropna(axis=1, how="all")]) if len(fresh) else known
    return replace(formula, frame=frame.reindex(known.index.append(fresh.index)))


def after_sample(data: Any, sample: Sample, role: str) -> Any:
    """The rows of `data` that follow the sample. Dated ones must start right after it."""
    data = as_table(data, role)
    if isinstance(data, np.ndarray) or sample.index is None:
        return data
    data = dates.in_time_order(data, role)
    if not (dates.is_time(data.index) and dates.is_time(sample.index)):
        return data
    data = data.set_axis(dates.comparable(data.index, sample.index, role, "the sample"))
    data = data[data.index > sample.index[-1]]
    expected = dates.future_labels(sample.index, max(len(data), 1))
    if not len(data) or (dates.is_regular(sample.index) and not data.index.equals(expected)):
        raise ValueError(
            f"{role} must follow the sample without gaps, starting at {dates.label(expected[0])}."
        )
    return data


def _values(data: Any, role: str, names: tuple[str, ...]) -> FloatArray:
    """As (rows, names), with named columns put in the model's order."""
    named = isinstance(data, pd.DataFrame) and not isinstance(data.columns, pd.RangeIndex)
    if isinstance(data, pd.DataFrame) and set(names) <= set(map(str, data.columns)):
        data = data.rename(columns=str)[list(names)]
    elif named and len(names) > 1:
        raise ValueError(f"{role} needs the columns {', '.join(names)}; got {list(data.columns)}.")
    elif isinstance(data, np.ndarray) and data.shape == (len(names),) and len(names) > 1:
        data = data[None]
    columns = read_columns(data, role)
    if len(columns) != len(names):
        raise ValueError(
            f"{role} needs {len(names)} column(s), {', '.join(names)}; got {len(columns)}."
        )
    values = np.column_stack([column.values for column in columns])
    if np.isinf(values).any():
        raise ValueError(f"The new values of {role} include infinity; correct them.")
    return values


def _complete(values: FloatArray, steps: int, role: str, names: tuple[str, ...]) -> FloatArray:
    """The rows before the first missing value, of which there must be `steps`."""
    count = int(np.r_[np.isnan(values).any(axis=1), True].argmax())
    if count < steps:
        raise ValueError(
            f"{role} is needed for {steps} new period(s) but is known for {count}. Pass values of "
            f"{', '.join(names)} as {role}=; for a formula model, a frame of the raw columns."
        )
    return values[:count]


def _labels(sample: Sample, count: int, *inputs: Any) -> pd.Index | None:
    """The user's own dates where the calendar is irregular, and otherwise ours."""
    if sample.index is None or not count:
        return None if sample.index is None else sample.index[:0]
    for data in inputs:
        dated = isinstance(data, (pd.Series, pd.DataFrame)) and dates.is_time(data.index)
        if dated and dates.is_time(sample.index) and len(data) >= count:
            return data.index[:count].rename(sample.index.name)
    return dates.future_labels(sample.index, count)


def _extend(
    sample: Sample, endog: FloatArray, exog: FloatArray, threshold: Any, labels: Any
) -> Sample:
    known, nobs = sample.threshold_var, sample.nobs + len(endog)
    if known is not None and threshold is not None:
        known = np.r_[known, threshold][: nobs - sample.threshold_start]
    kept = sample.kept
    return replace(
        sample,
        endog=np.concatenate([sample.endog, endog.reshape(-1, *sample.endog.shape[1:])]),
        exog=np.vstack([sample.exog, exog]),
        threshold_var=known,
        index=None if sample.index is None else sample.index.append(labels),
        kept=None if kept is None else np.r_[kept, kept[-1] + 1 + np.arange(len(endog))],
    )


def _threshold_values(sample: Sample, data: Any, steps: int) -> FloatArray | None:
    if data is None:
        return None
    if sample.threshold_var is None:
        raise ValueError("This model has no outside threshold variable; leave threshold_var out.")
    if sample.threshold_start + len(sample.threshold_var) < sample.nobs:
        raise ValueError(
            f"{sample.threshold_name} ends before the sample does, so new values cannot follow it. "
            "Fit the model with the threshold variable observed up to the last row."
        )
    names = (sample.threshold_name,)
    return _complete(_values(data, "threshold_var", names), steps, "threshold_var", names)[:, 0]


def _from_frames(
    sample: Sample, formula: Formula, steps: int, exog: Any, threshold_var: Any, conditional: bool
) -> tuple[Any, Any]:
    """Evaluate a formula model's expressions on frames of raw columns."""

    def is_raw(data: Any) -> bool:
        return isinstance(data, pd.DataFrame) or getattr(data, "name", None) in list(formula.frame)

    frames = [pd.DataFrame(d).reset_index(drop=True) for d in (exog, threshold_var) if is_raw(d)]
    rows = pd.concat([pd.DataFrame(index=range(steps)), *frames], axis=1)
    labels = dates.future_labels(sample.index, len(rows))
    rows = rows.loc[:, ~rows.columns.duplicated()].set_axis(labels)
    future = continued(formula, sample, rows)
    if conditional and sample.exog_names and (exog is None or is_raw(exog)):
        try:
            exog = cast(pd.DataFrame, future.exog(formula)).iloc[-len(rows) :]
        except ValueError:
            if frames:
                raise
    elif is_raw(exog) and formula.threshold_text:
        exog = None
    if formula.threshold_text and (is_raw(threshold_var) or (threshold_var is None and frames)):
        values = cast(pd.Series, future.threshold_var()).iloc[-len(rows) :]
        threshold_var = values if is_raw(threshold_var) or values.notna().iloc[0] else None
    return exog, threshold_var


def _warn_of_raw_values(data: Any, known: FloatArray | None, role: str) -> None:
    """An array skips a formula's transformations, which shows when it is far out of range."""
    if not isinstance(data, np.ndarray) or data.dtype.kind not in "iuf" or known is None:
        return
    if known.size and np.any(np.abs(data - known.mean()) > 10 * np.ptp(known)):
        warnings.warn(
            f"{role} is far outside its range in the sample. An array holds values of the "
            "formula's terms; to have them computed, pass a frame of the raw columns.",
            ValueWarning,
            stacklevel=2,
        )


def forecast_sample(
    sample: Sample,
    formula: Formula | None,
    steps: int,
    exog: Any,
    threshold_var: Any,
    conditional: bool,
    leads: int,
) -> Sample:
    """The sample and `steps` more rows, in which the last value stands in for what is forecast.

    A `conditional` model needs its regressors' values. They run on for `leads` rows beyond, and are
    held where unknown.
    """
    given = {"exog": exog, "threshold_var": threshold_var}
    for role, data in given.items():
        if data is not None:
            data = as_frame(data) if isinstance(data, dict) else data
            given[role] = after_sample(data, sample, role)
    exog, threshold_var = given.values()
    if formula is not None and steps:
        _warn_of_raw_values(exog, sample.exog, "exog")
        _warn_of_raw_values(threshold_var, sample.threshold_var, "threshold_var")
        exog, threshold_var = _from_frames(sample, formula, steps, exog, threshold_var, conditional)
    names, total = sample.exog_names, steps + leads
    if conditional and names:
        values = np.empty((0, len(names))) if exog is None else _values(exog, "exog", names)
        regressors = np.vstack([sample.exog[-1:], _complete(values, steps, "exog", names)])
    elif exog is None:
        regressors = sample.exog[-1:]
    else:
        raise ValueError("This model's forecasts take no exog: it has none, or forecasts it too.")
    regressors = regressors[np.minimum(np.arange(1, total + 1), len(regressors) - 1)]
    endog = np.repeat(sample.endog[-1:], total, axis=0)
    threshold = _threshold_values(sample, threshold_var, 0)
    return _extend(sample, endog, regressors, threshold, _labels(sample, total, *given.values()))


def appended(
    sample: Sample, known: Formula | None, endog: Any, exog: Any, threshold_var: Any
) -> tuple[Sample, Formula | None]:
    """The sample with new observations, and the formula that goes with it."""
    formula = None
    endog = after_sample(np.atleast_1d(endog) if np.isscalar(endog) else endog, sample, "endog")
    labels = _labels(sample, len(endog), endog)
    if known is not None and isinstance(endog, pd.DataFrame) and exog is None:
        formula = continued(known, sample, endog.set_axis(labels))
        evaluated = formula.endog(), formula.exog(known), formula.threshold_var()
        endog, exog, expressed = (None if d is None else d.iloc[-len(endog) :] for d in evaluated)
        threshold_var = expressed if threshold_var is None else threshold_var
    values = _values(endog, "endog", sample.endog_names)
    count, names = len(values), sample.exog_names
    regressors: FloatArray = np.empty((count * (not names), len(names)))
    if exog is not None:
        regressors = _values(after_sample(exog, sample, "exog"), "exog", names)
    if sample.threshold_var is not None and threshold_var is None:
        raise ValueError(
            f"threshold_var is needed too: pass the new values of {sample.threshold_name}."
        )
    if threshold_var is not None:
        threshold_var = after_sample(threshold_var, sample, "threshold_var")
    values = _complete(values, count, "endog", sample.endog_names)
    regressors = _complete(regressors, count, "exog", names)[:count]
    threshold = _threshold_values(sample, threshold_var, count)
    return _extend(sample, values, regressors, threshold, _labels(sample, count, endog)), formula


def other_inputs(
    sample: Sample, known: Formula | None, endog: Any, exog: Any, threshold_var: Any
) -> tuple[dict[str, Any], Formula | None]:
    """A constructor's arguments for other data like `sample`, and their formula."""
    formula, names = None, sample.exog_names
    if known is not None and isinstance(endog, pd.DataFrame) and exog is None:
        formula = known.with_rows(endog)
        threshold_var = formula.threshold_var() if threshold_var is None else threshold_var
        endog, exog = formula.endog(), formula.exog(known)
    if isinstance(exog, pd.DataFrame) and set(map(str, exog.columns)) == set(names):
        exog = exog.rename(columns=str)[list(names)]
    given = {"exog": exog, "threshold_var": threshold_var}
    given = {role: data for role, data in given.items() if data is not None}
    needed = ["exog"] * bool(names) + ["threshold_var"] * (sample.threshold_var is not None)
    if list(given) != needed:
        raise ValueError(f"This model takes {' and '.join(['endog', *needed])}; pass just those.")
    return {"endog": endog, **given, "missing": "drop" if sample.dropped else "raise"}, formula


def renamed(fresh: Sample, old: Sample) -> Sample:
    """New data under the names that the parameters have."""
    if (fresh.endog.shape[1:], fresh.exog.shape[1]) != (old.endog.shape[1:], old.exog.shape[1]):
        names = ", ".join(old.endog_names + old.exog_names)
        raise ValueError(f"The new data need the model's columns: {names}.")
    return replace(fresh, endog_names=old.endog_names, exog_names=old.exog_names)
