"""A fitted ACR model, its linear rivals and the bootstrap tests against them."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import FloatArray
from .._tables import Table
from ..base.criteria import criterion, gaussian_llf
from ..base.recursion import Recursion, Rule
from ..base.summary import SIGNIFICANCE, Facts, TestMethods, Tests, frame_table
from ..base.terms import lag_names
from ..base.verdicts import growth_notes
from ..inference.hypothesis import Hypotheses, HypothesisTest
from ..inference.runner import Task
from .mixture_results import MixtureResults
from .nulls import FixedRegressors, RebuiltSeries, likelihood_ratio, linear_fit

BOOTSTRAP_REPS, SUMMARY_REPS = 499, 99
_WORK_PER_ROW = 4000  # a multi-start fit, in rows of a threshold sweep

_UNIT_ROOT = Hypotheses(
    "Unit root, LR", "the series is a random walk", "it has epochs of mean reversion"
)
_LINEARITY = Hypotheses(
    "Linearity, LR", "the series is a linear autoregression", "it has random-walk epochs"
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

    _title = "Autoregressive conditional root (ACR) results"

    @property
    def rho(self) -> float:
        """The root of the mean-reverting regime, estimated or fixed."""
        return self._named("rho") if self.model.rho is None else self.model.rho

    @property
    def attractor(self) -> float:
        """The mean that was subtracted."""
        return float(self._structure["mean"])

    @property
    def _lag_coefs(self) -> FloatArray:
        return np.array([self._named(name) for name in lag_names(self.lags)])

    @property
    def is_ergodic(self) -> bool:
        """Whether the mean-reverting regime is stable and can be reached. With lagged differences
        this is the paper's conjectured condition, not a theorem."""
        polynomial = np.convolve([1, -1], np.r_[1, -self._lag_coefs])
        polynomial[1] -= self.rho - 1
        stable = np.abs(np.roots(polynomial)).max() < 1 - 1e-7
        return bool(stable) and self.mle_retvals["boundary"] != "unit root"

    def _pull(self) -> FloatArray:
        return (self.rho - 1) * self.model._centred(self._structure)[
            self._rows.start - 1 : -1, None
        ]

    def _shock_cov(self) -> FloatArray:
        return np.array([[self._named("sigma2")]])

    def _recursion(self, model: Any) -> Recursion:
        sample, gamma = model._sample, self._named("gamma") if model.memory > 1 else 0.0
        covariates = np.nan_to_num(sample.exog) @ [self._named(name) for name in sample.exog_names]
        slopes = self._named("beta") * gamma ** np.arange(model.memory)
        rule = Rule(intercepts=self._named("alpha") + covariates, slopes=slopes, power=model.power)
        return Recursion(
            self.model._centred(self._structure), [0, 0], [0, self.rho - 1], self._lag_coefs,
            rule=rule, observed_shift=[self.attractor] * 2,
        )  # fmt: skip

    def _linear(self, walk: bool) -> tuple[FloatArray, float]:
        specification = self.model._specify(self.lags, self._rows)
        return linear_fit(specification, self.model._centred(self._structure), walk)

    @property
    def comparison(self) -> pd.DataFrame:
        """This fit beside the linear autoregression and the random walk."""
        rows = {"ACR": (self.rho, self._named("sigma2"), self.llf, len(self.params))}
        for name, walk in (("Autoregression", False), ("Random walk", True)):
            coefs, variance = self._linear(walk)
            count = self.lags + 1 + (not walk and self.model.rho is None)
            rows[name] = 1 + coefs[0], variance, gaussian_llf(variance, self.nobs), count
        table = [
            [
                rho,
                math.sqrt(variance),
                llf,
                *(criterion(c, llf, k, self.nobs) for c in ("aic", "bic")),
            ]
            for rho, variance, llf, k in rows.values()
        ]
        return pd.DataFrame(table, list(rows), ["rho", "sigma", "llf", "aic", "bic"])

    def _bootstrap_test(self, walk: bool, method: Any, *options: Any) -> HypothesisTest:
        method, reps, runner = self._test_options(method, ("bootstrap", "simulation"), *options)
        model, gaussian = self.model, method == "simulation"
        y, specify = model._centred(self._structure), model._specification_at
        # The statistic belongs to the multi-start procedure, however this fit was started.
        statistic = likelihood_ratio(specify(self.lags), y, walk)
        rule = None if gaussian else model._lag_rule()
        task: Task[FloatArray] = FixedRegressors(specify(self.lags), y)
        if walk or gaussian:
            task = RebuiltSeries(specify, self.lags, rule, y, walk, model.trend == "c", gaussian)
        draws = runner.draws(task, reps or BOOTSTRAP_REPS, _WORK_PER_ROW * self.nobs)
        return (_UNIT_ROOT if walk else _LINEARITY).against_draws(statistic, draws, method)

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
        return self._bootstrap_test(True, method, reps, rng, n_jobs, progress)

    def test_linearity(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """The likelihood-ratio test of a linear autoregression; as :meth:`test_unit_root`."""
        return self._bootstrap_test(False, method, reps, rng, n_jobs, progress)

    def _test_methods(self) -> TestMethods:
        def quick(test: Any, reps: int | None = None, **options: Any) -> HypothesisTest:
            return test(reps=SUMMARY_REPS if reps is None else reps, **options)

        return {
            "Unit root": partial(quick, self.test_unit_root),
            "Linearity": partial(quick, self.test_linearity),
        }

    def _conclusions(self, tests: Tests) -> list[str]:
        if tests["Unit root"].pvalue > SIGNIFICANCE:
            verdict = "a random walk is not rejected"
        elif tests["Linearity"].pvalue > SIGNIFICANCE:
            verdict = "the series reverts to its mean, and a linear autoregression is not rejected"
        else:
            verdict = "the series has epochs of both mean reversion and random walk"
        series = self._fitted_part(self.model._sample.endog), self.model.trend, self.lags
        return [
            f"Conclusion at 5%: {verdict}.",
            *growth_notes(*series, "series", takes_trend=False),
        ]

    def _facts(self) -> Facts:
        model = self.model
        fixed = [] if model.rho is None else [("Fixed rho", f"{model.rho:g}")]
        return [("Power, memory", f"{model.power:g}, {model.memory}"), *fixed, *super()._facts()]

    def _tables(self) -> list[Table]:
        return [*super()._tables(), frame_table(self.comparison, "Model")]

    def _notes(self) -> list[str]:
        boundary = self.mle_retvals["boundary"]
        rule = (
            f"Mean reversion towards {self.attractor:.6g} grows likelier with the distance from it."
        )
        if boundary == "unit root":
            rule = "The fit has no mean reversion."
        elif boundary == "linear" or not self._named("beta") > 0:
            rule = (
                f"Mean reversion towards {self.attractor:.6g} is as likely at any distance from it."
            )
        ergodic = f"The fitted process is {'' if self.is_ergodic else 'not '}ergodic."
        return [f"{rule} {ergodic}", *super()._notes()]
