"""Innovations, the first part of a bootstrap: a random multiplier for each date and sample."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._ext.search.plan import GROUP
from .._types import FloatArray, IndexArray


@dataclass(frozen=True)
class Multipliers:
    """The multipliers of a block of `reps` samples, as (dates, reps)."""

    values: NDArray[Any]
    reps: int

    def unpacked(self) -> FloatArray:
        return self.values

    def times(self, scales: FloatArray) -> FloatArray:
        """Errors, as (dates, reps). If `scales` has columns, those series share the multipliers."""
        if scales.ndim == 1:
            return scales[:, None] * self.unpacked()
        return scales[:, None] * self.unpacked()[:, :, None]


class Signs(Multipliers):
    """Random signs, packed for the kernels: (groups, dates), a bit for each sample of a group."""

    def unpacked(self) -> FloatArray:
        return 1.0 - 2 * np.unpackbits(self.values.T, 1, self.reps, "little")

    def select(self, chosen: IndexArray) -> Signs:
        """Keep the `chosen` samples."""
        bits = self.values[chosen // GROUP] >> (chosen % GROUP).astype(np.uint8)[:, None] & 1
        return Signs(np.ascontiguousarray(np.packbits(bits, 0, "little")), len(chosen))

    def on(self, dates: slice | IndexArray) -> Signs:
        """Keep the `dates` of one series, among several that share their signs."""
        return Signs(np.ascontiguousarray(self.values[:, dates]), self.reps)


class Normals(Multipliers):
    """Normal draws, packed for the kernels: (groups, dates, series, the samples of a group)."""

    def unpacked(self) -> FloatArray:
        return np.hstack([*self.values.reshape(len(self.values), -1, GROUP)])[:, : self.reps]


class Innovations(NamedTuple):
    """A law of multipliers. `draw` takes a generator, the number of samples and a null's shape."""

    draw: Callable[[np.random.Generator, int, tuple[int, ...]], Multipliers]
    default_reps: int


def _signs(rng: np.random.Generator, reps: int, shape: tuple[int, ...]) -> Signs:
    groups = -(-reps // GROUP)
    count = groups * shape[0]
    words = rng.bit_generator.random_raw(-(-count // 8)).astype("<u8", copy=False)
    return Signs(words.view(np.uint8)[:count].reshape(groups, shape[0]), reps)


def _normals(rng: np.random.Generator, reps: int, shape: tuple[int, ...]) -> Normals:
    return Normals(rng.standard_normal((-(-reps // GROUP), *shape, GROUP)), reps)


def _normals_by_date(rng: np.random.Generator, reps: int, shape: tuple[int, ...]) -> Multipliers:
    return Multipliers(rng.standard_normal((shape[0], reps)), reps)


def _normals_by_sample(rng: np.random.Generator, reps: int, shape: tuple[int, ...]) -> Multipliers:
    return Multipliers(rng.standard_normal((reps, shape[0])).T, reps)


SIGNS = Innovations(_signs, 1999)
NORMALS = Innovations(_normals, 9999)
# The same law for null models in NumPy, laid out in memory as they read it.
NORMALS_BY_DATE = Innovations(_normals_by_date, 9999)
NORMALS_BY_SAMPLE = Innovations(_normals_by_sample, 9999)
