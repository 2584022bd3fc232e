"""The bootstrap of linear restrictions on one equation, whose regressors are held."""

from functools import partial

import numpy as np

from .._types import FloatArray
from ..estimation.least_squares import Design, least_squares, refusing_singular, residuals_on, weigh
from ..resampling.calibration import calibrate
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.null_models import FixedRegressors, wild_scales
from ..resampling.replications import FLOAT_WORK, Bootstrap
from ..resampling.runner import Run


@refusing_singular()
def f_ratio(design: Design, restrictions: FloatArray) -> float:
    """The classical F of ``restrictions @ coefficients = 0``."""
    fit = least_squares(design)
    values, cov = restrictions @ fit.params, restrictions @ fit.unscaled_cov @ restrictions.T
    return float(values @ np.linalg.solve(cov, values) / len(values) * fit.df_resid / fit.ssr)


@refusing_singular()
def robust_score(tested: FloatArray, kept: FloatArray, responses: FloatArray) -> FloatArray:
    """The heteroskedasticity-robust score statistic of each column, over its degrees of freedom.
    `tested` and `kept` are orthonormal directions of the regressors."""
    resid, count = residuals_on(kept, responses), tested.shape[1]
    effects = (resid.T @ tested)[:, :, None]
    products = (tested[:, :, None] * tested[:, None]).reshape(len(resid), -1)
    cov = ((resid * resid).T @ products).reshape(-1, count, count)
    return (effects * np.linalg.solve(cov, effects)).mean(axis=(1, 2))


def restriction_test(
    hypotheses: Hypotheses, statistic: float, design: Design, restrictions: FloatArray, run: Run,
    levels: FloatArray | None = None,
) -> HypothesisTest:  # fmt: skip
    """Bootstrap the robust score of ``restrictions @ coefficients = 0``, for the F `statistic`.
    The regressors stay fixed, which keeps each shock's size beside the changes that came with it.

    The error of an estimated long-run relation leaves a multiple of its regressors' lagged
    `levels` in the equation. Where that is large it passes for short-run effects, so the samples
    keep it.
    """
    levels = design.regressors[:, :0] if levels is None else levels
    design, levels = design.weighted, weigh(levels, design.sqrt_weights)
    inverse = least_squares(design).inverse_factor
    rotation = np.linalg.qr((restrictions @ inverse).T, mode="complete")[0]
    tested, kept = np.hsplit(design.regressors @ inverse @ rotation, [len(restrictions)])
    wider, count = np.linalg.qr(np.c_[kept, levels])[0], kept.shape[1]
    coefs = wider.T @ design.response
    scales = wild_scales(design.response - wider @ coefs, (wider**2).sum(axis=1))
    null = FixedRegressors(scales, wider[:, count:] @ coefs[count:])
    score = partial(robust_score, tested, kept)
    bootstrap = Bootstrap(null, score, FLOAT_WORK * len(scales))
    return calibrate(hypotheses, statistic, bootstrap, run, ranked=score(design.matrix[:, -1:])[0])
