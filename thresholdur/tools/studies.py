"""Monte Carlo studies on the replication runner, with checkpoints."""

import inspect
import json
import math
import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._files import write_whole
from ..resampling.hypothesis import LEVELS, HypothesisTest
from ..resampling.runner import Runner, split_blocks

_BLOCK = 20  # replications that share a stream and a checkpoint file
Outcome = dict[str, Any] | str  # name: (value, is a p-value); or why the replication failed


@dataclass(frozen=True)
class _Trials:
    dgp: Callable[..., Any]
    statistic: Callable[..., Any]
    passes_rng: bool

    def __call__(self, rng: np.random.Generator, reps: int) -> list[Outcome]:
        outcomes: list[Outcome] = []
        for _ in range(reps):
            try:
                data = self.dgp(rng)
                value = self.statistic(data, rng=rng) if self.passes_rng else self.statistic(data)
            except (ValueError, ArithmeticError, RuntimeError) as error:
                outcomes.append(f"{type(error).__name__}: {error}")
            else:
                outcomes.append(_outcome(value))
        return outcomes


def _outcome(value: Any) -> Outcome:
    if not isinstance(value, (Mapping, pd.Series)):
        single = isinstance(value, HypothesisTest) or np.ndim(value) == 0
        value = {getattr(value, "name", "statistic"): value} if single else dict(enumerate(value))
    outcome = {
        str(name): [item.pvalue, True] if isinstance(item, HypothesisTest) else [float(item), False]
        for name, item in value.items()
    }
    missing = [name for name, (number, _) in outcome.items() if not math.isfinite(number)]
    return f"Not finite: {', '.join(missing)}" if missing else outcome


def _with_checkpoints(
    runner: Runner, task: _Trials, reps: int, folder: Path
) -> Iterator[list[Outcome]]:
    """Saved blocks are read, and the others are run and saved as they arrive."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = {b: folder / "block-{}-{}.json".format(*b) for b in split_blocks(reps, _BLOCK)}
    saved = {block for block, path in paths.items() if path.exists()}
    for block in sorted(saved)[:1]:  # the functions cannot be compared, but what they give can
        (again,) = runner.run(task, [block])
        if not _agree(again, json.loads(paths[block].read_text())):
            raise ValueError(
                f"The checkpoint in {folder} belongs to another study or seed, or the functions "
                "use random numbers other than their rng. Choose an empty folder."
            )
    fresh = runner.run(task, [block for block in paths if block not in saved])
    for block, path in paths.items():
        if block not in saved:
            write_whole(path, json.dumps(next(fresh)).encode())
        yield json.loads(path.read_text())


def _agree(first: list[Outcome], second: list[Outcome]) -> bool:
    """Whether two blocks are equal, up to the rounding by which machines differ."""
    return all(
        a == b
        if isinstance(a, str) or isinstance(b, str)
        else list(a) == list(b)
        and np.allclose(list(a.values()), list(b.values()), rtol=1e-8, atol=0)
        for a, b in zip(first, second, strict=True)
    )


def monte_carlo(
    dgp: Callable[[np.random.Generator], Any],
    statistic: Callable[..., Any],
    reps: int,
    rng: Any = 0,
    n_jobs: int | None = None,
    *,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    draws: bool = False,
) -> pd.DataFrame:
    """
    Run a size, power or bias study.

    The result does not depend on `n_jobs` or the joblib backend; under
    ``joblib.parallel_config(backend="dask")`` the study runs on the cluster.

    Parameters
    ----------
    dgp : callable
        Takes a NumPy Generator and returns one sample. It must use no other random numbers.
    statistic : callable
        Takes the sample and returns a HypothesisTest, a number, or a dict or sequence of them.
        If it has a parameter ``rng`` it is given the Generator; pass that on to bootstraps, so
        that replications do not share their weights.
    reps : int
        The number of samples.
    rng : int, Generator or None
        The seed; None takes a fresh one.
    n_jobs : int, optional
        Workers, as in joblib. The result does not depend on it.
    progress : bool, optional
        Show a progress bar; by default only on long runs.
    checkpoint : path, optional
        A folder for finished blocks of replications. Run the same call again to resume, with
        the identical result; `reps` may grow.
    draws : bool
        Return each replication's values (for a test, its p-value) in place of their summary.

    Returns
    -------
    DataFrame
        A row for each ``statistic`` and ``measure`` (the mean, or a test's rejection rate at 1%,
        5% and 10%), with its ``value``, Monte Carlo standard error ``mc_se``, and the numbers of
        ``reps`` used and ``failed``. ``attrs["errors"]`` counts the failures by reason.

    Warns
    -----
    RuntimeWarning
        If a replication raised a ValueError, ArithmeticError or RuntimeError, or was not finite.

    Examples
    --------
    >>> import thresholdur as tur
    >>> def dgp(rng):
    ...     return tur.simulate_tar(100, -0.1, -0.5, rng=rng)
    >>> def statistic(y):
    ...     return tur.EndersGranger(y).fit().test_unit_root()
    >>> list(tur.monte_carlo(dgp, statistic, 100)["measure"])
    ['rejects at 1%', 'rejects at 5%', 'rejects at 10%']
    """
    if not (callable(dgp) and callable(statistic)):
        raise ValueError("dgp and statistic must be functions: of a Generator, and of a sample.")
    reps = _options.integer(reps, "reps", 2, _options.MAX_REPS)
    draws = _options.flag(draws, "draws")
    runner = Runner.from_options(rng, n_jobs, progress, prefer="processes")
    task = _Trials(dgp, statistic, _takes_rng(statistic))
    if checkpoint is None:
        blocks = runner.run(task, split_blocks(reps, _BLOCK))
    else:
        blocks = _with_checkpoints(runner, task, reps, Path(checkpoint))
    errors: Counter[str] = Counter()
    values: dict[str, list[float]] = {}
    tests = set()
    for outcome in (outcome for block in blocks for outcome in block):
        if isinstance(outcome, str):
            errors[outcome] += 1
            continue
        if values and list(values) != list(outcome):
            raise ValueError(f"statistic returned {list(values)} once and {list(outcome)} later.")
        for name, (number, is_pvalue) in outcome.items():
            values.setdefault(name, []).append(number)
            if is_pvalue:
                tests.add(name)
    failed = sum(errors.values())
    if failed:
        reason = errors.most_common(1)[0][0]
        message = f"{failed} of {reps} replications failed, most often with {reason}"
        if failed > reps - 2:
            raise ValueError(message)
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    table = pd.DataFrame(values) if draws else _summarise(values, tests, failed)
    table.attrs["errors"] = dict(errors)
    return table


def _takes_rng(function: Callable[..., Any]) -> bool:
    try:
        return "rng" in list(inspect.signature(function).parameters)[1:]
    except ValueError:  # some builtins have no signature
        return False


def _summarise(values: dict[str, list[float]], tests: set[str], failed: int) -> pd.DataFrame:
    rows = []
    for name, numbers in values.items():
        column = np.array(numbers)
        rates = {f"rejects at {label}": column <= level for label, level in LEVELS.items()}
        for measure, scores in (rates if name in tests else {"mean": column}).items():
            error = scores.std(ddof=1) / math.sqrt(len(scores))
            rows.append((name, measure, scores.mean(), error, len(scores), failed))
    return pd.DataFrame(rows, columns=["statistic", "measure", "value", "mc_se", "reps", "failed"])
