"""TAR and M-TAR adjustment towards an attractor: what the three models share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from .. import _options
from .._types import FloatArray
from ..base.gap_results import GapResults
from ..base.model import ResultsT
from ..base.regression import ThresholdModel
from ..data.sample import Sample
from ..estimation.criteria import COUNTING, criteria, residual_llf
from ..estimation.equilibrium import Equilibrium
from ..estimation.least_squares import least_squares
from ..estimation.specs.gap import GapRegression
from ..inference.battery import CONSTANT_VARIANCE, Battery, TestMethods, Tests
from ..inference.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ..inference.nulls.gap import symmetric_samples, unit_root_test
from ..inference.nulls.series import robust_wald
from ..inference.roots import Guarded, OfRoots, Roots, RootStatistic
from ..report.tables import Report, Table, format_fixed, format_number

SYMMETRY = Hypotheses(
    "Symmetry, F", "adjustment is as fast in both regimes", "adjustment differs between the regimes"
)
_RESAMPLING = ("bootstrap", "simulation")


class AdjustmentModel(ThresholdModel[ResultsT]):
    """The regime is "above" when the lagged gap, or its change, is at least the threshold."""

    attractor: str | float | None = None

    def _set_adjustment(
        self, adjustment: Any, trend: Any, threshold: Any, trim: Any, attractor: Any = None
    ) -> None:
        spelt = adjustment.replace("-", "") if isinstance(adjustment, str) else adjustment
        self.adjustment = _options.choice(spelt, "adjustment", ("tar", "mtar"))
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self._set_threshold(threshold, trim)
        if isinstance(attractor, str):
            self.attractor = _options.choice(attractor, "attractor, if not a number,", ["estimate"])
            if self.trend == "n":
                raise ValueError("attractor='estimate' finds a constant; use trend='c' or 'ct'.")
            if self.threshold == "estimate" or (self.threshold != 0 and self.adjustment == "tar"):
                raise ValueError("Search for the attractor or the threshold: set threshold=0.")
        elif attractor is not None:
            self.attractor = _options.number(attractor, "attractor")
            if self.trend == "ct":
                raise ValueError(
                    "A given attractor is a constant; use trend='c', or detrend first."
                )

    def _gap_regression(self, sample: Sample, **relation: Any) -> GapRegression:
        rule = self._rule("diff" if self.adjustment == "mtar" else "level", closed_below=(False,))
        equilibrium = Equilibrium(sample, self.trend, self.attractor, **relation)
        return GapRegression(sample, self.trend, self.lags, self.max_lags, rule, equilibrium)


def adjustment_facts(spec: GapRegression) -> Report:
    facts = [("Adjustment", "M-TAR" if spec.rule.momentum else "TAR")]
    if spec.equilibrium.attractor is not None:
        how = f"estimated, trim {spec.rule.trim:g}" if spec.equilibrium.searched else "given"
        facts.append(("Attractor", how))
    return Report(facts)


def paper_note(spec: GapRegression) -> str:
    return CONSTANT_VARIANCE + " Its test of symmetry also ignores the search." * spec.selects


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


def _reverting_ratio(ratio: RootStatistic, momentum: bool, roots: Roots) -> Any:
    return np.maximum(ratio(roots), np.where(roots.converge(momentum), -np.inf, 0))


class AdjustmentResults(GapResults):
    """What the results of EndersGranger and EndersSiklos share."""

    _subject: str  # what has the unit root under the null
    _t_max: tuple[str, RootStatistic]  # the two papers define it differently

    def _test_no_adjustment(
        self, name: str, null: str, alternative: str, statistic: Any, *options: Any
    ) -> HypothesisTest:
        """Phi or T-Max; `options` are those of every test."""
        choices: dict[str, Any] = {
            "phi": ("Phi", _phi, _reverting_phi, "upper"),
            "t-max": (*self._t_max, partial(_reverting_ratio, self._t_max[1]), "lower"),
        }
        chosen = _options.choice(statistic, "statistic", tuple(choices))
        label, formula, part, tail = choices[chosen]
        run = self._test_options(options[0], _RESAMPLING, *options[1:])
        hypotheses = Hypotheses(f"{name}, {label}", null, alternative, tail)
        formulas = formula, partial(part, self._spec.rule.momentum)
        return unit_root_test(self._spec, self._structure, self._roots(), hypotheses, formulas, run)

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
        spec, lags = self._spec, self.lags
        methods = (*_RESAMPLING, "asymptotic")[: 3 - spec.selects]
        method, reps, runner = self._test_options(method, methods, reps, rng, n_jobs, progress)
        if method == "asymptotic":
            return self._symmetry_by_f_law()
        statistic, formula = self._roots().wald_equal()[0], OfRoots(Roots.wald_equal)
        if method == "simulation":
            draws = symmetric_samples(spec, lags, formula, gaussian=True).draws(runner, reps)
            return SYMMETRY.against_draws(statistic, draws, method)
        draws = symmetric_samples(spec, lags, Guarded(formula), gaussian=False).draws(runner, reps)
        return SYMMETRY.against_guarded(statistic, robust_wald(spec.problem_at(lags)), draws)

    def _symmetry_by_f_law(self, **_: Any) -> HypothesisTest:
        return SYMMETRY.against_scipy(self._roots().wald_equal()[0], stats.f(1, self.df_resid))

    def _battery_with(self, name: str, no_adjustment: Callable[..., HypothesisTest]) -> Battery:
        methods: TestMethods = {name: no_adjustment, "Symmetry": self.test_symmetry}
        papers: TestMethods = {name: partial(no_adjustment, "simulation")}
        papers["Symmetry"] = self._symmetry_by_f_law
        return Battery(methods, self._conclusions, papers, paper_note(self._spec))

    def _report(self) -> Report:
        fit = least_squares(self._dickey_fuller())
        llf, own = residual_llf(fit.resid, self._row_roots), self._comparable_criteria
        rival = criteria(llf, len(fit.params) + self._spec.equilibrium.estimated, self.nobs)
        figures = map(format_fixed, (fit.t_ratio(0), rival["aic"], rival["bic"]))
        rows = [["Dickey-Fuller", format_number(fit.params[0]), *figures]]
        rows.append(["This model", "", "", format_fixed(own["aic"]), format_fixed(own["bic"])])
        linear = Report(
            tables=[Table(rows, ["Linear rival", "rho", "t", "AIC", "BIC"])], notes=[COUNTING]
        )
        return adjustment_facts(self._spec) + super()._report() + linear

    def _conclusions(self, tests: Tests) -> list[str]:
        reverts, symmetry = tests.values()
        stuck = [name for name in self._regime_names if self._estimates[f"rho.{name}"] >= 0]
        if reverts.pvalue > SIGNIFICANCE:
            void = "without that the symmetry test is void"
            verdict = f"cannot reject that {reverts.null}, and {void}"
        else:
            verdict = reverts.alternative
            if stuck:
                verdict = f"the gap closes in one regime alone, as rho.{stuck[0]} is not negative"
            verdict += f", and {symmetry_verdict(symmetry)}"
        return [f"Conclusion at 5%: {verdict}.", *self._unit_root_notes(reverts, self._subject)]
