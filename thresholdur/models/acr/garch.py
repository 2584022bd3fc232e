"""An integrated GARCH process with epochs of stationarity."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import _options
from ..._ext.acr.likelihoods import simulate_garch
from ..._types import FloatArray, IndexArray
from ...base.battery import Battery, Tests
from ...data.sample import Sample
from ...dynamics.half_lives import Deviation
from ...report.tables import Report
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.replications import Bootstrap
from ...stattests.diagnostics import Residuals
from .base import NO_THEORY, MixtureResults, conclusion
from .base_model import MixtureModel
from .mixture import twice_the_gain
from .nulls.garch import one_regime_llf, resampled_ratios
from .specs.garch import RootOfVariance

_UNIT_ROOT = Hypotheses("Unit root, LR", "the process is IGARCH", "it has stationary epochs")


@dataclass(frozen=True)
class _VarianceRecursion:
    """A stand-in for a Recursion, whose paths start from a value and its filtered variance."""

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

    def effects(
        self, starts: IndexArray, shocks: FloatArray, uniforms: FloatArray, impact: FloatArray
    ) -> FloatArray:
        """The effect on each path's variance of a shock that replaces the first one drawn."""
        baseline = self.run(starts, shocks, uniforms)[1]
        shocks[:, 0] = impact
        return (self.run(starts, shocks, uniforms)[1] - baseline)[:, :, None]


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

    _spec: RootOfVariance
    _work_per_row = 40_000
    _wild = False
    _growth = 1.0  # the parameters' bounds keep the variance from exploding
    _title = "ACR-GARCH results (quasi-likelihood)"
    _scheme = "P-values come from resampling the null's standardised residuals, with a fit to each."
    _linearity = Hypotheses(
        "Linearity, LR", "the process is a plain GARCH", "it has integrated epochs"
    )
    _interpolated_fit = None  # a return that is undone is no outlier in a level
    _response_label = "Variance of {}"

    @property
    def _filtered_variance(self) -> FloatArray:
        """The variance of each observation from the first on, given the values up to its own."""
        return self._structure.variance * np.r_[1, self._observed[:, 3]]

    def _regime_variances(self) -> tuple[FloatArray, FloatArray]:
        omega, arch, garch = self.params[:3]
        squares = self._spec.centred(self._structure)[:-1] ** 2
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
        """Each regime's errors, standardised as this model's shocks are."""
        first, second = ((self._resid / np.sqrt(h))[:, None] for h in self._regime_variances())
        return first, second

    def _residuals(self) -> Residuals:
        caveat = (
            "The residuals look autocorrelated, which voids the tests and the standard errors; "
            "fit this model to the residuals of an autoregression."
        )
        return replace(super()._residuals(), if_correlated=caveat)

    def _error_cov(self) -> FloatArray:
        return np.ones((1, 1))

    def _shock_pool(self, rng: np.random.Generator) -> FloatArray:
        pool = super()._shock_pool(rng)
        return pool / (pool.std() or 1.0)

    @property
    def _explained(self) -> FloatArray:
        return self._spec.levels[self._rows]

    def _deviation(self, equation: str | None) -> Deviation:
        """A shock of one standard deviation is no surprise to the variance."""
        return replace(super()._deviation(equation), delay=1, errors=3.0)

    def _recursion(self, ahead: Sample) -> _VarianceRecursion:
        states = np.column_stack([self._spec.centred(self._structure), self._filtered_variance])
        return _VarianceRecursion(self.params, states, self._structure.mean)

    def _null_ratios(self, walk: bool, gaussian: bool = False) -> tuple[float, Bootstrap]:
        statistic = twice_the_gain(self._best_llf(), one_regime_llf(self._spec, walk))
        return statistic, resampled_ratios(self._spec, walk, self._work)

    def test_unit_root(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        The quasi-likelihood-ratio test of IGARCH, whose variance never reverts.

        The bootstrap resamples that model's standardised residuals and repeats the whole fit. It
        allows any law of the shocks, but takes them to be independent.

        Parameters
        ----------
        method : {"bootstrap"}, optional
            There is no other.
        reps : int, optional
            By default 499.
        rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> y = tur.simulate_acr_garch(1000, 0.1, 0.05, 0.6, alpha=-3, beta=1.5, rng=0)
        >>> tur.ACRGarch(y).fit().test_unit_root(reps=19).null
        'the process is IGARCH'
        """
        return self._ratio_test(_UNIT_ROOT, True, method, reps, rng, n_jobs, progress)

    def _battery(self) -> Battery:
        tests = {"Unit root": self.test_unit_root, "Linearity": self.test_linearity}
        return Battery(dict(tests), self._conclusions, needs_reps=True)

    def _conclusions(self, tests: Tests) -> list[str]:
        never = "IGARCH is not rejected"
        always = "the variance reverts, and a plain GARCH is not rejected"
        sometimes = "the variance has both stationary and integrated epochs"
        return [conclusion(tests, never, always, sometimes)]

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
        What to do with missing values inside the sample.

    References
    ----------
    Rahbek and Shephard (2002), section 5.3; see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_acr_garch(5000, 0.1, 0.05, 0.6, alpha=-3, beta=1.5, rng=0)
    >>> tur.ACRGarch(y).param_names
    ['omega', 'arch', 'garch', 'alpha', 'beta']
    """

    _results_class = ACRGarchResults
    _described = "the conditional root GARCH model of Rahbek and Shephard (2002)"
    lags = 0

    def __init__(self, endog: Any, *, trend: str = "c", missing: str = "raise") -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c"))
        super().__init__(self._read(endog, missing=missing))

    def _specify(self, sample: Sample) -> RootOfVariance:
        return RootOfVariance(sample, self.trend, 0, None)
