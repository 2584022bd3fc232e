from typing import Any

from .._types import FloatArray, IndexArray

def continue_chain(transition: FloatArray, regimes: IndexArray, uniforms: FloatArray) -> None: ...
def varying_ar1(roots: FloatArray, shocks: FloatArray) -> FloatArray: ...
def recursive_residuals(basis: FloatArray, responses: FloatArray) -> FloatArray: ...
def run(
    recursion: Any,
    starts: IndexArray,
    shocks: FloatArray,
    regimes: IndexArray,
    uniforms: FloatArray,
) -> tuple[FloatArray, FloatArray]: ...
