"""The wild bootstrap of an F test on the lagged changes in one equation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray
from ..base.least_squares import Design, least_squares
from ..inference.resampling import FLOAT_WORK, KernelTask, wild_scales, with_random_signs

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
