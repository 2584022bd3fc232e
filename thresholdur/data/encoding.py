"""Labels as builtins and NumPy arrays, which are saved whatever becomes of pandas."""

from typing import Any

import numpy as np
import pandas as pd

State = dict[str, Any]


def encode_index(index: pd.Index | None) -> State | None:
    if index is None:
        return None
    if isinstance(index, pd.MultiIndex):
        levels = [encode_index(index.get_level_values(j)) for j in range(index.nlevels)]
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


def decode_index(state: State | None) -> pd.Index | None:
    if state is None:
        return None
    if state["kind"] == "multi":
        return pd.MultiIndex.from_arrays([decode_index(level) for level in state["levels"]])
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
