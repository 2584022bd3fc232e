"""Tests of linear restrictions on one equation, by the bootstrap of a robust score."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._types import FloatArray
from ..estimation.estimates import GapStructure
from ..estimation.least_squares import Design, least_squares, refusing_singular, residuals_on, weigh
from ..estimation.specs.gap import GapRegression
from ..estimation.terms import change, shifted
from ..resampling.calibration import calibrate
from ..resampling.gaps import symmetric_samples
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.null_models import Compiled, FixedRegressors, wild_scales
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


def split_scores(
    spec: GapRegression, structure: GapStructure, tested: list[int], gaps: FloatArray
) -> FloatArray:
    """The robust score of the `tested` lags, for each column of gaps from the first step's
    equilibrium."""
    lags, rows, equilibrium = structure.lags, spec.rows(structure.lags), spec.equilibrium
    gaps = gaps + (equilibrium.gap(structure.long_run) - equilibrium.gap())[0]
    if spec.outside:
        keys = spec.threshold_values(structure, rows)[:, None]
    else:
        keys = spec.rule.own_keys(gaps, spec.rule.delays[0], rows)
    level, changes = shifted(gaps, 1, rows), [change(gaps, j, rows) for j in range(lags + 1)]
    kept = [level, level * (keys > structure.cuts[0]), *changes[1:]]
    kept += [np.abs(changes[j]) for j in range(1, lags + 1) if j not in tested]
    # A mean that is not the attractor leaves a constant, which the split would take up.
    fixed = spec.fixed_terms(rows) | ({"const": 1.0} if equilibrium.detrending != "n" else {})
    kept += [np.reshape(values, (-1, 1)) for values in fixed.values()]
    others = [changes[0], *(np.abs(changes[j]) for j in tested)]
    columns = np.stack(np.broadcast_arrays(*kept, *others), axis=-1)
    columns = weigh(columns.reshape(len(level), -1), spec.sample.sqrt_weights(rows))
    columns = columns.reshape(*level.shape, -1).swapaxes(0, 1)
    basis, rest = np.linalg.qr(columns[..., : len(kept)])[0], columns[..., len(kept) :]
    rest = rest - basis @ (basis.swapaxes(1, 2) @ rest)
    scores = rest[..., :1] * rest[..., 1:]
    return (np.linalg.qr(scores)[0].sum(axis=1) ** 2).mean(axis=1)


def split_lags_test(
    hypotheses: Hypotheses, statistic: float, spec: GapRegression, structure: GapStructure,
    tested: list[int], run: Run,
) -> HypothesisTest:  # fmt: skip
    """Bootstrap the test on rebuilt gaps, at the fitted threshold. Fixed regressors would reject
    too often where a few volatile rows decide, since those rows are each other's lags."""
    lags, scores = structure.lags, partial(split_scores, spec, structure, tested)
    null = Compiled(symmetric_samples(replace(spec, split=False, order=lags), lags))
    bootstrap = Bootstrap(null, scores, FLOAT_WORK * spec.sample.nobs * (4 + 2 * lags))
    robust = scores(spec.equilibrium.gap()[:, None])[0]
    return calibrate(hypotheses, statistic, bootstrap, run, ranked=robust)
