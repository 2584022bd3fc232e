"""A fitted asymmetric error-correction system and its tests."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._ext.plan import Equations, FloatArray, Plan, Search
from .._tables import Table, format_fixed
from ..base import gap_nulls
from ..base.autoregression import shifted
from ..base.gap import GapResults
from ..base.least_squares import as_statsmodels
from ..base.recursion import Recursion
from ..base.responses import VarianceDecomposition
from ..base.summary import Facts, TestMethods
from ..inference.hypothesis import Hypotheses, HypothesisTest
from ..inference.resampling import GapTask
from ..inference.roots import Records, sweep_operator
from .adjustment import SYMMETRY, adjustment_facts


@dataclass(frozen=True)
class _Symmetry:
    """F of one equation, or with None the system's likelihood ratio."""

    equation: int | None

    def of(
        self, gaps: FloatArray, variance: FloatArray, ssr: FloatArray, nobs: int, df: int
    ) -> Any:
        """From each equation's difference in rho, its unscaled variance and residual moments."""
        if self.equation is not None:
            return gaps[self.equation] ** 2 / variance * df / ssr[self.equation, self.equation]
        size = len(gaps)
        moments = np.zeros((size + 1, size + 1, gaps.shape[1]))
        moments[:size, :size], moments[size, :size], moments[:size, size] = ssr, gaps, gaps
        return nobs * np.log1p(-sweep_operator(moments, size)[size, size] / variance)

    def __call__(self, records: Records) -> FloatArray:
        swept = sweep_operator(records.moments()[1], 2)
        variance = 2 * swept[0, 1] - swept[0, 0] - swept[1, 1]
        df = records.nobs - 2 - records.plan.common
        return self.of(swept[0, 2:] - swept[1, 2:], variance, swept[2:, 2:], records.nobs, df)


