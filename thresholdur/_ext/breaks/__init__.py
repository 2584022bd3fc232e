"""The kernel of the break regressions, and what it is told."""

import math
from typing import NamedTuple

from ..._types import FloatArray, IndexArray


class BreakLayout(NamedTuple):
    """A unit-root regression whose break falls in one of the rows `first` to `last`.

    `basis` holds the orthonormal deterministic terms as rows. The shapes are the step (less one
    if `reverse`), the ramp, and a pulse in each of the `lags` + 1 rows from the break on. `terms`
    writes each break term's lagged changes, lagged level and change in those shapes, and `used`
    lists the shapes of the `linear` form, the ramp first. With `weights` for the rows, `basis` is
    orthonormal under them.

    The nonlinear form gives way to the linear one at its best date, if the jump there exceeds
    `least_jump` standard errors of the regression and their likelihood ratio `least_ratio`.
    """

    basis: FloatArray
    terms: FloatArray
    used: IndexArray
    lags: int
    first: int
    last: int
    linear: bool
    reverse: bool
    weights: FloatArray | None = None
    least_jump: float = math.inf
    least_ratio: float = math.inf
