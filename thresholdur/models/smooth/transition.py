"""The weight of the second regime, as a function of the threshold variable."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ... import _options
from ..._types import FloatArray
from ...estimation.estimates import ThresholdStructure
from ...estimation.regimes import RegimeRule

TRANSITIONS = ("logistic", "exponential")


class Transition(NamedTuple):
    """1 / (1 + exp(-t)) or 1 - exp(-t^2), at t = rate (z - location)."""

    exponential: bool
    rate: float
    location: float

    @classmethod
    def at_speed(cls, exponential: bool, speed: float, location: float) -> Transition:
        return cls(exponential, speed**0.5 if exponential else speed, location)

    @property
    def speed(self) -> float:
        """The literature's gamma."""
        return self.rate**2 if self.exponential else self.rate

    def shares(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The weights of both regimes; each is exact where it is small."""
        t = self.rate * (values - self.location)
        if self.exponential:
            return np.exp(-t * t), -np.expm1(-t * t)
        return special.expit(-t), special.expit(t)

    def derivatives(self, values: FloatArray) -> dict[str, FloatArray]:
        """The derivatives of the second regime's share in the log speed and in the location."""
        (first, second), t = self.shares(values), self.rate * (values - self.location)
        if self.exponential:
            return {"speed": first * t * t, "threshold": -2 * self.rate * first * t}
        return {"speed": first * second * t, "threshold": -self.rate * first * second}

    def equation(self, label: str) -> str:
        distance = f"({label} {'-' if self.location > 0 else '+'} {abs(self.location):.6g})"
        distance = distance if self.location or " " in label else label
        if self.exponential:
            return f"G = 1 - exp(-{self.speed:.6g} {distance}^2)"
        return f"G = 1 / (1 + exp(-{self.speed:.6g} {distance}))"


@dataclass(frozen=True, kw_only=True)
class SmoothStructure(ThresholdStructure):
    """The structure of a smooth model, whose one threshold is the transition's location."""

    speed: float
    reach: tuple[float, float]  # the range of the threshold variable in the fit
    limit: str  # "slow" or "fast", if the speed has run to that limit, and otherwise empty
    at_edge: bool  # whether the trimming holds the location


def check_speed(value: Any) -> str | float:
    if isinstance(value, str):
        return _options.choice(value, "speed, if not a number,", ["estimate"])
    return _options.number(value, "speed", 0)


@dataclass(frozen=True)
class SmoothRule(RegimeRule):
    """A rule that blends two regimes; its `threshold` is the transition's location."""

    exponential: bool = False
    speed: str | float = "estimate"

    @property
    def names(self) -> tuple[str, ...]:
        return ("middle", "outer") if self.exponential else super().names

    @property
    def estimated(self) -> tuple[str, ...]:
        """The transition's entries in `params`."""
        speed = ("speed",) if self.speed == "estimate" else ()
        return (*speed, "threshold") if self.searches else speed

    def transition(self, structure: SmoothStructure) -> Transition:
        return Transition.at_speed(self.exponential, structure.speed, *structure.thresholds)

    def conditions(self, label: str, thresholds: tuple[float, ...]) -> list[str]:
        return ["G <= 0.5", "G > 0.5"]
