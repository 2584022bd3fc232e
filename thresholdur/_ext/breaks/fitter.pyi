from ..._types import FloatArray, IndexArray
from . import BreakLayout

class Fitter:
    gave_way: bool
    def __init__(self, layout: BreakLayout) -> None: ...
    def fit(
        self, series: FloatArray, prune: bool = False
    ) -> tuple[FloatArray, float, FloatArray]: ...
    def fit_each(self, paths: FloatArray) -> tuple[FloatArray, IndexArray]: ...

def draw_paths(
    history: FloatArray, lag_coefs: FloatArray, jumps: FloatArray, shocks: FloatArray
) -> FloatArray: ...
