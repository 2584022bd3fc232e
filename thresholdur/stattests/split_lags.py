"""The bootstrap of equal coefficients on a gap's lagged rises and falls."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._types import FloatArray
from ..estimation.least_squares import weigh
from ..estimation.specs.gap import GapRegression
from ..estimation.structure import GapStructure
from ..estimation.terms import change, shifted
from ..resampling.calibration import calibrate
from ..resampling.gaps import symmetric_samples
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.null_models import Compiled
from ..resampling.replications import FLOAT_WORK, Bootstrap
from ..resampling.runner import Run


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
