"""The one function that validates every model's input."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray, IndexArray
from .calendars import is_time, label, warn_of_skips
from .dates import Dated, as_table, comparable, without_dates
from .sample import REGRESSOR_ROLES, Sample
from .spellings import Labels
from .values import DOUBLE, is_deterministic, rounding_of, to_float

_LARGEST = 1e100  # squares and their sums must not overflow

# The roles of a model's inputs, each with the name that its unnamed data get.
ROLES = {"endog": "y", "exog": "x", "threshold_var": "z", "fixed": "w", "fixed_long_run": "d"}

Origin = tuple[int, Any]  # a table's length as it was given, and `Dated.order`


class Variable(NamedTuple):
    role: str
    name: str
    values: FloatArray
    precision: float
    categorical: bool = False


def by_role(*inputs: Any) -> dict[str, Any]:
    return dict(zip(ROLES, inputs, strict=True))


def read_sample(
    endog: Any,
    exog: Any = None,
    threshold_var: Any = None,
    *,
    fixed: Any = None,
    fixed_long_run: Any = None,
    missing: str = "raise",
    delay: int = 1,
    system: bool = False,
    presample: bool = True,
    to_fit: bool = True,
) -> Sample:
    """Convert, sort, align, trim and check a model's data.

    `delay` is the shortest delay of the threshold variable, which may end that much earlier than
    the rest. With `presample`, rows of endog from before exog starts are kept to serve as lags.
    Rows that are not `to_fit`, but for estimates to be applied to, may be few and need not vary.
    """
    drop = _options.choice(missing, "missing", ("raise", "drop", "none")) == "drop"
    if isinstance(endog, Sample):
        return endog
    if endog is None:
        raise ValueError("endog is None; pass the series to be modelled.")
    given = by_role(endog, exog, threshold_var, fixed, fixed_long_run)
    inputs, labels, origin = align({role: data for role, data in given.items() if data is not None})
    variables = [variable for role, data in inputs.items() for variable in read_columns(data, role)]
    check_roles(variables, system)
    return assemble(variables, labels, drop, delay, presample, origin, to_fit=to_fit)


def read_tables(given: dict[str, Any], like: Labels | None = None) -> dict[str, Any]:
    """Each labelled input as a Dated table. An array is in the order of the first such input, if it
    is as long."""
    inputs = {role: as_table(data, role) for role, data in given.items()}
    lead = next((role for role, data in inputs.items() if not isinstance(data, np.ndarray)), None)
    if lead is None:
        return inputs
    first = without_dates(inputs[lead], lead, like)
    nobs, tables = len(first.data if isinstance(inputs[lead], Dated) else inputs[lead]), {}
    for role, data in inputs.items():
        if role == lead:
            tables[role] = first
        elif not isinstance(data, np.ndarray):
            tables[role] = without_dates(data, role, like or first.labels)
        elif len(data) == nobs:
            tables[role] = first._replace(data=pd.DataFrame(data[first.order], first.labels.rows))
    return inputs | tables


def align(given: dict[str, Any]) -> tuple[dict[str, Any], Labels | None, Origin]:
    """Equally long inputs in time order, their labels, and where their rows were in endog."""
    tables = read_tables(given)
    lead = next((role for role, data in tables.items() if isinstance(data, Dated)), "endog")
    nobs = len(tables[lead].data if isinstance(tables[lead], Dated) else tables[lead])
    for role, data in tables.items():
        if isinstance(data, np.ndarray) and (len(data) != nobs or isinstance(tables[lead], Dated)):
            raise ValueError(
                f"{role} has {len(data)} rows and {lead} has {nobs}. Arrays must be "
                "of equal length; pandas objects with a date index are aligned by label."
            )
    if not isinstance(tables[lead], Dated):
        return tables, None, (nobs, slice(None))
    inputs, labels = {role: table.data for role, table in tables.items()}, tables["endog"].labels
    index = reference = labels.rows
    length, order = tables["endog"].length, tables["endog"].order
    if all(data.index.equals(index) for data in inputs.values()):
        return inputs, labels, (length, order)
    for role, data in inputs.items():
        dates = comparable(data.index, reference, role, "endog")
        if dates.intersection(reference).empty:
            raise ValueError(
                f"{role} and endog have no dates in common (no overlap). Check their ranges; if "
                "one is dated at the start of a period and one at its end, use to_period on both."
            )
        inputs[role], index = data.set_axis(dates), index.union(dates)
    index = index.rename(reference.name)
    rows = reference.get_indexer(index)
    inputs = {role: data.reindex(index) for role, data in inputs.items()}
    return inputs, labels.take(rows)._replace(rows=index), (length, _rows_as_given(order, rows))


def read_columns(data: Any, role: str, unnamed: str = "") -> list[Variable]:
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
        if name is None or name == "":
            number = str(j + 1) if role in REGRESSOR_ROLES or len(columns) > 1 else ""
            name = (unnamed or ROLES[role]) + number
        categorical = isinstance(values.dtype, pd.CategoricalDtype)
        variables.append(Variable(role, str(name), *to_float(values, str(name)), categorical))
    return variables


def check_roles(variables: list[Variable], system: bool) -> None:
    roles = [variable.role for variable in variables]
    for role in ("threshold_var",) if system else ("endog", "threshold_var"):
        if roles.count(role) > 1:
            raise ValueError(f"{role} must be one series; got {roles.count(role)} columns.")
    if roles.count("endog") < (2 if system else 1):
        raise ValueError("endog needs two or more columns." if system else "endog has no column.")
    for together in (["exog"], ["exog", "fixed_long_run"], ["fixed"]):
        names = [variable.name for variable in variables if variable.role in together]
        if len(set(names)) < len(names):
            where = " and ".join(role for role in together if role in roles)
            raise ValueError(f"The columns of {where} need distinct names; rename one of {names}.")


class Extent(NamedTuple):
    """The rows that remain of the aligned data, and where each role's values lie in them."""

    rows: IndexArray
    starts: dict[str, int]
    stop: int
    known_until: int  # the row at which the threshold variable ends


