"""The replication runner. Random streams belong to blocks of replications, never to workers,
so results do not depend on the number of jobs or the joblib backend."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from .. import _options
from .._ext.pulse import Listener, beat, heard_by
from .._ext.search.plan import GROUP
from .._types import FloatArray
from .progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")
Task = Callable[[np.random.Generator, int], Result]
Block = tuple[int, int]  # a block's number, which fixes its stream, and its replications

METHODS = ("bootstrap", "simulation", "asymptotic")
MIN_REPS = 19
_QUIET_SECONDS = 2.0
_BLOCK_WORK = 2**22
_LONGEST_BLOCK_WORK = 2**26


def entropy(rng: Any) -> tuple[int, ...]:
    """The seed behind an integer, None, a SeedSequence, a Generator or a RandomState."""
    if isinstance(rng, np.random.Generator):
        return tuple(rng.integers(2**32, size=4).tolist())
    if isinstance(rng, np.random.RandomState):
        return tuple(rng.randint(2**31 - 1, size=4).tolist())
    if rng is None or isinstance(rng, np.random.SeedSequence):
        return tuple((rng or np.random.SeedSequence()).generate_state(4).tolist())
    if isinstance(rng, (int, np.integer)) and not isinstance(rng, bool) and rng >= 0:
        return (int(rng),)
    raise ValueError(
        f"rng must be a non-negative integer, None, a Generator or a RandomState; got {rng!r}."
    )


def generator(rng: Any) -> np.random.Generator:
    """A Generator for one-off draws. One that is passed in is used, and so advanced."""
    return rng if isinstance(rng, np.random.Generator) else np.random.default_rng(entropy(rng))


def block_size(work: float) -> int:
    """Replications per block: enough to hide Python's overhead, few enough to share out."""
    reps = min(max(_BLOCK_WORK / work, 8 * GROUP), _LONGEST_BLOCK_WORK / work)
    return GROUP * max(int(reps) // GROUP, 1)


def split_blocks(reps: int, size: int) -> list[Block]:
    """Full blocks, and a last one with what is left."""
    return [(number, min(size, reps - start)) for number, start in enumerate(range(0, reps, size))]


def _run_block(task: Task[Result], seed: tuple[int, ...], stream: int, block: Block) -> Result:
    sequence = np.random.SeedSequence(seed, spawn_key=(stream, block[0]))
    return task(np.random.Generator(np.random.SFC64(sequence)), block[1])


class _Lease:
    """Stops the threads of a run that has ended. joblib kills processes, but leaves threads to
    finish their chunks."""

    over = False

    def check(self, done: int) -> None:
        if self.over:
            raise CancelledError

    def close(self) -> None:
        self.over = True


def _run_heard(listener: Listener, work: Callable[[Item], Result], item: Item) -> Result:
    with heard_by(listener):
        beat()
        return work(item)


def _run_chunk(
    work: Callable[[Item], Result], items: Sequence[Item], lease: _Lease
) -> list[Result]:
    return [_run_heard(lease.check, work, item) for item in items]


@dataclass(frozen=True)
class Runner:
    """How a test's replications are seeded, spread over workers and shown."""

    seed: tuple[int, ...]
    n_jobs: int | None = None
    progress: bool | None = None
    prefer: str = "threads"  # the kernels release the GIL
    started: float = field(default_factory=time.monotonic, compare=False)

    @classmethod
    def from_options(cls, rng: Any, n_jobs: Any, progress: Any, prefer: str = "threads") -> Runner:
        if isinstance(rng, cls):  # a test by name hands its own to a model's
            return rng
        if n_jobs is not None and _options.integer(n_jobs, "n_jobs", -1024, 100_000) == 0:
            raise ValueError("n_jobs cannot be 0; use 1 for one worker or -1 for all cores.")
        shown = None if progress is None else _options.flag(progress, "progress")
        return cls(entropy(rng), n_jobs, shown, prefer)

    def run(self, task: Task[Result], blocks: Sequence[Block], stream: int = 0) -> Iterator[Result]:
        """The task's result for each block, in order, each drawn from the block's own stream."""
        work = partial(_run_block, task, self.seed, stream)
        return self.map(work, blocks, [reps for _, reps in blocks])

    def map(
        self, work: Callable[[Item], Result], items: Sequence[Item], sizes: Sequence[int]
    ) -> Iterator[Result]:
        """The result of `work` for each item, in order; `sizes` measure the progress."""
        import joblib

        workers = joblib.effective_n_jobs(self.n_jobs) if len(items) > 1 else 1
        # Kernels beat in this thread. That spares their short runs the cost of starting another.
        alarm = workers > 1 or self.prefer == "processes"
        with self.bar(sum(sizes), alarm) as bar:
            if workers == 1:
                results = (_run_heard(bar.advance, work, item) for item in items)
            else:
                results = self._shared_out(work, items, workers)
            with closing(results):
                for done, result in zip(accumulate(sizes), results, strict=True):
                    bar.advance(done - bar.done)  # what the work has not counted itself
                    yield result

    def bar(self, total: int, alarm: bool = False) -> closing[Progress]:
        """A progress bar. Its quiet seconds count from the user's call, not from this stage."""
        quiet = {True: 0.0, None: _QUIET_SECONDS, False: math.inf}[self.progress]
        return closing(Progress(total, self.started + quiet, alarm))

    def _shared_out(
        self, work: Callable[[Item], Result], items: Sequence[Item], workers: int
    ) -> Generator[Result, None, None]:
        import joblib

        size = min(max(len(items) // (4 * workers), 1), 16)
        chunks = [items[start : start + size] for start in range(0, len(items), size)]
        try:
            parallel = joblib.Parallel(self.n_jobs, prefer=self.prefer, return_as="generator")
            at_once = len(chunks)
        except ValueError:  # multiprocessing returns lists, and cannot pickle a closure
            parallel, at_once = joblib.Parallel(self.n_jobs), 4 * workers
            work = joblib.wrap_non_picklable_objects(work)
        with closing(_Lease()) as lease:
            for start in range(0, len(chunks), at_once):
                batch = chunks[start : start + at_once]
                jobs = (joblib.delayed(_run_chunk)(work, chunk, lease) for chunk in batch)
                for results in parallel(jobs):
                    yield from results

    def draws(
        self, task: Task[FloatArray], reps: int, work: float, stream: int = 0, least_block: int = 0
    ) -> FloatArray:
        """`reps` statistics, each costing about `work` rows.

        A sample on which the procedure cannot be run gives NaN and is drawn again, so the law is
        conditional on what is true of the data: that the statistic exists.
        """
        require_affordable(reps, work)
        kept: FloatArray | None = None
        found, tried, wanted, attempt = 0, 0, reps, 0
        while found < reps:
            blocks = split_blocks(wanted, max(block_size(work), least_block))
            for values in self.run(task, blocks, stream=1000 * attempt + stream):
                values = values[np.isfinite(values.reshape(len(values), -1)).all(axis=1)]
                if kept is None:  # filled in place, since joining the blocks would hold them twice
                    kept = np.empty((reps, *values.shape[1:]), values.dtype)
                room = kept[found : found + len(values)]
                room[:] = values[: len(room)]
                found += len(values)
            tried, attempt = tried + wanted, attempt + 1
            if found < 0.02 * tried:
                raise ValueError(
                    "The model could be fitted to under 2% of the samples drawn under the null. "
                    "Move the threshold towards the centre, lower trim or use fewer lags."
                )
            wanted = int(1.1 * (reps - found) * tried / found) + GROUP
        return cast(FloatArray, kept)


SILENT = Runner((), progress=False)  # the runner for a part of some other run


def check_reps(reps: Any) -> int | None:
    """The user's number of replications; None leaves it to the test."""
    return None if reps is None else _options.integer(reps, "reps", MIN_REPS, _options.MAX_REPS)


def require_affordable(reps: int, work: float) -> None:
    if reps * work > _options.MAX_WORK:
        raise ValueError(
            f"{reps:,} replications of this model exceed the limit of {_options.MAX_WORK:.0e} "
            f"steps; use reps={max(int(_options.MAX_WORK / work), MIN_REPS):,} or fewer."
        )


def affordable_reps(default: int, work: float, budget: float) -> int:
    """A default that is cut, to no fewer than 199, when its `work` would exceed the `budget`."""
    return max(min(default, 100 * int(budget / work / 100) - 1), min(default, 199))


class Run(NamedTuple):
    """How a test is to find its p-value."""

    method: str
    reps: int | None
    runner: Runner

    def by_default(self, reps: int) -> Run:
        return self._replace(reps=self.reps or reps)


def seeded_run(reps: int | None = None) -> Run:
    """The run behind an answer that takes no options, and so is the same whenever it is asked."""
    return Run("bootstrap", reps, Runner((0,), progress=False))
