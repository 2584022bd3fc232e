"""TAR and M-TAR adjustment towards an attractor: what the three models share."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np
from scipy import stats

from ... import _options
from ..._types import FloatArray
from ...base.battery import CONSTANT_VARIANCE, Battery, Premise, TestMethods, Tests
from ...base.gap_results import GapResults
from ...base.model import ResultsT
from ...base.outliers import with_and_without_outliers
from ...base.regression import ThresholdModel
from ...data.lookup import break_option
from ...data.reading import require_regressors
from ...data.sample import Sample
from ...estimation.criteria import COUNTING, criteria, residual_llf
from ...estimation.equilibrium import Equilibrium
from ...estimation.least_squares import Design, least_squares
from ...estimation.regimes import OUTSIDE
from ...estimation.specs.gap import GapRegression
from ...estimation.terms import lag_names
from ...report.cells import format_fixed, format_number
from ...report.symbols import prose
from ...report.tables import Report, Table
from ...resampling.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ...resampling.roots import Roots, RootStatistic
from ...resampling.runner import METHODS
from ...stattests.gap_roots import equal_roots_test, unit_root_test
from ...stattests.restrictions import f_ratio, split_lags_test
from ...stattests.results import UnitRootTest

SPLIT = "Rises and falls have their own coefficients at each lag."
SYMMETRY = Hypotheses(
    "Symmetry, F", "adjustment is as fast in both regimes", "adjustment differs between the regimes"
)
_RESAMPLING = ("bootstrap", "simulation")


class AdjustmentModel(ThresholdModel[ResultsT]):
    """A model of a gap, whose regime is "above" when the lagged gap, its change or an outside
    variable is at least the threshold."""

    attractor: str | float | None = None
    delay: int | list[int] = 1
    split = False
    break_date: Any = None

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

    def _read_relation(self, inputs: dict[str, Any], delay: Any, missing: Any) -> Sample:
        """Check the delay, and read a long-run relation's `inputs`, which are keyed by role."""
        self._set_delay(delay, shortest=0)
        if len(self._delays) > 1:
            raise ValueError(
                "delay must be one integer here; threshold_select_order compares them."
            )
        sample = self._read(**inputs, missing=missing)
        require_regressors(sample, type(self).__name__)
        outside = sample.threshold_var is not None
        if outside and self.adjustment == "mtar":
            raise ValueError(
                "Give either threshold_var or adjustment='mtar', not both; to split on a "
                "variable's change, pass that change."
            )
        if not outside and self.delay == 0:
            raise ValueError("delay must be at least 1 when the gap sets its own regime.")
        if self.attractor == "estimate" and (outside or self.delay != 1):
            raise ValueError("attractor='estimate' goes with neither threshold_var nor a delay.")
        return sample

    @property
    def _needs_labels(self) -> bool:  # type: ignore[override]
        return self.break_date is not None

    def _set_break(self, break_date: Any) -> None:
        """Check the date of a shift in the relation's level, once the sample is read."""
        if break_date is None:
            return
        if self.trend == "n" or self.attractor is not None:
            raise ValueError(
                "break_date shifts an estimated constant: use neither trend='n' nor attractor."
            )
        if not isinstance(break_date, UnitRootTest):
            self.break_date = break_option(break_date)
            return
        self.break_date, sample = "estimate", self._sample
        own = Equilibrium(sample, self.trend, integrated=True, break_date="estimate")
        gap = (break_date.fit["observed"] - break_date.fit["fitted"]).to_numpy()
        if len(gap) != sample.nobs or np.ptp(gap - own.gap()) > 1e-6 * np.ptp(gap):
            raise ValueError(
                "break_date is the test of another relation: check the series, their order and "
                f"trend={self.trend!r}. The model takes one break in the level, from a test "
                f"without weights, and its own search finds {sample.date(cast(int, own.break_row))}"
                "; pass break_date='estimate' for that."
            )

    def _gap_regression(self, sample: Sample, split: bool, **relation: Any) -> GapRegression:
        own = "diff" if self.adjustment == "mtar" else "level"
        rule = self._rule(
            OUTSIDE if sample.threshold_name else own, (False,) * (self.k_regimes - 1)
        )
        equilibrium = Equilibrium(
            sample, self.trend, self.attractor, **relation, break_date=self.break_date
        )
        options = self.trend, self.lags, self.max_lags, rule, equilibrium
        return GapRegression(sample, *options, split=split)


def adjustment_facts(spec: GapRegression) -> Report:
    kind = "M-TAR" if spec.rule.momentum else "TAR"
    kind = "outside" if spec.outside else kind
    facts = [("Adjustment", kind if spec.rule.count > 1 else "symmetric")]
    if spec.equilibrium.attractor is not None:
        how = f"estimated, trim {spec.rule.trim:g}" if spec.equilibrium.searched else "given"
        facts.append(("Attractor", how))
    if spec.equilibrium.break_date is not None:
        facts.append(("Break date", "estimated" if spec.equilibrium.searches_break else "given"))
    return Report(facts)


def paper_note(spec: GapRegression) -> str:
    search = " Its test of symmetry also ignores the search." if spec.selects else ""
    return CONSTANT_VARIANCE + search


def symmetry_verdict(test: HypothesisTest) -> str:
    if test.pvalue <= SIGNIFICANCE:
        return "adjustment is asymmetric"
    return "symmetric adjustment is not rejected"


def more_negative_ratio(roots: Roots) -> FloatArray:
    return roots.t_ratios().min(axis=0)


def less_negative_ratio(roots: Roots) -> FloatArray:
    return roots.t_ratios().max(axis=0)


