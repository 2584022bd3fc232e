"""A fitted asymmetric error-correction system and its tests."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ... import _options
from ..._types import FloatArray
from ...base.battery import Battery, TestMethods, Tests
from ...base.entries import Placed
from ...base.equation_results import EquationResults
from ...base.inference import Roles
from ...base.linear import LinearFit, as_statsmodels, covariance_of
from ...base.model import Model
from ...base.outliers import with_and_without_outliers
from ...base.results import Results
from ...base.system_results import SystemResults
from ...base.threshold_results import ThresholdResults
from ...base.unit_root_laws import refitted_walks
from ...data.sample import Sample
from ...dynamics.fitted import Propagator
from ...dynamics.pass_through import Transmission
from ...estimation.covariance import ROBUST
from ...estimation.least_squares import Design
from ...estimation.specs.gap import GapRegression
from ...estimation.terms import from_first_value, shifted
from ...report.cells import format_fixed
from ...report.methods import listed
from ...report.tables import Report, Table
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.roots import Guarded
from ...resampling.runner import seeded_run
from ...resampling.series import robust_wald
from ...stattests.restrictions import restriction_test
from .adjustment import SPLIT, SYMMETRY, adjustment_facts, paper_note, symmetry_verdict
from .dynamic_ols import BrokenRelationResults
from .ecm_dynamics import AlongPath, given_regressors, recursion, shock_weights, transmission
from .ecm_nulls import Symmetry, observed_system, symmetric_systems
from .ecm_spec import ErrorCorrection
from .transmission import TransmissionResults

_METHODS = ("bootstrap", "asymptotic")


class AsymmetricECMResults(EquationResults, BrokenRelationResults, TransmissionResults):
    """
    Results of :class:`AsymmetricECM`. `llf`, `aic` and `bic` are those of the whole system.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.AsymmetricECM.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
    >>> list(results.resid.columns)
    ['tbilrate', 'infl']
    """

    _spec: ErrorCorrection
    _kept = (*SystemResults._kept, *ThresholdResults._kept)
    _test_of_roots = "test_cointegration() of EndersSiklos"
    _test_of_regimes = "test_symmetry()"

    @property
    def _symmetric(self) -> bool:
        return self._search.rule.count == 1

    @property
    def _title(self) -> str:  # type: ignore[override]
        return f"{'Symmetric' if self._symmetric else 'Asymmetric'} error-correction results"

    @property
    def _model_name(self) -> str:
        return "Symmetric ECM" if self._symmetric else super()._model_name

    def _linear_model(self) -> Model[Results]:
        searched = {"attractor": None} if self._equilibrium.searched else {}
        options = {**self._chosen_options(), **searched, "k_regimes": 1, "threshold": 0.0}
        return self.model._on(self._spec.sample, self.model._formula, **options, split=False)

    @property
    def exog_lags(self) -> dict[str, int]:
        """The last lag of each regressor's changes."""
        spec = self._spec
        return dict(zip(spec.variables[1:], spec.lag_orders(self.lags)[1:], strict=True))

    @property
    def _search(self) -> GapRegression:
        return self._spec.gap

    @property
    def _search_lags(self) -> int:
        return self._spec.gap_lags(self.lags)

    @cached_property
    def symmetric_equations(self) -> dict[str, LinearFit]:
        """As `equations`, with one coefficient ``rho`` on the gap. Unlike `linear`, they keep any
        `split` and any attractor that was searched for."""
        self._require_own_estimates()
        spec, rows = self._spec, self._rows

        def designs(own: Any) -> list[Design]:
            return own.designs(own.locate(self.lags, rows), rows, symmetric=True)

        options = {**covariance_of(self._estimates), "weighting": self._weighting}
        fits = {
            name: as_statsmodels(design, f"diff({name})", spec.sample.labels(rows), **options)
            for name, design in zip(spec.names, designs(spec), strict=True)
        }
        places = spec.root_position + len(fits[spec.names[0]].params) * np.arange(len(fits))
        model = self.model._on(spec.sample, **self._chosen_options())
        walks = refitted_walks(spec, self._structure, model._specify, designs, places)
        for fit, ratios in zip(fits.values(), walks.draws(seeded_run()).T, strict=True):
            fit._answer(Roles(["rho"], [name for name, _ in spec.constant]), ratios=ratios)
        return fits

    def _selector(self, equation: str, terms: list[str]) -> FloatArray:
        _options.position(equation, "equation", self._spec.names)
        names = np.array(self._estimates.names)
        return np.array([names == f"{equation}.{term}" for term in terms], dtype=float)

    @with_and_without_outliers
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
            An F test of this equation. By default the likelihood ratio of the whole system, or
            the F of a conditional model's equation.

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
        self._require_regimes("asymmetry to test")
        methods = ("bootstrap",) if self._search.selects else _METHODS
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        equation = self._tested(equation)
        by_law = self._symmetry_by_law(equation)
        if run.method == "asymptotic":
            return by_law
        position = None if equation is None else self._spec.names.index(equation)
        spec, structure, formula = self._spec, self._structure, Symmetry(position)
        draws = symmetric_systems(spec, structure, Guarded(formula, position)).draws(run)
        robust = robust_wald(observed_system(spec, structure), position)
        return replace(SYMMETRY, name=by_law.name).against_guarded(by_law.statistic, robust, draws)

    test_linearity = test_symmetry

    def _tested(self, equation: str | None) -> str | None:
        return self._spec.names[0] if equation is None and self._spec.single else equation

    def _symmetry_by_law(self, equation: str | None = None, **_: Any) -> HypothesisTest:
        names, equation = self._spec.names, self._tested(equation)
        if equation is None:
            formula, label, law = Symmetry(None), "Symmetry of system, LR", stats.chi2(len(names))
        else:
            formula = Symmetry(self._column(equation))
            label, law = f"Symmetry of {equation}, F", stats.f(1, self.df_resid)
        roots = [self._selector(name, ["rho.above", "rho.below"]) for name in names]
        contrasts = np.array([above - below for above, below in roots])
        variance = contrasts[0] @ self.normalized_cov_params @ contrasts[0]
        resid = self._wresid.reshape(self.nobs, -1)
        ssr = (resid.T @ resid)[:, :, None]
        gaps = (contrasts @ self.params)[:, None]
        statistic = formula.of(gaps, variance, ssr, self.nobs, self.df_resid)[0]
        return replace(SYMMETRY, name=label).against_scipy(statistic, law)

    def _recursion(self, ahead: Sample) -> Propagator:
        spec, coefs = self._spec, self._spec.by_term(self._estimates)
        if not ahead.exog_given:
            return recursion(spec, coefs, self._structure, ahead)
        single = recursion(*given_regressors(spec, coefs, self._sigma), self._structure, ahead)
        return AlongPath(single, shock_weights(self._sigma), ahead.stochastic)

    def _transmission(self, variable: str, regime: str | None) -> Transmission:
        shares = self._sizes / self.nobs
        if regime is not None:
            if not self._search.outside:
                raise ValueError("regime= needs a threshold_var; here the gap sets its own regime.")
            names = self._regime_names
            shares = 1.0 * (np.array(names) == _options.choice(regime, "regime", names))
        spec, coefs = given_regressors(self._spec, self._spec.by_term(self._estimates), self._sigma)
        return transmission(spec, coefs, self._structure, variable, shares)

    def _gap_weights(self) -> FloatArray:
        return self._equilibrium.weights(self._structure.long_run)[: len(self._spec.names)]

    def _attractor_path(self) -> FloatArray | None:
        own = self._gap_weights()[0]
        return self._spec.sample.endog - np.asarray(self.gap) / own if own else None

    def _profile_test(self) -> None:
        """The search is on the gap's own regression, whose test belongs to EndersSiklos."""

    def _orders(self, variable: str, by_sign: bool) -> range:
        """The lags that a test is about. Only tests of symmetry include a current change."""
        orders = self._spec.orders(variable, self.lags)
        return orders if by_sign else range(1, orders.stop)

    def _lag_selector(self, variable: str, equation: str, by_sign: bool) -> FloatArray:
        _options.position(variable, "variable", self._spec.variables)
        orders = self._orders(variable, by_sign)
        if not orders or (by_sign and not self._spec.split):
            also = " and split=True" if by_sign else ""
            raise ValueError(f"This test needs lags of at least 1{also}.")
        return self._selector(equation, self._spec.change_names(variable, orders))

    @property
    def _tested_cov(self) -> FloatArray:
        """The covariance in F tests; by default the classical one, which gives the papers' F.
        Estimates that were applied to other rows have no residuals of their own to scale it by."""
        if self.cov_type != ROBUST or self._estimates.applied:
            return self.cov_params_default
        size = self._spec.per_equation(self.df_model)
        return np.kron(self._sigma, self.normalized_cov_params[:size, :size])

    def _f_test(
        self, name: str, null: str, equation: str, restrictions: FloatArray, method: Any, *rest: Any
    ) -> HypothesisTest:
        """The F test of `restrictions` in one equation; `rest` is reps, rng, n_jobs, progress."""
        values = restrictions @ self.params
        cov = restrictions @ self._tested_cov @ restrictions.T
        statistic = values @ np.linalg.solve(cov, values) / len(values)
        hypotheses = Hypotheses(f"{name}, F", null, "this does not hold")
        if method is None and (self._estimates.applied or self._stored_resid is None):
            _options.warn(
                "These results do not hold the data that they were estimated on, so the p-value "
                "comes from the F law, which needs errors of constant variance. Refit for the "
                "bootstrap, or pass method='asymptotic'."
            )
            method = "asymptotic"
        if method is not None and _options.choice(method, "method", _METHODS) == "asymptotic":
            law = stats.f(len(values), self._estimates.df_resid)
            return hypotheses.against_scipy(statistic, law)
        run = self._test_options(method, _METHODS, *rest)
        designs = self._spec.designs(self._structure, self._rows)
        position = self._spec.names.index(equation)
        design, own = designs[position], np.hsplit(restrictions, len(designs))[position]
        lagged = shifted(self._spec.sample.stochastic, 1, self._rows)
        regressors = from_first_value(lagged, self._spec.trend)
        estimated = regressors if self._equilibrium.vector is None else None
        return restriction_test(hypotheses, statistic, design, own, run, estimated)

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
        """
        The F test that no lagged change of `variable` enters `equation`.

        Parameters
        ----------
        variable, equation : str
            The series whose changes are tested, and the series in whose equation they are.
        method, reps, rng, n_jobs, progress
            As in :meth:`lag_tests`.
        """
        given = ", given the current changes" if self._spec.single else ""
        null = f"lagged changes of {variable} do not predict {equation}{given}"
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
        """
        The F test that rises and falls of `variable` have equal coefficients in `equation`, at
        one `lag` or at each. Needs ``split=True``.

        Parameters
        ----------
        variable, equation : str
            The series whose changes are tested, and the series in whose equation they are.
        lag : int, optional
            One lag, or 0 for the current change; by default all.
        method, reps, rng, n_jobs, progress
            As in :meth:`lag_tests`.
        """
        selector = self._lag_selector(variable, equation, True)
        orders = self._orders(variable, True)
        if lag is not None and lag not in orders:
            raise ValueError(f"lag must be from {orders[0]} to {orders[-1]}; got {lag!r}.")
        contrasts = selector[::2] - selector[1::2]
        contrasts = contrasts if lag is None else contrasts[[lag - orders[0]]]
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
        """
        The F test that the coefficients of rises and of falls of `variable` have equal sums in
        `equation`. Needs ``split=True``.

        Parameters
        ----------
        variable, equation : str
            The series whose changes are tested, and the series in whose equation they are.
        method, reps, rng, n_jobs, progress
            As in :meth:`lag_tests`.
        """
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
        tests = self._lag_tests(method=method, reps=reps, rng=rng, n_jobs=n_jobs, progress=progress)
        index = pd.MultiIndex.from_tuples(tests, names=["test", "variable", "equation"])
        rows = [(test.statistic, test.pvalue) for test in tests.values()]
        return pd.DataFrame(rows, index, ["F", "pvalue"])

    def _lag_tests(self, **options: Any) -> dict[tuple[str, str, str], HypothesisTest]:
        kinds: dict[str, Any] = {"Granger causality": self.test_granger_causality}
        if self._spec.split:
            kinds["Lag symmetry"] = self.test_lag_symmetry
            kinds["Cumulative symmetry"] = self.test_cumulative_symmetry
        keys = list(itertools.product(kinds, self._spec.variables, self._spec.names))
        if self._tests_lags:
            keys = [key for key in keys if self._orders(key[1], key[0] != "Granger causality")]
        return {key: kinds[key[0]](*key[1:], **options) for key in keys}

    @property
    def _tests_lags(self) -> bool:
        """Whether any change has a test; a current one has that of its symmetry."""
        spec = self._spec
        return any(spec.lag_orders(self.lags)) or (spec.single and spec.split)

    def _roles_in(self, equation: str) -> Roles:
        roots = self._search.root_names[::-1]
        searched = [roots] if self._search.selects else []
        return Roles(roots, [name for name, _ in self._spec.constant], searched)

    def _report(self) -> Report:
        orders = ", ".join(map(str, self.exog_lags.values()))
        given = Report([("Exog lags", orders)] if self._spec.exog_lags else [])
        return adjustment_facts(self._search) + super()._report() + given

    def _regime_sentences(self) -> list[str]:
        sentences = super()._regime_sentences() + ([SPLIT] if self._spec.split else [])
        if self._spec.single:
            sentences.append(
                f"Only {self._spec.names[0]} has an equation, with the regressors' current changes."
            )
        else:
            sentences.append(f"Each of {listed(self._spec.names)} has an equation.")
        return sentences

    def _lag_table(self, _: Tests, **options: Any) -> Table:
        tests, by_law = self._lag_tests(**options), self._lag_tests(method="asymptotic")
        rows: dict[str, list[str]] = {}
        for (kind, variable, equation), test in tests.items():
            name = Placed(test, f"{kind} of ", variable, equation).entry.row
            row = rows.setdefault(name, [name, *[""] * (3 * len(self._spec.names))])
            start = 1 + 3 * self._spec.names.index(equation)
            figures = test.statistic, test.pvalue, by_law[kind, variable, equation].pvalue
            row[start : start + 3] = map(format_fixed, figures)
        heads = ["F", "p-value", "paper's" if self._weighting is None else "F law"]
        above = ["", *(self._words.change(name) for name in self._spec.names for _ in heads)]
        header = ["Test of lags", *heads * len(self._spec.names)]
        return Table([*rows.values()], header, above=() if self._spec.single else above)

    def _place(self, test: HypothesisTest) -> Placed:
        equation = {f"Symmetry of {name}, F": name for name in self._spec.names}.get(test.name)
        return Placed(test) if equation is None else Placed(test, "Symmetry, F", "", equation)

    def _further_tests(self, tests: Tests, **options: Any) -> list[Placed]:
        return [
            Placed(test, f"{kind} of ", variable, equation)
            for (kind, variable, equation), test in self._lag_tests(**options).items()
        ]

    def _battery(self) -> Battery:
        def by_equation_too(test: Callable[..., HypothesisTest]) -> TestMethods:
            each = {f"Symmetry of {n}": partial(test, equation=n) for n in self._spec.names}
            return {"Symmetry": test, **({} if self._spec.single else each)}

        battery = Battery(
            by_equation_too(self.test_symmetry), self._conclusions,
            by_equation_too(self._symmetry_by_law), paper_note(self._search), place=self._place,
            given="cointegration",
        )  # fmt: skip
        if self._symmetric:
            battery = Battery()
        if not self._tests_lags:
            return battery
        return replace(battery, further_table=self._lag_table, further_tests=self._further_tests)

    def _conclusions(self, tests: Tests) -> list[str]:
        verdict = symmetry_verdict(tests["Symmetry"])
        scope = ", and leaves the short run to the tests of lags" if self._spec.split else ""
        return [f"Conclusion at 5%: {verdict}. This takes cointegration as given{scope}."]
