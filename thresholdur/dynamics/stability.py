"""Whether a linear error-correction system is stable."""

import numpy as np

from .._types import FloatArray


def largest_root(adjustment: FloatArray, vectors: FloatArray, lag_coefs: FloatArray) -> float:
    """The largest root's modulus for the gaps and changes of dY = adjustment @ vectors'Y(-1) +
    lag_coefs[j] @ dY(-j). The unit roots that the `vectors`, as columns, leave do not count."""
    changes, count = np.hstack([adjustment, *lag_coefs]), vectors.shape[1]
    width = changes.shape[1]
    rows = np.eye(count, width) + vectors.T @ changes, changes, np.eye(width, width, count)
    return float(np.abs(np.linalg.eigvals(np.vstack(rows)[:width])).max())
