"""The origin from which integrated series are measured."""

from ..._types import FloatArray


def from_first_value(levels: FloatArray, trend: str) -> FloatArray:
    """The `levels` less their first row if a constant takes that up, since levels cancel badly."""
    return levels - (0.0 if trend == "n" else levels[0])
