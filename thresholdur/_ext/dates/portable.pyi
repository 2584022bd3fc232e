from ..._types import FloatArray
from . import DateRange

def scan_dummies(
    paths: FloatArray,
    dates: DateRange,
    lags: int,
    terms: FloatArray,
    sqrt_weights: FloatArray,
    shapes: FloatArray,
    by_jump: bool = False,
    held: FloatArray | None = None,
) -> FloatArray: ...
def scan_differences(
    paths: FloatArray,
    dates: DateRange,
    lags: int,
    weights: FloatArray,
    drift: bool,
    level: bool,
    slope: bool,
) -> FloatArray: ...
def scan_relations(
    paths: FloatArray, dates: DateRange, lags: int, weights: FloatArray, trend: bool, switching: int
) -> FloatArray: ...
def net_of_breaks(
    paths: FloatArray,
    dates: FloatArray,
    terms: FloatArray,
    sqrt_weights: FloatArray,
    shapes: FloatArray,
    switching: int = 0,
) -> FloatArray: ...
