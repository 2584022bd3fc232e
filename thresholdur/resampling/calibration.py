"""Calibration, the last part of a bootstrap: the data's statistic is ranked among the draws."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from .._types import FloatArray
from .hypothesis import Details, Hypotheses, HypothesisTest
from .replications import Replications
from .runner import Run

_CHECK_REPS = 199  # the replications of a second scheme, whose p-value is shown but decides nothing
_LONGEST_SIMULATION = 2000  # rows; null laws have settled by then
_CACHE: dict[Hashable, FloatArray] = {}


def calibrate(
    hypotheses: Hypotheses, statistic: float, replications: Replications, run: Run,
    details: Details = None, *, ranked: float | None = None,
) -> HypothesisTest:  # fmt: skip
    """Rank `statistic` among the draws. If they are of another form, such as a robust one, `ranked`
    is that form for the data, and they are scaled so that critical values fit `statistic`."""
    draws = replications.draws(run)
    if ranked is not None:
        draws = draws * (statistic / ranked)
    return hypotheses.against_draws(statistic, draws, run.method, details)


def check_draws(replications: Replications, run: Run) -> FloatArray:
    """A short run of a second scheme, on a stream of its own."""
    reps = min(run.reps or _CHECK_REPS, _CHECK_REPS)
    return replications.draws(run._replace(reps=reps), stream=1)


def strictest(schemes: Sequence[FloatArray]) -> FloatArray:
    """The largest draw at every rank, among equally many of several null models. A test then
    rejects only if it does under each."""
    return np.sort(schemes, axis=1).max(axis=0)


def strictest_draws(schemes: Sequence[Replications], run: Run) -> FloatArray:
    first = schemes[0].draws(run)
    as_many = run._replace(reps=len(first))
    return strictest([first, *(other.draws(as_many) for other in schemes[1:])])


def cached_draws(form: Hashable, make: Callable[[], Replications], run: Run) -> FloatArray:
    """A null distribution that depends on `form` alone, simulated once for each seed."""
    key = form, run.runner.seed, run.reps
    draws = _CACHE.get(key)
    if draws is None:
        draws = make().draws(run)
        if len(draws) <= 100_000:
            if len(_CACHE) >= 128:
                _CACHE.clear()
            _CACHE[key] = draws
    return draws


class GaussianLaw(NamedTuple):
    """A paper's null law for a regression on `nobs` rows. It is `pivotal` if it depends on no
    observed values; it is then simulated on no more rows than it needs, and only once."""

    nobs: int
    lags: int
    pivotal: bool

    @property
    def rows(self) -> int:
        if not self.pivotal:
            return self.nobs
        return min(self.nobs, max(_LONGEST_SIMULATION, 20 * self.lags))

    def draws(self, form: Hashable, make: Callable[[], Replications], run: Run) -> FloatArray:
        """Simulate the law. `form` holds all else that a pivotal law depends on."""
        if not self.pivotal:
            return make().draws(run)
        return cached_draws((form, self.rows, self.lags), make, run)
