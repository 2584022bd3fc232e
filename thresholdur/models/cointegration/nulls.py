"""Wild samples of a long-run regression whose errors follow an autoregression."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._types import FloatArray
from ...estimation.least_squares import weigh
from ...estimation.long_run import autoregression, fit_sieve, innovations_of
from ...estimation.volatility import local_variance
from ...resampling.replications import FLOAT_WORK, KernelTask, with_random_signs


def steady_sieve(resid: FloatArray) -> tuple[FloatArray, FloatArray]:
    """As `fit_sieve`, with coefficients from the residuals divided by their volatility."""
    coefs = fit_sieve(resid / np.sqrt(local_variance(fit_sieve(resid)[1])))[0]
    return coefs, innovations_of(coefs, resid)


@dataclass(frozen=True)
class HeldRegression(KernelTask):
    """A `statistic` of the errors and their residuals on an orthonormal `basis`, by column.

    The errors are an autoregression in wild `innovations`, or else independent and normal.
    The basis and the statistic are those of the rows times any `sqrt_weights`.
    """

    basis: FloatArray
    coefs: FloatArray
    innovations: FloatArray
    statistic: Callable[[FloatArray, FloatArray], FloatArray]
    sqrt_weights: FloatArray | None
    gaussian: bool = False

    @property
    def work(self) -> float:
        return 2 * FLOAT_WORK * len(self.basis)

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        errors: FloatArray
        if self.gaussian:
            errors = rng.standard_normal((len(self.basis), reps))
        else:
            errors = autoregression(self.coefs, with_random_signs(rng, self.innovations, reps))
            errors = weigh(errors, self.sqrt_weights)
        return self.statistic(errors, errors - self.basis @ (self.basis.T @ errors))
