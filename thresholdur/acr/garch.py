"""An integrated GARCH process with epochs of stationarity."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _options
from .._ext.acr.likelihoods import Garch, simulate_garch
from .._types import FloatArray, IndexArray
from ..data.reading import read_sample
from ..data.sample import Sample
from ..estimation.estimates import Estimates, Structure
from ..estimation.least_squares import require_rows
from ..report.tables import Report
from .base import NO_THEORY, MixtureModel, MixtureResults
from .mixture import Mixture, Objective, Optimum, best_of

_FINALISTS = 4
_NAMES = ("omega", "arch", "garch", "alpha", "beta")
_BOUNDS = np.array(
    [[1e-8, 0, 0, -np.inf, 0], [np.inf, 1, 1 - 1e-6, np.inf, np.inf], [0.01, 0.1, 0.1, 1, 1]]
)
# omega, arch, garch and the logit, for a series of unit variance
_STARTS = [
    (omega, share * (1 - garch), garch, alpha, beta)
    for omega, garch in ((0.02, 0.9), (0.1, 0.7))
    for share in (0.15, 0.6)
    for alpha, beta in ((0.0, 0.5), (-3.0, 2.0), (-8.0, 8.0))
] + [(0.05, 0.1, 0.85, 60.0, 0.0)]


class RootOfVariance(Mixture):
    """The quasi-likelihood of a sample."""

    default_cov = "sandwich"
    latent_distance = True

    def new_structure(self, lags: int) -> Structure:
        structure = super().new_structure(lags)
        variance = float(np.mean((self.sample.endog - structure["mean"]) ** 2))
        return {**structure, "variance": variance}

    def kernel(self, structure: Structure, as_share: bool) -> Garch:
        squares = (self.sample.endog - structure["mean"]) ** 2 / structure["variance"]
        return Garch(squares, 1.0, as_share, _BOUNDS)

    def objective(self, structure: Structure, rows: slice) -> Objective:
        require_rows(rows.stop - rows.start, 4 * len(_NAMES))
        variance = structure["variance"]
        basis = np.diag([1 / variance, 1, 1, 1, variance])
        kernel = self.kernel(structure, as_share=False)
        log_unit = math.log(variance) / 2
        return Objective(kernel, _BOUNDS, _NAMES, basis, np.zeros(5), log_unit, [3, 4])

    def starts(self, objective: Objective, structure: Structure, rows: slice) -> FloatArray:
        return np.array(_STARTS)

    def maximise(self, objective: Objective, starts: Any, em: int, newton: int) -> Optimum:
        shares = np.array(starts)
        shares[:, 1] /= 1 - shares[:, 2]
        if (shares[:, 1] > 1 + 1e-9).any():
            raise ValueError(
                "start_params lie outside the parameter space: arch + garch exceeds 1."
            )
        kernel = self.kernel(self.chosen_structure, as_share=True)
        if len(shares) > _FINALISTS:  # numerical Hessians are dear, so most starts get few steps
            shares, values, _ = kernel.maximise(shares, 0, 4)
            shares = shares[np.argsort(-values)[:_FINALISTS]]
        optimum = best_of(kernel, shares, em, newton)
        theta = optimum.theta * [1, 1 - optimum.theta[2], 1, 1, 1]
        return replace(optimum, theta=theta, starts=len(starts))

    def has_unit_root(self, theta: FloatArray) -> bool:
        return bool(theta[1] + theta[2] > 1 - 1e-9)

    def regime_parameters(self, objective: Objective) -> list[int]:
        return [1]

    def residuals(self, estimates: Estimates) -> FloatArray:
        return self.sample.endog[1:] - estimates.structure["mean"]


@dataclass(frozen=True)
class _VarianceRecursion:
    """Stands in for a Recursion. Paths start from each period's value and filtered variance."""

    params: FloatArray
    states: FloatArray
    mean: float

    def run(self, starts: IndexArray, shocks: FloatArray, uniforms: FloatArray) -> FloatArray:
        shocks = np.ascontiguousarray(shocks[:, :, 0])
        return simulate_garch(self.params, self.states[starts - 1], shocks, uniforms)

    def paths(self, starts: IndexArray, shocks: FloatArray, uniforms: FloatArray) -> FloatArray:
        return self.mean + self.run(starts, shocks, uniforms)[0, :, :, None]

    def one_step(self, start: int) -> tuple[FloatArray, FloatArray]:
        return np.array([[self.mean]]), np.ones(1)

    def response(
        self, starts: IndexArray, shocks: FloatArray, uniforms: FloatArray, impact: FloatArray
    ) -> FloatArray:
        """Of the variance, to a shock that replaces the first one drawn."""
        baseline = self.run(starts, shocks, uniforms)[1]
        shocks[:, 0] = impact
        return (self.run(starts, shocks, uniforms)[1] - baseline).mean(axis=0)[:, None]