def extent(variables: list[Variable], index: pd.Index | None, drop: bool, delay: int) -> Extent:
    """Apply the rules for missing values: trim them at the ends, and refuse or drop the rest."""
    length, starts = len(variables[0].values), dict.fromkeys(ROLES, 0)
    if all(np.isfinite(variable.values).all() for variable in variables):
        return Extent(np.arange(length), starts, length, length)
    present = np.array([_present(variable, index) for variable in variables])
    common = np.flatnonzero(present.all(axis=0))
    if not len(common):
        names = ", ".join(variable.name for variable in variables)
        raise ValueError(f"{names} are never observed together (no overlap). Check their ranges.")
    start, stop = int(common[0]), int(common[-1]) + 1
    gaps = start + np.flatnonzero(~present[:, start:stop].all(axis=0))
    if len(gaps) and not drop:
        name = variables[int(present[:, gaps[0]].argmin())].name
        header = int(gaps[0]) < 10 and not is_time(index)
        raise ValueError(
            f"{name} has a missing value inside the sample, first at {_where(index, gaps[0])} "
            f"({len(gaps)} in all). Fill it, shorten the sample, or pass missing='drop' "
            "to treat the remaining rows as consecutive."
            + (" If the first rows are metadata, read the file with skiprows=." if header else "")
        )
    stop, stops, present = stop - len(gaps), {}, np.delete(present, gaps, axis=1)
    for role in ROLES:
        complete = present[[variable.role == role for variable in variables]].all(axis=0)
        holes = np.r_[-1, np.flatnonzero(~complete), present.shape[1]]
        starts[role], stops[role] = int(holes[holes < start][-1]) + 1, int(holes[holes >= stop][0])
    known_until = stops.pop("threshold_var")
    stop = min(known_until + delay, *stops.values())
    return Extent(np.delete(np.arange(length), gaps), starts, stop, min(known_until, stop))


