"""TAR and M-TAR adjustment towards an attractor: what the three models share."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import stats

from .. import _options
from .._arrays import FloatArray
from .._ext.search.plan import Plan, Search
from .._tables import Table, format_fixed, format_number
from ..base import gap_nulls
from ..base.criteria import criterion, gaussian_llf
from ..base.gap import GapModel, SingleGapResults
from ..base.least_squares import Design, least_squares
from ..base.model import Structure
from ..base.search import Profile, observed_records
from ..base.summary import SIGNIFICANCE, Facts, TestMethods, Tests
from ..base.terms import deterministic_terms
from ..inference.hypothesis import Hypotheses, HypothesisTest
from ..inference.roots import Guarded, OfRoots, Roots

SYMMETRY = Hypotheses(
    "Symmetry, F", "adjustment is as fast in both regimes", "adjustment differs between the regimes"
)
IGNORES_SEARCH = " Its test of symmetry also ignores the search."
_RESAMPLING = ("bootstrap", "simulation")


class AdjustmentModel(GapModel):
    """The regime is "above" when the lagged gap, or its change, is at least the threshold."""

    attractor: str | float | None = None

    def _set_adjustment(
        self, adjustment: Any, trend: Any, threshold: Any, trim: Any, attractor: Any = None
    ) -> None:
        spelt = adjustment.replace("-", "") if isinstance(adjustment, str) else adjustment
        self.adjustment = _options.choice(spelt, "adjustment", ("tar", "mtar"))
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self._momentum = self.adjustment == "mtar"
        self._set_threshold(threshold, trim)
        if isinstance(attractor, str):
            self.attractor = _options.choice(
                attractor, "attractor, if not a number,", ("estimate",)
            )
            if self.trend == "n":
                raise ValueError("attractor='estimate' finds a constant; use trend='c' or 'ct'.")
            if self._searches or (self.threshold != 0 and not self._momentum):
                raise ValueError("Search for the attractor or the threshold: set threshold=0.")
        elif attractor is not None:
            self.attractor, self._known_equilibrium = _options.number(attractor, "attractor"), True
            if self.trend == "ct":
                raise ValueError(
                    "A given attractor is a constant; use trend='c', or detrend first."
                )

    @property
    def _searches_attractor(self) -> bool:
        return self.attractor == "estimate"

    @property
    def _selects(self) -> bool:
        return self._searches or self._searches_attractor

    @property
    def _searched_count(self) -> int:
        return int(self._selects)

    @property
    def _closed_below(self) -> tuple[bool, ...]:
        return (False,)

    def _long_run_terms(self) -> dict[str, Any]:
        return deterministic_terms(
            "c" if self._known_equilibrium else self.trend, self._sample.nobs
        )

    def _long_run_design(self) -> Design:
        return Design.of(self._long_run_terms().items(), self._sample.endog)

    def _cointegrating_design(self) -> Design:
        sample = self._sample
        regressors = zip(sample.exog_names, sample.exog.T, strict=True)
        return Design.of([*self._long_run_terms().items(), *regressors], sample.endog)

    @cached_property
    def _first_step(self) -> FloatArray:
        return np.array([self.attractor]) if self._known_equilibrium else super()._first_step

    def _fixed_terms(self, rows: slice) -> dict[str, Any]:
        # Under momentum the gap's mean is not the attractor, so its regression needs a constant.
        return {"const": 1.0} if self._momentum and self._searches_attractor else {}

    def _gap_plan(self, nobs: int, common: int, tolerance: float) -> Plan:
        plan = super()._gap_plan(nobs, common, tolerance)
        if not self._searches_attractor:
            return plan
        return plan._replace(
            search=Search.MOMENTUM_ATTRACTOR if self._momentum else Search.ATTRACTOR,
            min_rows=max(math.ceil(self.trim * nobs - 1e-9), plan.min_rows),
            cuts=plan.cuts if self._momentum else (),
        )

    def _structure_of(self, profile: Profile, plan: Plan) -> Structure:
        structure = super()._structure_of(profile, plan)
        if self._searches_attractor:
            structure["sorted_keys"] = profile.sorted_keys + self._first_step[0]
            attractor = structure["sorted_keys"][profile.below[0]]
            structure["long_run"] = np.r_[attractor, self._first_step[1:]]
        return structure


def adjustment_facts(model: AdjustmentModel) -> Facts:
    facts = [("Adjustment", "M-TAR" if model._momentum else "TAR")]
    if model.attractor is not None:
        how = f"estimated, trim {model.trim:g}" if model._searches_attractor else "given"
        facts.append(("Attractor", how))
    return facts


def symmetry_verdict(test: HypothesisTest) -> str:
    if test.pvalue <= SIGNIFICANCE:
        return "adjustment is asymmetric"
    return "symmetric adjustment is not rejected"


def _phi(roots: Roots) -> FloatArray:
    return roots.wald_zero() / 2


def more_negative_ratio(roots: Roots) -> FloatArray:
    return roots.t_ratios().min(axis=0)


def less_negative_ratio(roots: Roots) -> FloatArray:
    return roots.t_ratios().max(axis=0)


def _reverting_phi(momentum: bool, roots: Roots) -> FloatArray:
    return roots.wald_reverting(momentum) / 2


def _reverting_ratio(ratio: Callable[[Roots], FloatArray], momentum: bool, roots: Roots) -> Any:
    return np.maximum(ratio(roots), np.where(roots.converge(momentum), -np.inf, 0))


class AdjustmentResults(SingleGapResults):
    """What the results of EndersGranger and EndersSiklos share."""

    _subject: str  # what has the unit root under the null
    _t_max: tuple[str, Any]  # its label and formula, which the two papers define differently

    def _test_no_adjustment(
        self, name: str, null: str, alternative: str, regressors: int, statistic: Any, *options: Any
    ) -> HypothesisTest:
        """Phi or T-Max; `options` are those of every test."""
        choices: dict[str, Any] = {
            "phi": ("Phi", _phi, _reverting_phi, "upper"),
            "t-max": (*self._t_max, partial(_reverting_ratio, self._t_max[1]), "lower"),
        }
        chosen = _options.choice(statistic, "statistic", tuple(choices))
        label, formula, part, tail = choices[chosen]
        method, reps, runner = self._test_options(options[0], _RESAMPLING, *options[1:])
        hypotheses, roots = Hypotheses(f"{name}, {label}", null, alternative, tail), self._roots()
        if method == "simulation":
            draws = gap_nulls.simulate_unit_root(self, OfRoots(formula), regressors, runner, reps)
            return hypotheses.against_draws(formula(roots)[0], draws, method)
        reverting = partial(part, self.model._momentum)
        task = gap_nulls.unit_root_bootstrap(self.model, self.lags, OfRoots(reverting), regressors)
        return hypotheses.against_reverting(
            formula(roots)[0], reverting(roots)[0], task.draws(runner, reps)
        )

    def test_symmetry(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        Test that ``rho.above`` equals ``rho.below``, given that the gap is stationary.

        Parameters
        ----------
        method : {"bootstrap", "simulation", "asymptotic"}, optional
            By default a wild bootstrap of the symmetric model, which ranks the smaller of F and
            its heteroskedasticity-robust form. The papers' F law is refused after a search, and
            is far too conservative for TAR around an estimated mean.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> model = tur.EndersGranger(tur.load_macro()["realint"], threshold="estimate")
        >>> model.fit().test_symmetry().method
        'bootstrap'
        """
        model = self.model
        methods = (*_RESAMPLING, "asymptotic")[: 3 - model._selects]
        method, reps, runner = self._test_options(method, methods, reps, rng, n_jobs, progress)
        if method == "asymptotic":
            return self._symmetry_by_f_law()
        statistic, formula = self._roots().wald_equal()[0], OfRoots(Roots.wald_equal)
        if method == "simulation":
            task = gap_nulls.symmetric_samples(model, self.lags, formula, gaussian=True)
            return SYMMETRY.against_draws(statistic, task.draws(runner, reps), method)
        problem = model._problem(self.lags, self._rows)
        observed = observed_records(problem._replace(plan=problem.plan._replace(robust=True)))
        task = gap_nulls.symmetric_samples(model, self.lags, Guarded(formula), gaussian=False)
        return SYMMETRY.against_guarded(
            statistic, observed.robust_wald()[0], task.draws(runner, reps)
        )

    def _symmetry_by_f_law(self, **_: Any) -> HypothesisTest:
        return SYMMETRY.against_scipy(self._roots().wald_equal()[0], stats.f(1, self.df_resid))

    def _paper_methods(self) -> TestMethods:
        (name, no_adjustment), _ = self._test_methods().items()
        return {name: partial(no_adjustment, "simulation"), "Symmetry": self._symmetry_by_f_law}

    def _paper_note(self) -> str:
        return super()._paper_note() + IGNORES_SEARCH * self.model._selects

    def _facts(self) -> Facts:
        return [*adjustment_facts(self.model), *super()._facts()]

    def _tables(self) -> list[Table]:
        fit = least_squares(self._dickey_fuller_design())
        llf = gaussian_llf(fit.ssr / self.nobs, self.nobs)
        figures = [
            fit.t_ratio(0),
            *(criterion(c, llf, len(fit.params), self.nobs) for c in ("aic", "bic")),
        ]
        row = ["Dickey-Fuller", format_number(fit.params[0]), *map(format_fixed, figures)]
        return [*super()._tables(), Table([row], ["Linear model", "rho", "t", "AIC", "BIC"])]

    def _conclusions(self, tests: Tests) -> list[str]:
        reverts, symmetry = tests.values()
        stuck = [name for name in self._regime_names if self._named(f"rho.{name}") >= 0]
        if reverts.pvalue > SIGNIFICANCE:
            verdict = (
                f"cannot reject that {reverts.null}, and without that the symmetry test is void"
            )
        else:
            verdict = reverts.alternative
            if stuck:
                verdict = f"the gap closes in one regime alone, as rho.{stuck[0]} is not negative"
            verdict += f", and {symmetry_verdict(symmetry)}"
        notes = self._discount_note(reverts) + self._growth_notes(self._subject)
        return [f"Conclusion at 5%: {verdict}.", *notes]
