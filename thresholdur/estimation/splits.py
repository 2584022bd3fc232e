"""Every way to split a fitted regression once more, from running sums over its sorted rows.

A candidate adds the switching regressors s of the rows below it. Net of what is already fitted,
those columns have moments M and products g with the residuals, and explain g'M^-1 g.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._ext.pulse import beat
from .._ext.splits import largest_forms
from .._types import FloatArray, IndexArray, Mask
from .effects import Effects, group_sums
from .least_squares import residuals_on, weigh

_SINGULAR = 1e-10  # a pivot, relative to the moments of all rows
_CHUNK = 2**20  # values in one step of a running sum
_MOST_MOMENTS = 50_000_000


class Line(NamedTuple):
    """Rows in the order of their keys. A place is the number of rows below a cut."""

    order: IndexArray
    keys: FloatArray  # sorted
    edges: IndexArray  # the places that part no ties

    @classmethod
    def of(cls, keys: FloatArray, tolerance: float, within_ties: FloatArray) -> Line:
        order = np.lexsort((within_ties, keys))
        return cls(order, keys[order], np.flatnonzero(np.diff(keys[order]) > tolerance) + 1)

    @property
    def ranks(self) -> IndexArray:
        ranks = np.empty_like(self.order)
        ranks[self.order] = np.arange(len(ranks))
        return ranks

    def free(self, held: Sequence[int], min_rows: int) -> IndexArray:
        """The edges at least `min_rows` from both ends, and from the places that are `held`."""
        taken = np.array([0, *sorted(held), len(self.keys)])
        after = np.searchsorted(taken, self.edges)
        return self.edges[
            np.minimum(taken[after] - self.edges, self.edges - taken[after - 1]) >= min_rows
        ]


def whiteners(moments: FloatArray, floor: float) -> tuple[FloatArray, Mask]:
    """For each matrix M, a factor F whose F'F is a generalised inverse; and whether M is
    regular."""
    count, size = moments.shape[:2]
    left, factors = moments.copy(), np.tile(np.eye(size), (count, 1, 1))
    regular = np.ones(count, bool)
    for j in range(size):
        usable = left[:, j, j] > floor
        scale = (usable / np.sqrt(np.where(usable, left[:, j, j], 1)))[:, None]
        column, regular = (left[:, j + 1 :, j] * scale)[:, :, None], regular & usable
        factors[:, j] *= scale
        factors[:, j + 1 :] -= column * factors[:, j, None]
        left[:, j + 1 :, j + 1 :] -= column * column.swapaxes(1, 2)
    return factors, regular


def _earlier_in_group(values: FloatArray, groups: IndexArray) -> FloatArray:
    """For each row, the sum of its group's earlier rows."""
    order = np.argsort(groups, kind="stable")
    own, before = values[order], np.empty_like(values)
    totals = own.cumsum(axis=0) - own
    before[order] = totals - totals[np.searchsorted(groups[order], groups[order])]
    return before


