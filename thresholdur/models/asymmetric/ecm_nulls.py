"""The bootstraps of an error-correction system: of symmetry, and of its lagged changes."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..._ext.search.plan import Equations, Plan, Search
from ..._types import FloatArray
from ...estimation.estimates import GapStructure
from ...estimation.least_squares import Design, leverage
from ...estimation.search import Problem
from ...estimation.terms import change, from_first_value, shifted
from ...resampling.gaps import regression_settings, search_at_order, walks
from ...resampling.null_models import wild_scales
from ...resampling.replications import Replications
from ...resampling.roots import Guarded, Records, sweep_operator
from ...resampling.searches import GapSearch, with_lag_choice
from .ecm_spec import ErrorCorrection


@dataclass(frozen=True)
class Symmetry:
    """The statistic of symmetry: one equation's F, or with None the system's likelihood ratio."""

    equation: int | None

    def of(
        self, gaps: FloatArray, variance: FloatArray, ssr: FloatArray, nobs: int, df: int
    ) -> Any:
        """The statistic, from the differences in rho, their unscaled variance and the SSRs."""
        if self.equation is not None:
            return gaps[self.equation] ** 2 / variance * df / ssr[self.equation, self.equation]
        size = len(gaps)
        moments = np.zeros((size + 1, size + 1, gaps.shape[1]))
        moments[:size, :size], moments[size, :size], moments[:size, size] = ssr, gaps, gaps
        return nobs * np.log1p(-sweep_operator(moments, size)[size, size] / variance)

    def __call__(self, records: Records) -> FloatArray:
        swept = sweep_operator(records.moments()[1], 2)
        variance = 2 * swept[0, 1] - swept[0, 0] - swept[1, 1]
        df = records.nobs - 2 - records.plan.common
        return self.of(swept[0, 2:] - swept[1, 2:], variance, swept[2:, 2:], records.nobs, df)


def _kernel_equations(spec: ErrorCorrection, lags: int) -> Equations:
    """The system with `lags`, as the kernels fit it."""
    rows = spec.rows(lags)
    fixed = Design.of(spec.given_terms(None, rows), np.zeros(rows.stop - rows.start)).regressors
    if spec.trend != "n":  # controls far from zero would cancel badly
        fixed = np.c_[np.ones(len(fixed)), fixed - fixed.mean(axis=0)]
    common = fixed.shape[1] + spec.lag_count(lags)
    plan = Plan(Search.GIVEN, 1, common, responses=len(spec.names), refit=True, robust=True)
    keys = np.array(spec.gap.keys(rows)[0][0] if spec.gap.outside else (), dtype=float)
    return Equations(plan, spec.lag_orders(lags), spec.split, np.ascontiguousarray(fixed), keys)


def _system_at_order(search: GapSearch, spec: ErrorCorrection, lags: int) -> GapSearch:
    search = search_at_order(search, spec.gap, spec.gap_lags(lags))
    return replace(search, equations=_kernel_equations(spec, lags))


def observed_system(spec: ErrorCorrection, structure: GapStructure) -> Problem:
    """The data at their regimes, as the kernels see a replication."""
    rows = spec.rows(structure.lags)
    designs = spec.designs(structure, rows, symmetric=True)
    order = np.argsort(np.arange(len(designs[0].names)) != spec.root_position, kind="stable")
    columns = np.column_stack([designs[0].regressors[:, order], *(d.response for d in designs)])
    plan = _kernel_equations(spec, structure.lags).plan._replace(cuts=(0.5,))
    codes = spec.gap.codes(structure, rows).astype(float)
    return Problem(plan, Design((), columns, designs[0].sqrt_weights), [codes])


def symmetric_systems(
    spec: ErrorCorrection, structure: GapStructure, statistic: Guarded
) -> Replications:
    """Wild samples from the symmetric system; each repeats the long-run step and the search. A
    regressor without an equation keeps its path."""
    lags, long_run, equilibrium = structure.lags, structure.long_run, spec.gap.equilibrium
    rows, padding = spec.rows(lags), (0, len(spec.variables) - len(spec.names))
    designs = spec.designs(structure, rows, symmetric=True)
    fits, resid = spec.fit_equations(designs)
    terms = [*zip(designs[0].names, np.array([fit.params for fit in fits]).T, strict=True)]
    rho = np.pad(terms.pop(spec.root_position)[1], padding)
    coefs, vector = dict(terms), equilibrium.weights(long_run)
    levels = from_first_value(spec.all_levels, spec.trend)
    gap = equilibrium.gap(long_run)
    held = change(levels, 0, rows)[:, len(spec.names) :]
    drift = np.outer(shifted(gap - levels @ vector, 1, rows), rho)
    matrices = spec.lag_matrices(coefs, lags).items()
    plan, settings = regression_settings(spec.gap, spec.gap_lags(lags))
    null = walks(
        levels[: rows.start],
        np.pad(wild_scales(resid, leverage(designs[0], fits[0])[:, None]), ((0, 0), padding)),
        offsets=np.c_[spec.forcing(coefs, lags, rows), held] + drift,
        loadings=np.outer(rho, vector),
        **{name: np.pad(values, ((0, 0), padding, padding)) for name, values in matrices},
        basis=equilibrium.basis(len(levels)),
        dating=equilibrium.dating,
        vector=vector if equilibrium.vector else np.empty(0),
        attractor=levels @ vector - gap if equilibrium.vector else 0.0,
        **settings,
    )
    at_order = partial(_system_at_order, GapSearch(plan, null, statistic), spec)
    return with_lag_choice(at_order, lags, spec.lag_rule())
