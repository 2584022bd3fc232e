"""The test of a number of regimes against a larger one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._ext.search import fastest
from .._ext.search.plan import NullSeries, Plan
from .._types import FloatArray
from ..estimation.specs.autoregression import Autoregression
from ..estimation.structure import ThresholdStructure
from ..resampling.replications import KernelTask, draw_weights
from ..resampling.roots import Records
from ..resampling.series import fixed_regressors


def wald_of(fewer: Any, more: Any, df_resid: int) -> Any:
    """From the SSRs with fewer and more regimes. Trimming can keep the models from nesting."""
    return df_resid * np.maximum(fewer - more, 0) / more


@dataclass(frozen=True)
class OneMoreRegime(KernelTask):
    """Fixed-regressor replications of two searches on the same samples."""

    plans: tuple[Plan, Plan]
    null: NullSeries
    df_resid: int
    gaussian = False

    @classmethod
    def between(
        cls, fewer: Autoregression, found: ThresholdStructure, more: Plan, df: int
    ) -> OneMoreRegime:
        """Around the fit with `fewer` regimes, at the thresholds `found` for it."""
        problem = fewer.problem_at(found.lags)
        null = fixed_regressors(problem, fewer.design_at(found), keep_fit=True)
        return cls((problem.plan, more), null, df)

    @property
    def work(self) -> float:
        return len(self.null.keys) * self.plans[1].search_size(len(self.null.rows))

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        weights, nobs = draw_weights(rng, reps, self.null.scales.shape, False), len(self.null.rows)
        fewer, more = (
            Records(fastest.replicate_autoregression(plan, self.null, weights), plan, nobs).ssr
            for plan in self.plans
        )
        return wald_of(fewer, more, self.df_resid)[:reps]
