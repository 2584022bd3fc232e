"""A fitted asymmetric error-correction system and its tests."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.tools.sm_exceptions import ValueWarning

from .. import _options
from .._arrays import FloatArray
from .._tables import Table, format_fixed
from ..base import gap_nulls
from ..base.gap import GapResults
from ..base.least_squares import Design, as_statsmodels, leverage
from ..base.recursion import Recursion
from ..base.responses import VarianceDecomposition
from ..base.search import Problem, observed_records
from ..base.summary import Facts, TestMethods, Tests
from ..base.terms import shifted, trend_basis
from ..inference.hypothesis import Hypotheses, HypothesisTest
from ..inference.lag_choice import with_lag_choice
from ..inference.resampling import GapTask, KernelTask, wild_scales
from ..inference.roots import Guarded, Records
from .adjustment import IGNORES_SEARCH, SYMMETRY, adjustment_facts, symmetry_verdict
from .ecm_symmetry import Symmetry, kernel_equations, system_at_order
from .lag_tests import RestrictedEquation

_METHODS = ("bootstrap", "asymptotic")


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
        method : {"bootstrap", "asymptotic"}, optional
            By default a wild bootstrap of the symmetric system, which ranks the smaller of the
            statistic and its heteroskedasticity-robust form. The limit law is refused after a
            search.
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
        methods = ("bootstrap", "asymptotic")[: 2 - self.model._selects]
        method, reps, runner = self._test_options(method, methods, reps, rng, n_jobs, progress)
        by_law = self._symmetry_by_law(equation)
        if method == "asymptotic":
            return by_law
        position = None if equation is None else self._equation_names().index(equation)
        draws = self._bootstrap(Guarded(Symmetry(position), position)).draws(runner, reps)
        robust = self._observed_records().robust_wald(position)[0]
        return replace(SYMMETRY, name=by_law.name).against_guarded(by_law.statistic, robust, draws)

    def _observed_records(self) -> Records:
        designs = self.model._designs(self._structure, self._rows, symmetric=True)
        order = np.argsort(np.array(designs[0].names) != "rho", kind="stable")
        columns = np.column_stack([designs[0].regressors[:, order], *(d.response for d in designs)])
        plan = kernel_equations(self.model, self.lags).plan._replace(cuts=(0.5,))
        return observed_records(Problem(plan, Design((), columns), [self._codes.astype(float)]))

    def _symmetry_by_law(self, equation: str | None = None, **_: Any) -> HypothesisTest:
        names = self._equation_names()
        if equation is None:
            formula, label, law = Symmetry(None), "Symmetry of system, LR", stats.chi2(len(names))
        else:
            formula = Symmetry(names.index(self._variable(equation, "equation")))
            label, law = f"Symmetry of {equation}, F", stats.f(1, self.df_resid)
        contrasts = np.array(
            [[1, -1] @ self._selector(n, ["rho.above", "rho.below"]) for n in names]
        )
        variance = contrasts[0] @ self.normalized_cov_params @ contrasts[0]
        ssr = (self._resid.T @ self._resid)[:, :, None]
        gaps = (contrasts @ self.params)[:, None]
        statistic = formula.of(gaps, variance, ssr, self.nobs, self.df_resid)[0]
        return replace(SYMMETRY, name=label).against_scipy(statistic, law)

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

    def _bootstrap(self, statistic: Guarded) -> KernelTask:
        """Wild samples from the symmetric system; each repeats the long-run step and the search."""
        model, lags, rows, structure = self.model, self.lags, self._rows, self._structure
        designs, constant = model._designs(structure, rows, symmetric=True), model.trend != "n"
        fits, resid = model._fit_equations(designs)
        params = np.array([fit.params for fit in fits])
        rho = params[:, int(constant)]
        vector = self._vector
        origin = model._levels[0] * constant
        levels = model._levels - origin
        drift = shifted(model._gap(structure["long_run"]) - levels @ vector, 1, rows)
        plan, settings = gap_nulls.regression_settings(model, model._gap_lags(lags))
        null = gap_nulls.walks(
            levels[: rows.start],
            wild_scales(resid, leverage(designs[0], fits[0])[:, None]),
            offsets=constant * params[:, 0] + np.outer(drift, rho),
            loadings=np.outer(rho, vector),
            **self._lag_matrices(params[:, constant + 1 :]),
            basis=trend_basis(model._detrending, len(levels)),
            vector=np.array(model.coint_vector or (), dtype=float),
            attractor=model.attractor - origin @ vector if model._known_equilibrium else 0.0,
            **settings,
        )
        at_order = partial(system_at_order, GapTask(plan, null, statistic), model)
        return with_lag_choice(at_order, lags, model._lag_rule())

    def _lag_selector(self, variable: str, equation: str, needs_split: bool) -> FloatArray:
        if not self.lags or (needs_split and not self.model.split):
            raise ValueError(
                f"This test needs lags of at least 1{' and split=True' * needs_split}."
            )
        terms = self.model._lag_names(self._variable(variable, "variable"), self.lags)
        return self._selector(equation, terms)

    def _f_test(
        self, name: str, null: str, equation: str, restrictions: FloatArray, method: Any, *rest: Any
    ) -> HypothesisTest:
        """With the fit's covariance type; `rest` are the other options of every test."""
        values = restrictions @ self.params
        cov = restrictions @ self.cov_params_default @ restrictions.T
        statistic = values @ np.linalg.solve(cov, values) / len(values)
        hypotheses = Hypotheses(f"{name}, F", null, "this does not hold")
        if method is None and (self._estimates.applied or self._stored_resid is None):
            warnings.warn(
                "These results do not hold the data that they were estimated on, so the p-value "
                "comes from the F law, which needs errors of constant variance. Refit for the "
                "bootstrap, or pass method='asymptotic'.",
                ValueWarning,
                stacklevel=3,
            )
            method = "asymptotic"
        if method is not None and _options.choice(method, "method", _METHODS) == "asymptotic":
            return hypotheses.against_scipy(statistic, stats.f(len(values), self.df_resid))
        method, reps, runner = self._test_options(method, _METHODS, *rest)
        designs = self.model._designs(self._structure, self._rows)
        position = self._equation_names().index(equation)
        design, own = designs[position], np.hsplit(restrictions, len(designs))[position]
        regressors = shifted(self.model._sample.exog, 1, self._rows)
        regressors = regressors - regressors[0] * (self.model.trend != "n")
        estimated = regressors[:, : None if self.model.coint_vector is None else 0]
        task = RestrictedEquation.of(design, own, estimated)
        # A robust covariance changes the statistic's scale, and not its rank.
        draws = task.draws(runner, reps) * statistic / task.statistics(design.response[:, None])
        return hypotheses.against_draws(statistic, draws, method)

    def test_granger_causality(
        self,
        variable: str,
        equation: str,
        *,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """The F test that no lagged change of `variable` enters `equation`. The options are those
        of :meth:`lag_tests`."""
        null = f"lagged changes of {variable} do not predict {equation}"
        selector = self._lag_selector(variable, equation, False)
        options = method, reps, rng, n_jobs, progress
        return self._f_test("Granger causality", null, equation, selector, *options)

    def test_lag_symmetry(
        self,
        variable: str,
        equation: str,
        lag: int | None = None,
        *,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """The F test that rises and falls of `variable` have equal coefficients in `equation`, at
        one `lag` or at each. Needs ``split=True``. The options are those of :meth:`lag_tests`."""
        selector = self._lag_selector(variable, equation, True)
        if lag is not None and lag not in range(1, self.lags + 1):
            raise ValueError(f"lag must be from 1 to {self.lags}; got {lag!r}.")
        contrasts = selector[::2] - selector[1::2]
        contrasts = contrasts if lag is None else contrasts[[lag - 1]]
        where = "each lag" if lag is None else f"lag {lag}"
        null = f"rises and falls of {variable} move {equation} alike at {where}"
        options = method, reps, rng, n_jobs, progress
        return self._f_test("Lag symmetry", null, equation, contrasts, *options)

    def test_cumulative_symmetry(
        self,
        variable: str,
        equation: str,
        *,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """The F test that the coefficients of rises and of falls of `variable` have equal sums in
        `equation`. Needs ``split=True``. The options are those of :meth:`lag_tests`."""
        selector = self._lag_selector(variable, equation, True)
        contrast = (selector[::2] - selector[1::2]).sum(axis=0, keepdims=True)
        null = f"rises and falls of {variable} move {equation} alike in total"
        options = method, reps, rng, n_jobs, progress
        return self._f_test("Cumulative symmetry", null, equation, contrast, *options)

    def lag_tests(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """
        Every F test of the lagged changes, by variable and equation.

        Parameters
        ----------
        method : {"bootstrap", "asymptotic"}, optional
            By default a wild bootstrap of each restricted equation, with its regressors and
            regimes fixed. The F law needs errors of constant variance.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        DataFrame
            The statistic ``F``, which follows the fit's covariance type, and its ``pvalue``.

        Examples
        --------
        >>> import thresholdur as tur
        >>> model = tur.AsymmetricECM.from_formula("tbilrate ~ infl", tur.load_macro(), split=True)
        >>> model.fit().lag_tests().shape
        (12, 2)
        """
        kinds: dict[str, Any] = {"Granger causality": self.test_granger_causality}
        if self.model.split:
            kinds["Lag symmetry"] = self.test_lag_symmetry
            kinds["Cumulative symmetry"] = self.test_cumulative_symmetry
        names = self._equation_names()
        index = pd.MultiIndex.from_product(
            [kinds, names, names], names=["test", "variable", "equation"]
        )
        options = {"method": method, "reps": reps, "rng": rng, "n_jobs": n_jobs}
        tests = [kinds[kind](*pair, **options, progress=progress) for kind, *pair in index]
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

    def _further_tests(self, **options: Any) -> list[Table]:
        if not self.lags:
            return []
        table = self.lag_tests(**options).assign(law=self.lag_tests("asymptotic")["pvalue"])
        rows = [[*labels, *map(format_fixed, figures)] for labels, *figures in table.itertuples()]
        header = ["Test of lags", "of variable", "in equation", "F", "p-value", "paper's"]
        return [Table(rows, header, labels=(0, 1, 2))]

    def _by_equation_too(self, test: Any) -> TestMethods:
        each = {f"Symmetry of {n}": partial(test, equation=n) for n in self._equation_names()}
        return {"Symmetry": test, **each}

    def _test_methods(self) -> TestMethods:
        return self._by_equation_too(self.test_symmetry)

    def _paper_methods(self) -> TestMethods:
        return self._by_equation_too(self._symmetry_by_law)

    def _paper_note(self) -> str:
        return super()._paper_note() + IGNORES_SEARCH * self.model._selects

    def _conclusions(self, tests: Tests) -> list[str]:
        verdict = symmetry_verdict(tests["Symmetry"])
        return [f"Conclusion at 5%: {verdict}. This takes cointegration as given."]

    def _serial_cure(self) -> str:
        return "give lags a higher order"
