"""Cointegration with epochs in which the relation breaks down."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray
from ...base.battery import Battery, Tests
from ...base.entries import long_run_entries
from ...base.model import MODELS, Model
from ...base.outliers import net_of_outliers
from ...base.results import Results
from ...base.system_results import SystemResults
from ...data.sample import Sample
from ...dynamics.recursion import Recursion, Rule, largest_root
from ...estimation.long_run import drifts
from ...estimation.specs.base import Reverting
from ...estimation.terms import require_distinct, shifted
from ...report.columns import Entry
from ...report.tables import Report
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.replications import Bootstrap
from .base import NO_THEORY, MixtureResults, conclusion
from .base_model import MixtureModel
from .mixture import twice_the_gain
from .nulls import vector as nulls
from .specs.vector import VectorParams, VectorRoot

_COINTEGRATION = Hypotheses(
    "Cointegration, LR", "there is no error correction", "there are epochs of it"
)


class VectorACRResults(SystemResults, MixtureResults):
    """
    Results of :class:`VectorACR`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_vector_acr(1000, [-0.3, 0.2], [1, -1], alpha=-4, beta=0.2, rng=0)
    >>> tur.VectorACR(y).fit().coint_vector.round(1).tolist()
    [1.0, -1.0]
    """

    _spec: VectorRoot
    _work_per_row = 40_000
    _title = "Vector autoregressive conditional root results"
    _linearity = Hypotheses(
        "Linearity, LR", "the system is a linear VECM", "it has epochs without error correction"
    )

    @property
    def _parts(self) -> VectorParams:
        return self._spec.unpack(self.params, self.lags)

    @property
    def adjustment(self) -> pd.Series:
        """How each series responds to the gap in the mean-reverting regime."""
        return pd.Series(self._parts.adjustment, self._spec.names, name="adjustment")

    @property
    def coint_vector(self) -> pd.Series:
        """The weights of the gap, given or estimated."""
        return pd.Series(self._parts.vector, self._spec.names, name="coint_vector")

    @property
    def rho(self) -> float:
        """The gap's root in the mean-reverting regime, leaving lagged differences aside."""
        return float(1 + self._parts.adjustment @ self._parts.vector)

    @property
    def is_ergodic(self) -> bool:
        """Whether the gap and the differences are stable in the mean-reverting regime."""
        adjustment, vector = self._parts[:2]
        return largest_root(adjustment[:, None], vector[:, None], self._lag_coefs) < 1

    @property
    def _lag_coefs(self) -> FloatArray:
        size = len(self._spec.names)
        return self._parts.lag_coefs.reshape(size, self.lags, size).swapaxes(0, 1)

    def _terms(self) -> list[tuple[str | None, str]]:
        series, terms = self._spec.names, {}
        for name in series:
            terms.update({f"{term}.{name}": (name, term) for term in ("adjustment", "sigma2")})
            lagged = (f"diff.{other}.L{j + 1}" for other in series for j in range(self.lags))
            terms.update({f"{name}.{term}": (name, term) for term in lagged})
        return [terms.get(name, (None, name)) for name in self._estimates.names]

    def _gap_weights(self) -> FloatArray:
        return self._parts.vector

    def _long_run_entries(self) -> list[Entry]:
        own, *others = vector = self._parts.vector
        terms = {"const": vector @ np.broadcast_to(self._structure.mean, len(vector))}
        require_distinct([*terms, *self._spec.names[1:]])
        terms.update(zip(self._spec.names[1:], np.negative(others), strict=True))
        return long_run_entries({name: value / own for name, value in terms.items() if own})

    def _pull(self) -> FloatArray:
        levels = shifted(self._spec.centred(self._structure), 1, self._rows)
        return np.outer(levels @ self._parts.vector, self._parts.adjustment)

    @property
    def _pulling(self) -> list[str]:
        return [f"adjustment.{name}" for name in self._spec.names]

    def _reverting(self) -> Reverting:
        series, terms = super()._reverting()
        if self._spec.coint_vector is None:
            terms = terms + [*zip(self._spec.names[1:], series.T[1:], strict=True)]
        return Reverting(series @ self._parts.vector[:, None], terms)

    def _error_cov(self) -> FloatArray:
        return self._parts.cov

    def _linear_model(self) -> Model[Results]:
        spec = self._spec
        options = {"trend": spec.trend, "lags": self.lags, "coint_vector": spec.coint_vector}
        return MODELS["ThresholdVECM"]._from_sample(
            spec.sample, self.model._formula, **options, k_regimes=1
        )

    def _recursion(self, ahead: Sample) -> Recursion:
        (adjustment, vector), mean = self._parts[:2], self._structure.mean
        size, alpha, beta = len(vector), self._estimates["alpha"], self._estimates["beta"]
        rule = Rule(vector, intercepts=alpha, slope=beta, power=self._spec.power)
        loadings = np.multiply.outer([0, 1], np.outer(adjustment, vector))
        coefs = np.zeros((2, size)), loadings, self._lag_coefs
        return Recursion(self._spec.levels - mean, *coefs, rule=rule, observed_shift=[mean, mean])

    def _null_ratios(self, walk: bool, gaussian: bool = False) -> tuple[float, Bootstrap]:
        spec, lags = self._spec, self.lags
        if walk:
            statistic = twice_the_gain(self._best_llf(), nulls.linear_llf(spec, lags, walk))
            return statistic, nulls.rebuilt_ratios(spec, lags, self._work)
        spec = nulls.with_linear_vector(spec, lags)
        return nulls.likelihood_ratio(spec, lags, walk), nulls.fixed_ratios(spec, lags, self._work)

    @net_of_outliers
    def test_cointegration(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        The likelihood-ratio test of a VAR in differences, by a wild bootstrap of the whole fit.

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
        >>> y = tur.simulate_vector_acr(300, [-0.3, 0.2], [1, -1], alpha=-4, beta=0.2, rng=0)
        >>> tur.VectorACR(y).fit().test_cointegration(reps=19).pvalue
        0.05
        """
        return self._ratio_test(_COINTEGRATION, True, method, reps, rng, n_jobs, progress)

    def _battery(self) -> Battery:
        tests = {"Cointegration": self.test_cointegration, "Linearity": self.test_linearity}
        return Battery(dict(tests), self._conclusions, needs_reps=True)

    def _conclusions(self, tests: Tests) -> list[str]:
        never = "cannot reject that there is no error correction"
        always = "the series are cointegrated, and a linear VECM is not rejected"
        sometimes = "the series are cointegrated, with epochs in which no error is corrected"
        verdict = conclusion(tests, never, always, sometimes)
        drift = "The series drift, which the model and its tests exclude. Advice: detrend them."
        return [verdict, drift] if drifts(self._spec.levels) else [verdict]

    def _report(self) -> Report:
        weights = ", ".join(f"{weight:.6g}" for weight in self.coint_vector)
        notes = [
            f"The gap has weights ({weights}) and, while it reverts, root {self.rho:.4f}; it is "
            f"{'' if self.is_ergodic else 'not '}stable there.",
            NO_THEORY,
        ]
        return Report([("Power", f"{self._spec.power:g}")], notes=notes) + super()._report()


class VectorACR(MixtureModel[VectorACRResults]):
    r"""
    An error-correction system whose correction is switched on and off.

    .. math:: \Delta Y_t = s_t a z_{t-1} + \sum_{j=1}^{k} \Gamma_j \Delta Y_{t-j} + \varepsilon_t,
              \qquad z_t = v' Y_t, \qquad
              \operatorname{logit} P(s_t = 1) = \alpha + \beta |z_{t-1}|^q

    Parameters are ``adjustment.<series>`` (:math:`a`), ``coint.<series>`` (:math:`v`, if
    estimated), ``alpha``, ``beta``, ``<equation>.diff.<series>.L<j>``, and the error covariances
    ``sigma2.<series>`` and ``cov.<series>.<series>``.

    Parameters
    ----------
    endog : array_like
        Two or more series, as columns. In a formula, ``"y1 + y2"``.
    coint_vector : sequence of float, optional
        Known weights :math:`v`. By default the first is one and the rest are estimated.
    trend : {"c", "n"}
        Whether to subtract each series' mean first. There is no drift in either case.
    power : float
        The power :math:`q`.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The number of lagged changes, or the criterion that chooses it.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.

    References
    ----------
    Rahbek and Shephard (2002), section 5.1; see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_vector_acr(1000, [-0.3, 0.2], [1, -1], alpha=-4, beta=0.2, rng=0)
    >>> tur.VectorACR(y, coint_vector=[1, -1]).param_names[:4]
    ['adjustment.y1', 'adjustment.y2', 'alpha', 'beta']
    """

    _results_class = VectorACRResults
    _described = "the vector conditional root model of Rahbek and Shephard (2002)"
    _system = True

    def __init__(
        self,
        endog: Any,
        *,
        coint_vector: Sequence[float] | None = None,
        trend: str = "c",
        power: float = 2.0,
        lags: int | str = "maic",
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c"))
        self.power = _options.number(power, "power", 0, 10)
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        super().__init__(self._read(endog, missing=missing))
        self.coint_vector = _options.coint_vector(coint_vector, self._sample.endog_names)

    def _specify(self, sample: Sample) -> VectorRoot:
        options = self.power, self.coint_vector
        return VectorRoot(sample, self.trend, self.lags, self.max_lags, *options)
