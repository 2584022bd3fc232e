"""A fitted ACR model, its linear rivals and the bootstrap tests against them."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._types import FloatArray
from ...base.battery import Battery, TestMethods, Tests
from ...base.entries import long_run_entries
from ...base.linear_models import LinearAR
from ...base.notes import growth_notes
from ...base.outliers import net_of_outliers
from ...data.sample import Sample
from ...dynamics.recursion import Recursion, Rule
from ...estimation.criteria import COUNTING, criterion, gaussian_llf
from ...estimation.terms import shifted
from ...report.columns import Entry
from ...report.plots import Guides
from ...report.tables import Report, frame_table
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.replications import Bootstrap
from .base import MixtureResults, conclusion
from .distance import name_of, pulls_back, root_recursion
from .nulls.univariate import fixed_ratios, likelihood_ratio, linear_fit, rebuilt_ratios
from .specs.univariate import ConditionalRoot

SUMMARY_REPS = 99

_UNIT_ROOT = Hypotheses(
    "Unit root, LR", "the series is a random walk", "it has epochs of mean reversion"
)


class ACRResults(MixtureResults):
    """
    Results of :class:`ACR`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.ACR(tur.simulate_acr(1000, rho=0.5, alpha=-4, beta=0.3, rng=0)).fit()
    >>> list(results.comparison.index)
    ['ACR', 'Autoregression', 'Random walk']
    """

    _spec: ConditionalRoot
    _title = "Autoregressive conditional root (ACR) results"
    _linearity = Hypotheses(
        "Linearity, LR", "the series is a linear autoregression", "it has random-walk epochs"
    )
    _methods = ("bootstrap", "simulation")

    @property
    def rho(self) -> float:
        """The root of the mean-reverting regime, estimated or fixed."""
        return self._estimates["rho"] if self._spec.rho is None else self._spec.rho

    @property
    def attractor(self) -> float:
        """The mean that was subtracted."""
        return float(self._structure.mean)

    @property
    def is_ergodic(self) -> bool:
        """Whether the mean-reverting regime is stable and can be reached. With lagged differences
        or an infinite memory this is the paper's conjecture, not a theorem. A `distance` must not
        fall without end on either side."""
        polynomial = np.convolve([1, -1], np.r_[1, -self._estimates.lag_coefs])
        polynomial[1] -= self.rho - 1
        stable = np.abs(np.roots(polynomial)).max() < 1 - 1e-7
        spec = self._spec
        if spec.distance is not None and self._estimates["beta"] > 0:
            stable &= pulls_back(spec.distance, spec.centred(self._structure))
        return bool(stable) and self.mle_retvals["boundary"] != "unit root"

    def _long_run_entries(self) -> list[Entry]:
        return long_run_entries({"const": self.attractor})

    def _guides(self) -> Guides:
        return Guides(np.full(self._spec.sample.nobs, self.attractor))

    def _pull(self) -> FloatArray:
        return (self.rho - 1) * shifted(self._spec.centred(self._structure), 1, self._rows)[:, None]

    @property
    def _pulling(self) -> list[str]:
        return ["rho"] if self._spec.rho is None else []

    def _answer_for(self, weights: FloatArray, value: float) -> Any:
        on_rho = weights[np.isin(self._names, self._pulling)].sum()
        if on_rho and np.count_nonzero(weights) == 1 and math.isclose(value, on_rho):
            raise ValueError(
                "At rho = 1 the regimes are one and the same, so its likelihood ratio has no "
                "chi-square law. Use test_unit_root()."
            )
        return super()._answer_for(weights, value)

    def _error_cov(self) -> FloatArray:
        return np.array([[self._estimates["sigma2"]]])

    def _linear_model(self) -> LinearAR:
        """The covariates enter the regime's probability alone, and go with it."""
        model, sample, formula = LinearAR.beside(self), self._spec.sample, self.model._formula
        sample = sample.without([("exog", name) for name in sample.exog_names])
        return model._on(sample, formula and replace(formula, text=formula.texts["endog"].strip()))

    def _recursion(self, ahead: Sample) -> Recursion:
        spec, gamma = self._spec, self._estimates["gamma"] if self._spec.memory > 1 else 0.0
        logit = np.nan_to_num(ahead.exog) @ [self._estimates[name] for name in ahead.exog_names]
        alpha, beta = self._estimates["alpha"], self._estimates["beta"]
        rule = Rule(
            intercepts=alpha + logit, slope=beta, power=spec.power, decay=gamma, memory=spec.memory
        )
        y, lag_coefs = spec.centred(self._structure), self._estimates.lag_coefs
        return root_recursion(y, self.rho, lag_coefs, rule, spec.distance, self.attractor)

    @property
    def comparison(self) -> pd.DataFrame:
        """This fit beside the linear autoregression and the random walk. The criteria count
        parameters as :func:`compare` does."""
        count = self.df_model + self._spec.extra_parameters
        rows = {"ACR": (self.rho, self._estimates["sigma2"], self.llf, count)}
        y = self._spec.centred(self._structure)
        root_and_mean = (self._spec.rho is None) + (self._spec.trend == "c")
        for name, walk in (("Autoregression", False), ("Random walk", True)):
            coefs, variance = linear_fit(self._spec.equation(self.lags), y, walk)
            count = self.lags if walk else self.lags + root_and_mean
            rows[name] = 1 + coefs[0], variance, gaussian_llf(variance, self.nobs), count
        table = [
            [rho, math.sqrt(var), llf, *(criterion(c, llf, k, self.nobs) for c in ("aic", "bic"))]
            for rho, var, llf, k in rows.values()
        ]
        return pd.DataFrame(table, list(rows), ["rho", "sigma", "llf", "aic", "bic"])

    def _null_ratios(self, walk: bool, gaussian: bool = False) -> tuple[float, Bootstrap]:
        y, equation = self._spec.centred(self._structure), self._spec.equation(self.lags)
        if walk or gaussian:
            ratios = rebuilt_ratios(self._spec, y, self.lags, walk, gaussian, self._work)
        else:
            ratios = fixed_ratios(equation, y, self._work)
        return likelihood_ratio(equation, y, walk), ratios

    @net_of_outliers
    def test_unit_root(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        The likelihood-ratio test of a random walk, repeating the whole fit in each replication.

        Parameters
        ----------
        method : {"bootstrap", "simulation"}, optional
            By default a wild bootstrap. "simulation" is the Gaussian parametric bootstrap, which
            mistakes heavy tails and changing variance for epochs.
        reps : int, optional
            By default 499; the summary uses 99.
        rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ACR(tur.simulate_acr(1000, rho=0.5, alpha=-4, beta=0.3, rng=0)).fit()
        >>> results.test_unit_root(reps=19).pvalue
        0.05
        """
        return self._ratio_test(_UNIT_ROOT, True, method, reps, rng, n_jobs, progress)

    def _battery(self) -> Battery:
        def quick(test: Any, reps: int | None = None, **options: Any) -> HypothesisTest:
            return test(reps=SUMMARY_REPS if reps is None else reps, **options)

        tests = {"Unit root": self.test_unit_root, "Linearity": self.test_linearity}
        methods: TestMethods = {name: partial(quick, test) for name, test in tests.items()}
        return Battery(methods, self._conclusions)

    def _conclusions(self, tests: Tests) -> list[str]:
        never = "a random walk is not rejected"
        always = "the series reverts to its mean, and a linear autoregression is not rejected"
        sometimes = "the series has epochs of both mean reversion and random walk"
        series = self._fitted_part(self._spec.sample.endog), self._spec.trend, self.lags
        notes = growth_notes(*series, "series", takes_trend=False)
        return [conclusion(tests, never, always, sometimes), *notes]

    def _report(self) -> Report:
        spec, boundary = self._spec, self.mle_retvals["boundary"]
        towards = f"Mean reversion towards {self.attractor:.6g}"
        distance = None if spec.distance is None else name_of(spec.distance)
        driver = f"the function {distance}" if distance else "the distance from it"
        rule = f"{towards} grows likelier with {driver}."
        if boundary == "unit root":
            rule = "The fit has no mean reversion."
        elif boundary == "linear" or not self._estimates["beta"] > 0:
            rule = f"{towards} is as likely at any distance from it."
        ergodic = f"The fitted process is {'' if self.is_ergodic else 'not '}ergodic."
        facts = [("Power, memory", f"{spec.power:g}, {spec.memory}")]
        if distance:
            facts = [("Distance, memory", f"{distance}, {spec.memory}")]
        if spec.rho is not None:
            facts.append(("Fixed rho", f"{spec.rho:g}"))
        rivals = Report(tables=[frame_table(self.comparison, "Model")], notes=[COUNTING])
        return Report(facts, notes=[f"{rule} {ergodic}"]) + super()._report() + rivals