class ACRGarchResults(MixtureResults):
    """
    Results of :class:`ACRGarch`. `llf` is a quasi-log-likelihood.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_acr_garch(5000, 0.1, 0.05, 0.6, alpha=-3, beta=1.5, rng=0)
    >>> tur.ACRGarch(y).fit().conditional_volatility.shape
    (4999,)
    """

    _title = "ACR-GARCH results (quasi-likelihood)"
    _response_label = "Variance of {}"

    @property
    def _filtered_variance(self) -> FloatArray:
        """From the first observation on, each given the values up to its own."""
        return self._structure["variance"] * np.r_[1, self._observed[:, 3]]

    def _regime_variances(self) -> tuple[FloatArray, FloatArray]:
        omega, arch, garch = self.params[:3]
        squares = (self._spec.sample.endog[:-1] - self._structure["mean"]) ** 2
        carried = omega + garch * self._filtered_variance[:-1]
        return carried + (1 - garch) * squares, carried + arch * squares

    @property
    def conditional_volatility(self) -> Any:
        """The standard deviation of each value, given the earlier ones."""
        integrated, stationary = self._regime_variances()
        variance = integrated + self._observed[:, 1] * (stationary - integrated)
        return self._label_rows(np.sqrt(variance), "volatility")

    @property
    def rho(self) -> float:
        """The persistence of the variance in the stationary regime, arch plus garch."""
        return float(self.params[1] + self.params[2])

    def _regime_errors(self) -> tuple[FloatArray, FloatArray]:
        """Standardised, as are this model's shocks."""
        first, second = ((self._resid / np.sqrt(h))[:, None] for h in self._regime_variances())
        return first, second

    def _error_cov(self) -> FloatArray:
        return np.ones((1, 1))

    def _shock_pool(self, rng: np.random.Generator) -> FloatArray:
        pool = super()._shock_pool(rng)
        return pool / pool.std()

    def _recursion(self, ahead: Sample) -> _VarianceRecursion:
        mean = self._structure["mean"]
        states = np.column_stack([self._spec.sample.endog - mean, self._filtered_variance])
        return _VarianceRecursion(self.params, states, mean)

    def _report(self) -> Report:
        notes = [
            f"The variance has persistence {self.rho:.4f} while it reverts, and one otherwise; the "
            "probability of reverting is logistic in the last variance.",
            NO_THEORY,
        ]
        report = Report(notes=notes) + super()._report()
        return replace(report, facts=report.facts[1:])  # the model has no lag order


class ACRGarch(MixtureModel[ACRGarchResults]):
    r"""
    GARCH(1, 1) with a unit root in the variance, except in epochs that high variance brings on.

    .. math:: h_t = \omega + \{(a + g)^{s_t} - g\} y_{t-1}^2 + g h_{t-1}, \qquad
              \operatorname{logit} P(s_t = 1) = \alpha + \beta h_{t-1}

    The parameters are ``omega``, ``arch`` (:math:`a`), ``garch`` (:math:`g`), ``alpha`` and
    ``beta``, with :math:`a + g \le 1`. The exact likelihood depends on the whole path of regimes.
    The quasi-likelihood used here replaces :math:`h_{t-1}` by its filtered mean, starting from
    the sample variance.

    Parameters
    ----------
    endog : array_like
        Returns, not prices.
    trend : {"c", "n"}
        Whether to subtract the sample mean first.
    missing : {"raise", "drop"}

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_acr_garch(5000, 0.1, 0.05, 0.6, alpha=-3, beta=1.5, rng=0)
    >>> tur.ACRGarch(y).param_names
    ['omega', 'arch', 'garch', 'alpha', 'beta']
    """

    _results_class = ACRGarchResults
    lags = 0

    def __init__(self, endog: Any, *, trend: str = "c", missing: str = "raise") -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c"))
        super().__init__(read_sample(endog, missing=missing))

    def _specify(self, sample: Sample) -> RootOfVariance:
        return RootOfVariance(sample, self.trend, 0, None)
