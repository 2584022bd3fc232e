"""One bootstrap for a panel. In each replication all units have the same sign at a date, and so
keep the correlation of their shocks."""

from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from .._ext.search.plan import GROUP
from .._types import FloatArray, IndexArray
from .innovations import Multipliers, Signs
from .null_models import NullModel
from .replications import Replications
from .runner import Runner, Task, block_size, require_affordable, split_blocks

_LEAST_SPARE = 199  # enough to tell a statistic that seldom exists from bad luck


def _on_last(signs: Signs, dates: IndexArray, null: NullModel) -> Signs:
    """A null model starts from observed values, and has shocks in its unit's last `dates`."""
    return signs.on(dates[len(dates) - null.shape[0] :])


@dataclass(frozen=True, kw_only=True)
class UnitRunner(Runner):
    """Runs the test of one unit, whose rows are at these `dates` of a panel's `length`.

    A sign depends on the seed, the replication and the date alone. So units may run apart, in
    blocks of any size, and their draws are still in step.
    """

    dates: IndexArray
    length: int

    def signs(self, first: int, reps: int) -> Signs:
        """Those of all dates, for so many replications from the `first`, which starts a group."""
        words, groups = -(-self.length // 8), -(-reps // GROUP)
        source = np.random.PCG64DXSM(self.seed).advance(first // GROUP * words)
        bits = source.random_raw(groups * words).astype("<u8", copy=False)
        return Signs(bits.view(np.uint8).reshape(groups, -1), reps)

    def draws(
        self, task: Task[FloatArray], reps: int, work: float, stream: int = 0, least_block: int = 0
    ) -> FloatArray:
        """A replication that fails is replaced, in its place, by one with signs of its own."""
        require_affordable(reps, work)
        replications, values = cast(Replications, task), np.empty(reps)
        size = max(block_size(work), least_block // GROUP * GROUP)
        for number, count in split_blocks(reps, size):
            signs = _on_last(self.signs(number * size, count), self.dates, replications.null)
            values[number * size :][:count] = replications.statistics(signs)
        if count := int((failed := ~np.isfinite(values)).sum()):
            spare = super().draws(task, max(count, _LEAST_SPARE), work, stream, least_block)
            values[failed] = spare[:count]
        return values


class Together(NamedTuple):
    """The null models of all units at once, for a statistic that needs the whole cross-section.
    Samples are (dates, reps, units), with NaN where a unit has no row."""

    nulls: list[NullModel]
    dates: list[IndexArray]
    length: int

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.length,)

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        reps = multipliers.reps
        paths = np.full((len(self.nulls), self.length, reps), np.nan)
        for own, null, dates in zip(paths, self.nulls, self.dates, strict=True):
            own[dates] = null.simulate(_on_last(cast(Signs, multipliers), dates, null))[:, :reps]
        return np.moveaxis(paths, 0, -1)
