"""A fitted model's data with new rows: regressors for a forecast, or observations to append."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray
from ..reading import Variable, assemble
from ..sample import REGRESSOR_ROLES, Sample
from ..seasons import follows_dates, later_seasons
from .placing import labels_for
from .rows import Rows, read_rows
from .source import Source, as_input


def _inputs(source: Source, given: dict[str, Any]) -> dict[str, Any]:
    return {role: as_input(data, role, source) for role, data in given.items() if data is not None}


def _needed(role: str, names: Sequence[str], steps: int, count: int) -> ValueError:
    return ValueError(
        f"{role} is needed for {steps} new period(s) but is known for {count}. Pass values of "
        f"{', '.join(names)} as {role}=; for a formula model, a frame of the raw columns."
    )


def _leading(values: FloatArray) -> int:
    """The rows before the first missing value."""
    return int(np.r_[np.isnan(values).any(axis=1), True].argmax())


def _future_rows(
    source: Source, steps: int | None, given: dict[str, Any], needed: list[str], exog_too: bool
) -> Rows:
    """With the values of the `needed` roles; `exog_too` if that may be given all the same."""
    inputs = _inputs(source, given)
    raw = [role for role, data in inputs.items() if source.is_raw(role, data)]
    raw = [role for role in raw if source.computes(role) or role == "exog"]
    others = [role for role in source.roles[1:] if role != "exog" and source.computes(role)]
    if "exog" in inputs and not ("exog" in needed or exog_too or (others and "exog" in raw)):
        raise ValueError("This model's forecasts take no exog: it has none, or forecasts it too.")
    if steps == 0 or not (inputs or (needed and steps)):  # nothing for a formula to do
        return read_rows(Source(source.sample, None), {}, [], [], steps or 0)
    if exog_too and "exog" in inputs and "exog" not in raw:
        inputs["exog"] = _beside_unknown(inputs["exog"], source.sample)
    wanted = needed + ["exog"] * (exog_too and bool(raw)) + others * bool(raw)
    return read_rows(source, inputs, raw, wanted, steps or 0)


def _beside_unknown(exog: Any, sample: Sample) -> Any:
    """Dummies that are given alone get the other columns, as missing."""
    frame = pd.DataFrame(exog) if isinstance(exog, (pd.Series, pd.DataFrame)) else None
    if frame is None or not sample.dummies or not set(sample.dummies) <= set(map(str, frame)):
        return exog
    absent = [name for name in sample.stochastic_names if name not in map(str, frame)]
    return frame.assign(**dict.fromkeys(absent, np.nan))


def _longer_threshold(sample: Sample, values: FloatArray) -> FloatArray | None:
    """The sample's threshold variable, continued as far as the rows of `values` know it."""
    if sample.threshold_var is None:
        return None
    end = sample.threshold_start + len(sample.threshold_var)
    more = values[end:][: _leading(values[end:]), 0]
    if end < sample.nobs and not len(more) and not np.isnan(values[sample.nobs :]).all():
        raise ValueError(
            f"{sample.threshold_name} ends before the sample does, so new values cannot follow "
            "it. Pass it with its labels, from where it ended."
        )
    return np.r_[sample.threshold_var, more]


def run_on(sample: Sample, regressors: dict[str, Any], length: int) -> Sample:
    """Without labels, and with the last values of the series and its `regressors` held."""
    rows, fields = np.arange(length), {"endog": sample.endog, **regressors}
    held = {name: values[np.minimum(rows, len(values) - 1)] for name, values in fields.items()}
    return replace(sample, **held, index=None, shown=None, kept=None, weights=None)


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
    values = {role: rows.values(role) for role in dict.fromkeys(["exog", *needed])}
    threshold, labels = rows.values("threshold_var"), rows.labels
    forecast = np.isin(sample.exog_names, () if conditional else sample.stochastic_names)
    foreseen = takes_path and not np.isnan(values["exog"][nobs:, forecast]).all()
    if not foreseen:
        values["exog"][nobs:, forecast] = sample.exog[-1, forecast]
        serves = needed or not np.isnan(threshold[nobs:]).all()
        if takes_path and given.get("exog") is not None and steps and not serves:
            raise _needed("exog", sample.exog_names, steps, 0)
    needed = list(dict.fromkeys(["exog"] * foreseen + needed))
    if sample.drops and rows.variables:  # holidays, as in the sample
        complete = ~np.isnan(np.hstack([values[r] for r in needed] or [threshold])).any(axis=1)
        kept = complete | ~np.maximum.accumulate(complete[::-1])[::-1]
        kept[:nobs] = True
        values = {role: columns[kept] for role, columns in values.items()}
        threshold, labels = threshold[kept], labels.take(kept)
    length = len(labels.rows) if steps is None else nobs + steps + leads
    for role, columns in values.items():
        count = _leading(columns[nobs:])
        if role in needed and count < (steps or 0):
            lacking = np.array(source.names(role))[
                np.isnan(columns[nobs + count :][:1]).all(axis=0)
            ]
            raise _needed(role, lacking.tolist(), cast(int, steps), count)
        values[role] = columns[: nobs + count]
    labels = labels_for(sample, labels.take(slice(nobs, None)), length - nobs)
    return replace(
        run_on(sample, values, length),
        threshold_var=_longer_threshold(sample, threshold[:length]),
        index=None if sample.index is None else labels.rows,
        kept=None if sample.kept is None else labels.rows.to_numpy(),
        shown=labels.shown,
        seasons=later_seasons(sample, labels.rows),
        foreseen=foreseen,
    )


