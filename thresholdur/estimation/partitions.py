"""The best way to cut sorted rows into several regimes, if every regressor switches."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _options
from .._ext.splits import best_partitions
from .._types import FloatArray, IndexArray
from .splits import Line


@dataclass(frozen=True)
class Partitions:
    line: Line
    switching: FloatArray  # weighted and orthonormal, in the regression's own order
    min_rows: int
    most: int  # regimes

    @cached_property
    def edges(self) -> IndexArray:
        return np.r_[0, self.line.free([], self.min_rows), len(self.switching)]

    @property
    def pairs(self) -> float:
        """About how many segments are fitted."""
        return len(self.edges) * (1 + (self.most > 2) * len(self.edges) / 2)

    def require_size(self) -> None:
        if self.pairs > _options.MAX_SEARCH_SIZE:
            raise ValueError(
                f"The search has {self.pairs:.1e} pairs of cuts, and the limit is "
                f"{_options.MAX_SEARCH_SIZE:.0e}. Pass k_regimes=2, or give the cuts."
            )

    def _sums(self, values: FloatArray) -> FloatArray:
        """The products of the regressors with `values`, summed up to each edge."""
        order = self.line.order
        sums = (self.switching[order, :, None] * values[order, None]).cumsum(axis=0)
        return np.concatenate([np.zeros_like(sums[:1]), sums[self.edges[1:] - 1]])

    @cached_property
    def _squares(self) -> FloatArray:
        return self._sums(self.switching)

    def best(self, responses: FloatArray) -> tuple[FloatArray, list[IndexArray]]:
        """For one regime and up: what the best partition of each column explains, as (most,
        samples); and its edges from the first to the last, as (regimes + 1, samples)."""
        self.require_size()
        products = self._sums(responses)
        gains, starts = best_partitions(
            self._squares, products, self.edges, self.min_rows, self.most
        )
        samples, found = np.arange(responses.shape[1]), []
        for count in range(1, self.most + 1):
            edges = [np.full(len(samples), len(self.edges) - 1)]
            for depth in reversed(range(count)):
                edges.append(starts[edges[-1], depth, samples])
            found.append(np.array(edges[::-1]))
        return gains, found

    def residuals(self, responses: FloatArray, edges: IndexArray) -> FloatArray:
        """What each column's partition leaves of it."""
        samples, ranks = np.arange(responses.shape[1]), self.line.ranks[:, None]
        products = np.diff(self._sums(responses)[edges, :, samples], axis=0)
        params = np.linalg.solve(np.diff(self._squares[edges], axis=0), products[..., None])[..., 0]
        left = responses.copy()
        for start, step in zip(self.edges[edges], np.diff(params, axis=0, prepend=0), strict=False):
            left -= (ranks >= start) * (self.switching @ step.T)
        return left
