"""A panel's unit and time effects, as projections of its weighted rows."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._types import FloatArray, IndexArray
from .least_squares import residuals_on

_NEGLIGIBLE = 1e-10  # an eigenvalue of moments, relative to the largest


def group_sums(groups: IndexArray, values: FloatArray) -> FloatArray:
    """The sum of the rows of `values` in each group."""
    rows = np.arange(len(groups))
    return sparse.csr_array((np.ones(len(groups)), (groups, rows))) @ values


def spanning(columns: FloatArray) -> FloatArray:
    """An orthonormal basis of `columns` of like size, which may be collinear."""
    values, vectors = np.linalg.eigh(columns.T @ columns)
    kept = values > _NEGLIGIBLE * values.max(initial=0)
    return columns @ (vectors[:, kept] / np.sqrt(values[kept]))


class Effects(NamedTuple):
    unit: IndexArray
    own: FloatArray  # (rows, terms): the terms with a coefficient for each unit, orthonormal there
    of_units: Any  # the same as a sparse basis, with a column for each unit and term
    of_dates: FloatArray  # a basis of what the time effects add

    @classmethod
    def of(cls, unit: IndexArray, own: FloatArray, dummies: FloatArray) -> Effects:
        """The effects of weighted terms: each unit's `own`, and `dummies` that all share."""
        nobs, count = own.shape
        values, vectors = np.linalg.eigh(
            group_sums(unit, (own[:, :, None] * own[:, None]).reshape(nobs, -1)).reshape(
                -1, count, count
            )
        )
        kept = values > _NEGLIGIBLE * values[:, -1:]
        scales = kept / np.sqrt(np.where(kept, values, 1))
        own = np.einsum("ti,tij->tj", own, (vectors * scales[:, None])[unit])
        places = np.arange(nobs).repeat(count), (count * unit[:, None] + np.arange(count)).ravel()
        units = cls(unit, own, sparse.csr_array((own.ravel(), places)), dummies[:, :0])
        return units._replace(of_dates=spanning(units.within_units(dummies)))

    def within_units(self, values: FloatArray) -> FloatArray:
        return values - self.of_units @ (self.of_units.T @ values)

    def remove(self, values: FloatArray) -> FloatArray:
        return residuals_on(self.of_dates, self.within_units(values))
