"""A fitted threshold VAR and its tests."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray
from ...base.battery import Battery, Tests, rejections
from ...base.entries import rsquared
from ...data.sample import Sample
from ...dynamics.recursion import Recursion
from ...dynamics.regressions import regime_chain
from ...estimation.estimates import Estimates
from ...estimation.terms import in_levels, require_distinct
from ...report.cells import STARS
from ...report.columns import COEFFICIENTS, Entry, Fit, side_by_side
from ...report.formats import Summary
from ...report.tables import Report
from ...resampling.calibration import strictest_draws
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.replications import Replications
from ...stattests.screens import is_plainly_stationary
from .nulls.causality import Causality
from .nulls.regimes import RegimeTest, walk_bootstrap
from .results import SwitchingResults
from .specs.var import AutoregressionRegimes, VARStructure


class ThresholdVARResults(SwitchingResults):
    """
    Results of :class:`ThresholdVAR`. `llf`, `aic` and `bic` are those of the whole system.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.ThresholdVAR(tur.load_macro()[["unemp", "tbilrate"]], "unemp").fit()
    >>> list(results.max_roots.index)
    ['below', 'above']
    """

    _spec: AutoregressionRegimes
    _structure: VARStructure
    _kind = "VAR"
    _test_of_roots = "unit_root_table() or test_granger_causality()"

    def _in_levels(self, params: FloatArray) -> pd.DataFrame:
        spec = self._spec
        coefs = spec.coefs(params, self._term_places)
        roots = np.eye(len(spec.names)) + spec.loadings(coefs)
        matrices = in_levels(roots, spec.lag_matrices(coefs, self.lags).swapaxes(0, 1))
        rows = {name: coefs[name] for name in spec.deterministic_names}
        for j, matrix in enumerate(matrices, 1):
            rows.update({f"{name}.L{j}": matrix[..., v] for v, name in enumerate(spec.names)})
        require_distinct([*rows, *spec.control_names])
        rows.update({name: coefs[name] for name in spec.control_names})
        levels = [spec.names, self._regime_names]
        columns = pd.MultiIndex.from_product(levels, names=["equation", "regime"])
        return pd.DataFrame([values.T.ravel() for values in rows.values()], [*rows], columns)

    @property
    def level_params(self) -> pd.DataFrame:
        """The coefficients of the same model written in levels, with columns (equation, regime)."""
        return self._in_levels(self.params)

    @cached_property
    def _level_map(self) -> tuple[FloatArray, FloatArray]:
        """The weights of `params` in each of `level_params`, row by row, and what is added."""
        origin = self._in_levels(np.zeros(self.df_model)).to_numpy().ravel()
        moved = [self._in_levels(unit).to_numpy().ravel() for unit in np.eye(self.df_model)]
        return (moved - origin).T, origin

    @property
    def level_bse(self) -> pd.DataFrame:
        """The standard errors of `level_params`."""
        weights, frame = self._level_map[0], self.level_params
        errors = np.sqrt(((weights @ self.cov_params_default) * weights).sum(axis=1))
        return pd.DataFrame(errors.reshape(frame.shape), frame.index, frame.columns)

    def level_summary(self) -> Summary:
        """
        The table of the VAR in levels: `level_params` with standard errors, and stars that agree
        with :meth:`t_test`. It has the R-squared of each series' level and of its change.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()[["unemp", "tbilrate"]]
        >>> results = tur.ThresholdVAR(data, lags=1, k_regimes=1).fit()
        >>> "R-squared of the level" in str(results.level_summary())
        True
        """
        frame, (weights, origin), spec = self.level_params, self._level_map, self._spec
        pvalues = np.reshape(self.t_test((weights, -origin)).pvalue, frame.shape)
        errors, found = self.level_bse.to_numpy(), []
        for column, (equation, regime) in enumerate(frame.columns):
            for row, term in enumerate(frame.index):
                name = term if term in spec.control_names else spec.rule.named(term, regime)
                figures = errors[row, column], pvalues[row, column]
                found.append(
                    Entry(COEFFICIENTS, "", frame.iat[row, column], name, equation, *figures)
                )
        for what, explained in ("level", spec.levels[self._rows]), ("change", self._explained):
            shares = rsquared(explained, self._resid, np.asarray(self.weights)).tolist()
            found += [
                Entry("rsquared", f"R-squared of the {what}", share, equation=name)
                for name, share in zip(spec.names, shares, strict=True)
            ]
        found.append(Entry("nobs", "Observations", self.nobs))
        fit = Fit("", spec.names, found, self._words)
        table = side_by_side([fit], [COEFFICIENTS, "nobs", "rsquared"])
        note = f"Standard errors ({self.cov_type}) in parentheses. {STARS}"
        title = f"{self._title}, in levels"
        return Summary(title, [replace(table, header=["Equation", *spec.names])], [note])

    def _root_term(self, equation: str) -> str:
        return self._spec.level_names[self._spec.names.index(equation)]

    def _long_run(self) -> tuple[FloatArray, FloatArray]:
        return self._spec.loadings(self._coefs), np.eye(len(self._spec.names))

    def _estimates_for(self, sample: Sample) -> Estimates:
        """The estimates for another sample, whose threshold variable may have another filter."""
        spec = self._spec
        if spec.position is not None or spec.own is None or spec.own.gives(sample):
            return self._estimates
        own = replace(spec, sample=sample, held=None).own
        structure = replace(self._structure, own=own and (own.coefs, own.intercept))
        return replace(self._estimates, structure=structure)

    @property
    def _feedback_notes(self) -> list[str]:
        formula = self.model._formula
        if formula is None or not formula.threshold_from_endog or not self._spec.outside:
            return []
        return [
            f"{self._spec.sample.threshold_name} is made from the model's series, but is no "
            "weighted sum of them. In forecasts, responses and bootstraps, no shock moves it."
        ]

    def _ahead(self, steps: int | None, given: dict[str, Any]) -> Sample:
        if given.get("threshold_var") is not None and self._spec.own is not None:
            raise ValueError(
                "The threshold variable is made from the model's own series, and is forecast with "
                "them; leave threshold_var out."
            )
        return super()._ahead(steps, given)

    def _recursion(self, ahead: Sample) -> Recursion:
        spec, coefs, structure = self._spec, self._coefs, self._structure
        offsets = replace(spec, sample=ahead).forcing(coefs, slice(self._rows.start, ahead.nobs))
        matrices, factors = (spec.loadings(coefs), self._lag_coefs), self._shock_factors
        recursion = Recursion(spec.levels, offsets, *matrices, shock_factors=factors)
        if spec.outside:
            recursion.chain = regime_chain(spec, structure, self._rows, ahead)
        elif spec.rule.count > 1:
            recursion.rule = spec.own_rule(structure)
        return recursion

    def _regime_schemes(self, test: RegimeTest, linear: bool) -> list[Replications]:
        """Fixed regressors fail if an integrated level sets the regime, and rebuilt series if the
        regime sets the errors' covariance, which no test sees reliably in a system."""
        spec = self._spec
        if not linear or spec.outside or is_plainly_stationary(spec.keys(self._rows)[0][0]):
            return test.fixed_regressors()
        return [walk_bootstrap(test, spec, self.lags), *test.fixed_regressors()]

    def test_granger_causality(
        self,
        variable: str,
        equation: str,
        *,
        regime: str | None = None,
        augment: bool | None = None,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        The F test that no lag of `variable` enters `equation`, in one regime or in any.

        A variable that sets the regime can predict through that too, which this does not test.

        Parameters
        ----------
        variable, equation : str
            The names of two series.
        regime : str, optional
            By default all of them together.
        augment : bool, optional
            Add one more lag of `variable`, which is not tested (Toda and Yamamoto 1995). That
            costs power, and keeps the test valid if the series is integrated. By default it is
            added unless the series is plainly stationary.
        method : {"bootstrap"}, optional
            A wild bootstrap with fixed regressors that repeats the search, and ranks a
            heteroskedasticity-robust form of the statistic.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ThresholdVAR(tur.load_macro()[["unemp", "tbilrate"]], "unemp").fit()
        >>> results.test_granger_causality("tbilrate", "unemp", regime="above").null
        'lags of tbilrate do not enter the equation of unemp in the regime above'
        """
        run = self._test_options(method, ("bootstrap",), reps, rng, n_jobs, progress)
        spec, names = self._spec, self._regime_names
        cause = _options.position(variable, "variable", spec.names)
        effect = _options.position(equation, "equation", spec.names)
        if cause == effect:
            raise ValueError("variable and equation must be different series.")
        regimes, where = tuple(range(len(names))), " in any regime" if names[1:] else ""
        if regime is not None:
            regime = _options.choice(regime, "regime", names)
            regimes, where = (names.index(regime),), f" in the regime {regime}"
        if augment is None:
            augment = not is_plainly_stationary(spec.levels[:, cause])
        augment = _options.flag(augment, "augment")
        test = Causality(spec, self._structure, cause, effect, regimes, augment)
        statistic, robust = test.f_ratio, test.observed
        null = f"lags of {variable} do not enter the equation of {equation}{where}"
        hypotheses = Hypotheses("Granger causality, F", null, "some of them do")
        draws, details = strictest_draws(test.schemes(), run), {"untested lags": float(augment)}
        return hypotheses.against_robust(statistic, robust, draws, details)

    def granger_tests(self, **options: Any) -> pd.DataFrame:
        """
        Every Granger test, by variable, equation and regime.

        Parameters
        ----------
        **options
            For :meth:`test_granger_causality`.

        Returns
        -------
        DataFrame
            The statistic ``F`` and its ``pvalue``. The regime "all" is the joint test.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ThresholdVAR(tur.load_macro()[["unemp", "tbilrate"]], "unemp").fit()
        >>> results.granger_tests(reps=199).shape
        (6, 2)
        """
        names, regimes = self._spec.names, {**{r: r for r in self._regime_names}, "all": None}
        tests = {
            (cause, effect, label): self.test_granger_causality(
                cause, effect, regime=regime, **options
            )
            for cause in names
            for effect in names
            for label, regime in regimes.items()
            if cause != effect
        }
        index = pd.MultiIndex.from_tuples(tests, names=["variable", "equation", "regime"])
        figures = [(test.statistic, test.pvalue) for test in tests.values()]
        return pd.DataFrame(figures, index, ["F", "pvalue"])

    def _battery(self) -> Battery:
        return Battery(self._regime_tests(), self._conclusions)

    def _conclusions(self, tests: Tests) -> list[str]:
        return [f"Conclusion at 5%: {rejections(tests)}."]

    def _report(self) -> Report:
        if self._spec.rule.count == 1:
            return super()._report()
        name, outside = self._spec.sample.threshold_name, self._spec.outside
        note = (
            f"{name} is not exactly a weighted sum of the series and their lags, and so is taken "
            "as outside the system: shocks do not change the later regimes. Advice: if it is such "
            "a sum that was rounded, write it as an expression in from_formula."
        )
        facts = [("Regime set", "from outside" if outside else "by own series")]
        return Report(facts, notes=[note] if outside else []) + super()._report()
