"""The search for a cointegrating vector, over a criterion that jumps as rows change regime."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...._types import FloatArray

_BASINS = 8  # the best points of the grid, each of which is then refined
_FINEST = 2e-4  # the radius at which refinement stops, in standard errors


class VectorSearch(NamedTuple):
    """Every point that was tried, in standard errors from the linear model's estimate."""

    points: FloatArray
    values: FloatArray
    on_edge: bool

    @property
    def best(self) -> FloatArray:
        return self.points[self.values.argmin()]


@cache
def _even_points(count: int, dimensions: int) -> FloatArray:
    """Sobol's points in the cube from -1 to 1, which on a line are a regular grid."""
    if dimensions == 1:
        return (2 * np.arange(count)[:, None] + 1) / count - 1
    from scipy.stats import qmc

    return 2 * qmc.Sobol(dimensions, scramble=False).random(count) - 1 + 1 / count


def search_cube(
    criterion: Callable[[FloatArray], FloatArray], dimensions: int, width: float, count: int
) -> VectorSearch:
    """Try `count` even points within `width` of zero, then ever finer ones around the best."""
    grid = width * _even_points(count, dimensions)
    points, values = [grid], [criterion(grid)]
    order = np.argsort(values[0], kind="stable")[:_BASINS]
    centres, least = grid[order], values[0][order]
    spacing = radius = 2 * width / count ** (1 / dimensions)
    pattern = _even_points(8 if dimensions == 1 else 32, dimensions)
    while radius > _FINEST:
        near = np.clip(centres[:, None] + radius * pattern, -width, width)
        points.append(near.reshape(-1, dimensions))
        values.append(criterion(points[-1]))
        found = np.c_[least, values[-1].reshape(len(centres), -1)]
        near, best = np.concatenate([centres[:, None], near], axis=1), found.argmin(axis=1)
        kept = np.argsort(found.min(axis=1), kind="stable")[: max(len(centres) // 2, 2)]
        centres, least = near[kept, best[kept]], found[kept, best[kept]]
        radius /= 4 if dimensions == 1 else 2
    on_edge = np.abs(centres[0]).max() > width - min(spacing, 0.02 * width)
    return VectorSearch(np.concatenate(points), np.concatenate(values), bool(on_edge))
