"""A fitted NARDL and its tests."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .... import _options
from ...._types import FloatArray, IndexArray
from ....base.battery import Battery, Premise, TestMethods, Tests
from ....base.entries import Placed, long_run_entries
from ....base.inference import Roles
from ....base.model import Model
from ....base.notes import dummy_notes
from ....base.outliers import with_and_without_outliers
from ....base.results import Results
from ....data.new_rows.applying import rows_between
from ....data.sample import Sample
from ....dynamics.pass_through import Transmission
from ....dynamics.recursion import Recursion
from ....estimation.estimates import Estimates
from ....estimation.plausible_roots import plausible_roots
from ....estimation.regimes import REGIMES
from ....estimation.rivals import Rival
from ....estimation.terms import DETERMINISTIC, change, require_distinct, shifts_level
from ....report.columns import Entry
from ....report.frames import TableFrame
from ....report.methods import listed
from ....report.tables import Report, frame_table
from ....resampling.calibration import calibrate
from ....resampling.coefficients import Inference, pvalue_of
from ....resampling.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ....resampling.replications import Replications
from ....resampling.runner import Run
from ..transmission import TransmissionResults
from . import bounds, nulls
from .spec import DistributedLag, LagStructure, checked_case


class NARDLResults(TransmissionResults):
    """
    Results of :class:`NARDL`. A row's regime is "above" if the first split regressor rises in it.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
    >>> list(results.long_run_params.index)
    ['infl.pos', 'infl.neg']
    """

    _spec: DistributedLag
    _structure: LagStructure
    _speed_switches = False
    _test_of_roots = "test_cointegration()"
    _kept = (*TransmissionResults._kept, "_steps")

    @property
    def _title(self) -> str:  # type: ignore[override]
        return f"{'Nonlinear' if self._spec.split else 'Linear'} ARDL results"

    @property
    def _model_name(self) -> str:
        return "NARDL" if self._spec.split else "Linear ARDL"

    def _linear_model(self) -> Model[Results]:
        options = {**self._chosen_options(), "asymmetric": []}
        return self.model._on(self._spec.sample, self.model._formula, **options)

    @property
    def exog_lags(self) -> dict[str, int]:
        """The last lag of each regressor's changes."""
        return dict(zip(self._spec.regressors, self._structure.exog_lags, strict=True))

    def _selector(self, names: list[str]) -> FloatArray:
        return 1.0 * np.equal.outer(names, self._estimates.names)

    @property
    def long_run_params(self) -> pd.Series:
        """The lasting effect of a unit change in each regressor or partial sum: minus its level's
        coefficient over ``rho``. Under `case` 2 or 4 the constant or trend follows."""
        spec = self._spec
        names = [name + sign for name in spec.regressors for sign in spec.signs(name)]
        levels = self._selector(spec.level_names() + spec.restricted) @ self.params
        return pd.Series(-levels / self._estimates["rho"], names + spec.restricted, name="long run")

    def long_run_summary(self, alpha: float = 0.05) -> TableFrame:
        """
        `long_run_params` with delta-method standard errors, and intervals that span every plausible
        ``rho``. They follow the fit's covariance type, and take cointegration as given.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals.
        """
        effects, alpha = self.long_run_params, _options.number(alpha, "alpha", 0, 1)
        inference = self._long_run_inference()
        if self.use_t:  # the level at which the normal law has Student's critical value
            alpha = pvalue_of(stats.t.isf(alpha / 2, self._df_inference))
        lower, upper = inference.intervals(alpha).T
        columns = {"estimate": effects, "std err": inference.errors[0]}
        return TableFrame({**columns, "lower": lower, "upper": upper})

    def _long_run_inference(self) -> Inference:
        """The long-run effects by the delta method, and given each value that rho may have."""
        chosen = self._selector(["rho", *self._spec.level_names(), *self._spec.restricted])
        (rho, *levels), cov = chosen @ self.params, chosen @ self.cov_params_default @ chosen.T
        effects = -np.array(levels) / rho
        gradients = np.c_[effects, np.eye(len(effects))] / rho
        fits = [Rival(effects, np.sqrt(np.einsum("ij,jk,ik->i", gradients, cov, gradients)))]
        slopes = cov[0, 1:] / cov[0, 0]
        errors = np.sqrt(np.diag(cov)[1:] - slopes * cov[0, 1:])
        count = len(self._spec.sums)
        grid = plausible_roots(rho, np.sqrt(cov[0, 0]), self._estimates.df_resid, count)
        for root, penalty in zip(*grid, strict=True):
            fits.append(Rival(-(levels + slopes * (root - rho)) / root, -errors / root, penalty))
        return Inference.of(fits)

    def test_cointegration(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        statistic: str = "all",
        case: int | None = None,
    ) -> HypothesisTest:
        """
        Test the null that there is no long-run relation among the levels.

        Parameters
        ----------
        method : {"bootstrap", "simulation"}, optional
            By default a wild bootstrap that repeats any choice of orders; "simulation" has normal
            errors. Both hold the regressors, so there are no bounds and no zone without a verdict.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        statistic : {"all", "f", "t", "f-exog"}
            The bounds F of all lagged levels, the t of ``rho``, or the F of the regressors' levels
            alone. Cointegration needs all three to reject (McNown, Sam and Goh 2018), so "all"
            gives the bounds F with the largest of their p-values, and each in ``details``.
        case : {1, 2, 3, 4, 5}, optional
            As for the model, whose own it is by default.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> test = results.test_cointegration()
        >>> test.pvalue >= results.test_cointegration(statistic="f").pvalue
        True
        """
        kind = _options.choice(statistic, "statistic", ("all", *bounds.TESTS))
        run = self._test_options(method, ("bootstrap", "simulation"), reps, rng, n_jobs, progress)
        tests = self._three_tests(
            run, None if case is None else checked_case(case, self._spec.trend)
        )
        return bounds.verdict(tests) if kind == "all" else tests[kind]

    def _three_tests(self, run: Run, case: int | None = None) -> dict[str, HypothesisTest]:
        """The three tests, which share samples and treat outliers as `net_of_outliers` does."""
        fit = self._interpolated_fit if run.method == "bootstrap" else None
        spec = self._spec if case is None else replace(self._spec, case=case)
        if fit is None:
            return bounds.three_tests(spec, self._structure, run)
        tests = bounds.three_tests(replace(fit._spec, case=spec.case), fit._structure, run)
        own = bounds.statistic(spec).observed(self.lags).tolist()
        return {kind: tests[kind]._restated(value) for kind, value in zip(tests, own, strict=True)}

    @with_and_without_outliers
    def test_symmetry(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        horizon: str = "long",
        variable: str | None = None,
    ) -> HypothesisTest:
        """
        Test that rises and falls have the same effect, given cointegration.

        Parameters
        ----------
        method : {"bootstrap", "asymptotic"}, optional
            By default a wild bootstrap of the symmetric model. The F law needs errors of constant
            variance, and in the long run fast adjustment too.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        horizon : {"long", "short"}
            The delta-method F of equal `long_run_params`, or the F of equal sums of the changes'
            coefficients.
        variable : str, optional
            One regressor; by default all that are split.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> results.test_symmetry(horizon="short").name
        'Short-run symmetry, F'
        """
        spec, horizon = self._spec, _options.choice(horizon, "horizon", ("long", "short"))
        if not spec.split:
            raise ValueError("No regressor is split; name one in asymmetric=.")
        if variable is not None:
            _options.position(variable, "variable", spec.split)
        variables = spec.split if variable is None else (variable,)
        methods = ("bootstrap", "asymptotic")
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        subject = "symmetry" if variable is None else f"symmetry of {variable}"
        hypotheses = Hypotheses(
            f"{horizon.title()}-run {subject}, F",
            f"rises and falls of {', '.join(variables)} have the same effect in the {horizon} run",
            "their effects differ",
        )
        formula = nulls.long_run_symmetry
        if horizon == "short":  # sums that are equal at one order are not at another
            spec = replace(spec, order=self.lags, exog_order=spec.exog_lags)
            formula = nulls.contrast_f
        contrasts = partial(nulls.rises_less_falls, variables, horizon)
        test = nulls.ContrastStatistic(spec, contrasts, formula)
        statistic = float(test.observed(self.lags))
        if run.method == "asymptotic":
            return hypotheses.against_scipy(statistic, stats.f(len(variables), self.df_resid))
        symmetric = nulls.null_design(test, self._structure)
        bootstrap = nulls.replications_under(symmetric, test, self.lags)
        return calibrate(hypotheses, statistic, bootstrap, run)

    test_linearity = test_symmetry

    @property
    def _regime_names(self) -> tuple[str, ...]:
        return REGIMES[2 if self._spec.split else 1]

    @property
    def _codes(self) -> IndexArray:
        if not self._spec.split:
            return super()._codes
        position = self._spec.regressors.index(self._spec.split[0])
        changes = change(self._spec.sample.stochastic[:, position], 0, self._rows)
        return (changes > self._spec.cuts[position]).astype(np.intp)

    def _recursion(self, ahead: Sample) -> Recursion:
        return self._spec.recursion(self._estimates, ahead)

    def _transmission(self, variable: str, regime: str | None) -> Transmission:
        if regime is not None:
            raise ValueError("A NARDL's pass-through has no regime; leave that out.")
        return self._spec.transmission(self._estimates, variable)

    def _long_run_entries(self) -> list[Entry]:
        effects = self.long_run_summary()
        return long_run_entries(effects["estimate"].to_dict(), effects["std err"].to_dict())

    def _further_tests(self, tests: Tests, **options: Any) -> list[Placed]:
        if "No cointegration" not in tests:
            return []
        run = self._test_options(None, ("bootstrap",), **options)
        return [*map(Placed, self._three_tests(run).values())]

    def _long_run_sample(self) -> Sample:
        sample, sums = self._spec.sample, self._spec.sums
        columns = [(name + sign, values) for (name, sign), values in sums.items()]
        dummies = sample.dummy_columns + self._spec.fixed_dummies
        names, values = zip(*columns, *dummies, strict=True)
        require_distinct(names)
        exog, deterministic = np.column_stack(values), names[len(columns) :]
        start = int(np.isnan(exog).any(axis=1).argmin())
        return replace(sample, exog=exog, exog_names=names, exog_start=start, dummies=deterministic)

    def _caveats(self) -> list[str]:
        spec = self._spec
        return [
            f"The partial sums of {name} start at zero, and not at its first value. Without a "
            "constant nothing takes up the difference, so even a symmetric relation does not fit. "
            "Advice: use trend='c'."
            for name, x in zip(spec.regressors, spec.sample.stochastic.T, strict=True)
            if spec.trend == "n" and name in spec.split and abs(x[0]) > np.diff(x).std()
        ]

    def _chosen_options(self) -> dict[str, Any]:
        return {"lags": self.lags, "exog_lags": self.exog_lags, "max_lags": None}

    def _estimates_for(self, sample: Sample) -> Estimates:
        """The partial sums go on from the fit's, at the first row that both samples have. Without
        one, a single change leads from the fit's last row, or from its first if that is later."""
        own = self._spec.sample
        between = rows_between(own, sample)
        own_row = min(max(between or 0, 0), own.nobs - 1)
        row = min(max(-(between or 0), 0), sample.nobs - 1)
        adjoins = between is not None and -sample.nobs <= between <= own.nobs
        continues = adjoins or np.array_equal(own.exog[own_row], sample.exog[row])
        if self._spec.split and not continues:
            _options.warn(
                "The regressors' rises and falls between the two samples are unknown, and are "
                "taken as one change. Pass data whose labels overlap the fit's, or use append."
            )
        origins = self._spec.origins_for(sample, own_row, row)
        return replace(self._estimates, structure=replace(self._structure, origins=origins))

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        spec = self._spec
        return Roles(["rho"], [*DETERMINISTIC[spec.trend], *spec.level_names(), *self._steps])

    @cached_property
    def _steps(self) -> list[str]:
        """The controls that shift the level."""
        if self._stored_resid is None:  # a file of an earlier format
            return []
        return [name for name, values in self._spec.controls(self._rows) if shifts_level(values)]

    def _ratios_under_unit_root(self) -> Replications:
        test = bounds.statistic(self._spec)
        walks = nulls.null_design(test, self._structure).without(["rho"])
        bootstrap = nulls.replications_under(walks, test, self.lags)
        return replace(bootstrap, statistic=lambda paths: bootstrap.statistic(paths)[:, 1])

    def _report(self) -> Report:
        spec, orders = self._spec, list(self.exog_lags.values())
        chosen = f" (by {spec.exog_order.upper()})" if isinstance(spec.exog_order, str) else ""
        each = ", ".join(map(str, orders)) if len(set(orders)) > 1 else str(orders[0])
        facts = [("Exog lags", each + chosen)]
        if spec.case:
            facts.append(("Bounds case", ("I", "II", "III", "IV", "V")[spec.case - 1]))
        if spec.threshold:
            facts.append(("Threshold", f"{spec.threshold:g}"))
        effects = self.long_run_summary().set_axis(["coef", "std err", "[0.025", "0.975]"], axis=1)
        tables = [frame_table(effects, "Long run, given cointegration", name=self._words.term)]
        notes = dummy_notes(spec.sample, "the equation") + self._caveats()
        return super()._report() + Report(facts, tables, notes)

    def _regime_sentences(self) -> list[str]:
        spec = self._spec
        if not spec.split:
            return []
        rise = f", where a rise is a change over {spec.threshold:g}" if spec.threshold else ""
        return [f"The rises and the falls of {listed(spec.split)} are summed apart{rise}."]

    def _battery(self) -> Battery:
        methods: TestMethods = {"No cointegration": self.test_cointegration}
        papers: TestMethods = {}
        for horizon in ("long", "short") if self._spec.split else ():
            name = f"{horizon.title()}-run symmetry"
            methods[name] = partial(self.test_symmetry, horizon=horizon)
            papers[name] = partial(self.test_symmetry, "asymptotic", horizon=horizon)
        presumes = {"Long-run symmetry": Premise("No cointegration")}
        return Battery(
            methods, self._conclusions, papers, presumes=presumes, further_table=bounds.table,
            further_tests=self._further_tests,
        )  # fmt: skip

    def _conclusions(self, tests: Tests) -> list[str]:
        cointegration, *symmetry = tests.values()
        if cointegration.pvalue > SIGNIFICANCE:
            verdict = bounds.why_not(cointegration)
            on_symmetry = "; the long-run effects and their symmetry test are void"
        else:
            runs = zip(("long", "short"), symmetry, strict=False)
            uneven = " and the ".join(run for run, test in runs if test.pvalue <= SIGNIFICANCE)
            found = f"asymmetric in the {uneven} run" if uneven else "symmetry is not rejected"
            verdict, on_symmetry = "the series are cointegrated", f", and {found}"
        if symmetry:
            verdict += on_symmetry
        return [f"Conclusion at 5%: {verdict}.", *bounds.raised_note(cointegration)]