class AsymmetricECMResults(VarianceDecomposition, GapResults):
    """
    Results of :class:`AsymmetricECM`. `llf`, `aic` and `bic` are those of the whole system.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.AsymmetricECM.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
    >>> list(results.resid.columns)
    ['tbilrate', 'infl']
    """

    _title = "Asymmetric error-correction results"

    def _equation_names(self) -> list[str]:
        return list(self.model._names)

    def _levels(self) -> FloatArray:
        return self.model._levels

    @property
    def sigma_u(self) -> pd.DataFrame:
        """The covariance matrix of the errors, corrected for degrees of freedom."""
        names = self._equation_names()
        return pd.DataFrame(self._resid.T @ self._resid / self.df_resid, names, names)

    def _as_statsmodels(self, symmetric: bool) -> dict[str, Any]:
        self._require_own_estimates()
        designs = self.model._designs(self._structure, self._rows, symmetric)
        index = self.model._sample.labels(self._rows)
        options = {"cov_type": self.cov_type, "cov_kwds": dict(self.cov_kwds), "use_t": self.use_t}
        return {
            name: as_statsmodels(design, f"diff({name})", index, (), **options)
            for name, design in zip(self._equation_names(), designs, strict=True)
        }

    @cached_property
    def equations(self) -> dict[str, Any]:
        """Each equation as statsmodels OLS results, whose p-values ignore any search."""
        return self._as_statsmodels(symmetric=False)

    @cached_property
    def symmetric_equations(self) -> dict[str, Any]:
        """As `equations`, with one coefficient ``rho`` on the gap."""
        return self._as_statsmodels(symmetric=True)

    def _variable(self, name: Any, argument: str) -> str:
        if name not in self.model._names:
            raise ValueError(f"{argument} must be one of {self._equation_names()}; got {name!r}.")
        return name

    def _selector(self, equation: str, terms: list[str]) -> FloatArray:
        names = np.array(self._estimates.names)
        equation = self._variable(equation, "equation")
        return np.array([names == f"{equation}.{term}" for term in terms], dtype=float)

    def test_symmetry(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        equation: str | None = None,
    ) -> HypothesisTest:
        """
        Test that ``rho.above`` equals ``rho.below``, given cointegration.

        Parameters
        ----------
        method : {"asymptotic", "bootstrap"}, optional
            By default the limit law at a given threshold and attractor. After a search only the
            wild bootstrap of the symmetric system is valid.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        equation : str, optional
            An F test of this equation. By default the likelihood ratio of the whole system.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.AsymmetricECM.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> results.test_symmetry(equation="infl").name
        'Symmetry of infl, F'
        """
        methods = ("asymptotic", "bootstrap")[self.model._selects :]
        method, reps, runner = self._test_options(method, methods, reps, rng, n_jobs, progress)
        names = self._equation_names()
        if equation is None:
            formula, label, law = _Symmetry(None), "Symmetry of system, LR", stats.chi2(len(names))
        else:
            formula = _Symmetry(names.index(self._variable(equation, "equation")))
            label, law = f"Symmetry of {equation}, F", stats.f(1, self.df_resid)
        contrasts = np.array(
            [[1, -1] @ self._selector(n, ["rho.above", "rho.below"]) for n in names]
        )
        variance = contrasts[0] @ self.normalized_cov_params @ contrasts[0]
        ssr = (self._resid.T @ self._resid)[:, :, None]
        gaps = (contrasts @ self.params)[:, None]
        statistic = formula.of(gaps, variance, ssr, self.nobs, self.df_resid)[0]
        hypotheses = replace(SYMMETRY, name=label)
        if method == "asymptotic":
            return hypotheses.against_scipy(statistic, law)
        return hypotheses.against_draws(
            statistic, self._bootstrap(formula).draws(runner, reps), method
        )

    @property
    def _vector(self) -> FloatArray:
        slopes = self._structure["long_run"][1 - len(self.model._names) :]
        return np.array(self.model.coint_vector or [1, *-slopes])

    def _lag_matrices(self, coefs: FloatArray) -> dict[str, Any]:
        """From each equation's row of coefficients to a matrix for each lag, and for its rises."""
        size, split = len(coefs), self.model.split
        by_sign = coefs.reshape(size, size, self.lags, 1 + split).transpose(3, 2, 0, 1)
        return {
            "lag_coefs": by_sign[-1],
            "rise_coefs": (by_sign[0] - by_sign[-1])[: self.lags * split],
        }

    def _recursion(self, model: Any) -> Recursion:
        params, constant = self.params.reshape(len(model._names), -1), int(model.trend != "n")
        rho = params[:, [constant + 1, constant]].T  # below, above
        centre = model._levels @ self._vector - model._gap(self._structure["long_run"])
        offsets = constant * params[:, 0] - np.multiply.outer(np.r_[centre[0], centre[:-1]], rho)
        return Recursion(
            self._levels(), offsets, np.multiply.outer(rho, self._vector),
            rule=self._rule(weights=self._vector, centre=centre),
            **self._lag_matrices(params[:, constant + 2 :]),
        )  # fmt: skip

    def _sample_with(self, levels: FloatArray) -> Any:
        return replace(self.model._sample, endog=levels[:, 0].copy(), exog=levels[:, 1:])

    def _searched_regression(self) -> Any:
        model = self.model
        lags = model._gap_lags(self.lags)
        rows = model._rows(lags)
        return model._problem(lags, rows), model._design({**self._structure, "lags": lags}, rows)

    def _profile_test(self) -> None:
        """The search is on the gap's own regression, whose test belongs to EndersSiklos."""

    def _bootstrap(self, statistic: _Symmetry) -> GapTask:
        """Wild samples from the symmetric system; each repeats the long-run step and the search."""
        model, lags, rows, structure = self.model, self.lags, self._rows, self._structure
        fits, resid = model._fit_equations(model._designs(structure, rows, symmetric=True))
        size, constant = len(fits), model.trend != "n"
        params = np.array([fit.params for fit in fits])
        rho = params[:, int(constant)]
        vector = self._vector
        origin = model._levels[0] * constant
        levels = model._levels - origin
        drift = shifted(model._gap(structure["long_run"]) - levels @ vector, 1, rows)
        plan, settings = gap_nulls.regression_settings(model, model._gap_lags(lags))
        null = gap_nulls.walks(
            levels[: rows.start],
            resid,
            offsets=constant * params[:, 0] + np.outer(drift, rho),
            loadings=np.outer(rho, vector),
            **self._lag_matrices(params[:, constant + 1 :]),
            basis=gap_nulls.trend_basis(model._detrending, len(levels)),
            vector=np.array(model.coint_vector or (), dtype=float),
            attractor=model.attractor - origin @ vector if model._known_equilibrium else 0.0,
            **settings,
        )
        system = Plan(Search.GIVEN, 1, params.shape[1] - 1, responses=size, refit=True)
        equations = Equations(system, self.nobs, lags, constant, model.split)
        return GapTask(plan, null, statistic, equations=equations)

    def _lag_selector(self, variable: str, equation: str, needs_split: bool) -> FloatArray:
        if not self.lags or (needs_split and not self.model.split):
            raise ValueError(
                f"This test needs lags of at least 1{' and split=True' * needs_split}."
            )
        terms = self.model._lag_names(self._variable(variable, "variable"), self.lags)
        return self._selector(equation, terms)

    def _f_test(self, name: str, null: str, restrictions: FloatArray) -> HypothesisTest:
        values = restrictions @ self.params
        wald = values @ np.linalg.solve(
            restrictions @ self.cov_params_default @ restrictions.T, values
        )
        law = stats.f(len(values), self.df_resid)
        return Hypotheses(f"{name}, F", null, "this does not hold").against_scipy(
            wald / len(values), law
        )

    def test_granger_causality(self, variable: str, equation: str) -> HypothesisTest:
        """The F test that no lagged change of `variable` enters `equation`."""
        null = f"lagged changes of {variable} do not predict {equation}"
        return self._f_test(
            "Granger causality", null, self._lag_selector(variable, equation, False)
        )

    def test_lag_symmetry(
        self, variable: str, equation: str, lag: int | None = None
    ) -> HypothesisTest:
        """The F test that rises and falls of `variable` have equal coefficients in `equation`, at
        one `lag` or at each. Needs ``split=True``."""
        selector = self._lag_selector(variable, equation, True)
        if lag is not None and lag not in range(1, self.lags + 1):
            raise ValueError(f"lag must be from 1 to {self.lags}; got {lag!r}.")
        contrasts = selector[::2] - selector[1::2]
        where = "each lag" if lag is None else f"lag {lag}"
        null = f"rises and falls of {variable} move {equation} alike at {where}"
        return self._f_test(
            "Lag symmetry", null, contrasts if lag is None else contrasts[[lag - 1]]
        )

    def test_cumulative_symmetry(self, variable: str, equation: str) -> HypothesisTest:
        """The F test that the coefficients of rises and of falls of `variable` have equal sums in
        `equation`. Needs ``split=True``."""
        selector = self._lag_selector(variable, equation, True)
        contrast = (selector[::2] - selector[1::2]).sum(axis=0, keepdims=True)
        null = f"rises and falls of {variable} move {equation} alike in total"
        return self._f_test("Cumulative symmetry", null, contrast)

    def lag_tests(self) -> pd.DataFrame:
        """
        Every F test of the lagged changes, by variable and equation.

        Examples
        --------
        >>> import thresholdur as tur
        >>> model = tur.AsymmetricECM.from_formula("tbilrate ~ infl", tur.load_macro(), split=True)
        >>> model.fit().lag_tests().shape
        (12, 2)
        """
        methods: dict[str, Any] = {"Granger causality": self.test_granger_causality}
        if self.model.split:
            methods["Lag symmetry"] = self.test_lag_symmetry
            methods["Cumulative symmetry"] = self.test_cumulative_symmetry
        names = self._equation_names()
        index = pd.MultiIndex.from_product(
            [methods, names, names], names=["test", "variable", "equation"]
        )
        tests = [methods[kind](variable, equation) for kind, variable, equation in index]
        return pd.DataFrame(
            [(test.statistic, test.pvalue) for test in tests], index, ["F", "pvalue"]
        )

    def _nonstandard(self) -> list[str]:
        if not self.model._selects:
            return []
        terms = ["rho.above", "rho.below", *["const"] * (self.model.trend != "n")]
        return [f"{name}.{term}" for name in self._equation_names() for term in terms]

    def _facts(self) -> Facts:
        return [*adjustment_facts(self.model), *super()._facts()]

    def _tables(self) -> list[Table]:
        if not self.lags:
            return super()._tables()
        rows = [
            [*labels, format_fixed(statistic), format_fixed(pvalue)]
            for labels, statistic, pvalue in self.lag_tests().itertuples()
        ]
        header = ["Test of lags", "of variable", "in equation", "F", "p-value"]
        return [*super()._tables(), Table(rows, header, labels=(0, 1, 2))]

    def _test_methods(self) -> TestMethods:
        methods: TestMethods = {"Symmetry": self.test_symmetry}
        for name in self._equation_names():
            methods[f"Symmetry of {name}"] = partial(self.test_symmetry, equation=name)
        return methods
