"""The symmetry statistics of an error-correction system, as the kernels replicate them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .._ext.search.plan import Equations, Plan, Search
from ..base import gap_nulls
from ..inference.resampling import GapTask
from ..inference.roots import Records, sweep_operator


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


def kernel_equations(model: Any, lags: int) -> Equations:
    """The system with `lags`, as the kernels fit it."""
    rows, constant = model._rows(lags), model.trend != "n"
    common = constant + lags * model._coefficients_per_lag()
    plan = Plan(Search.GIVEN, 1, common, responses=len(model._names), refit=True, robust=True)
    return Equations(plan, rows.stop - rows.start, lags, constant, model.split)


def system_at_order(task: GapTask, model: Any, lags: int) -> GapTask:
    task = gap_nulls.task_at_order(task, model, model._gap_lags(lags))
    return replace(task, equations=kernel_equations(model, lags))
