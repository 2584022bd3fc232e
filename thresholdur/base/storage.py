"""Saved results. A pickle holds a format version and plain data, never one of our classes, so
that code can move and pandas can change without harm to old files.

``restore`` must keep its name and place. To change the format, raise FORMAT_VERSION, add a
migration, and add files saved in the new format to tests/saved.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from .formula import Formula
from .model import MODELS, Estimates
from .sample import Sample

FORMAT_VERSION = 1
State = dict[str, Any]

_MIGRATIONS: dict[int, Callable[[State], State]] = {}  # from a version to the next
_KEPT_STATISTICS = ("nobs", "ssr", "llf", "scale", "pvalues")
_PROFILE_KEYS = ("sorted_keys", "ssr_profile", "wald_profile")


def describe(results: Any) -> State:
    """Results as builtins and NumPy arrays."""
    model, formula = results.model, results.model._formula
    removed = model._stored_sample is None
    sample = _plain(model._outline if removed else model._sample)
    sample["index"] = _encode_index(sample["index"])
    state = {
        "model": type(model).__name__,
        "options": model._get_init_kwds(),
        "sample": sample,
        "estimates": _plain(results._estimates),
        "formula": None,
        "statistics": {key: getattr(results, key) for key in _KEPT_STATISTICS} if removed else None,
    }
    if formula is not None:
        state["formula"] = {
            **_plain(formula),
            "outside": formula.plain_outside(),
            "frame": _encode_frame(formula.frame),
        }
    return state


def restore(version: int, state: State, wrapped: bool = True) -> Any:
    """Results from what `describe` gave under any format version. Nothing is estimated again."""
    if version > FORMAT_VERSION:
        raise ValueError(
            f"These results were saved in format {version}, and this thresholdur reads formats up "
            f"to {FORMAT_VERSION}. Upgrade thresholdur."
        )
    for step in range(version, FORMAT_VERSION):
        state = _MIGRATIONS[step](state)
    sample = Sample(**{**state["sample"], "index": _decode_index(state["sample"]["index"])})
    model = MODELS[state["model"]]._from_sample(sample, state["options"])
    if state["formula"] is not None:
        frame = _decode_frame(state["formula"]["frame"])
        model._formula = Formula(**{**state["formula"], "frame": frame})
    estimates = Estimates(**state["estimates"])
    if state["statistics"] is None:
        results = model._wrap(estimates)
    else:
        results = model._wrap(estimates, np.empty(0))
        vars(results._results).update(state["statistics"])
        drop_data(results._results)
    return results if wrapped else results._results


def keep_statistics(results: Any) -> None:
    """Compute what must outlive the data."""
    vars(results).update({key: getattr(results, key) for key in _KEPT_STATISTICS})


def drop_data(results: Any) -> None:
    """Give the results a model without data; other results of the same model keep theirs."""
    sample = results.model._sample
    outline = replace(
        sample.window(0, 0),
        endog=np.empty((0, *sample.endog.shape[1:])),
        exog=np.empty((0, sample.exog.shape[1])),
        threshold_var=None if sample.threshold_var is None else np.empty(0),
        index=None if sample.index is None else pd.RangeIndex(0),
    )
    model = results.model._on(outline)
    model.data.param_names = list(results._estimates.names)
    model._outline, model._stored_sample = outline, None
    model.endog = model.exog = None
    structure = {
        key: value for key, value in results._structure.items() if key not in _PROFILE_KEYS
    }
    results._estimates = replace(results._estimates, structure=structure)
    results.model, results.data = model, model.data
    results._structure, results._stored_resid = structure, None


def _plain(instance: Any) -> State:
    return {field.name: getattr(instance, field.name) for field in fields(instance)}


def _encode_index(index: pd.Index | None) -> State | None:
    if index is None:
        return None
    if isinstance(index, pd.MultiIndex):
        levels = [_encode_index(index.get_level_values(j)) for j in range(index.nlevels)]
        return {"kind": "multi", "levels": levels}
    state: State = {"name": index.name, "freq": getattr(index, "freqstr", None)}
    if isinstance(index, pd.RangeIndex):
        return {**state, "kind": "range", "values": (index.start, index.stop, index.step)}
    if isinstance(index, pd.PeriodIndex):
        return {**state, "kind": "period", "values": np.array(index.asi8)}
    if isinstance(index, pd.DatetimeIndex):
        zone = index.tz if index.tz is None or "tz" in type(index.tz).__name__ else str(index.tz)
        values = (index if index.tz is None else index.tz_convert(None)).to_numpy()
        return {**state, "kind": "datetime", "values": values, "tz": zone}
    return {**state, "kind": "labels", "values": np.asarray(index)}


def _decode_index(state: State | None) -> pd.Index | None:
    if state is None:
        return None
    if state["kind"] == "multi":
        return pd.MultiIndex.from_arrays([_decode_index(level) for level in state["levels"]])
    values, name = state["values"], state["name"]
    if state["kind"] == "range":
        return pd.RangeIndex(*values, name=name)
    if state["kind"] == "period":
        return pd.PeriodIndex.from_ordinals(values, freq=state["freq"], name=name)
    if state["kind"] == "labels":
        return pd.Index(values, name=name)
    index = pd.DatetimeIndex(values, name=name)
    if state["tz"] is not None:
        index = index.tz_localize("UTC").tz_convert(state["tz"])
    try:
        return pd.DatetimeIndex(index, freq=state["freq"])
    except ValueError:  # a custom calendar has no name to be saved under
        return index


def _encode_frame(frame: pd.DataFrame) -> State:
    categories = {
        name: list(column.cat.categories)
        for name, column in frame.items()
        if isinstance(column.dtype, pd.CategoricalDtype)
    }
    columns = {name: np.asarray(column) for name, column in frame.items()}
    return {"index": _encode_index(frame.index), "columns": columns, "categories": categories}


def _decode_frame(state: State) -> pd.DataFrame:
    frame = pd.DataFrame(state["columns"], _decode_index(state["index"]))
    return frame.astype({name: pd.CategoricalDtype(v) for name, v in state["categories"].items()})
