from typing import Any

from ..._types import FloatArray, IndexArray

class Likelihood:
    def set_bounds(self, bounds: Any) -> None: ...
    def maximise(
        self, starts: Any, em_limit: int, newton_limit: int
    ) -> tuple[FloatArray, FloatArray, IndexArray]: ...
    def observe(self, theta: Any) -> tuple[FloatArray, FloatArray]: ...
    def hessian(self, theta: Any) -> FloatArray: ...

class Vector(Likelihood):
    def __init__(
        self,
        changes: FloatArray,
        levels: FloatArray,
        lagged: FloatArray,
        power: float,
        bounds: Any,
        analytic: bool = ...,
    ) -> None: ...

class Garch(Likelihood):
    def __init__(self, squares: FloatArray, start: float, as_share: bool, bounds: Any) -> None: ...

def simulate_garch(
    theta: FloatArray, states: FloatArray, shocks: FloatArray, uniforms: FloatArray
) -> FloatArray: ...
