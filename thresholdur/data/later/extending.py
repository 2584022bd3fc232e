"""A fitted model's data with new rows: regressors for a forecast, or observations to append."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from ... import _options
from ..._types import FloatArray
from ..reading import Variable, assemble
from ..sample import Sample
from .placing import labels_for
from .rows import Rows, read_rows
from .source import Source, as_input


def _inputs(source: Source, **given: Any) -> dict[str, Any]:
    return {role: as_input(data, role, source) for role, data in given.items() if data is not None}


def _needed(role: str, source: Source, steps: int, count: int) -> ValueError:
    return ValueError(
        f"{role} is needed for {steps} new period(s) but is known for {count}. Pass values of "
        f"{', '.join(source.names(role))} as {role}=; for a formula model, a frame of the raw "
        "columns."
    )


def _leading(values: FloatArray) -> int:
    """The rows before the first missing value."""
    return int(np.r_[np.isnan(values).any(axis=1), True].argmax())


def _future_rows(
    source: Source, steps: int | None, exog: Any, threshold_var: Any, conditional: bool
) -> Rows:
    inputs = _inputs(source, exog=exog, threshold_var=threshold_var)
    computed = source.formula is not None and source.formula.threshold_text is not None
    raw = [role for role, data in inputs.items() if source.is_raw(role, data)]
    raw = [role for role in raw if computed or role == "exog"]
    if "exog" in inputs and not conditional and not (computed and "exog" in raw):
        raise ValueError("This model's forecasts take no exog: it has none, or forecasts it too.")
    if steps == 0 or not (inputs or (conditional and steps)):  # nothing for a formula to do
        return read_rows(Source(source.sample, None), {}, [], [], steps or 0)
    wanted = ["exog"] * conditional + ["threshold_var"] * bool(computed and raw)
    return read_rows(source, inputs, raw, wanted, steps or 0)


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


def run_on(sample: Sample, regressors: FloatArray, length: int) -> Sample:
    """Without labels, and with the last values of the series and its `regressors` held."""
    rows = np.arange(length)
    endog, exog = (v[np.minimum(rows, len(v) - 1)] for v in (sample.endog, regressors))
    return replace(sample, endog=endog, exog=exog, index=None, shown=None, kept=None, weights=None)


def forecast_sample(
    source: Source, steps: int | None, exog: Any, threshold_var: Any, conditional: bool, leads: int
) -> Sample:
    """The sample and `steps` more rows, or as many as are given, in which the last value stands in
    for what is forecast.

    A `conditional` model needs its regressors' values. They run on for `leads` rows beyond, and are
    held where unknown.
    """
    sample, nobs = source.sample, source.sample.nobs
    conditional = conditional and "exog" in source.roles
    rows = _future_rows(source, steps, exog, threshold_var, conditional)
    regressors, threshold, labels = rows.values("exog"), rows.values("threshold_var"), rows.labels
    if sample.drops and rows.variables:  # holidays, as in the sample
        complete = ~np.isnan(regressors if conditional else threshold).any(axis=1)
        kept = complete | ~np.maximum.accumulate(complete[::-1])[::-1]
        kept[:nobs] = True
        regressors, threshold, labels = regressors[kept], threshold[kept], labels.take(kept)
    length = len(labels.rows) if steps is None else nobs + steps + leads
    count = _leading(regressors[nobs:]) if conditional else 0
    if conditional and count < (steps or 0):
        raise _needed("exog", source, cast(int, steps), count)
    labels = labels_for(sample, labels.take(slice(nobs, None)), length - nobs)
    return replace(
        run_on(sample, regressors[: nobs + count], length),
        threshold_var=_longer_threshold(sample, threshold[:length]),
        index=None if sample.index is None else labels.rows,
        kept=None if sample.kept is None else labels.rows.to_numpy(),
        shown=labels.shown,
    )


def appended(
    source: Source, endog: Any, exog: Any, threshold_var: Any, delay: int, relearn: bool
) -> Source:
    """With new observations, under the rules of a fit's data."""
    given = _inputs(source, endog=endog, exog=exog, threshold_var=threshold_var)
    if "endog" not in given:
        raise ValueError("endog is None; pass the new observations.")
    if exog is None and source.is_raw_frame(given["endog"]):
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
    longer = assemble(
        variables, rows.labels, sample.drops, delay, presample=True, known=sample.nobs
    )
    if longer.nobs <= sample.nobs and sample.drops:  # a holiday alone
        return source
    if longer.nobs <= sample.nobs:
        raise ValueError("No new row is complete. Check the new rows for missing values.")
    longer = replace(longer, dropped=sample.dropped + longer.dropped, elapsed=sample.elapsed)
    if sample.threshold_var is not None and sample.threshold_start < 0:  # its earlier values
        known = np.r_[sample.threshold_var[: -sample.threshold_start], longer.threshold_var]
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
        raise _needed(role, source, new, len(given[role]))
    stored = sample.threshold_precision if role == "threshold_var" else sample.precision
    return [
        variable._replace(values=values, precision=max(stored, variable.precision))
        for variable, values in zip(rows.variables[role], rows.values(role).T, strict=True)
    ]
