"""Saved results. A pickle holds a format version and plain data, never one of our classes, so
that code can move and pandas can change without harm to old files.

``restore`` must keep its name and place. To change the format, raise FORMAT_VERSION, add a
migration, and add files saved in the new format to tests/saved.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from ..data.calendars import is_dated
from ..data.encoding import State, decode_index, encode_index
from ..data.formulas.formula import Formula
from ..data.sample import RENAMED_FIELDS, Removed, Sample
from ..data.values import is_deterministic
from ..estimation.estimates import Estimates
from ..estimation.weighting import Weighting
from ..resampling.coefficients import Inference, ProfileInference
from .model import MODELS, Model, ResultsWrapper

if TYPE_CHECKING:
    from .results import Results

FORMAT_VERSION = 3

_PROFILE_KEYS = ("sorted_keys", "ssr_profile", "wald_profile")


def _to_version_2(state: State) -> State:
    """Version 2 remembers how labels were spelt and missing values treated, and what a formula
    learnt. Without that, labels stay as they were read and a formula learns from its own rows."""
    sample, formula = state["sample"], state["formula"]
    sample = {**sample, "spelling": "", "shown": None, "drops": sample["dropped"] > 0, "elapsed": 0}
    if state["model"] == "EndersSiklos" and len(sample["endog"]):
        # Its estimates are the same if dummies are deterministic, and its p-values then right.
        columns = zip(sample["exog_names"], sample["exog"].T, strict=True)
        dummies = tuple(name for name, values in columns if is_deterministic(values))
        sample["dummies"] = dummies if len(dummies) < len(sample["exog_names"]) else ()
    if formula is not None:
        frame = {**formula["frame"], "dtypes": {}, "dates": {}}
        formula = {**formula, "frame": frame, "imports": {}, "learnt_on": None, "used": None}
    return {**state, "sample": sample, "formula": formula}


def _to_version_3(state: State) -> State:
    """Version 3 remembers which columns dated the rows, where rows were dropped, and how a system
    makes its threshold variable. A fit that took a rounded variable as its own goes on doing so.
    What no family owns has left the structure. Results without their own data keep their
    inference, and the count behind their criteria, which used to be that of `params`."""
    sample = {RENAMED_FIELDS.get(name, name): value for name, value in state["sample"].items()}
    structure = dict(state["estimates"]["structure"])
    sample["threshold_filter"] = structure.get("own") if sample["threshold_name"] else None
    shared = ("weighting", "df_resid_inference", "automatic_bandwidth", "pulses")
    moved = {name: structure.pop(name) for name in shared if name in structure}
    estimates = {**state["estimates"], **moved, "structure": structure}
    statistics = state["statistics"] and {
        **state["statistics"],
        "_counted": len(estimates["params"]),
    }
    parts = {"sample": sample, "estimates": estimates, "statistics": statistics, "inference": None}
    return {**state, **parts}


# Each function takes a state from its version to the next.
_MIGRATIONS: dict[int, Callable[[State], State]] = {1: _to_version_2, 2: _to_version_3}
_INDEX_FIELDS = ("index", "index_out", "_date_labels")
_FRAME_FIELDS = ("frame", "learnt_on")


def _coded(fields: State | None, index: Callable[[Any], Any], frame: Callable[[Any], Any]) -> Any:
    """A copy of `fields`, with each index and frame passed through the function for its kind."""
    if fields is None:
        return None
    coders = dict.fromkeys(_INDEX_FIELDS, index) | dict.fromkeys(_FRAME_FIELDS, frame)
    return {k: coders[k](v) if k in coders and v is not None else v for k, v in fields.items()}


def describe(
    model: Model[Results], estimates: Estimates, statistics: State | None,
    inference: Inference | ProfileInference | None,
) -> State:  # fmt: skip
    """Results as builtins and NumPy arrays; `statistics` are those that outlive removed data."""
    sample = model._sample.rest if isinstance(model._sample, Removed) else model._sample
    structure = _plain(estimates.structure)
    weighting = estimates.weighting and estimates.weighting._asdict()
    formula = None if model._formula is None else model._formula.__getstate__()
    parts = {"sample": _plain(sample), "formula": formula, "statistics": statistics}
    return {
        "model": type(model).__name__,
        "options": model._get_init_kwds(),
        "inference": inference and _plain(inference),
        "estimates": {**_plain(estimates), "structure": structure, "weighting": weighting},
        **{name: _coded(part, encode_index, _encode_frame) for name, part in parts.items()},
    }


def restore(version: int, state: State, wrapped: bool = True) -> Results:
    """Results from what `describe` gave under any format version. Nothing is estimated again."""
    if version > FORMAT_VERSION:
        raise ValueError(
            f"These results were saved in format {version}, and this thresholdur reads formats up "
            f"to {FORMAT_VERSION}. Upgrade thresholdur."
        )
    for step in range(version, FORMAT_VERSION):
        state = _MIGRATIONS[step](state)
    parts = (state[name] for name in ("sample", "formula", "statistics"))
    sample, formula, statistics = (_coded(part, decode_index, _decode_frame) for part in parts)
    inputs = Sample(**sample), None if formula is None else Formula(**formula)
    model = MODELS[state["model"]]._from_sample(*inputs, **state["options"])
    saved = dict(state["estimates"])
    saved["structure"] = model._spec.structure_type(**saved["structure"])
    if saved.get("weighting"):
        saved["weighting"] = Weighting(**saved["weighting"])
    estimates = Estimates(**saved)
    if statistics is None:
        results = model._unwrapped(estimates)
    else:
        results = model._without_data()._unwrapped(estimates, np.empty(0))
        vars(results).update({"df_resid": estimates.df_resid, **statistics}, _stored_resid=None)
    if kept := state["inference"]:
        results._inference = ProfileInference(**kept) if "scores" in kept else Inference(**kept)
    return cast("Results", ResultsWrapper(results)) if wrapped else results


def without_profiles(estimates: Estimates) -> Estimates:
    """The part of the estimates that ``remove_data`` keeps."""
    structure, weighting = estimates.structure, estimates.weighting
    kept = {key: value for key, value in _plain(structure).items() if key not in _PROFILE_KEYS}
    weighting = weighting and weighting._replace(values=None)
    structure = type(structure)(**kept)
    return replace(estimates, structure=structure, weighting=weighting, fitted_errors=None)


def _plain(instance: Any) -> State:
    return {field.name: getattr(instance, field.name) for field in fields(instance)}


def _encode_frame(frame: pd.DataFrame) -> State:
    categories = {
        name: list(column.cat.categories)
        for name, column in frame.items()
        if isinstance(column.dtype, pd.CategoricalDtype)
    }
    columns: State = {}
    dtypes, dates = {}, {}
    for name, column in frame.items():
        if is_dated(values := pd.Index(column)):
            columns[name], dates[name] = None, encode_index(values)
        elif column.dtype.kind in "biu" and hasattr(column.dtype, "numpy_dtype"):  # nullable
            columns[name], dtypes[name] = column.to_numpy(object, na_value=None), str(column.dtype)
        else:
            text = column.dtype.kind in "OU" and name not in categories
            columns[name] = column.to_numpy(object, na_value=np.nan) if text else np.asarray(column)
    parts = {"columns": columns, "categories": categories, "dtypes": dtypes, "dates": dates}
    return {"index": encode_index(frame.index), **parts}


def _decode_frame(state: State) -> pd.DataFrame:
    dates = {name: decode_index(values) for name, values in state["dates"].items()}
    frame = pd.DataFrame({**state["columns"], **dates}, decode_index(state["index"]))
    categories = {name: pd.CategoricalDtype(v) for name, v in state["categories"].items()}
    return frame.astype({**categories, **state["dtypes"]})
