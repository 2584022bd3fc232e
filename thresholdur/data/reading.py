"""The one function that validates every model's input."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray
from . import dates
from .sample import Sample
from .values import DOUBLE, to_float

_LARGEST = 1e100  # squares and their sums must not overflow

_ROLE_NAMES = {"endog": "y", "exog": "x", "threshold_var": "z"}


class Variable(NamedTuple):
    role: str
    name: str
    values: FloatArray
    precision: float


def read_sample(
    endog: Any,
    exog: Any = None,
    threshold_var: Any = None,
    *,
    missing: str = "raise",
    delay: int = 1,
    system: bool = False,
    presample: bool = True,
) -> Sample:
    """Convert, sort, align, trim and check a model's data.

    `delay` is the shortest delay of the threshold variable, which may end that much earlier than
    the rest. With `presample`, rows of endog from before exog starts are kept to serve as lags.
    """
    drop = _options.choice(missing, "missing", ("raise", "drop", "none")) == "drop"
    if isinstance(endog, Sample):
        return endog
    if endog is None:
        raise ValueError("endog is None; pass the series to be modelled.")
    given = {"endog": endog, "exog": exog, "threshold_var": threshold_var}
    inputs, index = _align({role: data for role, data in given.items() if data is not None})
    variables = [variable for role, data in inputs.items() for variable in read_columns(data, role)]
    _check_roles(variables, system)
    sample = _assemble(variables, index, drop, delay, presample)
    if sample.index is not None and not sample.dropped:
        dates.warn_of_skips(sample.index)
    return sample


def as_table(data: Any, role: str) -> Any:
    """pandas objects as they are; anything else as an array of one or two dimensions."""
    if isinstance(data, (pd.Series, pd.DataFrame)):
        return data
    if isinstance(data, str):
        raise ValueError(f"{role} is the text {data!r}; pass data, or use from_formula for names.")
    if isinstance(data, pd.api.extensions.ExtensionArray):
        data = pd.Series(data).to_numpy(na_value=np.nan)
    try:
        array = np.asanyarray(data)
    except ValueError:
        raise ValueError(f"The rows of {role} differ in length; pass a regular table.") from None
    if array.ndim not in (1, 2) or array.dtype.names:
        raise ValueError(f"{role} must be a series or a table; got shape {array.shape}.")
    return np.asarray(array) if isinstance(array, np.matrix) else array


def _align(given: dict[str, Any]) -> tuple[dict[str, Any], pd.Index | None]:
    """Equally long inputs in time order, and their labels."""
    inputs = {role: as_table(data, role) for role, data in given.items()}
    labelled = [role for role, data in inputs.items() if not isinstance(data, np.ndarray)]
    lead = labelled[0] if labelled else "endog"
    for role, data in inputs.items():
        if isinstance(data, np.ndarray) and len(data) != len(inputs[lead]):
            raise ValueError(
                f"{role} has {len(data)} rows and {lead} has {len(inputs[lead])}. Arrays must be "
                "of equal length; pandas objects with a date index are aligned by label."
            )
    if not labelled:
        return inputs, None
    for role, data in inputs.items():
        if isinstance(data, np.ndarray):
            inputs[role] = pd.DataFrame(data, index=given[lead].index)
    inputs = {role: dates.in_time_order(data, role) for role, data in inputs.items()}
    index = reference = inputs["endog"].index
    if all(data.index.equals(index) for data in inputs.values()):
        return inputs, index
    for role, data in inputs.items():
        labels = dates.comparable(data.index, reference, role, "endog")
        if labels.intersection(reference).empty:
            raise ValueError(
                f"{role} and endog have no dates in common (no overlap). Check their ranges; if "
                "one is dated at the start of a period and one at its end, use to_period on both."
            )
        inputs[role], index = data.set_axis(labels), index.union(labels)
    index = index.rename(reference.name)
    return {role: data.reindex(index) for role, data in inputs.items()}, index


def read_columns(data: Any, role: str) -> list[Variable]:
    """The named float64 variables in a Series, frame or array."""
    if isinstance(data, pd.DataFrame):
        columns = [(name, data.iloc[:, j]) for j, name in enumerate(data.columns)]
        if isinstance(data.columns, pd.RangeIndex):
            columns = [(None, values) for _, values in columns]
    elif data.ndim == 1:
        columns = [(getattr(data, "name", None), data)]
    else:
        columns = [(None, values) for values in data.T]
    variables = []
    for j, (name, values) in enumerate(columns):
        if name is None:
            name = _ROLE_NAMES[role] + (str(j + 1) if role == "exog" or len(columns) > 1 else "")
        variables.append(Variable(role, str(name), *to_float(values, str(name))))
    return variables


def _check_roles(variables: list[Variable], system: bool) -> None:
    roles = [variable.role for variable in variables]
    for role in ("threshold_var",) if system else ("endog", "threshold_var"):
        if roles.count(role) > 1:
            raise ValueError(f"{role} must be one series; got {roles.count(role)} columns.")
    if roles.count("endog") < (2 if system else 1):
        raise ValueError("endog needs two or more columns." if system else "endog has no column.")
    names = [variable.name for variable in variables if variable.role == "exog"]
    if len(set(names)) < len(names):
        raise ValueError(f"The columns of exog need distinct names; got {names}.")


def _assemble(
    variables: list[Variable], index: pd.Index | None, drop: bool, delay: int, presample: bool
) -> Sample:
    length, gaps = len(variables[0].values), np.empty(0, dtype=np.intp)
    starts = dict.fromkeys(_ROLE_NAMES, 0)
    stop = known_until = length
    if not all(np.isfinite(variable.values).all() for variable in variables):
        present = np.array([_present(variable, index) for variable in variables])
        start, stop = _common_range(variables, present)
        gaps = start + np.flatnonzero(~present[:, start:stop].all(axis=0))
        if len(gaps) and not drop:
            name = variables[int(present[:, gaps[0]].argmin())].name
            header = int(gaps[0]) < 10 and (index is None or not dates.is_time(index))
            raise ValueError(
                f"{name} has a missing value inside the sample, first at {_where(index, gaps[0])} "
                f"({len(gaps)} rows in all). Fill it, shorten the sample, or pass missing='drop' "
                "to treat the remaining rows as consecutive."
                + header
                * " If the first rows are a file's metadata, read it with skiprows=."
            )
        if len(gaps):
            stop -= len(gaps)
            variables = [v._replace(values=np.delete(v.values, gaps)) for v in variables]
            present = np.delete(present, gaps, axis=1)
            index = None if index is None else index.delete(gaps)
        stops = {}
        for role in _ROLE_NAMES:
            complete = present[[variable.role == role for variable in variables]].all(axis=0)
            holes = np.r_[-1, np.flatnonzero(~complete), present.shape[1]]
            starts[role], stops[role] = holes[holes < start][-1] + 1, holes[holes >= stop][0]
        stop = int(min(stops["endog"], stops["exog"], stops["threshold_var"] + delay))
        known_until = int(min(stops["threshold_var"], stop))
    first = int(starts["endog"] if presample else max(starts["endog"], starts["exog"]))
    exog_start, threshold_start = int(max(starts["exog"] - first, 0)), int(starts["threshold_var"])
    endog, exog, threshold = ([v for v in variables if v.role == role] for role in _ROLE_NAMES)
    if stop - first < 5:
        raise ValueError(f"Too few rows: {stop - first} observations are complete. Use more data.")
    rounding = max(_check_values(variable, slice(first, stop)) for variable in endog)
    regressors = np.empty((stop - first, len(exog)))
    for j, variable in enumerate(exog):
        _check_values(variable, slice(first + exog_start, stop))
        regressors[:, j] = variable.values[first:stop]
    for variable in threshold:
        _check_values(variable, slice(threshold_start, known_until))
    series = [variable.values[first:stop] for variable in endog]
    lost_rows = index is None and (first > 0 or len(gaps) > 0)
    return Sample(
        endog=series[0] if len(series) == 1 else np.column_stack(series),
        exog=regressors,
        threshold_var=threshold[0].values[threshold_start:known_until] if threshold else None,
        index=index if index is None or stop - first == len(index) else index[first:stop],
        endog_names=tuple(variable.name for variable in endog),
        exog_names=tuple(variable.name for variable in exog),
        threshold_name=threshold[0].name if threshold else "",
        exog_start=exog_start,
        threshold_start=threshold_start - first,
        dropped=len(gaps),
        precision=max(variable.precision for variable in endog + exog),
        threshold_precision=threshold[0].precision if threshold else DOUBLE,
        rounding=rounding,
        kept=np.delete(np.arange(length), gaps)[first:stop] if lost_rows else None,
    )


def _where(index: pd.Index | None, position: Any) -> str:
    return f"position {position}" if index is None else dates.label(index[position])


def _present(variable: Variable, index: pd.Index | None) -> np.ndarray:
    infinite = np.isinf(variable.values)
    if infinite.any():
        raise ValueError(
            f"{variable.name} is infinite at {_where(index, infinite.argmax())}. Look for a log "
            "of zero or a division by zero, and correct or drop that row."
        )
    present = ~np.isnan(variable.values)
    if not present.any():
        raise ValueError(f"Every value of {variable.name} is missing. Check the column chosen.")
    return present


def _common_range(variables: list[Variable], present: np.ndarray) -> tuple[int, int]:
    complete = np.flatnonzero(present.all(axis=0))
    if not len(complete):
        names = ", ".join(variable.name for variable in variables)
        raise ValueError(f"{names} are never observed together (no overlap). Check their ranges.")
    return int(complete[0]), int(complete[-1]) + 1


def _check_values(variable: Variable, rows: slice) -> float:
    """Refuse a degenerate variable, and return the rounding noise in its values."""
    values, name = variable.values[rows], variable.name
    low, high = float(values.min()), float(values.max())
    size = max(-low, high)
    rounding = max(variable.precision, 4 * DOUBLE) * size
    if high - low <= rounding:
        cure = {
            "endog": "There is nothing to model; check the column and the dates chosen.",
            "exog": "Leave it out: the trend option adds the constant.",
            "threshold_var": "It admits no threshold; choose one that varies.",
        }
        raise ValueError(f"{name} is constant. {cure[variable.role]}")
    if not 1 / _LARGEST < size < _LARGEST:
        raise ValueError(f"{name} is of size {size:.0e}, too extreme to square safely; rescale it.")
    if variable.role == "endog":
        noise = 4 * rounding + 1e-9 * (high - low) / len(values)
        starts_straight = abs(values[2] - 2 * values[1] + values[0]) <= noise
        if starts_straight and np.ptp(np.diff(values)) <= noise:
            raise ValueError(
                f"{name} is an exact linear trend, a perfect fit with nothing to test."
            )
    return rounding


def require_regressors(sample: Sample, model: str) -> None:
    """For models of a long-run relation."""
    if not sample.exog_names:
        raise ValueError(f"{model} needs at least one regressor: pass exog, or write 'y ~ x'.")
    if sample.endog_names[0] in sample.exog_names:
        raise ValueError(
            f"endog and a column of exog are both named {sample.endog_names[0]!r}; rename one."
        )
