"""A fitted threshold autoregression and its tests."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import _options
from .._arrays import FloatArray
from ..base.autoregression import LEVEL, SwitchingResults
from ..base.summary import SIGNIFICANCE, TestMethods, Tests
from ..base.terms import lag_names
from ..base.verdicts import growth_notes, is_explosive
from ..inference.hypothesis import Hypotheses, HypothesisTest
from ..inference.resampling import check_draws
from . import inference

_WALD_FORMS = {"one-sided": ("R1", inference.one_sided), "two-sided": ("R2", inference.two_sided)}


class ThresholdARResults(SwitchingResults):
    """
    Results of :class:`ThresholdAR`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.ThresholdAR(tur.load_macro()["unemp"], split_on="diff").fit()
    >>> list(results.level_params.index)
    ['const', 'unemp.L1', 'unemp.L2']
    """

    _title = "Threshold autoregression results"

    def _root_weights(self) -> FloatArray:
        names = np.array(self._estimates.names)
        return np.array(
            [np.isin(names, [LEVEL, f"{LEVEL}.{r}"]) for r in self._regime_names], dtype=float
        )

    @property
    def level_params(self) -> pd.DataFrame:
        """The coefficients of the same model written in levels, with a column for each regime."""
        coefs, sample = self._regime_coefs(), self.model._sample
        root, lagged = coefs.pop(LEVEL), [coefs.pop(name) for name in lag_names(self.lags)]
        levels = np.diff([-1 - root, *lagged, 0 * root], axis=0)
        rows = {name: values for name, values in coefs.items() if name not in sample.exog_names}
        rows.update({f"{sample.endog_names[0]}.L{j}": values for j, values in enumerate(levels, 1)})
        return pd.DataFrame({**rows, **coefs}, self._regime_names).T

    def test_linearity(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        k_regimes: tuple[int, int] | None = None,
    ) -> HypothesisTest:
        """
        Test that no coefficient switches, by the supremum of the Wald statistic.

        Parameters
        ----------
        method : {"bootstrap", "simulation", "asymptotic"}, optional
            The default is a wild bootstrap. It keeps the regressors fixed, unless the regime is set
            by a level that may have a unit root. "simulation" rebuilds the series from Gaussian
            errors. The chi-square law is offered at a given threshold, and needs a stationary
            series.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        k_regimes : pair of int, optional
            The numbers of regimes under the null and the alternative; by default one, and the
            model's. ``(2, 3)`` searches both afresh, and has the bootstrap alone.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ThresholdAR(tur.load_macro()["unemp"], split_on="diff").fit()
        >>> results.test_linearity(k_regimes=(2, 3)).null
        'there are 2 regimes'
        """
        model, options = self.model, (reps, rng, n_jobs, progress)
        if k_regimes is not None and np.shape(k_regimes) != (2,):
            raise ValueError(f"k_regimes must be a pair, such as (2, 3); got {k_regimes!r}.")
        fewer, more = (1, model.k_regimes) if k_regimes is None else k_regimes
        fewer = _options.integer(fewer, "The first of k_regimes", 1, 4)
        more = _options.integer(more, "The second of k_regimes", fewer + 1, 5)
        if fewer > 1:
            return self._test_more_regimes(fewer, more, method, *options)
        if more != model.k_regimes:
            return self._with_regimes(more).test_linearity(method, *options)
        methods = ("bootstrap", "simulation", "asymptotic")[: 3 - model._selects]
        method, reps, runner = self._test_options(method, methods, *options)
        name = f"Linearity, {'sup-' * model._selects}Wald"
        hypotheses = Hypotheses(name, "the autoregression is linear", f"there are {more} regimes")
        statistic = inference.wald_of(self._structure["null_ssr"], self.ssr, self.df_resid)
        if method == "asymptotic":
            switching = model._switching_terms(model._term_names(self.lags))
            return hypotheses.against_scipy(statistic, stats.chi2((more - 1) * len(switching)))
        if method == "simulation":
            draws = inference.linear_series(self).gaussian().draws(runner, reps)
            return hypotheses.against_draws(statistic, draws, method)
        tasks, deciding = inference.linearity_schemes(self)
        schemes = {s: tasks.pop(s).draws(runner, reps) for s in deciding}
        schemes.update({s: check_draws(task, runner, reps) for s, task in tasks.items()})
        details = {f"p-value, {s}": hypotheses.pvalue(statistic, d) for s, d in schemes.items()}
        # Whichever has the larger value at each rank gives the larger p-value.
        draws = np.sort([schemes[scheme] for scheme in deciding], axis=1).max(axis=0)
        return hypotheses.against_draws(statistic, draws, method, details)

    def _with_regimes(self, count: int) -> Any:
        self._require_own_estimates()
        if not self.model._searches:
            raise ValueError("Comparing numbers of regimes needs threshold='estimate'.")
        if count == self.model.k_regimes:
            return self
        return self.model._on(
            self.model._sample, k_regimes=count, **self._chosen_options()
        )._fit_quietly()

    def _test_more_regimes(
        self, fewer: int, more: int, method: Any, *options: Any
    ) -> HypothesisTest:
        method, reps, runner = self._test_options(method, ("bootstrap",), *options)
        small, large = self._with_regimes(fewer), self._with_regimes(more)
        hypotheses = Hypotheses(
            f"{fewer} against {more} regimes", f"there are {fewer} regimes", f"there are {more}"
        )
        draws = inference.OneMoreRegime.between(small, large).draws(runner, reps)
        return hypotheses.against_draws(
            inference.wald_of(small.ssr, large.ssr, large.df_resid), draws, method
        )

    def test_unit_root(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        statistic: str = "one-sided",
    ) -> HypothesisTest:
        """
        Caner and Hansen's tests of a unit root in every regime.

        Parameters
        ----------
        method : {"bootstrap", "simulation"}, optional
            Wild or Gaussian samples from the linear model with a unit root, each searched afresh.
            The default bootstrap of R1 finds no evidence in an explosive series.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        statistic : {"one-sided", "two-sided"} or the name of a regime
            The sum of the squared t-ratios of the negative ``rho``, that of all of them, or one
            regime's t-ratio, which shows where the series is stationary.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ThresholdAR(tur.load_macro()["unemp"], split_on="diff").fit()
        >>> results.test_unit_root(statistic="below").name
        'Unit root, t(below)'
        """
        methods = ("bootstrap", "simulation")
        method, reps, runner = self._test_options(method, methods, reps, rng, n_jobs, progress)
        if LEVEL in self._estimates.names:
            raise ValueError("These tests need a root for each regime; add 'rho' to switching.")
        kind = _options.choice(statistic, "statistic", (*_WALD_FORMS, *self._regime_names))
        null = "the series has a unit root in every regime"
        formula: Any
        if kind in _WALD_FORMS:
            label, formula = _WALD_FORMS[kind]
            hypotheses = Hypotheses(f"Unit root, {label}", null, "it has none in at least one")
        else:
            formula = partial(inference.regime_ratio, self._regime_names.index(kind))
            hypotheses = Hypotheses(
                f"Unit root, t({kind})", null, f"it reverts in the regime {kind}", "lower"
            )
        draws = inference.unit_root_task(self, formula, method == "simulation").draws(runner, reps)
        value, model = formula(self._roots())[0], self.model
        if method == "simulation" or kind != "one-sided":
            return hypotheses.against_draws(value, draws, method)
        # An explosive series leaves one regime so flat that its root is noise.
        explosive = is_explosive(self._fitted_part(model._sample.endog), model.trend, self.lags)
        return hypotheses.against_reverting(value, value * (not explosive), draws)

    def _nonstandard(self) -> list[str]:
        # Without a threshold effect, the split is chosen to make the regimes' coefficients differ.
        beside_level = (LEVEL, "const", "trend")
        return [
            name
            for name in self._estimates.names
            if name.split(".")[0] in beside_level
            or (self.model._selects and name.rpartition(".")[2] in self._regime_names)
        ]

    def _regime_columns(self) -> dict[str, Any]:
        return {"1 + rho": 1 + self._root_weights() @ self.params}

    def _test_methods(self) -> TestMethods:
        methods: TestMethods = {"Linearity": self.test_linearity}
        if self.model.k_regimes == 3 and self.model._searches:
            methods["Third regime"] = partial(self.test_linearity, k_regimes=(2, 3))
        if LEVEL not in self._estimates.names:
            methods["Unit root"] = self.test_unit_root
        return methods

    def _conclusions(self, tests: Tests) -> list[str]:
        words = {
            "Linearity": "linearity",
            "Third regime": "having only two regimes",
            "Unit root": "a unit root",
        }
        parts = [
            f"{words[name]} is {'rejected' if test.pvalue <= SIGNIFICANCE else 'not rejected'}"
            for name, test in tests.items()
        ]
        roots = zip(self._regime_names, self._root_weights() @ self.params, strict=True)
        stuck = [f"rho.{name}" for name, rho in roots if rho >= 0]
        if stuck and "Unit root" in tests and tests["Unit root"].pvalue <= SIGNIFICANCE:
            parts[-1] += f", but not every regime reverts (see {', '.join(stuck)})"
        series = self._fitted_part(self.model._sample.endog)
        notes = growth_notes(series, self.model.trend, self.lags, "series")
        return [f"Conclusion at 5%: {'; '.join(parts)}.", *notes]
