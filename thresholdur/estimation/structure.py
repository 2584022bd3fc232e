"""What a fit finds outside `params`. Each family adds its own fields, which hold plain data and
are part of the saved format."""

import math
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from .._types import FloatArray


def no_profile() -> FloatArray:
    return np.empty(0)


@dataclass(frozen=True, kw_only=True)
class Structure:
    lags: int


@dataclass(frozen=True, kw_only=True)
class ThresholdStructure(Structure):
    """Thresholds, and profiles indexed as in a Profile, which are empty if nothing was searched."""

    delay: int = 1
    thresholds: tuple[float, ...] = ()
    cuts: tuple[float, ...] = ()  # the thresholds, moved past their ties
    sup_wald: float = math.nan
    null_ssr: float = math.nan
    sorted_keys: FloatArray = field(default_factory=no_profile)
    ssr_profile: FloatArray = field(default_factory=no_profile)  # a row for each threshold
    wald_profile: FloatArray = field(default_factory=no_profile)


@dataclass(frozen=True, kw_only=True)
class GapStructure(ThresholdStructure):
    long_run: FloatArray  # the coefficients of the equilibrium
    centres: FloatArray | None = None  # the means of any controls


StructureT = TypeVar("StructureT", bound=Structure)
ThresholdsT = TypeVar("ThresholdsT", bound=ThresholdStructure)
GapT = TypeVar("GapT", bound=GapStructure)
