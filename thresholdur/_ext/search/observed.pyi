from ..._types import FloatArray, IndexArray
from .plan import Plan

def supported_lanes() -> int: ...
def profile(
    plan: Plan,
    rows: FloatArray,
    keys: FloatArray,
    order: IndexArray,
    sqrt_weights: FloatArray | None = None,
) -> tuple[FloatArray, FloatArray, float, list[float]]: ...
