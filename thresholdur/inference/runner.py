"""The replication runner. Random streams belong to blocks of replications, never to workers,
so results do not depend on the number of jobs or the joblib backend."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .. import _options
from .._ext.search.plan import GROUP
from .._types import FloatArray

Item = TypeVar("Item")
Result = TypeVar("Result")
Task = Callable[[np.random.Generator, int], Result]
Block = tuple[int, int]  # its number, which fixes its stream, and its replications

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
    """Replications per block: enough to hide Python's overhead, few enough for Ctrl-C."""
    reps = min(max(_BLOCK_WORK / work, 8 * GROUP), _LONGEST_BLOCK_WORK / work)
    return GROUP * max(int(reps) // GROUP, 1)


def split_blocks(reps: int, size: int) -> list[Block]:
    """Full blocks, and a last one with what is left."""
    return [(number, min(size, reps - start)) for number, start in enumerate(range(0, reps, size))]


def _run_block(task: Task[Result], seed: tuple[int, ...], stream: int, block: Block) -> Result:
    sequence = np.random.SeedSequence(seed, spawn_key=(stream, block[0]))
    return task(np.random.Generator(np.random.SFC64(sequence)), block[1])


def _run_chunk(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    return [work(item) for item in items]


@dataclass(frozen=True)
class Runner:
    """How a test's replications are seeded, spread over workers and shown."""

    seed: tuple[int, ...]
    n_jobs: int | None = None
    progress: bool | None = None
    prefer: str = "threads"  # the kernels release the GIL

    @classmethod
    def from_options(cls, rng: Any, n_jobs: Any, progress: Any, prefer: str = "threads") -> Runner:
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
        started, done, bar = time.monotonic(), 0, None
        try:
            with closing(self._results(work, items)) as results:
                for size, result in zip(sizes, results, strict=True):
                    done += size
                    slow = self.progress is None and time.monotonic() - started > _QUIET_SECONDS
                    if bar is not None:
                        bar.update(size)
                    elif self.progress or slow:
                        from tqdm.auto import tqdm

                        bar = tqdm(total=sum(sizes), initial=done, leave=False)
                    yield result
        finally:
            if bar is not None:
                bar.close()

    def _results(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Any:
        import joblib

        workers = joblib.effective_n_jobs(self.n_jobs) if len(items) > 1 else 1
        if workers == 1:
            yield from map(work, items)
            return
        size = min(max(len(items) // (4 * workers), 1), 16)
        chunks = [items[start : start + size] for start in range(0, len(items), size)]
        try:
            parallel = joblib.Parallel(self.n_jobs, prefer=self.prefer, return_as="generator")
            at_once = len(chunks)
        except ValueError:  # multiprocessing returns lists, and cannot pickle a closure
            parallel, at_once = joblib.Parallel(self.n_jobs), 4 * workers
            work = joblib.wrap_non_picklable_objects(work)
        for start in range(0, len(chunks), at_once):
            batch = chunks[start : start + at_once]
            for results in parallel(joblib.delayed(_run_chunk)(work, chunk) for chunk in batch):
                yield from results

    def draws(self, task: Task[FloatArray], reps: int, work: float, stream: int = 0) -> FloatArray:
        """`reps` statistics, each costing about `work` rows.

        A sample on which the procedure cannot be run gives NaN and is drawn again, so the law is
        conditional on what is true of the data: that the statistic exists.
        """
        if reps * work > _options.MAX_WORK:
            raise ValueError(
                f"{reps:,} replications of this model exceed the limit of {_options.MAX_WORK:.0e} "
                f"steps; use reps={max(int(_options.MAX_WORK / work), MIN_REPS):,} or fewer."
            )
        kept: list[FloatArray] = []
        found, tried, wanted, attempt = 0, 0, reps, 0
        while found < reps:
            blocks = split_blocks(wanted, block_size(work))
            for values in self.run(task, blocks, stream=1000 * attempt + stream):
                kept.append(values[np.isfinite(values.reshape(len(values), -1)).all(axis=1)])
                found += len(kept[-1])
            tried, attempt = tried + wanted, attempt + 1
            if found < 0.02 * tried:
                raise ValueError(
                    "The model could be fitted to under 2% of the samples drawn under the null. "
                    "Move the threshold towards the centre, lower trim or use fewer lags."
                )
            wanted = int(1.1 * (reps - found) * tried / found) + GROUP
        return np.concatenate(kept)[:reps]


def check_reps(reps: Any) -> int | None:
    """The user's number of replications; None leaves it to the test."""
    return None if reps is None else _options.integer(reps, "reps", MIN_REPS, _options.MAX_REPS)


def affordable_reps(default: int, work: float, budget: float) -> int:
    """A default that is cut, to no fewer than 199, when its `work` would exceed the `budget`."""
    return max(min(default, 100 * int(budget / work / 100) - 1), min(default, 199))


class Run(NamedTuple):
    """How a test is to find its p-value."""

    method: str
    reps: int | None
    runner: Runner
