"""The linear systems that VectorACR nests, and likelihood ratios on samples from them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from ..._types import FloatArray
from ...dynamics.recursion import Recursion
from ...estimation.criteria import residual_llf
from ...estimation.least_squares import Design
from ...estimation.volatility import fit_null
from ...inference.resampling import wild_scales, with_random_signs
from ..mixture import twice_the_gain
from ..specs.vector import VectorRoot


def _basis(columns: FloatArray) -> FloatArray:
    return np.linalg.qr(columns)[0] if columns.shape[1] else columns


def _partial_out(spec: VectorRoot, lags: int) -> tuple[FloatArray, FloatArray]:
    """The changes and levels less their fit on the lagged changes."""
    changes, levels, lagged = spec.regression(spec.new_structure(lags), spec.rows(lags))
    basis = _basis(lagged)
    return changes - basis @ (basis.T @ changes), levels - basis @ (basis.T @ levels)


def with_linear_vector(spec: VectorRoot, lags: int) -> VectorRoot:
    """With the vector held at Johansen's (1988) first, unless it is given.

    A free vector lets the mixture trade the equilibrium for a combination that picks out the
    largest shocks, and the test then rejects too often on volatile data.
    """
    if spec.coint_vector is not None:
        return spec
    changes, levels = _partial_out(spec, lags)
    space, triangle = np.linalg.qr(levels)
    vector = linalg.solve_triangular(triangle, linalg.svd(space.T @ _basis(changes))[0][:, 0])
    return replace(spec, coint_vector=tuple(vector / vector[0]))


def linear_llf(spec: VectorRoot, lags: int, walk: bool) -> float:
    """Of the VAR in differences (`walk`), or of the VECM with the given vector."""
    changes, levels = _partial_out(spec, lags)
    if not walk:
        gap = levels @ np.asarray(spec.coint_vector)
        changes = changes - np.outer(gap, gap @ changes) / (gap @ gap)
    return residual_llf(changes, None)


def likelihood_ratio(spec: VectorRoot, lags: int, walk: bool) -> float:
    return twice_the_gain(spec.likelihood(lags, spec.rows(lags))[0], linear_llf(spec, lags, walk))


def _null_fits(changes: FloatArray, regressors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each equation's coefficients, as a row, and the sizes of its wild errors, as a column."""
    columns = [(str(j), column) for j, column in enumerate(regressors.T)]
    fits = [fit_null(Design.of(columns, response)) for response in changes.T]
    scales = np.column_stack([wild_scales(fit.resid, fit.leverage) for fit in fits])
    return np.array([fit.params for fit in fits]), scales


def _signs(rng: np.random.Generator, rows: int, reps: int) -> FloatArray:
    """As (reps, rows, 1): the series share each row's sign, and so keep their correlation."""
    return with_random_signs(rng, np.ones(rows), reps).T[:, :, None]


@dataclass(frozen=True)
class RebuiltSystem:
    """Likelihood ratios on wild samples of a VAR in differences."""

    spec: VectorRoot
    lags: int

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        samples = (
            replace(self.spec, sample=self.spec.with_levels(path))
            for path in self._paths(rng, reps)
        )
        return np.array([likelihood_ratio(spec, self._order(spec), True) for spec in samples])

    def _order(self, spec: VectorRoot) -> int:
        """The other criteria would cost each sample a fit at every order."""
        return spec.modified_order() if spec.order == "maic" else self.lags

    def _paths(self, rng: np.random.Generator, reps: int) -> FloatArray:
        spec, levels, rows = self.spec, self.spec.levels, self.spec.rows(self.lags)
        changes, _, lagged = spec.regression(spec.new_structure(self.lags), rows)
        (coefs, scales), size = _null_fits(changes, lagged), levels.shape[1]
        coefs = coefs.reshape(size, self.lags, size).swapaxes(0, 1)
        null = Recursion(levels, np.zeros(size), np.zeros((size, size)), coefs)
        shocks = scales * _signs(rng, len(scales), reps)
        drawn = null.paths(np.full(reps, rows.start), shocks, np.zeros(shocks.shape[:2]))
        return np.concatenate([np.tile(levels[: rows.start], (reps, 1, 1)), drawn], axis=1)


@dataclass(frozen=True)
class FixedLevels:
    """Likelihood ratios of linearity on wild changes, with the regressors as observed."""

    spec: VectorRoot
    lags: int

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        spec, lags = self.spec, self.lags
        changes, levels, lagged = spec.regression(spec.new_structure(lags), spec.rows(lags))
        regressors = np.c_[levels @ np.asarray(spec.coint_vector), lagged]
        coefs, scales = _null_fits(changes, regressors)
        responses = regressors @ coefs.T + scales * _signs(rng, len(scales), reps)
        return np.array(
            [likelihood_ratio(replace(spec, response=r), lags, False) for r in responses]
        )
