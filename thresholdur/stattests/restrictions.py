"""The bootstrap of linear restrictions on one equation, whose regressors are held."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._types import FloatArray
from ..estimation.least_squares import Design, least_squares, refusing_singular, weigh
from ..resampling.replications import FLOAT_WORK, KernelTask, Reps, wild_scales, with_random_signs
from ..resampling.runner import Runner


@refusing_singular()
def f_ratio(design: Design, restrictions: FloatArray) -> float:
    """The classical F of ``restrictions @ coefficients = 0``."""
    fit = least_squares(design)
    values, cov = restrictions @ fit.params, restrictions @ fit.unscaled_cov @ restrictions.T
    return float(values @ np.linalg.solve(cov, values) / len(values) * fit.df_resid / fit.ssr)


@dataclass(frozen=True)
class RestrictedEquation(KernelTask):
    """Heteroskedasticity-robust score statistics on wild residuals of the restricted equation. The
    regressors stay fixed, which keeps each shock's size beside the changes that came with it."""

    tested: FloatArray  # orthonormal directions of the regressors
    kept: FloatArray  # and the others
    misfit: FloatArray
    scales: FloatArray
    response: FloatArray
    gaussian = False

    @classmethod
    def of(
        cls, design: Design, restrictions: FloatArray, levels: FloatArray | None = None
    ) -> RestrictedEquation:
        """Under ``restrictions @ coefficients = 0``.

        The error of an estimated long-run relation leaves a multiple of its regressors' lagged
        `levels` in the equation. Where that is large it passes for short-run effects, so the
        samples keep it.
        """
        levels = design.regressors[:, :0] if levels is None else levels
        design, levels = design.weighted, weigh(levels, design.sqrt_weights)
        inverse = least_squares(design).inverse_factor
        rotation = np.linalg.qr((restrictions @ inverse).T, mode="complete")[0]
        tested, kept = np.hsplit(design.regressors @ inverse @ rotation, [len(restrictions)])
        wider, count = np.linalg.qr(np.c_[kept, levels])[0], kept.shape[1]
        coefs = wider.T @ design.response
        resid, leverage = design.response - wider @ coefs, (wider**2).sum(axis=1)
        misfit = wider[:, count:] @ coefs[count:]
        return cls(tested, kept, misfit, wild_scales(resid, leverage), design.response)

    def like(self, statistic: float, runner: Runner, reps: Reps) -> FloatArray:
        """Draws that rank beside `statistic` as the robust ones do beside the data's."""
        return self.draws(runner, reps) * (statistic / self.statistics(self.response[:, None]))

    @refusing_singular()
    def statistics(self, responses: FloatArray) -> FloatArray:
        """For each column."""
        resid, count = responses - self.kept @ (self.kept.T @ responses), self.tested.shape[1]
        effects = (resid.T @ self.tested)[:, :, None]
        products = (self.tested[:, :, None] * self.tested[:, None]).reshape(len(resid), -1)
        cov = ((resid * resid).T @ products).reshape(-1, count, count)
        return (effects * np.linalg.solve(cov, effects)).mean(axis=(1, 2))

    @property
    def work(self) -> float:
        return FLOAT_WORK * len(self.scales)

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        return self.statistics(self.misfit[:, None] + with_random_signs(rng, self.scales, reps))
