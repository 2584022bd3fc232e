from typing import Any

from ..._types import FloatArray, IndexArray

class Surface:
    def __init__(
        self, rows: FloatArray, keys: FloatArray, count: int, exponential: bool
    ) -> None: ...
    def grid(self, rates: FloatArray, locations: FloatArray) -> FloatArray: ...
    def descend(self, starts: FloatArray, boxes: FloatArray) -> FloatArray: ...

def run(
    recursion: Any, starts: IndexArray, shocks: FloatArray, states: IndexArray
) -> FloatArray: ...
