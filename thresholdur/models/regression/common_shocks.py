"""Shocks that hit a panel's units unequally, and so are left by its time effects."""

from dataclasses import replace

import numpy as np

from ..._types import FloatArray
from ...estimation.effects import Effects, spanning
from ...estimation.least_squares import Design, least_squares, residuals_on
from ...estimation.splits import Splits
from .panel_spec import PanelSpec
from .terms import Regimes

_FACTORS = 2
_SHARED = 2.5  # the robust t-ratio from which loadings count as shared
_ITERATIONS = 10


def _components(spec: PanelSpec, values: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """The first principal components of a variable: the units' loadings, and the dates' factors."""
    table = np.zeros((spec.unit[-1] + 1, spec.date.max() + 1))
    table[spec.unit, spec.date] = values
    loadings, _, factors = np.linalg.svd(table, full_matrices=False)
    return loadings[:, :count], factors[:count].T


def shares_loadings(spec: PanelSpec, resid: FloatArray) -> bool:
    """Whether the units that a common shock hits hardest in the weighted `resid` are also those
    that one hits in a regressor or the threshold variable. Their scores then have a common part."""
    variables = np.c_[spec.keys(spec.rows(None))[0], spec.sample.exog] * spec.sqrt_weights[:, None]
    own = _components(spec, resid, 1)[0]
    products = np.hstack(
        [own * _components(spec, v, 1)[0] for v in spec.effects.remove(variables).T]
    )
    return bool((np.abs(products.sum(axis=0)) > _SHARED * np.linalg.norm(products, axis=0)).any())


def _effects(spec: PanelSpec, resid: FloatArray) -> Effects:
    """The effects, and each unit's loadings on the first components of `resid`. No unit's sign
    changes those, so its signs stay valid. A small panel has room for fewer."""
    units = spec.unit[-1] + 1
    count = min(_FACTORS, (len(resid) // units - 1) // 3, units // 5)
    return spec.effects_with(_components(spec, resid, count)[1])


def without_factors(spec: PanelSpec, splits: Splits) -> Splits:
    effects = _effects(spec, splits.resid)
    regressors = splits.basis[:, : splits.basis.shape[1] - spec.effects.of_dates.shape[1]]
    basis = np.c_[spanning(effects.remove(regressors)), effects.of_dates]
    resid = residuals_on(basis, effects.within_units(splits.resid))
    return replace(splits, basis=basis, resid=resid, effects=effects).regular()


def interactive_design(spec: PanelSpec, structure: Regimes) -> Design:
    """The weighted design net of such effects, by some steps of Bai's (2009) iteration."""
    netted = design = spec.design_at(structure).weighted
    for _ in range(_ITERATIONS):
        resid = design.response - design.regressors @ least_squares(netted).params
        netted = design._replace(matrix=_effects(spec, resid).remove(design.matrix))
    return netted
