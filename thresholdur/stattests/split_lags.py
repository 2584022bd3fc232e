"""The bootstrap of equal coefficients on a gap's lagged rises and falls."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from .._types import FloatArray
from ..estimation.least_squares import weigh
from ..estimation.specs.gap import GapRegression
from ..estimation.structure import GapStructure
from ..estimation.terms import change, shifted
from ..resampling.gaps import symmetric_samples
from ..resampling.replications import FLOAT_WORK, GapTask, KernelTask, Reps, sup_wald
from ..resampling.runner import Runner


@dataclass(frozen=True)
class SplitLags(KernelTask):
    """Robust score statistics on rebuilt gaps, at the fitted threshold. Fixed regressors would
    reject too often where a few volatile rows decide, since those rows are each other's lags."""

    spec: GapRegression
    structure: GapStructure
    tested: list[int]  # lags
    gaussian = False

    @cached_property
    def _samples(self) -> GapTask:
        lags = self.structure.lags
        linear = replace(self.spec, split=False, order=lags)
        return cast(GapTask, symmetric_samples(linear, lags, sup_wald, gaussian=False))

    def statistics(self, gaps: FloatArray) -> FloatArray:
        """For each column of gaps from the first step's equilibrium."""
        spec, structure, lags = self.spec, self.structure, self.structure.lags
        rows, equilibrium = spec.rows(lags), spec.equilibrium
        gaps = gaps + (equilibrium.gap(structure.long_run) - equilibrium.gap())[0]
        if spec.outside:
            keys = spec.threshold_values(structure, rows)[:, None]
        else:
            keys = spec.rule.own_keys(gaps, spec.rule.delays[0], rows)
        level, changes = shifted(gaps, 1, rows), [change(gaps, j, rows) for j in range(lags + 1)]
        kept = [level, level * (keys > structure.cuts[0]), *changes[1:]]
        kept += [np.abs(changes[j]) for j in range(1, lags + 1) if j not in self.tested]
        # A mean that is not the attractor leaves a constant, which the split would take up.
        fixed = spec.fixed_terms(rows) | ({"const": 1.0} if equilibrium.detrending != "n" else {})
        kept += [np.reshape(values, (-1, 1)) for values in fixed.values()]
        others = [changes[0], *(np.abs(changes[j]) for j in self.tested)]
        columns = np.stack(np.broadcast_arrays(*kept, *others), axis=-1)
        columns = weigh(columns.reshape(len(level), -1), spec.sample.sqrt_weights(rows))
        columns = columns.reshape(*level.shape, -1).swapaxes(0, 1)
        basis, rest = np.linalg.qr(columns[..., : len(kept)])[0], columns[..., len(kept) :]
        rest = rest - basis @ (basis.swapaxes(1, 2) @ rest)
        scores = rest[..., :1] * rest[..., 1:]
        return (np.linalg.qr(scores)[0].sum(axis=1) ** 2).mean(axis=1)

    def like(self, statistic: float, runner: Runner, reps: Reps) -> FloatArray:
        """Draws that rank beside `statistic` as the robust ones do beside the data's."""
        observed = self.statistics(self.spec.equilibrium.gap()[:, None])
        return self.draws(runner, reps) * (statistic / observed)

    @property
    def work(self) -> float:
        return FLOAT_WORK * self.spec.sample.nobs * (4 + 2 * self.structure.lags)

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        return self.statistics(self._samples.paths(self._samples.draw(rng, reps))[:, :reps])