def _reverting_phi(alternating: bool, roots: Roots) -> FloatArray:
    return roots.wald_reverting(alternating) / 2


def _reverting_ratio(ratio: RootStatistic, alternating: bool, roots: Roots) -> Any:
    return np.maximum(ratio(roots), np.where(roots.converge(alternating), -np.inf, 0))


def _rises_less_falls(design: Design, names: list[str]) -> FloatArray:
    rises, falls = (np.equal.outer([n + s for n in names], design.names) for s in (".pos", ".neg"))
    return 1.0 * rises - falls


class AdjustmentResults(GapResults):
    """What the results of EndersGranger and EndersSiklos share."""

    _subject: str  # what has the unit root under the null
    _ratios: dict[str, tuple[str, RootStatistic]]  # the two papers define T-Max differently

    def _test_no_adjustment(
        self, name: str, null: str, alternative: str, statistic: Any, *options: Any
    ) -> HypothesisTest:
        """Test for a unit root by Phi or a t-ratio; `options` run from method to progress."""
        choices: dict[str, Any] = {"phi": ("Phi", Roots.f_zero, _reverting_phi, "upper")}
        for key, (label, ratio) in self._ratios.items():
            choices[key] = label, ratio, partial(_reverting_ratio, ratio), "lower"
        chosen = _options.choice(statistic, "statistic", tuple(choices))
        label, formula, part, tail = choices[chosen]
        run = self._test_options(options[0], _RESAMPLING, *options[1:])
        hypotheses = Hypotheses(f"{name}, {label}", null, alternative, tail)
        spec, roots = self._spec, self._roots()
        reverting = partial(part, spec.rule.split_on != "level")
        return unit_root_test(spec, self._structure, roots, hypotheses, formula, reverting, run)

    @with_and_without_outliers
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
        methods = _RESAMPLING if self._spec.selects else METHODS
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        if run.method == "asymptotic":
            return self._symmetry_by_f_law()
        return equal_roots_test(self._spec, self.lags, self._roots(), SYMMETRY, run)

    test_linearity = test_symmetry

    def test_lag_symmetry(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        lag: int | None = None,
    ) -> HypothesisTest:
        """
        Test that lagged rises and falls of the gap have equal coefficients. Needs ``split=True``.

        Parameters
        ----------
        method : {"bootstrap", "asymptotic"}, optional
            By default a wild bootstrap of a robust form, which rebuilds the gap and holds the
            threshold. The F law needs errors of constant variance, and is conservative around
            an estimated mean.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        lag : int, optional
            One lag; by default all.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"], lags=2, split=True).fit()
        >>> results.test_lag_symmetry(lag=1).name
        'Lag symmetry, F'
        """
        methods = ("bootstrap", "asymptotic")
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        if not (self._spec.split and self.lags):
            raise ValueError("This test needs lags of at least 1 and split=True.")
        spec, tested = self._spec, list(range(1, self.lags + 1))
        if lag is not None:
            tested = [_options.integer(lag, "lag", 1, self.lags)]
        names = [lag_names(self.lags)[j - 1] for j in tested]
        where = "each lag" if lag is None else f"lag {lag}"
        null = f"rises and falls of the gap act alike at {where}"
        hypotheses = Hypotheses("Lag symmetry, F", null, "they do not")
        design = spec.design_at(self._structure)
        statistic = f_ratio(design, _rises_less_falls(design, names))
        if run.method == "asymptotic":
            return hypotheses.against_scipy(statistic, stats.f(len(names), self.df_resid))
        return split_lags_test(hypotheses, statistic, spec, self._structure, tested, run)

    def _symmetry_by_f_law(self, **_: Any) -> HypothesisTest:
        return SYMMETRY.against_scipy(self._roots().wald_equal()[0], stats.f(1, self.df_resid))

    def _battery_with(self, name: str, no_adjustment: Callable[..., HypothesisTest]) -> Battery:
        methods: TestMethods = {name: no_adjustment, "Symmetry": self.test_symmetry}
        papers: TestMethods = {name: partial(no_adjustment, "simulation")}
        papers["Symmetry"] = self._symmetry_by_f_law
        if self._spec.split and self.lags:
            methods["Lag symmetry"] = self.test_lag_symmetry
        note, presumes = paper_note(self._spec), {"Symmetry": Premise(name)}
        return Battery(methods, self._conclusions, papers, note, presumes=presumes)

    def _linear_rival(self) -> Report:
        if self._estimates.applied:  # it would be fitted to other rows than this model was
            return Report()
        fit = least_squares(self._dickey_fuller())
        llf, own = residual_llf(fit.resid, self._sqrt_weights), self._criteria
        rival = criteria(llf, len(fit.params) + self._spec.equilibrium.estimated, self.nobs)
        figures = map(format_fixed, (fit.t_ratio(0), rival["aic"], rival["bic"]))
        rows = [["Dickey-Fuller", format_number(fit.params[0]), *figures]]
        rows.append(["This model", "", "", format_fixed(own["aic"]), format_fixed(own["bic"])])
        header = ["Linear rival", prose("rho", greek=True), "t", "AIC", "BIC"]
        return Report(tables=[Table(rows, header)], notes=[COUNTING])

    def _regime_sentences(self) -> list[str]:
        return super()._regime_sentences() + ([SPLIT] if self._spec.split and self.lags else [])

    def _report(self) -> Report:
        linear = self._linear_rival()
        if self._spec.split and not self.lags:
            linear += Report(notes=["Advice: split=True has no effect, as there are no lags."])
        return adjustment_facts(self._spec) + super()._report() + linear

    def _conclusions(self, tests: Tests) -> list[str]:
        reverts, symmetry, *_ = tests.values()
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