def assemble(
    variables: list[Variable], labels: Labels | None, drop: bool, delay: int, presample: bool,
    origin: Origin, known: int = 0, to_fit: bool = True,
) -> Sample:  # fmt: skip
    """Make a Sample of aligned variables. The first `known` rows' dates were checked before."""
    length = len(variables[0].values)
    index = None if labels is None else labels.rows
    rows, starts, stop, known_until = extent(variables, index, drop, delay)
    if len(rows) < length:
        variables = [variable._replace(values=variable.values[rows]) for variable in variables]
    long_run_start = max(starts["exog"], starts["fixed_long_run"])
    first = int(starts["endog"] if presample else max(starts["endog"], long_run_start))
    offsets = {role: int(max(starts[role] - first, 0)) for role in REGRESSOR_ROLES}
    threshold_start = int(starts["threshold_var"])
    grouped = {role: [v for v in variables if v.role == role] for role in ROLES}
    endog, exog, threshold = grouped["endog"], grouped["exog"], grouped["threshold_var"]
    count = stop - first - max(offsets.values())
    if to_fit and (stop - first < 5 or count < 3):
        raise ValueError(f"Too few rows: {count} observations are complete. Use more data.")
    rounding = max(check_values(variable, slice(first, stop), to_fit) for variable in endog)
    regressors: dict[str, Any] = {"exog": np.empty((stop - first, 0))}
    for role in filter(grouped.get, REGRESSOR_ROLES):
        for variable in grouped[role]:
            check_values(variable, slice(first + offsets[role], stop))
        regressors[role] = np.column_stack([v.values[first:stop] for v in grouped[role]])
        regressors[f"{role}_names"] = tuple(variable.name for variable in grouped[role])
    known_rows = slice(first + offsets["exog"], stop)
    dummies = [v.name for v in exog if v.categorical or is_deterministic(v.values[known_rows])]
    holes = np.flatnonzero(np.diff(rows[first:stop]) > 1) + 1
    for variable in threshold:
        check_values(variable, slice(threshold_start, known_until), to_fit)
    series = [variable.values[first:stop] for variable in endog]
    kept, span = rows[first:stop], slice(int(rows[first]), int(rows[stop - 1]) + 1)
    if labels is not None:
        warn_of_skips(labels.rows if len(kept) == length else labels.rows[span], known)
        if len(kept) < length:
            labels = labels.take(span if len(rows) == length else kept)
    given_length, order = origin
    unchanged = isinstance(order, slice) and len(kept) == given_length
    return Sample(
        endog=series[0] if len(series) == 1 else np.column_stack(series),
        **regressors,
        threshold_var=threshold[0].values[threshold_start:known_until] if threshold else None,
        index=None if labels is None else labels.rows,
        endog_names=tuple(variable.name for variable in endog),
        dummies=tuple(dummies),
        threshold_name=threshold[0].name if threshold else "",
        exog_start=offsets["exog"],
        fixed_start=offsets["fixed"],
        threshold_start=threshold_start - first,
        dropped=length - len(rows),
        after_dropped=tuple(holes.tolist()),
        precision=max(variable.precision for variable in endog + exog),
        threshold_precision=threshold[0].precision if threshold else DOUBLE,
        rounding=rounding,
        kept=kept if labels is None and kept[-1] >= len(kept) else None,
        spelling="" if labels is None else labels.spelling,
        index_out=None if labels is None else labels.index_out,
        time=None if labels is None else labels.columns,
        drops=drop,
        given=None if unchanged else (given_length, _rows_as_given(order, kept)),
    )


def _rows_as_given(order: Any, rows: IndexArray) -> IndexArray:
    return rows if isinstance(order, slice) else order[rows]


def _where(index: pd.Index | None, position: Any) -> str:
    return f"position {position}" if index is None else label(index[position])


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


def check_values(variable: Variable, rows: slice, to_fit: bool = True) -> float:
    """Refuse a degenerate variable, and return the rounding noise in its values."""
    values, name = variable.values[rows], variable.name
    low, high = float(values.min()), float(values.max())
    size = max(-low, high)
    rounding = max(variable.precision, 4 * DOUBLE) * size
    if high - low <= rounding:
        if variable.role in REGRESSOR_ROLES or not to_fit:  # see require_variation
            return rounding
        cure = {
            "endog": "There is nothing to model; check the column and the dates chosen.",
            "threshold_var": "It admits no threshold; choose one that varies.",
        }
        raise ValueError(f"{name} is constant. {cure[variable.role]}")
    if not 1 / _LARGEST < size < _LARGEST:
        raise ValueError(f"{name} is of size {size:.0e}, too extreme to square safely; rescale it.")
    if variable.role == "endog" and to_fit:
        noise = 4 * rounding + 1e-9 * (high - low) / len(values)
        starts_straight = abs(values[2] - 2 * values[1] + values[0]) <= noise
        if starts_straight and np.ptp(np.diff(values)) <= noise:
            raise ValueError(
                f"{name} is an exact linear trend, a perfect fit with nothing to test."
            )
    return rounding


def constant_regressors(sample: Sample) -> list[tuple[str, str]]:
    """The role and name of each regressor that is constant."""
    known = ((r, name, v[~np.isnan(v)]) for r in REGRESSOR_ROLES for name, v in sample.columns(r))
    return [(r, name) for r, name, v in known if len(v) and np.ptp(v) <= rounding_of(v, DOUBLE)]


def require_variation(sample: Sample) -> None:
    """Refuse a constant regressor in a fit. Estimates may be applied to rows that have one."""
    for _, name in constant_regressors(sample):
        raise ValueError(f"{name} is constant. Leave it out: the trend option adds the constant.")


def require_regressors(sample: Sample, model: str) -> None:
    """Refuse a sample whose regressors cannot make a long-run relation."""
    if not sample.exog_names:
        raise ValueError(f"{model} needs at least one regressor: pass exog, or write 'y ~ x'.")
    if not sample.stochastic_names:
        require_variation(sample)
        raise ValueError(
            f"{model} needs a regressor that is not deterministic, as {', '.join(sample.dummies)} "
            "are. For one series around dummies, use EndersGranger, ThresholdAR or MeanBreak."
        )
    if sample.endog_names[0] in sample.exog_names:
        raise ValueError(
            f"endog and a column of exog are both named {sample.endog_names[0]!r}; rename one."
        )
