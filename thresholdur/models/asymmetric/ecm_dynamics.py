"""How a fitted error-correction model moves: freely, or along a given path of its regressors."""

from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np

from ..._types import FloatArray, IndexArray
from ...data.sample import Sample
from ...dynamics.pass_through import Transmission
from ...dynamics.recursion import Recursion
from ...dynamics.regressions import gap_regimes, own_rule
from ...estimation.estimates import GapStructure
from ...estimation.terms import on_rows, require_distinct
from .ecm_spec import Coefs, ErrorCorrection


def _speeds(spec: ErrorCorrection, coefs: Coefs) -> FloatArray:
    return np.array([coefs[name] for name in spec.gap.root_names])


def recursion(
    spec: ErrorCorrection, coefs: Coefs, structure: GapStructure, ahead: Sample
) -> Recursion:
    longer, lags, size = replace(spec, sample=ahead), structure.lags, len(spec.names)
    equilibrium, fitted = spec.gap.equilibrium.on(ahead), spec.rows(lags)
    vector, rho = equilibrium.weights(structure.long_run)[:size], _speeds(spec, coefs)
    centre = longer.all_levels[:, :size] @ vector - equilibrium.gap(structure.long_run)
    offsets = -np.multiply.outer(np.r_[centre[0], centre[:-1]], rho)
    offsets[fitted.start :] += longer.forcing(coefs, lags, slice(fitted.start, ahead.nobs))[:, None]
    return Recursion(
        spec.levels, offsets, np.multiply.outer(rho, vector), **spec.lag_matrices(coefs, lags),
        **gap_regimes(spec.gap, structure, fitted, ahead, weights=vector, centre=centre),
    )  # fmt: skip


def shock_weights(cov: FloatArray) -> FloatArray:
    """The weights that give the part of the first shock that the other shocks do not explain."""
    return np.r_[1, -np.linalg.solve(cov[1:, 1:], cov[1:, 0])]


def given_regressors(
    spec: ErrorCorrection, coefs: Coefs, cov: FloatArray
) -> tuple[ErrorCorrection, Coefs]:
    """The single equation that a system implies."""
    if spec.single:
        return spec, coefs
    single, weights = replace(spec, single=True), shock_weights(cov)
    implied = {name: np.array([values @ weights]) for name, values in coefs.items()}
    for variable, weight in zip(spec.variables[1:], weights[1:], strict=True):
        current = single.change_names(variable, [0])
        require_distinct([*implied, *current])
        implied.update(dict.fromkeys(current, np.array([-weight])))
    return single, implied


@dataclass(frozen=True)
class AlongPath:
    """A system after its sample, when the `regressors` are known at every position."""

    single: Recursion
    weights: FloatArray
    regressors: FloatArray

    def _with_regressors(self, series: FloatArray, starts: IndexArray) -> FloatArray:
        if starts.min() < len(self.single.series):
            self.effects()
        positions = starts[:, None] + np.arange(series.shape[1])
        return np.concatenate([series, self.regressors[positions]], axis=2)

    def paths(self, starts: IndexArray, shocks: FloatArray, uniforms: FloatArray) -> FloatArray:
        own = (shocks @ self.weights)[:, :, None]
        return self._with_regressors(self.single.paths(starts, own, uniforms), starts)

    def one_step(self, start: int) -> tuple[FloatArray, FloatArray]:
        means, chances = self.single.one_step(start)
        return self._with_regressors(means[:, None], np.full(len(means), start))[:, 0], chances

    def effects(self, *_: Any, **__: Any) -> NoReturn:
        raise ValueError(
            "A system follows a given path of its regressors only after its sample. Start there, "
            "or fit it with conditional=True."
        )


def transmission(
    spec: ErrorCorrection, coefs: Coefs, structure: GapStructure, variable: str, shares: FloatArray
) -> Transmission:
    """A single equation's pass-through. Outside regimes have their speeds averaged by `shares`."""
    lags, rho = structure.lags, _speeds(spec, coefs)[:, 0]
    vector = spec.gap.equilibrium.weights(structure.long_run)
    own, pushes = (
        np.array(spec.by_sign(coefs, name, lags))[:, :, 0] for name in (spec.names[0], variable)
    )
    weights = vector[0], np.full(2, vector[spec.variables.index(variable)])
    constant = _steady_push(spec, coefs, structure, own)
    if spec.gap.outside or len(rho) == 1:
        return Transmission(np.array([shares @ rho]), *weights, own, pushes, constant=constant)
    rule = own_rule(spec.gap.rule, structure)
    return Transmission(rho, *weights, own, pushes, rule, constant=constant)


def _steady_push(
    spec: ErrorCorrection, coefs: Coefs, structure: GapStructure, own: FloatArray
) -> float:
    """The constant, with the controls at their means, less what keeping up with a trend takes."""
    terms = spec.constant + on_rows(spec.sample.short_run_columns, spec.rows(structure.lags))
    push = sum(float(coefs[name][0] * np.mean(values)) for name, values in terms)
    if spec.trend != "ct" or not (weight := spec.gap.equilibrium.weights(structure.long_run)[0]):
        return push
    drift = structure.long_run[1] / weight
    return push - drift * (1 - own[int(drift < 0)].sum())
