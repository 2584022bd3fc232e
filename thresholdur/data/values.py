"""From whatever a user holds to a private float64 array."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._types import FloatArray

DOUBLE = float(np.finfo(np.float64).eps)

_MISSING = {"", ".", "..", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "nd"}
_WITH_COMMA = re.compile(r"[-+]?[\d. ']*\d,[\d,.]*\d")
_IDENTIFIER = re.compile(r"0\d{4,}")


def to_float(values: Any, name: str) -> tuple[FloatArray, float]:
    """A copy of one variable with NaN for missing values, and the precision it came in."""
    dtype = getattr(values.dtype, "numpy_dtype", values.dtype)
    if dtype.kind in "mMc":
        raise ValueError(
            f"{name} holds dates or complex numbers ({values.dtype}), not real numbers. Select "
            "the data column; dates belong in the index (read_csv: index_col=0)."
        )
    if dtype.kind not in "fiub":
        return _from_text(values, name), DOUBLE
    precision = float(np.finfo(dtype).eps) if dtype.kind == "f" and dtype.itemsize < 8 else DOUBLE
    if isinstance(values, np.ma.MaskedArray):
        return np.array(np.ma.filled(values.astype(float), np.nan)), precision
    if isinstance(values.dtype, np.dtype):
        return np.array(values, dtype=float), precision
    return np.array(values.to_numpy(dtype=float, na_value=np.nan)), precision


def looks_numeric(values: pd.Series) -> bool:
    """Whether a text column is mostly numbers, however badly written, and not categories."""
    texts = [str(value).strip() for value in values.dropna()]
    texts = [text for text in texts if text.lower() not in _MISSING]
    numbers = sum(bool(re.fullmatch(r"[-+−$€£]?[\d.,' ]+(e[-+]?\d+|%)?", text)) for text in texts)
    return 2 * numbers > len(texts)


def _from_text(values: Any, name: str) -> FloatArray:
    cells = np.asarray(values, dtype=object)
    out = np.empty(len(cells))
    for position, cell in enumerate(cells):
        text = str(cell).strip().replace("−", "-")
        try:
            if _IDENTIFIER.fullmatch(text):
                raise ValueError(text)
            if text.lower() in _MISSING:
                out[position] = np.nan
            else:
                out[position] = float(text if isinstance(cell, str) else cell)
        except (TypeError, ValueError):
            where = values.index[position] if isinstance(values, pd.Series) else position
            raise ValueError(
                f"{name} holds {text!r} at {where}, which is not a number. {_cure(text)}"
            ) from None
    return out


def _cure(text: str) -> str:
    if ";" in text:
        return "The file seems to be separated by semicolons: read it with sep=';'."
    if _WITH_COMMA.fullmatch(text):
        return (
            "If the comma is a decimal mark, read the file with decimal=',' and na_values='.'; "
            "if it separates thousands, with thousands=','."
        )
    return (
        "Skip header or metadata rows (read_csv: skiprows=), declare codes for missing values "
        "(na_values=), and keep dates in the index (index_col=0)."
    )
