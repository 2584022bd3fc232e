"""Types that every layer uses."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from typing_extensions import Self as Self
else:
    Self = Any  # typing has it from Python 3.11 on

FloatArray = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
IndexArray = NDArray[np.intp]
Columns = list[tuple[str, Any]]  # named regressors
