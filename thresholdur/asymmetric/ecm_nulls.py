"""The bootstraps of an error-correction system: of symmetry, and of its lagged changes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._ext.search.plan import Equations, Plan, Search
from .._types import FloatArray
from ..estimation.estimates import Structure
from ..estimation.least_squares import Design, least_squares, leverage, weigh
from ..estimation.search import Problem
from ..estimation.terms import shifted, trend_basis
from ..inference.nulls.gap import regression_settings, task_at_order, walks
from ..inference.resampling import (
    FLOAT_WORK,
    GapTask,
    KernelTask,
    wild_scales,
    with_lag_choice,
    with_random_signs,
)
from ..inference.roots import Guarded, Records, sweep_operator
from .ecm_spec import ErrorCorrection


@dataclass(frozen=True)
class Symmetry:
    """F of one equation, or with None the system's likelihood ratio."""

    equation: int | None

    def of(
        self, gaps: FloatArray, variance: FloatArray, ssr: FloatArray, nobs: int, df: int
    ) -> Any:
        """From each equation's difference in rho, its unscaled variance and residual moments."""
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
    rows, constant = spec.rows(lags), spec.trend != "n"
    common = constant + lags * spec.coefficients_per_lag()
    plan = Plan(Search.GIVEN, 1, common, responses=len(spec.names), refit=True, robust=True)
    return Equations(plan, rows.stop - rows.start, lags, constant, spec.split)


def _system_at_order(task: GapTask, spec: ErrorCorrection, lags: int) -> GapTask:
    task = task_at_order(task, spec.gap, spec.gap_lags(lags))
    return replace(task, equations=_kernel_equations(spec, lags))


def observed_system(spec: ErrorCorrection, structure: Structure) -> Problem:
    """The data at their regimes, as the kernels see a replication."""
    rows = spec.rows(structure["lags"])
    designs = spec.designs(structure, rows, symmetric=True)
    order = np.argsort(np.array(designs[0].names) != "rho", kind="stable")
    columns = np.column_stack([designs[0].regressors[:, order], *(d.response for d in designs)])
    plan = _kernel_equations(spec, structure["lags"]).plan._replace(cuts=(0.5,))
    return Problem(
        plan, Design((), columns, designs[0].roots), [spec.gap.codes(structure, rows).astype(float)]
    )


def symmetric_systems(
    spec: ErrorCorrection, structure: Structure, statistic: Guarded
) -> KernelTask:
    """Wild samples from the symmetric system; each repeats the long-run step and the search."""
    lags, coefs, equilibrium = structure["lags"], structure["long_run"], spec.gap.equilibrium
    rows, constant = spec.rows(lags), spec.trend != "n"
    designs = spec.designs(structure, rows, symmetric=True)
    fits, resid = spec.fit_equations(designs)
    params = np.array([fit.params for fit in fits])
    rho, vector = params[:, int(constant)], equilibrium.weights(coefs)
    origin = spec.levels[0] * constant
    levels = spec.levels - origin
    drift = shifted(equilibrium.gap(coefs) - levels @ vector, 1, rows)
    plan, settings = regression_settings(spec.gap, spec.gap_lags(lags))
    null = walks(
        levels[: rows.start],
        wild_scales(resid, leverage(designs[0], fits[0])[:, None]),
        offsets=constant * params[:, 0] + np.outer(drift, rho),
        loadings=np.outer(rho, vector),
        **spec.lag_matrices(params[:, constant + 1 :], lags),
        basis=trend_basis(equilibrium.detrending, len(levels), spec.sample.roots()),
        vector=np.array(equilibrium.vector or (), dtype=float),
        attractor=coefs[0] - origin @ vector if equilibrium.known else 0.0,
        **settings,
    )
    at_order = partial(_system_at_order, GapTask(plan, null, statistic), spec)
    return with_lag_choice(at_order, lags, spec.lag_rule())


_LEVERAGE_POWER = 0.6  # nothing is searched, so an outlier does less harm than in a threshold test


@dataclass(frozen=True)
class RestrictedEquation(KernelTask):
    """Classical F statistics on wild residuals of the restricted equation. The regressors stay
    fixed, which keeps each shock's size beside the changes that came before it."""

    basis: FloatArray  # of the regressors, with the tested directions first
    tested: int
    misfit: FloatArray
    scales: FloatArray
    gaussian = False

    @classmethod
    def of(cls, design: Design, restrictions: FloatArray, levels: FloatArray) -> RestrictedEquation:
        """Under ``restrictions @ coefficients = 0``.

        The error of an estimated long-run relation leaves a multiple of its regressors' lagged
        `levels` in the equation. Where that is large it passes for short-run effects, so the
        samples keep it.
        """
        design, levels = design.weighted, weigh(levels, design.roots)
        inverse, tested = least_squares(design).inverse_factor, len(restrictions)
        rotation = np.linalg.qr((restrictions @ inverse).T, mode="complete")[0]
        basis = design.regressors @ inverse @ rotation
        wider = np.linalg.qr(np.c_[basis[:, tested:], levels])[0]
        coefs, kept = wider.T @ design.response, basis.shape[1] - tested
        resid, leverage = design.response - wider @ coefs, (wider**2).sum(axis=1)
        misfit = wider[:, kept:] @ coefs[kept:]
        return cls(basis, tested, misfit, wild_scales(resid, leverage, _LEVERAGE_POWER))

    def statistics(self, responses: FloatArray) -> FloatArray:
        """For each column."""
        squares = (self.basis.T @ responses) ** 2
        ssr = np.einsum("tr,tr->r", responses, responses) - squares.sum(axis=0)
        return squares[: self.tested].mean(axis=0) * (len(responses) - len(squares)) / ssr

    @property
    def work(self) -> float:
        return FLOAT_WORK * len(self.basis)

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        return self.statistics(self.misfit[:, None] + with_random_signs(rng, self.scales, reps))
