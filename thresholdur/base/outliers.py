"""Bootstrap tests that an outlier does not decide."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from ..resampling.hypothesis import HypothesisTest
from ..resampling.runner import MIN_REPS
from .results import Results

Test = TypeVar("Test", bound=Callable[..., HypothesisTest])


def _guarded(test: Test, as_given_too: bool) -> Test:
    @wraps(test)
    def run(
        results: Results, method: Any = None, reps: Any = None, *more: Any, **named: Any
    ) -> HypothesisTest:
        bootstrap = method is None or str(method).lower() == "bootstrap"
        if not bootstrap or results._interpolated_fit is None:
            return test(results, method, reps, *more, **named)
        if as_given_too:
            own = test(results, method, reps, *more, **named)
        else:
            own = test(results, method, MIN_REPS, **{**named, "rng": 0})  # only for its statistic
        if own.method != "bootstrap":  # another option has implied the method
            return test(results, method, reps, *more, **named)
        interpolated = test(results._interpolated_fit, method, reps, *more, **named)
        if as_given_too and own.pvalue >= interpolated.pvalue:
            return own
        return interpolated._restated(own.statistic)

    return cast(Test, run)


def net_of_outliers(test: Test) -> Test:
    """Decorate a method of results that tests a root. If the sample has outliers, the bootstrap
    uses the same model without them, and the statistic stays that of the data as they are.

    An outlier is shocks that cancel. Random signs would turn it into a step, and holding it in
    every sample would leave the test little power.
    """
    return _guarded(test, as_given_too=False)


def with_and_without_outliers(test: Test) -> Test:
    """Decorate a test of regimes, to take the larger of the two p-values. Removing the large shocks
    that return, and leaving those that do not, can itself make a series look asymmetric."""
    return _guarded(test, as_given_too=True)