@dataclass(frozen=True)
class Splits:
    """Arrays are weighted, and have the rows in the regression's own order."""

    line: Line
    places: IndexArray  # the candidates
    switching: FloatArray
    basis: FloatArray  # of the fitted regressors and any time effects
    resid: FloatArray
    effects: Effects | None = None
    contrasts: FloatArray | None = None  # (candidates, 1, k), if each adds one sum of the columns

    def __post_init__(self) -> None:
        if len(self.places) * self.switching.shape[1] ** 2 > _MOST_MOMENTS:
            raise ValueError(
                f"{len(self.places):,} candidates with {self.switching.shape[1]} switching terms "
                f"have over {_MOST_MOMENTS:,} moments. Let fewer terms switch, or round the "
                "threshold variable."
            )

    def remove_fit(self, values: FloatArray) -> FloatArray:
        values = values if self.effects is None else self.effects.within_units(values)
        return residuals_on(self.basis, values)

    def _running(self, left: FloatArray, right: FloatArray) -> Iterator[tuple[slice, FloatArray]]:
        """The sums of the outer products of sorted rows, at some of the candidates at a time."""
        total = np.zeros((left.shape[1], right.shape[1]))
        step = max(_CHUNK // max(total.size, 1), 1)
        for start in range(0, self.places[-1], step):
            beat()
            sums = left[start : start + step, :, None] * right[start : start + step, None]
            sums[0] += total
            total = np.cumsum(sums, axis=0, out=sums)[-1]
            own = slice(*np.searchsorted(self.places, [start, start + step], "right"))
            yield own, sums[self.places[own] - start - 1]

    def _sums(self, left: FloatArray, right: FloatArray) -> FloatArray:
        return np.concatenate([sums for _, sums in self._running(left, right)])

    def _squared_sums(self, values: FloatArray, groups: IndexArray | None) -> FloatArray:
        """The moments of each group's sum of its sorted rows below a candidate."""
        if groups is None:
            return self._sums(values, values)
        half = self._sums(values, values / 2 + _earlier_in_group(values, groups))
        return half + half.swapaxes(1, 2)

    @cached_property
    def scores(self) -> FloatArray:
        """Each candidate's g."""
        return weigh(self.switching, self.resid)[self.line.order].cumsum(axis=0)[self.places - 1]

    @cached_property
    def moments(self) -> FloatArray:
        """Each candidate's M."""
        order = self.line.order
        switching = self.switching[order]
        moments = self._sums(switching, switching)
        if self.effects is not None:
            for term in self.effects.own[order].T:
                moments -= self._squared_sums(weigh(switching, term), self.effects.unit[order])
        for own, fitted in self._running(switching, self.basis[order]):
            moments[own] -= fitted @ fitted.swapaxes(1, 2)
        return moments

    def variances(self, groups: IndexArray | None) -> FloatArray:
        """The sandwich of each g, with independent rows or `groups`. With effects, the groups are
        the units."""
        order, products = self.line.order, weigh(self.basis, self.resid)
        by_group = products if groups is None else group_sums(groups, products)
        inner, count = by_group.T @ by_group, self.basis.shape[1]
        terms = weigh(self.switching, self.resid)[order]
        variances = self._squared_sums(terms, None if groups is None else groups[order])
        shared = weigh(by_group if groups is None else by_group[groups], self.resid)
        # Of the columns' fit A, the variance loses AB' + BA' - A inner A'.
        both = np.c_[self.basis, shared - self.basis @ inner / 2][order]
        for own, sums in self._running(self.switching[order], both):
            half = sums[:, :, :count] @ sums[:, :, count:].swapaxes(1, 2)
            variances[own] -= half + half.swapaxes(1, 2)
        return variances

    def factors(self, moments: FloatArray, scale: float = 1.0) -> tuple[FloatArray, Mask]:
        """The `whiteners` of what each candidate adds, for errors of about this `scale`."""
        floor = _SINGULAR * scale * float(np.vdot(self.switching, self.switching))
        if self.contrasts is None:
            return whiteners(moments, floor)
        factors, regular = whiteners(
            self.contrasts @ moments @ self.contrasts.swapaxes(1, 2), floor
        )
        return factors @ self.contrasts, regular

    @cached_property
    def classical(self) -> tuple[FloatArray, Mask]:
        return self.factors(self.moments)

    def forms(self, factors: FloatArray) -> FloatArray:
        """The data's |F g|^2 at each candidate."""
        return (np.einsum("cij,cj->ci", factors, self.scores) ** 2).sum(axis=1)

    @property
    def gains(self) -> FloatArray:
        """What each candidate explains; minus infinity if its columns are collinear."""
        factors, regular = self.classical
        return np.where(regular, self.forms(factors), -np.inf)

    def regular(self) -> Splits:
        """Only the candidates whose columns are not collinear."""
        if not len(self.places) or (kept := self.classical[1]).all():
            return self
        contrasts = None if self.contrasts is None else self.contrasts[kept]
        return replace(self, places=self.places[kept], contrasts=contrasts)

    def largest(self, errors: FloatArray, factors: FloatArray) -> tuple[FloatArray, IndexArray]:
        """The largest form of each column of `errors`, which are net of the fit; and where it
        is."""
        errors, switching = np.ascontiguousarray(errors), np.ascontiguousarray(self.switching)
        return largest_forms(errors, switching, self.line.order, self.places, factors)

    def after(self, errors: FloatArray, chosen: IndexArray) -> FloatArray:
        """What the `chosen` candidate of each column leaves of it."""
        below, factors = self.line.ranks[:, None] < self.places[chosen], self.classical[0][chosen]
        whitened = np.einsum("sij,js->si", factors, self.switching.T @ (errors * below))
        effects = self.switching @ np.einsum("sij,si->js", factors, whitened)
        return errors - self.remove_fit(effects * below)

    def added(self, candidate: int) -> FloatArray:
        """An orthonormal basis of what one candidate adds."""
        below = self.line.ranks < self.places[candidate]
        return self.remove_fit(weigh(self.switching, below)) @ self.classical[0][candidate].T
