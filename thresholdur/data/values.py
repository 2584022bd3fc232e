"""From whatever a user holds to a private float64 array."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._types import FloatArray

DOUBLE = float(np.finfo(np.float64).eps)

_MISSING = {"", ".", "..", "...", "…", ":", "na", "n/a", "n.a.", "#n/a", "#na", "nd"}
_MISSING |= {"nan", "null", "none", "<na>"}
_NUMBER = re.compile(r"[-+−$€£]?[\d.,' \xa0]*\d[\d.,' ]*(e[-+]?\d+| ?%)?")
_FLAGGED = re.compile(r"([-+]?[\d.,]*\d|:) ?(\(?[a-zA-Z]{1,3}\)?|\*+)")
_WITH_COMMA = re.compile(r"[-+]?[\d. ']*\d,[\d,.]*\d")
_IDENTIFIER = re.compile(r"0\d{4,}")


def to_float(values: Any, name: str) -> tuple[FloatArray, float]:
    """A copy of one variable with NaN for missing values, and the precision it came in."""
    if isinstance(values.dtype, pd.CategoricalDtype) and values.dtype.categories.dtype.kind == "f":
        values = values.astype(float)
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
    """Whether a text column holds numbers, however badly written or padded, and not categories."""
    counts = values.dropna().astype(str).str.strip().value_counts()
    counts = counts[~counts.index.str.lower().isin(_MISSING)]
    numbers = np.array([bool(_NUMBER.fullmatch(text)) for text in counts.index], dtype=bool)
    flagged = sum(bool(_FLAGGED.fullmatch(text)) for text in counts.index)
    distinct = numbers.sum() + (flagged if flagged > 12 else 0)  # a few may be labels, as "3m" is
    return bool(2 * counts[numbers].sum() > counts.sum() or 2 * distinct > max(len(counts), 6))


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
                f"{name} holds {text!r} at {where}, which is not a number. {_cure(text, cells)}"
            ) from None
    return out


def _cure(text: str, cells: np.ndarray) -> str:
    column = " | ".join(map(str, cells))
    if ";" in text:
        return "The file seems to be separated by semicolons: read it with sep=';'."
    if _FLAGGED.fullmatch(text):
        return (
            "It seems to carry a flag, as Eurostat's values do. Keep the number alone, with "
            "column.str.extract(r'(-?[0-9.]+)')[0]."
        )
    if re.search(r"\d\.\d{3}(,\d|\.\d{3})", column):
        return "Read the file with thousands='.' and decimal=','."
    if re.search(r"\d,\d{3}(\.\d|,\d{3})", column):
        return "Read the file with thousands=','."
    if spaced := re.fullmatch(r"[-+]?\d+(\s|')\d{3}[\d\s'.,]*", text):
        decimal = " and decimal=','" if "," in column else ""
        return f"Read the file with thousands={spaced[1]!r}{decimal}."
    if _WITH_COMMA.fullmatch(text):
        return (
            "If the comma is a decimal mark, read the file with decimal=',' and na_values='.'; "
            "if it separates thousands, with thousands=','."
        )
    if _NUMBER.fullmatch(text) and text.strip("%$€£") != text:
        return "Remove the unit, with column.str.strip('%$€£ ')."
    return (
        "Skip header or metadata rows (read_csv: skiprows=), declare codes for missing values "
        "(na_values=), keep dates in the index (index_col=0), and turn categories into dummies."
    )


def rounding_of(values: FloatArray, precision: float) -> Any:
    """The noise that storage alone leaves in a series, or in each column."""
    return max(precision, 4 * DOUBLE) * np.abs(values).max(axis=0)


def is_deterministic(values: FloatArray) -> bool:
    """Whether a series takes just two values, or lies on a line."""
    if ((values == values.min()) | (values == values.max())).all():
        return True
    return bool(np.ptp(np.diff(values)) <= 1e-6 * abs(values[1] - values[0]))