def appended(source: Source, given: dict[str, Any], delay: int, relearn: bool) -> Source:
    """With new observations, under the rules of a fit's data."""
    given = _inputs(source, given)
    if "endog" not in given:
        raise ValueError("endog is None; pass the new observations.")
    if "exog" not in given and source.is_raw_frame(given["endog"]):
        computed = [role for role in source.roles if role == "endog" or role not in given]
        source.require_columns(given["endog"], computed)
        rows = read_rows(source, given, ["endog"], source.roles, None, relearn)
    else:
        raw = source.raw_frames(given)
        for role in raw:
            source.require_columns(given[role], [role])
        rows = read_rows(source, given, raw, raw, None, relearn and bool(raw))
    if rows.revised:
        _options.warn(
            f"The new data hold other values of {', '.join(rows.revised)} within the sample. "
            "append keeps the old ones; to replace them, use apply."
        )
    sample = rows.source.sample
    variables = [v for role in source.roles for v in _with_new_values(rows, role, given)]
    everything = len(rows.labels.rows), slice(None)
    longer = assemble(variables, rows.labels, sample.drops, delay, True, sample.nobs, everything)
    if longer.nobs <= sample.nobs and sample.drops:  # a holiday alone
        return source
    if longer.nobs <= sample.nobs:
        raise ValueError("No new row is complete. Check the new rows for missing values.")
    if longer.given is None or (sample.period and follows_dates(sample)):
        seasons = later_seasons(sample, longer.calendar.rows)
    else:  # where seasons are counted, a row that is dropped still takes up its own
        seasons = later_seasons(sample, rows.labels.rows)
        seasons = None if seasons is None else seasons[longer.given[1]]
    dummies = {*sample.dummies, *longer.dummies * relearn}
    longer = replace(
        longer, dropped=sample.dropped + longer.dropped, elapsed=sample.elapsed, given=None,
        seasons=seasons, period=sample.period,
        dummies=tuple(name for name in longer.exog_names if name in dummies),
    )  # fmt: skip
    if sample.threshold_var is not None and sample.threshold_start < 0:  # its earlier values
        earlier = sample.threshold_var[: -sample.threshold_start]
        known = np.r_[earlier, np.asarray(longer.threshold_var)]
        longer = replace(longer, threshold_var=known, threshold_start=sample.threshold_start)
    if sample.index is None:
        kept = longer.calendar.rows.to_numpy()
        longer = replace(longer, index=None, kept=kept if kept[-1] >= len(kept) else None)
    return Source(longer, rows.source.formula)


def _with_new_values(rows: Rows, role: str, given: dict[str, Any]) -> list[Variable]:
    """A role's variables over the old rows and the new."""
    source, sample, new = rows.source, rows.source.sample, len(given["endog"])
    if role not in rows.variables:
        names = ", ".join(source.names(role))
        raise ValueError(f"{role} is needed too: pass the new values of {names}.")
    short = isinstance(given.get(role), np.ndarray) and len(given[role]) < new
    if short and sample.nobs + new <= len(rows.labels.rows):
        raise _needed(role, source.names(role), new, len(given[role]))
    stored = sample.threshold_precision if role == "threshold_var" else sample.precision
    return [
        variable._replace(values=values, precision=max(stored, variable.precision))
        for variable, values in zip(rows.variables[role], rows.values(role).T, strict=True)
    ]
